//! All that follows from a study and its edits, and where in it the reviewer is.

use std::sync::Arc;

use latido_analysis::{Analysis, Beat, Class, Edit, Edits, Episode, Kind, Limits, Summary};
use latido_charts::{self as charts, Clock, Colour, EcgData, Filter};
use latido_clinic::{SavedStudy, StudyReading};
use latido_worker::Ecg;
use leptos::prelude::*;

use super::{
    study::{Analysed, Study},
    tabs,
    wording::{class_colour, kind_colour},
};
use crate::{
    platform::router::{Router, use_router},
    session::save,
};

/// How far into an episode the view is centred, so that both its onset and its body show, even
/// in a phone's 3 s.
const INTO_EPISODE_S: f64 = 1.0;

/// What *Previous* and *Next* step through.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tour {
    Findings,
    Kind(Kind),
    Class(Class),
    Shape(u16),
    Marks,
    Notes,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    Strip,
    TwelveLead,
    FullDisclosure,
}

#[derive(Clone, Copy)]
pub struct StudyReview {
    router: Router,
    pub study: StoredValue<Study>,
    pub ecg: StoredValue<Arc<Ecg>>,
    pub clock: Clock,
    pub analysed: RwSignal<Analysed>,
    pub edits: RwSignal<Edits>,
    pub filed: RwSignal<Option<SavedStudy>>,
    pub analysis: Memo<Option<Arc<Analysis>>>,
    /// With the edits.
    pub beats: Memo<Vec<Beat>>,
    pub summary: Memo<Option<Summary>>,
    /// Every lead, with no marks.
    pub leads: StoredValue<EcgData>,
    pub position_s: RwSignal<Option<f64>>,
    pub selected_s: RwSignal<Option<f64>>,
    pub tour: RwSignal<Tour>,
    pub layout: RwSignal<Layout>,
    pub filter: RwSignal<Filter>,
}

impl StudyReview {
    pub fn new(study: Study) -> Self {
        let start = study.ecg.head.start();
        let (analysed, edits) = (RwSignal::from(&study.analysed), RwSignal::from(&study.edits));
        let done = move |_: Option<&_>| match &*analysed.read() {
            Analysed::Done(analysis) => Some(analysis.clone()),
            _ => None,
        };
        // A new analysis opens the study anew, so there is no need to compare 100,000 beats.
        let analysis = Memo::new_with_compare(done, |old, new| {
            old.map(Option::is_some) != new.map(Option::is_some)
        });
        let beats = Memo::new(move |_| {
            analysis.get().map(|found| edits.read().apply(&found)).unwrap_or_default()
        });
        let summary = Memo::new(move |_| {
            Some(Summary::new(&*analysis.get()?, &beats.read(), Limits::default(), start))
        });
        let has_twelve = EcgData::twelve_lead(&study.ecg.channels).is_some();
        Self {
            router: use_router(),
            ecg: StoredValue::new(study.ecg.clone()),
            clock: start.into(),
            analysed,
            edits,
            filed: RwSignal::from(&study.filed),
            analysis,
            beats,
            summary,
            leads: StoredValue::new(EcgData::new(study.ecg.channels.clone()).with_clock(start)),
            position_s: RwSignal::new(None),
            selected_s: RwSignal::new(None),
            tour: RwSignal::new(Tour::Findings),
            layout: RwSignal::new(if has_twelve { Layout::TwelveLead } else { Layout::Strip }),
            filter: RwSignal::default(),
            study: StoredValue::new(study),
        }
    }

    pub fn edit(self, edit: Edit) {
        self.change_edits(|edits| edits.push(edit));
    }

    /// Every change goes through here, and so reaches the records if the study is in them.
    pub fn change_edits(self, change: impl FnOnce(&mut Edits)) {
        self.edits.update(change);
        self.save_reading();
    }

    /// The reader's work as it is stored. `None` until there is an analysis.
    pub fn reading(self) -> Option<StudyReading> {
        let analysis = self.study.read_value().analysis_id.get_value();
        Some(StudyReading {
            analysis,
            edits: self.edits.get(),
            headline: self.summary.read().as_ref()?.into(),
        })
    }

    pub fn save_reading(self) {
        if let Some((saved, reading)) =
            untrack(|| self.filed.get().and_then(|it| Some((it, self.reading()?))))
        {
            save(async move { saved.clinic().edit(&saved.reading_key(), &reading).await });
        }
    }

    /// Opens the strip at `t_s`.
    pub fn show(self, t_s: f64) {
        self.position_s.set(Some(t_s));
        self.selected_s.set(None);
        if self.layout.get_untracked() == Layout::FullDisclosure {
            self.layout.set(Layout::Strip);
        }
        self.router.go(tabs::ECG);
    }

