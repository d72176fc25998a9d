//! The detector's settings.

/// What the clinician programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// Slower cycles are brady.
    pub brady_bpm: u8,
    /// Faster cycles are VT.
    pub vt_bpm: u8,
    /// Faster cycles are FVT.
    pub fvt_bpm: u8,
    /// The smallest peak that counts as a beat. `None` follows the signal.
    pub sensitivity_uv: Option<u16>,
    /// The shortest gap that is a pause. `None` turns pauses off.
    pub pause_ms: Option<u16>,
    /// The shortest AF that is an episode. `None` turns AF off.
    pub af_s: Option<u16>,
}

impl Default for Config {
    fn default() -> Self {
        Self {
            brady_bpm: 40,
            vt_bpm: 150,
            fvt_bpm: 200,
            sensitivity_uv: None,
            pause_ms: Some(3000),
            af_s: Some(30),
        }
    }
}
