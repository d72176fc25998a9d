//! Decides what is recorded next (M6).

use heapless::Vec;
use latido_protocol::monitor::Trigger;

/// Which is recorded first when several hold.
const BY_URGENCY: [Trigger; 5] =
    [Trigger::Pause, Trigger::Fvt, Trigger::Vt, Trigger::Brady, Trigger::Af];

/// What a recording is made for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cause {
    pub trigger: Trigger,
    pub onset_ms: Option<u64>,
    pub end_ms: Option<u64>,
}

#[derive(Default)]
pub(super) struct Triggers {
    requested: bool,
    /// The episodes that no recording shows yet, one of a kind at most.
    unshown: Vec<Cause, { BY_URGENCY.len() }>,
}

impl Triggers {
    pub fn request(&mut self) {
        self.requested = true;
    }

    /// A rhythm that comes back during its own recording is not a different one.
    pub fn episode_started(&mut self, trigger: Trigger, onset_ms: u64, recording: Option<Trigger>) {
        self.unshown.retain(|cause| cause.trigger != trigger);
        if recording != Some(trigger) {
            self.unshown.push(Cause { trigger, onset_ms: Some(onset_ms), end_ms: None }).ok();
        }
    }

    /// A pause can be over by the time it is verified, and is recorded all the same.
    pub fn episode_ended(&mut self, trigger: Trigger, end_ms: u64, recording: Option<Trigger>) {
        self.unshown.retain(|cause| cause.trigger != trigger || recording.is_none());
        let of_kind = self.unshown.iter_mut().filter(|cause| cause.trigger == trigger);
        of_kind.for_each(|cause| cause.end_ms = Some(end_ms));
    }

    /// Asked only while nothing is being recorded.
    pub fn take(&mut self) -> Option<Cause> {
        let cause = if core::mem::take(&mut self.requested) {
            Cause { trigger: Trigger::Patient, onset_ms: None, end_ms: None }
        } else {
            let urgency = |cause: &&Cause| BY_URGENCY.iter().position(|&t| t == cause.trigger);
            *self.unshown.iter().min_by_key(urgency)?
        };
        // What has just ended is in the signal before this trigger.
        self.unshown.retain(|other| other.trigger != cause.trigger && other.end_ms.is_none());
        Some(cause)
    }
}
