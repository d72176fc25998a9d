//! Which storage class a recording gets, and how it divides into files (DICOM PS3.3, A.34).

use std::ops::{Range, RangeInclusive};

use super::{
    lead::{Lead, STANDARD},
    subject,
};
use crate::{Channel, Recording};

/// The rates of all three classes together, and those of the two for resting ECGs.
const RATES_HZ: RangeInclusive<f64> = 50.0..=1000.0;
const RESTING_RATES_HZ: RangeInclusive<f64> = 200.0..=1000.0;
const TWELVE_LEAD_CHANNELS: usize = 13;
const TWELVE_LEAD_SAMPLES: usize = 16_384;
const GENERAL_CHANNELS: usize = 24;
const GENERAL_GROUPS: usize = 4;
const AMBULATORY_CHANNELS: usize = 12;
/// The standard sets no limit. A viewer of general ECGs expects minutes, not hours.
const GENERAL_S: f64 = 600.0;
/// The samples in one file. An element cannot exceed 4 GiB, and archives take a file in one request.
pub(super) const MAX_FILE_BYTES: usize = 512 << 20;
const TOLERATED_ERROR_UV: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Class {
    TwelveLead,
    General,
    Ambulatory,
}

/// Leads of one rate.
pub(super) type Group = Vec<Lead>;

/// What one file holds.
pub(super) struct Part {
    pub class: Class,
    pub groups: Vec<Group>,
    pub span_s: Range<f64>,
}

impl Class {
    pub fn uid(self) -> &'static str {
        match self {
            Self::TwelveLead => "1.2.840.10008.5.1.4.1.1.9.1.1",
            Self::General => "1.2.840.10008.5.1.4.1.1.9.1.2",
            Self::Ambulatory => "1.2.840.10008.5.1.4.1.1.9.1.3",
        }
    }
}

/// The channels that the ECG classes have room for.
fn writable(recording: &Recording) -> impl Iterator<Item = &Channel> {
    recording.ecg_channels().filter(|lead| !lead.is_empty() && lead.rate_hz >= *RATES_HZ.start())
}

/// Empty if the recording has no lead that can be written.
pub(super) fn parts(recording: &Recording, max_file_bytes: usize) -> Vec<Part> {
    let mut by_rate: Vec<Group> = Vec::new();
    for channel in writable(recording) {
        let lead = match RATES_HZ.contains(&channel.rate_hz) {
            true => Lead::new(channel),
            false => Lead::resampled(channel, *RATES_HZ.end()),
        };
        match by_rate.iter_mut().find(|group| rate_hz(group) == lead.channel.rate_hz) {
            Some(group) => group.push(lead),
            None => by_rate.push(vec![lead]),
        }
    }
    let in_groups_of =
        |size| by_rate.iter().flat_map(move |group| group.chunks(size)).map(Vec::from);
    let general: Vec<_> = in_groups_of(GENERAL_CHANNELS).collect();
    let ambulatory: Vec<_> = in_groups_of(AMBULATORY_CHANNELS).collect();
    let fits_general = (1..=GENERAL_GROUPS).contains(&general.len())
        && general.iter().all(|group| RESTING_RATES_HZ.contains(&rate_hz(group)));

    let files = match &general[..] {
        [only] if fits_general && is_twelve_lead(only) => vec![(Class::TwelveLead, general)],
        _ if fits_general && (duration_s(&general) <= GENERAL_S || ambulatory.len() > 1) => {
            vec![(Class::General, general)]
        }
        _ => ambulatory.into_iter().map(|group| (Class::Ambulatory, vec![group])).collect(),
    };
    files.iter().flat_map(|(class, groups)| in_time(*class, groups, max_file_bytes)).collect()
}

/// Consecutive parts, each of whole seconds but the last.
fn in_time(class: Class, groups: &[Group], max_file_bytes: usize) -> impl Iterator<Item = Part> {
    let bytes_per_s: f64 = groups.iter().flatten().map(|lead| 2.0 * lead.channel.rate_hz).sum();
    let part_s = (max_file_bytes as f64 / bytes_per_s).floor().max(1.0);
    let count = (duration_s(groups) / part_s).ceil() as u32;
    (0..count)
        .map(move |index| {
            let span_s = f64::from(index) * part_s..f64::from(index + 1) * part_s;
            let goes_on = |group: &&Group| !frames(group, &span_s).is_empty();
            Part { class, groups: groups.iter().filter(goes_on).cloned().collect(), span_s }
        })
        .filter(|part| !part.groups.is_empty())
}

