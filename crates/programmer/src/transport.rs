//! A way to move packets: Web Bluetooth, Web Serial, or a virtual radio.

use std::time::Duration;

/// Packets in order, to and from one device. Every method must end within a time limit.
pub trait Transport {
    /// Connects, or connects again. Nothing from an earlier connection is received afterwards.
    async fn open(&mut self) -> Result<(), TransportError>;

    /// Sends one packet.
    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError>;

    /// The next packet. Those that came before a disconnection are given before its error.
    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError>;

    /// Lets time pass on the clock that the device runs on.
    async fn pause(&mut self, duration: Duration);

    /// Disconnects. Does nothing when not connected.
    fn close(&mut self);
}

/// Why packets could not be moved.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TransportError {
    /// The device did not accept a connection in time.
    #[error(
        "The device did not accept the connection. Check that it has power, is awake and is close."
    )]
    Unreachable,
    /// A serial port would not open, or would not fall quiet.
    #[error(
        "The serial port cannot be used. Check the cable and that it leads to a Latido instrument, then try again."
    )]
    Unplugged,
    /// The connection ended.
    #[error("The link to the device dropped. Bring it closer and reconnect; nothing is lost.")]
    Lost,
    /// The device sent nothing in time.
    #[error("The device stopped answering. Bring it closer and reconnect; nothing is lost.")]
    Silent,
}
