//! What the detector reports. Times are the device's uptime.

/// A rhythm that the monitor detects.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arrhythmia {
    /// Bradycardia.
    Brady,
    /// Tachycardia.
    Vt,
    /// Fast tachycardia, which takes in ventricular fibrillation and flutter.
    Fvt,
    /// No beat for the programmed time.
    Pause,
    /// Atrial fibrillation.
    Af,
}

/// What sort of beat was sensed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BeatKind {
    /// None of the others. The comparator cannot tell beats apart, so all of its are normal.
    #[default]
    Normal,
    /// Early, but not ventricular.
    Premature,
    /// Shaped like a beat from the ventricles.
    Ventricular,
    /// A wave of ventricular fibrillation or flutter.
    Fibrillation,
}

/// A sensed heartbeat.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Beat {
    /// The middle of its QRS.
    pub at_ms: u64,
    /// What sort of beat it is.
    pub kind: BeatKind,
    /// Peak to peak. Unknown for the comparator's beats and for fibrillation.
    pub size_uv: Option<u16>,
}

/// Whether the signal can be trusted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quality {
    /// Beats stand clear.
    #[default]
    Good,
    /// Noise rivals the beats. They are still sensed, but an episode needs stronger proof.
    Noise,
    /// The electrodes do not seem to touch the body.
    ContactLost,
}

/// Why a suspected episode was not kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejection {
    /// Noise could have made or hidden the beats.
    Noise,
    /// The electrodes had lost contact.
    ContactLost,
    /// Beats too small to sense lay in the gap.
    SmallBeats,
    /// Every other beat was a T wave, a P wave or the rest of a wide QRS.
    DoubleCounting,
    /// Unsensed beats alternated with the sensed ones.
    Bigeminy,
    /// Premature beats made the rhythm irregular.
    Ectopy,
    /// The rhythm was irregular, but in the way that sinus rhythm is.
    SinusArrhythmia,
}

/// A stretch of one arrhythmia, with what was measured in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Episode {
    /// Which one.
    pub kind: Arrhythmia,
    /// The start of its first cycle.
    pub onset_ms: u64,
    /// The end of its last cycle so far.
    pub end_ms: u64,
    /// The cycles in it. A pause has none.
    pub cycles: u32,
    /// The cycles that ended in a ventricular beat.
    pub ventricular_cycles: u32,
    /// The cycles that ended in a wave of fibrillation or flutter.
    pub fibrillation_cycles: u32,
    /// The highest rate over four cycles running, or 0 if it has fewer.
    pub fastest_bpm: u16,
    /// The longest cycle.
    pub longest_cycle_ms: u32,
    /// The sum of the differences between each cycle and the next.
    pub total_change_ms: u64,
}

impl Episode {
    /// An episode that has only just begun.
    pub fn new(kind: Arrhythmia, onset_ms: u64) -> Self {
        Self {
            kind,
            onset_ms,
            end_ms: onset_ms,
            cycles: 0,
            ventricular_cycles: 0,
            fibrillation_cycles: 0,
            fastest_bpm: 0,
            longest_cycle_ms: 0,
            total_change_ms: 0,
        }
    }

    /// From onset to end.
    pub fn duration_ms(&self) -> u64 {
        self.end_ms.saturating_sub(self.onset_ms)
    }

    /// The mean rate.
    pub fn mean_bpm(&self) -> u16 {
        rate_bpm(self.cycles.into(), self.duration_ms())
    }

    /// By how much a cycle differs from the one before, on average.
    pub fn irregularity_percent(&self) -> u8 {
        (100 * self.total_change_ms / self.duration_ms().max(1)).min(100) as u8
    }
}

/// The rate of so many cycles in so long, to the nearest beat a minute.
pub(crate) fn rate_bpm(cycles: u64, duration_ms: u64) -> u16 {
    let bpm = (cycles * 60_000 + duration_ms / 2).checked_div(duration_ms).unwrap_or(0);
    u16::try_from(bpm).unwrap_or(u16::MAX)
}

/// What the detector reports.
///
/// Brady, VT and FVT exclude one another. A pause and AF can overlap any other episode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// A beat was sensed.
    Beat(Beat),
    /// An arrhythmia was detected and verified.
    Started(Episode),
    /// A started arrhythmia no longer holds.
    Ended(Episode),
    /// A suspected arrhythmia came and went without passing verification.
    Rejected {
        /// What was suspected.
        kind: Arrhythmia,
        /// Why it was not kept.
        reason: Rejection,
    },
    /// The signal's quality changed.
    Quality {
        /// The new quality.
        quality: Quality,
        /// Since when.
        at_ms: u64,
    },
}
