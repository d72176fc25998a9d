//! The browser: storage, radios, files, timers and the service worker. It holds no rule of the product.

pub mod awake;
pub mod bluetooth;
pub mod database;
pub mod dropped;
pub mod files;
pub mod gatt;
pub mod idle;
pub mod router;
pub mod serial;
pub mod tab_lock;
pub mod ticker;
pub mod updates;

use std::{pin::pin, time::Duration};

use futures::future::{AbortHandle, Either, FutureExt, abortable, select};
use gloo_timers::future::sleep;
use jiff::{Timestamp, civil::DateTime, tz::Offset};
use leptos::{
    prelude::{on_cleanup, window},
    task::spawn_local,
};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::DomException;

pub fn now() -> Timestamp {
    Timestamp::from_millisecond(js_sys::Date::now() as i64).unwrap_or_default()
}

/// The browser knows the time zone's rules, so the app carries no database of them.
pub fn utc_offset_min(at: Timestamp) -> i16 {
    -js_sys::Date::new(&(at.as_millisecond() as f64).into()).get_timezone_offset() as i16
}

pub fn local(at: Timestamp) -> DateTime {
    Offset::from_seconds(i32::from(utc_offset_min(at)) * 60).unwrap_or(Offset::UTC).to_datetime(at)
}

/// Lets the page paint before work that will hold it.
pub async fn let_page_paint() {
    sleep(Duration::from_millis(30)).await;
}

/// The name of a `DOMException`, such as `NotFoundError`.
pub fn exception_name(error: &JsValue) -> String {
    error.dyn_ref::<DomException>().map_or("an unknown error".into(), DomException::name)
}

/// The message of a `DOMException`, in lower case. Chrome gives unlike causes one name.
pub fn exception_message(error: &JsValue) -> String {
    error.dyn_ref::<DomException>().map(DomException::message).unwrap_or_default().to_lowercase()
}

/// Asks the user, and gives whether they agreed.
pub fn confirm(question: &str) -> bool {
    window().confirm_with_message(question).unwrap_or(false)
}

pub fn session_storage() -> Option<web_sys::Storage> {
    window().session_storage().ok()?
}

/// Work in the background, which ends when this is dropped.
#[must_use]
pub struct AbortOnDrop(AbortHandle);

impl AbortOnDrop {
    pub fn spawn(work: impl Future<Output = ()> + 'static) -> Self {
        let (work, handle) = abortable(work);
        spawn_local(work.map(drop));
        Self(handle)
    }
}

impl Drop for AbortOnDrop {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// Runs `work` until it ends, or until the present component or workspace does.
pub fn spawn_owned(work: impl Future<Output = ()> + 'static) {
    let running = AbortOnDrop::spawn(work);
    on_cleanup(move || drop(running));
}

/// Calls `tick` with the milliseconds since its last call, after each `pause`, for as long as the
/// present component lives.
pub fn animate(pause: impl Fn() -> Duration + 'static, mut tick: impl FnMut(f64) + 'static) {
    spawn_owned(async move {
        let mut then_ms = js_sys::Date::now();
        loop {
            sleep(pause()).await;
            let now_ms = js_sys::Date::now();
            tick((now_ms - std::mem::replace(&mut then_ms, now_ms)).max(0.0));
        }
    });
}

/// `None` if the limit comes first.
pub async fn within<T>(limit: Duration, work: impl Future<Output = T>) -> Option<T> {
    match select(pin!(work), sleep(limit)).await {
        Either::Left((result, _)) => Some(result),
        Either::Right(_) => None,
    }
}
