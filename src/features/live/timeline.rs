//! A patient's live recordings for the timeline, among them any that a closed tab left behind.

use std::sync::Arc;

use latido_clinic::{Clinic, Error as ClinicError, Found, LiveRecording, PatientRecord};
use latido_live::take::Kind;

use super::{RecordingActions, saving::is_under_way};
use crate::{
    features::patient::TimelineEntry,
    ui::{icon, words},
};

pub async fn timeline(
    actions: RecordingActions,
    clinic: &Clinic,
    record: &PatientRecord,
) -> Result<Found<TimelineEntry>, ClinicError> {
    let Found { items, unreadable } = clinic.live_recordings(record).await?;
    let mut found = Found { items: Vec::new(), unreadable };
    for recording in items {
        let conclusion = clinic.conclusion(&recording.draft_key()).await?;
        found.items.push(entry(actions, recording, conclusion));
    }
    Ok(found)
}

fn entry(actions: RecordingActions, recording: LiveRecording, conclusion: String) -> TimelineEntry {
    let (what, next) = match recording.head.format.kind {
        Kind::Ecg => ("Live ECG", "not yet reviewed"),
        Kind::Oximetry => ("Oximetry", "opens for review"),
        Kind::Intervals => ("Rate and intervals", "opens as a CSV file"),
    };
    let next = if is_under_way(&recording.id) { "being recorded now" } else { next };
    let title = format!("{what} from {}", recording.head.format.source);
    let (doomed, its_title) = (recording.clone(), title.clone());
    let delete = Arc::new(move || actions.delete(doomed.clone(), &its_title));
    TimelineEntry {
        delete: (recording.head.format.kind == Kind::Intervals).then_some(delete),
        at: recording.head.start,
        icon: icon::HEART,
        title,
        detail: format!("{} · {next}", words::duration(recording.head.duration_s.floor())),
        conclusion,
        open: Some(Arc::new(move || actions.open(recording.clone()))),
    }
}
