//! An oximeter's readings as they come: the newest, the last minutes, and the alarms on them.

use std::{collections::VecDeque, rc::Rc};

use latido_live::{Signal as Contact, Vitals};
use latido_oximetry::{Problem, Reading};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use crate::features::live::{Recorder, Watch};

pub const TREND_S: f64 = 600.0;
const LOW_SPO2_PERCENT: u8 = 90;

#[derive(Clone, Copy)]
pub struct Feed {
    /// Oldest first, `step_s` apart.
    pub readings: RwSignal<VecDeque<Reading>>,
    pub step_s: f64,
    /// The newest reading, for as long as the oximeter keeps sending.
    pub shown: Memo<Reading>,
    pub watch: StoredValue<SendWrapper<Rc<Watch>>>,
    pub recorder: StoredValue<Recorder>,
}

impl Feed {
    pub fn new(step_s: f64, recorder: Recorder) -> Self {
        let (watch, readings) = (Watch::new(), RwSignal::new(VecDeque::<Reading>::new()));
        watch.limits.write().low_spo2_percent = Some(LOW_SPO2_PERCENT);
        let vitals = watch.vitals.clone();
        let shown = Memo::new(move |_| match readings.read().back() {
            None => Reading::none(0.0, Problem::Searching),
            Some(_) if vitals.read().signal == Contact::Absent => Reading::none(0.0, Problem::Gap),
            Some(&newest) => newest,
        });
        let (watch, recorder) =
            (StoredValue::new(SendWrapper::new(watch)), StoredValue::new(recorder));
        Self { readings, step_s, shown, watch, recorder }
    }

    /// Call whenever anything arrives, with the readings that it completed.
    pub fn hear(self, new: Vec<Reading>) {
        if !new.is_empty() {
            self.readings.update(|readings| {
                readings.extend(new);
                readings.drain(..readings.len().saturating_sub((TREND_S / self.step_s) as usize));
            });
        }
        let vitals = Vitals::of_oximeter(&self.readings.read_untracked(), self.step_s);
        self.watch.read_value().hear(vitals, &[]);
    }
}
