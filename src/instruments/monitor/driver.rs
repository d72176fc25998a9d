//! The course of a visit: decide whose data it is, download, then serve commands.

use std::{convert::Infallible, time::Duration};

use futures::{FutureExt, StreamExt, channel::mpsc::UnboundedReceiver};
use latido_clinic::{Action, Assignment, Clinic, DeviceName, Filing, Patient, PatientRecord};
use latido_programmer::{Error, Line, Origin, Outcome, Reading, Session};
use latido_protocol::monitor::PatientChange;
use leptos::prelude::*;

use super::{
    filer::Filer,
    visit::{Attempt, Command, MonitorVisit, Order},
    whose::{Question, SamePerson, WhoseIsIt},
    wording,
};
use crate::{
    features::{live::Feed, patient::changes},
    platform::{
        now,
        router::{Router, use_router},
        utc_offset_min, within,
    },
    session::{
        Audit, Connector, Driver, Link, LinkError, Paired, Phase, Radio, Screen, Serving, backlog,
        route, use_audit, use_link, use_screen,
    },
    ui::{Errors, use_errors},
};

/// How often a connected monitor is asked for news.
const POLL_EVERY: Duration = Duration::from_secs(2);

const BACKLOG: &str =
    "Part of the live recording is not saved yet. Free some disk space, then change the patient.";

pub fn connect(Paired { line, connector, origin, clinic, .. }: Paired) -> Serving {
    let link = use_link();
    link.serve(MonitorDriver {
        first_line: Some(line),
        connector,
        origin,
        clinic,
        commands: link.commands(),
        shown: None,
        attempt: ArcRwSignal::default(),
        audit: use_audit(),
        errors: use_errors(),
        link,
        router: use_router(),
        screen: use_screen(),
    })
}

struct MonitorDriver {
    /// A session keeps to one patient, so each try after the first starts on a new line.
    first_line: Option<Line<Radio>>,
    connector: Connector,
    origin: Origin,
    clinic: Clinic,
    commands: UnboundedReceiver<Command>,
    /// What is on the screen.
    shown: Option<MonitorVisit>,
    /// It outlasts a lost link and a change of patient.
    attempt: ArcRwSignal<Option<Attempt>>,
    audit: Audit,
    errors: Errors,
    link: Link,
    router: Router,
    screen: Screen,
}

impl Driver for MonitorDriver {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        self.link.enter(Phase::Connecting);
        let line = self.first_line.take().unwrap_or_else(|| self.connector.line());
        self.visit(line.into()).await
    }

    fn is_watching(&self) -> bool {
        self.feed().is_some_and(Feed::is_wanted)
    }

    fn rest(&self) {
        self.feed().inspect(|feed| feed.rest());
    }
}

impl MonitorDriver {
    fn feed(&self) -> Option<&Feed> {
        self.shown.as_ref()?.feed.as_ref()
    }

    async fn visit(&mut self, mut session: Session<Radio>) -> Result<Infallible, LinkError> {
        let mut reading = session.interrogate().await?;
        let mut filer = self.file(&reading).await?;
        // What was asked while the link was down may no longer be meant.
        self.commands = self.link.commands();
        // Damaged recordings stay on the monitor, and are not worth asking for again and again.
        let mut left_behind = 0;
        loop {
            if reading.status.stored > left_behind {
                let phase = self.link.phase;
                let report = session
                    .download(&mut filer, |progress| phase.set(Phase::Downloading(progress)))
                    .await?;
                if report.kept == 0 {
                    left_behind = reading.status.stored;
                }
                reading = session.interrogate().await?;
                filer.note(reading.clone()).await?;
                continue;
            }
            left_behind = reading.status.stored;
            if filer.diary_is_stale() {
                filer.note_diary(session.read_diary().await?).await?;
            }
            self.link.enter(Phase::Ready);
            reading = match self.next_command(&mut session, &filer).await? {
                Some(Command::Watch) => continue,
                Some(Command::Program(order)) => {
                    if matches!(order.program.patient, Some(PatientChange::Replace(_))) {
                        // What follows is another patient's signal.
                        session.stop_watching().await?;
                    }
                    self.program(&mut session, &mut filer, *order).await?
                }
                Some(command) => self.command(&mut session, &mut filer, command).await?,
                None => session.interrogate().await?,
            };
            filer.note(reading.clone()).await?;
        }
    }

    /// `None` when it is time to ask for news. Meanwhile the live signal plays, if it is wanted.
    async fn next_command(
        &mut self,
        session: &mut Session<Radio>,
        filer: &Filer,
    ) -> Result<Option<Command>, Error> {
        let (feed, since) = (filer.monitor.feed.as_ref(), now());
        while let Some(feed) = feed.filter(|feed| feed.is_wanted()) {
            match session.watch(feed.taker()).await {
                Err(Error::Refused(refusal)) => {
                    self.errors.show(refusal);
                    break;
                }
                watched => watched?,
            }
            let command = self.commands.next().now_or_never().flatten();
            if command.is_some() || now().duration_since(since).unsigned_abs() >= POLL_EVERY {
                return Ok(command);
            }
        }
        session.stop_watching().await?;
        feed.inspect(|feed| feed.rest());
        Ok(within(POLL_EVERY, self.commands.next()).await.flatten())
    }

