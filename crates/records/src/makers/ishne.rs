//! The ISHNE Holter format (Badilini, 1998): a fixed header, free text, then interleaved samples.

use super::{bytes::Bytes, date, device, finish, lead, lead_label, patient, sex_of_code, time};
use crate::{
    Document, Error, MakersReport, Recording, Start, Warning,
    files::Input,
    limits,
    reader::Reader,
    samples::{MISSING, SamplesBuilder},
};

pub(crate) const READER: Reader =
    Reader { name: "ISHNE", recognises: |head| head.bytes.starts_with(b"ISHNE1.0"), read };

const HEADER_BYTES: u64 = 522;
const MAX_LEADS: usize = 12;
/// The leads whose codes start at 2. The first two codes name none.
const LEADS: &str = "X Y Z I II III aVR aVL aVF V1 V2 V3 V4 V5 V6 ES AS AI";
const BLOCK_FRAMES: u64 = 1 << 14;

struct Header {
    claimed: u64,
    samples_at: u64,
    rate_hz: f64,
    /// The label of each lead, and its step in nV.
    leads: Vec<(String, f64)>,
    /// All but the channels.
    recording: Recording,
}

fn read(mut input: Input) -> Result<Document, Error> {
    let file = input.name.clone();
    let header = Header::parse(Bytes(&input.head(HEADER_BYTES)?));
    let Header { claimed, samples_at, rate_hz, leads, mut recording } =
        header.ok_or_else(|| Error::damaged(&file, "its ISHNE header is cut off or impossible"))?;
    let count = leads.len() as u64;
    let held = input.len.saturating_sub(samples_at) / (2 * count);
    limits::check_size(&file, held * count, 0)?;
    // Programs differ on whether the header counts the samples of one lead or of all.
    if claimed > held && claimed / count != held {
        let expected =
            if claimed / count > held && claimed % count == 0 { claimed / count } else { claimed };
        let [found_s, expected_s] = [held, expected].map(|frames| frames as f64 / rate_hz);
        recording.warnings.push(Warning::CutOff { file: file.clone(), found_s, expected_s });
    }

    let builders = leads.iter().map(|_| SamplesBuilder::with_capacity(held, &file));
    let mut builders = builders.collect::<Result<Vec<_>, _>>()?;
    let mut block = Vec::new();
    input.seek_to(samples_at)?;
    for first in (0..held).step_by(BLOCK_FRAMES as usize) {
        input.read_exact(BLOCK_FRAMES.min(held - first) * 2 * count, &mut block)?;
        for (index, builder) in builders.iter_mut().enumerate() {
            let own = block.as_chunks().0.iter().skip(index).step_by(leads.len());
            builder.extend(own.map(|&pair| match i16::from_le_bytes(pair) {
                // This value marks a fault in the lead.
                i16::MIN => MISSING,
                value => value.into(),
            }));
        }
    }
    for ((label, step_nv), builder) in leads.iter().zip(builders) {
        recording.channels.push(lead(&file, label, rate_hz, *step_nv, builder.finish())?);
    }
    finish(&file, recording, MakersReport::default())
}

impl Header {
    fn parse(mut bytes: Bytes) -> Option<Self> {
        fn numbers<const N: usize>(bytes: &mut Bytes) -> Option<[u32; N]> {
            let mut field = Bytes(bytes.take(2 * N)?);
            Some(std::array::from_fn(|_| field.little(2).unwrap_or(0)))
        }
        let day = |[day, month, year]: [u32; 3]| date(year, month, day);
        // The signature, the checksum and the size of the free text.
        bytes.take(14)?;
        let (claimed, _, samples_at) = (bytes.little(4)?, bytes.take(4)?, bytes.little(4)?);
        let _version = bytes.take(2)?;
        let mut text = |len| {
            bytes
                .text(len)
                .map(|it| if it.eq_ignore_ascii_case("none") { String::new() } else { it })
        };
        let (given, family, id) = (text(40)?, text(40)?, text(20)?);
        let [sex, _race] = numbers(&mut bytes)?;
        let (born, recorded, _written) =
            (numbers(&mut bytes)?, numbers(&mut bytes)?, bytes.take(6)?);
        let [hour, minute, second, count] = numbers(&mut bytes)?;
        let codes: [_; MAX_LEADS] = numbers(&mut bytes)?;
        let _quality = bytes.take(2 * MAX_LEADS)?;
        let steps_nv: [_; MAX_LEADS] = numbers(&mut bytes)?;
        let (_pacemaker, recorder, rate_hz) = (bytes.take(2)?, bytes.text(40)?, bytes.little(2)?);

        let count = Some(count as usize).filter(|count| (1..=MAX_LEADS).contains(count))?;
        let lead = |index: usize| {
            let name =
                codes[index].checked_sub(2).and_then(|code| LEADS.split(' ').nth(code as usize));
            (lead_label(name, index), f64::from(steps_nv[index] as i16).max(0.0))
        };
        let mut recording = Recording {
            start: time(hour, minute, second).map(|time| Start { date: day(recorded), time }),
            patient: patient(&id, [&family, &given, ""], day(born), sex_of_code(sex)),
            ..Recording::default()
        };
        recording.provenance.device = device(&recorder, "");
        Some(Self {
            claimed: claimed.into(),
            samples_at: u64::from(samples_at).max(HEADER_BYTES),
            rate_hz: rate_hz.into(),
            leads: (0..count).map(lead).collect(),
            recording,
        })
    }
}
