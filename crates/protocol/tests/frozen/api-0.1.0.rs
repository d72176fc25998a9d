//! Uses all of `latido_protocol` 0.1.0, and must compile against every later release.
//! `scripts/freeze-api` wrote it. It is never edited.

#![allow(warnings, clippy::all, reason = "it is compiled, and never run")]

use latido_protocol as api;

fn any<T>() -> T { unreachable!() }

fn date_new(year: u16, month: u8, day: u8) -> Result<api::Date, api::DateError> { api::Date::new(year, month, day) }
fn date_from_days_since_1970(days: u16) -> Result<api::Date, api::DateError> { api::Date::from_days_since_1970(days) }
fn date_days_since_1970(it: api::Date) -> Option<u32> { api::Date::days_since_1970(it) }
fn date_parts(it: api::Date) -> (u16, u8, u8) { api::Date::parts(it) }
fn traits_of_date(it: api::Date) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = api::DateError> { it }
fn traits1_of_date<'de>(it: api::Date) -> impl serde::Deserialize<'de> { it }

fn build_date_error() -> api::DateError {
    api::DateError {
    }
}
fn traits_of_date_error(it: api::DateError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn build_device_kind() -> api::DeviceKind {
    api::DeviceKind {
        0: any::<u8>(),
    }
}
const _: api::DeviceKind = api::DeviceKind::MONITOR;
const _: api::DeviceKind = api::DeviceKind::HOLTER;
const _: api::DeviceKind = api::DeviceKind::HANDHELD;
const _: api::DeviceKind = api::DeviceKind::GENERATOR;
const _: api::DeviceKind = api::DeviceKind::OXIMETER;
fn traits_of_device_kind(it: api::DeviceKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display { it }

fn pairing_code_from_entropy(entropy: [u8; 24]) -> api::PairingCode { api::PairingCode::from_entropy(entropy) }
fn traits_of_pairing_code(it: api::PairingCode) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = api::PairingCodeError> { it }

fn match_pairing_code_error(it: api::PairingCodeError) {
    use api::PairingCodeError as E;
    match it {
        E::Length(field0) => drop::<(usize,)>((field0,)),
        E::Character(field0) => drop::<(char,)>((field0,)),
        E::Mistyped => {}
    }
}
fn traits_of_pairing_code_error(it: api::PairingCodeError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

const _: usize = api::Serial::MAX_LEN;
fn serial_as_str<'s>(it: &'s api::Serial) -> &'s str { api::Serial::as_str(it) }
fn traits_of_serial(it: api::Serial) -> impl Clone + Eq + Ord + PartialEq + PartialOrd + Send + Sync + TryFrom<heapless::String<12>, Error = api::SerialError> + Unpin + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = api::SerialError> { it }
fn traits1_of_serial<'de>(it: api::Serial) -> impl serde::Deserialize<'de> { it }

fn build_serial_error() -> api::SerialError {
    api::SerialError {
    }
}
fn traits_of_serial_error(it: api::SerialError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
const _: u8 = api::VERSION;
fn decode<'a, T: serde::Deserialize<'a>>(message: &'a [u8]) -> Option<T> { api::decode(message) }
const _: &str = api::gatt::FROM_DEVICE;
const _: &str = api::gatt::SERVICE;
const _: &str = api::gatt::TO_DEVICE;

fn build_generator_entry() -> api::generator::Entry {
    api::generator::Entry {
        number: any::<u8>(),
        name: any::<Option<api::generator::Name>>(),
    }
}
fn traits_of_generator_entry(it: api::generator::Entry) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_generator_entry<'de>(it: api::generator::Entry) -> impl serde::Deserialize<'de> { it }
const _: usize = api::generator::LISTING_LEN;

const _: usize = api::generator::Name::MAX_LEN;
fn generator_name_as_str<'s>(it: &'s api::generator::Name) -> &'s str { api::generator::Name::as_str(it) }
fn traits_of_generator_name(it: api::generator::Name) -> impl Clone + Eq + PartialEq + Send + Sync + TryFrom<heapless::String<13>, Error = api::generator::Refusal> + Unpin + serde::Serialize + std::fmt::Debug + std::fmt::Display + std::str::FromStr<Err = api::generator::Refusal> { it }
fn traits1_of_generator_name<'de>(it: api::generator::Name) -> impl serde::Deserialize<'de> { it }

fn match_generator_refusal(it: api::generator::Refusal) {
    use api::generator::Refusal as E;
    match it {
        E::Unknown | E::Waveform | E::Rate | E::Frequency | E::Amplitude | E::StShift | E::Artefact | E::ArtefactSize | E::Free | E::Taken | E::Playing | E::Damaged | E::Newer | E::Flat | E::Name | E::Storage => {}
    }
}
fn traits_of_generator_refusal(it: api::generator::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn traits1_of_generator_refusal<'de>(it: api::generator::Refusal) -> impl serde::Deserialize<'de> { it }

fn match_generator_reply(it: api::generator::Reply) {
    use api::generator::Reply as E;
    match it {
        E::Refused(field0) => drop::<(api::generator::Refusal,)>((field0,)),
        E::Settings(field0) => drop::<(api::generator::Settings,)>((field0,)),
        E::Listing(field0) => drop::<(heapless::Vec<api::generator::Entry, 15>,)>((field0,)),
        E::Template(field0) => drop::<(api::generator::Template,)>((field0,)),
        E::Done => {}
    }
}
fn traits_of_generator_reply(it: api::generator::Reply) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_generator_reply<'de>(it: api::generator::Reply) -> impl serde::Deserialize<'de> { it }

fn match_generator_request(it: api::generator::Request) {
    use api::generator::Request as E;
    match it {
        E::Set(field0) => drop::<(api::generator::Settings,)>((field0,)),
        E::List { after } => drop::<(u8,)>((after,)),
        E::Read(field0) => drop::<(u8,)>((field0,)),
        E::Store(field0, field1) => drop::<(u8, api::generator::Template)>((field0, field1)),
        E::Erase(field0) => drop::<(u8,)>((field0,)),
        E::Settings => {}
    }
}
fn traits_of_generator_request(it: api::generator::Request) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_generator_request<'de>(it: api::generator::Request) -> impl serde::Deserialize<'de> { it }

fn build_generator_settings() -> api::generator::Settings {
    api::generator::Settings {
        waveform: any::<u8>(),
        rate_bpm: any::<f32>(),
        amplitude_mv: any::<f32>(),
        st_mv: any::<f32>(),
        artefact: any::<u8>(),
        artefact_mv: any::<f32>(),
    }
}
const _: [u16; 19] = api::generator::Settings::RATES_BPM;
const _: [f32; 12] = api::generator::Settings::FREQUENCIES_HZ;
const _: [f32; 4] = api::generator::Settings::AMPLITUDES_MV;
const _: std::ops::RangeInclusive<f32> = api::generator::Settings::RATE_BPM;
const _: std::ops::RangeInclusive<f32> = api::generator::Settings::AMPLITUDE_MV;
const _: std::ops::RangeInclusive<f32> = api::generator::Settings::ARTEFACT_MV;
fn traits_of_generator_settings(it: api::generator::Settings) -> impl Clone + Copy + Default + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_generator_settings<'de>(it: api::generator::Settings) -> impl serde::Deserialize<'de> { it }
const _: std::ops::RangeInclusive<u8> = api::generator::TEMPLATES;
fn alias_generator_table(it: api::generator::Table) -> [[u8; 16]; 16] { it }

fn build_generator_template() -> api::generator::Template {
    api::generator::Template {
        name: any::<api::generator::Name>(),
        leads: any::<[api::generator::Table; 2]>(),
    }
}
const _: usize = api::generator::Template::LEN;
fn generator_template_height(it: &api::generator::Template) -> Result<u8, api::generator::Refusal> { api::generator::Template::height(it) }
fn traits_of_generator_template(it: api::generator::Template) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_generator_template<'de>(it: api::generator::Template) -> impl serde::Deserialize<'de> { it }

fn build_handheld_battery() -> api::handheld::Battery {
    api::handheld::Battery {
        state: any::<api::handheld::PowerState>(),
        has_usb: any::<bool>(),
        mv: any::<u16>(),
        ma: any::<i16>(),
        is_low: any::<bool>(),
    }
}
const fn handheld_battery_label(it: &api::handheld::Battery) -> &'static str { api::handheld::Battery::label(it) }
fn traits_of_handheld_battery(it: api::handheld::Battery) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_battery<'de>(it: api::handheld::Battery) -> impl serde::Deserialize<'de> { it }
const _: usize = api::handheld::CHUNK_BYTES;
const _: std::ops::Range<i64> = api::handheld::CLOCK_RANGE_MS;

fn match_handheld_card_fault(it: api::handheld::CardFault) {
    use api::handheld::CardFault as E;
    match it {
        E::Missing | E::Unusable | E::Full | E::NoSuchFile => {}
    }
}
fn traits_of_handheld_card_fault(it: api::handheld::CardFault) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn traits1_of_handheld_card_fault<'de>(it: api::handheld::CardFault) -> impl serde::Deserialize<'de> { it }
fn traits2_of_handheld_card_fault(it: api::handheld::Refusal) -> impl From<api::handheld::CardFault> { it }

fn match_handheld_card_state(it: api::handheld::CardState) {
    use api::handheld::CardState as E;
    match it {
        E::Ready { room_bytes } => drop::<(u32,)>((room_bytes,)),
        E::Recording { number, seconds } => drop::<(u16, u32)>((number, seconds)),
        E::Saved { number } => drop::<(u16,)>((number,)),
        E::Failed(field0) => drop::<(api::handheld::CardFault,)>((field0,)),
        E::Untested => {}
    }
}
fn traits_of_handheld_card_state(it: api::handheld::CardState) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_card_state<'de>(it: api::handheld::CardState) -> impl serde::Deserialize<'de> { it }

fn build_handheld_clock() -> api::handheld::Clock {
    api::handheld::Clock {
        unix_ms: any::<i64>(),
        utc_offset_min: any::<i16>(),
        is_set: any::<bool>(),
    }
}
fn handheld_clock_local_ms(it: &api::handheld::Clock) -> i64 { api::handheld::Clock::local_ms(it) }
fn traits_of_handheld_clock(it: api::handheld::Clock) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_clock<'de>(it: api::handheld::Clock) -> impl serde::Deserialize<'de> { it }

fn build_handheld_file() -> api::handheld::File {
    api::handheld::File {
        number: any::<u16>(),
        bytes: any::<u32>(),
    }
}
fn traits_of_handheld_file(it: api::handheld::File) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_file<'de>(it: api::handheld::File) -> impl serde::Deserialize<'de> { it }

fn match_handheld_front_end(it: api::handheld::FrontEnd) {
    use api::handheld::FrontEnd as E;
    match it {
        E::Known(field0) => drop::<(api::handheld::Module,)>((field0,)),
        E::Absent | E::Unknown => {}
    }
}
const fn handheld_front_end_label(it: api::handheld::FrontEnd) -> &'static str { api::handheld::FrontEnd::label(it) }
fn traits_of_handheld_front_end(it: api::handheld::FrontEnd) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_front_end<'de>(it: api::handheld::FrontEnd) -> impl serde::Deserialize<'de> { it }

fn build_handheld_gauge() -> api::handheld::Gauge {
    api::handheld::Gauge {
        charge_mah: any::<u16>(),
        full_mah: any::<u16>(),
        health_percent: any::<u8>(),
        cycles: any::<u16>(),
        partial_cycle_mah: any::<u16>(),
        is_calibrated: any::<bool>(),
    }
}
const _: u8 = api::handheld::Gauge::WORN_PERCENT;
fn handheld_gauge_percent(it: &api::handheld::Gauge) -> u8 { api::handheld::Gauge::percent(it) }
fn traits_of_handheld_gauge(it: api::handheld::Gauge) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_gauge<'de>(it: api::handheld::Gauge) -> impl serde::Deserialize<'de> { it }
const _: usize = api::handheld::LISTING_LEN;
const _: i32 = api::handheld::MISSING;

fn match_handheld_module(it: api::handheld::Module) {
    use api::handheld::Module as E;
    match it {
        E::Standard | E::Wide => {}
    }
}
fn traits_of_handheld_module(it: api::handheld::Module) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_module<'de>(it: api::handheld::Module) -> impl serde::Deserialize<'de> { it }

fn match_handheld_notch(it: api::handheld::Notch) {
    use api::handheld::Notch as E;
    match it {
        E::Hz50 | E::Hz60 | E::Off => {}
    }
}
const _: [api::handheld::Notch; 3] = api::handheld::Notch::ALL;
const fn handheld_notch_label(it: api::handheld::Notch) -> &'static str { api::handheld::Notch::label(it) }
fn traits_of_handheld_notch(it: api::handheld::Notch) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_notch<'de>(it: api::handheld::Notch) -> impl serde::Deserialize<'de> { it }

fn match_handheld_power_state(it: api::handheld::PowerState) {
    use api::handheld::PowerState as E;
    match it {
        E::NoBattery | E::Charging | E::Discharging | E::ShuttingDown => {}
    }
}
fn traits_of_handheld_power_state(it: api::handheld::PowerState) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_power_state<'de>(it: api::handheld::PowerState) -> impl serde::Deserialize<'de> { it }
const _: u32 = api::handheld::RATE_HZ;

fn match_handheld_refusal(it: api::handheld::Refusal) {
    use api::handheld::Refusal as E;
    match it {
        E::Card(field0) => drop::<(api::handheld::CardFault,)>((field0,)),
        E::Unknown | E::IllegalTime | E::IllegalSettings | E::Storage | E::NoFrontEnd | E::StillRecording => {}
    }
}
fn traits_of_handheld_refusal(it: api::handheld::Refusal) -> impl Clone + Copy + Eq + From<api::handheld::CardFault> + PartialEq + Send + Sync + Unpin + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn traits1_of_handheld_refusal<'de>(it: api::handheld::Refusal) -> impl serde::Deserialize<'de> { it }

fn match_handheld_reply<'a>(it: api::handheld::Reply<'a>) {
    use api::handheld::Reply as E;
    match it {
        E::Refused(field0) => drop::<(api::handheld::Refusal,)>((field0,)),
        E::Status(field0) => drop::<(api::handheld::Status,)>((field0,)),
        E::Files(field0) => drop::<(heapless::Vec<api::handheld::File, 8>,)>((field0,)),
        E::Chunk(field0) => drop::<(&'a [u8],)>((field0,)),
        E::Samples(field0) => drop::<(api::stream::Block,)>((field0,)),
        E::Report(field0) => drop::<(api::handheld::Status,)>((field0,)),
        E::Done => {}
    }
}
fn traits_of_handheld_reply<'a>(it: api::handheld::Reply<'a>) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_reply<'de: 'a, 'a>(it: api::handheld::Reply<'a>) -> impl serde::Deserialize<'de> { it }

fn match_handheld_request(it: api::handheld::Request) {
    use api::handheld::Request as E;
    match it {
        E::Stream(field0) => drop::<(api::handheld::Streams,)>((field0,)),
        E::SetClock { unix_ms, utc_offset_min } => drop::<(i64, i16)>((unix_ms, utc_offset_min)),
        E::Configure(field0) => drop::<(api::handheld::Settings,)>((field0,)),
        E::Record(field0) => drop::<(bool,)>((field0,)),
        E::List { after } => drop::<(u16,)>((after,)),
        E::Read { number, offset } => drop::<(u16, u32)>((number, offset)),
        E::Status | E::SelfTest => {}
    }
}
fn traits_of_handheld_request(it: api::handheld::Request) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_request<'de>(it: api::handheld::Request) -> impl serde::Deserialize<'de> { it }

fn build_handheld_settings() -> api::handheld::Settings {
    api::handheld::Settings {
        notch: any::<api::handheld::Notch>(),
        capacity_mah: any::<u16>(),
        shunt_mohm: any::<u16>(),
    }
}
const _: std::ops::RangeInclusive<u16> = api::handheld::Settings::CAPACITY_MAH;
const _: std::ops::RangeInclusive<u16> = api::handheld::Settings::SHUNT_MOHM;
fn handheld_settings_is_legal(it: &api::handheld::Settings) -> bool { api::handheld::Settings::is_legal(it) }
fn traits_of_handheld_settings(it: api::handheld::Settings) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_settings<'de>(it: api::handheld::Settings) -> impl serde::Deserialize<'de> { it }

fn build_handheld_signal() -> api::handheld::Signal {
    api::handheld::Signal {
        quality: any::<api::monitor::SignalQuality>(),
        rate_bpm: any::<Option<u16>>(),
        is_clipping: any::<bool>(),
    }
}
fn traits_of_handheld_signal(it: api::handheld::Signal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_signal<'de>(it: api::handheld::Signal) -> impl serde::Deserialize<'de> { it }

fn build_handheld_status() -> api::handheld::Status {
    api::handheld::Status {
        firmware: any::<[u8; 3]>(),
        clock: any::<api::handheld::Clock>(),
        settings: any::<api::handheld::Settings>(),
        front_end: any::<api::handheld::FrontEnd>(),
        signal: any::<api::handheld::Signal>(),
        battery: any::<api::handheld::Battery>(),
        gauge: any::<api::handheld::Gauge>(),
        card: any::<api::handheld::CardState>(),
        is_sending: any::<bool>(),
        has_memory_fault: any::<bool>(),
    }
}
fn traits_of_handheld_status(it: api::handheld::Status) -> impl Clone + Copy + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_status<'de>(it: api::handheld::Status) -> impl serde::Deserialize<'de> { it }

fn build_handheld_streams() -> api::handheld::Streams {
    api::handheld::Streams {
        ecg: any::<bool>(),
        status: any::<bool>(),
    }
}
fn traits_of_handheld_streams(it: api::handheld::Streams) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_handheld_streams<'de>(it: api::handheld::Streams) -> impl serde::Deserialize<'de> { it }
const _: usize = api::holter::CHANNELS;
const _: usize = api::holter::CHUNK_BYTES;
const _: std::ops::RangeInclusive<u16> = api::holter::DURATIONS_MIN;
const _: u16 = api::holter::EMPTY_BATTERY_MV;
const _: [&str; 3] = api::holter::LABELS;
const _: u16 = api::holter::MID_SCALE;

fn match_holter_outcome(it: api::holter::Outcome) {
    use api::holter::Outcome as E;
    match it {
        E::Timer | E::Button | E::Programmer | E::CardFull | E::Battery | E::CardFailed => {}
    }
}
fn traits_of_holter_outcome(it: api::holter::Outcome) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_outcome<'de>(it: api::holter::Outcome) -> impl serde::Deserialize<'de> { it }

fn build_holter_plan() -> api::holter::Plan {
    api::holter::Plan {
        wearer: any::<Option<api::holter::Wearer>>(),
        duration_min: any::<u16>(),
    }
}
fn holter_plan_is_valid(it: &api::holter::Plan) -> bool { api::holter::Plan::is_valid(it) }
fn traits_of_holter_plan(it: api::holter::Plan) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_plan<'de>(it: api::holter::Plan) -> impl serde::Deserialize<'de> { it }

fn build_holter_progress() -> api::holter::Progress {
    api::holter::Progress {
        number: any::<u16>(),
        frames: any::<u32>(),
        lost_frames: any::<u32>(),
        marks: any::<u16>(),
    }
}
fn traits_of_holter_progress(it: api::holter::Progress) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_progress<'de>(it: api::holter::Progress) -> impl serde::Deserialize<'de> { it }
const _: u32 = api::holter::RATE_HZ;

fn build_holter_receipt() -> api::holter::Receipt {
    api::holter::Receipt {
        id: any::<api::holter::StudyId>(),
        tail_crc: any::<u32>(),
    }
}
fn traits_of_holter_receipt(it: api::holter::Receipt) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_receipt<'de>(it: api::holter::Receipt) -> impl serde::Deserialize<'de> { it }

fn match_holter_refusal(it: api::holter::Refusal) {
    use api::holter::Refusal as E;
    match it {
        E::Unknown | E::IllegalValue | E::Recording | E::TestMode | E::NoCard | E::UnusableCard | E::CardFull | E::BatteryEmpty | E::NoSuchStudy | E::Unread => {}
    }
}
fn traits_of_holter_refusal(it: api::holter::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn traits1_of_holter_refusal<'de>(it: api::holter::Refusal) -> impl serde::Deserialize<'de> { it }

fn match_holter_reply<'a>(it: api::holter::Reply<'a>) {
    use api::holter::Reply as E;
    match it {
        E::Refused(field0) => drop::<(api::holter::Refusal,)>((field0,)),
        E::Status(field0) => drop::<(api::holter::Status,)>((field0,)),
        E::Samples(field0) => drop::<(api::stream::Block,)>((field0,)),
        E::Study(field0) => drop::<(Option<api::holter::StudyInfo>,)>((field0,)),
        E::Chunk { offset, bytes } => drop::<(u32, &'a [u8])>((offset, bytes)),
        E::Done => {}
    }
}
fn traits_of_holter_reply<'a>(it: api::holter::Reply<'a>) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_reply<'de: 'a, 'a>(it: api::holter::Reply<'a>) -> impl serde::Deserialize<'de> { it }

fn match_holter_request(it: api::holter::Request) {
    use api::holter::Request as E;
    match it {
        E::SetClock { unix_ms, utc_offset_min } => drop::<(i64, i16)>((unix_ms, utc_offset_min)),
        E::Watch(field0) => drop::<(bool,)>((field0,)),
        E::Prepare(field0) => drop::<(api::holter::Plan,)>((field0,)),
        E::Start(field0) => drop::<(api::holter::Plan,)>((field0,)),
        E::Stop { number } => drop::<(u16,)>((number,)),
        E::List { after } => drop::<(u16,)>((after,)),
        E::Read { id, offset } => drop::<(api::holter::StudyId, u32)>((id, offset)),
        E::Erase(field0) => drop::<(api::holter::Receipt,)>((field0,)),
        E::Status => {}
    }
}
fn traits_of_holter_request(it: api::holter::Request) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_request<'de>(it: api::holter::Request) -> impl serde::Deserialize<'de> { it }

fn match_holter_state(it: api::holter::State) {
    use api::holter::State as E;
    match it {
        E::Test(field0) => drop::<(u8,)>((field0,)),
        E::Recording(field0) => drop::<(api::holter::Progress,)>((field0,)),
        E::Ended(field0, field1) => drop::<(api::holter::Progress, api::holter::Outcome)>((field0, field1)),
        E::Ready => {}
    }
}
fn traits_of_holter_state(it: api::holter::State) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_state<'de>(it: api::holter::State) -> impl serde::Deserialize<'de> { it }

fn build_holter_status() -> api::holter::Status {
    api::holter::Status {
        state: any::<api::holter::State>(),
        plan: any::<api::holter::Plan>(),
        clock_ms: any::<Option<i64>>(),
        battery_mv: any::<u16>(),
        room: any::<Result<u32, api::holter::Refusal>>(),
        steps_per_mv: any::<f32>(),
        lead_off: any::<Option<[bool; 3]>>(),
    }
}
fn traits_of_holter_status(it: api::holter::Status) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_status<'de>(it: api::holter::Status) -> impl serde::Deserialize<'de> { it }

fn build_holter_study_id() -> api::holter::StudyId {
    api::holter::StudyId {
        number: any::<u16>(),
        tag: any::<u32>(),
        bytes: any::<u32>(),
    }
}
fn traits_of_holter_study_id(it: api::holter::StudyId) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_study_id<'de>(it: api::holter::StudyId) -> impl serde::Deserialize<'de> { it }

fn build_holter_study_info() -> api::holter::StudyInfo {
    api::holter::StudyInfo {
        id: any::<api::holter::StudyId>(),
        wearer: any::<Option<api::holter::Wearer>>(),
        start_local_ms: any::<Option<i64>>(),
        frames: any::<u32>(),
        is_closed: any::<bool>(),
    }
}
fn traits_of_holter_study_info(it: api::holter::StudyInfo) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_study_info<'de>(it: api::holter::StudyInfo) -> impl serde::Deserialize<'de> { it }
const _: u32 = api::holter::WINDOW_BYTES;

fn build_holter_wearer() -> api::holter::Wearer {
    api::holter::Wearer {
        id: any::<heapless::String<40>>(),
        name: any::<heapless::String<160>>(),
        birth_date: any::<Option<api::Date>>(),
    }
}
fn traits_of_holter_wearer(it: api::holter::Wearer) -> impl Clone + Eq + From<api::monitor::Patient> + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_holter_wearer<'de>(it: api::holter::Wearer) -> impl serde::Deserialize<'de> { it }
fn traits2_of_holter_wearer(it: api::monitor::Patient) -> impl From<api::holter::Wearer> { it }

fn build_link_credentials() -> api::link::Credentials {
    api::link::Credentials {
        serial: any::<api::Serial>(),
        code: any::<api::PairingCode>(),
    }
}
fn traits_of_link_credentials(it: api::link::Credentials) -> impl Clone + Send + Sync + Unpin + std::fmt::Debug { it }

fn link_device_link_new(kind: api::DeviceKind, credentials: api::link::Credentials) -> api::link::DeviceLink { api::link::DeviceLink::new(kind, credentials) }
fn link_device_link_serial<'s>(it: &'s api::link::DeviceLink) -> &'s api::Serial { api::link::DeviceLink::serial(it) }
fn link_device_link_handle_connected(it: &mut api::link::DeviceLink, now_ms: u64, packet_size: api::link::PacketSize, random: impl std::ops::FnMut(&mut [u8]) -> ()) { api::link::DeviceLink::handle_connected(it, now_ms, packet_size, random) }
fn link_device_link_handle_disconnected(it: &mut api::link::DeviceLink) { api::link::DeviceLink::handle_disconnected(it) }
fn link_device_link_handle_bytes<'s>(it: &'s mut api::link::DeviceLink, now_ms: u64, input: &mut &[u8]) -> Option<&'s [u8]> { api::link::DeviceLink::handle_bytes(it, now_ms, input) }
fn link_device_link_handle_timeout(it: &mut api::link::DeviceLink, now_ms: u64) { api::link::DeviceLink::handle_timeout(it, now_ms) }
fn link_device_link_send(it: &mut api::link::DeviceLink, now_ms: u64, message: &impl serde::Serialize) { api::link::DeviceLink::send(it, now_ms, message) }
fn link_device_link_poll_packet<'s>(it: &'s mut api::link::DeviceLink) -> Option<&'s [u8]> { api::link::DeviceLink::poll_packet(it) }
fn link_device_link_poll_timeout(it: &api::link::DeviceLink) -> Option<u64> { api::link::DeviceLink::poll_timeout(it) }
fn link_device_link_is_connected(it: &api::link::DeviceLink) -> bool { api::link::DeviceLink::is_connected(it) }
fn link_device_link_is_secure(it: &api::link::DeviceLink) -> bool { api::link::DeviceLink::is_secure(it) }
fn link_device_link_is_drained(it: &api::link::DeviceLink) -> bool { api::link::DeviceLink::is_drained(it) }
fn link_device_link_wants_disconnect(it: &api::link::DeviceLink) -> bool { api::link::DeviceLink::wants_disconnect(it) }
fn traits_of_link_device_link(it: api::link::DeviceLink) -> impl Send + Sync + Unpin { it }

