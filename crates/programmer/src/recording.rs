//! A monitor's recording: as it arrives, and in the units that people read.

use std::{ops::Range, sync::Arc};

use jiff::{SignedDuration, Timestamp};
use latido_protocol::monitor::{
    BODY_CRC, Encoding, Marker, MarkerKind, RecordingInfo, Settings, SignalQuality, Trigger,
};
use latido_signal::{
    codec,
    sample::{GainLevel, RATE_HZ, Sample},
};
use serde::{Deserialize, Serialize};

use crate::Review;

/// Samples are rounded to 0.1 µV, which is finer than the ADC at its highest gain.
const STEPS_PER_MV: f32 = 10_000.0;
/// The rate of a patient's recording is taken this far either side of the request.
const AROUND_REQUEST_S: f64 = 10.0;

/// A recording exactly as the monitor held it, known to be whole.
#[derive(Clone, Debug, PartialEq)]
pub struct Downloaded {
    info: RecordingInfo,
    body: Vec<u8>,
    decoded: Recording,
}

impl Downloaded {
    /// `None` unless the body matches its CRC and can be read.
    pub fn new(info: RecordingInfo, body: Vec<u8>) -> Option<Self> {
        let decoded = (BODY_CRC.checksum(&body) == info.crc).then(|| decode(&info, &body))??;
        Some(Self { info, body, decoded })
    }

    /// The monitor's description of it.
    pub fn info(&self) -> &RecordingInfo {
        &self.info
    }

    /// The monitor's bytes.
    pub fn body(&self) -> &[u8] {
        &self.body
    }
}

impl From<Downloaded> for Recording {
    fn from(downloaded: Downloaded) -> Self {
        downloaded.decoded
    }
}

/// A recording as it is shown and exported. Times named `_s` count from its first sample.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Recording {
    /// The monitor's running index.
    pub index: u32,
    /// What started it.
    pub trigger: Trigger,
    /// The first sample's time on the monitor's clock.
    pub start: Timestamp,
    /// Whether that clock had been set.
    pub clock_was_set: bool,
    /// When the monitor decided to record.
    pub trigger_s: f64,
    /// When the arrhythmia began.
    pub onset_s: Option<f64>,
    /// When it ended, if it did so during the recording.
    pub end_s: Option<f64>,
    /// The amplifier's gain from the trigger on.
    pub gain: f32,
    /// The settings at the trigger.
    pub settings: Settings,
    /// What the clinician made of it.
    pub review: Review,
    /// What the monitor made of it.
    pub markers: Arc<[Mark]>,
    /// Runs of samples at the limit of the amplifier.
    pub clipped: Arc<[Range<u32>]>,
    /// Samples a second.
    pub rate_hz: u32,
    /// See [`Self::samples_crc`].
    pub samples_crc: u32,
    /// The ECG.
    pub samples_mv: Arc<[f32]>,
}

/// A sense marker.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Mark {
    /// When.
    pub t_s: f64,
    /// What.
    pub kind: MarkerKind,
}

fn decode(info: &RecordingInfo, body: &[u8]) -> Option<Recording> {
    let markers_at = body.len().checked_sub(Marker::BYTES * usize::from(info.markers))?;
    let (samples, markers) = body.split_at_checked(markers_at)?;
    let samples = unpack(info, samples)?;
    let to_mv =
        |sample: &Sample| (sample.microvolts() / 1000.0 * STEPS_PER_MV).round() / STEPS_PER_MV;
    let samples_mv: Arc<[f32]> = samples.iter().map(to_mv).collect();

    let seconds = |sample: u16| f64::from(sample) / f64::from(RATE_HZ);
    let markers = markers.as_chunks().0.iter().filter_map(|&bytes| Marker::from_bytes(bytes));
    let mut markers: Vec<_> =
        markers.map(|marker| Mark { t_s: seconds(marker.sample), kind: marker.kind }).collect();
    markers.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));

    let recording = Recording {
        index: info.index,
        trigger: info.trigger,
        start: Timestamp::from_millisecond(info.start_ms).ok()?,
        clock_was_set: info.clock_was_set,
        trigger_s: seconds(info.samples_before_trigger),
        onset_s: info.onset_ms.map(|ms| f64::from(ms) / 1000.0),
        end_s: info.end_ms.map(|ms| f64::from(ms) / 1000.0),
        gain: GainLevel::new(info.gain_level)?.gain(),
        settings: info.settings,
        review: Review::default(),
        markers: markers.into(),
        clipped: clipped_runs(&samples).into(),
        rate_hz: RATE_HZ,
        samples_crc: Recording::samples_crc(&samples_mv),
        samples_mv,
    };
    recording.check().is_ok().then_some(recording)
}

fn unpack(info: &RecordingInfo, bytes: &[u8]) -> Option<Vec<Sample>> {
    let count = usize::from(info.samples);
    match info.encoding {
        Encoding::Words => {
            let words = bytes.as_chunks().0.get(..count)?;
            words.iter().map(|&word| Sample::from_bits(u16::from_le_bytes(word))).collect()
        }
        Encoding::Compressed { adc_bits } => {
            let mut words = vec![0; count];
            codec::decode(bytes, 1, &mut words).ok()?;
            words
                .into_iter()
                .map(|word| Sample::from_word(word.try_into().ok()?, adc_bits.into()))
                .collect()
        }
    }
}

