//! Finds the public recordings for tests and benchmarks.

use std::{
    env,
    io::{Write, stderr},
    path::{Path, PathBuf},
};

/// The path of `relative`, such as `mitdb/101.hea`, under `LATIDO_DATA`, else under
/// `../shared/data` beside the checkout. Where it is absent, prints that the test is skipped.
///
/// ```no_run
/// let Some(path) = latido_records::public_data::find("mitdb/101.hea") else { return };
/// ```
pub fn find(relative: &str) -> Option<PathBuf> {
    let beside_checkout = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    let path =
        env::var_os("LATIDO_DATA").map_or_else(beside_checkout, PathBuf::from).join(relative);
    if path.exists() {
        return Some(path);
    }
    // The test harness would hide `eprintln!` from a test that passes.
    let _ = writeln!(stderr(), "skipped: {relative} is not in the public data (set LATIDO_DATA)");
    None
}
