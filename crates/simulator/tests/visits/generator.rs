//! The generator's firmware, from its keypad and the link to its electrodes.

use latido_programmer::{
    Error,
    generator::{
        Blank, Excerpt, ExcerptError, Plan, Row, Session, Subject, Window, c_source, to_csv,
    },
};
use latido_protocol::{
    DeviceKind, decode,
    generator::{Entry, Refusal, Request, Settings, TEMPLATES, Template},
    monitor::{PatientChange, Program},
};
use latido_records::{Channel, public_data};
use latido_signal::generator::{Config, Generator, Lead, Rhythm};
use latido_simulator::{
    Card, VirtualTransport, at_once,
    generator::{
        Electrodes, Key, Player, Programme, VirtualEeprom, VirtualGenerator, wired_to,
        with_waveform,
    },
};

use crate::rig;

const SECOND: usize = 2000;

struct Rig {
    generator: VirtualGenerator,
    session: Session<VirtualTransport>,
    eeprom: VirtualEeprom,
}

impl Rig {
    fn on(eeprom: VirtualEeprom) -> Self {
        let generator = VirtualGenerator::switch_on(Card::new(1), eeprom.clone());
        generator.take_output(0);
        Self { session: generator.line().into(), generator, eeprom }
    }

    /// With [`beat`] stored as number 40.
    fn new() -> Self {
        let mut rig = Self::on(VirtualEeprom::default());
        at_once(rig.session.store(40, beat())).unwrap();
        rig
    }

    fn set(&mut self, waveform: u8, rate_bpm: f32, amplitude_mv: f32) -> Result<Settings, Error> {
        at_once(self.session.set(Settings {
            waveform,
            rate_bpm,
            amplitude_mv,
            ..Settings::default()
        }))
    }

    fn lead_ii(&self, frames: usize) -> Vec<f32> {
        self.generator.take_output(frames).iter().map(|frame| frame.leads_mv()[1]).collect()
    }

    /// The rate and the height of lead II, once the last setting has passed.
    fn measure(&self) -> (f32, f32) {
        self.lead_ii(4 * SECOND);
        let mv = self.lead_ii(6 * SECOND);
        let (low, high) = extent(&mv);
        let rises = rises(&mv, 0.7 * high);
        let span = rises[rises.len() - 1] - rises[0];
        ((60 * SECOND * (rises.len() - 1)) as f32 / span as f32, high - low)
    }

    /// Menu, Up, Down, Clear and Select by their initials. Gives the LCD.
    fn keys(&self, keys: &str) -> String {
        for key in keys.chars() {
            self.generator.press(match key {
                'M' => Key::Menu,
                'U' => Key::Up,
                'D' => Key::Down,
                'C' => Key::Clear,
                'S' => Key::Select,
                '.' => Key::Point,
                digit => Key::Digit(digit.to_digit(10).unwrap() as u8),
            });
        }
        self.generator.lcd().map(|line| line.trim_end().to_owned()).join(" / ")
    }
}

fn extent(mv: &[f32]) -> (f32, f32) {
    mv.iter().fold((0.0, 0.0), |(low, high), &mv| (mv.min(low), mv.max(high)))
}

fn rises(mv: &[f32], level: f32) -> Vec<usize> {
    (1..mv.len()).filter(|&i| mv[i - 1] < level && mv[i] >= level).collect()
}

fn declined<T>(refusal: Refusal) -> Result<T, Error> {
    Err(Error::Declined(refusal.to_string()))
}

/// Four seconds of a heart at 75 bpm, on a baseline of 3 mV.
fn recorded(leads: &[Lead], rate_hz: u32) -> Vec<Channel> {
    let config = Config { rate_bpm: 75.0, noise_mv: 0.0, variability: 0.0, ..Config::default() };
    let mut heart = Generator::new(config, rate_hz, 1);
    let samples: Vec<_> = (0..4 * rate_hz).map(|_| heart.next_sample()).collect();
    let channel = |lead: &Lead| {
        let mv: Vec<f32> = samples.iter().map(|sample| 3.0 + sample.mv(*lead)).collect();
        Channel::from_millivolts(lead.label(), rate_hz.into(), &mv)
    };
    leads.iter().map(channel).collect()
}

fn template_of(channels: &[Channel], t_s: f64) -> Result<Template, ExcerptError> {
    Excerpt::new(channels, t_s)?.template("Beat 1".parse().unwrap(), Window::default())
}

fn beat() -> Template {
    template_of(&recorded(&Lead::ALL, 500), 1.65).unwrap()
}

