//! The handheld ECG, on an nRF52840 DK. `docs/develop/hardware.md` lists its pins and parts.

#![no_std]
#![no_main]

mod board;

use cortex_m::singleton;
use ds323x::Ds323x;
use embassy_nrf::{
    bind_interrupts,
    gpio::{Level, Output},
    pac,
    peripherals::{TWISPI0, TWISPI1},
    saadc::{Gain, Oversample, Reference, Time},
    spim::{self, Frequency},
    twim,
};
use latido_board::{Device, uptime_ms};
use latido_firmware::{
    handheld::{Button, Conversion, Handheld, RATE_HZ},
    service::{Label, VERSION},
};
use latido_nrf52::{
    Chip, InternalFlash, Stop,
    card::Socket,
    edges::Watched,
    i2c, main_bus_pins, output, parts, port_parts,
    pwm::Pwm,
    sampler::{self, Input, Ring, Sampler, channel},
    spi,
};
use latido_protocol::DeviceKind;
use mipidsi::{
    Builder, Display,
    interface::SpiInterface,
    models::ILI9341Rgb565,
    options::{ColorOrder, Orientation, Rotation},
};

use self::board::Board;

const DRAW_EVERY_MS: u64 = 40;

/// Eight seconds.
static RING: Ring<4, 4096> = Ring::zeroed();

bind_interrupts!(struct Interrupts {
    TWISPI0 => twim::InterruptHandler<TWISPI0>;
    TWISPI1 => spim::InterruptHandler<TWISPI1>;
});

static LABEL: Label = Label::new(DeviceKind::HANDHELD, VERSION);

#[cortex_m_rt::entry]
fn main() -> ! {
    // The latch comes first, while the power button is still down: a crystal takes 250 ms to start.
    pac::P1.outset().write(|pins| pins.set_pin(11, true));
    pac::P1.dirset().write(|pins| pins.set_pin(11, true));
    let p = Chip::peripherals(&LABEL);
    let power_latch = output(p.P1_11, Level::High);
    let mut light = output(p.P0_13, Level::High);
    let (mut chip, provisioning, flash) = Chip::start(parts!(p), &LABEL, &mut light);

    let scratch = singleton!(: ([u8; 512], [u8; 8]) = ([0; _], [0; _]));
    let (pixels, calendar_scratch) = scratch.expect("main runs once");
    let pins = spi::Pins {
        clock: p.P0_24.into(),
        to_chip: p.P1_00.into(),
        from_chip: p.P1_03.into(),
        select: p.P0_14.into(),
    };
    let bus = spi::device(p.TWISPI1, Interrupts, pins, Frequency::M8, chip.delay);
    let Ok(display) =
        Builder::new(ILI9341Rgb565, SpiInterface::new(bus, output(p.P0_15, Level::High), pixels))
            .reset_pin(output(p.P1_06, Level::High))
            .color_order(ColorOrder::Bgr)
            .orientation(Orientation::new().rotate(Rotation::Deg90).flip_horizontal())
            .init(&mut chip.delay)
    else {
        Stop::PartFailed.show(&mut light, chip.delay)
    };

    let socket = Socket::new(p.SPI2, main_bus_pins!(p), chip.delay);
    let mut sampler = Sampler::new(
        sampler::Parts(p.SAADC, p.TIMER1, p.TIMER2, p.PPI_CH0, p.PPI_CH1),
        [
            channel(p.P0_03, Reference::VDD1_4, Gain::Gain1_4, Time::_10US),
            channel(p.P0_04, Reference::VDD1_4, Gain::Gain1_4, Time::_10US),
            channel(p.P0_28, Reference::VDD1_4, Gain::Gain1_4, Time::_10US),
            channel(p.P0_29, Reference::VDD1_4, Gain::Gain1_4, Time::_10US),
        ],
        Oversample::Over8x,
        1000 / RATE_HZ,
        &RING,
        chip.delay,
    );
    sampler.set_running(true);
    let [.., front_end_code] = sampler.convert();
    let calendar = i2c::bus(p.TWISPI0, Interrupts, p.P0_26, p.P0_27, calendar_scratch);
    let board = Board {
        sampler,
        front_end_code,
        calendar: Ds323x::new_ds3231(calendar),
        beat_light: light,
        backlight: Pwm::new(p.PWM0, p.P1_07),
        power_latch,
        radio: chip.radio,
        random: chip.random,
    };

    let mut inputs = Inputs {
        handheld: &mut Handheld::boot(uptime_ms(), board, flash, socket, provisioning.credentials),
        display,
        enter: Watched::switch(p.P0_11),
        _scroll: Watched::switch(p.P0_12),
        next_draw_ms: 0,
    };
    chip.run(&mut inputs, Some(port_parts!(p)))
}

type Lcd =
    Display<SpiInterface<'static, spi::Device, Output<'static>>, ILI9341Rgb565, Output<'static>>;

struct Inputs<'a> {
    handheld: &'a mut Handheld<Board, InternalFlash, Socket>,
    display: Lcd,
    enter: Watched,
    _scroll: Watched,
    next_draw_ms: u64,
}

impl Device for Inputs<'_> {
    type Instrument = Handheld<Board, InternalFlash, Socket>;
    const BACKDATES_TIMEOUTS: bool = false;

    /// Short, so that the beat light and the live view are prompt.
    fn batch_ms(&self) -> u64 {
        8
    }

    fn instrument(&mut self) -> &mut Self::Instrument {
        self.handheld
    }

    /// A drawing that is overdue waits for the samples, which are what it shows.
    fn collect(&mut self, uptime_ms: u64) {
        self.handheld.board_mut().sampler.collect(uptime_ms);
        self.next_draw_ms = self.next_draw_ms.max(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        let next_ms = self.handheld.board_mut().sampler.next_input_ms();
        next_ms.into_iter().chain([self.next_draw_ms]).min()
    }

    fn give_input(&mut self, now_ms: u64) {
        if now_ms >= self.next_draw_ms {
            // Sensing and recording go on without the display.
            self.handheld.draw(&mut self.display).ok();
            self.next_draw_ms = uptime_ms() + DRAW_EVERY_MS;
            return;
        }
        let board = self.handheld.board_mut();
        match board.sampler.take_input() {
            Some(Input::Frame(tick, Some([ecg, battery_voltage, battery_current, front_end]))) => {
                board.front_end_code = front_end;
                let index = tick.index as u32;
                let conversion = Conversion { index, ecg, battery_voltage, battery_current };
                self.handheld.handle_conversion(now_ms, conversion);
            }
            Some(Input::Edge(edge)) => {
                let button = if self.enter.made(edge) { Button::Enter } else { Button::Scroll };
                self.handheld.handle_button(now_ms, button, !edge.is_high);
            }
            // The next frame's index shows the gap.
            Some(Input::Frame(_, None)) | None => {}
        }
    }
}