fn match_link_event<'a>(it: api::link::Event<'a>) {
    use api::link::Event as E;
    match it {
        E::Identified(field0) => drop::<(api::link::Identity,)>((field0,)),
        E::Message(field0) => drop::<(&'a [u8],)>((field0,)),
        E::Secured => {}
    }
}
fn traits_of_link_event<'a>(it: api::link::Event<'a>) -> impl Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }
const _: u64 = api::link::HANDSHAKE_LIMIT_MS;
const _: [u8; 3] = api::link::HANG_UP;
const _: u64 = api::link::IDLE_LIMIT_MS;

fn build_link_identity() -> api::link::Identity {
    api::link::Identity {
        kind: any::<api::DeviceKind>(),
        serial: any::<api::Serial>(),
        packet_size: any::<api::link::PacketSize>(),
        wait_s: any::<u8>(),
    }
}
fn traits_of_link_identity(it: api::link::Identity) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_link_link_error(it: api::link::LinkError) {
    use api::link::LinkError as E;
    match it {
        E::NewerVersion(field0) => drop::<(u8,)>((field0,)),
        E::WrongCode | E::TooSoon | E::Damaged | E::OutOfTurn | E::TimedOut | E::Foreign => {}
    }
}
fn traits_of_link_link_error(it: api::link::LinkError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
const _: usize = api::link::MAX_MESSAGE_BYTES;

const _: api::link::PacketSize = api::link::PacketSize::MIN;
const _: api::link::PacketSize = api::link::PacketSize::MAX;
fn link_packet_size_clamped(bytes: usize) -> api::link::PacketSize { api::link::PacketSize::clamped(bytes) }
fn link_packet_size_bytes(it: api::link::PacketSize) -> u8 { api::link::PacketSize::bytes(it) }
fn traits_of_link_packet_size(it: api::link::PacketSize) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn link_programmer_link_open() -> api::link::ProgrammerLink { api::link::ProgrammerLink::open() }
fn link_programmer_link_authenticate(it: &mut api::link::ProgrammerLink, code: &api::PairingCode, entropy: &[u8; 32]) -> Result<(), api::link::LinkError> { api::link::ProgrammerLink::authenticate(it, code, entropy) }
fn link_programmer_link_send(it: &mut api::link::ProgrammerLink, message: &impl serde::Serialize) -> Result<(), api::link::LinkError> { api::link::ProgrammerLink::send(it, message) }
fn link_programmer_link_handle_bytes<'s>(it: &'s mut api::link::ProgrammerLink, input: &mut &[u8]) -> Result<Option<api::link::Event<'s>>, api::link::LinkError> { api::link::ProgrammerLink::handle_bytes(it, input) }
fn link_programmer_link_poll_packet<'s>(it: &'s mut api::link::ProgrammerLink) -> Option<&'s [u8]> { api::link::ProgrammerLink::poll_packet(it) }
fn traits_of_link_programmer_link(it: api::link::ProgrammerLink) -> impl Send + Sync + Unpin { it }
fn monitor_body_crc() -> &'static crc::Crc<u32> { &api::monitor::BODY_CRC }
const _: usize = api::monitor::CHUNK_BYTES;
const _: std::ops::Range<i64> = api::monitor::CLOCK_RANGE_MS;

