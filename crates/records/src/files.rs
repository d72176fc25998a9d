//! Where files come from: a folder on the command line, memory in the browser.

use std::{
    collections::BTreeMap,
    fs::File,
    io::{self, Cursor, Read, Seek, SeekFrom},
    path::PathBuf,
};

use crate::Error;

/// An open file.
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

/// A recording's file and its companions.
pub trait Files {
    /// Opens the file called `name`, or fails with [`io::ErrorKind::NotFound`].
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>>;
}

/// A folder on disk.
#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

impl Files for Folder {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        Ok(Box::new(File::open(self.0.join(name))?))
    }
}

/// Files held in memory, collected from pairs of name and content.
#[derive(Clone, Default)]
pub struct MemoryFiles(BTreeMap<String, Vec<u8>>);

impl MemoryFiles {
    /// Adds a file, in place of any other of that name.
    pub fn insert(&mut self, name: impl Into<String>, content: Vec<u8>) {
        self.0.insert(name.into(), content);
    }
}

impl<N: Into<String>> FromIterator<(N, Vec<u8>)> for MemoryFiles {
    fn from_iter<I: IntoIterator<Item = (N, Vec<u8>)>>(files: I) -> Self {
        Self(files.into_iter().map(|(name, content)| (name.into(), content)).collect())
    }
}

impl Files for MemoryFiles {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        Ok(Box::new(Cursor::new(self.0.get(name).ok_or(io::ErrorKind::NotFound)?)))
    }
}

/// An open file that knows its size, and its name for errors.
pub(crate) struct Input<'a> {
    pub name: String,
    pub len: u64,
    source: Box<dyn Source + 'a>,
}

impl<'a> Input<'a> {
    pub fn open(files: &'a dyn Files, name: &str) -> Result<Self, Error> {
        let failed = |error| Error::io(name, &error);
        let mut source = files.open(name).map_err(failed)?;
        let len = source.seek(SeekFrom::End(0)).map_err(failed)?;
        source.rewind().map_err(failed)?;
        Ok(Self { name: name.into(), len, source })
    }

    /// Opens the file `name` that `needed_by` refers to. It must lie beside or below it, so that a
    /// header cannot bring in files from elsewhere.
    pub fn companion(files: &'a dyn Files, name: &str, needed_by: &str) -> Result<Self, Error> {
        if name.contains(['\\', ':']) || name.split('/').any(|part| matches!(part, "" | "..")) {
            return Err(Error::unsupported(
                needed_by,
                format!("a file outside its folder ({name:?})"),
            ));
        }
        let folder = needed_by.rfind('/').map_or("", |slash| &needed_by[..=slash]);
        Self::open(files, &format!("{folder}{name}")).map_err(|error| match error {
            Error::NotFound { file } => {
                Error::MissingCompanion { file, needed_by: needed_by.into() }
            }
            other => other,
        })
    }

    pub fn seek_to(&mut self, offset: u64) -> Result<(), Error> {
        let sought = self.source.seek(SeekFrom::Start(offset));
        sought.map(drop).map_err(|error| Error::io(&self.name, &error))
    }

    /// Replaces `buffer` with the next `len` bytes, or with as many as are left.
    pub fn read_up_to(&mut self, len: u64, buffer: &mut Vec<u8>) -> Result<(), Error> {
        buffer.clear();
        let read = self.source.by_ref().take(len).read_to_end(buffer);
        read.map(drop).map_err(|error| Error::io(&self.name, &error))
    }

    pub fn read_all(&mut self, max_bytes: u64) -> Result<Vec<u8>, Error> {
        if self.len > max_bytes {
            return Err(Error::too_large(
                &self.name,
                format!("the limit is {} MiB", max_bytes >> 20),
            ));
        }
        let mut content = Vec::new();
        self.seek_to(0)?;
        self.read_up_to(self.len, &mut content)?;
        Ok(content)
    }
}

/// Splits `name` at the dot of its extension, which is empty if there is none.
pub(crate) fn split_extension(name: &str) -> (&str, &str) {
    name.rsplit_once('.').filter(|(_, extension)| !extension.contains('/')).unwrap_or((name, ""))
}
