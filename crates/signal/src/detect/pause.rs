//! Tells what a gap between beats is: a pause, small beats, noise or lost contact.
//!
//! A gap is a pause once it has run for the programmed time with nothing in it that could be or
//! could hide a beat, and the stored signal looks like that of electrodes still on a body.

use super::event::{Arrhythmia, Episode, Event, Rejection};
use super::sense::Deflection;
use super::stored::{Stored, Texture};

/// A gap means something only after beats that are believed this much: noise alone gives others.
const SURE: f32 = 0.98;
/// Noise seldom gives a beat that is believed this much.
const LIKELY: f32 = 0.9;
/// The last beat's own T wave lies within this time.
const T_WAVE_MS: u64 = 550;
/// A line with no grain at all is lost contact if it lasts this long. A shorter one that ends as
/// quietly as it began is given the benefit of the doubt, since a missed pause is the worse fault.
const DEAD_LINE_MS: u64 = 9500;
/// A jolt this soon after a beat, and then nothing, is an electrode coming off.
const JOLT_MS: u64 = 1500;
/// A gap that opens as if the amplifier were saturated, or after doubtful beats, is a pause only
/// if it outlasts this.
const DOUBTED_MS: u64 = 8000;
/// A deflection that is believed this much may have been a beat. One that is under a quarter of the
/// usual size needs twice as much, since P waves go on in many pauses.
const PLAUSIBLE: f32 = 0.15;
/// A beat's time can move by this much when it is aligned with its template.
const ALIGNMENT_MS: u64 = 20;
/// A little less than the shortest pause that can be programmed.
const OPENING_MS: u64 = 1450;
/// With pauses turned off, gaps this long are still examined for lost contact.
const CONTACT_ONLY_MS: u64 = 5000;
/// Noise that swings by this share of a beat, within these bounds, may hide or replace the beats.
const SHAKEN_SHARE: f32 = 0.3;
const SHAKEN_UV: (f32, f32) = (200.0, 300.0);
/// Noise that swings this far could be a heart's own beats. No P wave is as large.
const MASKING_UV: f32 = 600.0;
/// Noise is new if the signal is this many times as restless as it was between the last beats.
const NEW_NOISE: f32 = 1.6;
/// After so many seconds of such noise the heart is out of sight, and a gap is a pause only if it
/// outlasts the lulls that motion has.
const DROWNED_S: u8 = 10;
const LULL_MS: u64 = 20_000;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum State {
    #[default]
    Watching,
    DeadLine,
    /// Long enough for a pause, but in noise: it is one if that stops, or a likely beat ends it.
    Masked,
    Doubted(Rejection),
    Pause,
    ContactLost,
}

/// How a gap began.
#[derive(Clone, Copy, Debug, Default)]
struct Opening {
    texture_before: Texture,
    /// The baseline swung as the front end's high-passes make it do after a step.
    sags: bool,
    /// From peak to peak, of the beats before it.
    beat_uv: f32,
    /// How far the signal swung in a tenth of a second between those beats.
    calm_uv: f32,
}

impl Opening {
    fn of(start_ms: u64, stored: Stored) -> Self {
        let before_ms = start_ms.saturating_sub(3000)..start_ms.saturating_sub(200);
        let usual_peak_uv = stored.peak_uv(before_ms.clone());
        let calm_uv = stored.swings_uv::<28>(before_ms.end)[7];
        let beat_uv = stored.swing_uv(before_ms.clone());
        let least_uv = (2.0 * stored.offset_uv(before_ms)).max(0.15 * usual_peak_uv).max(250.0);
        Self {
            texture_before: stored.texture(start_ms, 1500),
            sags: stored.offset_uv(start_ms + T_WAVE_MS..start_ms + 1500) > least_uv,
            beat_uv,
            calm_uv,
        }
    }
}

/// The time since the last beat.
#[derive(Clone, Debug, Default)]
pub struct Gap {
    /// A bit for each of the last eight beats: whether it was sure.
    sure_beats: u8,
    /// Whether a heart has been sensed for sure since contact was made.
    has_sensed_heart: bool,
    /// Seconds of noise that came in place of the beats, since three sure ones came in a row.
    shaken_s: u8,
    /// The last second held noise as large as beats.
    is_masked: bool,
    start_ms: u64,
    /// The last beat, or the last thing that could have been or hidden one.
    quiet_from_ms: u64,
    objection: Option<Rejection>,
    /// A tachycardia can end in a shock, which is a jolt but no loss of contact.
    follows_tachycardia: bool,
    jolted: bool,
    /// Taken once the gap is long enough to need it, and before the history forgets it.
    opening: Option<Opening>,
    state: State,
}

