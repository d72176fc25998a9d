//! Findings in words and colours.

use latido_analysis::{Class, Episode, Kind};
use latido_charts::{Clock, Colour};
use latido_clinic::Headline;
use latido_worker::Head;

use crate::ui::words::{NONE, duration};

const VENTRICULAR: Colour = Colour::token("--kind-vt");
const SUPRAVENTRICULAR: Colour = Colour::token("--kind-svt");

pub fn kind_colour(kind: Kind) -> Colour {
    match kind {
        Kind::Vf => Colour::token("--kind-fvt"),
        Kind::Pause | Kind::Doubtful => Colour::token("--kind-pause"),
        Kind::Af | Kind::Flutter => Colour::token("--kind-af"),
        Kind::Brady | Kind::AvBlock => Colour::token("--kind-brady"),
        Kind::Svt | Kind::Tachy | Kind::AtrialBigeminy => SUPRAVENTRICULAR,
        Kind::Vt | Kind::Run | Kind::Couplet | Kind::Bigeminy | Kind::Trigeminy => VENTRICULAR,
    }
}

pub fn class_colour(class: Class) -> Colour {
    match class {
        Class::N => Colour::INK_SOFT,
        Class::S => SUPRAVENTRICULAR,
        Class::V => VENTRICULAR,
        Class::Q => Colour::INK,
    }
}

/// With narrow spaces between thousands, which no country reads as a decimal mark.
pub fn number(value: u32) -> String {
    match value {
        ..10_000 => value.to_string(),
        _ => {
            let digits = value.to_string();
            let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
            groups.collect::<Vec<_>>().join("\u{202f}")
        }
    }
}

pub fn beats(count: u32) -> String {
    format!("{} beat{}", number(count), if count == 1 { "" } else { "s" })
}

/// Never rounded to nothing or to all, unless it is.
pub fn percent(part: f64, whole: f64) -> String {
    match 100.0 * part / whole {
        _ if part <= 0.0 => "0 %".into(),
        ..0.1 => "under 0.1 %".into(),
        99.9..100.0 => "99.9 %".into(),
        share => format!("{share:.1} %"),
    }
}

pub fn measure(value: Option<impl Into<f64>>, unit: &str) -> String {
    value.map_or(NONE.into(), |value| format!("{:.0} {unit}", value.into()))
}

/// How long a recording is, and from when.
pub fn extent(head: &Head) -> String {
    let length = duration(head.duration_s());
    match head.start() {
        Some(start) => format!("{length} from {}", Clock::from(Some(start)).date_and_time(0.0)),
        None => length,
    }
}

/// How long and how fast.
pub fn episode(episode: &Episode) -> String {
    let length = match episode.kind {
        Kind::Vt | Kind::Svt | Kind::Run | Kind::Couplet if episode.beats < 100 => {
            beats(episode.beats)
        }
        _ => duration(episode.span().duration_s()),
    };
    match episode.rate_bpm {
        Some(bpm) => format!("{length} at {bpm:.0} bpm"),
        None => length,
    }
}

/// The rate and the gravest findings in a line.
pub fn result(headline: &Headline) -> String {
    let rate = headline.mean_bpm.map(|bpm| format!("mean {bpm:.0} bpm"));
    let findings =
        headline.episodes.iter().map(|(kind, count)| format!("{} × {count}", kind.label()));
    let parts = [beats(headline.beats)].into_iter().chain(rate).chain(findings.take(3));
    parts.collect::<Vec<_>>().join(" · ")
}

#[cfg(test)]
mod tests {
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;

    #[wasm_bindgen_test]
    fn a_rare_beat_is_not_rounded_away() {
        let shares = [0.0, 1.0, 2500.0, 99_999.0, 100_000.0].map(|part| percent(part, 100_000.0));
        assert_eq!(shares, ["0 %", "under 0.1 %", "2.5 %", "99.9 %", "100.0 %"]);
        assert_eq!([1, 9999, 103_204].map(beats), ["1 beat", "9999 beats", "103\u{202f}204 beats"]);
    }
}
