//! Keeps the app on this computer for use offline, and swaps in a newer one only when asked.

use gloo_events::EventListener;
use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen_futures::JsFuture;
use web_sys::{ServiceWorkerContainer, ServiceWorkerRegistration, js_sys::Reflect};

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Update {
    #[default]
    None,
    /// A newer app has been downloaded whole.
    Ready,
    /// It waits for Latido's other tabs to close, since one may be in a visit.
    HeldBack,
}

#[derive(Clone, Copy, Default)]
pub struct Updates {
    pub state: RwSignal<Update>,
    registration: StoredValue<Option<ServiceWorkerRegistration>, LocalStorage>,
}

/// `None` outside a secure context.
fn container() -> Option<ServiceWorkerContainer> {
    let navigator = window().navigator();
    Reflect::has(&navigator, &"serviceWorker".into()).ok()?.then(|| navigator.service_worker())
}

impl Updates {
    /// Without a service worker the app still works, though not offline.
    pub fn watch() -> Self {
        let updates = Self::default();
        spawn_local(async move { _ = updates.register().await });
        updates
    }

    /// Reloads the page into the newer app, unless another tab is open.
    pub fn apply(self) {
        let waiting = self.registration.get_value().and_then(|it| it.waiting());
        let (Some(waiting), Some(container)) = (waiting, container()) else { return };
        EventListener::once(&container, "controllerchange", |_| _ = location().reload()).forget();
        waiting.post_message(&"take over".into()).ok();
    }

    async fn register(self) -> Option<()> {
        let container = container()?;
        let registration: ServiceWorkerRegistration =
            JsFuture::from(container.register("service-worker.js")).await.ok()?.into();
        if registration.is_undefined() {
            return None;
        }
        self.registration.set_value(Some(registration.clone()));
        EventListener::new(&container, "message", move |_| self.state.set(Update::HeldBack))
            .forget();
        let follow = move || {
            self.look();
            if let Some(installing) = self.registration.get_value().and_then(|it| it.installing()) {
                EventListener::new(&installing, "statechange", move |_| self.look()).forget();
            }
        };
        follow();
        EventListener::new(&registration, "updatefound", move |_| follow()).forget();
        Some(())
    }

    fn look(self) {
        let registration = self.registration.get_value();
        if registration.is_some_and(|it| it.waiting().is_some() && it.active().is_some()) {
            self.state.set(Update::Ready);
        }
    }
}
