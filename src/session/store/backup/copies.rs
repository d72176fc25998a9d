//! Which of a backup's recordings this computer has too, whether under the same ID or another.

use std::{
    collections::{BTreeMap, BTreeSet},
    hash::{DefaultHasher, Hash, Hasher},
};

use jiff::Timestamp;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;

use crate::session::store::{LiveRecordingMark, Store, StoreError, merging::Side};

/// The parts of a study that tell it from another, and that hold a clinician's work.
const TELLING_PARTS: [&str; 4] = ["head", "analysis", "review", "report"];

#[derive(Deserialize)]
struct StudyCard {
    place: Place,
    title: String,
    saved_at: Timestamp,
    take: Option<LiveRecordingMark>,
}

impl StudyCard {
    /// Whether it was made of all of `take`.
    fn holds(&self, take: &TakeCard) -> bool {
        let is_of_it =
            |mark: &LiveRecordingMark| mark.id == take.place.id && mark.frames >= take.head.frames;
        self.take.as_ref().is_some_and(is_of_it)
    }
}

#[derive(Deserialize)]
struct TakeCard {
    place: Place,
    head: Length,
}

#[derive(Deserialize)]
struct Place {
    chart_key: String,
    id: String,
    /// Of a study's samples.
    #[serde(default)]
    pieces: usize,
}

impl Place {
    /// The entries without which a study does not open.
    fn parts(&self) -> impl Iterator<Item = String> {
        let pieces = (0..self.pieces).map(|index| format!("samples/{index}"));
        ["head", "analysis", "review"]
            .map(String::from)
            .into_iter()
            .chain(pieces)
            .map(|part| self.name(&part))
    }

    fn name(&self, part: &str) -> String {
        format!("patient/{}/study/{}/{part}", self.chart_key, self.id)
    }

    async fn is_sound_in(&self, store: &Store) -> Result<bool, StoreError> {
        for name in self.parts() {
            if store.readable(&name).await?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

#[derive(Deserialize)]
struct Length {
    frames: u64,
}

/// Hashes of a study's telling parts. Work that was never done has none.
#[derive(Default)]
struct Digest(BTreeMap<String, u64>);

impl Digest {
    fn note(&mut self, part: &str, value: &[u8]) {
        let is_unedited = |review: Value| review["edits"]["done"] == Value::Array(Vec::new());
        if part != "review" || !serde_json::from_slice(value).is_ok_and(is_unedited) {
            let mut hasher = DefaultHasher::new();
            value.hash(&mut hasher);
            self.0.insert(part.into(), hasher.finish());
        }
    }

    fn is_of_same_recording(&self, other: &Self) -> bool {
        ["head", "analysis"].into_iter().all(|part| self.0.get(part) == other.0.get(part))
    }

    fn adds_nothing_to(&self, other: &Self) -> bool {
        self.0.iter().all(|(part, hash)| other.0.get(part) == Some(hash))
    }
}

/// The backup's studies and takes.
#[derive(Default)]
pub struct Copies {
    studies: Vec<StudyCard>,
    takes: Vec<TakeCard>,
    digests: BTreeMap<String, Digest>,
    /// A backup leaves out what was damaged, so a card does not prove that its study is there.
    names: BTreeSet<String>,
    /// The titles of studies that the two computers have under different patients.
    pub disputed: Vec<String>,
}

impl Copies {
    pub fn note(&mut self, name: &str, value: &[u8]) {
        self.names.insert(name.into());
        match name.split('/').collect::<Vec<_>>()[..] {
            ["study", _] => self.studies.extend(serde_json::from_slice(value).ok()),
            ["take", _] => self.takes.extend(serde_json::from_slice(value).ok()),
            ["patient", _, "study", id, part] if TELLING_PARTS.contains(&part) => {
                self.digests.entry(id.into()).or_default().note(part, value);
            }
            _ => {}
        }
    }

    /// By the backup's ID: `Theirs` for a later version of what is here, and `Ours` for a
    /// recording that is here in another guise.
    pub async fn winners(&mut self, store: &Store) -> Result<Vec<(String, Side)>, StoreError> {
        let (studies, takes) =
            (cards::<StudyCard>(store, "study/").await?, cards::<TakeCard>(store, "take/").await?);
        let mut winners = Vec::new();
        for theirs in &self.studies {
            let id = &theirs.place.id;
            let side = match studies.get(id) {
                Some(ours) => (theirs.saved_at > ours.saved_at).then_some(Side::Theirs),
                None => {
                    let twins = self.twins(store, theirs, &studies).await?;
                    let is_theirs =
                        |(twin, _): &(&Place, _)| twin.chart_key == theirs.place.chart_key;
                    if !twins.iter().all(is_theirs) {
                        self.disputed.push(theirs.title.clone());
                    }
                    twins.iter().any(|twin| is_theirs(twin) && twin.1).then_some(Side::Ours)
                }
            };
            winners.extend(side.map(|side| (id.clone(), side)));
        }
        for theirs in &self.takes {
            let id = &theirs.place.id;
            let side = match takes.get(id) {
                Some(ours) => (theirs.head.frames > ours.head.frames).then_some(Side::Theirs),
                None => match studies.values().find(|study| study.holds(theirs)) {
                    Some(study) => study.place.is_sound_in(store).await?.then_some(Side::Ours),
                    None => None,
                },
            };
            winners.extend(side.map(|side| (id.clone(), side)));
        }
        Ok(winners)
    }

    /// The entries of this computer's takes that the backup holds, whole, as studies.
    pub async fn reviewed_takes(&self, store: &Store) -> Result<BTreeSet<String>, StoreError> {
        let mut names = BTreeSet::new();
        for take in cards::<TakeCard>(store, "take/").await?.values() {
            let is_whole =
                |study: &StudyCard| study.place.parts().all(|it| self.names.contains(&it));
            if self.studies.iter().any(|study| study.holds(take) && is_whole(study)) {
                let Place { chart_key, id, .. } = &take.place;
                names.extend(
                    store.database.names(&format!("patient/{chart_key}/take/{id}/")).await?,
                );
                names.insert(format!("take/{id}"));
            }
        }
        Ok(names)
    }

    /// Where the same recording was saved here apart, and whether each such copy is sound and has
    /// all of the work that `theirs` has.
    async fn twins<'a>(
        &self,
        store: &Store,
        theirs: &StudyCard,
        here: &'a BTreeMap<String, StudyCard>,
    ) -> Result<Vec<(&'a Place, bool)>, StoreError> {
        let mut twins = Vec::new();
        let Some(their_digest) = self.digests.get(&theirs.place.id) else { return Ok(twins) };
        for StudyCard { place, .. } in here.values().filter(|ours| ours.title == theirs.title) {
            let mut digest = Digest::default();
            for part in TELLING_PARTS {
                store.readable(&place.name(part)).await?.inspect(|value| digest.note(part, value));
            }
            if their_digest.is_of_same_recording(&digest) {
                let suffices = their_digest.adds_nothing_to(&digest);
                twins.push((place, suffices && place.is_sound_in(store).await?));
            }
        }
        Ok(twins)
    }
}

/// By ID.
async fn cards<T: DeserializeOwned>(
    store: &Store,
    list: &str,
) -> Result<BTreeMap<String, T>, StoreError> {
    let parse = |id: &str, plain: Vec<u8>| Some((id.into(), serde_json::from_slice(&plain).ok()?));
    Ok(store.list(list, parse).await?.items.into_iter().collect())
}
