//! The button that chooses files or a folder to open.

use leptos::prelude::*;

use crate::{platform::files, session::use_launcher};

#[component]
pub fn Chooser(
    class: &'static str,
    label: &'static str,
    #[prop(optional)] folder: bool,
) -> impl IntoView {
    let launcher = use_launcher();
    let chosen = move |event| launcher.files.run(files::chosen(&event));
    view! {
        <label class=class>
            {label}
            <input class="unseen" type="file" multiple prop:webkitdirectory=folder on:change=chosen />
        </label>
    }
}
