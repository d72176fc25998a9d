//! The handheld's settings. What is said to be held is what it reads back.

use latido_protocol::handheld::{Notch, Settings};
use leptos::{ev::SubmitEvent, prelude::*};

use super::{
    remote::{Command, Remote},
    wording,
};
use crate::ui::{Choice, Field};

#[component]
pub fn SettingsForm(remote: Remote) -> impl IntoView {
    let held = remote.select(|status| status.settings);
    let edited = Memo::new(move |_| remote.pending.get().or(held.get()).unwrap_or_default());
    let edit = move |change: &dyn Fn(&mut Settings)| {
        let mut settings = edited.get_untracked();
        change(&mut settings);
        remote.pending.set(Some(settings).filter(|&it| Some(it) != held.get_untracked()));
    };
    let read_back = remote.select(wording::settings);

    let number = move |label,
                       legal: std::ops::RangeInclusive<u16>,
                       field: fn(&mut Settings) -> &mut u16| {
        let (least, most) = legal.into_inner();
        let typed = move |event| {
            edit(&|edited| *field(edited) = event_target_value(&event).parse().unwrap_or(0));
        };
        // It follows what is held, and not each key: a field that is being emptied would read 0.
        let value = move || {
            held.get().map(|held| *field(&mut remote.pending.get_untracked().unwrap_or(held)))
        };
        view! {
            <Field label hint=format!("{least} to {most}")>
                <input type="number" required min=least max=most prop:value=value on:input=typed />
            </Field>
        }
    };
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        remote.send(Command::Configure(edited.get_untracked()));
    };
    view! {
        <form class="card stack" on:submit=submit>
            <h2>"Settings"</h2>
            <Choice
                label="Mains notch"
                hint="For its own screen and rate. What it sends and records is not filtered."
                options=Notch::ALL.map(|notch| (notch, notch.label().into())).into()
                value=Signal::derive(move || edited.get().notch)
                on_change=move |notch| edit(&|edited| edited.notch = notch)
            />
            <div class="pair">
                {number("Battery, mAh", Settings::CAPACITY_MAH, |settings| &mut settings.capacity_mah)}
                {number("Shunt, mΩ", Settings::SHUNT_MOHM, |settings| &mut settings.shunt_mohm)}
            </div>
            <p class="soft" role="status">{read_back}</p>
            <div class="actions">
                <button class="primary" disabled=move || held.get() == Some(edited.get())>"Program"</button>
            </div>
        </form>
    }
}
