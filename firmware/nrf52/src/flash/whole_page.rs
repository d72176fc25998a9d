//! Erases a page of the nRF52832, which cannot do it in parts.
//!
//! That may take 89.7 ms. nrf-mpsl asks the radio's scheduler for a slot of 86 ms, and panics if
//! it overstays, so this asks for a longer one in a session of its own.

#![expect(unsafe_code, reason = "the scheduler's time slots have only a C interface")]

use core::{
    ptr,
    sync::atomic::{AtomicBool, AtomicU32, Ordering},
};

use embassy_nrf::pac::{self, nvmc::vals::Wen};
use embassy_sync::{blocking_mutex::raw::CriticalSectionRawMutex, signal::Signal};
use nrf_mpsl::raw;

const SLOT_US: u32 = 95_000;

static PAGE: AtomicU32 = AtomicU32::new(0);
static IS_ERASED: AtomicBool = AtomicBool::new(false);
static SUCCEEDED: Signal<CriticalSectionRawMutex, bool> = Signal::new();

/// A session of time slots, which stays open.
#[derive(Clone, Copy)]
pub struct Eraser(u8);

impl Eraser {
    /// The scheduler must have started, with a session to spare.
    pub fn open() -> Self {
        let mut session = 0;
        // SAFETY: the callback is of the type that is asked for, and `session` outlives the call.
        let error = unsafe { raw::mpsl_timeslot_session_open(Some(handle), &raw mut session) };
        assert!(error == 0);
        Self(session)
    }

    /// Says whether the page at this address was erased. It must be awaited to its end.
    pub async fn erase(self, page: u32) -> bool {
        PAGE.store(page, Ordering::Release);
        request_slot(self.0) && SUCCEEDED.wait().await
    }
}

fn request_slot(session: u8) -> bool {
    const REQUEST: &raw::mpsl_timeslot_request_t = &raw::mpsl_timeslot_request_t {
        request_type: raw::MPSL_TIMESLOT_REQ_TYPE_EARLIEST as u8,
        params: raw::mpsl_timeslot_request_t__bindgen_ty_1 {
            earliest: raw::mpsl_timeslot_request_earliest_t {
                hfclk: raw::MPSL_TIMESLOT_HFCLK_CFG_NO_GUARANTEE as u8,
                // A connection leaves no gap this long, so it must miss some of its events.
                priority: raw::MPSL_TIMESLOT_PRIORITY_HIGH as u8,
                length_us: SLOT_US,
                timeout_us: raw::MPSL_TIMESLOT_EARLIEST_TIMEOUT_MAX_US,
            },
        },
    };
    // SAFETY: the request lives for ever.
    unsafe { raw::mpsl_timeslot_request(session, REQUEST) == 0 }
}

/// A slot starts in the radio's interrupt, which may take no lock. The other signals come in the
/// thread.
extern "C" fn handle(session: u8, signal: u32) -> *mut raw::mpsl_timeslot_signal_return_param_t {
    static mut END_SLOT: raw::mpsl_timeslot_signal_return_param_t =
        raw::mpsl_timeslot_signal_return_param_t {
            callback_action: raw::MPSL_TIMESLOT_SIGNAL_ACTION_END as u8,
            // SAFETY: it holds only a pointer, which may be null.
            params: unsafe { core::mem::zeroed() },
        };
    match signal {
        raw::MPSL_TIMESLOT_SIGNAL_START => {
            pac::NVMC.config().write(|config| config.set_wen(Wen::Een));
            while !pac::NVMC.ready().read().ready() {}
            pac::NVMC.erasepage().write_value(PAGE.load(Ordering::Acquire));
            while !pac::NVMC.ready().read().ready() {}
            pac::NVMC.config().write(|config| config.set_wen(Wen::Ren));
            IS_ERASED.store(true, Ordering::Release);
            return &raw mut END_SLOT;
        }
        raw::MPSL_TIMESLOT_SIGNAL_BLOCKED | raw::MPSL_TIMESLOT_SIGNAL_CANCELLED
            if !request_slot(session) =>
        {
            SUCCEEDED.signal(false);
        }
        raw::MPSL_TIMESLOT_SIGNAL_SESSION_IDLE if IS_ERASED.swap(false, Ordering::Acquire) => {
            SUCCEEDED.signal(true);
        }
        _ => {}
    }
    ptr::null_mut()
}
