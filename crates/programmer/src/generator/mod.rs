//! A visit with an ECG generator: its settings, its templates, and the test of another device.

mod excerpt;
mod sweep;
mod table;

use latido_protocol::{
    decode,
    generator::{Entry, Reply, Request, Settings, Template},
};

pub use self::{
    excerpt::{Excerpt, ExcerptError, Window, c_source},
    sweep::Subject,
    table::{Blank, Plan, Reading, Row, Step, to_csv},
};
use crate::{Error, Line, Transport};

/// An authenticated conversation with a generator. When the link fails it connects again.
pub struct Session<T: Transport>(Line<T>);

impl<T: Transport> From<Line<T>> for Session<T> {
    fn from(line: Line<T>) -> Self {
        Self(line)
    }
}

impl<T: Transport> Session<T> {
    /// The settings in force, which its keypad can change at any time.
    pub async fn settings(&mut self) -> Result<Settings, Error> {
        self.call(Request::Settings).await.and_then(settings_of)
    }

    /// Changes the output from its next beat, and gives the settings as the generator has them.
    pub async fn set(&mut self, settings: Settings) -> Result<Settings, Error> {
        self.call(Request::Set(settings)).await.and_then(settings_of)
    }

    /// What its bank holds, by rising number.
    pub async fn bank(&mut self) -> Result<Vec<Entry>, Error> {
        let mut entries: Vec<Entry> = Vec::new();
        loop {
            let after = entries.last().map_or(0, |entry| entry.number);
            match self.call(Request::List { after }).await? {
                Reply::Listing(page) if page.is_empty() => return Ok(entries),
                Reply::Listing(page) if page.iter().all(|entry| entry.number > after) => {
                    entries.extend(page)
                }
                _ => return Err(Error::Garbled),
            }
        }
    }

    /// Reads one template.
    pub async fn template(&mut self, number: u8) -> Result<Template, Error> {
        match self.call(Request::Read(number)).await? {
            Reply::Template(template) => Ok(template),
            _ => Err(Error::Garbled),
        }
    }

    /// Stores a template under a free number. The generator reads it back before it answers.
    pub async fn store(&mut self, number: u8, template: Template) -> Result<(), Error> {
        self.call(Request::Store(number, template)).await.and_then(done)
    }

    /// Frees a number.
    pub async fn erase(&mut self, number: u8) -> Result<(), Error> {
        self.call(Request::Erase(number)).await.and_then(done)
    }

    async fn call(&mut self, request: Request) -> Result<Reply, Error> {
        let take = |message: &[u8]| match decode(message).ok_or(Error::Garbled)? {
            Reply::Refused(refusal) => Err(Error::Declined(refusal.to_string())),
            reply => Ok(Some(reply)),
        };
        self.0.call(&request, take).await
    }
}

fn settings_of(reply: Reply) -> Result<Settings, Error> {
    if let Reply::Settings(settings) = reply { Ok(settings) } else { Err(Error::Garbled) }
}

fn done(reply: Reply) -> Result<(), Error> {
    if reply == Reply::Done { Ok(()) } else { Err(Error::Garbled) }
}
