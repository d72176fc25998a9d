//! Opens a visit with no monitor at hand: from a file, or from a patient's timeline.

use std::sync::Arc;

use jiff::Timestamp;
use latido_clinic::{
    Clinic, Error as ClinicError, Found, LoneReport, MonitorFolder, MonitorLink, PatientRecord,
    SavedVisit, VisitId,
};
use latido_programmer::{MAX_VISIT_BYTES, Visit, VisitError};
use web_sys::File;

use super::{
    episode::{self, Measures},
    tabs,
    visit::MonitorVisit,
    wording,
};
use crate::{
    features::patient::{Handler, TimelineEntry},
    platform::{
        files, local,
        router::{Router, use_router},
    },
    session::{Account, Screen, use_account, use_screen},
    ui::{AnyError, Errors, icon, use_errors, words},
};

#[derive(Clone, Copy)]
pub struct Visits {
    account: Account,
    errors: Errors,
    router: Router,
    screen: Screen,
}

pub fn use_visits() -> Visits {
    Visits {
        account: use_account(),
        errors: use_errors(),
        router: use_router(),
        screen: use_screen(),
    }
}

impl Visits {
    pub async fn open_file(self, file: &File) -> Result<(), AnyError> {
        if file.size() > MAX_VISIT_BYTES as f64 {
            return Err(VisitError::TooLarge.into());
        }
        let visit = Visit::from_json(&files::read(file).await?)?;
        if self.screen.may_close() {
            self.show(MonitorVisit::of_file(visit), tabs::OVERVIEW.href());
        }
        Ok(())
    }

    /// Every visit and recording of each of a patient's monitors.
    pub async fn timeline(
        self,
        clinic: &Clinic,
        record: &PatientRecord,
    ) -> Result<Found<TimelineEntry>, ClinicError> {
        let (mut all, mut done) = (Found::default(), Vec::new());
        for link in &record.monitors {
            if !done.contains(&&link.serial) {
                done.push(&link.serial);
                self.add_entries(&mut all, clinic.monitor_folder(record, &link.serial), link)
                    .await?;
            }
        }
        Ok(all)
    }

    async fn add_entries(
        self,
        all: &mut Found<TimelineEntry>,
        folder: MonitorFolder,
        last: &MonitorLink,
    ) -> Result<(), ClinicError> {
        let Found { items: mut visits, unreadable } = folder.visits().await?;
        all.unreadable += unreadable;
        // The last reading is the latest visit, even by a clock that was wrong.
        visits.sort_by_key(|saved| saved.id != last.visit);
        let opens = |place: usize, href: String| -> Option<Handler> {
            let (folder, saved) = (folder.clone(), visits.get(place)?.clone());
            let later: Vec<_> = visits[..place].iter().map(|later| later.id.clone()).collect();
            Some(Arc::new(move || {
                self.open_stored(folder.clone(), saved.clone(), later.clone(), href.clone())
            }))
        };
        for (place, saved @ SavedVisit { visit, .. }) in visits.iter().enumerate() {
            let news = words::count(visit.new_episodes() as usize, "new episode");
            all.items.push(TimelineEntry {
                at: local(visit.read_at),
                icon: icon::BLUETOOTH,
                title: format!("Visit with monitor {}", last.serial),
                detail: format!("{news} · battery {}", words::volts(visit.monitor.battery_mv)),
                conclusion: folder.clinic().conclusion(&saved.draft_key()).await?,
                open: opens(place, tabs::OVERVIEW.href()),
                delete: None,
            });
        }
        let first_known =
            visits.iter().map(|saved| saved.visit.read_at).min().unwrap_or(last.read_at);
        all.add(folder.lone_reports().await?, |report| lone_entry(report, first_known, last));
        let Some(SavedVisit { visit, .. }) = visits.first() else { return Ok(()) };
        let Found { items, unreadable } = folder.recordings(&[]).await?;
        all.add(Found { items: visit.diary.recorded(&items), unreadable }, |recorded| {
            TimelineEntry {
                at: local(recorded.time()),
                icon: icon::PULSE,
                title: format!("Monitor recording: {}", wording::kind(recorded.kind())),
                detail: words::line([
                    Measures::of(&recorded).line(),
                    episode::verdict(recorded.opinion().verdict).into(),
                ]),
                conclusion: String::new(),
                open: opens(0, tabs::EPISODES.href_of(&recorded.id())),
                delete: None,
            }
        });
        Ok(())
    }

    /// Opens one visit as it was left, at the page that `href` names.
    fn open_stored(
        self,
        folder: MonitorFolder,
        saved: SavedVisit,
        later: Vec<VisitId>,
        href: String,
    ) {
        self.errors.attempt(async move {
            let monitor = MonitorVisit::stored(folder, &saved, &later).await?;
            // The app may have been locked meanwhile.
            if self.account.clinic().is_some() {
                self.show(monitor, href);
            }
            Ok(())
        });
    }

    fn show(self, monitor: MonitorVisit, href: String) {
        self.screen.show_recording(|| tabs::workspace(monitor));
        self.router.follow(href);
    }
}

/// Its own date is lost, so it is listed at the nearest that is known.
fn lone_entry(
    LoneReport { after, draft }: LoneReport,
    first_known: Timestamp,
    link: &MonitorLink,
) -> TimelineEntry {
    let which = after.map_or("The first visit".into(), |at| {
        format!("The visit after that of {}", words::date_time(at))
    });
    let author = draft.author.map(|id| format!("written by {id}"));
    TimelineEntry {
        at: local(after.unwrap_or(first_known)),
        icon: icon::REPORT,
        title: format!("Earlier conclusion, monitor {}", link.serial),
        detail: words::line(
            [which, "only its conclusion was kept".into()].into_iter().chain(author),
        ),
        conclusion: draft.conclusion,
        open: None,
        delete: None,
    }
}
