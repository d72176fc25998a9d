//! The two ends of the link, driven against each other and against snow.

use latido_protocol::{
    DeviceKind, PairingCode,
    link::{
        Credentials, DeviceLink, Event, HANDSHAKE_LIMIT_MS, IDLE_LIMIT_MS, LinkError, PacketSize,
        ProgrammerLink,
    },
    monitor::{Reply, Request},
};
use proptest::{collection::vec, prelude::*, test_runner::RngSeed};
use sha2::Digest;

fn code(seed: u8) -> PairingCode {
    PairingCode::from_entropy(std::array::from_fn(|i| seed + i as u8))
}

/// Framing as `docs/integrate/protocol.md` describes it, apart from the crate's own.
fn frame(kind: u8, body: &[u8]) -> Vec<u8> {
    let mut plain = [&[kind], body].concat();
    plain.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&plain).to_le_bytes());
    let mut wire = vec![0; cobs::max_encoding_length(plain.len())];
    let length = cobs::encode(&plain, &mut wire);
    [&wire[..length], &[0]].concat()
}

fn body(wire: &[u8]) -> Vec<u8> {
    let mut plain = wire.strip_suffix(&[0]).unwrap().to_vec();
    let length = cobs::decode_in_place(&mut plain).unwrap();
    plain[1..length - 2].to_vec()
}

struct Pair {
    device: DeviceLink,
    programmer: ProgrammerLink,
    size: PacketSize,
    now_ms: u64,
    entropy: u8,
}

impl Pair {
    fn connected(size: PacketSize) -> Self {
        let device = DeviceLink::new(
            DeviceKind::MONITOR,
            Credentials { serial: "LM-1".parse().unwrap(), code: code(0) },
        );
        let mut pair =
            Self { device, programmer: ProgrammerLink::open(), size, now_ms: 0, entropy: 0 };
        pair.reconnect();
        pair
    }

    fn secured() -> Self {
        let mut pair = Self::connected(PacketSize::MIN);
        pair.shake_hands(&code(0)).unwrap();
        pair
    }

    fn reconnect(&mut self) {
        self.entropy += 1;
        self.device.handle_connected(self.now_ms, self.size, |bytes| bytes.fill(self.entropy));
        self.programmer = ProgrammerLink::open();
    }

    fn join(size: PacketSize, next: impl FnMut() -> Option<Vec<u8>>) -> Vec<u8> {
        std::iter::from_fn(next)
            .inspect(|packet| assert!(packet.len() <= size.bytes().into()))
            .flatten()
            .collect()
    }

    fn programmer_says(&mut self) -> Vec<u8> {
        Self::join(self.size, || self.programmer.poll_packet().map(Vec::from))
    }

    fn device_says(&mut self) -> Vec<u8> {
        Self::join(self.size, || self.device.poll_packet().map(Vec::from))
    }

    fn tell_device(&mut self, wire: &[u8]) -> Option<Vec<u8>> {
        let packets = wire.chunks(self.size.bytes().into());
        packets
            .filter_map(|mut packet| {
                self.device.handle_bytes(self.now_ms, &mut packet).map(Vec::from)
            })
            .last()
    }

    fn round_trip(&mut self) -> Result<Option<Event<'_>>, LinkError> {
        let wire = self.programmer_says();
        self.tell_device(&wire);
        let wire = self.device_says();
        self.programmer.handle_bytes(&mut &wire[..])
    }

    fn shake_hands(&mut self, code: &PairingCode) -> Result<(), LinkError> {
        assert!(matches!(self.round_trip()?, Some(Event::Identified(_))));
        self.programmer.authenticate(code, &[7; 32])?;
        assert_eq!(self.round_trip()?, Some(Event::Secured));
        Ok(())
    }

    fn sealed_by_programmer(&mut self, message: u8) -> Vec<u8> {
        self.programmer.send(&message).unwrap();
        self.programmer_says()
    }

    fn assert_closes_with(&mut self, error: LinkError) {
        assert_eq!(self.round_trip(), Err(error));
        assert!(self.device.wants_disconnect());
    }
}

