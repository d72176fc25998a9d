//! `latido info` and `latido convert`, run as a user would. `tests/peers` checks their values.

use std::fs;

use serde_json::json;

use crate::common::{json, latido};

#[test]
fn a_bare_table_asks_for_each_flag_and_then_opens() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("a.txt"), "0.1\n0.2\n0.3\n0.4\n").unwrap();
    let info =
        |flags: &[&str]| latido(folder.path(), &[&["info", "a.txt", "--json"], flags].concat());
    for (flags, status, asked) in [
        (&[][..], 1, "--rate"),
        (&["--rate", "2"], 1, "--unit"),
        (&["--rate", "0"], 2, "--rate"),
        (&["--unit", "ft"], 2, "mV"),
    ] {
        let output = info(flags);
        assert_eq!(output.status.code(), Some(status));
        assert!(String::from_utf8_lossy(&output.stderr).contains(asked), "{flags:?}");
    }
    let found = json(&info(&["--rate", "2", "--unit", "µV"]));
    assert_eq!(found["duration_s"], 2.0);
    let channel = json!({"label": "Signal 0", "unit": "uV", "rate_hz": 2.0, "samples": 4, "missing": 0, "ecg": true});
    assert_eq!(found["channels"], json!([channel]));
}

#[test]
fn a_table_comes_back_unchanged_through_every_format() {
    let folder = tempfile::tempdir().unwrap();
    let table = "time_s,MLII (mV),V5 (mV)\n0,-0.145,1\n0.004,,2\n0.008,1.5,3\n";
    fs::write(folder.path().join("a.csv"), table).unwrap();
    for (from, to) in
        [("a.csv", "b.edf"), ("b.edf", "c.hea"), ("c.hea", "d.holter"), ("d.holter", "d.csv")]
    {
        assert!(latido(folder.path(), &["convert", from, to]).status.success());
    }
    assert_eq!(fs::read_to_string(folder.path().join("d.csv")).unwrap(), table);
}

#[test]
fn a_refused_conversion_changes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let table = "ms;II (mV)\n0;1\n4;2\n";
    fs::write(folder.path().join("a.csv"), table).unwrap();
    for out in ["./a.csv", "a.mp3", "nowhere/a.hea"] {
        assert_eq!(
            latido(folder.path(), &["convert", "a.csv", out]).status.code(),
            Some(1),
            "{out}"
        );
    }
    assert_eq!(fs::read_to_string(folder.path().join("a.csv")).unwrap(), table);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_visit_is_never_read_as_a_table() {
    let folder = tempfile::tempdir().unwrap();
    let visit = include_str!("../../../simulator/tests/visits/frozen/visit-1.json");
    fs::write(folder.path().join("visit.json"), visit).unwrap();
    fs::write(folder.path().join("cut.json"), &visit[..visit.len() / 2]).unwrap();
    let found = json(&latido(folder.path(), &["info", "visit.json", "--recording", "1", "--json"]));
    assert_eq!(found["channels"][0]["rate_hz"], 250.0);
    for (args, said) in [
        (&["info", "visit.json", "--recording", "77"][..], "--recording: 1"),
        (&["convert", "cut.json", "a.csv"], "visit file is damaged"),
        (&["convert", "visit.json", "visit.json"], "replace the original"),
    ] {
        let output = latido(folder.path(), args);
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(said), "{args:?}");
    }
}

#[test]
fn a_part_of_a_holter_file_can_be_converted_alone() {
    let folder = tempfile::tempdir().unwrap();
    let run =
        |line: &str| latido(folder.path(), &line.split(' ').collect::<Vec<_>>()).status.code();
    fs::write(folder.path().join("a.csv"), "time_s,II (mV)\n0,1\n0.5,2\n1,3\n1.5,4\n").unwrap();
    assert_eq!(run("convert a.csv a.holter"), Some(0));
    assert_eq!(run("convert a.holter b.csv --from 0.5 --to 1.5"), Some(0));
    assert_eq!(
        fs::read_to_string(folder.path().join("b.csv")).unwrap(),
        "time_s,II (mV)\n0,2\n0.5,3\n"
    );
    for refused in ["a.csv c.csv --from 1", "a.holter c.csv --from 9", "a.holter c.csv --to 0"] {
        assert_eq!(run(&format!("convert {refused}")), Some(1), "{refused}");
    }
}

#[test]
fn no_command_writes_over_a_file_that_it_reads() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let signal = vec![7; 5000];
    fs::write(path("b.dat"), &signal).unwrap();
    fs::write(path("a.hea"), "a 1 250 2500\nb.dat 16 200 16 0 0 0 0 II\n").unwrap();
    fs::write(path("whole.hea"), "whole/1 1 250 2500\na 2500\n").unwrap();
    for line in [
        "monitor a.hea --export b.dat",
        "monitor a.hea --export ./a.hea",
        "convert a.hea b.hea",
        "convert whole.hea b.hea",
        "convert whole.hea a.hea",
        "convert . b.hea",
    ] {
        let output = latido(folder.path(), &line.split(' ').collect::<Vec<_>>());
        assert!(String::from_utf8_lossy(&output.stderr).contains("replace the original"), "{line}");
    }
    assert_eq!(fs::read(path("b.dat")).unwrap(), signal);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
}

#[test]
fn a_visits_author_and_its_simulated_origin_reach_the_exports() {
    let folder = tempfile::tempdir().unwrap();
    let frozen = include_str!("../../../simulator/tests/visits/frozen/visit-1.json");
    let mut visit = latido_programmer::Visit::from_json(frozen.as_bytes()).unwrap();
    visit.origin = latido_programmer::Origin::Virtual;
    (visit.conclusion, visit.conclusion_author) = ("Fine".into(), Some("dr-ruiz".into()));
    fs::write(folder.path().join("visit.json"), visit.to_json().unwrap()).unwrap();
    let convert = |name: &str, flags: &[&str]| {
        let args = [&["convert", "visit.json", name, "--recording", "1"], flags].concat();
        assert!(latido(folder.path(), &args).status.success());
        String::from_utf8_lossy(&fs::read(folder.path().join(name)).unwrap()).contains("dr-ruiz")
    };
    assert_eq!([convert("a.json", &[]), convert("a.json", &["--anonymous"])], [true, false]);
    for name in ["a.edf", "a.csv", "a.hea", "a.dcm", "a.holter"] {
        convert(name, &["--anonymous"]);
        assert_eq!(json(&latido(folder.path(), &["info", name, "--json"]))["simulated"], true);
    }
}
