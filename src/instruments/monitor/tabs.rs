//! A monitor's visit on the screen: its tabs and its banner.

use latido_clinic::Action;
use latido_programmer::Origin;
use leptos::prelude::*;

use super::{
    pages::{Episodes, LivePage, Overview, PatientPage, ReportPage, SettingsPage, Trends},
    verdicts::DisputedVerdicts,
    visit::MonitorVisit,
};
use crate::{
    features::{device::LinkPill, patient::Whose},
    platform::router::Page,
    session::{AuditSubject, Content, Tab, Unsaved, Workspace, use_audit},
    ui::{Icon, icon, use_errors},
};

pub const OVERVIEW: Page = Page::new("#/overview", "Overview");
pub const EPISODES: Page = Page::new("#/episodes", "Episodes");
pub const PATIENT: Page = Page::new("#/patient", "Patient");
const TRENDS: Page = Page::new("#/trends", "Trends");
const LIVE: Page = Page::new("#/live", "Live");
const SETTINGS: Page = Page::new("#/settings", "Settings");
const REPORT: Page = Page::new("#/report", "Report");

pub fn workspace(monitor: MonitorVisit) -> Workspace {
    let tab = |page, icon, view: fn(MonitorVisit) -> AnyView| {
        let monitor = monitor.clone();
        Tab::new(page, icon, move || view(monitor.clone()))
    };
    let tabs = vec![
        tab(OVERVIEW, icon::OVERVIEW, |monitor| view! { <Overview monitor /> }.into_any()),
        tab(EPISODES, icon::PULSE, |monitor| {
            view! { <DisputedVerdicts monitor=monitor.clone() /> <Episodes monitor /> }.into_any()
        }),
        tab(TRENDS, icon::TREND, |monitor| view! { <Trends monitor /> }.into_any()),
        tab(LIVE, icon::HEART, |monitor| view! { <LivePage monitor /> }.into_any()),
        tab(SETTINGS, icon::SLIDERS, |monitor| view! { <SettingsPage monitor /> }.into_any()),
        tab(PATIENT, icon::PERSON, |monitor| view! { <PatientPage monitor /> }.into_any()),
        tab(REPORT, icon::REPORT, |monitor| view! { <ReportPage monitor /> }.into_any()),
    ];
    Workspace::new("Visit", monitor, tabs)
}

impl Content for MonitorVisit {
    fn banner(&self) -> AnyView {
        let (visit, is_file) = (RwSignal::from(&self.visit), self.folder.is_none());
        let (origin, serial) = visit.with(|visit| (visit.origin, visit.monitor.serial.to_string()));
        let monitor = self.clone();
        let patient = Signal::derive(move || monitor.patient());
        view! {
            <Whose patient origin nobody="No patient set">
                <LinkPill is_file />
                <span>"Monitor " {serial}</span>
            </Whose>
        }
        .into_any()
    }

    fn audit_subject(&self) -> AuditSubject {
        match self.visit.read().origin {
            Origin::Demo => AuditSubject::Demo,
            _ => AuditSubject::Record(self.folder.as_ref().map(|it| it.owner().clone())),
        }
    }

    fn unsaved(&self) -> Option<Unsaved> {
        self.unsaved_work()
    }

    fn actions(&self) -> Option<AnyView> {
        let (audit, errors) = (use_audit(), use_errors());
        let monitor = self.clone();
        let export = move |_| match monitor.export() {
            Ok(()) => audit.log(Action::Exported, "Visit file"),
            Err(error) => errors.show(error),
        };
        Some(
            view! { <button on:click=export><Icon path=icon::DOWNLOAD />"Export"</button> }
                .into_any(),
        )
    }
}
