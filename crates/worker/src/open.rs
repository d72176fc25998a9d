//! From a heap of files to one ECG or pulse wave, or to the question that stands in the way.

use latido_oximetry::{Kind, Source};
use latido_records::{Document, Error, Files, Options, Recording, Unit};
use serde::{Deserialize, Serialize};

use crate::Ecg;

/// The unit of a signal whose file does not state one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Voltage {
    /// µV
    Microvolt,
    /// mV
    Millivolt,
    /// V
    Volt,
}

/// Which signal of a recording to open.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wanted {
    /// Its ECG.
    #[default]
    Ecg,
    /// Its pulse wave.
    Pulse,
    /// Whichever it has. If it has both, that is a question.
    Either,
}

/// A recording's signals, by what they are.
#[derive(Clone, Debug, PartialEq)]
pub enum Opened {
    /// The leads.
    Ecg(Ecg),
    /// The pulse's channels, then a lead if there is one.
    Pulse(Ecg),
}

/// What the user has said about the files.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Answers {
    /// To [`Question::Which`].
    pub name: Option<String>,
    /// To [`Question::Rate`].
    pub rate_hz: Option<f64>,
    /// To [`Question::Unit`].
    pub unit: Option<Voltage>,
    /// To [`Question::Signal`].
    pub wanted: Wanted,
}

/// What only the user can know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Question {
    /// Which of these recordings?
    Which(Vec<String>),
    /// How many samples a second? The text says why this is unknown.
    Rate(String),
    /// Which unit? The text says of what.
    Unit(String),
    /// The ECG, or the pulse wave?
    Signal,
}

/// Why no ECG opened.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    /// It may once this is answered.
    Ask(Question),
    /// The cause and the next step, in sentences.
    Failed(String),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        match error {
            Error::SeveralRecordings { names, .. } => Self::Ask(Question::Which(names)),
            Error::NeedsRate { .. } => Self::Ask(Question::Rate(error.to_string())),
            Error::NeedsUnit { .. } => Self::Ask(Question::Unit(error.to_string())),
            _ => Self::Failed(error.to_string()),
        }
    }
}

/// Opens the one recording among `files`, or the one that `answers` names.
pub fn open(files: &impl Files, answers: &Answers) -> Result<Opened, Stop> {
    let name = answers.name.clone().map_or_else(|| only_recording(files), Ok)?;
    let unit = answers.unit.map(|unit| match unit {
        Voltage::Microvolt => Unit::Microvolt,
        Voltage::Millivolt => Unit::Millivolt,
        Voltage::Volt => Unit::Volt,
    });
    let unit = unit.or((answers.wanted == Wanted::Pulse).then_some(Unit::None));
    let hints = Options { rate_hz: answers.rate_hz, unit }.into();
    let Document { recording, details, .. } = latido_records::open_document(&name, files, &hints)?;
    let ecg = Ecg::of(&name, &recording).with_details(details.clone());
    let has_ecg = ecg.head.duration_s() > 0.0;
    match (answers.wanted, Source::find(&recording.channels)) {
        (Wanted::Either, Ok(pulse)) if has_ecg && pulse.kind() != Kind::Numbers => {
            return Err(Stop::Ask(Question::Signal));
        }
        (Wanted::Ecg | Wanted::Either, _) if has_ecg => {
            return Ok(Opened::Ecg(ecg.fingerprinted(files)));
        }
        (Wanted::Ecg, _) | (Wanted::Either, Err(latido_oximetry::Error::NoPulse)) => {}
        _ => return Ok(Opened::Pulse(pulse(&name, &recording)?.with_details(details))),
    }
    let unitless = recording.channels.iter().find(|channel| channel.unit.is_empty());
    if let Some(channel) = unitless.filter(|_| unit.is_none()) {
        return Err(Error::NeedsUnit { file: name, label: channel.label.clone() }.into());
    }
    let others = match ecg.head.other_signals.join(", ") {
        labels if labels.is_empty() => labels,
        labels => format!(", only {labels}"),
    };
    Err(Stop::Failed(format!("{name} holds no ECG{others}. Open a recording with an ECG lead.")))
}

