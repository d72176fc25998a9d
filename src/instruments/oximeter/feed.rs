//! An oximeter's readings as they come: the newest, the last minutes, and the alarms on them.

use std::{collections::VecDeque, rc::Rc};

use latido_live::{Signal as Contact, Vitals};
use latido_oximetry::{Problem, Reading};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use crate::features::live::{Recorder, Watch};

pub const TREND_S: f64 = 600.0;
const LOW_SPO2_PERCENT: u8 = 90;
/// Motion may hide the numbers for this long before that is an alarm.
const PATIENCE_S: f64 = 30.0;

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
        let vitals = self.vitals(&self.readings.read_untracked());
        self.watch.read_value().hear(vitals, &[]);
    }

    fn vitals(self, readings: &VecDeque<Reading>) -> Vitals {
        let newest = readings.back().copied().unwrap_or(Reading::none(0.0, Problem::Searching));
        let is_blind = |reading: &&Reading| reading.spo2_percent.and(reading.pulse_bpm).is_err();
        let blind = || readings.iter().rev().take_while(is_blind);
        let blind_s = blind().count() as f64 * self.step_s;
        // Once the last beats have aged, a lost pulse looks like any other lack of one.
        let is_pulseless = newest.pulse_bpm.is_err()
            && blind().any(|reading| reading.pulse_bpm == Err(Problem::NoPulse));
        let signal = match newest.pulse_bpm.and(newest.spo2_percent) {
            Ok(_) => Contact::Good,
            Err(Problem::NoFinger | Problem::NoLight | Problem::ProbeFault) => Contact::NoContact,
            Err(_) if is_pulseless => Contact::Good,
            Err(Problem::LowPerfusion | Problem::OutOfRange) => Contact::NoContact,
            Err(_) if blind_s < PATIENCE_S => Contact::Noisy,
            Err(_) => Contact::NoContact,
        };
        Vitals {
            rate_bpm: newest.pulse_bpm.ok().map(|bpm| bpm.value.round() as u16),
            spo2_percent: newest.spo2_percent.ok().map(|spo2| spo2.value.round() as u8),
            signal,
            since_beat_ms: is_pulseless.then_some((1000.0 * blind_s) as u64),
        }
    }
}
