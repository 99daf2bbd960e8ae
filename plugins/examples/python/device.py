#!/usr/bin/python3
"""A riser plugin to start from. Run "make", and plug it in with "riser run --card ./device.py".

The device (1234:5e51) adds up the bytes of a buffer in the guest's memory, and
interrupts when it has the sum. Change MODEL and Device to make it your own; what
follows them is the protocol of plugin.proto, and suits any device.
"""

import base64
import datetime
import os
import queue
import struct
import sys
import threading
import traceback
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Any

try:
    import grpc
    import plugin_pb2 as pb
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
except ImportError as missing:
    sys.exit(f'{missing}: install python3-grpcio, python3-protobuf and python3-cryptography, and run "make"')

MODEL = pb.Model(
    name="device",
    doc="Adds up the bytes of a buffer.",
    generics=[pb.Generic(name="slot", integer=2)],
    ports=[pb.Port(name="pci", kind=pb.Port.PCI_BUS)],
)

# The 32-bit registers in BAR0, by their offsets.
ADDRESS = 0  # of the buffer
LENGTH = 4  # writing it starts the work
SUM = 8
DONE = 12  # 1 while the device interrupts; any write clears it
REGISTER_BYTES = 16

MAX_LENGTH = 1 << 16
PICOSECONDS_PER_BYTE = 10_000

# Each of these is the first, and only one, of its kind.
PCI = FUNCTION = FINISHED = 0


class Device:
    """One instance of MODEL."""

    def __init__(self, riser: "Riser", create: pb.Create) -> None:
        self.riser = riser
        self.registers = bytearray(REGISTER_BYTES)  # all that changes as the device runs
        generics = {generic.name: generic for generic in create.generics}
        function = pb.Function(
            port=PCI,
            slot=generics["slot"].integer,
            vendor=0x1234,
            device=0x5E51,
            class_code=0x088000,
            bars=[pb.Function.BAR(size=4096)],
            interrupt_pin=1,
            msi=True,
        )
        riser.post(pb.Action(new_timer=pb.Empty()))
        if error := riser.call(pb.Action(new_function=function)).error:
            raise ValueError(error)

    def handle(self, event: pb.Event) -> pb.Result:
        match event.WhichOneof("what"):
            case "reset":
                self.registers = bytearray(REGISTER_BYTES)
            case "access":
                transaction = event.access.transaction
                if not transaction.write:
                    return pb.Result(data=self.read(event.access.offset, transaction.size))
                self.write(event.access.offset, transaction.data, event.time)
            case "timer":
                self.finish()
            case "save":
                return pb.Result(data=bytes(self.registers))
            case "restore":
                if len(event.restore) != REGISTER_BYTES:
                    return pb.Result(error=f"the state has {len(event.restore)} bytes, not {REGISTER_BYTES}")
                self.registers = bytearray(event.restore)
        return pb.Result()

    def read(self, offset: int, size: int) -> bytes:
        return bytes(self.registers[offset : offset + size]).ljust(size, b"\0")

    def write(self, offset: int, data: bytes, now: int) -> None:
        """Takes any size and alignment: each register that is touched keeps its other bytes."""
        written = self.registers.copy()
        written[offset : offset + len(data)] = data
        for register in range(offset & ~3, min(offset + len(data), REGISTER_BYTES), 4):
            (value,) = struct.unpack_from("<I", written, register)
            if register == ADDRESS:
                self.store(ADDRESS, value)
            elif register == LENGTH:
                self.store(LENGTH, min(value, MAX_LENGTH))
                due = now + self.load(LENGTH) * PICOSECONDS_PER_BYTE
                self.riser.post(pb.Action(set_timer=pb.Timer(timer=FINISHED, due=due)))
            elif register == DONE:
                self.set_done(False)

    def finish(self) -> None:
        buffer = pb.Transaction(address=self.load(ADDRESS), size=self.load(LENGTH))
        result = self.riser.call(pb.Action(dma=pb.DMA(function=FUNCTION, transaction=buffer)))
        self.store(SUM, sum(result.data))
        self.set_done(True)
        self.riser.post(pb.Action(send_msi=FUNCTION))

    def set_done(self, done: bool) -> None:
        self.store(DONE, done)
        self.riser.post(pb.Action(set_interrupt=pb.Interrupt(function=FUNCTION, pending=done)))

    def load(self, register: int) -> int:
        return int.from_bytes(self.read(register, 4), "little")

    def store(self, register: int, value: int) -> None:
        struct.pack_into("<I", self.registers, register, value)


