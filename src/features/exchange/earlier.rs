//! A patient's ECGs in the archive, shown beside whatever is open.

use latido_charts::{EcgData, EcgStrip};
use latido_clinic::Patient;
use latido_exchange::{
    dicomweb::{Listed, Listing},
    is_same_patient,
};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use super::{
    archive::{ArchiveError, DicomArchive},
    use_outbox,
};
use crate::{
    features::{patient::naming, worker},
    platform::files::ChosenFile,
    session::use_launcher,
    ui::{AnyError, Message, Task, Tone, words},
};

/// Why a retrieved file is not shown.
#[derive(Debug, thiserror::Error)]
enum RetrievalError {
    #[error(
        "The archive sent a file that does not name this patient, so it is not shown. Tell whoever runs the archive."
    )]
    NotTheirs,
}

/// One that was retrieved, and found to be the patient's.
#[derive(Clone)]
struct Opened {
    label: String,
    data: EcgData,
    warnings: Option<String>,
    file: SendWrapper<ChosenFile>,
}

#[component]
pub fn EarlierEcgs(patient: Patient) -> impl IntoView {
    let (launcher, outbox) = (use_launcher(), use_outbox());
    let patient = StoredValue::new(patient);
    let (task, listing, opened) = (Task::default(), RwSignal::new(None), RwSignal::new(None));
    let find = move |_| {
        let (archive, patient) = (outbox.archive.get(), patient.read_value().identity().patient());
        task.run(async move {
            listing.try_set(Some(archive.ok_or(ArchiveError::NotSet)?.search(&patient).await?));
            Ok(())
        });
    };
    let row = move |ecg: Listed| {
        let label = label(&ecg);
        let open = move |_| {
            let opening = open(outbox.archive.get(), ecg.clone(), patient.get_value());
            opened.set(None);
            task.run(async move {
                opened.try_set(Some(opening.await?));
                Ok(())
            });
        };
        view! { <li><button class="patient-row" disabled=task.is_running on:click=open>{label}</button></li> }
    };
    let list = move |Listing { ecgs, withheld, is_cut_short }| {
        let others = format!(
            "Not shown: {} with this ID but another name or date of birth, or none.",
            words::count(withheld, "ECG")
        );
        let more = "The archive may have more than are listed here.".to_owned();
        view! {
            {ecgs.is_empty().then(|| view! { <p class="empty">"The archive has no ECG of this patient."</p> })}
            <Message tone=Tone::Caution message={(withheld > 0).then_some(others)} />
            <Message tone=Tone::Caution message=is_cut_short.then_some(more) />
            <ul class="rows earlier" aria-label="Earlier ECGs">{ecgs.into_iter().map(row).collect_view()}</ul>
        }
    };
    let show = move |Opened { label, data, warnings, file }| {
        let (name, identifiers) = naming::whose(&patient.read_value());
        let (heading, caption) = (label.clone(), format!("{name} · {identifiers} · {label}"));
        view! {
            <div class="heading">
                <h3>"From the archive: " {heading}</h3>
                <button on:click=move |_| launcher.files.run(vec![(*file).clone()])>"Review it in place of this"</button>
            </div>
            <Message tone=Tone::Caution message=warnings />
            <EcgStrip data label caption />
        }
    };
    view! {
        <div class="actions">
            <button disabled=task.is_running on:click=find>"Find earlier ECGs"</button>
            <small role="status">{move || task.is_running.get().then_some("Asking the archive…")}</small>
        </div>
        {move || listing.get().map(list)}
        <Message tone=Tone::Danger message=task.failure />
        {move || opened.get().map(show)}
    }
}

fn label(ecg: &Listed) -> String {
    let date = ecg.date.map_or("No date".into(), words::date);
    let time = ecg.time.map(|time| time.strftime(", %H:%M").to_string()).unwrap_or_default();
    let part = ecg.part.map(|part| format!(" · part {part}")).unwrap_or_default();
    let version = if ecg.versions > 1 {
        format!(" · one of {} versions", ecg.versions)
    } else {
        String::new()
    };
    format!(
        "{date}{time} · {}{part}{version}",
        if ecg.title.is_empty() { "ECG" } else { &ecg.title }
    )
}

/// The archive's list was checked, but only the file itself says whose ECG it is.
async fn open(
    archive: Option<DicomArchive>,
    listed: Listed,
    patient: Patient,
) -> Result<Opened, AnyError> {
    let file = ChosenFile::from(archive.ok_or(ArchiveError::NotSet)?.retrieve(&listed).await?);
    let ecg = worker::read_ecg(vec![file.clone()]).await?;
    ecg.head
        .patient
        .as_ref()
        .filter(|named| is_same_patient(&patient.identity().patient(), named))
        .ok_or(RetrievalError::NotTheirs)?;
    let leads = EcgData::twelve_lead(&ecg.channels).unwrap_or_else(|| EcgData::new(ecg.channels));
    Ok(Opened {
        label: label(&listed),
        data: leads.with_clock(ecg.head.start()),
        warnings: words::sentences(&ecg.head.warnings),
        file: SendWrapper::new(file),
    })
}
