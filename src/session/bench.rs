//! A virtual device that runs in the page.

use std::{any::Any, rc::Rc, sync::Arc, time::Duration};

use latido_clinic::{Clinic, Error};
use latido_programmer::Origin;
use latido_protocol::DeviceKind;
use latido_simulator::{Card as PairingCard, Model, Virtual};
use leptos::prelude::*;
use send_wrapper::SendWrapper;

use crate::platform::animate;

pub const TICK: Duration = Duration::from_millis(40);
/// So that the page never stalls to catch up.
const LONGEST_STEP: Duration = Duration::from_secs(120);

/// The serial and the pairing code of this computer's virtual device of a kind.
pub async fn virtual_card(clinic: &Clinic, kind: DeviceKind) -> Result<PairingCard, Error> {
    Ok(PairingCard::new(clinic.bench_seed().await? ^ u64::from(kind.0 ^ DeviceKind::MONITOR.0)))
}

/// Holds the one virtual device that runs, if any does.
#[derive(Clone, Copy, Default)]
pub struct BenchSlot {
    pub bench: RwSignal<Option<Bench>>,
    /// Whether its drawer is open.
    pub is_shown: RwSignal<bool>,
}

pub fn use_bench_slot() -> BenchSlot {
    expect_context()
}

impl BenchSlot {
    pub fn clear(self) {
        self.is_shown.set(false);
        self.bench.set(None);
    }
}

/// A virtual device, with its clock and its controls.
#[derive(Clone)]
pub struct Bench {
    pub origin: Origin,
    pub device: SendWrapper<Virtual>,
    /// Virtual seconds in each real one.
    pub speed: ArcRwSignal<u32>,
    pub speeds: &'static [u32],
    /// The most virtual time in one tick. A device that streams loses what it cannot hold meanwhile.
    pub longest_step: Duration,
    typed: SendWrapper<Rc<dyn Any>>,
    ticks: ArcTrigger,
    pub controls: Arc<dyn Fn(Bench) -> AnyView + Send + Sync>,
}

impl Bench {
    /// `controls` is shown in the drawer. It is made once, and lives as long as the device.
    pub fn new<M: Model>(
        device: Virtual<M>,
        speeds: &'static [u32],
        controls: impl Fn(Bench, Virtual<M>) -> AnyView + 'static,
    ) -> Self {
        let controls = SendWrapper::new((controls, device.clone()));
        Self {
            origin: Origin::Virtual,
            device: SendWrapper::new(device.erased()),
            speed: ArcRwSignal::new(1),
            speeds,
            longest_step: LONGEST_STEP,
            typed: SendWrapper::new(Rc::new(device)),
            ticks: ArcTrigger::new(),
            controls: Arc::new(move |bench| {
                let (controls, device) = &*controls;
                controls(bench, device.clone())
            }),
        }
    }

    /// The device, if it is of this model.
    pub fn device_of<M: Model>(&self) -> Option<Virtual<M>> {
        self.typed.downcast_ref().cloned()
    }

    /// Something about the device, looked at again whenever its time has moved.
    pub fn watch<T>(&self, look: impl Fn() -> T + 'static) -> Memo<T>
    where
        T: PartialEq + Send + Sync + 'static,
    {
        let (ticks, look) = (self.ticks.clone(), SendWrapper::new(look));
        Memo::new(move |_| {
            ticks.track();
            look()
        })
    }

    /// Moves virtual time on, for as long as the present component lives.
    pub fn run(&self) {
        let (bench, speed, longest_step) = (self.clone(), self.speed.clone(), self.longest_step);
        let pause = move || TICK.min(longest_step / speed.get_untracked().max(1));
        animate(pause, move |elapsed_ms| {
            let step_ms = (elapsed_ms * f64::from(bench.speed.get_untracked())) as u64;
            bench.device.advance(step_ms.min(longest_step.as_millis() as u64));
            bench.ticks.notify();
        });
    }
}
