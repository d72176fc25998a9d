#![no_main]

/// Something that every file of SCP-ECG, aECG, MUSE, Sierra, ISHNE, MFER or ATC has.
const MARKS: [&[u8]; 7] = [
    b"SCPECG",
    b"<AnnotatedECG",
    b"<RestingECG",
    b"<restingecgdata",
    b"ISHNE1.0",
    b"@ MFR",
    b"ALIVE",
];

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if MARKS.iter().any(|mark| bytes.windows(mark.len()).take(64).any(|it| it == *mark)) {
        latido_fuzz::file(bytes);
    }
});
