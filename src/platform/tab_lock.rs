//! Lets one tab at a time use the patients' data, so that two cannot overwrite each other's work.

use futures::channel::oneshot;
use js_sys::{Function, Promise};
use leptos::{prelude::window, task::spawn_local};
use send_wrapper::SendWrapper;
use wasm_bindgen::{JsCast, JsValue, closure::Closure};
use wasm_bindgen_futures::JsFuture;
use web_sys::LockOptions;

const NAME: &str = "latido-store";

/// Held until it is dropped, or the tab closes.
pub struct TabLock {
    release: SendWrapper<Function>,
}

impl TabLock {
    /// `None` if another tab holds it, unless told to `take_over`. `on_lost` is called if another
    /// tab later takes it from this one.
    pub async fn acquire(take_over: bool, on_lost: impl FnOnce() + 'static) -> Option<Self> {
        let (granted, answer) = oneshot::channel();
        // The browser holds the lock until the promise that this gives it is settled.
        let on_answer = Closure::once_into_js(move |lock: JsValue| {
            let mut release = None;
            let held = Promise::new(&mut |resolve, _| release = Some(resolve));
            granted
                .send(
                    release
                        .filter(|_| !lock.is_null())
                        .map(|release| Self { release: SendWrapper::new(release) }),
                )
                .ok();
            if lock.is_null() { JsValue::NULL } else { held.into() }
        });
        let options = LockOptions::new();
        options.set_steal(take_over);
        options.set_if_available(!take_over);
        let request = window().navigator().locks().request_with_options(
            NAME,
            &options,
            on_answer.unchecked_ref(),
        );
        spawn_local(async move {
            if JsFuture::from(request).await.is_err() {
                on_lost();
            }
        });
        answer.await.ok()?
    }
}

impl Drop for TabLock {
    fn drop(&mut self) {
        self.release.call0(&JsValue::NULL).ok();
    }
}
