//! A stored study opens as it was left, and a reviewer's work outlasts edits and new analyses.

use latido_analysis::{
    Analysis, Beat, Class, EDITION, Edit, Edition, Edits, EpisodeId, Kind, Limits, Rhythm, Span,
    Summary,
};
use latido_signal::generator::{self, Config};
use serde_json::Value;

use crate::support::{Patient, kinds, written};

fn edited(analysis: &Analysis, edits: &Edits) -> Summary {
    Summary::new(analysis, &edits.apply(analysis), Limits::default(), None)
}

fn edits(edits: impl IntoIterator<Item = Edit>) -> Edits {
    let mut all = Edits::default();
    edits.into_iter().for_each(|edit| all.push(edit));
    all
}

fn letters(analysis: &Analysis, edits: &Edits) -> String {
    edits.apply(analysis).iter().map(|beat| beat.class.letter()).collect()
}

/// Whether `now` has all that `then` had, and differs only by fields that were added.
fn holds(now: &Value, then: &Value) -> bool {
    match (now, then) {
        (Value::Object(_), Value::Object(then)) => {
            then.iter().all(|(key, then)| holds(&now[key], then))
        }
        (Value::Array(now), Value::Array(then)) => {
            now.len() == then.len() && now.iter().zip(then).all(|(now, then)| holds(now, then))
        }
        _ => now == then,
    }
}

fn json(value: impl serde::Serialize) -> Value {
    serde_json::from_str(&serde_json::to_string(&value).unwrap()).unwrap()
}

#[test]
fn version_1_still_reads_and_a_newer_one_is_refused() {
    let saved = include_str!("../frozen/review-1.json");
    let (analysis, edits): (Analysis, Edits) = serde_json::from_str(saved).unwrap();
    let beats: Vec<_> = edits.apply(&analysis).iter().map(|beat| (beat.t_s, beat.class)).collect();
    assert_eq!(beats, [(0.5, Class::Q), (1.0, Class::S), (2.0, Class::V)]);
    assert_eq!(kinds(&analysis), [Kind::Vf]);
    let written = json((analysis, edits));
    assert!(holds(&written, &serde_json::from_str(saved).unwrap()));
    assert_eq!(written[0]["edition"], Edition::first().0);

    let newer = saved.replace("\"version\": 1", "\"version\": 2");
    let error = serde_json::from_str::<(Analysis, Edits)>(&newer).unwrap_err();
    assert!(error.to_string().contains("newer Latido"));
}

#[test]
fn a_study_of_each_edition_opens_with_the_findings_that_it_had() {
    let frozen =
        [include_str!("../frozen/findings-1.json"), include_str!("../frozen/findings-2.json")];
    for (edition, saved) in (1..).map(Edition).zip(frozen) {
        let (analysis, edits, then): (Analysis, Edits, Value) =
            serde_json::from_str(saved).unwrap();
        assert_eq!(analysis.edition, edition);
        let now = json(edited(&analysis, &edits));
        assert!(holds(&now, &then), "{now}");
    }
}

#[test]
fn a_summary_takes_af_from_the_analysis_and_asks_no_network() {
    let mut uneven = Patient::play(200, &[(Config::typical(generator::Rhythm::Af), 40)]).analyze();
    assert_eq!((uneven.edition, kinds(&uneven)), (EDITION, vec![Kind::Af]));
    uneven.rhythms.clear();
    assert_eq!(kinds(&uneven), []);

    let af = Rhythm { kind: Kind::Af, span: Span { start_s: 2.0, end_s: 5.0 } };
    let even = Analysis { rhythms: vec![af], ..written("SNNNNS", 1.0) };
    assert_eq!(kinds(&even), [Kind::Af]);
    let deleted = edited(&even, &edits([Edit::DeleteShape { shape: Class::N as u16 }]));
    assert_eq!(deleted.episodes_of(Kind::Af).count(), 0);
}

#[test]
fn an_episode_keeps_its_id_through_edits() {
    let edited = |analysis: &Analysis, edits: &Edits| {
        let limits = Limits { tachy_bpm: 150.0, ..Limits::default() };
        Summary::new(analysis, &edits.apply(analysis), limits, None)
    };
    let analysis = written("NNVVVVVNNNVVNNNN", 0.5);
    let ids = |edits: &Edits| {
        edited(&analysis, edits).episodes.iter().map(|e| e.id.to_string()).collect::<Vec<_>>()
    };
    let relabel = |t_s, class| Edit::Relabel { t_s, class };
    let mut edits = Edits::default();
    for edit in [
        relabel(1.5, Class::N),
        relabel(5.0, Class::V),
        relabel(3.5, Class::N),
        relabel(2.0, Class::N),
    ] {
        edits.push(edit);
        assert_eq!(ids(&edits), ["vt/1.500-3.500", "couplet/5.500-6.000"], "{edit:?}");
    }

    // An episode that edits made is found by any ID that it has had.
    edits.push(relabel(7.0, Class::V));
    edits.push(relabel(7.5, Class::V));
    let made = edited(&analysis, &edits).episodes[2].id;
    edits.push(relabel(8.0, Class::V));
    let summary = edited(&analysis, &edits);
    let onset_s = |key: &str| Some(summary.episode(key.parse().ok()?)?.start_s);
    assert_eq!(onset_s(&made.to_string()), Some(7.0));
    assert_eq!(
        ["Vt/1.5", "Couplet/5.5", "Af/1.5", "Vt/4.0"].map(onset_s),
        [Some(2.5), Some(5.0), None, None]
    );
    for other in ["at/12", "leads/0", "Slowest", "vt/", "vt/1-x"] {
        assert!(other.parse::<EpisodeId>().is_err(), "{other}");
    }
    assert!(Kind::ALL.iter().all(|kind| json(kind) == kind.name()));
}

#[test]
fn edits_carry_over_to_an_analysis_with_other_times_classes_and_shapes() {
    let mut old = written("NVNVNQNQNNNN", 1.0);
    old.beats.remove(8);
    let mut new = written("SNSSNNNNVNNN", 1.0);
    new.beats.remove(9);
    new.beats
        .iter_mut()
        .for_each(|beat| *beat = Beat { t_s: beat.t_s + 0.12, shape: Some(0), ..*beat });
    let mut edits = edits([
        Edit::RelabelShape { shape: Class::V as u16, class: Class::Q },
        Edit::DeleteShape { shape: Class::Q as u16 },
        Edit::Add { t_s: 9.0, class: Class::S },
        Edit::Relabel { t_s: 10.0, class: Class::V },
        Edit::Delete { t_s: 11.0 },
        Edit::Relabel { t_s: 12.0, class: Class::V },
        Edit::Relabel { t_s: 12.0, class: Class::S },
    ]);
    edits.undo();
    edits.undo();
    assert_eq!(letters(&old, &edits), "NQNQNNSVN");

    let mut carried: Edits = serde_json::from_value(json(edits.carried_over(&old, &new))).unwrap();
    assert_eq!(letters(&new, &carried), "SQSQNNSVN");
    assert_eq!(letters(&old, &carried.carried_over(&new, &old)), "NQNQNNSVN");
    carried.redo();
    assert_eq!(letters(&new, &carried), "SQSQNNSVV");
    (0..6).for_each(|_| assert!(carried.undo().is_some()));
    assert_eq!(carried.apply(&new), new.beats);
}
