//! Saves a visit or a study as a file, or sends it to the archive.

use latido_clinic::{Action, Parcel, PatientId, PatientRecord};
use latido_exchange::{Export, Format};
use latido_programmer::{Origin, file_stem};
use leptos::prelude::*;

use super::{earlier::EarlierEcgs, outbox::Outbox, use_outbox};
use crate::{
    features::worker,
    platform::{self, files},
    session::{Account, Audit, route, use_account, use_audit},
    ui::{AnyError, Choice, Message, Task, Tone, words},
};

/// Why nothing was queued for the archive.
#[derive(Debug, thiserror::Error)]
enum SendError {
    #[error("Set the patient first.")]
    NoPatient,
    #[error("There is no recording to send.")]
    NoRecording,
    #[error("Sign in, and send it again.")]
    SignedOut,
}

#[component]
pub fn Share(
    /// Gathers what there is to tell, at the moment of each export.
    export: Callback<(), Export>,
    /// The first is proposed. With DICOM among them, the archive is offered too.
    formats: &'static [Format],
    /// The patient with whom it is saved, if it is.
    #[prop(into)]
    record: Signal<Option<PatientRecord>>,
) -> impl IntoView {
    let audit = use_audit();
    let format = RwSignal::new(formats.first().copied().unwrap_or(Format::Edf));
    let (task, is_anonymous) = (Task::default(), RwSignal::new(false));
    let losses = RwSignal::new(None);
    let save = move |_| {
        let saving = save(audit, export.run(()), format.get(), is_anonymous.get());
        losses.set(None);
        task.run(async move {
            losses.try_set(saving.await?);
            Ok(())
        });
    };
    let options = formats.iter().map(|&format| (format, format.name().into())).collect();
    view! {
        <section class="card stack">
            <h2>"For other systems"</h2>
            <div class="share">
                <Choice label="Format" options value=format.into() on_change=move |chosen| format.set(chosen) />
                <label class="tick"><input type="checkbox" bind:checked=is_anonymous />"Leave out who the patient is"</label>
                <button disabled=task.is_running on:click=save>
                    {move || if task.is_running.get() { "Writing…" } else { "Save file" }}
                </button>
            </div>
            <Message tone=Tone::Danger message=task.failure />
            <Message tone=Tone::Caution message=losses />
            {formats.contains(&Format::Dicom).then(|| view! { <WithArchive export record /> })}
        </section>
    }
}

/// Gives what the file leaves out, if anything.
async fn save(
    audit: Audit,
    export: Export,
    format: Format,
    is_anonymous: bool,
) -> Result<Option<String>, AnyError> {
    // Now, since something else may be open by the time that the file is written.
    let unnamed = if is_anonymous { ", without the patient" } else { "" };
    audit.log(Action::Exported, format!("{}, as {}{unnamed}", export.title, format.name()));
    let export = if is_anonymous { export.anonymous() } else { export };
    let id = export.patient.as_ref().map(|patient| patient.id.as_str());
    let stem = file_stem(id.into_iter().chain([export.title.to_lowercase().as_str()]));
    let file_name = format!("{stem}.{}", format.extension());
    let (receipt, blobs) = worker::write(export, file_name, Some(format!("{stem}.zip"))).await?;
    for ((name, _), blob) in receipt.files.iter().zip(&blobs) {
        files::save_blob(name, blob)?;
    }
    Ok(words::sentences(&receipt.losses))
}

/// The archive's part, or what stands in its way.
#[component]
fn WithArchive(
    export: Callback<(), Export>,
    record: Signal<Option<PatientRecord>>,
) -> impl IntoView {
    let (account, outbox) = (use_account(), use_outbox());
    let record = Memo::new(move |_| record.get());
    let has_archive = Memo::new(move |_| outbox.archive.read().is_some());
    move || {
        let hint = |text: &'static str| view! { <small>{text}</small> }.into_any();
        match record.get() {
            Some(PatientRecord { origin: Origin::Demo, .. }) => hint("The demo is never sent to an archive."),
            _ if account.id().is_none() => hint("To use the clinic's archive, sign in and save this with a patient."),
            _ if !has_archive.get() => view! { <small>"No archive is set. " <a href=route::ARCHIVE.href()>"Set one"</a></small> }.into_any(),
            Some(PatientRecord { id, patient: Some(patient), .. }) => {
                view! { <Dispatch export owner=id /> <EarlierEcgs patient /> }.into_any()
            }
            _ => hint("Only what is saved with a patient can go to the archive."),
        }
    }
}

#[component]
fn Dispatch(export: Callback<(), Export>, owner: PatientId) -> impl IntoView {
    let (account, outbox) = (use_account(), use_outbox());
    let (task, uids, losses) = (Task::default(), RwSignal::new(Vec::new()), RwSignal::new(None));
    let send = move |_| {
        let queueing = queue(account, outbox, export.run(()), owner.clone());
        uids.set(Vec::new());
        task.run(async move {
            let (queued, lost) = queueing.await?;
            uids.try_set(queued);
            losses.try_set(lost);
            Ok(())
        });
    };
    let left = Memo::new(move |_| {
        let stored = outbox.stored.read();
        uids.read().iter().filter(|uid| !stored.contains(*uid)).count()
    });
    let trouble = Memo::new(move |_| {
        let troubles = outbox.troubles.read();
        let why = uids.read().iter().find_map(|uid| troubles.get(uid).cloned())?;
        Some(format!("Not sent yet. {why} It stays queued on this computer."))
    });
    let sending = Signal::derive(move || {
        (left.get() > 0 && trouble.read().is_none())
            .then(|| format!("Sending: {} to go.", words::count(left.get(), "file")))
    });
    let done = Signal::derive(move || {
        let count = uids.read().len();
        (count > 0 && left.get() == 0)
            .then(|| format!("Stored in the archive: {}.", words::count(count, "file")))
    });
    view! {
        <div class="actions archive-actions">
            <button disabled=task.is_running on:click=send>"Send to the archive"</button>
            <small>"As DICOM, under this patient's name and ID."</small>
        </div>
        <Message tone=Tone::Danger message=task.failure />
        <Message tone=Tone::Caution message=losses />
        <Message tone=Tone::Info message=sending />
        <Message tone=Tone::Caution message=trouble />
        <Message tone=Tone::Good message=done />
    }
}

/// Gives the files' UIDs, and what they leave out.
async fn queue(
    account: Account,
    outbox: Outbox,
    export: Export,
    owner: PatientId,
) -> Result<(Vec<String>, Option<String>), AnyError> {
    let patient = export.patient.clone().ok_or(SendError::NoPatient)?;
    if export.recordings.is_empty() {
        return Err(SendError::NoRecording.into());
    }
    let title = export.title.clone();
    let (receipt, blobs) = worker::write(export, "study.dcm".into(), None).await?;
    let uids: Vec<_> = receipt.files.into_iter().filter_map(|(_, uid)| uid).collect();
    for (uid, blob) in uids.iter().zip(&blobs) {
        let clinic = account.clinic().ok_or(SendError::SignedOut)?;
        let parcel = Parcel::new(
            owner.clone(),
            patient.clone(),
            title.clone(),
            uid.clone(),
            platform::now(),
        );
        outbox.add(&clinic, parcel, blob).await?;
    }
    Ok((uids, words::sentences(&receipt.losses)))
}
