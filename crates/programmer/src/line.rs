//! An authenticated conversation with one instrument, over as many connections as it takes.

use std::time::Duration;

use latido_protocol::{DeviceKind, link::Credentials};
use serde::Serialize;

use crate::{Error, Transport, TransportError, connection::Connection};

/// How long to wait before each new try after the link fails.
pub(crate) const RETRY_PAUSES: [Duration; 2] = [Duration::from_millis(200), Duration::from_secs(1)];

/// The way to one instrument, of any kind. It connects only to that kind and serial.
///
/// Messages are passed to a `take` function, which decodes them, until it gives a result. If a
/// method's future is dropped, or fails with anything but a refusal, the connection ends.
pub struct Line<T: Transport> {
    transport: T,
    pub(crate) kind: DeviceKind,
    pub(crate) credentials: Credentials,
    /// Taken for each exchange and put back once it has ended cleanly.
    connection: Option<Connection>,
    connections: u32,
}

impl<T: Transport> Line<T> {
    /// Connects nothing yet.
    pub fn new(transport: T, kind: DeviceKind, credentials: Credentials) -> Self {
        Self { transport, kind, credentials, connection: None, connections: 0 }
    }

    /// Connects, unless it is connected. Gives the connection's number, from 1: on a new one,
    /// streams must be asked for again, and the device may have been changed by someone else.
    pub async fn connect(&mut self) -> Result<u32, Error> {
        if self.connection.is_none() {
            self.transport.close();
            let secured = Connection::secure(&mut self.transport, self.kind, &self.credentials);
            self.connection = Some(secured.await.inspect_err(|_| self.transport.close())?);
            self.connections += 1;
        }
        Ok(self.connections)
    }

    /// Connects if need be and makes a request, trying again when the link fails. Only for
    /// requests that are safe to retry. Making the link again has tries of its own.
    pub async fn call<R>(
        &mut self,
        request: &impl Serialize,
        mut take: impl FnMut(&[u8]) -> Result<Option<R>, Error>,
    ) -> Result<R, Error> {
        let mut pauses = RETRY_PAUSES.into_iter();
        loop {
            self.reach().await?;
            match self.exchange(request, &mut take).await {
                Err(error) if error.is_passing() => self.pause(pauses.next().ok_or(error)?).await,
                result => return result,
            }
        }
    }

    /// Connects, trying again when the link fails.
    pub async fn reach(&mut self) -> Result<(), Error> {
        let mut pauses = RETRY_PAUSES.into_iter();
        loop {
            match self.connect().await {
                Err(error) if error.is_passing() => self.pause(pauses.next().ok_or(error)?).await,
                result => return result.map(drop),
            }
        }
    }

    /// Makes a request once, on the present connection.
    pub async fn exchange<R>(
        &mut self,
        request: &impl Serialize,
        take: impl FnMut(&[u8]) -> Result<Option<R>, Error>,
    ) -> Result<R, Error> {
        let connection = self.connection.as_mut().ok_or(TransportError::Lost)?;
        connection.send(request).inspect_err(|_| self.hang_up())?;
        self.listen(take).await
    }

    /// Takes what comes unasked on the present connection, such as a stream.
    pub async fn listen<R>(
        &mut self,
        mut take: impl FnMut(&[u8]) -> Result<Option<R>, Error>,
    ) -> Result<R, Error> {
        let mut connection = self.connection.take().ok_or(TransportError::Lost)?;
        let result = loop {
            let taken = connection.receive(&mut self.transport).await.and_then(|m| take(&m));
            if let Some(result) = taken.transpose() {
                break result;
            }
        };
        match result {
            Ok(_) | Err(Error::Refused(_) | Error::Declined(_)) => {
                self.connection = Some(connection)
            }
            Err(_) => self.transport.close(),
        }
        result
    }

    /// Lets time pass on the clock that the device runs on.
    pub async fn pause(&mut self, duration: Duration) {
        self.transport.pause(duration).await;
    }

    /// Ends the present connection.
    pub fn hang_up(&mut self) {
        self.connection = None;
        self.transport.close();
    }
}
