#!/usr/bin/python3
"""A riser plugin in Python, with the device of the Go and C examples (1234:5e51).

It needs Debian's python3-grpcio, python3-protobuf and python3-cryptography, and
plugin_pb2.py beside it, which "protoc --python_out=. plugin.proto" writes.
"""
import base64
import datetime
import os
import queue
import struct
import threading
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Iterator

import grpc
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import plugin_pb2 as pb

ADDRESS, LENGTH, SUM, DONE = range(4)  # 32-bit registers in BAR0
MAX_LENGTH = 1 << 16
TIME_PER_BYTE = 10_000  # ps

MODEL = pb.Model(name="device", generics=[pb.Generic(name="slot", integer=2)],
                 ports=[pb.Port(name="pci", kind=pb.Port.PCI_BUS)])


class Session:
    """The stream to riser: each event is followed by exactly one reply."""

    def __init__(self, events: Iterator[pb.Event]) -> None:
        self.events = events
        self.replies: queue.SimpleQueue[pb.Reply | None] = queue.SimpleQueue()
        self.devices: dict[int, Device] = {}
        self.now = 0

    def run(self) -> None:
        try:
            self.serve()
        finally:
            self.replies.put(None)

    def serve(self) -> pb.Result:
        """Handles events until the result of an action comes."""
        for event in self.events:
            self.now = event.time
            if event.HasField("result"):
                return event.result
            if event.HasField("create"):
                self.devices[event.instance] = Device(self)
            self.replies.put(pb.Reply(done=self.devices[event.instance].handle(event)))
        raise SystemExit

    def call(self, action: pb.Action) -> pb.Result:
        self.replies.put(pb.Reply(actions=[action]))
        return self.serve()


class Device:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.registers = [0] * 4

    def handle(self, event: pb.Event) -> pb.Result:
        match event.WhichOneof("what"):
            case "create":
                return self.create(slot=event.create.generics[0].integer)
            case "reset":
                self.registers = [0] * 4
            case "access":
                return self.access(event.access.offset, event.access.transaction)
            case "timer":
                self.finish()
            case "save":
                return pb.Result(data=struct.pack("<4I", *self.registers))
            case "restore":
                self.registers = list(struct.unpack("<4I", event.restore))
        return pb.Result()

    def create(self, slot: int) -> pb.Result:
        self.session.call(pb.Action(new_timer=pb.Empty()))
        return self.session.call(pb.Action(new_function=pb.Function(
            slot=slot, vendor=0x1234, device=0x5E51, class_code=0x088000,
            bars=[pb.Function.BAR(size=4096)], interrupt_pin=1, msi=True)))

    def access(self, offset: int, transaction: pb.Transaction) -> pb.Result:
        end = offset + transaction.size
        image = bytearray(struct.pack("<4I", *self.registers).ljust(end + 3, b"\0"))
        if not transaction.write:
            return pb.Result(data=bytes(image[offset:end]))
        image[offset:end] = transaction.data
        for index in range(offset // 4, (end + 3) // 4):
            self.write(index, struct.unpack_from("<I", image, 4 * index)[0])
        return pb.Result()

    def write(self, index: int, value: int) -> None:
        if index == ADDRESS:
            self.registers[ADDRESS] = value
        elif index == LENGTH:
            self.registers[LENGTH] = min(value, MAX_LENGTH)
            due = self.session.now + self.registers[LENGTH] * TIME_PER_BYTE
            self.session.call(pb.Action(set_timer=pb.Timer(due=due)))
        elif index == DONE:
            self.registers[DONE] = 0
            self.session.call(pb.Action(set_interrupt=pb.Interrupt(pending=False)))

    def finish(self) -> None:
        read = pb.Transaction(address=self.registers[ADDRESS], size=self.registers[LENGTH])
        self.registers[SUM] = sum(self.session.call(pb.Action(dma=pb.DMA(transaction=read))).data)
        self.registers[DONE] = 1
        self.session.call(pb.Action(set_interrupt=pb.Interrupt(pending=True)))
        self.session.call(pb.Action(send_msi=0))


def describe(_greeting: pb.Greeting, _context: object) -> pb.Description:
    return pb.Description(models=[MODEL])


def run(events: Iterator[pb.Event], _context: object) -> Iterator[pb.Reply | None]:
    session = Session(events)
    threading.Thread(target=session.run, daemon=True).start()
    return iter(session.replies.get, None)


def certificate(key: ec.EllipticCurvePrivateKey) -> x509.Certificate:
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")])
    now, margin = datetime.datetime.now(datetime.timezone.utc), datetime.timedelta(days=1)
    return (x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - margin).not_valid_after(now + margin)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
            .sign(key, hashes.SHA256()))


def main() -> None:
    server = grpc.server(ThreadPoolExecutor(max_workers=4))
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("riser.plugin.v1.Plugin", {
        "Describe": grpc.unary_unary_rpc_method_handler(describe, pb.Greeting.FromString, pb.Description.SerializeToString),
        "Run": grpc.stream_stream_rpc_method_handler(run, pb.Event.FromString, pb.Reply.SerializeToString),
    })])
    key: Any = ec.generate_private_key(ec.SECP256R1())  # older type stubs lack private_bytes
    own, pem = certificate(key), serialization.Encoding.PEM
    pair = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()), own.public_bytes(pem)
    socket = os.path.join(os.environ["PLUGIN_UNIX_SOCKET_DIR"], "socket")
    server.add_secure_port("unix:" + socket, grpc.ssl_server_credentials(
        [pair], root_certificates=os.environ["PLUGIN_CLIENT_CERT"].encode(), require_client_auth=True))
    server.start()
    der = base64.b64encode(own.public_bytes(serialization.Encoding.DER)).decode().rstrip("=")
    print(f"1|1|unix|{socket}|grpc|{der}", flush=True)
    server.wait_for_termination()


if __name__ == "__main__":
    main()
