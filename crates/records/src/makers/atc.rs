//! AliveCor's ATC, from Kardia recorders (Alive File Format Specification 1.6).
//!
//! After the signature and a version come blocks: a name, a length, the content, and a checksum.

use super::{bytes::Bytes, device, finish, lead, samples_16};
use crate::{
    DateOrder, Document, Error, MakersReport, Recording, Warning, files::Input, limits,
    reader::Reader, text,
};

pub(crate) const READER: Reader =
    Reader { name: "Kardia ATC", recognises: |head| head.bytes.starts_with(b"ALIVE\0\0\0"), read };

const HEADER_BYTES: usize = 12;
/// The last character of a lead's block, whose name starts with `ecg`, and each one's label.
const LEAD_BLOCKS: &[u8; 12] = b" 23456789abc";
const LEADS: [&str; 12] =
    ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];
const SIGNED_16_BITS: u32 = 1;

fn read(mut input: Input) -> Result<Document, Error> {
    let bytes = input.read_all(limits::MAX_CART_BYTES)?;
    let file = &input.name;
    let mut recording = Recording::default();
    let (mut format, mut leads, mut flaw) = (None, [None; LEADS.len()], None);
    let mut rest = Bytes(bytes.get(HEADER_BYTES..).unwrap_or_default());
    while let Some((name, len)) = rest.take(4).zip(rest.little(4)) {
        let content = rest.take_up_to(len as usize);
        let summed = name
            .iter()
            .chain(&len.to_le_bytes())
            .chain(content)
            .fold(0u32, |sum, &byte| sum.wrapping_add(byte.into()));
        match rest.little(4) {
            None => flaw = Some(Warning::EndsAbruptly { file: file.clone() }),
            Some(sum) if sum != summed => flaw = Some(Warning::Checksum { file: file.clone() }),
            Some(_) => {}
        }
        match name {
            b"info" => _ = describe(Bytes(content), &mut recording),
            b"fmt " => format = Some(content),
            [b'e', b'c', b'g', last]
                if let Some(place) = LEAD_BLOCKS.iter().position(|it| it == last) =>
            {
                leads[place] = Some(content);
            }
            _ => {}
        }
    }

    let mut format = Bytes(format.unwrap_or_default());
    let [Some(coding), Some(rate_hz), Some(step_nv)] = [1, 2, 2].map(|len| format.little(len))
    else {
        return Err(Error::damaged(file, "it lacks the ATC block that gives its rate"));
    };
    if coding != SIGNED_16_BITS {
        return Err(Error::unsupported(file, format!("ATC sample format {coding}")));
    }
    for (label, content) in LEADS.into_iter().zip(leads) {
        if let Some(content) = content {
            recording.channels.push(lead(
                file,
                label,
                rate_hz.into(),
                step_nv.into(),
                samples_16(content).into(),
            )?);
        }
    }
    recording.warnings.extend(flaw);
    finish(file, recording, MakersReport::default())
}

/// The date, then two identifiers, the phone's model and the app's version, then the recorder.
fn describe(mut info: Bytes, recording: &mut Recording) -> Option<()> {
    let recorded = info.text(32)?;
    recording.start = text::parse_start(&recorded, DateOrder::DayFirst);
    recording.provenance.utc_offset_min = text::parse_utc_offset_min(&recorded);
    info.take(40 + 44 + 32 + 32)?;
    recording.provenance.device = device(&format!("Kardia {}", info.text(32)?), "");
    Some(())
}
