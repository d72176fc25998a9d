//! Writes a set of files all or not at all, and never over what a command has read.

use std::{
    fs::{self, File},
    io::{self, IsTerminal, Write},
    path::{Path, PathBuf},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
};

use anyhow::{Context, Result, bail, ensure};
use signal_hook::{
    consts::{SIGINT, SIGTERM},
    flag,
};
use tempfile::TempPath;

/// Ctrl-C is noticed after each piece of this size.
const PIECE_BYTES: usize = 1 << 20;

/// The user ended the command while it wrote.
#[derive(Debug, thiserror::Error)]
#[error("Interrupted. No file was changed.")]
pub struct Interrupted;

/// Fails if `path` is one of `inputs`, by whatever name.
pub fn spare_inputs(path: &Path, inputs: &[PathBuf]) -> Result<()> {
    let Ok(real) = path.canonicalize() else { return Ok(()) };
    let is_input = inputs.iter().any(|input| input.canonicalize().is_ok_and(|it| it == real));
    ensure!(!is_input, "{} would replace the original. Give another name.", path.display());
    Ok(())
}

/// Writes each file under a temporary name, and renames them only once all are whole.
pub fn files(files: &[(PathBuf, &[u8])], inputs: &[PathBuf]) -> Result<()> {
    files.iter().try_for_each(|(path, _)| spare_inputs(path, inputs))?;
    if io::stdin().is_terminal() && io::stderr().is_terminal() {
        ask(files.iter().map(|(path, _)| path).filter(|path| path.is_file()))?;
    }
    let failed = |path: &Path| {
        format!("Could not write {}. Check that its folder exists and has room", path.display())
    };
    // A pipe or a device cannot be replaced, only written to.
    let (streams, files): (Vec<_>, Vec<_>) =
        files.iter().partition(|(path, _)| path.metadata().is_ok_and(|found| !found.is_file()));
    for (path, bytes) in streams {
        fs::write(path, bytes).with_context(|| failed(path))?;
    }

    let signals = HeldSignals::hold();
    let mut staged = Vec::new();
    for (path, bytes) in files {
        staged.push((stage(path, bytes, &signals).with_context(|| failed(path))?, path));
        if signals.came() {
            bail!(Interrupted);
        }
    }
    // A header comes before the files that it names, and so is renamed last.
    for (temporary, path) in staged.into_iter().rev() {
        temporary.persist(path).map_err(|failure| failure.error).with_context(|| failed(path))?;
    }
    Ok(())
}

fn ask<'a>(existing: impl Iterator<Item = &'a PathBuf>) -> Result<()> {
    let names: Vec<_> = existing.map(|path| path.display().to_string()).collect();
    if names.is_empty() {
        return Ok(());
    }
    eprint!("Replace {}? [y/N] ", names.join(" and "));
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    let agrees = matches!(answer.trim().to_lowercase().as_str(), "y" | "yes");
    ensure!(agrees, "Nothing was written. Give another name.");
    Ok(())
}

/// The file is removed when the result is dropped. It is not whole if a signal came.
fn stage(path: &Path, bytes: &[u8], signals: &HeldSignals) -> io::Result<TempPath> {
    let folder = path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let mut file = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    for piece in bytes.chunks(PIECE_BYTES).take_while(|_| !signals.came()) {
        file.write_all(piece)?;
    }
    Ok(file.into_temp_path())
}

/// While this lives, Ctrl-C and a request to end are noted and do not end the process.
struct HeldSignals(&'static Flags);

#[derive(Default)]
struct Flags {
    ends_at_once: Arc<AtomicBool>,
    came: Arc<AtomicBool>,
}

impl HeldSignals {
    fn hold() -> Self {
        static FLAGS: OnceLock<Flags> = OnceLock::new();
        let flags = FLAGS.get_or_init(|| {
            let flags = Flags::default();
            for signal in [SIGINT, SIGTERM] {
                // Where no handler can be set, the signal ends the process as it always did.
                let _ = flag::register_conditional_default(signal, flags.ends_at_once.clone())
                    .and_then(|_| flag::register(signal, flags.came.clone()));
            }
            flags
        });
        flags.ends_at_once.store(false, SeqCst);
        Self(flags)
    }

    fn came(&self) -> bool {
        self.0.came.load(SeqCst)
    }
}

impl Drop for HeldSignals {
    fn drop(&mut self) {
        self.0.ends_at_once.store(true, SeqCst);
    }
}
