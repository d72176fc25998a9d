//! Tables as sensor kits, loggers, watches and ring oximeters write them.

use latido_records::{DateOrder, Error, Hints, Options, Recording, Unit};

use crate::common::{document, heart_mv, leads, open_bytes, start, values, warnings};

/// Eight seconds at 250 Hz. `row` gets each one's number and its ECG in µV.
fn table(above: &str, row: impl Fn(u32, i32) -> String) -> String {
    let microvolts = |n| (1e3 * heart_mv(f64::from(n) / 250.0)) as i32;
    (0..2000).fold(format!("{above}\n"), |text, n| text + &row(n, microvolts(n)) + "\n")
}

#[track_caller]
fn assert_is_the_ecg(text: &str, unit: Option<Unit>, labels: &str) -> Recording {
    let shown = &text[..text.floor_char_boundary(300)];
    let opened = document(text, &Options { rate_hz: None, unit }.into());
    let recording = opened.unwrap_or_else(|error| panic!("{error}\n{shown}")).recording;
    assert_eq!(leads(&recording), labels, "{shown}");
    let lead = recording.first_ecg().unwrap();
    assert_eq!((lead.rate_hz, lead.len()), (250.0, 2000), "{shown}");
    assert!((lead.millivolts(75..76)[0] - 1.0).abs() < 0.01, "{shown}");
    recording
}

#[test]
fn a_kits_own_header_gives_its_columns_and_its_rate() {
    let json = r#"{"20:16": {"sensor": ["EDA", "ECG"], "label": ["A1", "A3"], "column": ["nSeq", "I1", "O1", "A1", "A3"], "date": "2026-3-4", "time": "9:05:01.5", "sampling rate": 250}}"#;
    let above = format!("# OpenSignals Text File Format\n# {json}\n# EndOfHeader");
    let text = table(&above, |n, uv| format!("{}\t0\t1\t300\t{uv}\t", n % 16));
    assert_eq!(
        start(&assert_is_the_ecg(&text, Some(Unit::Microvolt), "ECG A3")),
        "2026-03-04T09:05:01.5"
    );

    let board = "%OpenBCI Raw EEG Data\n%Sample Rate = 250.0 Hz\n%First Column = SampleIndex";
    let row = |n, uv| format!("{}, {uv}.0, 1.5, {}.5, 0.0, 0.01, 0.02, 0.98", n % 256, n * n % 7);
    let headed =
        format!("{board}\nSample Index, EXG 0, EXG 1, EXG 2, EXG 3, Accel 0, Accel 1, Accel 2");
    assert_is_the_ecg(&table(&headed, row), None, "EXG 0|EXG 1|EXG 2|EXG 3");
    assert_is_the_ecg(
        &table(board, row),
        None,
        "EXG Channel 0|EXG Channel 1|EXG Channel 2|EXG Channel 3",
    );

    let biopac = "a.acq\n4 msec/sample\n2 channels\nRSP100C\nVolts\nECG100C\nmV";
    let mv = |uv| f64::from(uv) / 1e3;
    let timed = table(&format!("{biopac}\nmin\tCH1\tCH2\t\n\t2000\t2000\t"), |n, uv| {
        format!("{:.7}\t0.5\t{}\t", f64::from(n) / 15e3, mv(uv))
    });
    let untimed =
        table(&format!("{biopac}\nCH1,CH2,\n2000,2000,"), |_, uv| format!("0.5,{},", mv(uv)));
    for text in [timed, untimed] {
        assert_is_the_ecg(&text, None, "ECG100C");
    }
}

#[test]
fn of_bare_columns_only_the_one_with_a_heart_is_an_ecg() {
    let text = table("fs = 250 Hz", |n, uv| format!("{};{};{uv}", n % 16, n / 100 % 2));
    assert_is_the_ecg(&text, Some(Unit::Microvolt), "Signal 2");
}

#[test]
fn separators_units_and_times_as_devices_spell_them() {
    let decimal = |value: f64| format!("{value:.3}").replace('.', ",");
    let text = table("time (s), II (mV)", |n, uv| {
        format!("{}, {}", decimal(f64::from(n) / 250.0), decimal(f64::from(uv) / 1e3))
    });
    assert_is_the_ecg(&text, None, "II");
    for (above, row) in
        [("ms,II (uV),V5 (uV)", ",-5"), ("ms,II (uV),", ", "), ("ms,II (uV),note", ",,")]
    {
        let recording = open_bytes(table(above, |n, uv| format!("{},{uv}{row}", 4 * n))).unwrap();
        assert_eq!(values(&recording, 0)[75], Some(999.0), "{above}");
    }
    for unit in ["ÂµV", "Î¼V", "\u{fffd}V", "ï¿½V", "?V", "¬µV"] {
        assert_is_the_ecg(
            &table(&format!("timer,II ({unit})"), |n, uv| format!("{},{uv}", 4 * n)),
            None,
            "II",
        );
    }
    for per_ms in [1, 1000, 1_000_000] {
        let stamped = |from_ms: u64| {
            table("timestamp,II (uV)", |n, uv| {
                format!("{},{uv}", (from_ms + 4 * u64::from(n)) * per_ms)
            })
        };
        assert_eq!(assert_is_the_ecg(&stamped(0), None, "II").start, None);
        let recording = assert_is_the_ecg(&stamped(1_800_000_000_000), None, "II");
        assert_eq!(
            (&*start(&recording), recording.provenance.utc_offset_min),
            ("2027-01-15T08:00:00", Some(0))
        );
    }
    for rate in
        ["샘플률,250헤르츠", "Ρυθμός,250 χερτζ", "معدل العينة,\u{200f}٢٥٠ هرتز", "อัตรา,250 เฮิรตซ์"]
    {
        let above = format!("名,A\n版,1.90\n{rate}\n\n\nЛ,Л I\n単,µV\n");
        assert_is_the_ecg(&table(&above, |_, uv| uv.to_string()), None, "Л I");
    }
}

