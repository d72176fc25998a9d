//! Tells a list of the times between beats from a signal.

use super::heading::seconds_per;
use crate::{
    Channel, Warning, heartbeat,
    units::{has_word, names_content, names_ecg},
};

const HEADINGS: &str = "rr rri rrs r ibi nn interval intervals intervalo intervalle intervall";
const USUAL_S: std::ops::RangeInclusive<f64> = 0.2..=3.0;
/// Anything longer is a recorder's mark for no value.
const LONGEST_S: f64 = 60.0;
/// Fewer bare numbers than this could be anything.
const LEAST_UNNAMED: usize = 16;
/// The rates at which bare numbers are tried as an ECG.
const ECG_RATES_HZ: [f64; 3] = [125.0, 300.0, 750.0];

/// The intervals in seconds, if `channels` are such a list. `rows_hz` is the pace of the table's
/// times, where it has any that give one.
pub(super) fn among(
    channels: &[Channel],
    rows_hz: Option<f64>,
    file: &str,
    warnings: &mut Vec<Warning>,
) -> Option<Vec<f64>> {
    let is_signal = |it: &Channel| it.is_ecg() || names_ecg(&it.label) || names_content(&it.label);
    if channels.iter().any(is_signal) {
        return None;
    }
    let named = channels.iter().find(|channel| has_word(&channel.label, HEADINGS));
    let channel = match (named, channels) {
        (Some(named), _) => named,
        (None, [only]) if rows_hz.is_none() && only.is_nameless() => only,
        _ => return None,
    };
    let values: Vec<_> = (0..channel.len()).filter_map(|index| channel.physical(index)).collect();
    let fits = |unit_s: &f64| {
        10 * values.iter().filter(|&it| USUAL_S.contains(&(it * unit_s))).count() > 9 * values.len()
    };
    let unit_s = match channel.unit.as_str() {
        "" => [1e-3, 1.0].into_iter().find(fits)?,
        unit => seconds_per(unit).filter(fits)?,
    };
    let mut intervals_s: Vec<_> = values.iter().map(|value| value * unit_s).collect();
    intervals_s.retain(|&s| s > 0.0 && s <= LONGEST_S);
    // A row for each beat comes at the pace of the beats.
    let mean_s = intervals_s.iter().sum::<f64>() / intervals_s.len() as f64;
    if rows_hz.is_some_and(|hz| !(0.75..1.33).contains(&(hz * mean_s))) {
        return None;
    }
    if named.is_none() && channel.unit.is_empty() {
        if values.len() < LEAST_UNNAMED || is_a_wave(channel, &values) {
            return None;
        }
        let unit = if unit_s == 1.0 { "seconds" } else { "milliseconds" };
        warnings.push(Warning::assumed(file, format!("its numbers were taken as RR intervals in {unit}. If they are a signal, give its rate")));
    }
    if intervals_s.len() < values.len() {
        let count = values.len() - intervals_s.len();
        warnings.push(Warning::flawed(
            file,
            format!("has values that are no interval, which were left out: {count} in all"),
        ));
    }
    Some(intervals_s)
}

/// A converter's counts may lie in the same range as intervals. But a wave moves smoothly from one
/// sample to the next, or has the spikes of a heart.
fn is_a_wave(channel: &Channel, values: &[f64]) -> bool {
    let steps: Vec<_> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let travel: f64 = steps.iter().map(|step| step * step).sum();
    let turning: f64 = steps.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum();
    let beats =
        |rate_hz| heartbeat::is_at(&Channel { rate_hz, ..channel.clone() }, heartbeat::Pace::Human);
    let small_steps = steps.iter().zip(values).filter(|(step, value)| step.abs() < 0.007 * **value);
    let creeps = 2 * small_steps.count() > steps.len();
    let is_smooth = turning < if creeps { 1.2 } else { 0.3 } * travel;
    // Ectopic beats are spikes in a list too, but abrupt ones.
    is_smooth || turning < 2.0 * travel && ECG_RATES_HZ.into_iter().any(beats)
}
