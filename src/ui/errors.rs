//! Where typed errors end: a page turns them into words.

use std::{error::Error, fmt};

use leptos::{prelude::*, task::spawn_local};

use super::notice::{Notice, Tone};

/// Any typed error, on its way to the screen. A bare string does not convert into one.
#[derive(Debug)]
pub struct AnyError(Box<dyn Error>);

impl<E: Error + 'static> From<E> for AnyError {
    fn from(error: E) -> Self {
        Self(Box::new(error))
    }
}

impl fmt::Display for AnyError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("{consequence} {cause}")]
struct Explained {
    consequence: &'static str,
    cause: AnyError,
}

pub trait Context<T> {
    /// Puts before an error a sentence that says what did not happen because of it.
    fn context(self, consequence: &'static str) -> Result<T, AnyError>;
}

impl<T, E: Into<AnyError>> Context<T> for Result<T, E> {
    fn context(self, consequence: &'static str) -> Result<T, AnyError> {
        self.map_err(|cause| Explained { consequence, cause: cause.into() }.into())
    }
}

/// The notice above the page, for errors that belong to no one form.
#[derive(Clone, Copy, Default)]
pub struct Errors(RwSignal<Option<String>>);

pub fn use_errors() -> Errors {
    expect_context()
}

impl Errors {
    pub fn show(self, error: impl fmt::Display) {
        self.0.set(Some(error.to_string()));
    }

    pub fn dismiss(self) {
        self.0.set(None);
    }

    /// Runs `work` in the background, and shows its error.
    pub fn attempt(self, work: impl Future<Output = Result<(), AnyError>> + 'static) {
        spawn_local(async move { work.await.unwrap_or_else(|error| self.show(error)) });
    }
}

#[component]
pub fn ErrorNotice() -> impl IntoView {
    let errors = use_errors();
    let notice = move |message| {
        view! {
            <Notice tone=Tone::Danger>
                <p>{message}</p>
                <button on:click=move |_| errors.dismiss()>"Dismiss"</button>
            </Notice>
        }
    };
    move || errors.0.get().map(notice)
}
