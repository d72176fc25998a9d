//! The service on a chip that loses power, with embassy-boot's own bootloader.

use std::{cell::RefCell, ops::Range, rc::Rc};

use ed25519_compact::{KeyPair, Seed};
use embedded_storage::nor_flash::{ErrorType, NorFlashErrorKind, ReadNorFlash};
use latido_protocol::{
    DeviceKind,
    link::Credentials,
    service::{CHUNK_BYTES, Cause, HEADER_BYTES, Place, Version},
};

use super::*;
use crate::storage::test_chip::{Dice, TestChip};

const PAGE: u32 = 4096;
const STATE: Range<u32> = 0..PAGE;
const IMAGE: Range<u32> = PAGE..4 * PAGE;
const SPARE: Range<u32> = 4 * PAGE..8 * PAGE;
const JOURNAL: Range<u32> = 8 * PAGE..10 * PAGE;
const OLD: Version = Version([0, 2, 0]);
const NEW: Version = Version([0, 10, 0]);

/// A part of a chip, which fails the test if it is asked to reach another.
struct Part(Rc<RefCell<TestChip>>, Range<u32>);

impl ErrorType for Part {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Part {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), NorFlashErrorKind> {
        self.0.borrow_mut().read(self.1.start + offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.1.len()
    }
}

impl NorFlash for Part {
    const WRITE_SIZE: usize = TestChip::WRITE_SIZE;
    const ERASE_SIZE: usize = TestChip::ERASE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), NorFlashErrorKind> {
        assert!(to as usize <= self.capacity());
        self.0.borrow_mut().erase(self.1.start + from, self.1.start + to)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), NorFlashErrorKind> {
        assert!(offset as usize + bytes.len() <= self.capacity());
        self.0.borrow_mut().write(self.1.start + offset, bytes)
    }
}

fn maker(seed: u8) -> KeyPair {
    KeyPair::from_seed(Seed::new([seed; 32]))
}

fn code(number: u8) -> PairingCode {
    PairingCode::from_entropy([number; 24])
}

fn image(kind: DeviceKind, version: Version, bytes: usize) -> Vec<u8> {
    let mut dice = Dice(u64::from(version.0[1]) + 77);
    let noise = std::iter::repeat_with(|| dice.below(256) as u8);
    Label::new(kind, version).0.into_iter().chain(noise).take(bytes).collect()
}

fn holter(version: Version) -> Vec<u8> {
    image(DeviceKind::HOLTER, version, 2 * PAGE as usize + 1500)
}

struct Board {
    chip: Rc<RefCell<TestChip>>,
    provisioning: Provisioning,
}

impl Board {
    /// As a probe leaves a chip that held other firmware: no page is blank.
    fn new() -> Self {
        let (mut chip, mut dice) = (TestChip::new(10), Dice(5));
        chip.bytes.fill_with(|| dice.below(256) as u8);
        chip.bytes[IMAGE.start as usize..][..holter(OLD).len()].copy_from_slice(&holter(OLD));
        let credentials = Credentials { serial: "HOL-1".parse().unwrap(), code: code(1) };
        let plain = Provisioning::new(DeviceKind::HOLTER, credentials);
        let provisioning = Provisioning { maker_key: Some(*maker(1).pk), ..plain };
        Self { chip: Rc::new(RefCell::new(chip)), provisioning }
    }

    fn slots(&self) -> Slots<Part> {
        Slots { spare: Part(self.chip.clone(), SPARE), state: Part(self.chip.clone(), STATE) }
    }

    /// `None` if the power fails in the bootloader.
    fn start(&self, fault: Option<Fault>) -> Option<Service<Part>> {
        self.slots().prepare_boot(Part(self.chip.clone(), IMAGE)).ok()?;
        let label = Label::find(&self.image()).unwrap();
        assert!(self.image().starts_with(&holter(label.version())), "a broken image runs");
        let journal = Part(self.chip.clone(), JOURNAL);
        Some(Service::mount(0, label, &self.provisioning, journal, self.slots(), fault))
    }

    fn image(&self) -> Vec<u8> {
        self.chip.borrow().bytes[IMAGE.start as usize..IMAGE.end as usize].into()
    }

