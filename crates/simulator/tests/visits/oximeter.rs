//! The oximeter from finger to number: chip, driver, firmware, link and meter.

use std::time::Duration;

use latido_programmer::oximeter::{Session, Update, sample};
use latido_programmer::{Line, Transport, TransportError};
use latido_protocol::link::{HANG_UP, PacketSize};
use latido_protocol::oximeter::{Blank, Faults, Frame, Status};
use latido_signal::oximetry::{Calibration, Event, Meter, Problem, Reading};
use latido_simulator::oximeter::{Finger, VirtualOximeter};
use latido_simulator::{Card, VirtualTransport, at_once};

struct Bedside<T: Transport = VirtualTransport> {
    device: VirtualOximeter,
    session: Session<T>,
    meter: Meter,
    frames: Vec<Frame>,
    lost: usize,
    status: Status,
}

impl Bedside {
    fn new(finger: Finger) -> Self {
        let device = VirtualOximeter::power_up(Card::new(5), finger);
        Self::over(device.line(), device)
    }
}

impl<T: Transport> Bedside<T> {
    fn over(line: Line<T>, device: VirtualOximeter) -> Self {
        let meter = Meter::new(400.0, Calibration::default()).unwrap();
        Self {
            device,
            session: line.into(),
            meter,
            frames: Vec::new(),
            lost: 0,
            status: Status::default(),
        }
    }

    /// The last reading of this long.
    fn watch(&mut self, seconds: usize) -> Reading {
        let (end, mut last) = (self.frames.len() + 400 * seconds, None);
        while self.frames.len() < end {
            match at_once(self.session.next()).unwrap() {
                Update::Status(status) => self.status = status,
                Update::Frames { first, frames } => {
                    let lost = first as usize - self.frames.len();
                    self.lost += lost;
                    for frame in
                        std::iter::repeat_n(Frame::Blank(Blank::Skipped), lost).chain(frames)
                    {
                        self.frames.push(frame);
                        self.meter.push(sample(frame), &mut |event| {
                            if let Event::Reading(reading) = event {
                                last = Some(reading);
                            }
                        });
                    }
                }
            }
        }
        last.unwrap()
    }

    fn assert_reads_97(&mut self) {
        let reading = self.watch(14);
        assert!(
            reading.spo2_percent.is_ok_and(|spo2| (spo2.value - 97.0).abs() < 0.3),
            "{reading:?}"
        );
    }

    fn assert_keeps_time(&self) {
        let behind_ms = self.device.uptime_ms().abs_diff(self.frames.len() as u64 * 5 / 2);
        assert!(behind_ms < 150, "{behind_ms}");
    }
}

#[test]
fn the_modelled_finger_is_read_within_a_point_and_half_a_percent_through_hum() {
    let (mut worst_points, mut worst_percent) = (0f32, 0f32);
    for spo2_percent in [70.0, 80.0, 90.0, 100.0] {
        for pulse_bpm in [30.0, 45.0, 72.0, 100.0, 140.0, 190.0, 245.0] {
            for mains_hz in [50.0, 60.0] {
                // Hum only 20 dB under the pulse is what the prototype met. This is as large as the pulse.
                let finger = Finger {
                    spo2_percent,
                    pulse_bpm,
                    mains_hz,
                    hum_percent: 1.5,
                    ..Finger::default()
                };
                let mut bedside = Bedside::new(finger);
                bedside.watch(12);
                for reading in [3, 3, 3].map(|seconds| bedside.watch(seconds)) {
                    let found = reading.spo2_percent.ok().zip(reading.pulse_bpm.ok());
                    let (spo2, pulse) = found.unwrap_or_else(|| panic!("{finger:?}: {reading:?}"));
                    worst_points = worst_points.max((spo2.value - spo2_percent).abs());
                    worst_percent =
                        worst_percent.max(100.0 * (pulse.value / pulse_bpm - 1.0).abs());
                }
            }
        }
    }
    println!(
        "Modelled finger, at worst: {worst_points:.2} points, {worst_percent:.2} % of the rate"
    );
    assert!(worst_points <= 1.0 && worst_percent <= 0.5);
}

#[test]
fn gain_and_currents_set_themselves_and_then_stay() {
    let mut gains = Vec::new();
    for (clearness, ambient_ua) in [(0.05, 0.0), (1.0, 0.1), (20.0, 0.1), (1.0, 8.0)] {
        let mut bedside = Bedside::new(Finger { clearness, ambient_ua, ..Finger::default() });
        bedside.assert_reads_97();
        assert!(bedside.frames[400..].iter().all(|frame| matches!(frame, Frame::Light { .. })));
        gains.push(bedside.status.gain_kohm);
    }
    assert_eq!(gains, [1000, 250, 10, 10]);
}

