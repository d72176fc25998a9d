#![no_main]

use latido_records::{MemoryFiles, read_annotations};

/// Cuts the input into the files of a record.
const SEPARATOR: u8 = 0x1c;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if !bytes.starts_with(b"r") {
        return;
    }
    let names = ["r.hea", "s.hea", "t.hea", "r.atr", "r.dat"];
    let contents = bytes.splitn(names.len(), |&byte| byte == SEPARATOR).map(<[u8]>::to_vec);
    let files = MemoryFiles::from_iter(names.into_iter().zip(contents));
    let _ = read_annotations("r.hea", "atr", &files);
    latido_fuzz::recording("r.hea", &files);
});
