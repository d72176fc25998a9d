//! The ways out of the app: files for other systems, and the clinic's archive.
//!
//! The worker writes every file. What is sent goes through the `outbox`, which is in the records, and
//! `archive` alone talks to the network.

mod archive;
mod earlier;
mod outbox;
mod page;
mod share;

pub use outbox::{Outbox, use_outbox};
pub use page::{ArchivePage, QueueNotice};
pub use share::Share;
