//! Tells the linker where each image lies in the chip's memory.

use std::{env, error::Error, fs, ops::Range, path::PathBuf};

#[expect(dead_code, reason = "the linker needs only the images' places")]
#[path = "../src/layout.rs"]
mod layout;

use layout::Layout;

const KIB: u32 = 1024;
const RAM_START: u32 = 0x2000_0000;
/// The end of RAM, which no image clears, so that the next can read what a fault left there.
const TRACE_BYTES: u32 = if cfg!(feature = "nrf52840") { 64 } else { 0 };

fn main() -> Result<(), Box<dyn Error>> {
    match [cfg!(feature = "nrf52832"), cfg!(feature = "nrf52840")] {
        [true, false] => {
            place("monitor", Layout::MONITOR_NRF52832.image, 64 * KIB, 26 * KIB + 512)?
        }
        [false, true] => {
            println!("cargo::rustc-link-arg-bins=-Tdefmt.x");
            place("bootloader", Layout::BOOTLOADER, 256 * KIB, 2 * KIB)?;
            place("monitor", Layout::MONITOR_NRF52840.image, 256 * KIB, 56 * KIB)?;
            for name in ["holter", "handheld", "generator", "oximeter"] {
                place(name, Layout::OTHER_NRF52840.image, 256 * KIB, 56 * KIB)?;
            }
        }
        _ => return Err("choose one chip: --features nrf52832 or --features nrf52840".into()),
    }
    println!("cargo::rustc-link-arg-bins=-Tlink.x");
    println!("cargo::rustc-link-arg-bins=--nmagic");
    println!("cargo::rustc-link-arg-bins=--icf=all");
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}

fn place(
    name: &str,
    flash: Range<u32>,
    ram_bytes: u32,
    static_bytes: u32,
) -> Result<(), Box<dyn Error>> {
    let (origin, flash_bytes) = (flash.start, flash.len());
    // The stack lies lowest, so that it overflows into a fault and not into other data.
    let stack_end = RAM_START + ram_bytes - static_bytes;
    let static_bytes = static_bytes - TRACE_BYTES;
    let memory = format!(
        "MEMORY {{
            FLASH : ORIGIN = {origin}, LENGTH = {flash_bytes}
            RAM : ORIGIN = {stack_end}, LENGTH = {static_bytes}
        }}
        _stack_start = {stack_end};
        _stack_end = {RAM_START};
        _fault_trace = ORIGIN(RAM) + LENGTH(RAM);
        _flash_bytes = {flash_bytes};"
    );
    let folder = PathBuf::from(env::var("OUT_DIR")?).join(name);
    fs::create_dir_all(&folder)?;
    fs::write(folder.join("memory.x"), memory)?;
    println!("cargo::rustc-link-arg-bin={name}=-L{}", folder.display());
    Ok(())
}
