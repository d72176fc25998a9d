//! A labelled recording.

use std::path::Path;

use latido_records::{Annotation, Channel, open_path, public_data, read_annotations_path};

use crate::Span;

#[derive(Clone, Default)]
pub struct Case {
    /// Such as `mitdb/101`.
    pub name: String,
    pub channels: Vec<Channel>,
    /// Each beat's time and WFDB symbol.
    pub beats: Vec<(f64, char)>,
    /// Every label's time and WFDB symbol.
    #[cfg(test)]
    pub marks: Vec<(f64, char)>,
    /// Where beats may be unlabelled.
    pub unlabelled: Vec<Span>,
    /// Each stretch of one rhythm, by its WFDB name. Ventricular flutter is named `VF` too.
    pub rhythms: Vec<(Span, String)>,
}

/// Every record of one database, or `None` if it is absent.
pub fn database(name: &str) -> Option<Vec<Case>> {
    let entries = public_data::find(name)?.read_dir().ok()?.flatten().map(|entry| entry.path());
    let mut headers: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|e| e == "hea")).collect();
    headers.sort();
    Some(headers.iter().map(|header| Case::read(name, header)).collect())
}

impl Case {
    fn read(database: &str, header: &Path) -> Self {
        let annotations = |extension| read_annotations_path(header, extension).unwrap_or_default();
        let labels = annotations(if database == "ludb" { "ii" } else { "atr" });
        let beats = if database == "afdb" { annotations("qrs") } else { labels.clone() };
        let mut case = Self {
            name: format!("{database}/{}", header.file_stem().unwrap_or_default().display()),
            channels: open_path(header).map(|recording| recording.channels).unwrap_or_default(),
            beats: beats
                .iter()
                .filter(|a| a.is_beat())
                .filter_map(|a| Some((a.t_s, a.symbol?)))
                .collect(),
            #[cfg(test)]
            marks: labels.iter().filter_map(|a| Some((a.t_s, a.symbol?))).collect(),
            ..Self::default()
        };
        let end_s = case.duration_s();
        case.rhythms = rhythms(&labels, end_s);
        let (first_s, last_s) =
            (case.beats.first().map_or(end_s, |b| b.0), case.beats.last().map_or(0.0, |b| b.0));
        let outside = |start_s, stop_s| {
            vec![
                Span { start_s: -9.0, end_s: start_s },
                Span { start_s: stop_s, end_s: end_s + 9.0 },
            ]
        };
        case.unlabelled = match database {
            // These leave out the first and last beats.
            "ludb" => outside(first_s - 0.3, last_s + 0.4),
            "cpsc2021" | "vfdb" => outside(first_s - 0.1, last_s + 0.1),
            // After the first shock its labels are sparse.
            "cudb" => outside(
                first_s - 0.1,
                case.spans(&["VF"]).next().map_or(last_s, |vf| vf.start_s - 2.0),
            ),
            _ => case.spans(&["VF"]).collect(),
        };
        case
    }

    #[cfg(feature = "training")]
    pub fn database(&self) -> &str {
        self.name.split('/').next().unwrap_or_default()
    }

    pub fn duration_s(&self) -> f64 {
        let last_beat_s = self.beats.last().map_or(0.0, |beat| beat.0);
        self.channels.iter().map(Channel::duration_s).fold(last_beat_s, f64::max)
    }

    /// The stretches of any of these rhythms.
    pub fn spans(&self, names: &[&str]) -> impl Iterator<Item = Span> {
        self.rhythms
            .iter()
            .filter(|(_, name)| names.contains(&name.as_str()))
            .map(|(span, _)| *span)
    }

    #[cfg(feature = "training")]
    pub fn is_in(&self, names: &[&str], t_s: f64) -> bool {
        self.spans(names).any(|span| (span.start_s..span.end_s).contains(&t_s))
    }

    pub fn is_labelled(&self, t_s: f64) -> bool {
        !self.unlabelled.iter().any(|span| (span.start_s..span.end_s).contains(&t_s))
    }
}

fn rhythms(labels: &[Annotation], end_s: f64) -> Vec<(Span, String)> {
    let mut rhythms = vec![(Span { start_s: 0.0, end_s }, "N".to_owned())];
    for label in labels {
        let name = match (label.symbol, label.rhythm()) {
            (Some('['), _) | (_, Some("VF" | "VFIB" | "VFL")) => "VF",
            (Some(']'), _) => "after VF",
            (_, Some(name)) => name,
            _ => continue,
        };
        if let Some((last, _)) = rhythms.last_mut() {
            last.end_s = label.t_s;
        }
        rhythms.push((Span { start_s: label.t_s, end_s }, name.to_owned()));
    }
    rhythms
}
