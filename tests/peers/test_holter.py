"""Reads .holter files with a reader written from docs/integrate/holter-format.md."""

import io
import struct
import zlib

import codec_reader
from conftest import ROOT


class Fields(io.BytesIO):
    def byte(self):
        return self.read(1)[0]

    def number(self):
        byte = self.byte()
        return byte if byte < 128 else byte - 128 + 128 * self.number()

    def real(self):
        return struct.unpack("<d", self.read(8))[0]

    def text(self):
        return self.read(self.number()).decode()

    def optional(self, *parts):
        return [part() for part in parts] if self.byte() else None

    def is_done(self):
        return self.tell() == len(self.getvalue())


def bodies(file):
    assert file[:8] == b"\x89HOLTER\n"
    at, tag = 8, None
    while at < len(file):
        assert file[at : at + 2] == b"\xd3\x9c"
        end = at + 4 + int.from_bytes(file[at + 2 : at + 4], "little")
        check = int.from_bytes(file[end : end + 4], "little")
        tag = check if tag is None else tag
        assert zlib.crc32(file[at:end]) ^ (tag if file[at + 4] else 0) == check
        yield Fields(file[at + 4 : end])
        at = end + 4


def read(path):
    """The patient's ID and name, and each signal's label with its physical values."""
    first, *rest = bodies(path.read_bytes())
    assert (first.byte(), first.byte()) == (0, 1)
    first.optional(first.number, first.byte)
    patient = first.optional(
        first.text,
        first.text,
        lambda: first.optional(first.number, first.byte, first.byte),
        first.text,
    )
    first.text()
    first.optional(first.number)
    streams, values = {}, {}
    while not first.is_done():
        stream, label, _unit = first.number(), first.text(), first.text()
        _rate_hz, gain, baseline = first.real(), first.real(), first.real()
        streams.setdefault(stream, []).append((values.setdefault(label, []), gain, baseline))
    for body in (body for body in rest if body.byte() == 1):
        signals, start, frames = streams[body.number()], body.number(), body.number()
        assert start == len(signals[0][0])
        for frame in codec_reader.decode(body.read(), len(signals), frames):
            for sample, (found, gain, baseline) in zip(frame, signals, strict=True):
                found.append(None if sample == codec_reader.MISSING else (sample - baseline) / gain)
    assert rest[-1].getvalue()[:2] == b"\x02\x05"
    return patient and patient[:2], values


def test_the_frozen_file_follows_the_manual():
    patient, values = read(ROOT / "fuzz/seeds/holter/version-1")
    assert patient == ["7", "Ana Muñoz"]
    assert [len(signal) for signal in values.values()] == [200, 0, 200, 12]
    assert [n for n, value in enumerate(values["ECG 1"]) if value is None] == [*range(100, 130)]


def test_a_converted_table_holds_its_values(latido, tmp_path):
    rows = [(n / 100, (n * n % 997 - 500) / 1000, n % 7 / 10) for n in range(1200)]
    table = tmp_path / "table.csv"
    table.write_text("time_s,II (mV),V5 (mV)\n" + "".join(f"{t},{a},{b}\n" for t, a, b in rows))
    _, ii, v5 = map(list, zip(*rows, strict=True))
    assert read(latido.convert(table, "table.holter")) == (None, {"II": ii, "V5": v5})
