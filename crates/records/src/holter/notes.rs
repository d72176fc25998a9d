//! A file's events as annotations, and its flaws in words.

use std::ops::Range;

use latido_holter_file::Ending;

use crate::{Annotation, Recording, Warning};

/// Places of damage that a warning lists.
const PLACES_SHOWN: usize = 3;

/// A span in which one channel had no contact.
pub(super) struct LeadOff {
    pub channel: usize,
    pub span_ms: Range<u32>,
}

pub(super) fn worded(t_s: f64, text: &str) -> Annotation {
    Annotation { t_s, text: text.into(), ..Annotation::default() }
}

/// Notes each span, and blanks it: a loose electrode's flat line must never be read as a pause.
/// The channels start at `from_s`.
pub(super) fn apply_lead_off(recording: &mut Recording, mut spans: Vec<LeadOff>, from_s: f64) {
    spans.sort_by_key(|span| (span.channel, span.span_ms.start));
    spans.dedup_by(|next, last| {
        let touches = next.channel == last.channel && next.span_ms.start <= last.span_ms.end;
        if touches {
            last.span_ms.end = last.span_ms.end.max(next.span_ms.end);
        }
        touches
    });
    for LeadOff { channel, span_ms } in spans {
        let Some(channel) = recording.channels.get_mut(channel) else { continue };
        let [start_s, end_s] = [span_ms.start, span_ms.end].map(|ms| f64::from(ms) / 1e3);
        let index = |t_s: f64| ((t_s - from_s) * channel.rate_hz).round() as usize;
        channel.samples.blank(index(start_s)..index(end_s));
        recording.annotations.push(Annotation {
            duration_s: Some(f64::from(span_ms.end.saturating_sub(span_ms.start)) / 1e3),
            ..worded(start_s, &format!("{}{}", Annotation::LEAD_OFF, channel.label))
        });
    }
}

/// The gap before a file that goes on from the one with this number.
pub(super) fn resumption(file: &str, earlier: u16) -> Warning {
    let flaw = format!(
        "goes on from S{earlier:05}.holter, after a loss of power of unknown length. Check that \
         it is of the same patient"
    );
    Warning::flawed(file, flaw)
}

/// What a reader should know about how the recording ended.
pub(super) fn ending(
    file: &str,
    ending: Option<Ending>,
    planned_s: Option<u32>,
) -> Option<Warning> {
    let cause = match ending {
        None => {
            let flaw = "was never closed, as happens when the power fails, the card is pulled or \
                        a copy is cut short. It was read as far as it goes";
            return Some(Warning::flawed(file, flaw));
        }
        Some(Ending::CardFull) => "the card was full",
        Some(Ending::Battery) => "the battery ran out",
        Some(Ending::Button) if planned_s.is_some() => "the recorder's button was held",
        Some(_) => return None,
    };
    Some(Warning::flawed(file, format!("ends earlier than planned, because {cause}")))
}

/// What damage cost, where `lost_s` are the stretches that are missing from any stream.
pub(super) fn damage(file: &str, mut lost_s: Vec<Range<f64>>, bytes: usize) -> Option<Warning> {
    lost_s.sort_by(|a, b| a.start.total_cmp(&b.start));
    lost_s.dedup();
    let place =
        |lost: &Range<f64>| format!("{:.1} s from {:.1} s on", lost.end - lost.start, lost.start);
    let places: Vec<_> = lost_s.iter().take(PLACES_SHOWN).map(place).collect();
    let cost = match (lost_s.len(), bytes) {
        (0, 0) => return None,
        (0, _) => format!("{bytes} bytes could not be read, and may have held a note"),
        (1..=PLACES_SHOWN, _) => format!("samples are missing for {}", places.join(", ")),
        (count, _) => {
            format!("samples are missing in {count} places, first for {}", places.join(", "))
        }
    };
    Some(Warning::flawed(file, format!("is damaged: {cost}. The rest is intact")))
}
