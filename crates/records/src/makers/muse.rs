//! The resting ECG that GE's MUSE exports as XML, with each lead in Base64.

use flate2::Crc;
use jiff::civil::{Date, Time};

use super::{
    base64, device, finish, lead, lead_label, patient, samples_16, sex_of_word,
    xml::{Element, root_name},
};
use crate::{
    Channel, Document, Error, MakersReport, Measure, Recording, Start, Unit, Warning,
    error::excerpt,
    files::Input,
    gaps::{self, Gap},
    limits,
    reader::Reader,
};

pub(crate) const READER: Reader = Reader {
    name: "GE MUSE XML",
    recognises: |head| root_name(head.text) == Some("RestingECG"),
    read,
};

const MEASURES: [(Measure, &str); 10] = [
    (Measure::HeartRate, "VentricularRate"),
    (Measure::AtrialRate, "AtrialRate"),
    (Measure::Pr, "PRInterval"),
    (Measure::Qrs, "QRSDuration"),
    (Measure::Qt, "QTInterval"),
    (Measure::Qtc, "QTCorrected"),
    (Measure::QtcFridericia, "QTcFrederica"),
    (Measure::PAxis, "PAxis"),
    (Measure::QrsAxis, "RAxis"),
    (Measure::TAxis, "TAxis"),
];

fn read(mut input: Input) -> Result<Document, Error> {
    let root = Element::read(&mut input)?;
    let file = &input.name;
    // Median beats come first, and are read only where there is no rhythm.
    let is_rhythm =
        |waveform: &&Element| waveform.text("WaveformType").eq_ignore_ascii_case("rhythm");
    let waveform = root.all("Waveform").find(is_rhythm).or(root.at("Waveform"));
    let waveform =
        waveform.ok_or_else(|| Error::damaged(file, "this MUSE export has no waveform"))?;
    let rate_hz = waveform.number("SampleBase").unwrap_or(0.0)
        * 10f64.powf(waveform.number("SampleExponent").unwrap_or(0.0));

    let mut recording = described(&root);
    limits::check_channels(file, waveform.all("LeadData").count())?;
    let mut latest_s = 0.0;
    for (index, data) in waveform.all("LeadData").enumerate() {
        let mut channel = [channel(file, data, index, rate_hz, &mut recording.warnings)?];
        // Older carts record their leads in groups, one after another.
        if let Some(offset_ms) = data.number("LeadTimeOffset").filter(|&ms| ms > 0.0) {
            latest_s += offset_ms / 1e3;
            limits::check_size(file, 0, (latest_s * rate_hz) as u64)?;
            gaps::insert(&mut channel, &[Gap { after_s: 0.0, duration_s: offset_ms / 1e3 }], file)?;
        }
        recording.channels.extend(channel);
    }
    recording.warnings.dedup();
    finish(file, recording, report(&root))
}

fn channel(
    file: &str,
    data: &Element,
    index: usize,
    rate_hz: f64,
    warnings: &mut Vec<Warning>,
) -> Result<Channel, Error> {
    if let Some(width) = data.number("LeadSampleSize").filter(|&width| width != 2.0) {
        return Err(Error::unsupported(file, format!("MUSE samples of {width} bytes")));
    }
    let bytes = base64(file, data.text("WaveFormData"))?;
    let mut crc = Crc::new();
    crc.update(&bytes);
    if data
        .number("LeadDataCRC32")
        .is_some_and(|stated| stated != 0.0 && stated as i64 as u32 != crc.sum())
    {
        warnings.push(Warning::Checksum { file: file.into() });
    }
    let unit = data.text("LeadAmplitudeUnits");
    let unit_mv =
        Unit::voltage(if unit.is_empty() { "uV" } else { unit }).and_then(Unit::millivolts);
    let unit_mv =
        unit_mv.ok_or_else(|| Error::unsupported(file, format!("the unit {}", excerpt(unit))))?;
    let step_nv = data.number("LeadAmplitudeUnitsPerBit").unwrap_or(0.0) * unit_mv * 1e6;
    let label = lead_label(Some(data.text("LeadID")), index);
    lead(file, &label, rate_hz, step_nv, samples_16(&bytes).into())
}

/// All but the channels.
fn described(root: &Element) -> Recording {
    let whose = |field: &str| root.text(&format!("PatientDemographics/{field}"));
    let test = |field: &str| root.text(&format!("TestDemographics/{field}"));
    let date = |text| Date::strptime("%m-%d-%Y", text).or(Date::strptime("%Y-%m-%d", text)).ok();
    let time = test("AcquisitionTime").parse::<Time>().ok();
    let names = [whose("PatientLastName"), whose("PatientFirstName"), ""];
    let mut recording = Recording {
        start: time.map(|time| Start { date: date(test("AcquisitionDate")), time }),
        patient: patient(
            whose("PatientID"),
            names,
            date(whose("DateofBirth")),
            sex_of_word(whose("Gender")),
        ),
        ..Recording::default()
    };
    recording.provenance.device = device(test("AcquisitionDevice"), "");
    recording
}

fn report(root: &Element) -> MakersReport {
    let mut report = MakersReport::default();
    for (measure, name) in MEASURES {
        report.measure(measure, root.number(&format!("RestingECGMeasurements/{name}")));
    }
    report.measure(Measure::Rr, root.number("QRSTimesTypes/GlobalRR"));
    // A line is made of fragments, of which the last has a flag.
    let mut line = String::new();
    let diagnosis = root.at("Diagnosis").or(root.at("OriginalDiagnosis"));
    for fragment in diagnosis.iter().flat_map(|diagnosis| diagnosis.all("DiagnosisStatement")) {
        line += " ";
        line += fragment.text("StmtText");
        if fragment.all("StmtFlag").any(|flag| flag.text("") == "ENDSLINE") {
            report.state(&std::mem::take(&mut line));
        }
    }
    report.state(&line);
    report
}
