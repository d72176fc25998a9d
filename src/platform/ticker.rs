//! A tick twice a second, even in a hidden tab.

use std::rc::Rc;

use gloo_events::EventListener;
use gloo_timers::callback::Interval;
use web_sys::Worker;

/// Ticks until it is dropped.
pub struct Ticker {
    worker: Option<(Worker, EventListener)>,
    /// Stands in, should the worker not load.
    _fallback: Interval,
}

impl Ticker {
    pub fn new(on_tick: impl Fn() + 'static) -> Self {
        let on_tick = Rc::new(on_tick);
        let worker = Worker::new("./ticker.js").ok().map(|worker| {
            let on_tick = on_tick.clone();
            let listener = EventListener::new(&worker, "message", move |_| on_tick());
            (worker, listener)
        });
        Self { worker, _fallback: Interval::new(500, move || on_tick()) }
    }
}

impl Drop for Ticker {
    fn drop(&mut self) {
        self.worker.iter().for_each(|(worker, _)| worker.terminate());
    }
}
