//! Decides whose data a device or a file holds. When in doubt, it has the app ask.

use latido_programmer::Origin;
use latido_protocol::Serial;

use crate::{Clinic, DeviceName, Patient, PatientId, PatientRecord, directory::Directory};

/// Where data belongs.
#[derive(Clone, Debug, PartialEq)]
pub enum Filing {
    /// In this record.
    Known(PatientRecord),
    /// In a new record.
    New,
    /// Ask: at its last visit the monitor was this patient's, and now it names someone else.
    NamedAnother(PatientRecord),
    /// Ask: this patient has the same ID, but something else differs or fits another as well.
    SameId(PatientRecord),
}

impl Clinic {
    /// Files a monitor that names `named`.
    pub fn file_monitor(
        &self,
        origin: Origin,
        serial: &Serial,
        named: Option<&DeviceName>,
    ) -> Filing {
        let directory = self.directory();
        let last = directory.last_link(origin, serial);
        let Some((link, record)) = last.and_then(|it| Some((it, directory.record(&it.owner)?)))
        else {
            // Monitors that name nobody are not all in the same person.
            return named.map_or(Filing::New, |named| directory.file_named(origin, named));
        };
        let as_corrected = record.patient.as_ref().map(Patient::device_name);
        let is_theirs = match named {
            Some(named) => link.named.iter().chain(&as_corrected).any(|it| it.is_same(named)),
            None => link.named.is_none(),
        };
        if is_theirs { Filing::Known(record) } else { Filing::NamedAnother(record) }
    }

    /// Files what a device has recorded by the name alone, as for a recorder's file.
    pub fn file_named(&self, origin: Origin, named: &DeviceName) -> Filing {
        self.directory().file_named(origin, named)
    }

    /// The [part](Self::part) of `record` that a device was given `named` for.
    pub fn part_named(&self, record: PatientRecord, named: &DeviceName) -> PatientRecord {
        let directory = self.directory();
        let is_named = |part: &PatientRecord| {
            let names = part.patient.iter().map(Patient::device_name);
            names.chain(directory.worn_by(&part.id)).any(|name| name.is_same(named))
        };
        let part = record.members().filter_map(|id| directory.part(id)).find(is_named);
        part.unwrap_or(record)
    }

    /// Files a patient whose details were typed, or came from another system's file.
    pub fn file_patient(&self, origin: Origin, patient: &Patient) -> Filing {
        let directory = self.directory();
        let same = directory.matching(origin, |known| known.is_same_person(patient));
        directory.choose(same, directory.matching(origin, |known| known.shares_identifier(patient)))
    }

    /// The record that a monitor was last read for.
    pub fn wearer_of(&self, origin: Origin, serial: &Serial) -> Option<PatientRecord> {
        let directory = self.directory();
        directory.record(&directory.last_link(origin, serial)?.owner)
    }

    /// Whom a device means by `named`: the patient as their record has them, if it is sure.
    pub fn patient_meant(&self, origin: Origin, named: Patient) -> Patient {
        match self.file_named(origin, &named.device_name()) {
            Filing::Known(PatientRecord { patient: Some(patient), .. }) => patient,
            _ => named,
        }
    }

    /// The [look-alikes](Self::look_alikes) that a correction to `patient` would add.
    pub fn new_look_alikes(&self, record: &PatientRecord, patient: &Patient) -> Vec<PatientRecord> {
        let before =
            record.patient.as_ref().map(|it| self.look_alikes(record, it)).unwrap_or_default();
        let mut after = self.look_alikes(record, patient);
        after.retain(|other| !before.contains(other));
        after
    }

    /// The other records that share an identifier with `patient`, and so may be the same person.
    pub fn look_alikes(&self, record: &PatientRecord, patient: &Patient) -> Vec<PatientRecord> {
        let directory = self.directory();
        let short = patient.device_name();
        let is_alike = |known: &Patient| {
            known.shares_identifier(patient) || known.device_name().has_id_of(&short)
        };
        let mut alike = directory.matching(record.origin, is_alike);
        alike.retain(|&id| id != directory.root(&record.id));
        alike.into_iter().filter_map(|id| directory.record(id)).collect()
    }
}

impl Directory {
    fn file_named(&self, origin: Origin, named: &DeviceName) -> Filing {
        let mut same = self.matching(origin, |known| known.device_name().is_same(named));
        if same.is_empty() {
            let members = self.members().filter(|(_, details, _)| details.origin == origin);
            let wearers = members.filter(|(_, _, it)| it.worn.iter().any(|it| it.is_same(named)));
            same = self.roots(wearers.map(|(id, ..)| id));
        }
        self.choose(same, self.matching(origin, |known| known.device_name().has_id_of(named)))
    }

    fn choose(&self, same: Vec<&PatientId>, same_id: Vec<&PatientId>) -> Filing {
        let first = same.iter().chain(&same_id).find_map(|id| self.record(id));
        first.map_or(Filing::New, if same.len() == 1 { Filing::Known } else { Filing::SameId })
    }

    fn matching(&self, origin: Origin, is_match: impl Fn(&Patient) -> bool) -> Vec<&PatientId> {
        let members = self.members().filter(|(_, details, _)| {
            details.origin == origin && details.patient.as_ref().is_some_and(&is_match)
        });
        self.roots(members.map(|(id, ..)| id))
    }

    fn roots<'a>(&'a self, members: impl Iterator<Item = &'a PatientId>) -> Vec<&'a PatientId> {
        let mut roots: Vec<_> = members.map(|id| self.root(id)).collect();
        roots.sort();
        roots.dedup();
        roots
    }
}
