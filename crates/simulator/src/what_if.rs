//! Replays a stored recording through the firmware, to see what other settings would make of it.

use jiff::Timestamp;
use latido_programmer::{Error, Recording};
use latido_protocol::monitor::{CLOCK_RANGE_MS, LoggedEpisode, Settings, Trigger};
use latido_records::Channel;

use crate::{Heart, trial::Trial};

/// What would have become of a recording's episode.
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

/// Replays `recording` with `settings`. `logged` is the log's account of its episode, which tells
/// how long an AF went on after the recording.
pub fn what_if(
    recording: &Recording,
    logged: Option<&LoggedEpisode>,
    settings: Settings,
) -> Result<WhatIf, Error> {
    let mut replayed = settings;
    // A recording is shorter than most limits for AF, so a longer limit is checked against the log.
    if let (Trigger::Af, Some(least_s)) = (recording.trigger, settings.af_s) {
        let lasted_s = logged.map(|af| af.duration_ms as f64 / 1000.0).or(recording.episode_s());
        if settings.af_s > recording.settings.af_s && lasted_s < Some(least_s.into()) {
            let is_over = logged.map_or(recording.end_s.is_some(), |af| af.is_over);
            return Ok(if is_over { WhatIf::Missed } else { WhatIf::CannotTell });
        }
        replayed = with_shortest_af(settings);
    }
    Ok(match detected(recording, replayed)? {
        Some(kind) => WhatIf::Detected(kind),
        None if recording.trigger == Trigger::Patient => WhatIf::Detected(Trigger::Patient),
        None if detected(recording, with_shortest_af(recording.settings))?.is_some() => {
            WhatIf::Missed
        }
        None => WhatIf::CannotTell,
    })
}

fn with_shortest_af(settings: Settings) -> Settings {
    Settings { af_s: Settings::AF_S.values().next(), ..settings }
}

/// The kind under which the recording's own episode is found again.
fn detected(recording: &Recording, settings: Settings) -> Result<Option<Trigger>, Error> {
    let lead = Channel::from_millivolts("ECG", recording.rate_hz.into(), &recording.samples_mv);
    let mut heart = Heart::only(lead);
    heart.is_filtered = true;
    let start = Timestamp::from_millisecond(CLOCK_RANGE_MS.start).or(Err(Error::Garbled))?;
    let trial = Trial::of(heart, recording.duration_s(), settings, None, start)?;

    let (from_s, to_s) = (recording.onset_s.unwrap_or(0.0), recording.end_s.unwrap_or(f64::MAX));
    let is_found = |kind: &&Trigger| {
        trial.episodes.iter().any(|e| e.kind == **kind && e.start_s < to_s && from_s < e.end_s)
    };
    use Trigger::*;
    let kinds: &[Trigger] = match recording.trigger {
        Patient => &[Pause, Fvt, Vt, Brady, Af],
        Vt => &[Vt, Fvt],
        Fvt => &[Fvt, Vt],
        ref own => std::slice::from_ref(own),
    };
    Ok(kinds.iter().find(is_found).copied())
}
