//! The three requests of DICOMweb (DICOM PS3.18) that Latido makes: store, search and retrieve.
//!
//! Paths follow the archive's address. Nothing that an archive answers is trusted.

mod refusal;

use std::{
    collections::{BTreeMap, BTreeSet},
    ops::Range,
};

use base64::{Engine, prelude::BASE64_STANDARD};
use jiff::civil::{Date, Time};
use latido_records::{Patient, dicom_patient};
use serde::Deserialize;
use serde_json::Value;

pub use self::refusal::Refusal;
use crate::is_same_patient;

/// What [`confirms`] and [`Search`] read.
pub const JSON: &str = "application/dicom+json";
/// What [`retrieved`] reads.
pub const FILES: &str = "multipart/related; type=\"application/dicom\"; transfer-syntax=*";
/// Where a file is posted.
pub const STORE_PATH: &str = "/studies";
/// A search that any archive answers, and that names nobody.
pub const PROBE_PATH: &str = "/studies?PatientID=latido-connection-test&limit=1";
/// The most files that one search looks through, and the most that it asks for at a time.
pub const MAX_LISTED: usize = 10_000;
const PAGE_FILES: usize = 1000;

const CLASS_UID: &str = "00080016";
const INSTANCE_UID: &str = "00080018";
const STUDY_DATE: &str = "00080020";
const STUDY_TIME: &str = "00080030";
const STUDY_DESCRIPTION: &str = "00081030";
const REFERENCED_INSTANCE_UID: &str = "00081155";
const STORED_INSTANCES: &str = "00081199";
const PATIENT_NAME: &str = "00100010";
const PATIENT_ID: &str = "00100020";
const BIRTH_DATE: &str = "00100030";
const STUDY_UID: &str = "0020000D";
const SERIES_UID: &str = "0020000E";
const INSTANCE_NUMBER: &str = "00200013";
const ECG_CLASSES: &str = "1.2.840.10008.5.1.4.1.1.9.1.";

/// An answer that no archive would give, such as a sign-in page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("What answers at this address is not a DICOMweb archive.")]
pub struct NotDicomweb;

/// The value of an `Authorization` header, if there is a token or else a user.
pub fn authorization(token: &str, user: &str, password: &str) -> Option<String> {
    match (token, user) {
        ("", "") => None,
        ("", _) => Some(format!("Basic {}", BASE64_STANDARD.encode(format!("{user}:{password}")))),
        _ => Some(format!("Bearer {token}")),
    }
}

/// A token as it was pasted, without the word before it. `None` if no header could carry it.
pub fn bearer_token(pasted: &str) -> Option<&str> {
    let token = pasted.trim().trim_start_matches("Bearer ").trim_start();
    token.bytes().all(|byte| byte.is_ascii_graphic()).then_some(token)
}

/// What goes around one file to post it.
pub struct Envelope {
    /// The request's `Content-Type`.
    pub media_type: String,
    /// The start of the body.
    pub before: String,
    /// Its end.
    pub after: String,
}

impl Envelope {
    /// `boundary` is random letters and digits, so that no file holds it.
    pub fn new(boundary: &str) -> Self {
        Self {
            media_type: format!(
                "multipart/related; type=\"application/dicom\"; boundary={boundary}"
            ),
            before: format!("--{boundary}\r\nContent-Type: application/dicom\r\n\r\n"),
            after: format!("\r\n--{boundary}--\r\n"),
        }
    }
}

/// Whether the `answer` to a post lists `instance_uid` as stored. A status alone does not prove that.
pub fn confirms(answer: &[u8], instance_uid: &str) -> Result<bool, NotDicomweb> {
    let answer: Attributes = serde_json::from_slice(answer).map_err(|_| NotDicomweb)?;
    let stored = answer
        .values(STORED_INSTANCES)
        .iter()
        .filter_map(|item| Attributes::deserialize(item).ok());
    Ok(stored.into_iter().any(|item| item.text(REFERENCED_INSTANCE_UID) == instance_uid))
}