    /// Opens the strip at `t_s`, as a stop of `tour`.
    pub fn visit(self, tour: Tour, t_s: f64) {
        self.tour.set(tour);
        self.show(t_s);
        self.selected_s.set(matches!(tour, Tour::Class(_) | Tour::Shape(_)).then_some(t_s));
    }

    /// The times of `tour`, in order.
    pub fn stops_s(self, tour: Tour) -> Vec<f64> {
        let beats = |keep: &dyn Fn(&Beat) -> bool| {
            self.beats.read().iter().filter(|beat| keep(beat)).map(|beat| beat.t_s).collect()
        };
        let episodes = |keep: &dyn Fn(Kind) -> bool| {
            let summary = self.summary.read();
            let episodes = summary.iter().flat_map(|summary| &summary.episodes);
            episodes.filter(|episode| keep(episode.kind)).map(stop_s).collect()
        };
        let mut stops_s: Vec<f64> = match tour {
            Tour::Findings => episodes(&|_| true),
            Tour::Kind(wanted) => episodes(&|kind| kind == wanted),
            Tour::Class(class) => beats(&|beat| beat.class == class),
            Tour::Shape(shape) => beats(&|beat| beat.shape == Some(shape)),
            Tour::Marks => self.ecg.read_value().head.diary.marks_s.clone(),
            Tour::Notes => self.ecg.read_value().head.notes.iter().map(|note| note.t_s).collect(),
        };
        stops_s.sort_by(f64::total_cmp);
        stops_s.dedup();
        stops_s
    }

    /// The beats as markers, of which none has an interval across a stretch that was not read.
    pub fn markers(self) -> Vec<charts::Beat> {
        let Some(analysis) = self.analysis.get() else { return Vec::new() };
        let mut before_s = 0.0;
        let marker = |beat: &Beat| {
            let since_s = std::mem::replace(&mut before_s, beat.t_s);
            let interrupts = |spans: &[latido_analysis::Span]| {
                let next = spans.get(spans.partition_point(|span| span.end_s <= since_s));
                next.is_some_and(|span| span.start_s <= beat.t_s)
            };
            let marker = charts::Beat::at(beat.t_s)
                .labelled(beat.class.letter())
                .coloured(class_colour(beat.class));
            if interrupts(&analysis.unreadable) || interrupts(&analysis.fibrillation) {
                marker.after_break()
            } else {
                marker
            }
        };
        self.beats.read().iter().map(marker).collect()
    }

    /// The episodes, and the stretches that were not read.
    pub fn spans(self) -> Vec<charts::Span> {
        let (summary, analysis) = (self.summary.read(), self.analysis.read());
        let episodes = summary.iter().flat_map(gravest_first).map(|episode| {
            charts::Span::new(
                episode.start_s..episode.end_s,
                episode.kind.label(),
                kind_colour(episode.kind),
            )
        });
        let unreadable = analysis.iter().flat_map(|analysis| &analysis.unreadable);
        let ecg = self.ecg.read_value();
        let lead_off = ecg.head.diary.lead_off.iter().map(|off| {
            charts::Span::new(off.span_s.clone(), format!("{} off", off.label), Colour::INK_SOFT)
        });
        episodes
            .chain(lead_off)
            .chain(unreadable.map(|span| {
                charts::Span::new(span.start_s..span.end_s, "Unreadable", Colour::INK_SOFT)
            }))
            .collect()
    }

    /// `leads` with the file's clock, through the display filters. The file's notes show only while
    /// they are stepped through, since some files have one on every wave.
    pub fn dressed(self, leads: EcgData) -> EcgData {
        let head = &self.ecg.read_value().head;
        let notes = if self.tour.get() == Tour::Notes { &head.notes[..] } else { &[] };
        let flags =
            notes.iter().map(|note| charts::Flag::new(note.t_s, &note.text, Colour::INK_SOFT));
        let marks_s = if notes.is_empty() { &head.diary.marks_s[..] } else { &[] };
        let flags = flags
            .chain(marks_s.iter().map(|&t_s| charts::Flag::new(t_s, "Event mark", Colour::ACCENT)));
        leads.with_clock(head.start()).with_flags(flags).with_filter(self.filter.get())
    }
}

/// Where the strip is centred to show `episode`.
pub fn stop_s(episode: &Episode) -> f64 {
    episode.start_s + INTO_EPISODE_S.min(episode.span().duration_s() / 2.0)
}

pub fn gravest_first(summary: &Summary) -> impl Iterator<Item = &Episode> {
    Kind::ALL.into_iter().flat_map(|kind| summary.episodes_of(kind))
}
