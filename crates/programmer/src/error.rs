//! What can go wrong in a visit, in a clinician's words.

use latido_protocol::{DeviceKind, Serial, link::LinkError, monitor::Refusal};

use crate::TransportError;

/// What went wrong. Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "each message says it")]
pub enum Error {
    #[error(transparent)]
    Transport(#[from] TransportError),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(
        "That pairing code is not this monitor's. Check that the serial on the card matches, and type it again."
    )]
    WrongCode,
    #[error(
        "The monitor is pausing after a wrong pairing code. Wait {seconds} seconds and try again."
    )]
    MustWait { seconds: u8 },
    #[error("This device is not a Latido instrument. Choose another from the list.")]
    Foreign,
    #[error("This device is {0}, not an insertable monitor. Choose the monitor from the list.")]
    OtherKind(DeviceKind),
    #[error(
        "This device speaks version {0} of the protocol, which is newer than this app. Update Latido and connect again."
    )]
    NewerVersion(u8),
    #[error(
        "Another monitor answered, serial {0}. Nothing was read from it. Connect again from the start."
    )]
    OtherMonitor(Serial),
    #[error(
        "The monitor now names another patient. Nothing more was read from it. Connect again from the start."
    )]
    OtherPatient,
    #[error("The link to the monitor was closed because {0}. Reconnect; nothing is lost.")]
    Link(LinkError),
    #[error(
        "The monitor's answer was not understood. Reconnect, and update Latido if it happens again."
    )]
    Garbled,
    #[error("{0} The recording stays on the monitor.")]
    NotKept(String),
    #[error(
        "This computer gave no random numbers, so the link cannot be made secure. Restart the browser."
    )]
    NoEntropy,
}

impl Error {
    /// Whether a new connection might well succeed.
    pub(crate) fn is_passing(&self) -> bool {
        matches!(self, Self::Transport(_) | Self::Link(_))
    }
}

impl From<LinkError> for Error {
    fn from(error: LinkError) -> Self {
        match error {
            LinkError::WrongCode => Self::WrongCode,
            LinkError::Foreign => Self::Foreign,
            LinkError::NewerVersion(version) => Self::NewerVersion(version),
            other => Self::Link(other),
        }
    }
}