impl Gap {
    pub fn starting_at(start_ms: u64) -> Self {
        Self { start_ms, quiet_from_ms: start_ms, ..Self::default() }
    }

    pub fn is_pause(&self) -> bool {
        self.state == State::Pause
    }

    pub fn has_lost_contact(&self) -> bool {
        self.state == State::ContactLost
    }

    pub fn open(&self, judged_ms: u64) -> Option<Episode> {
        self.is_pause().then(|| self.episode(judged_ms))
    }

    /// Takes a deflection that was not sensed as a beat.
    pub fn note(&mut self, other: &Deflection, is_noisy: bool) {
        let since_ms = other.at_ms.saturating_sub(self.start_ms);
        self.jolted |= other.excess > 1.0 && since_ms < JOLT_MS && !self.follows_tachycardia;
        if since_ms < T_WAVE_MS {
            return;
        }
        if other.excess > if is_noisy { -1.0 } else { 0.0 } && other.belief < 0.5 {
            self.object(other.at_ms, Rejection::Noise);
        } else if other.belief >= PLAUSIBLE * if other.excess < -2.0 { 2.0 } else { 1.0 } {
            self.object(
                other.at_ms,
                if is_noisy { Rejection::Noise } else { Rejection::SmallBeats },
            );
        }
    }

    /// Call once a second. Beats that vanish just as noise sets in tell of a moving
    /// electrode. If they stood out from the same noise until then, it does not explain their lack.
    pub fn look_for_noise(&mut self, judged_ms: u64, may_be_noise: bool, stored: Stored) {
        // The very end is left out, since it may hold the start of the next beat.
        let end_ms = judged_ms.saturating_sub(200);
        let is_in_doubt = matches!(self.state, State::Watching | State::Masked | State::Doubted(_))
            && !self.follows_tachycardia;
        let opening = self.opening.filter(|_| is_in_doubt && end_ms >= self.start_ms + 1600);
        let Some(Opening { beat_uv, calm_uv, texture_before, .. }) = opening else { return };
        if self.seems_off_the_body(texture_before, stored.texture(end_ms, 600)) {
            return;
        }
        let least_uv = (SHAKEN_SHARE * beat_uv).clamp(SHAKEN_UV.0, SHAKEN_UV.1);
        let swing_uv = if may_be_noise { stored.swing_uv(end_ms - 1000..end_ms) } else { 0.0 };
        self.is_masked = swing_uv > MASKING_UV;
        let is_new = || stored.swings_uv::<10>(end_ms)[5] > NEW_NOISE * calm_uv;
        if self.state == State::Masked && self.is_masked {
            if end_ms < self.start_ms + LULL_MS {
                return;
            }
            (self.state, self.shaken_s) = (State::Watching, DROWNED_S);
        }
        let is_unproven = self.shaken_s >= 2 || !self.follows_sure_beats();
        if swing_uv > least_uv && (is_unproven || is_new()) {
            self.sure_beats <<= 1;
            self.shaken_s = self.shaken_s.saturating_add(1);
            self.object(end_ms, Rejection::Noise);
        }
    }

    pub fn object(&mut self, at_ms: u64, reason: Rejection) {
        if matches!(self.state, State::Watching | State::Doubted(_)) {
            self.state = State::Watching;
            (self.quiet_from_ms, self.objection) = (at_ms.max(self.quiet_from_ms), Some(reason));
        }
    }

    /// Lets time pass with no beat up to `judged_ms`.
    pub fn wait(
        &mut self,
        judged_ms: u64,
        limit_ms: Option<u16>,
        stored: Stored,
        emit: &mut impl FnMut(Event),
    ) {
        self.examine(judged_ms.saturating_sub(ALIGNMENT_MS), limit_ms, stored, emit);
    }

    /// Whether a beat that is believed so much is more likely part of the noise in this gap.
    pub fn overrules(&self, belief: f32) -> bool {
        self.state == State::Masked && belief < LIKELY
    }

    /// Ends the gap at a beat, or where sensing stops, and starts the next.
    pub fn close(
        &mut self,
        end_ms: u64,
        limit_ms: Option<u16>,
        stored: Option<Stored>,
        emit: &mut impl FnMut(Event),
    ) {
        if let Some(stored) = stored {
            self.examine(end_ms, limit_ms, stored, emit);
        }
        let was_long =
            limit_ms.is_some_and(|limit_ms| end_ms >= self.start_ms + u64::from(limit_ms));
        let reason = match self.state {
            State::DeadLine | State::Masked if limit_ms.is_some() => {
                emit(Event::Started(self.episode(end_ms)));
                return self.finish(end_ms, Some(Event::Ended(self.episode(end_ms))), emit);
            }
            State::Pause => {
                return self.finish(end_ms, Some(Event::Ended(self.episode(end_ms))), emit);
            }
            State::ContactLost => Some(Rejection::ContactLost),
            State::Doubted(reason) => Some(reason),
            _ => self.objection,
        };
        let rejected = reason.filter(|_| was_long && self.has_sensed_heart);
        let kind = Arrhythmia::Pause;
        self.finish(end_ms, rejected.map(|reason| Event::Rejected { kind, reason }), emit);
    }

