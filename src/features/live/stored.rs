//! Opens, exports and deletes the live recordings in a patient's record.

use latido_clinic::{Action, LiveRecording};
use latido_live::take::{self, Assembled, Kind};
use latido_programmer::{Origin, file_stem};
use latido_worker::Ecg;
use leptos::prelude::*;

use super::saving::is_under_way;
use crate::{
    features::patient::naming,
    platform::{
        self, files,
        router::{Router, use_router},
    },
    session::{Audit, Screen, route, use_audit, use_screen},
    ui::{AnyError, Errors, use_errors, words},
};

#[derive(Debug, thiserror::Error)]
#[error("This is still being recorded. Stop the recording first.")]
struct UnderWay;

/// What opening, exporting and deleting a recording need.
#[derive(Clone, Copy)]
pub struct RecordingActions {
    review: Callback<LiveRecording>,
    audit: Audit,
    errors: Errors,
    router: Router,
    screen: Screen,
}

pub fn use_recording_actions() -> RecordingActions {
    expect_context()
}

impl RecordingActions {
    /// `review` shows an ECG or a pulse wave.
    pub fn new(review: impl Fn(LiveRecording) + Send + Sync + 'static) -> Self {
        Self {
            review: Callback::new(review),
            audit: use_audit(),
            errors: use_errors(),
            router: use_router(),
            screen: use_screen(),
        }
    }

    /// Shows a recording as its kind is shown. An ECG becomes an ordinary saved study.
    pub fn open(self, recording: LiveRecording) {
        match recording.head.format.kind {
            Kind::Ecg | Kind::Oximetry => self.review.run(recording),
            Kind::Intervals => self.errors.attempt(self.export_intervals(recording)),
        }
    }

    /// Asks first. Afterwards the patient's timeline shows, or in a demo the start page.
    pub fn delete(self, recording: LiveRecording, title: &str) {
        let Some(record) = recording.record() else { return };
        let name = naming::name(record.patient.as_ref());
        if platform::confirm(&format!("Delete this recording of {name} for good?\n{title}")) {
            self.errors.attempt(async move {
                finished(&recording).await?.remove().await?;
                self.log(&recording, Action::Deleted, "A live recording");
                if record.origin == Origin::Demo {
                    self.screen.close();
                    self.router.go(route::START);
                } else {
                    self.screen.show_patient(record);
                }
                Ok(())
            });
        }
    }

    async fn export_intervals(self, recording: LiveRecording) -> Result<(), AnyError> {
        let recording = finished(&recording).await?;
        let csv = take::intervals_csv(&recording.head, &assemble(&recording).await?.recording);
        let patient = recording.record().and_then(|record| record.patient).unwrap_or_default();
        let start = recording.head.start.strftime("%Y-%m-%d-%H%M").to_string();
        let name = file_stem([patient.id(), &start, "intervals"]);
        self.log(&recording, Action::Exported, "Intervals as CSV");
        Ok(files::save(&format!("{name}.csv"), "text/csv", csv.as_bytes())?)
    }

    fn log(self, recording: &LiveRecording, action: Action, what: &str) {
        if recording.record().is_some_and(|record| record.origin != Origin::Demo) {
            self.audit.log_about(action, what, Some(recording.owner.clone()));
        }
    }
}

/// The recording at its full length, which it may not have had when it was listed.
pub async fn finished(recording: &LiveRecording) -> Result<LiveRecording, AnyError> {
    if is_under_way(&recording.id) {
        return Err(UnderWay.into());
    }
    Ok(recording.refreshed().await?)
}

/// The same patient's other finished recordings of this kind.
pub async fn siblings(recording: &LiveRecording) -> Result<Vec<LiveRecording>, AnyError> {
    let record = recording.record().ok_or(latido_clinic::Error::Deleted)?;
    let mut others = recording.clinic().live_recordings(&record).await?.items;
    others.retain(|other| {
        other.head.format.kind == recording.head.format.kind
            && other.id != recording.id
            && !is_under_way(&other.id)
    });
    Ok(others)
}

/// All the channels of a [`finished`] recording, with a warning of any damage.
pub async fn signals(recording: &LiveRecording) -> Result<Ecg, AnyError> {
    let Assembled { recording: whole, lost_pieces } = assemble(recording).await?;
    let mut ecg =
        Ecg::of_channels(&recording.head.format.source, &whole, whole.channels.iter().collect());
    ecg.head.details.is_simulated =
        recording.record().is_some_and(|it| it.origin != Origin::Device);
    if lost_pieces > 0 {
        let count = words::count(lost_pieces as usize, "part");
        ecg.head
            .warnings
            .push(format!("Storage damaged {count} of this recording. Each shows as a gap."));
    }
    Ok(ecg)
}

/// With a gap for any piece that is damaged.
async fn assemble(recording: &LiveRecording) -> Result<Assembled, AnyError> {
    Ok(take::assemble(&recording.head, &recording.pieces().await?)?)
}
