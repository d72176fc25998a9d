//! Plays scenes to the real detector and pairs each question it asks with the right answer.

use std::ops::Range;

use latido_signal::detect::model::{Model, OUTPUTS, Stage};
use latido_signal::detect::{BEAT_ODDS, Config, Detector};
use latido_signal::history::History;
use latido_signal::sample::PERIOD_MS;

use crate::monitor::Sources;
use crate::monitor::perceptron::{Examples, Targets};
use crate::monitor::scene::{Scene, TrueBeat};
use crate::monitor::weights::Weights;
use crate::random::Random;

/// A deflection this near a labelled beat can stand for it.
const NEAR_MS: usize = 130;

struct Question {
    stage: Stage,
    at_ms: usize,
    inputs: Vec<f32>,
    said_yes: bool,
}

struct Eavesdropper<'a> {
    weights: &'a Weights,
    questions: &'a mut Vec<Question>,
    /// When it is made to miss every beat, and when to take anything for one, so that the context stage learns the
    /// way back from any mistake.
    contrary_ms: [Range<usize>; 2],
}

impl Model for Eavesdropper<'_> {
    fn infer(&mut self, stage: Stage, at_ms: u64, inputs: &[f32]) -> [f32; OUTPUTS] {
        let mut answers = self.weights.infer(stage, at_ms, inputs);
        let (at_ms, inputs) = (at_ms as usize, inputs.to_vec());
        let [blind_ms, gullible_ms] = &self.contrary_ms;
        if stage == Stage::Context && blind_ms.contains(&at_ms) {
            answers[0] = answers[0].min(BEAT_ODDS - 1.0);
        } else if stage == Stage::Context && gullible_ms.contains(&at_ms) {
            answers[0] = 1.0;
        }
        self.questions.push(Question { stage, at_ms, inputs, said_yes: answers[0] > BEAT_ODDS });
        answers
    }
}

/// Adds the lessons of `count` new scenes, in which the detector acts on `weights`.
pub fn gather(
    sources: &Sources,
    weights: &Weights,
    count: usize,
    wanted: &mut [(Stage, &mut Examples)],
    random: &mut Random,
) {
    for _ in 0..count {
        let scene = Scene::draw(sources, random);
        let questions = play(&scene, weights, random);
        let deflections_ms: Vec<usize> =
            questions.iter().filter(|q| q.stage == Stage::Shape).map(|q| q.at_ms).collect();
        for (stage, examples) in wanted.iter_mut() {
            let mut sensed_ms = None;
            for question in questions.iter().filter(|question| question.stage == *stage) {
                let targets = match stage {
                    Stage::Segment => segment_targets(&scene, question.at_ms),
                    _ => deflection_targets(&scene, question, &deflections_ms, sensed_ms),
                };
                examples.push(&question.inputs, targets);
                sensed_ms = question.said_yes.then_some(question.at_ms).or(sensed_ms);
            }
        }
    }
}

fn play(scene: &Scene, weights: &Weights, random: &mut Random) -> Vec<Question> {
    let frozen_from_ms = 2500 + random.below(3 * scene.mv.len());
    let mut questions = Vec::new();
    let contrary_ms = [8000.0, 2000.0].map(|longest_ms| {
        let start_ms = random.below(6 * scene.mv.len());
        start_ms..start_ms + random.scale(500.0, longest_ms) as usize
    });
    let model = Eavesdropper { weights, questions: &mut questions, contrary_ms };
    let mut detector = Detector::with_model(Config { af_s: None, ..Config::default() }, model);
    let mut history = History::new();
    for sample in scene.digitised(frozen_from_ms..usize::MAX) {
        history.push(sample);
        detector.push(history.end() * PERIOD_MS - 1, &history, &mut |_| {});
    }
    drop(detector);
    questions
}

fn deflection_targets(
    scene: &Scene,
    question: &Question,
    deflections_ms: &[usize],
    sensed_ms: Option<usize>,
) -> Targets {
    let at_ms = question.at_ms;
    let truths = [at_ms.saturating_sub(300), at_ms, at_ms + 300].map(|at_ms| scene.truth_at(at_ms));
    let is_fibrillation = agreed(truths.map(|truth| truth.is_fibrillation));
    let is_fibrillation = is_fibrillation.filter(|_| question.stage == Stage::Shape);
    if !truths.iter().all(|truth| truth.beats_are_known) {
        return [None, None, is_fibrillation];
    }
    let apart = |beat: &&TrueBeat| beat.at_ms.abs_diff(at_ms);
    let Some(beat) = scene.beats.iter().min_by_key(apart).filter(|beat| apart(beat) <= NEAR_MS)
    else {
        return [Some(false), None, is_fibrillation];
    };
    let nearest_ms = deflections_ms.iter().min_by_key(|other_ms| other_ms.abs_diff(beat.at_ms));
    let is_counted = question.stage == Stage::Context
        && sensed_ms.is_some_and(|sensed_ms| sensed_ms.abs_diff(beat.at_ms) <= NEAR_MS);
    match (is_counted, nearest_ms == Some(&at_ms)) {
        (true, false) => [Some(false), None, is_fibrillation],
        (false, true) => [Some(true), beat.is_ventricular, is_fibrillation],
        _ => [None, None, is_fibrillation],
    }
}

/// The answers for the two seconds up to `end_ms`.
fn segment_targets(scene: &Scene, end_ms: usize) -> Targets {
    let truths =
        [2000, 1500, 1000, 500, 50].map(|age_ms| scene.truth_at(end_ms.saturating_sub(age_ms)));
    [
        agreed(truths.map(|truth| truth.is_fibrillation)),
        agreed([truths[1].is_noise, truths[3].is_noise]),
        None,
    ]
}

fn agreed<const N: usize>(answers: [Option<bool>; N]) -> Option<bool> {
    answers[0].filter(|_| answers.iter().all(|answer| *answer == answers[0]))
}
