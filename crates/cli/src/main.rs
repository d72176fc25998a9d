//! The `latido` command. It runs the same libraries as the app; see `docs/integrate/command-line.md`.

mod analyze;
mod convert;
mod evaluate;
mod info;
mod input;
mod monitor;
mod output;
mod oximetry;
mod provision;
mod replace;
mod sign;
mod simulate;
mod visit;

use std::{io, process::ExitCode};

use clap::Parser;

/// Tools for cardiac recordings. Not a certified medical device.
#[derive(Parser)]
#[command(name = "latido", version)]
enum Command {
    Info(info::Args),
    Convert(convert::Args),
    Analyze(analyze::Args),
    Monitor(monitor::Args),
    Oximetry(oximetry::Args),
    Evaluate(evaluate::Args),
    Simulate(simulate::Args),
    Provision(provision::Args),
    Sign(sign::Args),
}

fn main() -> ExitCode {
    let result = match Command::parse() {
        Command::Info(args) => info::run(&args),
        Command::Convert(args) => convert::run(&args),
        Command::Analyze(args) => analyze::run(&args),
        Command::Monitor(args) => monitor::run(&args),
        Command::Oximetry(args) => oximetry::run(&args),
        Command::Evaluate(args) => evaluate::run(&args),
        Command::Simulate(args) => simulate::run(&args),
        Command::Provision(args) => provision::run(&args),
        Command::Sign(args) => sign::run(&args),
    };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        // Whoever was reading, such as `head`, has seen enough.
        Err(error)
            if error
                .downcast_ref::<io::Error>()
                .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) =>
        {
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("error: {error:#}");
            // Shells report a command that Ctrl-C ended as 130.
            if error.is::<replace::Interrupted>() { 130.into() } else { ExitCode::FAILURE }
        }
    }
}