fn monitor_choices_values(it: api::monitor::Choices) -> impl Iterator<Item = u16> { api::monitor::Choices::values(it) }
fn traits_of_monitor_choices(it: api::monitor::Choices) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display { it }

fn build_monitor_counts() -> api::monitor::Counts {
    api::monitor::Counts {
        patient: any::<u32>(),
        brady: any::<u32>(),
        vt: any::<u32>(),
        fvt: any::<u32>(),
        pause: any::<u32>(),
        af: any::<u32>(),
        overwritten: any::<u32>(),
        rejections: any::<api::monitor::Rejections>(),
    }
}
fn monitor_counts_of(it: api::monitor::Counts, trigger: api::monitor::Trigger) -> u32 { api::monitor::Counts::of(it, trigger) }
fn monitor_counts_add(it: &mut api::monitor::Counts, trigger: api::monitor::Trigger) { api::monitor::Counts::add(it, trigger) }
fn traits_of_monitor_counts(it: api::monitor::Counts) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_counts<'de>(it: api::monitor::Counts) -> impl serde::Deserialize<'de> { it }

fn build_monitor_day() -> api::monitor::Day {
    api::monitor::Day {
        date: any::<api::Date>(),
        sensed_min: any::<u16>(),
        noise_min: any::<u16>(),
        af_min: any::<u16>(),
        af_bpm: any::<Option<u8>>(),
        day_bpm: any::<Option<u8>>(),
        night_bpm: any::<Option<u8>>(),
        variability_ms: any::<Option<u16>>(),
        ventricular_permille: any::<Option<u16>>(),
        premature_permille: any::<Option<u16>>(),
        r_wave_uv: any::<Option<u16>>(),
    }
}
fn traits_of_monitor_day(it: api::monitor::Day) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_day<'de>(it: api::monitor::Day) -> impl serde::Deserialize<'de> { it }

