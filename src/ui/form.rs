//! Labelled controls, lists of facts, and forms that take a while.

use leptos::{ev::SubmitEvent, prelude::*, task::spawn_local};

use super::{
    errors::AnyError,
    notice::{Message, Tone},
    words::Rows,
};

/// A control with its label above and a hint below. The hint is no part of the control's name.
#[component]
pub fn Field(
    label: &'static str,
    #[prop(optional, into)] hint: Signal<String>,
    children: Children,
) -> impl IntoView {
    view! {
        <div class="field">
            <label>
                <span>{label}</span>
                {children()}
            </label>
            {move || (!hint.read().is_empty()).then(|| view! { <small>{hint}</small> })}
        </div>
    }
}

#[component]
pub fn TextField(
    label: &'static str,
    value: RwSignal<String>,
    #[prop(default = "text")] kind: &'static str,
    #[prop(default = "off")] autocomplete: &'static str,
    #[prop(optional, into)] hint: Signal<String>,
) -> impl IntoView {
    view! {
        <Field label hint>
            <input
                type=kind
                autocomplete=autocomplete
                spellcheck="false"
                autocapitalize="none"
                required
                bind:value=value
            />
        </Field>
    }
}

/// A drop-down of exactly the legal values.
#[component]
pub fn Choice<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &'static str,
    #[prop(optional, into)] hint: Signal<String>,
    /// Each value with its name.
    options: Vec<(T, String)>,
    value: Signal<T>,
    on_change: impl Fn(T) + Send + 'static,
    /// Greys out values that other settings rule out.
    #[prop(optional, into)]
    allows: Option<Callback<T, bool>>,
) -> impl IntoView {
    let values: Vec<T> = options.iter().map(|(value, _)| *value).collect();
    let changed = move |event| {
        if let Some(&value) =
            event_target_value(&event).parse().ok().and_then(|place: usize| values.get(place))
        {
            on_change(value);
        }
    };
    let option = move |(place, (this, name)): (usize, (T, String))| {
        let is_ruled_out = move || allows.is_some_and(|allows| !allows.run(this));
        view! { <option value=place prop:selected=move || value.get() == this disabled=is_ruled_out>{name}</option> }
    };
    let options = options.into_iter().enumerate().map(option).collect_view();
    view! {
        <Field label hint>
            <select aria-label=label on:change=changed>{options}</select>
        </Field>
    }
}

/// A slider, with its value in words below it.
#[component]
pub fn Slider(
    label: &'static str,
    /// The least, the most and the step.
    limits: [f32; 3],
    value: Signal<f32>,
    describe: impl Fn(f32) -> String + Send + Sync + 'static,
    on_change: impl Fn(f32) + Send + 'static,
) -> impl IntoView {
    let [least, most, step] = limits;
    let slide = move |event| _ = event_target_value(&event).parse().map(&on_change);
    view! {
        <Field label hint=Signal::derive(move || describe(value.get()))>
            <input type="range" min=least max=most step=step prop:value=value on:input=slide />
        </Field>
    }
}

#[component]
pub fn Facts(#[prop(into)] rows: Signal<Rows>) -> impl IntoView {
    let rows = Memo::new(move |_| rows.get());
    let row = |(label, value)| view! { <div><dt>{label}</dt><dd>{value}</dd></div> };
    view! { <dl class="facts">{move || rows.get().into_iter().map(row).collect_view()}</dl> }
}

/// Work that a form starts: whether it is under way, and how it failed.
#[derive(Clone, Copy, Default)]
pub struct Task {
    pub is_running: RwSignal<bool>,
    pub failure: RwSignal<Option<String>>,
}

impl Task {
    /// Shows an error that was found before any work began.
    pub fn fail(self, error: impl std::fmt::Display) {
        self.failure.set(Some(error.to_string()));
    }

    /// The work goes on even if the form has left the page.
    pub fn run(self, work: impl Future<Output = Result<(), AnyError>> + 'static) {
        if self.is_running.get_untracked() {
            return;
        }
        self.is_running.set(true);
        self.failure.set(None);
        spawn_local(async move {
            self.failure.try_set(work.await.err().map(|error| error.to_string()));
            self.is_running.try_set(false);
        });
    }
}

/// A form with one main button, and its failure shown just above that.
#[component]
pub fn TaskForm(
    task: Task,
    action: &'static str,
    on_submit: impl Fn() + 'static,
    children: Children,
) -> impl IntoView {
    let submit = move |event: SubmitEvent| {
        event.prevent_default();
        on_submit();
    };
    view! {
        <form class="stack" on:submit=submit>
            {children()}
            <Message tone=Tone::Danger message=task.failure />
            <div class="actions">
                <button class="primary" disabled=task.is_running>
                    {move || if task.is_running.get() { "Working…" } else { action }}
                </button>
            </div>
        </form>
    }
}
