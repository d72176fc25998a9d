"""Latido and pydicom read the same values, in each transfer syntax that pydicom writes."""

import numpy as np
import pydicom
import pytest
from pydicom import uid

SAMPLE = "formats/dicom/waveform_ecg.dcm"


def rhythm(dataset):
    return [(1000, values) for values in dataset.waveform_array(0).T]


def test_the_public_file_is_read_alike(latido, public):
    latido.assert_reads(public(SAMPLE), rhythm(pydicom.dcmread(public(SAMPLE))))


@pytest.mark.parametrize(
    "syntax",
    [uid.ImplicitVRLittleEndian, uid.DeflatedExplicitVRLittleEndian, uid.ExplicitVRBigEndian],
)
def test_we_read_what_it_writes_with_the_median_beat_first(latido, public, tmp_path, syntax):
    dataset = pydicom.dcmread(public(SAMPLE))
    lead = dataset.WaveformSequence[0].ChannelDefinitionSequence[1]
    lead.ChannelBaseline, lead.ChannelSensitivityCorrectionFactor = "12.5", "1.02"
    expected = rhythm(dataset)

    dataset.WaveformSequence.reverse()
    dataset.file_meta.TransferSyntaxUID = syntax
    if not syntax.is_little_endian:
        for group in dataset.WaveformSequence:
            group.WaveformData = np.frombuffer(group.WaveformData, "<i2").byteswap().tobytes()
    pydicom.dcmwrite(tmp_path / "theirs", dataset)
    latido.assert_reads(tmp_path / "theirs", expected)
