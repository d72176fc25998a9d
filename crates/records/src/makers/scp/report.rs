//! The cart's global measurements and its statements: sections 7 and 8.

use super::{MEASUREMENTS, STATEMENTS, Sections};
use crate::{MakersReport, Measure, encoding::decode_field, makers::bytes::Bytes};

/// This and the codes above it stand for what was not measured.
const UNMEASURED: u32 = 19_999;
const BAZETT: u32 = 1;

/// As much as the two sections hold, since either may stop early.
pub(super) fn read(sections: &Sections) -> MakersReport {
    let mut report = MakersReport::default();
    sections.get(&MEASUREMENTS).and_then(|&section| measurements(section, &mut report));
    sections.get(&STATEMENTS).and_then(|&section| statements(section, &mut report));
    report
}

fn measurements(mut section: Bytes, report: &mut MakersReport) -> Option<()> {
    let value = |bytes: &mut Bytes| bytes.little(2).filter(|&it| it < UNMEASURED).map(f64::from);
    let (beats, spikes) = (section.little(1)? as usize, section.little(1)? as usize);
    report.measure(Measure::Rr, value(&mut section));
    let _pp = section.take(2)?;

    // The first block is of the reference beat, and gives the bounds of its waves.
    let mut first = Bytes(section.take(16 * beats)?);
    let [p_start, p_end, qrs_start, qrs_end, t_end] = [(); 5].map(|()| value(&mut first));
    for (measure, start, end) in [
        (Measure::P, p_start, p_end),
        (Measure::Pr, p_start.filter(|_| p_start != p_end), qrs_start),
        (Measure::Qrs, qrs_start, qrs_end),
        (Measure::Qt, qrs_start, t_end),
    ] {
        report.measure(measure, start.zip(end).map(|(start, end)| end - start));
    }
    for axis in [Measure::PAxis, Measure::QrsAxis, Measure::TAxis] {
        report.measure(axis, first.little(2).map(|degrees| (degrees as i16).into()));
    }

    section.take(10 * spikes)?;
    let kinds = section.little(2)?;
    section.take(kinds as usize)?;
    report.measure(Measure::HeartRate, value(&mut section));
    report.measure(Measure::AtrialRate, value(&mut section));
    let qtc = value(&mut section);
    report
        .measure(if section.little(1)? == BAZETT { Measure::QtcBazett } else { Measure::Qtc }, qtc);
    Some(())
}

fn statements(mut section: Bytes, report: &mut MakersReport) -> Option<()> {
    let _status_and_time = section.take(8)?;
    for _ in 0..section.little(1)? {
        let (_number, len) = (section.take(1)?, section.little(2)?);
        report.state(&decode_field(section.take(len as usize)?));
    }
    Some(())
}
