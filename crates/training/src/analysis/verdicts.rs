//! Scores the databases that give one verdict on a whole record.

use latido_analysis::{Analysis, Episode, Kind, Reading};
use latido_evaluation::{Counts, Rhythm};

use crate::corpus::Record;

/// Each alarm sounds at this time.
const ALARM_S: f64 = 120.0;

pub fn measures(
    record: &Record,
    analysis: &Analysis,
    episodes: &[Episode],
) -> Vec<(&'static str, Counts)> {
    let has = |kind: Kind| episodes.iter().any(|episode| episode.kind == kind);
    let is_in = |rhythm: Rhythm| record.labels.rhythm_at(0.0) == rhythm;
    let reads =
        |label: &str, reading| Some((record.says(&[label]), analysis.reading == Some(reading)));
    let is_paced = analysis.beats.iter().any(|beat| beat.paced);
    let verdicts = match record.database {
        "strips" => vec![
            ("reading: normal", reads("Rhythm: N", Reading::Normal)),
            ("reading: af", reads("Rhythm: A", Reading::Af)),
            ("reading: other", reads("Rhythm: O", Reading::Other)),
            ("reading: unreadable", reads("Rhythm: ~", Reading::Unreadable)),
            (
                "AV block, if normal",
                record.says(&["Rhythm: N"]).then_some((false, has(Kind::AvBlock))),
            ),
            ("pacing, if normal", record.says(&["Rhythm: N"]).then_some((false, is_paced))),
        ],
        "alarms" => vec![(
            "alarm shown",
            Some((record.says(&["True alarm"]), shows_alarm(record, analysis, episodes))),
        )],
        _ => vec![
            ("AF", (!is_in(Rhythm::AtrialFlutter)).then_some((is_in(Rhythm::Af), has(Kind::Af)))),
            ("flutter", Some((is_in(Rhythm::AtrialFlutter), has(Kind::Flutter)))),
            ("flutter, if sinus", is_in(Rhythm::Other).then_some((false, has(Kind::Flutter)))),
            ("AV block", Some((record.says(&["III degree"]), has(Kind::AvBlock)))),
            ("pacing", Some((record.says(&["ventricular pacing"]), is_paced))),
        ],
    };
    verdicts.into_iter().map(|(measure, verdict)| (measure, Counts::of(verdict))).collect()
}

/// Whether the analysis shows what the alarm sounded for, just before it did.
fn shows_alarm(record: &Record, analysis: &Analysis, episodes: &[Episode]) -> bool {
    let recent = || {
        episodes
            .iter()
            .filter(|episode| episode.end_s > ALARM_S - 16.0 && episode.start_s < ALARM_S)
    };
    let lasts =
        |episode: &Episode, kind: Kind| episode.kind == kind && episode.span().duration_s() >= 3.0;
    let has_rate = |intervals: usize, accepts: fn(f64) -> bool| {
        analysis.beats.windows(intervals + 1).any(|run| {
            let (start_s, end_s) = (run[0].t_s, run[intervals].t_s);
            let is_readable = !analysis
                .unreadable
                .iter()
                .any(|span| span.start_s < end_s && start_s < span.end_s);
            start_s > ALARM_S - 20.0
                && end_s <= ALARM_S
                && is_readable
                && accepts(60.0 * intervals as f64 / (end_s - start_s))
        })
    };
    if record.says(&["Asystole"]) {
        recent().any(|episode| lasts(episode, Kind::Pause))
    } else if record.says(&["Bradycardia"]) {
        has_rate(3, |bpm| bpm < 46.0)
    } else if record.says(&["Flutter_Fib"]) {
        recent().any(|episode| {
            episode.kind == Kind::Vf || (lasts(episode, Kind::Vt) && episode.rate_bpm > Some(180.0))
        })
    } else if record.says(&["Ventricular_Tachycardia"]) {
        recent().any(|episode| {
            episode.kind == Kind::Vf || (episode.kind == Kind::Vt && episode.beats >= 4)
        })
    } else {
        has_rate(12, |bpm| bpm > 130.0)
    }
}
