//! A set of weights that is not the one compiled in.

use std::{fs, io, path::Path};

use latido_signal::detect::model::{Model, OUTPUTS, Stage, run};

use crate::corpus::Result;

/// In the order of [`Stage`].
const FILES: [&str; 4] = ["shape.bin", "context.bin", "segment.bin", "irregularity.bin"];

#[derive(Default)]
pub struct Weights([Vec<u8>; 4]);

impl Weights {
    pub fn read(folder: &Path) -> Result<Self> {
        let mut weights = Self::default();
        for (bytes, file) in weights.0.iter_mut().zip(FILES) {
            *bytes = fs::read(folder.join(file))?;
        }
        Ok(weights)
    }

    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.0.iter().zip(FILES).try_for_each(|(bytes, file)| fs::write(folder.join(file), bytes))
    }

    pub fn set(&mut self, stage: Stage, bytes: Vec<u8>) {
        self.0[stage as usize] = bytes;
    }
}

impl Model for &Weights {
    /// A stage that has no weights yet answers no.
    fn infer(&mut self, stage: Stage, _at_ms: u64, inputs: &[f32]) -> [f32; OUTPUTS] {
        match &self.0[stage as usize][..] {
            // The context stage's first two inputs are the shape stage's answers, over four.
            [] if stage == Stage::Context => [4.0 * inputs[0], 4.0 * inputs[1], 0.0],
            [] => [-9.0; OUTPUTS],
            bytes => run(bytes, inputs),
        }
    }
}
