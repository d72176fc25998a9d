//! The addresses that several folders link to. A folder declares those of its own tabs.
//!
//! People keep addresses as bookmarks, so none may change. None names a patient.

use crate::platform::router::Page;

pub const START: Page = Page::new("#/start", "Start");
pub const SIGN_IN: Page = Page::new("#/sign-in", "Sign in");
pub const CLINICIANS: Page = Page::new("#/clinicians", "Clinicians");
pub const ARCHIVE: Page = Page::new("#/archive", "Archive");
pub const BACKUP: Page = Page::new("#/backup", "Backup");
pub const AUDIT: Page = Page::new("#/audit-log", "Audit log");
pub const TIMELINE: Page = Page::new("#/timeline", "Patient");
pub const CONNECT: Page = Page::new("#/connect", "Connect");
pub const OPEN: Page = Page::new("#/open", "Open");
pub const SAVE: Page = Page::new("#/save", "Save");
/// Stands for the first tab of whatever is open.
pub const DEVICE: Page = Page::new("#/device", "Device");
pub const LIVE: Page = Page::new("#/device/live", "Live");
