//! The finished studies on the card, each known only by what its own file says.

use latido_holter_file::{
    Block, Blocks, Description, Event, Person, Resumption, TAIL_BYTES, checksum,
};
use latido_protocol::{
    Date,
    holter::{DURATIONS_MIN, RATE_HZ, Receipt, Refusal, StudyId, StudyInfo, Wearer},
};

use crate::card::{Card, CardError, File, Slot};

/// Holds a whole block of samples, and so also the description and its first copy.
const LOOK_BYTES: usize = 6 << 10;

impl From<CardError> for Refusal {
    fn from(error: CardError) -> Self {
        match error {
            CardError::Missing => Self::NoCard,
            CardError::Unusable => Self::UnusableCard,
            CardError::Full => Self::CardFull,
            CardError::NoSuchFile => Self::NoSuchStudy,
        }
    }
}

pub(super) fn study_after<S: Slot>(
    card: &mut Card<S>,
    after: u16,
) -> Result<Option<StudyInfo>, Refusal> {
    let Some(file) = card.file_after(after)? else { return Ok(None) };
    let mut buffer = [0; LOOK_BYTES];
    let mut info = describe(card, file, &mut buffer)?;
    for block in Blocks::new(tail(card, info.id, &mut buffer)?, info.id.tag) {
        match block {
            Block::Samples(run, _) if run.stream == 0 => {
                info.frames = run.first.saturating_add(run.frames.into());
            }
            Block::Event(Event::End { .. }) => info.is_closed = true,
            _ => {}
        }
    }
    Ok(Some(info))
}

/// The card's newest study and the minutes that it had left, if this recorder made it and it was
/// cut short.
pub(super) fn interrupted<S: Slot>(card: &mut Card<S>, serial: &str) -> Option<(Resumption, u16)> {
    let before_last = card.last_number().ok()?.checked_sub(1)?;
    let StudyInfo { id, frames, .. } =
        study_after(card, before_last).ok()?.filter(|info| !info.is_closed)?;
    let mut buffer = [0; LOOK_BYTES];
    let len = card.read(id.number, 0, &mut buffer).ok()?;
    let study = Description::find(&buffer[..len])?.ok()?.study;
    let left_min = study.planned_s?.checked_sub(frames / RATE_HZ)?.div_ceil(60).try_into().ok()?;
    (study.recorder == serial && DURATIONS_MIN.contains(&left_min))
        .then_some((Resumption { number: id.number, tag: id.tag }, left_min))
}

/// Whether the card that is there now holds exactly this study.
pub(super) fn holds<S: Slot>(card: &mut Card<S>, id: StudyId) -> Result<bool, Refusal> {
    let Some(file) = card.file_after(id.number.saturating_sub(1))? else { return Ok(false) };
    Ok(describe(card, file, &mut [0; LOOK_BYTES])?.id == id)
}

pub(super) fn erase<S: Slot>(card: &mut Card<S>, receipt: Receipt) -> Result<(), Refusal> {
    if !holds(card, receipt.id)? {
        return Ok(());
    }
    if checksum(tail(card, receipt.id, &mut [0; TAIL_BYTES])?) != receipt.tail_crc {
        return Err(Refusal::Unread);
    }
    Ok(card.erase(receipt.id.number)?)
}

/// What the start of a file tells.
fn describe<S: Slot>(
    card: &mut Card<S>,
    file: File,
    buffer: &mut [u8],
) -> Result<StudyInfo, CardError> {
    let len = card.read(file.number, 0, buffer)?;
    let description = Description::find(&buffer[..len]).and_then(Result::ok);
    let (tag, study) = description.map(|found| (found.tag, found.study)).unwrap_or_default();
    Ok(StudyInfo {
        id: StudyId { number: file.number, tag, bytes: file.bytes },
        wearer: study.patient.and_then(wearer),
        start_local_ms: study.start.map(|start| start.local_ms),
        frames: 0,
        is_closed: false,
    })
}

fn tail<'a, S: Slot>(
    card: &mut Card<S>,
    id: StudyId,
    buffer: &'a mut [u8],
) -> Result<&'a [u8], CardError> {
    let len = card.read(id.number, id.bytes.saturating_sub(buffer.len() as u32), buffer)?;
    Ok(&buffer[..len])
}

fn wearer(person: Person) -> Option<Wearer> {
    Some(Wearer {
        id: person.id.try_into().ok()?,
        name: person.name.try_into().ok()?,
        birth_date: person
            .birth_date
            .and_then(|(year, month, day)| Date::new(year, month, day).ok()),
    })
}
