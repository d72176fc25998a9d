//! Keeps the screen on.

use std::{cell::RefCell, rc::Rc};

use gloo_events::EventListener;
use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen_futures::JsFuture;
use web_sys::WakeLockSentinel;

/// The screen stays on until this is dropped, where the browser allows that.
pub struct WakeLock {
    _on_visibility: EventListener,
}

struct Lock(WakeLockSentinel);

impl Drop for Lock {
    fn drop(&mut self) {
        drop(self.0.release());
    }
}

impl WakeLock {
    pub fn hold() -> Self {
        let lock = Rc::new(RefCell::new(None));
        let request = move || {
            let (lock, wake_lock) = (lock.clone(), window().navigator().wake_lock());
            if !document().hidden() && !wake_lock.is_undefined() {
                let granted = JsFuture::from(wake_lock.request(web_sys::WakeLockType::Screen));
                spawn_local(async move { drop(lock.replace(granted.await.ok().map(Lock))) });
            }
        };
        request();
        // The browser takes the lock back whenever the tab is hidden.
        Self {
            _on_visibility: EventListener::new(&document(), "visibilitychange", move |_| request()),
        }
    }
}

/// Keeps the screen on while the present component shows.
pub fn use_awake() {
    StoredValue::new_local(WakeLock::hold());
}
