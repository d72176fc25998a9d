//! Edits that wait to be programmed, old beside new, and what the monitor then read back.

use latido_programmer::Outcome;
use latido_protocol::monitor::Program;
use leptos::prelude::*;

use super::visit::{Attempt, Command, Order};
use crate::{
    session::{Phase, route, use_link},
    ui::{Notice, Tone, words::Rows},
};

const APPLIED: &str = "Programmed. The monitor read back the new values.";
const NOT_APPLIED: &str =
    "Not programmed: the link dropped, and the monitor read back its old values. Program again.";
const UNKNOWN: &str = "The link dropped while programming. The monitor holds all the old values or all the new. Reconnect to see which.";

/// The rows that differ.
#[component]
pub fn Changes(old: Rows, new: Rows, headings: [&'static str; 2]) -> impl IntoView {
    let changed = old.into_iter().zip(new).filter(|(old, new)| old != new);
    let row = |((label, old), (_, new))| {
        view! { <tr><th scope="row">{label}</th><td>{old}</td><td><strong>{new}</strong></td></tr> }
    };
    view! {
        <table class="changes">
            <thead><tr><td></td>{headings.map(|heading| view! { <th scope="col">{heading}</th> })}</tr></thead>
            <tbody>{changed.map(row).collect_view()}</tbody>
        </table>
    }
}

#[component]
pub fn Pending(
    attempt: RwSignal<Option<Attempt>>,
    /// What the monitor holds and what it would hold, while the two differ.
    rows: Memo<Option<(Rows, Rows)>>,
    /// What to send, or `None` while the edits are incomplete.
    order: Signal<Option<Order>>,
    /// Whether an attempt was made from this page.
    is_mine: fn(&Program) -> bool,
    on_discard: Callback<()>,
    /// Shown between the changes and the buttons.
    #[prop(optional)]
    children: Option<Children>,
) -> impl IntoView {
    let link = use_link();
    let has_edits = move || rows.read().is_some();
    let can_program = move || link.is_ready() && has_edits() && order.read().is_some();
    let send = move |_| {
        if let Some(order) = order.get_untracked() {
            link.send(Command::Program(Box::new(order)));
        }
    };
    let discard = move |_| {
        attempt.write().take_if(|attempt| attempt.result.is_some());
        on_discard.run(());
    };
    let changes = move || match rows.get() {
        Some((old, new)) => {
            view! { <Changes old new headings=["On the monitor", "New"] /> }.into_any()
        }
        None => {
            view! { <p class="soft">"None. Edits wait here until you program them."</p> }.into_any()
        }
    };
    let result = Memo::new(move |_| {
        let Attempt { result, .. } =
            attempt.get().filter(|attempt| is_mine(&attempt.order.program))?;
        Some(match result {
            None if matches!(*link.phase.read(), Phase::Stopped(_)) => {
                (Tone::Caution, UNKNOWN.into())
            }
            None => (Tone::Info, "Programming…".into()),
            Some(Ok(Outcome::Applied)) if has_edits() => return None,
            Some(Ok(Outcome::Applied)) => (Tone::Good, APPLIED.into()),
            Some(Ok(Outcome::NotApplied)) => (Tone::Danger, NOT_APPLIED.into()),
            Some(Err(refusal)) => (Tone::Danger, format!("Not programmed. {refusal}")),
        })
    });
    view! {
        <section class="card stack pending" class:has-edits=has_edits>
            <h2>"Pending changes"</h2>
            {changes}
            {children.map(|children| children())}
            {move || result.get().map(|(tone, message)| view! { <Notice tone><p>{message}</p></Notice> })}
            <div class="actions">
                <button class="primary" disabled=move || !can_program() on:click=send>"Program"</button>
                <button disabled=move || !has_edits() on:click=discard>"Discard"</button>
            </div>
        </section>
    }
}

/// Says why nothing can be edited, when no monitor is connected.
#[component]
pub fn ReadOnlyNotice() -> impl IntoView {
    let link = use_link();
    view! {
        <Show when=move || link.is_idle()>
            <Notice tone=Tone::Info>
                <p>"These are the values as last read. Connect the monitor to change them."</p>
                <a class="button" href=route::CONNECT.href()>"Connect"</a>
            </Notice>
        </Show>
    }
}
