//! The firmware in virtual time, behind models of the heart, front end, flash and radio.

pub mod front_end;
