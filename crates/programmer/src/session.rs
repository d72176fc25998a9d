//! A visit with one monitor and one patient, over as many connections as it takes.

use latido_protocol::{
    Date, DeviceKind, PairingCode, Serial,
    link::Credentials,
    monitor::{Patient, PatientChange, Program, Refusal, Reply, Request, Status},
    service::{self, Restarts},
};

use crate::{Error, Line, Transport, download::Partial, line::RETRY_PAUSES, watch::Watcher};

/// What a monitor said about itself and its patient.
#[derive(Clone, Debug, PartialEq)]
pub struct Reading {
    /// The monitor's state.
    pub status: Status,
    /// Its patient, if one is set.
    pub patient: Option<Patient>,
    /// How often a fault has restarted it. Firmware that keeps no count reports none.
    pub restarts: Restarts,
}

/// What became of a [`Program`], judged by what the monitor reads back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The monitor holds all the new values.
    Applied,
    /// The monitor does not: it stores a program whole or not at all.
    NotApplied,
}

impl Reading {
    /// Whether the monitor holds what `program` asked for.
    pub fn outcome_of(&self, program: &Program) -> Outcome {
        let settings = program.settings.is_none_or(|settings| settings == self.status.settings);
        let patient =
            named_by(program).is_none_or(|patient| Some(patient) == self.patient.as_ref());
        if settings && patient { Outcome::Applied } else { Outcome::NotApplied }
    }
}

fn named_by(program: &Program) -> Option<&Patient> {
    program
        .patient
        .as_ref()
        .map(|(PatientChange::Correct(patient) | PatientChange::Replace(patient))| patient)
}

/// An authenticated conversation with a monitor.
///
/// When the link fails it connects again, but only to the same monitor naming the same patient.
/// If a method's future is dropped, the next call starts a new connection.
pub struct Session<T: Transport> {
    pub(crate) line: Line<T>,
    /// The number of the last connection on which the patient was checked.
    checked: u32,
    /// Whom the monitor may name: its patient, and during programming perhaps the next. Empty
    /// until the first interrogation.
    expected: Vec<Option<Patient>>,
    pub(crate) partial: Partial,
    pub(crate) watcher: Option<Watcher>,
}

impl<T: Transport> From<Line<T>> for Session<T> {
    fn from(line: Line<T>) -> Self {
        Self { line, checked: 0, expected: Vec::new(), partial: Partial::default(), watcher: None }
    }
}

impl<T: Transport> Session<T> {
    /// Connects nothing yet. Start with [`Self::interrogate`].
    pub fn new(transport: T, serial: Serial, code: PairingCode) -> Self {
        Line::new(transport, DeviceKind::MONITOR, Credentials { serial, code }).into()
    }

    /// Reads the status and the patient (P3).
    pub async fn interrogate(&mut self) -> Result<Reading, Error> {
        let patient = self.call(&Request::Patient, patient_of).await?;
        let status_of =
            |reply: Reply| if let Reply::Status(status) = reply { Some(status) } else { None };
        let status = self.call(&Request::Status, status_of).await?;
        self.expected = vec![patient.clone()];
        let restarts = self.retrying(Self::restarts).await?;
        Ok(Reading { status, patient, restarts })
    }

    /// For the requests that [every instrument](crate::service) takes.
    pub fn line(&mut self) -> &mut Line<T> {
        &mut self.line
    }

    async fn restarts(&mut self) -> Result<Restarts, Error> {
        self.ensure_connected().await?;
        let mut take_other = decoded(&mut self.watcher, |_| Err(Error::Garbled));
        let take = |message: &[u8]| match service::decode(message) {
            Some(service::Reply::Health(health)) => Ok(Some(health.restarts)),
            Some(service::Reply::Refused(_)) => Err(Refusal::Storage.into()),
            _ => take_other(message),
        };
        match self.line.exchange(&service::wrap(service::Request::Health), take).await {
            Err(Error::Refused(_)) => Ok(Restarts::default()),
            read => read,
        }
    }

