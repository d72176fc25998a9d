//! The clinic's archive, over DICOMweb. These are the app's only requests to anything but itself.

use std::{cell::Cell, rc::Rc, time::Duration};

use gloo_events::EventListener;
use jiff::Timestamp;
use js_sys::{Array, Reflect};
use latido_clinic::ArchiveSettings;
use latido_exchange::dicomweb::{self, Envelope, Listed, Listing, NotDicomweb, Refusal, Search};
use latido_records::Patient;
use leptos::prelude::{document, location, window};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    AbortController, Blob, File, RequestCredentials, RequestInit, RequestRedirect, Response, Url,
};

use crate::{
    platform::{self, within},
    ui::words,
};

/// A request gets this long, and more for what it carries, at the pace of a poor connection.
const PATIENCE: Duration = Duration::from_secs(30);
const SLOWEST_BYTES_PER_S: f64 = 250e3;
const RETRIEVAL_PATIENCE: Duration = Duration::from_secs(600);
const MAX_JSON_BYTES: f64 = 32e6;
/// Enough for what surrounds a retrieved file.
const WRAPPING_BYTES: f64 = 4096.0;
const THIS_COMPUTER: [&str; 3] = ["localhost", "127.0.0.1", "[::1]"];

/// Why a typed address is not an archive's.
#[derive(Debug, thiserror::Error)]
pub enum AddressError {
    #[error(
        "Give the archive's DICOMweb address, such as https://pacs.example.org/dicom-web, or /dicom-web on this site."
    )]
    Malformed,
    #[error("Over http anyone on the network could read the recordings. Give an https address.")]
    Insecure,
    #[error("Give the address alone, with no user name, ? or #.")]
    Extras,
    #[error("An access token has no spaces or accents. Paste it again.")]
    Token,
}

/// The clinic's archive, as the network reaches it.
#[derive(Clone, Default, PartialEq)]
pub struct DicomArchive(pub ArchiveSettings);

/// Why a request came to nothing. Each message names the cause and the next step.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ArchiveError {
    #[error(
        "The archive cannot be reached. It may be down, or may not accept requests from this site."
    )]
    Unreachable,
    #[error("No archive is set. Set one on the Archive page.")]
    NotSet,
    #[error(
        "This site's security policy does not allow {0}. Ask whoever hosts Latido to add that to connect-src in index.html."
    )]
    Blocked(String),
    #[error("The archive took too long to answer. Check the network.")]
    Slow,
    #[error(
        "The archive refused access. Check the user name and the password, or the access token, on the Archive page."
    )]
    Denied,
    #[error("The archive refused, with status {0}. Check its address, or ask whoever runs it.")]
    Refused(u16),
    #[error(
        "The archive will not take this, and answered with status {0}. Ask whoever runs it why."
    )]
    Rejected(u16),
    #[error("The archive is busy, and asked to be left until {}.", words::date_time(*.0))]
    Busy(Timestamp),
    #[error("The archive did not confirm that it stored the file. Ask whoever runs it.")]
    Unconfirmed,
    #[error("{0} Check the address on the Archive page.")]
    Foreign(#[from] NotDicomweb),
    #[error("The archive's answer was cut off. Try again.")]
    CutOff,
}

impl From<JsValue> for ArchiveError {
    /// A browser tells a page nothing about why a request failed.
    fn from(_: JsValue) -> Self {
        Self::Unreachable
    }
}

impl From<Refusal> for ArchiveError {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::Denied => Self::Denied,
            Refusal::Busy(until) => Self::Busy(until),
            Refusal::Rejected(status) => Self::Rejected(status),
            Refusal::Failed(status) => Self::Refused(status),
        }
    }
}

impl ArchiveError {
    /// Whether another file might fare better.
    pub fn is_about_the_file(&self) -> bool {
        matches!(self, Self::Refused(_) | Self::Rejected(_) | Self::Unconfirmed)
    }
}

impl DicomArchive {
    /// `typed` is a whole address, or a path on this site.
    pub fn new(typed: &str, user: &str, password: &str, token: &str) -> Result<Self, AddressError> {
        let typed = typed.trim();
        let url = match typed.starts_with('/') {
            true => Url::new_with_base(typed, &location().href().unwrap_or_default()),
            false => Url::new(typed),
        };
        let url = url.map_err(|_| AddressError::Malformed)?;
        match url.protocol().as_str() {
            "https:" => {}
            "http:" if THIS_COMPUTER.contains(&url.hostname().as_str()) => {}
            "http:" => {
                return Err(AddressError::Insecure);
            }
            _ => return Err(AddressError::Malformed),
        }
        if [url.username(), url.password(), url.search(), url.hash()]
            .iter()
            .any(|part| !part.is_empty())
        {
            return Err(AddressError::Extras);
        }
        let address = url.origin() + url.pathname().trim_end_matches('/');
        let token = dicomweb::bearer_token(token).ok_or(AddressError::Token)?.into();
        Ok(Self(ArchiveSettings {
            address,
            user: user.trim().into(),
            password: password.into(),
            token,
        }))
    }

    /// Whether it answers a search.
    pub async fn probe(&self) -> Result<(), ArchiveError> {
        let answer = self.request(dicomweb::PROBE_PATH, dicomweb::JSON, None, PATIENCE).await?;
        Ok(Search::new(&Patient::default()).take(&json(&answer).await?)?)
    }

