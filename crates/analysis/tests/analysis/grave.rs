//! No grave rhythm is missed or made up, however long it lasts and wherever the blocks fall.

use std::{cell::Cell, ops::Range};

use latido_analysis::{Class, Kind};
use latido_signal::generator::{Config, Rhythm};

use crate::support::{Patient, hum, kinds, sinus, summary};

const RATE_HZ: u32 = 200;
const ASYSTOLE: Config = Config::typical(Rhythm::Asystole);
const VF: Config = Config::typical(Rhythm::Vf);

/// Whatever is cut from the start, these are the episodes, to within two seconds.
fn assert_episodes(patient: &Patient, expected: &[(Kind, Range<f64>)]) {
    for (cut_s, leads) in [(0.0, 2), (13.37, 1), (41.0, 2), (77.7, 1)] {
        let mut patient = patient.clone();
        patient.leads_mv.truncate(leads);
        patient
            .leads_mv
            .iter_mut()
            .for_each(|mv| drop(mv.drain(..(cut_s * patient.rate_hz) as usize)));
        let found = summary(&patient.analyze()).episodes;
        let agrees = found.iter().zip(expected).all(|(found, (kind, span_s))| {
            let apart_s = [found.start_s + cut_s - span_s.start, found.end_s + cut_s - span_s.end];
            found.kind == *kind && apart_s.iter().all(|apart_s| apart_s.abs() <= 2.0)
        });
        assert!(
            agrees && found.len() == expected.len(),
            "{cut_s} s cut: {found:?}, not {expected:?}"
        );
    }
}

fn between_sinus(script: &[(Config, u32)]) -> Patient {
    Patient::play(RATE_HZ, &[&[(sinus(70.0), 120)], script, &[(sinus(70.0), 120)]].concat())
}

fn in_both_leads(
    patient: Patient,
    span_s: Range<f64>,
    change: impl Fn(usize, f64, f32) -> f32,
) -> Patient {
    (0..2).fold(patient, |patient, lead| {
        patient.alter(lead, span_s.clone(), |t_s, mv| change(lead, t_s, mv))
    })
}

#[test]
fn p_waves_with_no_qrs_are_a_pause() {
    for length_s in [6, 40, 170, 700] {
        let patient = between_sinus(&[(ASYSTOLE, length_s)]);
        // The P wave of one beat, doubled before every beat so that it is tall, and then repeated.
        let sample = |t_s: f64| (t_s * f64::from(RATE_HZ)) as usize;
        let mut tall = patient.clone();
        let p_times_s = patient.beats.iter().map(|beat| beat.0 - 0.24);
        let p_times_s: Vec<f64> = p_times_s
            .chain(
                (0..)
                    .map(|i| 121.0 + 0.83 * f64::from(i))
                    .take_while(|&t_s| t_s < f64::from(119 + length_s))
                    .flat_map(|t_s| [t_s; 2]),
            )
            .collect();
        for (mv, drawn) in tall.leads_mv.iter_mut().zip(&patient.leads_mv) {
            let p_wave = &drawn[sample(p_times_s[9])..][..sample(0.17)];
            for &t_s in &p_times_s {
                mv[sample(t_s)..]
                    .iter_mut()
                    .zip(p_wave)
                    .for_each(|(mv, p_mv)| *mv += p_mv - p_wave[0]);
            }
        }
        assert_episodes(&tall, &[(Kind::Pause, 119.6..f64::from(120 + length_s))]);
    }
}

#[test]
fn beats_that_only_shrink_are_no_pause() {
    let patient =
        in_both_leads(between_sinus(&[(sinus(70.0), 500)]), 120.3..620.3, |_, _, mv| 0.2 * mv);
    assert_episodes(&patient, &[]);
}

#[test]
fn asystole_is_one_pause_however_long_and_whatever_it_follows() {
    assert_episodes(&between_sinus(&[(ASYSTOLE, 900)]), &[(Kind::Pause, 119.6..1020.0)]);
    assert_episodes(
        &between_sinus(&[(VF, 15), (ASYSTOLE, 400)]),
        &[(Kind::Vf, 120.0..135.0), (Kind::Pause, 135.0..535.0)],
    );
}

