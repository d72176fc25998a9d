//! The Holter recorder, on an nRF52840 DK. `docs/develop/hardware.md` lists its pins and parts.

#![no_std]
#![no_main]

use embassy_nrf::{
    gpio::{Level, Output},
    saadc::{Gain, Oversample, Reference, Time},
};
use latido_board::{Debouncer, Device, bluetooth::RadioControl, has_link, uptime_ms};
use latido_firmware::{
    hardware::Battery,
    holter::{self, Frame, Holter, QUEUE_FRAMES, RATE_HZ},
    service::{Label, VERSION},
};
use latido_nrf52::{
    Chip, NoPort, Random,
    card::Socket,
    edges::Watched,
    main_bus_pins, output, parts,
    pwm::Pwm,
    sampler::{self, Input, Ring, Sampler, channel},
};
use latido_protocol::{DeviceKind, holter::State};

/// From the electrodes to the ADC, which gives ±4.8 mV.
const GAIN: f32 = 312.0;
const ECG_SCALE_MV: f32 = 3000.0;
/// The battery's voltage at the ADC's full scale: 1.8 V behind a divider by two.
const BATTERY_SCALE_MV: u32 = 3600;

static RING: Ring<4, QUEUE_FRAMES> = Ring::zeroed();

static LABEL: Label = Label::new(DeviceKind::HOLTER, VERSION);

#[cortex_m_rt::entry]
fn main() -> ! {
    let p = Chip::peripherals(&LABEL);
    let mut light = output(p.P0_13, Level::High);
    let (chip, provisioning, _) = Chip::start(parts!(p), &LABEL, &mut light);

    let button = Watched::switch(p.P0_11);
    let is_held = !button.is_high();
    let lead_off = [Watched::flag(p.P1_01), Watched::flag(p.P1_02), Watched::flag(p.P1_03)];
    let board = Board {
        sampler: Sampler::new(
            sampler::Parts(p.SAADC, p.TIMER1, p.TIMER2, p.PPI_CH0, p.PPI_CH1),
            [
                channel(p.P0_03, Reference::Internal, Gain::Gain1_5, Time::_10US),
                channel(p.P0_04, Reference::Internal, Gain::Gain1_5, Time::_10US),
                channel(p.P0_28, Reference::Internal, Gain::Gain1_5, Time::_10US),
                channel(p.P0_29, Reference::Internal, Gain::Gain1_3, Time::_40US),
            ],
            Oversample::Bypass,
            1000 / RATE_HZ,
            &RING,
            chip.delay,
        ),
        light,
        test_output: Pwm::new(p.PWM0, p.P1_04),
        radio: chip.radio,
        random: chip.random,
    };
    let socket = Socket::new(p.SPI2, main_bus_pins!(p), chip.delay);

    let mut inputs = Inputs {
        holter: &mut Holter::boot(uptime_ms(), board, socket, provisioning.credentials, is_held),
        button,
        debouncer: Debouncer::new(is_held),
        lead_off: lead_off.map(|pin| (pin, false)),
    };
    chip.run(&mut inputs, NoPort)
}

struct Inputs<'a> {
    holter: &'a mut Holter<Board, Socket>,
    button: Watched,
    debouncer: Debouncer,
    /// Each pin, and its level at the time of the frames that are being given.
    lead_off: [(Watched, bool); 3],
}

impl Device for Inputs<'_> {
    type Instrument = Holter<Board, Socket>;
    const BACKDATES_TIMEOUTS: bool = false;

    /// The analog output of TEST mode follows each frame.
    fn batch_ms(&self) -> u64 {
        if matches!(self.holter.state(), State::Test(_)) { 0 } else { 50 }
    }

    fn instrument(&mut self) -> &mut Self::Instrument {
        self.holter
    }

    fn collect(&mut self, uptime_ms: u64) {
        self.holter.board_mut().sampler.collect(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        let next_ms = self.holter.board_mut().sampler.next_input_ms();
        next_ms.into_iter().chain(self.debouncer.due_ms()).min()
    }

    fn give_input(&mut self, now_ms: u64) {
        if let Some(is_pressed) = self.debouncer.poll(now_ms) {
            return self.holter.handle_button(now_ms, is_pressed);
        }
        match self.holter.board_mut().sampler.take_input() {
            Some(Input::Frame(tick, Some([codes @ .., _]))) => {
                let lead_off = self.lead_off.each_ref().map(|&(_, is_off)| is_off);
                self.holter
                    .handle_frame(now_ms, Frame { index: tick.index as u32, codes, lead_off });
            }
            Some(Input::Edge(edge)) if self.button.made(edge) => {
                self.debouncer.handle_edge(edge.at_ms, !edge.is_high);
            }
            Some(Input::Edge(edge)) => {
                if let Some((_, is_off)) = self.lead_off.iter_mut().find(|(pin, _)| pin.made(edge))
                {
                    *is_off = edge.is_high;
                }
            }
            // The next frame's index shows the gap.
            Some(Input::Frame(_, None)) | None => {}
        }
    }
}

struct Board {
    /// Three leads, and the battery.
    sampler: Sampler<4>,
    light: Output<'static>,
    test_output: Pwm,
    radio: &'static RadioControl,
    random: Random,
}

has_link!(Board);

impl Battery for Board {
    fn read_mv(&mut self) -> u16 {
        let [.., code] = self.sampler.convert();
        (u32::from(code) * BATTERY_SCALE_MV / 4096) as u16
    }
}

impl holter::Board for Board {
    fn set_sampling(&mut self, on: bool) {
        self.sampler.set_running(on);
    }

    fn steps_per_mv(&self) -> f32 {
        GAIN * 4096.0 / ECG_SCALE_MV
    }

    fn set_light(&mut self, on: bool) {
        self.light.set_level(Level::from(!on));
    }

    fn set_test_output(&mut self, duty: Option<u16>) {
        self.test_output.set(duty);
    }
}
