//! One recording played through a fresh monitor, from its first sample to the visit.

use jiff::Timestamp;
use latido_firmware::monitor::trigger_of;
use latido_programmer::{Downloaded, Error, Origin, Visit};
use latido_protocol::monitor::{Patient, PatientChange, Program, Refusal, Settings, Trigger};
use latido_records::Channel;
use latido_signal::{detect::Event, generator::Config};
use serde::Serialize;

use crate::{Card, Heart, VirtualFlash, VirtualMonitor, at_once};

/// The detector reports a beat a little after its peak, so the last ones come after the file ends.
const REPORT_DELAY_MS: u64 = 1_000;

/// An arrhythmia from onset to end, in seconds from the recording's start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Episode {
    /// Which arrhythmia.
    pub kind: Trigger,
    /// Its onset.
    pub start_s: f64,
    /// Its end, or the recording's if it still held then.
    pub end_s: f64,
}

/// What the monitor made of a recording.
pub struct Trial {
    /// The beats that it sensed.
    pub beats_s: Vec<f64>,
    /// The episodes that it detected, whether or not their recordings were kept.
    pub episodes: Vec<Episode>,
    monitor: VirtualMonitor,
}

impl Trial {
    /// Plays `lead` as the heart of a monitor that is powered up at `start`, and lets a recording
    /// under way finish. Past the end of the file the signal is flat, and nothing counts.
    pub fn run(
        lead: &Channel,
        settings: Settings,
        patient: Option<Patient>,
        start: Timestamp,
    ) -> Result<Self, Error> {
        let flash = VirtualFlash::default();
        let boot =
            |heart| VirtualMonitor::boot(Card::new(1), flash.clone(), heart).map_err(Refusal::from);
        let program =
            Program { settings: Some(settings), patient: patient.map(PatientChange::Replace) };
        at_once(boot(Heart::new(Config::default(), 1))?.session().program(&program))?;

        let monitor = boot(Heart::only(lead.clone()))?;
        monitor.take_events();
        let mut session = monitor.session();
        let unix_ms = start.as_millisecond().saturating_add_unsigned(monitor.uptime_ms());
        at_once(session.set_clock(|| unix_ms))?;
        drop(session);
        let length_ms = (lead.duration_s() * 1000.0).round() as u64;
        monitor.advance((length_ms + REPORT_DELAY_MS).saturating_sub(monitor.uptime_ms()));
        let mut trial = Self { beats_s: Vec::new(), episodes: Vec::new(), monitor };
        for event in trial.monitor.take_events() {
            trial.note(event, length_ms);
        }
        trial.monitor.finish_recording();
        Ok(trial)
    }

    /// Connects, authenticates and downloads.
    pub fn visit(&self, origin: Origin) -> Result<Visit, Error> {
        let (mut session, mut downloaded) = (self.monitor.session(), Vec::<Downloaded>::new());
        at_once(session.download(&mut downloaded, |_| {}))?;
        let reading = at_once(session.interrogate())?;
        let read_at =
            Timestamp::from_millisecond(reading.status.clock_ms).or(Err(Error::Garbled))?;
        let recordings = downloaded.into_iter().map(Into::into).collect();
        Ok(Visit { recordings, ..Visit::first(origin, reading, read_at) })
    }

    fn note(&mut self, event: Event, length_ms: u64) {
        let seconds = |ms: u64| ms.min(length_ms) as f64 / 1000.0;
        match event {
            Event::Beat(beat) if beat.at_ms <= length_ms => self.beats_s.push(seconds(beat.at_ms)),
            Event::Beat(_) => {}
            Event::Started { kind, onset_ms } => {
                self.episodes.push(Episode {
                    kind: trigger_of(kind),
                    start_s: seconds(onset_ms),
                    end_s: seconds(length_ms),
                });
            }
            Event::Ended { end_ms, .. } => {
                if let Some(episode) = self.episodes.last_mut() {
                    episode.end_s = seconds(end_ms);
                }
            }
        }
    }
}
