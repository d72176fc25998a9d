//! Which pin goes where, on each chip.

use embassy_nrf::{Peri, gpio::AnyPin, saadc::AnyInput};
use latido_nrf52::spi;

pub struct Wiring {
    pub ecg: AnyInput<'static>,
    pub battery: AnyInput<'static>,
    pub comparator: Peri<'static, AnyPin>,
    pub reed_switch: Peri<'static, AnyPin>,
    pub light: Peri<'static, AnyPin>,
    /// CS, U/D and INC of the potentiometer.
    pub gain: [Peri<'static, AnyPin>; 3],
    pub flash: spi::Pins,
}

/// Moves the [`Wiring`] out of the chip's peripherals.
#[cfg(feature = "nrf52840")]
macro_rules! wiring {
    ($p:ident) => {{
        // The DK's flash chip has its WP and HOLD here.
        output($p.P0_22, Level::High).persist();
        output($p.P0_23, Level::High).persist();
        $crate::wiring::Wiring {
            ecg: $p.P0_03.degrade_saadc(),
            battery: $p.P0_04.degrade_saadc(),
            comparator: $p.P0_27.into(),
            reed_switch: $p.P0_11.into(),
            light: $p.P0_13.into(),
            gain: [$p.P1_01.into(), $p.P1_02.into(), $p.P0_26.into()],
            flash: spi::Pins {
                clock: $p.P0_19.into(),
                to_chip: $p.P0_20.into(),
                from_chip: $p.P0_21.into(),
                select: $p.P0_17.into(),
            },
        }
    }};
}

/// Moves the [`Wiring`] out of the chip's peripherals.
#[cfg(feature = "nrf52832")]
macro_rules! wiring {
    ($p:ident) => {
        $crate::wiring::Wiring {
            ecg: $p.P0_03.degrade_saadc(),
            battery: $p.P0_04.degrade_saadc(),
            comparator: $p.P0_27.into(),
            reed_switch: $p.P0_13.into(),
            light: $p.P0_17.into(),
            gain: [$p.P0_11.into(), $p.P0_12.into(), $p.P0_26.into()],
            flash: spi::Pins {
                clock: $p.P0_25.into(),
                to_chip: $p.P0_23.into(),
                from_chip: $p.P0_24.into(),
                select: $p.P0_22.into(),
            },
        }
    };
}
