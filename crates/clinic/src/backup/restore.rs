//! The second reading of a backup, which merges each entry with what is here.

use std::collections::{BTreeMap, BTreeSet};

use super::{
    file::{BackupFile, Entries, Entry},
    plan::{Question, RestorePlan},
};
use crate::{
    Clinic, PatientId, Result,
    batch::Batch,
    directory::Join,
    error::unless_damaged,
    item::Item,
    name::{Kind, Name},
    store::deletion_of,
};

const BATCH_BYTES: usize = 16 << 20;

/// What a restore did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Restored {
    /// Those who were not here, or have been brought back.
    pub new_patients: usize,
    /// Those who were here, or have been joined to one who was.
    pub known_patients: usize,
    /// Whether the backup held anything of a patient's that this computer did not.
    pub added_data: bool,
    /// The patients of whom something now has two versions, for a person to choose from.
    pub with_two_versions: BTreeSet<PatientId>,
    /// The pairs of patients who now both have one and the same recording.
    pub disputed: Vec<(PatientId, PatientId)>,
}

/// What the answers come to. Each name is that of a patient's details, a study or a live recording,
/// and stands for all that belongs to it.
#[derive(Default)]
struct Decisions {
    left_out: BTreeSet<Name>,
    brought_back: BTreeSet<Name>,
    joins: BTreeMap<PatientId, PatientId>,
}

impl Clinic {
    /// Restores the file that `plan` was made of. `agreed` answers each of its questions.
    ///
    /// New patients and studies show only once all is written. If it fails before that, a patient
    /// who was here may already have more; restoring again completes it.
    pub async fn restore(
        &self,
        file: &dyn BackupFile,
        plan: &RestorePlan,
        agreed: impl Fn(&Question) -> bool,
        progress: impl Fn(f32),
    ) -> Result<Restored> {
        let _only_one = self.long_write().await;
        self.clear_unfinished().await?;
        let mut decisions = Decisions::new(plan, agreed);
        let record_of = |id: &PatientId| {
            let theirs = plan.directory.root(id);
            let id = if self.directory().has(id) {
                id
            } else {
                decisions.joins.get(theirs).unwrap_or(theirs)
            };
            self.directory().root(id).clone()
        };
        let is_left_out = |name: &Name| covers(&decisions.left_out, name);
        let twins = plan.studies.twins(self, record_of, is_left_out).await?;
        decisions.left_out.extend(twins.needless);
        let mut restored = Restored { disputed: twins.disputed, ..Restored::default() };
        for record in plan.directory.records() {
            if record.members().any(|id| self.directory().has(id))
                || decisions.joins.contains_key(&record.id)
            {
                restored.known_patients += 1;
            } else if !decisions.left_out.contains(&details_of(&record.id)) {
                restored.new_patients += 1;
            }
        }
        let merged = self.merge_all(file, plan, &decisions, &mut restored, progress).await;
        if merged.is_err() {
            // Should this fail too, the next save or sign-in tries again.
            self.clear_unfinished().await.ok();
        }
        merged.map(|()| restored)
    }

