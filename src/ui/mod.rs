//! Controls, messages and words that know nothing of patients or devices.

mod errors;
mod form;
pub mod icon;
mod input;
mod notice;
pub mod words;

pub use self::{
    errors::{AnyError, Context, ErrorNotice, Errors, use_errors},
    form::{Choice, Facts, Field, Slider, Task, TaskForm, TextField},
    icon::Icon,
    input::{ignore_double_taps, use_keys},
    notice::{Message, Notice, Tone},
};
