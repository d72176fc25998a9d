//! `latido simulate`, judged from the files that it writes.

use std::path::Path;

use latido_records::{Recording, open_path, read_annotations_path};

use crate::common::{json, latido};

fn simulate(folder: &Path, name: &str, flags: &str) -> (Recording, serde_json::Value) {
    let args: Vec<_> = ["simulate", name, "--json"].into_iter().chain(flags.split(' ')).collect();
    let labels = json(&latido(folder, &args));
    (open_path(&folder.join(name)).unwrap(), labels)
}

#[test]
fn all_76_settings_have_their_rate_and_amplitude_in_the_written_samples() {
    let folder = tempfile::tempdir().unwrap();
    for rhythm in ["sinus", "pediatric", "nodal"] {
        let (mut worst_bpm, mut worst_share) = (0f64, 0f32);
        for bpm in (30..=120).step_by(10).chain((140..=300).step_by(20)) {
            for amplitude_mv in [0.5, 1.0, 1.5, 2.0] {
                let flags = format!(
                    "--rhythm {rhythm} --rate {bpm} --amplitude {amplitude_mv} --seconds 10"
                );
                let mv =
                    simulate(folder.path(), "ecg.hea", &flags).0.channels[1].millivolts(0..5000);
                let (low, high) = mv.iter().fold((0f32, 0f32), |(l, h), &v| (l.min(v), h.max(v)));
                worst_share = worst_share.max(((high - low) / amplitude_mv - 1.0).abs());

                let is_peak =
                    |&i: &usize| mv[i] > 0.7 * high && mv[i] > mv[i - 1] && mv[i] >= mv[i + 1];
                let peaks: Vec<usize> = (1..mv.len() - 1).filter(is_peak).collect();
                let span_s = (peaks[peaks.len() - 1] - peaks[0]) as f64 / 500.0;
                let measured_bpm = 60.0 * (peaks.len() - 1) as f64 / span_s;
                worst_bpm = worst_bpm.max((measured_bpm - f64::from(bpm)).abs());
            }
        }
        println!("{rhythm}: within {worst_bpm:.3} bpm and {:.2} %", 100.0 * worst_share);
        assert!(worst_bpm < 0.1 && worst_share < 0.02, "{rhythm}");
    }
}

#[test]
fn every_format_gets_twelve_leads_and_the_same_labels() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--rhythm bigeminy --rate 24 --seconds 11";
    let (record, labels) = simulate(folder.path(), "a.hea", flags);
    let names: Vec<_> = record.channels.iter().map(|channel| channel.label.as_str()).collect();
    assert_eq!(names.join(" "), "I II III aVR aVL aVF V1 V2 V3 V4 V5 V6");

    let notes = read_annotations_path(&folder.path().join("a.hea"), "atr").unwrap();
    assert_eq!(notes[0].rhythm(), Some("B"));
    assert_eq!(notes[1..].iter().flat_map(|note| note.symbol).collect::<String>(), "NVNV");
    assert_eq!((notes[1].t_s, labels["beats"][3]["t_s"].as_f64()), (2.5, Some(notes[4].t_s)));

    let edf = simulate(folder.path(), "a.edf", flags).0;
    assert_eq!((edf.channels.len(), edf.annotations.len()), (12, notes.len()));
    assert_eq!(simulate(folder.path(), "a.csv", flags).0.channels.len(), 12);
    let beside = std::fs::read(folder.path().join("a.labels.json")).unwrap();
    assert_eq!(serde_json::from_slice::<serde_json::Value>(&beside).unwrap(), labels);
}

#[test]
fn artefacts_add_up_and_bad_ones_are_refused_with_the_legal_values() {
    let folder = tempfile::tempdir().unwrap();
    let flags = "--rhythm asystole --leads ii --artefact hum50=0.5 --artefact hum60=0.25";
    let lead = simulate(folder.path(), "a.hea", flags).0.channels.remove(0);
    let peak_mv = lead.millivolts(0..500).into_iter().fold(0.0, f32::max);
    assert!(lead.label == "II" && (0.7..=0.75).contains(&peak_mv), "{peak_mv}");

    for (flags, status, message) in [
        ("--artefact static", 2, "hum50, hum60, muscle, wander, motion"),
        ("--artefact muscle=NaN", 2, "from 0 to 10 mV"),
        ("--leads V7", 2, "V5, V6"),
        ("--st 2", 1, "from -0.8 to 0.8 mV"),
        ("--rhythm sine --frequency 200", 1, "from 0.05 to 150 Hz"),
    ] {
        let args: Vec<_> = ["simulate", "b.hea"].into_iter().chain(flags.split(' ')).collect();
        let output = latido(folder.path(), &args);
        assert_eq!(output.status.code(), Some(status), "{flags}");
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{output:?}");
    }
    assert!(!folder.path().join("b.hea").exists());
}
