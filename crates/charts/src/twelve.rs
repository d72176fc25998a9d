//! Finds the twelve standard leads among a recording's channels.

use latido_records::Channel;

pub const NAMES: [&str; 12] =
    ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"];

/// The twelve in their standard order and spelling, then II again as the rhythm strip.
pub fn arrange(channels: &[Channel]) -> Option<Vec<Channel>> {
    let find = |name: &&str| {
        let is_named = |channel: &&Channel| {
            channel
                .label
                .split([' ', '_', '.', '(', ')'])
                .any(|word| word.eq_ignore_ascii_case(name))
        };
        Some(Channel { label: (*name).into(), ..channels.iter().find(is_named)?.clone() })
    };
    // The chest leads are sought first, so that nothing is derived in vain.
    NAMES[6..].iter().try_for_each(|name| find(name).map(drop))?;
    let lead = |name: &&str| find(name).or_else(|| derived(name, &find(&"I")?, &find(&"II")?));
    NAMES.iter().chain(&["II"]).map(lead).collect()
}

/// Many carts store only I and II, from which the other limb leads follow exactly.
fn derived(name: &str, one: &Channel, two: &Channel) -> Option<Channel> {
    /// A longer recording is a Holter's, and would be slow to derive on each visit to a page.
    const LONGEST_S: f64 = 600.0;
    let weights = [("III", -1.0, 1.0), ("aVR", -0.5, -0.5), ("aVL", 1.0, -0.5), ("aVF", -0.5, 1.0)];
    let (_, of_one, of_two) = weights.into_iter().find(|&(lead, ..)| lead == name)?;
    (one.rate_hz == two.rate_hz && one.duration_s() <= LONGEST_S).then(|| {
        let pairs = one.millivolts(0..one.len()).into_iter().zip(two.millivolts(0..one.len()));
        let values: Vec<f32> = pairs.map(|(one, two)| of_one * one + of_two * two).collect();
        Channel::from_millivolts(name, one.rate_hz, &values)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[wasm_bindgen_test]
    fn leads_are_found_by_name_and_not_by_place() {
        let channel = |(index, name): (usize, &str)| {
            Channel::from_millivolts(format!("ECG {}", name.to_lowercase()), 500.0, &[index as f32])
        };
        let channels: Vec<_> = NAMES.into_iter().enumerate().rev().map(channel).collect();

        let values =
            arrange(&channels).unwrap().into_iter().map(|lead| lead.physical(0).unwrap() as u8);
        assert!(values.eq((0..12).chain([1])));
        assert_eq!(arrange(&channels[1..]), None);

        let eight = [&channels[..6], &channels[10..]].concat();
        let limbs = arrange(&eight).unwrap().into_iter().take(6).map(|lead| lead.physical(0));
        assert!(limbs.eq([0.0, 1.0, 1.0, -0.5, -0.5, 1.0].map(Some)));
    }
}
