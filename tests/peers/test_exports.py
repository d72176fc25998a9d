"""What Latido writes for a hospital, as dciodvfy, pydicom, pyEDFlib and fhir.resources read it."""

import base64
import io
import json
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pydicom
import pyedflib
import pytest
from fhir.resources.bundle import Bundle as BundleR5
from fhir.resources.R4B.bundle import Bundle as BundleR4B
from pydicom import uid

VISIT = Path(__file__).parents[2] / "crates/simulator/tests/visits/frozen/visit-1.json"
LEADS = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"]
NAME = 'Muñoz 李 <b>"\\='


def verified(path):
    """The data set, once dciodvfy has found no error in it."""
    done = subprocess.run(["dciodvfy", path], capture_output=True, check=False)
    report = done.stderr.decode(errors="replace")
    assert "ECG" in report
    assert "Error" not in report, report
    return pydicom.dcmread(path)


def validated(path):
    """The bundle's resources by type, once both releases of FHIR have taken it."""
    bundle = json.loads(path.read_text())
    BundleR4B.model_validate(bundle)
    BundleR5.model_validate(bundle)
    urls = [entry["fullUrl"] for entry in bundle["entry"]]
    assert len(set(urls)) == len(urls)
    found = {}
    for entry in bundle["entry"]:
        resource = entry["resource"]
        found.setdefault(resource["resourceType"], []).append(resource)
        links = [resource.get("subject"), resource.get("device"), *resource.get("result", [])]
        assert all(link["reference"] in urls for link in links if link)
    return found


def table(path, leads, rate_hz, seconds, swing_mv=3.0):
    """Writes noise with more digits than 16 bits hold, and gives it in µV."""
    shape = (round(rate_hz * seconds), len(leads))
    values = np.random.default_rng(1).uniform(-swing_mv, swing_mv, shape).round(6)
    frame = pd.DataFrame(values, columns=[f"{lead} (mV)" for lead in leads])
    frame.insert(0, "time_s", np.arange(len(values)) / rate_hz)
    frame.to_csv(path, index=False)
    return values * 1000


@pytest.fixture
def visit(tmp_path):
    visit = json.loads(VISIT.read_text())
    visit["patient"] |= {"id": "ZX-4711", "name": NAME, "birth_date": "1951-08-02"}
    visit["recordings"][0]["review"] = {"verdict": "rejected", "note": "Told Esteban"}
    visit["conclusion"] = "Esteban to call"
    (tmp_path / "visit.json").write_text(json.dumps(visit))
    return visit


@pytest.mark.parametrize(
    ("leads", "rate_hz", "seconds", "swing_mv", "storage"),
    [
        (LEADS, 500, 10, 3, uid.TwelveLeadECGWaveformStorage),
        (LEADS, 1000, 17, 3, uid.GeneralECGWaveformStorage),
        (["ECG"], 511.422, 3, 130, uid.GeneralECGWaveformStorage),
        (["MLII", "V5"], 128, 5, 3, uid.AmbulatoryECGWaveformStorage),
        (["II"], 200, 601, 3, uid.AmbulatoryECGWaveformStorage),
    ],
)
def test_dicom_is_valid_and_within_2_uv(
    latido, tmp_path, leads, rate_hz, seconds, swing_mv, storage
):
    expected_uv = table(tmp_path / "in.csv", leads, rate_hz, seconds, swing_mv)
    dataset = verified(latido.convert(tmp_path / "in.csv", "out.dcm"))
    assert dataset.SOPClassUID == storage
    assert dataset.WaveformSequence[0].SamplingFrequency == pytest.approx(rate_hz)
    np.testing.assert_allclose(dataset.waveform_array(0), expected_uv, rtol=0, atol=2)


def test_dicom_resamples_what_is_too_fast_for_any_class(latido, tmp_path):
    table(tmp_path / "in.csv", ["II"], 2000, 2)
    group = verified(latido.convert(tmp_path / "in.csv", "out.dcm")).WaveformSequence[0]
    assert (group.SamplingFrequency, group.NumberOfWaveformSamples) == (1000, 2000)
    assert group.WaveformOriginality == "DERIVED"


def test_dicom_marks_missing_samples_as_padding(latido, tmp_path):
    (tmp_path / "in.csv").write_text("time_s,II (mV)\n0,1\n0.004,\n0.008,2\n")
    group = verified(latido.convert(tmp_path / "in.csv", "out.dcm")).WaveformSequence[0]
    assert group.WaveformData[2:4] == group.WaveformPaddingValue


def test_another_makers_dicom_keeps_its_samples_and_its_patient(latido, public):
    path = public("formats/dicom/waveform_ecg.dcm")
    theirs, ours = pydicom.dcmread(path), verified(latido.convert(path, "out.dcm"))
    np.testing.assert_array_equal(ours.waveform_array(0), theirs.waveform_array(0))
    assert (ours.PatientID, ours.PatientName) == (theirs.PatientID, theirs.PatientName)


