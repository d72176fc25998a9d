//! The prototype's analog chain: two high-passes at 0.7 Hz, a second-order low-pass at 40 Hz,
//! programmable gain, and then a 12-bit ADC and a window comparator.

use std::f64::consts::SQRT_2;

use latido_signal::sample::{COMPARATOR_VOLTS, GainLevel, MAX_CODE, MID_CODE, VOLTS_PER_CODE};

/// Steps a second at which the analog chain is modelled.
pub const INPUT_RATE_HZ: u32 = 1000;

/// The input stage cannot follow more than its supply.
const INPUT_LIMIT_MV: f32 = 1800.0;

/// An input that touches nothing drifts to the rail in this many steps.
const OPEN_STEPS: u32 = 500;

// The filters are bilinear transforms, whose corners enter as tan(π × corner / rate). These are
// written out so that every platform computes the same samples.
const TAN_0_7_HZ: f64 = 0.002_199_118_402_571;
const TAN_40_HZ: f64 = 0.126_329_378_446_108;

/// Added to the input so that a flat line never decays into subnormal numbers, which are slow.
const DITHER_MV: f64 = 1e-12;

#[derive(Clone, Copy, Debug, Default)]
struct HighPass {
    state: f64,
}

impl HighPass {
    fn push(&mut self, input: f64) -> f64 {
        let output = (input - self.state) * (1.0 / (1.0 + TAN_0_7_HZ));
        self.state += 2.0 * TAN_0_7_HZ * output;
        output
    }
}

/// Butterworth, in transposed direct form II.
#[derive(Clone, Copy, Debug, Default)]
struct LowPass {
    state: [f64; 2],
}

impl LowPass {
    const SQUARE: f64 = TAN_40_HZ * TAN_40_HZ;
    const A0: f64 = 1.0 + SQRT_2 * TAN_40_HZ + Self::SQUARE;
    const A1: f64 = 2.0 * (Self::SQUARE - 1.0) / Self::A0;
    const A2: f64 = (1.0 - SQRT_2 * TAN_40_HZ + Self::SQUARE) / Self::A0;
    const B0: f64 = Self::SQUARE / Self::A0;

    fn push(&mut self, input: f64) -> f64 {
        let fed = Self::B0 * input;
        let output = fed + self.state[0];
        self.state = [2.0 * fed - Self::A1 * output + self.state[1], fed - Self::A2 * output];
        output
    }
}

/// From the electrodes to the microcontroller's pins.
#[derive(Clone, Debug)]
pub struct FrontEnd {
    level: GainLevel,
    /// The first input, which the coupling capacitors are taken to hold already.
    settled_mv: Option<f64>,
    swing_mv: f64,
    dither_mv: f64,
    high_passes: [HighPass; 2],
    low_pass: LowPass,
    filtered_mv: f32,
    open_steps: u32,
}

impl FrontEnd {
    /// Steps a second at which the analog chain is modelled.
    pub const INPUT_RATE_HZ: u32 = INPUT_RATE_HZ;

    /// At rest, at the lowest gain.
    pub fn new() -> Self {
        Self {
            level: GainLevel::LOWEST,
            settled_mv: None,
            swing_mv: 0.0,
            dither_mv: DITHER_MV,
            high_passes: Default::default(),
            low_pass: LowPass::default(),
            filtered_mv: 0.0,
            open_steps: 0,
        }
    }

    /// Takes effect at once.
    pub fn set_gain(&mut self, level: GainLevel) {
        self.level = level;
    }

    /// Advances 1 ms. An input that is not a finite number is an open one: the last value holds
    /// for half a second, and then the output goes to the rail.
    #[inline]
    pub fn push(&mut self, input_mv: f32) {
        if input_mv.is_finite() {
            let input_mv = f64::from(input_mv.clamp(-INPUT_LIMIT_MV, INPUT_LIMIT_MV));
            self.swing_mv = input_mv - *self.settled_mv.get_or_insert(input_mv);
        }
        self.dither_mv = -self.dither_mv;
        let [first, second] = &mut self.high_passes;
        let coupled_mv = second.push(first.push(self.swing_mv + self.dither_mv));
        self.filtered_mv = self.low_pass.push(coupled_mv) as f32;
        self.rail_if_open(input_mv);
    }