fn pulse(name: &str, recording: &Recording) -> Result<Ecg, Stop> {
    let source = Source::assume(&recording.channels).map_err(|error| match error {
        latido_oximetry::Error::NoPulse => {
            format!("{error} Name the columns pleth, or red and infrared.")
        }
        _ => error.to_string(),
    });
    let source = source.map_err(Stop::Failed)?;
    let lead = recording.first_ecg().filter(|_| source.kind() != Kind::Numbers);
    Ok(Ecg::of_channels(name, recording, source.channels().iter().chain(lead).collect()))
}

fn only_recording(files: &impl Files) -> Result<String, Stop> {
    let mut names = latido_records::recordings_in(files);
    if names.len() > 1 {
        return Err(Stop::Ask(Question::Which(names)));
    }
    // Opening a file that is no recording gives the error that says why.
    let name = names.pop().or_else(|| files.names().into_iter().next());
    name.ok_or_else(|| {
        Stop::Failed("That folder is empty. Choose one that holds a recording.".into())
    })
}

#[cfg(test)]
mod tests {
    use latido_records::MemoryFiles;

    use super::*;

    fn files(contents: &[(&str, &str)]) -> MemoryFiles {
        contents.iter().map(|(name, text)| (*name, text.as_bytes().to_vec())).collect()
    }

    #[test]
    fn each_question_comes_in_turn_until_the_file_opens() {
        let bare = "ecg\n".to_owned() + &"120\n-40\n".repeat(50);
        let files = files(&[("a.csv", &bare), ("b.csv", &bare)]);
        let mut answers = Answers::default();
        let mut asked = 0;
        let ecg = loop {
            match open(&files, &answers) {
                Ok(Opened::Ecg(ecg)) => break ecg,
                Err(Stop::Ask(Question::Which(names))) => answers.name = names.last().cloned(),
                Err(Stop::Ask(Question::Rate(_))) => answers.rate_hz = Some(50.0),
                Err(Stop::Ask(Question::Unit(_))) => answers.unit = Some(Voltage::Microvolt),
                other => panic!("{other:?}"),
            }
            asked += 1;
            assert!(asked <= 3);
        };
        assert_eq!((asked, &*ecg.head.name, ecg.head.duration_s()), (3, "b.csv", 2.0));
        assert!((ecg.channels[0].millivolts(0..1)[0] - 0.12).abs() < 1e-6);
    }

    #[test]
    fn a_pulse_opens_by_itself_and_beside_an_ecg_is_a_choice() {
        let labels = |header: &str, wanted| {
            let row =
                |n| format!("{}{}\n", f64::from(n) / 100.0, ",5".repeat(header.split(',').count()));
            let text = format!("time_s,{header}\n{}", (0..50).map(row).collect::<String>());
            let (Opened::Ecg(signals) | Opened::Pulse(signals)) =
                open(&files(&[("a.csv", &text)]), &Answers { wanted, ..Answers::default() })?;
            Ok(signals.channels.iter().map(|c| &*c.label).collect::<Vec<_>>().join(" "))
        };
        assert_eq!(labels("ir,red", Wanted::Either), Ok("red ir".into()));
        assert_eq!(labels("II (mV),pleth", Wanted::Either), Err(Stop::Ask(Question::Signal)));
        assert_eq!(labels("II (mV),pleth", Wanted::Ecg), Ok("II".into()));
        assert_eq!(labels("II (mV),pleth", Wanted::Pulse), Ok("pleth II".into()));
        assert_eq!(labels("II (mV),SpO2", Wanted::Either), Ok("II".into()));
        assert_eq!(labels("value", Wanted::Pulse), Ok("value".into()));
    }

    #[test]
    fn a_recording_without_ecg_says_what_it_holds() {
        let files = files(&[
            ("p.hea", "p 1 100 2\np.dat 16 10/mmHg 16 0 0 0 0 ABP\n"),
            ("p.dat", "\0\0\0\0"),
        ]);
        let Err(Stop::Failed(reason)) = open(&files, &Answers::default()) else { panic!("opened") };
        assert!(reason.starts_with("p.hea holds no ECG, only ABP."), "{reason}");
    }
}
