//! What is known of the connected recorder.

use latido_clinic::{Clinic, Patient};
use latido_programmer::{Origin, holter::Live};
use latido_protocol::holter::{Plan, Receipt, Refusal, State, Status, StudyId, StudyInfo, Wearer};
use leptos::prelude::*;

use crate::session::{BenchSlot, Link, Phase, use_bench_slot, use_link};

pub enum Command {
    Prepare(Plan),
    Start(Plan),
    Stop(u16),
    /// Fetches a study, or the rest of it, and opens it for review.
    Download(StudyId),
    Pause,
    Erase(Receipt),
    /// Reads a file that holds no ECG, and erases it.
    Discard(StudyId),
}

/// A download that has begun.
#[derive(Clone, Copy, PartialEq)]
pub struct Transfer {
    pub id: StudyId,
    pub bytes: usize,
    pub is_running: bool,
}

#[derive(Clone, Copy)]
pub struct Remote {
    pub link: Link,
    pub origin: Origin,
    pub clinic: StoredValue<Clinic>,
    /// `None` until it has been read.
    pub status: RwSignal<Option<Status>>,
    pub state: Memo<Option<State>>,
    /// Of the study under way, or else of the next.
    pub wearer: Memo<Option<Wearer>>,
    /// `None` until the card has been read, and while it cannot be.
    pub studies: RwSignal<Option<Vec<StudyInfo>>>,
    pub transfer: RwSignal<Option<Transfer>>,
    pub live: RwSignal<Live>,
    /// How many views show the live ECG.
    pub watchers: RwSignal<u8>,
    /// Why the last command was not carried out.
    pub failure: RwSignal<Option<String>>,
    /// A command is on its way, or being carried out.
    pub is_commanded: RwSignal<bool>,
    bench_slot: BenchSlot,
}

impl Remote {
    pub fn new(origin: Origin, clinic: Clinic) -> Self {
        let status = RwSignal::new(None::<Status>);
        Self {
            link: use_link(),
            origin,
            clinic: StoredValue::new(clinic),
            status,
            state: Memo::new(move |_| Some(status.read().as_ref()?.state)),
            wearer: Memo::new(move |_| status.read().as_ref()?.plan.wearer.clone()),
            studies: RwSignal::default(),
            transfer: RwSignal::default(),
            live: RwSignal::default(),
            watchers: RwSignal::default(),
            failure: RwSignal::default(),
            is_commanded: RwSignal::default(),
            bench_slot: use_bench_slot(),
        }
    }

    /// Takes one command at a time, so that a second tap does not repeat the first.
    pub fn send(self, command: Command) {
        if !self.is_commanded.get_untracked() {
            self.is_commanded.set(true);
            self.failure.set(None);
            self.link.send(command);
        }
    }

    /// The patient whom the recorder means by the short form that it holds.
    pub fn patient(self, wearer: &Wearer) -> Patient {
        self.clinic.read_value().patient_meant(self.origin, wearer.into())
    }

    /// Whether the recorder cannot take a command now. This is reactive.
    pub fn is_busy(self) -> bool {
        self.is_commanded.get() || *self.link.phase.read() != Phase::Ready
    }

    /// Why the card cannot be used. This is reactive.
    pub fn card_fault(self) -> Option<Refusal> {
        self.status.read().as_ref()?.room.err()
    }

    /// Whether the Bench runs too fast for a live trace to mean anything. This is reactive.
    pub fn is_hurried(self) -> bool {
        let bench = self.bench_slot.bench.read();
        self.origin != Origin::Device && bench.as_ref().is_some_and(|bench| bench.speed.get() > 10)
    }
}
