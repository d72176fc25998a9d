//! What belongs to the clinic and to no patient: pairing codes, probes and the archive's address.

use std::collections::BTreeMap;

use latido_protocol::{PairingCode, Serial};
use latido_signal::oximetry::Calibration;
use serde::{Deserialize, Serialize};

use crate::{Clinic, Key, Result, Value, Versions, error::unless_damaged, name::Kind};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct StoredCode(String);

/// The probes whose calibrations the clinic knows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Probes {
    /// By the probe's name.
    pub calibrations: BTreeMap<String, Calibration>,
    /// The name of each oximeter's probe, by the oximeter's serial.
    pub fitted: BTreeMap<String, String>,
}

/// Where the clinic's DICOM archive is, and how to sign in to it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ArchiveSettings {
    /// Whole, and with no slash at its end.
    pub address: String,
    /// Empty if the archive asks for none, or the browser is signed in to it.
    pub user: String,
    /// That user's.
    pub password: String,
    /// A bearer token, which is sent in place of those two.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub token: String,
}

impl Value for StoredCode {}
impl Value for Probes {}
impl Value for ArchiveSettings {}

impl Clinic {
    /// `None` also for a code that cannot be read, which is simply asked for again.
    pub async fn pairing_code(&self, serial: &Serial) -> Result<Option<PairingCode>> {
        let stored = unless_damaged(self.get(&code_key(serial)).await)?;
        Ok(stored.and_then(|code| code.shown.0.parse().ok()))
    }

    /// Stores a code that the device has just accepted.
    pub async fn save_pairing_code(&self, serial: &Serial, code: &PairingCode) -> Result<()> {
        self.set(&code_key(serial), Some(&StoredCode(code.to_string()))).await
    }

    /// Those of every computer. Where two have one name, this computer's calibration holds.
    pub async fn probes(&self) -> Result<Probes> {
        let versions = self.get(&Key::new(Kind::Probes, &[])).await?;
        let with = |ours: Probes, mut theirs: Probes| {
            theirs.calibrations.extend(ours.calibrations);
            theirs.fitted.extend(ours.fitted);
            theirs
        };
        Ok(versions.into_iter().flat_map(Versions::into_all).reduce(with).unwrap_or_default())
    }

    /// Replaces what [`Self::probes`] gave.
    pub async fn set_probes(&self, probes: &Probes) -> Result<()> {
        self.set(&Key::new(Kind::Probes, &[]), Some(probes)).await
    }

    /// `None` if the clinic has no archive.
    pub async fn archive(&self) -> Result<Option<ArchiveSettings>> {
        Ok(self.get(&Key::new(Kind::Archive, &[])).await?.map(|settings| settings.shown))
    }

    /// `None` forgets the archive.
    pub async fn set_archive(&self, settings: Option<&ArchiveSettings>) -> Result<()> {
        self.set(&Key::new(Kind::Archive, &[]), settings).await
    }

    /// A setting that cannot be stored does not take effect.
    async fn set<T: Value>(&self, key: &Key<T>, value: Option<&T>) -> Result<()> {
        let _turn = self.turn().await;
        let mut batch = self.batch();
        match value {
            Some(value) => batch.settle(key, value).await?,
            None => batch.delete(&key.name).await?,
        }
        batch.commit().await
    }
}

fn code_key(serial: &Serial) -> Key<StoredCode> {
    Key::new(Kind::PairingCode, &[serial.as_str()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_of_the_probes_and_of_the_archive_are_read() {
        let frozen = r#"{"version":"1","calibrations":{"Ear clip":{"intercept":108.0,"slope":22.5}},"fitted":{"OX-1":"Ear clip"}}"#;
        let probes = Probes::decode(1, frozen.as_bytes()).unwrap();
        assert_eq!(probes.calibrations[&probes.fitted["OX-1"]].spo2_percent(1.0), 85.5);
        let frozen =
            r#"{"version":1,"address":"https://pacs.test/dicom-web","user":"a","password":"b"}"#;
        let archive = ArchiveSettings::decode(1, frozen.as_bytes()).unwrap();
        assert_eq!([archive.address, archive.password], ["https://pacs.test/dicom-web", "b"]);
    }
}
