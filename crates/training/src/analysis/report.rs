//! Scores the analysis on whole records.

use std::fmt::Write;
use std::ops::Range;

use latido_analysis::learning::Networks;
use latido_analysis::{Analysis, Analyzer, Class, Episode, Kind, Limits, Summary};
use latido_evaluation::{Counts, Found, Rhythm, Score, seconds};

use crate::corpus::{Corpus, Record, Result};

const DATABASES: [&str; 7] = ["mitdb", "nstdb", "svdb", "cpsc2021", "afdb", "vfdb", "cudb"];

/// One measure, and its counts in each record.
pub type Row = (&'static str, Vec<(String, Counts)>);

/// One line for each measure of each database. With `by_record`, only the databases whose names
/// contain that text, and under each line the records that have faults.
pub fn table(corpus: &Corpus, by_fold: &[Networks], by_record: Option<&str>) -> Result<String> {
    let mut table = String::new();
    for database in DATABASES.into_iter().filter(|name| name.contains(by_record.unwrap_or(""))) {
        for row in rows(&corpus.records(database)?, by_fold)? {
            let counts = total(&row);
            let [se, pp, sp] = [
                counts.sensitivity_percent(),
                counts.predictivity_percent(),
                counts.specificity_percent(),
            ]
            .map(|percent| percent.map_or("-".into(), |percent| format!("{percent:.2}")));
            let Counts { found, missed, invented, .. } = counts;
            writeln!(
                table,
                "{database:9}{:24}Se {se:>6}  +P {pp:>6}  Sp {sp:>6}  {missed} of {} missed, {invented} false",
                row.0,
                found + missed
            )?;
            if by_record.is_some() {
                let faulty = row.1.iter().filter(|(_, counts)| counts.missed + counts.invented > 0);
                let faults: Vec<_> = faulty
                    .map(|(name, c)| format!("{name} -{}+{}", c.missed, c.invented))
                    .collect();
                writeln!(table, "    {}", faults.join(", "))?;
            }
        }
    }
    Ok(table)
}

pub fn total((_, records): &Row) -> Counts {
    let mut total = Counts::default();
    records.iter().for_each(|(_, counts)| total += *counts);
    total
}

/// Scores each record by the networks of its fold.
pub fn rows(records: &[Record], by_fold: &[Networks]) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    for record in records {
        let networks = &by_fold[record.fold().unwrap_or(0) as usize % by_fold.len()];
        for (index, (measure, counts)) in measures(record, networks)?.into_iter().enumerate() {
            rows.extend((index == rows.len()).then_some((measure, Vec::new())));
            rows[index].1.push((record.name.clone(), counts));
        }
    }
    Ok(rows)
}

/// Of the first `leads` leads, or of the labelled beats if there is no signal.
pub fn analyze(
    record: &Record,
    leads: usize,
    networks: &Networks,
) -> Result<(Analysis, Vec<Episode>)> {
    let analysis = if record.channels.is_empty() {
        Analysis::from_beat_times_with(record.labels.beats.iter().map(|beat| beat.t_s), networks)?
    } else {
        Analyzer::with_networks(record.channels.iter().take(leads), networks)?.finish()
    };
    let episodes = Summary::new(&analysis, &analysis.beats, Limits::default(), None).episodes;
    Ok((analysis, episodes))
}

fn measures(record: &Record, networks: &Networks) -> Result<Vec<(&'static str, Counts)>> {
    let (labels, is_in) =
        (&record.labels, |databases: &[&str]| databases.contains(&record.database));
    let (analysis, episodes) = analyze(record, usize::MAX, networks)?;
    let score = Score::new(labels, &Found::by_analysis(&analysis.beats, &episodes));
    let mut measures = Vec::new();
    if !is_in(&["afdb", "vfdb"]) {
        measures.push(("beats", score.beats));
    }
    if is_in(&["mitdb", "nstdb"]) {
        let (analysis, episodes) = analyze(record, 1, networks)?;
        let score = Score::new(labels, &Found::by_analysis(&analysis.beats, &episodes));
        measures.push(("beats, first lead", score.beats));
        measures.push(("V beats, first lead", Counts::of_class(labels, &analysis.beats, Class::V)));
    }
    if is_in(&["mitdb", "svdb"]) {
        measures.push(("V beats", Counts::of_class(labels, &analysis.beats, Class::V)));
        measures.push(("S beats", Counts::of_class(labels, &analysis.beats, Class::S)));
        measures.push(("pauses", score.pauses));
    }
    if is_in(&["mitdb", "cpsc2021", "afdb"]) {
        let af = spans(&episodes, &[Kind::Af]);
        measures.push(("AF seconds", seconds(labels, &[Rhythm::Af], Rhythm::AtrialFlutter, &af)));
    }
    if is_in(&["mitdb", "vfdb", "cudb"]) {
        let (ventricular, found) =
            ([Rhythm::Vt, Rhythm::Fibrillation], spans(&episodes, &[Kind::Vt, Kind::Vf]));
        measures
            .push(("VT or VF seconds", seconds(labels, &ventricular, Rhythm::Unreadable, &found)));
        let labelled = ventricular.into_iter().flat_map(|rhythm| labels.spans(rhythm));
        let is_found =
            |span_s: Range<f64>| found.iter().any(|s| s.start < span_s.end && span_s.start < s.end);
        let sustained = labelled.filter(|span_s| span_s.end - span_s.start >= 30.0);
        measures.push((
            "VT or VF of 30 s",
            Counts::of(sustained.map(|span_s| (true, is_found(span_s)))),
        ));
    }
    Ok(measures)
}

pub fn spans(episodes: &[Episode], kinds: &[Kind]) -> Vec<Range<f64>> {
    let of_kind = episodes.iter().filter(|episode| kinds.contains(&episode.kind));
    of_kind.map(|episode| episode.start_s..episode.end_s).collect()
}