#[test]
fn all_76_settings_and_some_between_reach_the_electrodes() {
    let listed =
        Plan::Full.steps().into_iter().map(|step| (step.rate_bpm.into(), step.amplitude_mv));
    let settings: Vec<(f32, f32)> =
        listed.chain([(99.9, 0.73), (199.5, 1.21), (279.9, 1.99)]).collect();
    let mut rig = Rig::new();
    for waveform in [1, 2, 3, 40] {
        let (mut worst_bpm, mut worst_share) = (0f32, 0f32);
        for &(rate_bpm, amplitude_mv) in &settings {
            rig.set(waveform, rate_bpm, amplitude_mv).unwrap();
            let (bpm, mv) = rig.measure();
            worst_bpm = worst_bpm.max((bpm - rate_bpm).abs());
            worst_share = worst_share.max((mv / amplitude_mv - 1.0).abs());
        }
        println!("waveform {waveform}: within {worst_bpm:.3} bpm and {:.2} %", 100.0 * worst_share);
        assert!(worst_bpm < 0.1 && worst_share < 0.02, "waveform {waveform}");
    }
}

#[test]
fn the_electrodes_give_the_six_limb_leads_of_every_waveform_unclipped() {
    for rhythm in Rhythm::ALL {
        for rate_bpm in [rhythm.typical_bpm(), 300.0] {
            let settings = Settings {
                waveform: rhythm.number(),
                rate_bpm,
                amplitude_mv: 2.0,
                ..Settings::default()
            };
            let programme = Programme::new(settings, None).unwrap();
            let mut player = Player::new(7);
            let start =
                Config { rate_bpm: 60.0, noise_mv: 0.0, variability: 0.0, ..Config::default() };
            let mut heart = Generator::new(start, SECOND as u32, 7);
            player.play(programme);
            heart.configure(Config { rhythm, rate_bpm, amplitude_mv: 2.0, ..start });
            for _ in 0..12 * SECOND {
                let electrodes = Electrodes::from(player.next_frame());
                let sample = heart.next_sample();
                assert_eq!((electrodes.ll_mv, electrodes.rl_mv), (0.0, 0.0));
                for (mv, lead) in electrodes.leads_mv().into_iter().zip(Lead::ALL) {
                    assert!(
                        (mv - sample.mv(lead)).abs() < 0.002,
                        "{rhythm} at {rate_bpm}, {lead:?}"
                    );
                }
            }
        }
    }
}

#[test]
fn a_change_leaves_the_beat_that_has_begun_and_rules_the_next() {
    for (from, to) in [(1, 1), (1, 40), (40, 40), (40, 1)] {
        let mut rig = Rig::new();
        rig.set(from, 60.0, 1.0).unwrap();
        rig.lead_ii(4 * SECOND);
        // Up to 100 ms before a QRS.
        let next = rises(&rig.lead_ii(SECOND + 1), 0.6)[0];
        rig.lead_ii((next + SECOND - 200) % SECOND);
        rig.set(to, 60.0, 2.0).unwrap();
        let mv = rig.lead_ii(3 * SECOND);
        let at = rises(&mv, 0.6);
        let heights = [0, 1].map(|beat| extent(&mv[at[beat]..at[beat] + 200]).1);
        assert!(
            at[0] < 210 && (heights[1] / heights[0] - 2.0).abs() < 0.05,
            "{from} to {to}: {heights:?}"
        );
        assert!((SECOND / 2..2 * SECOND).contains(&(at[1] - at[0])), "{from} to {to}: {at:?}");
    }
}

#[test]
fn the_keypad_sets_each_setting_and_the_lcd_shows_it() {
    let mut rig = Rig::new();
    for (keys, lcd) in [
        ("", "01 NSR Adult / 60bpm 1mV"),
        ("MU", "Waveform? / 02 NSR Pediatric"),
        ("S", "02 NSR Pediatric / 60bpm 1mV"),
        ("MM72.59C", "Rate? 30-300 / 72.5_ bpm"),
        ("SMMMUUUS", "02 NSR Pediatric / 72.5bpm 2mV"),
        ("MMDS", "02 NSR Pediatric / 70bpm 2mV"),
        ("M19SMM.05S", "19 Sine / 0.05Hz 2mV"),
        ("M21UU", "Waveform? / 40 Beat 1"),
        ("SMMMMDDS", "40 Beat 1 / 60bpm 2mV      +"),
        ("MMMMM2", "Artefact? 0-5 / 2 Hum 60 Hz"),
        ("SMM9CC", "40 Beat 1 / 60bpm 2mV      +"),
    ] {
        assert_eq!(rig.keys(keys), lcd, "after {keys}");
    }
    let expected = Settings {
        waveform: 40,
        amplitude_mv: 2.0,
        st_mv: -0.2,
        artefact: 2,
        ..Settings::default()
    };
    assert_eq!(at_once(rig.session.settings()), Ok(expected));
    rig.set(10, 180.0, 0.75).unwrap();
    assert_eq!(rig.keys(""), "10 VT / 180bpm 0.75mV");
}

