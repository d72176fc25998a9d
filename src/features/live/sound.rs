//! The beep of a beat, and the tones of an alarm.

use std::cell::{Cell, OnceCell};

use js_sys::Reflect;
use latido_live::Alarm;
use wasm_bindgen::JsValue;
use web_sys::AudioContext;

/// No two beats come closer, unless time is sped up.
const LEAST_BEEP_SPACING_S: f64 = 0.15;

thread_local! {
    static CONTEXT: OnceCell<Option<AudioContext>> = const { OnceCell::new() };
    static LAST_BEEP_S: Cell<f64> = const { Cell::new(f64::MIN) };
}

/// Beeps `after_s` from now, so that beats that arrive together keep their rhythm.
pub fn beep(after_s: f64) {
    let Some(context) = context() else { return };
    let at_s = context.current_time() + after_s;
    if at_s >= LAST_BEEP_S.get() + LEAST_BEEP_SPACING_S {
        LAST_BEEP_S.set(at_s);
        tone(&context, at_s, 0.07, 880.0, 0.15).ok();
    }
}

/// Three high tones for the patient, and two low ones for the equipment.
pub fn alarm(alarm: Alarm) {
    let Some(context) = context() else { return };
    let (count, pitch_hz) = if alarm == Alarm::Unwatched { (2, 440.0) } else { (3, 660.0) };
    for index in 0..count {
        tone(&context, context.current_time() + 0.25 * f64::from(index), 0.18, pitch_hz, 0.5).ok();
    }
}

/// `None` while the browser holds sound back, or all that was missed would play at once.
fn context() -> Option<AudioContext> {
    let is_new = CONTEXT.with(|context| context.get().is_none());
    let context =
        CONTEXT.with(|context| context.get_or_init(|| AudioContext::new().ok()).clone())?;
    if is_new || Reflect::get(&context, &"state".into()).ok()? == "running" {
        return Some(context);
    }
    context.resume().ok();
    None
}

fn tone(
    context: &AudioContext,
    at_s: f64,
    length_s: f64,
    pitch_hz: f32,
    volume: f32,
) -> Result<(), JsValue> {
    let (oscillator, envelope) = (context.create_oscillator()?, context.create_gain()?);
    oscillator.frequency().set_value(pitch_hz);
    // Sharp ends would click.
    let gain = envelope.gain();
    gain.set_value_at_time(0.0, at_s)?;
    gain.linear_ramp_to_value_at_time(volume, at_s + 0.01)?;
    gain.linear_ramp_to_value_at_time(0.0, at_s + length_s)?;
    oscillator
        .connect_with_audio_node(&envelope)?
        .connect_with_audio_node(&context.destination())?;
    oscillator.start_with_when(at_s)?;
    oscillator.stop_with_when(at_s + length_s)
}