pub(super) fn rate_hz(group: &Group) -> f64 {
    group.first().map_or(0.0, |lead| lead.channel.rate_hz)
}

/// The samples of `group` that lie in `span_s`.
pub(super) fn frames(group: &Group, span_s: &Range<f64>) -> Range<usize> {
    let len = group.iter().map(|lead| lead.channel.len()).max().unwrap_or(0);
    let index = |t_s: f64| ((t_s * rate_hz(group)).round() as usize).min(len);
    index(span_s.start)..index(span_s.end)
}

fn duration_s(groups: &[Group]) -> f64 {
    groups.iter().flatten().map(|lead| lead.channel.duration_s()).fold(0.0, f64::max)
}

fn is_twelve_lead(group: &Group) -> bool {
    group.len() <= TWELVE_LEAD_CHANNELS
        && group.iter().all(|lead| lead.channel.len() <= TWELVE_LEAD_SAMPLES)
        && (0..STANDARD.len()).all(|place| group.iter().any(|lead| lead.standard() == Some(place)))
}

pub(crate) fn losses(recording: &Recording) -> Vec<String> {
    let mut losses = Vec::new();
    for channel in &recording.channels {
        let label = &channel.label;
        if !writable(recording).any(|lead| std::ptr::eq(lead, channel)) {
            losses.push(format!("{label} was left out: DICOM takes only ECG, from 50 Hz."));
        } else if !RATES_HZ.contains(&channel.rate_hz) {
            losses.push(format!(
                "{label} was resampled to 1000 Hz, the most that DICOM allows an ECG."
            ));
        } else if let error_uv = Lead::new(channel).error_uv()
            && error_uv > TOLERATED_ERROR_UV
        {
            losses.push(format!(
                "{label} spans too much for 16 bits, and was rounded by up to {error_uv:.0} µV."
            ));
        }
    }
    let identity = |patient: &crate::Patient| (patient.id.clone(), patient.display_name());
    if recording
        .patient
        .iter()
        .any(|given| identity(&subject::dicom_patient(given)) != identity(given))
    {
        losses.push(
            "The patient's ID or name was respelled: DICOM holds 64 characters, without \\ or =."
                .into(),
        );
    }
    losses
}

#[cfg(test)]
mod tests {
    use super::*;

    fn recording(leads: &[(usize, f64)], seconds: usize) -> Recording {
        let names = STANDARD.iter().map(|lead| lead.0).chain(std::iter::repeat("ECG"));
        let rates = leads.iter().flat_map(|&(count, rate_hz)| std::iter::repeat_n(rate_hz, count));
        let lead = |(name, rate_hz): (&str, f64)| {
            Channel::from_millivolts(name, rate_hz, &vec![0.0; seconds * rate_hz as usize])
        };
        Recording::new(names.zip(rates).map(lead).collect())
    }

    #[test]
    fn the_class_follows_from_leads_rate_and_length() {
        use Class::*;
        let cases: [(&[_], _, &[_]); 10] = [
            (&[(12, 500.0)], 10, &[TwelveLead]),
            (&[(12, 1000.0)], 17, &[General]),
            (&[(15, 500.0)], 10, &[General]),
            (&[(1, 250.0)], 90, &[General]),
            (&[(1, 2000.0)], 10, &[General]),
            (&[(1, 250.0), (1, 500.0)], 601, &[General]),
            (&[(2, 360.0)], 601, &[Ambulatory]),
            (&[(12, 128.0)], 10, &[Ambulatory]),
            (&[(1, 125.0), (1, 500.0)], 10, &[Ambulatory, Ambulatory]),
            (&[(1, 49.0)], 10, &[]),
        ];
        for (leads, seconds, expected) in cases {
            let parts = parts(&recording(leads, seconds), MAX_FILE_BYTES);
            assert_eq!(
                parts.iter().map(|part| part.class).collect::<Vec<_>>(),
                expected,
                "{leads:?}"
            );
        }
    }
}