/// The searches for all ECGs under the patient's ID, to be tried until one finds any.
///
/// Orthanc 1.10 does not undo the escapes in a query, and any archive takes a comma for a list. So
/// an ID that needs escapes has a second search, with a wildcard in place of each.
fn search_paths(patient: &Patient) -> Vec<String> {
    let spell = |other: fn(u8) -> String| {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~/:@".contains(&byte);
        let spell = |byte| if is_plain(byte) { char::from(byte).into() } else { other(byte) };
        dicom_patient(patient).id.bytes().map(spell).collect::<Vec<String>>()
    };
    let mut loose = spell(|_| "*".into());
    loose.dedup_by(|a, b| a == "*" && b == "*");
    let mut ids = vec![spell(|byte| format!("%{byte:02X}")).concat(), loose.concat()];
    ids.dedup();
    let fields = [
        CLASS_UID,
        STUDY_DATE,
        STUDY_TIME,
        STUDY_DESCRIPTION,
        PATIENT_NAME,
        BIRTH_DATE,
        INSTANCE_NUMBER,
    ];
    let fields = fields.map(|tag| format!("&includefield={tag}")).concat();
    let path = |id| format!("/instances?Modality=ECG&limit={PAGE_FILES}&PatientID={id}{fields}");
    ids.iter().map(path).collect()
}

/// One ECG in the archive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Listed {
    /// Where to retrieve it.
    pub path: String,
    /// Its study's description, if any.
    pub title: String,
    /// When its study began.
    pub date: Option<Date>,
    /// The time of day.
    pub time: Option<Time>,
    /// Its place in a series that has several files.
    pub part: Option<u32>,
    /// How many files have that place, as when one was sent again with new words.
    pub versions: usize,
}

/// What a search found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Listing {
    /// The patient's own, the newest first.
    pub ecgs: Vec<Listed>,
    /// How many have the patient's ID, but not surely the patient.
    pub withheld: usize,
    /// Whether the archive may have more than was looked through.
    pub is_cut_short: bool,
}

/// A search for a patient's ECGs: ask for each [`path`](Self::path) in turn, and
/// [`take`](Self::take) its answer.
///
/// An archive may give fewer than were asked for, and a browser may not see the header that says
/// so. A search therefore goes on until a page brings nothing new.
pub struct Search {
    patient: Patient,
    /// The searches that are left, of which the last is under way.
    paths: Vec<String>,
    offset: usize,
    seen: BTreeSet<String>,
    /// The patient's own files, each with the UID of its series.
    theirs: Vec<(String, Listed)>,
    listing: Listing,
}

impl Search {
    /// Starts one.
    pub fn new(patient: &Patient) -> Self {
        Self {
            patient: patient.clone(),
            paths: search_paths(patient).into_iter().rev().collect(),
            offset: 0,
            seen: BTreeSet::new(),
            theirs: Vec::new(),
            listing: Listing::default(),
        }
    }

    /// `None` once the search is over.
    pub fn path(&self) -> Option<String> {
        let path = self.paths.last()?;
        Some(if self.offset == 0 { path.clone() } else { format!("{path}&offset={}", self.offset) })
    }

    /// Reads one page, and keeps only what is surely this patient's.
    pub fn take(&mut self, answer: &[u8]) -> Result<(), NotDicomweb> {
        let page: Vec<Attributes> = match answer {
            [] => Vec::new(),
            _ => serde_json::from_slice(answer).map_err(|_| NotDicomweb)?,
        };
        let (known, id) = (self.seen.len(), dicom_patient(&self.patient).id.to_lowercase());
        let new = page.iter().filter(|file| self.seen.insert(file.text(INSTANCE_UID)));
        for file in new.filter(|file| file.text(CLASS_UID).starts_with(ECG_CLASSES)) {
            let named = file.patient();
            if is_same_patient(&self.patient, &named) {
                self.theirs.push((file.text(SERIES_UID), file.listed().ok_or(NotDicomweb)?));
            } else if named.id.to_lowercase() == id {
                self.listing.withheld += 1;
            }
        }
        self.offset += page.len();
        if self.seen.len() > known && self.offset < MAX_LISTED {
            return Ok(());
        }
        // A full page with nothing new is from an archive that ignores the offset.
        self.listing.is_cut_short = self.offset >= MAX_LISTED || page.len() >= PAGE_FILES;
        (self.offset, _) = (0, self.paths.pop());
        if !self.theirs.is_empty() || self.listing != Listing::default() {
            self.paths.clear();
        }
        Ok(())
    }