fn match_monitor_encoding(it: api::monitor::Encoding) {
    use api::monitor::Encoding as E;
    match it {
        E::Compressed { adc_bits } => drop::<(u8,)>((adc_bits,)),
        E::Words => {}
    }
}
fn traits_of_monitor_encoding(it: api::monitor::Encoding) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_encoding<'de>(it: api::monitor::Encoding) -> impl serde::Deserialize<'de> { it }

fn build_monitor_faults() -> api::monitor::Faults {
    api::monitor::Faults {
        safe_mode: any::<bool>(),
        clock_unset: any::<bool>(),
        storage_failed: any::<bool>(),
        recording_damaged: any::<bool>(),
        settings_lost: any::<bool>(),
    }
}
fn traits_of_monitor_faults(it: api::monitor::Faults) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_faults<'de>(it: api::monitor::Faults) -> impl serde::Deserialize<'de> { it }
const _: usize = api::monitor::LISTING_LEN;

fn build_monitor_logged_episode() -> api::monitor::LoggedEpisode {
    api::monitor::LoggedEpisode {
        number: any::<u32>(),
        kind: any::<api::monitor::Trigger>(),
        onset_ms: any::<i64>(),
        duration_ms: any::<u64>(),
        is_over: any::<bool>(),
        limit: any::<u16>(),
        mean_bpm: any::<u16>(),
        fastest_bpm: any::<u16>(),
        longest_cycle_ms: any::<u32>(),
        irregularity_percent: any::<u8>(),
        ventricular_percent: any::<u8>(),
        fibrillation_percent: any::<u8>(),
    }
}
fn traits_of_monitor_logged_episode(it: api::monitor::LoggedEpisode) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_logged_episode<'de>(it: api::monitor::LoggedEpisode) -> impl serde::Deserialize<'de> { it }