#[test]
fn x1_messages_cross_both_ways_at_every_packet_size() {
    let message: Vec<u8> = (0..1090).map(|i| i as u8).collect();
    for size in 20..=244 {
        let mut pair = Pair::connected(PacketSize::clamped(size));
        pair.shake_hands(&code(0)).unwrap();
        pair.programmer.send(&&message[..]).unwrap();
        let wire = pair.programmer_says();
        assert!(!wire.windows(8).any(|bytes| bytes == &message[1..9]), "sent in the clear");
        assert_eq!(latido_protocol::decode(&pair.tell_device(&wire).unwrap()), Some(&message[..]));
        pair.device.send(0, &&message[..]);
        let Ok(Some(Event::Message(echo))) = pair.round_trip() else {
            panic!("no reply at {size}")
        };
        assert_eq!(latido_protocol::decode(echo), Some(&message[..]));
    }
}

#[test]
fn x1_snow_talks_to_the_device_from_the_specification_alone() {
    let mut pair = Pair::connected(PacketSize::MAX);
    pair.tell_device(&frame(1, b"LTDO\x01"));
    let identity = body(&pair.device_says());
    assert_eq!(identity, [&b"LTDO\x01\x01\xF4\x00"[..], &[1; 16], b"LM-1"].concat());

    let key: [u8; 32] =
        sha2::Sha256::digest("latido pairing code 10123456789ABCDEFGHJKMNPQ").into();
    let prologue = [&b"LTDO\x01"[..], &identity].concat();
    let builder = snow::Builder::new("Noise_NNpsk0_25519_ChaChaPoly_SHA256".parse().unwrap());
    let mut peer =
        builder.psk(0, &key).unwrap().prologue(&prologue).unwrap().build_initiator().unwrap();
    let mut buffer = [0; 128];
    let length = peer.write_message(&[], &mut buffer).unwrap();
    pair.tell_device(&frame(3, &buffer[..length]));
    peer.read_message(&body(&pair.device_says()), &mut buffer).unwrap();

    let mut peer = peer.into_transport_mode().unwrap();
    let length = peer.write_message(&[4, 0xAC, 0x02], &mut buffer).unwrap();
    let request = pair.tell_device(&frame(4, &buffer[..length])).unwrap();
    assert_eq!(latido_protocol::decode(&request), Some(Request::List { after: 300 }));
    pair.device.send(0, &Reply::Chunk { offset: 1, bytes: b"ab" });
    let length = peer.read_message(&body(&pair.device_says()), &mut buffer).unwrap();
    assert_eq!(&buffer[..length], b"\x05\x01\x02ab");
}

#[test]
fn m14_a_wrong_code_ends_the_connection_and_each_failure_doubles_the_wait() {
    let mut pair = Pair::connected(PacketSize::MIN);
    for wait_s in [1, 2, 4, 8, 16, 32, 64, 64] {
        assert_eq!(pair.shake_hands(&code(1)), Err(LinkError::WrongCode));
        assert!(pair.device.wants_disconnect());
        pair.reconnect();
        assert!(
            matches!(pair.round_trip(), Ok(Some(Event::Identified(identity))) if identity.wait_s == wait_s)
        );
        pair.now_ms += u64::from(wait_s) * 1000 - 1;
        pair.reconnect();
        assert_eq!(pair.shake_hands(&code(0)), Err(LinkError::TooSoon));
        pair.now_ms += 1;
        pair.reconnect();
    }
    assert_eq!(pair.shake_hands(&code(0)), Ok(()));
}

#[test]
fn m14_nothing_is_taken_or_sent_before_authentication() {
    let mut pair = Pair::connected(PacketSize::MIN);
    pair.round_trip().unwrap();
    pair.device.send(0, &"the patient's name");
    assert_eq!(pair.device_says(), []);
    assert_eq!(pair.tell_device(&frame(4, &[1])), None);
    pair.assert_closes_with(LinkError::OutOfTurn);
}

#[test]
fn x1_a_replayed_message_ends_the_connection() {
    let mut pair = Pair::secured();
    let wire = pair.sealed_by_programmer(1);
    assert_eq!(pair.tell_device(&wire), Some(vec![1]));
    assert_eq!(pair.tell_device(&wire), None);
    pair.assert_closes_with(LinkError::Damaged);
}

