//! The findings of a recording that was analysed.

use latido_analysis::{Analysis, Class, Episode, Intervals, Kind, Summary};
use latido_programmer::duration_text;
use latido_records::{Annotation, Channel};

use crate::{
    Export, Observation,
    export::{NOTE, span_note, typed_note},
};

/// A recording up to this long is a resting ECG, and one from this long a Holter study.
const RESTING_S: f64 = 60.0;
const HOLTER_S: f64 = 900.0;

/// How the annotation of an episode ends, and the whole of one for a stretch that was not read.
const AUTOMATIC: &str = " (automatic)";
const UNREADABLE: &str = "Unreadable";

/// What a recording of these channels is called.
pub fn study_title(channels: &[Channel]) -> &'static str {
    let leads = channels.iter().filter(|channel| channel.is_ecg());
    match leads.map(Channel::duration_s).reduce(f64::max) {
        None => "Recording",
        Some(..=RESTING_S) => "Resting ECG",
        Some(HOLTER_S..) => "Holter study",
        Some(_) => "ECG recording",
    }
}

impl Export {
    /// With what was found in its one recording: as observations, and as annotations of it. They
    /// replace the findings and the conclusion of an earlier export.
    pub fn with_findings(mut self, analysis: &Analysis, summary: &Summary) -> Self {
        self.drop_notes(|note| is_finding(note) || is_conclusion(note));
        self.observations.extend(figures(summary, analysis.intervals_ms));
        self.observations.extend(Kind::ALL.into_iter().filter_map(|kind| episodes(summary, kind)));
        if let Some(recording) = self.recordings.first_mut() {
            let found = |episode: &Episode| {
                span_note(
                    episode.start_s,
                    episode.end_s,
                    format!("{}{AUTOMATIC}", episode.kind.label()),
                )
            };
            let unread = analysis
                .unreadable
                .iter()
                .map(|span| span_note(span.start_s, span.end_s, UNREADABLE));
            recording.annotations.extend(summary.episodes.iter().map(found).chain(unread));
            recording.annotations.sort_by(|a, b| a.t_s.total_cmp(&b.t_s));
        }
        self
    }

    /// With the clinician's conclusion, which its one recording carries too.
    pub fn with_conclusion(mut self, conclusion: &str) -> Self {
        if !conclusion.trim().is_empty() {
            self.drop_notes(is_conclusion);
        }
        if let Some(recording) = self.recordings.first_mut() {
            recording.annotations.splice(..0, typed_note(0.0, conclusion));
        }
        Self { conclusion: conclusion.into(), ..self }
    }

    fn drop_notes(&mut self, is_earlier: fn(&Annotation) -> bool) {
        let Some(notes) = self.recordings.first_mut().map(|it| &mut it.annotations) else { return };
        self.replaces_earlier |= notes.iter().any(is_earlier);
        notes.retain(|note| !is_earlier(note));
    }
}

fn is_conclusion(note: &Annotation) -> bool {
    note.t_s.abs() < 1e-3 && note.text.starts_with(NOTE)
}

fn is_finding(note: &Annotation) -> bool {
    note.text.ends_with(AUTOMATIC) || note.text == UNREADABLE
}

