//! The one task that talks to the recorder.

use std::{convert::Infallible, mem::discriminant, time::Duration};

use futures::{FutureExt, StreamExt, channel::mpsc::UnboundedReceiver};
use latido_clinic::Action;
use latido_programmer::{
    Error, Origin,
    holter::{Download, Session},
};
use latido_protocol::holter::{Receipt, Status};
use leptos::prelude::*;

use super::remote::{Command, Remote, Transfer};
use crate::{
    features::review::{Opener, use_opener},
    platform::{self, files::ChosenFile},
    session::{Audit, Driver, LinkError, Phase, Radio, Serving, use_audit},
};

/// Often enough to keep the link open even with the Bench at its top speed.
const STATUS_EVERY: Duration = Duration::from_millis(500);

struct HolterDriver {
    audit: Audit,
    opener: Opener,
    remote: Remote,
    session: Session<Radio>,
    commands: UnboundedReceiver<Command>,
    /// It outlasts a lost link, and a pause.
    download: Option<Download>,
    is_downloading: bool,
    status_due_ms: f64,
}

pub fn serve(remote: Remote, session: Session<Radio>) -> Serving {
    remote.link.serve(HolterDriver {
        audit: use_audit(),
        opener: use_opener(),
        remote,
        session,
        commands: remote.link.commands(),
        download: None,
        is_downloading: false,
        status_due_ms: 0.0,
    })
}

impl Driver for HolterDriver {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        loop {
            match self.step().await {
                Err(Error::Declined(why)) => {
                    self.remote.failure.set(Some(why));
                    self.is_downloading = false;
                }
                other => other?,
            }
            self.publish();
        }
    }

    fn interrupted(&mut self, _: &LinkError) {
        self.remote.status.set(None);
        self.remote.live.set(Default::default());
    }
}

impl HolterDriver {
    async fn step(&mut self) -> Result<(), Error> {
        if js_sys::Date::now() >= self.status_due_ms {
            self.read_status().await?;
        }
        let remote = self.remote;
        if let Some(command) = self.commands.next().now_or_never().flatten() {
            self.obey(command).await
        } else if self.is_downloading {
            self.session.stop_watching().await?;
            self.fetch().await
        } else if untrack(|| remote.watchers.get() > 0 && !remote.is_hurried()) {
            remote.live.set(self.session.watch().await?.clone());
            Ok(())
        } else {
            self.session.stop_watching().await?;
            match platform::within(STATUS_EVERY, self.commands.next()).await.flatten() {
                Some(command) => self.obey(command).await,
                None => Ok(()),
            }
        }
    }

    async fn obey(&mut self, command: Command) -> Result<(), Error> {
        let outcome = self.carry_out(command).await;
        self.remote.is_commanded.set(false);
        outcome
    }

    async fn carry_out(&mut self, command: Command) -> Result<(), Error> {
        self.show_busy(true);
        self.status_due_ms = 0.0;

        match command {
            Command::Prepare(plan) => {
                self.set_clock().await?;
                self.session.prepare(&plan).await?;
                self.read_status().await?;
                self.audit.log(Action::Programmed, "Holter study prepared");
            }
            Command::Start(plan) => {
                self.set_clock().await?;
                self.session.start(&plan).await?;
                self.read_status().await?;
                self.audit.log(Action::Programmed, "Holter study started");
            }
            Command::Stop(number) => {
                self.session.stop(number).await?;
                self.audit.log(Action::Programmed, "Holter study stopped");
            }
            Command::Download(id) => {
                self.download.take_if(|download| download.id() != id);
                self.download.get_or_insert_with(|| Download::new(id));
                self.is_downloading = true;
            }
            Command::Pause => self.is_downloading = false,
            Command::Erase(receipt) => {
                self.erase(receipt, "A saved study, from a Holter's card").await?;
                self.list().await?;
            }
            Command::Discard(id) => {
                if let Some(receipt) = self.session.fetch(&mut Download::new(id)).await? {
                    self.erase(receipt, "An empty study, from a Holter's card").await?;
                }
                self.list().await?;
            }
        }
        Ok(())
    }

    async fn erase(&mut self, receipt: Receipt, what: &str) -> Result<(), Error> {
        self.session.erase(receipt).await?;
        // Not about the patient who wears it now: the card may hold anyone's studies.
        if self.remote.origin != Origin::Demo {
            self.audit.log_about(Action::Deleted, what, None);
        }
        Ok(())
    }

    /// Lists the card anew whenever it may hold something else.
    async fn read_status(&mut self) -> Result<(), Error> {
        self.status_due_ms = js_sys::Date::now() + STATUS_EVERY.as_millis() as f64;
        let status = self.session.status().await?;
        if status.clock_ms.is_none() {
            self.set_clock().await?;
        }
        let gist = |status: &Status| (discriminant(&status.state), status.room.is_ok());
        let before = self.remote.status.read_untracked().as_ref().map(gist);
        let is_stale =
            before != Some(gist(&status)) || self.remote.studies.read_untracked().is_none();
        let has_card = status.room.is_ok();
        self.remote.status.set(Some(status));
        if !has_card {
            self.remote.studies.maybe_update(|studies| studies.take().is_some());
        } else if is_stale {
            self.list().await?;
        }
        Ok(())
    }

    async fn list(&mut self) -> Result<(), Error> {
        self.remote.studies.set(Some(self.session.studies().await?));
        Ok(())
    }

    async fn set_clock(&mut self) -> Result<(), Error> {
        let offset_min = platform::utc_offset_min(platform::now());
        self.session.set_clock(|| platform::now().as_millisecond(), offset_min).await
    }

    async fn fetch(&mut self) -> Result<(), Error> {
        let Some(download) = &mut self.download else { return Ok(()) };
        if self.session.fetch(download).await?.is_some() {
            self.is_downloading = false;
            let name = format!("S{:05}.holter", download.id().number);
            let file = ChosenFile::of_bytes(&name, download.bytes())
                .map_err(|error| Error::Declined(error.to_string()))?;
            match self.remote.origin {
                Origin::Demo => self.opener.open_demo_files(vec![file]),
                _ => self.opener.open_files(vec![file]),
            }
        }
        Ok(())
    }

    fn publish(&self) {
        let is_running = self.is_downloading;
        let transfer = self.download.as_ref().map(|download| Transfer {
            id: download.id(),
            bytes: download.bytes().len(),
            is_running,
        });
        if self.remote.transfer.get_untracked() != transfer {
            self.remote.transfer.set(transfer);
        }
        self.show_busy(is_running);
    }

    /// The idle lock waits while the link is busy. Any other phase is the link's to change.
    fn show_busy(&self, is_busy: bool) {
        let (from, to) =
            if is_busy { (Phase::Ready, Phase::Working) } else { (Phase::Working, Phase::Ready) };
        if *self.remote.link.phase.read_untracked() == from {
            self.remote.link.phase.set(to);
        }
    }
}
