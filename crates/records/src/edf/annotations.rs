//! Annotation lists, `+onset␕duration␔text␔text␔␀`, and the notes that stand for missing samples.

use crate::{Annotation, Channel, encoding};

const DURATION: u8 = 0x15;
const TEXT: u8 = 0x14;

/// EDF has no value for a missing sample, so our files mark them with notes of these texts, each
/// followed by the signal's number.
const MISSING_NOTE: &str = "Missing samples in signal ";
const PADDING_NOTE: &str = "Padding after the end of signal ";

/// Appends the annotations in one record's `bytes`, and returns the time at which it starts.
pub(super) fn parse(bytes: &[u8], annotations: &mut Vec<Annotation>) -> Option<f64> {
    let seconds = |field: &[u8]| {
        encoding::decode(field)
            .trim()
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|s: &f64| s.is_finite())
    };
    let mut record_onset_s = None;
    for (index, list) in bytes.split(|&byte| byte == 0).filter(|list| !list.is_empty()).enumerate()
    {
        let mut texts = list.split(|&byte| byte == TEXT);
        let mut times = texts.next().unwrap_or_default().split(|&byte| byte == DURATION);
        let Some(t_s) = times.next().and_then(seconds) else { continue };
        let duration_s = times.next().and_then(seconds);
        if index == 0 && texts.clone().next().is_some_and(<[u8]>::is_empty) {
            record_onset_s = Some(t_s);
        }
        let texts = texts.filter(|text| !text.is_empty()).map(|text| encoding::decode(text).into());
        annotations.extend(texts.map(|text| Annotation { t_s, duration_s, symbol: None, text }));
    }
    record_onset_s
}

/// One annotation as a list. With an empty `text`, it gives the time at which a record starts.
pub(super) fn encode(t_s: f64, duration_s: Option<f64>, text: &str) -> Vec<u8> {
    let rounded = |seconds: f64| (seconds * 1e7).round() / 1e7;
    let duration = duration_s.map(|s| format!("\x15{}", rounded(s.max(0.0)))).unwrap_or_default();
    format!("{:+}{duration}\x14{}\x14\0", rounded(t_s) + 0.0, text.replace(char::is_control, " "))
        .into_bytes()
}

/// Notes for the samples that channel `index` lacks when it is stored as `stored_len` samples.
pub(super) fn describe_missing(
    channel: &Channel,
    index: usize,
    stored_len: usize,
    stored_hz: f64,
) -> Vec<Annotation> {
    let note = |text: &str, start: usize, end: usize| Annotation {
        t_s: start as f64 / stored_hz,
        duration_s: Some((end - start) as f64 / stored_hz),
        symbol: None,
        text: format!("{text}{}", index + 1),
    };
    let mut notes = Vec::new();
    let next = |from: usize, missing: bool| {
        (from..channel.len()).find(|&i| channel.samples.get(i).is_none() == missing)
    };
    let mut end = 0;
    while let Some(start) = next(end, true) {
        end = next(start, false).unwrap_or(channel.len());
        notes.push(note(MISSING_NOTE, start, end));
    }
    if stored_len > channel.len() {
        notes.push(note(PADDING_NOTE, channel.len(), stored_len));
    }
    notes
}

/// Takes the notes of [`describe_missing`] out of `annotations`, and does what they say.
pub(super) fn restore_missing(annotations: &mut Vec<Annotation>, channels: &mut [Channel]) {
    // How far each channel is blanked, so that overlapping notes cost nothing.
    let mut blanked = vec![0; channels.len()];
    let mut apply = |note: &Annotation| {
        let number =
            note.text.strip_prefix(MISSING_NOTE).or(note.text.strip_prefix(PADDING_NOTE))?;
        let index = number.parse::<usize>().ok()?.checked_sub(1)?;
        let channel = channels.get_mut(index)?;
        let [start, end] = [note.t_s, note.t_s + note.duration_s?]
            .map(|t_s| (t_s * channel.rate_hz).round() as usize);
        if note.text.starts_with(PADDING_NOTE) && end >= channel.len() {
            channel.samples.truncate(start);
        } else {
            channel.samples.blank(start.max(blanked[index])..end);
            blanked[index] = blanked[index].max(end);
        }
        Some(())
    };
    annotations.retain(|note| apply(note).is_none());
}
