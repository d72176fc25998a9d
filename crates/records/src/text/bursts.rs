//! Times that say when a packet arrived, and not when its samples were taken.
//!
//! A packet is never early, so the least lateness from each packet on only ever rises, and rises at
//! once only where packets were lost.

use crate::gaps::Gap;

/// A late packet needs this many after it to show that the stream did not catch up.
const WITNESSES: usize = 4;
/// How far a recorder's clock and the receiver's may disagree.
const RATE_TOLERANCE: f64 = 0.03;
/// No radio holds a packet back this long.
const SURELY_LOST_S: f64 = 1.0;

/// The gaps in a stream of packets at `rate_hz`; `None` if `steps_s` are no such stream.
pub(super) fn gaps(steps_s: impl Iterator<Item = f64>, rate_hz: f64) -> Option<Vec<Gap>> {
    // The rows up to the end of each packet, and how late its last sample came.
    let (mut packets, mut t_s, mut rows) = (Vec::<(usize, f64)>::new(), 0.0, 0);
    for step_s in steps_s.chain([f64::INFINITY]) {
        rows += 1;
        if step_s * rate_hz > 0.5 {
            packets.push((rows, t_s - rows as f64 / rate_hz));
        }
        t_s += step_s;
    }
    let mut sizes: Vec<_> = packets.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    sizes.sort_unstable();
    let size = *sizes.get(sizes.len() / 2).filter(|&&size| size >= 2)?;
    let packet_s = size as f64 / rate_hz;
    // The file may end inside its last packet.
    packets.pop();
    for index in (1..packets.len()).rev() {
        packets[index - 1].1 = packets[index - 1].1.min(packets[index].1);
    }

    let gap = |(index, pair): (usize, &[(usize, f64)])| {
        let late_s = pair[1].1 - pair[0].1;
        let is_sure = index + 1 + WITNESSES < packets.len() || late_s > SURELY_LOST_S + packet_s;
        (late_s > 0.75 * packet_s && is_sure).then(|| Gap {
            after_s: pair[0].0 as f64 / rate_hz,
            duration_s: (late_s / packet_s).round() * packet_s,
        })
    };
    let gaps: Vec<_> = packets.windows(2).enumerate().filter_map(gap).collect();
    let span_s = rows as f64 / rate_hz + gaps.iter().map(|gap| gap.duration_s).sum::<f64>();
    // The envelope hides a stream that runs fast, so the rate is checked by the first arrival.
    let arrived_s = packets.last()?.1 + (rows as f64 / rate_hz);
    let agrees = (arrived_s - span_s).abs() <= RATE_TOLERANCE * span_s + 3.0 * packet_s;
    (agrees && 5 * gaps.len() <= packets.len()).then_some(gaps)
}
