//! Turns the entries of release 0.1.0 into today's items, for the migration and for old backups.
//!
//! Only what has a new name or a new shape passes through here. Every other entry of that release
//! is an item or a piece as it stands. The same entry always gives the same items, so doing this
//! twice, or on two computers, makes no second copy.

use jiff::{Timestamp, civil::DateTime};
use latido_programmer::{Alert, Origin};
use latido_protocol::{Serial, monitor};
use latido_worker::Fingerprint;
use serde::Deserialize;

use crate::{
    LiveId, LiveMark, MonitorLink, PatientId, Result, StudyEntry, StudyId, Value, VisitId,
    directory::Details,
    id::digest,
    item::{Encoded, Item},
    name::{Kind, Name},
};

/// A patient, with the last reading of each of their monitors.
#[derive(Deserialize)]
struct Chart {
    patient: Option<monitor::Patient>,
    origin: Origin,
    monitors: Vec<Seen>,
}

#[derive(Deserialize)]
struct Seen {
    serial: Serial,
    at: Timestamp,
    alerts: Vec<Alert>,
    new_episodes: u32,
}

/// The few fields of a visit that give it and its report their names.
#[derive(Deserialize)]
struct VisitTimes {
    read_at: Timestamp,
    previous: Option<Box<VisitTimes>>,
}

#[derive(Deserialize)]
struct StudyCard {
    place: Place<StudyId>,
    recorded_at: DateTime,
    fingerprint: Option<Fingerprint>,
    take: Option<LiveMark>,
}

#[derive(Deserialize)]
struct TakeCard {
    place: Place<LiveId>,
    head: latido_live::take::Head,
}

#[derive(Deserialize)]
struct Place<Id> {
    chart_key: PatientId,
    id: Id,
    #[serde(default)]
    pieces: usize,
}

/// What one old entry becomes.
#[derive(Default)]
pub struct Upgraded {
    pub items: Vec<(Name, Item)>,
    /// For a visit: the old name of its report, and the new. The reports of the visits that it
    /// overwrote stay where they are.
    pub report_move: Option<(Name, Name)>,
    /// For a save that never ended: whose it was.
    pub unfinished: Option<PatientId>,
}

pub fn upgrade(name: &Name, bytes: Vec<u8>) -> Result<Upgraded> {
    let mut upgraded = Upgraded::default();
    match name.kind {
        Kind::OldChart => upgraded.items = chart(PatientId(name.id(0).into()), &bytes)?,
        Kind::OldVisit => {
            let VisitTimes { read_at, previous } = serde_json::from_slice(&bytes)?;
            let since = previous.map_or("first".into(), |previous| previous.read_at.to_string());
            let id = visit_id(read_at);
            let named = |kind: Kind, id| kind.name(&[name.id(0), name.id(1), id]);
            upgraded.report_move =
                Some((named(Kind::LoneReport, &since), named(Kind::VisitReport, id.as_str())));
            let item = Item::without_clock(Encoded { version: 1, bytes });
            upgraded.items.push((named(Kind::Visit, id.as_str()), item));
        }
        Kind::OldStudy => {
            let StudyCard { place, recorded_at, fingerprint, take } =
                serde_json::from_slice(&bytes)?;
            let name = Kind::Study.name(&[place.chart_key.as_str(), place.id.as_str()]);
            let entry = StudyEntry { recorded_at, fingerprint, live: take, pieces: place.pieces };
            upgraded.items.push((name, item(&entry)?));
        }
        Kind::OldLive => {
            let TakeCard { place, head } = serde_json::from_slice(&bytes)?;
            let name = Kind::Live.name(&[place.chart_key.as_str(), place.id.as_str()]);
            upgraded.items.push((name, item(&head)?));
        }
        Kind::OldUnfinished => {
            upgraded.unfinished = Some(serde_json::from_slice::<Place<StudyId>>(&bytes)?.chart_key);
        }
        _ => {}
    }
    Ok(upgraded)
}

fn chart(owner: PatientId, bytes: &[u8]) -> Result<Vec<(Name, Item)>> {
    let Chart { patient, origin, monitors } = serde_json::from_slice(bytes)?;
    let details = Details { origin, patient: patient.as_ref().map(Into::into) };
    let mut items = vec![(Details::key(&owner).name, item(&details)?)];
    for Seen { serial, at, alerts, new_episodes } in monitors {
        let link = MonitorLink {
            serial,
            owner: owner.clone(),
            visit: visit_id(at),
            read_at: at,
            named: patient.as_ref().map(Into::into),
            has_moved_on: false,
            alerts,
            new_episodes,
        };
        items.push((link.key().name, item(&link)?));
    }
    Ok(items)
}

fn item(value: &impl Value) -> Result<Item> {
    Encoded::of(value).map(Item::without_clock)
}

/// A chart and its visit were always saved together, so both give the same time.
fn visit_id(read_at: Timestamp) -> VisitId {
    VisitId(hex::encode(digest(read_at.to_string())))
}
