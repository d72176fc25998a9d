//! The chip's own flash.
//!
//! A write or an erase halts the processor: the nRF52840 for 10 ms at a time, and the nRF52832 for
//! up to 90 ms. Each is made in a time slot that the radio's scheduler grants, and the ADC's DMA
//! goes on through it.

#[cfg(feature = "nrf52832")]
mod whole_page;

use core::{cell::RefCell, ops::Range};

use embassy_nrf::{
    Peri,
    nvmc::{FLASH_SIZE, PAGE_SIZE},
    peripherals::NVMC,
};
use embedded_storage::nor_flash::{self, ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use nrf_mpsl::Flash;
use static_cell::StaticCell;

use crate::Delay;

/// How many sessions of time slots this needs from the scheduler.
pub(crate) const SESSIONS: usize = if cfg!(feature = "nrf52832") { 2 } else { 1 };

/// A part of the flash. It can reach no other.
#[derive(Clone)]
pub struct InternalFlash {
    flash: &'static RefCell<Flash<'static>>,
    #[cfg(feature = "nrf52832")]
    eraser: whole_page::Eraser,
    delay: Delay,
    addresses: Range<u32>,
}

impl InternalFlash {
    /// All of it.
    pub(crate) fn new(nvmc: Peri<'static, NVMC>, delay: Delay) -> Self {
        static SHARED: StaticCell<RefCell<Flash<'static>>> = StaticCell::new();
        Self {
            flash: SHARED.init(RefCell::new(Flash::take(delay.0, nvmc))),
            #[cfg(feature = "nrf52832")]
            eraser: whole_page::Eraser::open(),
            delay,
            addresses: 0..FLASH_SIZE as u32,
        }
    }

    /// The part at these addresses of the chip.
    pub(crate) fn part(&self, addresses: Range<u32>) -> Self {
        Self { addresses, ..*self }
    }

    #[cfg(feature = "nrf52832")]
    fn erase_page(&mut self, page: u32) -> bool {
        self.delay.until(self.eraser.erase(page))
    }

    #[cfg(feature = "nrf52840")]
    fn erase_page(&mut self, page: u32) -> bool {
        self.delay.until(self.flash.borrow_mut().erase(page, page + PAGE_SIZE as u32)).is_ok()
    }
}

impl ErrorType for InternalFlash {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for InternalFlash {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), Self::Error> {
        nor_flash::check_read(self, offset, bytes.len())?;
        let read = self.flash.borrow_mut().read(self.addresses.start + offset, bytes);
        read.map_err(|_| NorFlashErrorKind::Other)
    }

    fn capacity(&self) -> usize {
        self.addresses.len()
    }
}

impl NorFlash for InternalFlash {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = PAGE_SIZE;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Self::Error> {
        nor_flash::check_erase(self, from, to)?;
        let mut pages = (self.addresses.start + from..self.addresses.start + to).step_by(PAGE_SIZE);
        pages.all(|page| self.erase_page(page)).then_some(()).ok_or(NorFlashErrorKind::Other)
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), Self::Error> {
        nor_flash::check_write(self, offset, bytes.len())?;
        if bytes.is_empty() {
            return Ok(());
        }
        let address = self.addresses.start + offset;
        let written = self.delay.until(self.flash.borrow_mut().write(address, bytes));
        written.map_err(|_| NorFlashErrorKind::Other)
    }
}
