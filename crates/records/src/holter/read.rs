//! Makes a recording of whatever sound blocks there are.

use std::ops::Range;

use jiff::{Timestamp, civil::Date, tz::Offset};
use latido_holter_file::{self as file, Block, Blocks, Description, Ending, Event, Person, Run};

use super::{
    notes::{self, LeadOff},
    streams::{self, Piece},
};
use crate::{Annotation, Device, Error, Patient, Recording, Sex, Start, files::Input, limits};

pub(crate) fn read(mut input: Input) -> Result<Recording, Error> {
    let bytes = input.read_all(limits::MAX_HOLTER_BYTES)?;
    let name = &input.name;
    let description = describe(&bytes, name)?;
    let Found { mut recording, lost_s, damaged_bytes, ending } =
        gather(&description, &bytes, 0.0..f64::INFINITY, name)?;
    let resumption = file::Resumption::find(&bytes, description.tag);
    recording.warnings.extend(resumption.map(|earlier| notes::resumption(name, earlier.number)));
    recording.warnings.extend(notes::damage(name, lost_s, damaged_bytes));
    recording.warnings.extend(notes::ending(name, ending, description.study.planned_s));
    Ok(recording)
}

pub(super) fn describe<'a>(bytes: &'a [u8], name: &str) -> Result<Description<'a>, Error> {
    Description::find(bytes)
        .ok_or_else(|| Error::damaged(name, "nothing is left of what describes its channels"))?
        .map_err(|newer| Error::unsupported(name, newer.to_string()))
}

pub(super) struct Found {
    pub recording: Recording,
    /// The stretches that a stream lacks.
    pub lost_s: Vec<Range<f64>>,
    /// Not counting a block that the file ends in.
    pub damaged_bytes: usize,
    pub ending: Option<Ending>,
}

/// The part `span_s` of a study, from `bytes` that hold at least its blocks. The times of its
/// annotations still count from the start of the study.
pub(super) fn gather(
    description: &Description,
    bytes: &[u8],
    span_s: Range<f64>,
    name: &str,
) -> Result<Found, Error> {
    let mut streams = streams::described(description, name)?;
    let mut recording = Recording {
        start: description.study.start.and_then(|first| start(first, span_s.start)),
        patient: description.study.patient.map(patient).and_then(Patient::if_named),
        ..Recording::default()
    };
    let serial = Some(description.study.recorder).filter(|serial| !serial.is_empty());
    recording.provenance.device =
        serial.map(|serial| Device { model: "Recorder".into(), serial: serial.into() });
    let (mut lead_off, mut ending, mut damaged_bytes) = (Vec::new(), None, 0);
    let mut blocks = Blocks::new(bytes, description.tag).peekable();
    while let Some(block) = blocks.next() {
        let mut add = |run: Run, piece| {
            streams.entry(run.stream).and_modify(|stream| stream.add(run, piece));
        };
        match block {
            Block::Damage(_) if ending.is_none() && blocks.peek().is_none() => {}
            Block::Damage(bytes) => damaged_bytes += bytes,
            Block::Samples(run, coded) => add(run, Piece::Coded(coded)),
            Block::Event(Event::Sample { stream, index, value }) => {
                add(Run { stream, first: index, frames: 1 }, Piece::Plain(value));
            }
            Block::Event(Event::Length { stream, frames }) => {
                streams.entry(stream).and_modify(|stream| stream.reach(frames.into()));
            }
            Block::Event(Event::Mark { at_ms }) => {
                let at_s = f64::from(at_ms) / 1e3;
                recording.annotations.push(notes::worded(at_s, Annotation::EVENT_MARK));
            }
            Block::Event(Event::LeadOff { signal, from_ms, to_ms }) => {
                lead_off.push(LeadOff { channel: signal.into(), span_ms: from_ms..to_ms });
            }
            Block::Event(Event::Note { t_s, duration_s, symbol, text }) => {
                let note = Annotation { t_s, duration_s, symbol, text: text.into() };
                recording
                    .annotations
                    .extend((t_s + duration_s.unwrap_or(0.0)).is_finite().then_some(note));
            }
            Block::Event(Event::End { ending: why }) => ending = Some(why),
            Block::Event(Event::TimeZone { utc_offset_min }) => {
                recording.provenance.utc_offset_min = Some(utc_offset_min);
            }
        }
    }

    let samples = streams.values().map(|stream| stream.samples_in(&span_s)).sum();
    if samples == 0 {
        return Err(Error::Empty { file: name.into() });
    }
    super::check_size(name, bytes.len(), samples)?;
    let (mut channels, mut lost_s) = (Vec::new(), Vec::new());
    for stream in streams.into_values() {
        let decoded = stream.decode(&span_s, name)?;
        channels.extend(decoded.channels);
        lost_s.extend(decoded.lost_s);
    }
    channels.sort_by_key(|&(number, _)| number);
    recording.channels = channels.into_iter().map(|(_, channel)| channel).collect();
    notes::apply_lead_off(&mut recording, lead_off, span_s.start);
    recording.annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
    Ok(Found { recording, lost_s, damaged_bytes, ending })
}

fn start(first: file::Start, later_s: f64) -> Option<Start> {
    let local_ms = first.local_ms.checked_add((later_s * 1e3).round() as i64)?;
    let moment = Offset::UTC.to_datetime(Timestamp::from_millisecond(local_ms).ok()?);
    Some(Start { date: first.has_date.then(|| moment.date()), time: moment.time() })
}

fn patient(Person { id, name, birth_date, sex }: Person) -> Patient {
    let date = |(year, month, day): (u16, u8, u8)| {
        Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()
    };
    Patient {
        id: id.into(),
        name: name.into(),
        birth_date: birth_date.and_then(date),
        sex: Sex::from_letter(sex),
    }
}
