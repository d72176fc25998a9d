//! The generator as the pages see it, and the one task that talks to it.

use std::{convert::Infallible, time::Duration};

use futures::{StreamExt, channel::mpsc};
use latido_clinic::{Action, Clinic};
use latido_programmer::{Error, Origin, generator::Session};
use latido_protocol::generator::{Entry, Settings, TEMPLATES, Template};
use latido_simulator::generator::{Programme, with_waveform};
use leptos::prelude::*;

use super::test::{Target, Tests};
use crate::{
    features::templates::{export, use_templates},
    platform::within,
    session::{Audit, Driver, Link, LinkError, Phase, Radio, Serving, use_audit, use_link},
    ui::{Errors, use_errors},
};

/// How often it is asked what its keypad has done.
const POLL_EVERY: Duration = Duration::from_millis(400);
const BANK_FULL: &str = "The generator holds all the templates that it can. Erase one first.";

pub enum Command {
    /// Applied to the settings that it has by then.
    Change(Box<dyn FnOnce(Settings) -> Settings>),
    List,
    Store(Box<Template>),
    Erase(u8),
    Export(u8),
    Test(Target),
}

#[derive(Clone, Copy)]
pub struct Remote {
    pub origin: Origin,
    /// As read back from it.
    held: RwSignal<Option<Settings>>,
    /// What it plays. `None` too while that is a template which cannot be read.
    pub programme: RwSignal<Option<Programme>>,
    /// Why the last command was not carried out.
    pub refusal: RwSignal<Option<String>>,
    pub bank: RwSignal<Vec<Entry>>,
    pub tests: Tests,
    audit: Audit,
    errors: Errors,
    link: Link,
    templates: RwSignal<Vec<Template>>,
}

struct GeneratorDriver {
    remote: Remote,
    session: Session<Radio>,
    commands: mpsc::UnboundedReceiver<Command>,
}

impl Driver for GeneratorDriver {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        let Self { remote, session, commands } = self;
        let mut command = Some(Command::List);
        loop {
            let settings = session.settings().await?;
            let done = match command {
                Some(command) => {
                    remote.refusal.set(None);
                    remote.carry_out(session, settings, command).await
                }
                None => remote.show(session, settings).await,
            };
            match done {
                Err(Error::Declined(why)) => remote.refusal.set(Some(why)),
                done => done?,
            }
            command = within(POLL_EVERY, commands.next()).await.flatten();
        }
    }
}

impl Remote {
    pub fn new(origin: Origin, clinic: Clinic) -> Self {
        Self {
            origin,
            held: RwSignal::new(None),
            programme: RwSignal::new(None),
            refusal: RwSignal::new(None),
            bank: RwSignal::default(),
            tests: Tests::new(clinic),
            audit: use_audit(),
            errors: use_errors(),
            link: use_link(),
            templates: use_templates(),
        }
    }

    pub fn serve(self, session: Session<Radio>) -> Serving {
        self.link.serve(GeneratorDriver { remote: self, session, commands: self.link.commands() })
    }

    pub fn send(self, command: Command) {
        self.link.send(command);
    }

    pub fn change(self, change: impl FnOnce(Settings) -> Settings + 'static) {
        self.send(Command::Change(Box::new(change)));
    }

    /// This is reactive.
    pub fn settings(self) -> Settings {
        self.held.get().unwrap_or_default()
    }

    /// Whether commands must wait. This is reactive.
    pub fn is_held(self) -> bool {
        !self.link.is_ready() || self.held.read().is_none()
    }

    async fn carry_out(
        self,
        session: &mut Session<Radio>,
        mut settings: Settings,
        command: Command,
    ) -> Result<(), Error> {
        match command {
            Command::Change(change) => {
                let before = settings.waveform;
                settings = session.set(change(settings)).await?;
                if settings.waveform != before {
                    self.audit.log(Action::Programmed, "Generator's waveform");
                }
            }
            Command::List => self.bank.set(session.bank().await?),
            Command::Store(template) => {
                let bank = session.bank().await?;
                let is_free = |number: &u8| bank.iter().all(|entry| entry.number != *number);
                let number = TEMPLATES.into_iter().find(is_free);
                let number = number.ok_or(Error::Declined(BANK_FULL.into()))?;
                // A second press must not store it twice.
                if self.templates.read_untracked().contains(&template) {
                    session.store(number, (*template).clone()).await?;
                    self.templates.update(|waiting| waiting.retain(|held| *held != *template));
                    self.audit.log(Action::Programmed, "Generator's template");
                }
                self.bank.set(session.bank().await?);
            }
            Command::Erase(number) => {
                // It will not erase what it plays, and a damaged template is of no more use.
                if settings.waveform == number && self.programme.read_untracked().is_none() {
                    settings =
                        session.set(with_waveform(settings, Settings::default().waveform)).await?;
                }
                session.erase(number).await?;
                self.audit.log(Action::Deleted, "Generator's template");
                self.bank.set(session.bank().await?);
            }
            Command::Export(number) => {
                let template = session.template(number).await?;
                export(self.audit, &template).unwrap_or_else(|error| self.errors.show(error));
            }
            Command::Test(target) => {
                self.link.phase.set(Phase::Working);
                self.tests.run(session, target).await;
                self.link.phase.set(Phase::Ready);
                settings = session.set(settings).await?;
            }
        }
        self.show(session, settings).await
    }

    async fn show(self, session: &mut Session<Radio>, settings: Settings) -> Result<(), Error> {
        self.held.maybe_update(|held| held.replace(settings) != Some(settings));
        let shown = self.programme.get_untracked();
        let template = match shown {
            Some(shown) if shown.settings() == settings => return Ok(()),
            Some(shown) if shown.settings().waveform == settings.waveform => {
                shown.template().cloned()
            }
            _ if TEMPLATES.contains(&settings.waveform) => {
                self.programme.maybe_update(|stale| stale.take().is_some());
                Some(session.template(settings.waveform).await?)
            }
            _ => None,
        };
        self.programme.set(Some(Programme::new(settings, template).or(Err(Error::Garbled))?));
        Ok(())
    }
}
