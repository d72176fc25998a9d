//! A zip archive as a set of files, each unpacked while it is read.

use std::{
    collections::BTreeMap,
    io::{self, Read, Seek, SeekFrom},
};

use flate2::{Crc, read::DeflateDecoder};
use rawzip::{CompressionMethod, RECOMMENDED_BUFFER_SIZE, ZipArchive};

use crate::{Error, Files, Source, encoding, files::Input, limits};

/// Deflate cannot do better, so an entry that claims more is lying.
const MAX_RATIO: u64 = 1032;

pub(crate) fn is_zip(head: &[u8]) -> bool {
    head.starts_with(b"PK\x03\x04") || head.starts_with(b"PK\x05\x06")
}

/// Names its files as though it were a folder: `visit.zip/101.hea`.
pub(crate) struct Archive<'a> {
    name: String,
    outer: &'a dyn Files,
    entries: BTreeMap<String, Entry>,
}

#[derive(Clone, Copy)]
struct Entry {
    offset: u64,
    packed_len: u64,
    len: u64,
    crc: u32,
    deflated: bool,
}

impl<'a> Archive<'a> {
    pub fn open(name: &str, outer: &'a dyn Files) -> Result<Self, Error> {
        let input = Input::open(outer, name)?;
        let damaged = || Error::damaged(name, "its list of files is cut off or broken");
        let mut buffer = vec![0; RECOMMENDED_BUFFER_SIZE];
        let archive =
            ZipArchive::from_seekable(input.source, &mut buffer).map_err(|_| damaged())?;
        let mut listing = archive.entries(&mut buffer);
        let mut entries = BTreeMap::new();
        while let Some(record) = listing.next_entry().map_err(|_| damaged())? {
            let path = encoding::decode(record.file_path().as_bytes()).replace('\\', "/");
            let deflated = record.compression_method() == CompressionMethod::DEFLATE;
            if record.is_dir() {
                continue;
            } else if matches!(
                path.as_str(),
                "xl/workbook.xml" | "xl/workbook.bin" | "word/document.xml" | "content.xml"
            ) {
                return Err(Error::Spreadsheet { file: name.into() });
            } else if record.flags().is_encrypted() {
                return Err(Error::unsupported(name, "a password"));
            } else if !deflated && record.compression_method() != CompressionMethod::STORE {
                return Err(Error::unsupported(name, "a compression method other than Deflate"));
            } else if entries.len() == limits::MAX_FILES {
                return Err(Error::too_large(
                    name,
                    format!("the limit is {} files", limits::MAX_FILES),
                ));
            }
            let (offset, end) = archive
                .get_entry(record.wayfinder())
                .map_err(|_| damaged())?
                .compressed_data_range();
            let (packed_len, len) = (end.saturating_sub(offset), record.uncompressed_size_hint());
            if end > input.len
                || len > packed_len.saturating_mul(if deflated { MAX_RATIO } else { 1 })
            {
                return Err(damaged());
            }
            entries.insert(
                format!("{name}/{path}"),
                Entry { offset, packed_len, len, crc: record.crc32(), deflated },
            );
        }
        Ok(Self { name: name.into(), outer, entries })
    }

    fn unpack(&self, entry: Entry) -> io::Result<Box<dyn Read + '_>> {
        let mut source = self.outer.open(&self.name)?;
        source.seek(SeekFrom::Start(entry.offset))?;
        let packed = source.take(entry.packed_len);
        Ok(if entry.deflated { Box::new(DeflateDecoder::new(packed)) } else { Box::new(packed) })
    }
}

impl Files for Archive<'_> {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        let entry = *self.entries.get(name).ok_or(io::ErrorKind::NotFound)?;
        let stream = self.unpack(entry)?;
        Ok(Box::new(Unpacker {
            archive: self,
            entry,
            stream,
            crc: Crc::new(),
            unpacked: 0,
            position: 0,
        }))
    }

    fn names(&self) -> Vec<String> {
        self.entries.keys().cloned().collect()
    }
}

/// Seeking only moves `position`; the next read unpacks up to it, from the start if need be.
struct Unpacker<'a> {
    archive: &'a Archive<'a>,
    entry: Entry,
    stream: Box<dyn Read + 'a>,
    crc: Crc,
    unpacked: u64,
    position: u64,
}

impl Unpacker<'_> {
    fn unpack(&mut self, out: &mut [u8], up_to: u64) -> io::Result<usize> {
        let len = (up_to - self.unpacked).min(out.len() as u64) as usize;
        self.stream.read_exact(&mut out[..len])?;
        self.crc.update(&out[..len]);
        self.unpacked += len as u64;
        if self.unpacked == self.entry.len && self.crc.sum() != self.entry.crc {
            return Err(io::Error::other("it does not match its checksum in the archive"));
        }
        Ok(len)
    }
}

impl Read for Unpacker<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.entry.len {
            return Ok(0);
        }
        if self.position < self.unpacked {
            (self.stream, self.crc, self.unpacked) =
                (self.archive.unpack(self.entry)?, Crc::new(), 0);
        }
        while self.unpacked < self.position {
            self.unpack(&mut [0; 4096], self.position)?;
        }
        let len = self.unpack(out, self.entry.len)?;
        self.position = self.unpacked;
        Ok(len)
    }
}

impl Seek for Unpacker<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(offset) => self.entry.len.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}
