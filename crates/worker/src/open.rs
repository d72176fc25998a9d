//! From a heap of files to one ECG or pulse wave, or to the question that stands in the way.

use jiff::civil::Date;
use latido_oximetry::{Kind, Source};
use latido_records::{DateOrder, Document, Error, Files, Hints, Options, Recording, Unit};
use serde::{Deserialize, Serialize};

use crate::{Column, Doubt, Ecg};

/// Stands in for an unknown rate while the columns are looked at.
const USUAL_RATE_HZ: f64 = 250.0;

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
    /// Whichever it has, or its list of RR intervals. If it has both, that is a question.
    Either,
}

/// A recording's signals, by what they are.
#[derive(Clone, Debug, PartialEq)]
pub enum Opened {
    /// The leads; none for a list of RR intervals.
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
    /// The columns that are ECG, where they are not those that would be taken anyway.
    pub leads: Vec<usize>,
    /// To [`Question::Date`].
    pub date: Option<DateAnswer>,
}

/// How to take a date that reads two ways.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DateAnswer {
    /// In this order.
    Read(DateOrder),
    /// Not at all.
    LeaveOut,
}

impl Answers {
    fn hints(&self) -> Hints {
        let unit = self.unit.map(|unit| match unit {
            Voltage::Microvolt => Unit::Microvolt,
            Voltage::Millivolt => Unit::Millivolt,
            Voltage::Volt => Unit::Volt,
        });
        let unit = unit.or((self.wanted == Wanted::Pulse).then_some(Unit::None));
        let mut hints = Hints::from(Options { rate_hz: self.rate_hz, unit });
        if self.wanted != Wanted::Pulse {
            hints.leads.clone_from(&self.leads);
        }
        hints.takes_intervals = self.wanted == Wanted::Either;
        if let Some(DateAnswer::Read(order)) = self.date {
            hints.date_order = Some(order);
        }
        hints
    }
}

/// What only the user can know.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Question {
    /// Which of these recordings?
    Which(Vec<String>),
    /// How many samples a second?
    Rate(Doubt),
    /// Which unit?
    Unit(Doubt),
    /// Which columns are ECG, since none seems to be?
    Leads(Doubt),
    /// Which of these dates: that with the day first, or that with the month first?
    Date([Date; 2]),
    /// The ECG, or the pulse wave?
    Signal,
}

/// Why no ECG opened.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Stop {
    /// It may once this is answered.
    Ask(Question),
    /// The cause and the next step, in sentences.
    Failed(String),
}

/// Opens the one recording among `files`, or the one that `answers` names.
pub fn open(files: &impl Files, answers: &Answers) -> Result<Opened, Stop> {
    let name = answers.name.clone().map_or_else(|| only_recording(files), Ok)?;
    let doubt = |why| Doubt { why, columns: columns(&name, files, answers) };
    let document = latido_records::open_document(&name, files, &answers.hints());
    let document = document.map_err(|error| match error {
        Error::SeveralRecordings { names, .. } => Stop::Ask(Question::Which(names)),
        Error::NeedsRate { .. } => Stop::Ask(Question::Rate(doubt(error.to_string()))),
        Error::NeedsUnit { .. } => Stop::Ask(Question::Unit(doubt(error.to_string()))),
        _ => Stop::Failed(error.to_string()),
    })?;
    if let Some(dates) = document.possible_dates.filter(|_| answers.date.is_none()) {
        return Err(Stop::Ask(Question::Date(dates)));
    }

    let Document { recording, details, .. } = &document;
    let chosen: Vec<_> =
        answers.leads.iter().filter_map(|&it| recording.channels.get(it)).collect();
    let wanted = if answers.wanted == Wanted::Either && !chosen.is_empty() {
        Wanted::Ecg
    } else {
        answers.wanted
    };
    let leads = if chosen.is_empty() { recording.ecg_channels().collect() } else { chosen };
    let mut ecg = Ecg::of_channels(&name, recording, leads).with_details(details.clone());
    ecg.head.beats_s = document.beat_times_s().collect();
    let has_ecg = ecg.head.duration_s() > 0.0;
    match (wanted, Source::find(&recording.channels)) {
        (Wanted::Either, Ok(pulse)) if has_ecg && pulse.kind() != Kind::Numbers => {
            return Err(Stop::Ask(Question::Signal));
        }
        (Wanted::Ecg | Wanted::Either, _) if has_ecg => {
            return Ok(Opened::Ecg(ecg.fingerprinted(files)));
        }
        (Wanted::Ecg, _) | (Wanted::Either, Err(latido_oximetry::Error::NoPulse)) => {}
        _ => return Ok(Opened::Pulse(pulse(&name, recording)?.with_details(details.clone()))),
    }
    let could_be_lead =
        |it: &latido_records::Channel| it.unit.is_empty() || it.millivolts_per_unit().is_some();
    if recording.channels.iter().any(could_be_lead) {
        let why = format!("No signal of {name} is an ECG by its label or by its shape.");
        return Err(Stop::Ask(Question::Leads(doubt(why))));
    }
    let others = match ecg.head.other_signals.join(", ") {
        labels if labels.is_empty() => labels,
        labels => format!(", only {labels}"),
    };
    Err(Stop::Failed(format!("{name} holds no ECG{others}. Open a recording with an ECG lead.")))
}

