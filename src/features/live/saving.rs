//! Writes one recording to the records as it grows.
//!
//! Arrivals drive the writes and timers only finish them, since a hidden tab's timers are slow.

use std::{
    cell::{Cell, RefCell},
    rc::{Rc, Weak},
};

use gloo_events::EventListener;
use gloo_timers::callback::Timeout;
use jiff::SignedDuration;
use latido_clinic::{Clinic, Error as ClinicError, LiveId, LiveRecording, PatientRecord};
use latido_live::take::{Format, Kind, Writer};
use leptos::{prelude::*, task::spawn_local};

use super::{Destination, now_ms, watch::change};
use crate::{platform, session::backlog};

/// Each write waits for the disk, so they are spaced. A crash loses no more than this.
const WRITE_EVERY_MS: u32 = 250;
const RETRY_EVERY_MS: u32 = 2000;

thread_local! {
    static ALL: RefCell<Vec<Weak<Saving>>> = const { RefCell::new(Vec::new()) };

}

/// What is known to be on the disk.
#[derive(Clone, Default)]
pub struct Saved {
    pub recording: Option<LiveRecording>,
    /// It has ended, and all of it is stored.
    pub is_whole: bool,
    /// Why it ended by itself.
    pub ending: Option<String>,
}

pub struct Saving {
    clinic: Clinic,
    /// A new patient is stored with the first piece.
    record: PatientRecord,
    id: LiveId,
    saved: ArcRwSignal<Saved>,
    /// `None` until the first frame, which dates the recording.
    writer: RefCell<Option<Writer>>,
    is_finished: Cell<bool>,
    writes_under_way: Cell<u32>,
    last_write_ms: Cell<f64>,
    timer: Cell<Option<Timeout>>,
    _on_leaving: [EventListener; 2],
}

/// Whether more may yet be written to this recording.
pub fn is_under_way(id: &LiveId) -> bool {
    let is_it =
        |saving: Rc<Saving>| saving.id == *id && (!saving.is_finished.get() || saving.is_busy());
    ALL.with_borrow(|all| all.iter().filter_map(Weak::upgrade).any(is_it))
}

impl Saving {
    pub fn new(
        destination: &Destination,
        record: PatientRecord,
        id: LiveId,
        saved: ArcRwSignal<Saved>,
    ) -> Rc<Self> {
        Rc::new_cyclic(|this: &Weak<Self>| {
            ALL.with_borrow_mut(|all| {
                all.retain(|other| other.strong_count() > 0);
                all.push(this.clone());
            });
            let _on_leaving = ["beforeunload", "pagehide"].map(|kind| {
                let this = this.clone();
                EventListener::new(&window(), kind, move |_| {
                    drop(this.upgrade().inspect(Self::write))
                })
            });
            Self {
                clinic: destination.clinic.clone(),
                record,
                id,
                saved,
                writer: RefCell::default(),
                is_finished: Cell::new(false),
                writes_under_way: Cell::new(0),
                last_write_ms: Cell::new(0.0),
                timer: Cell::default(),
                _on_leaving,
            }
        })
    }

    /// False if the recording can hold no more.
    pub fn push(self: &Rc<Self>, format: &Format, missing: u64, samples: &[i32]) -> bool {
        let pushed = {
            let mut writer = self.writer.borrow_mut();
            let writer = writer
                .get_or_insert_with(|| Writer::new(format.clone(), start_of(format, samples)));
            writer.set_rate_hz(format.rate_hz);
            writer.push(missing, samples)
        };
        self.write_when_due();
        pushed.map_err(|error| self.saved.write().ending = Some(error.to_string())).is_ok()
    }

    pub fn finish(self: &Rc<Self>) {
        if !self.is_finished.replace(true) {
            self.saved.write().is_whole = !self.is_busy();
        }
        self.write();
    }

    /// Whether a write is under way, or one is still needed.
    pub fn is_busy(&self) -> bool {
        self.writes_under_way.get() > 0 || self.is_behind()
    }

    fn is_behind(&self) -> bool {
        self.writer.borrow().as_ref().is_some_and(Writer::is_behind)
    }

    fn write_when_due(self: &Rc<Self>) {
        if self.writes_under_way.get() > 0 || !self.is_behind() {
            return;
        }
        let every_ms =
            if backlog().read_untracked().is_some() { RETRY_EVERY_MS } else { WRITE_EVERY_MS };
        match every_ms.checked_sub((now_ms() - self.last_write_ms.get()).abs() as u32) {
            None | Some(0) => self.write(),
            Some(wait_ms) => {
                let this = Rc::downgrade(self);
                self.timer.set(Some(Timeout::new(wait_ms, move || {
                    drop(this.upgrade().inspect(Self::write))
                })));
            }
        }
    }

    /// The store carries out writes in order, so this need not wait for one that is under way.
    fn write(self: &Rc<Self>) {
        let Some(batch) = self.writer.borrow().as_ref().and_then(Writer::batch) else { return };
        self.last_write_ms.set(now_ms());
        self.writes_under_way.update(|writes| writes + 1);
        let this = self.clone();
        spawn_local(async move {
            let written = this.clinic.save_live(&this.record, &this.id, batch).await;
            this.writes_under_way.update(|writes| writes - 1);
            this.note(written);
            this.write_when_due();
        });
    }

    fn note(&self, written: Result<LiveRecording, ClinicError>) {
        let mut saved = self.saved.write();
        let failure = written.as_ref().err().cloned();
        if let Ok(recording) = written {
            self.writer.borrow_mut().iter_mut().for_each(|writer| writer.confirm(&recording.head));
            saved.recording = Some(recording);
        }
        saved.is_whole = self.is_finished.get() && !self.is_busy();
        change(&backlog(), failure.filter(|_| self.is_behind()));
    }
}

impl Drop for Saving {
    fn drop(&mut self) {
        change(&backlog(), None);
    }
}

/// The local time of the first of `samples`, which have only just arrived.
fn start_of(format: &Format, samples: &[i32]) -> jiff::civil::DateTime {
    let frames = if format.kind == Kind::Intervals {
        0
    } else {
        samples.len() / format.channels.len().max(1)
    };
    let age = SignedDuration::from_millis((1000.0 * frames as f64 / format.rate_hz) as i64);
    platform::local(platform::now()).saturating_sub(age)
}
