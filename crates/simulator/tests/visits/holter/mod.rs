//! The Holter recorder's firmware, from the electrodes to the file that a computer reads.

mod card;
mod link;
mod recording;
mod resuming;

use latido_programmer::holter::Session;
use latido_protocol::{
    Date,
    holter::{Outcome, Plan, State, Wearer},
};
use latido_records::{MemoryFiles, Recording};
use latido_signal::generator::Config;
use latido_simulator::{
    Card, Heart, VirtualTransport, at_once,
    card::VirtualCard,
    holter::{PRESS_MS, VirtualHolter},
};

/// 21 December 2026, 14:05:09 UTC.
const NOW_MS: i64 = 1_797_861_909_000;

struct Rig {
    holter: VirtualHolter,
    card: VirtualCard,
}

impl Rig {
    fn new() -> Self {
        Self::with(VirtualCard::formatted())
    }

    fn with(card: VirtualCard) -> Self {
        let heart = Heart::new(Config { noise_mv: 0.02, ..Config::default() }, 1);
        Self { holter: VirtualHolter::switch_on(Card::new(1), card.clone(), heart), card }
    }

    fn session(&self) -> Session<VirtualTransport> {
        self.holter.line().into()
    }

    /// Starts a study over the link, as a programmer three hours behind UTC would.
    fn start(&self, name: &str, duration_min: u16) {
        let mut session = self.session();
        at_once(session.set_clock(|| NOW_MS, -180)).unwrap();
        at_once(session.start(&plan(name, duration_min))).unwrap();
    }

    /// Presses the button, and waits until it is up again.
    fn press_for(&self, duration_ms: u64) {
        self.holter.model(|model, now_ms| model.press(now_ms, duration_ms));
        self.holter.advance(duration_ms + 1);
    }

    fn press(&self) {
        self.press_for(PRESS_MS);
    }

    fn power_cycle(&self, button_held: bool) {
        self.holter.model(|model, now_ms| model.power_up(now_ms, button_held));
    }

    fn state(&self) -> State {
        self.holter.model(|model, _| model.state()).unwrap()
    }

    fn outcome(&self) -> Option<Outcome> {
        if let State::Ended(_, outcome) = self.state() { Some(outcome) } else { None }
    }

    /// How many milliseconds each blink lasts, of those that end in the next `duration_ms`.
    fn blinks_ms(&self, duration_ms: u64) -> Vec<u64> {
        let (mut blinks, mut on_ms) = (Vec::new(), 0);
        for _ in 0..duration_ms {
            self.holter.advance(1);
            match self.holter.model(|model, _| model.light().0) {
                true => on_ms += 1,
                false => blinks.extend(Some(std::mem::take(&mut on_ms)).filter(|&ms| ms > 0)),
            }
        }
        blinks
    }

    /// The newest study on the card.
    fn recording(&self) -> Recording {
        open(self.card.files().pop().unwrap().1)
    }
}

fn plan(name: &str, duration_min: u16) -> Plan {
    let (id, name) = (name[..1].try_into().unwrap(), name.try_into().unwrap());
    Plan { wearer: Some(Wearer { id, name, birth_date: Date::new(1950, 3, 4).ok() }), duration_min }
}

fn open(bytes: Vec<u8>) -> Recording {
    latido_records::open("study", &MemoryFiles::from_iter([("study", bytes)])).unwrap()
}

fn missing(recording: &Recording, channel: usize) -> usize {
    recording.channels[channel].samples.iter().filter(Option::is_none).count()
}
