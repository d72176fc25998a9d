//! Notes who did what, for the audit log.

use latido_programmer::{Origin, filing::chart_of};
use leptos::prelude::*;

use super::{
    account::{Account, use_account},
    screen::{Screen, use_screen},
    store::{Action, AuditEntry},
    workspace::AuditSubject,
};
use crate::{
    platform,
    ui::{Context, Errors, use_errors},
};

#[derive(Clone, Copy)]
pub struct Audit {
    account: Account,
    errors: Errors,
    screen: Screen,
}

pub fn use_audit() -> Audit {
    Audit { account: use_account(), errors: use_errors(), screen: use_screen() }
}

impl Audit {
    /// Logs something that was done to whatever is open. `what` must not say who the patient is.
    pub fn log(self, action: Action, what: impl Into<String>) {
        let subject = untrack(|| self.screen.workspace().map(|open| open.content.audit_subject()));
        match subject.unwrap_or(AuditSubject::Record(None)) {
            AuditSubject::Demo | AuditSubject::Person(Origin::Demo, _) => {}
            AuditSubject::Record(key) => self.log_about(action, what, key),
            AuditSubject::Person(origin, patient) => {
                let (Some(store), what) = (self.account.store(), what.into()) else { return };
                self.errors.attempt(async move {
                    let charts = store.charts().await?.items;
                    let chart = chart_of(&charts, origin, patient.as_deref());
                    self.log_about(action, what, chart.map(|chart| chart.key.clone()));
                    Ok(())
                });
            }
        }
    }

    /// Logs something that was done to the patient with this key, or to none.
    pub fn log_about(self, action: Action, what: impl Into<String>, about: Option<String>) {
        self.deferred()(action, what.into(), about);
    }

    /// As [`Self::log_about`], for whoever is signed in now: for work that may outlast a lock.
    pub fn deferred(self) -> impl FnOnce(Action, String, Option<String>) {
        let signed_in = untrack(|| self.account.id()).zip(self.account.store());
        move |action, what, about| {
            let Some((clinician, store)) = signed_in else { return };
            let entry = AuditEntry { at: platform::now(), clinician, action, what, about };
            self.errors.attempt(async move {
                store.log(&entry).await.context("The audit log could not be written.")
            });
        }
    }
}
