//! The serial port of the nRF52840 DK's USB bridge.

use embassy_nrf::{
    Peri, bind_interrupts,
    buffered_uarte::{BufferedUarte, InterruptHandler},
    interrupt::{self, InterruptExt, Priority},
    pac::{self, gpio::vals::Pull},
    peripherals::{P0_06, P0_08, PPI_CH2, PPI_CH3, PPI_GROUP0, TIMER3, UARTE0},
    uarte::{Baudrate, Config},
};
use latido_board::{Device, Runtime, serve_port};
use static_cell::ConstStaticCell;

use crate::Port;

bind_interrupts!(struct Interrupts {
    UARTE0 => InterruptHandler<UARTE0>;
});

/// The peripherals that the port takes, ending with RXD and TXD.
pub struct Parts(
    pub Peri<'static, UARTE0>,
    pub Peri<'static, TIMER3>,
    pub Peri<'static, PPI_CH2>,
    pub Peri<'static, PPI_CH3>,
    pub Peri<'static, PPI_GROUP0>,
    pub Peri<'static, P0_08>,
    pub Peri<'static, P0_06>,
);

/// Moves the port's [`Parts`] out of the chip's peripherals.
#[macro_export]
macro_rules! port_parts {
    ($p:ident) => {
        $crate::port::Parts(
            $p.UARTE0,
            $p.TIMER3,
            $p.PPI_CH2,
            $p.PPI_CH3,
            $p.PPI_GROUP0,
            $p.P0_08,
            $p.P0_06,
        )
    };
}

/// Carries the link at 115,200 baud, which is exact only while the crystal runs.
impl Port for Option<Parts> {
    async fn serve(self, runtime: &Runtime<'_, impl Device>) {
        match self {
            Some(parts) => serve(parts, runtime).await,
            None => core::future::pending().await,
        }
    }
}

async fn serve(
    Parts(uart, timer, count, restart, group, rxd, txd): Parts,
    runtime: &Runtime<'_, impl Device>,
) {
    // Each half holds the longest request, however long the thread is busy.
    static RECEIVED: ConstStaticCell<[u8; 4096]> = ConstStaticCell::new([0; _]);
    static TO_SEND: ConstStaticCell<[u8; 1024]> = ConstStaticCell::new([0; _]);
    let mut config = Config::default();
    config.baudrate = Baudrate::Baud115200;
    interrupt::UARTE0.set_priority(Priority::P3);
    let (received, to_send) = (RECEIVED.take(), TO_SEND.take());
    let (rx, tx) = BufferedUarte::new(
        uart, timer, count, restart, group, rxd, txd, Interrupts, config, received, to_send,
    )
    .split();
    // With no bridge the pin would float, and one byte of noise takes the link from Bluetooth.
    pac::P0.pin_cnf(8).modify(|pin| pin.set_pull(Pull::Pullup));
    serve_port(rx, tx, runtime).await;
}
