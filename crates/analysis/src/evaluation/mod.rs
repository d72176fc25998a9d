//! Scores the analysis against the public databases' own labels.

pub mod case;
pub mod score;
#[cfg(test)]
mod tests;
