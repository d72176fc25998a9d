//! Many recordings in one run, with a line for each.

use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Result, ensure};
use latido_records::Error;
use serde::Serialize;

use super::{Args, Output, analyze, report};

#[derive(Serialize)]
struct Line<'a> {
    file: String,
    #[serde(flatten)]
    result: Option<Output<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

/// The recordings that the arguments name; `None` if that is one file, or a folder that holds one.
pub fn files(first: &Path, more: &[PathBuf]) -> Option<Vec<PathBuf>> {
    let within = |path: &Path| match path.is_dir().then(|| latido_records::open_path(path))? {
        Err(Error::SeveralRecordings { names, .. }) => {
            Some(names.iter().map(|name| path.join(name)).collect())
        }
        _ => None,
    };
    if more.is_empty() {
        return within(first);
    }
    let paths = [first].into_iter().chain(more.iter().map(PathBuf::as_path));
    Some(paths.flat_map(|path| within(path).unwrap_or_else(|| vec![path.into()])).collect())
}

/// One that fails does not stop the rest, but makes the command fail at the end.
pub fn run(args: &Args, files: &[PathBuf]) -> Result<()> {
    let (mut args, mut failures) = (args.clone(), 0);
    for file in files {
        args.input.source.file.clone_from(file);
        let result = analyze(&args).map_err(|error| format!("{error:#}"));
        failures += usize::from(result.is_err());
        let (file, mut out) = (file.display().to_string(), io::stdout().lock());
        if args.json {
            let output =
                result.as_ref().ok().map(|(analysis, summary)| Output::new(analysis, summary));
            let line = Line { file, result: output, error: result.as_ref().err().cloned() };
            writeln!(out, "{}", serde_json::to_string(&line)?)?;
        } else {
            let line = result.map(|(analysis, summary)| report::line(&analysis, &summary));
            writeln!(
                out,
                "{file}: {}",
                line.unwrap_or_else(|error| format!("not analysed. {error}"))
            )?;
        }
    }
    ensure!(
        failures == 0,
        "{failures} of {} recordings could not be analysed; the line of each says why.",
        files.len()
    );
    Ok(())
}
