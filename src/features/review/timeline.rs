//! A patient's saved studies, for the timeline.

use std::sync::Arc;

use latido_clinic::{Clinic, Error, Found, PatientRecord, SavedStudy};

use super::{Opener, wording};
use crate::{features::patient::TimelineEntry, ui::icon};

pub async fn timeline(
    opener: Opener,
    clinic: &Clinic,
    record: &PatientRecord,
) -> Result<Found<TimelineEntry>, Error> {
    let studies = clinic.studies(record).await?;
    let mut found = Found { items: Vec::new(), unreadable: studies.unreadable };
    for study in studies.items {
        found.note(entry(opener, study).await)?;
    }
    Ok(found)
}

async fn entry(opener: Opener, study: SavedStudy) -> Result<TimelineEntry, Error> {
    let (clinic, head) = (study.clinic(), study.head().await?);
    let reading = clinic.get(&study.reading_key()).await?.ok_or(Error::Damaged)?;
    Ok(TimelineEntry {
        at: study.entry.recorded_at,
        icon: icon::SHAPES,
        title: format!("{} · {}", head.name, wording::extent(&head)),
        detail: wording::result(&reading.shown.headline),
        conclusion: clinic.conclusion(&study.draft_key()).await?,
        delete: None,
        open: Some(Arc::new(move || opener.open_saved(study.clone()))),
    })
}
