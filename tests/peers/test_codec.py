"""The frozen block of the codec, through a decoder that follows docs/integrate/codec.md."""

from pathlib import Path

from codec_reader import MISSING, decode

FROZEN = Path(__file__).resolve().parents[2] / "crates/signal/src/codec/frozen-1.bin"


def frozen_frame(at):
    spike, noise = max(200 - 40 * abs(at % 70 - 9), 0), at**3 % 1009 % 7
    third = MISSING if 350 <= at < 360 else 900 * noise - 100 * spike
    return [spike + noise + (1024 if at < 500 else 2**31 - 301), noise - spike // 2, third]


def test_the_frozen_block_decodes_as_the_docs_say():
    assert decode(FROZEN.read_bytes(), 3, 300) == [frozen_frame(at) for at in range(300, 600)]
