//! A visit with a Holter recorder: fitting it, and getting its studies back.

mod live;

use latido_holter_file::{Description, TAIL_BYTES, checksum};
use latido_protocol::{
    decode,
    holter::{
        CHANNELS, Plan, RATE_HZ, Receipt, Reply, Request, State, Status, StudyId, StudyInfo,
        WINDOW_BYTES,
    },
};

pub use self::live::{Contact, Live};
use crate::{Error, Line, Transport, line::RETRY_PAUSES};

/// A recorder makes no larger file.
const MAX_STUDY_BYTES: u32 = 1 << 30;
/// Six bits a sample, which noisy ECG comes near.
const PLANNED_BYTES_PER_MIN: u32 = 60 * RATE_HZ * CHANNELS as u32 * 6 / 8;

const NOT_STARTED: &str = "The link dropped, and the recorder is not recording this study. Check its status, and start again.";
const NO_MEMORY: &str =
    "This computer has no memory left for so long a study. Open the card's file instead.";

/// The minutes that will fit in `room_bytes`, at a cautious estimate.
pub fn room_min(room_bytes: u32) -> u32 {
    room_bytes / PLANNED_BYTES_PER_MIN
}

/// A study's file, as far as it has come. Keep it after an error, and the next try goes on with it.
#[derive(Clone, Debug, PartialEq)]
pub struct Download {
    id: StudyId,
    bytes: Vec<u8>,
}

impl Download {
    /// Nothing of the study yet.
    pub fn new(id: StudyId) -> Self {
        Self { id, bytes: Vec::new() }
    }

    /// Goes on from the [`Self::bytes`] that an earlier visit got of the same study.
    pub fn resumed(id: StudyId, bytes: Vec<u8>) -> Self {
        let is_its_start = bytes.len() <= id.bytes as usize
            && Description::find(&bytes)
                .is_some_and(|found| found.is_ok_and(|it| it.tag == id.tag));
        if is_its_start { Self { id, bytes } } else { Self::new(id) }
    }

    /// Which study.
    pub fn id(&self) -> StudyId {
        self.id
    }

    /// The bytes that have arrived.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// What erasing the study takes. There is none until all of it has arrived.
    pub fn receipt(&self) -> Option<Receipt> {
        let tail = &self.bytes[self.bytes.len().saturating_sub(TAIL_BYTES)..];
        (self.bytes.len() == self.id.bytes as usize)
            .then(|| Receipt { id: self.id, tail_crc: checksum(tail) })
    }
}

/// An authenticated conversation with a Holter recorder.
pub struct Session<T: Transport> {
    line: Line<T>,
    live: Live,
    /// The number of the connection on which samples were asked for.
    watching: Option<u32>,
}

impl<T: Transport> From<Line<T>> for Session<T> {
    fn from(line: Line<T>) -> Self {
        Self { line, live: Live::default(), watching: None }
    }
}

impl<T: Transport> Session<T> {
    /// Reads the recorder's state.
    pub async fn status(&mut self) -> Result<Status, Error> {
        let status =
            |reply: Reply| if let Reply::Status(status) = reply { Some(status) } else { None };
        self.line.call(&Request::Status, taking(&mut self.live, status)).await
    }

    /// Sets the clock, asking `unix_ms` for the time once the link is up.
    pub async fn set_clock(
        &mut self,
        unix_ms: impl Fn() -> i64,
        utc_offset_min: i16,
    ) -> Result<(), Error> {
        self.line.reach().await?;
        self.order(&Request::SetClock { unix_ms: unix_ms(), utc_offset_min }).await
    }

    /// Waits for more live samples, asking for them if need be.
    pub async fn watch(&mut self) -> Result<&Live, Error> {
        self.line.reach().await?;
        if self.watching != Some(self.line.connect().await?) {
            self.order(&Request::Watch(true)).await?;
            self.watching = Some(self.line.connect().await?);
        }
        let live = &mut self.live;
        let heard = self.line.listen(|message| match decode(message) {
            Some(Reply::Samples(block)) => Ok(Some(block)),
            _ => Err(Error::Garbled),
        });
        match heard.await {
            Ok(block) => live.push(&block),
            // The next call connects again, and the numbers will show the gap.
            Err(error) if error.is_passing() => {}
            Err(error) => return Err(error),
        }
        Ok(live)
    }

    /// Ends the live samples, if they are coming.
    pub async fn stop_watching(&mut self) -> Result<(), Error> {
        if self.watching.take().is_some() {
            self.order(&Request::Watch(false)).await?;
            self.live = Live::default();
        }
        Ok(())
    }