fn figures(summary: &Summary, intervals_ms: Intervals) -> Vec<Observation> {
    let mut figures = vec![
        Observation::quantity("Length of the recording", summary.duration_s, "s"),
        Observation::quantity("Unreadable time", summary.unreadable_s, "s"),
        Observation::count("Beats", summary.counts.total()),
    ];
    let ectopic = |class: Class| {
        Observation::count(format!("{} beats", class.label()), summary.counts.get(class))
    };
    figures.extend([Class::V, Class::S].map(ectopic));
    if let Some(rates) = summary.rates {
        let rate = |name, bpm: f32| Observation::as_printed(name, bpm, 0, "/min");
        figures.extend([
            rate("Mean heart rate", rates.mean_bpm).loinc("8867-4"),
            rate("Slowest heart rate", rates.least.bpm),
            rate("Fastest heart rate", rates.greatest.bpm),
        ]);
    }
    let Intervals { pr, qrs, qt, qtc } = intervals_ms;
    let intervals = [
        ("PR interval", pr, "8625-6"),
        ("QRS duration", qrs, "8633-0"),
        ("QT interval", qt, "8634-8"),
        ("QTc (Fridericia)", qtc, "8636-3"),
    ];
    let interval = |(name, ms, code): (_, Option<u16>, _)| {
        Some(Observation::quantity(name, ms?, "ms").loinc(code))
    };
    figures.extend(intervals.into_iter().filter_map(interval));
    let spreads = [("SDNN", summary.variability.sdnn_ms), ("RMSSD", summary.variability.rmssd_ms)];
    figures.extend(
        spreads
            .into_iter()
            .filter_map(|(name, ms)| Some(Observation::as_printed(name, ms?, 0, "ms"))),
    );
    figures
}

fn episodes(summary: &Summary, kind: Kind) -> Option<Observation> {
    let lengths_s = || summary.episodes_of(kind).map(|episode| episode.span().duration_s());
    let [longest, total] = [lengths_s().reduce(f64::max)?, lengths_s().sum()]
        .map(|s| duration_text((s * 1e3).round() as u64));
    let count =
        Observation::count(format!("{}: episodes", kind.label()), lengths_s().count() as u32);
    Some(count.noted(format!("Longest {longest}, and {total} in all.")))
}

#[cfg(test)]
mod tests {
    use latido_analysis::Limits;
    use latido_records::{Hints, MemoryFiles, Recording, open_document};

    use super::*;
    use crate::{observation::Value, write};

    /// Beats a second apart, with a pause of five after `pause_at_s`.
    fn found(pause_at_s: u32) -> (Analysis, Summary) {
        let times_s = (0..40).filter(|t_s| !(pause_at_s + 1..pause_at_s + 5).contains(t_s));
        let analysis = Analysis::from_beat_times(times_s.map(f64::from)).unwrap();
        let summary = Summary::new(&analysis, &analysis.beats, Limits::default(), None);
        (analysis, summary)
    }

    #[test]
    fn a_reopened_export_is_exported_with_the_new_findings_and_conclusion_alone() {
        let recording = Recording {
            annotations: vec![span_note(3.0, 4.0, "Dizzy")],
            ..Recording::new(vec![Channel::from_millivolts("II", 250.0, &[0.0; 10_000])])
        };
        for name in ["a.edf", "a.dcm"] {
            let exported = |export: Export, pause_at_s, conclusion| {
                let (analysis, summary) = found(pause_at_s);
                let export = export.with_findings(&analysis, &summary).with_conclusion(conclusion);
                let written = write(&export, name).unwrap();
                let files = MemoryFiles::from_iter(written.files);
                (open_document(name, &files, &Hints::default()).unwrap(), written.losses)
            };
            let (first, _) = exported(Export::of_recording(recording.clone()), 10, "Old");
            for conclusion in ["New", ""] {
                let (again, losses) = exported(Export::of_document(first.clone()), 20, conclusion);
                let (fresh, _) = exported(Export::of_recording(recording.clone()), 20, conclusion);
                assert_eq!(again.recording.annotations, fresh.recording.annotations);
                assert!(again.recording.annotations.iter().any(is_finding));
                assert!(losses.concat().contains("earlier export"));
            }
        }
    }

    #[test]
    fn a_figure_is_rounded_as_the_report_prints_it() {
        let (analysis, mut summary) = found(10);
        summary.variability.sdnn_ms = Some(110.5);
        let export = Export::default().with_findings(&analysis, &summary);
        let sdnn = export.observations.iter().find(|found| found.name == "SDNN").unwrap();
        assert_eq!(sdnn.value, Value::Quantity(110.0, "ms".into()));
    }
}
