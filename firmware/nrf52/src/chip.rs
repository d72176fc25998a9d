//! Starts what every image needs, and runs it.

use core::pin::pin;

use cortex_m::peripheral::SCB;
use embassy_futures::select::select5;
use embassy_nrf::{
    Peri, Peripherals,
    config::{Config, LfclkSource},
    gpio::{Level, Output, OutputDrive, Pin},
    interrupt::Priority,
    peripherals::{NVMC, RNG, WDT},
    wdt::{self, HaltConfig, Watchdog, WatchdogHandle},
};
use embassy_time::Timer;
use embedded_hal::delay::DelayNs;
use embedded_storage::nor_flash::ReadNorFlash;
use latido_board::{
    Device, Runtime,
    bluetooth::{RadioControl, serve},
};
use latido_firmware::{layout::Layout, provisioning::Provisioning};
use latido_protocol::{DeviceKind, Serial};
use nrf_sdc::SoftdeviceController;
use static_cell::StaticCell;

use crate::{Delay, InternalFlash, Random, block_on, bluetooth, edges, errata};

/// Longer than the slowest flash or card keeps the thread.
const WATCHDOG_S: u32 = 30;
const FEED_EVERY_S: u64 = 5;
const RETRY_AFTER_ROUNDS: u32 = 6;

/// The peripherals that [`Chip::start`] takes. [`parts!`](crate::parts) picks them out.
pub struct Parts(
    pub nrf_mpsl::Peripherals<'static>,
    pub nrf_sdc::Peripherals<'static>,
    pub (Peri<'static, NVMC>, Peri<'static, RNG>, Peri<'static, WDT>),
);

/// Moves the [`Parts`] out of the chip's peripherals.
#[macro_export]
macro_rules! parts {
    ($p:ident) => {
        $crate::Parts(
            nrf_mpsl::Peripherals::new(
                $p.RTC0,
                $p.TIMER0,
                $p.TEMP,
                $p.PPI_CH19,
                $p.PPI_CH30,
                $p.PPI_CH31,
            ),
            nrf_sdc::Peripherals::new(
                $p.PPI_CH17,
                $p.PPI_CH18,
                $p.PPI_CH20,
                $p.PPI_CH21,
                $p.PPI_CH22,
                $p.PPI_CH23,
                $p.PPI_CH24,
                $p.PPI_CH25,
                $p.PPI_CH26,
                $p.PPI_CH27,
                $p.PPI_CH28,
                $p.PPI_CH29,
            ),
            ($p.NVMC, $p.RNG, $p.WDT),
        )
    };
}

/// An output of ordinary strength.
pub fn output(pin: Peri<'static, impl Pin>, level: Level) -> Output<'static> {
    Output::new(pin, level, OutputDrive::Standard)
}

/// Why a board does not start, and how many times its light blinks.
#[derive(Clone, Copy)]
pub enum Stop {
    /// It has no identity, or another instrument's.
    Unprovisioned = 5,
    /// Its memory, or a chip that it needs, does not answer.
    PartFailed = 6,
}

impl Stop {
    /// Blinks for about 20 s, with the radio silent, and then tries again. `light` is lit low.
    pub fn show(self, light: &mut Output, mut delay: Delay) -> ! {
        for _ in 0..RETRY_AFTER_ROUNDS {
            for _ in 0..self as u8 {
                light.set_low();
                delay.delay_ms(50);
                light.set_high();
                delay.delay_ms(250);
            }
            delay.delay_ms(2000);
        }
        SCB::sys_reset()
    }
}

/// A chip whose clocks, watchdog and radio have started.
pub struct Chip {
    /// For drivers.
    pub delay: Delay,
    /// For the key exchange.
    pub random: Random,
    /// For the instrument.
    pub radio: &'static RadioControl,
    /// `None` if it would not start. The instrument does without.
    controller: Option<SoftdeviceController<'static>>,
    watchdog: WatchdogHandle,
    serial: Serial,
}

impl Chip {
    /// Starts the 32.768 kHz crystal and the DC/DC converter. It comes first.
    pub fn peripherals() -> Peripherals {
        errata::at_start();
        let mut config = Config::default();
        config.lfclk_source = LfclkSource::ExternalXtal;
        config.dcdc.reg1 = true;
        // The radio keeps the two highest priorities.
        config.time_interrupt_priority = Priority::P2;
        embassy_nrf::init(config)
    }

    /// Returns only on a board that is provisioned as `kind`. There is no default code to fall
    /// back on.
    pub fn start(
        Parts(scheduler, controller, (nvmc, rng, wdt)): Parts,
        kind: DeviceKind,
        light: &mut Output,
    ) -> (Self, Provisioning, InternalFlash) {
        static RADIO: StaticCell<RadioControl> = StaticCell::new();
        let scheduler = bluetooth::scheduler(scheduler).expect("the clock's settings are legal");
        let delay = Delay(scheduler);
        let (mut flash, layout) = (InternalFlash::new(nvmc, delay), layout(kind));
        let mut page = [0; Provisioning::BYTES];
        let found = flash.read(layout.provisioning, &mut page).ok();
        let found = found.and_then(|()| Provisioning::from_bytes(&page).ok());
        let Some(provisioning) = found.filter(|found| found.kind == kind) else {
            Stop::Unprovisioned.show(light, delay)
        };

        let mut config = wdt::Config::default();
        config.timeout_ticks = WATCHDOG_S * 32_768;
        config.action_during_debug_halt = HaltConfig::Pause;
        // It refuses only if earlier firmware left it running, and then soon resets the chip.
        let Ok((_, [watchdog])) = Watchdog::try_new(wdt, config) else {
            Stop::PartFailed.show(light, delay)
        };
        let random = Random::new(rng);
        let controller = bluetooth::controller(controller, scheduler, random).ok();
        edges::start();
        let radio = RADIO.init(RadioControl::default());
        let serial = provisioning.credentials.serial.clone();
        let chip = Self { delay, random, radio, controller, watchdog, serial };
        (chip, provisioning, flash.part(layout.storage))
    }

    /// Runs the instrument, Bluetooth and `besides`, and restarts the chip if that ends.
    // Apart from its caller, so that these futures are not on the stack while an instrument boots.
    #[inline(never)]
    pub fn run(mut self, runtime: &Runtime<impl Device>, besides: impl AsyncFnOnce()) -> ! {
        let feed = async {
            loop {
                self.watchdog.pet();
                Timer::after_secs(FEED_EVERY_S).await;
            }
        };
        let link = pin!(async {
            match &self.controller {
                Some(controller) => {
                    serve(controller, bluetooth::address(), &self.serial, self.radio, runtime).await
                }
                None => core::future::pending().await,
            }
        });
        let inputs = runtime.run(&edges::ARRIVED);
        block_on(pin!(select5(self.delay.0.run(), inputs, link, feed, besides())));
        SCB::sys_reset()
    }
}

fn layout(kind: DeviceKind) -> Layout {
    match kind {
        _ if cfg!(feature = "nrf52832") => Layout::MONITOR_NRF52832,
        DeviceKind::MONITOR => Layout::MONITOR_NRF52840,
        _ => Layout::OTHER_NRF52840,
    }
}
