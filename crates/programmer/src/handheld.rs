//! A visit with a handheld monitor: its streams, its settings and its card.

use std::{collections::VecDeque, time::Duration};

use latido_protocol::{
    decode,
    handheld::{File, MISSING, RATE_HZ, Reply, Request, Settings, Status, Streams},
    stream::Block,
};

use crate::{Error, Line, Transport, line::RETRY_PAUSES};

/// The longest file that is read over the link: about a day.
pub const MAX_DOWNLOAD_BYTES: u32 = 32 << 20;

const REPORT_EVERY: Duration = Duration::from_millis(500);
/// The handheld lets a central take the place of a cable that has been silent for 10 s.
const REPORTS_BETWEEN_REQUESTS: u32 = 8;
/// Beyond this the oldest news is dropped, and shows as a gap.
const MOST_NEWS: usize = 1024;

/// Something that the handheld streamed.
#[derive(Clone, Debug)]
pub enum News {
    /// Consecutive samples, before the notch.
    Samples {
        /// The handheld's count of the first. It starts again at power-on.
        first: u64,
        /// NaN where there was no contact.
        microvolts: Vec<f32>,
    },
    /// Its state, twice a second.
    Report(Status),
}

impl From<Block> for News {
    fn from(block: Block) -> Self {
        let microvolts = |&value: &i32| if value == MISSING { f32::NAN } else { value as f32 };
        Self::Samples {
            first: block.first.into(),
            microvolts: block.values.iter().map(microvolts).collect(),
        }
    }
}

/// A stretch of the stream.
#[derive(Clone, Debug)]
pub struct Watched {
    /// At [`RATE_HZ`], before the notch. NaN where a sample is missing.
    pub microvolts: Vec<f32>,
    /// The handheld's state at its end.
    pub status: Status,
}

/// A file on its way from the card.
#[derive(Clone, Debug)]
pub struct Download {
    /// As it was listed.
    pub file: File,
    /// What has come so far.
    pub bytes: Vec<u8>,
}

impl Download {
    /// Refuses a file longer than [`MAX_DOWNLOAD_BYTES`].
    pub fn new(file: File) -> Result<Self, Error> {
        let advice = "That recording is too long for the link. Put the card in this computer, and open the file.";
        let fits = file.bytes <= MAX_DOWNLOAD_BYTES;
        fits.then_some(Self { file, bytes: Vec::new() }).ok_or(Error::Declined(advice.into()))
    }
}

/// An authenticated conversation with a handheld. When the link fails it connects again.
pub struct Session<T: Transport> {
    line: Line<T>,
    /// The number of the connection on which the streams were asked for.
    streaming_on: Option<u32>,
    reports: u32,
    /// What was streamed while a reply was awaited.
    news: VecDeque<News>,
}

impl<T: Transport> From<Line<T>> for Session<T> {
    fn from(line: Line<T>) -> Self {
        Self { line, streaming_on: None, reports: 0, news: VecDeque::new() }
    }
}

impl<T: Transport> Session<T> {
    /// Reads the handheld's state.
    pub async fn interrogate(&mut self) -> Result<Status, Error> {
        let status_of =
            |reply: Reply| if let Reply::Status(status) = reply { Some(status) } else { None };
        self.call(Request::Status, status_of).await
    }

    /// Sets the calendar. The time is taken once connected, since connecting may be slow.
    pub async fn set_clock(
        &mut self,
        unix_ms: impl Fn() -> i64,
        utc_offset_min: i16,
    ) -> Result<Status, Error> {
        self.interrogate().await?;
        self.order(Request::SetClock { unix_ms: unix_ms(), utc_offset_min }).await
    }

    /// Stores the settings, and reads back what the handheld holds.
    pub async fn configure(&mut self, settings: Settings) -> Result<Status, Error> {
        self.order(Request::Configure(settings)).await
    }

    /// Starts or stops recording to the card.
    pub async fn record(&mut self, on: bool) -> Result<Status, Error> {
        self.order(Request::Record(on)).await
    }

    /// Tests the card and the memory.
    pub async fn self_test(&mut self) -> Result<Status, Error> {
        self.order(Request::SelfTest).await
    }

    /// The finished recordings on the card, oldest first.
    pub async fn files(&mut self) -> Result<Vec<File>, Error> {
        let mut files: Vec<File> = Vec::new();
        loop {
            let after = files.last().map_or(0, |file| file.number);
            let page_of =
                |reply: Reply| if let Reply::Files(page) = reply { Some(page) } else { None };
            let page = self.call(Request::List { after }, page_of).await?;
            match page.first() {
                None => return Ok(files),
                Some(first)
                    if first.number > after && page.is_sorted_by(|a, b| a.number < b.number) =>
                {
                    files.extend(page)
                }
                Some(_) => return Err(Error::Garbled),
            }
        }
    }

