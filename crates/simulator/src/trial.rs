//! One recording played through a fresh monitor, from its first sample to the visit.

use jiff::Timestamp;
use latido_firmware::monitor::trigger_of;
use latido_programmer::{Downloaded, Error, Origin, Visit};
use latido_protocol::monitor::{Patient, PatientChange, Program, Refusal, Settings, Trigger};
use latido_records::Channel;
use latido_signal::{
    detect::{Event, LAG_MS, Quality},
    generator::Config,
};
use serde::Serialize;

use crate::{Card, Heart, VirtualFlash, VirtualMonitor, at_once};

/// The detector reports a beat some time after it, so the last ones come after the file ends.
const REPORT_DELAY_MS: u64 = LAG_MS + 100;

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

/// A stretch in which the signal could not be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct PoorSignal {
    /// Whether contact was lost. If not, it was noise.
    pub contact_lost: bool,
    /// When the monitor noticed.
    pub start_s: f64,
    /// When that changed.
    pub end_s: f64,
}

/// What the monitor made of a recording.
pub struct Trial {
    /// The beats that it sensed.
    pub beats_s: Vec<f64>,
    /// The episodes that it detected, by onset, whether or not their recordings were kept.
    pub episodes: Vec<Episode>,
    /// Noise and lost contact, in order.
    pub poor_signal: Vec<PoorSignal>,
    monitor: VirtualMonitor,
}

impl Trial {
    /// Plays `lead` as the heart of a monitor that is powered up at `start`. Past the end of the
    /// file the electrodes have no contact, and nothing counts.
    pub fn run(
        lead: &Channel,
        settings: Settings,
        patient: Option<Patient>,
        start: Timestamp,
    ) -> Result<Self, Error> {
        Self::of(Heart::only(lead.clone()), lead.duration_s(), settings, patient, start)
    }

    pub(crate) fn of(
        heart: Heart,
        duration_s: f64,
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

        let monitor = boot(heart)?;
        monitor.take_events();
        let mut session = monitor.session();
        let unix_ms = start.as_millisecond().saturating_add_unsigned(monitor.uptime_ms());
        at_once(session.set_clock(|| unix_ms, 0))?;
        drop(session);
        let length_ms = (duration_s * 1000.0).round() as u64;
        monitor.advance((length_ms + REPORT_DELAY_MS).saturating_sub(monitor.uptime_ms()));
        let mut trial =
            Self { beats_s: Vec::new(), episodes: Vec::new(), poor_signal: Vec::new(), monitor };
        for event in trial.monitor.take_events() {
            trial.note(event, length_ms);
        }
        trial.episodes.sort_by(|a, b| a.start_s.total_cmp(&b.start_s));
        Ok(trial)
    }

    /// Lets a recording under way finish; then connects, authenticates and downloads.
    pub fn visit(&self, origin: Origin) -> Result<Visit, Error> {
        self.monitor.finish_recording();
        let (mut session, mut downloaded) = (self.monitor.session(), Vec::<Downloaded>::new());
        at_once(session.download(&mut downloaded, |_| {}))?;
        let diary = at_once(session.read_diary())?;
        let reading = at_once(session.interrogate())?;
        let read_at =
            Timestamp::from_millisecond(reading.status.clock_ms).or(Err(Error::Garbled))?;
        let recordings = downloaded.into_iter().map(Into::into).collect();
        Ok(Visit { recordings, diary, ..Visit::first(origin, reading, read_at) })
    }

    fn note(&mut self, event: Event, length_ms: u64) {
        let seconds = |ms: u64| ms.min(length_ms) as f64 / 1000.0;
        let end_s = seconds(length_ms);
        match event {
            Event::Beat(beat) if beat.at_ms <= length_ms => self.beats_s.push(seconds(beat.at_ms)),
            Event::Started(episode) => {
                let (kind, start_s) = (trigger_of(episode.kind), seconds(episode.onset_ms));
                self.episodes.push(Episode { kind, start_s, end_s });
            }
            Event::Ended(episode) => {
                let kind = trigger_of(episode.kind);
                if let Some(open) = self.episodes.iter_mut().rfind(|open| open.kind == kind) {
                    open.end_s = seconds(episode.end_ms);
                }
            }
            // The contact that is lost as the file ends is no part of it.
            Event::Quality { quality, at_ms } if at_ms + 100 < length_ms => {
                let start_s = seconds(at_ms);
                if let Some(last) = self.poor_signal.last_mut() {
                    last.end_s = last.end_s.min(start_s);
                }
                if quality != Quality::Good {
                    let contact_lost = quality == Quality::ContactLost;
                    self.poor_signal.push(PoorSignal { contact_lost, start_s, end_s });
                }
            }
            _ => {}
        }
    }
}
