//! Reads a backup an entry at a time, since it may be larger than a page's memory.

use std::{
    collections::{BTreeMap, VecDeque},
    ops::Range,
};

use futures::FutureExt;
use latido_vault::backup::{BackupError, HEADER_BYTES, LENGTH_BYTES, Reader};

use crate::{
    Error, Reply, Result,
    item::Item,
    legacy,
    name::{Class, Name},
};

const WINDOW_BYTES: u64 = 8 << 20;

/// The bytes of a backup.
pub trait BackupFile {
    /// How many there are.
    fn size(&self) -> u64;

    /// Those of `range`, which lies inside the file.
    fn read(&self, range: Range<u64>) -> Reply<'_, Vec<u8>>;
}

impl BackupFile for Vec<u8> {
    fn size(&self) -> u64 {
        self.len() as u64
    }

    fn read(&self, range: Range<u64>) -> Reply<'_, Vec<u8>> {
        let bytes = self.get(range.start as usize..range.end as usize).map(Vec::from);
        std::future::ready(bytes.ok_or(Error::UnreadableFile)).boxed_local()
    }
}

pub enum Entry {
    Item(Item),
    Piece(Vec<u8>),
}

/// A backup's entries under today's names, whichever release made it.
pub struct Entries<'a> {
    file: &'a dyn BackupFile,
    reader: Reader,
    fetched: u64,
    window: VecDeque<u8>,
    upgraded: Vec<(Name, Item)>,
    /// See [`legacy::Upgraded::report_move`]. A report precedes its visit in the file, so only a
    /// second reading can apply these.
    pub report_moves: BTreeMap<Name, Name>,
}

/// Checks the password. Stretching it is slow, so both readings share what this gives.
pub async fn unlock(file: &dyn BackupFile, password: &str) -> Result<Reader> {
    Ok(Reader::new(&file.read(0..file.size().min(HEADER_BYTES as u64)).await?, password)?)
}

impl<'a> Entries<'a> {
    pub fn new(file: &'a dyn BackupFile, reader: Reader) -> Self {
        let (window, upgraded, report_moves) = Default::default();
        Self { file, reader, fetched: HEADER_BYTES as u64, window, upgraded, report_moves }
    }

    pub async fn next(&mut self) -> Result<Option<(Name, Entry)>> {
        loop {
            if let Some((name, item)) = self.upgraded.pop() {
                return Ok(Some((name, Entry::Item(item))));
            }
            let Some((name, bytes)) = self.next_frame().await? else { return Ok(None) };
            let name = Name::parse(&name).ok_or(BackupError::Damaged)?;
            let name = self.report_moves.get(&name).cloned().unwrap_or(name);
            match name.kind.class() {
                Class::Item => return Ok(Some((name, Entry::Item(Item::decode(bytes)?)))),
                Class::Piece => return Ok(Some((name, Entry::Piece(bytes)))),
                Class::Local => {}
                Class::Legacy => {
                    let upgraded = legacy::upgrade(&name, bytes)?;
                    self.upgraded = upgraded.items;
                    self.report_moves.extend(upgraded.report_move);
                }
            }
        }
    }

    pub fn share_read(&self) -> f32 {
        (self.fetched - self.window.len() as u64) as f32 / self.file.size() as f32
    }

    async fn next_frame(&mut self) -> Result<Option<(String, Vec<u8>)>> {
        let length = Reader::frame_length(&self.take(LENGTH_BYTES).await?)?;
        let frame = self.take(length).await?;
        match self.reader.open(&frame)? {
            None if !self.take(1).await?.is_empty() => Err(BackupError::Damaged.into()),
            entry => Ok(entry),
        }
    }

    /// Gives fewer at the end of the file.
    async fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        if self.window.len() < count {
            let end = self.file.size().min(self.fetched + WINDOW_BYTES.max(count as u64));
            self.window.extend(&self.file.read(self.fetched..end).await?);
            self.fetched = end;
        }
        let count = count.min(self.window.len());
        let taken = self.window.make_contiguous()[..count].to_vec();
        self.window.drain(..count);
        Ok(taken)
    }
}
