//! The ECG generator, on an nRF52840 DK. `docs/develop/hardware.md` lists its pins and parts.

#![no_std]
#![no_main]

mod playback;

use cortex_m::singleton;
use embassy_nrf::{
    Peri, bind_interrupts,
    gpio::{AnyPin, Input, Level, Output, OutputDrive, Pull},
    peripherals::{TWISPI0, TWISPI1},
    twim::{InterruptHandler, Twim},
};
use latido_board::{Device, bluetooth::RadioControl, has_link};
use latido_firmware::{
    generator::{
        self, Generator, Programme, Screen,
        drivers::{self, Ad5242, Eeprom, Keypad, Lcd},
    },
    service::{Label, VERSION},
};
use latido_nrf52::{Chip, Delay, NoPort, Random, Stop, i2c, output, parts};
use latido_protocol::DeviceKind;

const SCAN_EVERY_MS: u64 = 10;

bind_interrupts!(struct Interrupts {
    TWISPI0 => InterruptHandler<TWISPI0>;
    TWISPI1 => InterruptHandler<TWISPI1>;
});

static LABEL: Label = Label::new(DeviceKind::GENERATOR, VERSION);

#[cortex_m_rt::entry]
fn main() -> ! {
    let p = Chip::peripherals(&LABEL);
    let mut light = output(p.P0_13, Level::High);
    let (chip, provisioning, _) = Chip::start(parts!(p), &LABEL, &mut light);
    let _crystal = chip.delay.crystal();

    let scratch = singleton!(: [[u8; 4]; 2] = [[0; 4]; 2]);
    let [first, second] = scratch.expect("main runs once");
    let eeprom =
        drivers::eeprom(i2c::bus(p.TWISPI0, Interrupts, p.P0_26, p.P0_27, first), chip.delay);
    let attenuator = Ad5242::new(i2c::bus(p.TWISPI1, Interrupts, p.P0_11, p.P0_12, second));
    // Without its attenuator the output would not have the amplitude that the display shows.
    if playback::start(p.PWM0, [p.P0_24.into(), p.P0_04.into()], attenuator).is_err() {
        Stop::PartFailed.show(&mut light, chip.delay);
    }

    let low = |pin: Peri<'static, AnyPin>| output(pin, Level::Low);
    let data = [p.P1_12.into(), p.P1_13.into(), p.P1_14.into(), p.P1_15.into()].map(low);
    let lcd = Lcd::new(low(p.P1_10.into()), low(p.P1_11.into()), data, chip.delay);
    let rows = [p.P1_01.into(), p.P1_02.into(), p.P1_03.into(), p.P1_04.into()]
        .map(|pin: Peri<AnyPin>| Output::new(pin, Level::High, OutputDrive::Standard0Disconnect1));
    let columns = [p.P1_05.into(), p.P1_06.into(), p.P1_07.into(), p.P1_08.into()]
        .map(|pin: Peri<AnyPin>| Input::new(pin, Pull::Up));

    let board = Board { lcd, radio: chip.radio, random: chip.random };
    let mut inputs = Inputs {
        generator: Generator::boot(board, eeprom, provisioning.credentials),
        keypad: Keypad::new(rows, columns, chip.delay),
        next_scan_ms: 0,
    };
    chip.run(&mut inputs, NoPort)
}

type Instrument = Generator<Board, Eeprom<Twim<'static>, Delay>>;

struct Inputs {
    generator: Instrument,
    keypad: Keypad<Output<'static>, Input<'static>, Delay>,
    next_scan_ms: u64,
}

impl Device for Inputs {
    type Instrument = Instrument;
    const BACKDATES_TIMEOUTS: bool = false;

    fn batch_ms(&self) -> u64 {
        0
    }

    fn instrument(&mut self) -> &mut Instrument {
        &mut self.generator
    }

    /// Scans that were missed are not made up: two at once would not outlast a bounce.
    fn collect(&mut self, uptime_ms: u64) {
        self.next_scan_ms = self.next_scan_ms.max(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        Some(self.next_scan_ms)
    }

    fn give_input(&mut self, now_ms: u64) {
        self.next_scan_ms = now_ms + SCAN_EVERY_MS;
        if let Some(key) = self.keypad.scan() {
            self.generator.handle_key(now_ms, key);
        }
    }
}

struct Board {
    lcd: Lcd<Output<'static>, Delay>,
    radio: &'static RadioControl,
    random: Random,
}

has_link!(Board);

impl generator::Output for Board {
    fn play(&mut self, programme: Programme) {
        playback::play(programme);
    }
}

impl generator::Display for Board {
    fn show(&mut self, screen: &Screen) {
        self.lcd.show(screen);
    }
}