    /// What was found.
    pub fn finish(self) -> Listing {
        let mut parts = BTreeMap::<_, BTreeMap<_, usize>>::new();
        for (series, ecg) in &self.theirs {
            *parts.entry(series).or_default().entry(ecg.part).or_default() += 1;
        }
        // An archive answers in no order, so there is no telling which version is the last.
        let versioned = |(series, ecg): &(String, Listed)| Listed {
            part: ecg.part.filter(|_| parts[series].len() > 1),
            versions: ecg.part.map_or(1, |_| parts[series][&ecg.part]),
            ..ecg.clone()
        };
        let mut ecgs: Vec<_> = self.theirs.iter().map(versioned).collect();
        ecgs.sort_by_key(|ecg| std::cmp::Reverse((ecg.date, ecg.time)));
        Listing { ecgs, ..self.listing }
    }
}

/// Where the one file lies in a multipart answer of `len` bytes, from the first and the last few
/// hundred of them. `None` if it is cut off or is something else.
pub fn retrieved(head: &[u8], tail: &[u8], len: u64) -> Option<Range<u64>> {
    let find = |bytes: &[u8], wanted: &[u8]| {
        bytes.windows(wanted.len()).position(|window| window == wanted)
    };
    let first = find(head, b"--")?;
    let part = &head[first..];
    let closing = [b"\r\n", &part[..find(part, b"\r\n")?], b"--"].concat();
    let start = (first + find(part, b"\r\n\r\n")? + 4) as u64;
    let end = len.checked_sub((tail.len() - find(tail, &closing)?) as u64)?;
    (start < end).then_some(start..end)
}

/// A data set in DICOM's JSON.
#[derive(Deserialize)]
struct Attributes(BTreeMap<String, Attribute>);

#[derive(Deserialize)]
struct Attribute {
    #[serde(rename = "Value", default)]
    values: Vec<Value>,
}

impl Attributes {
    fn values(&self, tag: &str) -> &[Value] {
        self.0.get(tag).map_or(&[], |attribute| &attribute.values)
    }

    fn text(&self, tag: &str) -> String {
        let text = |value: &Value| match value {
            Value::Number(number) => Some(number.to_string()),
            Value::Object(name) => name.values().find_map(Value::as_str).map(String::from),
            _ => value.as_str().map(String::from),
        };
        self.values(tag).first().and_then(text).unwrap_or_default().trim().into()
    }

    fn date(&self, tag: &str) -> Option<Date> {
        Date::strptime("%Y%m%d", self.text(tag)).ok()
    }

    fn patient(&self) -> Patient {
        let (id, name) = (self.text(PATIENT_ID), self.text(PATIENT_NAME));
        Patient { id, name, birth_date: self.date(BIRTH_DATE), sex: None }
    }

    /// `None` if a UID is not one, and so could lead the request elsewhere.
    fn listed(&self) -> Option<Listed> {
        let is_uid = |uid: &String| {
            uid.split('.').all(|part| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit()))
        };
        let [study, series, instance] =
            [STUDY_UID, SERIES_UID, INSTANCE_UID].map(|tag| Some(self.text(tag)).filter(is_uid));
        Some(Listed {
            path: format!("/studies/{}/series/{}/instances/{}", study?, series?, instance?),
            title: self.text(STUDY_DESCRIPTION),
            date: self.date(STUDY_DATE),
            time: self.text(STUDY_TIME).get(..4).and_then(|time| Time::strptime("%H%M", time).ok()),
            part: self.text(INSTANCE_NUMBER).parse().ok(),
            versions: 1,
        })
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn ana() -> Patient {
        Patient { id: "A,1*".into(), name: "Ana Muñoz".into(), ..Patient::default() }
    }

    fn file(id: &str, name: &str, date: &str, series: &str, instance: &str) -> Value {
        let texts = [
            (PATIENT_ID, id),
            (STUDY_DATE, date),
            (STUDY_UID, "1"),
            (SERIES_UID, series),
            (INSTANCE_UID, instance),
        ];
        let mut file: Value =
            texts.into_iter().map(|(tag, text)| (tag, json!({ "Value": [text] }))).collect();
        file[CLASS_UID] = json!({ "Value": [format!("{ECG_CLASSES}2")] });
        file[PATIENT_NAME] = json!({ "Value": [{ "Alphabetic": name }] });
        file[INSTANCE_NUMBER] = json!({ "Value": [1] });
        file
    }

    fn listed(answer: &[u8], patient: &Patient) -> Result<Listing, NotDicomweb> {
        let mut search = Search::new(patient);
        search.take(answer).map(|()| search.finish())
    }