#[test]
fn a_bad_setting_or_template_is_refused_with_the_cause_and_the_output_carries_on() {
    let mut rig = Rig::new();
    rig.set(1, 80.0, 1.5).unwrap();
    rig.eeprom.damage(300);
    for (keys, lcd) in [
        ("MM301S", "Rate must be / 30-300 bpm"),
        ("MMM.4S", "Ampl. must be / 0.5-2 mV"),
        ("M999999999S", "Waveform must be / 1-21 or 40-99"),
        ("M41S", "No template has / that number"),
        ("M40S", "Template damaged / Store it again"),
    ] {
        assert_eq!(rig.keys(keys), lcd);
    }
    assert_eq!(rig.set(1, f32::NAN, 1.0), declined(Refusal::Rate));
    assert_eq!(rig.set(1, 60.0, 2.01), declined(Refusal::Amplitude));
    assert_eq!(rig.set(19, 9001.0, 1.0), declined(Refusal::Frequency));
    assert_eq!(rig.set(22, 60.0, 1.0), declined(Refusal::Waveform));
    assert_eq!(rig.set(40, 60.0, 1.0), declined(Refusal::Damaged));
    assert_eq!(at_once(rig.session.bank()), Ok(vec![Entry { number: 40, name: None }]));
    let flat = Template { leads: [beat().leads[0], Default::default()], ..beat() };
    assert_eq!(at_once(rig.session.store(41, flat)), declined(Refusal::Flat));
    let (bpm, mv) = rig.measure();
    assert!((bpm - 80.0).abs() < 0.1 && (mv - 1.5).abs() < 0.01, "{bpm} bpm, {mv} mV");
}

#[test]
fn the_bank_holds_sixty_and_never_replaces_one_unasked() {
    let mut rig = Rig::new();
    let named = |number: u8| Template { name: number.to_string().parse().unwrap(), ..beat() };
    TEMPLATES.skip(1).for_each(|number| at_once(rig.session.store(number, named(number))).unwrap());
    assert_eq!(at_once(rig.session.store(40, beat())), Ok(()));
    assert_eq!(at_once(rig.session.store(40, named(1))), declined(Refusal::Taken));
    assert_eq!(at_once(rig.session.store(100, beat())), declined(Refusal::Waveform));

    let mut rig = Rig::on(rig.eeprom);
    assert!(at_once(rig.session.bank()).unwrap().iter().map(|entry| entry.number).eq(TEMPLATES));
    assert_eq!(at_once(rig.session.template(99)), Ok(named(99)));
    at_once(rig.session.set(with_waveform(Settings::default(), 99))).unwrap();
    assert_eq!(at_once(rig.session.erase(99)), declined(Refusal::Playing));
    at_once(rig.session.erase(40)).unwrap();
    assert_eq!(rig.eeprom.take_change().unwrap()[..512], [0xFF; 512]);
}

#[test]
fn a_store_that_is_cut_short_leaves_nothing_that_plays() {
    for written in [0, 1, 511].into_iter().chain(512..530) {
        let mut rig = Rig::on(VirtualEeprom::default());
        rig.eeprom.fail_after(written);
        assert_eq!(at_once(rig.session.store(40, beat())), declined(Refusal::Storage));
        let refusal = if written <= 512 { Refusal::Free } else { Refusal::Damaged };
        assert_eq!(
            Rig::on(rig.eeprom).set(40, 60.0, 1.0),
            declined(refusal),
            "after {written} bytes"
        );
    }
}

#[test]
fn version_1_of_the_eeprom_and_the_messages_still_reads() {
    let samples: Vec<u8> = (0..=255).rev().chain(0..=255).collect();
    let mut image = vec![0xFF; 32_768];
    image[1024..1536].copy_from_slice(&samples);
    image[30_784..30_802].copy_from_slice(b"\x01Ramps        \x14\x71\xF6\x24");
    let template = at_once(Rig::on(VirtualEeprom::holding(&image)).session.template(42)).unwrap();
    assert_eq!(
        (template.name.as_str(), template.leads.as_flattened().as_flattened()),
        ("Ramps", &samples[..])
    );

    let set = b"\x01\x02\0\0\x70\x42\0\0\xC0\x3F\0\0\0\0\x03\0\0\0\x3F";
    let settings = Settings {
        waveform: 2,
        rate_bpm: 60.0,
        amplitude_mv: 1.5,
        st_mv: 0.0,
        artefact: 3,
        artefact_mv: 0.5,
    };
    assert_eq!(decode(set), Some(Request::Set(settings)));
}

