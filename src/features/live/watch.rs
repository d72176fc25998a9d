//! Watches over one source's vitals: notices when they stop coming, and raises the alarms.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use latido_live::{Alarm, Alarms, Limits, Vitals};
use leptos::prelude::*;

use super::{now_ms, sound};
use crate::{platform::ticker::Ticker, session::watching};

/// Longer than the slowest source's pause between packets.
const STALE_MS: f64 = 3000.0;

const SOUND_EVERY_MS: f64 = 2500.0;

thread_local! {
    /// An alarm whose panel is not on the screen, and the link back to it.
    pub static UNSEEN: ArcRwSignal<Option<(Alarm, String)>> = ArcRwSignal::default();
}

pub struct Watch {
    pub vitals: ArcRwSignal<Vitals>,
    pub limits: ArcRwSignal<Limits>,
    /// With whether it is sounding.
    pub alarm: ArcRwSignal<Option<(Alarm, bool)>>,
    pub beeps: ArcRwSignal<bool>,
    alarms: RefCell<Alarms>,
    /// Where its panel was last shown. Until it has been, nobody has seen the limits.
    home: RefCell<Option<String>>,
    panels: Cell<u32>,
    heard_ms: Cell<f64>,
    sounded_ms: Cell<f64>,
    /// It starts with the first panel, since no alarm is raised before that.
    ticker: OnceCell<Ticker>,
}

impl Watch {
    pub fn new() -> Rc<Self> {
        Rc::new(Self {
            vitals: ArcRwSignal::default(),
            limits: ArcRwSignal::default(),
            alarm: ArcRwSignal::default(),
            beeps: ArcRwSignal::default(),
            alarms: RefCell::default(),
            home: RefCell::default(),
            panels: Cell::new(0),
            heard_ms: Cell::new(0.0),
            sounded_ms: Cell::new(0.0),
            ticker: OnceCell::new(),
        })
    }

    /// Takes the newest vitals, and beeps for beats that are so many seconds into their block.
    pub fn hear(&self, vitals: Vitals, beats_s: &[f64]) {
        self.heard_ms.set(now_ms());
        change(&self.vitals, vitals);
        if self.beeps.get_untracked() {
            beats_s.iter().copied().for_each(sound::beep);
        }

        self.check();
    }

    /// The link has dropped, so the last rate is no longer the heart's.
    pub fn lose(&self) {
        change(&self.vitals, Vitals::default());
        self.check();
    }

    /// The source was stopped on purpose, which is no cause for alarm.
    pub fn rest(&self) {
        self.alarms.take();
        self.lose();
    }

    pub fn silence(&self) {
        self.alarms.borrow_mut().silence(now_ms());
        self.check();
    }

    /// A panel has come onto the screen, or has left it.
    pub fn set_shown(self: &Rc<Self>, is_shown: bool) {
        self.panels.set(if is_shown { self.panels.get() + 1 } else { self.panels.get() - 1 });
        if is_shown {
            self.home.replace(location().hash().ok());
            let this = Rc::downgrade(self);
            self.ticker.get_or_init(|| {
                Ticker::new(move || _ = this.upgrade().inspect(|this| this.check()))
            });
        }
    }

    /// When the source last gave anything.
    pub fn heard_ms(&self) -> f64 {
        self.heard_ms.get()
    }

    pub fn is_shown(&self) -> bool {
        self.panels.get() > 0
    }

    fn check(&self) {
        let now_ms = now_ms();
        if (now_ms - self.heard_ms.get()).abs() > STALE_MS {
            change(&self.vitals, Vitals::default());
        }
        let Some(home) = &*self.home.borrow() else { return };
        let mut alarms = self.alarms.borrow_mut();
        let alarm = alarms.update(self.vitals.get_untracked(), self.limits.get_untracked(), now_ms);
        let is_sounding = alarms.is_sounding(now_ms);
        change(&self.alarm, alarm.map(|alarm| (alarm, is_sounding)));
        change(&watching().has_alarm, alarm.is_some());
        UNSEEN.with(|unseen| {
            change(unseen, alarm.filter(|_| !self.is_shown()).map(|alarm| (alarm, home.clone())))
        });
        if let Some(alarm) = alarm
            .filter(|_| is_sounding && (now_ms - self.sounded_ms.get()).abs() >= SOUND_EVERY_MS)
        {
            self.sounded_ms.set(now_ms);
            sound::alarm(alarm);
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        change(&watching().has_alarm, false);
        UNSEEN.with(|unseen| change(unseen, None));
    }
}

/// Sets a signal only if that changes it, since blocks come many times a second.
pub fn change<T: PartialEq + 'static>(signal: &ArcRwSignal<T>, value: T) {
    if *signal.read_untracked() != value {
        signal.set(value);
    }
}
