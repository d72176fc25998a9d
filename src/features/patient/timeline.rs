//! One patient's page: every recording and visit, and the way to delete them all.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use jiff::civil::DateTime;
use latido_programmer::filing::Chart;
use leptos::prelude::*;

use super::naming;
use crate::{
    platform::router::use_router,
    session::{Action, Found, Store, StoreError, route, use_audit, use_bench_slot, use_screen},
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
    pub open: Handler,
    /// For one that has no page of its own to be deleted on.
    pub delete: Option<Handler>,
}

type Handler = Arc<dyn Fn() + Send + Sync>;

#[component]
pub fn Timeline(
    chart: Chart,
    store: Store,
    /// Loads a list from each part of the app that files under a patient.
    entries: LocalBoxFuture<'static, Result<Vec<Found<TimelineEntry>>, StoreError>>,
    /// Called once the patient has been deleted.
    on_deleted: Callback<()>,
) -> impl IntoView {
    let errors = use_errors();
    let found = RwSignal::new(None::<Found<TimelineEntry>>);
    let (chart, store) = (StoredValue::new(chart), StoredValue::new(store));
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
            <Deletion chart store count=items.len() on_deleted />
        }
    };
    view! {
        <div class="page timeline">
            <h1>"Timeline"</h1>
            {move || found.get().map(body)}
        </div>
    }
}

fn entry(TimelineEntry { at, icon, title, detail, open, delete }: TimelineEntry) -> impl IntoView {
    let delete = delete.map(|delete| {
        view! { <button class="quiet" aria-label=format!("Delete {title}") on:click=move |_| delete()>"Delete…"</button> }
    });
    view! {
        <li>
            <button class="moment" on:click=move |_| open()>
                <Icon path=icon />
                <span><strong><bdi>{title}</bdi></strong><small>{detail}</small></span>
                <span class="soft">{at.strftime("%H:%M").to_string()}</span>
            </button>
            {delete}
        </li>
    }
}

#[component]
fn Deletion(
    chart: StoredValue<Chart>,
    store: StoredValue<Store>,
    count: usize,
    on_deleted: Callback<()>,
) -> impl IntoView {
    let (audit, bench_slot, router, screen) =
        (use_audit(), use_bench_slot(), use_router(), use_screen());
    let (is_asking, task) = (RwSignal::new(false), Task::default());
    let items = words::count(count, "item");
    let question = chart.with_value(|Chart { patient, .. }| {
        let (name, identifiers) =
            (naming::name(patient.as_ref()), naming::identifiers(patient.as_ref()));
        format!("Delete {name} ({identifiers}) and {items} from this computer?")
    });
    let delete = move || {
        let (chart, store, what) = (chart.get_value(), store.get_value(), items.clone());
        task.run(async move {
            // A virtual device that is running would save what it knows of the patient again.
            bench_slot.clear();
            store.remove_patient(&chart).await?;
            on_deleted.try_run(());
            audit.log_about(Action::Deleted, format!("The patient and {what}"), Some(chart.key));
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
