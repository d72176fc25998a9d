//! Numbers as people and spreadsheets write them.

/// Exact in an `f64`, so that one division gives the nearest value to a decimal number.
const POWERS_OF_TEN: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

/// Whether `cell` says that there is no value.
pub(super) fn is_missing(cell: &str) -> bool {
    const MARKS: [&str; 14] = [
        "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "inf", "-inf", "-", "--", "–", "—",
    ];
    let is_spreadsheet_error = cell.starts_with('#') && cell.ends_with('!') && !cell.contains(' ');
    is_spreadsheet_error || MARKS.iter().any(|mark| mark.eq_ignore_ascii_case(cell))
}

/// Parses a number with a point or a comma as its decimal mark. A lone mark before three digits
/// separates thousands only if it is `grouping`.
pub(super) fn parse(cell: &str, grouping: Option<char>) -> Option<f64> {
    let is_grouped = grouping.is_some() && lone_mark_in_doubt(cell) == grouping;
    if !is_grouped && let Some(value) = parse_plain(cell) {
        return Some(value);
    }
    if cell.ends_with(',') {
        return None;
    }
    let cell = cell.replace('−', "-");
    let decimal = decimal_mark(&cell).or_else(|| lone_mark_in_doubt(&cell).filter(|_| !is_grouped));
    let (whole, fraction) = decimal.and_then(|mark| cell.rsplit_once(mark)).unwrap_or((&cell, ""));
    let mut groups = whole.split(['.', ',', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']);
    let mut plain = groups.next()?.to_owned();
    for group in groups {
        plain.push_str(Some(group).filter(|group| group.len() == 3)?);
    }
    if decimal.is_some() {
        plain = format!("{plain}.{fraction}");
    }
    plain.parse().ok().filter(|value: &f64| value.is_finite())
}

/// The common case, quickly: a sign, up to 15 digits and at most one mark.
fn parse_plain(cell: &str) -> Option<f64> {
    let (sign, digits) = cell.strip_prefix('-').map_or((1.0, cell), |digits| (-1.0, digits));
    if digits.len() >= POWERS_OF_TEN.len() || !digits.ends_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (mut mantissa, mut decimals) = (0i64, 0);
    for (index, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' | b',' if decimals == 0 => decimals = digits.len() - 1 - index,
            _ => return None,
        }
    }
    Some(sign * mantissa as f64 / POWERS_OF_TEN[decimals])
}

/// The mark in a number such as `1,234`, which may be decimal or separate thousands.
pub(super) fn lone_mark_in_doubt(cell: &str) -> Option<char> {
    let [whole @ .., mark @ (b'.' | b','), a, b, c] =
        cell.trim_start_matches(['-', '+', '−']).as_bytes()
    else {
        return None;
    };
    let in_doubt = matches!(whole, [b'1'..=b'9', ..])
        && whole.len() <= 3
        && whole.iter().chain([a, b, c]).all(u8::is_ascii_digit);
    in_doubt.then_some((*mark).into())
}

/// The decimal mark of a number that leaves no doubt about it.
pub(super) fn decimal_mark(cell: &str) -> Option<char> {
    let mut marks = cell.chars().filter(|c| matches!(c, '.' | ','));
    let last = marks.next_back()?;
    (!marks.any(|mark| mark == last) && lone_mark_in_doubt(cell).is_none()).then_some(last)
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn spellings() {
        for (cell, value) in [
            ("-0,145", -0.145),
            ("−1.5", -1.5),
            ("+2", 2.0),
            ("1,5E-3", 0.0015),
            (".5", 0.5),
            ("3.", 3.0),
            ("1,234", 1.234),
            ("1.234,5", 1234.5),
            ("1,234,567", 1234567.0),
            ("1'234.5", 1234.5),
            ("0.30000000000000004", 0.1 + 0.2),
        ] {
            assert_eq!(parse(cell, None), Some(value), "{cell}");
        }
        assert_eq!(parse("1,234", Some(',')), Some(1234.0));
        assert_eq!(parse("0,234", Some(',')), Some(0.234));
    }

    #[test]
    fn other_text_is_no_number() {
        for cell in ["", "-", ".", "nan", "1e999", "21.12.2026", "1,2,3", "0,", "V1", "0.1 0.2"] {
            assert_eq!(parse(cell, None), None, "{cell}");
        }
    }
}
