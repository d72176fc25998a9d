//! Writes results: JSON to standard output, and files whole or not at all.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};
use latido_records::Recording;
use serde::Serialize;

use crate::replace;

/// A time from the start, or a length, as `h:mm:ss`.
pub fn clock(t_s: f64) -> String {
    let seconds = t_s as u64;
    format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

pub fn print_json(value: &impl Serialize) -> Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    serde_json::to_writer(&mut out, value).map_err(io::Error::from)?;
    writeln!(out)?;
    Ok(out.flush()?)
}

/// A failure part-way leaves whatever was at `path` as it was.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    replace::files(&[(path.into(), bytes)], &[])
}

/// Writes a recording in the format that the extension names, with any companion files beside it.
pub fn write_recording(path: &Path, recording: &Recording) -> Result<()> {
    write_beside(path, &latido_records::write(recording, file_name(path)?)?, &[])
}

/// Writes `files` in the folder of `path`, unless one of them would replace one of `inputs`.
pub fn write_beside(path: &Path, files: &[(String, Vec<u8>)], inputs: &[PathBuf]) -> Result<()> {
    let placed = files.iter().map(|(name, bytes)| (path.with_file_name(name), &bytes[..]));
    replace::files(&placed.collect::<Vec<_>>(), inputs)
}

pub fn file_name(path: &Path) -> Result<&str> {
    path.file_name().and_then(|name| name.to_str()).with_context(|| {
        format!("{} is not a file's name. Give one such as ecg.hea.", path.display())
    })
}
