//! What a clinician does, whatever the device. No feature knows an instrument.

pub mod accounts;
pub mod bench;
pub mod device;
pub mod exchange;
pub mod live;
pub mod patient;
pub mod report;
pub mod review;
pub mod saving;
pub mod templates;
pub mod worker;
pub mod worklist;
