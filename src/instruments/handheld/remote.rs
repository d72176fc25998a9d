//! The handheld as the pages see it. One task owns the session; pages send it commands.

use std::convert::Infallible;

use futures::{FutureExt, StreamExt, channel::mpsc};
use latido_clinic::Action;
use latido_programmer::{
    Error, Origin,
    handheld::{Download, News, Session},
};
use latido_protocol::{
    Serial,
    handheld::{CardFault, CardState, File, Settings, Status},
};
use leptos::prelude::*;

use super::card;
use crate::{
    features::live::Feed,
    platform::{
        self,
        files::{self, ChosenFile, FileError},
        idle,
    },
    session::{
        Audit, Driver, Launcher, Link, LinkError, Radio, Serving, use_audit, use_launcher, use_link,
    },
};

pub enum Command {
    SetClock,
    Configure(Settings),
    Record(bool),
    SelfTest,
    List,
    Fetch(File, card::Purpose),
    CancelFetch,
}

#[derive(Clone, Copy)]
pub struct Remote {
    /// `None` while the handheld is not heard, so that nothing stale is shown.
    pub status: RwSignal<Option<Status>>,
    /// The card's recordings, or why they could not be listed. `None` until it has been tried.
    pub files: RwSignal<Option<Result<Vec<File>, String>>>,
    /// The file on its way, and how many of its bytes have come.
    pub fetching: RwSignal<Option<(File, usize)>>,
    /// Settings that differ from those it holds. They wait here while another page shows.
    pub pending: RwSignal<Option<Settings>>,
    /// Why the last command failed.
    pub failure: RwSignal<Option<String>>,
    link: Link,
}

impl Remote {
    pub fn new() -> Self {
        Self {
            status: RwSignal::new(None),
            files: RwSignal::new(None),
            fetching: RwSignal::new(None),
            pending: RwSignal::new(None),
            failure: RwSignal::new(None),
            link: use_link(),
        }
    }

    pub fn serve(self, session: Session<Radio>, serial: Serial, feed: Feed) -> Serving {
        let (audit, launcher, commands) = (use_audit(), use_launcher(), self.link.commands());
        self.link.serve(HandheldDriver {
            audit,
            launcher,
            remote: self,
            session,
            serial,
            feed,
            commands,
            fetch: None,
        })
    }

    pub fn send(self, command: Command) {
        self.link.send(command);
    }

    /// Part of the status, which wakes its readers only when it changes.
    pub fn select<T>(self, part: fn(&Status) -> T) -> Memo<Option<T>>
    where
        T: PartialEq + Send + Sync + 'static,
    {
        Memo::new(move |_| self.status.read().as_ref().map(part))
    }
}

struct HandheldDriver {
    audit: Audit,
    launcher: Launcher,
    remote: Remote,
    session: Session<Radio>,
    serial: Serial,
    feed: Feed,
    commands: mpsc::UnboundedReceiver<Command>,
    fetch: Option<(Download, card::Purpose)>,
}

impl Driver for HandheldDriver {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        loop {
            self.step().await?;
        }
    }

    fn interrupted(&mut self, _: &LinkError) {
        self.feed.set_linked(false);
        self.remote.status.set(None);
    }

    fn is_watching(&self) -> bool {
        true
    }
}

impl HandheldDriver {
    /// A file comes a piece at a time, so that the trace and its alarms go on meanwhile.
    async fn step(&mut self) -> Result<(), Error> {
        let outcome = if let Some(news) = self.session.take_news() {
            self.hear(news);
            return Ok(());
        } else if let Some(command) = self.commands.next().now_or_never().flatten() {
            self.obey(command).await
        } else if let Some((download, purpose)) = self.fetch.take() {
            self.continue_fetch(download, purpose).await
        } else {
            let news = self.session.next_news().await?;
            self.hear(news);
            return Ok(());
        };
        let progress =
            self.fetch.as_ref().map(|(download, _)| (download.file, download.bytes.len()));
        self.remote.fetching.set(progress);
        if let Err(error) = outcome {
            if error.to_string() == CardFault::Missing.to_string() {
                self.remote.files.set(Some(Err(error.to_string())));
            }
            self.remote.failure.set(Some(error.to_string()));
        }
        Ok(())
    }

    fn hear(&self, news: News) {
        match news {
            News::Samples { first, microvolts } => self.feed.push(first, &microvolts),
            News::Report(status) => self.show(status),
        }
    }

    fn show(&self, status: Status) {
        let old_card = self.remote.status.write().replace(status).map(|old| old.card);
        self.remote
            .pending
            .maybe_update(|pending| pending.take_if(|it| *it == status.settings).is_some());
        self.feed.set_linked(status.is_sending);
        let is_recording = matches!(status.card, CardState::Recording { .. });
        if old_card.is_none_or(|old_card| old_card != status.card && !is_recording) {
            self.remote.send(Command::List);
        }
    }

    async fn obey(&mut self, command: Command) -> Result<(), Error> {
        if !matches!(command, Command::List) {
            self.remote.failure.set(None);
        }
        let session = &mut self.session;
        let status = match command {
            Command::SetClock => {
                let zone = platform::utc_offset_min(platform::now());
                let status = session.set_clock(|| platform::now().as_millisecond(), zone).await?;
                self.audit.log(Action::Programmed, "Handheld's clock");
                status
            }
            Command::Configure(settings) => {
                let status = session.configure(settings).await?;
                self.audit.log(Action::Programmed, "Handheld's settings");
                status
            }
            Command::Record(on) => session.record(on).await?,
            Command::SelfTest => session.self_test().await?,
            Command::List => {
                let listed = session.files().await.map_err(|error| error.to_string());
                if listed.is_ok() {
                    let missing = CardFault::Missing.to_string();
                    self.remote
                        .failure
                        .maybe_update(|it| it.take_if(|it| *it == missing).is_some());
                }
                self.remote.files.set(Some(listed));
                return Ok(());
            }
            Command::Fetch(file, purpose) => {
                self.fetch = Some((Download::new(file)?, purpose));
                return Ok(());
            }
            Command::CancelFetch => {
                self.fetch = None;
                return Ok(());
            }
        };
        // What was streamed before the reply is older than it.
        while let Some(news) = self.session.take_news() {
            self.hear(news);
        }
        self.show(status);
        Ok(())
    }

    fn deliver(&self, download: &Download, purpose: card::Purpose) -> Result<(), FileError> {
        let name = format!("{}-{:05}.holter", self.serial, download.file.number);
        match purpose {
            card::Purpose::Review => {
                self.launcher.files.run(vec![ChosenFile::of_bytes(&name, &download.bytes)?])
            }
            card::Purpose::Save => {
                files::save(&name, "application/octet-stream", &download.bytes)?;
                // Not about the patient who is live now: the card may hold anyone's recordings.
                if self.remote.link.origin.get_untracked() != Origin::Demo {
                    self.audit.log_about(
                        Action::Exported,
                        "Recording from a handheld's card",
                        None,
                    );
                }
            }
        }
        Ok(())
    }

    async fn continue_fetch(
        &mut self,
        mut download: Download,
        purpose: card::Purpose,
    ) -> Result<(), Error> {
        idle::postpone();
        if self.session.continue_download(&mut download).await? {
            self.remote
                .failure
                .set(self.deliver(&download, purpose).err().map(|error| error.to_string()));
        } else {
            self.fetch = Some((download, purpose));
        }
        Ok(())
    }
}
