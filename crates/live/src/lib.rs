//! What happens to a live signal between the radio and the screen, with no I/O and no clock.
//!
//! ```text
//! packet → polar, heart_rate → Timeline → Reader → sweep
//!                                  ↓         ↓
//!                                 take     Alarms
//! ```

mod alarms;
pub mod heart_rate;
mod oximeter;
pub mod polar;
mod reader;
pub mod take;
mod timeline;

pub use alarms::{Alarm, Alarms, Limits, Signal, Vitals};
pub use reader::{Read, Reader};
pub use timeline::Timeline;
