//! Starts what every image needs, and runs it.

use core::{hint::black_box, pin::pin};

use cortex_m::peripheral::SCB;
use embassy_futures::select::select5;
use embassy_nrf::{
    Peri, Peripherals,
    config::{Config, Debug, LfclkSource},
    gpio::{Level, Output, OutputDrive, Pin},
    interrupt::Priority,
    peripherals::{NVMC, RNG, WDT},
    wdt::{Watchdog, WatchdogHandle},
};
use embassy_time::Timer;
use embedded_hal::delay::DelayNs;
use latido_board::{
    Device, Runtime,
    bluetooth::{RadioControl, serve},
};
use latido_firmware::{
    layout::Layout,
    provisioning::{Provisioning, nrf52840_layout},
    service::Label,
};
use latido_protocol::Serial;
use nrf_sdc::SoftdeviceController;
use static_cell::StaticCell;

#[cfg(feature = "nrf52840")]
use {latido_board::Serviced, latido_firmware::service::Service};

use crate::{Delay, InternalFlash, Random, block_on, bluetooth, edges, errata, watchdog};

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

/// What carries the link besides Bluetooth.
pub trait Port {
    /// Never ends.
    fn serve(self, runtime: &Runtime<impl Device>) -> impl Future<Output = ()>;
}

/// For a board that has only Bluetooth.
pub struct NoPort;

impl Port for NoPort {
    fn serve(self, _: &Runtime<impl Device>) -> impl Future<Output = ()> {
        core::future::pending()
    }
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
        log!(error, "Not starting: {=u8} blinks", self as u8);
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
    /// The nRF52832 has no room for it, and refuses its requests as unknown.
    #[cfg(feature = "nrf52840")]
    service: Service<InternalFlash>,
}

impl Chip {
    /// Starts the 32.768 kHz crystal and the DC/DC converter, and locks the debug port if the
    /// board is provisioned so. It comes first.
    pub fn peripherals(label: &Label) -> Peripherals {
        errata::at_start();
        let mut config = Config::default();
        config.lfclk_source = LfclkSource::ExternalXtal;
        config.dcdc.reg1 = true;
        // The radio keeps the two highest priorities.
        config.time_interrupt_priority = Priority::P2;
        if provisioning(label).is_some_and(|page| page.locks_debug_port) {
            config.debug = Debug::Disallowed;
        }
        embassy_nrf::init(config)
    }

    /// Returns only on a board that is provisioned as the instrument that `label` names. There is
    /// no default code to fall back on.
    pub fn start(
        Parts(scheduler, controller, (nvmc, rng, wdt)): Parts,
        label: &'static Label,
        light: &mut Output,
    ) -> (Self, Provisioning, InternalFlash) {
        static RADIO: StaticCell<RadioControl> = StaticCell::new();
        // Keeps the label's bytes in the image, where `latido sign` looks for them.
        black_box(label);
        log!(info, "Instrument {=u8}, version {=[u8; 3]}", label.kind().0, label.version().0);
        let scheduler = bluetooth::scheduler(scheduler).expect("the clock's settings are legal");
        let delay = Delay(scheduler);
        let Some(provisioning) = provisioning(label) else {
            Stop::Unprovisioned.show(light, delay)
        };
        let serial = provisioning.credentials.serial.clone();
        log!(info, "Serial {=str}", serial.as_str());

        // It refuses only if other firmware left it running, and then soon resets the chip.
        let Ok((_, [watchdog])) = Watchdog::try_new(wdt, watchdog::config()) else {
            Stop::PartFailed.show(light, delay)
        };
        let flash = InternalFlash::new(nvmc, delay);
        #[cfg(feature = "nrf52840")]
        let service = mount_service(label, &provisioning, &flash);
        let random = Random::new(rng);
        let controller = bluetooth::controller(controller, scheduler, random).ok();
        if controller.is_none() {
            log!(error, "The Bluetooth controller did not start");
        }
        edges::start();
        let radio = RADIO.init(RadioControl::default());
        let chip = Self {
            delay,
            random,
            radio,
            controller,
            watchdog,
            serial,
            #[cfg(feature = "nrf52840")]
            service,
        };
        (chip, provisioning, flash.part(layout(label).storage))
    }

    /// Runs the instrument and its link, until an update calls for a restart.
    // Apart from its caller, so that these futures are not on the stack while an instrument boots.
    #[inline(never)]
    pub fn run(mut self, device: &mut impl Device, port: impl Port) -> ! {
        log!(info, "Running");
        #[cfg(feature = "nrf52840")]
        let device = &mut Serviced { device, service: &mut self.service };
        let runtime = Runtime::new(device);
        let feed = async {
            while !runtime.wants_restart() {
                self.watchdog.pet();
                Timer::after_secs(FEED_EVERY_S).await;
            }
        };
        let link = pin!(async {
            match &self.controller {
                Some(controller) => {
                    serve(controller, bluetooth::address(), &self.serial, self.radio, &runtime)
                        .await
                }
                None => core::future::pending().await,
            }
        });
        let inputs = runtime.run(&edges::ARRIVED);
        block_on(pin!(select5(self.delay.0.run(), inputs, link, feed, port.serve(&runtime))));
        log!(info, "Restarting for the bootloader");
        SCB::sys_reset()
    }
}

#[cfg(feature = "nrf52840")]
fn mount_service(
    label: &Label,
    page: &Provisioning,
    flash: &InternalFlash,
) -> Service<InternalFlash> {
    use latido_firmware::service::Slots;
    let (Layout { spare, journal, .. }, fault) = (layout(label), crate::fault::take());
    if let Some(fault) = &fault {
        crate::fault::log(fault);
    }
    let slots = Slots { spare: flash.part(spare), state: flash.part(Layout::BOOT_STATE) };
    Service::mount(latido_board::uptime_ms(), *label, page, flash.part(journal), slots, fault)
}

fn layout(label: &Label) -> Layout {
    if cfg!(feature = "nrf52832") {
        Layout::MONITOR_NRF52832
    } else {
        nrf52840_layout(label.kind())
    }
}

/// `None` unless the board is provisioned for this image.
#[expect(unsafe_code, reason = "the page is needed before the flash's driver can start")]
fn provisioning(label: &Label) -> Option<Provisioning> {
    // SAFETY: the page is in flash, and no image writes to it.
    let page = unsafe { &*(layout(label).provisioning as *const [u8; Provisioning::BYTES]) };
    Provisioning::from_bytes(page).ok().filter(|found| found.kind == label.kind())
}
