//! Files from the user's disk, and to it.

use gloo_timers::callback::Timeout;
use js_sys::{Array, Uint8Array};
use leptos::prelude::document;
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, BlobPropertyBag, Event, File, HtmlAnchorElement, HtmlInputElement, Url};

#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("The browser would not save the file. Allow downloads for this site, and try again.")]
    NotSaved,
    #[error("{0} could not be read. Copy it to this computer, and try again.")]
    Unreadable(String),
    #[error("What was dropped could not be read. Copy it to this computer, and try again.")]
    DropUnreadable,
    #[error("That folder holds over {0} files. Drop the recording's own folder.")]
    TooMany(usize),
    #[error(
        "The browser has no room for that recording. It is still on the device: close other tabs, and try again."
    )]
    NoRoom,
}

/// A file, and its name with the folders that lead to it.
#[derive(Clone)]
pub struct ChosenFile {
    pub path: String,
    pub file: File,
}

impl From<File> for ChosenFile {
    /// A file from a chooser, which knows its path if a folder was chosen.
    fn from(file: File) -> Self {
        let path = js_sys::Reflect::get(&file, &"webkitRelativePath".into())
            .ok()
            .and_then(|path| path.as_string());
        Self { path: path.filter(|path| !path.is_empty()).unwrap_or_else(|| file.name()), file }
    }
}

impl ChosenFile {
    /// Bytes from a device, as if they had been chosen as a file.
    pub fn of_bytes(name: &str, bytes: &[u8]) -> Result<Self, FileError> {
        let file = File::new_with_u8_array_sequence(&Array::of1(&Uint8Array::from(bytes)), name);
        file.map(Self::from).or(Err(FileError::NoRoom))
    }
}

/// The files that an `<input>` has just been given. It is emptied, so that they can be chosen again.
pub fn chosen(event: &Event) -> Vec<ChosenFile> {
    let input: HtmlInputElement = leptos::prelude::event_target(event);
    let files = input
        .files()
        .map(|list| (0..list.length()).filter_map(|n| list.get(n)).map(ChosenFile::from).collect());
    input.set_value("");
    files.unwrap_or_default()
}

pub async fn read(file: &File) -> Result<Vec<u8>, FileError> {
    bytes(file).await.map_err(|_| FileError::Unreadable(file.name()))
}

pub async fn bytes(blob: &Blob) -> Result<Vec<u8>, JsValue> {
    Ok(Uint8Array::new(&JsFuture::from(blob.array_buffer()).await?).to_vec())
}

/// Whether `file` is named as JSON, or starts as an object of it does.
pub async fn is_json(file: &File) -> bool {
    let Ok(start) = file.slice_with_i32_and_i32(0, 64) else { return false };
    let text = JsFuture::from(start.text()).await.ok().and_then(|text| text.as_string());
    text.is_some_and(|text| text.trim_start().starts_with('{'))
        || file.name().to_lowercase().ends_with(".json")
}

/// Hands `bytes` to the browser's downloads.
pub fn save(name: &str, media_type: &str, bytes: &[u8]) -> Result<(), FileError> {
    let options = BlobPropertyBag::new();
    options.set_type(media_type);
    let blob = Blob::new_with_u8_array_sequence_and_options(
        &Array::of1(&Uint8Array::from(bytes)),
        &options,
    )
    .or(Err(FileError::NotSaved))?;
    save_blob(name, &blob)
}

pub fn save_blob(name: &str, blob: &Blob) -> Result<(), FileError> {
    let url = Url::create_object_url_with_blob(blob).or(Err(FileError::NotSaved))?;
    let link: HtmlAnchorElement =
        document().create_element("a").or(Err(FileError::NotSaved))?.unchecked_into();
    link.set_href(&url);
    link.set_download(name);
    link.click();
    Timeout::new(60_000, move || drop(Url::revoke_object_url(&url))).forget();
    Ok(())
}

/// A file that is being made. The browser holds it in blobs, so it need not fit in the page's memory.
#[derive(Default)]
pub struct GrowingFile {
    done: Array,
    open: Vec<u8>,
}

impl GrowingFile {
    const PART_BYTES: usize = 8 << 20;

    pub fn push(&mut self, bytes: &[u8]) -> Result<(), JsValue> {
        self.open.extend(bytes);
        if self.open.len() >= Self::PART_BYTES { self.close_part() } else { Ok(()) }
    }

    pub fn finish(mut self) -> Result<Blob, JsValue> {
        self.close_part()?;
        Blob::new_with_blob_sequence(&self.done)
    }

    fn close_part(&mut self) -> Result<(), JsValue> {
        let bytes = Array::of1(&Uint8Array::from(&self.open[..]));
        self.done.push(Blob::new_with_u8_array_sequence(&bytes)?.as_ref());
        self.open.clear();
        Ok(())
    }
}
