//! What the page and its worker say to each other. `serve` is the worker's side.
//!
//! A worker does one [`Job`], and is ended to cancel it:
//!
//! ```text
//! page                         worker
//!                       ←      Ready
//! Start(job)            →
//!                       ←      Preview(…) and Reading(…) for a large file
//!                       ←      Stopped(…) or Opened(head)
//! NextPiece             ⇄      Piece, until the page has every sample
//!                       ←      Analysing(…), then Analysed(…)
//! ```
//!
//! An export is answered with `Written` alone.
//!
//! One buffer goes to and fro with the pieces, so that memory holds the samples only twice.

mod columns;
mod head;
mod holter;
mod message;
mod open;
mod order;
mod pieces;
#[cfg(target_arch = "wasm32")]
mod post;
#[cfg(target_arch = "wasm32")]
mod serve;

pub use columns::{Column, Doubt};
pub use head::{Ecg, Head, Note};
pub use holter::{Diary, Fingerprint, LeadOff};
pub use message::{Job, Reply, Request};
pub use open::{Answers, DateAnswer, Opened, Question, Stop, Voltage, Wanted, open};
pub use order::{Order, Receipt};
pub use pieces::{Assembly, AssemblyError, PIECE_BYTES, Preview};
#[cfg(target_arch = "wasm32")]
pub use {
    post::{pack, unpack},
    serve::serve,
};
