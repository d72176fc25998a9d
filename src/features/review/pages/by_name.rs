//! A study from one of our recorders is saved, unasked, with the patient whom its own file names.

use latido_clinic::{Clinic, Patient, SavedStudy};
use latido_worker::Fingerprint;
use leptos::{prelude::*, task::spawn_local};

use super::save;
use crate::{
    features::{
        patient::{checked, naming, record_for},
        review::{model::StudyReview, use_opener},
    },
    session::{Account, route, use_account},
    ui::{AnyError, Notice, Tone},
};

/// Why a study was not saved by its name.
#[derive(Debug, thiserror::Error)]
enum FilingError {
    #[error("It was closed.")]
    Closed,
}

#[derive(Clone, Default)]
enum Outcome {
    #[default]
    NotTried,
    Saving,
    Saved,
    /// The very same file was saved before, and that copy has any edits.
    SavedBefore(Box<SavedStudy>),
    Failed(String),
}

/// How far the saving has come.
#[derive(Clone, Copy)]
pub struct FilingByName(RwSignal<Outcome>);

/// Saves the study once it has been analysed and a clinician is signed in.
pub fn file_by_name(review: StudyReview) -> FilingByName {
    let account = use_account();
    let outcome = RwSignal::new(Outcome::NotTried);
    // A saved twin holds the key, which must not outlive a lock.
    Effect::new(move |_| {
        if account.id().is_none() && matches!(*outcome.read_untracked(), Outcome::SavedBefore(_)) {
            outcome.set(Outcome::NotTried);
        }
    });
    Effect::new(move |_| {
        let (study, clinic) = (review.study.get_value(), account.id().and(account.clinic())?);
        let (fingerprint, patient) = study.ecg.head.fingerprint.zip(study.named())?;
        let is_due = review.analysis.read().is_some()
            && matches!(*outcome.read_untracked(), Outcome::NotTried)
            && review.filed.read_untracked().is_none();
        (is_due && !study.is_demo()).then(|| {
            outcome.set(Outcome::Saving);
            spawn_local(async move {
                let filed = file(account, review, clinic, fingerprint, patient).await;
                outcome.try_set(filed.unwrap_or_else(|why| Outcome::Failed(why.to_string())));
            });
        })
    });
    FilingByName(outcome)
}

async fn file(
    account: Account,
    review: StudyReview,
    clinic: Clinic,
    fingerprint: Fingerprint,
    named: Patient,
) -> Result<Outcome, AnyError> {
    let mut saved = clinic.all_studies().await?.items.into_iter();
    if let Some(twin) = saved.find(|study| study.entry.fingerprint == Some(fingerprint)) {
        return Ok(Outcome::SavedBefore(Box::new(twin)));
    }
    let origin = review.study.try_with_value(|study| study.origin()).ok_or(FilingError::Closed)?;
    let on_device = named.device_name();
    let record = record_for(clinic.file_named(origin, &on_device), origin, checked(named)?)?;
    let record = clinic.part_named(record, &on_device);
    save::file(account, review, clinic, record, RwSignal::new(0.0))
        .ok_or(FilingError::Closed)?
        .await?;
    Ok(Outcome::Saved)
}

/// Whom the recorder's file names, and whether it is saved with them.
#[component]
pub fn ByName(review: StudyReview, filing: FilingByName) -> impl IntoView {
    let (account, opener) = (use_account(), use_opener());
    let FilingByName(outcome) = filing;
    let head = &review.ecg.read_value().head;
    let is_ours = head.fingerprint.is_some() && review.study.read_value().source.is_some();
    let is_demo = review.study.read_value().is_demo();
    let describe = naming::in_full;
    let whose = review.study.read_value().named().map(|patient| describe(Some(&patient)));
    let is_filed = Memo::new(move |_| review.filed.read().is_some());
    let choose =
        || view! { <a class="button" href=route::SAVE.href()>"Choose the patient"</a> }.into_any();
    move || {
        let (tone, text, action) = match (&whose, outcome.get()) {
            _ if !is_ours => return None,
            (Some(_), Outcome::Saved) if is_filed.get() => {
                let whose = describe(review.study.read_value().patient().as_ref());
                (Tone::Good, format!("Saved with {whose}, whom the recorder named."), None)
            }
            _ if is_filed.get() => return None,
            (None, _) if is_demo => return None,
            (None, _) => (
                Tone::Caution,
                "This study names no patient, and is not saved.".into(),
                Some(choose()),
            ),
            (Some(whose), Outcome::Failed(why)) => (
                Tone::Danger,
                format!("Recorded for {whose}, and not saved. {why}"),
                Some(choose()),
            ),
            (_, Outcome::SavedBefore(twin)) => {
                let text = format!(
                    "This study is saved already, with {}.",
                    describe(twin.record().and_then(|record| record.patient).as_ref())
                );
                let open = move |_| opener.open_saved((*twin).clone());
                (
                    Tone::Info,
                    text,
                    Some(
                        view! { <button on:click=open>"Open the saved study"</button> }.into_any(),
                    ),
                )
            }
            (Some(whose), Outcome::Saving) => (Tone::Info, format!("Saving with {whose}…"), None),
            (Some(whose), _) if is_demo || account.id().is_some() => {
                (Tone::Info, format!("Recorded for {whose}."), None)
            }
            (Some(whose), _) => {
                let link =
                    view! { <a class="button" href=route::SAVE.href()>"Sign in to save it"</a> };
                (Tone::Info, format!("Recorded for {whose}."), Some(link.into_any()))
            }
        };
        Some(view! { <Notice tone><p>{text}</p> {action}</Notice> })
    }
}
