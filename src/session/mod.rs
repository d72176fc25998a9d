//! Who is signed in, what is open, and the link to a device. It holds no page.

pub mod account;
mod audit;
mod bench;
mod database;
mod instrument;
mod launcher;
pub mod link;
pub mod pairing;
pub mod route;
mod saving;
mod screen;
mod watching;
mod workspace;

pub use self::{
    account::{Account, AccountError, Proof, use_account},
    audit::{Audit, use_audit},
    bench::{Bench, BenchSlot, TICK, use_bench_slot, virtual_card},
    instrument::{Connector, Instrument, Paired, Sensor},
    launcher::{Launcher, use_launcher},
    link::{
        Driver, Link, LinkError, Phase, Reconnect, Serving,
        radio::{Device, Radio},
        sensor::{Profile, SensorDriver, SensorLink},
        use_link,
    },
    pairing::Pairing,
    saving::{Stored, save, saving},
    screen::{DEMO_FLAG, IDLE_MINUTES, Open, Screen, use_screen},
    watching::{RunningRecording, backlog, watching},
    workspace::{AuditSubject, Content, Tab, Unsaved, Workspace},
};
