//! The ECG generator.
//!
//! ```text
//! keypad → menu ↘                 ↗ LCD
//!                 Generator ⇄ bank
//!    connection ↗                 ↘ Programme → Player → PWM and attenuator
//! ```
//!
//! Playback comes before all else. So the [`Player`] stands apart, does no I/O, and can run in an
//! interrupt while the [`Generator`] waits for the EEPROM or the LCD.

mod bank;
pub mod drivers;
mod menu;
mod player;
mod programme;
mod replay;
mod screen;
mod stage;

use embedded_storage::Storage;
use latido_protocol::{
    DeviceKind,
    generator::{Refusal, Reply, Request, Settings, TEMPLATES},
    link::{Credentials, DeviceLink, PacketSize},
};

use self::{bank::Bank, menu::Menu};
pub use self::{
    menu::Key,
    player::Player,
    programme::{Programme, with_waveform},
    screen::Screen,
    stage::{FRAME_RATE_HZ, Frame, PWM_TOP},
};
use crate::{
    Instrument,
    connection::Connection,
    hardware::{Entropy, Radio},
};

/// The way to the [`Player`].
pub trait Output {
    /// Passes `programme` to [`Player::play`]. A later one may replace one that is still waiting.
    fn play(&mut self, programme: Programme);
}

/// The character LCD.
pub trait Display {
    /// Replaces all that it shows.
    fn show(&mut self, screen: &Screen);
}

/// The generator's hardware, but for its EEPROM.
pub trait Board: Output + Display + Radio + Entropy {}

impl<B: Output + Display + Radio + Entropy> Board for B {}

/// The generator's whole state, but for the [`Player`].
pub struct Generator<B, E> {
    board: B,
    bank: Bank<E>,
    programme: Programme,
    menu: Menu,
    connection: Connection,
}

impl<B: Board, E: Storage> Generator<B, E> {
    /// Starts to play the default settings. The EEPROM is not needed for that.
    pub fn boot(mut board: B, eeprom: E, credentials: Credentials) -> Self {
        board.play(Programme::default());
        let mut generator = Self {
            board,
            bank: Bank::new(eeprom),
            programme: Programme::default(),
            menu: Menu::default(),
            connection: Connection::new(DeviceLink::new(DeviceKind::GENERATOR, credentials)),
        };
        generator.draw();
        generator
    }

    /// A key went down. Any key also lets a programmer connect.
    pub fn handle_key(&mut self, now_ms: u64, key: Key) {
        let chosen = self.menu.press(key, self.programme.settings(), &mut self.bank);
        if let Some(Err(refusal)) = chosen.map(|settings| self.set(settings)) {
            self.menu = Menu::Refused(refusal);
        }
        self.draw();
        self.connection.invite(now_ms);
        self.handle_timeout(now_ms);
    }

    /// The hardware, for its owner to service.
    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    fn set(&mut self, settings: Settings) -> Result<(), Refusal> {
        // The copy in RAM serves, so a new rate needs nothing of the EEPROM.
        let template = match settings.waveform {
            same if same == self.programme.settings().waveform => {
                self.programme.template().cloned()
            }
            number if TEMPLATES.contains(&number) => Some(self.bank.read(number)?),
            _ => None,
        };
        self.programme = Programme::new(settings, template)?;
        self.board.play(self.programme.clone());
        Ok(())
    }

    fn draw(&mut self) {
        let screen = screen::draw(&self.menu, &self.programme, &mut self.bank);
        self.board.show(&screen);
    }

    fn carry_out(&mut self, request: Request) -> Result<Reply, Refusal> {
        match request {
            Request::Settings => Ok(Reply::Settings(self.programme.settings())),
            Request::Set(settings) => {
                self.set(settings)?;
                // What was being typed may no longer make sense, as a rate for what is now a sine.
                self.menu = Menu::default();
                self.draw();
                Ok(Reply::Settings(settings))
            }
            Request::List { after } => self.bank.list(after).map(Reply::Listing),
            Request::Read(number) => self.bank.read(number).map(Reply::Template),
            Request::Store(number, template) => {
                self.bank.store(number, &template).map(|()| Reply::Done)
            }
            Request::Erase(number) if number == self.programme.settings().waveform => {
                Err(Refusal::Playing)
            }
            Request::Erase(number) => self.bank.erase(number).map(|()| Reply::Done),
        }
    }
}

impl<B: Board, E: Storage> Instrument for Generator<B, E> {
    fn handle_connected(&mut self, now_ms: u64, packet_size: PacketSize) {
        self.connection.link.handle_connected(now_ms, packet_size, |bytes| self.board.fill(bytes));
        self.handle_timeout(now_ms);
    }

    fn handle_disconnected(&mut self, now_ms: u64) {
        self.connection.handle_disconnected(now_ms);
        self.handle_timeout(now_ms);
    }

    fn handle_packet(&mut self, now_ms: u64, mut packet: &[u8]) {
        while let Some(message) = self.connection.link.handle_bytes(now_ms, &mut packet) {
            let request = latido_protocol::decode(message).ok_or(Refusal::Unknown);
            let reply = request.and_then(|request| self.carry_out(request));
            self.connection.link.send(now_ms, &reply.unwrap_or_else(Reply::Refused));
        }
        self.handle_timeout(now_ms);
    }

    fn handle_timeout(&mut self, now_ms: u64) {
        self.connection.settle(now_ms, &mut self.board);
    }

    fn poll_packet(&mut self, now_ms: u64) -> Option<&[u8]> {
        self.handle_timeout(now_ms);
        self.connection.link.poll_packet()
    }

    fn poll_timeout(&self) -> u64 {
        self.connection.poll_timeout().unwrap_or(u64::MAX)
    }

    fn connection(&mut self) -> &mut Connection {
        &mut self.connection
    }
}
