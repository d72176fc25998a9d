//! What a connected monitor senses now.

use leptos::prelude::*;

use crate::{
    features::live::LiveEcg,
    instruments::monitor::visit::{Command, MonitorVisit},
    session::{route, use_link},
    ui::{Notice, Tone},
};

#[component]
pub fn LivePage(monitor: MonitorVisit) -> impl IntoView {
    let link = use_link();
    let in_safe_mode = Memo::new(move |_| monitor.visit.read().monitor.faults.safe_mode);
    let panel = move || {
        match monitor.feed.clone() {
        None => view! {
            <p class="empty">"The live ECG needs the monitor itself. " <a href=route::CONNECT.href()>"Connect it"</a> "."</p>
        }
        .into_any(),
        Some(_) if in_safe_mode.get() => view! {
            <Notice tone=Tone::Caution><p>"The monitor is in safe mode and senses nothing. Its battery needs replacing."</p></Notice>
        }
        .into_any(),
        Some(feed) => {
            link.send(Command::Watch);
            view! {
                <LiveEcg feed />
                <p class="soft">"Sending drains the monitor's battery. It stops when you leave this page, unless you are recording."</p>
            }
            .into_any()
        }
    }
    };
    view! { <div class="page wide"><h1>"Live"</h1> {panel}</div> }
}
