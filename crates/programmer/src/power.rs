//! An estimate of the monitor's current and battery life in each sensing mode. `docs/develop/power.md`
//! gives the sources. Nothing here was measured on this firmware's hardware.

use std::ops::RangeInclusive;

use latido_protocol::monitor::SensingMode;
use latido_signal::sample::RATE_HZ;

const DAY_S: f64 = 86_400.0;
/// Two alkaline AAA cells.
const BATTERY_UAH: f64 = 1_200_000.0;

/// The front end, the comparator and the sleeping chip, as measured on the prototype.
const STANDBY_UA: RangeInclusive<f64> = 22.5..=26.0;
/// The crystal, two timers and the conversions. The chip may also keep its RAM bus powered for DMA.
const SAMPLING_UA: RangeInclusive<f64> = 270.0..=1270.0;
const CORE_UA: f64 = 3700.0;
const CORE_HZ: f64 = 64e6;
const CYCLES_AN_INSTRUCTION: f64 = 1.5;
const LINK_UA: f64 = 6500.0;

/// A sample's cost under QEMU, rounded up: to sense it, and to record it as well.
const SENSING_INSTRUCTIONS: f64 = 2400.0;
const RECORDING_INSTRUCTIONS: f64 = 900.0;

const RECORDINGS_A_DAY: f64 = 5.0;
/// Ten minutes a month.
const LINK_S_A_DAY: f64 = 20.0;
/// Gain control looks at 2 s in every 60.
const GAIN_LOOK_SHARE: f64 = 2.0 / 60.0;

/// What a sensing mode is expected to draw.
#[derive(Clone, Debug, PartialEq)]
pub struct PowerEstimate {
    /// The mean current.
    pub current_ua: RangeInclusive<f64>,
}

impl PowerEstimate {
    /// With automatic sensitivity, five recordings a day and ten minutes' connection a month.
    pub fn of(mode: SensingMode) -> Self {
        let recording_share = |length_s: f64| RECORDINGS_A_DAY * length_s / DAY_S;
        let (sampling, recording) = match mode {
            SensingMode::Continuous => (1.0, recording_share(90.0)),
            SensingMode::Comparator => {
                (GAIN_LOOK_SHARE + recording_share(60.0), recording_share(60.0))
            }
        };
        let instructions = sampling * SENSING_INSTRUCTIONS + recording * RECORDING_INSTRUCTIONS;
        let core_share = instructions * f64::from(RATE_HZ) * CYCLES_AN_INSTRUCTION / CORE_HZ;
        let rest_ua = core_share * CORE_UA + LINK_S_A_DAY / DAY_S * LINK_UA;
        let total_ua =
            |standby_ua: &f64, sampling_ua: &f64| standby_ua + sampling * sampling_ua + rest_ua;
        let least_ua = total_ua(STANDBY_UA.start(), SAMPLING_UA.start());
        Self { current_ua: least_ua..=total_ua(STANDBY_UA.end(), SAMPLING_UA.end()) }
    }

    /// From fresh cells.
    pub fn life_days(&self) -> RangeInclusive<f64> {
        let days = |ua: &f64| BATTERY_UAH / ua / 24.0;
        days(self.current_ua.end())..=days(self.current_ua.start())
    }

    /// Such as "1 to 4.5 months", rounded down to halves.
    pub fn life_text(&self) -> String {
        let (least, most) = self.life_days().into_inner();
        let (unit, unit_days) = if least < 365.25 { ("months", 30.44) } else { ("years", 365.25) };
        let in_halves = |days: f64| (2.0 * days / unit_days).floor() / 2.0;
        format!("{} to {} {unit}", in_halves(least), in_halves(most))
    }

    /// Such as "35 to 75 µA", in two significant figures.
    pub fn current_text(&self) -> String {
        let rounded = |ua: &f64| {
            let step = 10_f64.powf(ua.log10().floor() - 1.0);
            (ua / step).round() * step
        };
        format!("{} to {} µA", rounded(self.current_ua.start()), rounded(self.current_ua.end()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_prototypes_current_gives_its_own_estimate_of_5_8_years() {
        let life_days = PowerEstimate { current_ua: 23.6..=23.6 }.life_days();
        assert!((life_days.start() / 365.25 - 5.8).abs() < 0.01);
    }

    #[test]
    fn the_estimates_are_those_of_the_docs() {
        let docs = include_str!("../../../docs/develop/power.md");
        for mode in [SensingMode::Continuous, SensingMode::Comparator] {
            let estimate = PowerEstimate::of(mode);
            let row =
                format!("| {mode:?} | {} | {} |", estimate.current_text(), estimate.life_text());
            assert!(docs.contains(&row), "{row}");
        }
    }
}