    /// Reads a little more of a file, and gives whether it is whole. The streams go on meanwhile.
    pub async fn continue_download(&mut self, download: &mut Download) -> Result<bool, Error> {
        let Download { file, bytes } = download;
        let chunk_of = |reply: Reply| {
            if let Reply::Chunk(chunk) = reply { Some(chunk.to_vec()) } else { None }
        };
        let request = Request::Read { number: file.number, offset: bytes.len() as u32 };
        let chunk = self.call(request, chunk_of).await?;
        bytes.extend(&chunk);
        let listed = file.bytes as usize;
        if bytes.len() > listed || (chunk.is_empty() && bytes.len() < listed) {
            let advice = "The card has changed since it was listed. List it again.";
            return Err(Error::Declined(advice.into()));
        }
        // A link that dropped on the way has forgotten them.
        let connection = self.line.connect().await.ok();
        if self.streaming_on.is_some_and(|streaming_on| Some(streaming_on) != connection) {
            self.listen().await.or_else(|error| error.is_passing().then_some(()).ok_or(error))?;
        }
        Ok(chunk.is_empty())
    }

    /// What has been streamed already, with no waiting.
    pub fn take_news(&mut self) -> Option<News> {
        self.news.pop_front()
    }

    /// The next thing streamed. Asks for the streams first, and again on each new connection.
    pub async fn next_news(&mut self) -> Result<News, Error> {
        let mut pauses = RETRY_PAUSES.into_iter();
        loop {
            if let Some(news) = self.take_news() {
                self.reports += u32::from(matches!(news, News::Report(_)));
                return Ok(news);
            }
            match self.listen().await {
                Err(error) if error.is_passing() => {
                    self.line.pause(pauses.next().ok_or(error)?).await
                }
                heard => heard?,
            }
        }
    }

    /// Follows the stream for at least `duration` from now, and gives the last `duration` of it.
    pub async fn watch(&mut self, duration: Duration) -> Result<Watched, Error> {
        let mut status = self.interrogate().await?;
        self.news.clear();
        let length = (duration.as_secs_f64() * f64::from(RATE_HZ)) as usize;
        let (mut kept, mut expected) = (VecDeque::new(), None);
        for _ in 0..=duration.as_millis().div_ceil(REPORT_EVERY.as_millis()) {
            status = loop {
                match self.next_news().await? {
                    News::Report(status) => break status,
                    News::Samples { first, microvolts } => {
                        let next = first + microvolts.len() as u64;
                        let lost = first.saturating_sub(expected.replace(next).unwrap_or(first));
                        kept.extend(std::iter::repeat_n(
                            f32::NAN,
                            lost.min(length as u64) as usize,
                        ));
                        kept.extend(microvolts);
                        kept.drain(..kept.len().saturating_sub(length));
                    }
                }
            };
        }
        Ok(Watched { microvolts: kept.into(), status })
    }

    /// Lets time pass on the clock that the handheld runs on.
    pub async fn pause(&mut self, duration: Duration) {
        self.line.pause(duration).await;
    }

    async fn listen(&mut self) -> Result<(), Error> {
        let connection = Some(self.line.connect().await?);
        let news = &mut self.news;
        if self.streaming_on == connection && self.reports < REPORTS_BETWEEN_REQUESTS {
            return self.line.listen(|message| sort(message, news).map(|_| Some(()))).await;
        }
        let request = Request::Stream(Streams { ecg: true, status: true });
        self.line.exchange(&request, |message| Ok(sort(message, news)?.map(drop))).await?;
        (self.streaming_on, self.reports) = (connection, 0);
        Ok(())
    }

    async fn order(&mut self, request: Request) -> Result<Status, Error> {
        self.call(request, |reply| (reply == Reply::Done).then_some(())).await?;
        self.interrogate().await
    }

    async fn call<R>(
        &mut self,
        request: Request,
        expect: impl Fn(Reply) -> Option<R>,
    ) -> Result<R, Error> {
        let take = |message: &[u8]| {
            let reply = sort(message, &mut self.news)?;
            reply.map(|reply| expect(reply).ok_or(Error::Garbled)).transpose()
        };
        self.line.call(&request, take).await
    }
}

/// Sets what was streamed aside, and gives anything else.
fn sort<'a>(message: &'a [u8], news: &mut VecDeque<News>) -> Result<Option<Reply<'a>>, Error> {
    news.push_back(match decode(message).ok_or(Error::Garbled)? {
        Reply::Samples(block) => block.into(),
        Reply::Report(status) => News::Report(status),
        Reply::Refused(refusal) => return Err(Error::Declined(refusal.to_string())),
        reply => return Ok(Some(reply)),
    });
    news.drain(..news.len().saturating_sub(MOST_NEWS));
    Ok(None)
}
