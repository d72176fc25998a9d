//! What a programmer can do with any instrument: read its faults, change its code, and update it.
//!
//! What the instrument streams meanwhile is dropped, and shows as a gap.

use latido_protocol::{
    DeviceKind, PairingCode,
    service::{self, CHUNK_BYTES, HEADER_BYTES, Health, Manifest, Refusal, Reply, Request},
};

use crate::{Error, Line, Transport};

/// No instrument takes a larger update file.
pub const MAX_UPDATE_BYTES: usize = 1 << 20;
/// Far more streamed messages than come while one reply is awaited.
const MOST_SKIPPED: usize = 1000;

/// Why a service request came to nothing.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ServiceError {
    /// The device could not be asked.
    #[error(transparent)]
    Link(#[from] Error),
    /// It refused. Firmware without the service refuses everything as [`Refusal::Unknown`].
    #[error(transparent)]
    Refused(#[from] Refusal),
}

/// Why a file is not an update.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[expect(missing_docs, reason = "each message says it")]
pub enum UpdateFileError {
    #[error(
        "This is not an update that this Latido knows. Choose the file from the device's maker."
    )]
    Foreign,
    #[error("This update is cut short or damaged. Get the file again.")]
    Damaged,
}

/// An update file. Only a device can tell whether its signature is right.
#[derive(Clone, Copy, Debug)]
pub struct Update<'a> {
    /// What the file says that it holds.
    pub manifest: Manifest,
    header: &'a [u8],
    image: &'a [u8],
}

impl<'a> Update<'a> {
    /// Checks the file's form.
    pub fn open(file: &'a [u8]) -> Result<Self, UpdateFileError> {
        let manifest = Manifest::read(file).filter(|_| file.len() <= MAX_UPDATE_BYTES);
        let manifest = manifest.ok_or(UpdateFileError::Foreign)?;
        file.split_at_checked(HEADER_BYTES)
            .filter(|(_, image)| image.len() == manifest.image_bytes as usize)
            .map(|(header, image)| Self { manifest, header, image })
            .ok_or(UpdateFileError::Damaged)
    }
}

impl<T: Transport> Line<T> {
    /// Reads the firmware's version and its faults. Like any service request, this confirms a new
    /// image, which otherwise gives way to the old one.
    pub async fn health(&mut self) -> Result<Health, ServiceError> {
        let Reply::Health(health) = self.ask(Request::Health).await? else { return garbled() };
        Ok(health)
    }

    /// Begins a change of the pairing code: the device then takes both. Store `code` durably first.
    pub async fn add_code(&mut self, code: &PairingCode) -> Result<(), ServiceError> {
        self.order(Request::AddCode(&code.to_string())).await
    }

    /// Connects with `code`, and has the device forget its other one. The line goes on with `code`
    /// unless the device would not take it.
    pub async fn keep_only(&mut self, code: PairingCode) -> Result<(), ServiceError> {
        self.hang_up();
        let earlier = std::mem::replace(&mut self.credentials.code, code);
        let result = self.order(Request::DropOtherCode).await;
        if result == Err(Error::WrongCode.into()) {
            self.credentials.code = earlier;
        }
        result
    }

    /// Sends what the device does not yet hold of `update`, and tells `progress` how many bytes it
    /// has. The instrument goes on with its work. After an error, call it again to go on.
    pub async fn send_update(
        &mut self,
        update: &Update<'_>,
        mut progress: impl FnMut(u32),
    ) -> Result<(), ServiceError> {
        let (mut request, mut least) = (Request::BeginUpdate(update.header), 0);
        loop {
            let Reply::Received(offset) = self.ask(request).await? else { return garbled() };
            let rest = update.image.get(offset as usize..).filter(|_| offset >= least);
            let Some(rest) = rest else { return garbled() };
            progress(offset);
            let Some(bytes) = rest.chunks(CHUNK_BYTES).next() else { return Ok(()) };
            (request, least) = (Request::WriteUpdate { offset, bytes }, offset + 1);
        }
    }

    /// Has the device restart into the update that it was sent. Download a monitor's recordings
    /// first. Afterwards wake it, read its [`Self::health`] within 10 minutes, and set its clock.
    pub async fn install_update(&mut self) -> Result<(), ServiceError> {
        self.order(Request::InstallUpdate).await.inspect(|()| self.hang_up())
    }

    async fn order(&mut self, request: Request<'_>) -> Result<(), ServiceError> {
        if self.ask(request).await? == Reply::Done { Ok(()) } else { garbled() }
    }

    async fn ask(&mut self, request: Request<'_>) -> Result<Reply, ServiceError> {
        // Each instrument's own answer to a request that it does not know.
        let unknown: &[u8] = if self.kind == DeviceKind::OXIMETER { &[0] } else { &[1, 0] };
        let mut skipped = 0..MOST_SKIPPED;
        let take = |message: &[u8]| match message {
            [service::PREFIX, ..] => service::decode(message).map(Some).ok_or(Error::Garbled),
            _ if message.starts_with(unknown) => Ok(Some(Reply::Refused(Refusal::Unknown))),
            _ => skipped.next().map(|_| None).ok_or(Error::Garbled),
        };
        match self.call(&service::wrap(request), take).await? {
            Reply::Refused(refusal) => Err(refusal.into()),
            reply => Ok(reply),
        }
    }
}

fn garbled<T>() -> Result<T, ServiceError> {
    Err(Error::Garbled.into())
}
