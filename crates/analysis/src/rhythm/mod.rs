//! What is decided from the beats of the whole recording, once every block has been read.

pub mod af;
mod premature;

use crate::network::{Networks, Stage};
use crate::series::Series;
use crate::{Analysis, Class, Kind, Rhythm};

/// Finds atrial fibrillation, and labels the premature normal beats outside it S.
pub fn decide(analysis: &mut Analysis, networks: &Networks) {
    let series = Series::new(analysis, &analysis.beats);
    let af = af::find(&series, &networks[Stage::Af]);
    for index in premature::find(&series, &af) {
        analysis.beats[index].class = Class::S;
    }
    analysis.rhythms.extend(af.into_iter().map(|span| Rhythm { kind: Kind::Af, span }));
}
