//! Finds the public recordings for tests and benchmarks.

use std::{
    env,
    io::{Write, stderr},
    path::{Path, PathBuf},
};

/// The path of `relative`, such as `mitdb/101.hea`, under `LATIDO_DATA`, else under
/// `../shared/data` beside the checkout. Where it is absent, says so on standard error.
///
/// A test that needs it is marked `#[ignore = "needs public data: mitdb"]`, and unwraps the path.
/// `scripts/test` runs such a test wherever the folders that it names are present.
pub fn find(relative: &str) -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path =
        env::var_os("LATIDO_DATA").map_or_else(beside_checkout, PathBuf::from).join(relative);
    if path.exists() {
        return Some(path);
    }
    // The test harness would hide `eprintln!` from a test that passes.
    let _ = writeln!(stderr(), "{relative} is not in the public data (set LATIDO_DATA)");
    None
}