    #[test]
    fn a_search_turns_pages_of_any_size_and_ends_where_the_offset_is_ignored() {
        let files: Vec<_> =
            (0..1200).map(|n| file("A,1*", "Ana Muñoz", "", "2", &n.to_string())).collect();
        for (page, heeds_offset, expected) in
            [(100, true, (1200, false)), (1000, true, (1200, false)), (1000, false, (1000, true))]
        {
            let mut search = Search::new(&ana());
            while let Some(path) = search.path() {
                let offset = path
                    .split_once("&offset=")
                    .filter(|_| heeds_offset)
                    .map_or(0, |it| it.1.parse().unwrap());
                let answer: Vec<_> = files.iter().skip(offset).take(page).collect();
                search.take(&serde_json::to_vec(&answer).unwrap()).unwrap();
            }
            let listing = search.finish();
            assert_eq!((listing.ecgs.len(), listing.is_cut_short), expected);
        }
    }

    #[test]
    fn a_token_outranks_a_password_and_cannot_add_a_header() {
        assert_eq!(authorization("t.1", "a", "b").as_deref(), Some("Bearer t.1"));
        assert_eq!(
            [authorization("", "a", "b"), authorization("", "", "b")],
            [Some("Basic YTpi".into()), None]
        );
        assert_eq!([" Bearer t.1\n", "a\r\nb: c"].map(bearer_token), [Some("t.1"), None]);
    }

    #[test]
    fn a_listing_holds_every_version_of_this_patients_ecgs_and_no_others() {
        let answer = json!([
            file("A,1*", "MUNOZ^ANA", "20240101", "2", "3"),
            file("A,1*", "Ana Muñoz", "20250101", "4", "5"),
            file("A,1*", "Ana Muñoz", "20250101", "4", "6"),
            file("A,1*", "Pérez^Bo", "20260101", "7", "8"),
            file("A-17", "Ana Muñoz", "20260101", "9", "10"),
        ]);
        let listing = listed(answer.to_string().as_bytes(), &ana()).unwrap();
        let found: Vec<_> =
            listing.ecgs.iter().map(|ecg| (&ecg.path[10..], ecg.versions)).collect();
        assert_eq!(
            found,
            [
                ("/series/4/instances/5", 2),
                ("/series/4/instances/6", 2),
                ("/series/2/instances/3", 1)
            ]
        );
        assert_eq!(listing.withheld, 1);
    }

    #[test]
    fn no_id_can_add_to_a_query_and_an_odd_one_is_also_sought_loosely() {
        let sought = |id: &str| {
            let paths = search_paths(&Patient { id: id.into(), ..ana() });
            let id = |path: &String| {
                path.split('&').find_map(|part| part.strip_prefix("PatientID=")).map(String::from)
            };
            paths.iter().filter_map(id).collect::<Vec<_>>()
        };
        assert_eq!(sought("A-17/22"), ["A-17/22"]);
        assert_eq!(sought("ñ1&a=#"), ["%C3%B11%26a%3D%23", "*1*a*"]);
    }

    #[test]
    fn a_page_or_a_path_in_place_of_an_answer_is_refused() {
        let astray = json!([file("A,1*", "Ana Muñoz", "", "..", "1")]).to_string();
        for answer in ["<html>Sign in</html>", &astray] {
            assert_eq!(listed(answer.as_bytes(), &ana()), Err(NotDicomweb));
        }
        assert_eq!(listed(b"", &ana()), Ok(Listing::default()));
    }

    #[test]
    fn a_file_counts_as_stored_only_when_the_archive_names_it() {
        let answer = json!({ STORED_INSTANCES: { "Value": [{ REFERENCED_INSTANCE_UID: { "Value": ["1.2"] } }] } });
        let confirmed = ["1.2", "1.3"].map(|uid| confirms(answer.to_string().as_bytes(), uid));
        assert_eq!(confirmed, [Ok(true), Ok(false)]);
        assert_eq!(confirms(b"OK", "1.2"), Err(NotDicomweb));
    }

    #[test]
    fn a_retrieved_file_is_found_whole_or_not_at_all() {
        let Envelope { before, after, .. } = Envelope::new("b0");
        let body = format!("\r\n{before}DICM\r\n\r\n--{after}").into_bytes();
        let found = retrieved(&body, &body[body.len() - 12..], body.len() as u64).unwrap();
        assert_eq!(&body[found.start as usize..found.end as usize], b"DICM\r\n\r\n--");
        let cut = &body[..body.len() - 3];
        assert_eq!(retrieved(cut, cut, cut.len() as u64), None);
    }
}
