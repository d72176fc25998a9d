//! Nordic's radio scheduler (MPSL) and Bluetooth controller.

use embassy_nrf::{bind_interrupts, pac};
use latido_protocol::link::PacketSize;
use nrf_mpsl::{
    ClockInterruptHandler, Error, HighPrioInterruptHandler, LowPrioInterruptHandler,
    MultiprotocolServiceLayer, SessionMem, raw,
};
use nrf_sdc::{Builder, Mem, SoftdeviceController};
use static_cell::StaticCell;

use crate::{Random, flash};

const CRYSTAL_PPM: u16 = 50;
const TX_BUFFERS: u8 = 3;
const RX_BUFFERS: u8 = 2;
/// The macros of Nordic's `sdc.h` give 2,828 for one advertiser and one link with these buffers.
const CONTROLLER_BYTES: usize = 3072;

bind_interrupts!(struct Interrupts {
    EGU0_SWI0 => LowPrioInterruptHandler;
    CLOCK_POWER => ClockInterruptHandler;
    RADIO => HighPrioInterruptHandler;
    TIMER0 => HighPrioInterruptHandler;
    RTC0 => HighPrioInterruptHandler;
});

/// Starts the scheduler, with time slots for writing to flash.
pub fn scheduler(
    peripherals: nrf_mpsl::Peripherals<'static>,
) -> Result<&'static MultiprotocolServiceLayer<'static>, Error> {
    static SESSIONS: StaticCell<SessionMem<{ flash::SESSIONS }>> = StaticCell::new();
    static SCHEDULER: StaticCell<MultiprotocolServiceLayer> = StaticCell::new();
    let clock = raw::mpsl_clock_lfclk_cfg_t {
        source: raw::MPSL_CLOCK_LF_SRC_XTAL as u8,
        rc_ctiv: 0,
        rc_temp_ctiv: 0,
        accuracy_ppm: CRYSTAL_PPM,
        skip_wait_lfclk_started: false,
    };
    let sessions = SESSIONS.init_with(SessionMem::new);
    let scheduler =
        MultiprotocolServiceLayer::with_timeslots(peripherals, Interrupts, clock, sessions)?;
    Ok(SCHEDULER.init(scheduler))
}

/// Starts a controller for one central, with room for a whole packet in each radio frame.
pub fn controller(
    peripherals: nrf_sdc::Peripherals<'static>,
    scheduler: &'static MultiprotocolServiceLayer<'static>,
    random: Random,
) -> Result<SoftdeviceController<'static>, Error> {
    const HEADER_BYTES: u16 = 7;
    static RANDOM: StaticCell<Random> = StaticCell::new();
    static MEMORY: StaticCell<Mem<CONTROLLER_BYTES>> = StaticCell::new();
    let frame_bytes = u16::from(PacketSize::MAX.bytes()) + HEADER_BYTES;
    Builder::new()?
        .support_adv()
        .support_peripheral()
        .support_dle_peripheral()
        .peripheral_count(1)?
        .buffer_cfg(frame_bytes, frame_bytes, TX_BUFFERS, RX_BUFFERS)?
        .build(peripherals, RANDOM.init(random), scheduler, MEMORY.init_with(Mem::new))
}

/// The address that this chip was given when it was made.
pub fn address() -> [u8; 6] {
    let [[a, b, c, d], [e, f, ..]] = [0, 1].map(|n| pac::FICR.deviceaddr(n).read().to_le_bytes());
    [a, b, c, d, e, f]
}
