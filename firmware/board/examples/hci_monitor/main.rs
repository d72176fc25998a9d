//! The monitor with the images' own GATT server, on this machine, over a Bluetooth controller
//! that speaks HCI on a local TCP port. `tests/peers/test_bumble.py` visits it.
//!
//!     hci_monitor PORT PROVISIONING.bin
//!
//! It starts with a made-up past, and two recordings of a heart at 75 bpm and 1 mV. Each line of
//! input is how many milliseconds to hold the magnet.

mod hci;

use std::{collections::VecDeque, env, error::Error, fs, io, sync::mpsc, thread};

use bt_hci::controller::ExternalController;
use embassy_futures::select::select;
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, signal::Signal};
use futures::FutureExt;
use latido_board::{
    Device, Runtime,
    bluetooth::{RadioControl, serve},
    uptime_ms,
};
use latido_firmware::{
    hardware::{self, Battery},
    monitor::{self, Monitor},
    provisioning::Provisioning,
};
use latido_signal::{
    generator::{Config, Generator},
    sample::{GainLevel, PERIOD_MS},
};
use latido_simulator::{
    Card, Heart, VirtualEntropy, VirtualFlash, VirtualMonitor,
    front_end::{FrontEnd, INPUT_RATE_HZ},
};

const FLASH_BYTES: usize = 8 << 20;
const EARLIER_UNIX_MS: i64 = 1_790_000_000_000;
const PAST_DAYS: u16 = 60;

static MAGNET_MOVED: Signal<CriticalSectionRawMutex, ()> = Signal::new();

fn main() -> Result<(), Box<dyn Error>> {
    let [_, port, page] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: hci_monitor PORT PROVISIONING.bin".into());
    };
    let credentials = Provisioning::from_bytes(&fs::read(page)?)?.credentials;
    let serial = credentials.serial.clone();
    let heart = Config { rate_bpm: 75.0, amplitude_mv: 1.0, ..Config::default() };
    let flash = with_recordings(heart)?;

    let radio = RadioControl::default();
    let board = Board { front_end: FrontEnd::new(), radio: &radio, random: Card::new(2).entropy() };
    let mut bench = Bench {
        monitor: Monitor::boot(uptime_ms(), board, flash, credentials)?,
        heart: Generator::new(heart, INPUT_RATE_HZ, 2),
        next_sample_ms: uptime_ms(),
        holds_ms: read_holds(),
        magnet_edges: VecDeque::new(),
    };
    let runtime = Runtime::new(&mut bench);
    let controller = ExternalController::<_, 4>::new(hci::Tcp::connect(port.parse()?)?);
    let link = serve(&controller, *b"Latido", &serial, &radio, &runtime);
    futures::executor::block_on(
        select(runtime.run(&MAGNET_MOVED), link).map(|never| match never {}),
    )
}

/// In virtual time, since each takes a minute.
fn with_recordings(heart: Config) -> Result<VirtualFlash, Box<dyn Error>> {
    let flash = VirtualFlash::new(FLASH_BYTES);
    let earlier = VirtualMonitor::boot(Card::new(1), flash.clone(), Heart::new(heart, 1))?;
    earlier.set_clock_ms(EARLIER_UNIX_MS)?;
    earlier.add_past(PAST_DAYS, 1);
    for _ in 0..2 {
        earlier.advance(40_000);
        earlier.tap_magnet();
        earlier.finish_recording();
    }
    Ok(flash)
}

fn read_holds() -> mpsc::Receiver<u64> {
    let (sender, holds_ms) = mpsc::channel();
    thread::spawn(move || {
        for hold_ms in io::stdin().lines().map_while(|line| line.ok()?.parse().ok()) {
            sender.send(hold_ms).ok();
            MAGNET_MOVED.signal(());
        }
    });
    holds_ms
}

struct Bench<'a> {
    monitor: Monitor<Board<'a>, VirtualFlash>,
    heart: Generator,
    next_sample_ms: u64,
    holds_ms: mpsc::Receiver<u64>,
    magnet_edges: VecDeque<(u64, bool)>,
}

impl<'a> Device for Bench<'a> {
    type Instrument = Monitor<Board<'a>, VirtualFlash>;
    const BACKDATES_TIMEOUTS: bool = true;

    fn batch_ms(&self) -> u64 {
        100
    }

    fn instrument(&mut self) -> &mut Self::Instrument {
        &mut self.monitor
    }

    fn collect(&mut self, uptime_ms: u64) {
        for hold_ms in self.holds_ms.try_iter() {
            self.magnet_edges.extend([(uptime_ms, true), (uptime_ms + hold_ms, false)]);
        }
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        Some(self.next_sample_ms)
    }

    fn give_input(&mut self, now_ms: u64) {
        if let Some((_, present)) = self.magnet_edges.pop_front_if(|edge| edge.0 <= now_ms) {
            self.monitor.handle_magnet(now_ms, present);
        }
        let front_end = &mut self.monitor.board_mut().front_end;
        (0..PERIOD_MS).for_each(|_| front_end.push(self.heart.next_mv()));
        let code = front_end.adc_code();
        self.monitor.handle_sample(now_ms, code);
        self.next_sample_ms += PERIOD_MS;
    }
}

/// It senses continuously, and has no comparator.
struct Board<'a> {
    front_end: FrontEnd,
    radio: &'a RadioControl,
    random: VirtualEntropy,
}

impl hardware::FrontEnd for Board<'_> {
    fn set_gain(&mut self, level: GainLevel) {
        self.front_end.set_gain(level);
    }

    fn set_sampling(&mut self, _: bool) {}

    fn set_comparator(&mut self, _: bool) {}
}

impl Battery for Board<'_> {
    fn read_mv(&mut self) -> u16 {
        3000
    }
}

latido_board::has_link!(Board<'_>);

impl monitor::Board for Board<'_> {}
