//! Cuts a beat out of any ECG, as a template for a generator.

mod picker;

use latido_protocol::generator::Template;
use leptos::prelude::*;

pub use self::picker::{TemplatePicker, export, played};
use crate::session::use_account;

/// Templates cut from a recording. They wait here until a generator is connected.
#[derive(Clone, Copy)]
pub struct WaitingTemplates(RwSignal<Vec<Template>>);

impl WaitingTemplates {
    /// A lock empties it.
    pub fn new() -> Self {
        let (account, templates) = (use_account(), RwSignal::new(Vec::new()));
        Effect::new(move || {
            if account.id().is_none() {
                templates.write().clear();
            }
        });
        Self(templates)
    }
}

pub fn use_templates() -> RwSignal<Vec<Template>> {
    expect_context::<WaitingTemplates>().0
}
