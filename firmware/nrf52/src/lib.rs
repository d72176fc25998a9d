//! What Latido's images share on the nRF52. None of it has run on hardware.
//!
//! One thread runs the instrument and the Bluetooth host, and sleeps when they have nothing to
//! do. The instrument may block it, because nothing that is timed depends on that thread: DMA
//! fills a ring with samples, an interrupt dates the pins' edges, and Nordic's controller keeps the
//! connection from its own interrupts.

#![no_std]

mod bluetooth;
#[cfg(feature = "nrf52840")]
pub mod card;
mod chip;
pub mod edges;
mod errata;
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

pub use chip::{Chip, Parts, Stop, output};
pub use flash::InternalFlash;
pub use random::Random;
pub use sleep::{Delay, block_on};

/// Nobody is there to read a message, and an instrument that restarts loses least.
#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}
