//! Tables of text as people, spreadsheets and smartwatches save them.

use latido_records::{Error, MemoryFiles, Options, Recording, Unit, open_with};

use crate::common::{open_bytes, values, warnings};

const VALUES: [Option<f64>; 4] = [Some(-0.145), Some(1.5), None, Some(0.02)];

#[track_caller]
fn assert_is_the_strip(content: impl Into<Vec<u8>>, unit: &str) {
    let content = content.into();
    let shown = String::from_utf8_lossy(&content).into_owned();
    let recording = open_bytes(content).unwrap_or_else(|error| panic!("{shown}\n{error}"));
    let lead = recording.first_ecg().unwrap();
    assert_eq!(
        (recording.channels.len(), lead.rate_hz, lead.unit.as_str()),
        (1, 250.0, unit),
        "{shown}"
    );
    assert_eq!((values(&recording, 0), recording.warnings), (VALUES.to_vec(), vec![]), "{shown}");
}

fn open_given(text: &str, rate_hz: Option<f64>, unit: Option<Unit>) -> Result<Recording, Error> {
    open_with("file", &MemoryFiles::from_iter([("file", text.into())]), &Options { rate_hz, unit })
}

fn timed(heading: &str, times: impl Iterator<Item = String>) -> Result<Recording, Error> {
    open_bytes(times.fold(format!("{heading},II (mV)\n"), |text, time| text + &time + ",0.5\n"))
}

#[test]
fn separators_decimal_marks_titles_and_headers() {
    for text in [
        "time_s,II (mV)\n0,-0.145\n0.004,1.5\n0.008,\n0.012,0.02\n",
        "Zeit [s];II [MV]\r\n0;-0,145\r\n0,004;1,5\r\n0,008;\r\n0,012;2,0E-2\r\n;\r\n",
        "TIME (MS)\tecg_mv\r0\t−0.145\r4\t+1.5\r8\tNaN\r12\t.02",
        "2026\nWard 3,,\n,,\n\n\"Time\n(s)\",\"II, mV\",\n\"0\",\"-0,145\",\n\"0,004\",\"1,5\",\n\"0,008\",\"\",\n\"0,012\",\"0,02\",\n",
        "# time (s)  Lead II (mV)\n  0.000  -0.145\n  0.004   1.500\n  0.008     nan\n  0.012   0.020\n",
        "'Elapsed time','II'\n'hh:mm:ss.mmm','mV'\n'0:00.000',-0.145\n'0:00.004',1.5\n'0:00.008',-\n'0:00.012',0.02\n",
        ",id,t/s,II in mV,note\n0,P1,0,-0.145,\n1,P1,0.004,1.5,\"R, tall\"\n2,P1,0.008,,\n3,P1,0.012,0.02,x\n",
        "time|II (mV)\r\r\n23:59:59.992|-0.145\r\r\n23:59:59.996|1.5\r\r\n00:00:00|\r\r\n00:00:00.004|0.02\r\r\n",
        "Time S, Mlii (M V)\n0, -0.145\n0.004, 1.5\n0.008, #DIV/0!\n0.012, 0.02\n",
        "t,II （mV）\ns,-\n0,-0.145\n0.004,1.5\n0.008,\n0.012,0.02\n",
        "When,II (mV)\n21 Dec 2026 2:05:09 PM,-0.145\n21 Dec 2026 2:05:09.004 PM,1.5\n21 Dec 2026 2:05:09.008 PM,\n21 Dec 2026 2:05:09.012 PM,0.02\n",
        "# fs=250\nsample,II (mV)\n1,-0.145\n2,1.5\n3,\n4,0.02\n",
    ] {
        assert_is_the_strip(text, "mV");
    }
}

#[test]
fn in_a_single_column_an_empty_line_is_a_missing_sample() {
    let above = "Filter: 0.5-150 Hz\nSampling rate: 250 Hz\nII (mV)\n";
    let recording = open_bytes(format!("{above}-0.145\n1.5\n\n0.02\n\n")).unwrap();
    assert_eq!(values(&recording, 0), VALUES);
    assert!(warnings(&recording).contains("1 in all"));
    let double_spaced = open_bytes(format!("{above}1\n\n2\n\n3\n\n")).unwrap();
    assert_eq!(values(&double_spaced, 0), [1.0, 2.0, 3.0].map(Some));
}

