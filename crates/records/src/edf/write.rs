//! Writes continuous EDF+.

use jiff::civil::{Date, Time};

use super::{
    annotations,
    header::{ANNOTATIONS_LABEL, BLOCK_BYTES, FILE_FIELDS, SIGNAL_FIELDS, is_annotations_label},
    marks, patient,
};
use crate::{
    Annotation, Channel, Document, Error, Recording, Scale,
    write::{Frame, ascii},
};

/// The width of the fields that hold numbers.
const NUMBER_WIDTH: usize = 8;
const MAX_RECORDS: usize = 99_999_999;
/// The most that the standard recommends for one data record.
const MAX_RECORD_BYTES: usize = 61_440;

pub(crate) fn write(document: &Document, file_name: &str) -> Result<Vec<u8>, Error> {
    let recording = &document.recording;
    let unfit = |what: &str| {
        Error::unwritable(file_name, format!("EDF cannot express {what}. Write WFDB instead"))
    };
    let mut whose = patient::format(recording.patient.as_ref());
    let mut about =
        format!("Startdate {} X X X", date(recording).map_or("X".into(), patient::long_date));
    let mut notes = marks::place(document, [&mut whose, &mut about]);
    notes.extend_from_slice(&recording.annotations);

    let frame = Frame::of(&recording.channels, file_name)?;
    let records =
        Records::plan(recording, &frame, &notes).ok_or_else(|| unfit("its rate or length"))?;
    let signal = |(channel, width): (_, &usize)| {
        Signal::new(channel, width * records.frames)
            .ok_or_else(|| unfit(&format!("the range of {}", channel.label)))
    };
    let signals = recording.channels.iter().zip(&frame.samples).map(signal);
    let mut signals = signals.collect::<Result<Vec<_>, _>>()?;

    let mut entries: Vec<_> = signals.iter().map(Signal::fields).collect();
    entries.push(signal_fields(ANNOTATIONS_LABEL, "", (-1.0, 1.0), records.list_bytes / 2));
    let mut out = Vec::new();
    push_fields(&mut out, FILE_FIELDS, &[file_fields(recording, [whose, about], &records)]);
    push_fields(&mut out, SIGNAL_FIELDS, &entries);
    out.reserve(records.lists.len() * records.bytes);
    for (record, list) in records.lists.iter().enumerate() {
        signals.iter_mut().for_each(|signal| signal.push_record(record, &mut out));
        out.extend(list);
        out.resize(out.len() + records.list_bytes - list.len(), 0);
    }
    Ok(out)
}

/// How a recording is cut into data records.
struct Records {
    frames: usize,
    /// As the header gives it.
    duration_s: f64,
    /// By what share that duration changes the rates.
    rate_error: f64,
    /// The annotations of each record, and the room for them.
    lists: Vec<Vec<u8>>,
    list_bytes: usize,
    bytes: usize,
}

impl Records {
    /// Shortens the records to the recommended size, unless that would change a rate.
    fn plan(recording: &Recording, frame: &Frame, notes: &[Annotation]) -> Option<Self> {
        let mut best = Self::of_at_most(usize::MAX, recording, frame, notes)?;
        while best.bytes > MAX_RECORD_BYTES {
            let most_frames =
                (best.frames as u64 * MAX_RECORD_BYTES as u64 / best.bytes as u64) as usize;
            match Self::of_at_most(most_frames, recording, frame, notes) {
                Some(next)
                    if next.bytes < best.bytes && next.rate_error <= best.rate_error.max(1e-7) =>
                {
                    best = next;
                }
                _ => break,
            }
        }
        Some(best)
    }

    fn of_at_most(
        most_frames: usize,
        recording: &Recording,
        frame: &Frame,
        notes: &[Annotation],
    ) -> Option<Self> {
        let (frames, duration_s, rate_error) = record_length(frame, most_frames)?;
        let count = frame.count.div_ceil(frames);
        let mut notes = notes.to_vec();
        for (index, (channel, width)) in recording.channels.iter().zip(&frame.samples).enumerate() {
            let samples = width * frames;
            let stored_hz = samples as f64 / duration_s;
            notes.extend(annotations::describe_missing(channel, index, count * samples, stored_hz));
        }
        let offset_s =
            recording.start.map_or(0.0, |start| f64::from(start.time.millisecond()) / 1e3);
        let lists = annotation_lists(notes, count, duration_s, offset_s);
        let list_bytes = lists.iter().map(Vec::len).max().unwrap_or(0).next_multiple_of(2);
        let bytes = list_bytes + 2 * frames * frame.samples.iter().sum::<usize>();
        Some(Self { frames, duration_s, rate_error, lists, list_bytes, bytes })
    }
}

/// Frames in a record, its duration as the header gives it, and the error of that. The best keeps
/// the rate exact, then needs no padding, then is nearest to a second.
fn record_length(frame: &Frame, most_frames: usize) -> Option<(usize, f64, f64)> {
    let frames_in = |seconds: f64| ((seconds * frame.rate_hz) as usize).max(1);
    let fewest = frames_in(0.1).min(most_frames / 4).max(1);
    let choices = (fewest..=frames_in(10.0).min(most_frames)).filter_map(|frames| {
        let exact_s = frames as f64 / frame.rate_hz;
        let record_s = fit(exact_s, f64::round)?;
        let error = (record_s / exact_s - 1.0).abs();
        let needs_padding = !frame.count.is_multiple_of(frames);
        let cost = (if error < 1e-12 { 0.0 } else { error }, needs_padding, exact_s.ln().abs());
        (frame.count.div_ceil(frames) <= MAX_RECORDS).then_some((cost, frames, record_s))
    });
    let best = choices.reduce(|best, next| if next.0 < best.0 { next } else { best });
    best.map(|((error, ..), frames, record_s)| (frames, record_s, error))
}

