//! The programs whose headers describe their columns in a form of their own.

use jiff::civil::Time;

use super::{calendar::Day, clock, heading::Heading};

/// What such a header says.
#[derive(Default)]
pub(super) struct Kit {
    pub headings: Vec<Heading>,
    pub rate_hz: Option<f64>,
    pub start: Option<(Day, Time)>,
    /// Whether the first row of numbers counts each column's samples.
    pub has_row_of_counts: bool,
}

impl Kit {
    /// From the rows above a table of `width` columns.
    pub fn parse(above: &[&str], width: usize) -> Option<Self> {
        let kit = open_signals(above)
            .or_else(|| open_bci(above, width))
            .or_else(|| acq_knowledge(above, width));
        kit.filter(|kit| kit.headings.len() == width)
    }
}

fn heading(label: impl Into<String>, unit: &str) -> Heading {
    Heading { label: label.into(), unit: String::new() }.with_unit(unit)
}

/// BITalino and biosignalsplux: a line of JSON with an entry for each device.
fn open_signals(above: &[&str]) -> Option<Kit> {
    above.first().filter(|row| row.contains("OpenSignals"))?;
    let mut devices = entries(above.iter().find(|row| row.contains('{'))?);
    let one = |device, key| values(device, key).first().copied().unwrap_or_default();
    devices.sort_by_key(|device| one(device, "position").parse::<u32>().ok());
    let mut headings = Vec::new();
    for device in &devices {
        let (labels, sensors) = (values(device, "label"), values(device, "sensor"));
        let label = |column: &str| match labels.iter().position(|&label| label == column) {
            Some(index) => match sensors.get(index) {
                Some(&"RAW" | &"CUSTOM") | None => column.into(),
                Some(sensor) => format!("{sensor} {column}"),
            },
            None if column == "nSeq" => column.into(),
            None => format!("Digital {}", column.replace('I', "in").replace('O', "out")),
        };
        headings.extend(values(device, "column").into_iter().map(|it| heading(label(it), "")));
    }
    let first = devices.first()?;
    let start = clock::parse(&format!("{} {}", one(first, "date"), one(first, "time")));
    let start = start.and_then(|it| Some((it.day, it.time()?)));
    Some(Kit {
        headings,
        rate_hz: one(first, "sampling rate").parse().ok(),
        start,
        ..Kit::default()
    })
}

/// The objects inside a JSON object. `serde_json` would do this, but its comparisons with numbers
/// break type inference in programs that use this crate.
fn entries(json: &str) -> Vec<&str> {
    let (mut found, mut depth, mut start) = (Vec::new(), 0, 0);
    for (at, brace) in json.match_indices(['{', '}']) {
        depth += if brace == "{" { 1 } else { -1 };
        match (brace, depth) {
            ("{", 2) => start = at,
            ("}", 1) => found.push(&json[start..at]),
            _ => {}
        }
    }
    found
}

/// The value of `key` in such an object, or the values of its list.
fn values<'a>(object: &'a str, key: &str) -> Vec<&'a str> {
    let rest = object.split_once(&format!("\"{key}\":")).map_or("", |(_, rest)| rest.trim_start());
    let value =
        rest.strip_prefix('[').map_or(rest.split(',').next(), |list| list.split(']').next());
    value.unwrap_or_default().split(',').map(|it| it.trim_matches([' ', '"'])).collect()
}

/// OpenBCI's older files have no headings. After the counter come the inputs in µV, three axes of
/// the accelerometer, and perhaps the time.
fn open_bci(above: &[&str], width: usize) -> Option<Kit> {
    const BOARD_INPUTS: [usize; 3] = [16, 8, 4];
    above.first().filter(|row| row.starts_with("%OpenBCI"))?;
    let is_comment = |row: &&&str| row.starts_with('%') || row.trim().is_empty();
    if let Some(row) = above.iter().rfind(|row| !is_comment(row)) {
        let named =
            |label: &str| heading(label.trim(), if label.contains("EXG") { "uV" } else { "" });
        return Some(Kit { headings: row.split(',').map(named).collect(), ..Kit::default() });
    }
    let stated =
        above.iter().find_map(|row| row.strip_prefix("%Number of channels =")?.trim().parse().ok());
    let inputs =
        stated.or(BOARD_INPUTS.into_iter().find(|inputs| inputs + 4 <= width)).unwrap_or(width - 1);
    let column = |index: usize| match index.checked_sub(1) {
        None => heading("Sample Index", ""),
        Some(input) if input < inputs => heading(format!("EXG Channel {input}"), "uV"),
        Some(other) if other - inputs < 3 => {
            heading(format!("Accel Channel {}", other - inputs), "")
        }
        Some(_) => heading("Other", ""),
    };
    Some(Kit { headings: (0..width).map(column).collect(), ..Kit::default() })
}

/// Biopac: the number of channels, two rows for each with its name and its unit, then `CH1 CH2 …`.
fn acq_knowledge(above: &[&str], width: usize) -> Option<Kit> {
    let rows: Vec<_> = above.iter().map(|row| row.trim_matches([' ', '\t', ',', ';'])).collect();
    let count_of =
        |row: &str| row.trim_end_matches('s').strip_suffix(" channel")?.parse::<usize>().ok();
    let (at, count) = rows.iter().enumerate().find_map(|(at, row)| Some((at, count_of(row)?)))?;
    rows.get(at.checked_sub(1)?).filter(|row| row.ends_with("/sample"))?;
    let (described, names) = rows[at + 1..].split_at_checked(count.checked_mul(2)?)?;
    let time_unit = names.first().and_then(|row| row.split(['\t', ',', ';']).next());
    let time = time_unit
        .filter(|_| width > count)
        .map(|unit| heading("time", if unit == "milliSec" { "ms" } else { unit }));
    let signals = described.chunks(2).map(|pair| heading(pair[0], pair[1]));
    Some(Kit {
        headings: time.into_iter().chain(signals).collect(),
        has_row_of_counts: !names.is_empty(),
        ..Kit::default()
    })
}
