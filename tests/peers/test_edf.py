"""Latido and pyEDFlib read the same values, whichever of them wrote the file."""

import datetime

import numpy as np
import pyedflib
import pytest
import wfdb
from pyedflib import highlevel


def read(path):
    with pyedflib.EdfReader(str(path)) as edf:
        numbers = range(edf.signals_in_file)
        return [(edf.getSampleFrequency(n), edf.readSignal(n)) for n in numbers]


def compliant_copy(path, folder):
    """pyEDFlib refuses the degree signs in the header of one of its own sample files."""
    content = path.read_bytes()
    end = 256 * (1 + int(content[252:256]))
    (folder / path.name).write_bytes(content[:end].replace(b"\xb0", b" ") + content[end:])
    return folder / path.name


def assert_same_annotations(latido, path):
    with pyedflib.EdfReader(str(compliant_copy(path, latido.folder))) as edf:
        expected = sorted(zip(*edf.readAnnotations(), strict=True), key=lambda note: note[0])
    found = latido.info(path)["annotations"]
    assert [note["text"] for note in found] == [text for _, _, text in expected]
    assert [note["t_s"] for note in found] == pytest.approx([t_s for t_s, _, _ in expected])
    durations_s = [-1 if note["duration_s"] is None else note["duration_s"] for note in found]
    assert durations_s == pytest.approx([duration_s for _, duration_s, _ in expected])


@pytest.mark.parametrize("name", ["test_generator_2.edf", "test_generator.bdf"])
def test_public_signals_are_read_alike(latido, public, name):
    path = public(f"formats/edf/{name}")
    latido.assert_reads(path, read(compliant_copy(path, latido.folder)))


@pytest.mark.parametrize("name", ["test_generator_2.edf", "test_edfann.edf"])
def test_public_annotations_are_read_alike(latido, public, name):
    assert_same_annotations(latido, public(f"formats/edf/{name}"))


@pytest.mark.parametrize("kind", [pyedflib.FILETYPE_EDFPLUS, pyedflib.FILETYPE_BDFPLUS])
def test_a_file_goes_from_it_to_us_and_back(latido, tmp_path, kind):
    random = np.random.default_rng(1)
    signals = [random.normal(size=10 * rate_hz) for rate_hz in (250, 100)]
    headers = [
        highlevel.make_signal_header(label, "mV", rate_hz, -8, 8)
        for label, rate_hz in [("ECG II", 250), ("Resp", 100)]
    ]
    start = datetime.datetime.fromisoformat("2026-12-21T14:05:09")
    header = {"startdate": start, "annotations": [[1.5, 2, "Síncope"], [3, -1, "Button"]]}
    path = tmp_path / "theirs"
    highlevel.write_edf(str(path), signals, headers, header, file_type=kind)
    latido.assert_reads(path, read(path))
    assert_same_annotations(latido, path)

    ours = latido.convert(path, "ours.edf")
    for (rate_hz, values), (expected_hz, expected) in zip(read(ours), read(path), strict=True):
        assert rate_hz == expected_hz
        np.testing.assert_allclose(values, expected, atol=1e-9)
    assert_same_annotations(latido, ours)
    assert latido.info(ours)["annotations"] == latido.info(path)["annotations"]
    with pyedflib.EdfReader(str(ours)) as edf:
        assert edf.getStartdatetime() == start
        assert edf.getSignalLabels() == ["ECG II", "Resp"]

    record = wfdb.rdrecord(latido.convert(path, "ours.hea").with_suffix(""), smooth_frames=False)
    for values, (_, expected) in zip(record.e_p_signal, read(path), strict=True):
        np.testing.assert_allclose(values, expected, atol=1e-8)


@pytest.mark.parametrize("name", ["mitdb/101", "ludb/1", "bidmc/bidmc01", "formats/wfdb/a103l"])
def test_it_reads_our_conversion_of_a_record_to_within_a_step(latido, public, name):
    header = public(f"{name}.hea")
    record = wfdb.rdrecord(header.with_suffix(""))
    written = read(latido.convert(header, "ours.edf"))
    channels = zip(written, record.p_signal.T, record.adc_gain, strict=True)
    for (rate_hz, values), expected, gain in channels:
        assert rate_hz == pytest.approx(record.fs, rel=1e-12)
        assert 0 <= len(values) - len(expected) < rate_hz
        present = ~np.isnan(expected)
        found = values[: len(expected)][present]
        np.testing.assert_allclose(found, expected[present], rtol=0, atol=0.51 / gain)
