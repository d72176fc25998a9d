//! The XML of Philips carts and monitors: Sierra ECG 1.03, and Philips ECG 1.04.

mod xli;

use super::{
    base64, device, finish, lead, lead_label, patient, samples_16, sex_of_word,
    xml::{Element, root_name},
};
use crate::{
    Channel, Document, Error, MakersReport, Measure, Recording, Start, error::excerpt,
    files::Input, limits, reader::Reader,
};

pub(crate) const READER: Reader = Reader {
    name: "Philips Sierra XML",
    recognises: |head| root_name(head.text) == Some("restingecgdata"),
    read,
};

const STANDARD_LEADS: &str = "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6";
/// The length of the ECG itself. A calibration pulse may follow it.
const ECG_S: f64 = 10.0;
/// The names in version 1.04, then in 1.03.
const MEASURES: [(Measure, &[&str]); 13] = [
    (Measure::HeartRate, &["heartrate"]),
    (Measure::AtrialRate, &["atrialrate"]),
    (Measure::Rr, &["rrint"]),
    (Measure::P, &["pdur"]),
    (Measure::Pr, &["print", "meanprint"]),
    (Measure::Qrs, &["qrsdur", "meanqrsdur"]),
    (Measure::Qt, &["qtint", "meanqtint"]),
    (Measure::Qtc, &["meanqtc"]),
    (Measure::QtcBazett, &["qtcb"]),
    (Measure::QtcFridericia, &["qtcf"]),
    (Measure::PAxis, &["pfrontaxis"]),
    (Measure::QrsAxis, &["qrsfrontaxis"]),
    (Measure::TAxis, &["tfrontaxis"]),
];

fn read(mut input: Input) -> Result<Document, Error> {
    let root = Element::read(&mut input)?;
    let file = &input.name;
    let waves = root.at("waveforms/parsedwaveforms");
    let waves = waves.ok_or_else(|| Error::damaged(file, "this Philips export has no waveform"))?;
    let signal = |name: &str| root.number(&format!("dataacquisition/signalcharacteristics/{name}"));
    let rate_hz = waves.number("@samplespersecond").or(signal("samplingrate")).unwrap_or(0.0);
    let step_uv =
        waves.number("@resolution").or(signal("resolution")).or(signal("signalresolution"));
    let labels: Vec<_> = match waves.text("@leadlabels") {
        "" => {
            let count =
                signal("numberchannelsvalid").unwrap_or(12.0).min(limits::MAX_CHANNELS as f64);
            STANDARD_LEADS.split(' ').chain(std::iter::repeat("")).take(count as usize).collect()
        }
        labels => labels.split_whitespace().collect(),
    };
    limits::check_channels(file, labels.len())?;

    let len = waves.number("@durationperchannel").map(|ms| (ms * rate_hz / 1e3).round() as usize);
    let mut recording = described(&root);
    for (index, values) in leads(file, waves, &labels, len)?.into_iter().enumerate() {
        let (label, samples) =
            (lead_label(Some(labels[index]), index), values.into_iter().map(Some).collect());
        recording.channels.push(lead(
            file,
            &label,
            rate_hz,
            1e3 * step_uv.unwrap_or(0.0),
            samples,
        )?);
    }
    drop_calibration_pulse(&mut recording.channels);
    finish(file, recording, report(&root))
}

/// The samples of each of `labels`, which are `len` long if the file says.
fn leads(
    file: &str,
    waves: &Element,
    labels: &[&str],
    len: Option<usize>,
) -> Result<Vec<Vec<i32>>, Error> {
    let is_compressed = !waves.text("@compressflag").eq_ignore_ascii_case("false");
    let method = [
        waves.text("@compression"),
        if is_compressed { waves.text("@compressmethod") } else { "" },
    ]
    .concat();
    let values: Vec<i32> = match (&*method, waves.text("@dataencoding")) {
        ("XLI", _) => {
            let leads = xli::decode(&base64(file, waves.text(""))?, labels);
            return leads
                .ok_or_else(|| Error::damaged(file, "its compressed leads are cut off or broken"));
        }
        ("" | "Uncompressed", "Plain") => {
            let values =
                waves.text("").split_whitespace().map(str::parse).collect::<Result<_, _>>();
            values.map_err(|_| Error::damaged(file, "its samples are not whole numbers"))?
        }
        ("" | "Uncompressed", _) => {
            samples_16(&base64(file, waves.text(""))?).into_iter().map(i32::from).collect()
        }
        (other, _) => {
            return Err(Error::unsupported(
                file,
                format!("Philips compression {}", excerpt(other)),
            ));
        }
    };
    let len = len.unwrap_or(values.len() / labels.len().max(1)).max(1);
    Ok(values.chunks(len).take(labels.len()).map(Vec::from).collect())
}

/// A cart adds a second with a square pulse of 1 mV, which would pass for a beat.
fn drop_calibration_pulse(channels: &mut [Channel]) {
    let end = |channel: &Channel| (ECG_S * channel.rate_hz).round() as usize;
    let has_pulse = |channel: &Channel| {
        let tail = channel.millivolts(end(channel)..channel.len());
        let has_step = |mv: f32| tail.windows(2).any(|pair| (pair[1] - pair[0] - mv).abs() < 0.2);
        channel.duration_s() <= ECG_S + 1.0 && has_step(1.0) && has_step(-1.0)
    };
    if channels.iter().any(has_pulse) {
        channels.iter_mut().for_each(|channel| channel.samples.truncate(end(channel)));
    }
}

/// All but the channels.
fn described(root: &Element) -> Recording {
    let whose = |path: &str| root.text(&format!("patient/generalpatientdata/{path}"));
    let names = ["name/lastname", "name/firstname", "name/middlename"].map(whose);
    let date = root.text("dataacquisition@date").parse().ok();
    let mut recording = Recording {
        start: root.text("dataacquisition@time").parse().ok().map(|time| Start { date, time }),
        patient: patient(
            whose("patientid"),
            names,
            whose("age/dateofbirth").parse().ok(),
            sex_of_word(whose("sex")),
        ),
        ..Recording::default()
    };
    recording.provenance.device = device(
        root.text("dataacquisition/machine"),
        root.text("dataacquisition/machine@machineid"),
    );
    recording
}

fn report(root: &Element) -> MakersReport {
    let mut report = MakersReport::default();
    let Some(found) = root.at("interpretations/interpretation") else { return report };
    if let Some(figures) = found.at("globalmeasurements").or(found.at("interpretationmeasurements"))
    {
        for (measure, names) in MEASURES {
            report.measure(measure, names.iter().find_map(|name| figures.number(name)));
        }
    }
    for statement in found.all("statement") {
        match [statement.text("leftstatement"), statement.text("rightstatement")] {
            [finding, ""] | ["", finding] => report.state(finding),
            [finding, reason] => report.state(&format!("{finding} ({reason})")),
        }
    }
    report.state(found.text("severity"));
    report.state(found.text("mdsignatureline"));
    report
}
