//! From a chosen device to the start of its instrument's visit.

use latido_clinic::Clinic;
use latido_programmer::{Error, Origin, identify};
use latido_protocol::link::{Credentials, Identity};
use leptos::prelude::*;

use super::{
    instrument::{Connector, Instrument, Paired},
    link::{Driver, Link, LinkError, Phase, Serving, radio::Device},
    screen::Screen,
};

pub struct Pairing {
    pub instruments: &'static [Instrument],
    pub device: Device,
    pub origin: Origin,
    pub clinic: Clinic,
    pub link: Link,
}

impl Pairing {
    /// Pairs, and hands the device to its instrument.
    pub fn start(self, screen: Screen) {
        let link = self.link;
        link.start(self.origin, async move {
            let (instrument, paired) = link.drive(self).await;
            serve(screen, || (instrument.connect)(paired)).await;
        });
    }
}

/// Runs `connect` under a new reactive owner, which lasts as long as the task that it gives.
pub async fn serve(screen: Screen, connect: impl FnOnce() -> Serving) {
    let owner = screen.new_owner();
    owner.with(|| untrack(connect)).await;
}

impl Driver for Pairing {
    type Outcome = (&'static Instrument, Paired);

    /// Asks for the pairing code only if none that works is stored.
    async fn serve(&mut self) -> Result<Self::Outcome, LinkError> {
        let (link, is_up) = (self.link, self.link.radio_is_up);
        link.enter(Phase::Connecting);
        let Identity { kind, serial, .. } = identify(&mut self.device.transport(is_up)).await?;
        let instrument = self.instruments.iter().find(|instrument| instrument.kind == kind);
        let instrument = instrument.ok_or(LinkError::UnknownKind(kind))?;
        link.waking.set_value(Some(instrument.waking));
        let (mut stored, mut problem) = (self.clinic.pairing_code(&serial).await?, None);
        loop {
            let was_typed = stored.is_none();
            let code = match stored.take() {
                Some(code) => code,
                None => {
                    link.enter(Phase::NeedsCode {
                        serial: serial.clone(),
                        problem: problem.take(),
                    });
                    link.wait_for().await
                }
            };
            link.enter(Phase::Connecting);
            let credentials = Credentials { serial: serial.clone(), code: code.clone() };
            let connector = Connector { device: self.device.clone(), kind, credentials, is_up };
            let mut line = connector.line();
            match line.reach().await {
                Ok(()) => {
                    if was_typed {
                        self.clinic.save_pairing_code(&serial, &code).await?;
                    }
                    let (origin, clinic) = (self.origin, self.clinic.clone());
                    return Ok((instrument, Paired { line, connector, serial, origin, clinic }));
                }
                Err(error) if was_typed || error == Error::WrongCode => {
                    problem = Some(error.to_string());
                }
                Err(error) => return Err(error.into()),
            }
        }
    }
}
