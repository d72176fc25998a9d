//! The instruments and sensors that the app knows.

use latido_protocol::DeviceKind;

use crate::{
    features::live,
    instruments::{generator, handheld, holter, monitor, oximeter},
    session::{Instrument, Sensor},
};

/// In the order in which they are offered.
pub const INSTRUMENTS: &[Instrument] = &[
    monitor::INSTRUMENT,
    holter::INSTRUMENT,
    handheld::INSTRUMENT,
    generator::INSTRUMENT,
    oximeter::INSTRUMENT,
];

/// Their kinds and nouns alone, which the first screen can name without loading their code.
pub const NOUNS: [(DeviceKind, &str); INSTRUMENTS.len()] = {
    let (mut nouns, mut place) = ([(DeviceKind::MONITOR, ""); INSTRUMENTS.len()], 0);
    while place < nouns.len() {
        nouns[place] = (INSTRUMENTS[place].kind, INSTRUMENTS[place].noun);
        place += 1;
    }
    nouns
};

/// Other makers' sensors.
pub const SENSORS: &[Sensor] = &[live::STRAP, oximeter::STANDARD];
