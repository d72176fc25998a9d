//! Keys that work anywhere on a page, and taps that must not count twice.

use std::cell::Cell;

use gloo_events::{EventListener, EventListenerOptions, EventListenerPhase};
use leptos::{ev, prelude::*};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent, MouseEvent};

fn is_within(event: &Event, selector: &str) -> bool {
    let target = event.target().and_then(|target| target.dyn_into::<Element>().ok());
    target.is_some_and(|target| matches!(target.closest(selector), Ok(Some(_))))
}

/// While the present component shows, gives `handle` each key that is not being typed into a
/// control, wherever the focus is. `handle` gives whether it used the key.
pub fn use_keys(handle: impl Fn(&KeyboardEvent) -> bool + 'static) {
    let keys = window_event_listener(ev::keydown, move |event| {
        // Letters in a list choose from the list.
        let is_shortcut = event.ctrl_key() || event.meta_key();
        let controls = if is_shortcut { "input, textarea" } else { "input, textarea, select" };
        if !event.alt_key() && !is_within(&event, controls) && handle(&event) {
            event.prevent_default();
        }
    });
    on_cleanup(move || keys.remove());
}

/// Drops the second half of a double tap on any main button. It would repeat the action, undo it,
/// or land on whatever has taken the button's place.
pub fn ignore_double_taps() {
    let began_on_main_button = Cell::new(false);
    let options = EventListenerOptions { phase: EventListenerPhase::Capture, passive: false };
    let on_click = move |event: &Event| match event.dyn_ref::<MouseEvent>().map(|it| it.detail()) {
        Some(1) => began_on_main_button.set(is_within(event, "button.primary")),
        Some(2..) if began_on_main_button.get() => {
            event.prevent_default();
            event.stop_propagation();
        }
        _ => {}
    };
    EventListener::new_with_options(&window(), "click", options, on_click).forget();
}
