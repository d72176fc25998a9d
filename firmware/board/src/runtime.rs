//! Shares an instrument between its inputs, its timer and its link, in order of time.

use core::cell::RefCell;

use embassy_futures::select::select3;
use embassy_sync::{
    blocking_mutex::raw::{NoopRawMutex, RawMutex},
    signal::Signal,
};
use embassy_time::{Instant, Timer};
use latido_firmware::Instrument;

/// A timer is set again after this long, which keeps any deadline within its range.
const LONGEST_SLEEP_MS: u64 = 3_600_000;

/// A copy of a packet, which frees the instrument while it is sent.
pub(crate) type Packet = heapless::Vec<u8, 244>;

/// Milliseconds since the board started.
pub fn uptime_ms() -> u64 {
    Instant::now().as_millis()
}

/// An instrument, and the inputs that wait for it.
pub trait Device {
    /// The instrument's type.
    type Instrument: Instrument;

    /// Whether a late timeout is given its own time, among the inputs. That suits one that judges
    /// them. One that starts a blink or a wait needs the present time.
    const BACKDATES_TIMEOUTS: bool;

    /// How long an input may wait, so that one waking serves many.
    fn batch_ms(&self) -> u64;

    /// The instrument.
    fn instrument(&mut self) -> &mut Self::Instrument;

    /// Looks for inputs that have arrived by `uptime_ms`.
    fn collect(&mut self, uptime_ms: u64);

    /// The time of the next input, whether it waits already or is still to come.
    fn next_input_ms(&mut self) -> Option<u64>;

    /// Gives the instrument that input.
    fn give_input(&mut self, now_ms: u64);

    /// Gives it a packet from its programmer.
    fn give_packet(&mut self, now_ms: u64, packet: &[u8]) {
        self.instrument().handle_packet(now_ms, packet);
    }

    /// Whether the chip should now restart.
    fn wants_restart(&mut self, _now_ms: u64) -> bool {
        false
    }
}

struct Timeline<'a, D> {
    device: &'a mut D,
    /// The latest time that the instrument has been told.
    now_ms: u64,
    /// A timeout that stays due is given once a millisecond, so that it cannot starve the rest.
    least_timeout_ms: u64,
}

impl<'a, D: Device> Timeline<'a, D> {
    fn new(device: &'a mut D, now_ms: u64) -> Self {
        Self { device, now_ms, least_timeout_ms: 0 }
    }

    fn timeout_ms(&mut self) -> u64 {
        self.device.instrument().poll_timeout().max(self.least_timeout_ms)
    }

    /// Plays all that has happened, and says whether anything had.
    fn catch_up(&mut self, mut clock: impl FnMut() -> u64) -> bool {
        let mut uptime_ms = clock();
        self.device.collect(uptime_ms);
        let mut happened = false;
        loop {
            let mut timeout_ms = self.timeout_ms();
            if !D::BACKDATES_TIMEOUTS && timeout_ms <= uptime_ms {
                uptime_ms = clock();
                self.device.collect(uptime_ms);
                timeout_ms = uptime_ms;
            }
            let input_ms = self.device.next_input_ms().filter(|&at_ms| at_ms <= timeout_ms);
            let at_ms = input_ms.unwrap_or(timeout_ms);
            self.now_ms = self.now_ms.max(at_ms.min(uptime_ms));
            match input_ms {
                _ if at_ms > uptime_ms => return happened,
                Some(_) => self.device.give_input(self.now_ms),
                None => {
                    self.least_timeout_ms = self.now_ms + 1;
                    self.device.instrument().handle_timeout(self.now_ms);
                }
            }
            happened = true;
        }
    }

    fn wake_ms(&mut self) -> u64 {
        let batch_ms = self.device.next_input_ms().map(|at_ms| at_ms + self.device.batch_ms());
        self.timeout_ms().min(batch_ms.unwrap_or(self.now_ms + LONGEST_SLEEP_MS))
    }
}

/// A device, for the futures of one thread to share.
pub struct Runtime<'a, D> {
    timeline: RefCell<Timeline<'a, D>>,
    /// The link has used the instrument, whose timeout may have moved.
    touched: Signal<NoopRawMutex, ()>,
    /// The instrument may have something new to send.
    pub(crate) radio_news: Signal<NoopRawMutex, ()>,
    pub(crate) port_news: Signal<NoopRawMutex, ()>,
}

impl<'a, D: Device> Runtime<'a, D> {
    /// Takes a device whose instrument has booted.
    pub fn new(device: &'a mut D) -> Self {
        Self {
            timeline: RefCell::new(Timeline::new(device, uptime_ms())),
            touched: Signal::new(),
            radio_news: Signal::new(),
            port_news: Signal::new(),
        }
    }

    /// Gives the instrument its inputs and timeouts. `interrupt` announces an unforeseen input.
    pub async fn run(&self, interrupt: &Signal<impl RawMutex, ()>) -> ! {
        loop {
            self.catch_up();
            let wake = Instant::from_millis(self.timeline.borrow_mut().wake_ms());
            select3(Timer::at(wake), interrupt.wait(), self.touched.wait()).await;
        }
    }

