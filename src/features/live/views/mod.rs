//! The live panels.

mod ecg;
mod pulse;
mod record;
mod vitals;

pub use self::{
    ecg::LiveEcg,
    pulse::LivePulse,
    record::{BacklogNotice, RecordControl},
    vitals::{AlarmNotice, LimitChoices, UnseenAlarm},
};
