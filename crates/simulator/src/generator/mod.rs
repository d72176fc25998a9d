//! The generator's firmware on a modelled board, and the cable from it to another device.

mod eeprom;
mod electrodes;

use std::collections::VecDeque;

pub use latido_firmware::generator::{FRAME_RATE_HZ, Key, Player, Programme, with_waveform};
use latido_firmware::{
    Instrument,
    generator::{Display, Generator, Output, Screen},
};
use latido_programmer::{
    Error,
    generator::{Session, Subject},
};
use latido_protocol::DeviceKind;

pub use self::{
    eeprom::VirtualEeprom,
    electrodes::{Electrodes, preview},
};
use crate::{
    Card, Heart, Model, Virtual, VirtualEntropy, VirtualFlash, VirtualMonitor, VirtualRadio,
    VirtualTransport, at_once,
    handheld::{Module, VirtualHandheld},
};

const FRAMES_A_MS: u64 = FRAME_RATE_HZ as u64 / 1000;

struct Board {
    radio: VirtualRadio,
    entropy: VirtualEntropy,
    player: Player,
    screen: Screen,
}

impl Output for Board {
    fn play(&mut self, programme: Programme) {
        self.player.play(programme);
    }
}

impl Display for Board {
    fn show(&mut self, screen: &Screen) {
        self.screen = *screen;
    }
}

crate::device::link_hardware!(Board);

/// A generator on the bench.
pub type VirtualGenerator = Virtual<GeneratorModel>;

/// The inside of a [`VirtualGenerator`].
pub struct GeneratorModel {
    firmware: Box<Generator<Board, VirtualEeprom>>,
    eeprom: VirtualEeprom,
    /// What has been put out and not yet taken, once anything is connected.
    output: Option<VecDeque<Electrodes>>,
}

fn boot(
    card: &Card,
    radio: &VirtualRadio,
    eeprom: &VirtualEeprom,
) -> Generator<Board, VirtualEeprom> {
    let (player, screen) = (Player::new(1), Screen::default());
    let board = Board { radio: radio.clone(), entropy: card.entropy(), player, screen };
    Generator::boot(board, eeprom.clone(), card.credentials.clone())
}

impl Model for GeneratorModel {
    fn kind(&self) -> DeviceKind {
        DeviceKind::GENERATOR
    }

    fn restart(&mut self, _: u64, card: &Card, radio: &VirtualRadio) {
        *self.firmware = boot(card, radio, &self.eeprom);
    }

    fn firmware(&mut self) -> Option<&mut dyn Instrument> {
        Some(&mut *self.firmware)
    }

    fn wake(&mut self, now_ms: u64) -> u64 {
        self.firmware.handle_key(now_ms, Key::Clear);
        0
    }

    fn advance(&mut self, now_ms: u64, duration_ms: u64) {
        for _ in 0..duration_ms * FRAMES_A_MS {
            let frame = self.firmware.board_mut().player.next_frame();
            self.output.iter_mut().for_each(|output| output.push_back(frame.into()));
        }
        if now_ms + duration_ms >= self.firmware.poll_timeout() {
            self.firmware.handle_timeout(now_ms + duration_ms);
        }
    }
}

impl VirtualGenerator {
    /// Switches a generator on, with whatever `eeprom` holds.
    pub fn switch_on(card: Card, eeprom: VirtualEeprom) -> Self {
        let radio = VirtualRadio::default();
        let firmware = Box::new(boot(&card, &radio, &eeprom));
        Self::new(card, radio, GeneratorModel { firmware, eeprom, output: None })
    }

    /// Presses a key.
    pub fn press(&self, key: Key) {
        self.model(|model, now_ms| model.firmware.handle_key(now_ms, key));
    }

    /// The two lines of its LCD.
    pub fn lcd(&self) -> [String; 2] {
        let screen = self.model(|model, _| model.firmware.board_mut().screen);
        screen.map(|line| String::from_utf8_lossy(&line).into())
    }

    /// The next `length` frames at its electrodes, letting time pass as need be. From the first
    /// call on, none is lost.
    pub fn take_output(&self, length: usize) -> Vec<Electrodes> {
        let held = self.model(|model, _| model.output.get_or_insert_default().len());
        self.advance((length.saturating_sub(held) as u64).div_ceil(FRAMES_A_MS));
        self.model(|model, _| model.output.get_or_insert_default().drain(..length).collect())
    }

    /// Lead II of its electrodes, as another device's heart. That device's time moves its own.
    pub fn cable(&self) -> Heart {
        let generator = self.clone();
        Heart::wired(move || {
            let frames = generator.take_output(FRAMES_A_MS as usize);
            frames.iter().map(|frame| frame.leads_mv()[1]).sum::<f32>() / FRAMES_A_MS as f32
        })
    }
}

/// A new generator, wired to a new monitor or handheld. Their time passes as fast as it is asked to.
pub fn wired_to(
    kind: DeviceKind,
) -> Result<(Session<VirtualTransport>, Subject<VirtualTransport>), Error> {
    let generator = VirtualGenerator::switch_on(Card::new(1), VirtualEeprom::default());
    let (card, heart) = (Card::new(2), generator.cable());
    let line = if kind == DeviceKind::HANDHELD {
        let handheld = VirtualHandheld::switch_on(card, heart);
        // The standard front end clips a beat of 2 mV.
        handheld.plug_in(Some(Module::Wide));
        handheld.line()
    } else {
        let monitor = VirtualMonitor::boot(card, VirtualFlash::default(), heart);
        monitor.map_err(|error| Error::Declined(error.to_string()))?.line()
    };
    Ok((generator.line().into(), at_once(Subject::connect(line, kind))?))
}
