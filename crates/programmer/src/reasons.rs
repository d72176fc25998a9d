//! Why the monitor kept an episode, or did not, in a clinician's words.

use latido_protocol::monitor::{LoggedEpisode, Rejections, Trigger};

/// Why an episode was detected, in one sentence.
pub fn reason(episode: &LoggedEpisode) -> String {
    let &LoggedEpisode { limit, mean_bpm, fastest_bpm, irregularity_percent, .. } = episode;
    let at_least = if episode.is_over { "" } else { "at least " };
    let lasting = format!("{at_least}{}", duration_text(episode.duration_ms));
    match episode.kind {
        Trigger::Pause => format!(
            "No beat for {lasting}, against a limit of {}, and a second look found neither small beats nor lost contact.",
            duration_text(limit.into())
        ),
        Trigger::Brady => format!(
            "8 of 10 cycles were slower than {limit} bpm; the rate averaged {mean_bpm} bpm for {lasting}, and the longest cycle was {}.",
            duration_text(episode.longest_cycle_ms.into())
        ),
        Trigger::Vt | Trigger::Fvt => {
            let peak = if fastest_bpm > mean_bpm {
                format!(" and reached {fastest_bpm}")
            } else {
                String::new()
            };
            let shape = match (episode.fibrillation_percent, episode.ventricular_percent) {
                (30.., _) => ", with waves like ventricular fibrillation or flutter",
                (_, 50..) => ", with most beats shaped like ventricular ones",
                _ => "",
            };
            let is_flutter = episode.kind == Trigger::Vt && episode.fibrillation_percent >= 50;
            let rule = if is_flutter && mean_bpm <= limit {
                "were waves of flutter".into()
            } else {
                format!("were faster than {limit} bpm")
            };
            format!(
                "8 of 10 cycles {rule}; for {lasting} the rate averaged {mean_bpm} bpm{peak}{shape}."
            )
        }
        Trigger::Af => format!(
            "For {lasting}, at {mean_bpm} bpm, intervals changed by {irregularity_percent}% from beat to beat in a way that neither ectopy nor sinus rhythm explains."
        ),
        Trigger::Patient => "The patient asked for a recording.".into(),
    }
}

/// A duration as people say it: `4.2 s`, `3 min 5 s`, `2 h 10 min` or `3 d 4 h`.
pub fn duration_text(duration_ms: u64) -> String {
    let two_units =
        |count: u64, per_large: u64, large, small| match (count / per_large, count % per_large) {
            (larges, 0) => format!("{larges} {large}"),
            (larges, smalls) => format!("{larges} {large} {smalls} {small}"),
        };
    match duration_ms.saturating_add(50) / 100 {
        tenths @ ..600 => format!("{} s", tenths as f64 / 10.0),
        tenths @ ..36_000 => two_units(tenths / 10, 60, "min", "s"),
        tenths @ ..864_000 => two_units(tenths / 600, 60, "h", "min"),
        tenths => two_units(tenths / 36_000, 24, "d", "h"),
    }
}

/// How often one sort of suspected episode was rejected for one reason.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rejected {
    /// What was suspected. [`Trigger::Vt`] stands for both tachycardias.
    pub kind: Trigger,
    /// What it turned out to be.
    pub reason: &'static str,
    /// How many times.
    pub count: u32,
}

/// The counts that are not zero.
pub fn rejected(counts: &Rejections) -> Vec<Rejected> {
    let all = [
        (Trigger::Pause, "Small beats in the gap", counts.pause_small_beats),
        (Trigger::Pause, "Noise", counts.pause_noise),
        (Trigger::Pause, "Lost contact", counts.pause_contact_lost),
        (Trigger::Vt, "Beats counted twice", counts.tachy_double_counting),
        (Trigger::Vt, "Noise", counts.tachy_noise),
        (Trigger::Brady, "Bigeminy or small beats", counts.brady_bigeminy),
        (Trigger::Brady, "Noise", counts.brady_noise),
        (Trigger::Af, "Premature beats", counts.af_ectopy),
        (Trigger::Af, "Sinus arrhythmia", counts.af_sinus_arrhythmia),
        (Trigger::Af, "Noise", counts.af_noise),
    ];
    let rows = all.into_iter().map(|(kind, reason, count)| Rejected { kind, reason, count });
    rows.filter(|row| row.count > 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_round_into_the_next_unit() {
        let texts =
            [3000, 4249, 59_960, 185_000, 3_599_990, 7_800_000, 273_600_000].map(duration_text);
        assert_eq!(texts, ["3 s", "4.2 s", "1 min", "3 min 5 s", "1 h", "2 h 10 min", "3 d 4 h"]);
    }
}
