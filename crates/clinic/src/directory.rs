//! Who the patients are. It is small, so all of it is held in memory.
//!
//! Joining two records moves nothing: one item says that the one is part of the other. Each keeps
//! what was filed in it, so undoing the join parts them exactly.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use latido_programmer::{Alert, Origin};
use latido_protocol::Serial;
use serde::{Deserialize, Serialize};

use crate::{
    DeviceName, Key, Patient, PatientId, Result, Value, Versions, VisitId,
    item::Item,
    name::{Kind, Name},
    store::Store,
};

/// One patient's record, with any that have been joined to it.
#[derive(Clone, Debug, PartialEq)]
pub struct PatientRecord {
    /// What is filed from now on is filed under this.
    pub id: PatientId,
    /// Simulated patients never share a record with real ones.
    pub origin: Origin,
    /// `None` while it is only that of a monitor which names nobody. A joined record fills in
    /// what this one lacks.
    pub patient: Option<Patient>,
    /// Details that were entered apart from these, on another computer.
    pub other_versions: Vec<Patient>,
    /// The records that are part of it, each with the details that it had.
    pub joined: Vec<(PatientId, Option<Patient>)>,
    /// The monitors that have been read for this patient, the one read last first.
    pub monitors: Vec<MonitorLink>,
}

/// Binds a monitor to a record, and says how it was at its last reading there.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct MonitorLink {
    /// Which monitor.
    pub serial: Serial,
    /// The record, or the part of one, that its data is filed in.
    pub owner: PatientId,
    /// The visit of that reading.
    pub visit: VisitId,
    /// When that was.
    pub read_at: Timestamp,
    /// Whom it named. While it names the same it is this patient's, however they are corrected.
    pub named: Option<DeviceName>,
    /// Whether it has since been read for someone else.
    pub has_moved_on: bool,
    /// What needed attention, gravest first.
    pub alerts: Vec<Alert>,
    /// The episodes and requests that were new.
    pub new_episodes: u32,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Details {
    pub origin: Origin,
    pub patient: Option<Patient>,
}

/// Says that its owner is the same person as another record's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Join {
    pub into: PatientId,
}

/// The names that recorders have been given for a patient, and so may come back in their files.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Worn(pub Vec<DeviceName>);

impl Value for Join {}
impl Value for Worn {}
impl Value for MonitorLink {}

impl Value for Details {
    fn outranks(&self, other: &Self) -> bool {
        self.patient.is_some() && other.patient.is_none()
    }
}

impl Details {
    pub fn key(id: &PatientId) -> Key<Self> {
        Key::new(Kind::Details, &[id.as_str()])
    }
}

impl Join {
    pub fn key(id: &PatientId) -> Key<Self> {
        Key::new(Kind::Join, &[id.as_str()])
    }
}

impl MonitorLink {
    pub(crate) fn key(&self) -> Key<Self> {
        Key::new(Kind::Monitor, &[self.owner.as_str(), self.serial.as_str()])
    }
}

impl PatientRecord {
    /// A record that is stored with the first thing that is filed in it.
    pub fn new(origin: Origin, patient: Option<Patient>) -> Result<Self> {
        Ok(Self::alone(PatientId::random()?, Details { origin, patient }))
    }

    /// Its own ID, then those of the records that are part of it.
    pub fn members(&self) -> impl Iterator<Item = &PatientId> {
        [&self.id].into_iter().chain(self.joined.iter().map(|(id, _)| id))
    }

    fn alone(id: PatientId, Details { origin, patient }: Details) -> Self {
        let (other_versions, joined, monitors) = Default::default();
        Self { id, origin, patient, other_versions, joined, monitors }
    }
}

/// What the directory holds under one ID.
#[derive(Clone, Default)]
pub(crate) struct Member {
    pub details: Option<Versions<Details>>,
    pub worn: Vec<DeviceName>,
    /// A monitor has several links after readings on computers that had not seen each other.
    pub monitors: Vec<MonitorLink>,
    join: Option<PatientId>,
}

#[derive(Default)]
pub(crate) struct Directory {
    members: BTreeMap<PatientId, Member>,
    /// Those who have a join. They are few, and every lookup goes through them.
    joiners: BTreeSet<PatientId>,
    /// Records that are there, and cannot be read.
    pub damaged: BTreeSet<PatientId>,
}

/// Members as they were before a write.
pub(crate) struct Undo(Vec<(PatientId, Member)>);

impl Directory {
    pub async fn read(store: &Store) -> Result<Self> {
        let mut directory = Self::default();
        for (stored, sealed) in store.disk.entries(&Kind::Details.name(&[]).to_string()).await? {
            let Some(name) = store.name_of(&stored) else { continue };
            let item = store.key.open(&stored, &sealed).map_err(Into::into).and_then(Item::decode);
            match item.and_then(|item| directory.take(&name, &item)) {
                Err(crate::Error::Damaged) => directory.damaged.extend(name.owner()),
                taken => taken?,
            }
        }
        Ok(directory)
    }

    /// Takes in items that are being written.
    pub fn learn(&mut self, items: Vec<(Name, Item)>) -> Undo {
        let mut undo = Undo(Vec::new());
        for (name, item) in items {
            let Some(id) = name.owner() else { continue };
            undo.0.push((id.clone(), self.members.get(&id).cloned().unwrap_or_default()));
            match self.take(&name, &item) {
                Ok(()) if name.kind == Kind::Details => self.damaged.remove(&id),
                Ok(()) => false,
                Err(_) => self.damaged.insert(id),
            };
        }
        undo
    }

