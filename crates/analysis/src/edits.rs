//! A reviewer's corrections, kept apart from the analysis so that each can be undone.

use serde::{Deserialize, Serialize};

use crate::{Analysis, Beat, Class, Version};

/// An edit names the nearest beat within this of its time. No beat is added nearer to another.
const REACH_S: f64 = 0.1;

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
}

impl Edit {
    fn apply(self, beats: &mut Vec<Beat>, duration_s: f64) {
        let find = |beats: &[Beat], t_s: f64| {
            Analysis::nearest_beat(beats, t_s).filter(|&i| (beats[i].t_s - t_s).abs() <= REACH_S)
        };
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
        }
    }
}

/// The corrections to one [`Analysis`], in the order they were made.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Edits {
    version: Version,
    done: Vec<Edit>,
    undone: Vec<Edit>,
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
        self.done.iter().for_each(|edit| edit.apply(&mut beats, analysis.duration_s));
        beats
    }
}
