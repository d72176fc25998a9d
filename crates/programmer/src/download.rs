//! Moves recordings from the monitor to a store, so that each is always in at least one (X2).

use std::mem;

use latido_protocol::monitor::{RecordingInfo, Refusal, Reply, Request};

use crate::{Downloaded, Error, Session, Transport, session::done};

/// More than any monitor holds; a listing that goes on longer is nonsense.
const MAX_RECORDINGS: usize = 10_000;
const MAX_BODY_BYTES: u32 = 1 << 20;

/// Where downloaded recordings go.
pub trait Keeper {
    /// Returns only once the recording would survive a loss of power, for the monitor erases its
    /// copy next. The same recording may come again, and must then still be there only once.
    async fn keep(&mut self, recording: Downloaded) -> Result<(), String>;
}

impl Keeper for Vec<Downloaded> {
    async fn keep(&mut self, recording: Downloaded) -> Result<(), String> {
        self.retain(|held| held.info() != recording.info());
        self.push(recording);
        Ok(())
    }
}

/// The first part of a body, from which a download resumes.
#[derive(Default)]
pub(crate) struct Partial {
    of: Option<RecordingInfo>,
    body: Vec<u8>,
}

/// How far a download has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Progress {
    /// Which recording is on its way, from 1.
    pub current: usize,
    /// How many there are.
    pub total: usize,
    /// The share of all bytes that have arrived.
    pub fraction: f64,
}

/// What a download did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DownloadReport {
    /// How many recordings were kept and cleared.
    pub kept: usize,
    /// The indices of those that failed their CRC. They stay on the monitor.
    pub damaged: Vec<u32>,
}

impl<T: Transport> Session<T> {
    /// Downloads every recording, and clears each from the monitor once it is kept (P5, M15).
    /// After an error, calling again goes on from where this stopped.
    pub async fn download(
        &mut self,
        keeper: &mut impl Keeper,
        mut on_progress: impl FnMut(Progress),
    ) -> Result<DownloadReport, Error> {
        let listing = self.list().await?;
        let total_bytes: f64 = listing.iter().map(|info| f64::from(info.body_bytes)).sum();
        let (mut report, mut done_bytes) = (DownloadReport::default(), 0.0);
        for (current, info) in (1..).zip(&listing) {
            let mut on_bytes = |bytes: usize| {
                on_progress(Progress {
                    current,
                    total: listing.len(),
                    fraction: (done_bytes + bytes as f64) / total_bytes,
                });
            };
            match self.fetch(info, &mut on_bytes).await {
                Ok(recording) => {
                    keeper.keep(recording).await.map_err(Error::NotKept)?;
                    self.call(&Request::Clear { index: info.index, crc: info.crc }, done).await?;
                    report.kept += 1;
                }
                Err(Error::Refused(Refusal::Damaged)) => report.damaged.push(info.index),
                // Overwritten since the listing; the status counts it.
                Err(Error::Refused(Refusal::NoSuchRecording)) => {}
                Err(error) => return Err(error),
            }
            done_bytes += f64::from(info.body_bytes);
        }
        Ok(report)
    }

    async fn list(&mut self) -> Result<Vec<RecordingInfo>, Error> {
        let mut all: Vec<RecordingInfo> = Vec::new();
        while all.len() < MAX_RECORDINGS {
            let after = all.last().map_or(0, |info| info.index);
            let page_of =
                |reply: Reply| if let Reply::Listing(page) = reply { Some(page) } else { None };
            match self.call(&Request::List { after }, page_of).await? {
                page if page.is_empty() => return Ok(all),
                page if page
                    .iter()
                    .all(|info| info.index > after && info.body_bytes <= MAX_BODY_BYTES) =>
                {
                    all.extend(page)
                }
                _ => break,
            }
        }
        Err(Error::Garbled)
    }

    async fn fetch(
        &mut self,
        info: &RecordingInfo,
        on_bytes: &mut impl FnMut(usize),
    ) -> Result<Downloaded, Error> {
        if self.partial.of != Some(*info) {
            self.partial = Partial { of: Some(*info), body: Vec::new() };
        }
        loop {
            let had = self.partial.body.len();
            match self.retrying(async |session| session.read_rest(info, on_bytes).await).await {
                Ok(()) => break,
                // A poor link is worth keeping at while it still brings something.
                Err(error) if error.is_passing() && self.partial.body.len() > had => {}
                Err(error) => return Err(error),
            }
        }
        Downloaded::new(*info, mem::take(&mut self.partial.body)).ok_or(Refusal::Damaged.into())
    }

    async fn read_rest(
        &mut self,
        info: &RecordingInfo,
        on_bytes: &mut impl FnMut(usize),
    ) -> Result<(), Error> {
        let mut body = mem::take(&mut self.partial.body);
        let request = Request::Read { index: info.index, offset: body.len() as u32 };
        let take = |reply: Reply| match reply {
            Reply::Chunk { offset, bytes }
                if offset as usize == body.len() && !bytes.is_empty() =>
            {
                body.extend(bytes);
                on_bytes(body.len());
                Ok((body.len() >= info.body_bytes as usize).then_some(()))
            }
            _ => Err(Error::Garbled),
        };
        let result = self.exchange(&request, take).await;
        self.partial.body = body;
        result
    }
}
