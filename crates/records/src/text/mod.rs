//! CSV and other tables of text.
//!
//! The first rows show the [`layout`]: the separator, the header, and what each column holds. The
//! file is then read a row at a time, so that only its samples stay in memory.

mod bursts;
mod calendar;
mod cell;
mod clock;
mod column;
mod heading;
mod intervals;
mod kits;
mod layout;
mod number;
mod preamble;
mod read;
mod rows;
mod separator;
mod start;
mod table;
mod timing;
mod values;
mod write;

pub use cell::csv_cell;
pub(crate) use clock::{parse_start, parse_utc_offset_min};
pub(crate) use read::{is_table, read};
pub(crate) use write::write;
