//! The nRF52840's bootloader, for all five instruments. It swaps in an update that the running
//! image has checked, or swaps back one that did not confirm itself, and starts the image.

#![no_std]
#![no_main]
#![expect(unsafe_code, reason = "it starts another program")]

#[path = "../watchdog.rs"]
mod watchdog;

use core::{cell::RefCell, ops::Range};

use cortex_m::peripheral::SCB;
use embassy_boot_nrf::WatchdogFlash;
use embassy_embedded_hal::flash::partition::BlockingPartition;
use embassy_nrf::{Peripherals, nvmc::Nvmc};
use embassy_sync::blocking_mutex::NoopMutex;
use embedded_storage::nor_flash::ReadNorFlash;
use latido_firmware::{
    layout::Layout,
    provisioning::{Provisioning, nrf52840_layout},
    service::Slots,
};
// For its critical sections, which embassy-nrf needs in order to link.
use nrf_mpsl as _;

#[cortex_m_rt::entry]
fn main() -> ! {
    // SAFETY: nothing else runs. `embassy_nrf::init` would leave clocks and interrupts on.
    let p = unsafe { Peripherals::steal() };
    // With the watchdog running, a new image that hangs at once is rolled back too.
    let mut flash = WatchdogFlash::start(Nvmc::new(p.NVMC), p.WDT, watchdog::config());
    let mut page = [0; 8];
    flash.read(Layout::OTHER_NRF52840.provisioning, &mut page).ok();

    if let Some(layout) = Provisioning::kind_of(&page).map(nrf52840_layout) {
        let flash = NoopMutex::new(RefCell::new(flash));
        let part = |part: Range<u32>| BlockingPartition::new(&flash, part.start, part.len() as u32);
        let slots = Slots { spare: part(layout.spare), state: part(Layout::BOOT_STATE) };
        if slots.prepare_boot(part(layout.image)).is_err() {
            // Half an image must not run. The next try goes on from where this one stopped.
            SCB::sys_reset();
        }
    }

    let image = Layout::OTHER_NRF52840.image.start;
    // SAFETY: an image starts with its vector table, and no interrupt is enabled.
    unsafe {
        (*SCB::PTR).vtor.write(image);
        cortex_m::asm::bootload(image as *const u32)
    }
}

#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    SCB::sys_reset()
}
