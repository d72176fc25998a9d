//! The page around any report. The printer's dialog chooses the paper, so nothing is ever scaled.

use latido_clinic::Action;
use latido_clinic::{Draft, Patient};
use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;

use super::{
    OpenDraft, Strip,
    strips::{ChosenStrips, StripChooser},
};
use crate::{
    features::{
        patient::naming,
        saving::{ChooseVersion, SaveStatus},
    },
    session::{use_account, use_audit},
    ui::words,
};

/// The properties from which `style/report.css` fills the top margin of each sheet.
const MARGIN_TEXTS: [&str; 2] = ["--report-patient", "--report-title"];
/// A longer name would push the ID and the date of birth out of the margin.
const MARGIN_NAME_CHARACTERS: usize = 60;

/// A whole page. Its children are the findings, at most 180 mm wide, or 258 mm if `is_wide`.
#[component]
pub fn Report(
    title: &'static str,
    #[prop(into)] patient: Signal<Option<Patient>>,
    is_simulated: bool,
    draft: OpenDraft,
    /// What stands for the patient while there is none, such as a file's name.
    #[prop(into, default = "No patient set".into())]
    nobody: String,
    /// Shown above the report, and never printed.
    #[prop(optional, into)]
    tools: ViewFn,
    /// The strips to choose from, which follow the conclusion.
    #[prop(optional, into)]
    strips: Signal<Vec<Strip>>,
    /// Turns the paper on its side.
    #[prop(optional)]
    is_wide: bool,
    children: Children,
) -> impl IntoView {
    let (account, audit) = (use_account(), use_audit());
    let draft = StoredValue::new(draft);
    let whose = Memo::new(move |_| {
        patient.read().as_ref().map_or((nobody.clone(), String::new()), naming::whose)
    });
    Effect::new(move |_| {
        let (name, identifiers) = whose.get();
        let name: String = name.chars().take(MARGIN_NAME_CHARACTERS).collect();
        // Isolated, so that a name written from the right does not reorder the digits after it.
        let whose = format!("\u{2068}{name}\u{2069}  {identifiers}");
        fill_margins([
            &whose,
            &format!("{title}{}", if is_simulated { " (simulated)" } else { "" }),
        ]);
    });
    // The next report may be built before this one is cleaned up, but its effect runs after both.
    on_cleanup(|| fill_margins(["", ""]));
    let printing =
        window_event_listener(ev::beforeprint, move |_| audit.log(Action::Printed, title));
    on_cleanup(move || printing.remove());

    view! {
        <div class="page report-page" class:wide=is_wide>
            <div class="heading">
                <h1>"Report"</h1>
                <button class="primary" on:click=|_| drop(window().print())>"Print or save as PDF"</button>
            </div>
            <div class="report-tools">{tools.run()}</div>
            <article class="card report">
                <div class="report-head">
                    <h2>{title} {is_simulated.then(|| view! { <span class="badge">"Simulated: not a real patient"</span> })}</h2>
                    <p><strong><bdi>{move || whose.get().0}</bdi></strong> " " <span>{move || whose.get().1}</span></p>
                </div>
                {children()}
                <Conclusion draft />
                <StripChooser strips draft />
                <ChosenStrips strips draft />
                <p class="report-foot">
                    {move || account.id().map(|id| format!("Prepared by {id}. "))}
                    {words::NOT_A_MEDICAL_DEVICE}
                </p>
            </article>
        </div>
    }
}

#[component]
pub fn Section(#[prop(into)] title: Signal<String>, children: Children) -> impl IntoView {
    view! { <section><h3>{title}</h3>{children()}</section> }
}

/// A box to type in on the screen, and plain text on paper, where a box would hide what overflows.
#[component]
fn Conclusion(draft: StoredValue<OpenDraft>) -> impl IntoView {
    let (account, stored) = (use_account(), draft.read_value().stored.clone());
    let text = Memo::new(move |_| draft.read_value().conclusion());
    let (shown, others) = (Signal::from(stored.value.clone()), Signal::from(stored.others.clone()));
    let keeping = move || {
        match draft.read_value().stored.is_attached() {
        true => view! { <SaveStatus /> }.into_any(),
        false => view! { <small>"This is not saved with a patient. It goes only into what you print or export."</small> }.into_any(),
    }
    };
    let describe = |Draft { conclusion, author, .. }: &Draft| {
        words::line([words::or_none(conclusion)].into_iter().chain(author.clone()))
    };
    view! {
        <section class="conclusion">
            <h3>"Conclusion"</h3>
            <textarea
                aria-label="Conclusion"
                rows="4"
                dir="auto"
                prop:value=text
                on:input=move |event| draft.read_value().conclude(account.id(), event_target_value(&event))
            ></textarea>
            {keeping}
            <ChooseVersion
                about="This report was also written on another computer."
                shown
                others
                describe
                on_choice=Callback::new(move |chosen| stored.settle(chosen))
            />
            <p dir="auto">{move || if text.read().trim().is_empty() { "None has been written.".into() } else { text.get() }}</p>
            <p class="soft">{move || shown.get().author.map(|id| format!("Written by {id}."))}</p>
        </section>
    }
}

fn fill_margins(texts: [&str; 2]) {
    let Some(root) = document().document_element() else { return };
    let style = HtmlElement::style(root.unchecked_ref());
    for (property, text) in MARGIN_TEXTS.into_iter().zip(texts) {
        // Each character as an escape, so that no name can end the string.
        let escapes: String = text.chars().map(|c| format!("\\{:06x}", u32::from(c))).collect();
        style.set_property(property, &format!("\"{escapes}\"")).ok();
    }
}
