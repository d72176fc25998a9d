//! Takes a study into the records and out of them, and has it analysed when it is already there.

use std::sync::Arc;

use latido_analysis::{Analysis, Edits, Limits, Summary};
use latido_clinic::{
    Action, Draft, Error, Headline, LiveRecording, NewStudy, SavedStudy, StudyReading, Versions,
};
use latido_worker::{Ecg, Job, Reply};
use leptos::prelude::*;

use super::{
    Opener,
    study::{Analysed, Study},
};
use crate::{
    features::{
        live,
        report::OpenDraft,
        worker::{Worker, WorkerError, pieces},
    },
    platform,
    session::Audit,
    ui::AnyError,
};

impl Opener {
    /// Shows a study as it was left. Nothing is analysed.
    pub(super) fn open_saved(self, saved: SavedStudy) {
        self.run("Loading the recording", async move {
            let ecg = saved.ecg(move |share| self.progress.set(Some(share))).await?;
            self.show_saved(saved, ecg).await
        });
    }

    /// Makes a saved study of a live ECG, which is removed in the same write.
    pub fn open_live(self, recording: LiveRecording) {
        self.run("Analysing the recording", async move {
            let recording = live::finished(&recording).await?;
            let mut ecg = live::signals(&recording).await?;
            ecg.head.provenance.title = "Live ECG".into();
            let (analysis, edits) = (self.analyse(&ecg).await?, Edits::default());
            let headline = headline(&ecg, &analysis, &edits);
            let new = NewStudy {
                ecg: &ecg,
                analysis: &analysis,
                reading: &StudyReading { analysis: None, edits, headline },
                draft: &Draft::default(),
                live: Some(recording.mark()),
                now: platform::local(platform::now()),
            };
            let saved = recording.save_as_study(new).await?;
            self.show_saved(saved, ecg).await
        });
    }

    /// Reads a saved study with today's analysis. The reader's edits go along.
    pub(super) fn analyse_again(self, study: Study, saved: SavedStudy, audit: Audit) {
        self.run("Analysing the recording", async move {
            let analysis = self.analyse(&study.ecg).await?;
            let earlier = saved.analysis(study.analysis_id.get_value().as_ref()).await?;
            let edits = study.edits.get_untracked().carried_over(&earlier, &analysis);
            let headline = headline(&study.ecg, &analysis, &edits);
            saved.add_analysis(&analysis, edits, headline).await?;
            audit.log(Action::Analysed, "A saved recording");
            self.show_saved(saved, (*study.ecg).clone()).await
        });
    }

    async fn show_saved(self, saved: SavedStudy, ecg: Ecg) -> Result<(), AnyError> {
        let clinic = saved.clinic();
        let Versions { shown, others } =
            clinic.get(&saved.reading_key()).await?.ok_or(Error::Damaged)?;
        let analysis = Arc::new(saved.analysis(shown.analysis.as_ref()).await?);
        self.show_study(Study {
            edits: ArcRwSignal::new(shown.edits),
            analysis_id: ArcStoredValue::new(shown.analysis),
            other_readings: others,
            draft: OpenDraft::at(clinic, saved.draft_key()).await?,
            live: saved.entry.live.clone(),
            filed: ArcRwSignal::new(Some(saved)),
            ..Study::new(ecg, Analysed::Done(analysis), None)
        });
        Ok(())
    }

    async fn analyse(self, ecg: &Ecg) -> Result<Analysis, AnyError> {
        let mut worker = Worker::start(Job::Analyse(ecg.head.clone()), &pieces(ecg)).await?;
        loop {
            match worker.reply().await? {
                Reply::Analysing(share) => self.progress.set(Some(share)),
                Reply::Analysed(analysis) => return Ok(analysis.map_err(WorkerError::Failed)?),
                _ => {}
            }
        }
    }
}

fn headline(ecg: &Ecg, analysis: &Analysis, edits: &Edits) -> Headline {
    (&Summary::new(analysis, &edits.apply(analysis), Limits::default(), ecg.head.start())).into()
}
