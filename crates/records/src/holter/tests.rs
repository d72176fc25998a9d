use std::{cell::Cell, io};

use jiff::civil::{date, time};
use latido_holter_file::{Event, Run, Signal, Study, Writer, checksum};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::{
    Annotation, Channel, Error, Files, MemoryFiles, Patient, Recording, Scale, Sex, Source, Start,
    open, open_part, open_path, public_data, write,
};

const NAME: &str = "a.holter";

fn bytes_of(recording: &Recording) -> Vec<u8> {
    write(recording, NAME).unwrap().remove(0).1
}

fn read(bytes: &[u8]) -> Result<Recording, Error> {
    open(NAME, &MemoryFiles::from_iter([(NAME, bytes.to_vec())]))
}

fn channel(label: &str, unit: &str, rate_hz: f64, seconds: f64) -> Channel {
    let wave = |n: u32| {
        (f64::from(n) * 0.07).sin() * 300.0 + f64::from(n.wrapping_mul(2_654_435_761) >> 29)
    };
    let samples =
        (0..(rate_hz * seconds) as u32).map(|n| Some(wave(n) as i32 + label.len() as i32));
    let scale = Scale { gain: 496.48, baseline: -0.5 };
    Channel { label: label.into(), unit: unit.into(), rate_hz, scale, samples: samples.collect() }
}

/// Streams of very different rates, with the two ECG leads apart.
fn study(seconds: f64) -> Recording {
    let mut channels = vec![
        channel("ECG 1", "mV", 200.0, seconds),
        channel("Temperatura 体温", "°C", 1.0 / 60.0, seconds),
        channel("ECG two", "µV", 200.0, seconds),
        channel("Resp", "", 12.5, seconds),
    ];
    channels[0].samples.blank(100..130);
    let note = |t_s, duration_s, symbol, text: &str| Annotation {
        t_s,
        duration_s,
        symbol,
        text: text.into(),
    };
    Recording {
        annotations: vec![
            note(0.1, None, Some('N'), ""),
            note(seconds / 2.0, Some(2.5), None, "Mareo 李"),
        ],
        start: Some(Start { date: Some(date(2026, 12, 21)), time: time(14, 5, 9, 250_000_000) }),
        patient: Some(Patient {
            id: "7".into(),
            name: "Ana Muñoz".into(),
            birth_date: Some(date(1950, 3, 4)),
            sex: Some(Sex::Female),
        }),
        ..Recording::new(channels)
    }
}

/// How many seconds of `channel` are missing from `read`. Any that are there must be right.
fn lost_s(read: &Channel, channel: &Channel) -> f64 {
    let differs = |&index: &usize| read.samples.get(index) != channel.samples.get(index);
    let lost = (0..channel.len().max(read.len())).filter(differs);
    lost.inspect(|&index| assert_eq!(read.samples.get(index), None)).count() as f64
        / channel.rate_hz
}

#[test]
fn everything_comes_back_exactly() {
    let mut recording = study(130.0);
    assert_eq!(read(&bytes_of(&recording)), Ok(recording.clone()));
    recording.start = Some(Start { date: None, time: time(23, 59, 59, 0) });
    recording.provenance.utc_offset_min = Some(-180);
    recording.channels.extend((0..20).map(|n| channel(&format!("EEG {n}"), "uV", 511.422, 1.0)));
    recording.channels.push(channel("Empty", "", 3.0, 0.0));
    assert_eq!(read(&bytes_of(&recording)), Ok(recording));
}

#[test]
fn version_1_still_opens() {
    let frozen = include_bytes!("../../../../fuzz/seeds/holter/version-1");
    assert_eq!(read(frozen), Ok(study(1.0)));
}

#[test]
fn a_damaged_byte_anywhere_costs_one_block_and_is_reported() {
    let recording = study(21.0);
    let bytes = bytes_of(&recording);
    for at in
        (0..300).chain((300..bytes.len() - 300).step_by(53)).chain(bytes.len() - 300..bytes.len())
    {
        let mut damaged = bytes.clone();
        damaged[at] ^= 0x10;
        let found = read(&damaged).unwrap();
        assert_eq!((found.warnings.len(), &found.patient), (1, &recording.patient), "byte {at}");
        for (read, channel) in found.channels.iter().zip(&recording.channels) {
            assert!(read.len() == channel.len() && lost_s(read, channel) <= 5.0, "byte {at}");
        }
    }
}

#[test]
fn a_warning_says_where_samples_were_lost() {
    let mut bytes = bytes_of(&Recording::new(vec![channel("II", "mV", 200.0, 15.0)]));
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    assert_eq!(
        read(&bytes).unwrap().warnings[0].to_string(),
        "a.holter is damaged: samples are missing for 5.0 s from 5.0 s on. The rest is intact."
    );
}

#[test]
fn a_file_that_lost_its_start_and_its_end_gives_what_is_between() {
    let recording = study(300.0);
    let mut bytes = bytes_of(&recording);
    let gone_s = 100.0 + 300.0 * 9000.0 / bytes.len() as f64;
    bytes.truncate(bytes.len() * 2 / 3);
    bytes[..9000].fill(0);
    let found = read(&bytes).unwrap();
    assert_eq!((found.warnings.len(), &found.patient), (2, &recording.patient));
    assert!(lost_s(&found.channels[2], &recording.channels[2]) < gone_s + 10.0);
}

