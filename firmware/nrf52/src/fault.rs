//! Carries a fault across the restart that it causes, in RAM that no image clears.
//!
//! A handler can trust nothing else, so the next start is the one that writes to flash.

#![expect(unsafe_code, reason = "the trace lies outside the memory that Rust initialises")]

use core::panic::PanicInfo;

use cortex_m::peripheral::SCB;
use cortex_m_rt::{ExceptionFrame, exception};
use embassy_nrf::pac;
use latido_protocol::service::{Cause, FILE_BYTES, Fault, Place};

const NONE: u32 = 0;
const PANIC: u32 = u32::from_le_bytes(*b"PANC");
const HARD_FAULT: u32 = u32::from_le_bytes(*b"HARD");

/// After a rollback an older image reads it, so its layout must not change.
#[repr(C)]
struct Trace {
    mark: u32,
    line_or_address: u32,
    /// Padded with spaces.
    file: [u8; FILE_BYTES],
}

unsafe extern "C" {
    /// The build script places it.
    static mut _fault_trace: Trace;
}

/// The fault that caused this start, if one did.
pub fn take() -> Option<Fault> {
    let reasons = pac::POWER.resetreas().read();
    pac::POWER.resetreas().write_value(reasons);
    // SAFETY: any bits are a `Trace`, and a handler that writes it never returns.
    let Trace { mark, line_or_address, file } =
        unsafe { (&raw const _fault_trace).read_volatile() };
    leave(NONE, 0, "");
    let (cause, place) = match mark {
        // By erratum 136, a reset by the pin may set the other bits too.
        _ if reasons.resetpin() => return None,
        _ if reasons.dog() => (Cause::Watchdog, Place::Unknown),
        _ if reasons.lockup() => (Cause::Lockup, Place::Unknown),
        PANIC if reasons.sreq() => {
            let file = str::from_utf8(file.trim_ascii_end()).unwrap_or_default();
            (Cause::Panic, Place::source(file, line_or_address))
        }
        HARD_FAULT if reasons.sreq() => (Cause::HardFault, Place::Address(line_or_address)),
        _ => return None,
    };
    Some(Fault { cause, place })
}

pub fn log(Fault { cause, place }: &Fault) {
    match place {
        Place::Source { file, line } => {
            log!(error, "Panicked at {=str}:{=u32}", file.as_str(), *line)
        }
        Place::Address(address) => log!(error, "Hard fault at {=u32:#x}", *address),
        Place::Unknown if *cause == Cause::Watchdog => log!(error, "Restarted by the watchdog"),
        Place::Unknown => log!(error, "Restarted by a lock-up"),
    }
}

fn leave(mark: u32, line_or_address: u32, path: &str) {
    let mut file = [b' '; FILE_BYTES];
    let end = path.bytes().skip(path.len().saturating_sub(FILE_BYTES));
    file.iter_mut().zip(end).for_each(|(slot, byte)| *slot = byte);
    // SAFETY: nothing holds a reference to it.
    unsafe { (&raw mut _fault_trace).write_volatile(Trace { mark, line_or_address, file }) };
}

#[panic_handler]
fn panicked(info: &PanicInfo) -> ! {
    let (line, path) = info.location().map_or((0, ""), |place| (place.line(), place.file()));
    leave(PANIC, line, path);
    SCB::sys_reset()
}

#[exception]
unsafe fn HardFault(frame: &ExceptionFrame) -> ! {
    leave(HARD_FAULT, frame.pc(), "");
    SCB::sys_reset()
}
