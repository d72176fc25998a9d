//! A heart as it beats, from any source.
//!
//! A source pushes samples into a [`Feed`], which fills the sweep, tells its `watch` the vitals
//! and gives its [`Recorder`] the samples. All three outlast the `views`, so that alarms and a
//! recording go on while another page shows. A recording is kept by `saving`.

mod feed;
mod pulse_feed;
mod recorder;
mod saving;
mod sound;
mod stored;
mod strap;
mod timeline;
mod views;
mod watch;

pub use self::{
    feed::{Feed, Source},
    recorder::{Destination, Recorder},
    stored::{RecordingActions, finished, siblings, signals, use_recording_actions},
    strap::STRAP,
    timeline::timeline,
    views::{AlarmNotice, BacklogNotice, LimitChoices, LiveEcg, RecordControl, UnseenAlarm},
    watch::Watch,
};

/// The clock that arrivals are timed by. Unlike the page's own, it runs on while a computer sleeps.
fn now_ms() -> f64 {
    js_sys::Date::now()
}