#[test]
fn encodings() {
    let text = "t (s);EKG (µV)\n0;-0,145\n0,004;1,5\n0,008;\n0,012;0,02\n";
    let marked = format!("\u{feff}{text}");
    assert_is_the_strip(marked.clone(), "uV");
    assert_is_the_strip(text.chars().map(|c| c as u8).collect::<Vec<_>>(), "uV");
    for text in [text, &marked] {
        assert_is_the_strip(
            text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
            "uV",
        );
        assert_is_the_strip(
            text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>(),
            "uV",
        );
    }
    assert_is_the_strip(
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect::<Vec<_>>(),
        "uV",
    );
}

#[test]
fn smartwatch_exports_in_several_languages() {
    for (rate, lead, unit, samples) in [
        ("Sample Rate,511.422 hertz", "Lead,Lead I", "Unit,µV", "-180.596\n99.83\n12\n7.5"),
        (
            "Messrate,511,422\u{a0}Hertz",
            "Ableitung,Ableitung I",
            "Einheit,µV",
            "-180,596\n99,83\n12\n7,5",
        ),
        (
            "Fréquence,\"511,422 hertz\"",
            "Dérivation,Dérivation I",
            "Unité,µV",
            "\"-180,596\"\n\"99,83\"\n12\n\"7,5\"",
        ),
        (
            "Частота;511,422 герц",
            "Отведение;Отведение I",
            "Единица;мкВ",
            "-180,596;\n99,83;\n12;\n7,5;",
        ),
    ] {
        let above = "Name,Vi Muñoz\nBorn,\"Jan 1, 1990\"\nDate,2026-05-01 07:30:12 +0200\nVersion,1.90\nDevice,\"Watch6,2\"";
        let recording =
            open_bytes(format!("{above}\n{rate}\n\n\n{lead}\n{unit}\n\n{samples}\n")).unwrap();
        assert_eq!(values(&recording, 0), [-180.596, 99.83, 12.0, 7.5].map(Some), "{rate}");
        let channel = recording.first_ecg().unwrap();
        assert_eq!((channel.rate_hz, channel.unit.as_str()), (511.422, "uV"));
        assert!(lead.ends_with(&channel.label), "{}", channel.label);
        assert_eq!(recording.start.unwrap().time.to_string(), "07:30:12");
        assert_eq!(recording.warnings, []);
    }
}

#[test]
fn an_unknown_rate_or_unit_is_asked_for() {
    let text = "0.1\n0.2\n0.3\n";
    assert!(matches!(open_given(text, None, None), Err(Error::NeedsRate { .. })));
    assert!(matches!(open_given(text, Some(0.0), None), Err(Error::NeedsRate { .. })));
    assert!(matches!(open_given(text, Some(200.0), None), Err(Error::NeedsUnit { .. })));
    let recording = open_given(text, Some(200.0), Some(Unit::Volt)).unwrap();
    assert_eq!(recording.first_ecg().unwrap().millivolts(0..1), [100.0]);
    assert_eq!(open_given(text, Some(200.0), Some(Unit::None)).unwrap().first_ecg(), None);

    for above in [
        "Notch: 50 Hz",
        "Low-pass filter,150 Hz",
        "Sample rate: 1,000 Hz",
        "Sample rate: 1 024 Hz",
        "Samples: 500",
    ] {
        let result = open_bytes(format!("{above}\nII (mV)\n{text}"));
        assert!(matches!(result, Err(Error::NeedsRate { .. })), "{above}");
    }
    assert!(matches!(timed("time", (0..9).map(|i| i.to_string())), Err(Error::NeedsRate { .. })));
}

#[test]
fn what_a_file_states_outranks_what_is_given() {
    let recording =
        open_given("t (s),II (mV)\n0,1\n0.004,2\n", Some(500.0), Some(Unit::Volt)).unwrap();
    assert_eq!((recording.channels[0].rate_hz, recording.channels[0].unit.as_str()), (250.0, "mV"));
    assert!(warnings(&recording).contains("500 Hz given was not used"));
}

#[test]
fn no_guess_is_silent() {
    for (step, unit) in [(0.004, "as seconds"), (4.0, "as milliseconds")] {
        let recording = timed("time", (0..9).map(|i| (f64::from(i) * step).to_string())).unwrap();
        assert_eq!(recording.channels[0].rate_hz, 250.0);
        assert!(warnings(&recording).contains(unit));
    }
    let grouped = open_bytes("ms;II (uV)\n0;987\n4;1,204\n").unwrap();
    assert_eq!(values(&grouped, 0), [987.0, 1204.0].map(Some));
    assert!(warnings(&grouped).contains("1,204"));
    assert!(
        warnings(&open_given("512,498\n511,499\n", Some(1.0), Some(Unit::None)).unwrap())
            .contains("commas")
    );
}

