//! Samples by timer and DMA, with no help from the processor.
//!
//! ```text
//! TIMER1 ─┬→ SAADC: sample → ring, which starts again as it ends
//!         └→ TIMER2: count
//! ```
//!
//! The timer divides the 32 MHz crystal, since 32.768 kHz has no whole divisor for 250 Hz. No
//! interrupt is involved, so nothing is lost while flash halts the processor.

use core::{
    ptr::NonNull,
    sync::atomic::{AtomicI16, Ordering},
};

use embassy_nrf::{
    Peri, bind_interrupts,
    pac::{self, saadc::regs},
    peripherals::{PPI_CH0, PPI_CH1, SAADC, TIMER1, TIMER2},
    ppi::{Event, Ppi, Task},
    saadc::{self, ChannelConfig, Gain, Reference, Saadc, Time},
    timer::{Frequency, Timer},
};
use embedded_hal::delay::DelayNs;
use latido_board::{Edge, SampleClock, Tick, uptime_ms};
use latido_signal::sample::MAX_CODE;
use nrf_mpsl::Hfclk;

use crate::{Delay, edges, errata};

bind_interrupts!(struct Interrupts {
    SAADC => saadc::InterruptHandler;
});

/// The peripherals that a [`Sampler`] takes.
pub struct Parts(
    pub Peri<'static, SAADC>,
    pub Peri<'static, TIMER1>,
    pub Peri<'static, TIMER2>,
    pub Peri<'static, PPI_CH0>,
    pub Peri<'static, PPI_CH1>,
);

/// Where DMA puts the frames.
pub struct Ring<const CHANNELS: usize, const FRAMES: usize>([[AtomicI16; CHANNELS]; FRAMES]);

impl<const CHANNELS: usize, const FRAMES: usize> Ring<CHANNELS, FRAMES> {
    /// For a `static`.
    pub const fn zeroed() -> Self {
        // The count of frames wraps in step with the ring, and DMA counts in 15 bits.
        const { assert!(FRAMES.is_power_of_two() && CHANNELS * FRAMES < 1 << 15) };
        Self([const { [const { AtomicI16::new(0) }; CHANNELS] }; FRAMES])
    }
}

/// An input whose full scale is `reference / gain`.
pub fn channel(
    pin: impl saadc::Input + 'static,
    reference: Reference,
    gain: Gain,
    time: Time,
) -> ChannelConfig<'static> {
    let mut channel = ChannelConfig::single_ended(pin);
    (channel.reference, channel.gain, channel.time) = (reference, gain, time);
    channel
}

/// What waits for an instrument.
pub enum Input<const CHANNELS: usize> {
    /// A frame. It has no codes if it waited so long that DMA came round again.
    Frame(Tick, Option<[u16; CHANNELS]>),
    /// A watched pin changed.
    Edge(Edge),
}

/// What the ADC forgets each time that it is switched off.
struct Settings<const CHANNELS: usize> {
    channels: [(regs::Pselp, regs::Config); CHANNELS],
    resolution: regs::Resolution,
    oversample: regs::Oversample,
}

impl<const CHANNELS: usize> Settings<CHANNELS> {
    fn read() -> Self {
        let channel = |channel: pac::saadc::Ch| (channel.pselp().read(), channel.config().read());
        Self {
            channels: core::array::from_fn(|number| channel(pac::SAADC.ch(number))),
            resolution: pac::SAADC.resolution().read(),
            oversample: pac::SAADC.oversample().read(),
        }
    }

    fn write(&self) {
        for (number, &(pin, config)) in self.channels.iter().enumerate() {
            pac::SAADC.ch(number).config().write_value(config);
            pac::SAADC.ch(number).pselp().write_value(pin);
        }
        pac::SAADC.resolution().write_value(self.resolution);
        pac::SAADC.oversample().write_value(self.oversample);
    }
}

/// The ADC, at 12 bits.
pub struct Sampler<const CHANNELS: usize> {
    _adc: Saadc<'static, CHANNELS>,
    settings: Settings<CHANNELS>,
    timer: Timer<'static>,
    counter: Timer<'static>,
    _trigger: Ppi<'static, PPI_CH0, 1, 2>,
    restart: Ppi<'static, PPI_CH1, 1, 1>,
    ring: &'static [[AtomicI16; CHANNELS]],
    period_ms: u32,
    delay: Delay,
    running: Option<(SampleClock, Hfclk)>,
}

