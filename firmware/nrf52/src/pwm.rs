//! A level that changes now and then, as pulses at 7.8 kHz, which any pin may carry.

use embassy_nrf::{
    Peri,
    gpio::Pin,
    peripherals::PWM0,
    pwm::{DutyCycle, Prescaler, SimpleConfig, SimplePwm},
};

/// One output, which is low while it is off.
pub struct Pwm(SimplePwm<'static>);

impl Pwm {
    /// The duty that is always high.
    pub const FULL: u16 = 1024;

    /// It starts off.
    pub fn new(unit: Peri<'static, PWM0>, pin: Peri<'static, impl Pin>) -> Self {
        let mut config = SimpleConfig::default();
        (config.prescaler, config.max_duty) = (Prescaler::Div2, Self::FULL);
        let pwm = SimplePwm::new_1ch(unit, pin, &config);
        pwm.disable();
        Self(pwm)
    }

    /// Sets how much of each period is high, or switches it off.
    pub fn set(&mut self, duty: Option<u16>) {
        let Some(duty) = duty else { return self.0.disable() };
        self.0.enable();
        // What the HAL calls inverted is high until the count reaches the value.
        self.0.set_duty(0, DutyCycle::inverted(duty));
    }
}
