//! From chosen files to a study on the screen.

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use latido_charts::EcgData;
use latido_worker::{Answers, Ecg, Job, Question, Reply, Stop, Wanted};
use leptos::prelude::*;
use send_wrapper::SendWrapper;
use wasm_bindgen::JsValue;

use super::{
    study::{Analysed, Study},
    tabs,
};
use crate::{
    features::worker::{self, Worker, WorkerError},
    platform::{
        AbortOnDrop,
        files::ChosenFile,
        router::{Page, Router, use_router},
    },
    session::{Screen, Workspace, route, use_screen},
    ui::AnyError,
};

#[derive(Clone)]
pub enum Source {
    Files(SendWrapper<Vec<ChosenFile>>, Answers),
    /// What the demo's recorder made, which is never saved.
    Demo(SendWrapper<Vec<ChosenFile>>),
    Day,
}

impl Source {
    fn job(&self) -> (Job, JsValue) {
        match self {
            Self::Day => (Job::Day, JsValue::UNDEFINED),
            Self::Demo(files) => worker::reading(files, Answers::default()),
            Self::Files(files, answers) => worker::reading(files, answers.clone()),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Opening {
    #[default]
    Idle,
    /// What is being done, in words.
    Busy(&'static str),
    Asking(Question),
    Failed(String),
}

/// Analyses and shows the signals of a file that holds a pulse wave.
type ShowPulse = fn(Opener, Ecg) -> LocalBoxFuture<'static, Result<(), AnyError>>;

/// Opens one recording at a time, behind the page that shows its progress.
#[derive(Clone, Copy)]
pub struct Opener {
    pub opening: RwSignal<Opening>,
    /// The share of the opening that is done, where that is known.
    pub progress: RwSignal<Option<f32>>,
    /// The name and first minutes of a large recording that is being read.
    pub preview: RwSignal<Option<(String, EcgData)>>,
    /// Kept while a question about it is open.
    asked_about: StoredValue<Option<Source>>,
    task: StoredValue<Option<AbortOnDrop>>,
    show_pulse: ShowPulse,
    router: Router,
    screen: Screen,
}

pub fn use_opener() -> Opener {
    expect_context()
}

impl Opener {
    pub fn new(show_pulse: ShowPulse) -> Self {
        let opener = Self {
            opening: RwSignal::default(),
            progress: RwSignal::default(),
            preview: RwSignal::default(),
            asked_about: StoredValue::default(),
            task: StoredValue::default(),
            show_pulse,
            router: use_router(),
            screen: use_screen(),
        };
        opener.screen.on_close(move || opener.cancel());
        opener
    }

    pub fn open_demo_day(self) {
        self.open(Source::Day);
    }

    pub fn open_files(self, files: Vec<ChosenFile>) {
        let answers = Answers { wanted: Wanted::Either, ..Answers::default() };
        self.open(Source::Files(SendWrapper::new(files), answers));
    }

    pub fn open_demo_files(self, files: Vec<ChosenFile>) {
        self.open(Source::Demo(SendWrapper::new(files)));
    }

    /// Whatever is open stays open until the new recording has been read.
    pub fn open(self, source: Source) {
        let doing = match source {
            Source::Files(..) | Source::Demo(_) => "Reading the recording",
            Source::Day => "Generating a day of ECG",
        };
        self.run(doing, self.read(source));
    }

    /// What has been said so far about the files in question.
    pub(super) fn answers(self) -> Option<Answers> {
        let Source::Files(_, answers) = self.asked_about.get_value()? else { return None };
        Some(answers)
    }

    /// Tries the same files again, with one more thing known about them.
    pub fn answer(self, give: impl FnOnce(&mut Answers)) {
        if let Some(Source::Files(files, mut answers)) = self.asked_about.get_value() {
            give(&mut answers);
            self.open(Source::Files(files, answers));
        }
    }

    pub fn cancel(self) {
        self.task.set_value(None);
        self.asked_about.set_value(None);
        self.enter(Opening::Idle);
    }

    /// Runs `work` in place of any other, behind the page that shows its progress.
    pub fn run(
        self,

        doing: &'static str,
        work: impl Future<Output = Result<(), AnyError>> + 'static,
    ) {
        self.enter(Opening::Busy(doing));
        self.router.go(route::OPEN);
        self.task.set_value(Some(AbortOnDrop::spawn(async move {
            work.await.unwrap_or_else(|error| self.enter(Opening::Failed(error.to_string())));
        })));
    }

    /// Ends the opening, and gives whether what is on the screen may give way to its result.
    pub fn finish(self) -> bool {
        self.cancel();
        let may_close = self.screen.may_close();
        if !may_close {
            self.router.go(route::DEVICE);
        }
        may_close
    }

    /// Shows what `build` makes, at `page`, without asking about what it replaces.
    pub fn show(self, page: Page, build: impl FnOnce() -> Workspace) {
        self.screen.show_recording(build);
        self.router.go(page);
    }

    /// Puts `study` on the screen, unless the user would rather keep what is there. The running
    /// work then belongs to the study, and ends with it.
    pub(super) fn show_study(self, study: Study) {
        study.task.set_value(self.task.write_value().take());
        if self.finish() {
            self.show(tabs::SUMMARY, || tabs::workspace(study));
        }
    }

    /// Says what the running work has moved on to.
    pub fn report(self, doing: &'static str) {
        self.enter(Opening::Busy(doing));
    }

    fn enter(self, opening: Opening) {
        self.progress.set(None);
        self.preview.set(None);
        self.opening.set(opening);
    }

    async fn read(self, source: Source) -> Result<(), AnyError> {
        let (job, blobs) = source.job();
        let mut worker = Worker::start(job, &blobs).await?;
        let head = loop {
            match worker.reply().await? {
                Reply::Preview(preview) => {
                    let Ecg { head, channels } = preview.assemble()?;
                    let data = EcgData::new(channels).with_clock(head.start());
                    self.preview.set(Some((head.name, data)));
                }
                Reply::Reading(share) => self.progress.set(Some(share)),
                Reply::Opened(head) => break head,
                Reply::OpenedPulse(head) => {
                    let signals = worker.receive(head).await?;
                    drop(worker);
                    return (self.show_pulse)(self, signals).await;
                }
                Reply::Stopped(Stop::Failed(message)) => {
                    return Err(WorkerError::Failed(message).into());
                }
                Reply::Stopped(Stop::Ask(question)) => {
                    self.asked_about.set_value(Some(source));
                    self.enter(Opening::Asking(question));
                    return Ok(());
                }
                _ => {}
            }
        };
        let study = Study::new(worker.receive(head).await?, Analysed::Running(0.0), Some(source));
        let analysed = study.analysed.clone();
        self.show_study(study);
        let outcome = loop {
            match worker.reply().await {
                Ok(Reply::Analysing(share)) => analysed.set(Analysed::Running(share)),
                Ok(Reply::Analysed(Ok(analysis))) => break Analysed::Done(Arc::new(analysis)),
                Ok(Reply::Analysed(Err(why))) => break Analysed::Stopped(why),
                Err(error) => break Analysed::Stopped(error.to_string()),
                Ok(_) => {}
            }
        };
        analysed.set(outcome);
        Ok(())
    }
}