    fn cut_power_at(&self, change: usize, seed: u64) {
        self.chip.borrow_mut().cut = Some((change, Dice(seed * 7919 + change as u64 + 1)));
    }

    /// Says whether the power had failed.
    fn restore_power(&self) -> bool {
        let chip = &mut *self.chip.borrow_mut();
        chip.cut = None;
        std::mem::take(&mut chip.is_off)
    }
}

impl Service<Part> {
    fn ask(&mut self, request: Request) -> Result<Reply, Refusal> {
        self.carry_out(0, request, &self.journal.codes().0, Hindrances::default())
    }

    fn health(&mut self) -> Health {
        let Ok(Reply::Health(health)) = self.ask(Request::Health) else { panic!("no health") };
        health
    }

    fn send(&mut self, header: &[u8], image: &[u8]) -> Result<Reply, Refusal> {
        self.ask(Request::BeginUpdate(header))?;
        for (offset, bytes) in (0..).step_by(CHUNK_BYTES).zip(image.chunks(CHUNK_BYTES)) {
            self.ask(Request::WriteUpdate { offset, bytes })?;
        }
        self.ask(Request::InstallUpdate)
    }
}

fn signed(image: &[u8]) -> [u8; HEADER_BYTES] {
    sign(image, &maker(1).sk).unwrap()
}

#[test]
fn a_cut_at_any_write_or_erase_of_an_update_or_its_rollback_leaves_a_whole_image() {
    let (new, mut cuts) = (holter(NEW), 0);
    let header = signed(&new);
    for (seed, confirms) in (0..6).flat_map(|seed| [(seed, true), (seed, false)]) {
        for change in 0.. {
            let board = Board::new();
            let mut service = board.start(None).unwrap();
            service.ask(Request::AddCode(&code(2).to_string())).unwrap();
            board.cut_power_at(change, seed);
            let mut is_confirmed = false;
            if service.send(&header, &new).is_ok()
                && let Some(mut service) = board.start(None)
            {
                is_confirmed = confirms && service.ask(Request::Health).is_ok();
                board.start(None);
            }
            let was_cut = board.restore_power();
            // The power fails again as the bootloader recovers.
            board.cut_power_at(change % 7, seed);
            board.start(None);
            board.restore_power();

            let mut service = board.start(None).unwrap();
            let Health { version, updates, .. } = service.health();
            assert_eq!(service.journal.codes(), (code(1), Some(code(2))));
            assert!(version == NEW || !is_confirmed, "cut at {change}");
            if !was_cut {
                let expected =
                    if confirms { (NEW, Updates::Ready) } else { (OLD, Updates::RolledBack) };
                assert_eq!((version, updates), expected);
                break;
            }
            service.send(&header, &new).unwrap();
            assert_eq!(board.start(None).unwrap().health().version, NEW, "cut at {change}");
            cuts += 1;
        }
    }
    println!("{cuts} cuts");
    assert!(cuts > 800);
}

#[test]
fn a_wrong_update_is_refused_before_anything_is_written() {
    let board = Board::new();
    let (mut service, before) = (board.start(None).unwrap(), board.chip.borrow().bytes.clone());
    let mut refusal = |header: &[u8]| service.ask(Request::BeginUpdate(header)).unwrap_err();
    assert_eq!(refusal(&signed(&image(DeviceKind::MONITOR, NEW, 64))), Refusal::OtherInstrument);
    assert_eq!(refusal(&signed(&holter(Version([0, 1, 99])))), Refusal::Older);
    let long = image(DeviceKind::HOLTER, NEW, IMAGE.len() + 4);
    assert_eq!(refusal(&signed(&long)), Refusal::TooLarge);
    assert_eq!(refusal(&sign(&holter(NEW), &maker(2).sk).unwrap()), Refusal::BadSignature);
    let header = signed(&holter(NEW));
    for place in 0..HEADER_BYTES {
        let mut altered = header;
        altered[place] ^= 1;
        assert_eq!(refusal(&altered), Refusal::BadSignature);
        assert_eq!(refusal(&header[..place]), Refusal::BadSignature);
    }
    let write = Request::WriteUpdate { offset: 0, bytes: &[0; 4] };
    assert_eq!(service.ask(write), Err(Refusal::Incomplete));
    assert!(board.chip.borrow().bytes == before);
}

