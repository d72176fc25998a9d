"""`latido provision`, read back with IntelHex and by the layout in docs/develop/hardware.md."""

import json
import re
import subprocess
import zlib

import pytest
from client.link import shared_key
from conftest import BINARY
from intelhex import IntelHex


@pytest.mark.parametrize(
    ("arguments", "address", "kind", "options"),
    [
        (["monitor"], 0x7F000, 1, 0),
        (["monitor", "--spi-flash", "--serial", "WARD-3"], 0x7F000, 1, 1),
        (["monitor", "--chip", "nRF52840"], 0xFF000, 1, 0),
        (["holter"], 0xFF000, 2, 0),
        (["handheld"], 0xFF000, 3, 0),
        (["generator"], 0xFF000, 4, 0),
        (["oximeter"], 0xFF000, 5, 0),
    ],
)
def test_the_file_holds_what_the_card_says(latido, arguments, address, kind, options):
    path = latido.folder / "page.hex"
    card = json.loads(latido.run("provision", *arguments, path, "--json"))
    page = IntelHex(str(path))
    body = b"LTDP" + bytes([1, kind, options]) + f"{card['serial']:12}{card['code']}".encode()
    assert page.minaddr() == address
    assert page.tobinstr() == body + zlib.crc32(body).to_bytes(4, "little")
    assert len(shared_key(card["code"])) == 32
    assert path.stat().st_mode & 0o077 == 0


def provision(folder, *arguments):
    command = [BINARY, "provision", *arguments]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


def test_each_device_gets_its_own_serial_code_and_file(tmp_path):
    pattern = r"Serial +(HOL-\w{8}).*Pairing code +([-\w]{29})"
    cards = [re.search(pattern, provision(tmp_path, "holter").stdout, re.DOTALL) for _ in range(5)]
    assert len({card[2] for card in cards}) == 5
    assert sorted(path.stem for path in tmp_path.iterdir()) == sorted(card[1] for card in cards)


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (["monitor", "taken.hex"], 1, "another device's code"),
        (["monitor", "absent/page.hex"], 1, "folder exists"),
        (["holter", "--spi-flash"], 1, "Only the monitor"),
        (["holter", "--chip", "nrf52832"], 1, "Only the monitor"),
        (["monitor", "--serial", "../x"], 2, "capital letters"),
    ],
)
def test_a_refusal_prints_no_card_and_changes_no_file(tmp_path, arguments, status, message):
    (tmp_path / "taken.hex").write_text("kept")
    done = provision(tmp_path, *arguments)
    assert (done.returncode, done.stdout) == (status, "")
    assert message in done.stderr
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
