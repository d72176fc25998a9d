//! A monitor's visit: its state, its log of episodes, and each recording.

use jiff::{SignedDuration, Timestamp, tz::Offset};
use latido_programmer::{Mark, Origin, Recording, Verdict, Visit};
use latido_protocol::monitor::{LoggedEpisode, MarkerKind, Settings, SignalQuality, Trigger};
use latido_records::{self as records, Annotation, Channel, Device, Identity, Provenance, Start};

use crate::{
    Export, Observation,
    export::{span_note, typed_note},
    patient,
};

impl Export {
    /// `utc_offset_min` gives the time zone in which each recording's start is written.
    pub fn of_visit(visit: &Visit, utc_offset_min: impl Fn(Timestamp) -> i16) -> Self {
        let battery =
            Observation::quantity("Battery", f64::from(visit.monitor.battery_mv) / 1e3, "V");
        let count = |trigger| {
            let name = format!("{}: new at this visit", kind(trigger));
            Observation::count(name, visit.new_of(trigger))
        };
        let observations = [battery]
            .into_iter()
            .chain(Trigger::ALL.map(count))
            .chain(settings(visit))
            .chain(visit.diary.episodes.iter().filter_map(|logged| episode(visit, logged)));
        let strip = |recording: &Recording| strip(recording, utc_offset_min(recording.start));
        let identity = visit.identity.as_ref();
        Self {
            title: "Insertable monitor visit".into(),
            patient: identity.map(Identity::patient).or(visit.patient.as_ref().map(patient)),
            id_issuer: identity.map(|identity| identity.issuer.clone()).unwrap_or_default(),
            device: Some(Device {
                model: "Insertable cardiac monitor".into(),
                serial: visit.monitor.serial.to_string(),
            }),
            is_simulated: visit.origin != Origin::Device,
            read_at: Some(visit.read_at),
            observations: observations.collect(),
            conclusion: visit.conclusion.clone(),
            conclusion_author: visit.conclusion_author.clone(),
            recordings: visit.recordings.iter().map(strip).collect(),
            ..Self::default()
        }
    }
}

fn kind(trigger: Trigger) -> &'static str {
    match trigger {
        Trigger::Patient => "Patient request",
        Trigger::Brady => "Bradycardia",
        Trigger::Vt => "VT",
        Trigger::Fvt => "Fast VT",
        Trigger::Pause => "Pause",
        Trigger::Af => "AF",
    }
}

fn settings(visit: &Visit) -> impl Iterator<Item = Observation> {
    let limits = |settings: Settings| {
        [
            ("Brady limit", Some(f64::from(settings.brady_bpm)), "/min"),
            ("VT limit", Some(settings.vt_bpm.into()), "/min"),
            ("FVT limit", Some(settings.fvt_bpm.into()), "/min"),
            ("Pause limit", settings.pause_ms.map(f64::from), "ms"),
            ("Shortest AF", settings.af_s.map(f64::from), "s"),
        ]
    };
    let pairs = limits(visit.monitor.settings).into_iter().zip(limits(visit.settings_on_arrival));
    pairs.map(|((name, now, unit), (_, before, _))| {
        let name = format!("Setting: {name}");
        let setting = match now {
            Some(value) => Observation::quantity(name, value, unit),
            None => Observation::text(name, "Off"),
        };
        let was = before.map_or("off".into(), |value| format!("{value} {unit}"));
        if now == before {
            setting
        } else {
            setting.noted(format!("Changed at this visit from {was}."))
        }
    })
}

fn episode(visit: &Visit, logged: &LoggedEpisode) -> Option<Observation> {
    let onset = Timestamp::from_millisecond(logged.onset_ms).ok()?;
    let length = SignedDuration::from_millis(logged.duration_ms.try_into().ok()?);
    let own = visit.recordings.iter().find(|recording| visit.episode_of(recording) == Some(logged));
    let remarks = [
        (logged.mean_bpm > 0).then(|| format!("Mean rate {} bpm.", logged.mean_bpm)),
        (!logged.is_over).then(|| "It had not ended when last read.".into()),
        own.map(|recording| format!("See recording {}.", recording.index)),
        own.filter(|recording| !recording.clock_was_set).map(|_| CLOCK_UNSET.into()),
    ];
    let name = format!("{} episode: duration", kind(logged.kind));
    Some(Observation {
        period: Some(onset..onset.checked_add(length).ok()?),
        verdict: own.and_then(|recording| recording.review.verdict),
        note: remarks.into_iter().flatten().collect::<Vec<_>>().join(" "),
        ..Observation::quantity(name, length.as_secs_f64(), "s")
    })
}

const CLOCK_UNSET: &str = "The monitor's clock was not set.";

fn strip(recording: &Recording, utc_offset_min: i16) -> records::Recording {
    let offset = Offset::from_seconds(i32::from(utc_offset_min) * 60).unwrap_or(Offset::UTC);
    let start = offset.to_datetime(recording.start);
    let lead = Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv);
    records::Recording {
        start: Some(Start { date: Some(start.date()), time: start.time() }),
        annotations: annotations(recording),
        provenance: Provenance {
            title: format!("Monitor recording {}: {}", recording.index, kind(recording.trigger)),
            device: None,
            utc_offset_min: Some((offset.seconds() / 60) as i16),
        },
        ..records::Recording::new(vec![lead])
    }
}

fn annotations(recording: &Recording) -> Vec<Annotation> {
    let name = kind(recording.trigger);
    let point = |t_s, text: &str| Annotation { t_s, text: text.into(), ..Annotation::default() };
    let mut notes = vec![point(recording.trigger_s, &format!("Trigger: {name}"))];
    notes.extend(recording.review.verdict.map(|verdict| match verdict {
        Verdict::Confirmed => point(recording.trigger_s, "Confirmed by the clinician"),
        Verdict::Rejected => point(recording.trigger_s, "Rejected by the clinician"),
    }));
    notes.extend(typed_note(recording.trigger_s, &recording.review.note));
    notes.extend((!recording.clock_was_set).then(|| point(0.0, CLOCK_UNSET)));
    let end_s = recording.end_s.unwrap_or(recording.duration_s());
    notes
        .extend(recording.onset_s.map(|onset_s| span_note(onset_s.max(0.0), end_s.max(0.0), name)));
    notes.extend(recording.poor_signal().into_iter().map(|(span_s, quality)| {
        let text = if quality == SignalQuality::Noise { "Noise" } else { "Contact lost" };
        span_note(span_s.start, span_s.end, text)
    }));
    let seconds = |sample: u32| f64::from(sample) / f64::from(recording.rate_hz);
    notes.extend(
        recording
            .clipped
            .iter()
            .map(|run| span_note(seconds(run.start), seconds(run.end), "Clipped")),
    );
    notes.extend(recording.markers.iter().filter_map(|&Mark { t_s, kind }| {
        let symbol = match kind {
            MarkerKind::Beat => 'N',
            MarkerKind::PrematureBeat => 'S',
            MarkerKind::VentricularBeat => 'V',
            MarkerKind::FibrillationWave => '!',
            MarkerKind::Request => return Some(point(t_s, "Patient request")),
            MarkerKind::GoodSignal | MarkerKind::Noise | MarkerKind::ContactLost => return None,
        };
        Some(Annotation { t_s, symbol: Some(symbol), ..Annotation::default() })
    }));
    notes.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    notes
}
