//! The analysis of a whole recording, on generated hearts.

#![cfg(test)]

mod beats;
mod grave;
mod rhythms;
mod signals;
mod stored;
mod support;
