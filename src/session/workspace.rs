//! A device or a recording as it is on the screen: its tabs, and what the session must know of it.

use std::sync::Arc;

use latido_clinic::{Patient, PatientId};
use latido_programmer::Origin;
use leptos::prelude::*;

use super::route;
use crate::platform::router::{Page, Router};

/// What only this tab of the browser holds.
#[derive(Clone, Copy, PartialEq)]
pub enum Unsaved {
    Edits,
    /// Edits to a demo, which cannot be saved.
    DemoEdits,
    /// Changes that wait to be programmed into the device.
    Unprogrammed,
    /// Readings that were typed in, and have not gone into a file.
    Readings,
    /// A recording that came from the records, and has since been removed from there.
    OnlyCopy,
}

/// Whom a line of the audit log is about.
pub enum AuditSubject {
    /// A demo, of which nothing is logged.
    Demo,
    /// This patient, or none.
    Record(Option<PatientId>),
    /// Whoever has these details, if they are on this computer.
    Person(Origin, Option<Box<Patient>>),
}

/// What a workspace shows.
pub trait Content: Send + Sync + 'static {
    /// Whose data this is and where it came from, for the banner.
    fn banner(&self) -> AnyView;

    fn audit_subject(&self) -> AuditSubject;

    /// What closing it would lose. This is reactive.
    fn unsaved(&self) -> Option<Unsaved> {
        None
    }

    /// Buttons that follow the tabs in the rail.
    fn actions(&self) -> Option<AnyView> {
        None
    }
}

/// One page of a workspace. It is built anew each time that it shows.
pub struct Tab {
    pub page: Page,
    pub icon: &'static str,
    view: Box<dyn Fn() -> AnyView + Send + Sync>,
}

impl Tab {
    pub fn new<V: IntoView>(
        page: Page,
        icon: &'static str,
        view: impl Fn() -> V + Send + Sync + 'static,
    ) -> Self {
        Self { page, icon, view: Box::new(move || view().into_any()) }
    }
}

#[derive(Clone)]
pub struct Workspace {
    /// Names the rail for a screen reader.
    pub label: &'static str,
    pub content: Arc<dyn Content>,
    pub tabs: Arc<[Tab]>,
    _owner: Option<Owner>,
}

impl Workspace {
    /// It keeps the present reactive owner, whose signals and tasks end with the last view of it.
    pub fn new(label: &'static str, content: impl Content, tabs: Vec<Tab>) -> Self {
        Self { label, content: Arc::new(content), tabs: tabs.into(), _owner: Owner::current() }
    }

    /// The tab that the address names. This is reactive.
    pub fn page_at(&self, router: Router) -> Option<Page> {
        let pages = || self.tabs.iter().map(|tab| tab.page);
        let by_last_part = || {
            let ending = format!("/{}", router.item.get()?);
            pages().find(|page| page.href().ends_with(&ending))
        };
        match pages().find(|&page| router.is_at(page)) {
            None if router.is_at(route::DEVICE) => by_last_part().or_else(|| pages().next()),
            named => named,
        }
    }

    /// Builds a view whose signals, being the workspace's, stay alive for as long as it shows.
    pub fn view<V>(self, build: impl FnOnce(&Self) -> V) -> V {
        let view = untrack(|| build(&self));
        on_cleanup(move || drop(self));
        view
    }

    pub fn tab_view(self, page: Page) -> Option<AnyView> {
        self.view(|this| this.tabs.iter().find(|tab| tab.page == page).map(|tab| (tab.view)()))
    }
}
