//! The studies on the recorder's card, each under the name in its own file.

use latido_protocol::holter::{CHUNK_BYTES, Receipt, State, StudyInfo};
use latido_worker::Fingerprint;
use leptos::prelude::*;

use super::{
    remote::{Command, Remote},
    wording,
};
use crate::{
    features::patient::naming,
    platform,
    ui::{Message, Tone, use_errors, words},
};

#[component]
pub fn StudiesPage(remote: Remote) -> impl IntoView {
    let saved = RwSignal::new(Vec::new());
    let clinic = remote.clinic.get_value();
    use_errors().attempt(async move {
        let studies = clinic.all_studies().await?.items;
        saved.try_set(studies.iter().filter_map(|study| study.entry.fingerprint).collect());
        Ok(())
    });
    let fault = Memo::new(move |_| remote.card_fault());
    let list = move || match (remote.studies.get(), fault.get()) {
        (_, Some(fault)) => view! { <p class="empty">{fault.to_string()}</p> }.into_any(),
        (None, _) => view! { <p class="empty">"Reading the card…"</p> }.into_any(),
        (Some(studies), _) if studies.is_empty() => {
            view! { <p class="empty">"The card holds no finished study."</p> }.into_any()
        }
        (Some(studies), _) => {
            let rows = studies.into_iter().rev().map(|study| row(remote, study, saved));
            view! { <ul class="rows">{rows.collect_view()}</ul> }.into_any()
        }
    };
    view! {
        <div class="page">
            <h1>"Studies on the card"</h1>
            <Message tone=Tone::Danger message=remote.failure />
            {list}
            <p class="soft">
                "A study can be erased once it is saved on this computer. For a long one, it is quicker to put the card in this computer and open its file."
            </p>
        </div>
    }
}

fn row(remote: Remote, study: StudyInfo, saved: RwSignal<Vec<Fingerprint>>) -> impl IntoView {
    let (id, patient) = (study.id, study.wearer.as_ref().map(|wearer| remote.patient(wearer)));
    let name = patient.as_ref().map_or("No patient named".into(), |who| naming::name(Some(who)));
    let (start, size) = (wording::start(&study), words::size(id.bytes as usize));
    let is_empty = study.frames == 0 && id.bytes as usize <= CHUNK_BYTES;
    let length = if is_empty { "no ECG".into() } else { wording::length(study.frames) };

    let receipt = Memo::new(move |_| {
        let file = saved
            .get()
            .into_iter()
            .find(|file| (file.tag, file.bytes) == (id.tag, id.bytes.into()))?;
        Some(Receipt { id, tail_crc: file.tail_crc })
    });
    let question = format!("Erase the study of {name}, {start}, from the card?");
    let erase = move |_| {
        if platform::confirm(&question) {
            remote.send(receipt.get().map_or(Command::Discard(id), Command::Erase));
        }
    };
    let cannot_erase =
        move || remote.is_busy() || matches!(remote.state.get(), Some(State::Recording(_)));

    let transfer = move || remote.transfer.get().filter(|transfer| transfer.id == id);
    let is_running = move || transfer().is_some_and(|transfer| transfer.is_running);
    let action = move || match transfer() {
        Some(transfer) if transfer.is_running => "Pause",
        Some(transfer) if transfer.bytes < id.bytes as usize => "Resume",
        _ => "Download and review",
    };
    let toggle =
        move |_| remote.send(if is_running() { Command::Pause } else { Command::Download(id) });
    let progress = move || {
        let bytes = transfer()?.bytes;
        let text = format!("{} of {}", words::size(bytes), words::size(id.bytes as usize));
        Some(
            view! { <label class="download">{text} <progress max=id.bytes value=bytes></progress></label> },
        )
    };
    view! {
        <li class="card holter-study">
            <div>
                <strong><bdi>{name}</bdi></strong>
                {(!study.is_closed).then(|| view! { <span class="badge">"Cut short"</span> })}
                <small>{naming::identifiers(patient.as_ref())}</small>
            </div>
            <div>
                {format!("{start} · {length}")}
                <small>{size} {move || receipt.get().map(|_| " · saved on this computer")}</small>
            </div>
            <div class="actions">
                <button
                    class:primary=move || receipt.get().is_none()
                    hidden=is_empty
                    disabled=move || remote.is_busy() && !is_running()
                    on:click=toggle
                >
                    {action}
                </button>
                <button hidden=move || !is_empty && receipt.get().is_none() disabled=cannot_erase on:click=erase>
                    "Erase from the card"
                </button>
            </div>
            {progress}
        </li>
    }
}
