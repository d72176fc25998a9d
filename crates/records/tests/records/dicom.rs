//! DICOM waveforms.

use latido_records::{Channel, Error, Recording, write};

use crate::common::{open_bytes, values, warnings};

/// An element with implicit value representation.
fn element(group: u16, number: u16, value: &[u8]) -> Vec<u8> {
    [&group.to_le_bytes()[..], &number.to_le_bytes(), &(value.len() as u32).to_le_bytes(), value]
        .concat()
}

fn item(elements: &[Vec<u8>]) -> Vec<u8> {
    element(0xfffe, 0xe000, &elements.concat())
}

/// One channel at 1 Hz, with 2.5 µV a step, a baseline of 10 µV, and -1 as padding.
fn group(label: &str, claimed: u32, samples: &[i16]) -> Vec<u8> {
    let definition = item(&[
        element(0x003a, 0x0203, label.as_bytes()),
        element(0x003a, 0x0210, b"1.25"),
        element(0x003a, 0x0211, &item(&[element(0x0008, 0x0100, b"uV")])),
        element(0x003a, 0x0212, b"2 "),
        element(0x003a, 0x0213, b"10"),
    ]);
    item(&[
        element(0x003a, 0x0005, &1u16.to_le_bytes()),
        element(0x003a, 0x0010, &claimed.to_le_bytes()),
        element(0x003a, 0x001a, b"1 "),
        element(0x003a, 0x0020, label.as_bytes()),
        element(0x003a, 0x0200, &definition),
        element(0x5400, 0x100a, &(-1i16).to_le_bytes()),
        element(
            0x5400,
            0x1010,
            &samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>(),
        ),
    ])
}

fn file(body: &[u8]) -> Vec<u8> {
    [&[0; 128][..], b"DICM\x02\0\x10\0UI\x12\x001.2.840.10008.1.2\0", body].concat()
}

fn waveforms(groups: &[Vec<u8>]) -> Vec<u8> {
    file(&element(0x5400, 0x0100, &groups.concat()))
}

#[test]
fn the_rhythm_is_read_even_after_a_median_beat() {
    let recording =
        open_bytes(waveforms(&[group("MEDIAN", 5, &[9; 5]), group("RHYTHM", 3, &[-2, -1, 4])]))
            .unwrap();
    assert_eq!(recording.channels.len(), 1);
    assert_eq!(values(&recording, 0), [Some(5.0), None, Some(20.0)]);
}

#[test]
fn a_median_beat_alone_still_opens() {
    assert_eq!(
        open_bytes(waveforms(&[group("MEDIAN", 1, &[0])])).unwrap().channels[0].label,
        "MEDIAN"
    );
}

#[test]
fn a_cut_off_file_opens_as_far_as_it_goes() {
    let bytes = waveforms(&[group("II", u32::MAX, &[0, 2, 4, 6])]);
    let recording = open_bytes(&bytes[..bytes.len() - 3]).unwrap();
    assert_eq!(values(&recording, 0), [Some(10.0), Some(15.0)]);
    assert!(warnings(&recording).contains("cut off"));
}

#[test]
fn images_and_endless_nesting_are_errors() {
    let nested = b"\0\x54\0\x01\xff\xff\xff\xff\xfe\xff\0\xe0\xff\xff\xff\xff".repeat(100_000);
    for body in [element(0x7fe0, 0x0010, &[0; 64]), nested] {
        assert!(matches!(open_bytes(file(&body)), Err(Error::Damaged { .. })));
    }
}

#[test]
fn a_file_opens_without_its_preamble_or_its_meta_group() {
    let whole = strip(&[1.0, 2.0]);
    let meta_len = 12 + u32::from_le_bytes(whole[140..144].try_into().unwrap()) as usize;
    let tags = [0x05, 0x16, 0x18, 0x20].map(|number| element(0x0008, number, b"")).concat();
    let implicit = [tags, element(0x5400, 0x0100, &group("II", 2, &[396, 796]))].concat();
    for bytes in [&whole[128..], &whole[132..], &whole[132 + meta_len..], &implicit] {
        assert_eq!(values(&open_bytes(bytes).unwrap(), 0), [Some(1000.0), Some(2000.0)]);
    }
}

fn strip(millivolts: &[f32]) -> Vec<u8> {
    let lead = Channel::from_millivolts("II", 250.0, millivolts);
    write(&Recording::new(vec![lead]), "a.dcm").unwrap().remove(0).1
}

#[test]
fn a_padding_value_inside_the_wave_is_missing_only_in_a_long_run() {
    let mut bytes = strip(&[&[-1.0, 0.0, 0.0, 1.0][..], &[0.0; 250], &[1.0, f32::NAN]].concat());
    let padding = bytes.windows(4).position(|tag| tag == b"\0\x54\x0a\x10").unwrap() + 12;
    bytes[padding..padding + 2].fill(0);
    let found = values(&open_bytes(bytes).unwrap(), 0);
    assert!((0..255).filter(|&index| found[index].is_none()).eq(4..254));
}
