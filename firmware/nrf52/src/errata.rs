//! Workarounds for Nordic's errata that embassy-nrf does not apply, under their numbers.
//!
//! The registers without names are those of Nordic's own start-up code and drivers.

use embassy_nrf::pac;

/// Applies those that must come before all else.
pub fn at_start() {
    // 36: a reset leaves the state of the clock's calibration.
    pac::CLOCK.events_done().write_value(0);
    pac::CLOCK.events_ctto().write_value(0);
    pac::CLOCK.ctiv().write(|interval| interval.set_ctiv(0));

    if cfg!(feature = "nrf52840") {
        // 246: after DMA and the processor meet in one block of RAM, sleep may cost 350 µA more.
        write(0x4007_AC84, 2);
    } else {
        const FIRST_REVISION_WITH_182: u32 = 6;
        // 31: the clock's calibration is loaded wrongly.
        write(0x4000_053C, (read(0x1000_0244) & 0xE000) >> 13);
        // 108: RAM may be corrupt after sleep.
        write(0x4000_0EE4, read(0x1000_0258) & 0x4F);
        // 182: the radio's own fixes are switched off. The earliest chips leave this word blank.
        if (FIRST_REVISION_WITH_182..u32::MAX).contains(&read(0x1000_0134)) {
            write(0x4000_173C, read(0x4000_173C) | 1 << 10);
        }
    }
}

/// 78: a timer that is only stopped goes on drawing current.
pub fn shut_down(timer: pac::timer::Timer) {
    timer.tasks_shutdown().write_value(1);
}

/// 241: an ADC that has scanned several channels draws 400 µA while it is off, until its power is
/// cycled. That resets all its settings.
pub fn power_cycle_adc() {
    const TRIMS: [usize; 3] = [0x4000_7640, 0x4000_7644, 0x4000_7648];
    const POWER: usize = 0x4000_7FFC;
    let trims = TRIMS.map(read);
    write(POWER, 0);
    read(POWER);
    write(POWER, 1);
    TRIMS.into_iter().zip(trims).for_each(|(address, trim)| write(address, trim));
}

#[expect(unsafe_code, reason = "the registers have no names")]
fn read(address: usize) -> u32 {
    // SAFETY: every address in this file is that of a register.
    unsafe { (address as *const u32).read_volatile() }
}

#[expect(unsafe_code, reason = "the registers have no names")]
fn write(address: usize, value: u32) {
    // SAFETY: every address in this file is that of a register, and none of them starts DMA.
    unsafe { (address as *mut u32).write_volatile(value) }
}
