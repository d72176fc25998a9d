#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if bytes.get(128..132) == Some(b"DICM") || matches!(bytes, [2 | 8, 0, ..]) {
        latido_fuzz::file(bytes);
    }
});
