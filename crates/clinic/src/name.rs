//! Every name in the database. Nothing else spells one.

use std::{fmt, marker::PhantomData};

use crate::{PatientId, id::is_id};

/// How the entries of a kind are stored and merged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Class {
    /// An [`Item`](crate::item::Item): it has a logical clock, and leaves a mark when deleted.
    Item,
    /// Bytes that never change, or only grow. They last as long as the item that they are part of.
    Piece,
    /// It makes sense on this computer alone, and is in no backup.
    Local,
    /// Release 0.1.0 stored it, and the migration turns it into items.
    Legacy,
}

macro_rules! kinds {
    ($($kind:ident $class:ident $pattern:literal;)*) => {
        /// What an entry holds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
        pub(crate) enum Kind { $($kind),* }

        const KINDS: &[(Kind, Class, &str)] = &[$((Kind::$kind, Class::$class, $pattern)),*];
    };
}

// In a pattern, `@` is the patient who owns the entry, `*` is an ID or a number, and `#` is text
// such as a serial, which is encrypted in the database.
kinds! {
    Details Item "directory/@/details";
    Join Item "directory/@/join";
    Worn Item "directory/@/worn";
    Monitor Item "directory/@/monitor/#";
    Visit Item "patient/@/monitor/#/visit/*";
    VisitReport Item "patient/@/monitor/#/visit-report/*";
    LoneReport Item "patient/@/monitor/#/report/#";
    Recording Item "patient/@/monitor/#/recording/#";
    Verdict Item "patient/@/monitor/#/review/#";
    Study Item "studies/@/*";
    Head Piece "patient/@/study/*/head";
    FirstAnalysis Piece "patient/@/study/*/analysis";
    LaterAnalysis Piece "patient/@/study/*/analysis/*";
    Samples Piece "patient/@/study/*/samples/*";
    Reading Item "patient/@/study/*/review";
    StudyReport Item "patient/@/study/*/report";
    Live Item "live/@/*";
    LivePiece Piece "patient/@/take/*/*";
    LiveReport Item "patient/@/take-report/*";
    PairingCode Item "code/#";
    Probes Item "probes";
    Archive Item "archive";
    Audit Item "audit/*";
    Deletion Local "deleted/#";
    Unfinished Local "unfinished/@";
    Parcel Local "outbox/#";
    ParcelPiece Local "patient/@/outbox/#/*";
    Keyring Local "keyring";
    Changed Local "backup/changed";
    BackedUp Local "backup/made";
    BenchSeed Local "bench/seed";
    BenchSector Local "bench/sector/*";
    BenchEeprom Local "bench/eeprom";
    OldChart Legacy "chart/@";
    OldVisit Legacy "patient/@/monitor/#/visit";
    OldStudy Legacy "study/*";
    OldLive Legacy "take/*";
    OldUnfinished Legacy "unfinished-study/*";
}

/// The folder of what is held in memory of every patient.
const DIRECTORY: &str = "directory/";
/// The folder of all that is bulky about a patient. Nothing in it shows without an entry elsewhere.
const CONTENTS: &str = "patient/";

impl Kind {
    pub fn class(self) -> Class {
        KINDS[self as usize].1
    }

    fn pattern(self) -> &'static str {
        KINDS[self as usize].2
    }

    /// Given fewer `ids` than the pattern has, it names the folder that holds all such entries.
    pub fn name(self, ids: &[&str]) -> Name {
        Name { kind: self, ids: ids.iter().map(|&id| id.into()).collect() }
    }
}

/// The name of one entry, or of a folder of them.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Name {
    pub kind: Kind,
    ids: Vec<String>,
}

impl Name {
    /// Reads what `Display` writes.
    pub fn parse(text: &str) -> Option<Self> {
        let read = |&(kind, _, pattern): &(Kind, Class, &str)| {
            let (mut parts, mut ids) = (text.split('/'), Vec::new());
            for wanted in pattern.split('/') {
                match (wanted, parts.next()?) {
                    ("@" | "*", id) if is_id(id) => ids.push(id.into()),
                    ("#", text) => {
                        ids.push(
                            String::from_utf8(hex::decode(text.strip_prefix('~')?).ok()?).ok()?,
                        );
                    }
                    ("@" | "*", _) => return None,
                    (word, part) => (word == part).then_some(())?,
                }
            }
            parts.next().is_none().then_some(Self { kind, ids })
        };
        KINDS.iter().find_map(read)
    }

    /// The text in the pattern's blank number `place`.
    pub fn id(&self, place: usize) -> &str {
        self.ids.get(place).map_or("", String::as_str)
    }

