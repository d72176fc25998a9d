//! Uses all of `latido_records` 0.1.0, and must compile against every later release.
//! `scripts/freeze-api` wrote it. It is never edited.

#![allow(warnings, clippy::all, reason = "it is compiled, and never run")]

use latido_records as api;

fn any<T>() -> T { unreachable!() }

fn build_annotation() -> api::Annotation {
    api::Annotation {
        t_s: any::<f64>(),
        duration_s: any::<Option<f64>>(),
        symbol: any::<Option<char>>(),
        text: any::<String>(),
    }
}
const _: &str = api::Annotation::EVENT_MARK;
const _: &str = api::Annotation::LEAD_OFF;
fn annotation_is_beat(it: &api::Annotation) -> bool { api::Annotation::is_beat(it) }
fn annotation_rhythm<'s>(it: &'s api::Annotation) -> Option<&'s str> { api::Annotation::rhythm(it) }
fn traits_of_annotation(it: api::Annotation) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_annotation<'de>(it: api::Annotation) -> impl serde::Deserialize<'de> { it }

fn build_channel() -> api::Channel {
    api::Channel {
        label: any::<String>(),
        unit: any::<String>(),
        rate_hz: any::<f64>(),
        scale: any::<api::Scale>(),
        samples: any::<api::Samples>(),
    }
}
fn channel_from_millivolts(label: impl Into<String>, rate_hz: f64, millivolts: &[f32]) -> api::Channel { api::Channel::from_millivolts(label, rate_hz, millivolts) }
fn channel_len(it: &api::Channel) -> usize { api::Channel::len(it) }
fn channel_is_empty(it: &api::Channel) -> bool { api::Channel::is_empty(it) }
fn channel_duration_s(it: &api::Channel) -> f64 { api::Channel::duration_s(it) }
fn channel_physical(it: &api::Channel, index: usize) -> Option<f64> { api::Channel::physical(it, index) }
fn channel_millivolts_per_unit(it: &api::Channel) -> Option<f64> { api::Channel::millivolts_per_unit(it) }
fn channel_is_ecg(it: &api::Channel) -> bool { api::Channel::is_ecg(it) }
fn channel_is_nameless(it: &api::Channel) -> bool { api::Channel::is_nameless(it) }
fn channel_millivolts(it: &api::Channel, range: std::ops::Range<usize>) -> Vec<f32> { api::Channel::millivolts(it, range) }
fn channel_fill_millivolts(it: &api::Channel, start: usize, out: &mut [f32]) { api::Channel::fill_millivolts(it, start, out) }
fn traits_of_channel(it: api::Channel) -> impl Clone + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn build_device() -> api::Device {
    api::Device {
        model: any::<String>(),
        serial: any::<String>(),
    }
}
fn traits_of_device(it: api::Device) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_device<'de>(it: api::Device) -> impl serde::Deserialize<'de> { it }

fn match_error(it: api::Error) {
    use api::Error as E;
    match it {
        E::NotFound { file } => drop::<(String,)>((file,)),
        E::MissingCompanion { file, needed_by } => drop::<(String, String)>((file, needed_by)),
        E::Unreadable { file, reason } => drop::<(String, String)>((file, reason)),
        E::Empty { file } => drop::<(String,)>((file,)),
        E::Damaged { file, reason } => drop::<(String, String)>((file, reason)),
        E::Unsupported { file, feature } => drop::<(String, String)>((file, feature)),
        E::TooLarge { file, reason } => drop::<(String, String)>((file, reason)),
        E::Unwritable { file, reason } => drop::<(String, String)>((file, reason)),
        E::Unrecognised { file } => drop::<(String,)>((file,)),
        E::Spreadsheet { file } => drop::<(String,)>((file,)),
        E::OnlyWhole { file } => drop::<(String,)>((file,)),
        E::EndsEarlier { file, t_s } => drop::<(String, f64)>((file, t_s)),
        E::NeedsRate { file, reason } => drop::<(String, String)>((file, reason)),
        E::NeedsUnit { file, label } => drop::<(String, String)>((file, label)),
        E::SeveralRecordings { file, names } => drop::<(String, Vec<String>)>((file, names)),
        _ => {}
    }
}
fn traits_of_error(it: api::Error) -> impl Clone + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn files_open<'s, T: api::Files>(it: &'s T, name: &str) -> std::io::Result<Box<dyn api::Source + 's>> { api::Files::open(it, name) }
fn files_names<T: api::Files>(it: &T) -> Vec<String> { api::Files::names(it) }
struct OwnFiles;
impl api::Files for OwnFiles {
    fn open(&self, _: &str) -> std::io::Result<Box<dyn api::Source + '_>> { unreachable!() }
    fn names(&self) -> Vec<String> { unreachable!() }
}