    /// Programs the monitor, and reads back what it holds (P4). Pass that to
    /// [`Reading::outcome_of`]: a link that drops on the way is no error if it can be made again.
    pub async fn program(&mut self, program: &Program) -> Result<Reading, Error> {
        if !self.expected.is_empty() {
            self.expected.extend(named_by(program).cloned().map(Some));
        }
        match self.call_once(&Request::Program(program.clone()), done).await {
            Err(error) if !error.is_passing() => Err(error),
            _ => self.interrogate().await,
        }
    }

    /// Sets the clock, asking `unix_ms` for the time afresh at each try. Trends follow the day in
    /// the time zone that is `utc_offset_min` ahead of UTC.
    pub async fn set_clock(
        &mut self,
        unix_ms: impl Fn() -> i64,
        utc_offset_min: i16,
    ) -> Result<(), Error> {
        self.retrying(async |session| {
            session.ensure_connected().await?;
            session.call_once(&Request::SetClock { unix_ms: unix_ms(), utc_offset_min }, done).await
        })
        .await
    }

    /// Asks for a recording as the patient would (X6).
    pub async fn request_recording(&mut self) -> Result<(), Error> {
        self.call_once(&Request::Record, done).await
    }

    /// For requests that are safe to retry.
    pub(crate) async fn call<R>(
        &mut self,
        request: &Request,
        pick: impl Fn(Reply) -> Option<R>,
    ) -> Result<R, Error> {
        self.retrying(async |session| session.call_once(request, &pick).await).await
    }

    pub(crate) async fn call_once<R>(
        &mut self,
        request: &Request,
        pick: impl Fn(Reply) -> Option<R>,
    ) -> Result<R, Error> {
        self.exchange(request, |reply| pick(reply).map(Some).ok_or(Error::Garbled)).await
    }

    /// Sends a request, and passes replies to `take` until it gives a result.
    pub(crate) async fn exchange<R>(
        &mut self,
        request: &Request,
        take: impl FnMut(Reply) -> Result<Option<R>, Error>,
    ) -> Result<R, Error> {
        self.ensure_connected().await?;
        self.line.exchange(request, decoded(&mut self.watcher, take)).await
    }

    pub(crate) async fn retrying<R>(
        &mut self,
        mut work: impl AsyncFnMut(&mut Self) -> Result<R, Error>,
    ) -> Result<R, Error> {
        let mut pauses = RETRY_PAUSES.into_iter();
        loop {
            self.line.reach().await?;
            match work(self).await {
                Err(error) if error.is_passing() => {
                    self.line.pause(pauses.next().ok_or(error)?).await
                }
                result => return result,
            }
        }
    }

    /// Gives the connection's number. Another programmer may have changed the patient while the
    /// link was down (X4).
    pub(crate) async fn ensure_connected(&mut self) -> Result<u32, Error> {
        let number = self.line.connect().await?;
        if number != self.checked && !self.expected.is_empty() {
            let take = |reply: Reply| patient_of(reply).map(Some).ok_or(Error::Garbled);
            let named = self.line.exchange(&Request::Patient, decoded(&mut None, take)).await?;
            if !self.expected.iter().any(|patient| identity(patient) == identity(&named)) {
                self.line.hang_up();
                return Err(Error::OtherPatient);
            }
        }
        self.checked = number;
        Ok(number)
    }
}

fn decoded<R>(
    watcher: &mut Option<Watcher>,
    mut take: impl FnMut(Reply) -> Result<Option<R>, Error>,
) -> impl FnMut(&[u8]) -> Result<Option<R>, Error> {
    move |message| match latido_protocol::decode(message).ok_or(Error::Garbled)? {
        Reply::Refused(refusal) => Err(refusal.into()),
        Reply::Samples(block) => {
            watcher.iter_mut().for_each(|watcher| watcher.take(&block));
            Ok(None)
        }
        reply => take(reply),
    }
}

pub(crate) fn done(reply: Reply) -> Option<()> {
    (reply == Reply::Done).then_some(())
}

/// What tells one person from another.
fn identity(patient: &Option<Patient>) -> Option<(&str, &str, Option<Date>)> {
    patient.as_ref().map(|patient| (&*patient.id, &*patient.name, patient.birth_date))
}

fn patient_of(reply: Reply) -> Option<Option<Patient>> {
    if let Reply::Patient(patient) = reply { Some(patient) } else { None }
}
