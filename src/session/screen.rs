//! The one thing that is open, and the ways to leave it without losing work.

use latido_clinic::PatientRecord;
use latido_programmer::Origin;
use leptos::{ev, prelude::*};

use super::{
    account::{Account, use_account},
    bench::{BenchSlot, use_bench_slot},
    link::{Link, use_link},
    route,
    watching::{backlog, watching},
    workspace::{Unsaved, Workspace},
};
use crate::{
    platform::{
        self, idle,
        router::{Page, Router, use_router},
        session_storage,
    },
    ui::{Errors, use_errors},
};

pub const IDLE_MINUTES: u32 = 10;
/// Names the open demo's instrument in the tab's session storage, so that a reload brings it back.
pub const DEMO_FLAG: &str = "latido-demo";

/// What is on the screen. Pages are built anew whenever it is set.
#[derive(Clone)]
pub enum Open {
    Nothing,
    /// A patient's timeline.
    Patient(Box<PatientRecord>),
    /// A connected instrument or sensor.
    Device(Workspace),
    /// A file, or something from the records.
    Recording(Workspace),
    /// A recording that has outlasted a lock, and stays hidden until someone signs in.
    AwaitingSignIn(Workspace),
}

#[derive(Clone, Copy)]
pub struct Screen {
    open: RwSignal<Open>,
    account: Account,
    bench_slot: BenchSlot,
    errors: Errors,
    link: Link,
    router: Router,
    closers: StoredValue<Vec<Callback<()>>>,
    root: StoredValue<Owner>,
}

pub fn use_screen() -> Screen {
    expect_context()
}

impl Screen {
    pub fn new() -> Self {
        let screen = Self {
            open: RwSignal::new(Open::Nothing),
            account: use_account(),
            bench_slot: use_bench_slot(),
            errors: use_errors(),
            link: use_link(),
            router: use_router(),
            closers: StoredValue::default(),
            root: StoredValue::new(Owner::new()),
        };
        Effect::new(move || {
            if let (Some(_), Open::AwaitingSignIn(kept)) =
                (screen.account.id(), screen.open.get_untracked())
            {
                screen.open.set(Open::Recording(kept));
            }
        });
        screen.guard_leaving();
        screen
    }

    /// This is reactive.
    pub fn open(self) -> Open {
        self.open.get()
    }

    /// The device or recording that shows. This is reactive.
    pub fn workspace(self) -> Option<Workspace> {
        match self.open() {
            Open::Device(workspace) | Open::Recording(workspace) => Some(workspace),
            Open::Nothing | Open::Patient(_) | Open::AwaitingSignIn(_) => None,
        }
    }

    /// Whether anything is open, or a device is being connected. This is reactive.
    pub fn is_in_visit(self) -> bool {
        !matches!(*self.open.read(), Open::Nothing) || !self.link.is_idle()
    }

    /// Whether a device is being connected, and has nothing to show yet. This is reactive.
    pub fn is_pairing(self) -> bool {
        matches!(*self.open.read(), Open::Nothing) && !self.link.is_idle()
    }

    /// An owner for the signals and tasks of one workspace. It gives the app's contexts.
    pub fn new_owner(self) -> Owner {
        self.root.read_value().child()
    }

    /// Shows a patient's timeline, if what is open may be closed.
    pub fn show_patient(self, record: PatientRecord) {
        if self.may_close() {
            self.close();
            self.open.set(Open::Patient(Box::new(record)));
            self.router.go(route::TIMELINE);
        }
    }

    /// Shows the open patient's page anew, after a change to their record.
    pub fn refresh_patient(self, record: PatientRecord) {
        if matches!(&*self.open.read_untracked(), Open::Patient(open) if open.id == record.id) {
            self.open.set(Open::Patient(Box::new(record)));
        }
    }

    /// Closes what is open, without asking, and shows the recording that `build` makes.
    pub fn show_recording(self, build: impl FnOnce() -> Workspace) {
        self.close();
        self.open.set(Open::Recording(self.new_owner().with(|| untrack(build))));
    }

    /// Shows the connected device, at its first tab unless the address names another.
    pub fn show_device(self, workspace: Workspace) {
        if untrack(|| workspace.page_at(self.router)).is_none() {
            workspace.tabs.first().inspect(|tab| self.router.go(tab.page));
        }
        self.open.set(Open::Device(workspace));
    }

    /// Keeps the link but shows no patient, for while it is unclear whose device is connected.
    pub fn hide_device(self) {
        self.open.set(Open::Nothing);
    }

