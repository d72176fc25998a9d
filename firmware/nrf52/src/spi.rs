//! A chip with an SPI bus to itself.

use embassy_nrf::{
    Peri, bind_interrupts,
    gpio::{AnyPin, Level, Output, OutputDrive},
    interrupt::{
        Priority,
        typelevel::{Binding, Interrupt},
    },
    peripherals,
    spim::{Config, Frequency, Instance, InterruptHandler, Spim},
};
use embedded_hal_bus::spi::ExclusiveDevice;

use crate::{Delay, output};

bind_interrupts!(
    /// For SPI2, the one bus that shares no hardware with I²C.
    pub struct Interrupts {
        SPI2 => InterruptHandler<peripherals::SPI2>;
    }
);

/// The chip, on its bus.
pub type Device = ExclusiveDevice<Spim<'static>, Output<'static>, Delay>;

/// The bus's pins.
pub struct Pins {
    /// SCK.
    pub clock: Peri<'static, AnyPin>,
    /// MOSI.
    pub to_chip: Peri<'static, AnyPin>,
    /// MISO.
    pub from_chip: Peri<'static, AnyPin>,
    /// CS, low to act.
    pub select: Peri<'static, AnyPin>,
}

/// Moves the [`Pins`] of the card's or the front end's bus out of an nRF52840's peripherals.
#[macro_export]
macro_rules! main_bus_pins {
    ($p:ident) => {
        $crate::spi::Pins {
            clock: $p.P1_08.into(),
            to_chip: $p.P1_09.into(),
            from_chip: $p.P0_25.into(),
            select: $p.P1_12.into(),
        }
    };
}

/// Mode 0, sending ones while it reads.
pub fn config(frequency: Frequency) -> Config {
    let mut config = Config::default();
    (config.frequency, config.orc) = (frequency, 0xFF);
    if cfg!(feature = "nrf52832") {
        // Its bus is on pins beside the radio's, which strong edges would disturb.
        (config.sck_drive, config.mosi_drive) = (OutputDrive::Standard, OutputDrive::Standard);
    }
    config
}

/// Starts the bus.
pub fn device<T: Instance>(
    bus: Peri<'static, T>,
    interrupts: impl Binding<T::Interrupt, InterruptHandler<T>> + 'static,
    pins: Pins,
    frequency: Frequency,
    delay: Delay,
) -> Device {
    T::Interrupt::set_priority(Priority::P3);
    let bus =
        Spim::new(bus, interrupts, pins.clock, pins.from_chip, pins.to_chip, config(frequency));
    let Ok(device) = ExclusiveDevice::new(bus, output(pins.select, Level::High), delay);
    device
}
