//! Tests of other devices: what the generator sent, against what they read.

mod checklist;
mod results;
mod wired;

use futures::future::{AbortHandle, abortable};
use latido_clinic::Clinic;
use latido_programmer::{
    Error, Origin, Transport,
    generator::{Plan, Row, Session, Subject},
};
use latido_protocol::DeviceKind;
use latido_simulator::generator::wired_to;
use leptos::prelude::*;

use self::{
    checklist::{Checklist, Sheet},
    results::Results,
    wired::WiredTest,
};
use super::remote::{Command, Remote};
use crate::{
    platform,
    session::{Radio, Unsaved},
    ui::Choice,
};

/// A device that can be read without a person.
pub enum Target {
    /// A new virtual one, with its name, wired to a virtual generator of its own.
    Virtual(DeviceKind, &'static str),
    /// A real one, with its name, wired to the connected generator.
    Wired(Box<Subject<Radio>>, String),
}

/// One run through a plan.
#[derive(Clone)]
struct Run {
    device: String,
    plan: Plan,
    rows: Vec<Row>,
    /// Why it ended early.
    failure: Option<String>,
}

/// The tests of one visit, which go on while another tab shows.
#[derive(Clone, Copy)]
pub struct Tests {
    plan: RwSignal<Plan>,
    run: RwSignal<Option<Run>>,
    running: RwSignal<Option<AbortHandle>>,
    sheet: Sheet,
    /// Holds the pairing codes.
    clinic: StoredValue<Clinic>,
    /// The radio of the device under test keeps this, and the banner does not follow it.
    subject_is_up: RwSignal<bool>,
}

impl Tests {
    pub fn new(clinic: Clinic) -> Self {
        Self {
            plan: RwSignal::new(Plan::Full),
            run: RwSignal::new(None),
            running: RwSignal::new(None),
            sheet: Sheet::default(),
            clinic: StoredValue::new(clinic),
            subject_is_up: RwSignal::new(false),
        }
    }

    /// This is reactive.
    pub fn unsaved(self) -> Option<Unsaved> {
        self.sheet.is_unsaved().then_some(Unsaved::Readings)
    }

    /// What has been read stays on the page if it fails or is stopped.
    pub async fn run(self, generator: &mut Session<Radio>, target: Target) {
        let device = match &target {
            Target::Virtual(_, name) => (*name).into(),
            Target::Wired(_, name) => name.clone(),
        };
        let plan = self.plan.get_untracked();
        self.run.set(Some(Run { device, plan, rows: Vec::new(), failure: None }));
        let (work, handle) = abortable(async {
            match target {
                Target::Wired(mut subject, _) => self.sweep(plan, generator, &mut subject).await,
                Target::Virtual(kind, _) => {
                    let (mut generator, mut subject) = wired_to(kind)?;
                    self.sweep(plan, &mut generator, &mut subject).await
                }
            }
        });
        self.running.set(Some(handle));
        let failure = match work.await {
            Ok(swept) => swept.err().map(|error| error.to_string()),
            Err(_) => Some("You stopped the test.".into()),
        };
        self.running.set(None);
        self.run.write().iter_mut().for_each(|run| run.failure.clone_from(&failure));
    }

    async fn sweep<T: Transport>(
        self,
        plan: Plan,
        generator: &mut Session<T>,
        subject: &mut Subject<T>,
    ) -> Result<(), Error> {
        for step in plan.steps() {
            platform::let_page_paint().await;
            let row = subject.test(generator, step).await?;
            self.run.write().iter_mut().for_each(|run| run.rows.push(row));
        }
        Ok(())
    }
}

#[component]
pub fn TestPage(remote: Remote) -> impl IntoView {
    let tests = remote.tests;
    let test = move |kind, name| move |_| remote.send(Command::Test(Target::Virtual(kind, name)));
    let limits = format!(
        "Adult sinus rhythm is sent at each setting. A reading passes within {} bpm and {} % of lead II, peak to peak.",
        Row::RATE_LIMIT_BPM,
        Row::AMPLITUDE_LIMIT_PERCENT,
    );
    view! {
        <div class="page generator-test">
            <h1>"Test a device"</h1>
            <p class="soft">{limits}</p>
            <section class="card stack">
                <h2>"A Latido monitor or handheld"</h2>
                <fieldset class="generator-ways" disabled=move || remote.is_held()>
                    <PlanChoice label="Settings to send" plan=tests.plan />
                    <button class="primary" on:click=test(DeviceKind::MONITOR, "Virtual monitor")>"Test a virtual monitor"</button>
                    <button class="primary" on:click=test(DeviceKind::HANDHELD, "Virtual handheld")>"Test a virtual handheld"</button>
                </fieldset>
                <small>"These wire a virtual generator to a new virtual device, and run faster than real time."</small>
                {(remote.origin == Origin::Device).then(|| view! { <WiredTest remote /> })}
                <Show when=move || tests.run.read().is_some()>
                    <Results tests />
                </Show>
            </section>
            <Checklist remote />
        </div>
    }
}

#[component]
fn PlanChoice(label: &'static str, plan: RwSignal<Plan>) -> impl IntoView {
    let options = vec![(Plan::Full, "All 76".into()), (Plan::Short, "A quick 8".into())];
    view! { <Choice label options value=plan.into() on_change=move |chosen| plan.set(chosen) /> }
}
