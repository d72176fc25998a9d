//! A reviewer's corrections, kept apart from the analysis so that each can be undone.

use serde::{Deserialize, Serialize};

use crate::{Analysis, Beat, Class, Version};

/// An edit names the nearest beat within this of its time. No beat is added nearer to another.
const REACH_S: f64 = 0.1;
/// Two analyses may time one wide QRS this far apart.
const MOVES_S: f64 = 0.15;

/// One correction. One that names no beat, or a time outside the recording, changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Edit {
    /// Adds a beat that was missed.
    Add {
        /// Its time.
        t_s: f64,
        /// Its class.
        class: Class,
    },
    /// Removes a false beat.
    Delete {
        /// Its time.
        t_s: f64,
    },
    /// Changes one beat's class.
    Relabel {
        /// Its time.
        t_s: f64,
        /// Its new class.
        class: Class,
    },
    /// Changes the class of every beat of one shape.
    RelabelShape {
        /// As in [`Beat::shape`].
        shape: u16,
        /// Their new class.
        class: Class,
    },
    /// Removes every beat of one shape, as artefact.
    DeleteShape {
        /// As in [`Beat::shape`].
        shape: u16,
    },
    /// What [`Edits::carried_over`] makes of an edit of a shape, which a new analysis may regroup.
    OfFormerShape {
        /// Which of the lists of times that the [`Edits`] hold.
        members: u32,
        /// The new class of the beats at those times, or `None` to remove them.
        class: Option<Class>,
    },
}

impl Edit {
    fn apply(self, beats: &mut Vec<Beat>, duration_s: f64, former_shapes_s: &[Vec<f64>]) {
        let find = |beats: &[Beat], t_s: f64| beat_within(beats, t_s, REACH_S);
        match self {
            Self::Add { t_s, class } => {
                if (0.0..=duration_s).contains(&t_s) && find(beats, t_s).is_none() {
                    let index = beats.partition_point(|beat| beat.t_s < t_s);
                    beats.insert(index, Beat::new(t_s, class));
                }
            }
            Self::Delete { t_s } => {
                if let Some(index) = find(beats, t_s) {
                    beats.remove(index);
                }
            }
            Self::Relabel { t_s, class } => {
                if let Some(index) = find(beats, t_s) {
                    beats[index].class = class;
                }
            }
            Self::RelabelShape { shape, class } => {
                let members = beats.iter_mut().filter(|beat| beat.shape == Some(shape));
                members.for_each(|beat| beat.class = class);
            }
            Self::DeleteShape { shape } => beats.retain(|beat| beat.shape != Some(shape)),
            Self::OfFormerShape { members, class } => {
                let times_s = former_shapes_s.get(members as usize).map_or(&[][..], Vec::as_slice);
                beats.retain_mut(|beat| {
                    let is_member =
                        times_s.binary_search_by(|t_s| t_s.total_cmp(&beat.t_s)).is_ok();
                    beat.class = class.filter(|_| is_member).unwrap_or(beat.class);
                    class.is_some() || !is_member
                });
            }
        }
    }
}

fn beat_within(beats: &[Beat], t_s: f64, reach_s: f64) -> Option<usize> {
    Analysis::nearest_beat(beats, t_s).filter(|&i| (beats[i].t_s - t_s).abs() <= reach_s)
}

/// The corrections to one [`Analysis`], in the order they were made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edits {
    version: Version,
    done: Vec<Edit>,
    undone: Vec<Edit>,
    /// The times, in order, of the beats that each [`Edit::OfFormerShape`] names.
    #[serde(default)]
    former_shapes_s: Vec<Vec<f64>>,
}

impl Edits {
    /// Makes an edit, after which nothing can be redone.
    pub fn push(&mut self, edit: Edit) {
        // JSON has no way to write such a time, so it would make the saved edits unreadable.
        if let Edit::Add { t_s, .. } | Edit::Delete { t_s } | Edit::Relabel { t_s, .. } = edit
            && !t_s.is_finite()
        {
            return;
        }
        self.done.push(edit);
        self.undone.clear();
    }