#[test]
fn thousands_are_known_by_the_other_mark() {
    let recording = open_bytes("s;II (uV)\n0;987\n0,004;1.204\n0,008;-1.204,5\n").unwrap();
    assert_eq!(values(&recording, 0), [987.0, 1204.0, -1204.5].map(Some));
}

#[test]
fn rounded_coarse_and_jittery_times_give_the_true_rate_and_no_gaps() {
    let times: [&dyn Fn(u32) -> String; 5] = [
        &|i| format!("{:.3}", f64::from(i) / 360.0),
        &|i| format!("{:.2}", f64::from(i) / 360.0),
        &|i| format!("{:.6}", 1.8e9 + f64::from(i) / 360.0),
        &|i| format!("2026-12-21T14:05:{:02}Z", (i + 100) / 360),
        &|i| format!("{:.4}", (f64::from(i) + if i % 50 == 7 { 0.9 } else { 0.0 }) / 360.0),
    ];
    for time in times {
        let recording = timed("time (s)", (0..3600).map(time)).unwrap();
        let channel = &recording.channels[0];
        assert_eq!(
            (channel.rate_hz, channel.len(), recording.warnings),
            (360.0, 3600, vec![]),
            "{}",
            time(1)
        );
    }
}

#[test]
fn lost_rows_become_missing_samples() {
    let kept = |i: &u32| *i != 100 && !(500..860).contains(i);
    let recording =
        timed("time (s)", (0..2000).filter(kept).map(|i| format!("{:.3}", f64::from(i) / 360.0)))
            .unwrap();
    let present: Vec<_> = values(&recording, 0).iter().map(Option::is_some).collect();
    assert_eq!(present, (0..2000).map(|i| kept(&i)).collect::<Vec<_>>());
    assert!(warnings(&recording).contains("gaps of 1.003 s"));
}

#[test]
fn times_that_are_no_even_grid_are_reported() {
    let restarting = timed("time (ms)", (0..200).map(|i| (i % 100 * 4).to_string()));
    assert!(restarting.unwrap_err().to_string().contains("backwards at line 102"));
    let slowing = timed("time (ms)", (0..2000).map(|i| (4 * i + (i - 1000).max(0)).to_string()));
    assert!(warnings(&slowing.unwrap()).contains("not evenly sampled"));
    let leaping = timed(
        "time (s)",
        (0..100).map(|i| (f64::from(i) * 0.004 + f64::from(i / 99) * 1e9).to_string()),
    );
    assert!(matches!(leaping, Err(Error::TooLarge { .. })));
}

#[test]
fn flawed_rows_are_reported_and_move_nothing() {
    let recording =
        open_bytes("ms,II (mV),V5 (mV)\n0,1,1\n4,2,2\n8,3,3\n12,oops,4\n16,5,5\n20,6,6\n24,7")
            .unwrap();
    assert_eq!(
        values(&recording, 0),
        [Some(1.0), Some(2.0), Some(3.0), None, Some(5.0), Some(6.0)]
    );
    let said = warnings(&recording);
    assert!(said.contains("\"oops\" at line 5") && said.contains("cut off"), "{said}");
}

#[test]
fn commas_that_do_two_jobs_are_refused() {
    let result = open_bytes("time_s,II (mV)\n0,000,-0,145\n0,004,1,500\n0,008,0,020\n");
    assert!(result.unwrap_err().to_string().contains("decimal marks"));
}

#[test]
fn long_decimals_keep_nine_digits() {
    let recording = open_bytes("ms,II (mV)\n0,0.001234567891234\n4,-1.23456789123\n8,3\n").unwrap();
    assert_eq!(values(&recording, 0), [0.00123457, -1.23456789, 3.0].map(Some));
}

#[test]
fn prose_is_no_recording() {
    for text in [
        "Dear colleague,\nsee you at\n10\n",
        "time_s,II (mV)\n",
        "{\"samples\": [1, 2, 3]}",
        "\n\n",
    ] {
        assert!(matches!(open_bytes(text), Err(Error::Unrecognised { .. })), "{text}");
    }
}

#[test]
fn a_total_is_no_sample() {
    let recording = open_bytes("ms,II (mV)\n0,1\n4,2\n8,3\nTotal,6\n").unwrap();
    assert_eq!(values(&recording, 0), [1.0, 2.0, 3.0].map(Some));
    assert!(warnings(&recording).contains("\"Total,6\" at line 5"));
}

#[test]
fn a_column_that_cannot_be_read_is_named() {
    for text in ["time;II (mV)\n0 s;1;1\n1 s;2;2\n", "ms;II (mV)\n0;1 mV\n4;2 mV\n"] {
        assert!(open_bytes(text).unwrap_err().to_string().contains("values such as"), "{text}");
    }
}
