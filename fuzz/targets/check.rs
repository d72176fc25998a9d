//! What must hold for whatever a reader accepts.

use latido_records::{Hints, MemoryFiles, Options, Unit, limits, open_document, open_with, write};

/// Writing is checked only where it is quick.
const SMALL: f64 = 5000.0;

/// Opens `bytes` as a lone file.
pub fn file(bytes: &[u8]) {
    recording("file", &MemoryFiles::from_iter([("file", bytes.to_vec())]));
}

/// Opens `name`. If that gives a recording, it must be sound, and what we write of it must open.
pub fn recording(name: &str, files: &MemoryFiles) {
    let mut hints = Hints::default();
    hints.takes_intervals = true;
    if let Ok(document) = open_document(name, files, &hints) {
        assert!(document.beat_times_s().is_sorted());
    }

    let options = Options { rate_hz: Some(250.0), unit: Some(Unit::Millivolt) };
    let Ok(recording) = open_with(name, files, &options) else { return };
    for channel in &recording.channels {
        assert!(channel.rate_hz > 0.0 && channel.duration_s().is_finite());
        assert!(
            (0..channel.len().min(100)).filter_map(|i| channel.physical(i)).all(f64::is_finite)
        );
    }
    assert!(recording.channels.len() <= limits::MAX_CHANNELS);

    let total_hz: f64 = recording.channels.iter().map(|channel| channel.rate_hz).sum();
    if recording.duration_s() * total_hz > SMALL || total_hz > SMALL {
        return;
    }
    let _ = write(&recording, "out.csv");
    for file in write(&recording, "out.dcm").unwrap_or_default() {
        open_with(&file.0.clone(), &MemoryFiles::from_iter([file]), &options).expect("DICOM");
    }
    for name in ["out.hea", "out.edf"] {
        if let Ok(files) = write(&recording, name) {
            let again = open_with(name, &MemoryFiles::from_iter(files), &options);
            assert_eq!(again.expect(name).channels.len(), recording.channels.len());
        }
    }
}
