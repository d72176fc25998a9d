"""The monitor's messages."""

from io import BytesIO
from typing import Any

from .link import Conversation
from .postcard import Enum, Option, decode, encode


def each(kind: Any, names: str) -> dict[str, Any]:
    return dict.fromkeys(names.split(), kind)


SETTINGS = {
    **each("u8", "brady_bpm vt_bpm fvt_bpm"),
    "sensitivity_uv": Option("uint"),
    "sensing": "uint",
    **each(Option("uint"), "pause_ms af_s"),
}
DATE = {"year": "uint", "month": "u8", "day": "u8"}
PATIENT = {
    **each("string", "id name"),
    **each(Option(DATE), "birth_date implant_date"),
    "indication": "string",
}
STATUS = {
    "serial": "string",
    "clock_ms": "int",
    "battery_mv": "uint",
    "faults": each("bool", "safe_mode clock_unset storage_failed damaged settings_lost"),
    "settings": SETTINGS,
    **each("uint", "stored capacity"),
    "recording": Option("uint"),
    "counts": each("uint", "patient brady vt fvt pause af overwritten"),
    "rejections": dict.fromkeys(range(10), "uint"),
    "signal": "uint",
}
RECORDING_INFO = {
    **each("uint", "index trigger"),
    "start_ms": "int",
    "clock_was_set": "bool",
    **each("uint", "samples samples_before_trigger"),
    **each(Option("int"), "onset_ms end_ms"),
    "gain_level": "u8",
    "settings": SETTINGS,
    "markers": "uint",
    "encoding": Enum(Words={}, Compressed={"adc_bits": "uint"}),
    **each("uint", "body_bytes crc"),
}
EPISODE = {
    **each("uint", "number kind"),
    "onset_ms": "int",
    "duration_ms": "uint",
    "is_over": "bool",
    **each("uint", "limit mean_bpm fastest_bpm longest_cycle_ms"),
    **each("u8", "irregularity_percent ventricular_percent fibrillation_percent"),
}
DAY = {
    "date": DATE,
    **each("uint", "sensed_min noise_min af_min"),
    **each(Option("u8"), "af_bpm day_bpm night_bpm"),
    **each(Option("uint"), "variability_ms ventricular_permille premature_permille r_wave_uv"),
}
REQUEST = Enum(
    Status={},
    Patient={},
    Program={
        "settings": Option(SETTINGS),
        "patient": Option(Enum(Correct=PATIENT, Replace=PATIENT)),
    },
    SetClock=each("int", "unix_ms utc_offset_min"),
    List={"after": "uint"},
    Read=each("uint", "index offset"),
    Clear=each("uint", "index crc"),
    Record={},
    Episodes={"after": "uint"},
    Days={"after": "uint"},
    Present={},
)
REPLY = Enum(
    Done={},
    Refused="uint",
    Status=STATUS,
    Patient=Option(PATIENT),
    Listing=[RECORDING_INFO],
    Chunk={"offset": "uint", "bytes": "bytes"},
    Episodes={"page": [EPISODE], "last": "uint"},
    Days={"page": [DAY], "last": "uint"},
    Present={
        "episodes": [EPISODE],
        "today": Option(DAY),
        "histogram": dict.fromkeys(range(44), "uint"),
    },
)
REFUSALS = (
    "unknown request",
    "illegal value",
    "no such recording",
    "damaged",
    "recordings remain",
    "safe mode",
    "storage failed",
)


class Refused(Exception):
    """The monitor refused a request."""


async def receive(link: Conversation) -> Any:
    source = BytesIO(await link.receive())
    name, fields = decode(REPLY, source)
    # A later version may add fields, but here they would be ones that the manual leaves out.
    if source.read():
        raise ValueError(f"{name} has more fields than are documented")
    if name == "Refused":
        raise Refused(REFUSALS[fields])
    return fields


async def call(link: Conversation, request: str, **fields: Any) -> Any:
    await link.send(encode(REQUEST, (request, fields)))
    return await receive(link)


async def listing(link: Conversation) -> list[Any]:
    found: list[Any] = []
    while page := await call(link, "List", after=found[-1]["index"] if found else 0):
        found += page
    return found


async def whole_log(link: Conversation, request: str) -> list[Any]:
    """`request` is Episodes or Days."""
    found: list[Any] = []
    last = 0
    while (reply := await call(link, request, after=last))["page"]:
        found, last = found + reply["page"], reply["last"]
    return found


async def read(link: Conversation, info: Any, held: bytes = b"") -> bytes:
    """Downloads the rest of a recording's body."""
    await link.send(encode(REQUEST, ("Read", {"index": info["index"], "offset": len(held)})))
    while len(held) < info["body_bytes"]:
        chunk = await receive(link)
        if chunk["offset"] != len(held):
            raise ValueError("a chunk is out of place")
        held += chunk["bytes"]
    return held
