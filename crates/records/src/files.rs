//! Where files come from: a folder on the command line, memory in the browser.

use std::{
    collections::BTreeMap,
    fs::{self, File},
    io::{self, Cursor, Read, Seek, SeekFrom},
    path::PathBuf,
};

use crate::{Error, error::excerpt, limits};

/// An open file.
pub trait Source: Read + Seek {}

impl<T: Read + Seek> Source for T {}

/// A recording's file and its companions.
pub trait Files {
    /// Opens the file called `name`, or fails with [`io::ErrorKind::NotFound`].
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>>;

    /// The name of every file, with `/` after each folder on its path.
    fn names(&self) -> Vec<String>;
}

/// A folder on disk.
#[derive(Clone, Debug)]
pub struct Folder(pub PathBuf);

impl Files for Folder {
    fn open(&self, name: &str) -> io::Result<Box<dyn Source + '_>> {
        let path = self.0.join(name);
        // Opening a pipe would wait for ever.
        if !fs::metadata(&path)?.is_file() {
            return Err(io::Error::other("it is not an ordinary file"));
        }
        Ok(Box::new(File::open(path)?))
    }

    fn names(&self) -> Vec<String> {
        let (mut names, mut folders) = (Vec::new(), vec![String::new()]);
        while let Some(folder) = folders.pop().filter(|_| names.len() < limits::MAX_FILES) {
            for entry in fs::read_dir(self.0.join(&folder)).into_iter().flatten().flatten() {
                let name = format!("{folder}{}", entry.file_name().to_string_lossy());
                match entry.file_type() {
                    Ok(kind) if kind.is_dir() => folders.push(name + "/"),
                    _ => names.push(name),
                }
            }
        }
        names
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

    fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }
}

/// An open file that knows its size, and its name for errors.
pub(crate) struct Input<'a> {
    pub name: String,
    pub len: u64,
    pub source: Box<dyn Source + 'a>,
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
                format!("a file outside its folder ({})", excerpt(name)),
            ));
        }
        Self::open(files, &beside(needed_by, name)).map_err(|error| match error {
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

    /// Replaces `buffer` with the next `len` bytes, which the file's size says are there.
    pub fn read_exact(&mut self, len: u64, buffer: &mut Vec<u8>) -> Result<(), Error> {
        buffer.resize(len.min(self.len) as usize, 0);
        self.source.read_exact(buffer).map_err(|error| Error::io(&self.name, &error))
    }

    /// The first `len` bytes, or all there are.
    pub fn head(&mut self, len: u64) -> Result<Vec<u8>, Error> {
        self.seek_to(0)?;
        let mut head = Vec::new();
        let read = self.source.by_ref().take(len).read_to_end(&mut head);
        read.map(|_| head).map_err(|error| Error::io(&self.name, &error))
    }

    pub fn read_all(&mut self, max_bytes: u64) -> Result<Vec<u8>, Error> {
        if self.len > max_bytes {
            return Err(Error::too_large(
                &self.name,
                format!("the limit is {} MiB", max_bytes >> 20),
            ));
        }
        self.head(self.len)
    }
}

/// Splits `name` at the dot of its extension, which is empty if there is none.
pub(crate) fn split_extension(name: &str) -> (&str, &str) {
    name.rsplit_once('.').filter(|(_, extension)| !extension.contains('/')).unwrap_or((name, ""))
}

/// The path of the file `name` in the folder of `neighbour`.
pub(crate) fn beside(neighbour: &str, name: &str) -> String {
    format!("{}{name}", neighbour.rfind('/').map_or("", |slash| &neighbour[..=slash]))
}
