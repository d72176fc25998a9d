//! Writes the ECG of a recording as one series of waveform files.

use super::{
    dataset::PREAMBLE_BYTES,
    element::Elements,
    lead::PADDING,
    plan::{self, Group, MAX_FILE_BYTES, Part},
    subject,
    tags::*,
    uid::{Fingerprint, is_uid},
};
use crate::{Annotation, Document, Error, files::split_extension};

const EXPLICIT_LITTLE_ENDIAN: &str = "1.2.840.10008.1.2.1";
/// Channel 0 stands for all channels of a group.
const ALL_OF_FIRST_GROUP: [u8; 4] = [1, 0, 0, 0];

pub(crate) fn write(document: &Document, file_name: &str) -> Result<Vec<(String, Vec<u8>)>, Error> {
    let files = series(document, MAX_FILE_BYTES);
    if files.is_empty() {
        let reason = "it has no ECG of 50 Hz or more, which DICOM needs. Write EDF+ instead";
        return Err(Error::unwritable(file_name, reason));
    }
    let (stem, extension) = split_extension(file_name);
    let name = |number| match number {
        1 => file_name.into(),
        _ => format!("{stem}-part{number}.{extension}"),
    };
    Ok((1..).map(name).zip(files).collect())
}

/// The study and the series are known by the patient, the device, the start and the samples. A file
/// is also known by its words, since DICOM wants a new UID when those change. A study that
/// has a UID already keeps it, and gains a series.
fn series(document: &Document, max_file_bytes: usize) -> Vec<Vec<u8>> {
    let recording = &document.recording;
    let parts = plan::parts(recording, max_file_bytes);
    let signals = |part: &Part| {
        let groups = part.groups.iter().map(|group| multiplex_group(group, part));
        subject::write_who(Elements::default().items(WAVEFORMS, groups), document)
    };
    let signals: Vec<_> = parts.iter().map(signals).collect();
    let mut study = Fingerprint::default();
    study.add(&Elements::default().text(TEXT_VALUE, &subject::instant(recording)));
    signals.iter().for_each(|elements| study.add(elements));
    let derived_uid = study.uid("study");
    let study_uid = document.details.study_uid.clone().filter(|uid| is_uid(uid));
    let study_uid = study_uid.unwrap_or(derived_uid.clone());
    if study_uid != derived_uid {
        study.add(&Elements::default().bytes(STUDY_UID, b"UI", study_uid.clone()));
    }

    let file = |(number, (part, elements)): (u32, (&Part, Elements))| {
        let mut instance = study.clone();
        instance.add(&with_words(Elements::default(), document, part));
        let uid = instance.uid(&format!("instance {number}"));
        let elements = subject::write_when(elements, recording, part.span_s.start)
            .bytes(CLASS_UID, b"UI", part.class.uid())
            .bytes(INSTANCE_UID, b"UI", uid.clone())
            .bytes(STUDY_UID, b"UI", study_uid.clone())
            .bytes(SERIES_UID, b"UI", study.uid("series"))
            .bytes(MODALITY, b"CS", "ECG")
            .bytes(REFERRING_PHYSICIAN, b"PN", "")
            .short(ACCESSION_NUMBER, "")
            .short(STUDY_ID, "")
            .bytes(SERIES_NUMBER, b"IS", "1")
            .bytes(INSTANCE_NUMBER, b"IS", number.to_string())
            .items(ACQUISITION_CONTEXT, []);
        encode_file(part, uid, &with_words(elements, document, part))
    };
    (1..).zip(parts.iter().zip(signals)).map(file).collect()
}

fn multiplex_group(group: &Group, part: &Part) -> Elements {
    let frames = plan::frames(group, &part.span_s);
    let mut data = Vec::with_capacity(2 * frames.len() * group.len());
    let mut is_padded = false;
    for index in frames.clone() {
        for stored in group.iter().map(|lead| lead.stored(index)) {
            is_padded |= stored == PADDING;
            data.extend(stored.to_le_bytes());
        }
    }
    let is_original = group.iter().all(|lead| lead.is_original);
    let elements = Elements::default()
        .bytes(ORIGINALITY, b"CS", if is_original { "ORIGINAL" } else { "DERIVED" })
        .unsigned(CHANNEL_COUNT, group.len() as u16)
        .bytes(SAMPLE_COUNT, b"UL", (frames.len() as u32).to_le_bytes())
        .decimals(SAMPLING_FREQUENCY, &[plan::rate_hz(group)])
        .short(GROUP_LABEL, "RHYTHM")
        .items(CHANNEL_DEFINITIONS, group.iter().map(|lead| lead.definition()))
        .unsigned(BITS_ALLOCATED, 16)
        .bytes(INTERPRETATION, b"CS", "SS")
        .bytes(WAVEFORM_DATA, b"OW", data);
    if is_padded { elements.bytes(PADDING_VALUE, b"OW", PADDING.to_le_bytes()) } else { elements }
}

