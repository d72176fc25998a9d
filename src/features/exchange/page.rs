//! Where the archive is, and what waits for it.

use latido_clinic::{Action, Clinic, Parcel};
use leptos::prelude::*;

use super::{archive::DicomArchive, use_outbox};
use crate::{
    features::patient::naming,
    platform::{self, router::use_router},
    session::{route, use_audit},
    ui::{Context, Field, Message, Notice, Task, TaskForm, TextField, Tone, use_errors, words},
};

#[component]
pub fn ArchivePage(clinic: Clinic) -> impl IntoView {
    let (errors, outbox) = (use_errors(), use_outbox());
    let clinic = StoredValue::new(clinic);
    let is_read = RwSignal::new(false);
    let reading = clinic.get_value();
    errors.attempt(async move {
        let read = outbox.refresh(&reading).await;
        is_read.try_set(true);
        Ok(read?)
    });
    view! {
        <section class="card stack">
            <h1>"Archive"</h1>
            <p>"One computer's browser is not a record system. Name the clinic's DICOMweb archive to send studies to it, and to find a patient's earlier ECGs."</p>
            <Show when=move || is_read.get()><Settings clinic /></Show>
        </section>
        <Queue clinic />
    }
}

#[component]
fn Settings(clinic: StoredValue<Clinic>) -> impl IntoView {
    let (outbox, task, outcome) = (use_outbox(), Task::default(), RwSignal::new(None));
    let present = outbox.archive.get_untracked().unwrap_or_default().0;
    let fields =
        [present.address, present.user, present.password, present.token].map(RwSignal::new);
    let [address, user, password, token] = fields;
    let save = move || {
        let (archive, clinic) = (
            DicomArchive::new(&address.read(), &user.read(), &password.read(), &token.read()),
            clinic.get_value(),
        );
        outcome.set(None);
        task.run(async move {
            let archive = archive?;
            outbox.set_archive(&clinic, Some(archive.clone())).await?;
            archive.probe().await.context("Saved, but the test failed.")?;
            outcome.try_set(Some("Saved. The archive answers.".to_owned()));
            Ok(())
        });
    };
    let forget = move |_| {
        let clinic = clinic.get_value();
        fields.iter().for_each(|field| field.set(String::new()));
        task.run(async move {
            outbox.set_archive(&clinic, None).await?;
            outcome.try_set(Some("No archive is set.".to_owned()));
            Ok(())
        });
    };
    view! {
        <TaskForm task action="Save and test" on_submit=save>
            <TextField label="Address" value=address hint="Such as https://pacs.example.org/dicom-web, or /dicom-web on this site." />
            <Field label="User name" hint="Leave both empty if the archive asks for none.">
                <input autocomplete="off" spellcheck="false" autocapitalize="none" bind:value=user />
            </Field>
            <Field label="Archive password"><input type="password" autocomplete="new-password" bind:value=password /></Field>
            <Field label="Access token" hint="For an archive that takes a bearer token in place of those two.">
                <input type="password" autocomplete="off" bind:value=token />
            </Field>
            <Message tone=Tone::Good message=outcome />
        </TaskForm>
        <Show when=move || outbox.archive.read().is_some()>
            <div class="actions"><button disabled=task.is_running on:click=forget>"Stop using this archive"</button></div>
        </Show>
    }
}

#[component]
fn Queue(clinic: StoredValue<Clinic>) -> impl IntoView {
    let (audit, errors) = (use_audit(), use_errors());
    let outbox = use_outbox();
    let row = move |parcel: Parcel| {
        let ((name, identifiers), uid) =
            (naming::whose(&parcel.patient()), parcel.instance_uid.clone());
        let is_sending = Memo::new({
            let uid = uid.clone();
            move |_| outbox.sending.read().as_ref() == Some(&uid)
        });
        let state = move || match is_sending.get() {
            true => "Sending…".into(),
            false => {
                outbox.troubles.read().get(&uid).cloned().unwrap_or("Waiting its turn.".into())
            }
        };
        let details = format!("{} · queued {}", parcel.title, words::date_time(parcel.queued_at));
        let question = format!("Withdraw this file of {name}? It will not be sent.");
        let withdraw = move |_| {
            let (clinic, parcel) = (clinic.get_value(), parcel.clone());
            if platform::confirm(&question) {
                errors.attempt(async move {
                    outbox.withdraw(&clinic, &parcel).await?;
                    let what = format!("{}, from the archive's queue", parcel.title);
                    audit.log_about(Action::Deleted, what, Some(parcel.owner));
                    Ok(())
                });
            }
        };
        view! {
            <li>
                <div><strong><bdi>{name}</bdi></strong> <small>{identifiers}</small> <small>{details}</small> <p>{state}</p></div>
                <button disabled=is_sending on:click=withdraw>"Withdraw"</button>
            </li>
        }
    };
    view! {
        <section class="card stack">
            <div class="heading">
                <h2>"Waiting to be sent"</h2>
                <button hidden=move || outbox.waiting.read().is_empty() on:click=move |_| outbox.try_again()>"Try now"</button>
            </div>
            <Show when=move || outbox.waiting.read().is_empty()><p class="empty">"Nothing is waiting."</p></Show>
            <ul class="queue"><For each=move || outbox.waiting.get() key=|parcel| (parcel.instance_uid.clone(), parcel.queued_at) children=row /></ul>
        </section>
    }
}

/// Says on every other page that something has not reached the archive.
#[component]
pub fn QueueNotice() -> impl IntoView {
    let (outbox, router) = (use_outbox(), use_router());
    let stuck = Memo::new(move |_| {
        let troubles = outbox.troubles.read();
        outbox
            .waiting
            .read()
            .iter()
            .filter(|parcel| troubles.contains_key(&parcel.instance_uid))
            .count()
    });
    let is_shown = move || stuck.get() > 0 && !router.is_at(route::ARCHIVE);
    view! {
        <Show when=is_shown>
            <Notice tone=Tone::Caution>
                <p>{move || format!("{} queued for the archive could not be sent yet.", words::count(stuck.get(), "file"))}</p>
                <a class="button" href=route::ARCHIVE.href()>"See the queue"</a>
            </Notice>
        </Show>
    }
}
