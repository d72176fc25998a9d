//! Sends files, live recordings and demos to the feature or instrument that shows them.

use futures::FutureExt;
use latido_charts::OnPictureSaved;
use latido_clinic::{Action, Clinic, LiveRecording};
use latido_live::take::Kind;
use latido_programmer::Origin;
use latido_protocol::DeviceKind;
use leptos::prelude::*;

use super::instruments::INSTRUMENTS;
use crate::{
    features::{
        exchange::Outbox,
        live::RecordingActions,
        review::{Opener, use_opener},
        templates::WaitingTemplates,
    },
    instruments::{monitor, oximeter},
    platform::{
        self,
        files::{self, ChosenFile},
        session_storage,
    },
    session::{
        DEMO_FLAG, Device, Pairing, use_audit, use_bench_slot, use_link, use_screen, virtual_card,
    },
    ui::use_errors,
};

pub fn provide_contexts() {
    let opener =
        Opener::new(|opener, signals| oximeter::review::show_file(opener, signals).boxed_local());
    provide_context(opener);
    provide_context(RecordingActions::new(move |recording: LiveRecording| {
        match recording.head.format.kind {
            Kind::Oximetry => oximeter::review::open_recording(opener, recording),
            _ => opener.open_live(recording),
        }
    }));
    provide_context(WaitingTemplates::new());
    provide_context(Outbox::start());
    let audit = use_audit();
    let log = move |()| audit.log(Action::Exported, "A strip, as PNG");
    provide_context(OnPictureSaved(Callback::new(log)));
}

pub fn open_files(chosen: Vec<ChosenFile>) {
    let (opener, visits) = (use_opener(), monitor::use_visits());
    use_errors().attempt(async move {
        match &chosen[..] {
            [] => {}
            [ChosenFile { file, .. }] if files::is_json(file).await => {
                visits.open_file(file).await?
            }
            _ => opener.open_files(chosen),
        }
        Ok(())
    });
}

pub fn open_demo_day() {
    use_opener().open_demo_day();
}

/// The demo has records of its own, in memory, so nothing of it can mix with real patients.
pub fn open_demo(kind: DeviceKind) {
    let (bench_slot, link, screen) = (use_bench_slot(), use_link(), use_screen());
    let instrument = INSTRUMENTS.iter().find(|instrument| instrument.kind == kind);
    let Some(instrument) = instrument.filter(|_| screen.may_close()) else { return };
    screen.close();
    bench_slot.clear();
    link.show_connecting(Origin::Demo);
    use_errors().attempt(async move {
        platform::let_page_paint().await;
        let clinic = Clinic::in_memory()?;
        let mut bench = match instrument.build_demo {
            Some(build) => build()?,
            None => (instrument.build)(virtual_card(&clinic, kind).await?, clinic.clone()).await?,
        };
        bench.origin = Origin::Demo;
        let device = (*bench.device).clone();
        let credentials = device.credentials();
        clinic.save_pairing_code(&credentials.serial, &credentials.code).await?;
        session_storage().map(|storage| storage.set_item(DEMO_FLAG, &kind.0.to_string()));
        bench_slot.bench.set(Some(bench));
        let (device, origin) = (Device::Virtual(device), Origin::Demo);
        Pairing { instruments: INSTRUMENTS, device, origin, clinic, link }.start(screen);
        Ok(())
    });
}
