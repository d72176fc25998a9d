"""`latido sign` and the maker's key, against the cryptography package and the manual."""

import hashlib
import json
import struct
import subprocess
import zlib

import pytest
from conftest import BINARY
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.serialization import (
    Encoding,
    NoEncryption,
    PrivateFormat,
    PublicFormat,
)
from intelhex import IntelHex

CODE = b"vectors Latido image\x02\x00\x03\x01 and code"


def elf(address, code):
    """A 32-bit ARM executable with one segment."""
    fields = (2, 40, 1, address, 52, 0, 0, 52, 32, 1, 40, 0, 0)
    header = b"\x7fELF\1\1\1".ljust(16, b"\0") + struct.pack("<HHIIIIIHHHHHH", *fields)
    return header + struct.pack("<8I", 1, 84, address, address, len(code), len(code), 5, 4) + code


@pytest.fixture
def maker(tmp_path):
    key = Ed25519PrivateKey.generate()
    private = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
    public = key.public_key().public_bytes(Encoding.PEM, PublicFormat.SubjectPublicKeyInfo)
    files = {
        "maker.key": private,
        "maker.pub": public,
        "image": elf(0x5000, CODE),
        "for-nrf52832": elf(0, CODE),
        "unlabelled": elf(0x5000, b"code"),
    }
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    return key.public_key()


def test_an_update_is_the_image_under_a_signed_manifest(latido, maker, tmp_path):
    arguments = [tmp_path / "image", tmp_path / "update", "--key", tmp_path / "maker.key"]
    assert json.loads(latido.run("sign", *arguments, "--json"))["version"] == "0.3.1"
    file, image = (tmp_path / "update").read_bytes(), CODE + b"\xff" * 3
    manifest = b"LTDU\1\2\0\3\1" + struct.pack("<I", len(image)) + hashlib.sha256(image).digest()
    assert (file[:45], file[109:]) == (manifest, image)
    maker.verify(file[45:109], manifest)


def test_version_2_of_the_page_holds_the_key_and_the_lock(latido, maker, tmp_path):
    arguments = [tmp_path / "page.hex", "--maker-key", tmp_path / "maker.pub", "--lock"]
    card = json.loads(latido.run("provision", "holter", *arguments, "--json"))
    body = b"LTDP\2\2\6" + f"{card['serial']:12}{card['code']}".encode() + maker.public_bytes_raw()
    assert IntelHex(card["file"]).tobinstr() == body + zlib.crc32(body).to_bytes(4, "little")


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("sign image maker.key --key maker.key", "exists"),
        ("sign image out --key maker.pub", "private key"),
        ("sign image out --key absent", "Could not read absent"),
        ("sign maker.pub out --key maker.key", "not an instrument's image"),
        ("sign for-nrf52832 out --key maker.key", "not an instrument's image"),
        ("sign unlabelled out --key maker.key", "not an instrument's image"),
        ("provision holter out --maker-key maker.key", "public key"),
        ("provision monitor out --maker-key maker.pub", "no room for updates"),
    ],
)
def test_a_refusal_changes_no_file(maker, tmp_path, command, message):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    done = subprocess.run(
        [BINARY, *command.split()], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert (done.returncode, done.stdout) == (1, "")
    assert message in done.stderr
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