impl<const CHANNELS: usize> Sampler<CHANNELS> {
    /// It does not start yet. Each conversion is the mean of `oversample`.
    #[expect(unsafe_code, reason = "the HAL does not offer the ADC's tasks and events")]
    pub fn new<const FRAMES: usize>(
        Parts(adc, timer, counter, trigger, restart): Parts,
        channels: [ChannelConfig<'static>; CHANNELS],
        oversample: saadc::Oversample,
        period_ms: u32,
        ring: &'static Ring<CHANNELS, FRAMES>,
        delay: Delay,
    ) -> Self {
        let mut config = saadc::Config::default();
        (config.resolution, config.oversample) = (saadc::Resolution::_12bit, oversample);
        let adc = Saadc::new(adc, Interrupts, config, channels);
        pac::SAADC.enable().write(|adc| adc.set_enable(false));

        let (timer, counter) = (Timer::new(timer), Timer::new_counter(counter));
        timer.set_frequency(Frequency::F1MHz);
        timer.cc(0).write(1000 * period_ms);
        timer.cc(0).short_compare_clear();

        // SAFETY: these are addresses of the tasks and the event of the ADC, which this owns.
        let (sample, start, end) = unsafe {
            (
                Task::new_unchecked(NonNull::new_unchecked(pac::SAADC.tasks_sample().as_ptr())),
                Task::new_unchecked(NonNull::new_unchecked(pac::SAADC.tasks_start().as_ptr())),
                Event::new_unchecked(NonNull::new_unchecked(pac::SAADC.events_end().as_ptr())),
            )
        };
        let tick = timer.cc(0).event_compare();
        let mut trigger = Ppi::new_one_to_two(trigger, tick, sample, counter.task_count());
        trigger.enable();
        Self {
            _adc: adc,
            settings: Settings::read(),
            timer,
            counter,
            _trigger: trigger,
            restart: Ppi::new_one_to_one(restart, end, start),
            ring: &ring.0,
            period_ms,
            delay,
            running: None,
        }
    }

    /// Starts from frame 0, or stops and drops the frames that wait.
    pub fn set_running(&mut self, on: bool) {
        match (on, &self.running) {
            (true, None) => self.start(),
            (false, Some(_)) => self.stop(),
            _ => {}
        }
    }

    /// Looks at how far DMA has come.
    pub fn collect(&mut self, uptime_ms: u64) {
        let written = self.written();
        if let Some((clock, _)) = &mut self.running {
            clock.observe(uptime_ms, written);
        }
    }

    /// The time of the next frame or pin's edge, whichever is first.
    pub fn next_input_ms(&self) -> Option<u64> {
        let frame_ms = self.running.as_ref().map(|(clock, _)| clock.upcoming().at_ms);
        frame_ms.into_iter().chain(edges::next_ms()).min()
    }

    /// Takes that frame or edge.
    pub fn take_input(&mut self) -> Option<Input<CHANNELS>> {
        if edges::next_ms() == self.next_input_ms() {
            return edges::take().map(Input::Edge);
        }
        let tick = self.running.as_mut()?.0.take();
        let codes = self.frame(tick.index as u32);
        let is_intact = self.since(tick) as usize <= self.ring.len();
        Some(Input::Frame(tick, is_intact.then_some(codes)))
    }

    /// The index of the first frame that has not been started.
    pub fn first_unstarted(&self) -> u64 {
        let next = self.running.as_ref().map(|(clock, _)| clock.upcoming());
        next.map_or(0, |next| next.index + u64::from(self.since(next)))
    }

    /// Waits for a new frame, starting the ADC for it if need be. It takes none from the queue.
    pub fn convert(&mut self) -> [u16; CHANNELS] {
        let was_running = self.running.is_some();
        self.set_running(true);
        let index = self.written();
        while self.written() == index {
            self.delay.delay_ms(1);
        }
        let codes = self.frame(index);
        self.set_running(was_running);
        codes
    }

    fn start(&mut self) {
        let crystal = self.delay.crystal();
        self.settings.write();
        pac::SAADC.enable().write(|adc| adc.set_enable(true));
        pac::SAADC.result().ptr().write_value(self.ring.as_ptr() as u32);
        let words = self.ring.as_flattened().len();
        pac::SAADC.result().maxcnt().write(|count| count.set_maxcnt(words as u16));
        self.restart.enable();
        pac::SAADC.tasks_start().write_value(1);
        for timer in [&self.counter, &self.timer] {
            timer.clear();
            timer.start();
        }
        // The first tick comes after a period, and its frame is counted after another.
        let period_ms = u64::from(self.period_ms);
        self.running = Some((SampleClock::start(uptime_ms() + period_ms, period_ms), crystal));
    }

    fn stop(&mut self) {
        errata::shut_down(pac::TIMER1);
        errata::shut_down(pac::TIMER2);
        // Stopping ends the buffer too, which must not start it again.
        self.restart.disable();
        pac::SAADC.events_stopped().write_value(0);
        pac::SAADC.tasks_stop().write_value(1);
        while pac::SAADC.events_stopped().read() == 0 {}
        pac::SAADC.enable().write(|adc| adc.set_enable(false));
        errata::power_cycle_adc();
        self.running = None;
    }

    /// How many frames have been started, from `tick` on.
    fn since(&self, tick: Tick) -> u32 {
        self.counter.cc(0).capture().wrapping_sub(tick.index as u32)
    }

    /// A frame is surely in the ring once the next has been started.
    fn written(&self) -> u32 {
        self.counter.cc(0).capture().saturating_sub(1)
    }

    fn frame(&self, index: u32) -> [u16; CHANNELS] {
        // An input at ground can read a little below zero.
        let code = |word: &AtomicI16| (word.load(Ordering::Acquire).max(0) as u16).min(MAX_CODE);
        self.ring[index as usize % self.ring.len()].each_ref().map(code)
    }
}