    /// Takes back the last edit, and returns it.
    pub fn undo(&mut self) -> Option<Edit> {
        self.done.pop().inspect(|&edit| self.undone.push(edit))
    }

    /// Makes the last undone edit again, and returns it.
    pub fn redo(&mut self) -> Option<Edit> {
        self.undone.pop().inspect(|&edit| self.done.push(edit))
    }

    /// The edits in force, oldest first.
    pub fn done(&self) -> &[Edit] {
        &self.done
    }

    /// Whether [`Edits::redo`] would do anything.
    pub fn can_redo(&self) -> bool {
        !self.undone.is_empty()
    }

    /// The corrected beats, in order of time.
    pub fn apply(&self, analysis: &Analysis) -> Vec<Beat> {
        let mut beats = analysis.beats.clone();
        for edit in &self.done {
            edit.apply(&mut beats, analysis.duration_s, &self.former_shapes_s);
        }
        beats
    }

    /// These edits of `old`, as edits of `new`, another analysis of the same recording.
    ///
    /// Each has the same effect on the same heartbeats, whatever their times, classes and shapes
    /// have become, and is still undone in one step. A beat that was added or relabelled on its own
    /// is there in any case; one that only `new` finds is left as it is found.
    #[must_use]
    pub fn carried_over(&self, old: &Analysis, new: &Analysis) -> Self {
        let mut carried = Self::default();
        let (mut before, mut now) = (old.beats.clone(), new.beats.clone());
        for (step, &edit) in self.done.iter().chain(self.undone.iter().rev()).enumerate() {
            if let Some(same) = self.translate(edit, &before, &now, &mut carried.former_shapes_s) {
                same.apply(&mut now, new.duration_s, &carried.former_shapes_s);
                if step < self.done.len() { &mut carried.done } else { &mut carried.undone }
                    .push(same);
            }
            edit.apply(&mut before, old.duration_s, &self.former_shapes_s);
        }
        carried.undone.reverse();
        carried
    }

    /// What does to the beats `now` what `edit` did to those `before`; `None` if it had no effect.
    fn translate(
        &self,
        edit: Edit,
        before: &[Beat],
        now: &[Beat],
        former_shapes_s: &mut Vec<Vec<f64>>,
    ) -> Option<Edit> {
        let named_s = |t_s: f64| beat_within(before, t_s, REACH_S).map(|i| before[i].t_s);
        let now_s = |t_s: f64| beat_within(now, t_s, MOVES_S).map(|i| now[i].t_s);
        let beat = |t_s: f64, class| match now_s(t_s) {
            Some(t_s) => Edit::Relabel { t_s, class },
            None => Edit::Add { t_s, class },
        };
        let of_shape = |shape: u16| {
            before.iter().filter(|beat| beat.shape == Some(shape)).map(|beat| beat.t_s).collect()
        };
        let (times_s, class): (Vec<f64>, _) = match edit {
            Edit::Add { t_s, class } => return named_s(t_s).is_none().then(|| beat(t_s, class)),
            Edit::Relabel { t_s, class } => return named_s(t_s).map(|t_s| beat(t_s, class)),
            // It stays though this analysis has no such beat, since the next may find it again.
            Edit::Delete { t_s } => {
                let t_s = named_s(t_s).map_or(t_s, |t_s| now_s(t_s).unwrap_or(t_s));
                return Some(Edit::Delete { t_s });
            }
            Edit::RelabelShape { shape, class } => (of_shape(shape), Some(class)),
            Edit::DeleteShape { shape } => (of_shape(shape), None),
            Edit::OfFormerShape { members, class } => {
                (self.former_shapes_s.get(members as usize)?.clone(), class)
            }
        };
        let mut times_s: Vec<f64> =
            times_s.into_iter().map(|t_s| now_s(t_s).unwrap_or(t_s)).collect();
        times_s.sort_by(f64::total_cmp);
        former_shapes_s.push(times_s);
        Some(Edit::OfFormerShape { members: former_shapes_s.len() as u32 - 1, class })
    }
}