    /// The patient whose it is. `None` for what belongs to the clinic or to this computer.
    pub fn owner(&self) -> Option<PatientId> {
        self.kind.pattern().contains('@').then(|| PatientId(self.id(0).into()))
    }

    /// The entry of another kind that has this one's first `count` IDs.
    pub fn relative(&self, kind: Kind, count: usize) -> Self {
        Self { kind, ids: self.ids.iter().take(count).cloned().collect() }
    }

    /// The item without which this entry means nothing.
    pub fn parent(&self) -> Option<Self> {
        use Kind::*;
        match self.kind {
            Head | FirstAnalysis | LaterAnalysis | Samples | Reading | StudyReport => {
                Some(self.relative(Study, 2))
            }
            LivePiece | LiveReport => Some(self.relative(Live, 2)),
            Details => None,
            _ => self.owner().map(|_| self.relative(Details, 1)),
        }
    }

    /// What release 0.1.0 called this item, if that was something else.
    pub fn old_name(&self) -> Option<Self> {
        match self.kind {
            Kind::Details => Some(self.relative(Kind::OldChart, 1)),
            Kind::Study => Some(Kind::OldStudy.name(&[self.id(1)])),
            Kind::Live => Some(Kind::OldLive.name(&[self.id(1)])),
            _ => None,
        }
    }

    /// The folder that it lies in.
    pub fn folder(&self) -> String {
        self.to_string().trim_end_matches(|c| c != '/').into()
    }

    pub fn is_in_directory(&self) -> bool {
        self.kind.pattern().starts_with(DIRECTORY)
    }

    pub fn is_in_contents(&self) -> bool {
        self.kind.pattern().starts_with(CONTENTS)
    }

    /// The folder of a patient's visits, recordings and samples.
    pub fn contents_of(patient: &PatientId) -> String {
        format!("{CONTENTS}{}/", patient.0)
    }

    /// The start of the name of every entry that `patient` owns.
    pub fn folders_of(patient: &PatientId) -> Vec<String> {
        let folder = |(_, _, pattern): &(Kind, Class, &str)| {
            let (before, after) = pattern.split_once('@')?;
            Some(format!("{before}{}{}", patient.0, if after.is_empty() { "" } else { "/" }))
        };
        let mut folders: Vec<_> = KINDS.iter().filter_map(folder).collect();
        folders.sort();
        folders.dedup();
        folders
    }
}

/// The name as a backup has it: the same on every computer, with `#` as `~` and hex.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut ids = self.ids.iter();
        for (place, part) in self.kind.pattern().split('/').enumerate() {
            f.write_str(if place == 0 { "" } else { "/" })?;
            if !matches!(part, "@" | "*" | "#") {
                f.write_str(part)?;
                continue;
            }
            match ids.next() {
                None => break,
                Some(text) if part == "#" => write!(f, "~{}", hex::encode(text))?,
                Some(id) => f.write_str(id)?,
            }
        }
        Ok(())
    }
}

/// Where a value of type `T` is kept.
#[derive(Clone, Debug, PartialEq)]
pub struct Key<T> {
    pub(crate) name: Name,
    /// The same thing in the records that are joined to this one. It is read, and never written.
    pub(crate) joined: Vec<Name>,
    value: PhantomData<fn() -> T>,
}

impl<T> Key<T> {
    pub(crate) fn new(kind: Kind, ids: &[&str]) -> Self {
        kind.name(ids).into()
    }
}

impl<T> From<Name> for Key<T> {
    fn from(name: Name) -> Self {
        Self { name, joined: Vec::new(), value: PhantomData }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_kind_of_name_reads_back_as_itself_and_lies_in_its_owners_folders() {
        for &(kind, _, pattern) in KINDS {
            let blanks = pattern.split('/').filter(|part| matches!(*part, "@" | "*" | "#"));
            let ids: Vec<_> =
                blanks.map(|blank| if blank == "#" { "a/ñ~" } else { "report" }).collect();
            let name = kind.name(&ids);
            assert_eq!(Name::parse(&name.to_string()).as_ref(), Some(&name));
            let folders = Name::folders_of(&PatientId("report".into()));
            let is_in_a_folder = folders.iter().any(|folder| name.to_string().starts_with(folder));
            assert_eq!(is_in_a_folder, name.owner().is_some(), "{name}");
        }
    }

    #[test]
    fn a_folder_ends_where_its_ids_do() {
        assert_eq!(Kind::Study.name(&["ana"]).to_string(), "studies/ana/");
        assert_eq!(Kind::Visit.name(&["ana", "A"]).to_string(), "patient/ana/monitor/~41/visit/");
        for text in ["studies/ana/", "studies/../x", "code/A", "probes/", ""] {
            assert_eq!(Name::parse(text), None, "{text}");
        }
    }
}
