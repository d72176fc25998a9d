"""The messages that every instrument shares."""

from io import BytesIO
from typing import Any

from .link import Conversation
from .postcard import Enum, Option, decode, encode

PREFIX = b"\x7f"
REQUEST = Enum(
    Health={},
    AddCode={"code": "string"},
    DropOtherCode={},
    BeginUpdate={"header": "bytes"},
    WriteUpdate={"offset": "uint", "data": "bytes"},
    InstallUpdate={},
)
FAULT = {
    "cause": Enum(panic={}, hard_fault={}, watchdog={}, lockup={}),
    "place": Enum(unknown={}, source={"file": "string", "line": "uint"}, address="uint"),
}
HEALTH = {
    "version": {"major": "u8", "minor": "u8", "patch": "u8"},
    "restarts": "uint",
    "last_fault": Option(FAULT),
    "has_two_codes": "bool",
    "updates": Enum(unavailable={}, ready={}, installing={}, rolled_back={}),
}
REPLY = Enum(Done={}, Refused="uint", Health=HEALTH, Received="uint")


async def ask(link: Conversation, request: str, **fields: Any) -> Any:
    await link.send(PREFIX + encode(REQUEST, (request, fields)))
    message = await link.receive()
    if not message.startswith(PREFIX):
        raise ValueError("the device has no service")
    name, answer = decode(REPLY, BytesIO(message[1:]))
    if name == "Refused":
        raise ValueError(f"{request} got refusal {answer}")
    return answer
