//! The readers and writers of each format.

#![cfg(test)]

mod collections;
mod common;
mod details;
mod dicom;
mod edf;
mod leads;
mod makers;
mod playback;
mod released;
mod tables;
mod text;
mod wfdb;
mod writing;
