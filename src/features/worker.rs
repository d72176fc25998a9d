//! The page's end of a worker. Dropping it ends the worker at once, whatever it is doing.

use futures::{StreamExt, channel::mpsc};
use gloo_events::EventListener;
use js_sys::{Array, ArrayBuffer, Uint8Array};
use latido_exchange::Export;
use latido_oximetry::Calibration;
use latido_worker::{
    Answers, Assembly, AssemblyError, DateAnswer, Ecg, Head, Job, Order, PIECE_BYTES, Question,
    Receipt, Reply, Request, Stop, pack, unpack,
};
use wasm_bindgen::{JsCast, JsValue};
use web_sys::{Blob, MessageEvent};

use crate::platform::files::ChosenFile;

/// Trunk writes this beside `index.html`.
const SCRIPT: &str = "./worker_loader.js";

#[derive(Debug, thiserror::Error)]
pub enum WorkerError {
    #[error(
        "The part of Latido that reads and writes files did not load. Reload the page, and try again."
    )]
    NotStarted,
    #[error(
        "The work stopped unexpectedly, perhaps for lack of memory. Close other tabs, or split the recording, and try again."
    )]
    Died,
    #[error("These files hold several recordings. Choose those of one.")]
    SeveralRecordings,
    /// The file's rate, unit or leads must be given, for this reason.
    #[error("{0} To do so, use Open a file, then save it as EDF+ from its Report page.")]
    NeedsAnswer(String),
    /// In the words that the worker sent.
    #[error("{0}")]
    Failed(String),
    #[error(transparent)]
    Assembly(#[from] AssemblyError),
}

pub struct Worker {
    worker: web_sys::Worker,
    /// `None` stands for an error in the worker.
    replies: mpsc::UnboundedReceiver<Option<(Reply, JsValue)>>,
    _listeners: [EventListener; 2],
}

/// The files of an export, and a `Blob` for each. With a `zip_name`, several become one.
pub async fn write(
    export: Export,
    file_name: String,
    zip_name: Option<String>,
) -> Result<(Receipt, Vec<Blob>), WorkerError> {
    let mut worker = Worker::ready().await?;
    let (order, pieces) = Order::new(export, file_name, zip_name);
    let buffers: Array = pieces.map(|piece| Uint8Array::from(&piece[..]).buffer()).collect();
    worker.send(&Request::Write(Box::new(order)), &buffers, &buffers)?;
    let Some((Reply::Written(receipt), blobs)) = worker.replies.next().await.flatten() else {
        return Err(WorkerError::Died);
    };
    Ok((
        receipt.map_err(WorkerError::Failed)?,
        Array::from(&blobs).into_iter().map(JsCast::unchecked_into).collect(),
    ))
}

impl Worker {
    pub async fn start(job: Job, attachment: &JsValue) -> Result<Self, WorkerError> {
        let this = Self::ready().await?;
        this.send(&Request::Start(job), attachment, &Array::new())?;
        Ok(this)
    }

    async fn ready() -> Result<Self, WorkerError> {
        let worker = web_sys::Worker::new(SCRIPT).map_err(|_| WorkerError::NotStarted)?;
        let (sender, replies) = mpsc::unbounded();
        let _listeners = ["message", "error"].map(|kind| {
            let sender = sender.clone();
            EventListener::new(&worker, kind, move |event| {
                let reply = event.dyn_ref::<MessageEvent>().and_then(|event| unpack(&event.data()));
                sender.unbounded_send(reply).ok();
            })
        });
        let mut this = Self { worker, replies, _listeners };
        this.reply().await.map_err(|_| WorkerError::NotStarted)?;
        Ok(this)
    }

    pub async fn reply(&mut self) -> Result<Reply, WorkerError> {
        Ok(self.replies.next().await.flatten().ok_or(WorkerError::Died)?.0)
    }

    /// Fetches the samples that `head` describes.
    pub async fn receive(&mut self, head: Head) -> Result<Ecg, WorkerError> {
        let mut assembly = Assembly::new(head)?;
        let mut buffer = JsValue::from(ArrayBuffer::new(PIECE_BYTES as u32));
        while assembly.wanted().is_some() {
            self.send(&Request::NextPiece, &buffer, &Array::of1(&buffer))?;
            let Some((Reply::Piece(len), filled)) = self.replies.next().await.flatten() else {
                return Err(WorkerError::Died);
            };
            assembly.push(&Uint8Array::new(&filled).subarray(0, len).to_vec())?;
            buffer = filled;
        }
        Ok(assembly.finish()?)
    }

    fn send(
        &self,
        request: &Request,
        attachment: &JsValue,
        transfer: &Array,
    ) -> Result<(), WorkerError> {
        let message = pack(request, attachment).ok_or(WorkerError::Died)?;
        self.worker.post_message_with_transfer(&message, transfer).map_err(|_| WorkerError::Died)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

/// The job of reading `files`, and what goes to the worker with it.
pub fn reading(files: &[ChosenFile], answers: Answers) -> (Job, JsValue) {
    let paths = files.iter().map(|named| named.path.clone()).collect();
    let blobs: Array = files.iter().map(|named| &named.file).collect();
    (Job::Files { paths, answers }, blobs.into())
}

/// Reads the one recording among `files`, with no questions and no analysis.
pub async fn read_ecg(files: Vec<ChosenFile>) -> Result<Ecg, WorkerError> {
    let (job, blobs) =
        reading(&files, Answers { date: Some(DateAnswer::LeaveOut), ..Answers::default() });
    let mut worker = Worker::start(job, &blobs).await?;
    loop {
        return Err(match worker.reply().await? {
            Reply::Opened(head) => return worker.receive(head).await,
            Reply::Stopped(Stop::Failed(why)) => WorkerError::Failed(why),
            Reply::Stopped(Stop::Ask(Question::Which(_))) => WorkerError::SeveralRecordings,
            Reply::Stopped(Stop::Ask(
                Question::Rate(doubt) | Question::Unit(doubt) | Question::Leads(doubt),
            )) => WorkerError::NeedsAnswer(doubt.why),
            _ => continue,
        });
    }
}

/// Has the worker analyse a pulse wave that the page holds.
pub async fn analyse_pulse(
    signals: &Ecg,
    calibration: Calibration,
) -> Result<latido_oximetry::Analysis, WorkerError> {
    let job = Job::AnalysePulse(signals.head.clone().into(), calibration);
    let mut worker = Worker::start(job, &pieces(signals)).await?;
    loop {
        if let Reply::AnalysedPulse(analysis) = worker.reply().await? {
            return analysis.map_err(WorkerError::Failed);
        }
    }
}

/// The samples, as the worker takes them.
pub fn pieces(ecg: &Ecg) -> Array {
    (0..).map_while(|index| ecg.piece(index)).map(|piece| Uint8Array::from(&piece[..])).collect()
}
