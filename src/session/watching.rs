//! What goes on behind whichever page shows: a live recording, its backlog, and an alarm.

use latido_clinic::Error as ClinicError;
use leptos::prelude::*;

thread_local! {
    static WATCHING: Watching = Watching::default();
}

#[derive(Clone, Default)]
pub struct Watching {
    /// Why the newest part of a live recording is in memory alone, while it is.
    pub backlog: ArcRwSignal<Option<ClinicError>>,
    /// Whether an alarm holds, silenced or not.
    pub has_alarm: ArcRwSignal<bool>,
    recordings: ArcRwSignal<u32>,
}

/// This is no context, since samples arrive outside any component.
pub fn watching() -> Watching {
    WATCHING.with(Clone::clone)
}

/// Short for [`Watching::backlog`].
pub fn backlog() -> ArcRwSignal<Option<ClinicError>> {
    watching().backlog
}

impl Watching {
    /// This is reactive.
    pub fn is_recording(&self) -> bool {
        self.recordings.get() > 0
    }
}

/// While one exists, the banner shows that a recording runs, and nothing ends the visit unasked.
pub struct RunningRecording(());

impl RunningRecording {
    pub fn begin() -> Self {
        watching().recordings.update(|count| *count += 1);
        Self(())
    }
}

impl Drop for RunningRecording {
    fn drop(&mut self) {
        watching().recordings.update(|count| *count -= 1);
    }
}
