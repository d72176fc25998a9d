//! MFER (ISO 22077-1): a run of tagged values, each of which holds until another replaces it.
//!
//! A frame of samples is a number of sequences, in which each channel has one block in turn.

mod frame;

use std::collections::BTreeMap;

use self::frame::{Settings, Tracks};
use super::{
    bytes::{Bytes, text},
    date, device, finish, patient, sex_of_code, time,
};
use crate::{
    Document, Error, MakersReport, Recording, Start, Warning,
    files::Input,
    limits,
    reader::{Head, Reader},
};

pub(crate) const READER: Reader = Reader { name: "MFER", recognises, read };

const BYTE_ORDER: u32 = 0x01;
const CHANNEL_COUNT: u32 = 0x05;
const POINTER: u32 = 0x07;
const COMPRESSION: u32 = 0x0e;
const MAKER: u32 = 0x17;
const WAVEFORM: u32 = 0x1e;
const CHANNEL: u32 = 0x3f;
const EVENT: u32 = 0x41;
const END: u32 = 0x80;
const NAME: u32 = 0x81;
const ID: u32 = 0x82;
const AGE: u32 = 0x83;
const SEX: u32 = 0x84;
const TIME: u32 = 0x85;
/// A length that says "until two zeros".
const OPEN_ENDED: u32 = 0x80;

/// The preamble is only recommended, so the name has to do without it.
fn recognises(head: &Head) -> bool {
    head.bytes.starts_with(b"@ MFR") || matches!(head.extension, "mwf" | "mfer")
}

/// A value, with the byte order that held where it stood.
#[derive(Clone, Copy)]
struct Value<'a> {
    bytes: Bytes<'a>,
    is_little: bool,
}

impl Value<'_> {
    fn unsigned(&mut self, len: usize) -> Option<u32> {
        if self.is_little { self.bytes.little(len) } else { self.bytes.big(len) }
    }

    /// All that is left, as one number of up to four bytes.
    fn whole(mut self) -> Option<u32> {
        let len = Some(self.bytes.0.len()).filter(|len| (1..=4).contains(len))?;
        self.unsigned(len)
    }
}

struct Item<'a> {
    tag: u32,
    channel: usize,
    content: &'a [u8],
    is_cut_off: bool,
}

fn item<'a>(bytes: &mut Bytes<'a>) -> Option<Item<'a>> {
    let tag = bytes.big(1).filter(|&tag| tag != END)?;
    let (mut channel, mut goes_on) = (0usize, tag == CHANNEL);
    while goes_on {
        let byte = bytes.big(1)? as usize;
        (channel, goes_on) = (channel.saturating_mul(128) | byte & 0x7f, byte >= 0x80);
    }
    let len = match bytes.big(1)? {
        OPEN_ENDED => open_ended_len(*bytes)?,
        len @ ..OPEN_ENDED => len as usize,
        digits => bytes.big((digits - OPEN_ENDED) as usize)? as usize,
    };
    let content = bytes.take_up_to(len);
    Some(Item { tag, channel, content, is_cut_off: content.len() < len })
}

/// What lies inside is short values, so each has its length in one byte.
fn open_ended_len(mut bytes: Bytes) -> Option<usize> {
    let whole = bytes.0.len();
    while let (tag, len) = (bytes.big(1)?, bytes.big(1)?)
        && (tag, len) != (0, 0)
    {
        bytes.take(len as usize)?;
    }
    Some(whole - bytes.0.len())
}

fn read(mut input: Input) -> Result<Document, Error> {
    let bytes = input.read_all(limits::MAX_MFER_BYTES)?;
    let file = &input.name;
    let (mut rest, mut is_little, mut is_cut_off) = (Bytes(&bytes), false, false);
    let (mut common, mut own) = (Settings::default(), vec![Settings::default()]);
    let (mut tracks, mut pointer) = (Tracks::new(file), None);
    let (mut facts, mut report) = (BTreeMap::new(), MakersReport::default());
    while let Some(found) = item(&mut rest) {
        let value = |content| Value { bytes: Bytes(content), is_little };
        let content = value(found.content);
        is_cut_off |= found.is_cut_off;
        match found.tag {
            BYTE_ORDER => is_little = found.content == [1],
            CHANNEL_COUNT => {
                let count = content.whole().unwrap_or(1) as usize;
                limits::check_channels(file, count)?;
                own = vec![Settings::default(); count];
            }
            CHANNEL if let Some(settings) = own.get_mut(found.channel) => {
                let mut inner = content.bytes;
                std::iter::from_fn(|| item(&mut inner))
                    .for_each(|it| settings.set(it.tag, value(it.content)));
            }
            POINTER => pointer = content.whole(),
            COMPRESSION if found.content.iter().take(2).any(|&byte| byte != 0) => {
                return Err(Error::unsupported(file, "compressed MFER"));
            }
            WAVEFORM => tracks.add_frame(content, &common, &own, pointer.take())?,
            // Its words follow its code, its start and its length.
            EVENT => report.state(&text(found.content.get(10..).unwrap_or_default())),
            MAKER | NAME | ID | AGE | SEX | TIME => _ = facts.entry(found.tag).or_insert(content),
            tag => common.set(tag, content),
        }
    }
    let mut recording = Recording { channels: tracks.finish(), ..described(&facts) };
    recording.warnings.extend(is_cut_off.then(|| Warning::EndsAbruptly { file: file.clone() }));
    finish(file, recording, report)
}

/// All but the channels.
fn described(facts: &BTreeMap<u32, Value>) -> Recording {
    let words = |tag| facts.get(&tag).map(|value| text(value.bytes.0)).unwrap_or_default();
    let day = |it: &mut Value| Some(date(it.unsigned(2)?, it.unsigned(1)?, it.unsigned(1)?));
    let start = facts.get(&TIME).copied().and_then(|mut it| {
        let date = day(&mut it)?;
        Some(Start { date, time: time(it.unsigned(1)?, it.unsigned(1)?, it.unsigned(1)?)? })
    });
    // The age, in years and in days, comes before the date of birth.
    let born =
        facts.get(&AGE).copied().and_then(|mut it| it.bytes.take(3).and_then(|_| day(&mut it)?));
    let sex = facts.get(&SEX).and_then(|it| sex_of_code(it.whole()?));

    let (name, maker) = (words(NAME), words(MAKER));
    let names = match name.split('^').collect::<Vec<_>>()[..] {
        [family, given] => [family, given, ""],
        // Each part is followed by how it is pronounced.
        ref parts => [0, 2, 4].map(|place| parts.get(place).copied().unwrap_or_default()),
    };
    let maker = |place| maker.split('^').nth(place).unwrap_or_default();
    let mut recording =
        Recording { start, patient: patient(&words(ID), names, born, sex), ..Recording::default() };
    recording.provenance.device = device(&format!("{} {}", maker(0), maker(1)), maker(3));
    recording
}
