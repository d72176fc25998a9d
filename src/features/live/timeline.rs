//! A patient's live recordings for the timeline, among them any that a closed tab left behind.

use std::sync::Arc;

use latido_live::take::Kind;
use latido_programmer::filing::Chart;

use super::{
    RecordingActions,
    stored::{self, LiveRecording},
};
use crate::{
    features::patient::TimelineEntry,
    session::{Found, Store, StoreError},
    ui::{icon, words},
};

pub async fn timeline(
    actions: RecordingActions,
    store: &Store,
    chart: &Chart,
) -> Result<Found<TimelineEntry>, StoreError> {
    let Found { items, unreadable } = stored::list(store).await?;
    let theirs = items.into_iter().filter(|recording| recording.chart.key == chart.key);
    Ok(Found { items: theirs.map(|recording| entry(actions, recording)).collect(), unreadable })
}

fn entry(actions: RecordingActions, recording: LiveRecording) -> TimelineEntry {
    let (what, next) = match recording.head.format.kind {
        Kind::Ecg => ("Live ECG", "not yet reviewed"),
        Kind::Oximetry => ("Oximetry", "opens for review"),
        Kind::Intervals => ("Rate and intervals", "opens as a CSV file"),
    };
    let next = if recording.is_under_way() { "being recorded now" } else { next };
    let title = format!("{what} from {}", recording.head.format.source);
    let (doomed, its_title) = (recording.clone(), title.clone());
    let delete = Arc::new(move || doomed.clone().delete(actions, &its_title));
    TimelineEntry {
        delete: (recording.head.format.kind == Kind::Intervals).then_some(delete),
        at: recording.head.start,
        icon: icon::HEART,
        title,
        detail: format!("{} · {next}", words::duration(recording.head.duration_s.floor())),
        open: Arc::new(move || recording.clone().open(actions)),
    }
}
