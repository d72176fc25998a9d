//! How a monitor's recording and the verdict on it are stored.

use latido_programmer::{Downloaded, Recording, Review};
use latido_protocol::monitor::RecordingInfo;
use serde::{Deserialize, Serialize};

use crate::{Error, Result, Value, VisitId};

/// A recording in the monitor's own bytes.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct StoredRecording {
    #[serde(flatten)]
    info: RecordingInfo,
    /// The visit at which it was downloaded. Release 0.1.0 did not note that.
    #[serde(default)]
    pub visit: Option<VisitId>,
    #[serde(skip)]
    body: Vec<u8>,
}

impl StoredRecording {
    pub fn new(downloaded: &Downloaded, visit: VisitId) -> Self {
        let (info, body) = (*downloaded.info(), downloaded.body().into());
        Self { info, visit: Some(visit), body }
    }

    pub fn decoded(self) -> Result<Recording> {
        Ok(Downloaded::new(self.info, self.body).ok_or(Error::Damaged)?.into())
    }
}

/// A line of JSON, then the body.
impl Value for StoredRecording {
    fn encode(&self) -> Result<Vec<u8>> {
        Ok([&serde_json::to_vec(self)?, &b"\n"[..], &self.body].concat())
    }

    fn decode(_: u8, bytes: &[u8]) -> Result<Self> {
        let mut parts = bytes.splitn(2, |&byte| byte == b'\n');
        let (line, body) = parts.next().zip(parts.next()).ok_or(Error::Damaged)?;
        Ok(Self { body: body.into(), ..serde_json::from_slice(line)? })
    }
}

impl Value for Review {
    const VERSION: u8 = 2;

    fn decode(version: u8, bytes: &[u8]) -> Result<Self> {
        Ok(match version {
            // It repeated the recording's ID, which is also in its name.
            1 => serde_json::from_slice::<(String, Self)>(bytes)?.1,
            _ => serde_json::from_slice(bytes)?,
        })
    }
}
