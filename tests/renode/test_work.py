"""The images at their work. They take over a minute: `scripts/test renode_work`."""

import asyncio
import json
import os
import subprocess
import zlib
from pathlib import Path

import numpy as np
import pytest
import wfdb
from client.body import decode_body
from client.monitor import listing, read, whole_log
from client.service import ask
from conftest import BINARY, ROOT
from emulator import Cable
from scipy import signal

pytestmark = pytest.mark.slow

DATA = Path(os.environ.get("LATIDO_DATA", ROOT.parent / "shared" / "data"))
BUTTON = 11
PAUSE = 4


@pytest.fixture
def ecg_with_a_pause():
    """90 s of MIT-BIH 101 at 1 kHz, in which the beats stop for 4 s after the first 15."""
    if not (DATA / "mitdb/101.hea").exists():
        pytest.skip("mitdb is not in the public data (set LATIDO_DATA)")
    record = wfdb.rdrecord(str(DATA / "mitdb/101"), channels=[0], sampto=86 * 360)
    millivolts = signal.resample_poly(record.p_signal[:, 0], 25, 9, padtype="edge")
    cut = 14_000 + np.argmax(millivolts[14_000:15_000]) + 550
    return np.insert(millivolts, cut, np.full(4000, millivolts[cut])) - millivolts[0]


def through_the_front_end(millivolts):
    high_pass = signal.butter(1, 0.7, "highpass", fs=1000, output="sos")
    low_pass = signal.butter(2, 40, fs=1000, output="sos")
    return signal.sosfilt(np.vstack([high_pass, high_pass, low_pass]), millivolts)


def test_the_monitor_stores_a_pause_as_the_simulator_does(
    flash, latido, tmp_path, ecg_with_a_pause
):
    wfdb.wrsamp("ecg", 1000, ["mV"], ["II"], ecg_with_a_pause[:, None], write_dir=tmp_path)
    latido("monitor", tmp_path / "ecg.hea", "--export", tmp_path / "visit.json")
    visit = json.loads((tmp_path / "visit.json").read_text())
    [simulated], [simulated_episode] = visit["recordings"], visit["diary"]["episodes"]
    heard = through_the_front_end(ecg_with_a_pause)
    heard.astype("<f4").tofile(tmp_path / "ecg.f32")

    async def scenario():
        board, card = flash("monitor")
        board.ask(f'bench PlayToMonitor "{tmp_path / "ecg.f32"}"')
        board.run(85)
        board.cut_power()
        board.run(0.3)
        cable = await Cable(board).sign_in(card["code"])
        [info], episode = await listing(cable), (await whole_log(cable, "Episodes"))[-1]
        assert (info["trigger"], simulated["trigger"]) == (PAUSE, "pause")
        assert info["encoding"] == ("Compressed", {"adc_bits": 12})
        assert episode["duration_ms"] == pytest.approx(simulated_episode["duration_ms"], abs=8)

        body = await read(cable, info)
        assert zlib.crc32(body) == info["crc"]
        minute = np.array(decode_body(info, body)[0][-15_000:])
        trigger_ms = round(1000 * simulated["trigger_s"])
        starts_ms = range(trigger_ms - 300, trigger_ms + 300)
        # The tallest beats clip.
        errors = [np.percentile(np.abs(heard[at::4][:15_000] - minute), 99) for at in starts_ms]
        assert min(errors) < 0.01
        assert (await ask(cable, "Health"))["restarts"] == 0

    asyncio.run(scenario())


def test_the_holter_writes_a_card_that_latido_reads_and_resumes_after_a_cut(
    flash, latido, tmp_path
):
    card = tmp_path / "card.img"
    with card.open("wb") as file:
        file.truncate(64 << 20)
        file.seek(446)
        # One FAT32 partition, from sector 2048 to the end.
        file.write(bytes([0, 0, 0, 0, 0x0C, 0, 0, 0]) + np.array([2048, 129_024], "<u4").tobytes())
        file.seek(510)
        file.write(b"\x55\xaa")
    volume = ["-i", f"{card}@@1M"]
    subprocess.run(["mformat", *volume, "-F", "-T", "129024"], check=True)

    board, provisioned = flash("holter")
    board.ask(f'bench InsertCard "{card}"')
    board.ask("adc Hold 2 1812")
    board.run(1)
    board.press(BUTTON, 0.2)
    board.run(4.5)
    board.cut_power()
    board.run(1)
    board.press(BUTTON, 5.5)

    subprocess.run(["mcopy", *volume, "::*.holter", tmp_path], check=True)
    first, second = (latido("info", tmp_path / f"S0000{n}.holter") for n in (1, 2))
    assert [channel["samples"] for channel in first["channels"][:3]] == [800] * 3
    assert second["channels"][0]["samples"] > 1000
    assert provisioned["serial"].encode() in (tmp_path / "S00002.holter").read_bytes()
    subprocess.run([BINARY, "convert", "S00001.holter", "first.csv"], cwd=tmp_path, check=True)
    # 312 mV above mid-scale, at a gain of 312.
    assert np.genfromtxt(tmp_path / "first.csv", delimiter=",")[1:, 2] == pytest.approx(1, abs=0.01)