#[test]
fn packets_keep_the_stated_rate_and_only_lost_ones_are_gaps() {
    let arrival_ms = |n: u32| n / 50 * 200 + [0, 130, 20, 190, 60][(n / 50 % 5) as usize];
    let text =
        table("Sample rate: 250 Hz\ntime (ms),ecg (uV)", |n, uv| format!("{},{uv}", arrival_ms(n)));
    assert_eq!(assert_is_the_ecg(&text, None, "ecg").warnings, []);

    let kept = text.lines().enumerate().filter(|(line, _)| !(502..652).contains(line));
    let recording =
        open_bytes(kept.map(|(_, row)| format!("{row}\n")).collect::<String>()).unwrap();
    let missing: Vec<_> =
        (0..).zip(values(&recording, 0)).filter(|it| it.1.is_none()).map(|it| it.0).collect();
    assert_eq!(missing, (500..650).collect::<Vec<_>>());
}

#[test]
fn the_start_comes_from_the_rows_above_or_from_the_columns() {
    let elapsed = |above: &str| format!("{above}\nms,II (mV)\n0,1\n4,2\n");
    for text in [
        elapsed("Date of birth: 1951-08-02\nDate: 14 March 2026 23:59:59"),
        elapsed("Date:,03/14/2026\nTime:,11:59:59 PM\nRecording time:,00:00:30"),
        elapsed("Fecha;14/03/2026;23:59:59\nExport date;2026-04-01 10:00:00"),
        "Date: 14.03.2026\ntime,SpO2\n23:59:59,96\n00:00:00,97\n".into(),
        "Date,Time,SpO2(%)\n3/14/2026,11:59:59 PM,96\n3/15/2026,12:00:00 AM,97\n".into(),
        "Time,Oxygen Level\n23:59:59 Mar 14 2026,96\n00:00:03 Mar 15 2026,--\n".into(),
    ] {
        let recording = open_bytes(&*text).unwrap_or_else(|error| panic!("{error}\n{text}"));
        assert_eq!(
            (start(&recording), warnings(&recording)),
            ("2026-03-14T23:59:59".into(), String::new()),
            "{text}"
        );
    }
    assert_eq!(open_bytes(elapsed("Date of birth: 1951-08-02")).unwrap().start, None);
    assert!(warnings(&open_bytes(elapsed("Date: 2026-03-14")).unwrap()).contains("midnight"));
}

#[test]
fn a_date_that_reads_two_ways_is_asked_about_unless_the_next_day_settles_it() {
    let text = "time,SpO2\n03/04/2026 23:59:58,96\n03/04/2026 23:59:59,96\n";
    let open = document(text, &Hints::default()).unwrap();
    assert_eq!(open.possible_dates.unwrap().map(|it| it.to_string()), ["2026-04-03", "2026-03-04"]);
    assert!(warnings(&open.recording).contains("3 April 2026 or 4 March 2026"));
    for (order, next_day, expected) in [
        (DateOrder::DayFirst, "04/04", "2026-04-03T23:59:58"),
        (DateOrder::MonthFirst, "03/05", "2026-03-04T23:59:58"),
    ] {
        let mut hints = Hints::default();
        hints.date_order = Some(order);
        let longer = format!("{text}{next_day}/2026 00:00:00,96\n");
        for settled in
            [document(text, &hints).unwrap(), document(longer, &Hints::default()).unwrap()]
        {
            assert_eq!((&*start(&settled.recording), settled.possible_dates), (expected, None));
            assert_eq!(
                (settled.recording.channels[0].rate_hz, settled.recording.warnings),
                (1.0, vec![])
            );
        }
    }
}

#[test]
fn a_list_of_intervals_is_told_from_a_signal_without_a_rate() {
    let mut hints = Hints::default();
    hints.takes_intervals = true;
    let ms = |n: u32| 800 + [0, 35, 50, 10, -30][n as usize % 5];
    let list = |above: &str, row: &dyn Fn(u32) -> String| {
        (0..40).fold(above.to_owned(), |text, n| text + &row(n) + "\n")
    };
    for text in [
        list("", &|n| ms(n).to_string()),
        list("ms\n", &|n| ms(n).to_string()),
        list("RR\n", &|n| format!("0,{}", ms(n))),
        list("Phone timestamp;HR [bpm];RR-interval [ms]\n", &|n| {
            format!("10:00:{:06.3};75;{}", 0.813 * f64::from(n), ms(n))
        }),
    ] {
        let found = document(&*text, &hints).unwrap();
        assert!((found.beat_times_s().last().unwrap() - 32.52).abs() < 1e-9, "{text}");
        assert_eq!((found.beat_times_s().count(), found.recording.channels.len()), (41, 0));
    }
    let pulse = |n: u32| (700.0 + 100.0 * (f64::from(n) / 15.0).sin()) as i32;
    for counts in
        [table("", |_, uv| (512 + uv / 4).to_string()), table("", |n, _| pulse(n).to_string())]
    {
        assert!(matches!(document(counts, &hints), Err(Error::NeedsRate { .. })));
    }
}