/// The file's signals, with stand-ins for what is not known of them yet.
fn columns(name: &str, files: &impl Files, answers: &Answers) -> Vec<Column> {
    let rate_hz = answers.rate_hz.or(Some(USUAL_RATE_HZ));
    let options = Options { rate_hz, unit: Some(Unit::Millivolt) };
    latido_records::open_with(name, files, &options).map_or(Vec::new(), |it| Column::all_of(&it))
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
    fn the_reader_sees_every_column_and_may_choose_any() {
        let row = |n: u32| format!("{},{},{}\n", n % 16, n * n % 101, n * n % 37);
        let files = files(&[(
            "a.csv",
            &format!("fs=100\nT3,T4,T5\n{}", (0..900).map(row).collect::<String>()),
        )]);
        let mut answers = Answers::default();
        let Err(Stop::Ask(Question::Leads(Doubt { columns, .. }))) = open(&files, &answers) else {
            panic!("not asked")
        };
        assert!(
            columns
                .iter()
                .map(|it| (&*it.label, it.is_lead))
                .eq(["T3", "T4", "T5"].map(|it| (it, false)))
        );
        assert_eq!((columns[0].extent(), columns[0].values.len()), (Some((0.0, 15.0)), 500));

        answers.leads = vec![1];
        assert!(matches!(open(&files, &answers), Err(Stop::Ask(Question::Unit(_)))));
        answers.unit = Some(Voltage::Microvolt);
        let Ok(Opened::Ecg(ecg)) = open(&files, &answers) else { panic!("not opened") };
        assert!(
            ecg.recording().ecg_channels().map(|it| (&*it.label, &*it.unit)).eq([("ECG T4", "uV")])
        );
        assert_eq!(ecg.head.other_signals, ["T3", "T5"]);
    }

    #[test]
    fn a_list_of_intervals_opens_once_its_date_is_settled() {
        let files = files(&[("a.txt", "Date: 03/04/2026 10:00:00\nRR (ms)\n800\n900\n800\n750\n")]);
        let mut answers = Answers { wanted: Wanted::Either, ..Answers::default() };
        assert!(matches!(open(&files, &answers), Err(Stop::Ask(Question::Date(_)))));
        for (answer, month) in
            [(DateAnswer::Read(DateOrder::MonthFirst), Some(3)), (DateAnswer::LeaveOut, None)]
        {
            answers.date = Some(answer);
            let Ok(Opened::Ecg(Ecg { head, channels })) = open(&files, &answers) else {
                panic!("not opened")
            };
            assert_eq!((head.beats_s.len(), head.duration_s(), channels.len()), (5, 3.25, 0));
            assert_eq!(head.start().unwrap().date.map(Date::month), month);
        }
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
