//! A patient's saved studies, for the timeline.

use std::sync::Arc;

use latido_programmer::filing::Chart;

use super::{
    Opener,
    stored::{self, SavedStudy},
};
use crate::{
    features::patient::TimelineEntry,
    session::{Found, Store, StoreError},
    ui::icon,
};

pub async fn timeline(
    opener: Opener,
    store: &Store,
    chart: &Chart,
) -> Result<Found<TimelineEntry>, StoreError> {
    let Found { items, unreadable } = stored::list(store).await?;
    let theirs = items.into_iter().filter(|filed| filed.chart.key == chart.key);
    let entry = |filed: SavedStudy| TimelineEntry {
        at: filed.card.recorded_at,
        icon: icon::SHAPES,
        title: filed.card.title.clone(),
        detail: filed.card.result.clone(),
        open: Arc::new(move || opener.open_saved(filed.clone())),
        delete: None,
    };
    Ok(Found { items: theirs.map(entry).collect(), unreadable })
}
