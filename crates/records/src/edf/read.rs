//! Reads the data records, each of which holds the next stretch of every signal in turn.

use jiff::SignedDuration;

use super::{
    annotations,
    header::{Header, Signal},
    marks,
};
use crate::{
    Channel, Error, Recording, Scale, Start, Warning,
    files::Input,
    gaps::{self, Gap},
    limits,
    samples::SamplesBuilder,
};

/// Bytes read at a time, unless one record is larger.
const BLOCK_BYTES: u64 = 1 << 16;

pub(crate) fn read(mut input: Input) -> Result<Recording, Error> {
    let header = Header::read(&mut input)?;
    let file = input.name.clone();
    let record_len: u64 = header.signals.iter().map(|signal| signal.samples_per_record).sum();
    let record_bytes = record_len * header.sample_bytes as u64;
    let data_bytes = input.len - header.len();
    let held = data_bytes.checked_div(record_bytes).filter(|&held| held > 0);
    let held = held.ok_or_else(|| match data_bytes {
        0 => Error::Empty { file: file.clone() },
        _ => Error::damaged(&file, "it ends inside its first data record"),
    })?;
    let records = header.records.unwrap_or(held).min(held);
    limits::check_size(&file, records * record_len, 0)?;

    let mut recording =
        Recording { start: header.start, patient: header.patient.clone(), ..Recording::default() };
    recording.warnings.extend(length_warning(
        &header,
        &file,
        held,
        !data_bytes.is_multiple_of(record_bytes),
    ));
    let mut builders = Vec::new();
    for signal in &header.signals {
        let rate_hz = signal.samples_per_record as f64 / header.record_s;
        if is_waveform(signal) && !limits::RATE_HZ.contains(&rate_hz) {
            return Err(Error::damaged(
                &file,
                format!("it gives {} a rate of {rate_hz} Hz", signal.label),
            ));
        }
        let len = if is_waveform(signal) { records * signal.samples_per_record } else { 0 };
        builders.push(SamplesBuilder::with_capacity(len, &file)?);
    }

    let mut clock = Clock::new(&header);
    let block_records = BLOCK_BYTES.div_ceil(record_bytes);
    let mut block = Vec::new();
    for first in (0..records).step_by(block_records as usize) {
        input.read_exact(block_records.min(records - first) * record_bytes, &mut block)?;
        for mut record in block.chunks_exact(record_bytes as usize) {
            let mut onset_s = None;
            for (signal, builder) in header.signals.iter().zip(&mut builders) {
                let bytes;
                (bytes, record) =
                    record.split_at(signal.samples_per_record as usize * header.sample_bytes);
                if signal.holds_annotations() {
                    onset_s = onset_s.or(annotations::parse(bytes, &mut recording.annotations));
                } else if header.sample_bytes == 2 {
                    builder
                        .extend(bytes.as_chunks().0.iter().map(|&b| i16::from_le_bytes(b).into()));
                } else {
                    builder.extend(
                        bytes
                            .as_chunks()
                            .0
                            .iter()
                            .map(|&[a, b, c]| i32::from_le_bytes([0, a, b, c]) >> 8),
                    );
                }
            }
            clock.record_starts(onset_s);
        }
    }

    for (signal, builder) in
        header.signals.iter().zip(builders).filter(|(signal, _)| is_waveform(signal))
    {
        if signal.scale.is_none() {
            let flaw =
                format!("gives {} no usable range, so its values are left unscaled", signal.label);
            recording.warnings.push(Warning::flawed(&file, flaw));
        }
        recording.channels.push(Channel {
            label: signal.label.clone(),
            unit: if signal.scale.is_some() { signal.unit.clone() } else { "adu".into() },
            rate_hz: signal.samples_per_record as f64 / header.record_s,
            scale: signal.scale.unwrap_or(Scale::IDENTITY),
            samples: builder.finish(),
        });
    }
    clock.apply(&mut recording, &file)?;
    annotations::restore_missing(&mut recording.annotations, &mut recording.channels);
    recording.annotations.extend(header.marks);
    marks::restore_patient(&mut recording);
    Ok(recording)
}

fn is_waveform(signal: &Signal) -> bool {
    signal.samples_per_record > 0 && !signal.holds_annotations()
}

fn length_warning(header: &Header, file: &str, held: u64, ends_in_record: bool) -> Option<Warning> {
    let seconds = |records: u64| records as f64 * header.record_s;
    match header.records {
        Some(claimed) if claimed > held => Some(Warning::CutOff {
            file: file.into(),
            found_s: seconds(held),
            expected_s: seconds(claimed),
        }),
        Some(claimed) if claimed < held => Some(Warning::flawed(
            file,
            format!(
                "goes on for {:.1} s after the end that its header gives, which were left out",
                seconds(held - claimed)
            ),
        )),
        None if ends_in_record => Some(Warning::EndsAbruptly { file: file.into() }),
        _ => None,
    }
}

/// Follows the times at which records say they start.
struct Clock {
    record_s: f64,
    /// The least difference from the expected time that is more than rounding.
    tolerance_s: f64,
    records: u64,
    first_onset_s: f64,
    paused_s: f64,
    gaps: Vec<Gap>,
    overlaps: bool,
}

impl Clock {
    fn new(header: &Header) -> Self {
        let most_samples = header
            .signals
            .iter()
            .filter(|signal| is_waveform(signal))
            .map(|signal| signal.samples_per_record)
            .max();
        let tolerance_s = match most_samples {
            Some(samples) if header.discontinuous => 0.5 * header.record_s / samples as f64,
            _ => f64::INFINITY,
        };
        Self {
            record_s: header.record_s,
            tolerance_s,
            records: 0,
            first_onset_s: 0.0,
            paused_s: 0.0,
            gaps: Vec::new(),
            overlaps: false,
        }
    }

    fn record_starts(&mut self, onset_s: Option<f64>) {
        let after_s = self.records as f64 * self.record_s;
        self.records += 1;
        let Some(onset_s) = onset_s else { return };
        if self.records == 1 {
            self.first_onset_s = onset_s;
        }
        let late_s = onset_s - self.first_onset_s - after_s - self.paused_s;
        if late_s > self.tolerance_s {
            self.gaps.push(Gap { after_s, duration_s: late_s });
            self.paused_s += late_s;
        }
        self.overlaps |= late_s < -2.0 * self.tolerance_s;
    }

    /// Opens the gaps, and counts all times from the first sample.
    fn apply(self, recording: &mut Recording, file: &str) -> Result<(), Error> {
        recording.warnings.extend(gaps::insert(&mut recording.channels, &self.gaps, file)?);
        if self.overlaps {
            recording.warnings.push(Warning::flawed(
                file,
                "has records that overlap in time, which were laid end to end",
            ));
        }
        recording.annotations.iter_mut().for_each(|note| note.t_s -= self.first_onset_s);
        recording.annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
        recording.start = recording.start.and_then(|start| {
            let offset = SignedDuration::try_from_secs_f64(self.first_onset_s).ok()?;
            let date =
                start.date.and_then(|date| date.to_datetime(start.time).checked_add(offset).ok());
            Some(Start {
                date: date.map(|moment| moment.date()),
                time: start.time.wrapping_add(offset),
            })
        });
        Ok(())
    }
}
