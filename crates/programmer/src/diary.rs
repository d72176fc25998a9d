//! The monitor's episode log and trends: read whole, and merged with earlier visits'.

use std::cmp::Reverse;

use jiff::{Timestamp, ToSpan, civil};
use latido_protocol::monitor::{Day, LoggedEpisode, Page, RateHistogram, Reply, Request, Trigger};
use serde::{Deserialize, Serialize};

use crate::{Error, Session, Transport};

/// More than any monitor holds; a book that goes on longer is nonsense.
const MAX_ENTRIES: usize = 100_000;
/// Trends reach back this far from the newest day: past that, the clock had not been set.
const TREND_DAYS: i32 = 4 * 365;

/// What a monitor keeps besides its recordings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Diary {
    /// The log's entries, by onset. [`Self::joined`] makes episodes of them.
    pub episodes: Vec<LoggedEpisode>,
    /// By date, one for each day on which the monitor sensed. The last may be unfinished.
    pub days: Vec<Day>,
    /// All of this patient's beats, by rate.
    pub histogram: RateHistogram,
}

impl<T: Transport> Session<T> {
    /// Reads the whole episode log and all trends. They stay on the monitor.
    pub async fn read_diary(&mut self) -> Result<Diary, Error> {
        // First, so that an episode which ends meanwhile is found in the log.
        let present_of = |reply: Reply| if let Reply::Present(p) = reply { Some(p) } else { None };
        let present = self.call(&Request::Present, present_of).await?;
        let episodes_of =
            |reply: Reply| if let Reply::Episodes(p) = reply { Some(p) } else { None };
        let days_of = |reply: Reply| if let Reply::Days(page) = reply { Some(page) } else { None };
        let mut diary = Diary {
            episodes: self.read_book(|after| Request::Episodes { after }, episodes_of).await?,
            days: self.read_book(|after| Request::Days { after }, days_of).await?,
            histogram: present.histogram,
        };
        diary.episodes.extend(present.episodes);
        diary.days.extend(present.today);
        diary.tidy();
        diary.check().or(Err(Error::Garbled))?;
        Ok(diary)
    }

    async fn read_book<E>(
        &mut self,
        request: impl Fn(u32) -> Request,
        page_of: impl Fn(Reply) -> Option<Page<E>>,
    ) -> Result<Vec<E>, Error> {
        let (mut entries, mut after) = (Vec::new(), 0);
        while entries.len() < MAX_ENTRIES {
            match self.call(&request(after), &page_of).await? {
                page if page.entries.is_empty() => return Ok(entries),
                page if page.last <= after => break,
                page => {
                    after = page.last;
                    entries.extend(page.entries);
                }
            }
        }
        Err(Error::Garbled)
    }
}

impl Diary {
    /// Takes a later reading of the same monitor. What the monitor has since overwritten stays.
    pub fn merge(&mut self, later: Self) {
        self.episodes.extend(later.episodes);
        self.days.extend(later.days);
        self.histogram = later.histogram;
        self.tidy();
    }

    /// The first date of the trends and every day from it on, with `None` where nothing was sensed.
    pub fn daily(&self) -> Option<(civil::Date, Vec<Option<Day>>)> {
        let dated = |day: &Day| Some((day.date.to_string().parse::<civil::Date>().ok()?, *day));
        let mut days: Vec<_> = self.days.iter().filter_map(dated).collect();
        let last = days.last()?.0;
        days.retain(|(date, _)| (last - *date).get_days() < TREND_DAYS);
        let first = days.first()?.0;
        let on =
            |date| days.binary_search_by_key(&date, |day| day.0).ok().map(|index| days[index].1);
        Some((first, first.series(1.day()).take_while(|date| *date <= last).map(on).collect()))
    }

    /// Keeps the fullest account of each episode and each day, and the latest among equals.
    pub(crate) fn tidy(&mut self) {
        self.episodes.reverse();
        self.episodes.sort_by_key(|e| (e.onset_ms, e.number, Reverse((e.is_over, e.duration_ms))));
        self.episodes.dedup_by_key(|episode| (episode.onset_ms, episode.number));
        self.days.reverse();
        self.days.sort_by_key(|d| (d.date, Reverse(d.sensed_min.saturating_add(d.noise_min))));
        self.days.dedup_by_key(|day| day.date);
    }

    /// Names what makes no sense in a diary from outside.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let is_sane = |episode: &LoggedEpisode| {
            let end_ms = episode.onset_ms.saturating_add_unsigned(episode.duration_ms);
            episode.kind != Trigger::Patient
                && [episode.onset_ms, end_ms]
                    .iter()
                    .all(|&ms| Timestamp::from_millisecond(ms).is_ok())
        };
        if !self.episodes.iter().all(is_sane) {
            return Err("an episode in its log is out of range");
        }
        let fits =
            |day: &Day| [day.sensed_min, day.noise_min, day.af_min].iter().all(|&m| m <= 24 * 60);
        self.days.iter().all(fits).then_some(()).ok_or("a day in its trends is over 24 hours long")
    }
}
