//! SCP-ECG (EN 1064), versions 1 and 2: numbered sections, which section 0 lists.

mod huffman;
mod report;
mod rhythm;

use std::collections::BTreeMap;

use crc::{CRC_16_IBM_3740, Crc};

use super::{
    bytes::{Bytes, text},
    date, device, finish, patient, sex_of_code, time,
};
use crate::{
    Document, Error, Recording, Start, Warning,
    files::Input,
    limits,
    reader::{Head, Reader},
};

pub(crate) const READER: Reader = Reader { name: "SCP-ECG", recognises, read };

/// The file's checksum and its length.
const FILE_HEADER_BYTES: usize = 6;
const SECTION_HEADER_BYTES: usize = 16;
const VERSION_3: u8 = 30;

const PATIENT: u32 = 1;
const HUFFMAN_TABLES: u32 = 2;
const LEADS: u32 = 3;
const QRS_PLACES: u32 = 4;
const REFERENCE_BEAT: u32 = 5;
const RHYTHM: u32 = 6;
const MEASUREMENTS: u32 = 7;
const STATEMENTS: u32 = 8;

/// The content of each section, by its number.
type Sections<'a> = BTreeMap<u32, Bytes<'a>>;

/// Early files lack the signature, but state their own length before section 0.
fn recognises(head: &Head) -> bool {
    let has =
        |at: usize, bytes: &[u8]| head.bytes.get(at..).is_some_and(|it| it.starts_with(bytes));
    has(8, &[0, 0])
        && (has(16, b"SCPECG") || has(2, &(head.len as u32).to_le_bytes()) && has(22, &[0, 0]))
}

fn read(mut input: Input) -> Result<Document, Error> {
    let bytes = input.read_all(limits::MAX_CART_BYTES)?;
    let file = &input.name;
    if bytes.get(FILE_HEADER_BYTES + 9).is_some_and(|&version| version >= VERSION_3) {
        return Err(Error::unsupported(file, "version 3 of SCP-ECG"));
    }
    let sections = sections(&bytes);
    let mut recording = sections.get(&PATIENT).map(|&tags| described(tags)).unwrap_or_default();
    recording.channels = rhythm::read(file, &sections)?;

    let mut header = Bytes(&bytes);
    let (sum, len) = (header.little(2), header.little(4).unwrap_or(0) as usize);
    match bytes.get(2..len) {
        None => recording.warnings.push(Warning::EndsAbruptly { file: file.clone() }),
        Some(summed) if sum != Some(Crc::<u16>::new(&CRC_16_IBM_3740).checksum(summed).into()) => {
            recording.warnings.push(Warning::Checksum { file: file.clone() });
        }
        Some(_) => {}
    }
    finish(file, recording, report::read(&sections))
}

fn sections(file: &[u8]) -> Sections<'_> {
    let content = |at: usize| {
        let mut section = Bytes(file.get(at..)?);
        let len = Bytes(section.take(SECTION_HEADER_BYTES)?.get(4..)?).little(4)? as usize;
        Some(Bytes(section.take_up_to(len.checked_sub(SECTION_HEADER_BYTES)?)))
    };
    let mut pointers = content(FILE_HEADER_BYTES).unwrap_or(Bytes(&[]));
    let pointers = std::iter::from_fn(|| {
        Some([pointers.little(2)?, pointers.little(4)?, pointers.little(4)?])
    });
    // Positions count from 1, and a section that is not there has no length.
    let present = pointers.filter(|&[_, len, _]| len > 0);
    present
        .filter_map(|[number, _, at]| Some((number, content(at.checked_sub(1)? as usize)?)))
        .collect()
}

/// All but the channels, from the tags of section 1.
fn described(mut section: Bytes) -> Recording {
    const END: u32 = 255;
    let tags = std::iter::from_fn(|| {
        let (tag, len) = (section.little(1).filter(|&tag| tag != END)?, section.little(2)?);
        Some((tag, section.take(len as usize)?))
    });
    let tags: BTreeMap<_, _> = tags.collect();
    let field = |tag| Bytes(tags.get(&tag).copied().unwrap_or_default());
    let words = |tag| text(field(tag).0);
    let day = |mut it: Bytes| date(it.little(2)?, it.little(1)?, it.little(1)?);
    let clock = |mut it: Bytes| time(it.little(1)?, it.little(1)?, it.little(1)?);

    let (family, given, id) = (format!("{} {}", words(0), words(3)), words(1), words(2));
    let (born, sex) = (day(field(5)), field(8).little(1).and_then(sex_of_code));
    let mut recording = Recording {
        start: clock(field(26)).map(|time| Start { date: day(field(25)), time }),
        patient: patient(&id, [&family, &given, ""], born, sex),
        ..Recording::default()
    };
    let offset_min = field(34).little(2).map(|minutes| minutes as i16);
    recording.provenance.utc_offset_min =
        offset_min.filter(|minutes| minutes.unsigned_abs() <= 840);
    // The model has a fixed place. Five texts follow: the second is the serial, the last the maker.
    let cart = field(14).0;
    let texts: Vec<_> =
        cart.get(36..).unwrap_or_default().split(|&byte| byte == 0).take(5).map(text).collect();
    let known =
        |index: usize| texts.get(index).filter(|it| *it != "unknown").map_or("", String::as_str);
    let model = cart.get(8..14).map(text).unwrap_or_default();
    recording.provenance.device = device(&format!("{} {model}", known(4)), known(1));
    recording
}
