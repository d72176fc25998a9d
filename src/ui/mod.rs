//! Controls, messages and words that know nothing of patients or devices.

mod errors;
mod form;
pub mod icon;
mod notice;
pub mod words;

pub use self::{
    errors::{AnyError, Context, ErrorNotice, Errors, use_errors},
    form::{Choice, Facts, Field, Task, TaskForm, TextField},
    icon::Icon,
    notice::{Message, Notice, Tone},
};
