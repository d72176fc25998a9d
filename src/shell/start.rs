//! Three ways in, and the patients on this computer.

use latido_records::limits::MAX_FILES;
use leptos::{ev, prelude::*};
use web_sys::DragEvent;

use super::{connect::NoBluetoothNotice, instruments::NOUNS};
use crate::{
    features::review::Chooser,
    platform::{
        dropped, files,
        updates::{Update, Updates},
    },
    session::{route, use_bench_slot, use_launcher, use_screen},
    ui::{Icon, Notice, Tone, icon, use_errors},
};

#[component]
pub fn Start(
    /// The list of patients, while someone is signed in.
    #[prop(default = None)]
    patients: Option<AnyView>,
) -> impl IntoView {
    let launcher = use_launcher();
    let demo = move |kind| move |_| launcher.demo.run(kind);
    let other_demo = move |&(kind, noun)| view! { <button aria-label=format!("Demo: {noun}") on:click=demo(kind)><span>{noun}</span></button> };
    let other_demos = NOUNS[1..].iter().map(other_demo);
    let day = move |_| launcher.demo_day.run(());
    let open = move |event| launcher.files.run(files::chosen(&event));
    let patients = patients.unwrap_or_else(|| {
        view! { <p class="empty"><a href=route::SIGN_IN.href()>"Sign in"</a> " to see them."</p> }.into_any()
    });
    view! {
        <div class="page start">
            <UpdateNotice />
            <div class="intro">
                <h1>"Read and program cardiac devices"</h1>
                <p class="soft">"Nothing to install. Recordings stay on this computer."</p>
            </div>
            <div class="ways">
                <a class="way" href=route::CONNECT.href()>
                    <Icon path=icon::BLUETOOTH />
                    <strong>"Connect a device"</strong>
                    <span>"A monitor, Holter, handheld ECG, generator or oximeter."</span>
                </a>
                <label class="way">
                    <Icon path=icon::FILE />
                    <strong>"Open a file"</strong>
                    <span>"Review an ECG recording, or a visit that was exported."</span>
                    <input type="file" class="unseen" multiple on:change=open />
                </label>
                <button class="way" on:click=demo(NOUNS[0].0)>
                    <Icon path=icon::PLAY />
                    <strong>"Try the demo"</strong>
                    <span>"A virtual monitor in a made-up patient. No account needed."</span>
                </button>
            </div>
            <MoreWays />
            <div class="actions demos">
                <span class="soft">"More demos"</span>
                {other_demos.collect_view()}
                <button aria-label="Demo: a day of ECG" on:click=day><span>"a day of ECG"</span></button>
            </div>
            <NoBluetoothNotice />
            <section class="stack">
                <h2>"Patients on this computer"</h2>
                {patients}
            </section>
        </div>
    }
}

/// Offered only while nothing is open, so that it can interrupt nothing.
#[component]
fn UpdateNotice() -> impl IntoView {
    let (bench_slot, screen) = (use_bench_slot(), use_screen());
    let updates: Updates = expect_context();
    move || {
        let words = match updates.state.get() {
            _ if screen.is_in_visit() || bench_slot.bench.read().is_some() => return None,
            Update::None => return None,
            Update::Ready => {
                "A newer Latido is ready. Updating reloads the page, and keeps all data."
            }
            Update::HeldBack => "Close Latido's other tabs and windows first, then update.",
        };
        Some(view! {
            <Notice tone=Tone::Info>
                <p>{words}</p>
                <button on:click=move |_| updates.apply()>"Update"</button>
            </Notice>
        })
    }
}

/// What the start page offers below its three choices.
#[component]
fn MoreWays() -> impl IntoView {
    let screen = use_screen();
    let has_unsaved_work = move || screen.has_work_to_save();
    view! {
        <Show when=has_unsaved_work>
            <Notice tone=Tone::Caution>
                <p>"Your work on the open recording is not saved."</p>
                <a class="button" href=route::SAVE.href()>"Save it"</a>
            </Notice>
        </Show>
        <div class="actions more-ways">
            <span class="soft">"Files, folders and zips can be dropped anywhere on this page."</span>
            <Chooser class="button quiet" label="Open a folder" folder=true />
        </div>
    }
}

/// Makes the whole window take files and folders.
#[component]
pub fn DropZone() -> impl IntoView {
    let (errors, launcher) = (use_errors(), use_launcher());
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
        if let Some(files) = take(&event).as_ref().map(|data| dropped::gather(data, MAX_FILES)) {
            errors.attempt(async move {
                launcher.files.run(files.await?);
                Ok(())
            });
        }
    });
    view! { <div class="drop-zone" hidden=move || !is_over.get()>"Drop to open. Nothing leaves this computer."</div> }
}
