//! `latido sign`: makes an update file of a board's image.

use std::{
    fs::File,
    io::{self, Read, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use ed25519_compact::{PublicKey, SecretKey};
use elf::{ElfBytes, abi::PT_LOAD, endian::LittleEndian};
use latido_firmware::{
    layout::Layout,
    provisioning::{MakerKey, nrf52840_layout},
    service::{Label, sign},
};
use serde_json::json;

use crate::output;

/// Room for an image with all its debugging information.
const MAX_FILE_BYTES: u64 = 256 << 20;
const ERASED: u8 = 0xFF;

/// Sign an nRF52840 image, so that devices take it as an update
#[derive(clap::Args)]
pub struct Args {
    /// The image, as the ELF file that would be flashed
    image: PathBuf,
    /// The update file to write, which must not exist
    out: PathBuf,
    /// The maker's Ed25519 private key, in PEM
    #[arg(long, value_name = "FILE")]
    key: PathBuf,
    /// Print what was signed as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let (name, out) = (args.image.display(), args.out.display());
    ensure!(!args.out.exists(), "{out} exists. Give a new name.");
    let key = SecretKey::from_pem(&read_text(&args.key)?).ok().with_context(|| {
        format!(
            "{} is not an unencrypted Ed25519 private key in PEM. Make one with `openssl genpkey -algorithm ed25519`.",
            args.key.display()
        )
    })?;
    let not_ours = || {
        format!(
            "{name} is not an instrument's image for the nRF52840. Give one that `scripts/test firmware` built."
        )
    };
    let image = flatten(&read(&args.image)?).with_context(not_ours)?;
    let label = Label::find(&image).with_context(not_ours)?;
    let (kind, version) = (label.kind(), label.version());
    ensure!(image.len() <= nrf52840_layout(kind).image.len(), not_ours());
    let header = sign(&image, &key).with_context(not_ours)?;
    output::write_file(&args.out, &[&header[..], &image].concat())?;

    if args.json {
        let (version, file) = (version.to_string(), out.to_string());
        return output::print_json(
            &json!({ "kind": kind.0, "version": version, "bytes": image.len(), "file": file }),
        );
    }
    Ok(writeln!(io::stdout(), "Wrote {out}: version {version} for {kind}")?)
}

pub fn read_public_key(path: &Path) -> Result<MakerKey> {
    let key = PublicKey::from_pem(&read_text(path)?).ok().filter(|key| key.validate().is_ok());
    key.map(|key| *key).with_context(|| {
        format!(
            "{} is not an Ed25519 public key in PEM. Get one from the private key with `openssl pkey -pubout`.",
            path.display()
        )
    })
}

/// The bytes of the image's slot, up to the last word in use. `None` if it lies anywhere else.
fn flatten(file: &[u8]) -> Option<Vec<u8>> {
    let (slot, mut image) = (Layout::OTHER_NRF52840.image, Vec::new());
    let elf = ElfBytes::<LittleEndian>::minimal_parse(file).ok()?;
    for segment in elf.segments()?.iter().filter(|it| it.p_type == PT_LOAD && it.p_filesz > 0) {
        let bytes = elf.segment_data(&segment).ok()?;
        let start = usize::try_from(segment.p_paddr.checked_sub(slot.start.into())?).ok()?;
        let end = start.checked_add(bytes.len()).filter(|&end| end <= slot.len())?;
        image.resize(image.len().max(end.next_multiple_of(4)), ERASED);
        image[start..end].copy_from_slice(bytes);
    }
    Some(image)
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let (mut bytes, name) = (Vec::new(), path.display());
    File::open(path)
        .and_then(|file| file.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes))
        .with_context(|| format!("Could not read {name}. Check its name"))?;
    ensure!(
        bytes.len() as u64 <= MAX_FILE_BYTES,
        "{name} is larger than {} MiB, so it is no image or key. Check its name.",
        MAX_FILE_BYTES >> 20
    );
    Ok(bytes)
}

fn read_text(path: &Path) -> Result<String> {
    Ok(String::from_utf8_lossy(&read(path)?).into())
}
