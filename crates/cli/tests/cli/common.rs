//! Runs the command.

use std::{
    path::Path,
    process::{Command, Output},
};

use serde_json::Value;

pub fn latido(folder: &Path, args: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_latido")).current_dir(folder).args(args).output().unwrap()
}

pub fn json(output: &Output) -> Value {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}
