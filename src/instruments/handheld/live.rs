//! The Live tab.

use leptos::prelude::*;

use super::{face::Face, remote::Remote, wording};
use crate::{
    features::live::{Feed, LiveEcg},
    ui::Notice,
};

#[component]
pub fn LivePage(remote: Remote, feed: Feed) -> impl IntoView {
    view! {
        <div class="page wide">
            <h1>"Live"</h1>
            <div class="handheld-live">
                <div class="stack">
                    <Alerts remote />
                    <LiveEcg feed />
                </div>
                <Face />
            </div>
        </div>
    }
}

/// What the handheld needs from its user.
#[component]
pub fn Alerts(remote: Remote) -> impl IntoView {
    let alerts = remote.select(wording::alerts);
    let notice = |(tone, text)| view! { <Notice tone><p>{text}</p></Notice> };
    move || alerts.get().unwrap_or_default().into_iter().map(notice).collect_view()
}