fn build_folder() -> api::Folder {
    api::Folder {
        0: any::<std::path::PathBuf>(),
    }
}
fn traits_of_folder(it: api::Folder) -> impl Clone + Send + Sync + Unpin + api::Files + std::fmt::Debug { it }

fn memory_files_insert(it: &mut api::MemoryFiles, name: impl Into<String>, content: Vec<u8>) { api::MemoryFiles::insert(it, name, content) }
fn traits_of_memory_files(it: api::MemoryFiles) -> impl Clone + Default + Send + Sync + Unpin + api::Files { it }
fn traits1_of_memory_files<N: Into<String>>(it: api::MemoryFiles) -> impl FromIterator<(N, Vec<u8>)> { it }

fn build_options() -> api::Options {
    api::Options {
        rate_hz: any::<Option<f64>>(),
        unit: any::<Option<api::Unit>>(),
    }
}
fn traits_of_options(it: api::Options) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn build_patient() -> api::Patient {
    api::Patient {
        id: any::<String>(),
        name: any::<String>(),
        birth_date: any::<Option<jiff::civil::Date>>(),
        sex: any::<Option<api::Sex>>(),
    }
}
fn patient_display_name(it: &api::Patient) -> String { api::Patient::display_name(it) }
fn patient_name_parts<'s>(it: &'s api::Patient) -> Vec<&'s str> { api::Patient::name_parts(it) }
fn traits_of_patient(it: api::Patient) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_patient<'de>(it: api::Patient) -> impl serde::Deserialize<'de> { it }

fn playback_new(channel: api::Channel, out_rate_hz: f64) -> api::Playback { api::Playback::new(channel, out_rate_hz) }
fn playback_in_gap(it: &api::Playback) -> bool { api::Playback::in_gap(it) }
fn traits_of_playback(it: api::Playback) -> impl Clone + Iterator<Item = f32> + Send + Sync + Unpin + std::fmt::Debug { it }

fn build_provenance() -> api::Provenance {
    api::Provenance {
        title: any::<String>(),
        device: any::<Option<api::Device>>(),
        utc_offset_min: any::<Option<i16>>(),
    }
}
fn traits_of_provenance(it: api::Provenance) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_provenance<'de>(it: api::Provenance) -> impl serde::Deserialize<'de> { it }

fn build_recording() -> api::Recording {
    api::Recording {
        channels: any::<Vec<api::Channel>>(),
        annotations: any::<Vec<api::Annotation>>(),
        start: any::<Option<api::Start>>(),
        patient: any::<Option<api::Patient>>(),
        provenance: any::<api::Provenance>(),
        warnings: any::<Vec<api::Warning>>(),
    }
}
fn recording_new(channels: Vec<api::Channel>) -> api::Recording { api::Recording::new(channels) }
fn recording_duration_s(it: &api::Recording) -> f64 { api::Recording::duration_s(it) }
fn recording_part(it: &api::Recording, span_s: std::ops::Range<f64>) -> api::Recording { api::Recording::part(it, span_s) }
fn recording_ecg_channels<'s>(it: &'s api::Recording) -> impl Iterator<Item = &'s api::Channel> { api::Recording::ecg_channels(it) }
fn recording_first_ecg<'s>(it: &'s api::Recording) -> Option<&'s api::Channel> { api::Recording::first_ecg(it) }
fn traits_of_recording(it: api::Recording) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_samples(it: api::Samples) {
    use api::Samples as E;
    match it {
        E::Narrow(field0) => drop::<(std::sync::Arc<Vec<i16>>,)>((field0,)),
        E::Wide(field0) => drop::<(std::sync::Arc<Vec<i32>>,)>((field0,)),
    }
}
fn samples_len(it: &api::Samples) -> usize { api::Samples::len(it) }
fn samples_is_empty(it: &api::Samples) -> bool { api::Samples::is_empty(it) }
fn samples_get(it: &api::Samples, index: usize) -> Option<i32> { api::Samples::get(it, index) }
fn samples_iter(it: &api::Samples) -> impl ExactSizeIterator<Item = Option<i32>> { api::Samples::iter(it) }
fn traits_of_samples(it: api::Samples) -> impl Clone + Eq + From<Vec<i16>> + FromIterator<Option<i32>> + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn build_scale() -> api::Scale {
    api::Scale {
        gain: any::<f64>(),
        baseline: any::<f64>(),
    }
}
fn scale_physical(it: api::Scale, digital: i32) -> f64 { api::Scale::physical(it, digital) }
fn traits_of_scale(it: api::Scale) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_sex(it: api::Sex) {
    use api::Sex as E;
    match it {
        E::Female | E::Male => {}
    }
}
fn traits_of_sex(it: api::Sex) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_sex<'de>(it: api::Sex) -> impl serde::Deserialize<'de> { it }

