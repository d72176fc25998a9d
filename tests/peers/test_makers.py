"""The makers' formats, against ecgdatakit. It has no reader of Kardia's ATC, and nor has BioSig."""

import makers
import numpy as np
import pandas as pd
import pytest
from conftest import ROOT
from ecgdatakit import FileParser

SEEDS = ROOT / "fuzz/seeds/makers"
REAL = [
    *("example.scp", "welch-allyn.scp", "example-aecg.xml", "muse.xml"),
    *("sierra-1.03.xml", "sierra-1.04.xml", "ishne.ecg", "suzuken.mwf"),
]
MEASURES = {
    "heart_rate": "heart_rate",
    "pr": "pr_interval",
    "qrs": "qrs_duration",
    "qt": "qt_interval",
    "qrs_axis": "qrs_axis",
}


def assert_agrees(latido, path):
    ours, theirs = latido.info(path), FileParser.parse(path)
    table = pd.read_csv(latido.convert(path, "values.csv"))
    leads = {lead.label: lead for lead in theirs.leads}
    assert len(ours["channels"]) >= min(len(leads), 8)
    for channel in ours["channels"]:
        lead = leads[channel["label"]]
        assert channel["rate_hz"] == pytest.approx(lead.sampling_rate, abs=0.5)
        # Latido leaves out the second with Philips's calibration pulse.
        expected = lead.samples[:5000] if "sierra" in path.name else lead.samples
        np.testing.assert_allclose(table[f"{lead.label} (mV)"], expected, rtol=0, atol=1e-8)

    assert (ours["patient"] or {"id": ""})["id"] == theirs.patient.patient_id
    if born := theirs.patient.birth_date:
        assert ours["patient"]["birth_date"] == born.date().isoformat()
    began = theirs.recording.date
    assert ours["start"] == (began and began.replace(tzinfo=None).isoformat())
    for our_name, their_name in MEASURES.items():
        if (value := getattr(theirs.measurements, their_name)) is not None:
            assert ours["maker"]["measurements"][our_name] == value


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_reads_as_the_peer_reads_it(latido, public, name):
    assert_agrees(latido, public(f"formats/vendors/{name}"))


@pytest.mark.parametrize("name", [name for name in makers.SAMPLES if name != "kardia.atc"])
def test_a_written_sample_reads_as_the_peer_reads_it(latido, name):
    assert_agrees(latido, SEEDS / name)


def test_the_seeds_are_what_their_writer_gives():
    assert {path.name: path.read_bytes() for path in SEEDS.iterdir()} == makers.SAMPLES