fn build_monitor_marker() -> api::monitor::Marker {
    api::monitor::Marker {
        sample: any::<u16>(),
        kind: any::<api::monitor::MarkerKind>(),
    }
}
const _: usize = api::monitor::Marker::BYTES;
fn monitor_marker_to_bytes(it: api::monitor::Marker) -> [u8; 3] { api::monitor::Marker::to_bytes(it) }
fn monitor_marker_from_bytes([low, high, kind]: [u8; 3]) -> Option<api::monitor::Marker> { api::monitor::Marker::from_bytes([low, high, kind]) }
fn traits_of_monitor_marker(it: api::monitor::Marker) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn match_monitor_marker_kind(it: api::monitor::MarkerKind) {
    use api::monitor::MarkerKind as E;
    match it {
        E::Beat | E::Request | E::PrematureBeat | E::VentricularBeat | E::FibrillationWave | E::GoodSignal | E::Noise | E::ContactLost => {}
    }
}
fn monitor_marker_kind_is_beat(it: api::monitor::MarkerKind) -> bool { api::monitor::MarkerKind::is_beat(it) }
fn monitor_marker_kind_quality(it: api::monitor::MarkerKind) -> Option<api::monitor::SignalQuality> { api::monitor::MarkerKind::quality(it) }
fn traits_of_monitor_marker_kind(it: api::monitor::MarkerKind) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_marker_kind<'de>(it: api::monitor::MarkerKind) -> impl serde::Deserialize<'de> { it }
const _: usize = api::monitor::PAGE_LEN;

