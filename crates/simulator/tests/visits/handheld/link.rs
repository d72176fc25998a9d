//! Streams and commands, by radio and by wire.

use latido_programmer::{Line, Transport, TransportError, handheld::News};
use latido_protocol::{
    DeviceKind,
    handheld::Settings,
    link::{HANG_UP, IDLE_LIMIT_MS, PacketSize},
};

use super::*;

/// A serial port that counts what comes up it.
struct Cable<'a>(&'a VirtualHandheld, &'a mut usize);

impl Transport for Cable<'_> {
    async fn open(&mut self) -> Result<(), TransportError> {
        self.close();
        Ok(())
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.0.write_wire(packet);
        Ok(())
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        let heard = (0..limit.as_millis()).find_map(|_| {
            self.0.advance(1);
            Some(self.0.read_wire()).filter(|bytes| !bytes.is_empty())
        });
        heard.inspect(|bytes| *self.1 += bytes.len()).ok_or(TransportError::Silent)
    }

    async fn pause(&mut self, duration: Duration) {
        self.0.advance(duration.as_millis() as u64);
    }

    fn close(&mut self) {
        self.0.write_wire(&HANG_UP);
        self.0.read_wire();
        self.0.read_wire();
    }
}

#[test]
fn the_ecg_and_the_battery_stream_by_wire_and_by_the_smallest_packets() {
    let handheld = handheld(steady(75.0, 1.0));
    let mut bytes = 0;
    let line =
        Line::new(Cable(&handheld, &mut bytes), DeviceKind::HANDHELD, handheld.credentials());
    let by_wire = at_once(Session::from(line).watch(Duration::from_secs(20))).unwrap();
    println!("{} bytes a second", bytes / 20);
    assert!(bytes / 20 < 115_200 / 10 / 4);

    Cable(&handheld, &mut bytes).close();
    handheld.air(|air| air.packet_size = PacketSize::MIN);
    for Watched { microvolts, status } in [by_wire, watch(&mut session(&handheld), 20)] {
        assert!(microvolts.len() == 10_000 && microvolts.iter().all(|uv| uv.is_finite()));
        assert_eq!(status.signal.rate_bpm, Some(75));
        assert!((3990..4020).contains(&status.battery.mv) && status.battery.ma < 0);
    }
}

#[test]
fn a_cable_in_use_keeps_the_connection_and_a_pulled_one_gives_way_to_the_radio() {
    let (handheld, mut bytes) = (handheld(steady(75.0, 1.0)), 0);
    let line =
        Line::new(Cable(&handheld, &mut bytes), DeviceKind::HANDHELD, handheld.credentials());
    let mut by_wire = Session::from(line);
    while handheld.uptime_ms() < 30_000 {
        at_once(by_wire.next_news()).unwrap();
        assert!(!handheld.is_advertising());
    }
    handheld.advance(10_100);
    assert_eq!(watch(&mut session(&handheld), 1).status.signal.rate_bpm, Some(75));
}

/// How many samples were skipped, over the next `blocks`.
fn skipped(session: &mut Session<VirtualTransport>, next: &mut Option<u64>, blocks: usize) -> u64 {
    let news = std::iter::repeat_with(|| at_once(session.next_news()).unwrap());
    let skips = news.filter_map(|news| match news {
        News::Samples { first, microvolts } => {
            Some(first - next.replace(first + microvolts.len() as u64).unwrap_or(first))
        }
        News::Report(_) => None,
    });
    skips.take(blocks).sum()
}

#[test]
fn a_short_drop_loses_nothing_and_a_long_one_leaves_a_gap_of_its_length() {
    let handheld = handheld(Config::default());
    let (mut session, mut next) = (session(&handheld), None);
    skipped(&mut session, &mut next, 50);
    for (away_ms, lost) in [(1000, 0..=0), (12_000, 5000..=5150)] {
        handheld.drop_link();
        handheld.advance(away_ms);
        let skipped = skipped(&mut session, &mut next, 50);
        assert!(lost.contains(&skipped), "{skipped}");
    }
}

#[test]
fn a_stream_outlasts_the_links_idle_limit_on_one_connection() {
    let handheld = handheld(Config::default());
    let mut session = session(&handheld);
    watch(&mut session, 1);
    while handheld.uptime_ms() < IDLE_LIMIT_MS + 60_000 {
        let before_ms = handheld.uptime_ms();
        at_once(session.next_news()).unwrap();
        assert!(handheld.uptime_ms() - before_ms < 100, "it had to connect again");
    }
}

#[test]
fn with_sending_off_no_sample_leaves_even_later() {
    let handheld = showing(Config::default());
    let (mut session, mut next) = (session(&handheld), None);
    skipped(&mut session, &mut next, 50);
    keys(&handheld, "sssE");
    let Watched { microvolts, status } = watch(&mut session, 3);
    assert!(microvolts.is_empty() && !status.is_sending);
    keys(&handheld, "E");
    assert!(skipped(&mut session, &mut next, 5) >= 1500);
}

#[test]
fn values_out_of_range_are_refused_with_the_range() {
    let handheld = handheld(Config::default());
    let mut session = session(&handheld);
    for (capacity_mah, shunt_mohm) in [(99, 20), (10_000, 20), (1000, 0), (1000, 201)] {
        let settings = Settings { capacity_mah, shunt_mohm, ..Settings::default() };
        let error = at_once(session.configure(settings)).unwrap_err().to_string();
        assert!(error.contains("100 to 9999 mAh"), "{error}");
    }
    for (unix_ms, zone) in [(0, 0), (i64::MAX, 0), (AFTERNOON_MS, 900)] {
        let error = at_once(session.set_clock(|| unix_ms, zone)).unwrap_err().to_string();
        assert!(error.contains("2020 to 2099"), "{error}");
    }
    handheld.plug_in(None);
    handheld.advance(300);
    assert!(at_once(session.record(true)).unwrap_err().to_string().contains("no front end"));
    assert_eq!(status(&handheld).settings, Settings::default());
}