#[test]
fn only_the_whole_image_that_was_signed_is_installed() {
    let (board, new) = (Board::new(), holter(NEW));
    let (mut service, header) = (board.start(None).unwrap(), signed(&new));
    let mut altered = new.clone();
    altered[5000] ^= 1;
    assert_eq!(service.send(&header, &altered), Err(Refusal::Damaged));
    assert_eq!(service.send(&header, &new[..PAGE as usize]), Err(Refusal::Incomplete));
    assert_eq!(service.ask(Request::BeginUpdate(&header)), Ok(Reply::Received(PAGE)));
    assert_eq!(service.send(&header, &[&new[..], &[0; 4]].concat()), Err(Refusal::IllegalValue));
    assert_eq!(service.send(&header, &new), Ok(Reply::Done));
    assert_eq!(service.send(&header, &altered), Err(Refusal::Busy));
    assert_eq!(board.start(None).unwrap().health().version, NEW);
}

#[test]
fn a_cut_while_the_code_changes_never_loses_the_one_in_use() {
    for (seed, changes_before) in (1..=8).flat_map(|seed| (25..31).map(move |n| (seed, n))) {
        for change in 0..3 {
            let board = Board::new();
            let mut service = board.start(None).unwrap();
            // These bring the journal to the end of a sector.
            for _ in 0..changes_before {
                service.ask(Request::DropOtherCode).unwrap();
            }
            board.cut_power_at(change, seed);
            let is_added = service.ask(Request::AddCode(&code(2).to_string())).is_ok();
            let is_dropped = is_added
                && service
                    .carry_out(0, Request::DropOtherCode, &code(2), Hindrances::default())
                    .is_ok();
            board.restore_power();
            let (first, second) = board.start(None).unwrap().journal.codes();
            let takes = |number| first == code(number) || second == Some(code(number));
            assert!(takes(if is_added { 2 } else { 1 }));
            assert!(!(is_dropped && takes(1)));
        }
    }
}

#[test]
fn provisioning_again_sets_the_code_and_keeps_the_faults() {
    let mut board = Board::new();
    let place = Place::source(&"ñ".repeat(99), u32::MAX);
    let fault = Fault { cause: Cause::Panic, place };
    let mut service = board.start(Some(fault.clone())).unwrap();
    service.ask(Request::AddCode(&code(2).to_string())).unwrap();
    board.provisioning.credentials.code = code(3);
    let mut service = board.start(None).unwrap();
    assert_eq!(service.journal.codes(), (code(3), None));
    assert_eq!((service.health().restarts.count, service.health().restarts.last), (1, Some(fault)));
}

#[test]
fn a_fault_that_repeats_for_ever_stops_wearing_the_flash() {
    let (mut chip, fault) = (TestChip::new(2), |cause| Fault { cause, place: Place::Unknown });
    let mut journal = Journal::mount(&mut chip, &code(1));
    (0..5000).for_each(|_| journal.note(fault(Cause::Watchdog)));
    journal.note(fault(Cause::Lockup));
    let restarts = Journal::mount(&mut chip, &code(1)).restarts().clone();
    assert_eq!((restarts.count, restarts.last), (1001, Some(fault(Cause::Lockup))));
    assert!(chip.erases.iter().all(|&erases| erases < 20));
}

#[test]
fn version_1_of_the_journal_still_reads() {
    let mut chip = TestChip::new(2);
    let entry = [&[1, 1, 0][..], &[1; 24], &[2; 24], &[1], &[3; 24], &[9, 1, 1, 2, 5]].concat();
    chip.bytes[..entry.len()].copy_from_slice(&entry);
    chip.bytes[140..144].copy_from_slice(&[0xB0, 0x9A, 0x31, 0xA8]);
    let journal = Journal::mount(chip, &code(1));
    assert_eq!(journal.codes(), (code(2), Some(code(3))));
    let last = Some(Fault { cause: Cause::HardFault, place: Place::Address(5) });
    assert_eq!((journal.restarts().count, &journal.restarts().last), (9, &last));
}