fn build_monitor_page<T>() -> api::monitor::Page<T> {
    api::monitor::Page {
        entries: any::<heapless::Vec<T, 12>>(),
        last: any::<u32>(),
    }
}
fn traits_of_monitor_page<T: Clone>(it: api::monitor::Page<T>) -> impl Clone { it }
fn traits1_of_monitor_page<T: std::fmt::Debug>(it: api::monitor::Page<T>) -> impl std::fmt::Debug { it }
fn traits2_of_monitor_page<T: PartialEq>(it: api::monitor::Page<T>) -> impl PartialEq { it }

fn build_monitor_patient() -> api::monitor::Patient {
    api::monitor::Patient {
        id: any::<heapless::String<_>>(),
        name: any::<heapless::String<_>>(),
        birth_date: any::<Option<api::Date>>(),
        implant_date: any::<Option<api::Date>>(),
        indication: any::<heapless::String<_>>(),
    }
}
fn monitor_patient_validate(it: &api::monitor::Patient) -> Result<(), api::monitor::PatientError> { api::monitor::Patient::validate(it) }
fn traits_of_monitor_patient(it: api::monitor::Patient) -> impl Clone + Default + Eq + From<api::holter::Wearer> + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_patient(it: api::holter::Wearer) -> impl From<api::monitor::Patient> { it }
fn traits2_of_monitor_patient<'de>(it: api::monitor::Patient) -> impl serde::Deserialize<'de> { it }

fn match_monitor_patient_change(it: api::monitor::PatientChange) {
    use api::monitor::PatientChange as E;
    match it {
        E::Correct(field0) => drop::<(api::monitor::Patient,)>((field0,)),
        E::Replace(field0) => drop::<(api::monitor::Patient,)>((field0,)),
    }
}
fn traits_of_monitor_patient_change(it: api::monitor::PatientChange) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_patient_change<'de>(it: api::monitor::PatientChange) -> impl serde::Deserialize<'de> { it }

