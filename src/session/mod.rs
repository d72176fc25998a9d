//! Who is signed in, what is open, and the link to a device. It holds no page.

pub mod account;
mod audit;
mod bench;
mod instrument;
mod launcher;
pub mod link;
pub mod pairing;
pub mod route;
mod screen;
mod store;
mod workspace;

pub use self::{
    account::{Account, AccountError, Proof, use_account},
    audit::{Audit, use_audit},
    bench::{Bench, BenchSlot, TICK, use_bench_slot},
    instrument::{Connector, Instrument, Paired, Sensor},
    launcher::{Launcher, use_launcher},
    link::{
        Driver, Link, LinkError, Phase, Reconnect, Serving,
        radio::{Device, Radio},
        sensor::{Profile, SensorDriver, SensorLink},
        use_link,
    },
    pairing::Pairing,
    screen::{DEMO_FLAG, IDLE_MINUTES, Open, Screen, backlog, use_screen},
    store::{
        Action, AuditEntry, BackupStatus, Entry, Folder, Found, LiveRecordingMark, Store,
        StoreError,
    },
    workspace::{AuditSubject, Content, Tab, Unsaved, Workspace},
};