/// `value`, rounded by `round` to as many decimals as fit a field.
fn fit(value: f64, round: impl Fn(f64) -> f64) -> Option<f64> {
    let width =
        usize::from(value < 0.0) + 1 + (value.abs() as u64).checked_ilog10().unwrap_or(0) as usize;
    let decimals = NUMBER_WIDTH.checked_sub(width)?.saturating_sub(1);
    let steps = 10f64.powi(decimals as i32);
    // Rounding may carry into one digit more.
    Some(round(value * steps) / steps + 0.0)
        .filter(|rounded| (-9_999_999.0..=99_999_999.0).contains(rounded))
}

/// Each record's annotations. All records have room for the fullest, so they are spread evenly.
fn annotation_lists(
    mut notes: Vec<Annotation>,
    records: usize,
    record_s: f64,
    offset_s: f64,
) -> Vec<Vec<u8>> {
    notes.retain(|note| note.t_s.is_finite() && !note.label().is_empty());
    notes.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    let mut shares = notes.chunks(notes.len().div_ceil(records).max(1));
    let list = |record: usize| {
        let mut list = annotations::encode(offset_s + record as f64 * record_s, None, "");
        for note in shares.next().unwrap_or_default() {
            list.extend(annotations::encode(offset_s + note.t_s, note.duration_s, &note.label()));
        }
        list
    };
    (0..records).map(list).collect()
}

struct Signal<'a> {
    channel: &'a Channel,
    samples_per_record: usize,
    /// The physical values of the least and the greatest 16-bit sample.
    range: (f64, f64),
    /// Stands in for missing samples, so that other readers see a flat line there.
    held: i16,
}

impl<'a> Signal<'a> {
    /// Keeps the channel's own steps if they fit in 16 bits, else spreads its values over them.
    fn new(channel: &'a Channel, samples_per_record: usize) -> Option<Self> {
        let (least, greatest) = channel.samples.extent().unwrap_or_default();
        let ends = match (i16::try_from(least), i16::try_from(greatest)) {
            (Ok(_), Ok(_)) => [i16::MIN.into(), i16::MAX.into()],
            _ => [least, greatest.max(least.saturating_add(u16::MAX.into()))],
        };
        let [a, b] = ends.map(|digital| channel.scale.physical(digital));
        // Outwards, except by the error of a division.
        let range = (fit(a.min(b), |v| (v + 1e-6).floor())?, fit(a.max(b), |v| (v - 1e-6).ceil())?);
        let mut signal = Self { channel, samples_per_record, range, held: 0 };
        signal.held = signal.store(channel.samples.iter().flatten().next().unwrap_or(0));
        (range.0 < range.1).then_some(signal)
    }

    fn store(&self, digital: i32) -> i16 {
        let gain = f64::from(u16::MAX) / (self.range.1 - self.range.0);
        let scale = Scale { gain, baseline: f64::from(i16::MIN) - self.range.0 * gain };
        scale.digital(self.channel.scale.physical(digital)).clamp(i16::MIN.into(), i16::MAX.into())
            as i16
    }

    fn push_record(&mut self, record: usize, out: &mut Vec<u8>) {
        for index in record * self.samples_per_record..(record + 1) * self.samples_per_record {
            self.held =
                self.channel.samples.get(index).map_or(self.held, |digital| self.store(digital));
            out.extend(self.held.to_le_bytes());
        }
    }

    fn fields(&self) -> [String; 10] {
        let Channel { label, unit, .. } = self.channel;
        let label: String = ascii(label).trim().chars().take(SIGNAL_FIELDS[0]).collect();
        let label =
            if is_annotations_label(label.trim()) { label.replace(' ', "_") } else { label };
        signal_fields(&label, unit, self.range, self.samples_per_record)
    }
}

fn signal_fields(label: &str, unit: &str, (min, max): (f64, f64), samples: usize) -> [String; 10] {
    [
        label,
        "",
        unit,
        &min.to_string(),
        &max.to_string(),
        "-32768",
        "32767",
        "",
        &samples.to_string(),
        "",
    ]
    .map(ascii)
}

/// The day of the start, if the header's two digits can tell its year.
fn date(recording: &Recording) -> Option<Date> {
    recording.start?.date.filter(|date| (1985..=2084).contains(&date.year()))
}

fn file_fields(
    recording: &Recording,
    [whose, about]: [String; 2],
    records: &Records,
) -> [String; 10] {
    let time = recording.start.map_or(Time::MIN, |start| start.time);
    let signals = recording.channels.len() + 1;
    [
        "0".into(),
        whose,
        about,
        date(recording).map_or("01.01.85".into(), |date| {
            format!("{}.{:02}", date.strftime("%d.%m"), date.year() % 100)
        }),
        time.strftime("%H.%M.%S").to_string(),
        (BLOCK_BYTES * (signals + 1)).to_string(),
        "EDF+C".into(),
        records.lists.len().to_string(),
        records.duration_s.to_string(),
        signals.to_string(),
    ]
}

fn push_fields(out: &mut Vec<u8>, widths: [usize; 10], entries: &[[String; 10]]) {
    for (field, width) in widths.into_iter().enumerate() {
        entries
            .iter()
            .for_each(|entry| out.extend(format!("{:width$.width$}", entry[field]).bytes()));
    }
}
