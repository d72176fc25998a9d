//! Puts the service between a device and its link.

use embedded_storage::nor_flash::NorFlash;
use latido_firmware::service::Service;

use crate::Device;

/// A device that also answers service requests.
pub struct Serviced<'a, D, F> {
    /// The instrument and its inputs.
    pub device: &'a mut D,
    /// It sees each packet first.
    pub service: &'a mut Service<F>,
}

impl<D: Device, F: NorFlash> Device for Serviced<'_, D, F> {
    type Instrument = D::Instrument;
    const BACKDATES_TIMEOUTS: bool = D::BACKDATES_TIMEOUTS;

    fn batch_ms(&self) -> u64 {
        self.device.batch_ms()
    }

    fn instrument(&mut self) -> &mut D::Instrument {
        self.device.instrument()
    }

    fn collect(&mut self, uptime_ms: u64) {
        self.device.collect(uptime_ms);
    }

    fn next_input_ms(&mut self) -> Option<u64> {
        self.device.next_input_ms()
    }

    fn give_input(&mut self, now_ms: u64) {
        self.device.give_input(now_ms);
    }

    fn give_packet(&mut self, now_ms: u64, packet: &[u8]) {
        self.service.handle_packet(now_ms, packet, self.device.instrument());
    }

    fn wants_restart(&mut self, now_ms: u64) -> bool {
        self.service.wants_restart(now_ms, self.device.instrument())
    }
}
