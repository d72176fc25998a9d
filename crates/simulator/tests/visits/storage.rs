//! How much the microcontroller's own flash holds, and that compression loses nothing.

use std::path::PathBuf;

use latido_firmware::layout::Layout;
use latido_programmer::Downloaded;
use latido_protocol::monitor::{SensingMode, Settings};
use latido_records::{open_path, public_data};
use latido_signal::{
    generator::{Config, Generator, Rhythm},
    sample::{GainLevel, Sample},
};
use latido_simulator::{VirtualFlash, at_once, front_end::FrontEnd};

use crate::rig::Rig;

/// On the chip that records so many bits in its own flash.
fn on_own_flash(heart: Config, adc_bits: u32) -> Rig {
    let layout = if adc_bits == 12 { Layout::MONITOR_NRF52840 } else { Layout::MONITOR_NRF52832 };
    let rig = Rig::on(VirtualFlash::new(layout.storage.len()), heart);
    rig.set_adc_bits(adc_bits);
    rig
}

/// Records until one is overwritten. Gives how many it then holds, and their mean length.
fn fill(rig: &Rig) -> (usize, usize) {
    rig.advance(30_000);
    (0..15).for_each(|_| rig.record_by_magnet());
    while rig.read().status.counts.overwritten == 0 {
        rig.record_by_magnet();
    }
    let (status, mut kept) = (rig.read().status, Vec::<Downloaded>::new());
    at_once(rig.session().download(&mut kept, |_| {})).unwrap();
    assert_eq!(usize::from(status.capacity), kept.len());
    (kept.len(), kept.iter().map(|recording| recording.body().len()).sum::<usize>() / kept.len())
}

#[test]
fn m7_the_microcontrollers_own_flash_holds_20() {
    for (rhythm, adc_bits) in [(Rhythm::Sinus, 10), (Rhythm::Af, 10), (Rhythm::Af, 12)] {
        let (held, _) = fill(&on_own_flash(Config::typical(rhythm), adc_bits));
        assert!(held >= 20, "{held} of {rhythm:?} at {adc_bits} bits");
    }
}

#[test]
#[ignore = "prints the figures of docs/integrate/storage.md"]
fn capacity_on_mit_bih() {
    let folder = public_data::find("mitdb").unwrap();
    let files = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let headers: Vec<_> = files.filter(|path| path.extension() == Some("hea".as_ref())).collect();
    for adc_bits in [10, 12] {
        let play = |header: &PathBuf| {
            let rig = on_own_flash(Config::default(), adc_bits);
            rig.heart(|heart| heart.play(open_path(header).unwrap().channels.remove(0)));
            fill(&rig)
        };
        let mut results: Vec<_> = headers.iter().map(play).collect();
        results.sort();
        println!("{adc_bits} bits, recordings held and their bytes: {results:?}");
    }
}

#[test]
fn m5_a_recording_is_exactly_what_the_adc_gave() {
    // A fixed gain, at which these beats clip.
    let (heart, sensitivity_uv) = (Config { amplitude_mv: 2.0, ..Config::default() }, 500);
    let level = GainLevel::for_comparator_sensitivity(sensitivity_uv);
    for adc_bits in [10, 12] {
        let rig = on_own_flash(heart, adc_bits);
        let (sensing, sensitivity_uv) = (SensingMode::Comparator, Some(sensitivity_uv));
        rig.set(Settings { sensing, sensitivity_uv, ..Settings::default() });
        rig.record_by_magnet();
        let recording = rig.download().remove(0);

        let (mut generator, mut front_end) = (Generator::new(heart, 1000, 1), FrontEnd::new());
        front_end.set_gain(level);
        let convert = |_| {
            front_end.push(generator.next_mv());
            let sample = Sample::new(front_end.adc_code(), level).at_resolution(adc_bits);
            (sample.microvolts() / 1000.0 * 1e4).round() / 1e4
        };
        let every_ms: Vec<f32> = (0..70_000).map(convert).collect();
        let given: Vec<f32> = every_ms.into_iter().step_by(4).collect();
        assert!(given.windows(15_000).any(|minute| *minute == *recording.samples_mv));
        assert!(!recording.clipped.is_empty());
    }
}
