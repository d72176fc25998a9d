//! From the detector's events and the patient's requests to finished recordings.

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::monitor::{Counts, MarkerKind, Settings, Trigger};
use latido_signal::{
    detect::{Arrhythmia, Event},
    history::History,
};

use super::{
    markers::Markers,
    memory::Memory,
    recorder::Recorder,
    sensing::Sensing,
    triggers::{Episode, Triggers},
};
use crate::clock::Clock;

/// The trigger under which an arrhythmia is counted and recorded.
pub fn trigger_of(kind: Arrhythmia) -> Trigger {
    match kind {
        Arrhythmia::Brady => Trigger::Brady,
        Arrhythmia::Vt => Trigger::Vt,
        Arrhythmia::Fvt => Trigger::Fvt,
    }
}

#[derive(Default)]
pub(super) struct Episodes {
    markers: Markers,
    triggers: Triggers,
    recorder: Option<Recorder>,
}

impl Episodes {
    /// What started the recording that is under way.
    pub fn recording(&self) -> Option<Trigger> {
        self.recorder.as_ref().map(|recorder| recorder.trigger)
    }

    pub fn handle_event(&mut self, event: Event, counts: &mut Counts) {
        match event {
            Event::Beat(beat) => self.markers.push(beat.at_ms, MarkerKind::Beat),
            Event::Started { kind, onset_ms } => {
                let trigger = trigger_of(kind);
                counts.add(trigger);
                self.triggers.episode_started(Episode { trigger, onset_ms }, self.recording());
            }
            Event::Ended { onset_ms, end_ms, .. } => {
                self.triggers.episode_ended();
                if let Some(recorder) = &mut self.recorder {
                    recorder.episode_ended(onset_ms, end_ms);
                }
            }
        }
    }

    pub fn handle_request(&mut self, now_ms: u64, counts: &mut Counts) {
        counts.add(Trigger::Patient);
        self.markers.push(now_ms, MarkerKind::Request);
        self.triggers.request();
    }

    /// In safe mode a waiting request would be recorded on some later day, as if made then.
    pub fn drop_request(&mut self) {
        self.triggers = Triggers::default();
    }

    /// Moves the recording on by the sample that has just come. A failure of the flash ends it.
    pub fn record<F: NorFlash>(
        &mut self,
        now_ms: u64,
        sensing: &Sensing,
        clock: &Clock,
        memory: &mut Memory<F>,
    ) {
        let Some(recorder) = &mut self.recorder else { return };
        let copied = recorder.copy(&mut memory.flash, &sensing.history);
        if memory.note(copied).is_none() {
            self.recorder = None;
        } else if let Some(recorder) = self.recorder.take_if(|recorder| recorder.is_complete()) {
            let finished =
                recorder.finish(now_ms, clock, sensing.gain_level().index(), &self.markers, memory);
            memory.note(finished);
        }
    }

    pub fn start_if_due<F: NorFlash>(
        &mut self,
        settings: Settings,
        history: &History,
        memory: &mut Memory<F>,
    ) {
        if self.recorder.is_none()
            && let Some((trigger, onset_ms)) = self.triggers.take()
        {
            let draft = memory.draft();
            self.recorder = memory
                .note(draft)
                .map(|draft| Recorder::start(draft, trigger, onset_ms, settings, history));
        }
    }
}