    /// Advances 1 ms with a signal that has been through the filters already.
    #[inline]
    pub fn push_filtered(&mut self, input_mv: f32) {
        if input_mv.is_finite() {
            self.filtered_mv = input_mv;
        }
        self.rail_if_open(input_mv);
    }

    #[inline]
    fn rail_if_open(&mut self, input_mv: f32) {
        self.open_steps =
            if input_mv.is_finite() { 0 } else { OPEN_STEPS.min(self.open_steps + 1) };
        if self.open_steps == OPEN_STEPS {
            self.filtered_mv = INPUT_LIMIT_MV;
        }
    }

    /// What the ADC reads now.
    #[inline]
    pub fn adc_code(&self) -> u16 {
        // The cast saturates at 0, and with the half it rounds.
        let code = f32::from(MID_CODE) + 0.5 + self.volts_from_mid_supply() / VOLTS_PER_CODE;
        (code as u16).min(MAX_CODE)
    }

    /// Whether the output is beyond the comparator's window.
    #[inline]
    pub fn comparator(&self) -> bool {
        self.volts_from_mid_supply().abs() > COMPARATOR_VOLTS
    }

    fn volts_from_mid_supply(&self) -> f32 {
        self.filtered_mv * 1e-3 * self.level.gain()
    }
}

impl Default for FrontEnd {
    fn default() -> Self {
        Self::new()
    }
}

#[cfg(test)]
mod tests {
    use std::f32::consts::{FRAC_1_SQRT_2, TAU};

    use latido_signal::sample::Sample;

    use super::*;

    /// The settled peak of a sine at the highest gain, in mV, and whether the comparator trips.
    fn respond(frequency_hz: f32, peak_mv: f32) -> (f32, bool) {
        let mut front_end = FrontEnd::new();
        front_end.set_gain(GainLevel::HIGHEST);
        let (mut read_uv, mut tripped) = (0.0_f32, false);
        for step in 0..10_000 {
            front_end.push(300.0 + peak_mv * (TAU * frequency_hz * step as f32 / 1000.0).sin());
            if step > 5000 {
                let sample = Sample::new(front_end.adc_code(), GainLevel::HIGHEST);
                read_uv = read_uv.max(sample.microvolts());
                tripped |= front_end.comparator();
            }
        }
        (read_uv / 1000.0, tripped)
    }

    #[test]
    fn the_band_is_the_one_measured_on_the_prototype() {
        for (frequency_hz, expected) in [(1.1, FRAC_1_SQRT_2), (10.0, 1.0), (39.5, FRAC_1_SQRT_2)] {
            let response = respond(frequency_hz, 0.5).0 / 0.5;
            assert!((response - expected).abs() < 0.02, "{response} at {frequency_hz} Hz");
        }
    }

    #[test]
    fn the_comparator_trips_at_half_a_volt_and_the_adc_clips_at_the_rail() {
        assert!(!respond(10.0, 0.40).1);
        assert!(respond(10.0, 0.42).1);
        assert!((respond(10.0, 5.0).0 - 0.736).abs() < 0.001);
    }

    #[test]
    fn an_offset_and_missing_samples_leave_the_output_at_rest() {
        let mut front_end = FrontEnd::new();
        for input_mv in [f32::NAN, 250.0, f32::INFINITY, 250.0, f32::NAN] {
            front_end.push(input_mv);
            assert_eq!(front_end.adc_code(), MID_CODE);
        }
    }

    #[test]
    fn it_recovers_from_an_absurd_input() {
        let mut front_end = FrontEnd::new();
        [0.0, f32::MAX, f32::MIN].into_iter().chain([0.0; 5000]).for_each(|mv| front_end.push(mv));
        assert_eq!(front_end.adc_code(), MID_CODE);
    }
}
