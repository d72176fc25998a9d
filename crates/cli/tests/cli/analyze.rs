//! `latido analyze` and `latido oximetry`, run as a user would.

use latido_records::public_data;
use serde_json::Value;

use crate::common::{json, latido};

fn column<'a>(result: &'a Value, table: &str, field: &str) -> Vec<&'a Value> {
    result[table].as_array().unwrap().iter().map(|row| &row[field]).collect()
}

#[test]
fn a_list_of_intervals_is_analysed_without_a_signal() {
    let folder = tempfile::tempdir().unwrap();
    let list = format!("RR (ms)\n{0}4000\n{0}", "780\n820\n".repeat(20));
    std::fs::write(folder.path().join("rr.txt"), list).unwrap();
    let result = json(&latido(folder.path(), &["analyze", "rr.txt", "--json"]));
    assert_eq!(column(&result, "beats", "t_s").len(), 82);
    assert!(column(&result, "episodes", "kind").contains(&&"pause".into()));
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
    assert!(result["intervals_ms"]["qrs"].as_u64().unwrap().abs_diff(94) < 10);
    assert_eq!(json(&run("analyze ecg.edf --json --threads 1")), result);

    let page = String::from_utf8(run("analyze ecg.edf --channel 1").stdout).unwrap();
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
fn many_recordings_get_a_line_each_and_one_that_fails_stops_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| latido(folder.path(), &line.split(' ').collect::<Vec<_>>());
    std::fs::create_dir(folder.path().join("day")).unwrap();
    for (file, rhythm) in [("a.edf", "sinus"), ("b.hea", "af"), ("c.edf", "paced")] {
        assert!(
            run(&format!("simulate day/{file} --rhythm {rhythm} --seconds 20")).status.success()
        );
    }
    let lines = |output: std::process::Output| -> Vec<Value> {
        String::from_utf8(output.stdout)
            .unwrap()
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let [sinus, af, paced] = &lines(run("analyze day --json"))[..] else {
        panic!("not three lines")
    };
    assert_eq!([&sinus["reading"], &af["reading"]], ["normal", "af"]);
    assert!(sinus["axes_deg"]["p"].is_i64() && af["axes_deg"]["p"].is_null());
    assert_eq!([&sinus["beats"][3]["paced"], &paced["beats"][3]["paced"]], [false, true]);

    let output = run("analyze absent.edf day/a.edf --json");
    assert_eq!(output.status.code(), Some(1));
    let both = lines(output);
    assert!(both[0]["file"] == "absent.edf" && both[0]["error"].is_string());
    assert_eq!(both[1]["counts"], sinus["counts"]);
    let text = String::from_utf8(run("analyze day").stdout).unwrap();
    assert!(text.lines().nth(1).unwrap().contains("Atrial fibrillation × 1"), "{text}");
}

#[test]
#[ignore = "needs public data: afdb"]
fn given_beats_need_no_signal() {
    let folder = public_data::find("afdb").unwrap();
    let result = json(&latido(&folder, &["analyze", "08405.hea", "--beats", "qrs", "--json"]));
    assert!(column(&result, "episodes", "kind").contains(&&"af".into()));
    assert_eq!(result["intervals_ms"]["qt"], Value::Null);

    let rhythms_only = latido(&folder, &["analyze", "08405.hea", "--beats", "atr"]);
    assert_eq!(rhythms_only.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&rhythms_only.stderr).contains("marks no beats"));
}

#[test]
fn oximetry_reads_red_and_infrared_and_gives_no_spo2_from_one() {
    let folder = tempfile::tempdir().unwrap();
    let run = |line: &str| latido(folder.path(), &line.split(' ').collect::<Vec<_>>());
    let row = |n: u16| {
        let t_s = f64::from(n) / 100.0;
        let blood = 0.02 * (-((t_s.fract() - 0.2) / 0.1).powi(2)).exp();
        format!("{t_s},{:.0},{:.0}\n", 4e5 * (-0.612 * blood).exp(), 9e5 * (-blood).exp())
    };
    let rows: String = (0..2000).map(row).collect();
    std::fs::write(folder.path().join("named.csv"), format!("time_s,red,ir\n{rows}")).unwrap();
    std::fs::write(folder.path().join("bare.csv"), format!("time_s,a,b\n{rows}")).unwrap();
    let last = |line: &str, field: &str| {
        column(&json(&run(line)), "readings", field).pop().unwrap().clone()
    };

    assert_eq!(last("oximetry named.csv --json", "spo2_percent"), 95.0);
    assert_eq!(last("oximetry named.csv --json --calibration 108,20", "spo2_percent"), 95.76);
    assert_eq!(last("oximetry bare.csv --json --red 0 --infrared 1", "spo2_percent"), 95.0);
    assert_eq!(last("oximetry named.csv --json --channel 1", "pulse_bpm"), 60.0);
    assert_eq!(last("oximetry named.csv --json --channel 1", "spo2_percent"), Value::Null);
    assert_eq!(last("oximetry named.csv --json --channel 1", "spo2_quality"), "one_channel");
    let page = String::from_utf8(run("oximetry named.csv").stdout).unwrap();
    assert!(page.contains("mean 95.0 %") && page.contains("Rise time"), "{page}");

    for (line, status, message) in [
        ("oximetry bare.csv", 1, "--channel: 0 (a), 1 (b)"),
        ("oximetry named.csv --red 1 --infrared 1", 1, "same channel"),
        ("oximetry named.csv --calibration 1,NaN", 2, "give A from 95"),
    ] {
        let output = run(line);
        assert_eq!(output.status.code(), Some(status), "{line}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{line}");
    }
}

#[test]
#[ignore = "needs public data: bidmc"]
fn oximetry_times_the_pulse_against_an_ecg() {
    let folder = public_data::find("bidmc").unwrap();
    let result = json(&latido(&folder, &["oximetry", "bidmc07.hea", "--json"]));
    let arrivals = column(&result, "beats", "arrival_ms");
    let usual_ms = result["shape"]["arrival_ms"].as_f64().unwrap();
    let near =
        arrivals.iter().filter_map(|ms| ms.as_f64()).filter(|ms| (ms - usual_ms).abs() < 40.0);
    assert!(near.count() * 10 > arrivals.len() * 9);
}
