//! Opens a visit with no monitor at hand: from a file, or from a patient's timeline.

use std::sync::Arc;

use latido_programmer::{MAX_VISIT_BYTES, Visit, VisitError, filing::Chart};
use web_sys::File;

use super::{
    episode::{self, Measures},
    tabs,
    visit::MonitorVisit,
    wording,
};
use crate::{
    features::patient::TimelineEntry,
    platform::{
        files, local,
        router::{Router, use_router},
    },
    session::{Account, Folder, Found, Screen, Store, StoreError, use_account, use_screen},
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

    /// The visits and recordings of each of a patient's monitors.
    pub async fn timeline(
        self,
        store: &Store,
        chart: &Chart,
    ) -> Result<Found<TimelineEntry>, StoreError> {
        let mut all = Found { items: Vec::new(), unreadable: 0 };
        for seen in &chart.monitors {
            let folder = store.folder(chart, &seen.serial);
            let opens = |href: String| {
                let folder = folder.clone();
                Arc::new(move || self.open_stored(folder.clone(), href.clone()))
            };
            let visit = match folder.visit().await {
                Ok(Some(visit)) => visit,
                Ok(None) | Err(StoreError::Vault(_)) => {
                    all.unreadable += 1;
                    continue;
                }
                Err(error) => return Err(error),
            };
            let recordings = folder.recordings().await?;
            all.unreadable += recordings.unreadable;
            all.items.push(TimelineEntry {
                at: local(seen.at),
                icon: icon::BLUETOOTH,
                title: format!("Visit with monitor {}", seen.serial),
                detail: format!(
                    "{} · battery {}",
                    words::count(seen.new_episodes as usize, "new episode"),
                    words::volts(visit.monitor.battery_mv)
                ),
                open: opens(tabs::OVERVIEW.href()),
                delete: None,
            });
            all.items.extend(recordings.items.iter().map(|recording| TimelineEntry {
                at: local(recording.time()),
                icon: icon::PULSE,
                title: format!("Monitor recording: {}", wording::kind(recording.trigger)),
                detail: format!(
                    "{} · {}",
                    Measures::of(recording, &visit).line(),
                    episode::verdict(recording.review.verdict)
                ),
                open: opens(tabs::EPISODES.href_of(&recording.id())),
                delete: None,
            }));
        }
        Ok(all)
    }

    /// Opens what one monitor has given, at the page that `href` names.
    fn open_stored(self, folder: Folder, href: String) {
        self.errors.attempt(async move {
            let visit = folder.visit().await?.ok_or(latido_vault::Error::Damaged)?;
            let monitor = MonitorVisit::stored(folder, visit).await?;
            // The app may have been locked meanwhile.
            if self.account.store().is_some() {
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
