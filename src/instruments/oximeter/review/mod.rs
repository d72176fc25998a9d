//! The review of a pulse recording, from the records or from a file.

mod compare;
mod indices;
mod keep;
mod report;
mod shape;
mod span;
mod study;
mod summary;
mod wave;

use std::sync::Arc;

use latido_clinic::LiveRecording;
use latido_live::take::Probe;
use latido_oximetry::Kind;
use latido_programmer::Origin;
use latido_worker::Ecg;
use leptos::prelude::*;

use self::{span::Span, study::Study};
use crate::{
    features::{patient::Whose, report::OpenDraft, review::Opener},
    platform::router::{Page, Router, use_router},
    session::{AuditSubject, Content, Tab, Unsaved, Workspace},
    ui::{AnyError, icon},
};

const SUMMARY: Page = Page::new("#/pulse/summary", "Summary");
const WAVE: Page = Page::new("#/pulse/wave", "Wave");
const SHAPE: Page = Page::new("#/pulse/shape", "Shape");
const COMPARE: Page = Page::new("#/pulse/compare", "Compare");
const REPORT: Page = Page::new("#/pulse/report", "Report");
const SAVE: Page = Page::new("#/pulse/save", "Save");
const ANALYSING: &str = "Analysing the pulse";
const OVERLAY_ICON: &str = "M3 19C6 19 6 5 9 5s3 14 12 14M3 19c4 0 4-8 7-8s4 6 11 6";

/// What the pages share, so that each keeps its place while another shows.
#[derive(Clone, Copy)]
struct Review {
    study: StoredValue<Arc<Study>>,
    /// Where the wave is shown from.
    position_s: RwSignal<f64>,
    /// The span whose shape is shown.
    shaped: Span,
    /// The span that is saved or exported.
    part: Span,
    /// The two spans that are laid over each other.
    compared: [Span; 2],
    draft: StoredValue<OpenDraft>,
    router: Router,
}

impl Review {
    fn study(self) -> Arc<Study> {
        self.study.get_value()
    }

    /// Goes to the wave, a little before `t_s`.
    fn show(self, t_s: f64) {
        if self.study().has_wave() {
            self.position_s.set((t_s - 5.0).max(0.0));
            self.router.go(WAVE);
        }
    }
}

impl Content for Review {
    fn banner(&self) -> AnyView {
        let study = self.study();
        let (origin, patient, title) =
            (study.origin(), Signal::stored(study.patient()), study.title());
        view! { <Whose patient origin nobody="No patient chosen" is_recording=true><span>{title}</span></Whose> }.into_any()
    }

    fn audit_subject(&self) -> AuditSubject {
        match self.study() {
            study if study.origin() == Origin::Demo => AuditSubject::Demo,
            study => AuditSubject::Record(study.record().map(|record| record.id)),
        }
    }

    fn unsaved(&self) -> Option<Unsaved> {
        self.draft.read_value().is_unsaved().then_some(Unsaved::Edits)
    }
}

pub fn open_recording(opener: Opener, recording: LiveRecording) {
    opener.run(ANALYSING, async move {
        let draft = OpenDraft::at(recording.clinic(), recording.draft_key()).await?;
        show(opener, Study::of_recording(recording).await?, draft);
        Ok(())
    });
}

/// Analyses the signals of a file, and shows them.
pub async fn show_file(opener: Opener, signals: Ecg) -> Result<(), AnyError> {
    opener.report(ANALYSING);
    show(opener, Study::of_file(signals).await?, OpenDraft::default());
    Ok(())
}

/// A file may not say which probe made it, so the user may.
fn recalibrate(opener: Opener, review: Review, probe: Probe) {
    let (signals, draft) = (review.study().signals.clone(), review.draft.get_value());
    opener.run(ANALYSING, async move {
        // The draft goes along, so there is nothing to ask.
        replace(opener, Study::analyse(signals, Some(probe), None).await?, draft);
        Ok(())
    });
}

fn show(opener: Opener, study: Study, draft: OpenDraft) {
    if opener.finish() {
        replace(opener, study, draft);
    }
}

fn replace(opener: Opener, study: Study, draft: OpenDraft) {
    opener.show(SUMMARY, || workspace(Arc::new(study), draft));
}

fn workspace(study: Arc<Study>, draft: OpenDraft) -> Workspace {
    let review = Review {
        study: StoredValue::new(study.clone()),
        position_s: RwSignal::new(0.0),
        shaped: Span::whole(&study),
        part: Span::whole(&study),
        compared: Span::ends(&study),
        draft: StoredValue::new(draft),
        router: use_router(),
    };
    let mut tabs = vec![Tab::new(SUMMARY, icon::OVERVIEW, move || summary::page(review))];
    if study.source.kind() != Kind::Numbers {
        tabs.extend([
            Tab::new(WAVE, icon::PULSE, move || wave::page(review)),
            Tab::new(SHAPE, icon::SHAPES, move || shape::page(review)),
            Tab::new(COMPARE, OVERLAY_ICON, move || compare::page(review)),
        ]);
    }
    tabs.extend([
        Tab::new(REPORT, icon::REPORT, move || report::page(review)),
        Tab::new(SAVE, icon::DOWNLOAD, move || keep::page(review)),
    ]);
    Workspace::new("Pulse recording", review, tabs)
}
