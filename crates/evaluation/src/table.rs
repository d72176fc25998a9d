//! Scores as a table for people.

use std::fmt;

use crate::score::{Counts, Score};

/// Named scores, shown one to a line above their total.
#[derive(Clone, Debug, Default)]
pub struct Table(pub Vec<(String, Score)>);

impl Table {
    /// All rows added up.
    pub fn total(&self) -> Score {
        let mut total = Score::default();
        self.0.iter().for_each(|(_, score)| total += *score);
        total
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = self.0.iter().map(|(name, _)| name.chars().count()).fold(6, usize::max);
        writeln!(
            f,
            "{:width$}  {:-^36}  {:-^14}  {:-^14}  {:-^23}",
            "", " Beats ", " Pauses ", " Tachy ", " AF "
        )?;
        let heads = "  Count Missed False    Se %    +P %  Caught   False   VF seen False  Length s   Se %   +P %";
        writeln!(f, "{:width$}  {heads}", "Record")?;
        let total = ("Total".to_owned(), self.total());
        for (name, Score { beats, pauses, tachycardias, af_s }) in self.0.iter().chain([&total]) {
            writeln!(
                f,
                "{name:width$}  {:7} {:6} {:5} {:>7} {:>7}  {:>7} {:6}  {:>8} {:5}  {:9} {:>6} {:>6}",
                beats.found + beats.missed,
                beats.missed,
                beats.invented,
                shown(beats.sensitivity_percent(), 2),
                shown(beats.predictivity_percent(), 2),
                caught(pauses),
                pauses.invented,
                caught(tachycardias),
                tachycardias.invented,
                af_s.found + af_s.missed,
                shown(af_s.sensitivity_percent(), 1),
                shown(af_s.predictivity_percent(), 1),
            )?;
        }
        Ok(())
    }
}

fn shown(percent: Option<f64>, decimals: usize) -> String {
    percent.map_or("-".to_owned(), |percent| format!("{percent:.decimals$}"))
}

fn caught(counts: &Counts) -> String {
    match counts.found + counts.missed {
        0 => "-".to_owned(),
        labelled => format!("{}/{labelled}", counts.found),
    }
}
