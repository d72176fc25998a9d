//! A FHIR bundle, of only those elements that R4, R4B and R5 have in common.
//!
//! That rules out `SampledData`, whose period R5 renamed, so signals go as attached files.

use base64::{Engine, prelude::BASE64_STANDARD};
use blake2::{Blake2b, Digest, digest::consts::U16};
use jiff::{SignedDuration, tz::Offset};
use latido_programmer::Verdict;
use latido_records::{Channel, Patient, Recording};
use serde_json::{Value, json};

use crate::{Export, Observation, observation};

/// More than this is for an archive, not for a message.
const MAX_ATTACHED_SAMPLES: usize = 8_000_000;
/// The LOINC codes that FHIR files under vital signs: heart rate and oxygen saturation.
const VITAL_SIGNS: [&str; 3] = ["8867-4", "2708-6", "59408-5"];
const NOT_A_MEDICAL_DEVICE: &str = "Found by Latido, which is not a certified medical device.";

/// The bundle, and what it leaves out.
pub(crate) fn bundle(export: &Export) -> (Value, Vec<String>) {
    let (attachments, losses) = attachments(export);
    // Identifiers follow from the content, so one export always gives the same bundle.
    let (when, (whose, details)) = (effective(export), export.subject());
    let content =
        Blake2b::<U16>::new().chain_update(json!([export, attachments, when]).to_string());
    let url =
        |kind: &str, index: usize| uuid_url(content.clone().chain_update(format!("{kind}{index}")));
    let reference = |kind, index| json!({ "reference": url(kind, index) });
    let subject = reference("Patient", 0);

    let results = (0..export.observations.len()).map(|index| reference("Observation", index));
    let report = json!({
        "status": if export.conclusion.trim().is_empty() { "preliminary" } else { "final" },
        "identifier": [details.study_uid.as_ref().map(|uid| json!({ "system": "urn:dicom:uid", "value": format!("urn:oid:{uid}") }))],
        "code": { "text": details.marked(&export.title) },
        "resultsInterpreter": [{ "display": export.conclusion_author }],
        "subject": subject,
        "result": results.collect::<Vec<_>>(),
        "conclusion": export.conclusion,
    });
    let device = export.device.clone().unwrap_or_default();
    let device = json!({
        "modelNumber": if device.model.is_empty() { "Unknown recorder" } else { &device.model },
        "serialNumber": device.serial,
        "note": [{ "text": NOT_A_MEDICAL_DEVICE }],
    });
    let source = json!({ "subject": subject, "device": reference("Device", 0) });
    let observation = |found| merged(observation(found, &when), &source);
    let document = |attachment| json!({ "status": "current", "subject": subject, "content": [{ "attachment": attachment }] });
    let resources = [
        ("Patient", vec![patient(&whose.unwrap_or_default(), &details.id_issuer)]),
        ("Device", vec![device]),
        ("DiagnosticReport", vec![merged(report, &when)]),
        ("Observation", export.observations.iter().map(observation).collect()),
        ("DocumentReference", attachments.iter().map(document).collect()),
    ];

    let test_data =
        json!({ "system": "http://terminology.hl7.org/CodeSystem/v3-ActReason", "code": "HTEST" });
    let meta = json!({ "security": [details.is_simulated.then_some(test_data)] });
    let mut entries = Vec::new();
    for (kind, of_kind) in resources {
        entries.extend(of_kind.into_iter().enumerate().map(|(index, resource)| {
            let resource = merged(resource, &json!({ "resourceType": kind, "meta": meta }));
            json!({ "fullUrl": url(kind, index), "resource": resource })
        }));
    }
    let mut bundle =
        json!({ "resourceType": "Bundle", "type": "collection", "meta": meta, "entry": entries });
    prune(&mut bundle);
    (bundle, losses)
}

