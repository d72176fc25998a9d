//! The front of the virtual handheld: the firmware's own pixels, its buttons and its beat light.

use latido_programmer::Origin;
use latido_simulator::handheld::{Button, FrameBuffer, HandheldModel, VirtualHandheld};
use leptos::{html::Canvas, prelude::*};
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement, ImageData};

use crate::session::{use_bench_slot, use_link};

/// Nothing, when the handheld is a real one.
#[component]
pub fn Face() -> impl IntoView {
    let (bench_slot, link) = (use_bench_slot(), use_link());
    let bench = bench_slot
        .bench
        .get_untracked()
        .filter(|_| link.origin.get_untracked() != Origin::Device)?;
    let handheld = StoredValue::new_local(bench.device_of::<HandheldModel>()?);
    let lights = bench.watch(move || handheld.read_value().lights());
    let drawn = bench.watch(move || handheld.read_value().screen(FrameBuffer::pixels_written));
    let is_off = Memo::new(move |_| lights.get().backlight_percent == 0);
    let canvas = NodeRef::<Canvas>::new();
    Effect::new(move || {
        // A memo that is only tracked, and never read, is never run.
        if let (Some(canvas), _) = (canvas.get(), drawn.get()) {
            handheld.read_value().screen(|screen| paint(&canvas, screen));
        }
    });

    let act = move |action: fn(&VirtualHandheld)| move |_| handheld.with_value(action);
    // The eye takes a quarter of the light for about half the brightness.
    let brightness = move || {
        format!("brightness({})", (f32::from(lights.get().backlight_percent) / 100.0).sqrt())
    };
    Some(view! {
        <section class="handheld-stage" aria-label="Virtual handheld">
            <div class="handheld">
                <div class="handheld-top">
                    <span>"Latido"</span>
                    <span class="handheld-light" class:lit=move || lights.get().beat>"Beat"</span>
                </div>
                <canvas
                    node_ref=canvas
                    role="img"
                    aria-label="The handheld's screen. The Device page gives its readings as text."
                    width=FrameBuffer::WIDTH
                    height=FrameBuffer::HEIGHT
                    style:filter=brightness
                />
                <div class="handheld-keys">
                    <button on:click=act(|handheld| handheld.press(Button::Scroll))>"Scroll"</button>
                    <button class="handheld-power" disabled=move || !is_off.get() on:click=act(VirtualHandheld::power_on)>
                        "On"
                    </button>
                    <button on:click=act(|handheld| handheld.press(Button::Enter))>"Enter"</button>
                </div>
            </div>
            <div class="stack">
                <h2>"The virtual handheld"</h2>
                <p class="soft">
                    "This screen is drawn by the handheld's own firmware. Scroll moves the highlight, and Enter chooses."
                </p>
                <p class="soft">
                    "Its Record key writes to its card, which the Device page reads. The Bench sets the heart, the battery and the front end."
                </p>
            </div>
        </section>
    })
}

fn paint(canvas: &HtmlCanvasElement, screen: &FrameBuffer) -> Option<()> {
    let context: CanvasRenderingContext2d = canvas.get_context("2d").ok()??.unchecked_into();
    let image =
        ImageData::new_with_u8_clamped_array(Clamped(screen.rgba()), FrameBuffer::WIDTH).ok()?;
    context.put_image_data(&image, 0, 0).ok()
}
