//! What Latido's images share on the nRF52. None of it has run on hardware.
//!
//! One thread runs the instrument and the Bluetooth host, and sleeps when they have nothing to
//! do. The instrument may block it, because nothing that is timed depends on that thread: DMA
//! fills a ring with samples, an interrupt dates the pins' edges, and Nordic's controller keeps the
//! connection from its own interrupts.

#![no_std]

/// Logs a line for bring-up, over RTT. The nRF52832 has no room for that.
macro_rules! log {
    ($level:ident, $text:literal $(, $value:expr)*) => {{
        #[cfg(feature = "nrf52840")]
        defmt::$level!($text $(, $value)*);
        $(let _ = &$value;)*
    }};
}

mod bluetooth;
#[cfg(feature = "nrf52840")]
pub mod card;
mod chip;
pub mod edges;
mod errata;
#[cfg(feature = "nrf52840")]
mod fault;
mod flash;
#[cfg(feature = "nrf52840")]
pub mod i2c;
#[cfg(feature = "nrf52840")]
pub mod port;
#[cfg(feature = "nrf52840")]
pub mod pwm;
mod random;
pub mod sampler;
mod sleep;
pub mod spi;
mod watchdog;

pub use chip::{Chip, NoPort, Parts, Port, Stop, output};
#[cfg(feature = "nrf52840")]
use defmt_rtt as _;
pub use flash::InternalFlash;
pub use random::Random;
pub use sleep::{Delay, block_on};

/// An instrument that restarts loses least. This chip has no room to keep a trace of why.
#[cfg(feature = "nrf52832")]
#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
