//! The readers and writers of each format.

#![cfg(test)]

mod collections;
mod common;
mod details;
mod dicom;
mod edf;
mod playback;
mod released;
mod text;
mod wfdb;
mod writing;