#[test]
fn a_template_keeps_the_ratio_of_its_leads_from_any_rate_and_any_two_limb_leads() {
    let source = recorded(&[Lead::I, Lead::II], 500);
    for (leads, rate_hz) in
        [([Lead::I, Lead::II], 360), ([Lead::III, Lead::II], 1000), ([Lead::I, Lead::III], 250)]
    {
        let excerpt = Excerpt::new(&recorded(&leads, rate_hz), 1.52).unwrap();
        // From before the P wave, since the first samples give the baseline.
        let window = Window { before_ms: 232, ..Window::default() };
        let template = excerpt.template("Beat".parse().unwrap(), window).unwrap();
        let mv_a_step = 1.0 / f32::from(template.height().unwrap());
        for (table, channel) in template.leads.iter().zip(&source) {
            for (index, &code) in (684..924).zip(table.as_flattened()) {
                let mv = 3.0 + (f32::from(code) - f32::from(table[0][0])) * mv_a_step;
                // The window is placed to within a sample or two.
                let near = channel.millivolts(index - 2..index + 3);
                let is_within = near.iter().any(|&it| it < mv + 0.015)
                    && near.iter().any(|&it| it > mv - 0.015);
                assert!(is_within, "{leads:?}: {mv} for {near:?}");
            }
        }
    }
}

#[test]
fn a_beat_that_is_not_all_there_makes_no_template() {
    let lead = recorded(&[Lead::II], 500).remove(0);
    let mut mv = lead.millivolts(0..2000);
    mv[900] = f32::NAN;
    let gapped = Channel::from_millivolts("II", 500.0, &mv);
    let flat = Channel::from_millivolts("II", 500.0, &[0.5; 2000]);
    assert_eq!(template_of(&[gapped], 1.6), Err(ExcerptError::Incomplete));
    assert_eq!(template_of(&[flat], 1.6), Err(ExcerptError::NoBeat));
    assert_eq!(template_of(&[], 1.6), Err(ExcerptError::NoLead));
    for t_s in [-5.0, 0.1, 3.99, 1e30, f64::NAN] {
        assert_eq!(
            template_of(std::slice::from_ref(&lead), t_s),
            Err(ExcerptError::Incomplete),
            "{t_s}"
        );
    }
}

#[test]
#[ignore = "needs public data: mitdb"]
fn a_real_ventricular_beat_plays_and_exports() {
    let header = public_data::find("mitdb/119.hea").unwrap();
    let notes = latido_records::read_annotations_path(&header, "atr").unwrap();
    let t_s = notes.iter().find(|note| note.symbol == Some('V')).unwrap().t_s;
    let excerpt =
        Excerpt::new(&latido_records::open_path(&header).unwrap().channels, t_s + 0.1).unwrap();
    assert!(excerpt.caveat.as_ref().unwrap().contains("MLII is played as lead II"));
    let template = excerpt.template("*/ PVC".parse().unwrap(), Window::default()).unwrap();

    let source = c_source(&template);
    assert!(source.contains("char ecg____pvc_lead_ii[256] = {\n"));
    let rows = source.lines().filter_map(|line| line.strip_prefix("    ")?.strip_suffix(','));
    let rows: Vec<Vec<u8>> = rows
        .map(|row| row.split(',').map(|value| value.trim().parse().unwrap()).collect())
        .collect();
    assert_eq!(rows, template.leads.as_flattened());

    let mut rig = Rig::new();
    at_once(rig.session.store(41, template)).unwrap();
    rig.set(41, 140.0, 1.5).unwrap();
    let (bpm, mv) = rig.measure();
    assert!((bpm - 140.0).abs() < 0.1 && (mv - 1.5).abs() < 0.01, "{bpm} bpm, {mv} mV");
}

#[test]
fn a_sweep_tables_what_a_monitor_and_a_handheld_read() {
    let kinds = [DeviceKind::MONITOR, DeviceKind::HANDHELD];
    for (kind, plan) in kinds.into_iter().flat_map(|it| [(it, Plan::Full), (it, Plan::Short)]) {
        let (mut generator, mut subject) = wired_to(kind).unwrap();
        let test = |step| at_once(subject.test(&mut generator, step)).unwrap();
        let rows: Vec<Row> = plan.steps().into_iter().map(test).collect();
        let table = to_csv(&kind.to_string(), &rows, Blank::NothingShown);
        let errors = rows.iter().flat_map(Row::amplitude_error_percent);
        println!("{kind}: within {} %\n{table}", errors.map(f32::abs).fold(0.0, f32::max));
        assert!(rows.iter().all(Row::rate_is_good), "{table}");
        assert!(rows.iter().all(Row::amplitude_is_good), "{table}");
    }
}

#[test]
fn a_patients_monitor_is_never_tested() {
    let monitor = rig::Rig::new();
    let patient = Some(PatientChange::Replace(rig::patient("1", "Ana")));
    monitor.program(&Program { settings: None, patient }).unwrap();
    let refused = at_once(Subject::connect(monitor.line(), DeviceKind::MONITOR)).err().unwrap();
    assert!(refused.to_string().contains("names a patient"));
}