#[test]
fn each_hindrance_is_named_and_the_numbers_return_when_it_goes() {
    let well = Finger::default();
    let mut bedside = Bedside::new(well);
    for (finger, problem) in [
        (Finger { is_present: false, ..well }, Problem::NoFinger),
        (Finger { clearness: 0.0, ..well }, Problem::NoLight),
        (Finger { ambient_ua: 80.0, ..well }, Problem::Clipped),
        (Finger { motion_percent: 3.0, ..well }, Problem::Motion),
        (Finger { perfusion_percent: 0.03, ..well }, Problem::LowPerfusion),
    ] {
        bedside.assert_reads_97();
        bedside.device.set_finger(finger);
        let soon_s = if problem == Problem::Motion { 9 } else { 5 };
        assert!(bedside.watch(soon_s).spo2_percent.is_err(), "{problem:?}");
        let reading = bedside.watch(12);
        assert_eq!([reading.spo2_percent, reading.pulse_bpm], [Err(problem); 2]);
        bedside.device.set_finger(well);
    }
    bedside.assert_keeps_time();
}

#[test]
fn each_of_the_13_faults_is_reported_and_stops_the_light() {
    let mut bedside = Bedside::new(Finger::default());
    for bit in 0..13 {
        bedside.watch(3);
        bedside.device.set_faults(Faults(1 << bit));
        // The two summary flags leave the light as it was, so only a check finds them.
        if bit >= 11 {
            at_once(bedside.session.test_probe()).unwrap();
        }
        assert_eq!(bedside.watch(5).spo2_percent, Err(Problem::ProbeFault));
        assert!(bedside.status.faults.messages().eq([Faults::MESSAGES[bit]]));
        assert!(bedside.status.is_testing || bedside.status.red_ua == 0);
        bedside.device.set_faults(Faults::default());
    }
    bedside.assert_reads_97();
}

#[test]
fn a_front_end_that_dies_is_reported_and_started_again() {
    let mut bedside = Bedside::new(Finger::default());
    bedside.watch(3);
    bedside.device.power_front_end(false);
    assert_eq!(bedside.watch(5).spo2_percent, Err(Problem::ProbeFault));
    assert!(bedside.status.is_silent);
    bedside.device.power_front_end(true);
    bedside.assert_reads_97();
    assert!(!bedside.status.is_silent);
    bedside.assert_keeps_time();
}

#[test]
fn a_dropped_link_leaves_a_gap_of_its_true_length() {
    let mut bedside = Bedside::new(Finger::default());
    bedside.device.air(|air| air.packet_size = PacketSize::MIN);
    bedside.watch(5);
    bedside.device.drop_link();
    while at_once(bedside.session.next()).is_ok() {}
    bedside.device.advance(60_000);
    bedside.watch(60);
    assert!(bedside.lost.abs_diff(58 * 400) < 100, "{}", bedside.lost);
    bedside.assert_reads_97();
    bedside.assert_keeps_time();
}

struct Cable(VirtualOximeter);

impl Transport for Cable {
    async fn open(&mut self) -> Result<(), TransportError> {
        Ok(())
    }

    async fn send(&mut self, packet: &[u8]) -> Result<(), TransportError> {
        self.0.write_wire(packet);
        Ok(())
    }

    async fn receive(&mut self, limit: Duration) -> Result<Vec<u8>, TransportError> {
        let mut reads = (0..limit.as_millis()).map(|_| {
            self.0.advance(1);
            self.0.read_wire()
        });
        reads.find(|bytes| !bytes.is_empty()).ok_or(TransportError::Silent)
    }

    async fn pause(&mut self, duration: Duration) {
        self.0.advance(duration.as_millis() as u64);
    }

    fn close(&mut self) {
        self.0.write_wire(&HANG_UP);
        self.0.read_wire();
    }
}

#[test]
fn it_streams_over_a_serial_port_past_the_links_idle_limit() {
    let device = VirtualOximeter::power_up(Card::new(5), Finger::default());
    let line = Line::new(Cable(device.clone()), device.kind(), device.credentials());
    let mut bedside = Bedside::over(line, device);
    bedside.watch(16 * 60);
    bedside.assert_reads_97();
    assert_eq!(bedside.lost, 0);
}
