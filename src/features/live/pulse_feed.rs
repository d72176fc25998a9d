//! A rate and its intervals with no ECG, as a Heart Rate sensor gives them.

use std::rc::Rc;

use latido_live::{
    heart_rate::{Measurement, Recent},
    take::Format,
};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::{Destination, Recorder, now_ms, watch::Watch};

#[derive(Clone)]
pub struct PulseFeed {
    pub recent: ArcRwSignal<Recent>,
    pub watch: SendWrapper<Rc<Watch>>,
    pub recorder: Recorder,
    since_ms: f64,
}

impl PulseFeed {
    pub fn new(name: String, destination: Destination) -> Self {
        Self {
            recent: ArcRwSignal::default(),
            watch: SendWrapper::new(Watch::new()),
            recorder: Recorder::new(Format::intervals(name), destination),
            since_ms: now_ms(),
        }
    }

    pub fn push(&self, measurement: &Measurement) {
        let now_ms = now_ms();
        let follows_gap = self.recent.write().push(measurement, now_ms);
        self.recorder.push(follows_gap.into(), &measurement.rows((now_ms - self.since_ms) as i32));
        self.watch.hear(measurement.vitals, &measurement.beats_s());
    }
}
