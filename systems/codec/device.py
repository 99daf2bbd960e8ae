#!/usr/bin/env python3
"""Stands in for a board with a four-bit CODEC on a serial port.

It makes a pty, links a path to it, and answers there until it is ended.
"""
import argparse
import os
import signal
import sys
import time
import tty
from pathlib import Path

STEP_VOLTS = 0.2
HIGHEST = 15


def serve(port: int, conversion: float) -> None:
    volts = 0.0
    for line in os.fdopen(port, "rb"):
        name, value = line.split()
        answer = ""
        if name == b"analogin":
            volts = float(value)
        elif float(value) == 1:
            time.sleep(conversion)
            answer = f"digitout {min(max(int(volts / STEP_VOLTS + 0.5), 0), HIGHEST)}"
        os.write(port, f"{answer}\r\n".encode())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("link", type=Path, help="the path to make")
    parser.add_argument("--conversion", type=float, default=0.008, metavar="SECONDS")
    arguments = parser.parse_args()
    # Holding the far end open too keeps the pty alive between runs.
    port, far_end = os.openpty()
    tty.setraw(far_end)
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda *_: sys.exit())
    try:
        arguments.link.symlink_to(os.ttyname(far_end))
    except OSError as error:
        sys.exit(f"cannot make {arguments.link}: {error.strerror}")
    try:
        print(f"the CODEC is at {arguments.link}", flush=True)
        serve(port, arguments.conversion)
    finally:
        arguments.link.unlink()


if __name__ == "__main__":
    main()
