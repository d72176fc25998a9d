//! Uses all of `latido_holter_file` 0.1.0, and must compile against every later release.
//! `scripts/freeze-api` wrote it. It is never edited.

#![allow(warnings, clippy::all, reason = "it is compiled, and never run")]

use latido_holter_file as api;

fn any<T>() -> T { unreachable!() }

fn match_block<'a>(it: api::Block<'a>) {
    use api::Block as E;
    match it {
        E::Samples(field0, field1) => drop::<(api::Run, &'a [u8])>((field0, field1)),
        E::Event(field0) => drop::<(api::Event<'a>,)>((field0,)),
        E::Damage(field0) => drop::<(usize,)>((field0,)),
    }
}
fn traits_of_block<'a>(it: api::Block<'a>) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn blocks_new<'a>(bytes: &'a [u8], tag: u32) -> api::Blocks<'a> { api::Blocks::new(bytes, tag) }
fn traits_of_blocks<'a>(it: api::Blocks<'a>) -> impl Iterator<Item = api::Block<'a>> + Send + Sync + Unpin { it }

fn description_has_tag<'a>(it: api::Description<'a>) { let _: *const u32 = &it.tag; }
fn description_has_study<'a>(it: api::Description<'a>) { let _: *const api::Study<'a> = &it.study; }
fn description_find<'a>(bytes: &'a [u8]) -> Option<Result<api::Description<'a>, api::NewerVersion>> { api::Description::find(bytes) }
fn description_signals<'a>(it: &api::Description<'a>) -> impl Iterator<Item = Option<api::Signal<'a>>> + use<'a> { api::Description::signals(it) }
fn traits_of_description<'a>(it: api::Description<'a>) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_ending(it: api::Ending) {
    use api::Ending as E;
    match it {
        E::Complete | E::Timer | E::Button | E::Programmer | E::CardFull | E::Battery => {}
    }
}
fn traits_of_ending(it: api::Ending) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_ending<'de>(it: api::Ending) -> impl serde::Deserialize<'de> { it }

fn match_event<'a>(it: api::Event<'a>) {
    use api::Event as E;
    match it {
        E::Mark { at_ms } => drop::<(u32,)>((at_ms,)),
        E::LeadOff { signal, from_ms, to_ms } => drop::<(u16, u32, u32)>((signal, from_ms, to_ms)),
        E::Note { t_s, duration_s, symbol, text } => drop::<(f64, Option<f64>, Option<char>, &'a str)>((t_s, duration_s, symbol, text)),
        E::Sample { stream, index, value } => drop::<(u16, u32, i32)>((stream, index, value)),
        E::Length { stream, frames } => drop::<(u16, u32)>((stream, frames)),
        E::End { ending } => drop::<(api::Ending,)>((ending,)),
        E::TimeZone { utc_offset_min } => drop::<(i16,)>((utc_offset_min,)),
    }
}
fn traits_of_event<'a>(it: api::Event<'a>) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_event<'de: 'a, 'a>(it: api::Event<'a>) -> impl serde::Deserialize<'de> { it }
const _: usize = api::MAX_BLOCK_BYTES;
const _: f64 = api::MAX_BLOCK_S;

fn build_newer_version() -> api::NewerVersion {
    api::NewerVersion {
        0: any::<u8>(),
    }
}
fn traits_of_newer_version(it: api::NewerVersion) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn build_person<'a>() -> api::Person<'a> {
    api::Person {
        id: any::<&'a str>(),
        name: any::<&'a str>(),
        birth_date: any::<Option<(u16, u8, u8)>>(),
        sex: any::<&'a str>(),
    }
}
fn traits_of_person<'a>(it: api::Person<'a>) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_person<'de: 'a, 'a>(it: api::Person<'a>) -> impl serde::Deserialize<'de> { it }

fn build_run() -> api::Run {
    api::Run {
        stream: any::<u16>(),
        first: any::<u32>(),
        frames: any::<u16>(),
    }
}
fn traits_of_run(it: api::Run) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_run<'de>(it: api::Run) -> impl serde::Deserialize<'de> { it }
const _: &[u8] = api::SIGNATURE;

fn build_signal<'a>() -> api::Signal<'a> {
    api::Signal {
        stream: any::<u16>(),
        label: any::<&'a str>(),
        unit: any::<&'a str>(),
        rate_hz: any::<f64>(),
        gain: any::<f64>(),
        baseline: any::<f64>(),
    }
}
fn traits_of_signal<'a>(it: api::Signal<'a>) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_signal<'de: 'a, 'a>(it: api::Signal<'a>) -> impl serde::Deserialize<'de> { it }

fn build_start() -> api::Start {
    api::Start {
        local_ms: any::<i64>(),
        has_date: any::<bool>(),
    }
}
fn traits_of_start(it: api::Start) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_start<'de>(it: api::Start) -> impl serde::Deserialize<'de> { it }

fn build_study<'a>() -> api::Study<'a> {
    api::Study {
        start: any::<Option<api::Start>>(),
        patient: any::<Option<api::Person<'a>>>(),
        recorder: any::<&'a str>(),
        planned_s: any::<Option<u32>>(),
    }
}
fn traits_of_study<'a>(it: api::Study<'a>) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_study<'de: 'a, 'a>(it: api::Study<'a>) -> impl serde::Deserialize<'de> { it }
const _: usize = api::TAIL_BYTES;

fn build_too_long() -> api::TooLong {
    api::TooLong {
    }
}
fn traits_of_too_long(it: api::TooLong) -> impl Clone + Copy + Eq + From<postcard::Error> + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn writer_new<B: AsRef<[u8]> + AsMut<[u8]>>(buffer: B, study: &api::Study<'_>, signals: &[api::Signal<'_>]) -> Result<api::Writer<B>, api::TooLong> { api::Writer::new(buffer, study, signals) }
fn writer_samples<B: AsRef<[u8]> + AsMut<[u8]>>(it: &mut api::Writer<B>, run: api::Run, coded: &[u8]) -> Result<(), api::TooLong> { api::Writer::samples(it, run, coded) }
fn writer_event<B: AsRef<[u8]> + AsMut<[u8]>>(it: &mut api::Writer<B>, event: &api::Event<'_>) -> Result<(), api::TooLong> { api::Writer::event(it, event) }
fn writer_finish<B: AsRef<[u8]> + AsMut<[u8]>>(it: &mut api::Writer<B>, ending: api::Ending) -> Result<(), api::TooLong> { api::Writer::finish(it, ending) }
fn writer_pending<'s, B: AsRef<[u8]> + AsMut<[u8]>>(it: &'s api::Writer<B>) -> &'s [u8] { api::Writer::pending(it) }
fn writer_clear<B: AsRef<[u8]> + AsMut<[u8]>>(it: &mut api::Writer<B>) { api::Writer::clear(it) }
fn checksum(bytes: &[u8]) -> u32 { api::checksum(bytes) }