    /// Succeeds only if the archive says that it has the file. `boundary` is random.
    pub async fn store(
        &self,
        file: &Blob,
        instance_uid: &str,
        boundary: &str,
    ) -> Result<(), ArchiveError> {
        let Envelope { media_type, before, after } = Envelope::new(boundary);
        let body = Blob::new_with_blob_sequence(&Array::of3(&before.into(), file, &after.into()))?;
        let patience = PATIENCE + Duration::from_secs_f64(body.size() / SLOWEST_BYTES_PER_S);
        let answer = self
            .request(dicomweb::STORE_PATH, dicomweb::JSON, Some((&body, &media_type)), patience)
            .await?;
        dicomweb::confirms(&json(&answer).await?, instance_uid)?
            .then_some(())
            .ok_or(ArchiveError::Unconfirmed)
    }

    pub async fn search(&self, patient: &Patient) -> Result<Listing, ArchiveError> {
        let mut search = Search::new(patient);
        while let Some(path) = search.path() {
            let answer = self.request(&path, dicomweb::JSON, None, PATIENCE).await?;
            search.take(&json(&answer).await?)?;
        }
        Ok(search.finish())
    }

    /// Whose file this is has yet to be checked.
    pub async fn retrieve(&self, ecg: &Listed) -> Result<File, ArchiveError> {
        let answer = self.request(&ecg.path, dicomweb::FILES, None, RETRIEVAL_PATIENCE).await?;
        let head =
            platform::files::bytes(&answer.slice_with_f64_and_f64(0.0, WRAPPING_BYTES)?).await?;
        let tail = platform::files::bytes(&answer.slice_with_f64(-WRAPPING_BYTES)?).await?;
        let inside =
            dicomweb::retrieved(&head, &tail, answer.size() as u64).ok_or(ArchiveError::CutOff)?;
        let file = answer.slice_with_f64_and_f64(inside.start as f64, inside.end as f64)?;
        Ok(File::new_with_blob_sequence(&Array::of1(&file), "archive.dcm")?)
    }

    async fn request(
        &self,
        path: &str,
        accept: &str,
        body: Option<(&Blob, &str)>,
        patience: Duration,
    ) -> Result<Blob, ArchiveError> {
        let (init, headers) = (RequestInit::new(), web_sys::Headers::new()?);
        headers.set("Accept", accept)?;
        if let Some((body, media_type)) = body {
            init.set_method("POST");
            init.set_body(body);
            headers.set("Content-Type", media_type)?;
        }
        if let Some(value) = dicomweb::authorization(&self.0.token, &self.0.user, &self.0.password)
        {
            headers.set("Authorization", &value)?;
            // Or the browser would answer a refusal with a password dialog of its own.
            init.set_credentials(RequestCredentials::Omit);
        }
        init.set_headers(&headers);
        // A patient's data goes to the address that was given or nowhere, and stays out of the cache.
        init.set_redirect(RequestRedirect::Error);
        Reflect::set(&init, &"cache".into(), &"no-store".into())?;
        let ending = Ending(AbortController::new()?);
        init.set_signal(Some(&ending.0.signal()));

        let origin = Url::new(&self.0.address)?.origin();
        let policy = PolicyWatch::new(origin.clone());
        let exchange = async {
            let sent =
                window().fetch_with_str_and_init(&format!("{}{path}", self.0.address), &init);
            let response: Response = JsFuture::from(sent).await?.unchecked_into();
            let retry_after = response.headers().get("Retry-After")?;
            match Refusal::of(response.status(), retry_after.as_deref(), platform::now()) {
                None => Ok(JsFuture::from(response.blob()?).await?.unchecked_into()),
                Some(refusal) => Err(ArchiveError::from(refusal)),
            }
        };
        match within(patience, exchange).await.ok_or(ArchiveError::Slow)? {
            Err(ArchiveError::Unreachable) if policy.has_blocked().await => {
                Err(ArchiveError::Blocked(origin))
            }
            answer => answer,
        }
    }
}

async fn json(answer: &Blob) -> Result<Vec<u8>, ArchiveError> {
    if answer.size() > MAX_JSON_BYTES {
        return Err(NotDicomweb.into());
    }
    Ok(platform::files::bytes(answer).await?)
}

/// Ends a request when whoever made it stops waiting.
struct Ending(AbortController);

impl Drop for Ending {
    fn drop(&mut self) {
        self.0.abort();
    }
}

/// Tells a request that the content security policy stopped from one that nothing answered.
struct PolicyWatch {
    is_violated: Rc<Cell<bool>>,
    _listener: EventListener,
}

impl PolicyWatch {
    fn new(origin: String) -> Self {
        let is_violated = Rc::new(Cell::new(false));
        let flag = is_violated.clone();
        let _listener = EventListener::new(&document(), "securitypolicyviolation", move |event| {
            let blocked =
                Reflect::get(event, &"blockedURI".into()).ok().and_then(|uri| uri.as_string());
            flag.set(flag.get() || blocked.is_some_and(|uri| uri.starts_with(&origin)));
        });
        Self { is_violated, _listener }
    }

    /// The event comes a moment after the failure.
    async fn has_blocked(&self) -> bool {
        platform::let_page_paint().await;
        self.is_violated.get()
    }
}

#[cfg(test)]
mod tests {
    use wasm_bindgen_test::wasm_bindgen_test;

    use super::*;

    #[wasm_bindgen_test]
    fn an_address_is_secure_and_has_nothing_after_its_path() {
        let address =
            |typed| DicomArchive::new(typed, "", "", "").ok().map(|archive| archive.0.address);
        assert_eq!(
            address(" https://pacs.test/dicom-web/ ").unwrap(),
            "https://pacs.test/dicom-web"
        );
        assert_eq!(address("/dicom-web").unwrap(), location().origin().unwrap() + "/dicom-web");
        for typed in [
            "pacs.test",
            "http://pacs.test",
            "https://a:b@pacs.test",
            "https://pacs.test?a",
            "data:,",
        ] {
            assert_eq!(address(typed), None, "{typed}");
        }
    }
}
