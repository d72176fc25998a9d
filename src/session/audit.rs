//! Notes who did what, for the audit log.

use latido_clinic::{Action, AuditLine, Filing, PatientId};
use latido_programmer::Origin;
use leptos::prelude::*;

use super::{
    account::{Account, use_account},
    saving::save,
    screen::{Screen, use_screen},
    workspace::AuditSubject,
};
use crate::platform;

#[derive(Clone, Copy)]
pub struct Audit {
    account: Account,
    screen: Screen,
}

pub fn use_audit() -> Audit {
    Audit { account: use_account(), screen: use_screen() }
}

impl Audit {
    /// Logs something that was done to whatever is open. `what` must not say who the patient is.
    pub fn log(self, action: Action, what: impl Into<String>) {
        self.deferred_about_open()(action, what.into());
    }

    /// Logs something that was done to this patient, or to none.
    pub fn log_about(self, action: Action, what: impl Into<String>, about: Option<PatientId>) {
        self.deferred()(action, what.into(), about);
    }

    /// As [`Self::log`], for what is open now and whoever is signed in now.
    pub fn deferred_about_open(self) -> impl FnOnce(Action, String) {
        let subject = untrack(|| self.screen.workspace().map(|open| open.content.audit_subject()));
        let about = match subject.unwrap_or(AuditSubject::Record(None)) {
            AuditSubject::Demo | AuditSubject::Person(Origin::Demo, _) => None,
            AuditSubject::Record(id) => Some(id),
            AuditSubject::Person(origin, patient) => {
                let both = self.account.clinic().zip(patient);
                Some(match both.map(|(clinic, patient)| clinic.file_patient(origin, &patient)) {
                    Some(Filing::Known(record)) => Some(record.id),
                    _ => None,
                })
            }
        };
        let log = self.deferred();
        move |action, what| about.map_or((), |about| log(action, what, about))
    }

    /// As [`Self::log_about`], for whoever is signed in now: for work that may outlast a lock.
    pub fn deferred(self) -> impl FnOnce(Action, String, Option<PatientId>) {
        let signed_in = untrack(|| self.account.id()).zip(self.account.clinic());
        move |action, what, about| {
            let Some((clinician, clinic)) = signed_in else { return };
            let line = AuditLine { at: platform::now(), clinician, action, what, about };
            save(async move { clinic.log(&line).await });
        }
    }
}
