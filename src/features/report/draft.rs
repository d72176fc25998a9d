//! The clinician's part of the report that is open.

use latido_clinic::{Clinic, Draft, Error, Key};
use leptos::prelude::*;

use crate::session::Stored;

/// Clones share everything.
#[derive(Clone, Default)]
pub struct OpenDraft {
    pub stored: Stored<Draft>,
    /// What a file or a copy holds of it.
    copied: ArcRwSignal<Draft>,
}

impl OpenDraft {
    /// One that is in no record, such as a file's.
    pub fn of(draft: Draft) -> Self {
        let open = Self::default();
        open.stored.value.set(draft);
        open.note_copied();
        open
    }

    /// The one that is stored at `key`.
    pub async fn at(clinic: &Clinic, key: Key<Draft>) -> Result<Self, Error> {
        let open = Self::default();
        open.stored.open(clinic, key).await.map(|()| open)
    }

    /// This is reactive, as is all that follows from it.
    pub fn get(&self) -> Draft {
        self.stored.value.get()
    }

    /// What it now holds has gone into a file or a copy.
    pub fn note_copied(&self) {
        self.copied.set(self.stored.value.get_untracked());
    }

    pub fn conclusion(&self) -> String {
        self.stored.value.read().conclusion.clone()
    }

    /// Whether closing it would lose a clinician's work.
    pub fn is_unsaved(&self) -> bool {
        !self.stored.is_attached() && *self.stored.value.read() != *self.copied.read()
    }

    /// Whether the clinician put this strip in or took it out; `None` if neither.
    pub fn choice(&self, id: &str) -> Option<bool> {
        self.stored.value.read().strips.get(id).copied()
    }

    /// The strips about which there is a [`choice`](Self::choice).
    pub fn chosen_ids(&self) -> Vec<String> {
        self.stored.value.read().strips.keys().cloned().collect()
    }

    pub fn choose(&self, id: String, is_in: bool) {
        self.stored.change(|draft| _ = draft.strips.insert(id, is_in));
    }

    pub(super) fn conclude(&self, author: Option<String>, conclusion: String) {
        let author = author.filter(|_| !conclusion.is_empty());
        self.stored.change(|draft| (draft.conclusion, draft.author) = (conclusion, author));
    }
}