fn clipped_runs(samples: &[Sample]) -> Vec<Range<u32>> {
    let mut runs: Vec<Range<u32>> = Vec::new();
    for (at, _) in (0..).zip(samples).filter(|(_, sample)| sample.is_clipped()) {
        match runs.last_mut() {
            Some(run) if run.end == at => run.end += 1,
            _ => runs.push(at..at + 1),
        }
    }
    runs
}

impl Recording {
    /// CRC-32 of the samples as little-endian 32-bit counts of 0.1 µV, so that a changed digit in
    /// an exported file is noticed.
    pub fn samples_crc(samples_mv: &[f32]) -> u32 {
        let mut crc = BODY_CRC.digest();
        for mv in samples_mv {
            crc.update(&((mv * STEPS_PER_MV).round() as i32).to_le_bytes());
        }
        crc.finalize()
    }

    /// Tells it from every other recording of its monitor, even one whose memory was wiped.
    pub fn id(&self) -> String {
        format!("{}-{:08x}", self.index, self.samples_crc)
    }

    /// Its length.
    pub fn duration_s(&self) -> f64 {
        self.samples_mv.len() as f64 / f64::from(self.rate_hz)
    }

    /// When the episode began or, failing that, when the recording was triggered.
    pub fn time(&self) -> Timestamp {
        let offset = SignedDuration::try_from_secs_f64(self.onset_s.unwrap_or(self.trigger_s));
        offset.and_then(|offset| self.start.checked_add(offset)).unwrap_or(self.start)
    }

    /// The times of the beats that the monitor sensed.
    pub fn beats_s(&self) -> impl Iterator<Item = f64> {
        self.markers.iter().filter(|mark| mark.kind.is_beat()).map(|mark| mark.t_s)
    }

    /// The stretches of noise and of lost contact.
    pub fn poor_signal(&self) -> Vec<(Range<f64>, SignalQuality)> {
        let changes =
            || self.markers.iter().filter_map(|mark| Some((mark.t_s, mark.kind.quality()?)));
        let ends_s = changes().skip(1).map(|(t_s, _)| t_s).chain([self.duration_s()]);
        let spans = changes().zip(ends_s).map(|((t_s, quality), end_s)| (t_s..end_s, quality));
        spans.filter(|(_, quality)| *quality != SignalQuality::Good).collect()
    }

    /// How long the episode was seen to last. It went on longer if [`Self::end_s`] is `None`.
    pub fn episode_s(&self) -> Option<f64> {
        Some(self.end_s.unwrap_or(self.duration_s()) - self.onset_s?)
    }

    /// The median rate during the episode, or around a patient's request. A pause has none.
    pub fn rate_bpm(&self) -> Option<f64> {
        if self.trigger == Trigger::Pause {
            return None;
        }
        let from_s = self.onset_s.unwrap_or(self.trigger_s - AROUND_REQUEST_S);
        let until_s = self
            .end_s
            .or(self.onset_s.map(|_| f64::INFINITY))
            .unwrap_or(self.trigger_s + AROUND_REQUEST_S);
        let slack_s = 1.0 / f64::from(self.rate_hz);
        let beats: Vec<f64> = self
            .beats_s()
            .filter(|t_s| (from_s - slack_s..=until_s + slack_s).contains(t_s))
            .collect();
        let mut intervals: Vec<f64> =
            beats.windows(2).map(|pair| pair[1] - pair[0]).filter(|&s| s > 0.0).collect();
        intervals.sort_by(f64::total_cmp);
        intervals.get(intervals.len() / 2).map(|interval_s| 60.0 / interval_s)
    }

    /// Names what makes no sense in a recording from outside.
    pub(crate) fn check(&self) -> Result<(), &'static str> {
        let within = |t_s: f64| (0.0..=self.duration_s()).contains(&t_s);
        let rules = [
            (self.rate_hz == RATE_HZ, "its sampling rate is wrong"),
            (!self.samples_mv.is_empty(), "it has no samples"),
            (self.samples_mv.iter().all(|mv| mv.abs() <= 100.0), "a sample is out of range"),
            (
                Self::samples_crc(&self.samples_mv) == self.samples_crc,
                "its samples do not match their checksum",
            ),
            (within(self.trigger_s), "its trigger lies outside it"),
            (
                self.onset_s.iter().chain(&self.end_s).all(|t_s| t_s.abs() < 1e7),
                "its episode is out of range",
            ),
            (self.markers.iter().all(|mark| within(mark.t_s)), "a marker lies outside it"),
            (self.markers.is_sorted_by(|a, b| a.t_s <= b.t_s), "its markers are out of order"),
        ];
        rules.into_iter().try_for_each(|(holds, fault)| holds.then_some(()).ok_or(fault))
    }
}
