//! Lays out the chip's memory. `docs/develop/hardware.md` explains the map.

use std::{env, error::Error, fs, path::PathBuf};

const KIB: u32 = 1024;
const RAM_START: u32 = 0x2000_0000;

fn main() -> Result<(), Box<dyn Error>> {
    // Storage must never move, or an update would lose what it holds.
    let (storage_start, ram_bytes, static_bytes) =
        match [cfg!(feature = "nrf52832"), cfg!(feature = "nrf52840")] {
            [true, false] => (0x3_9000, 64 * KIB, 26 * KIB + 512),
            [false, true] => (0xF_0000, 256 * KIB, 56 * KIB),
            _ => return Err("choose one chip: --features nrf52832 or --features nrf52840".into()),
        };
    // The stack lies lowest, so that it overflows into a fault and not into other data.
    let stack_end = RAM_START + ram_bytes - static_bytes;
    let memory = format!(
        "MEMORY {{
            FLASH : ORIGIN = 0, LENGTH = {storage_start}
            RAM : ORIGIN = {stack_end}, LENGTH = {static_bytes}
        }}
        _stack_start = {stack_end};
        _stack_end = {RAM_START};"
    );

    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("memory.x"), memory)?;
    fs::write(out.join("storage_start.rs"), storage_start.to_string())?;
    println!("cargo::rustc-link-search={}", out.display());
    println!("cargo::rustc-link-arg-bins=-Tlink.x");
    println!("cargo::rustc-link-arg-bins=--nmagic");
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
