//! One patient's page: who they are, every recording and visit, and the way to delete them all.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use jiff::civil::DateTime;
use latido_clinic::{Action, Clinic, Error as ClinicError, Found, PatientRecord};
use leptos::prelude::*;

use super::{details::Details, naming};
use crate::{
    platform::router::use_router,
    session::{route, use_audit, use_bench_slot, use_screen},
    ui::{Icon, Message, Task, TaskForm, Tone, use_errors, words},
};

/// One entry of a timeline.
#[derive(Clone)]
pub struct TimelineEntry {
    /// In local time, which is all that most files give.
    pub at: DateTime,
    pub icon: &'static str,
    pub title: String,
    pub detail: String,
    /// Empty if none has been written.
    pub conclusion: String,
    /// `None` where the conclusion is all that there is.
    pub open: Option<Handler>,
    /// For one that has no page of its own to be deleted on.
    pub delete: Option<Handler>,
}

pub type Handler = Arc<dyn Fn() + Send + Sync>;

#[component]
pub fn Timeline(
    record: PatientRecord,
    clinic: Clinic,
    /// Loads a list from each part of the app that files under a patient.
    entries: LocalBoxFuture<'static, Result<Vec<Found<TimelineEntry>>, ClinicError>>,
    /// Called once the patient has been deleted.
    on_deleted: Callback<()>,
) -> impl IntoView {
    let errors = use_errors();
    let found = RwSignal::new(None::<Found<TimelineEntry>>);
    let details = view! { <Details record=record.clone() clinic=clinic.clone() /> };
    let (record, clinic) = (StoredValue::new(record), StoredValue::new(clinic));
    errors.attempt(async move {
        let lists = entries.await?;
        let unreadable = lists.iter().map(|list| list.unreadable).sum();
        let mut items: Vec<_> = lists.into_iter().flat_map(|list| list.items).collect();
        items.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.at));
        found.try_set(Some(Found { items, unreadable }));
        Ok(())
    });
    let day = move |entries: &[TimelineEntry]| {
        let date = entries.first().map(|entry| words::date(entry.at.date()));
        view! {
            <section>
                <h2>{date}</h2>
                <ul class="rows">{entries.iter().cloned().map(entry).collect_view()}</ul>
            </section>
        }
    };
    let body = move |Found { items, unreadable }: Found<TimelineEntry>| {
        let damage = format!(
            "{} could not be read. Restore a backup to mend the damage.",
            words::count(unreadable, "saved item")
        );
        view! {
            <Message tone=Tone::Danger message={(unreadable > 0).then_some(damage)} />
            {items.is_empty().then(|| view! { <p class="empty">"Nothing is saved for this patient yet."</p> })}
            {items.chunk_by(|a, b| a.at.date() == b.at.date()).map(day).collect_view()}
            <Deletion record clinic count=items.len() on_deleted />
        }
    };
    view! {
        <div class="page timeline">
            <h1>"Patient"</h1>
            {details}
            {move || found.get().map(body)}
        </div>
    }
}

fn entry(
    TimelineEntry { at, icon, title, detail, conclusion, open, delete }: TimelineEntry,
) -> impl IntoView {
    let delete = delete.map(|delete| {
        view! { <button class="quiet" aria-label=format!("Delete {title}") on:click=move |_| delete()>"Delete…"</button> }
    });
    view! {
        <li>
            <button class="moment" disabled=open.is_none() on:click=move |_| open.iter().for_each(|open| open())>
                <Icon path=icon />
                <span>
                    <strong><bdi>{title}</bdi></strong>
                    <small>{detail}</small>
                    {(!conclusion.is_empty()).then(|| view! { <q dir="auto">{conclusion}</q> })}
                </span>
                <span class="soft">{at.strftime("%H:%M").to_string()}</span>
            </button>
            {delete}
        </li>
    }
}

#[component]
fn Deletion(
    record: StoredValue<PatientRecord>,
    clinic: StoredValue<Clinic>,
    count: usize,
    on_deleted: Callback<()>,
) -> impl IntoView {
    let (audit, bench_slot, router, screen) =
        (use_audit(), use_bench_slot(), use_router(), use_screen());
    let (is_asking, task) = (RwSignal::new(false), Task::default());
    let items = words::count(count, "item");
    let question = record.with_value(|PatientRecord { patient, .. }| {
        let (name, identifiers) =
            (naming::name(patient.as_ref()), naming::identifiers(patient.as_ref()));
        format!("Delete {name} ({identifiers}) and {items} from this computer?")
    });
    let delete = move || {
        let (record, clinic, what) = (record.get_value(), clinic.get_value(), items.clone());
        task.run(async move {
            // A virtual device that is running would save what it knows of the patient again.
            bench_slot.clear();
            clinic.delete_patient(&record.id).await?;
            on_deleted.try_run(());
            audit.log_about(Action::Deleted, format!("The patient and {what}"), Some(record.id));
            screen.close();
            router.go(route::START);
            Ok(())
        });
    };
    view! {
        <div class="actions">
            <button aria-expanded=move || is_asking.get().to_string() on:click=move |_| is_asking.update(|is| *is = !*is)>
                {move || if is_asking.get() { "Keep this patient" } else { "Delete this patient…" }}
            </button>
        </div>
        <div class="card deletion" hidden=move || !is_asking.get()>
            <TaskForm task action="Delete for good" on_submit=delete>
                <p><strong>{question}</strong></p>
                <p>"This cannot be undone. Backups, exported files, the archive and the devices keep what they hold."</p>
            </TaskForm>
        </div>
    }
}