fn patient(patient: &Patient, issuer: &str) -> Value {
    let name = match &patient.name_parts()[..] {
        [family, given @ ..] if !given.is_empty() => {
            json!({
                "text": patient.display_name(),
                "family": family,
                "given": given[..given.len().min(2)],
                "prefix": [given.get(2)],
                "suffix": [given.get(3)],
            })
        }
        _ => json!({ "text": patient.display_name() }),
    };
    json!({
        "identifier": [(!patient.id.is_empty()).then(|| identifier(&patient.id, issuer))],
        "name": [name],
        "gender": patient.sex,
        "birthDate": patient.birth_date,
    })
}

/// An issuer that is a URI or an OID is the identifier's system too.
fn identifier(id: &str, issuer: &str) -> Value {
    let is_arc = |arc: &str| !arc.is_empty() && arc.bytes().all(|byte| byte.is_ascii_digit());
    let is_uri = ["urn:", "http://", "https://"].iter().any(|scheme| issuer.starts_with(scheme));
    let system = match issuer.starts_with(['0', '1', '2']) && issuer.contains('.') {
        true if issuer.split('.').all(is_arc) => Some(format!("urn:oid:{issuer}")),
        _ => (is_uri && !issuer.contains(char::is_whitespace)).then(|| issuer.into()),
    };
    json!({ "system": system, "value": id, "assigner": { "display": issuer } })
}

fn observation(found: &Observation, whole: &Value) -> Value {
    let own = found.period.as_ref().map(|period| json!({ "effectivePeriod": period }));
    let when = own.as_ref().unwrap_or(whole);
    // The code of a vital sign claims FHIR's profile for those, which requires a date.
    let is_dated = prune(&mut when.clone());
    let loinc = found.loinc.as_deref().filter(|code| is_dated || !VITAL_SIGNS.contains(code));
    let is_vital = loinc.is_some_and(|code| VITAL_SIGNS.contains(&code));
    let resource = json!({
        "status": match found.verdict {
            None => "preliminary",
            Some(Verdict::Confirmed) => "final",
            Some(Verdict::Rejected) => "entered-in-error",
        },
        "category": [{ "coding": [{
            "system": "http://terminology.hl7.org/CodeSystem/observation-category",
            "code": if is_vital { "vital-signs" } else { "procedure" },
        }] }],
        "code": {
            "coding": [loinc.map(|code| json!({ "system": "http://loinc.org", "code": code }))],
            "text": found.name,
        },
        "note": [{ "text": found.note }],
    });
    let value = match &found.value {
        observation::Value::Quantity(value, unit) => json!({ "valueQuantity": {
            "value": value, "unit": unit, "system": "http://unitsofmeasure.org", "code": unit,
        } }),
        observation::Value::Count(count) => json!({ "valueInteger": i32::try_from(*count).ok() }),
        observation::Value::Text(text) => json!({ "valueString": text }),
    };
    merged(merged(resource, &value), when)
}

/// When the whole took place. FHIR has no time of day without a zone, so most files give a date.
fn effective(export: &Export) -> Value {
    let first = export.recordings.first();
    let day = first.and_then(|recording| recording.start?.date);
    let period = || {
        let offset =
            Offset::from_seconds(i32::from(first?.provenance.utc_offset_min?) * 60).ok()?;
        let start = offset.to_timestamp(day?.to_datetime(first?.start?.time)).ok()?;
        let length = SignedDuration::try_from_secs_f64(first?.duration_s()).ok()?;
        Some(start..start.checked_add(length).ok()?)
    };
    match (export.read_at, period()) {
        (Some(read_at), _) => json!({ "effectiveDateTime": read_at }),
        (None, Some(period)) => json!({ "effectivePeriod": period }),
        (None, None) => json!({ "effectiveDateTime": day }),
    }
}

