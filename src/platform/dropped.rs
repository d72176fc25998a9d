//! The files of a drop, with those inside any folders.

use js_sys::{Array, Function, Promise};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

use super::files::{ChosenFile, FileError};

/// Call this within the drop's event: the browser takes the items back when that ends.
pub fn gather(
    drop: &DataTransfer,
    max_files: usize,
) -> impl Future<Output = Result<Vec<ChosenFile>, FileError>> + use<> {
    let (mut files, mut entries) = (Vec::new(), Vec::new());
    let items = drop.items();
    for item in (0..items.length()).filter_map(|index| items.get(index)) {
        match item.webkit_get_as_entry().ok().flatten() {
            Some(entry) if entry.is_directory() => entries.push(entry),
            _ => files.extend(item.get_as_file().ok().flatten().map(ChosenFile::from)),
        }
    }
    async move {
        while let Some(entry) = entries.pop() {
            if entry.is_directory() {
                entries.extend(children(entry.unchecked_ref()).await?);
            } else {
                let entry: FileSystemFileEntry = entry.unchecked_into();
                let file = called_back(|done, failed| {
                    entry.file_with_callback_and_callback(done, failed);
                    Ok(())
                })
                .await?;
                files.push(ChosenFile {
                    path: entry.full_path().trim_start_matches('/').into(),
                    file: file.unchecked_into(),
                });
            }
            if files.len() + entries.len() > max_files {
                return Err(FileError::TooMany(max_files));
            }
        }
        Ok(files)
    }
}

async fn children(folder: &FileSystemDirectoryEntry) -> Result<Vec<FileSystemEntry>, FileError> {
    let (reader, mut children) = (folder.create_reader(), Vec::new());
    // Each call gives some more, and the last gives none.
    loop {
        let batch = called_back(|done, failed| {
            reader.read_entries_with_callback_and_callback(done, failed)
        })
        .await?;
        let batch: Array = batch.unchecked_into();
        if batch.length() == 0 {
            return Ok(children);
        }
        children.extend(batch.into_iter().map(JsCast::unchecked_into::<FileSystemEntry>));
    }
}

/// Awaits a call that takes one function for its result and one for its error.
async fn called_back(
    call: impl Fn(&Function, &Function) -> Result<(), JsValue>,
) -> Result<JsValue, FileError> {
    let promise = Promise::new(&mut |done, failed| {
        if let Err(error) = call(&done, &failed) {
            failed.call1(&JsValue::NULL, &error).ok();
        }
    });
    JsFuture::from(promise).await.map_err(|_| FileError::DropUnreadable)
}
