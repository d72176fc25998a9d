//! What a clinician adds to a report: the conclusion, and the choice of strips.

use std::collections::BTreeMap;

use latido_analysis::Version;
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    session::{Store, StoreError},
    ui::{Context, Errors},
};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
struct Content {
    version: Version,
    conclusion: String,
    /// Who last changed the conclusion, if anyone was signed in.
    author: Option<String>,
    /// The strips that were put in or taken out, by their IDs. The rest are as the report proposes.
    strips: BTreeMap<String, bool>,
}

/// Once it has a place in the store, each change is saved as it is made. Clones share everything.
#[derive(Clone, Default)]
pub struct Draft {
    content: ArcRwSignal<Content>,
    place: ArcRwSignal<Option<(Store, String)>>,
    /// What a file or a copy holds of it.
    copied: ArcRwSignal<Content>,
}

impl Draft {
    /// One that is in no store, such as a file's.
    pub fn of_conclusion(conclusion: String) -> Self {
        let draft = Self::default();
        draft.content.set(Content { conclusion, ..Content::default() });
        draft.note_copied();
        draft
    }

    /// Becomes the draft that is stored as `name`, or a blank one there.
    pub async fn open(&self, store: &Store, name: String) -> Result<(), StoreError> {
        if self.place.read_untracked().as_ref().is_none_or(|(_, open)| *open != name) {
            let stored = match store.get_json(&name).await {
                // A damaged conclusion must not keep a clinician from the recordings.
                Err(StoreError::Vault(_)) => None,
                stored => stored?,
            };
            self.content.set(stored.unwrap_or_default());
            self.place.set(Some((store.clone(), name)));
        }
        Ok(())
    }

    /// Stores it as `name`, now and from now on.
    pub async fn keep(&self, store: &Store, name: String) -> Result<(), StoreError> {
        self.place.set(Some((store.clone(), name)));
        self.save().await
    }

    /// Stores what it now holds as `name`, and no later change.
    pub async fn copy_to(&self, store: &Store, name: String) -> Result<(), StoreError> {
        let content = self.content.get_untracked();
        store.write(vec![store.seal_json(name, &content)?]).await?;
        self.copied.set(content);
        Ok(())
    }

    /// What it now holds has gone into a file.
    pub fn note_copied(&self) {
        self.copied.set(self.content.get_untracked());
    }

    /// Stops storing it, since what it belongs to has left the store.
    pub fn detach(&self) {
        self.place.set(None);
    }

    pub fn conclusion(&self) -> String {
        self.content.read().conclusion.clone()
    }

    /// Whether closing it would lose a clinician's work.
    pub fn is_unsaved(&self) -> bool {
        !self.is_kept() && *self.content.read() != *self.copied.read()
    }

    /// Whether the clinician put this strip in or took it out; `None` if neither.
    pub fn choice(&self, id: &str) -> Option<bool> {
        self.content.read().strips.get(id).copied()
    }

    /// The strips about which there is a [`choice`](Self::choice).
    pub fn chosen_ids(&self) -> Vec<String> {
        self.content.read().strips.keys().cloned().collect()
    }

    pub fn choose(&self, errors: Errors, id: String, is_in: bool) {
        self.change(errors, |content| _ = content.strips.insert(id, is_in));
    }

    pub(super) fn is_kept(&self) -> bool {
        self.place.read().is_some()
    }

    pub(super) fn author(&self) -> Option<String> {
        self.content.read().author.clone()
    }

    pub(super) fn conclude(&self, errors: Errors, author: Option<String>, conclusion: String) {
        let author = author.filter(|_| !conclusion.is_empty());
        self.change(errors, |content| (content.conclusion, content.author) = (conclusion, author));
    }

    fn change(&self, errors: Errors, change: impl FnOnce(&mut Content)) {
        self.content.update(change);
        let draft = self.clone();
        errors.attempt(async move { draft.save().await.context("The report was not saved.") });
    }

    async fn save(&self) -> Result<(), StoreError> {
        let Some((store, name)) = self.place.get_untracked() else { return Ok(()) };
        store.write(vec![store.seal_json(name, &self.content.get_untracked())?]).await
    }
}

#[cfg(test)]
mod tests {
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;

    #[wasm_bindgen_test]
    fn version_1_of_a_draft_is_read() {
        let frozen =
            r#"{"version":1,"conclusion":"Normal","author":"ana","strips":{"at/12":true}}"#;
        let content: Content = serde_json::from_str(frozen).unwrap();
        assert_eq!(serde_json::to_string(&content).unwrap(), frozen);
    }
}
