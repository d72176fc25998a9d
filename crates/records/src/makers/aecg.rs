//! HL7's annotated ECG (aECG), in which trials and many carts exchange ECGs as XML.
//!
//! A series holds sets of sequences. Each set has one sequence of times, and one for each lead.

use jiff::civil::{Date, DateTime, Time};

use super::{
    device, finish, lead, lead_label, patient, sex_of_word,
    xml::{Element, root_name},
};
use crate::{
    Channel, Document, Error, MakersReport, Measure, Patient, Recording, Samples, Scale, Start,
    Unit, error::excerpt, files::Input, limits, reader::Reader, samples::SamplesBuilder,
};

pub(crate) const READER: Reader = Reader {
    name: "HL7 aECG",
    recognises: |head| root_name(head.text) == Some("AnnotatedECG"),
    read,
};

/// The codes of ISO/IEEE 11073, after `MDC_ECG_`.
const MEASURES: [(Measure, &str); 13] = [
    (Measure::HeartRate, "HEART_RATE"),
    (Measure::AtrialRate, "HEART_RATE_ATRIAL"),
    (Measure::Rr, "TIME_PD_RR"),
    (Measure::P, "TIME_PD_P"),
    (Measure::Pr, "TIME_PD_PR"),
    (Measure::Qrs, "TIME_PD_QRS"),
    (Measure::Qt, "TIME_PD_QT"),
    (Measure::Qtc, "TIME_PD_QTc"),
    (Measure::QtcBazett, "TIME_PD_QTcB"),
    (Measure::QtcFridericia, "TIME_PD_QTcF"),
    (Measure::PAxis, "ANGLE_P_FRONT"),
    (Measure::QrsAxis, "ANGLE_QRS_FRONT"),
    (Measure::TAxis, "ANGLE_T_FRONT"),
];

fn read(mut input: Input) -> Result<Document, Error> {
    let root = Element::read(&mut input)?;
    let file = &input.name;
    let all_series = || root.all("component").filter_map(|component| component.at("series"));
    let series =
        all_series().find(|series| series.text("code@code") == "RHYTHM").or(all_series().next());
    let series =
        series.ok_or_else(|| Error::damaged(file, "this aECG file has no series of waveforms"))?;
    let sets: Vec<_> =
        series.all("component").filter_map(|it| it.at("sequenceSet")).map(Set::of).collect();

    let stated = ["effectiveTime/low@value", "effectiveTime/center@value", "effectiveTime@value"];
    let stated = [series, &root].into_iter().flat_map(|it| stated.map(|path| it.text(path)));
    let first =
        sets.iter().filter_map(|set| moment(set.head)).min().or(stated.filter_map(moment).next());
    let mut recording = Recording {
        start: first.map(|(at, _)| Start { date: Some(at.date()), time: at.time() }),
        patient: root.descendant("trialSubject").and_then(subject),
        ..Recording::default()
    };
    recording.provenance.utc_offset_min = first.and_then(|(_, offset_min)| offset_min);
    recording.provenance.device = series.at("author/seriesAuthor").and_then(|author| {
        let made = |path: &str| author.text(&format!("manufacturedSeriesDevice/{path}"));
        let model = [author.text("manufacturerOrganization/name"), made("manufacturerModelName")];
        device(&model.join(" "), "")
    });
    let mut missing = 0;
    for set in &sets {
        let offset_s = match moment(set.head).zip(first) {
            Some(((at, _), (first, _))) => at.duration_since(first).as_secs_f64(),
            None => set.relative_s,
        };
        for sequence in &set.leads {
            let channel = channel(file, sequence, set.rate_hz, recording.channels.len())?;
            place(file, &mut recording.channels, channel, offset_s, &mut missing)?;
        }
    }
    if all_series().filter(|it| it.text("code@code") == "RHYTHM").count() > 1 {
        recording
            .warnings
            .push(crate::Warning::flawed(file, "holds several ECGs, of which the first was read"));
    }
    finish(file, recording, report(series))
}

/// Leads that were sampled together.
struct Set<'a> {
    /// The time of the first sample, if that is absolute; else its distance from the start.
    head: &'a str,
    relative_s: f64,
    rate_hz: f64,
    leads: Vec<&'a Element>,
}

impl<'a> Set<'a> {
    fn of(set: &'a Element) -> Self {
        let sequences = set.all("component").filter_map(|component| component.at("sequence"));
        let (times, leads): (Vec<_>, _) =
            sequences.partition(|it| it.text("code@code").starts_with("TIME_"));
        let seconds = |name: &str| quantity(times.first()?.at("value")?.at(name)?, seconds_per);
        let is_absolute = |times: &&&Element| times.text("code@code") == "TIME_ABSOLUTE";
        // The step is a rounded decimal, so its inverse is rounded too.
        let rate_hz = seconds("increment").map_or(0.0, |step_s| (1e6 / step_s).round() / 1e6);
        Self {
            head: times.iter().find(is_absolute).map_or("", |times| times.text("value/head@value")),
            relative_s: seconds("head")
                .filter(|_| !times.iter().any(|it| is_absolute(&it)))
                .unwrap_or(0.0),
            rate_hz,
            leads,
        }
    }
}

fn seconds_per(unit: &str) -> Option<f64> {
    [("s", 1.0), ("", 1.0), ("ms", 1e-3), ("us", 1e-6)]
        .into_iter()
        .find(|it| it.0 == unit)
        .map(|it| it.1)
}

