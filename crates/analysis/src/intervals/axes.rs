//! The direction of a wave in the frontal plane, from its areas in the limb leads.

use std::ops::Range;

/// A unit vector, towards the patient's left and feet.
pub type Direction = [f32; 2];

/// Each limb lead with its angle in degrees and its length in Einthoven's triangle.
const LIMB_LEADS: [(&str, f32, f32); 6] = [
    ("I", 0.0, 1.0),
    ("II", 60.0, 1.0),
    ("III", 120.0, 1.0),
    ("aVR", -150.0, 0.866),
    ("aVL", -30.0, 0.866),
    ("aVF", 90.0, 0.866),
];

/// The direction that best explains the areas of the samples `wave` over the sample `level`.
/// `None` with fewer than two different limb leads.
pub fn direction(
    labels: &[&str],
    leads: &[Vec<f32>],
    wave: Range<usize>,
    level: usize,
) -> Option<Direction> {
    let (mut xx, mut xy, mut yy, mut along) = (0.0, 0.0, 0.0, [0.0, 0.0]);
    for (label, mv) in labels.iter().zip(leads) {
        // Files write "II", "ECG II" or "Lead II".
        let name = label.rsplit([' ', '_']).next().unwrap_or(label);
        let Some((_, degrees, length)) =
            LIMB_LEADS.iter().find(|lead| lead.0.eq_ignore_ascii_case(name))
        else {
            continue;
        };
        let (x, y) = (length * degrees.to_radians().cos(), length * degrees.to_radians().sin());
        let area: f32 = mv.get(wave.clone())?.iter().map(|own| own - mv[level]).sum();
        (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
        along = [along[0] + x * area, along[1] + y * area];
    }
    let (x, y) = (yy * along[0] - xy * along[1], xx * along[1] - xy * along[0]);
    (xx * yy - xy * xy > 0.1 && x.hypot(y) > 0.0).then(|| [x, y].map(|part| part / x.hypot(y)))
}

/// The angle of the mean direction, from -180 to 180.
pub fn degrees(directions: impl Iterator<Item = Direction>) -> Option<i16> {
    let [x, y] = directions.reduce(|a, b| [a[0] + b[0], a[1] + b[1]])?;
    Some(y.atan2(x).to_degrees().round() as i16)
}
