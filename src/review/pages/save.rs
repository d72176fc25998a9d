//! Files the study under a patient, or says where it is filed.

use futures::lock::Mutex;
use latido_programmer::{
    Origin,
    filing::{Chart, chart_of, chart_with_id},
};
use leptos::prelude::*;

use crate::{
    components::{
        form::{Field, Task, TaskForm, TextField},
        notice::{Notice, Tone},
    },
    review::{
        archive::{Contents, Filed},
        desk::Desk,
    },
    state::{App, Failure, patient_form::PatientForm, use_app},
    store::Store,
    words,
};

const NEW_PATIENT: &str = "";

/// A save first clears away any that is unfinished, so two must never overlap.
static SAVING: Mutex<()> = Mutex::new(());

#[component]
pub fn SavePage(desk: Desk) -> impl IntoView {
    let app = use_app();
    let body = move || {
        match (desk.filed.get(), app.account.store()) {
        (Some(filed), _) => view! { <Saved desk filed /> }.into_any(),
        (None, Some(store)) if !desk.study.read_value().is_demo() => view! { <Filing desk store /> }.into_any(),
        _ => view! { <p>"The demo is never saved among real patients. A file of your own can be."</p> }.into_any(),
    }
    };
    view! {
        <div class="page narrow">
            <section class="card stack">
                <h1>"Save with a patient"</h1>
                {body}
            </section>
        </div>
    }
}

#[component]
fn Saved(desk: Desk, filed: Filed) -> impl IntoView {
    let app = use_app();
    let patient = filed.chart.patient.as_ref();
    let (name, identifiers) = (words::name(patient), words::identifiers(patient));
    let question = format!(
        "Remove this recording from {name}? It stays open, and can be saved with another patient."
    );
    let remove = move |_| {
        let (filed, study) = (filed.clone(), desk.study.get_value());
        if window().confirm_with_message(&question).unwrap_or(false) {
            app.attempt(async move {
                filed.remove().await?;
                study.filed.set(None);
                Ok(())
            });
        }
    };
    view! {
        <Notice tone=Tone::Good>
            <p>"Saved with " <strong><bdi>{name}</bdi></strong> ", " {identifiers} ". Each further edit is saved as you make it."</p>
        </Notice>
        <div class="actions"><button on:click=remove>"Remove from this patient"</button></div>
    }
}

#[component]
fn Filing(desk: Desk, store: Store) -> impl IntoView {
    let app = use_app();
    let (store, charts) = (StoredValue::new(store), RwSignal::new(Vec::new()));
    let listing = store.get_value();
    app.attempt(async move {
        let mut real = listing.charts().await?.items;
        real.retain(|chart| chart.origin == Origin::Device && chart.patient.is_some());
        real.sort_by_cached_key(|chart| words::name(chart.patient.as_ref()).to_lowercase());
        charts.try_set(real);
        Ok(())
    });
    let [chosen, name, id, birth_date] = [(); 4].map(|()| RwSignal::new(String::new()));
    let (task, progress) = (Task::default(), RwSignal::new(0.0));
    let save = move || {
        let form = PatientForm {
            name: name.get(),
            id: id.get(),
            birth_date: birth_date.get(),
            ..PatientForm::default()
        };
        let chart = chart_for(&charts.read(), &chosen.read(), &form);
        let saving = chart.map(|chart| file(app, desk, store.get_value(), chart, progress));
        task.run(async move { saving?.await });
    };
    let option = |chart: Chart| {
        let patient = chart.patient.as_ref();
        view! { <option value=chart.key.clone()>{format!("{} · {}", words::name(patient), words::identifiers(patient))}</option> }
    };
    view! {
        <TaskForm task action="Save" on_submit=save>
            <p>"The ECG, its analysis and your edits are kept on this computer, encrypted."</p>
            <Field label="Patient">
                <select aria-label="Patient" bind:value=chosen>
                    <option value=NEW_PATIENT>"A new patient"</option>
                    {move || charts.get().into_iter().map(option).collect_view()}
                </select>
            </Field>
            <Show when=move || *chosen.read() == NEW_PATIENT>
                <TextField label="Name" value=name />
                <TextField label="Patient ID" value=id />
                <Field label="Date of birth"><input type="date" bind:value=birth_date /></Field>
            </Show>
            <progress aria-label="Saving" value=progress hidden=move || !task.is_running.get()></progress>
        </TaskForm>
    }
}

/// The chart with the `chosen` key, else that of the patient in `form`.
fn chart_for(charts: &[Chart], chosen: &str, form: &PatientForm) -> Result<Chart, Failure> {
    if let Some(chart) = charts.iter().find(|chart| chart.key == chosen) {
        return Ok(chart.clone());
    }
    let patient = form.to_patient()?;
    if let Some(chart) = chart_of(charts, Origin::Device, Some(&patient)) {
        return Ok(chart.clone());
    }
    if let Some(other) = chart_with_id(charts, Origin::Device, &patient) {
        let other = other.patient.as_ref();
        let whose = format!("{}, {}", words::name(other), words::identifiers(other));
        return Err(format!(
            "That ID belongs to {whose}. Choose that patient from the list, or correct the ID."
        )
        .into());
    }
    Ok(Chart {
        key: latido_vault::random_name()?,
        patient: Some(patient),
        origin: Origin::Device,
        monitors: Vec::new(),
    })
}

/// Goes on if the page is left, and so takes what it needs of the desk at once.
fn file(
    app: App,
    desk: Desk,
    store: Store,
    chart: Chart,
    progress: RwSignal<f32>,
) -> impl Future<Output = Result<(), Failure>> {
    let (study, found) = (desk.study.get_value(), desk.analysis.get().zip(desk.summary.get()));
    let edits = study.edits.get();
    async move {
        let (analysis, summary) = found.ok_or("Wait for the analysis to finish.")?;
        let _only_one = SAVING
            .try_lock()
            .ok_or("A recording is being saved already. Wait for that to finish.")?;
        let contents =
            Contents { ecg: &study.ecg, analysis: &analysis, edits: &edits, summary: &summary };
        let filed =
            Filed::save(store, chart, contents, move |share| _ = progress.try_set(share)).await?;
        // What is filed holds the key, which must not outlive a lock.
        if app.account.store().is_some() {
            study.filed.set(Some(filed));
            if desk.edits.try_get_untracked().is_some_and(|now| now != edits) {
                desk.save_review();
            }
        }
        Ok(())
    }
}
