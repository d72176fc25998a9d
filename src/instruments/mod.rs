//! One folder for each instrument: its pages, its Bench and its driver. None knows another.

pub mod generator;
pub mod handheld;
pub mod holter;
pub mod monitor;
pub mod oximeter;
