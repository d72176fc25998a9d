//! The one loop that keeps every link going, and so the one policy for trying again.

use std::time::Duration;

use futures::{StreamExt, future::LocalBoxFuture};
use gloo_timers::future::sleep;
use latido_clinic::Error as ClinicError;
use latido_programmer::{Error, TransportError};
use latido_protocol::DeviceKind;
use leptos::prelude::GetValue;

use super::{Link, Phase};
use crate::platform::{
    gatt::{FAREWELL_LIMIT, GattError},
    within,
};

/// Long enough for the last connection to have ended.
const RETRY_PAUSE: Duration = FAREWELL_LIMIT.saturating_add(Duration::from_millis(200));

/// The task that talks to a device until the visit ends. [`Link::serve`] makes one.
pub type Serving = LocalBoxFuture<'static, ()>;

/// The command that tries a stopped link again.
pub struct Reconnect;

#[derive(Debug, thiserror::Error)]
pub enum LinkError {
    #[error(transparent)]
    Instrument(#[from] Error),
    #[error(transparent)]
    Sensor(#[from] GattError),
    #[error(transparent)]
    Records(#[from] ClinicError),
    #[error("This is {0}. Update Latido to use it.")]
    UnknownKind(DeviceKind),
}

impl LinkError {
    /// Whether a new connection might well succeed.
    fn is_passing(&self) -> bool {
        match self {
            Self::Instrument(error) => error.is_passing(),
            // Even a refusal passes, as when a strap is taken off its charger.
            Self::Sensor(_) => true,
            Self::Records(_) | Self::UnknownKind(_) => false,
        }
    }
}

/// The conversation with one kind of device.
pub trait Driver {
    /// `Infallible` for a conversation that lasts as long as the visit.
    type Outcome;

    /// Talks to the device until that fails. It is called again for each new try.
    async fn serve(&mut self) -> Result<Self::Outcome, LinkError>;

    /// Takes whatever has gone stale off the screen.
    fn interrupted(&mut self, _: &LinkError) {}

    /// Whether a patient's signal is being shown or recorded.
    fn is_watching(&self) -> bool {
        false
    }

    /// Called now and then while the link is stopped and nobody wants its signal.
    fn rest(&self) {}
}

impl Link {
    /// While a patient is being watched, a passing failure is tried again for ever, since nobody
    /// may be there to press a button. Any other failure is shown, and waits for [`Reconnect`].
    pub async fn drive<D: Driver>(self, mut driver: D) -> D::Outcome {
        loop {
            let error = match driver.serve().await {
                Ok(outcome) => return outcome,
                Err(error) => error,
            };
            driver.interrupted(&error);
            let retries_unasked = || error.is_passing() && driver.is_watching();
            if retries_unasked() {
                self.enter(Phase::Ready);
                sleep(RETRY_PAUSE).await;
                continue;
            }
            self.enter(Phase::Stopped(self.advice(&error)));
            let mut presses = self.commands::<Reconnect>();
            while within(RETRY_PAUSE, presses.next()).await.is_none() && !retries_unasked() {
                if !driver.is_watching() {
                    driver.rest();
                }
            }
            self.enter(Phase::Ready);
        }
    }

    fn advice(self, error: &LinkError) -> String {
        match (error, self.waking.get_value()) {
            (LinkError::Instrument(Error::Transport(TransportError::Unreachable)), waking) => {
                format!(
                    "{error} {}",
                    waking.unwrap_or("The Connect page says how to wake each kind.")
                )
            }
            _ => error.to_string(),
        }
    }

    /// Drives a conversation that lasts as long as the visit.
    pub fn serve(self, driver: impl Driver + 'static) -> Serving {
        Box::pin(async move { _ = self.drive(driver).await })
    }
}
