//! A backup's bytes, kept in blobs so that they need not fit in the page's memory.

use js_sys::{Array, Uint8Array};
use latido_vault::backup::{BackupError, HEADER_BYTES, LENGTH_BYTES, Reader};
use wasm_bindgen_futures::JsFuture;
use web_sys::Blob;

use crate::ui::AnyError;

const PART_BYTES: usize = 8 << 20;

/// Why a backup's file could not be made or read.
#[derive(Debug, thiserror::Error)]
enum BackupFileError {
    #[error("The browser has no room for the backup. Free some disk space, and try again.")]
    NoRoom,
    #[error("The file could not be read. Copy it to this computer, and try again.")]
    Unreadable,
}

/// A file that is being made.
pub struct Parts {
    done: Array,
    open: Vec<u8>,
}

impl Parts {
    pub fn new(start: Vec<u8>) -> Self {
        Self { done: Array::new(), open: start }
    }

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), AnyError> {
        self.open.extend(bytes);
        if self.open.len() >= PART_BYTES { self.close_part() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Blob, AnyError> {
        self.close_part()?;
        Ok(Blob::new_with_blob_sequence(&self.done).or(Err(BackupFileError::NoRoom))?)
    }

    fn close_part(&mut self) -> Result<(), AnyError> {
        let bytes = Array::of1(&Uint8Array::from(&self.open[..]));
        self.done.push(
            Blob::new_with_u8_array_sequence(&bytes).or(Err(BackupFileError::NoRoom))?.as_ref(),
        );
        self.open.clear();
        Ok(())
    }
}

/// A backup that is being read. A clone goes on from the same place.
#[derive(Clone)]
pub struct Entries {
    reader: Reader,
    bytes: Bytes,
}

impl Entries {
    pub async fn open(file: Blob, password: &str) -> Result<Self, AnyError> {
        let mut bytes = Bytes { file, fetched: 0.0, window: Vec::new(), used: 0 };
        Ok(Self { reader: Reader::new(bytes.take(HEADER_BYTES).await?, password)?, bytes })
    }

    pub async fn next(&mut self) -> Result<Option<(String, Vec<u8>)>, AnyError> {
        let length = Reader::frame_length(self.bytes.take(LENGTH_BYTES).await?)?;
        match self.reader.open(self.bytes.take(length).await?)? {
            None if !self.bytes.take(1).await?.is_empty() => Err(BackupError::Damaged.into()),
            entry => Ok(entry),
        }
    }

    pub fn share_read(&self) -> f32 {
        (self.bytes.fetched / self.bytes.file.size()).min(1.0) as f32
    }
}

#[derive(Clone)]
struct Bytes {
    file: Blob,
    fetched: f64,
    window: Vec<u8>,
    used: usize,
}

impl Bytes {
    /// Gives fewer at the end of the file.
    async fn take(&mut self, count: usize) -> Result<&[u8], AnyError> {
        if self.window.len() - self.used < count {
            self.window.drain(..std::mem::take(&mut self.used));
            let end = self.fetched + count.max(PART_BYTES) as f64;
            let part = self
                .file
                .slice_with_f64_and_f64(self.fetched, end)
                .or(Err(BackupFileError::Unreadable))?;
            let part =
                JsFuture::from(part.array_buffer()).await.or(Err(BackupFileError::Unreadable))?;
            self.window.extend(Uint8Array::new(&part).to_vec());
            self.fetched = end;
        }
        let start = self.used;
        self.used = self.window.len().min(start + count);
        Ok(&self.window[start..self.used])
    }
}
