//! The part of a virtual device's flash that is not its instrument's, and the bootloader.

use embedded_storage::nor_flash::ReadNorFlash;
use latido_firmware::{
    layout::Layout,
    provisioning::{MakerKey, Provisioning, nrf52840_layout},
    service::{Label, Service, Slots, VERSION},
};
use latido_protocol::service::Fault;

use crate::{Model, Virtual, VirtualFlash, device::Rig};

/// An nRF52840's. Whatever image it is sent, the device runs this firmware under that image's label.
pub(crate) struct Chip {
    provisioning: Provisioning,
    image: VirtualFlash,
    spare: VirtualFlash,
    state: VirtualFlash,
    journal: VirtualFlash,
}

impl Chip {
    pub fn new(provisioning: Provisioning) -> Self {
        let layout = nrf52840_layout(provisioning.kind);
        let [image, spare, state, journal] =
            [layout.image, layout.spare, Layout::BOOT_STATE, layout.journal]
                .map(|addresses| VirtualFlash::new(addresses.len()));
        Self { provisioning, image, spare, state, journal }
    }

    pub fn start(&mut self, now_ms: u64, fault: Option<Fault>) -> Service<VirtualFlash> {
        let slots = || Slots { spare: self.spare.clone(), state: self.state.clone() };
        let mut label = Label::new(self.provisioning.kind, VERSION);
        if self.provisioning.maker_key.is_some() {
            slots().prepare_boot(self.image.clone()).expect("this flash never fails");
            let mut image = vec![0; self.image.capacity()];
            self.image.clone().read(0, &mut image).expect("this flash never fails");
            label = Label::find(&image).unwrap_or(label);
        }
        let journal = self.journal.clone();
        Service::mount(now_ms, label, &self.provisioning, journal, slots(), fault)
    }
}

impl<M: Model + ?Sized> Rig<M> {
    pub fn restart(&mut self, fault: Option<Fault>) {
        self.radio.power_off();
        self.service = self.chip.start(self.now_ms, fault);
        self.model.restart(self.now_ms, &self.card, &self.radio);
    }

    pub fn restart_if_wanted(&mut self) {
        let (service, now_ms) = (&self.service, self.now_ms);
        if self.model.firmware().is_some_and(|firmware| service.wants_restart(now_ms, firmware)) {
            self.restart(None);
        }
    }
}

impl<M: Model + ?Sized> Virtual<M> {
    /// Restarts its chip: through this fault, or as a break in its power would.
    pub fn restart(&self, fault: Option<Fault>) {
        self.0.borrow_mut().restart(fault);
    }

    /// Provisions it to take the updates that this key has signed, which restarts it.
    pub fn trust(&self, maker_key: MakerKey) {
        self.0.borrow_mut().chip.provisioning.maker_key = Some(maker_key);
        self.restart(None);
    }
}