    /// Finds the record for a reading, and settles any programming that was cut short.
    async fn file(&mut self, reading: &Reading) -> Result<Filer, LinkError> {
        let wearer = self.clinic.wearer_of(self.origin, &reading.status.serial);
        let record = match self.read_back(reading).zip(wearer) {
            Some((assignment, record)) => self.assign(record, assignment).await?,
            None => self.find_record(reading).await?,
        };
        let Self { screen, shown, attempt, clinic, .. } = self;
        Ok(Filer::open(*screen, shown, attempt, clinic, record, reading.clone()).await?)
    }

    async fn assign(
        &self,
        record: PatientRecord,
        assignment: Assignment,
    ) -> Result<PatientRecord, LinkError> {
        let line = match &assignment {
            Assignment::Correct(patient) => {
                let changed = record.patient.clone().unwrap_or_default().differences(patient);
                (!changed.is_empty()).then(|| (Action::Corrected, changes(changed)))
            }
            Assignment::Join(_) => {
                Some((Action::Joined, "A monitor's record of this patient".into()))
            }
            Assignment::ToNew(_) | Assignment::ToKnown(_) => None,
        };
        let assigned = self.clinic.assign(&record, assignment).await?;
        if let Some((action, what)) = line {
            self.audit.log(action, what);
        }
        self.shown.iter().for_each(|shown| shown.pending_patient.set(None));
        Ok(assigned)
    }

    /// No answer changes a record's details, unless it has none.
    async fn find_record(&mut self, reading: &Reading) -> Result<PatientRecord, LinkError> {
        let on_monitor = reading.patient.as_ref().map(Patient::from);
        let named = reading.patient.as_ref().map(DeviceName::from);
        let mut filing =
            self.clinic.file_monitor(self.origin, &reading.status.serial, named.as_ref());
        loop {
            let (record, monitor_is_known) = match filing {
                Filing::Known(record) => return Ok(record),
                Filing::New => return Ok(PatientRecord::new(self.origin, on_monitor)?),
                Filing::NamedAnother(record) => (record, true),
                Filing::SameId(record) => (record, false),
            };
            let (on_monitor, on_computer) = (on_monitor.clone(), record.patient.clone());
            if self
                .ask(Question { on_monitor: on_monitor.clone(), on_computer, monitor_is_known })
                .await
            {
                return Ok(match on_monitor.filter(|_| record.patient.is_none()) {
                    Some(patient) => self.clinic.set_details(&record, patient).await?,
                    None => record,
                });
            }
            let by_name = named.as_ref().filter(|_| monitor_is_known);
            filing = match by_name.map(|named| self.clinic.file_named(self.origin, named)) {
                Some(Filing::Known(other) | Filing::SameId(other)) if other.id == record.id => {
                    Filing::New
                }
                other => other.unwrap_or(Filing::New),
            };
        }
    }

    /// No patient is on the screen while it is unclear which one is connected.
    async fn ask(&mut self, question: Question) -> bool {
        self.shown = None;
        self.screen.hide_device();
        self.router.go(route::CONNECT);
        let view = move || view! { <WhoseIsIt question=question.clone() /> };
        self.link.ask::<SamePerson>(view).await.0
    }

    /// Judges a waiting attempt by what the monitor holds. Gives what it means for the records.
    fn read_back(&self, reading: &Reading) -> Option<Assignment> {
        let mut attempt = self.attempt.write();
        let attempt = attempt.as_mut().filter(|attempt| attempt.result.is_none())?;
        let outcome = reading.outcome_of(&attempt.order.program);
        attempt.result = Some(Ok(outcome));
        attempt.order.assignment.clone().filter(|_| outcome == Outcome::Applied)
    }

    async fn program(
        &mut self,
        session: &mut Session<Radio>,
        filer: &mut Filer,
        order: Order,
    ) -> Result<Reading, LinkError> {
        self.link.enter(Phase::Working);
        let serial = filer.monitor.visit.read_untracked().monitor.serial.clone();
        let attempt = Attempt { order, result: None };
        if attempt.order.program.patient.is_some() && backlog().read_untracked().is_some() {
            self.attempt.set(Some(Attempt { result: Some(Err(BACKLOG.into())), ..attempt }));
            return Ok(session.interrogate().await?);
        }
        self.attempt.set(Some(attempt.clone()));
        // Logged first: a link that drops may leave it unknown whether the monitor took it.
        let before = filer.monitor.visit.read_untracked().monitor.settings;
        let change = wording::program(&attempt.order.program, before);
        self.audit.log(Action::Programmed, format!("Monitor {serial}: {change}"));
        match session.program(&attempt.order.program).await {
            Ok(reading) => {
                *filer = self.file(&reading).await?;
                Ok(reading)
            }
            Err(Error::Refused(refusal)) => {
                self.attempt
                    .set(Some(Attempt { result: Some(Err(refusal.to_string())), ..attempt }));
                Ok(session.interrogate().await?)
            }
            Err(error) => Err(error.into()),
        }
    }

    async fn command(
        &self,
        session: &mut Session<Radio>,
        filer: &mut Filer,
        command: Command,
    ) -> Result<Reading, LinkError> {
        self.link.enter(Phase::Working);
        let done = match command {
            Command::SetClock { ahead_ms } => {
                self.audit.log(Action::Programmed, "The monitor's clock");
                session
                    .set_clock(
                        || now().as_millisecond().saturating_add(ahead_ms),
                        utc_offset_min(now()),
                    )
                    .await
            }
            Command::Record => session.request_recording().await,
            _ => Ok(()),
        };
        match done {
            Err(Error::Refused(refusal)) => self.errors.show(refusal),
            done => done?,
        }
        // Reading the diary again also saves the visit, with its clock as it now is.
        filer.outdate_diary();
        Ok(session.interrogate().await?)
    }
}
