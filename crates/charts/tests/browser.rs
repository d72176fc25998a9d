//! The components in a real browser, judged by the pixels of their canvases.
#![cfg(target_arch = "wasm32")]
#![allow(clippy::unwrap_used, reason = "helpers of tests")]

use gloo_timers::future::TimeoutFuture;
use latido_charts::{Beat, Colour, EcgData, EcgStrip, Flag, PrintStrip, Trend, TrendChart};
use latido_records::Channel;
use leptos::{html, prelude::*};
use wasm_bindgen::JsCast;
use wasm_bindgen_test::{wasm_bindgen_test, wasm_bindgen_test_configure};
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement, HtmlElement};

wasm_bindgen_test_configure!(run_in_browser);

const STYLE: &str = concat!(
    include_str!("../../../style/tokens.css"),
    include_str!("../../../style/charts.css"),
    "main { width: 700px; --trace: #00f; --accent: #0f0; --paper: #fff; --ink-soft: #000 }",
);

struct Page(HtmlElement);

impl Page {
    async fn new<V: IntoView + 'static>(view: impl FnOnce() -> V + 'static) -> Self {
        let main: HtmlElement = document().create_element("main").unwrap().unchecked_into();
        document().body().unwrap().append_child(&main).unwrap();
        leptos::mount::mount_to(main.clone(), || (html::style().child(STYLE), view())).forget();
        let page = Self(main);
        while page.0.query_selector("canvas[width='0']").unwrap().is_some() {
            TimeoutFuture::new(10).await;
        }
        page
    }

    fn find(&self, selector: &str) -> Element {
        self.0.query_selector(selector).unwrap().unwrap()
    }

    fn fact(&self, name: &str) -> f64 {
        self.find(".strip-paper").get_attribute(&format!("data-{name}")).unwrap().parse().unwrap()
    }

    async fn press(&self, label: &str) {
        self.find(&format!("[aria-label='{label}']")).unchecked_into::<HtmlElement>().click();
        TimeoutFuture::new(0).await;
    }

    /// The places, in CSS pixels, where `channel` of red, green and blue outweighs the others.
    fn ink(&self, selector: &str, channel: usize) -> Vec<(f64, f64)> {
        let canvas: HtmlCanvasElement = self.find(selector).unchecked_into();
        let context: CanvasRenderingContext2d =
            canvas.get_context("2d").unwrap().unwrap().unchecked_into();
        let (width, ratio) = (canvas.width() as i32, window().device_pixel_ratio());
        let pixels = context.get_image_data(0, 0, width, canvas.height() as i32).unwrap().data();
        let is_ink = |rgba: &[u8]| {
            rgba[3] > 128
                && (0..3).all(|c| c == channel || rgba[channel].saturating_sub(rgba[c]) > 100)
        };
        let inked = pixels.chunks(4).zip(0..).filter(|(rgba, _)| is_ink(rgba));
        inked.map(|(_, i)| (f64::from(i % width) / ratio, f64::from(i / width) / ratio)).collect()
    }

    /// The trace as seconds, and millivolts above its lowest point.
    fn trace(&self) -> Vec<(f64, f64)> {
        let ink = self.ink(".strip-paper canvas", 2);
        let bottom = ink.iter().map(|(_, y)| *y).fold(0.0, f64::max);
        let [start_s, left, px_per_mm, mm_per_s, mm_per_mv] =
            ["start-s", "left-px", "px-per-mm", "mm-per-s", "mm-per-mv"]
                .map(|name| self.fact(name));
        let value = |(x, y): (f64, f64)| {
            (start_s + (x - left) / px_per_mm / mm_per_s, (bottom - y) / px_per_mm / mm_per_mv)
        };
        ink.into_iter().map(value).collect()
    }
}

impl Drop for Page {
    fn drop(&mut self) {
        self.0.remove();
    }
}

fn recording(duration_s: usize, mv_at: impl Fn(usize) -> f32) -> EcgData {
    let samples: Vec<f32> = (0..duration_s * 250).map(mv_at).collect();
    EcgData::new([Channel::from_millivolts("II", 250.0, &samples)])
}

