//! Replays a stored recording through the firmware, to see what other settings would make of it.

use jiff::Timestamp;
use latido_programmer::{BY_GRAVITY, Error, RecordedEpisode};
use latido_protocol::monitor::{CLOCK_RANGE_MS, Settings, Trigger};
use latido_records::Channel;

use crate::{Heart, trial::Trial};

/// What would have become of a recorded episode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WhatIf {
    /// It would have been detected as this. A patient's recording is always made, and gives the
    /// gravest arrhythmia that would have been found in it, or else [`Trigger::Patient`].
    Detected(Trigger),
    /// It would not have been detected.
    Missed,
    /// The recording holds too little of the episode to tell: replayed with the settings that it
    /// was made under, it is not detected either.
    CannotTell,
}

/// Replays the recording of `episode` with `settings`.
pub fn what_if(episode: &RecordedEpisode, settings: Settings) -> Result<WhatIf, Error> {
    let (kind, as_recorded) = (episode.kind(), episode.recording.settings);
    let mut replayed = settings;
    // A recording is shorter than most limits for AF, so a longer limit is checked against the log.
    if let (Trigger::Af, Some(least_s)) = (kind, settings.af_s) {
        if settings.af_s > as_recorded.af_s && episode.duration_s() < Some(least_s.into()) {
            return Ok(if episode.is_over() { WhatIf::Missed } else { WhatIf::CannotTell });
        }
        replayed = with_shortest_af(settings);
    }
    let as_it_was = || detected(episode, with_shortest_af(as_recorded));
    Ok(match detected(episode, replayed)? {
        // It became FVT outside this recording, and would again unless that limit were raised.
        Some(Trigger::Vt)
            if kind == Trigger::Fvt
                && settings.fvt_bpm <= as_recorded.fvt_bpm
                && as_it_was()? == Some(Trigger::Vt) =>
        {
            WhatIf::Detected(kind)
        }
        Some(found) => WhatIf::Detected(found),
        None if kind == Trigger::Patient => WhatIf::Detected(kind),
        None if as_it_was()?.is_some() => WhatIf::Missed,
        None => WhatIf::CannotTell,
    })
}

fn with_shortest_af(settings: Settings) -> Settings {
    Settings { af_s: Settings::AF_S.values().next(), ..settings }
}

/// The gravest kind under which `episode` is found again.
fn detected(episode: &RecordedEpisode, settings: Settings) -> Result<Option<Trigger>, Error> {
    let recording = &episode.recording;
    let lead = Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv);
    let mut heart = Heart::only(lead);
    heart.is_filtered = true;
    let start = Timestamp::from_millisecond(CLOCK_RANGE_MS.start).or(Err(Error::Garbled))?;
    let trial = Trial::of(heart, recording.duration_s(), settings, None, start)?;

    let span_s = episode.span_s().unwrap_or(0.0..f64::MAX);
    let is_found = |kind: &&Trigger| {
        let mut of_kind = trial.episodes.iter().filter(|found| found.kind == **kind);
        of_kind.any(|found| found.start_s < span_s.end && span_s.start < found.end_s)
    };
    let kinds: &[Trigger] = match episode.kind() {
        Trigger::Patient => &BY_GRAVITY,
        Trigger::Vt | Trigger::Fvt => &[Trigger::Fvt, Trigger::Vt],
        own => &[own],
    };
    Ok(kinds.iter().find(is_found).copied())
}