def test_a_patient_goes_from_edf_to_dicom_to_fhir(latido, tmp_path):
    table(tmp_path / "in.csv", ["II"], 250, 4)
    whose = ["--patient-id", "A17", "--patient-name", "Roe^Ann", "--birth-date", "1951-08-02"]
    edf = latido.convert(tmp_path / "in.csv", "a.edf", *whose)
    with pyedflib.EdfReader(str(edf)) as reader:
        found = reader.getPatientCode(), reader.getPatientName(), reader.getBirthdate()
    assert found == ("A17", "Ann Roe", "02 aug 1951")
    [patient] = validated(latido.convert(latido.convert(edf, "b.dcm"), "c.json"))["Patient"]
    assert patient["identifier"] == [{"value": "A17"}]
    assert patient["name"] == [{"text": "Ann Roe", "family": "Roe", "given": ["Ann"]}]
    assert patient["birthDate"] == "1951-08-02"


def test_identity_and_the_study_come_back_through_edf(latido, tmp_path):
    table(tmp_path / "in.csv", ["II"], 250, 4)
    whose = ["--patient-id", "7" * 64, "--patient-name", "Muñoz^Ana", "--sex", "F"]
    first = latido.convert(tmp_path / "in.csv", "a.dcm", *whose, "--id-issuer", "St Mary")
    theirs = verified(first)
    theirs.StudyInstanceUID = uid.generate_uid()
    theirs.save_as(first)
    edf = latido.convert(first, "b.edf")
    with pyedflib.EdfReader(str(edf)) as reader:
        assert reader.getPatientCode() == "7" * 64
    ours = verified(latido.convert(edf, "c.dcm"))
    for key in ["PatientName", "PatientID", "IssuerOfPatientID", "PatientSex", "StudyInstanceUID"]:
        assert ours[key] == theirs[key]
    [report] = validated(latido.convert(edf, "d.json"))["DiagnosticReport"]
    assert report["identifier"][0]["value"] == f"urn:oid:{theirs.StudyInstanceUID}"


def test_fhir_holds_a_recordings_findings_and_its_signal(latido, tmp_path):
    latido.run("simulate", tmp_path / "in.edf", "--rate", "72", "--seconds", "30")
    found = validated(latido.convert(tmp_path / "in.edf", "out.json"))
    values = {it["code"]["text"]: it.get("valueQuantity") for it in found["Observation"]}
    assert values["Mean heart rate"]["value"] == pytest.approx(72, abs=2)
    data = base64.b64decode(found["DocumentReference"][0]["content"][0]["attachment"]["data"])
    assert pydicom.dcmread(io.BytesIO(data)).Modality == "ECG"


def test_a_visit_gives_one_file_for_each_recording(latido, tmp_path, visit):
    first = visit["recordings"][0]
    visit["recordings"].append(first | {"index": 99, "start": "2030-01-01T00:00:00Z"})
    (tmp_path / "visit.json").write_text(json.dumps(visit))
    latido.convert(tmp_path / "visit.json", "out.dcm")
    datasets = [verified(path) for path in sorted(tmp_path.glob("out-*.dcm"))]
    assert len({it.SOPInstanceUID for it in datasets}) == len(visit["recordings"])
    assert {(it.PatientID, it.PatientBirthDate) for it in datasets} == {("ZX-4711", "19510802")}
    assert str(datasets[0].PatientName).startswith("Muñoz 李")
    expected_uv = np.array(first["samples_mv"]) * 1000
    np.testing.assert_allclose(datasets[0].waveform_array(0)[:, 0], expected_uv, rtol=0, atol=2)

    edf = latido.convert(tmp_path / "visit.json", "one.edf", "--recording", str(first["index"]))
    with pyedflib.EdfReader(str(edf)) as reader:
        onsets_s, _, texts = reader.readAnnotations()
        np.testing.assert_allclose(reader.readSignal(0) * 1000, expected_uv, rtol=0, atol=2)
    assert onsets_s[list(texts).index("Rejected by the clinician")] == pytest.approx(
        first["trigger_s"]
    )
    assert "Note: Told Esteban" in texts


def test_a_visits_bundle_has_its_monitor_and_conclusion(latido, tmp_path, visit):
    found = validated(latido.convert(tmp_path / "visit.json", "out.json"))
    assert found["Patient"][0]["name"] == [{"text": NAME}]
    assert found["Device"][0]["serialNumber"] == visit["monitor"]["serial"]
    assert found["DiagnosticReport"][0]["conclusion"] == "Esteban to call"
    values = {it["code"]["text"]: it.get("valueQuantity") for it in found["Observation"]}
    assert values["Battery"]["value"] == visit["monitor"]["battery_mv"] / 1000
    assert len(found["DocumentReference"]) == len(visit["recordings"])


@pytest.mark.parametrize("name", ["out.dcm", "out.edf", "out.json"])
def test_anonymous_files_hold_nothing_of_who_the_patient_is(latido, tmp_path, visit, name):
    def traces(*flags):
        index = str(visit["recordings"][0]["index"])
        path = latido.convert(tmp_path / "visit.json", name, "--recording", index, *flags)
        content = path.read_bytes()
        if name.endswith("json"):
            [document] = validated(path)["DocumentReference"]
            content += base64.b64decode(document["content"][0]["attachment"]["data"])
        elif name.endswith("dcm"):
            verified(path)
        clues = ["ZX-4711", "Muñoz", "Munoz", "19510802", "1951-08", "AUG-1951", "Esteban"]
        return [clue for clue in [*clues, visit["monitor"]["serial"]] if clue.encode() in content]

    assert len(traces()) >= 4
    assert traces("--anonymous") == []
