//! `latido provision`: gives a board its own serial and pairing code.

use std::{
    fmt::Write as _,
    fs::OpenOptions,
    io::{self, Write as _},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, anyhow, bail, ensure};
use latido_firmware::{layout::Layout, provisioning::Provisioning};
use latido_protocol::{DeviceKind, PairingCode, Serial, link::Credentials};
use serde_json::json;

use crate::{output, sign};

/// Make a device's serial and pairing code: a file to flash, and a card to keep
#[derive(clap::Args)]
pub struct Args {
    /// What the board is to be
    instrument: Instrument,
    /// The Intel HEX file to write, which must not exist [default: SERIAL.hex]
    out: Option<PathBuf>,
    /// Up to 12 capital letters, digits or hyphens [default: a random one]
    #[arg(long)]
    serial: Option<Serial>,
    /// The board's chip [default: nrf52832 for a monitor, else nrf52840]
    #[arg(long, ignore_case = true)]
    chip: Option<Chip>,
    /// The monitor has an SPI NOR chip, and keeps its data there
    #[arg(long)]
    spi_flash: bool,
    /// The device takes updates that this Ed25519 public key, in PEM, has signed
    #[arg(long, value_name = "FILE")]
    maker_key: Option<PathBuf>,
    /// Lock the debug port at the first start. Only erasing the whole chip opens it again
    #[arg(long)]
    lock: bool,
    /// Print the card as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Instrument {
    Monitor,
    Holter,
    Handheld,
    Generator,
    Oximeter,
}

impl Instrument {
    fn kind_and_prefix(self) -> (DeviceKind, &'static str) {
        match self {
            Self::Monitor => (DeviceKind::MONITOR, "MON"),
            Self::Holter => (DeviceKind::HOLTER, "HOL"),
            Self::Handheld => (DeviceKind::HANDHELD, "ECG"),
            Self::Generator => (DeviceKind::GENERATOR, "GEN"),
            Self::Oximeter => (DeviceKind::OXIMETER, "OXI"),
        }
    }
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Chip {
    Nrf52840,
    Nrf52832,
}

impl Chip {
    /// Its name in probe-rs, and the address of its provisioning page.
    fn name_and_address(self) -> (&'static str, u32) {
        match self {
            Self::Nrf52840 => ("nRF52840_xxAA", Layout::OTHER_NRF52840.provisioning),
            Self::Nrf52832 => ("nRF52832_xxAA", Layout::MONITOR_NRF52832.provisioning),
        }
    }
}

pub fn run(args: &Args) -> Result<()> {
    let is_monitor = args.instrument == Instrument::Monitor;
    // Scripts that name no chip were written when the monitor had only the nRF52832.
    let chip = args.chip.unwrap_or(if is_monitor { Chip::Nrf52832 } else { Chip::Nrf52840 });
    ensure!(
        is_monitor || chip == Chip::Nrf52840,
        "Only the monitor runs on the nRF52832. Leave out --chip."
    );
    ensure!(
        is_monitor || !args.spi_flash,
        "Only the monitor takes an SPI flash chip. Leave out --spi-flash."
    );
    ensure!(
        args.maker_key.is_none() || chip == Chip::Nrf52840,
        "The nRF52832 has no room for updates. Leave out --maker-key, or add --chip nrf52840."
    );
    let maker_key = args.maker_key.as_deref().map(sign::read_public_key).transpose()?;
    let (kind, prefix) = args.instrument.kind_and_prefix();
    let serial = args.serial.clone().map_or_else(|| random_serial(prefix), Ok)?;
    let path = args.out.clone().unwrap_or_else(|| format!("{serial}.hex").into());
    let credentials = Credentials { serial, code: PairingCode::from_entropy(random()?) };
    let (has_spi_flash, locks_debug_port) = (args.spi_flash, args.lock);
    let page = Provisioning { kind, credentials, has_spi_flash, locks_debug_port, maker_key };
    let (chip, address) = chip.name_and_address();
    write_secret(&path, &intel_hex(address, &page.to_bytes()))?;

    let Credentials { serial, code } = &page.credentials;
    let file = path.display();
    if args.json {
        let (code, file) = (code.to_string(), file.to_string());
        return output::print_json(
            &json!({ "serial": serial, "code": code, "chip": chip, "file": file }),
        );
    }
    let card = card(&[
        &format!("Latido: {kind}"),
        "",
        &format!("Serial        {serial}"),
        &format!("Pairing code  {code}"),
        "",
        "Keep this card safe. Whoever has the code can read",
        "and program the device, and nobody can without it.",
    ]);
    writeln!(
        io::stdout(),
        "{card}\nFlash this to one board, then delete the file, which holds the code:\n\n    \
         probe-rs download --chip {chip} --binary-format hex {file}"
    )?;
    Ok(())
}

fn random<const N: usize>() -> Result<[u8; N]> {
    let mut bytes = [0; N];
    getrandom::fill(&mut bytes)
        .map_err(|error| anyhow!("This computer gave no random numbers: {error}"))?;
    Ok(bytes)
}

/// 40 bits, so that devices made apart do not share a serial. No two characters look alike.
fn random_serial(prefix: &str) -> Result<Serial> {
    const ALPHABET: &[u8; 32] = b"0123456789ABCDEFGHJKMNPQRSTVWXYZ";
    let characters = random::<8>()?.map(|byte| char::from(ALPHABET[usize::from(byte % 32)]));
    Ok(format!("{prefix}-{}", String::from_iter(characters)).parse()?)
}

fn card(lines: &[&str]) -> String {
    let width = lines.iter().map(|line| line.len()).max().unwrap_or(0);
    let rule = format!("+{}+\n", "-".repeat(width + 4));
    let body = lines.iter().map(|line| format!("|  {line:width$}  |\n"));
    [rule.clone()].into_iter().chain(body).chain([rule]).collect()
}

/// `bytes` must not cross a multiple of 64 KiB.
fn intel_hex(address: u32, bytes: &[u8]) -> String {
    const DATA: u8 = 0;
    const END: u8 = 1;
    const UPPER_ADDRESS: u8 = 4;

    let mut text = String::new();
    let mut record = |kind: u8, offset: u16, data: &[u8]| {
        let fields = [&[data.len() as u8], &offset.to_be_bytes()[..], &[kind], data].concat();
        let check = fields.iter().fold(0u8, |check, &byte| check.wrapping_sub(byte));
        text.push(':');
        for byte in fields.into_iter().chain([check]) {
            write!(text, "{byte:02X}").expect("a string takes any text");
        }
        text.push('\n');
    };
    record(UPPER_ADDRESS, 0, &((address >> 16) as u16).to_be_bytes());
    for (offset, data) in (address as u16..).step_by(16).zip(bytes.chunks(16)) {
        record(DATA, offset, data);
    }
    record(END, 0, &[]);
    text
}

/// Only its owner may read the file, and it never replaces another device's.
fn write_secret(path: &Path, text: &str) -> Result<()> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    match options.open(path).and_then(|mut file| file.write_all(text.as_bytes())) {
        Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {
            bail!("{} exists, and may hold another device's code. Give a new name.", path.display())
        }
        written => written.with_context(|| {
            format!("Could not write {}. Check that its folder exists and has room", path.display())
        }),
    }
}
