//! What was sent to a device, against what it read.

use latido_protocol::generator::Settings;

/// One setting of a test. The waveform is adult sinus rhythm, with no artefact.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    /// The rate.
    pub rate_bpm: u16,
    /// Lead II, peak to peak.
    pub amplitude_mv: f32,
}

impl Step {
    /// What the generator is set to.
    pub fn settings(self) -> Settings {
        let Self { rate_bpm, amplitude_mv } = self;
        Settings { rate_bpm: rate_bpm.into(), amplitude_mv, ..Settings::default() }
    }
}

/// Which settings a test goes through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plan {
    /// All 19 rates at all 4 amplitudes.
    Full,
    /// Four rates at the least and the greatest amplitude.
    Short,
}

impl Plan {
    /// By rising rate. The amplitudes go down and up in turn, so no step is a leap in both. The
    /// greatest comes first, since a monitor cannot lower its gain once it records the slow rate.
    pub fn steps(self) -> Vec<Step> {
        let (rates, amplitudes): (&[u16], &[f32]) = match self {
            Self::Full => (&Settings::RATES_BPM, &Settings::AMPLITUDES_MV),
            Self::Short => (&[30, 60, 180, 300], &[0.5, 2.0]),
        };
        let (mut steps, mut amplitudes) = (Vec::new(), amplitudes.to_vec());
        for &rate_bpm in rates {
            amplitudes.reverse();
            steps.extend(amplitudes.iter().map(|&amplitude_mv| Step { rate_bpm, amplitude_mv }));
        }
        steps
    }
}

/// What a device showed. `None` is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// The rate.
    pub rate_bpm: Option<f32>,
    /// Peak to peak.
    pub amplitude_mv: Option<f32>,
}

/// One line of a test's table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Row {
    /// What was sent.
    pub sent: Step,
    /// What was read.
    pub read: Reading,
}

impl Row {
    /// How far a rate may be off. These limits are ours, and no standard's.
    pub const RATE_LIMIT_BPM: f32 = 2.0;
    /// How far an amplitude may be off.
    pub const AMPLITUDE_LIMIT_PERCENT: f32 = 10.0;

    /// Positive if it read too fast. To a tenth, which is how it is both judged and shown.
    pub fn rate_error_bpm(&self) -> Option<f32> {
        Some((10.0 * (self.read.rate_bpm? - f32::from(self.sent.rate_bpm))).round() / 10.0)
    }

    /// Positive if it read too high. To a tenth, so that a typed reading on the limit is within it.
    pub fn amplitude_error_percent(&self) -> Option<f32> {
        Some((1000.0 * (self.read.amplitude_mv? / self.sent.amplitude_mv - 1.0)).round() / 10.0)
    }

    /// The amplitude in mV, to two decimals, or to four if two would put it on the wrong side of
    /// its limit.
    pub fn amplitude_text(&self) -> Option<String> {
        let mv = self.read.amplitude_mv?;
        let read = Reading { amplitude_mv: Some((100.0 * mv).round() / 100.0), ..self.read };
        let misleads = Self { read, ..*self }.amplitude_is_good() != self.amplitude_is_good();
        Some(format!("{mv:.*}", if misleads { 4 } else { 2 }))
    }

    /// Whether a rate was read, and is within its limit.
    pub fn rate_is_good(&self) -> bool {
        self.rate_error_bpm().is_some_and(|error| error.abs() <= Self::RATE_LIMIT_BPM)
    }

    /// Whether an amplitude was read, and is within its limit.
    pub fn amplitude_is_good(&self) -> bool {
        let error = self.amplitude_error_percent();
        error.is_some_and(|error| error.abs() <= Self::AMPLITUDE_LIMIT_PERCENT)
    }
}

/// What a missing reading means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blank {
    /// The device was read and showed nothing, which fails.
    NothingShown,
    /// Nobody has read it, so there is no verdict.
    NotRead,
}

/// The table for a spreadsheet, with an empty cell where nothing was read.
pub fn to_csv(device: &str, rows: &[Row], blank: Blank) -> String {
    let mut csv = String::from(
        "device,sent (bpm),sent (mV),read (bpm),read (mV),rate within limit,amplitude within limit\n",
    );
    let device = latido_records::csv_cell(device);
    for row @ Row { sent, read } in rows {
        let rate = read.rate_bpm.map(|bpm| format!("{bpm:.2}")).unwrap_or_default();
        let amplitude = row.amplitude_text().unwrap_or_default();
        let verdict = |reading: &str, is_good| match is_good {
            true => "yes",
            false if reading.is_empty() && blank == Blank::NotRead => "",
            false => "no",
        };
        let rate_is_good = verdict(&rate, row.rate_is_good());
        let amplitude_is_good = verdict(&amplitude, row.amplitude_is_good());
        csv += &format!(
            "{device},{},{},{rate},{amplitude},{rate_is_good},{amplitude_is_good}\n",
            sent.rate_bpm, sent.amplitude_mv
        );
    }
    csv
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(rate_bpm: Option<f32>, amplitude_mv: Option<f32>) -> Row {
        Row {
            sent: Step { rate_bpm: 60, amplitude_mv: 0.5 },
            read: Reading { rate_bpm, amplitude_mv },
        }
    }

    fn line(row: Row, blank: Blank) -> String {
        to_csv("A", &[row], blank).lines().nth(1).unwrap().into()
    }

    #[test]
    fn a_reading_that_nobody_took_has_no_verdict() {
        assert_eq!(line(row(Some(60.0), None), Blank::NotRead), "A,60,0.5,60.00,,yes,");
        assert_eq!(line(row(Some(60.0), None), Blank::NothingShown), "A,60,0.5,60.00,,yes,no");
    }

    #[test]
    fn what_is_shown_agrees_with_the_verdict() {
        for (bpm, error, is_good) in [(62.0, 2.0, true), (62.04, 2.0, true), (62.4, 2.4, false)] {
            let row = row(Some(bpm), None);
            assert_eq!((row.rate_error_bpm(), row.rate_is_good()), (Some(error), is_good));
        }
        assert_eq!(line(row(None, Some(0.55)), Blank::NotRead), "A,60,0.5,,0.55,,yes");
        assert_eq!(line(row(None, Some(0.552)), Blank::NotRead), "A,60,0.5,,0.5520,,no");
    }
}