/// Adds the title, and the annotations that begin in `part`.
fn with_words(elements: Elements, document: &Document, part: &Part) -> Elements {
    let recording = &document.recording;
    let title = &document.details.marked(&recording.provenance.title);
    let elements =
        elements.long_if_any(STUDY_DESCRIPTION, title).long_if_any(SERIES_DESCRIPTION, title);
    let item = |note: &Annotation| {
        let (text, start_s) = (note.label(), note.t_s.max(0.0) - part.span_s.start);
        let (range, offsets_s) = match note.duration_s.filter(|&s| s > 0.0 && s.is_finite()) {
            Some(duration_s) => ("SEGMENT", vec![start_s, start_s + duration_s]),
            None => ("POINT", vec![start_s]),
        };
        (!text.is_empty() && part.span_s.contains(&note.t_s.max(0.0))).then(|| {
            Elements::default()
                .text(TEXT_VALUE, &text)
                .bytes(REFERENCED_CHANNELS, b"US", ALL_OF_FIRST_GROUP)
                .bytes(TEMPORAL_RANGE, b"CS", range)
                .decimals(REFERENCED_OFFSETS_S, &offsets_s)
        })
    };
    let items: Vec<_> = recording.annotations.iter().filter_map(item).collect();
    if items.is_empty() { elements } else { elements.items(ANNOTATIONS, items) }
}

fn encode_file(part: &Part, instance_uid: String, elements: &Elements) -> Vec<u8> {
    let meta = Elements::default()
        .bytes(META_VERSION, b"OB", [0, 1])
        .bytes(META_CLASS_UID, b"UI", part.class.uid())
        .bytes(META_INSTANCE_UID, b"UI", instance_uid)
        .bytes(TRANSFER_SYNTAX, b"UI", EXPLICIT_LITTLE_ENDIAN)
        .bytes(IMPLEMENTATION_UID, b"UI", Fingerprint::default().uid("Latido"));
    let meta_len = (meta.len() as u32).to_le_bytes();
    let meta = meta.bytes(META_LENGTH, b"UL", meta_len);

    let mut file = Vec::with_capacity(PREAMBLE_BYTES + 4 + meta.len() + elements.len());
    file.resize(PREAMBLE_BYTES, 0);
    file.extend(b"DICM");
    for elements in [&meta, elements] {
        elements.encode(&mut |bytes| file.extend_from_slice(bytes));
    }
    file
}

#[cfg(test)]
mod tests {
    use jiff::civil::{date, time};

    use super::*;
    use crate::{Channel, MemoryFiles, Recording, Start, dicom_instance_uid, open};

    #[test]
    fn a_recording_too_large_for_one_file_goes_on_in_the_next() {
        let millivolts: Vec<_> = (0..2500).map(|index| index as f32 / 1000.0).collect();
        let recording = Recording {
            start: Some(Start { date: Some(date(2026, 12, 31)), time: time(23, 59, 55, 0) }),
            annotations: vec![Annotation {
                t_s: 12.5,
                text: "Dizzy".into(),
                ..Annotation::default()
            }],
            ..Recording::new(vec![Channel::from_millivolts("II", 100.0, &millivolts)])
        };
        let files = series(&recording.clone().into(), 2000);
        assert_ne!(dicom_instance_uid(&files[0]), dicom_instance_uid(&files[1]));

        let read = |bytes| open("a", &MemoryFiles::from_iter([("a", bytes)])).unwrap();
        let parts: Vec<_> = files.into_iter().map(read).collect();
        let joined = parts.iter().flat_map(|part| part.channels[0].samples.iter());
        assert!(joined.eq(recording.channels[0].samples.iter()));
        assert_eq!(
            parts[1].start,
            Some(Start { date: Some(date(2027, 1, 1)), time: time(0, 0, 5, 0) })
        );
        let notes_s = parts.iter().map(|part| part.annotations.first().map(|note| note.t_s));
        assert!(notes_s.eq([None, Some(2.5), None]));
    }
}
