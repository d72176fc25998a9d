//! The monitor's hardware, as its logic sees it.

use embassy_nrf::gpio::Output;
use latido_board::{GainLag, bluetooth::RadioControl, has_link, max5389::Max5389};
use latido_firmware::{
    hardware::{Battery, FrontEnd},
    monitor,
};
use latido_nrf52::{Delay, Random, edges::Watched, sampler::Sampler};
use latido_signal::sample::GainLevel;

/// The battery's voltage at the ADC's full scale: 2.4 V behind 15 MΩ over 22 MΩ.
const BATTERY_SCALE_MV: u32 = 2400 * (15 + 22) / 22;

pub struct Board {
    /// The ECG, and the battery.
    pub sampler: Sampler<2>,
    pub potentiometer: Max5389<Output<'static>, Delay>,
    pub gain_lag: GainLag,
    pub comparator: Watched,
    pub reed_switch: Watched,
    pub adc_bits: u32,
    pub radio: &'static RadioControl,
    pub random: Random,
}

has_link!(Board);

impl FrontEnd for Board {
    fn set_gain(&mut self, level: GainLevel) {
        let Ok(()) = self.potentiometer.set_gain(level);
        self.gain_lag.change(self.sampler.first_unstarted(), level);
    }

    fn set_sampling(&mut self, on: bool) {
        self.sampler.set_running(on);
        self.gain_lag.clear();
    }

    fn set_comparator(&mut self, on: bool) {
        self.comparator.watch(on.then(|| self.comparator.is_high()));
    }

    fn adc_bits(&self) -> u32 {
        self.adc_bits
    }
}

impl Battery for Board {
    fn read_mv(&mut self) -> u16 {
        let [_, code] = self.sampler.convert();
        (u32::from(code) * BATTERY_SCALE_MV / 4096) as u16
    }
}

impl monitor::Board for Board {}
