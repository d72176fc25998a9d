//! The files of a drop, with those inside any folders.

use js_sys::{Array, Function, Promise};
use latido_records::limits::MAX_FILES;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{DataTransfer, File, FileSystemDirectoryEntry, FileSystemEntry, FileSystemFileEntry};

use crate::state::Failure;

const UNREADABLE: &str =
    "What was dropped could not be read. Copy it to this computer, and try again.";

/// A file, and its name with the folders that lead to it.
#[derive(Clone)]
pub struct Named {
    pub path: String,
    pub file: File,
}

impl From<File> for Named {
    /// A file from a chooser, which knows its path if a folder was chosen.
    fn from(file: File) -> Self {
        let path = js_sys::Reflect::get(&file, &"webkitRelativePath".into())
            .ok()
            .and_then(|path| path.as_string());
        Self { path: path.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()), file }
    }
}

/// Call this within the drop's event: the browser takes the items back when that ends.
pub fn gather(drop: &DataTransfer) -> impl Future<Output = Result<Vec<Named>, Failure>> + use<> {
    let (mut files, mut entries) = (Vec::new(), Vec::new());
    let items = drop.items();
    for item in (0..items.length()).filter_map(|index| items.get(index)) {
        match item.webkit_get_as_entry().ok().flatten() {
            Some(entry) if entry.is_directory() => entries.push(entry),
            _ => files.extend(item.get_as_file().ok().flatten().map(Named::from)),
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
                files.push(Named {
                    path: entry.full_path().trim_start_matches('/').into(),
                    file: file.unchecked_into(),
                });
            }
            if files.len() + entries.len() > MAX_FILES {
                return Err(format!(
                    "That folder holds over {MAX_FILES} files. Drop the recording's own folder."
                )
                .into());
            }
        }
        Ok(files)
    }
}

async fn children(folder: &FileSystemDirectoryEntry) -> Result<Vec<FileSystemEntry>, Failure> {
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
) -> Result<JsValue, Failure> {
    let promise = Promise::new(&mut |done, failed| {
        if let Err(error) = call(&done, &failed) {
            failed.call1(&JsValue::NULL, &error).ok();
        }
    });
    JsFuture::from(promise).await.map_err(|_| UNREADABLE.into())
}
