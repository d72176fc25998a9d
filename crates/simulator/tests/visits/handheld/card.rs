//! Recordings on the card, read back as any file would be.

use latido_programmer::handheld::Download;
use latido_protocol::handheld::{CardFault, CardState};
use latido_records::{MemoryFiles, Recording};

use super::*;

/// With its length in bytes.
pub fn only_recording(handheld: &VirtualHandheld) -> (Recording, usize) {
    let [(name, bytes)] = handheld.card().files().try_into().unwrap();
    let length = bytes.len();
    (latido_records::open(&name, &MemoryFiles::from_iter([(&name, bytes)])).unwrap(), length)
}

#[test]
fn the_card_holds_the_very_samples_that_were_streamed_with_their_local_time() {
    let handheld = handheld(Config::default());
    let mut session = session(&handheld);
    at_once(session.set_clock(|| AFTERNOON_MS, -180)).unwrap();
    at_once(session.record(true)).unwrap();
    let streamed = watch(&mut session, 10).microvolts;
    at_once(session.record(false)).unwrap();

    let (recording, _) = only_recording(&handheld);
    let (start, lead) = (recording.start.unwrap(), recording.first_ecg().unwrap());
    assert_eq!((start.date.unwrap().to_string(), start.time.hour()), ("2026-12-21".into(), 11));
    assert_eq!((lead.rate_hz, &recording.warnings[..]), (500.0, &[][..]));
    assert_eq!(recording.provenance.utc_offset_min, Some(-180));
    let stored: Vec<f32> =
        lead.millivolts(0..lead.len()).iter().map(|mv| (mv * 1e3).round()).collect();
    assert!(streamed.len() == 5000 && stored.windows(5000).any(|window| window == streamed));
}

#[test]
fn a_calendar_that_holds_nonsense_gives_no_date() {
    for unix_ms in [None, Some(0), Some(i64::MAX)] {
        let handheld = handheld(Config::default());
        handheld.set_calendar_ms(unix_ms);
        restart(&handheld);
        keys(&handheld, "E sss E");
        handheld.advance(1000);
        keys(&handheld, "E");
        assert!(!status(&handheld).clock.is_set);
        assert_eq!(only_recording(&handheld).0.start, None);
    }
}

#[test]
fn dropped_conversions_are_a_gap_of_their_length() {
    let handheld = showing(Config::default());
    keys(&handheld, "E");
    handheld.advance(3000);
    handheld.overrun(350);
    handheld.advance(3000);
    keys(&handheld, "E");
    let (recording, _) = only_recording(&handheld);
    let lead = recording.first_ecg().unwrap();
    let missing = (0..lead.len()).filter(|&index| lead.physical(index).is_none()).count();
    assert_eq!((lead.len(), missing), (3030, 350));
}

#[test]
fn a_reset_or_a_pulled_card_loses_only_the_last_seconds() {
    for is_reset in [true, false] {
        let handheld = showing(Config::default());
        keys(&handheld, "E");
        handheld.advance(15_000);
        if is_reset {
            handheld.reset();
        } else {
            handheld.card().pull();
            handheld.advance(5000);
            assert_eq!(status(&handheld).card, CardState::Failed(CardFault::Missing));
        }
        assert_eq!(only_recording(&handheld).0.duration_s(), 12.0);
    }
}

#[test]
fn a_full_card_ends_the_recording_and_says_so() {
    let handheld = showing(Config::default());
    handheld.card().leave_room(64 << 10);
    keys(&handheld, "E");
    let mut recorded_s = 0;
    while let CardState::Recording { seconds, .. } = status(&handheld).card {
        recorded_s = seconds;
        handheld.advance(1000);
    }
    assert_eq!(status(&handheld).card, CardState::Failed(CardFault::Full));
    handheld.advance(100);
    assert_eq!(handheld.lights().backlight_percent, 100);
    assert!(recorded_s > 30 && only_recording(&handheld).0.duration_s() >= recorded_s.into());
}

#[test]
fn recordings_are_listed_and_read_over_a_link_that_drops() {
    let handheld = handheld(Config::default());
    let mut session = session(&handheld);
    for _ in 0..10 {
        at_once(session.record(true)).unwrap();
        watch(&mut session, 5);
        at_once(session.record(false)).unwrap();
    }
    at_once(session.record(true)).unwrap();
    let files = at_once(session.files()).unwrap();
    assert!(files.iter().map(|file| file.number).eq(1..=10));

    let mut download = Download::new(files[9]).unwrap();
    handheld.air(|air| air.drop_after = Some(5));
    while !at_once(session.continue_download(&mut download)).unwrap() {}
    assert_eq!(download.bytes, handheld.card().files()[9].1);
    handheld.advance(1000);
    assert!(handheld.notification().unwrap().is_some(), "the streams ended with the first link");
    handheld.drop_link();

    let mut read = |number, bytes| {
        let mut download = Download::new(latido_protocol::handheld::File { number, bytes })?;
        while !at_once(session.continue_download(&mut download))? {}
        Ok::<_, latido_programmer::Error>(())
    };
    for (number, bytes, cause) in [
        (11, 100, "still under way"),
        (12, 100, "not on the handheld's card"),
        (1, 100, "has changed"),
        (1, 1 << 20, "has changed"),
        (1, u32::MAX, "too long"),
    ] {
        let error = read(number, bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_card_that_can_be_listed_is_no_longer_said_to_be_missing() {
    let handheld = handheld(Config::default());
    let mut session = session(&handheld);
    handheld.card().pull();
    at_once(session.record(true)).unwrap_err();
    assert_eq!(status(&handheld).card, CardState::Failed(CardFault::Missing));
    handheld.card().insert();
    at_once(session.files()).unwrap();
    assert_eq!(status(&handheld).card, CardState::Untested);
}
