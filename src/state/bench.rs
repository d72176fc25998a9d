//! A virtual monitor, kept running in the page.

use std::time::Duration;

use futures::{
    FutureExt,
    future::{AbortHandle, abortable},
};
use gloo_timers::future::sleep;
use latido_programmer::Origin;
use latido_protocol::monitor::Trigger;
use latido_records::MemoryFiles;
use latido_signal::generator::Config;
use latido_simulator::{Heart, VirtualFlash, VirtualMonitor, at_once, demo};
use leptos::{prelude::*, task::spawn_local};
use send_wrapper::SendWrapper;
use web_sys::File;

use super::{App, Failure};
use crate::{
    browser::{self, files},
    store::Store,
};

const TICK: Duration = Duration::from_millis(50);
/// The most virtual time in one tick, so that the page never stalls to catch up.
const MAX_STEP_MS: f64 = 120_000.0;
const MAX_FILE_MB: f64 = 256.0;

/// A recording that is playing as the heart.
#[derive(Clone, PartialEq)]
pub struct Playing {
    pub name: String,
    pub length_s: f64,
}

/// What can be seen of the monitor from outside.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Readout {
    pub recording: Option<Trigger>,
    pub advertising: bool,
    pub connected: bool,
    pub played_s: Option<u64>,
}

#[derive(Clone)]
pub struct Bench {
    pub origin: Origin,
    pub monitor: SendWrapper<VirtualMonitor>,
    pub heart: ArcRwSignal<Config>,
    /// Virtual seconds in each real one.
    pub speed: ArcRwSignal<u32>,
    pub playing: ArcRwSignal<Option<Playing>>,
    pub readout: ArcRwSignal<Readout>,
    ticking: Option<AbortHandle>,
}

impl Bench {
    pub fn for_demo(monitor: VirtualMonitor) -> Self {
        Self::run(Origin::Demo, monitor, demo::resting_heart(), async || {})
    }

    /// This computer's own virtual monitor, whose flash is kept in the store.
    pub async fn stored(app: App, store: Store) -> Result<Self, Failure> {
        let (card, flash) = store.virtual_monitor().await?;
        let now_ms = browser::now().as_millisecond();
        let monitor = VirtualMonitor::boot(
            card,
            flash.clone(),
            Heart::new(Config::default(), now_ms.unsigned_abs()),
        )?;
        // A real monitor's clock would have run on while the page was closed.
        at_once(monitor.session().set_clock(|| now_ms, browser::utc_offset_min(browser::now())))?;
        let mut unsaved = Vec::new();
        let save = async move || save_flash(app, &store, &flash, &mut unsaved).await;
        Ok(Self::run(Origin::Virtual, monitor, Config::default(), save))
    }

    pub fn stop(&self) {
        self.ticking.iter().for_each(AbortHandle::abort);
    }

    /// Changes the generated heart, and goes back to it if a file is playing.
    pub fn generate(&self, change: impl FnOnce(&mut Config)) {
        self.heart.update(change);
        self.monitor.heart(|heart| heart.generate(self.heart.get_untracked()));
        self.playing.set(None);
    }

    /// Plays the first ECG channel of a recording, and gives any warnings about it.
    pub async fn play(&self, chosen: Vec<File>) -> Result<Vec<String>, Failure> {
        if chosen.iter().map(|file| file.size()).sum::<f64>() > MAX_FILE_MB * 1_048_576.0 {
            return Err(format!(
                "The Bench plays files of up to {MAX_FILE_MB} MB. Choose a shorter recording."
            )
            .into());
        }
        let mut folder = MemoryFiles::default();
        for file in &chosen {
            folder.insert(file.name(), files::read(file).await?);
        }
        let names = chosen.iter().map(File::name);
        let Some(name) = names.max_by_key(|name| name.to_lowercase().ends_with(".hea")) else {
            return Ok(Vec::new());
        };
        let recording = latido_records::open(&name, &folder)?;
        let lead =
            recording.first_ecg().ok_or("This recording has no ECG channel. Choose another.")?;
        self.monitor.heart(|heart| heart.play(lead.clone()));
        self.playing.set(Some(Playing { name, length_s: lead.duration_s() }));
        Ok(recording.warnings.iter().map(ToString::to_string).collect())
    }

    fn run(
        origin: Origin,
        monitor: VirtualMonitor,
        heart: Config,
        mut after_tick: impl AsyncFnMut() + 'static,
    ) -> Self {
        let bench = Self {
            origin,
            monitor: SendWrapper::new(monitor),
            heart: ArcRwSignal::new(heart),
            speed: ArcRwSignal::new(1),
            playing: ArcRwSignal::default(),
            readout: ArcRwSignal::default(),
            ticking: None,
        };
        let ticker = bench.clone();
        let (ticking, handle) = abortable(async move {
            let mut then_ms = js_sys::Date::now();
            loop {
                sleep(TICK).await;
                let now_ms = js_sys::Date::now();
                ticker.tick(now_ms - std::mem::replace(&mut then_ms, now_ms));
                after_tick().await;
            }
        });
        spawn_local(ticking.map(drop));
        Self { ticking: Some(handle), ..bench }
    }

    fn tick(&self, elapsed_ms: f64) {
        self.monitor.advance(
            (elapsed_ms * f64::from(self.speed.get_untracked())).clamp(0.0, MAX_STEP_MS) as u64,
        );
        let readout = Readout {
            recording: self.monitor.recording(),
            advertising: self.monitor.is_advertising(),
            connected: self.monitor.is_connected(),
            played_s: self.monitor.heart(|heart| heart.played_ms()).map(|ms| ms / 1000),
        };
        // After a file, time goes back to its own pace once the last recording is finished.
        if readout.played_s.is_none()
            && readout.recording.is_none()
            && self.playing.read_untracked().is_some()
        {
            self.playing.set(None);
            self.speed.set(1);
        }
        if self.readout.get_untracked() != readout {
            self.readout.set(readout);
        }
    }
}

/// Sectors that could not be saved are tried again with the next, so the stored flash is always
/// one that the monitor really had.
async fn save_flash(
    app: App,
    store: &Store,
    flash: &VirtualFlash,
    unsaved: &mut Vec<(usize, Vec<u8>)>,
) {
    let changes = flash.take_changes();
    if changes.is_empty() {
        return;
    }
    unsaved.retain(|(number, _)| changes.iter().all(|(changed, _)| changed != number));
    unsaved.extend(changes);
    match store.save_sectors(unsaved).await {
        Ok(()) => unsaved.clear(),
        Err(error) => {
            app.failure.set(Some(format!("The virtual monitor will not outlast a reload. {error}")))
        }
    }
}