    pub fn restore(&mut self, undo: Undo) {
        self.members.extend(undo.0.into_iter().rev());
    }

    pub fn take(&mut self, name: &Name, item: &Item) -> Result<()> {
        fn all<T: Value>(item: &Item) -> Result<impl Iterator<Item = T> + use<T>> {
            Ok(item.read()?.into_iter().flat_map(Versions::into_all))
        }
        let Some(id) = name.owner().filter(|_| name.is_in_directory()) else { return Ok(()) };
        let member = self.members.entry(id.clone()).or_default();
        match name.kind {
            Kind::Details => member.details = item.read()?,
            Kind::Worn => member.worn = all(item)?.flat_map(|Worn(names)| names).collect(),
            Kind::Join => {
                member.join = all(item)?.map(|Join { into }| into).min();
                self.joiners.insert(id);
            }
            Kind::Monitor => {
                member.monitors.retain(|link| link.serial.as_str() != name.id(1));
                member.monitors.extend(all::<MonitorLink>(item)?.filter(|link| link.owner == id));
            }
            _ => {}
        }
        Ok(())
    }

    pub fn has(&self, id: &PatientId) -> bool {
        self.members.get(id).is_some_and(|member| member.details.is_some())
    }

    /// Every member that has details, joined or not.
    pub fn members(&self) -> impl Iterator<Item = (&PatientId, &Details, &Member)> {
        self.members.iter().filter_map(|(id, it)| Some((id, &it.details.as_ref()?.shown, it)))
    }

    /// Whether a recorder has been given their name, and so may still bring a study.
    pub fn is_expected(&self, record: &PatientRecord) -> bool {
        record.members().any(|member| !self.worn_by(member).is_empty())
    }

    pub fn worn_by(&self, id: &PatientId) -> Vec<DeviceName> {
        self.members.get(id).map(|member| member.worn.clone()).unwrap_or_default()
    }

    /// The links of those whose monitor this was when they last saw it.
    pub fn present_links(&self, serial: &Serial) -> impl Iterator<Item = (Origin, &MonitorLink)> {
        let links = self.members().flat_map(|(_, details, member)| {
            member.monitors.iter().map(|link| (details.origin, link))
        });
        links.filter(move |(_, link)| link.serial == *serial && !link.has_moved_on)
    }

    /// Whom the monitor was last read for. The wall clock decides only between readings that had
    /// not seen each other.
    pub fn last_link(&self, origin: Origin, serial: &Serial) -> Option<&MonitorLink> {
        let links = self.present_links(serial).filter(|&(its_origin, _)| its_origin == origin);
        links.map(|(_, link)| link).max_by_key(|link| link.read_at)
    }

    pub fn records(&self) -> Vec<PatientRecord> {
        let mut parts = BTreeMap::<_, Vec<_>>::new();
        for id in self.joiners.iter().filter(|id| self.has(id)) {
            parts.entry(self.root(id)).or_default().push(id);
        }
        let roots = self.members.keys().filter(|id| self.root(id) == *id);
        roots.filter_map(|id| self.assemble(id, parts.remove(id).unwrap_or_default())).collect()
    }

    /// The record that `id` is, or is part of.
    pub fn record(&self, id: &PatientId) -> Option<PatientRecord> {
        let root = self.has(id).then(|| self.root(id))?;
        let parts = self.joiners.iter().filter(|id| self.has(id) && self.root(id) == root);
        self.assemble(root, parts.collect())
    }

    /// What `id` would be if it were joined to nothing.
    pub fn part(&self, id: &PatientId) -> Option<PatientRecord> {
        self.assemble(id, Vec::new())
    }

    /// Follows joins to their end. Two computers may have made them in a circle, which then ends
    /// at its least ID.
    pub fn root<'a>(&'a self, id: &'a PatientId) -> &'a PatientId {
        let (mut here, mut path) = (id, Vec::new());
        let next = |id| self.members.get(id)?.join.as_ref().filter(|into| self.has(into));
        while let Some(into) = next(here) {
            path.push(here);
            if let Some(start) = path.iter().position(|&passed| passed == into) {
                return path.drain(start..).min().unwrap_or(here);
            }
            here = into;
        }
        here
    }

    fn assemble(&self, root: &PatientId, mut parts: Vec<&PatientId>) -> Option<PatientRecord> {
        let member = self.members.get(root)?;
        let Versions { shown, others } = member.details.clone()?;
        let mut record = PatientRecord::alone(root.clone(), shown);
        record.other_versions = others.into_iter().filter_map(|other| other.patient).collect();
        record.monitors = member.monitors.clone();
        parts.retain(|&id| id != root);
        for (id, part) in parts.into_iter().filter_map(|id| self.members.get_key_value(id)) {
            let patient = part.details.as_ref().and_then(|it| it.shown.patient.clone());
            if let Some(patient) = &patient {
                record.patient = Some(record.patient.unwrap_or_default().completed_by(patient));
            }
            record.joined.push((id.clone(), patient));
            record.monitors.extend(part.monitors.iter().cloned());
        }
        record.monitors.sort_by_key(|link| std::cmp::Reverse(link.read_at));
        Some(record)
    }
}