/// Each recording as DICOM where it is all ECG, else as EDF+.
fn attachments(export: &Export) -> (Vec<Value>, Vec<String>) {
    let channels = export.recordings.iter().flat_map(|recording| &recording.channels);
    if channels.map(Channel::len).sum::<usize>() > MAX_ATTACHED_SAMPLES {
        let loss = "The signals are too long for a FHIR bundle, and were left out. Write DICOM or EDF+ as well.";
        return (Vec::new(), vec![loss.into()]);
    }
    let (mut attachments, mut losses) = (Vec::new(), Vec::new());
    let with_signals = export.recordings.iter().filter(|recording| !recording.channels.is_empty());
    for document in with_signals.map(|recording| export.labelled(recording)) {
        let (name, media_type) = attached_as(&document.recording);
        match latido_records::write_document(&document, name) {
            Ok(files) => attachments.extend(files.iter().map(|(_, bytes)| {
                json!({
                    "contentType": media_type,
                    "title": document.recording.provenance.title,
                    "data": BASE64_STANDARD.encode(bytes),
                })
            })),
            Err(error) => losses.push(format!("A recording was left out. {error}")),
        }
    }
    (attachments, losses)
}

fn attached_as(recording: &Recording) -> (&'static str, &'static str) {
    let signals = Recording::new(recording.channels.clone());
    match latido_records::losses(&signals, "signals.dcm")[..] {
        [] => ("signals.dcm", "application/dicom"),
        _ => ("signals.edf", "application/EDF"),
    }
}

fn merged(mut object: Value, more: &Value) -> Value {
    if let (Some(object), Some(more)) = (object.as_object_mut(), more.as_object()) {
        object.extend(more.clone());
    }
    object
}

/// Takes out what is empty, which FHIR forbids, and says whether anything is left.
fn prune(value: &mut Value) -> bool {
    match value {
        Value::Null => false,
        Value::String(text) => {
            let is_odd = |c: char| c != '\n' && (c.is_control() || c.is_whitespace());
            *text = text.replace(is_odd, " ").trim().into();
            !text.is_empty()
        }
        Value::Array(items) => {
            items.retain_mut(prune);
            !items.is_empty()
        }
        Value::Object(fields) => {
            fields.retain(|_, field| prune(field));
            !fields.is_empty()
        }
        Value::Bool(_) | Value::Number(_) => true,
    }
}

/// In the form of a version 4 UUID, which is all that some readers accept.
fn uuid_url(hash: Blake2b<U16>) -> String {
    let hex = format!("{:032x}", u128::from_be_bytes(hash.finalize().into()));
    format!(
        "urn:uuid:{}-{}-4{}-8{}-{}",
        &hex[..8],
        &hex[8..12],
        &hex[13..16],
        &hex[17..20],
        &hex[20..]
    )
}

#[cfg(test)]
mod tests {
    use jiff::civil::{Time, date};
    use latido_records::{Identity, Sex, Start};

    use super::*;

    fn resource(export: &Export, kind: &str) -> Value {
        let (bundle, _) = bundle(export);
        let mut resources = bundle["entry"].as_array().unwrap().iter().map(|it| &it["resource"]);
        resources.find(|it| it["resourceType"] == kind).unwrap().clone()
    }

    #[test]
    fn a_heart_rate_is_a_vital_sign_only_with_a_date() {
        for day in [None, Some(date(2026, 3, 14))] {
            let start = Some(Start { date: day, time: Time::MIN });
            let mut export = Export::of_recording(Recording { start, ..Recording::default() });
            export.observations.push(Observation::quantity("Rate", 60, "/min").loinc("8867-4"));
            let rate = resource(&export, "Observation").to_string();
            for claim in ["vital-signs", "8867-4", "effectiveDateTime"] {
                assert_eq!(rate.contains(claim), day.is_some(), "{rate}");
            }
        }
    }

    #[test]
    fn the_patient_has_both_names_a_sex_and_an_issuer() {
        let identity = Identity {
            family: "Roe".into(),
            given: "Ann".into(),
            id: "A17".into(),
            issuer: "2.16.858".into(),
            birth_date: None,
            sex: Some(Sex::Female),
        };
        let expected = json!({
            "resourceType": "Patient",
            "identifier": [{ "system": "urn:oid:2.16.858", "value": "A17", "assigner": { "display": "2.16.858" } }],
            "name": [{ "text": "Ann Roe", "family": "Roe", "given": ["Ann"] }],
            "gender": "female",
        });
        assert_eq!(
            resource(&Export::default().with_identity(Some(&identity)), "Patient"),
            expected
        );
    }
}
