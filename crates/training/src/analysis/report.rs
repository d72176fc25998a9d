//! Scores the analysis on whole records.

use std::fmt::Write;
use std::ops::Range;

use latido_analysis::learning::Networks;
use latido_analysis::{Analysis, Analyzer, Class, Episode, Kind, Limits, Summary};
use latido_evaluation::{Counts, Found, Rhythm, Score, pair_beats, seconds};

use super::verdicts;
use crate::corpus::{Corpus, Record, Result};

const DATABASES: [&str; 11] = [
    "mitdb", "nstdb", "svdb", "cpsc2021", "afdb", "vfdb", "cudb", "ludb", "chapman", "strips",
    "alarms",
];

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
            if row.0.starts_with("reading") {
                let f1 = 2.0 * found as f64 / (2 * found + missed + invented) as f64;
                writeln!(table, "{:33}F1 {f1:.3}", "")?;
            } else if row.0 == "alarm shown" {
                let right = (found + counts.rejected) as f64;
                writeln!(
                    table,
                    "{:33}Score {:.1}",
                    "",
                    100.0 * right / (right + (invented + 5 * missed) as f64)
                )?;
            }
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
    if is_in(&["ludb", "chapman", "strips", "alarms"]) {
        return Ok(verdicts::measures(record, &analysis, &episodes));
    }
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
        let times_s: Vec<f64> = analysis.beats.iter().map(|beat| beat.t_s).collect();
        let pairs = pair_beats(labels, &times_s)
            .into_iter()
            .filter(|(label, _)| label.is_none_or(|label| label.symbol != 'f'));
        let paced = pairs.map(|(label, found)| {
            (
                label.is_some_and(|label| label.symbol == '/'),
                found.is_some_and(|i| analysis.beats[i].paced),
            )
        });
        measures.push(("paced beats", Counts::of(paced)));
        let block = spans(&episodes, &[Kind::AvBlock]);
        measures.push(("AV block seconds", seconds(labels, &[], Rhythm::Unreadable, &block)));
        let flutter = spans(&episodes, &[Kind::Flutter]);
        measures.push((
            "flutter seconds",
            seconds(labels, &[Rhythm::AtrialFlutter], Rhythm::Unreadable, &flutter),
        ));
    }
    if is_in(&["svdb"]) {
        // It has no rhythm labels. AF is false if a tenth of its beats are labelled premature.
        let is_false = |span_s: &Range<f64>| {
            let beats = || labels.beats.iter().filter(|beat| span_s.contains(&beat.t_s));
            10 * beats().filter(|beat| beat.class() == Some(Class::S)).count() >= beats().count()
        };
        let ectopy: Vec<_> = spans(&episodes, &[Kind::Af]).into_iter().filter(is_false).collect();
        measures.push(("AF seconds in ectopy", seconds(labels, &[], Rhythm::Unreadable, &ectopy)));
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
