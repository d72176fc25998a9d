//! A study on the screen: its tabs and its banner.

use latido_programmer::Origin;
use leptos::prelude::*;

use super::{
    model::StudyReview,
    pages::{
        AnalysisState, EcgPage, IntervalsPage, ReportPage, SavePage, ShapesPage, StatisticsPage,
        SummaryPage, by_name,
    },
    study::Study,
    wording,
};
use crate::{
    features::{
        accounts::SignIn,
        patient::{naming, origin_badge},
    },
    platform::router::Page,
    session::{AuditSubject, Content, Tab, Unsaved, Workspace, route, use_account},
    ui::{icon, words},
};

pub const SUMMARY: Page = Page::new("#/summary", "Summary");
pub const ECG: Page = Page::new("#/ecg", "ECG");
const SHAPES: Page = Page::new("#/shapes", "Shapes");
const STATISTICS: Page = Page::new("#/statistics", "Statistics");
const REPORT: Page = Page::new("#/report", "Report");

pub fn workspace(study: Study) -> Workspace {
    let (account, review, is_demo) =
        (use_account(), StudyReview::new(study.clone()), study.is_demo());
    let filing = by_name::file_by_name(review);
    let once_analysed = move |page: Page, view: fn(StudyReview) -> AnyView| {
        move || match review.analysis.read().is_some() {
            true => view(review),
            false => {
                view! { <div class="page"><h1>{page.title}</h1> <AnalysisState review /></div> }
                    .into_any()
            }
        }
    };
    let shapes = once_analysed(SHAPES, |review| view! { <ShapesPage review /> }.into_any());
    let statistics =
        once_analysed(STATISTICS, |review| view! { <StatisticsPage review /> }.into_any());
    let save = once_analysed(route::SAVE, |review| view! { <SavePage review /> }.into_any());
    let save = move || match is_demo || account.id().is_some() {
        true => save.into_any(),
        false => view! { <SignIn /> }.into_any(),
    };
    let mut tabs = match study.ecg.head.is_list() {
        true => vec![Tab::new(SUMMARY, icon::OVERVIEW, move || view! { <IntervalsPage review /> })],
        false => vec![
            Tab::new(SUMMARY, icon::OVERVIEW, move || view! { <SummaryPage review filing /> }),
            Tab::new(ECG, icon::PULSE, move || view! { <EcgPage review /> }),
            Tab::new(SHAPES, icon::SHAPES, move || shapes),
        ],
    };
    tabs.extend([
        Tab::new(STATISTICS, icon::BARS, move || statistics),
        Tab::new(route::SAVE, icon::PERSON, move || save),
        Tab::new(REPORT, icon::REPORT, move || view! { <ReportPage review /> }),
    ]);
    Workspace::new("Recording", study, tabs)
}

impl Content for Study {
    fn banner(&self) -> AnyView {
        view! { <Whose study=self.clone() /> }.into_any()
    }

    fn audit_subject(&self) -> AuditSubject {
        match self.record() {
            _ if self.is_demo() => AuditSubject::Demo,
            Some(record) if record.origin == Origin::Demo => AuditSubject::Demo,
            record => AuditSubject::Record(record.map(|record| record.id)),
        }
    }

    fn unsaved(&self) -> Option<Unsaved> {
        let is_edited = !self.edits.read().done().is_empty() || self.draft.is_unsaved();
        match self.has_unsaved_work() {
            true if self.is_only_copy() => Some(Unsaved::OnlyCopy),
            true => Some(Unsaved::Edits),
            false => (self.is_demo() && is_edited).then_some(Unsaved::DemoEdits),
        }
    }
}

/// The banner's account of whose recording is open.
#[component]
fn Whose(study: Study) -> impl IntoView {
    let (is_demo, head, open) = (study.is_demo(), &study.ecg.head, study.clone());
    let whose = Memo::new(move |_| {
        let keeping = if open.has_unsaved_work() && !open.is_only_copy() {
            "Edits not saved"
        } else {
            "Not saved"
        };
        match open.patient().as_ref().map(naming::whose) {
            Some(whose) if open.filed.read().is_some() => whose,
            Some((name, identifiers)) => {
                let parts = ["Named in the file", &identifiers, keeping];
                (name, words::line(parts))
            }
            None if is_demo => ("Simulated patient".into(), keeping.into()),
            None => ("No patient chosen".into(), keeping.into()),
        }
    });
    let open = study.clone();
    let badge = move || {
        let origin = open.record().map(|record| record.origin);
        let origin = origin.or((!is_demo).then(|| open.origin()));
        origin.or(is_demo.then_some(Origin::Demo)).map(origin_badge)
    };
    let (name, details) = (move || whose.get().0, move || whose.get().1);
    view! {
        <div class="whose">
            <div>
                <strong><bdi>{name}</bdi> {badge}</strong>
                <span>{details}</span>
            </div>
            <div class="whose-device whose-file">
                <span>{head.name.clone()}</span>
                <span>{wording::extent(head)}</span>
            </div>
        </div>
    }
}
