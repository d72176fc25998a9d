//! Programs written against each release. If one stops compiling, the change breaks the API.

#[rustfmt::skip]
#[path = "../frozen/api-0.1.0.rs"]
mod api_0_1_0;

/// These sizes are part of the fields' types, but the frozen program cannot name them.
#[test]
fn a_patients_fields_keep_their_sizes() {
    let patient = latido_protocol::monitor::Patient::default();
    let sizes = [patient.id.capacity(), patient.name.capacity(), patient.indication.capacity()];
    assert_eq!(sizes, [40, 160, 800]);
}
