//! The pages about this computer, under one row of tabs.

use leptos::prelude::*;

use crate::{
    features::{
        accounts::{AuditPage, BackupPage, Clinicians},
        exchange::ArchivePage,
    },
    platform::router::Page,
    session::{Store, route},
};

pub const PAGES: [Page; 4] = [route::CLINICIANS, route::ARCHIVE, route::BACKUP, route::AUDIT];

#[component]
pub fn Computer(page: Page, me: String, store: Store) -> impl IntoView {
    let tab = |tab: Page| {
        view! { <a href=tab.href() aria-current=(tab == page).then_some("page")>{tab.title}</a> }
    };
    let body = match page {
        route::ARCHIVE => view! { <ArchivePage store /> }.into_any(),
        route::BACKUP => view! { <BackupPage store /> }.into_any(),
        route::AUDIT => view! { <AuditPage store /> }.into_any(),
        _ => view! { <Clinicians me /> }.into_any(),
    };
    view! {
        <div class="page computer">
            <nav class="tabs" aria-label="This computer">{PAGES.map(tab)}</nav>
            {body}
        </div>
    }
}