    /// Notes that the gap now open began at a beat.
    pub fn begin_at_beat(&mut self, belief: f32, in_tachycardia: bool) {
        self.sure_beats = self.sure_beats << 1 | u8::from(belief >= SURE);
        self.has_sensed_heart |= self.follows_sure_beats();
        self.follows_tachycardia = in_tachycardia;
        if self.sure_beats.trailing_ones() >= 3 {
            self.shaken_s = 0;
        }
    }

    /// Notes that the gap now open began with the signal at the ADC's rail.
    pub fn begin_without_contact(&mut self) {
        self.state = State::ContactLost;
    }

    fn finish(&mut self, end_ms: u64, outcome: Option<Event>, emit: &mut impl FnMut(Event)) {
        outcome.into_iter().for_each(emit);
        let Self { sure_beats, has_sensed_heart, shaken_s, .. } = *self;
        *self = match self.state {
            State::ContactLost => Self::starting_at(end_ms),
            _ => Self { sure_beats, has_sensed_heart, shaken_s, ..Self::starting_at(end_ms) },
        };
    }

    fn follows_sure_beats(&self) -> bool {
        self.sure_beats.trailing_ones() >= 3 || self.sure_beats.count_ones() >= 4
    }

    fn doubted_ms(&self) -> u64 {
        if self.shaken_s >= DROWNED_S { LULL_MS } else { DOUBTED_MS }
    }

    fn examine(
        &mut self,
        until_ms: u64,
        limit_ms: Option<u16>,
        stored: Stored,
        emit: &mut impl FnMut(Event),
    ) {
        let quiet_ms = until_ms.saturating_sub(self.quiet_from_ms);
        let gap_ms = until_ms.saturating_sub(self.start_ms);
        if gap_ms >= OPENING_MS && self.opening.is_none() {
            self.opening = Some(Opening::of(self.start_ms, stored));
        }
        let next = match self.state {
            State::Watching if quiet_ms >= limit_ms.map_or(CONTACT_ONLY_MS, u64::from) => {
                self.second_look(until_ms, stored)
            }
            State::Doubted(_) if quiet_ms >= self.doubted_ms() => {
                self.second_look(until_ms, stored)
            }
            State::Masked if !self.is_masked => State::Pause,
            State::DeadLine if gap_ms >= DEAD_LINE_MS => State::ContactLost,
            _ => return,
        };
        if next == State::Pause && limit_ms.is_none() {
            (self.state, self.quiet_from_ms) = (State::Watching, until_ms);
            return;
        }
        self.state = next;
        self.open(until_ms).into_iter().for_each(|pause| emit(Event::Started(pause)));
    }

    fn second_look(&self, until_ms: u64, stored: Stored) -> State {
        let Opening { texture_before: before, sags, .. } = self.opening.unwrap_or_default();
        // The very end is left out, since it may hold the start of the next beat.
        let during = stored.texture(until_ms.saturating_sub(400), 600);
        let is_dead = during.is_dead && !before.is_ever_smooth;
        let is_short = until_ms < self.quiet_from_ms + self.doubted_ms();
        let sags = sags && !self.follows_tachycardia;
        if self.seems_off_the_body(before, during) || (is_dead && sags) {
            State::ContactLost
        } else if is_dead {
            State::DeadLine
        } else if is_short && sags {
            State::Doubted(Rejection::ContactLost)
        } else if is_short && (self.shaken_s >= DROWNED_S || !self.follows_sure_beats()) {
            State::Doubted(Rejection::Noise)
        } else if self.is_masked {
            State::Masked
        } else {
            State::Pause
        }
    }

    fn seems_off_the_body(&self, before: Texture, during: Texture) -> bool {
        // An electrode that lifts off becomes an aerial.
        let hums = during.roughness_uv > 6.0 * before.roughness_uv + 30.0;
        !self.has_sensed_heart || self.jolted || hums
    }

    fn episode(&self, end_ms: u64) -> Episode {
        Episode { end_ms, ..Episode::new(Arrhythmia::Pause, self.quiet_from_ms) }
    }
}