#[test]
fn a_slow_vt_is_ventricular_though_it_outnumbers_the_normal_beats() {
    for length_s in [30, 200, 800] {
        let vt = Config { rate_bpm: 115.0, ..Config::typical(Rhythm::Vt) };
        assert_episodes(
            &between_sinus(&[(vt, length_s)]),
            &[(Kind::Vt, 120.0..f64::from(120 + length_s))],
        );
    }
}

#[test]
fn fine_vf_is_vf() {
    let fine = Config { amplitude_mv: 0.25, noise_mv: 0.015, ..VF };
    assert_episodes(&between_sinus(&[(fine, 400)]), &[(Kind::Vf, 120.0..520.0)]);
}

#[test]
fn a_reversed_lead_makes_no_ventricular_beats_and_hides_none() {
    let patient = Patient::play(RATE_HZ, &[(Config::typical(Rhythm::Pvcs), 700)]);
    let ventricular = |patient: &Patient| {
        let beats = patient.analyze().beats;
        beats.iter().filter(|beat| beat.class == Class::V).count()
    };
    for (span_s, leads) in [(100.0..112.0, 2), (100.0..200.0, 1), (150.0..640.0, 2)] {
        let reversed =
            in_both_leads(
                patient.clone(),
                span_s.clone(),
                |lead, _, mv| if lead < leads { -mv } else { mv },
            );
        assert!(ventricular(&reversed).abs_diff(ventricular(&patient)) <= 1, "{span_s:?}");
        assert_episodes(&reversed, &[]);
    }
}

#[test]
fn drift_and_motion_are_unreadable() {
    let (level_mv, seed) = (Cell::new(0.0), Cell::new(1_u64));
    // From -1 to 1. Summed, the noise of the other tests would repeat like a rhythm.
    let random = || {
        seed.set(seed.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1));
        (seed.get() >> 40) as f32 / (1 << 23) as f32 - 1.0
    };
    let drift = || {
        level_mv.set(0.99 * level_mv.get() + 0.08 * random());
        level_mv.get()
    };
    // Knocks of any size and at any time, each of which dies away with that drift.
    let motion = || {
        let is_knocked = random().abs() < 0.01;
        level_mv.set(level_mv.get() + f32::from(is_knocked) * 1.5 * random());
        drift()
    };
    for signal in [&drift as &dyn Fn() -> f32, &motion] {
        let patient =
            in_both_leads(between_sinus(&[(ASYSTOLE, 900)]), 120.0..1020.0, |_, _, _| signal());
        assert_episodes(&patient, &[]);
        assert!(summary(&patient.analyze()).unreadable_s > 890.0);
    }
}

#[test]
fn what_may_be_grave_and_cannot_be_settled_is_shown() {
    // The electrodes are knocked just as the beats stop, so they may have come off.
    let knocked = in_both_leads(between_sinus(&[(ASYSTOLE, 60)]), 120.5..121.5, |_, t_s, _| {
        3.0 * hum(t_s, 50.0)
    });
    assert_episodes(&knocked, &[(Kind::Doubtful, 121.5..180.0)]);
    let lost = in_both_leads(between_sinus(&[(VF, 60)]), 140.0..180.0, |_, _, _| f32::NAN);
    assert_episodes(&lost, &[(Kind::Vf, 120.0..140.0), (Kind::Doubtful, 140.0..180.0)]);
}

#[test]
fn tall_peaked_t_waves_are_no_beats() {
    for (rate_bpm, delay_s, height_mv, width_s) in
        [(60.0, 0.28, 2.2, 0.035), (80.0, 0.25, -3.0, 0.04), (100.0, 0.22, 1.6, 0.03)]
    {
        let patient = Patient::play(250, &[(sinus(rate_bpm), 30)]).one_lead();
        let t_waves = |t_s: f64| -> f64 {
            patient
                .beats
                .iter()
                .map(|beat| height_mv * (-0.5 * ((t_s - beat.0 - delay_s) / width_s).powi(2)).exp())
                .sum()
        };
        let analysis =
            patient.clone().alter(0, 0.0..30.0, |t_s, mv| mv + t_waves(t_s) as f32).analyze();
        assert!(analysis.beats.len().abs_diff(patient.beats.len()) <= 1, "{rate_bpm} bpm");
        assert!(kinds(&analysis).iter().all(|&kind| kind == Kind::Tachy), "{rate_bpm} bpm");
    }
}
