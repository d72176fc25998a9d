//! Signing in, and the pages about this computer: its clinicians, backups and audit log.

mod audit;
mod backup;
mod clinicians;
mod restore;
mod sign_in;

pub use self::{
    audit::AuditPage,
    backup::{BackupPage, BackupReminder},
    clinicians::{Clinicians, RecoveryKey},
    sign_in::SignIn,
};
