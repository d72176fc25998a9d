//! The part of the app that is fetched only when more than the first screen is needed.
//!
//! A release build is cut in two at [`fetch`]: whatever is reached only through [`LazyModule`] goes
//! into the second file. So the frame and the start page call no other page, and no instrument.

use latido_protocol::DeviceKind;
use leptos::prelude::*;

use super::{opening, pages};
use crate::{
    features::bench,
    platform::files::ChosenFile,
    ui::{AnyError, Errors, use_errors},
};

/// Each function may take contexts.
pub struct LazyModule {
    provide_contexts: fn(),
    pub page: fn() -> AnyView,
    pub bench: fn() -> AnyView,
    pub open_demo: fn(DeviceKind),
    pub open_demo_day: fn(),
    pub open_files: fn(Vec<ChosenFile>),
}

#[derive(Debug, thiserror::Error)]
#[error("The rest of Latido did not load. Check the connection, and reload.")]
struct NotLoaded;

#[cfg_attr(not(any(debug_assertions, test)), wasm_split_helpers::wasm_split(later, fallible))]
fn fetch() -> Result<&'static LazyModule, AnyError> {
    Ok(&LazyModule {
        provide_contexts: opening::provide_contexts,
        page: pages::content,
        bench: bench::drawer,
        open_demo: opening::open_demo,
        open_demo_day: opening::open_demo_day,
        open_files: opening::open_files,
    })
}

#[derive(Clone, Copy)]
pub struct Lazy {
    /// `None` until it has loaded.
    pub module: RwSignal<Option<&'static LazyModule>>,
    errors: Errors,
    root: StoredValue<Owner>,
}

impl Lazy {
    pub fn new() -> Self {
        let root = StoredValue::new(Owner::current().unwrap_or_default());
        Self { module: RwSignal::new(None), errors: use_errors(), root }
    }

    /// Fetches the module if need be, then does `work` with the app's contexts at hand.
    pub fn then(self, work: impl FnOnce(&'static LazyModule) + 'static) {
        if let Some(module) = self.module.get_untracked() {
            return self.at_root(|| work(module));
        }
        self.errors.attempt(async move {
            let fetched = fetch();
            #[cfg(not(any(debug_assertions, test)))]
            let fetched = fetched.await;
            let module = fetched.or(Err(NotLoaded))?;
            if self.module.get_untracked().is_none() {
                self.at_root(module.provide_contexts);
                self.module.set(Some(module));
            }
            self.at_root(|| work(module));
            Ok(())
        });
    }

    fn at_root(self, work: impl FnOnce()) {
        self.root.get_value().with(|| untrack(work));
    }
}
