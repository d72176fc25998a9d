//! Makes a template of a beat in the open recording.

use latido_charts::{EcgData, EcgStrip, Scale};
use latido_clinic::Action;
use latido_programmer::{
    file_stem,
    generator::{Excerpt, ExcerptError, Window, c_source},
};
use latido_protocol::{DeviceKind, generator::Template};
use latido_records::Channel;
use latido_simulator::generator::preview;
use leptos::prelude::*;

use super::use_templates;
use crate::{
    platform::files::{self, FileError},
    session::{Audit, route, use_account, use_audit, use_launcher, use_screen},
    ui::{Message, Notice, Slider, TextField, Tone, use_errors},
};

const ENLARGED: Scale = Scale { mm_per_s: 50.0, mm_per_mv: 20.0 };
const NAME_HINT: &str =
    "Up to 13 characters. The generator shows it, so leave the patient's name out.";

/// Saves a template as C arrays.
pub fn export(audit: Audit, template: &Template) -> Result<(), FileError> {
    let name = format!("{}.h", file_stem([template.name.as_str()]));
    files::save(&name, "text/plain", c_source(template).as_bytes())?;
    audit.log(Action::Exported, "One beat, as C arrays");
    Ok(())
}

/// A few beats of a template, as the generator plays it.
pub fn played(template: Template) -> EcgData {
    EcgData::new(preview(template).into_iter().flatten())
}

/// A button that opens the making of a template from the beat at `selected_s`.
#[component]
pub fn TemplatePicker(channels: Vec<Channel>, selected_s: RwSignal<Option<f64>>) -> impl IntoView {
    let (is_open, channels) = (RwSignal::new(false), StoredValue::new(channels));
    let excerpt = Signal::derive(move || {
        selected_s.get().map(|t_s| Excerpt::new(&channels.read_value(), t_s))
    });
    view! {
        <div class="actions">
            <button class="quiet" aria-expanded=move || is_open.get().to_string() on:click=move |_| is_open.set(!is_open.get())>
                "Make a generator template"
            </button>
        </div>
        <Show when=move || is_open.get()>
            <section class="card stack template-picker" aria-label="Generator template" on:keydown=|event| event.stop_propagation()>
                <Maker excerpt=Memo::new(move |_| excerpt.get()) />
            </section>
        </Show>
    }
}

#[component]
fn Maker(excerpt: Memo<Option<Result<Excerpt, ExcerptError>>>) -> impl IntoView {
    let (account, audit, errors, launcher, screen, templates) =
        (use_account(), use_audit(), use_errors(), use_launcher(), use_screen(), use_templates());
    let (name, window) = (RwSignal::new("Beat".to_owned()), RwSignal::new(Window::default()));
    let made = Memo::new(move |_| {
        let make =
            |excerpt: Result<Excerpt, _>| excerpt?.template(name.read().parse()?, window.get());
        excerpt.get().map(make)
    });
    let template = Memo::new(move |_| made.get()?.ok());
    let problem = Signal::derive(move || Some(made.get()?.err()?.to_string()));
    let caveat = Signal::derive(move || excerpt.get()?.ok()?.caveat);
    let data = Signal::derive(move || template.get().map_or(EcgData::new([]), played));

    let slider = move |label,
                       range: std::ops::RangeInclusive<u16>,
                       field: fn(&mut Window) -> &mut u16,
                       hint: fn(u16) -> String| {
        let limits = [*range.start(), *range.end(), 4].map(f32::from);
        let value = Signal::derive(move || f32::from(*field(&mut window.get())));
        let on_change = move |ms| *field(&mut window.write()) = ms as u16;
        view! { <Slider label limits value describe=move |ms| hint(ms as u16) on_change /> }
    };
    let length_hint = |ms| match ms {
        512 => "512 ms, at its true speed. Lengthen it if the T wave is cut off.".into(),
        _ => format!("{ms} ms, squeezed into the generator's 512 ms"),
    };
    let is_kept = move || template.read().as_ref().is_some_and(|it| templates.read().contains(it));
    let keep = move |_| templates.update(|waiting| waiting.extend(template.get()));
    let save = move |_| {
        if let Some(Err(error)) = template.read().as_ref().map(|it| export(audit, it)) {
            errors.show(error);
        }
    };
    let leave = move |_| match account.clinic() {
        Some(_) => screen.leave_for(route::CONNECT),
        None => launcher.demo.run(DeviceKind::GENERATOR),
    };
    view! {
        <Show when=move || excerpt.read().is_some() fallback=|| view! { <p class="soft">"Tap a beat on the strip."</p> }>
            <div class="fields">
                <TextField label="Template's name" value=name hint=NAME_HINT.to_owned() />
                {slider("Start", Window::BEFORE_MS, |it| &mut it.before_ms, |ms| format!("{ms} ms before the QRS's peak"))}
                {slider("Length", Window::LENGTH_MS, |it| &mut it.length_ms, length_hint)}
            </div>
            <Message tone=Tone::Caution message=problem />
            <Message tone=Tone::Info message=caveat />
        </Show>
        <Show when=move || template.read().is_some()>
            <EcgStrip data label="The template at 60 bpm and 1 mV" rows=1 scale=ENLARGED />
            <div class="actions">
                <button class="primary" disabled=is_kept on:click=keep>"Keep for the generator"</button>
                <button on:click=save>"Save as C arrays"</button>
            </div>
        </Show>
        <Show when=is_kept>
            <Notice tone=Tone::Good>
                <p>"Kept until Latido is locked or reloaded. Connect a generator to store it, or pick more beats first."</p>
                <button on:click=leave>
                    {move || if account.clinic().is_some() { "Connect a generator" } else { "Open the demo generator" }}
                </button>
            </Notice>
        </Show>
    }
}