    /// Sets what the recorder's button will start.
    pub async fn prepare(&mut self, plan: &Plan) -> Result<(), Error> {
        self.order(&Request::Prepare(plan.clone())).await
    }

    /// Starts a study, and succeeds only if the recorder then reports it as under way.
    pub async fn start(&mut self, plan: &Plan) -> Result<Status, Error> {
        self.line.reach().await?;
        match self.line.exchange(&Request::Start(plan.clone()), taking(&mut self.live, done)).await
        {
            Err(error) if !error.is_passing() => return Err(error),
            _ => {}
        }
        let status = self.status().await?;
        let is_recording = matches!(status.state, State::Recording(_)) && status.plan == *plan;
        is_recording.then_some(status).ok_or(Error::Declined(NOT_STARTED.into()))
    }

    /// Ends the study with this number, and no other.
    pub async fn stop(&mut self, number: u16) -> Result<(), Error> {
        self.order(&Request::Stop { number }).await
    }

    /// The finished studies on the card, oldest first.
    pub async fn studies(&mut self) -> Result<Vec<StudyInfo>, Error> {
        let mut studies: Vec<StudyInfo> = Vec::new();
        loop {
            let after = studies.last().map_or(0, |info| info.id.number);
            let study =
                |reply: Reply| if let Reply::Study(info) = reply { Some(info) } else { None };
            match self.line.call(&Request::List { after }, taking(&mut self.live, study)).await? {
                Some(info) if info.id.number > after => studies.push(info),
                Some(_) => return Err(Error::Garbled),
                None => return Ok(studies),
            }
        }
    }

    /// Fetches the next stretch of `download`, and gives its receipt once it is whole. A link that
    /// drops is made again for as long as each try gains something.
    pub async fn fetch(&mut self, download: &mut Download) -> Result<Option<Receipt>, Error> {
        let mut pauses = RETRY_PAUSES.iter();
        let had = download.bytes.len();
        while download.bytes.len() == had && download.receipt().is_none() {
            self.line.reach().await?;
            match self.fetch_window(download).await {
                Err(error) if error.is_passing() && download.bytes.len() == had => {
                    self.line.pause(*pauses.next().ok_or(error)?).await;
                }
                Err(error) if !error.is_passing() => return Err(error),
                _ => {}
            }
        }
        Ok(download.receipt())
    }

    /// Erases a study from the card. Call it only once the study is durably stored.
    pub async fn erase(&mut self, receipt: Receipt) -> Result<(), Error> {
        self.order(&Request::Erase(receipt)).await
    }

    async fn fetch_window(&mut self, Download { id, bytes }: &mut Download) -> Result<(), Error> {
        if id.bytes > MAX_STUDY_BYTES
            || bytes.try_reserve_exact(id.bytes as usize - bytes.len()).is_err()
        {
            return Err(Error::Declined(NO_MEMORY.into()));
        }
        let from = bytes.len() as u32;
        let end = id.bytes.min(from + WINDOW_BYTES) as usize;
        self.line.connect().await?;
        let take = |message: &[u8]| match reply(&mut self.live, message)? {
            None => Ok(None),
            Some(Reply::Chunk { offset, bytes: chunk })
                if offset as usize == bytes.len()
                    && (1..=end - bytes.len()).contains(&chunk.len()) =>
            {
                bytes.extend(chunk);
                Ok((bytes.len() == end).then_some(()))
            }
            Some(_) => Err(Error::Garbled),
        };
        self.line.exchange(&Request::Read { id: *id, offset: from }, take).await
    }

    async fn order(&mut self, request: &Request) -> Result<(), Error> {
        self.line.call(request, taking(&mut self.live, done)).await
    }
}

fn done(reply: Reply) -> Option<()> {
    (reply == Reply::Done).then_some(())
}

/// The reply in `message`, or `None` if that was live samples, which go to `live`.
fn reply<'a>(live: &mut Live, message: &'a [u8]) -> Result<Option<Reply<'a>>, Error> {
    match decode(message).ok_or(Error::Garbled)? {
        Reply::Samples(block) => {
            live.push(&block);
            Ok(None)
        }
        Reply::Refused(refusal) => Err(Error::Declined(refusal.to_string())),
        reply => Ok(Some(reply)),
    }
}

/// Takes the reply that `pick` expects.
fn taking<R>(
    live: &mut Live,
    pick: impl Fn(Reply) -> Option<R>,
) -> impl FnMut(&[u8]) -> Result<Option<R>, Error> {
    move |message| reply(live, message)?.map(|reply| pick(reply).ok_or(Error::Garbled)).transpose()
}
