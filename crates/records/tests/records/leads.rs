//! Which channels count as an ECG, and the warnings about one that no human heart made.

use latido_records::{Channel, Hints, Options, Recording, Unit, open_path, public_data, write};

use crate::common::{brain_mv, document, heart_mv, leads, open_bytes, warnings};

fn channel(label: &str, rate_hz: f64, wave: impl Fn(f64) -> f64) -> Channel {
    let values: Vec<_> =
        (0..20 * rate_hz as u32).map(|n| wave(f64::from(n) / rate_hz) as f32).collect();
    Channel::from_millivolts(label, rate_hz, &values)
}

fn edf(channels: Vec<Channel>) -> Vec<u8> {
    write(&Recording::new(channels), "a.edf").unwrap().remove(0).1
}

#[test]
fn a_channel_is_an_ecg_by_its_label_or_by_its_signal() {
    let counter: fn(f64) -> f64 = |t_s| (t_s * 250.0).round() % 16.0;
    let switch: fn(f64) -> f64 = |t_s| f64::from(t_s % 0.8 < 0.04);
    let [heart, brain]: [fn(f64) -> f64; 2] = [heart_mv, brain_mv];
    let cases: [(&[_], _); 9] = [
        (&[("Fp1-F7", brain), ("C3-A2", brain), ("T3", heart)], ""),
        (&[("O1-A2", brain), ("X1", brain), ("X2", heart)], "X2"),
        (&[("O1-A2", brain), ("X1", brain)], ""),
        (&[("EEG C3-REF", brain), ("EEG EKG1-REF", brain)], "EEG EKG1-REF"),
        (&[("Ch1", brain), ("Ch2", brain)], ""),
        (&[("A", counter), ("B", switch), ("C", heart), ("D", brain)], "C"),
        (&[("EXG 0", brain), ("EXG 1", heart), ("Other", brain)], "EXG 0|EXG 1"),
        (&[("A", counter)], ""),
        (&[("A", brain)], "A"),
    ];
    for (columns, expected) in cases {
        let channels = columns.iter().map(|(label, wave)| channel(label, 250.0, wave));
        assert_eq!(leads(&Recording::new(channels.collect())), expected, "{}", columns[0].0);
    }
}

#[test]
fn the_user_may_choose_any_channel() {
    let file = edf(vec![channel("T3", 250.0, heart_mv), channel("T4", 250.0, brain_mv)]);
    let mut hints = Hints::from(Options { rate_hz: None, unit: Some(Unit::Volt) });
    hints.leads = vec![0];
    let recording = document(file, &hints).unwrap().recording;
    assert_eq!((&*leads(&recording), &*recording.channels[0].unit), ("ECG T3", "mV"));
}

#[test]
fn what_no_human_heart_does_is_said_with_its_likely_cause() {
    let said = |channel| warnings(&open_bytes(edf(vec![channel])).unwrap());
    let in_unit = |unit: &str| Channel { unit: unit.into(), ..channel("II", 250.0, heart_mv) };
    for (channel, words) in [
        (in_unit("V"), "may be in mV and not V"),
        (
            Channel { unit: "V".into(), ..channel("II", 250.0, |t_s| 1e3 * heart_mv(t_s)) },
            "may be in uV and not V",
        ),
        (in_unit("uV"), "may be in mV and not uV"),
        (channel("II", 1000.0, |t_s| heart_mv(7.0 * t_s)), "too fast for a human heart"),
        (Channel { rate_hz: 200.0, ..channel("II", 1000.0, heart_mv) }, "higher than 200 Hz"),
        (channel("Voltage", 250.0, brain_mv), "no clear heartbeat"),
    ] {
        let said = said(channel);
        assert!(said.contains(words) && said.lines().count() == 1, "{words}: {said}");
    }
    for pace in [0.4, 1.0, 3.0] {
        assert_eq!(said(channel("II", 500.0, |t_s| heart_mv(pace * t_s))), "");
    }
    assert_eq!(said(channel("II", 250.0, |_| 0.0)), "");
}

#[test]
#[ignore = "needs public data: mitdb svdb bidmc"]
fn real_leads_are_known_without_their_labels_and_real_pulse_waves_are_not() {
    let mut counts = [[0; 2]; 2];
    for folder in ["mitdb", "svdb", "bidmc"] {
        for entry in public_data::find(folder).unwrap().read_dir().unwrap() {
            let path = entry.unwrap().path();
            let Some(recording) =
                open_path(&path).ok().filter(|_| path.extension().unwrap() == "hea")
            else {
                continue;
            };
            assert!(!warnings(&recording).contains("human"), "{}", warnings(&recording));
            for signal in recording.channels.iter().filter(|it| it.rate_hz > 100.0) {
                let nameless = Channel { label: "X1".into(), unit: "mV".into(), ..signal.clone() };
                let beside_eeg = Recording::new(vec![channel("Cz", 100.0, brain_mv), nameless]);
                counts[usize::from(signal.is_ecg())]
                    [usize::from(beside_eeg.first_ecg().is_some())] += 1;
            }
        }
    }
    let [[refused, mistaken], [missed, found]] = counts;
    println!(
        "{found} of {} leads, and {mistaken} of {} other signals",
        found + missed,
        refused + mistaken
    );
    assert!(refused > 0 && mistaken == 0 && 10 * missed < found, "{counts:?}");
}
