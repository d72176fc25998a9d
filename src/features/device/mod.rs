//! What every connected device shows: its banner, and the state of its link.

mod link_status;

use latido_clinic::Patient;
use latido_programmer::Origin;
use latido_protocol::monitor::SignalQuality;
use leptos::prelude::*;

pub use self::link_status::{LinkNotice, LinkPill};
use crate::{
    features::patient::Whose,
    session::{AuditSubject, Content, Phase, Tab, Workspace, use_link, use_screen},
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
        use_link().enter(Phase::Ready);
        use_screen().show_device(Workspace::new("Device", self, tabs));
    }
}

impl Content for ConnectedDevice {
    fn banner(&self) -> AnyView {
        let Self { name, origin, patient, nobody } = self.clone();
        view! { <Whose patient origin nobody><LinkPill is_file=false /> <span>{name}</span></Whose> }.into_any()
    }

    fn audit_subject(&self) -> AuditSubject {
        AuditSubject::Person(self.origin, self.patient.get().map(Box::new))
    }
}

pub fn signal_quality(quality: SignalQuality) -> &'static str {
    match quality {
        SignalQuality::Good => "Good",
        SignalQuality::Noise => "Noise",
        SignalQuality::ContactLost => "Contact lost",
    }
}
