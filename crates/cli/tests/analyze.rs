//! `latido analyze`, run as a user would.

#![allow(clippy::unwrap_used)]

mod common;

use common::{json, latido};
use latido_records::public_data;
use serde_json::Value;

fn column<'a>(result: &'a Value, table: &str, field: &str) -> Vec<&'a Value> {
    result[table].as_array().unwrap().iter().map(|row| &row[field]).collect()
}

#[test]
fn a_simulated_rhythm_is_reported_to_scripts_and_to_people() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| latido(folder.path(), &line.split(' ').collect::<Vec<_>>());
    assert!(run("simulate ecg.edf --rhythm bigeminy --rate 60 --seconds 60").status.success());

    let result = json(&run("analyze ecg.edf --json"));
    assert_eq!(column(&result, "beats", "class")[..4], ["N", "V", "N", "V"]);
    assert!((column(&result, "beats", "t_s")[0].as_f64().unwrap() - 1.0).abs() < 0.05);
    assert_eq!(column(&result, "episodes", "kind"), ["bigeminy"]);
    assert!(result["intervals_ms"]["qrs"].as_u64().unwrap().abs_diff(94) < 15);
    assert_eq!(json(&run("analyze ecg.edf --json --threads 1")), result);

    let page = String::from_utf8(run("analyze ecg.edf --channel 0").stdout).unwrap();
    assert!(page.contains("Ventricular bigeminy") && page.contains("mean 60 bpm"), "{page}");

    for (line, status, message) in [
        ("analyze ecg.edf --channel 99", 1, "no channel 99"),
        ("analyze absent.hea", 1, "absent.hea"),
        ("analyze ecg.edf --threads 0", 2, "--threads"),
    ] {
        let output = run(line);
        assert_eq!(output.status.code(), Some(status), "{line}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{line}");
    }
}

#[test]
fn given_beats_need_no_signal() {
    let Some(folder) = public_data::find("afdb") else { return };
    let result = json(&latido(&folder, &["analyze", "08405.hea", "--beats", "qrs", "--json"]));
    assert!(column(&result, "episodes", "kind").contains(&&"af".into()));
    assert_eq!(result["intervals_ms"]["qt"], Value::Null);

    let rhythms_only = latido(&folder, &["analyze", "08405.hea", "--beats", "atr"]);
    assert_eq!(rhythms_only.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&rhythms_only.stderr).contains("marks no beats"));
}
