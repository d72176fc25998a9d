//! The pulse oximeter, on an nRF52840 DK. `docs/develop/hardware.md` lists its pins and parts.

#![no_std]
#![no_main]

use embassy_nrf::{gpio::Level, spim::Frequency};
use embedded_hal::delay::DelayNs;
use latido_board::{Device, bluetooth::RadioControl, has_link, uptime_ms};
use latido_firmware::{
    oximeter::Oximeter,
    service::{Label, VERSION},
};
use latido_nrf52::{
    Chip, Random,
    edges::{self, Counted, Watched},
    main_bus_pins, output, parts, port_parts, spi,
};
use latido_protocol::DeviceKind;

/// For the front end's supplies and crystal to settle.
const POWER_UP_MS: u32 = 1000;

static LABEL: Label = Label::new(DeviceKind::OXIMETER, VERSION);

#[cortex_m_rt::entry]
fn main() -> ! {
    let p = Chip::peripherals(&LABEL);
    let mut light = output(p.P0_13, Level::High);
    let (mut chip, provisioning, _) = Chip::start(parts!(p), &LABEL, &mut light);
    let _crystal = chip.delay.crystal();

    // The driver resets it and powers it down through its registers.
    let _power_down_and_reset = [output(p.P1_02, Level::High), output(p.P1_03, Level::High)];
    chip.delay.delay_ms(POWER_UP_MS);
    let pins = main_bus_pins!(p);
    let front_end = spi::device(p.SPI2, spi::Interrupts, pins, Frequency::M2, chip.delay);
    let board = Board { radio: chip.radio, random: chip.random };

    let mut inputs = Inputs {
        oximeter: Oximeter::boot(uptime_ms(), board, front_end, provisioning.credentials),
        _button: Watched::switch(p.P0_11),
        data_ready: Counted::new(p.P1_01),
        given_pulses: 0,
        ready_ms: None,
    };
    chip.run(&mut inputs, Some(port_parts!(p)))
}

struct Inputs {
    oximeter: Oximeter<Board, spi::Device>,
    _button: Watched,
    data_ready: Counted,
    given_pulses: u32,
    /// When a sample was found to wait. The front end keeps only its last.
    ready_ms: Option<u64>,
}

impl Device for Inputs {
    type Instrument = Oximeter<Board, spi::Device>;
    const BACKDATES_TIMEOUTS: bool = false;

    fn batch_ms(&self) -> u64 {
        0
    }

    fn instrument(&mut self) -> &mut Self::Instrument {
        &mut self.oximeter
    }

    fn collect(&mut self, uptime_ms: u64) {
        self.ready_ms = (self.data_ready.pulses() != self.given_pulses).then_some(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        self.ready_ms.or_else(edges::next_ms)
    }

    fn give_input(&mut self, now_ms: u64) {
        if self.ready_ms.take().is_some() {
            self.given_pulses = self.data_ready.pulses();
            self.oximeter.handle_data_ready(now_ms, self.given_pulses);
        } else if edges::take().is_some_and(|edge| !edge.is_high) {
            self.oximeter.handle_button(now_ms);
        }
    }
}

struct Board {
    radio: &'static RadioControl,
    random: Random,
}

has_link!(Board);
