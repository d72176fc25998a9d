//! `latido simulate` and `latido monitor`, run as a user would.

use std::{fs, path::Path};

use latido_programmer::Visit;
use latido_records::public_data;

use crate::common::{json, latido};

fn simulate(folder: &Path, rate: &str) {
    let args = [
        "simulate",
        "ecg.hea",
        "--rhythm",
        "sinus",
        "--rate",
        rate,
        "--amplitude",
        "1.5",
        "--seconds",
        "120",
    ];
    assert!(latido(folder, &args).status.success());
}

#[test]
fn a_simulated_rhythm_is_sensed_and_classified_in_both_modes() {
    let folder = tempfile::tempdir().unwrap();
    for (rate, kinds) in [(30usize, &["brady"][..]), (72, &[]), (170, &["vt"]), (230, &["fvt"])] {
        simulate(folder.path(), &rate.to_string());
        for sensing in ["continuous", "comparator"] {
            let result = json(&latido(
                folder.path(),
                &["monitor", "ecg.hea", "--json", "--sensing", sensing],
            ));
            let beats = result["beats"].as_array().unwrap().len();
            assert!(
                beats.abs_diff(2 * rate) <= 1 + rate / 20,
                "{beats} beats at {rate} bpm, {sensing}"
            );
            let found: Vec<_> = result["episodes"]
                .as_array()
                .unwrap()
                .iter()
                .map(|episode| &episode["kind"])
                .collect();
            assert_eq!(found, kinds, "{rate} bpm, {sensing}");
            assert_eq!(result["recordings"].as_array().unwrap().len(), kinds.len());
        }
    }
}

#[test]
#[ignore = "needs public data: vfdb"]
fn the_export_of_a_real_tachycardia_is_that_records_ecg_in_millivolts() {
    let header = public_data::find("vfdb/422.hea").unwrap();
    let folder = tempfile::tempdir().unwrap();
    let result = json(&latido(
        folder.path(),
        &["monitor", header.to_str().unwrap(), "--json", "--export", "visit.json"],
    ));
    let visit = Visit::from_json(&fs::read(folder.path().join("visit.json")).unwrap()).unwrap();
    assert_eq!(visit.patient.unwrap().id, "422");

    let starts_s = result["recordings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|found| found["start_s"].as_f64().unwrap());
    let (start_s, recording) = starts_s
        .zip(&visit.recordings)
        .find(|(start_s, _)| (1290.0..1340.0).contains(start_s))
        .unwrap();
    // The front end delays the signal by a sample or two, and takes out the baseline; so compare slopes.
    let first = (start_s * 250.0).round() as usize - 1;
    let source =
        latido_records::open_path(&header).unwrap().channels[0].millivolts(first..first + 7_000);
    let slopes =
        |mv: &[f32]| -> Vec<f32> { mv[..7_000].windows(6).map(|run| run[5] - run[0]).collect() };
    let (source, recorded) = (slopes(&source), slopes(&recording.samples_mv));
    let dot = |a: &[f32], b: &[f32]| -> f32 { a.iter().zip(b).map(|(a, b)| a * b).sum() };
    let (source_size, recorded_size) =
        (dot(&source, &source).sqrt(), dot(&recorded, &recorded).sqrt());
    let correlation = dot(&source, &recorded) / source_size / recorded_size;
    assert!(correlation > 0.95, "correlation {correlation}");
    assert!(
        (recorded_size / source_size - 1.0).abs() < 0.1,
        "scale {}",
        recorded_size / source_size
    );
}

#[test]
#[ignore = "needs public data: cudb"]
fn fibrillation_is_one_episode_and_names_its_recording_whatever_triggered_it() {
    let folder = public_data::find("cudb").unwrap();
    let result = json(&latido(&folder, &["monitor", "cu01.hea", "--json"]));
    let [episode] = &result["episodes"].as_array().unwrap()[..] else { panic!("{result}") };
    let recording = &result["recordings"][0];
    assert_eq!(
        [&episode["kind"], &recording["trigger"], &recording["gravest"]],
        ["fvt", "vt", "fvt"]
    );
}

#[test]
fn a_file_with_no_beat_gets_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    for (rhythm, is_warned) in [("asystole", true), ("sinus", false)] {
        let args = ["simulate", &format!("{rhythm}.hea"), "--rhythm", rhythm, "--seconds", "20"];
        assert!(latido(folder.path(), &args).status.success());
        let output = latido(folder.path(), &["monitor", args[1], "--json"]);
        assert!(output.status.success());
        assert_eq!(String::from_utf8_lossy(&output.stderr).contains("no beat at all"), is_warned);
    }
}

