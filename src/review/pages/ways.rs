//! The ways to a study: a drop, a chooser, the demo's day, and those that are saved.

use leptos::{ev, prelude::*};
use web_sys::DragEvent;

use crate::{
    browser::files,
    components::notice::{Notice, Tone},
    review::{
        Named, Study,
        archive::{self, Filed},
        dropped,
        opener::Source,
    },
    route::Page,
    state::use_app,
    words,
};

/// Makes the whole window take files and folders.
#[component]
pub fn DropZone() -> impl IntoView {
    let app = use_app();
    let is_over = RwSignal::new(false);
    // Left to the browser, a dropped file would replace the app.
    let take = |event: &DragEvent| {
        let files = event.data_transfer().filter(|data| data.types().includes(&"Files".into(), 0));
        files.inspect(|_| event.prevent_default())
    };
    window_event_listener(ev::dragover, move |event| is_over.set(take(&event).is_some()));
    window_event_listener(ev::dragleave, move |event| {
        is_over.set(is_over.get() && event.related_target().is_some())
    });
    window_event_listener(ev::drop, move |event| {
        is_over.set(false);
        if let Some(files) = take(&event).as_ref().map(dropped::gather) {
            app.attempt(async move {
                app.open_files(files.await?);
                Ok(())
            });
        }
    });
    view! { <div class="drop-zone" hidden=move || !is_over.get()>"Drop to open. Nothing leaves this computer."</div> }
}

#[component]
pub fn Chooser(
    class: &'static str,
    label: &'static str,
    #[prop(optional)] folder: bool,
) -> impl IntoView {
    let app = use_app();
    let chosen =
        move |event| app.open_files(files::chosen(&event).into_iter().map(Named::from).collect());
    view! {
        <label class=class>
            {label}
            <input class="unseen" type="file" multiple prop:webkitdirectory=folder on:change=chosen />
        </label>
    }
}

/// What the start page offers below its three choices.
#[component]
pub fn MoreWays() -> impl IntoView {
    let app = use_app();
    let has_unsaved_edits = move || app.study.read().as_ref().is_some_and(Study::has_unsaved_edits);
    view! {
        <Show when=has_unsaved_edits>
            <Notice tone=Tone::Caution>
                <p>"Your edits to the open recording are not saved. Opening anything else discards them."</p>
                <a class="button" href=Page::Save.href()>"Save them"</a>
            </Notice>
        </Show>
        <div class="actions more-ways">
            <span class="soft">"Files, folders and zips can be dropped anywhere on this page."</span>
            <Chooser class="button quiet" label="Open a folder" folder=true />
            <button class="quiet" on:click=move |_| app.opener.open(app, Source::Day)>"Demo: a day of ECG"</button>
        </div>
    }
}

/// The studies on this computer. Only for a clinician who is signed in.
#[component]
pub fn SavedStudies() -> impl IntoView {
    let app = use_app();
    let found = RwSignal::new(None);
    app.attempt(async move {
        if let Some(store) = app.account.store() {
            found.try_set(Some(archive::list(&store).await?));
        }
        Ok(())
    });
    let row = move |filed: Filed| {
        let (patient, card) = (filed.chart.patient.clone(), filed.card.clone());
        let open = move |_| {
            let loading = filed.clone().load(move |share| app.opener.progress.set(Some(share)));
            app.opener.run(app, "Loading the recording", async move {
                app.opener.show(app, loading.await?);
                Ok(())
            });
        };
        view! {
            <li>
                <button class="patient-row" on:click=open>
                    <span>
                        <strong><bdi>{words::name(patient.as_ref())}</bdi></strong>
                        <small>{words::identifiers(patient.as_ref())}</small>
                    </span>
                    <span class="study-line">{card.title} <small>{card.result}</small></span>
                </button>
            </li>
        }
    };
    move || {
        let found = found.get().filter(|found| found.items.len() + found.unreadable > 0)?;
        let damaged = format!(
            "{} could not be read. Open the original file again.",
            words::count(found.unreadable, "saved recording")
        );
        Some(view! {
            <div class="stack">
                {(found.unreadable > 0).then(|| view! { <Notice tone=Tone::Danger><p>{damaged}</p></Notice> })}
                <ul class="rows">{found.items.into_iter().map(row).collect_view()}</ul>
            </div>
        })
    }
}
