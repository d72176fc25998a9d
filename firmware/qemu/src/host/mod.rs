//! The host's side: runs each job here and under QEMU, and judges the results.

mod inputs;

use std::{
    env,
    error::Error,
    fs,
    path::{Path, PathBuf},
    process::Command,
    thread,
};

use latido_records::public_data;
use latido_signal::generator::{Config, Rhythm};

use crate::{
    Cost, JOB_FILE, REPORT_FILE,
    work::{Job, Meter, Outcome},
};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CORE_HZ: f64 = 64e6;
const MONITORING_PERCENT: f64 = 1.0;
/// For the Holter, and for a monitor amid episodes and recordings.
const BUSY_PERCENT: f64 = 2.0;
const QEMU: &str = "-M mps2-an386 -nographic -nic none -icount shift=0 \
                    -semihosting-config enable=on,target=native -kernel";

struct Unmeasured;

impl Meter for Unmeasured {}

/// The arguments are the guest, and then any WFDB headers to count instead of the usual jobs.
pub fn run() -> Result<()> {
    let mut paths = env::args_os().skip(1).map(PathBuf::from);
    let guest = fs::canonicalize(paths.next().ok_or("name this program's Cortex-M4 build")?)?;
    println!("| Job | Instructions a sample | Of 64 MHz | Longest call | Stack | State |");
    println!("|---|---|---|---|---|---|");
    if paths.len() == 0 {
        return check_usual_jobs(&guest);
    }
    for header in paths {
        let job = Job::Monitor { samples: &inputs::recorded(&header)?, is_recording: false };
        check(&guest, &header.display().to_string(), &job, BUSY_PERCENT)?;
    }
    Ok(())
}

fn check_usual_jobs(guest: &Path) -> Result<()> {
    let monitor = |name: &str, samples: &[u8], is_recording, budget_percent| {
        let job = Job::Monitor { samples, is_recording };
        check(guest, &format!("Monitor: {name}"), &job, budget_percent)
    };
    let [sinus, af, pauses, vt, vf] =
        [Rhythm::Sinus, Rhythm::Af, Rhythm::Pauses, Rhythm::Vt, Rhythm::Vf].map(Config::typical);
    monitor("sinus rhythm", &inputs::generated(&[sinus]), false, MONITORING_PERCENT)?;
    if let Some(header) = public_data::find("mitdb/208.hea") {
        monitor("MIT-BIH 208", &inputs::recorded(&header)?, false, MONITORING_PERCENT)?;
    } else {
        println!("| Monitor: MIT-BIH 208 | skipped | | | | |");
    }
    let episodes = inputs::generated(&[af, af, af, pauses, vt, vf]);
    monitor("AF, pauses, VT and VF, with their recordings", &episodes, false, BUSY_PERCENT)?;
    for (name, rhythm) in [
        ("sinus rhythm, always recording", sinus),
        ("noise, always recording", Config { noise_mv: 0.3, ..sinus }),
        ("300 bpm, always recording", Config { rate_bpm: 300.0, ..vt }),
    ] {
        monitor(name, &inputs::generated(&[rhythm]), true, BUSY_PERCENT)?;
    }
    let job = Job::Holter { samples: &inputs::three_leads(af), card: &inputs::card()? };
    let cost = check(guest, "Holter: AF, to the card", &job, BUSY_PERCENT)?;
    println!("Results equal the host's. The guest's code takes {} bytes.", cost.code_bytes);
    Ok(())
}

fn check(guest: &Path, name: &str, job: &Job, budget_percent: f64) -> Result<Cost> {
    let (expected, (outcome, cost)) = (natively(job)?, emulated(guest, job)?);
    let (samples_a_second, has_worked) = match job {
        Job::Monitor { is_recording, .. } => {
            (250.0, outcome.beats > 100 && (!is_recording || outcome.stored_bytes > 5000))
        }
        Job::Holter { .. } => (600.0, outcome.stored_bytes > outcome.samples / 8),
    };
    let each = cost.instructions as f64 / f64::from(outcome.samples);
    let percent = 100.0 * each * samples_a_second / CORE_HZ;
    let Cost { longest_call, stack_bytes, state_bytes, .. } = cost;
    println!(
        "| {name} | {each:.0} | {percent:.2} % | {longest_call} | {stack_bytes} | {state_bytes} |"
    );
    if outcome != expected {
        Err(format!("the Cortex-M4 gave {outcome:?}, and the host {expected:?}").into())
    } else if !has_worked {
        Err(format!("the job did too little to count: {outcome:?}").into())
    } else if percent >= budget_percent {
        Err(format!("the budget is {budget_percent} %").into())
    } else {
        Ok(cost)
    }
}

/// The flash and the card lie on the stack, which a main thread may have too little of.
fn natively(job: &Job) -> Result<Outcome> {
    thread::scope(|scope| {
        let roomy = thread::Builder::new().stack_size(16 << 20);
        let running = roomy.spawn_scoped(scope, || job.run(&mut Unmeasured))?;
        running.join().map_err(|_| "the job failed on the host".into())
    })
}

fn emulated(guest: &Path, job: &Job) -> Result<(Outcome, Cost)> {
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join(JOB_FILE.to_str()?), postcard::to_extend(job, Vec::new())?)?;
    let mut qemu = Command::new("qemu-system-arm");
    let ran = qemu.args(QEMU.split_whitespace()).arg(guest).current_dir(&folder).output();
    let ran = ran.map_err(|error| format!("qemu-system-arm could not be run: {error}"))?;
    if !ran.status.success() {
        let said = String::from_utf8_lossy(&ran.stderr);
        return Err(format!("the job failed under QEMU: {said}").into());
    }
    Ok(postcard::from_bytes(&fs::read(folder.path().join(REPORT_FILE.to_str()?))?)?)
}
