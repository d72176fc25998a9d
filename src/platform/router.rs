//! Pages by the URL's fragment, which needs nothing of a server.

use leptos::{ev, prelude::*};

/// A page's address, which never changes, and its title, which may.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Page {
    address: &'static str,
    pub title: &'static str,
}

impl Page {
    pub const fn new(address: &'static str, title: &'static str) -> Self {
        Self { address, title }
    }

    pub fn href(self) -> String {
        self.address.into()
    }

    /// The link to one item of the page, such as a recording.
    pub fn href_of(self, item: &str) -> String {
        format!("{}/{item}", self.address)
    }
}

#[derive(Clone, Copy)]
pub struct Router {
    fragment: RwSignal<String>,
    /// The address's second part, such as a recording's ID.
    pub item: Memo<Option<String>>,
}

pub fn use_router() -> Router {
    expect_context()
}

impl Router {
    pub fn new() -> Self {
        let read = || location().hash().unwrap_or_default();
        let fragment = RwSignal::new(read());
        window_event_listener(ev::hashchange, move |_| fragment.set(read()));
        let item = Memo::new(move |_| fragment.read().split('/').nth(2).map(String::from));
        Self { fragment, item }
    }

    /// Whether the address names `page`, or an item of it. This is reactive.
    pub fn is_at(self, page: Page) -> bool {
        self.fragment.read().starts_with(page.address)
    }

    /// Whether the address names no page at all. This is reactive.
    pub fn is_blank(self) -> bool {
        !self.fragment.read().starts_with("#/")
    }

    pub fn go(self, page: Page) {
        self.follow(page.href());
    }

    pub fn follow(self, href: String) {
        // The page changes even if the browser will not update its address.
        location().set_hash(&href).ok();
        self.fragment.set(href);
    }
}
