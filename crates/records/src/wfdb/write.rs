//! Writes a header and one signal file, in format 16 or, where that would lose anything, 32.

use crate::{
    Channel, Document, Error, Samples, Scale, Start,
    files::split_extension,
    marks,
    write::{Frame, ascii},
};

pub(crate) fn write(
    Document { recording, details, .. }: &Document,
    file_name: &str,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let frame = Frame::of(&recording.channels, file_name)?;
    let channels: Vec<Channel> = recording.channels.iter().map(with_whole_baseline).collect();
    let wide = channels.iter().any(|channel| matches!(channel.samples, Samples::Wide(_)));
    let (bits, missing) = if wide { (32, i32::MIN) } else { (16, i16::MIN.into()) };
    let digital = |channel: &Channel, index| channel.samples.get(index).unwrap_or(missing);

    let record = record_name(split_extension(file_name).0);
    let start = recording.start.map(start_fields).unwrap_or_default();
    let mut header =
        format!("{record} {} {} {}{start}\n", channels.len(), frame.rate_hz, frame.count);
    for (channel, &width) in channels.iter().zip(&frame.samples) {
        let checksum = (0..frame.count * width)
            .fold(0i16, |sum, index| sum.wrapping_add(digital(channel, index) as i16));
        header += &format!(
            "{record}.dat {bits}{} {}({})/{} {bits} 0 {} {checksum} 0 {}\n",
            if width > 1 { format!("x{width}") } else { String::new() },
            channel.scale.gain,
            channel.scale.baseline as i32,
            unit_field(&channel.unit),
            digital(channel, 0),
            ascii(&channel.label),
        );
    }
    for mark in marks::of_signals(details) {
        header += &format!("# {}{mark}\n", marks::NOTE);
    }

    let mut signals =
        Vec::with_capacity(frame.count * frame.samples.iter().sum::<usize>() * bits / 8);
    for number in 0..frame.count {
        for (channel, &width) in channels.iter().zip(&frame.samples) {
            for index in number * width..(number + 1) * width {
                signals.extend(digital(channel, index).to_le_bytes().into_iter().take(bits / 8));
            }
        }
    }
    Ok(vec![(file_name.into(), header.into_bytes()), (format!("{record}.dat"), signals)])
}

/// A header's baseline is an integer. Any other is moved into finer samples.
fn with_whole_baseline(channel: &Channel) -> Channel {
    let own = channel.scale;
    if own.baseline == f64::from(own.baseline as i32) {
        return channel.clone();
    }
    let (least, greatest) = channel.samples.extent().unwrap_or_default();
    let scale = Scale::finest(own.physical(least).abs().max(own.physical(greatest).abs()));
    let samples =
        channel.samples.iter().map(|digital| Some(scale.digital(own.physical(digital?)))).collect();
    Channel { scale, samples, ..channel.clone() }
}

/// Other readers allow few characters here. The rest are spelled out, not dropped, so that two
/// patients' records never come to share a signal file.
fn record_name(stem: &str) -> String {
    let spell = |c: char| match c {
        'a'..='z' | 'A'..='Z' | '0'..='9' | '-' | '_' => c.to_string(),
        _ => format!("_{:X}_", u32::from(c)),
    };
    if stem.is_empty() { "_".into() } else { stem.chars().map(spell).collect() }
}

/// An empty field would mean mV, so no unit is written as WFDB's "normalised units".
fn unit_field(unit: &str) -> String {
    let unit = ascii(unit).replace(|c: char| !c.is_alphanumeric() && !"^-?%/".contains(c), "_");
    if unit.is_empty() { "NU".into() } else { unit }
}

fn start_fields(Start { date, time }: Start) -> String {
    let date = date.map(|date| date.strftime(" %d/%m/%Y").to_string()).unwrap_or_default();
    format!(" {time:.3}{date}")
}
