//! Who did what on this computer, and when.

use std::sync::Arc;

use latido_clinic::{
    Action, AuditLine, Clinic,
    search::{Query, plain},
};
use leptos::prelude::*;

use crate::{
    features::patient::naming,
    platform::local,
    ui::{Message, Tone, use_errors, words},
};

const PAGE_ROWS: usize = 100;
const COLUMNS: [&str; 5] = ["When", "Who", "Action", "What", "Patient"];

fn verb(action: Action) -> &'static str {
    match action {
        Action::SignedIn => "Signed in",
        Action::ChangedAccounts => "Changed accounts",
        Action::Programmed => "Programmed",
        Action::Exported => "Exported",
        Action::Printed => "Printed",
        Action::Sent => "Sent",
        Action::Deleted => "Deleted",
        Action::BackedUp => "Backed up",
        Action::Restored => "Restored",
        Action::Corrected => "Corrected",
        Action::Joined => "Joined",
        Action::Separated => "Separated",
        Action::Analysed => "Analysed again",
    }
}

fn cells(entry: AuditLine, clinic: &Clinic) -> [String; 5] {
    let patient = entry.about.map(|id| match clinic.patient(&id) {
        Some(record) => naming::in_full(record.patient.as_ref()),
        // The start of the ID still ties together all that was done to one deleted patient.
        None => format!("Deleted record {:.6}", id.as_str()),
    });
    let when = format!("{}:{:02}", words::date_time(entry.at), local(entry.at).second());
    [when, entry.clinician, verb(entry.action).into(), entry.what, patient.unwrap_or_default()]
}

#[component]
pub fn AuditPage(clinic: Clinic) -> impl IntoView {
    let (all, damage) = (RwSignal::new(Arc::<[[String; 5]]>::default()), RwSignal::new(None));
    use_errors().attempt(async move {
        let found = clinic.audit_log().await?;
        all.try_set(found.items.into_iter().map(|entry| cells(entry, &clinic)).collect());
        damage.try_set((found.unreadable > 0).then(|| {
            format!(
                "The log has {}, damaged or altered.",
                words::count(found.unreadable, "unreadable line")
            )
        }));
        Ok(())
    });
    let (typed, shown) = (RwSignal::new(String::new()), RwSignal::new(PAGE_ROWS));
    let found = Memo::new(move |_| {
        let (all, query) = (all.get(), Query::new(&typed.read()));
        let found = all.iter().filter(|cells| query.finds(&plain(&cells.join(" "))));
        found.take(shown.get() + 1).cloned().collect::<Vec<_>>()
    });
    let row = |cells: [String; 5]| view! { <tr>{cells.map(|cell| view! { <td><bdi>{cell}</bdi></td> })}</tr> };
    view! {
        <h1>"Audit log"</h1>
        <Message tone=Tone::Danger message=damage />
        <section class="card stack">
            <input type="search" aria-label="Search the log" placeholder="Search by clinician, action, patient or date" bind:value=typed />
            <table class="audit">
                <thead><tr>{COLUMNS.map(|column| view! { <th scope="col">{column}</th> })}</tr></thead>
                <tbody>{move || found.get().into_iter().take(shown.get()).map(row).collect_view()}</tbody>
            </table>
            <p class="soft" hidden=move || !found.read().is_empty()>"Nothing in the log matches."</p>
            <button hidden=move || found.read().len() <= shown.get() on:click=move |_| *shown.write() += PAGE_ROWS>"Show more"</button>
        </section>
    }
}