class Riser:
    """The stream of Run, on which each event gets one reply."""

    def __init__(self, events: Iterator[pb.Event]) -> None:
        self.events = events
        self.replies: queue.SimpleQueue[pb.Reply | None] = queue.SimpleQueue()
        self.actions: list[pb.Action] = []
        self.devices: dict[int, Device] = {}

    def post(self, action: pb.Action) -> None:
        """Asks for an action whose result does not matter. It goes with the next reply."""
        self.actions.append(action)

    def call(self, action: pb.Action) -> pb.Result:
        """Asks for an action, and handles the events that come before its result."""
        self.post(action)
        self.reply(done=None)
        for event in self.events:
            if event.HasField("result"):
                return event.result
            self.handle(event)
        sys.exit()  # riser has gone

    def reply(self, done: pb.Result | None) -> None:
        actions, self.actions = self.actions, []
        self.replies.put(pb.Reply(actions=actions, done=done))

    def handle(self, event: pb.Event) -> None:
        result = pb.Result()
        try:
            if event.HasField("create"):
                self.devices[event.instance] = Device(self, event.create)
            elif event.instance in self.devices:
                result = self.devices[event.instance].handle(event)
        except Exception as error:
            if event.HasField("create") and isinstance(error, ValueError):
                result = pb.Result(error=str(error))
            else:
                traceback.print_exc()
                self.post(pb.Action(fault=f"{type(error).__name__}: {error}"))
        self.reply(result)

    def serve(self) -> None:
        try:
            for event in self.events:
                self.handle(event)
        except grpc.RpcError:
            pass  # riser has gone
        finally:
            self.replies.put(None)


def describe(greeting: pb.Greeting, context: object) -> pb.Description:
    return pb.Description(models=[MODEL])


def run(events: Iterator[pb.Event], context: object) -> Iterator[pb.Reply]:
    # gRPC pulls replies from an iterator, so a thread lets a device wait for a result by a plain call.
    riser = Riser(events)
    threading.Thread(target=riser.serve, daemon=True).start()
    while (reply := riser.replies.get()) is not None:
        yield reply


def certify(key: ec.EllipticCurvePrivateKey) -> x509.Certificate:
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    now, day = datetime.datetime.now(datetime.timezone.utc), datetime.timedelta(days=1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), now - day, now + day)
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
    return builder.sign(key, hashes.SHA256())


def main() -> None:
    if os.environ.get("RISER_PLUGIN_COOKIE") != "device":
        sys.exit(f"This is a riser plugin. Start it with: riser run --card {sys.argv[0]}")

    key: Any = ec.generate_private_key(ec.SECP256R1())  # Debian's stubs lack its private_bytes
    certificate = certify(key)
    pem = serialization.Encoding.PEM
    key_pem = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    credentials = grpc.ssl_server_credentials(
        [(key_pem, certificate.public_bytes(pem))],
        root_certificates=os.environ["PLUGIN_CLIENT_CERT"].encode(),
        require_client_auth=True,
    )

    methods = {
        "Describe": grpc.unary_unary_rpc_method_handler(describe, pb.Greeting.FromString, pb.Description.SerializeToString),
        "Run": grpc.stream_stream_rpc_method_handler(run, pb.Event.FromString, pb.Reply.SerializeToString),
    }
    server = grpc.server(
        ThreadPoolExecutor(),
        handlers=[grpc.method_handlers_generic_handler("riser.plugin.v1.Plugin", methods)],
        options=[("grpc.max_receive_message_length", -1)],
    )
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_secure_port(f"unix:{socket}", credentials)
    server.start()

    der = base64.b64encode(certificate.public_bytes(serialization.Encoding.DER)).decode().rstrip("=")
    print(f"1|1|unix|{socket}|grpc|{der}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