fn any_source<T: std::io::Read + std::io::Seek>(it: T) -> impl api::Source { it }

fn build_start() -> api::Start {
    api::Start {
        date: any::<Option<jiff::civil::Date>>(),
        time: any::<jiff::civil::Time>(),
    }
}
fn traits_of_start(it: api::Start) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_unit(it: api::Unit) {
    use api::Unit as E;
    match it {
        E::Volt | E::Millivolt | E::Microvolt | E::Nanovolt | E::None => {}
    }
}
fn traits_of_unit(it: api::Unit) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = &'static str> { it }

fn match_warning(it: api::Warning) {
    use api::Warning as E;
    match it {
        E::CutOff { file, found_s, expected_s } => drop::<(String, f64, f64)>((file, found_s, expected_s)),
        E::EndsAbruptly { file } => drop::<(String,)>((file,)),
        E::Gaps { file, total_s } => drop::<(String, f64)>((file, total_s)),
        E::Checksum { file } => drop::<(String,)>((file,)),
        E::Flawed { file, flaw } => drop::<(String, String)>((file, flaw)),
        E::Assumed { file, assumption } => drop::<(String, String)>((file, assumption)),
        _ => {}
    }
}
fn traits_of_warning(it: api::Warning) -> impl Clone + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn csv_cell(text: &str) -> String { api::csv_cell(text) }
fn dicom_instance_uid(head: &[u8]) -> Option<String> { api::dicom_instance_uid(head) }
fn dicom_patient(patient: &api::Patient) -> api::Patient { api::dicom_patient(patient) }
const _: u64 = api::limits::MAX_ANNOTATION_BYTES;
const _: usize = api::limits::MAX_CHANNELS;
const _: u64 = api::limits::MAX_DICOM_BYTES;
const _: usize = api::limits::MAX_FILES;
const _: u64 = api::limits::MAX_GAP_RATIO;
const _: u64 = api::limits::MAX_GAP_SAMPLES;
const _: u64 = api::limits::MAX_HEADER_BYTES;
const _: u64 = api::limits::MAX_HOLTER_BYTES;
const _: usize = api::limits::MAX_ROW_BYTES;
const _: u64 = api::limits::MAX_SAMPLES;
const _: std::ops::RangeInclusive<f64> = api::limits::RATE_HZ;
fn losses(recording: &api::Recording, file_name: &str) -> Vec<String> { api::losses(recording, file_name) }
fn open(name: &str, files: &impl api::Files) -> Result<api::Recording, api::Error> { api::open(name, files) }
fn open_part(name: &str, files: &impl api::Files, span_s: std::ops::Range<f64>) -> Result<api::Recording, api::Error> { api::open_part(name, files, span_s) }
fn open_part_path(path: &std::path::Path, span_s: std::ops::Range<f64>) -> Result<api::Recording, api::Error> { api::open_part_path(path, span_s) }
fn open_path(path: &std::path::Path) -> Result<api::Recording, api::Error> { api::open_path(path) }
fn open_path_with(path: &std::path::Path, options: &api::Options) -> Result<api::Recording, api::Error> { api::open_path_with(path, options) }
fn open_with(name: &str, files: &impl api::Files, options: &api::Options) -> Result<api::Recording, api::Error> { api::open_with(name, files, options) }
fn public_data_find(relative: &str) -> Option<std::path::PathBuf> { api::public_data::find(relative) }
fn read_annotations(name: &str, extension: &str, files: &impl api::Files) -> Result<Vec<api::Annotation>, api::Error> { api::read_annotations(name, extension, files) }
fn read_annotations_path(path: &std::path::Path, extension: &str) -> Result<Vec<api::Annotation>, api::Error> { api::read_annotations_path(path, extension) }
fn recordings_in(files: &impl api::Files) -> Vec<String> { api::recordings_in(files) }
fn write(recording: &api::Recording, file_name: &str) -> Result<Vec<(String, Vec<u8>)>, api::Error> { api::write(recording, file_name) }
fn write_annotations(annotations: &[api::Annotation], rate_hz: f64) -> Vec<u8> { api::write_annotations(annotations, rate_hz) }
