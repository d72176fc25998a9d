//! A monitor's visit: its state, its log of episodes, and each recording.

use jiff::{SignedDuration, Timestamp, tz::Offset};
use latido_programmer::{Mark, Origin, RecordedEpisode, Recording, Role, Verdict, Visit};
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
        let (logged, recorded) = (visit.diary.joined(), visit.episodes());
        let observations = [battery]
            .into_iter()
            .chain(Trigger::ALL.map(count))
            .chain(settings(visit))
            .chain(logged.iter().filter_map(|logged| episode(&logged.whole, &recorded)));
        let strip = |recording: &Recording| {
            let id = recording.id();
            let episodes: Vec<_> = recorded.iter().filter(|it| it.recording.id() == id).collect();
            let gravest = visit.diary.gravest_in(recording);
            strip(recording, gravest, &episodes, utc_offset_min(recording.start))
        };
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

fn episode(logged: &LoggedEpisode, recorded: &[RecordedEpisode]) -> Option<Observation> {
    let onset = Timestamp::from_millisecond(logged.onset_ms).ok()?;
    let length = SignedDuration::from_millis(logged.duration_ms.try_into().ok()?);
    let own = recorded.iter().find(|it| it.is_detection() && it.logged.as_ref() == Some(logged));
    let remarks = [
        (logged.mean_bpm > 0).then(|| format!("Mean rate {} bpm.", logged.mean_bpm)),
        (!logged.is_over).then(|| "It had not ended when last read.".into()),
        own.map(|it| format!("See recording {}.", it.recording.index)),
        own.filter(|it| !it.recording.clock_was_set).map(|_| CLOCK_UNSET.into()),
    ];
    let name = format!("{} episode: duration", kind(logged.kind));
    Some(Observation {
        period: Some(onset..onset.checked_add(length).ok()?),
        verdict: own.and_then(|it| it.opinion().verdict),
        note: remarks.into_iter().flatten().collect::<Vec<_>>().join(" "),
        ..Observation::quantity(name, length.as_secs_f64(), "s")
    })
}

const CLOCK_UNSET: &str = "The monitor's clock was not set.";

fn strip(
    recording: &Recording,
    gravest: Trigger,
    episodes: &[&RecordedEpisode],
    utc_offset_min: i16,
) -> records::Recording {
    let offset = Offset::from_seconds(i32::from(utc_offset_min) * 60).unwrap_or(Offset::UTC);
    let start = offset.to_datetime(recording.start);
    let lead = Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv);
    records::Recording {
        start: Some(Start { date: Some(start.date()), time: start.time() }),
        annotations: annotations(recording, episodes),
        provenance: Provenance {
            title: format!("Monitor recording {}: {}", recording.index, kind(gravest)),
            device: None,
            utc_offset_min: Some((offset.seconds() / 60) as i16),
        },
        ..records::Recording::new(vec![lead])
    }
}

fn point(t_s: f64, text: &str) -> Annotation {
    Annotation { t_s, text: text.into(), ..Annotation::default() }
}

/// Where an episode lies in its recording, and what the clinician made of it.
fn episode_notes(episode: &RecordedEpisode) -> Vec<Annotation> {
    let (recording, opinion) = (&episode.recording, episode.opinion());
    let at_s = match episode.role {
        Role::Further { .. } => episode.telling_s(),
        Role::Cause | Role::Continuation => recording.trigger_s,
    };
    let verdict = opinion.verdict.map(|verdict| match verdict {
        Verdict::Confirmed => point(at_s, "Confirmed by the clinician"),
        Verdict::Rejected => point(at_s, "Rejected by the clinician"),
    });
    let within = |t_s: f64| t_s.clamp(0.0, recording.duration_s());
    let span = episode.span_s();
    let span = span.map(|s| span_note(within(s.start), within(s.end), kind(episode.kind())));
    verdict.into_iter().chain(typed_note(at_s, &opinion.note)).chain(span).collect()
}

fn annotations(recording: &Recording, episodes: &[&RecordedEpisode]) -> Vec<Annotation> {
    let trigger = format!("Trigger: {}", kind(recording.trigger));
    let mut notes = vec![point(recording.trigger_s, &trigger)];
    notes.extend(episodes.iter().flat_map(|episode| episode_notes(episode)));
    notes.extend((!recording.clock_was_set).then(|| point(0.0, CLOCK_UNSET)));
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