#[test]
fn x1_reordered_messages_end_the_connection() {
    let mut pair = Pair::secured();
    let (first, second) = (pair.sealed_by_programmer(1), pair.sealed_by_programmer(2));
    assert_eq!((pair.tell_device(&second), pair.tell_device(&first)), (None, None));
    pair.assert_closes_with(LinkError::Damaged);
}

#[test]
fn x1_an_altered_message_with_a_mended_crc_ends_the_connection_at_either_end() {
    let alter = |wire: Vec<u8>| {
        let mut sealed = body(&wire);
        sealed[0] ^= 1;
        frame(4, &sealed)
    };
    let mut pair = Pair::secured();
    let altered = alter(pair.sealed_by_programmer(1));
    assert_eq!(pair.tell_device(&altered), None);
    pair.assert_closes_with(LinkError::Damaged);

    let mut pair = Pair::secured();
    pair.device.send(0, &1u8);
    let altered = alter(pair.device_says());
    assert_eq!(pair.programmer.handle_bytes(&mut &altered[..]), Err(LinkError::Damaged));
    assert!(pair.programmer.send(&1u8).is_err());
}

#[test]
fn x1_a_recorded_key_exchange_is_useless_on_the_next_connection() {
    let mut pair = Pair::connected(PacketSize::MIN);
    pair.round_trip().unwrap();
    pair.programmer.authenticate(&code(0), &[7; 32]).unwrap();
    let recorded = pair.programmer_says();
    pair.reconnect();
    pair.round_trip().unwrap();
    pair.tell_device(&recorded);
    pair.assert_closes_with(LinkError::WrongCode);
}

#[test]
fn x4_an_altered_serial_fails_the_key_exchange() {
    let mut pair = Pair::connected(PacketSize::MIN);
    let hello = pair.programmer_says();
    pair.tell_device(&hello);
    let identity = [body(&pair.device_says()), b"7".to_vec()].concat();
    pair.programmer.handle_bytes(&mut &frame(2, &identity)[..]).unwrap();
    pair.programmer.authenticate(&code(0), &[7; 32]).unwrap();
    pair.assert_closes_with(LinkError::WrongCode);
}

#[test]
fn silence_ends_the_connection() {
    for (mut pair, limit_ms) in
        [(Pair::connected(PacketSize::MIN), HANDSHAKE_LIMIT_MS), (Pair::secured(), IDLE_LIMIT_MS)]
    {
        pair.programmer_says();
        assert_eq!(pair.device.poll_timeout(), Some(limit_ms));
        pair.device.handle_timeout(limit_ms - 1);
        assert_eq!(pair.device_says(), []);
        pair.device.handle_timeout(limit_ms);
        pair.assert_closes_with(LinkError::TimedOut);
    }
}

#[test]
fn newer_and_foreign_devices_are_told_apart() {
    let answer =
        |identity: &[u8]| ProgrammerLink::open().handle_bytes(&mut &frame(2, identity)[..]).err();
    assert_eq!(answer(b"LTDO\x02anything at all"), Some(LinkError::NewerVersion(2)));
    assert_eq!(answer(b"OK\r\n"), Some(LinkError::Foreign));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn random_bytes_give_neither_end_a_message(
        stage in 0..3,
        kind in proptest::option::of(0..7u8),
        noise in prop_oneof![vec(any::<u8>(), 0..3000), vec(any::<u8>(), 48)],
    ) {
        let mut pair = Pair::connected(PacketSize::MIN);
        if stage > 0 {
            pair.round_trip().unwrap();
            pair.programmer.authenticate(&code(0), &[7; 32]).unwrap();
        }
        if stage > 1 {
            pair.round_trip().unwrap();
        }
        let wire = kind.map_or(noise.clone(), |kind| frame(kind, &noise));
        prop_assert_eq!(pair.tell_device(&wire), None);
        prop_assert!(stage > 1 || !pair.device.is_secure());
        prop_assert!(!matches!(pair.programmer.handle_bytes(&mut &wire[..]), Ok(Some(_))));
    }
}
