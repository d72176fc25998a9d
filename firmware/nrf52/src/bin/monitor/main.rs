//! The insertable monitor, on an nRF52840 or an nRF52832. `docs/develop/hardware.md` lists its pins
//! and parts.

#![no_std]
#![no_main]

mod board;
mod memory;
#[macro_use]
mod wiring;

use embassy_nrf::{
    gpio::{Level, Pull},
    saadc::{Gain, Input as _, Oversample, Reference, Time},
    spim::Frequency,
};
use latido_board::{
    Device, GainLag,
    max5389::{self, Max5389},
    spi_nor::SpiNor,
    uptime_ms,
};
use latido_firmware::{
    Instrument as _,
    monitor::Monitor,
    service::{Label, VERSION},
};
use latido_nrf52::{
    Chip, Stop,
    edges::Watched,
    output, parts,
    sampler::{self, Input, Ring, Sampler, channel},
    spi,
};
use latido_protocol::DeviceKind;
use latido_signal::{
    history::History,
    sample::{GainLevel, MAX_CODE, PERIOD_MS},
};
use static_cell::ConstStaticCell;

use self::{board::Board, memory::Memory};

const IS_NRF52832: bool = cfg!(feature = "nrf52832");
/// The nRF52832's bus is driven weakly.
const FLASH_FREQUENCY: Frequency = if IS_NRF52832 { Frequency::M4 } else { Frequency::M8 };

/// Eight seconds, or two on the nRF52832: room for 22 of its pages to be erased in a row.
static RING: Ring<2, { if IS_NRF52832 { 512 } else { 2048 } }> = Ring::zeroed();
static HISTORY: ConstStaticCell<History> = ConstStaticCell::new(History::new());

static LABEL: Label = Label::new(DeviceKind::MONITOR, VERSION);

#[cortex_m_rt::entry]
fn main() -> ! {
    let p = Chip::peripherals(&LABEL);
    let pins = wiring!(p);
    let mut light = output(pins.light, Level::High);
    let (chip, provisioning, internal) = Chip::start(parts!(p), &LABEL, &mut light);

    let memory = if provisioning.has_spi_flash {
        let bus = spi::device(p.SPI2, spi::Interrupts, pins.flash, FLASH_FREQUENCY, chip.delay);
        match SpiNor::probe(bus, chip.delay) {
            Ok(external) => Memory::External(external),
            Err(_) => Stop::PartFailed.show(&mut light, chip.delay),
        }
    } else {
        Memory::Internal(internal)
    };

    let [select, direction, step] = pins.gain.map(|pin| output(pin, Level::High));
    let board = Board {
        sampler: Sampler::new(
            sampler::Parts(p.SAADC, p.TIMER1, p.TIMER2, p.PPI_CH0, p.PPI_CH1),
            [
                channel(pins.ecg, Reference::Internal, Gain::Gain1_3, Time::_10US),
                channel(pins.battery, Reference::Internal, Gain::Gain1_4, Time::_40US),
            ],
            Oversample::Bypass,
            PERIOD_MS as u32,
            &RING,
            chip.delay,
        ),
        potentiometer: Max5389::new(max5389::Pins { select, direction, step }, chip.delay),
        gain_lag: GainLag::new(GainLevel::LOWEST),
        comparator: Watched::new(pins.comparator, Pull::None),
        reed_switch: Watched::switch(pins.reed_switch),
        // The last two are noise, for which the nRF52832's own flash has no room.
        adc_bits: if IS_NRF52832 && !provisioning.has_spi_flash { 10 } else { 12 },
        radio: chip.radio,
        random: chip.random,
    };

    // A port that listens would drain the battery, so it is only for a board on the bench.
    #[cfg(feature = "nrf52840")]
    let port = {
        let has_usb = embassy_nrf::pac::POWER.usbregstatus().read().vbusdetect();
        has_usb.then_some(latido_nrf52::port_parts!(p))
    };
    #[cfg(feature = "nrf52832")]
    let port = latido_nrf52::NoPort;

    // The stack has no room for a second copy, so the monitor is used where it is made.
    match &mut Monitor::mount(uptime_ms(), board, memory, HISTORY.take(), provisioning.credentials)
    {
        Ok(monitor) => {
            monitor.handle_timeout(uptime_ms());
            chip.run(&mut Inputs(monitor), port)
        }
        Err(_) => Stop::PartFailed.show(&mut light, chip.delay),
    }
}

type Instrument = Monitor<Board, Memory, &'static mut History>;

struct Inputs<'a>(&'a mut Instrument);

impl Device for Inputs<'_> {
    type Instrument = Instrument;
    const BACKDATES_TIMEOUTS: bool = true;

    fn batch_ms(&self) -> u64 {
        100
    }

    fn instrument(&mut self) -> &mut Self::Instrument {
        self.0
    }

    fn collect(&mut self, uptime_ms: u64) {
        self.0.board_mut().sampler.collect(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        self.0.board().sampler.next_input_ms()
    }

    fn give_input(&mut self, now_ms: u64) {
        let board = self.0.board_mut();
        match board.sampler.take_input() {
            Some(Input::Frame(tick, Some([ecg, _]))) => {
                let code = board.gain_lag.correct(tick.index, ecg);
                self.0.handle_sample(now_ms, code);
            }
            // As lost contact, which is never taken for a pause.
            Some(Input::Frame(_, None)) => self.0.handle_sample(now_ms, MAX_CODE),
            Some(Input::Edge(edge)) if board.reed_switch.made(edge) => {
                self.0.handle_magnet(now_ms, !edge.is_high);
            }
            Some(Input::Edge(edge)) if edge.is_high => self.0.handle_comparator(now_ms),
            Some(Input::Edge(_)) | None => {}
        }
    }
}
