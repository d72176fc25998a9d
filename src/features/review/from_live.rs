//! An ECG whose patient is known already: analysed, saved and shown in one go.

use std::sync::Arc;

use latido_analysis::{Analysis, Edits, Limits, Summary};
use latido_worker::{Ecg, Job, Reply};
use leptos::prelude::*;

use super::{
    Opener,
    stored::{Contents, SAVING, SavedStudy},
    study::{Analysed, Study},
};
use crate::{
    features::{
        live::LiveRecording,
        worker::{Worker, WorkerError, pieces},
    },
    ui::AnyError,
};

impl Opener {
    /// Makes a saved study of a live ECG, which is removed only once that has succeeded.
    pub fn open_live(self, recording: LiveRecording) {
        self.run("Analysing the recording", async move {
            let (chart, ecg, take) = recording.clone().ecg().await?;
            let (analysis, edits) = (self.analyse(&ecg).await?, Edits::default());
            let summary = Summary::new(
                &analysis,
                &edits.apply(&analysis),
                Limits::default(),
                ecg.head.start(),
            );
            let _only_one = SAVING.lock().await;
            let contents = Contents {
                ecg: &ecg,
                analysis: &analysis,
                edits: &edits,
                summary: &summary,
                take: Some(take.clone()),
            };
            let filed = SavedStudy::save(recording.store(), chart, contents, |_| {}).await?;
            recording.remove().await?;
            let study = Study::new(ecg, Analysed::Done(Arc::new(analysis)), None);
            study.filed.set(Some(filed));
            self.show_study(Study { take: Some(take), ..study });
            Ok(())
        });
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
