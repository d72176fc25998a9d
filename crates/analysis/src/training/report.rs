//! The table that cross-validation prints.

use std::collections::BTreeMap;
use std::fmt;

use crate::evaluation::case::Case;
use crate::evaluation::score::{self, Tally};
use crate::network::Networks;
use crate::{Analysis, Analyzer, Class, Kind, Span, summary};

/// The tally of each record, by database and measure.
#[derive(Default)]
pub struct Report(BTreeMap<String, BTreeMap<String, Tally>>);

impl Report {
    pub fn add(&mut self, case: &Case, networks: &Networks) {
        let (database, record) = case.name.split_once('/').unwrap_or_default();
        let mut add = |measure: &str, tally: Tally| {
            self.0
                .entry(format!("{database}, {measure}"))
                .or_default()
                .insert(record.into(), tally);
        };
        let analyze = |leads: usize| {
            Analyzer::with_networks(case.channels.iter().take(leads), networks)
                .map(Analyzer::finish)
        };
        let from_beats =
            |_| Analysis::from_beat_times_with(case.beats.iter().map(|beat| beat.0), networks);
        let Ok(analysis) = analyze(usize::MAX).or_else(from_beats) else { return };

        if !["afdb", "vfdb"].contains(&database) {
            add("beats", score::beats(case, &analysis));
        }
        if ["mitdb", "nstdb"].contains(&database) {
            add("V beats", score::class(case, &analysis, Class::V));
            add("S beats", score::class(case, &analysis, Class::S));
            if let Ok(analysis) = analyze(1) {
                add("beats, first channel", score::beats(case, &analysis));
                add("V beats, first channel", score::class(case, &analysis, Class::V));
            }
        }
        if ["afdb", "cpsc2021", "mitdb"].contains(&database) {
            let af = summary::af::find(&summary::Series::new(&analysis, &analysis.beats), networks);
            add("AF seconds", score::seconds(case, &["AFIB"], &["AFL"], &af));
        }
        if ["cudb", "mitdb", "vfdb"].contains(&database) {
            let found = [Kind::Vt, Kind::Vf].map(|kind| score::episodes(&analysis, kind)).concat();
            let found = Span::merge(found, 0.0);
            add("VT or VF seconds", score::seconds(case, &["VT", "VF"], &["NOISE"], &found));
            add("VT or VF of 30 s", score::sustained(case, &found));
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (measure, records) in &self.0 {
            writeln!(f, "{measure}: {}", records.values().copied().sum::<Tally>())?;
            let faulty = records.iter().filter(|(_, tally)| tally.misses + tally.false_alarms > 0);
            let faults: Vec<_> = faulty
                .map(|(name, t)| format!("{name} -{}+{}", t.misses, t.false_alarms))
                .collect();
            writeln!(f, "    {}", faults.join(", "))?;
        }
        Ok(())
    }
}
