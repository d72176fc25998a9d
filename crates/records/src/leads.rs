//! Which channels are an ECG, in what unit, and whether a human heart could have made them.

use crate::{
    Channel, Error, Hints, Recording, Unit, Warning,
    heartbeat::{self, Pace},
    units::{has_word, names_content, names_ecg, names_eeg},
};

/// No ECG on the skin is typically larger than this from peak to peak, or smaller than that.
const MOST_MV: f32 = 30.0;
const LEAST_MV: f32 = 0.02;
const MOST_BPM: f64 = 310.0;
const LEAST_BPM: f64 = 20.0;

/// See [`Recording::ecg_channels`].
pub(crate) fn among(channels: &[Channel]) -> Vec<&Channel> {
    let mut candidates: Vec<_> = channels.iter().filter(|channel| channel.is_ecg()).collect();
    if candidates.iter().any(|channel| names_ecg(&channel.label)) {
        candidates.retain(|channel| names_ecg(&channel.label));
        return candidates;
    }
    let is_alone = candidates.len() == 1 && !channels.iter().any(|it| names_eeg(&it.label));
    candidates.retain(|channel| !heartbeat::is_counter_or_switch(channel));
    // A lone voltage may be in fibrillation or asystole, which must not be turned away.
    if is_alone || !candidates.iter().any(|channel| heartbeat::can_be_judged(channel)) {
        return candidates;
    }
    let beats: Vec<_> = candidates.iter().map(|channel| heartbeat::is_in(channel)).collect();
    // An amplifier's inputs go together, and a record of electrode noise stands for a lead.
    let is_input = |channel: &Channel| has_word(&channel.label, "exg");
    let any_input_beats = candidates.iter().zip(&beats).any(|(it, &beats)| beats && is_input(it));
    let is_noise = |channel: &Channel| !beats.contains(&true) && has_word(&channel.label, "noise");
    let is_lead = |it: &Channel, beats| beats || any_input_beats && is_input(it) || is_noise(it);
    candidates
        .into_iter()
        .zip(&beats)
        .filter(|(it, beats)| is_lead(it, **beats))
        .map(|(it, _)| it)
        .collect()
}

/// The channels that may be an ECG but have no unit: those labelled as leads; else, beside other
/// signals, those with a heartbeat; else all that have no telling label.
pub(crate) fn lacking_unit(channels: &mut [Channel]) -> impl Iterator<Item = &mut Channel> {
    let has_lead = channels.iter().any(|it| it.is_ecg() || names_ecg(&it.label));
    let has_other = channels.iter().any(|it| names_content(&it.label));
    let is_beside_eeg =
        channels.iter().any(|it| names_eeg(&it.label) || has_word(&it.label, "emg"));
    let may_be_ecg = move |it: &Channel| {
        let shows_it = || !has_other || is_beside_eeg && heartbeat::is_in(it);
        names_ecg(&it.label) || !has_lead && it.is_nameless() && shows_it()
    };
    channels.iter_mut().filter(move |channel| channel.unit.is_empty() && may_be_ecg(channel))
}

/// Takes the user's choice of leads and of a unit, and warns of what is doubtful. Without a unit,
/// a table whose ECG would have none is a question; the other formats hold enough else to open.
pub(crate) fn settle(
    recording: &mut Recording,
    file: &str,
    is_table: bool,
    hints: &Hints,
) -> Result<(), Error> {
    let chosen = recording
        .channels
        .iter_mut()
        .enumerate()
        .filter(|(number, _)| hints.leads.contains(number));
    for (_, channel) in chosen {
        if !names_ecg(&channel.label) {
            let label = format!("ECG {}", channel.label);
            channel.label = if names_ecg(&label) { label } else { "ECG".into() };
        }
        if channel.millivolts_per_unit().is_none() {
            channel.unit.clear();
        }
    }
    let has_ecg = recording.first_ecg().is_some();
    for channel in lacking_unit(&mut recording.channels) {
        let label = channel.label.clone();
        match hints.options.unit {
            Some(Unit::None) => {}
            Some(unit) => channel.unit = unit.to_string(),
            None if is_table && !has_ecg || !hints.leads.is_empty() => {
                return Err(Error::NeedsUnit { file: file.into(), label });
            }
            None if names_ecg(&label) => {
                let flaw = format!("gives {label} no unit, so it is not taken as an ECG");
                recording.warnings.push(Warning::flawed(file, flaw));
            }
            None => {}
        }
    }
    let flaws = recording.first_ecg().map(|lead| [amplitude_flaw(lead), rate_flaw(lead)]);
    let flaws = flaws.into_iter().flatten().flatten();
    recording.warnings.extend(flaws.map(|flaw| Warning::flawed(file, flaw)));
    Ok(())
}

fn amplitude_flaw(lead: &Channel) -> Option<String> {
    let size_mv = heartbeat::typical_swing_mv(lead)?;
    let (size, step) = match size_mv {
        MOST_MV.. => {
            (format!("{size_mv:.0} mV"), if size_mv > 1e3 * MOST_MV { 1e-6 } else { 1e-3 })
        }
        ..LEAST_MV if heartbeat::is_in(lead) => (format!("{:.3} µV", 1e3 * size_mv), 1e3),
        _ => return None,
    };
    let true_mv = lead.millivolts_per_unit()? * step;
    let is_it = |unit: &Unit| unit.millivolts().is_some_and(|mv| (mv / true_mv - 1.0).abs() < 0.1);
    let cause = match [Unit::Volt, Unit::Millivolt, Unit::Microvolt].into_iter().find(is_it) {
        Some(unit) => format!("its values may be in {unit} and not {}", lead.unit),
        None => "its values may be a converter's raw counts".into(),
    };
    Some(format!(
        "gives {} waves of {size}, which no human ECG has. Check its unit: {cause}",
        lead.label
    ))
}

fn rate_flaw(lead: &Channel) -> Option<String> {
    let Channel { label, rate_hz, .. } = lead;
    if let Some(bpm) = heartbeat::steady_bpm(lead, Pace::Fast).filter(|&bpm| bpm > MOST_BPM) {
        Some(format!(
            "has {bpm:.0} beats a minute in {label}, too fast for a human heart and for this analysis. It is a small animal's, or its sampling rate is lower than {rate_hz} Hz"
        ))
    } else if !heartbeat::can_be_judged(lead) || heartbeat::is_at(lead, Pace::Human) {
        None
    } else if let Some(bpm) = heartbeat::steady_bpm(lead, Pace::Slow).filter(|&bpm| bpm < LEAST_BPM)
    {
        Some(format!(
            "has only {bpm:.0} beats a minute in {label}. Unless the heart was that slow, its sampling rate is higher than {rate_hz} Hz"
        ))
    } else {
        (!names_ecg(label)).then(|| format!("does not call {label} an ECG, and no clear heartbeat shows in it. Check that it is one"))
    }
}
