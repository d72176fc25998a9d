//! Writing a recording in the format that a file name asks for.

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use crate::{
    Channel, Document, Error, Recording, dicom, edf, files::split_extension, limits, marks, text,
    wfdb,
};

/// The name and content of each file that holds `recording`, in the format that the extension of
/// `file_name` names: `.hea` (WFDB), `.edf` (EDF+), `.dcm` (DICOM) or `.csv`. The files belong in
/// one folder. [`losses`] tells what they leave out.
pub fn write(recording: &Recording, file_name: &str) -> Result<Vec<(String, Vec<u8>)>, Error> {
    write_document(&recording.clone().into(), file_name)
}

/// [`write()`], with the details that the format can hold.
pub fn write_document(
    document: &Document,
    file_name: &str,
) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let recording = &document.recording;
    if recording.channels.iter().all(Channel::is_empty) {
        return Err(Error::unwritable(file_name, "the recording holds no samples"));
    }
    if let Some(channel) = recording.channels.iter().find(|c| !limits::RATE_HZ.contains(&c.rate_hz))
    {
        return Err(Error::unwritable(
            file_name,
            format!("{} Hz is no sampling rate", channel.rate_hz),
        ));
    }
    if split_extension(file_name).1.eq_ignore_ascii_case("holter") {
        return Ok(vec![(
            file_name.into(),
            crate::holter::write(&marks::in_notes(document), file_name)?,
        )]);
    }
    // Every other format fills a short channel up to the longest.
    let held: u64 = recording.channels.iter().map(|channel| channel.len() as u64).sum();
    let total_hz: f64 = recording.channels.iter().map(|channel| channel.rate_hz).sum();
    limits::check_size(
        file_name,
        held,
        ((recording.duration_s() * total_hz) as u64).saturating_sub(held),
    )?;
    match split_extension(file_name).1.to_lowercase().as_str() {
        "hea" => wfdb::write(document, file_name),
        "edf" => Ok(vec![(file_name.into(), edf::write(document, file_name)?)]),
        "dcm" => dicom::write(document, file_name),
        "csv" => Ok(vec![(file_name.into(), text::write(&marks::in_labels(document)))]),
        _ => Err(Error::unwritable(
            file_name,
            "its name must end in .hea, .edf, .dcm, .csv or .holter",
        )),
    }
}

/// What [`write()`] leaves out of `recording` or changes in it, in sentences for the user.
pub fn losses(recording: &Recording, file_name: &str) -> Vec<String> {
    document_losses(&recording.clone().into(), file_name)
}

/// The same for [`write_document`].
pub fn document_losses(document: &Document, file_name: &str) -> Vec<String> {
    let recording = &document.recording;
    let patient = recording.patient.as_ref();
    let mut losses = match split_extension(file_name).1.to_lowercase().as_str() {
        "dcm" => dicom::losses(recording),
        "edf" if patient.is_some_and(|patient| !edf::holds_patient(patient)) => {
            vec!["Other programs will see the patient's ID or name respelled: an EDF+ header holds 80 characters of ASCII.".into()]
        }
        "hea" | "csv" => {
            let notes = recording
                .annotations
                .first()
                .map(|_| "The annotations were left out. EDF+ and DICOM carry them.");
            let whose = patient.map(|_| "The patient was left out. EDF+ and DICOM name one.");
            [notes, whose].into_iter().flatten().map(String::from).collect()
        }
        _ => Vec::new(),
    };
    if !document.details.makers_report.is_empty() {
        losses.push("The recorder's own measurements and statements were left out.".into());
    }
    losses
}

/// The shortest span of time that holds a whole number of samples of every channel.
pub(crate) struct Frame {
    pub rate_hz: f64,
    /// Samples of each channel in one frame.
    pub samples: Vec<usize>,
    /// Frames that the longest channel needs.
    pub count: usize,
}

impl Frame {
    pub fn of(channels: &[Channel], file_name: &str) -> Result<Self, Error> {
        const MAX_SAMPLES: f64 = u16::MAX as f64;
        let slowest_hz = channels.iter().map(|channel| channel.rate_hz).fold(f64::MAX, f64::min);
        let frame = (1..=u16::MAX).find_map(|slowest_samples| {
            let rate_hz = slowest_hz / f64::from(slowest_samples);
            let whole = |channel: &Channel| {
                let samples = channel.rate_hz / rate_hz;
                (samples <= MAX_SAMPLES && (samples - samples.round()).abs() < 1e-9)
                    .then_some(samples.round() as usize)
            };
            let samples: Vec<usize> = channels.iter().map(whole).collect::<Option<_>>()?;
            let count = channels.iter().zip(&samples).map(|(c, &n)| c.len().div_ceil(n)).max()?;
            Some(Self { rate_hz, samples, count })
        });
        frame.ok_or_else(|| {
            Error::unwritable(file_name, "its rates have no common period. Write CSV instead")
        })
    }
}

/// `text` as printable ASCII, which is all that WFDB and EDF headers may hold. Letters lose
/// their accents.
pub(crate) fn ascii(text: &str) -> String {
    let text = text.replace(['µ', 'μ'], "u").replace('°', "deg");
    let plain = text.nfd().filter(|&c| !is_combining_mark(c));
    plain.map(|c| if matches!(c, ' '..='~') { c } else { '_' }).collect()
}
