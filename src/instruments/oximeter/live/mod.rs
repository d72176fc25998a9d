//! The pages of an oximeter that is connected.

mod panel;
mod probe;

use latido_charts::{Graph, GraphChart, Scale, Sweep};
use leptos::prelude::*;

pub use self::{
    panel::{Panel, Trends},
    probe::ProbePage,
};
use super::{instrument::Oximeter, readouts::INFRARED};
use crate::ui::Choice;

const SPEEDS_MM_PER_S: [f64; 4] = [5.0, 12.5, 25.0, 50.0];
const SPECTRUM_HZ: f64 = 15.0;

#[component]
pub fn LivePage(oximeter: Oximeter) -> impl IntoView {
    let Oximeter { feed, absorbed, light, spectrum, .. } = oximeter;
    let (shows_light, speed) = (RwSignal::new(false), RwSignal::new(Scale::STANDARD.mm_per_s));
    let scale = Signal::derive(move || Scale { mm_per_s: speed.get(), ..Scale::STANDARD });
    let sweep = move || {
        let traces = if shows_light.get() { light } else { absorbed };
        view! { <Sweep traces scale label="Live red and infrared pulse waves" /> }
    };
    let settings = move || {
        let forms = vec![(false, "Absorbed".into()), (true, "Raw light".into())];
        let speeds = SPEEDS_MM_PER_S.map(|speed| (speed, format!("{speed} mm/s"))).into();
        view! {
            <Choice label="Traces" options=forms value=shows_light.into() on_change=move |value| shows_light.set(value) />
            <Choice label="Sweep speed" options=speeds value=speed.into() on_change=move |value| speed.set(value) />
        }
    };
    let graph = Signal::derive(move || {
        let spectrum = spectrum.read();
        let points = spectrum.iter().flat_map(|spectrum| {
            let bins = (0u16..).zip(&spectrum.amplitudes);
            bins.map(|(bin, &size)| (f64::from(f32::from(bin) * spectrum.step_hz), size.into()))
        });
        let title = if spectrum.is_some() {
            "Spectrum, % of the light"
        } else {
            "Spectrum: waiting for 10 s of signal"
        };
        Graph::new(title, "Hz", 0.0..SPECTRUM_HZ)
            .line("Infrared", INFRARED, points)
            .with_range(0.0..0.05)
    });
    view! {
        <div class="page wide">
            <h1>"Live"</h1>
            <probe::FaultNotice oximeter />
            <Panel feed settings>{sweep}</Panel>
            <div class="oximetry-plots">
                <Trends feed />
                <div class="card compact"><GraphChart graph label="Spectrum of the infrared wave" /></div>
            </div>
        </div>
    }
}