fn match_monitor_patient_error(it: api::monitor::PatientError) {
    use api::monitor::PatientError as E;
    match it {
        E::TooLong(field0) => drop::<(api::monitor::PatientField,)>((field0,)),
        E::ControlCharacter(field0) => drop::<(api::monitor::PatientField,)>((field0,)),
        E::MissingId | E::ImplantBeforeBirth => {}
    }
}
fn traits_of_monitor_patient_error(it: api::monitor::PatientError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn match_monitor_patient_field(it: api::monitor::PatientField) {
    use api::monitor::PatientField as E;
    match it {
        E::Id | E::Name | E::Indication => {}
    }
}
const fn monitor_patient_field_max_characters(it: api::monitor::PatientField) -> usize { api::monitor::PatientField::max_characters(it) }
fn monitor_patient_field_accept<const N: usize>(it: api::monitor::PatientField, text: &str) -> Result<heapless::String<N>, api::monitor::PatientError> { api::monitor::PatientField::accept(it, text) }
fn traits_of_monitor_patient_field(it: api::monitor::PatientField) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug + std::fmt::Display { it }

fn build_monitor_present() -> api::monitor::Present {
    api::monitor::Present {
        episodes: any::<heapless::Vec<api::monitor::LoggedEpisode, 3>>(),
        today: any::<Option<api::monitor::Day>>(),
        histogram: any::<api::monitor::RateHistogram>(),
    }
}
fn traits_of_monitor_present(it: api::monitor::Present) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_present<'de>(it: api::monitor::Present) -> impl serde::Deserialize<'de> { it }

fn build_monitor_program() -> api::monitor::Program {
    api::monitor::Program {
        settings: any::<Option<api::monitor::Settings>>(),
        patient: any::<Option<api::monitor::PatientChange>>(),
    }
}
fn traits_of_monitor_program(it: api::monitor::Program) -> impl Clone + Default + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_program<'de>(it: api::monitor::Program) -> impl serde::Deserialize<'de> { it }

fn build_monitor_rate_histogram() -> api::monitor::RateHistogram {
    api::monitor::RateHistogram {
        beats: any::<[u32; 22]>(),
        af_beats: any::<[u32; 22]>(),
    }
}
const _: u16 = api::monitor::RateHistogram::FIRST_BPM;
const _: u16 = api::monitor::RateHistogram::BIN_BPM;
fn traits_of_monitor_rate_histogram(it: api::monitor::RateHistogram) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_rate_histogram<'de>(it: api::monitor::RateHistogram) -> impl serde::Deserialize<'de> { it }

fn build_monitor_recording_info() -> api::monitor::RecordingInfo {
    api::monitor::RecordingInfo {
        index: any::<u32>(),
        trigger: any::<api::monitor::Trigger>(),
        start_ms: any::<i64>(),
        clock_was_set: any::<bool>(),
        samples: any::<u16>(),
        samples_before_trigger: any::<u16>(),
        onset_ms: any::<Option<i32>>(),
        end_ms: any::<Option<i32>>(),
        gain_level: any::<u8>(),
        settings: any::<api::monitor::Settings>(),
        markers: any::<u16>(),
        encoding: any::<api::monitor::Encoding>(),
        body_bytes: any::<u32>(),
        crc: any::<u32>(),
    }
}
fn traits_of_monitor_recording_info(it: api::monitor::RecordingInfo) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_recording_info<'de>(it: api::monitor::RecordingInfo) -> impl serde::Deserialize<'de> { it }

fn match_monitor_refusal(it: api::monitor::Refusal) {
    use api::monitor::Refusal as E;
    match it {
        E::Unknown | E::IllegalValue | E::NoSuchRecording | E::Damaged | E::RecordingsRemain | E::SafeMode | E::Storage => {}
    }
}
fn traits_of_monitor_refusal(it: api::monitor::Refusal) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::error::Error + std::fmt::Debug + std::fmt::Display { it }
fn traits1_of_monitor_refusal<'de>(it: api::monitor::Refusal) -> impl serde::Deserialize<'de> { it }

fn build_monitor_rejections() -> api::monitor::Rejections {
    api::monitor::Rejections {
        pause_small_beats: any::<u32>(),
        pause_noise: any::<u32>(),
        pause_contact_lost: any::<u32>(),
        tachy_double_counting: any::<u32>(),
        tachy_noise: any::<u32>(),
        brady_bigeminy: any::<u32>(),
        brady_noise: any::<u32>(),
        af_ectopy: any::<u32>(),
        af_sinus_arrhythmia: any::<u32>(),
        af_noise: any::<u32>(),
    }
}
fn traits_of_monitor_rejections(it: api::monitor::Rejections) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_rejections<'de>(it: api::monitor::Rejections) -> impl serde::Deserialize<'de> { it }

fn match_monitor_reply<'a>(it: api::monitor::Reply<'a>) {
    use api::monitor::Reply as E;
    match it {
        E::Refused(field0) => drop::<(api::monitor::Refusal,)>((field0,)),
        E::Status(field0) => drop::<(api::monitor::Status,)>((field0,)),
        E::Patient(field0) => drop::<(Option<api::monitor::Patient>,)>((field0,)),
        E::Listing(field0) => drop::<(heapless::Vec<api::monitor::RecordingInfo, 12>,)>((field0,)),
        E::Chunk { offset, bytes } => drop::<(u32, &'a [u8])>((offset, bytes)),
        E::Episodes(field0) => drop::<(api::monitor::Page<api::monitor::LoggedEpisode>,)>((field0,)),
        E::Days(field0) => drop::<(api::monitor::Page<api::monitor::Day>,)>((field0,)),
        E::Present(field0) => drop::<(api::monitor::Present,)>((field0,)),
        E::Samples(field0) => drop::<(api::stream::Block,)>((field0,)),
        E::Done => {}
    }
}
fn traits_of_monitor_reply<'a>(it: api::monitor::Reply<'a>) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_reply<'de: 'a, 'a>(it: api::monitor::Reply<'a>) -> impl serde::Deserialize<'de> { it }

fn match_monitor_request(it: api::monitor::Request) {
    use api::monitor::Request as E;
    match it {
        E::Program(field0) => drop::<(api::monitor::Program,)>((field0,)),
        E::SetClock { unix_ms, utc_offset_min } => drop::<(i64, i16)>((unix_ms, utc_offset_min)),
        E::List { after } => drop::<(u32,)>((after,)),
        E::Read { index, offset } => drop::<(u32, u32)>((index, offset)),
        E::Clear { index, crc } => drop::<(u32, u32)>((index, crc)),
        E::Episodes { after } => drop::<(u32,)>((after,)),
        E::Days { after } => drop::<(u32,)>((after,)),
        E::Watch { on } => drop::<(bool,)>((on,)),
        E::Status | E::Patient | E::Record | E::Present => {}
    }
}
fn traits_of_monitor_request(it: api::monitor::Request) -> impl Clone + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_request<'de>(it: api::monitor::Request) -> impl serde::Deserialize<'de> { it }

fn match_monitor_sensing_mode(it: api::monitor::SensingMode) {
    use api::monitor::SensingMode as E;
    match it {
        E::Continuous | E::Comparator => {}
    }
}
fn traits_of_monitor_sensing_mode(it: api::monitor::SensingMode) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_sensing_mode<'de>(it: api::monitor::SensingMode) -> impl serde::Deserialize<'de> { it }

fn build_monitor_settings() -> api::monitor::Settings {
    api::monitor::Settings {
        brady_bpm: any::<u8>(),
        vt_bpm: any::<u8>(),
        fvt_bpm: any::<u8>(),
        sensitivity_uv: any::<Option<u16>>(),
        sensing: any::<api::monitor::SensingMode>(),
        pause_ms: any::<Option<u16>>(),
        af_s: any::<Option<u16>>(),
    }
}
const _: api::monitor::Choices = api::monitor::Settings::BRADY_BPM;
const _: api::monitor::Choices = api::monitor::Settings::VT_BPM;
const _: api::monitor::Choices = api::monitor::Settings::FVT_BPM;
const _: api::monitor::Choices = api::monitor::Settings::SENSITIVITY_UV;
const _: api::monitor::Choices = api::monitor::Settings::PAUSE_MS;
const _: api::monitor::Choices = api::monitor::Settings::AF_S;
fn monitor_settings_validate(it: &api::monitor::Settings) -> Result<(), api::monitor::SettingsError> { api::monitor::Settings::validate(it) }
fn traits_of_monitor_settings(it: api::monitor::Settings) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_settings<'de>(it: api::monitor::Settings) -> impl serde::Deserialize<'de> { it }