    async fn merge_all(
        &self,
        file: &dyn BackupFile,
        plan: &RestorePlan,
        decisions: &Decisions,
        restored: &mut Restored,
        progress: impl Fn(f32),
    ) -> Result<()> {
        let _turn = self.turn().await;
        let held = BTreeSet::from_iter(self.store().disk.names("").await?);
        let is_held = |name: &Name| held.contains(&self.store().stored_name(name));
        let mut entries = Entries::new(file, plan.reader.clone());
        entries.report_moves = plan.report_moves.clone();
        let (mut contents, mut last) = (self.batch(), self.batch());
        while let Some((name, theirs)) = entries.next().await? {
            progress(entries.share_read());
            let is_orphan = name.parent().is_some_and(|parent| {
                parent.kind == Kind::Study && !plan.studies.lists(&parent) && !is_held(&parent)
            });
            if is_orphan || covers(&decisions.left_out, &name) {
                continue;
            }
            let batch = if name.is_in_contents() { &mut contents } else { &mut last };
            let has_history = is_held(&name) || is_held(&deletion_of(&name));
            let is_news = match theirs {
                Entry::Piece(theirs) => {
                    self.merge_piece(batch, &name, &theirs, has_history).await?
                }
                Entry::Item(theirs) => {
                    let ours = if has_history {
                        self.store().history(&name).await?
                    } else {
                        Item::default()
                    };
                    let mut merged = ours.clone().merge(theirs.clone());
                    if merged.is_deleted() && covers(&decisions.brought_back, &name) {
                        merged.bring_back(self.writer(&name), theirs);
                    }
                    let is_news = merged != ours && !merged.is_deleted();
                    if is_news {
                        restored
                            .with_two_versions
                            .extend(name.owner().filter(|_| needs_choice(&name, &merged)));
                        batch.put_item(&name, merged)?;
                    }
                    is_news
                }
            };
            if let Some(owner) = name.owner().filter(|_| is_news) {
                restored.added_data = true;
                contents.mark_unfinished(&owner)?;
                last.remove(&Kind::Unfinished.name(&[owner.as_str()]));
            }
            if contents.len_bytes() >= BATCH_BYTES {
                std::mem::replace(&mut contents, self.batch()).of_old_work().commit().await?;
            }
        }
        for (part, whole) in &decisions.joins {
            last.settle(&Join::key(part), &Join { into: whole.clone() }).await?;
        }
        contents.append(last);
        contents.of_old_work().commit().await
    }

    /// A piece never changes, but the last of a live recording grows. So the longer is the later.
    /// One that is damaged here counts as absent, and the backup mends it.
    async fn merge_piece(
        &self,
        batch: &mut Batch<'_>,
        name: &Name,
        theirs: &[u8],
        is_held: bool,
    ) -> Result<bool> {
        let ours = if is_held { unless_damaged(self.store().get(name).await)? } else { None };
        let is_news =
            ours.is_none_or(|ours| name.kind == Kind::LivePiece && ours.len() < theirs.len());
        if is_news {
            batch.put_bytes(name, theirs)?;
        }
        Ok(is_news)
    }
}

impl Decisions {
    fn new(plan: &RestorePlan, agreed: impl Fn(&Question) -> bool) -> Self {
        let mut decisions = Self { left_out: plan.reviewed.clone(), ..Self::default() };
        for question in &plan.questions {
            let is_agreed = agreed(question);
            let chosen =
                if is_agreed { &mut decisions.brought_back } else { &mut decisions.left_out };
            match question {
                Question::BringBackPatient(record) => {
                    chosen.extend(record.members().map(details_of));
                    let serials =
                        record.monitors.iter().filter(|_| is_agreed).map(|it| it.serial.as_str());
                    chosen.extend(serials.map(|serial| Kind::PairingCode.name(&[serial])));
                    // They come back as the question showed them, and not as part of someone else.
                    decisions.left_out.insert(Join::key(&record.id).name);
                }
                Question::BringBackRecordings(record, _) => {
                    let is_theirs =
                        |name: &&Name| record.members().any(|id| id.as_str() == name.id(0));
                    chosen.extend(plan.deleted.iter().filter(is_theirs).cloned());
                }
                Question::Join(theirs, ours) if is_agreed => {
                    decisions.joins.insert(theirs.id.clone(), ours.id.clone());
                }
                Question::Join(..) => {}
            }
        }
        decisions
    }
}

fn details_of(id: &PatientId) -> Name {
    Kind::Details.name(&[id.as_str()])
}

/// Whether `name`, or anything that it belongs to, is among `names`.
fn covers(names: &BTreeSet<Name>, name: &Name) -> bool {
    std::iter::successors(Some(name.clone()), Name::parent).any(|name| names.contains(&name))
}

fn needs_choice(name: &Name, item: &Item) -> bool {
    fn differs<T: crate::Value>(item: &Item) -> bool {
        item.read::<T>().is_ok_and(|read| read.is_some_and(|versions| !versions.others.is_empty()))
    }
    item.values().nth(1).is_some()
        && match name.kind {
            Kind::Details => differs::<crate::directory::Details>(item),
            Kind::Verdict => differs::<latido_programmer::Review>(item),
            Kind::Reading => differs::<crate::StudyReading>(item),
            Kind::VisitReport | Kind::StudyReport | Kind::LiveReport => {
                differs::<crate::Draft>(item)
            }
            _ => false,
        }
}
