//! What a real board needs that does not depend on its microcontroller, and so is tested on the
//! host: the Bluetooth server, the order and timing of inputs, and drivers over `embedded-hal`.
//!
//! ```text
//! ADC ring, pin edges → Device → Runtime ⇄ bluetooth::serve ⇄ any HCI controller
//!                                        ⇄ serve_port ⇄ any serial port
//! ```
//!
//! It all runs on one thread, and a call into the instrument may block. Inputs wait meanwhile,
//! each with its time.

#![cfg_attr(not(test), no_std)]

pub mod bluetooth;
mod debouncer;
mod edge_queue;
mod gain_lag;
pub mod max5389;
mod port;
mod runtime;
mod sample_clock;
mod serviced;
pub mod spi_nor;

pub use debouncer::Debouncer;
pub use edge_queue::{Edge, EdgeQueue};
pub use gain_lag::GainLag;
pub use port::serve_port;
pub use runtime::{Device, Runtime, uptime_ms};
pub use sample_clock::{SampleClock, Tick};
pub use serviced::Serviced;

/// Implements `Radio` and `Entropy` for a board by way of its fields `radio` and `random`.
#[macro_export]
macro_rules! has_link {
    ($board:ty) => {
        impl latido_firmware::hardware::Radio for $board {
            fn set_advertising(&mut self, on: bool) {
                self.radio.set_advertising(on);
            }

            fn disconnect(&mut self) {
                self.radio.disconnect();
            }
        }

        impl latido_firmware::hardware::Entropy for $board {
            fn fill(&mut self, bytes: &mut [u8]) {
                self.random.fill(bytes);
            }
        }
    };
}
