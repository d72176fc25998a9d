"""Frames, the key exchange and encryption, over any byte stream or a Bumble connection."""

import asyncio
import binascii
import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass

from bumble.core import UUID
from bumble.device import Connection, Peer
from noise.connection import NoiseConnection

SERVICE = UUID("6e400001-b5a3-f393-e0a9-e50e24dcca9e")
TO_DEVICE = UUID("6e400002-b5a3-f393-e0a9-e50e24dcca9e")
FROM_DEVICE = UUID("6e400003-b5a3-f393-e0a9-e50e24dcca9e")

HELLO, IDENTITY, HANDSHAKE, MESSAGE, CLOSE = range(1, 6)
REASONS = {1: "wrong code", 2: "too soon", 3: "damaged", 4: "out of turn", 5: "timed out"}
ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"


class Closed(Exception):
    """The device sent Close."""


@dataclass
class Identity:
    version: int
    kind: int
    packet_size: int
    wait_s: int
    serial: str


def cobs_encode(data: bytes) -> bytes:
    out = bytearray()
    for run in data.split(b"\0"):
        while len(run) >= 254:
            out += b"\xff" + run[:254]
            run = run[254:]
        out += bytes([len(run) + 1]) + run
    return bytes(out)


def cobs_decode(data: bytes) -> bytes:
    out = bytearray()
    while data:
        length = data[0]
        out += data[1:length]
        data = data[length:]
        if data and length != 0xFF:
            out.append(0)
    return bytes(out)


def crc(data: bytes) -> bytes:
    return binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "little")


def shared_key(code: str) -> bytes:
    *secret, last = list(code.replace("-", ""))
    check = 0
    for character in secret:
        check = (check ^ ALPHABET.index(character)) << 1
        if check >= 32:
            check ^= 37
    if ALPHABET[check] != last:
        raise ValueError("the code is mistyped")
    return hashlib.sha256(("latido pairing code 1" + "".join(secret)).encode()).digest()


class Conversation(ABC):
    """One connection. Call `greet`, then `authenticate`, then `send` and `receive`."""

    def __init__(self) -> None:
        self.packet_size = 20
        self.noise = NoiseConnection.from_name(b"Noise_NNpsk0_25519_ChaChaPoly_SHA256")

    @abstractmethod
    async def write(self, packet: bytes) -> None: ...

    @abstractmethod
    async def read_to_zero(self) -> bytes: ...

    async def greet(self) -> Identity:
        hello = b"LTDO\x01"
        await self.write_frame(HELLO, hello)
        body = await self.read_frame(IDENTITY)
        if body[:4] != b"LTDO":
            raise ValueError("not a Latido instrument")
        self.noise.set_prologue(hello + body)
        identity = Identity(body[4], body[5], body[6], body[7], body[24:].decode())
        self.packet_size = identity.packet_size
        return identity

    async def authenticate(self, code: str) -> None:
        self.noise.set_as_initiator()
        self.noise.set_psks(shared_key(code))
        self.noise.start_handshake()
        await self.write_frame(HANDSHAKE, bytes(self.noise.write_message()))
        self.noise.read_message(await self.read_frame(HANDSHAKE))

    async def send(self, message: bytes) -> None:
        await self.write_frame(MESSAGE, self.noise.encrypt(message))

    async def receive(self) -> bytes:
        return bytes(self.noise.decrypt(await self.read_frame(MESSAGE)))

    async def write_frame(self, kind: int, body: bytes) -> None:
        content = bytes([kind]) + body
        frame = cobs_encode(content + crc(content)) + b"\0"
        for start in range(0, len(frame), self.packet_size):
            await self.write(frame[start : start + self.packet_size])

    async def read_frame(self, kind: int) -> bytes:
        frame = b""
        while not frame:
            frame = cobs_decode((await self.read_to_zero())[:-1])
        if frame[-2:] != crc(frame[:-2]):
            raise ValueError("a frame is damaged")
        if frame[0] == CLOSE:
            raise Closed(REASONS[frame[1]])
        if frame[0] != kind:
            raise ValueError(f"frame {frame[0]} came out of turn")
        return frame[1:-2]


class Link(Conversation):
    """A connection by Bluetooth. Call `open` in place of `greet`."""

    def __init__(self, connection: Connection, with_response: bool) -> None:
        super().__init__()
        self.connection = connection
        self.with_response = with_response
        self.peer = Peer(connection)
        self.longest_notification = 0
        self.stream = asyncio.StreamReader()
        self.gone = asyncio.Event()
        connection.on("disconnection", lambda _reason: self.gone.set())

    async def open(self) -> Identity:
        [service] = await self.peer.discover_service(SERVICE)
        found = {each.uuid: each for each in await service.discover_characteristics()}
        self.to_device = found[TO_DEVICE]
        await found[FROM_DEVICE].subscribe(self.notified)
        return await self.greet()

    async def write(self, packet: bytes) -> None:
        await self.to_device.write_value(packet, with_response=self.with_response)

    def notified(self, packet: bytes) -> None:
        self.longest_notification = max(self.longest_notification, len(packet))
        self.stream.feed_data(packet)

    async def read_to_zero(self) -> bytes:
        return await self.stream.readuntil(b"\0")
