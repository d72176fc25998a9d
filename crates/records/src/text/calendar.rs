//! Dates as devices and spreadsheets write them: `2026-03-14`, `14.03.2026`, `3/14/26`, `14 Mar 2026`.

use jiff::civil::Date;

use crate::DateOrder;

/// In English, Spanish, Portuguese, French, Italian, German and Dutch. Three letters of one are enough.
const MONTHS: [&str; 12] = [
    "january enero janeiro janvier gennaio januari jänner",
    "february febrero fevereiro février fevrier febbraio februari",
    "march marzo março mars märz maart mrz mrt",
    "april abril avril aprile",
    "may mayo maio maggio mei",
    "june junio junho juin giugno",
    "july julio julho juillet luglio",
    "august agosto août aout augustus",
    "september septiembre setembro septembre settembre",
    "october octubre outubro octobre ottobre oktober",
    "november noviembre novembro novembre",
    "december diciembre dezembro décembre dicembre dezember",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
const FILLERS: &str = "de of at um à st nd rd th 年 月 日 년 월 일";

/// A date as it reads with its day first and with its month first. Most read only one way, or the
/// same both ways; the default is no date at all.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Day([Option<Date>; 2]);

impl Day {
    pub fn of(date: Date) -> Self {
        Self([Some(date); 2])
    }

    pub fn is_given(self) -> bool {
        self != Self::default()
    }

    /// Both readings, if they differ.
    pub fn in_doubt(self) -> Option<[Date; 2]> {
        Some([self.0[0]?, self.0[1]?]).filter(|[a, b]| a != b)
    }

    /// The date, unless it is in doubt and `order` does not settle that.
    pub fn date(self, order: Option<DateOrder>) -> Option<Date> {
        match self.in_doubt() {
            Some([day_first, _]) if order? == DateOrder::DayFirst => Some(day_first),
            Some([_, month_first]) => Some(month_first),
            None => self.0[0].or(self.0[1]),
        }
    }

    /// Keeps the reading by which `later` comes so many `days` after this, if only one does.
    pub fn narrow(&mut self, later: Self, days: i64) {
        let fits = |way: usize| {
            self.0[way]
                .zip(later.0[way])
                .is_some_and(|(a, b)| b.duration_since(a).as_hours() == 24 * days)
        };
        match [fits(0), fits(1)] {
            [true, false] => self.0[1] = None,
            [false, true] => self.0[0] = None,
            _ => {}
        }
    }

    /// The date that `pieces` spell together. With nothing in them, that is no date at all; with
    /// anything but a date, `None`.
    pub fn parse(pieces: [&str; 2]) -> Option<Self> {
        let (mut numbers, mut count, mut month) = ([""; 3], 0, None);
        for token in pieces.into_iter().flat_map(tokens) {
            if token.starts_with(|c: char| c.is_ascii_digit()) {
                *numbers.get_mut(count)? = token;
                count += 1;
            } else if token != "T" && !is_zone_name(token) {
                let word = token.to_lowercase();
                let abbreviates = |names: &str| {
                    word.len() >= 3 && names.split(' ').any(|it| it.starts_with(&word))
                };
                match MONTHS.into_iter().position(abbreviates) {
                    Some(index) => month = Some(index as i8 + 1),
                    None if abbreviates(WEEKDAYS) || FILLERS.split(' ').any(|it| it == word) => {}
                    None => return None,
                }
            }
        }
        let has = |mark: char| pieces.iter().any(|piece| piece.contains(mark));
        let date = |year: &str, month: Option<i8>, day: &str| {
            Date::new(full_year(year)?, month?, day.parse().ok()?).ok()
        };
        let numbered = |year, month: &str, day| date(year, month.parse().ok(), day);
        let readings = match (&numbers[..count], month) {
            ([], None) | ([_], Some(_)) => return Some(Self::default()),
            ([year, day], Some(_)) if year.len() == 4 => [date(year, month, day); 2],
            ([day, year], Some(_)) => [date(year, month, day); 2],
            ([all], None) if all.len() == 8 => [numbered(&all[..4], &all[4..6], &all[6..]); 2],
            ([year, month, day], None) if year.len() == 4 => [numbered(year, month, day); 2],
            // Between dashes, a year of two digits may come first as well as last.
            ([_, _, year], None) if year.len() == 2 && has('-') => return Some(Self::default()),
            // Nobody who writes dots puts the month first.
            ([day, month, year], None) if has('.') && !has('/') && !has('-') => {
                [numbered(year, month, day); 2]
            }
            ([a, b, year], None) => [numbered(year, b, a), numbered(year, a, b)],
            _ => return None,
        };
        Some(Self(readings)).filter(|day| day.is_given())
    }
}

/// Runs of digits, and runs of anything else but the marks that a date may have.
fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let fields = text.split(|c: char| c.is_whitespace() || "-/.,[]()".contains(c));
    fields.flat_map(|mut field| {
        std::iter::from_fn(move || {
            let is_number = field.chars().next()?.is_ascii_digit();
            let token;
            (token, field) = field.split_at(
                field.find(|c: char| c.is_ascii_digit() != is_number).unwrap_or(field.len()),
            );
            Some(token)
        })
    })
}

/// Such as `CET` or `PDT`, but not `OCT` or `SEPT`.
fn is_zone_name(token: &str) -> bool {
    (3..=4).contains(&token.len())
        && token.bytes().all(|byte| byte.is_ascii_uppercase())
        && ["ST", "DT", "ET"].iter().any(|end| token.ends_with(end))
        && token != "SET"
}

fn full_year(digits: &str) -> Option<i16> {
    match (digits.len(), digits.parse().ok()?) {
        (2, year @ ..70) => Some(2000 + year),
        (2, year) => Some(1900 + year),
        (4, year @ 1800..) => Some(year),
        _ => None,
    }
}
