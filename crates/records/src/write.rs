//! Writing a recording in the format that a file name asks for.

use crate::{Channel, Error, Recording, files::split_extension, limits, text, wfdb};

/// The name and content of each file that holds `recording`, in the format that the extension of
/// `file_name` names: `.hea` (WFDB) or `.csv`. The files belong in one folder.
pub fn write(recording: &Recording, file_name: &str) -> Result<Vec<(String, Vec<u8>)>, Error> {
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
    match split_extension(file_name).1.to_lowercase().as_str() {
        "hea" => wfdb::write(recording, file_name),
        "csv" => Ok(vec![(file_name.into(), text::write(recording))]),
        _ => Err(Error::unwritable(file_name, "its name must end in .hea or .csv")),
    }
}
