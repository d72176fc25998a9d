"""Latido and wfdb-python read the same values, whichever of them wrote the record."""

import zipfile

import numpy as np
import pytest
import wfdb

FORMATS = [
    "3000003_0003",
    "310derive",
    "311derive",
    "a103l",
    "a103l-no-len",
    "binformats",
    "flacformats",
    "test01_00s",
    "test01_00s_frame",
    "test01_00s_skew",
    "test01_00s_skewframe",
    "multi-segment/041s/041s",
]
RECORDS = [f"formats/wfdb/{name}" for name in FORMATS] + ["cudb/cu01", "ludb/1", "bidmc/bidmc01n"]


def read(header):
    record = wfdb.rdrecord(header.with_suffix(""), smooth_frames=False)
    rates_hz = [record.fs * count for count in record.samps_per_frame]
    return list(zip(rates_hz, record.e_p_signal, strict=True))


@pytest.mark.parametrize("name", RECORDS)
def test_public_records_are_read_alike(latido, public, name):
    header = public(f"{name}.hea")
    latido.assert_reads(header, read(header))


@pytest.mark.parametrize("name", RECORDS)
def test_it_reads_back_what_we_write(latido, public, name):
    header = public(f"{name}.hea")
    written = read(latido.convert(header, "Muñoz 李.hea"))
    for (rate_hz, values), (expected_hz, expected) in zip(written, read(header), strict=True):
        assert rate_hz == expected_hz
        np.testing.assert_array_equal(values, expected)


@pytest.mark.parametrize("fmt", ["16", "24", "32", "80", "212", "508", "516", "524"])
def test_we_read_what_it_writes_also_from_a_zip(latido, tmp_path, fmt):
    signals = np.random.default_rng(1).normal(size=(20_001, 3))
    signals[5:9, 1] = np.nan
    names = ["I", "II", "V5"]
    wfdb.wrsamp("r", 360, ["mV"] * 3, names, signals, fmt=[fmt] * 3, write_dir=str(tmp_path))
    with zipfile.ZipFile(tmp_path / "r.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name in ["r.hea", "r.dat"]:
            archive.write(tmp_path / name, f"ward/{name}")
    latido.assert_reads(tmp_path / "r.zip", read(tmp_path / "r.hea"))
    assert latido.info(tmp_path / "r.hea")["warnings"] == []


def test_a_variable_layout_is_read_alike(latido, public, tmp_path):
    for file in public("formats/wfdb/multi-segment/p000878").glob("3269321*"):
        (tmp_path / file.name).write_bytes(file.read_bytes())
    segments = ["3269321_layout 0", "~ 3750", "3269321_0001 2000", "3269321_0002 1750"]
    header = tmp_path / "start.hea"
    header.write_text("\n".join(["start/4 4 125 7500", *segments]))
    signals = wfdb.rdrecord(tmp_path / "start").p_signal.T
    latido.assert_reads(header, [(125, values) for values in signals])
