//! The worker: reads a recording, hands its samples to the page, and analyses it; or writes
//! an export.

mod blobs;

use crate::{
    Answers, Assembly, AssemblyError, Ecg, Head, Job, Opened, Order, Preview, Reply, Request, pack,
    unpack,
};
use js_sys::{Array, Uint8Array};
use latido_analysis::{Analyzer, generated_day};
use latido_oximetry::{Analysis, Calibration, Source};
use wasm_bindgen::prelude::*;
use web_sys::{Blob, DedicatedWorkerGlobalScope, MessageEvent};

use self::blobs::Blobs;

const DAY_S: u32 = 86_400;
/// Reading a file of this size takes long enough to notice.
const LARGE_BYTES: u64 = 16 << 20;
const PREVIEW_BYTES: u64 = 256 << 10;
/// Progress is reported in steps of this share.
const PROGRESS_STEP: f32 = 0.01;

/// Answers the page, from inside a web worker.
pub fn serve() {
    let mut opened = None;
    let listener = Closure::<dyn FnMut(_)>::new(move |event: MessageEvent| {
        // The page hears of anything thrown here, or of a panic, as the worker's `error` event.
        match unpack(&event.data()).expect_throw("a request") {
            (Request::Start(job), blobs) => opened = start(job, blobs).map(|signals| (signals, 0)),
            (Request::Write(order), pieces) => write(*order, &pieces),
            (Request::NextPiece, buffer) => {
                let (signals, sent) = opened.as_mut().expect_throw("an open recording");
                let (Opened::Ecg(ecg) | Opened::Pulse(ecg)) = &*signals;
                send_piece(&ecg.piece(*sent).expect_throw("another piece"), &buffer);
                *sent += 1;
                if *sent == ecg.head.piece_count() && matches!(signals, Opened::Ecg(_)) {
                    analyse(ecg);
                }
            }
        }
    });
    scope().set_onmessage(Some(listener.into_js_value().unchecked_ref()));
    send(&Reply::Ready);
}

fn start(job: Job, blobs: JsValue) -> Option<Opened> {
    let opened = match job {
        Job::Day => Ok(Opened::Ecg(Ecg::of("Generated day", &generated_day(DAY_S, 1)))),
        Job::AnalysePulse(head, calibration) => {
            let signals = assembled(*head, &blobs).expect_throw("every piece");
            send(&Reply::AnalysedPulse(analyse_pulse(&signals, calibration)));
            return None;
        }
        Job::Analyse(head) => {
            analyse(&assembled(head, &blobs).expect_throw("every piece"));
            return None;
        }
        Job::Files { paths, answers } => {
            let blobs = Array::from(&blobs).into_iter().map(JsCast::unchecked_into);
            let files =
                Blobs::new(paths.into_iter().zip(blobs), |share| send(&Reply::Reading(share)));
            preview(&files, &answers);
            crate::open(&files, &answers)
        }
    };
    opened
        .inspect(|opened| match opened {
            Opened::Ecg(ecg) => {
                send(&Reply::Opened(ecg.head.clone()));
                // A list of intervals has no piece that the page would ask for.
                if ecg.head.is_list() {
                    analyse(ecg);
                }
            }
            Opened::Pulse(signals) => send(&Reply::OpenedPulse(signals.head.clone())),
        })
        .map_err(|stop| send(&Reply::Stopped(stop)))
        .ok()
}

fn assembled(head: Head, pieces: &JsValue) -> Result<Ecg, AssemblyError> {
    let mut assembly = Assembly::new(head)?;
    Array::from(pieces)
        .iter()
        .try_for_each(|piece| assembly.push(&Uint8Array::new(&piece).to_vec()))?;
    assembly.finish()
}

/// Sends the start of a large recording, if its format can be read that far alone.
fn preview(files: &Blobs, answers: &Answers) {
    if files.largest_bytes() > LARGE_BYTES
        && let Ok(Opened::Ecg(ecg)) = crate::open(&files.cut(PREVIEW_BYTES), answers)
        && let Some(preview) = Preview::of(&ecg)
    {
        send(&Reply::Preview(preview));
    }
}

fn analyse(ecg: &Ecg) {
    if ecg.head.is_list() {
        let analysis = latido_analysis::Analysis::from_beat_times(ecg.head.beats_s.iter().copied());
        return send(&Reply::Analysed(analysis.map_err(|error| error.to_string())));
    }
    let analysis = Analyzer::new(&ecg.channels).map(|mut analyzer| {
        let mut reported = 0.0;
        while analyzer.step() {
            if analyzer.progress() >= reported + PROGRESS_STEP {
                reported = analyzer.progress();
                send(&Reply::Analysing(reported));
            }
        }
        analyzer.finish()
    });
    send(&Reply::Analysed(analysis.map_err(|error| error.to_string())));
}

fn write(order: Order, pieces: &JsValue) {
    // Each piece leaves the array as it is read, so that its memory can be freed.
    let pieces: &Array = pieces.unchecked_ref();
    let pieces = (0..pieces.length()).map(|_| Uint8Array::new(&pieces.shift()).to_vec());
    let blobs = Array::new();
    let receipt = order.fulfil(pieces).map(|(receipt, contents)| {
        for bytes in contents {
            let parts = Array::of1(&Uint8Array::from(&bytes[..]));
            blobs.push(&Blob::new_with_u8_array_sequence(&parts).unwrap_throw());
        }
        receipt
    });
    scope().post_message(&pack(&Reply::Written(receipt), &blobs).unwrap_throw()).unwrap_throw();
}

fn analyse_pulse(signals: &Ecg, calibration: Calibration) -> Result<Analysis, String> {
    let source = Source::assume(&signals.channels).map_err(|error| error.to_string())?;
    let mut analysis = Analysis::of(&source, calibration);
    let lead = signals.channels.get(source.channels().len());
    if let Some(Ok(analyzer)) = lead.map(|lead| Analyzer::new([lead])) {
        analysis.time_arrivals(
            &analyzer.finish().beats.iter().map(|beat| beat.t_s).collect::<Vec<_>>(),
        );
    }
    Ok(analysis)
}

fn send_piece(bytes: &[u8], buffer: &JsValue) {
    let len = bytes.len() as u32;
    Uint8Array::new(buffer).subarray(0, len).copy_from(bytes);
    let message = pack(&Reply::Piece(len), buffer).unwrap_throw();
    scope().post_message_with_transfer(&message, &Array::of1(buffer)).unwrap_throw();
}

fn send(reply: &Reply) {
    scope().post_message(&pack(reply, &JsValue::UNDEFINED).unwrap_throw()).unwrap_throw();
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}
