//! The probes whose calibrations this computer knows, and which one an oximeter has.

use latido_clinic::{Clinic, Probes as Kept};
use latido_live::take::Probe;
use latido_oximetry::Calibration;
use leptos::prelude::*;

use crate::ui::{AnyError, Field, Task, TaskForm, TextField, use_errors};

const NAME_CHARS: usize = 40;

/// Why a probe was not taken.
#[derive(Debug, thiserror::Error)]
enum ProbeError {
    #[error("The list of probes could not be read.")]
    Unread,
    #[error("Give the probe a name of up to {NAME_CHARS} characters.")]
    Name,
    #[error("No probe has that calibration. Check A and B against its data sheet.")]
    Calibration,
    #[error(
        "A probe called {0} is known already. Give this one another name, or forget that one first."
    )]
    NameInUse(String),
}

#[derive(Clone, Copy)]
pub struct Probes {
    /// `None` until they are read.
    kept: RwSignal<Option<Kept>>,
    place: StoredValue<(Clinic, String)>,
    /// `None` stands for the default calibration.
    pub fitted: Memo<Option<Probe>>,
}

/// Such as "SpO2 = 110.3 − 25 R (default)".
pub fn describe(probe: Option<&Probe>) -> String {
    let Calibration { intercept, slope } = probe.map(|probe| probe.calibration).unwrap_or_default();
    format!("SpO2 = {intercept} − {slope} R ({})", probe.map_or("default", |probe| &probe.name))
}

impl Probes {
    pub fn new(clinic: Clinic, serial: String) -> Self {
        let (kept, place) =
            (RwSignal::new(None::<Kept>), StoredValue::new((clinic.clone(), serial.clone())));
        use_errors().attempt(async move {
            kept.try_set(Some(clinic.probes().await?));
            Ok(())
        });
        let fitted = Memo::new(move |_| {
            let kept = kept.read();
            let name = kept.as_ref()?.fitted.get(&serial)?;
            Some(Probe { name: name.clone(), calibration: *kept.as_ref()?.calibrations.get(name)? })
        });
        Self { kept, place, fitted }
    }

    /// Nothing changes unless it is stored.
    async fn change(self, change: impl FnOnce(&mut Kept, String)) -> Result<(), AnyError> {
        let (clinic, serial) = self.place.get_value();
        let mut kept = self.kept.get_untracked().ok_or(ProbeError::Unread)?;
        change(&mut kept, serial);
        clinic.set_probes(&kept).await?;
        self.kept.try_set(Some(kept));
        Ok(())
    }
}

/// A name and a calibration, as they are typed.
#[derive(Clone, Copy)]
pub struct ProbeForm([RwSignal<String>; 3]);

impl ProbeForm {
    pub fn new(probe: Option<&Probe>) -> Self {
        let Calibration { intercept, slope } =
            probe.map(|probe| probe.calibration).unwrap_or_default();
        let name = probe.map(|probe| probe.name.clone()).unwrap_or_default();
        Self([name, intercept.to_string(), slope.to_string()].map(RwSignal::new))
    }

    pub fn probe(self) -> Result<Probe, AnyError> {
        let [name, intercept, slope] = self.0.map(|typed| typed.get_untracked().trim().to_owned());
        if !(1..=NAME_CHARS).contains(&name.chars().count()) {
            return Err(ProbeError::Name.into());
        }
        let numbers = intercept.parse().ok().zip(slope.parse().ok());
        let calibration = numbers.and_then(|(intercept, slope)| Calibration::new(intercept, slope));
        let calibration = calibration.ok_or(ProbeError::Calibration)?;
        Ok(Probe { name, calibration })
    }

    pub fn fields(self) -> impl IntoView {
        let [name, intercept, slope] = self.0;
        let number = |label, range: std::ops::RangeInclusive<f32>, value: RwSignal<String>| {
            view! { <Field label><input type="number" required step="any" min=*range.start() max=*range.end() bind:value=value /></Field> }
        };
        view! {
            <p class="soft">"SpO2 = A − B × R, where R is the ratio of ratios. The probe's maker, or a calibration study, gives A and B."</p>
            <div class="fields">
                <TextField label="Probe's name" value=name />
                {number("A", Calibration::INTERCEPTS, intercept)}
                {number("B", Calibration::SLOPES, slope)}
            </div>
        }
    }
}

/// Chooses the probe, and adds or removes one.
#[component]
pub fn ProbeChooser(probes: Probes, #[prop(into)] is_locked: Signal<bool>) -> impl IntoView {
    let (form, task) = (ProbeForm::new(None), Task::default());
    let fitted_name = move || probes.fitted.get().map(|probe| probe.name).unwrap_or_default();
    let options = move || {
        let names = probes.kept.get().unwrap_or_default().calibrations.into_keys();
        let option = |name: String| view! { <option value=name.clone() prop:selected=fitted_name() == name>{name.clone()}</option> };
        names.map(option).collect_view()
    };
    let choose = move |event| {
        let name = event_target_value(&event);
        task.run(probes.change(|kept, serial| drop(kept.fitted.insert(serial, name))));
    };
    let add = move || {
        task.run(async move {
            let Probe { name, calibration } = form.probe()?;
            let known = probes.kept.get_untracked().unwrap_or_default().calibrations;
            if known.get(&name).is_some_and(|known| *known != calibration) {
                return Err(ProbeError::NameInUse(name).into());
            }
            let change = |kept: &mut Kept, serial| {
                kept.calibrations.insert(name.clone(), calibration);
                kept.fitted.insert(serial, name);
            };
            probes.change(change).await
        });
    };
    let remove = move |_| {
        let name = fitted_name();
        task.run(probes.change(move |kept, _| _ = kept.calibrations.remove(&name)));
    };
    view! {
        <fieldset class="stack" disabled=is_locked>
            <Show when=move || is_locked.get()><p>"A recording keeps one calibration. Stop it to change the probe."</p></Show>
            <div class="clock">
                <Field label="Probe in use">
                    <select aria-label="Probe in use" on:change=choose>
                        <option value="" prop:selected=move || fitted_name().is_empty()>"Default calibration"</option>
                        {options}
                    </select>
                </Field>
                <button disabled=move || probes.fitted.read().is_none() on:click=remove>"Forget this probe"</button>
            </div>
            <h3>"Add a probe"</h3>
            <TaskForm task action="Use this probe" on_submit=add>{form.fields()}</TaskForm>
        </fieldset>
    }
}
