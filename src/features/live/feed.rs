//! One lead of live ECG, whatever device it comes from.

use std::{cell::RefCell, rc::Rc};

use jiff::Timestamp;
use latido_charts::{Beat, Colour, EcgData, Traces, Track};
use latido_clinic::{Patient, PatientRecord};
use latido_live::{
    Reader, Timeline,
    take::{Format, MISSING},
};
use latido_programmer::LiveSamples;
use latido_signal::{detect::BeatKind, notch::Mains};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::{Destination, Recorder, now_ms, watch::Watch};
use crate::platform;

/// The mains belong to the building, so the choice of notch outlasts the visit.
const MAINS_KEY: &str = "latido-mains-hz";

pub struct Source {
    /// The device, in words.
    pub name: String,
    pub lead: &'static str,
    pub rate_hz: f64,
}

/// Takes a source's samples. Its alarms and any recording end when the last clone is dropped.
#[derive(Clone)]
pub struct Feed(pub(super) SendWrapper<Rc<Parts>>);

pub(super) struct Parts {
    pub source: Source,
    pub traces: ArcRwSignal<Traces>,
    pub mains: ArcRwSignal<Option<Mains>>,
    pub watch: Rc<Watch>,
    pub recorder: Recorder,
    timeline: RefCell<Timeline>,
    reader: RefCell<Reader>,
}

impl Feed {
    pub fn new(source: Source, destination: Destination) -> Self {
        let Source { name, lead, rate_hz } = &source;
        let feed = Self(SendWrapper::new(Rc::new(Parts {
            traces: ArcRwSignal::new(Traces::new(*rate_hz, [Track::ecg(*lead)])),
            mains: ArcRwSignal::default(),
            watch: Watch::new(),
            recorder: Recorder::new(Format::ecg(name.clone(), lead, *rate_hz), destination),
            timeline: RefCell::new(Timeline::new(*rate_hz)),
            reader: RefCell::new(Reader::new(*rate_hz)),
            source,
        })));
        let kept =
            local_storage().and_then(|storage| storage.get_item(MAINS_KEY).ok()??.parse().ok());
        feed.tune([Mains::Hz50, Mains::Hz60].into_iter().find(|mains| Some(mains.hz()) == kept));
        feed
    }

    /// Takes samples that start with the device's number `first`. NaN stands for no contact.
    pub fn push(&self, first: u64, microvolts: &[f32]) {
        let missing = self.0.timeline.borrow_mut().place_counted(first, microvolts.len(), now_ms());
        self.take(missing, microvolts);
    }

    /// Takes samples whose last was taken at `last_ns` by the device's clock.
    pub(super) fn push_stamped(&self, last_ns: u64, microvolts: &[f32]) {
        let missing =
            self.0.timeline.borrow_mut().place_stamped(last_ns, microvolts.len(), now_ms());
        self.take(missing, microvolts);
    }

    pub fn set_linked(&self, is_linked: bool) {
        if !is_linked {
            self.0.timeline.borrow_mut().interrupt();
            self.0.watch.lose();
        }
    }

    /// Whose signal this is, where that is known.
    pub fn patient(&self) -> Signal<Option<Patient>> {
        self.0.recorder.patient()
    }

    /// Whether it is on the screen or being recorded: for a source that streams only then.
    pub fn is_wanted(&self) -> bool {
        self.0.watch.is_shown() || self.0.recorder.is_recording()
    }

    /// The source has been stopped on purpose, so its silence raises no alarm.
    pub fn rest(&self) {
        self.0.watch.rest();
    }

    /// Takes a monitor's blocks.
    pub fn taker(&self) -> impl FnMut(LiveSamples) + use<> {
        let feed = self.clone();
        move |LiveSamples { first, microvolts, is_start }| {
            feed.set_linked(!is_start);
            feed.push(first.into(), &microvolts);
        }
    }

    /// Takes corrected details of the patient whose device this is.
    pub fn correct_patient(&self, record: &PatientRecord) {
        self.0.recorder.0.record.maybe_update(|known| {
            let stale = known.as_mut().filter(|known| {
                record.members().any(|id| *id == known.id) && known.patient != record.patient
            });
            stale.map(|known| known.patient.clone_from(&record.patient)).is_some()
        });
    }

    /// The last minute, dated by the arrival of its end. The sensor may have been on someone else
    /// before a recording named the patient, so that part is blank.
    pub(super) fn snapshot(&self) -> EcgData {
        let data = self.0.traces.read_untracked().snapshot(self.0.recorder.frames_of_patient());
        let start_ms = self.0.watch.heard_ms() - 1000.0 * data.duration_s();
        data.with_start(platform::local(
            Timestamp::from_millisecond(start_ms as i64).unwrap_or_default(),
        ))
    }

    pub(super) fn choose_mains(&self, mains: Option<Mains>) {
        local_storage()
            .map(|storage| storage.set_item(MAINS_KEY, &mains.map_or(0, Mains::hz).to_string()));
        self.tune(mains);
    }

    fn tune(&self, mains: Option<Mains>) {
        self.0.reader.borrow_mut().set_mains(mains);
        self.0.mains.set(mains);
    }

    fn take(&self, missing: u64, microvolts: &[f32]) {
        let Parts { traces, watch, recorder, .. } = &**self.0;
        let rate_hz = self.0.timeline.borrow().rate_hz();
        let whole = |&uv: &f32| if uv.is_finite() { uv.round() as i32 } else { MISSING };
        recorder.set_rate_hz(rate_hz);
        recorder.push(missing, &microvolts.iter().map(whole).collect::<Vec<_>>());

        let mut reader = self.0.reader.borrow_mut();
        reader.set_true_rate_hz(rate_hz);
        let read = reader.read(missing, microvolts);
        traces.update(|traces| {
            traces.set_true_rate_hz(rate_hz);
            traces.skip(missing);
            read.millivolts.iter().for_each(|&mv| traces.push(&[mv]));
            read.beats.iter().for_each(|&(t_s, kind)| traces.mark(marker(t_s, kind)));
        });
        watch.hear(reader.vitals(), &read.qrs_s);
    }
}

fn marker(t_s: f64, kind: BeatKind) -> Beat {
    match kind {
        BeatKind::Ventricular => Beat::at(t_s).labelled("V").coloured(Colour::token("--kind-vt")),
        BeatKind::Fibrillation => Beat::at(t_s).labelled("F").coloured(Colour::token("--kind-fvt")),
        BeatKind::Normal | BeatKind::Premature => Beat::at(t_s),
    }
}

fn local_storage() -> Option<web_sys::Storage> {
    window().local_storage().ok()?
}