/// An element's `value`, times what `per` makes of its `unit`.
fn quantity(element: &Element, per: fn(&str) -> Option<f64>) -> Option<f64> {
    Some(element.number("@value")? * per(element.text("@unit"))?)
}

fn channel(file: &str, sequence: &Element, rate_hz: f64, index: usize) -> Result<Channel, Error> {
    let millivolts = |path| quantity(sequence.at(path)?, |unit| Unit::voltage(unit)?.millivolts());
    let digits = sequence.text("value/digits").split_ascii_whitespace().map(|digit| {
        let value =
            digit.parse::<f64>().ok().filter(|value| value.fract() == 0.0 && value.abs() < 2e9);
        value
            .map(|value| Some(value as i32))
            .ok_or_else(|| Error::damaged(file, format!("{} is no sample", excerpt(digit))))
    });
    let label = lead_label(sequence.text("code@code").strip_prefix("MDC_ECG_LEAD_"), index);
    let step_nv = 1e6 * millivolts("value/scale").unwrap_or(0.0);
    let mut channel =
        lead(file, &label, rate_hz, step_nv, digits.collect::<Result<Samples, _>>()?)?;
    let gain = channel.scale.gain;
    channel.scale = Scale::checked(gain, 0.0 - millivolts("value/origin").unwrap_or(0.0) * gain)
        .ok_or_else(|| Error::damaged(file, format!("it gives {label} an impossible origin")))?;
    Ok(channel)
}

/// Adds `part` from `offset_s` on: to the end of the same lead if it follows that, else as a new one.
fn place(
    file: &str,
    channels: &mut Vec<Channel>,
    part: Channel,
    offset_s: f64,
    copied: &mut u64,
) -> Result<(), Error> {
    let first = (offset_s * part.rate_hz).round() as u64;
    let continues = |it: &Channel| {
        (&it.label, it.rate_hz, it.scale) == (&part.label, part.rate_hz, part.scale)
            && it.len() as u64 <= first
    };
    *copied = copied.saturating_add(first);
    limits::check_size(file, 0, *copied)?;
    let index = channels.iter().position(continues).unwrap_or(channels.len());
    if index == channels.len() {
        channels.push(Channel { samples: Vec::new().into(), ..part.clone() });
        limits::check_channels(file, channels.len())?;
    }
    let before = &mut channels[index].samples;
    let mut samples = SamplesBuilder::with_capacity(first + part.len() as u64, file)?;
    samples.copy(before, 0..first as usize);
    samples.copy(&part.samples, 0..part.len());
    *before = samples.finish();
    Ok(())
}

/// Parses `YYYYMMDDhhmmss.fff+hhmm`, of which the seconds, their fraction and the zone may lack.
fn moment(text: &str) -> Option<(DateTime, Option<i16>)> {
    let (local, zone) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let (date, time) = local.split_at_checked(8)?;
    let time = Time::strptime(if time.len() > 4 { "%H%M%S%.f" } else { "%H%M" }, time).ok()?;
    let zone = zone.parse::<i16>().ok().filter(|digits| digits.unsigned_abs() <= 1400);
    Some((
        Date::strptime("%Y%m%d", date).ok()?.to_datetime(time),
        zone.map(|it| it / 100 * 60 + it % 100),
    ))
}

fn subject(subject: &Element) -> Option<Patient> {
    let person = |path: &str| subject.text(&format!("subjectDemographicPerson/{path}"));
    let family = Some(person("name/family")).filter(|it| !it.is_empty()).unwrap_or(person("name"));
    let born = person("birthTime@value").get(..8).and_then(|it| Date::strptime("%Y%m%d", it).ok());
    let sex = sex_of_word(person("administrativeGenderCode@code"));
    patient(subject.text("id@extension"), [family, person("name/given"), ""], born, sex)
}

/// From the first set of annotations that a device made, of the series and of its median beat.
/// Later sets are readers' own.
fn report(series: &Element) -> MakersReport {
    let mut report = MakersReport::default();
    for series in [Some(series), series.at("derivation/derivedSeries")].into_iter().flatten() {
        let mut sets = series.all("subjectOf").filter_map(|it| it.at("annotationSet"));
        let is_devices = |set: &&Element| {
            set.at("author").and_then(|it| it.descendant("assignedPerson")).is_none()
        };
        sets.find(is_devices).into_iter().for_each(|set| gather(set, &mut report));
    }
    report
}

fn gather(parent: &Element, report: &mut MakersReport) {
    for note in parent.all("component").filter_map(|component| component.at("annotation")) {
        let code = note.text("code@code").trim_start_matches("MDC_ECG_").trim_end_matches("_GL");
        let is_of_one_lead = note.at("support/supportingROI").is_some_and(|region| {
            region
                .all("component")
                .any(|it| it.text("boundary/code@code").starts_with("MDC_ECG_LEAD"))
        });
        if let Some(&(measure, _)) =
            MEASURES.iter().find(|(_, name)| name.eq_ignore_ascii_case(code))
        {
            let factor = if note.text("value@unit") == "s" { 1e3 } else { 1.0 };
            let value = note.number("value@value").filter(|_| !is_of_one_lead);
            report.measure(measure, value.map(|value| (value * factor * 1e3).round() / 1e3));
        } else if code.starts_with("INTERPRETATION") || code == "RHY" {
            report.state(note.text("value"));
            report.state(note.text("value@displayName"));
            gather(note, report);
        }
    }
}
