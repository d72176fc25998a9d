//! A visit with Latido's own oximeter: the task that follows its stream, and its tabs.

use std::{convert::Infallible, iter::repeat_n};

use latido_charts::{Traces, Track};
use latido_live::{
    Timeline,
    take::{Column, Format, Kind, MISSING},
};
use latido_oximetry::{Live, Spectrum, UPDATE_S};
use latido_programmer::{
    Error,
    oximeter::{self, Session, sample},
};
use latido_protocol::{
    DeviceKind,
    oximeter::{Blank, Frame, RATE_HZ, Status},
};
use leptos::prelude::*;

use super::{
    bench,
    feed::{Feed, TREND_S},
    live::{LivePage, ProbePage},
    probes::Probes,
};
use crate::{
    features::{
        device::ConnectedDevice,
        live::{Destination, Recorder},
    },
    platform::router::Page,
    session::{Driver, Instrument, LinkError, Paired, Radio, Serving, Tab, route, use_link},
    ui::icon,
};

const DROP_ICON: &str = "M12 3c3.5 4.5 6 7.7 6 11a6 6 0 01-12 0c0-3.3 2.5-6.5 6-11z";
const PROBE: Page = Page::new("#/device/probe", "Probe");
const SPECTRUM_EVERY_MS: f64 = 500.0;

pub const INSTRUMENT: Instrument = Instrument {
    kind: DeviceKind::OXIMETER,
    name: "Pulse oximeter",
    noun: "pulse oximeter",
    icon: DROP_ICON,
    waking: "Switch it on, or press its button.",
    build: bench::build,
    build_demo: None,
    connect,
};

/// What the pages see of the oximeter.
#[derive(Clone, Copy)]
pub struct Oximeter {
    pub feed: Feed,
    /// The share of the light that is absorbed, which rises in systole.
    pub absorbed: RwSignal<Traces>,
    pub light: RwSignal<Traces>,
    pub spectrum: RwSignal<Option<Spectrum>>,
    pub status: RwSignal<Option<Status>>,
    pub probes: Probes,
    /// Set by a page, and cleared once the oximeter has been asked.
    pub wants_test: RwSignal<bool>,
}

fn connect(Paired { line, serial, origin, clinic, .. }: Paired) -> Serving {
    let (name, rate_hz) = (format!("Oximeter {serial}"), f64::from(RATE_HZ));
    let channels = ["Red", "Infrared"].map(|label| Column::new(label, "counts", 1.0)).into();
    let format =
        Format { kind: Kind::Oximetry, source: name.clone(), rate_hz, channels, probe: None };
    let recorder =
        Recorder::new(format, Destination { clinic: clinic.clone(), origin, record: None });
    let patient = recorder.patient();
    let live = Live::new(rate_hz, Default::default()).expect("the meter takes the oximeter's rate");
    let traces = |unit| {
        let tracks = ["Red", "Infrared"].map(|label| Track::scaled(label, unit));
        RwSignal::new(Traces::new(live.trace_hz(), tracks))
    };
    let oximeter = Oximeter {
        feed: Feed::new(UPDATE_S, recorder),
        absorbed: traces("%"),
        light: traces("counts"),
        spectrum: RwSignal::default(),
        status: RwSignal::default(),
        probes: Probes::new(clinic, serial.to_string()),
        wants_test: RwSignal::default(),
    };
    ConnectedDevice { name, origin, patient, nobody: "No patient chosen" }.show(vec![
        Tab::new(route::LIVE, icon::PULSE, move || view! { <LivePage oximeter /> }),
        Tab::new(PROBE, icon::SLIDERS, move || view! { <ProbePage oximeter /> }),
    ]);
    let (session, timeline) = (line.into(), Timeline::new(rate_hz));
    use_link().serve(OximeterDriver { session, oximeter, live, timeline, spectrum_ms: 0.0 })
}

struct OximeterDriver {
    session: Session<Radio>,
    oximeter: Oximeter,
    live: Live,
    timeline: Timeline,
    spectrum_ms: f64,
}

impl Driver for OximeterDriver {
    type Outcome = Infallible;

    async fn serve(&mut self) -> Result<Infallible, LinkError> {
        loop {
            self.step().await?;
        }
    }

    fn interrupted(&mut self, _: &LinkError) {
        self.timeline.interrupt();
        self.oximeter.status.set(None);
        self.oximeter.feed.watch.read_value().lose();
    }

    fn is_watching(&self) -> bool {
        true
    }
}

impl OximeterDriver {
    async fn step(&mut self) -> Result<(), Error> {
        if self.oximeter.wants_test.get_untracked() {
            self.session.test_probe().await?;
            self.oximeter.wants_test.set(false);
        }
        match self.session.next().await? {
            oximeter::Update::Status(status) => self.oximeter.status.set(Some(status)),
            oximeter::Update::Frames { first, frames } => self.take(first, &frames),
        }
        Ok(())
    }

    fn take(&mut self, first: u32, frames: &[Frame]) {
        let (Oximeter { feed, probes, .. }, now_ms) = (self.oximeter, js_sys::Date::now());
        let missing = self.timeline.place_counted(first.into(), frames.len(), now_ms);
        let probe = probes.fitted.get_untracked();
        self.live.calibrate(probe.as_ref().map(|probe| probe.calibration).unwrap_or_default());
        let raw = frames.iter().flat_map(|&frame| match frame {
            Frame::Light { red, infrared } => [red, infrared],
            Frame::Blank(_) => [MISSING; 2],
        });
        let recorder = feed.recorder.get_value();
        recorder.set_probe(probe);
        recorder.push(missing, &raw.collect::<Vec<_>>());

        // Nothing on the screen reaches further back than the trends.
        let shown_gap = missing.min(TREND_S as u64 * u64::from(RATE_HZ)) as usize;
        let all = repeat_n(Frame::Blank(Blank::Skipped), shown_gap).chain(frames.iter().copied());
        let (points, readings) = self.live.push(all.map(sample));
        self.oximeter
            .light
            .update(|traces| points.iter().for_each(|point| traces.push(&point.light)));
        self.oximeter
            .absorbed
            .update(|traces| points.iter().for_each(|point| traces.push(&point.absorbed_percent)));
        feed.hear(readings);
        if (now_ms - self.spectrum_ms).abs() >= SPECTRUM_EVERY_MS {
            self.spectrum_ms = now_ms;
            self.oximeter.spectrum.set(self.live.spectrum());
        }
    }
}
