"""Runs the `latido` command, which `cargo build -p latido-cli` must have built."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "latido"
DATA = Path(os.environ.get("LATIDO_DATA", ROOT.parent / "shared" / "data"))


class Latido:
    def __init__(self, folder):
        self.folder = folder

    def run(self, *args):
        done = subprocess.run([BINARY, *args], capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def info(self, path):
        return json.loads(self.run("info", path, "--json"))

    def convert(self, path, name, *flags):
        self.run("convert", path, self.folder / name, *flags)
        return self.folder / name

    def assert_reads(self, path, expected):
        """`expected` has the rate and the physical values of each channel."""
        channels = self.info(path)["channels"]
        assert len(channels) == len(expected)
        table = pd.read_csv(self.convert(path, "values.csv"))
        for number, (channel, (rate_hz, values)) in enumerate(zip(channels, expected, strict=True)):
            assert channel["rate_hz"] == pytest.approx(rate_hz)
            assert channel["samples"] == len(values)
            rows_apart = max(other["rate_hz"] for other in channels) / rate_hz
            rows = np.floor(np.arange(len(values)) * rows_apart + 0.5 + 1e-9).astype(int)
            found = table.iloc[rows, number + 1]
            np.testing.assert_allclose(found, values, rtol=1e-12, atol=1e-8)


@pytest.fixture
def latido(tmp_path):
    return Latido(tmp_path)


@pytest.fixture
def public():
    def find(name):
        if not (DATA / name).exists():
            if os.environ.get("CI") and DATA.is_dir():
                pytest.fail(f"the public data is in {DATA}, but has no {name}")
            pytest.skip(f"{name} is not in the public data (set LATIDO_DATA)")
        return DATA / name

    return find
