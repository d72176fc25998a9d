//! The demo monitor behind standard input and output, so that the browser tests can put the real
//! firmware behind Chrome's emulated Bluetooth adapter.
//!
//! Each line in is a command; each line out is its answer in JSON, with any packets to notify.

use std::{error::Error, io};

use jiff::Timestamp;
use latido_programmer::Transport;
use latido_protocol::{
    link::PacketSize,
    monitor::{Patient, PatientChange, PatientField, Program},
};
use latido_simulator::{at_once, demo};
use serde_json::{Value, json};

fn main() -> Result<(), Box<dyn Error>> {
    let monitor = demo::monitor(Timestamp::now())?;
    let mut central = monitor.transport();
    for line in io::stdin().lines() {
        let line = line?;
        let (command, argument) = line.split_once(' ').unwrap_or((&line, ""));
        let mut answer = Value::Null;
        match command {
            "card" => {
                let card = monitor.credentials();
                answer = json!({ "serial": card.serial, "code": card.code.to_string() });
            }
            "connect" => {
                central.close();
                let size = PacketSize::clamped(argument.parse()?);
                monitor.air(|air| air.packet_size = size);
                monitor.hold_magnet();
                at_once(central.open())?;
            }
            "write" => {
                answer = at_once(central.send(&serde_json::from_str::<Vec<u8>>(argument)?))
                    .is_ok()
                    .into()
            }
            "disconnect" => central.close(),
            "record" => {
                monitor.tap_magnet();
                monitor.finish_recording();
            }
            "status" => {
                central.close();
                answer = json!(at_once(monitor.session().interrogate())?.status);
            }
            "rename" => {
                central.close();
                let patient =
                    Patient { id: PatientField::Id.accept(argument)?, ..Patient::default() };
                at_once(monitor.session().program(&Program {
                    settings: None,
                    patient: Some(PatientChange::Replace(patient)),
                }))?;
            }
            _ => return Err(format!("unknown command: {line}").into()),
        }
        let packets: Vec<_> = std::iter::from_fn(|| monitor.notification().ok()?).collect();
        println!(
            "{}",
            json!({ "answer": answer, "packets": packets, "connected": monitor.is_connected() })
        );
    }
    Ok(())
}