fn match_monitor_settings_error(it: api::monitor::SettingsError) {
    use api::monitor::SettingsError as E;
    match it {
        E::Brady | E::Vt | E::Fvt | E::FvtNotAboveVt | E::Sensitivity | E::Pause | E::Af => {}
    }
}
fn traits_of_monitor_settings_error(it: api::monitor::SettingsError) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::error::Error + std::fmt::Debug + std::fmt::Display { it }

fn match_monitor_signal_quality(it: api::monitor::SignalQuality) {
    use api::monitor::SignalQuality as E;
    match it {
        E::Good | E::Noise | E::ContactLost => {}
    }
}
fn traits_of_monitor_signal_quality(it: api::monitor::SignalQuality) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_signal_quality<'de>(it: api::monitor::SignalQuality) -> impl serde::Deserialize<'de> { it }

fn build_monitor_status() -> api::monitor::Status {
    api::monitor::Status {
        serial: any::<api::Serial>(),
        clock_ms: any::<i64>(),
        battery_mv: any::<u16>(),
        faults: any::<api::monitor::Faults>(),
        settings: any::<api::monitor::Settings>(),
        stored: any::<u16>(),
        capacity: any::<u16>(),
        recording: any::<Option<api::monitor::Trigger>>(),
        counts: any::<api::monitor::Counts>(),
        signal: any::<api::monitor::SignalQuality>(),
    }
}
const _: u16 = api::monitor::Status::SAFE_MODE_BELOW_MV;
fn traits_of_monitor_status(it: api::monitor::Status) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_status<'de>(it: api::monitor::Status) -> impl serde::Deserialize<'de> { it }

fn match_monitor_trigger(it: api::monitor::Trigger) {
    use api::monitor::Trigger as E;
    match it {
        E::Patient | E::Brady | E::Vt | E::Fvt | E::Pause | E::Af => {}
    }
}
const _: [api::monitor::Trigger; 6] = api::monitor::Trigger::ALL;
fn traits_of_monitor_trigger(it: api::monitor::Trigger) -> impl Clone + Copy + Eq + Ord + PartialEq + PartialOrd + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_monitor_trigger<'de>(it: api::monitor::Trigger) -> impl serde::Deserialize<'de> { it }
const _: std::ops::RangeInclusive<i16> = api::monitor::UTC_OFFSETS_MIN;

fn match_oximeter_blank(it: api::oximeter::Blank) {
    use api::oximeter::Blank as E;
    match it {
        E::Skipped | E::NoFinger | E::NoLight | E::Clipped | E::Fault => {}
    }
}
fn traits_of_oximeter_blank(it: api::oximeter::Blank) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }

fn build_oximeter_faults() -> api::oximeter::Faults {
    api::oximeter::Faults {
        0: any::<u16>(),
    }
}
const _: [&str; 13] = api::oximeter::Faults::MESSAGES;
const _: api::oximeter::Faults = api::oximeter::Faults::UNPLUGGED;
fn oximeter_faults_any(it: api::oximeter::Faults) -> bool { api::oximeter::Faults::any(it) }
fn oximeter_faults_messages(it: api::oximeter::Faults) -> impl Iterator<Item = &'static str> { api::oximeter::Faults::messages(it) }
fn traits_of_oximeter_faults(it: api::oximeter::Faults) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_oximeter_faults<'de>(it: api::oximeter::Faults) -> impl serde::Deserialize<'de> { it }

fn match_oximeter_frame(it: api::oximeter::Frame) {
    use api::oximeter::Frame as E;
    match it {
        E::Light { red, infrared } => drop::<(i32, i32)>((red, infrared)),
        E::Blank(field0) => drop::<(api::oximeter::Blank,)>((field0,)),
    }
}
fn traits_of_oximeter_frame(it: api::oximeter::Frame) -> impl Clone + Copy + Eq + From<[i32; 2]> + PartialEq + Send + Sync + Unpin + std::fmt::Debug { it }
fn traits1_of_oximeter_frame(it: [i32; 2]) -> impl From<api::oximeter::Frame> { it }
const _: u32 = api::oximeter::RATE_HZ;

fn match_oximeter_reply(it: api::oximeter::Reply) {
    use api::oximeter::Reply as E;
    match it {
        E::Status(field0) => drop::<(api::oximeter::Status,)>((field0,)),
        E::Samples(field0) => drop::<(api::stream::Block,)>((field0,)),
        E::Unknown => {}
    }
}
fn traits_of_oximeter_reply(it: api::oximeter::Reply) -> impl Clone + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_oximeter_reply<'de>(it: api::oximeter::Reply) -> impl serde::Deserialize<'de> { it }

fn match_oximeter_request(it: api::oximeter::Request) {
    use api::oximeter::Request as E;
    match it {
        E::Stream(field0) => drop::<(bool,)>((field0,)),
        E::Status | E::TestProbe => {}
    }
}
fn traits_of_oximeter_request(it: api::oximeter::Request) -> impl Clone + Copy + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_oximeter_request<'de>(it: api::oximeter::Request) -> impl serde::Deserialize<'de> { it }

fn build_oximeter_status() -> api::oximeter::Status {
    api::oximeter::Status {
        red_ua: any::<u16>(),
        infrared_ua: any::<u16>(),
        gain_kohm: any::<u16>(),
        faults: any::<api::oximeter::Faults>(),
        is_testing: any::<bool>(),
        is_silent: any::<bool>(),
    }
}
fn traits_of_oximeter_status(it: api::oximeter::Status) -> impl Clone + Copy + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_oximeter_status<'de>(it: api::oximeter::Status) -> impl serde::Deserialize<'de> { it }
const _: usize = api::stream::BLOCK_VALUES;

fn build_stream_block() -> api::stream::Block {
    api::stream::Block {
        first: any::<u32>(),
        values: any::<heapless::Vec<i32, 96>>(),
    }
}
fn stream_block_frames<'s, const CHANNELS: usize>(it: &'s api::stream::Block) -> &'s [[i32; CHANNELS]] { api::stream::Block::frames(it) }
fn traits_of_stream_block(it: api::stream::Block) -> impl Clone + Default + Eq + PartialEq + Send + Sync + Unpin + serde::Serialize + std::fmt::Debug { it }
fn traits1_of_stream_block<'de>(it: api::stream::Block) -> impl serde::Deserialize<'de> { it }