    /// Has `closer` run at every [`Self::close`].
    pub fn on_close(self, closer: impl Fn() + Send + Sync + 'static) {
        self.closers.write_value().push(Callback::new(move |()| closer()));
    }

    /// Ends the visit without asking: disconnects, and takes the patient off the screen.
    pub fn close(self) {
        self.link.stop();
        self.open.set(Open::Nothing);
        self.closers.get_value().iter().for_each(|closer| closer.run(()));
        self.errors.dismiss();
        if self.bench_slot.bench.get_untracked().is_some_and(|it| it.origin == Origin::Demo) {
            self.bench_slot.clear();
        }
        session_storage().map(|storage| storage.remove_item(DEMO_FLAG));
    }

    /// Ends the visit and goes to `page`, if what is open may be closed.
    pub fn leave_for(self, page: Page) {
        if self.may_close() {
            self.close();
            self.router.go(page);
        }
    }

    /// Whether closing loses nothing, or the user agrees to the loss.
    pub fn may_close(self) -> bool {
        self.question_before_closing().is_none_or(platform::confirm)
    }

    /// Whether the open recording has unsaved work, and a page to save it on. This is reactive.
    pub fn has_work_to_save(self) -> bool {
        self.unsaved().is_some_and(|(workspace, unsaved)| {
            unsaved != Unsaved::DemoEdits
                && workspace.tabs.iter().any(|tab| tab.page == route::SAVE)
        })
    }

    pub fn lock_if_agreed(self) {
        // A recording's unsaved work outlasts the lock, but nothing of a device does.
        let is_device = matches!(*self.open.read_untracked(), Open::Device(_));
        if !is_device && !has_backlog() || self.may_close() {
            self.lock(None);
        }
    }

    /// Forgets the key and all that it opened. `why` is shown if the user did not ask for this.
    pub fn lock(self, why: Option<String>) {
        let why = why.map(|why| why + self.lost_by_locking());
        // What is not in the records exists nowhere else, and is still a patient's.
        let kept = match untrack(|| (self.open(), self.unsaved())) {
            (Open::Device(_), _) | (_, None | Some((_, Unsaved::DemoEdits))) => Open::Nothing,
            (_, Some((workspace, _))) => Open::AwaitingSignIn(workspace),
        };
        self.close();
        self.open.set(kept);
        self.bench_slot.clear();
        self.account.sign_out(why);
        self.router.go(route::SIGN_IN);
    }

    /// Locks when nobody is there, and has the browser ask before the tab loses anything.
    fn guard_leaving(self) {
        let is_at_work =
            move || self.link.is_busy() || has_backlog() || self.account.is_in_long_write();
        idle::watch(IDLE_MINUTES, is_at_work, move || {
            if self.account.clinic().is_some() {
                self.lock(Some(format!("Latido locked after {IDLE_MINUTES} minutes without use.")));
            }
        });
        window_event_listener(ev::beforeunload, move |event| {
            if self.question_before_closing().is_some() || self.account.has_unsaved_changes() {
                event.prevent_default();
            }
        });
    }

    fn unsaved(self) -> Option<(Workspace, Unsaved)> {
        let (Open::Device(open) | Open::Recording(open) | Open::AwaitingSignIn(open)) = self.open()
        else {
            return None;
        };
        open.content.unsaved().map(|unsaved| (open, unsaved))
    }

    fn lost_by_locking(self) -> &'static str {
        match untrack(|| self.unsaved()) {
            _ if has_backlog() => " The newest part of the recording could not be saved.",
            Some((_, Unsaved::Unprogrammed)) => " Your changes had not been programmed.",
            Some((_, Unsaved::Readings)) => " The readings on the checklist were not saved.",
            _ => "",
        }
    }

    fn question_before_closing(self) -> Option<&'static str> {
        if has_backlog() {
            return Some("The newest part of the recording is not saved yet. Discard it?");
        }
        if untrack(|| watching().is_recording()) {
            return Some(
                "A recording is running. Stop it, and its alarms? What it holds is saved.",
            );
        }
        Some(match untrack(|| self.unsaved())?.1 {
            Unsaved::OnlyCopy => "The open recording is saved nowhere. Discard it?",
            Unsaved::Edits => "Your edits to the open recording are not saved. Discard them?",
            Unsaved::DemoEdits => "The demo keeps nothing. Discard your edits?",
            Unsaved::Unprogrammed => "Your changes have not been programmed. Discard them?",
            Unsaved::Readings => "The readings on the checklist are not saved. Discard them?",
        })
    }
}

fn has_backlog() -> bool {
    backlog().read_untracked().is_some()
}