#[test]
fn bad_input_exits_1_and_bad_usage_2_with_the_cause_and_no_output() {
    let folder = tempfile::tempdir().unwrap();
    simulate(folder.path(), "60");
    let cases = [
        (&["monitor", "absent.hea"][..], 1, "absent.hea"),
        (&["monitor", "ecg.hea", "--channel", "99"], 1, "no channel 99"),
        (&["monitor", "ecg.hea", "--export", "absent/visit.json"], 1, "absent/visit.json"),
        (&["monitor", "ecg.hea", "--sensing", "psychic"], 2, "comparator"),
        (&["simulate", "new.hea", "--rate", "1000"], 1, "300"),
        (&["simulate", "new.hea", "--seconds", "NaN"], 1, "--seconds"),
        (&["simulate", "new.hea", "--rhythm", "jazz"], 2, "sinus"),
    ];
    for (args, status, cause) in cases {
        let output = latido(folder.path(), args);
        let message = String::from_utf8_lossy(&output.stderr);
        assert_eq!((output.status.code(), output.stdout.len()), (Some(status), 0), "{args:?}");
        assert!(message.contains(cause), "{args:?}: {message}");
    }
    assert!(!folder.path().join("new.hea").exists());
}

/// The shipped weights were trained on these records, so this guards against a break in the chain;
/// docs/use/accuracy.md has the figures for other patients.
#[test]
#[ignore = "needs public data: mitdb nstdb cudb"]
fn evaluate_finds_the_targets_met_on_the_public_records() {
    let total = |name: &str| {
        let folder = public_data::find(name).unwrap();
        json(&latido(&folder, &["evaluate", ".", "--json"]))["total"].take()
    };
    let [mitdb, nstdb, cudb] = ["mitdb", "nstdb", "cudb"].map(total);
    let percent = |counts: &serde_json::Value, error: &str| {
        let found = counts["found"].as_f64().unwrap();
        100.0 * found / (found + counts[error].as_f64().unwrap())
    };
    for (counts, sensitivity, predictivity) in
        [(&mitdb["beats"], 99.8, 99.8), (&nstdb["beats"], 98.5, 93.0), (&mitdb["af_s"], 90.0, 80.0)]
    {
        assert!(percent(counts, "missed") >= sensitivity, "{counts}");
        assert!(percent(counts, "false") >= predictivity, "{counts}");
    }
    assert!(percent(&cudb["tachycardias"], "missed") >= 95.0, "{cudb}");
    assert!(percent(&cudb["beats"], "missed") >= 98.0, "{cudb}");
    let alarms =
        [&mitdb, &nstdb].map(|total| [&total["pauses"]["false"], &total["tachycardias"]["false"]]);
    assert!(
        alarms.as_flattened().iter().filter_map(|count| count.as_u64()).sum::<u64>() <= 2,
        "{alarms:?}"
    );
}

#[test]
fn evaluate_says_what_a_folder_lacks() {
    let folder = tempfile::tempdir().unwrap();
    simulate(folder.path(), "72");
    fs::remove_file(folder.path().join("ecg.atr")).unwrap();
    for (argument, message) in [(".", ".atr annotations"), ("absent", "Could not list absent")] {
        let output = latido(folder.path(), &["evaluate", argument]);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
    }
}
