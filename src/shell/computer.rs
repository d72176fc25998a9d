//! The pages about this computer, under one row of tabs.

use latido_clinic::Clinic;
use leptos::prelude::*;

use crate::{
    features::{
        accounts::{AuditPage, BackupPage, Clinicians},
        exchange::ArchivePage,
    },
    platform::router::Page,
    session::route,
};

pub const PAGES: [Page; 4] = [route::CLINICIANS, route::ARCHIVE, route::BACKUP, route::AUDIT];

#[component]
pub fn Computer(page: Page, me: String, clinic: Clinic) -> impl IntoView {
    let tab = |tab: Page| {
        view! { <a href=tab.href() aria-current=(tab == page).then_some("page")>{tab.title}</a> }
    };
    let body = match page {
        route::ARCHIVE => view! { <ArchivePage clinic /> }.into_any(),
        route::BACKUP => view! { <BackupPage clinic /> }.into_any(),
        route::AUDIT => view! { <AuditPage clinic /> }.into_any(),
        _ => view! { <Clinicians me /> }.into_any(),
    };
    view! {
        <div class="page computer">
            <nav class="tabs" aria-label="This computer">{PAGES.map(tab)}</nav>
            {body}
        </div>
    }
}
