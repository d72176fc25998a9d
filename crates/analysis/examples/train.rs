//! Fits the networks in `models/`, or with `--cross-validate` scores them on patients held out.

use std::{env, error::Error, fs, path::Path};

use latido_analysis::training::Trainer;

fn main() -> Result<(), Box<dyn Error>> {
    let trainer = Trainer::load().ok_or("training needs the public data; set LATIDO_DATA")?;
    if env::args().any(|argument| argument == "--cross-validate") {
        print!("{}", trainer.cross_validate());
        return Ok(());
    }
    for (name, text) in trainer.model_files() {
        fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join("models").join(name), text)?;
    }
    Ok(())
}
