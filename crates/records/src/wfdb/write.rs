//! Writes a header and one signal file, in format 16 or, for wider samples, 32.

use crate::{Channel, Error, Recording, Samples, files::split_extension};

pub(crate) fn write(
    recording: &Recording,
    file_name: &str,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let channels = &recording.channels;
    let rate_hz = channels.first().map_or(0.0, |channel| channel.rate_hz);
    if channels.iter().any(|channel| channel.rate_hz != rate_hz) {
        return Err(Error::unwritable(file_name, "its channels differ in rate. Write CSV instead"));
    }
    let frames = channels.iter().map(Channel::len).max().unwrap_or(0);
    let wide = channels.iter().any(|channel| matches!(channel.samples, Samples::Wide(_)));
    let (bits, missing) = if wide { (32, i32::MIN) } else { (16, i16::MIN.into()) };
    let digital = |channel: &Channel, frame| channel.samples.get(frame).unwrap_or(missing);

    let record =
        split_extension(file_name).0.replace(|c: char| !c.is_alphanumeric() && c != '-', "_");
    let mut header = format!("{record} {} {rate_hz} {frames}\n", channels.len());
    for channel in channels {
        let checksum =
            (0..frames).fold(0i16, |sum, frame| sum.wrapping_add(digital(channel, frame) as i16));
        header += &format!(
            "{record}.dat {bits} {}({})/{} {bits} 0 {} {checksum} 0 {}\n",
            channel.scale.gain,
            channel.scale.baseline.round(),
            channel.unit.replace(char::is_whitespace, "_"),
            digital(channel, 0),
            channel.label.replace(char::is_control, " "),
        );
    }

    let mut signals = Vec::with_capacity(frames * channels.len() * bits / 8);
    for frame in 0..frames {
        for channel in channels {
            signals.extend_from_slice(&digital(channel, frame).to_le_bytes()[..bits / 8]);
        }
    }
    Ok(vec![(file_name.into(), header.into_bytes()), (format!("{record}.dat"), signals)])
}
