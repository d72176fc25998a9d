"""The encoding of messages. A type is described by a value:

"u8", "bool", "uint", "int", "string" or "bytes"; `[item]` for a list; a dict for a struct;
`Option(item)`; and `Enum(name=fields, ...)`, whose values are `(name, fields)`.
"""

from dataclasses import dataclass
from io import BytesIO
from typing import Any


@dataclass
class Option:
    item: Any


class Enum:
    def __init__(self, **variants: Any) -> None:
        self.variants = variants


def encode(kind: Any, value: Any) -> bytes:
    match kind:
        case "u8" | "bool":
            return bytes([value])
        case "uint" if value < 0x80:
            return bytes([value])
        case "uint":
            return bytes([value & 0x7F | 0x80]) + encode("uint", value >> 7)
        case "int":
            return encode("uint", 2 * value if value >= 0 else -2 * value - 1)
        case "string":
            return encode("uint", len(value.encode())) + bytes(value.encode())
        case "bytes":
            return encode("uint", len(value)) + bytes(value)
        case dict():
            return b"".join(encode(field, value[name]) for name, field in kind.items())
        case Option():
            return b"\0" if value is None else b"\1" + encode(kind.item, value)
        case Enum():
            name, fields = value
            number = list(kind.variants).index(name)
            return encode("uint", number) + encode(kind.variants[name], fields)
    raise TypeError(kind)


def decode(kind: Any, source: BytesIO) -> Any:
    match kind:
        case "u8":
            return source.read(1)[0]
        case "bool":
            return bool(source.read(1)[0])
        case "uint":
            byte = source.read(1)[0]
            return byte if byte < 0x80 else byte & 0x7F | decode("uint", source) << 7
        case "int":
            zigzag = decode("uint", source)
            return -(zigzag + 1) // 2 if zigzag % 2 else zigzag // 2
        case "bytes":
            return source.read(decode("uint", source))
        case "string":
            return decode("bytes", source).decode()
        case [item]:
            return [decode(item, source) for _ in range(decode("uint", source))]
        case dict():
            return {name: decode(field, source) for name, field in kind.items()}
        case Option():
            return decode(kind.item, source) if decode("bool", source) else None
        case Enum():
            name = list(kind.variants)[decode("uint", source)]
            return name, decode(kind.variants[name], source)
    raise TypeError(kind)