    /// Whether the device asks for a restart.
    pub fn wants_restart(&self) -> bool {
        let timeline = &mut *self.timeline.borrow_mut();
        timeline.device.wants_restart(uptime_ms())
    }

    /// Lends the device, brought up to the present, for a change that it may answer.
    pub(crate) fn tell<R>(&self, act: impl FnOnce(&mut D, u64) -> R) -> R {
        self.announce();
        self.ask(act)
    }

    /// The same without waking the senders, which would otherwise wake themselves for ever.
    pub(crate) fn ask<R>(&self, act: impl FnOnce(&mut D, u64) -> R) -> R {
        let now_ms = self.catch_up();
        self.touched.signal(());
        self.lend(now_ms, act)
    }

    // Neither this nor catching up is inlined, or their large frames would add up on the stack.
    #[inline(never)]
    fn lend<R>(&self, now_ms: u64, act: impl FnOnce(&mut D, u64) -> R) -> R {
        act(self.timeline.borrow_mut().device, now_ms)
    }

    #[inline(never)]
    fn catch_up(&self) -> u64 {
        let mut timeline = self.timeline.borrow_mut();
        if timeline.catch_up(uptime_ms) {
            self.announce();
        }
        timeline.now_ms
    }

    fn announce(&self) {
        self.radio_news.signal(());
        self.port_news.signal(());
    }
}

#[cfg(test)]
mod tests {
    use std::collections::VecDeque;

    use latido_firmware::Connection;
    use latido_protocol::link::PacketSize;

    use super::*;

    /// Notes the calls that it gets.
    struct Script<const BACKDATES: bool> {
        inputs_ms: VecDeque<u64>,
        timeouts_ms: VecDeque<u64>,
        calls: Vec<(&'static str, u64)>,
    }

    impl<const BACKDATES: bool> Instrument for Script<BACKDATES> {
        fn handle_connected(&mut self, _: u64, _: PacketSize) {}
        fn handle_disconnected(&mut self, _: u64) {}
        fn handle_packet(&mut self, _: u64, _: &[u8]) {}

        fn handle_timeout(&mut self, now_ms: u64) {
            self.timeouts_ms.pop_front();
            self.calls.push(("timeout", now_ms));
        }

        fn poll_packet(&mut self, _: u64) -> Option<&[u8]> {
            None
        }

        fn poll_timeout(&self) -> u64 {
            self.timeouts_ms.front().copied().unwrap_or(u64::MAX)
        }

        fn connection(&mut self) -> &mut Connection {
            unreachable!("a timeline does not use the link")
        }
    }

    impl<const BACKDATES: bool> Device for Script<BACKDATES> {
        type Instrument = Self;
        const BACKDATES_TIMEOUTS: bool = BACKDATES;

        fn batch_ms(&self) -> u64 {
            100
        }

        fn instrument(&mut self) -> &mut Self {
            self
        }

        fn collect(&mut self, _: u64) {}

        fn next_input_ms(&mut self) -> Option<u64> {
            self.inputs_ms.front().copied()
        }

        fn give_input(&mut self, now_ms: u64) {
            self.inputs_ms.pop_front();
            self.calls.push(("input", now_ms));
        }
    }

    fn script<const BACKDATES: bool>(inputs_ms: &[u64], timeouts_ms: &[u64]) -> Script<BACKDATES> {
        let queue = |times: &[u64]| times.iter().copied().collect();
        Script { inputs_ms: queue(inputs_ms), timeouts_ms: queue(timeouts_ms), calls: Vec::new() }
    }

    #[test]
    fn after_a_stall_everything_is_played_in_order_at_its_own_time() {
        let mut device = script::<true>(&[4, 8, 12, 2004], &[6, 12, 5000]);
        let mut timeline = Timeline::new(&mut device, 0);
        assert!(timeline.catch_up(|| 2000));
        assert!(!timeline.catch_up(|| 2001));
        assert_eq!((timeline.now_ms, timeline.wake_ms()), (2001, 2104));
        assert_eq!(
            device.calls,
            [("input", 4), ("timeout", 6), ("input", 8), ("input", 12), ("timeout", 12)]
        );
    }

    #[test]
    fn a_timeout_that_needs_the_present_comes_after_the_inputs_of_a_stall() {
        let mut device = script::<false>(&[4, 8, 300, 600], &[6]);
        let mut readings_ms = [10].into_iter();
        Timeline::new(&mut device, 0).catch_up(|| readings_ms.next().unwrap_or(500));
        assert_eq!(device.calls, [("input", 4), ("input", 8), ("input", 300), ("timeout", 500)]);
    }

    #[test]
    fn a_timeout_that_stays_due_starves_nothing() {
        let mut device = script::<true>(&[2], &[1; 9]);
        Timeline::new(&mut device, 0).catch_up(|| 2);
        assert_eq!(device.calls, [("timeout", 1), ("input", 2), ("timeout", 2)]);
    }

    #[test]
    fn time_never_goes_back_and_an_idle_instrument_sleeps_long() {
        let mut device = script::<true>(&[40], &[]);
        let mut timeline = Timeline::new(&mut device, 50);
        timeline.catch_up(|| 60);
        assert_eq!(timeline.wake_ms(), 60 + LONGEST_SLEEP_MS);
        assert_eq!(device.calls, [("input", 50)]);
    }
}
