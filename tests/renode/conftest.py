"""Needs the images that `scripts/test firmware` builds, the `latido` command, and Renode."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from emulator import HERE, Board, Renode

ROOT = HERE.parents[1]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "latido"


@pytest.fixture(scope="session")
def renode(tmp_path_factory):
    emulator = Renode(tmp_path_factory.mktemp("renode"))
    yield emulator
    emulator.close()


@pytest.fixture
def latido():
    def run(*arguments):
        return json.loads(subprocess.check_output([BINARY, *arguments, "--json"]))

    return run


@pytest.fixture
def flash(renode, latido, tmp_path):
    """Flashes and provisions a board, and gives it and its card."""

    def board_and_card(name, *options, chip="nrf52840", provisioned_as=None):
        page = tmp_path / "page.hex"
        card = latido("provision", provisioned_as or name, page, "--chip", chip, *options)
        board = Board(renode, tmp_path, chip, name, page)
        # Each instrument's battery is sound, and the monitor's amplifier is at rest.
        for analog_input, millivolts in {1: 900, 2: 1800, 4: 1650, 5: 1500}.items():
            board.ask(f"adc Hold {analog_input} {millivolts}")
        return board, card

    return board_and_card
