//! What every connected device shows: its banner, and the state of its link.

mod link_status;

use latido_clinic::Patient;
use latido_programmer::Origin;
use latido_protocol::monitor::SignalQuality;
use leptos::prelude::*;

pub use self::link_status::{LinkNotice, LinkPill};
use crate::{
    features::patient::Whose,
    session::{AuditSubject, Content, Phase, Tab, Unsaved, Workspace, use_link, use_screen},
};

/// A device whose pages need it to be connected.
#[derive(Clone)]
pub struct ConnectedDevice {
    /// For the banner, such as "Holter H-1042".
    pub name: String,
    pub origin: Origin,
    /// Whose data is on the screen.
    pub patient: Signal<Option<Patient>>,
    /// What the banner says while that is nobody.
    pub nobody: &'static str,
}

impl ConnectedDevice {
    /// Puts it on the screen with these tabs. Call this from an instrument's `connect`.
    pub fn show(self, tabs: Vec<Tab>) {
        self.show_with_work(tabs, Signal::stored(None));
    }

    /// As [`Self::show`], for pages that hold work which closing them would lose.
    pub fn show_with_work(self, tabs: Vec<Tab>, unsaved: Signal<Option<Unsaved>>) {
        use_link().enter(Phase::Ready);
        use_screen().show_device(Workspace::new("Device", Shown { device: self, unsaved }, tabs));
    }
}

struct Shown {
    device: ConnectedDevice,
    unsaved: Signal<Option<Unsaved>>,
}

impl Content for Shown {
    fn banner(&self) -> AnyView {
        let ConnectedDevice { name, origin, patient, nobody } = self.device.clone();
        view! { <Whose patient origin nobody><LinkPill is_file=false /> <span>{name}</span></Whose> }.into_any()
    }

    fn audit_subject(&self) -> AuditSubject {
        AuditSubject::Person(self.device.origin, self.device.patient.get().map(Box::new))
    }

    fn unsaved(&self) -> Option<Unsaved> {
        self.unsaved.get()
    }
}

pub fn signal_quality(quality: SignalQuality) -> &'static str {
    match quality {
        SignalQuality::Good => "Good",
        SignalQuality::Noise => "Noise",
        SignalQuality::ContactLost => "Contact lost",
    }
}
