//! What every instrument shares: the record of its faults, its pairing code and its updates.
//!
//! ```text
//! radio or wire → Service → instrument → link ─ a service request ─→ Service → journal, updater
//! ```
//!
//! The instrument knows nothing of it, and goes on with its work between the requests.

mod journal;
mod label;
mod signing;
#[cfg(test)]
mod tests;
mod updater;

use embedded_storage::nor_flash::NorFlash;
use latido_protocol::{
    PairingCode,
    service::{self, Fault, Health, Refusal, Reply, Request, Updates},
};

use self::{journal::Journal, updater::Updater};
pub use self::{
    label::{Label, VERSION},
    signing::sign,
    updater::{Slots, TRIAL_MS},
};
use crate::{Instrument, provisioning::Provisioning};

/// Answers [`service`] requests.
pub struct Service<F> {
    label: Label,
    journal: Journal<F>,
    /// `None` without a maker's key.
    updater: Option<Updater<F>>,
}

/// What the instrument says against an update.
#[derive(Clone, Copy, Default)]
struct Hindrances {
    battery_is_low: bool,
    is_recording: bool,
}

impl<F: NorFlash> Service<F> {
    /// Starts from what two sectors of `journal` hold, and notes the `fault` that caused this start.
    pub fn mount(
        now_ms: u64,
        label: Label,
        provisioning: &Provisioning,
        journal: F,
        slots: Slots<F>,
        fault: Option<Fault>,
    ) -> Self {
        let mut journal = Journal::mount(journal, &provisioning.credentials.code);
        if let Some(fault) = fault {
            journal.note(fault);
        }
        let updater = provisioning.maker_key.map(|key| Updater::mount(now_ms, slots, key));
        Self { label, journal, updater }
    }

    /// Takes the place of [`Instrument::handle_packet`].
    pub fn handle_packet(
        &mut self,
        now_ms: u64,
        packet: &[u8],
        instrument: &mut (impl Instrument + ?Sized),
    ) {
        for up_to_a_frames_end in packet.split_inclusive(|&byte| byte == 0) {
            let (code, second_code) = self.journal.codes();
            instrument.connection().link.enable_service(code, second_code);
            instrument.handle_packet(now_ms, up_to_a_frames_end);
            self.serve(now_ms, instrument);
        }
    }

    /// Answers the request that waits, if any. Only a board that makes packets wait needs to call it.
    // Not inlined, or its buffers would lie on the stack under the key exchange.
    #[inline(never)]
    pub fn serve(&mut self, now_ms: u64, instrument: &mut (impl Instrument + ?Sized)) {
        let link = &mut instrument.connection().link;
        let Some((message, _)) = link.service_request() else { return };
        let mut hindrances = Hindrances::default();
        if let Some(Request::BeginUpdate(_) | Request::InstallUpdate) = service::decode(message) {
            hindrances.battery_is_low = instrument.battery_is_low(now_ms);
            hindrances.is_recording = instrument.is_recording();
        }
        let link = &mut instrument.connection().link;
        let Some((message, code_in_use)) = link.service_request() else { return };
        let request = service::decode(message).ok_or(Refusal::Unknown);
        let reply = request.and_then(|it| self.carry_out(now_ms, it, code_in_use, hindrances));
        link.answer_service(now_ms, &reply.unwrap_or_else(Reply::Refused));
    }

    /// Whether the board should now restart, to install an update or to give one up. It never cuts
    /// a recording short. Ask every few seconds.
    pub fn wants_restart(&self, now_ms: u64, instrument: &(impl Instrument + ?Sized)) -> bool {
        let restart_ms = self.updater.as_ref().and_then(Updater::restart_ms);
        restart_ms.is_some_and(|at_ms| now_ms >= at_ms) && !instrument.is_recording()
    }

    fn carry_out(
        &mut self,
        now_ms: u64,
        request: Request,
        code_in_use: &PairingCode,
        Hindrances { battery_is_low, is_recording }: Hindrances,
    ) -> Result<Reply, Refusal> {
        let mut updater = self.updater.as_mut().ok_or(Refusal::NoUpdates);
        // A request has come all this way, so another update could too.
        if let Ok(updater) = &mut updater {
            updater.confirm()?;
        }
        let second_code = match request {
            Request::Health => {
                return Ok(Reply::Health(Health {
                    version: self.label.version(),
                    restarts: self.journal.restarts().clone(),
                    has_two_codes: self.journal.codes().1.is_some(),
                    updates: updater.map_or(Updates::Unavailable, |updater| updater.state()),
                }));
            }
            Request::BeginUpdate(_) | Request::InstallUpdate if battery_is_low => {
                return updater.and(Err(Refusal::LowBattery));
            }
            Request::InstallUpdate if is_recording => return updater.and(Err(Refusal::Busy)),
            Request::BeginUpdate(header) => {
                return updater?.begin(header, &self.label).map(Reply::Received);
            }
            Request::WriteUpdate { offset, bytes } => {
                return updater?.write(offset, bytes).map(Reply::Received);
            }
            Request::InstallUpdate => return updater?.install(now_ms).map(|()| Reply::Done),
            Request::AddCode(text) => Some(text.parse().or(Err(Refusal::IllegalValue))?),
            Request::DropOtherCode => None,
            _ => return Err(Refusal::Unknown),
        };
        // Whoever asks has shown that they hold the code in use, so that one always stays.
        self.journal.set_codes(code_in_use, second_code.as_ref()).or(Err(Refusal::Storage))?;
        Ok(Reply::Done)
    }
}
