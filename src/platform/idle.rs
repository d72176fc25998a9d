//! Notices that nobody is at the computer.

use std::{cell::Cell, rc::Rc};

use gloo_events::EventListener;
use gloo_timers::callback::Interval;
use js_sys::Date;
use leptos::prelude::window;

const CHECK_EVERY_MS: u32 = 5_000;

thread_local! {
    static LIMIT_MS: Cell<f64> = const { Cell::new(f64::INFINITY) };
    static LAST_INPUT_MS: Cell<f64> = const { Cell::new(0.0) };
}

fn is_idle() -> bool {
    Date::now() - LAST_INPUT_MS.get() >= LIMIT_MS.get()
}

/// Counts as input, unless it is too late: a patient who is being watched must not lose their
/// alarms to the lock.
pub fn postpone() {
    if !is_idle() {
        LAST_INPUT_MS.set(Date::now());
    }
}

/// Counts as input for as long as it is kept and the computer is awake.
pub fn hold() -> Interval {
    Interval::new(CHECK_EVERY_MS, postpone)
}

/// Calls `on_idle` every few seconds once there has been neither input nor work for `minutes`.
///
/// It goes by the wall clock, since timers stop while a computer sleeps.
pub fn watch(minutes: u32, is_at_work: impl Fn() -> bool + 'static, on_idle: impl Fn() + 'static) {
    LIMIT_MS.set(f64::from(minutes) * 60_000.0);
    LAST_INPUT_MS.set(Date::now());
    let check = Rc::new(move || {
        if is_at_work() {
            postpone();
        } else if is_idle() {
            on_idle();
        }
    });
    for input in ["pointerdown", "pointermove", "keydown", "wheel", "input"] {
        let check = check.clone();
        let on_input = move |_: &_| {
            // The touch that wakes the computer must not count as having been there all along.
            check();
            LAST_INPUT_MS.set(Date::now());
        };
        EventListener::new(&window(), input, on_input).forget();
    }
    Interval::new(CHECK_EVERY_MS, move || check()).forget();
}
