//! The one way in which a page stores what is edited, and says whether that has worked.

use latido_clinic::{Clinic, Error, Key, Value, Versions};
use leptos::{prelude::*, task::spawn_local};

/// Whether all that has been edited is on the disk.
#[derive(Clone, Default, PartialEq)]
pub struct Saving {
    pub under_way: u32,
    /// Why the last write failed, until one succeeds.
    pub failure: Option<Error>,
}

thread_local! {
    static SAVING: ArcRwSignal<Saving> = ArcRwSignal::default();
}

pub fn saving() -> ArcRwSignal<Saving> {
    SAVING.with(Clone::clone)
}

/// Runs a write in the background, after those that were begun before it.
pub fn save(write: impl Future<Output = Result<(), Error>> + 'static) {
    saving().write().under_way += 1;
    spawn_local(async move {
        let failure = write.await.err();
        saving().update(|it| *it = Saving { under_way: it.under_way - 1, failure });
    });
}

/// A value that is saved at each change, once it has a place in the records. Clones share everything.
#[derive(Clone, Default)]
pub struct Stored<T> {
    pub value: ArcRwSignal<T>,
    /// What was written apart from it, on another computer, until a person chooses.
    pub others: ArcRwSignal<Vec<T>>,
    place: ArcRwSignal<Option<(Clinic, Key<T>)>>,
}

impl<T: Value + Default + Send + Sync + 'static> Stored<T> {
    /// Becomes what is stored at `key`, or a blank value there.
    pub async fn open(&self, clinic: &Clinic, key: Key<T>) -> Result<(), Error> {
        if self.place.read_untracked().as_ref().is_none_or(|(_, open)| *open != key) {
            let Versions { shown, others } = match clinic.get(&key).await {
                // A damaged text must not keep a clinician from the recordings.
                Err(Error::Damaged) => Versions::default(),
                stored => stored?.unwrap_or_default(),
            };
            self.value.set(shown);
            self.others.set(others);
            self.place.set(Some((clinic.clone(), key)));
        }
        Ok(())
    }

    /// Stores it at `key`, from now on.
    pub fn attach(&self, clinic: &Clinic, key: Key<T>) {
        self.place.set(Some((clinic.clone(), key)));
    }

    /// Stops storing it, since what it belongs to has left the records.
    pub fn detach(&self) {
        self.place.set(None);
    }

    /// This is reactive.
    pub fn is_attached(&self) -> bool {
        self.place.read().is_some()
    }

    pub fn change(&self, change: impl FnOnce(&mut T)) {
        self.value.update(change);
        if let Some((clinic, key)) = self.place.get_untracked() {
            let value = self.value.get_untracked();
            save(async move { clinic.edit(&key, &value).await });
        }
    }

    /// Makes `value` the only version.
    pub fn settle(&self, value: T) {
        self.value.set(value.clone());
        self.others.set(Vec::new());
        if let Some((clinic, key)) = self.place.get_untracked() {
            save(async move { clinic.settle(&key, &value).await });
        }
    }
}
