//! Writes a browser's database as release 0.1.0 left it, with many made-up patients, for the
//! benchmarks of the migration and of the patient list. Each has the demo monitor's last visit.
//!
//! `crowd COUNT PASSWORD` prints a line for each entry: its name, a space, and its bytes in base 64.
//! The account is `ana`.

use std::{env, error::Error, io, io::Write};

use base64::{Engine, engine::general_purpose::STANDARD};
use latido_programmer::{Origin, Visit};
use latido_simulator::{at_once, demo};
use latido_vault::{Keyring, random_name};
use serde_json::json;

const FIRST_NAMES: [&str; 7] = ["Ángel", "Zoë", "Łucja", "Omar", "Inés", "Søren", "Mei"];
const LAST_NAMES: [&str; 6] = ["Muñoz", "Okafor", "Dvořák", "Smith", "Nguyễn", "Bianchi"];

fn main() -> Result<(), Box<dyn Error>> {
    let [_, count, password] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("give the number of patients and a password".into());
    };
    let (keyring, key, _) = Keyring::create("ana", password)?;
    let mut out = io::BufWriter::new(io::stdout());
    writeln!(out, "keyring {}", STANDARD.encode(serde_json::to_vec(&keyring)?))?;

    let read_at = "2026-11-02T09:30:00Z".parse()?;
    let mut session = demo::monitor(read_at)?.session();
    let mut visit = Visit::first(Origin::Virtual, at_once(session.interrogate())?, read_at);
    visit.diary = at_once(session.read_diary())?;
    for number in 0..count.parse()? {
        let (id, serial) = (random_name()?, format!("SIM-{number:06}"));
        let patient = json!({
            "id": format!("P-{number}"),
            "name": format!("{} {}", FIRST_NAMES[number % 7], LAST_NAMES[number % 6]),
            "birth_date": format!("{}-05-17", 1930 + number % 70),
            "implant_date": "2026-01-12",
            "indication": "Unexplained syncope",
        });
        let alerts = Vec::from_iter((number % 40 == 0).then_some("battery_low"));
        let seen = json!({ "serial": serial, "at": read_at, "alerts": alerts, "new_episodes": number % 3 });
        let chart =
            json!({ "key": id, "origin": "virtual", "patient": patient, "monitors": [seen] });
        (visit.monitor.serial, visit.patient) = (serial.parse()?, serde_json::from_value(patient)?);
        for (name, value) in [
            (format!("chart/{id}"), serde_json::to_vec(&chart)?),
            (
                format!("patient/{id}/monitor/{}/visit", key.blind(&serial)),
                serde_json::to_vec(&visit)?,
            ),
        ] {
            writeln!(out, "{name} {}", STANDARD.encode(key.seal(&name, &value)?))?;
        }
    }
    Ok(out.flush()?)
}
