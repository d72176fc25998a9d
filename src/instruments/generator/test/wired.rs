//! Pairs with a real monitor or handheld that is wired to the real generator.

use latido_programmer::{Line, generator::Subject, identify};
use latido_protocol::{
    DeviceKind, PairingCode, Serial,
    link::{Credentials, Identity},
};
use leptos::prelude::*;

use super::Target;
use crate::{
    instruments::generator::remote::{Command, Remote},
    platform::bluetooth,
    session::Device,
    ui::{AnyError, Message, Task, TaskForm, TextField, Tone},
};

/// A device that has said who it is.
#[derive(Clone)]
struct Chosen {
    device: web_sys::BluetoothDevice,
    kind: DeviceKind,
    serial: Serial,
}

#[component]
pub fn WiredTest(remote: Remote) -> impl IntoView {
    let (task, typed) = (Task::default(), RwSignal::new(String::new()));
    let (clinic, is_up) = (remote.tests.clinic, remote.tests.subject_is_up);
    // Kept while its pairing code is wanted.
    let unpaired = RwSignal::new_local(None::<Chosen>);

    let start =
        async move |Chosen { device, kind, serial }, code: PairingCode| -> Result<(), AnyError> {
            let credentials = Credentials { serial: serial.clone(), code: code.clone() };
            let line = Line::new(Device::Bluetooth(device).transport(is_up), kind, credentials);
            let subject = Subject::connect(line, kind).await?;
            let Some(clinic) = clinic.try_get_value() else { return Ok(()) };
            clinic.save_pairing_code(&serial, &code).await?;
            unpaired.try_set(None);
            remote.send(Command::Test(Target::Wired(Box::new(subject), serial.to_string())));
            Ok(())
        };
    let choose = move |_| {
        let clinic = clinic.get_value();
        task.run(async move {
            let device = bluetooth::choose().await?;
            let Identity { kind, serial, .. } =
                identify(&mut Device::Bluetooth(device.clone()).transport(is_up)).await?;
            let code = clinic.pairing_code(&serial).await?;
            let chosen = Chosen { device, kind, serial };
            match code {
                Some(code) => start(chosen, code).await?,
                None => drop(unpaired.try_set(Some(chosen))),
            }
            Ok(())
        });
    };
    let pair = move || {
        if let Some(chosen) = unpaired.get_untracked() {
            let code = typed.read_untracked().parse();
            task.run(async move { start(chosen, code?).await });
        }
    };
    let step = move || {
        match unpaired.get() {
        None => view! { <Message tone=Tone::Danger message=task.failure /> }.into_any(),
        Some(Chosen { serial, .. }) => view! {
            <TaskForm task action="Pair and test" on_submit=pair>
                <TextField label="Pairing code" value=typed hint=format!("From the card of {serial}.") />
            </TaskForm>
        }
        .into_any(),
    }
    };
    view! {
        <p>
            "For a real one, wire its inputs to the generator's RA and LL, with no patient attached, and wake it. "
            "All 76 settings take about 16 minutes. A monitor records the slow and fast ones as episodes, so it must have no patient."
        </p>
        <div class="actions">
            <button disabled=move || remote.is_held() || task.is_running.get() on:click=choose>"Test a wired device"</button>
        </div>
        {step}
    }
}