fn bounds(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

#[wasm_bindgen_test]
async fn a_pulse_is_drawn_at_its_time_and_to_the_written_scale() {
    let data = recording(10, |index| if (500..600).contains(&index) { 1.0 } else { 0.0 });
    let page = Page::new(|| view! { <EcgStrip data label="Pulse" rows=1 /> }).await;

    let trace = page.trace();
    let (from_s, to_s) = bounds(trace.iter().filter(|(_, mv)| *mv > 0.5).map(|(t_s, _)| *t_s));
    let (_, top_mv) = bounds(trace.iter().map(|(_, mv)| *mv));

    assert!((from_s - 2.0).abs() < 0.02 && (to_s - 2.4).abs() < 0.02, "{from_s} to {to_s}");
    assert!((top_mv - 1.0).abs() < 0.05, "{top_mv}");
    let written = page.find(".strip-toolbar").text_content().unwrap();
    assert!(written.contains("25 mm/s") && written.contains("10 mm/mV"), "{written}");
}

#[wasm_bindgen_test]
async fn nothing_is_drawn_across_a_gap() {
    let data = recording(10, |index| if (500..750).contains(&index) { f32::NAN } else { 0.0 });
    let page = Page::new(|| view! { <EcgStrip data label="Gap" rows=1 /> }).await;

    let inked =
        |span_s: std::ops::Range<f64>| page.trace().iter().any(|(t_s, _)| span_s.contains(t_s));
    assert_eq!([inked(1.9..2.0), inked(2.02..2.98), inked(3.0..3.1)], [true, false, true]);
}

#[wasm_bindgen_test]
async fn a_spike_of_one_sample_shows_in_an_hour() {
    let data = recording(3600, |index| if index == 450_001 { 1.0 } else { 0.0 });
    let page = Page::new(|| view! { <EcgStrip data label="Hour" rows=1 /> }).await;
    for _ in 0..12 {
        page.press("Zoom out").await;
    }

    let (t_s, mv) = page.trace().into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap();
    assert!(page.fact("row-s") >= 3600.0);
    assert!((t_s - 1800.0).abs() < 10.0 && (mv - 1.0).abs() < 0.05, "{mv} mV at {t_s} s");
}

#[wasm_bindgen_test]
async fn it_opens_at_the_trigger_and_shares_its_position() {
    let data = recording(90, |_| 0.0).with_flags([Flag::new(30.0, "VT", Colour::ACCENT)]);
    let position = RwSignal::new(None);
    let page = Page::new(move || view! { <EcgStrip data label="VT" rows=1 position /> }).await;
    let middle_s = || page.fact("start-s") + page.fact("row-s") / 2.0;
    assert!((middle_s() - 30.0).abs() < 0.2);

    position.set(Some(60.0));
    TimeoutFuture::new(0).await;
    assert!((middle_s() - 60.0).abs() < 0.2);

    page.press("Later").await;
    assert!((position.get_untracked().unwrap() - 60.0 - page.fact("row-s")).abs() < 1e-6);
}

#[wasm_bindgen_test]
async fn a_printed_row_is_true_to_size_and_its_words_stay_words() {
    let data = recording(90, |_| 0.0)
        .with_beats([21.0, 21.8].map(Beat::at))
        .with_flags([Flag::new(22.0, "<b>Muñoz</b>", Colour::INK)]);
    let page = Page::new(|| view! { <PrintStrip data span_s=20.0..40.0 label="VT" /> }).await;

    // 170 mm of trace hold 6.8 s.
    assert_eq!(page.find("figure").child_element_count(), 1 + 3);
    let row = page.find("svg");
    assert!((row.get_bounding_client_rect().width() - 180.0 * 96.0 / 25.4).abs() < 0.1);
    let words = row.text_content().unwrap();
    assert!(words.contains("<b>Muñoz</b>") && words.contains("800"), "{words}");
}

#[wasm_bindgen_test]
async fn a_trend_leaves_its_gaps_open() {
    let values = [Some(60.0), Some(60.0), None, Some(60.0), Some(60.0)];
    let trend = Trend::every(3600.0, None, "bpm")
        .line("Rate", Colour::ACCENT, values)
        .with_range(0.0..100.0);
    let page = Page::new(|| view! { <TrendChart trend label="Rate" /> }).await;

    let (canvas, track) =
        (page.find("canvas"), page.find(".plot-track").get_bounding_client_rect());
    let left = track.left() - canvas.get_bounding_client_rect().left();
    let ink = page.ink("canvas", 1);
    let inked =
        |column: u8| ink.iter().any(|(x, _)| ((x - left) / track.width() * 5.0) as u8 == column);
    assert_eq!([0, 1, 2, 3, 4].map(inked), [true, true, false, true, true]);
}