#[test]
fn blocks_of_another_study_are_never_taken() {
    let (ana, mut bo) = (study(20.0), study(60.0));
    bo.patient = Some(Patient { id: "8".into(), ..Patient::default() });
    let found = read(&[bytes_of(&ana), bytes_of(&bo)].concat()).unwrap();
    assert_eq!(
        (found.channels, found.patient, found.warnings.len()),
        (ana.channels, ana.patient, 1)
    );
}

/// One file, which counts the bytes that are read of it.
struct Metered(Vec<u8>, Cell<usize>);

struct Meter<'a>(io::Cursor<&'a [u8]>, &'a Cell<usize>);

impl io::Read for Meter<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.0.read(out).inspect(|len| self.1.set(self.1.get() + len))
    }
}

impl io::Seek for Meter<'_> {
    fn seek(&mut self, to: io::SeekFrom) -> io::Result<u64> {
        self.0.seek(to)
    }
}

impl Files for Metered {
    fn open(&self, _: &str) -> io::Result<Box<dyn Source + '_>> {
        Ok(Box::new(Meter(io::Cursor::new(&self.0), &self.1)))
    }

    fn names(&self) -> Vec<String> {
        vec![NAME.into()]
    }
}

#[test]
fn a_part_is_read_without_the_rest() {
    let recording = study(7200.0);
    let file = Metered(bytes_of(&recording), Cell::new(0));
    for from_s in [0, 3540, 7140] {
        file.1.set(0);
        let part = open_part(NAME, &file, f64::from(from_s)..f64::from(from_s + 120)).unwrap();
        assert!(file.1.get() < file.0.len() / 3, "{} of {} bytes", file.1.get(), file.0.len());
        for (part, whole) in part.channels.iter().zip(&recording.channels) {
            let count = |seconds: u32| (f64::from(seconds) * whole.rate_hz).round() as usize;
            assert!(
                part.samples.iter().eq(whole.samples.iter().skip(count(from_s)).take(count(120)))
            );
        }
        assert_eq!(part.warnings, []);
    }
    let part = open_part(NAME, &file, 3590.0..3601.0).unwrap();
    assert_eq!(part.start.unwrap().time, time(15, 4, 59, 250_000_000));
    assert_eq!((part.annotations[0].t_s, part.annotations[0].duration_s), (10.0, Some(1.0)));
    assert!(matches!(open_part(NAME, &file, 8000.0..8001.0), Err(Error::EndsEarlier { .. })));
}

#[test]
fn absurd_files_are_refused() {
    let made = |rate_hz, first| {
        let signal =
            Signal { stream: 0, label: "II", unit: "mV", rate_hz, gain: 1.0, baseline: 0.0 };
        let mut writer = Writer::new([0; 256], &Study::default(), &[signal]).unwrap();
        writer.samples(Run { stream: 0, first, frames: 0 }, &[]).unwrap();
        writer.event(&Event::Sample { stream: 9, index: 0, value: 0 }).unwrap();
        read(writer.pending())
    };
    assert!(matches!(made(200.0, 0), Err(Error::Empty { .. })));
    assert!(matches!(made(200.0, u32::MAX), Err(Error::TooLarge { .. })));
    assert!(matches!(made(f64::NAN, 1), Err(Error::Damaged { .. })));
    assert!(matches!(
        read(&[0xd3, 0x9c, 0xff, 0xff, 0].repeat(100_000)),
        Err(Error::Damaged { .. })
    ));

    let newer = [0xd3, 0x9c, 2, 0, 0, 2];
    let error = read(&[&newer[..], &checksum(&newer).to_le_bytes()].concat()).unwrap_err();
    assert!(error.to_string().contains("version 2 of the .holter format"), "{error}");
}

#[test]
#[ignore = "needs public data: mitdb"]
fn mit_bih_takes_under_3_7_bits_a_sample() {
    let (mut bits, mut samples) = (0, 0);
    for record in [101, 109, 119, 201, 223] {
        let path = public_data::find(&format!("mitdb/{record}.hea")).unwrap();
        let recording = open_path(&path).unwrap();
        let bytes = bytes_of(&recording);
        assert_eq!(read(&bytes).unwrap().channels, recording.channels);
        bits += 8 * bytes.len();
        samples += recording.channels.iter().map(Channel::len).sum::<usize>();
    }
    assert!(bits as f64 / samples as f64 <= 3.7, "{bits} bits for {samples} samples");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_samples_come_back(
        values in prop::collection::vec(prop::option::weighted(0.9, prop_oneof![-i32::MAX..=i32::MAX, -9..9]), 1..300),
        repeats in 1..60usize,
        rate_hz in prop::sample::select(vec![0.001, 0.7, 250.0, 1e6]),
    ) {
        let samples = values.repeat(repeats).into_iter().collect();
        let recording = Recording::new(vec![Channel { samples, ..channel("II", "mV", rate_hz, 0.0) }]);
        let mut found = read(&bytes_of(&recording)).unwrap();
        // No heart makes these samples, and the reader rightly says so.
        found.warnings.retain(|warning| !warning.to_string().contains("human"));
        prop_assert_eq!(found, recording);
    }

    #[test]
    fn a_file_cut_anywhere_keeps_its_whole_blocks(share in 0.1..1.0) {
        let recording = Recording::new(vec![channel("II", "mV", 200.0, 100.0)]);
        let bytes = bytes_of(&recording);
        let found = read(&bytes[..(bytes.len() as f64 * share) as usize]).unwrap();
        prop_assert!(lost_s(&found.channels[0], &recording.channels[0]) < 100.0 * (1.0 - share) + 6.5);
        prop_assert!(found.warnings[0].to_string().contains("never closed"));
    }
}
