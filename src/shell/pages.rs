//! Chooses the page that shows.

use latido_clinic::{Clinic, PatientRecord};
use leptos::prelude::*;

use super::{
    computer::{self, Computer},
    connect::{Connect, PairingSteps},
    start::Start,
};
use crate::{
    features::{
        accounts::{BackupReminder, RecoveryKey, SignIn},
        device::LinkNotice,
        exchange::{QueueNotice, use_outbox},
        live::{self, BacklogNotice, UnseenAlarm, use_recording_actions},
        patient::Timeline,
        review::{self, OpenPage, use_opener},
        saving::SaveFailure,
        worklist::PatientList,
    },
    instruments::monitor,
    platform::router::{Page, Router, use_router},
    session::{Open, Screen, route, use_account, use_screen},
};

const PAGES: [Page; 5] =
    [route::SIGN_IN, route::TIMELINE, route::CONNECT, route::OPEN, route::SAVE];

/// The page that the address names, or else the start page. This is reactive.
pub fn named(screen: Screen, router: Router) -> Page {
    let tab = screen.workspace().and_then(|open| open.page_at(router));
    let own = || PAGES.into_iter().chain(computer::PAGES).find(|&page| router.is_at(page));
    tab.or_else(own).unwrap_or(route::START)
}

pub fn content() -> AnyView {
    let (account, router, screen) = (use_account(), use_router(), use_screen());
    let page = Memo::new(move |_| named(screen, router));
    let is_tab = Memo::new(move |_| screen.workspace().and_then(|it| it.page_at(router)).is_some());
    let is_pairing = Memo::new(move |_| screen.is_pairing());
    // A page that must come before the named one takes its place.
    let current = move || {
        if let Some(key) = account.recovery_key.get() {
            return view! { <RecoveryKey key /> }.into_any();
        }
        if is_tab.get() {
            return screen.workspace().and_then(|open| open.tab_view(page.get())).into_any();
        }
        let page = page.get();
        if page == route::OPEN {
            return view! { <OpenPage /> }.into_any();
        }
        let signed_in = account.id().zip(account.clinic());
        if page == route::TIMELINE
            && let (Open::Patient(record), Some((_, clinic))) = (screen.open(), signed_in.clone())
        {
            return timeline(*record, clinic);
        }
        match (page, signed_in) {
            (_, Some((me, clinic))) if computer::PAGES.contains(&page) => {
                view! { <Computer page me clinic /> }.into_any()
            }
            (_, None) if computer::PAGES.contains(&page) => view! { <SignIn /> }.into_any(),
            _ if is_pairing.get() => view! { <PairingSteps /> }.into_any(),
            (route::CONNECT, Some(_)) => view! { <Connect /> }.into_any(),
            (route::CONNECT | route::SIGN_IN | route::SAVE, None) => {
                view! { <SignIn /> }.into_any()
            }
            (_, signed_in) => {
                view! { <Start patients=signed_in.map(|(_, clinic)| patients(clinic)) /> }
                    .into_any()
            }
        }
    };
    view! {
        <SaveFailure />
        <LinkNotice />
        <UnseenAlarm />
        <BacklogNotice />
        <QueueNotice />
        {current}
    }
    .into_any()
}

fn patients(clinic: Clinic) -> AnyView {
    view! { <BackupReminder clinic=clinic.clone() /> <PatientList clinic describe_alert=monitor::describe_alert /> }.into_any()
}

/// A patient's timeline, with the entries of everything that files under a patient.
fn timeline(record: PatientRecord, clinic: Clinic) -> AnyView {
    let (visits, opener, actions) = (monitor::use_visits(), use_opener(), use_recording_actions());
    let (whose, from) = (record.clone(), clinic.clone());
    let entries = Box::pin(async move {
        Ok(vec![
            visits.timeline(&from, &whose).await?,
            review::timeline(opener, &from, &whose).await?,
            live::timeline(actions, &from, &whose).await?,
        ])
    });
    let on_deleted = Callback::new({
        let outbox = use_outbox();
        move |()| outbox.wake()
    });
    view! { <Timeline record clinic entries on_deleted /> }.into_any()
}
