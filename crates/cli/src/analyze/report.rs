//! The analysis as a page of text.

use std::{
    fmt::Display,
    io::{self, Write},
};

use latido_analysis::{
    Analysis, Axes, Class, Episode, Intervals, Kind, Reading, Summary, Variability,
};

use crate::output::clock;

pub fn write(out: &mut impl Write, analysis: &Analysis, summary: &Summary) -> io::Result<()> {
    writeln!(
        out,
        "Duration     {}, of which {} unreadable",
        clock(summary.duration_s),
        clock(summary.unreadable_s)
    )?;
    if let Some(reading) = analysis.reading {
        writeln!(out, "Reading      {}", reading_text(reading))?;
    }
    let classes =
        Class::ALL.map(|class| format!("{} {}", class.letter(), summary.counts.get(class)));
    writeln!(out, "Beats        {} ({})", summary.counts.total(), classes.join(", "))?;
    let paced = analysis.beats.iter().filter(|beat| beat.paced).count();
    if paced > 0 {
        writeln!(out, "Paced        {paced}")?;
    }
    if let Some(rates) = summary.rates {
        let [least, greatest] = [rates.least, rates.greatest]
            .map(|rate| format!("{:.0} at {}", rate.bpm, clock(rate.t_s)));
        writeln!(
            out,
            "Rate         mean {:.0} bpm, least {least}, greatest {greatest}",
            rates.mean_bpm
        )?;
    }
    let Intervals { pr, qrs, qt, qtc } = analysis.intervals_ms;
    let intervals = [("PR", pr, "ms"), ("QRS", qrs, "ms"), ("QT", qt, "ms"), ("QTc", qtc, "ms")];
    writeln!(out, "Intervals    {}", listing(&intervals))?;
    if let Axes { p, qrs: qrs @ Some(_), t } = analysis.axes_deg {
        writeln!(
            out,
            "Axes         {}",
            listing(&[("P", p, "deg"), ("QRS", qrs, "deg"), ("T", t, "deg")])
        )?;
    }
    let Variability { sdnn_ms, rmssd_ms, pnn50_percent, lf_ms2, hf_ms2 } = summary.variability;
    let variability = [
        ("SDNN", sdnn_ms, "ms"),
        ("RMSSD", rmssd_ms, "ms"),
        ("pNN50", pnn50_percent, "%"),
        ("LF", lf_ms2, "ms²"),
        ("HF", hf_ms2, "ms²"),
    ];
    writeln!(out, "Variability  {}", listing(&variability))?;
    write_episodes(out, summary)?;
    write_hours(out, summary)
}

/// The length, the beats, the rate and the findings, gravest first.
pub fn line(analysis: &Analysis, summary: &Summary) -> String {
    let mut parts = vec![clock(summary.duration_s), format!("{} beats", summary.counts.total())];
    parts.extend(summary.rates.map(|rates| format!("mean {:.0} bpm", rates.mean_bpm)));
    parts.extend(analysis.reading.map(|reading| format!("reading: {}", reading_text(reading))));
    parts.extend(
        (summary.unreadable_s >= 1.0)
            .then(|| format!("{} unreadable", clock(summary.unreadable_s))),
    );
    parts.extend(Kind::ALL.into_iter().filter_map(
        |kind| match summary.episodes_of(kind).count() {
            0 => None,
            count => Some(format!("{} × {count}", kind.label())),
        },
    ));
    parts.join("; ")
}

fn reading_text(reading: Reading) -> &'static str {
    match reading {
        Reading::Normal => "normal",
        Reading::Af => "atrial fibrillation",
        Reading::Other => "neither normal nor AF",
        Reading::Unreadable => "unreadable",
    }
}

fn listing(measures: &[(&str, Option<impl Display>, &str)]) -> String {
    let known = measures
        .iter()
        .filter_map(|(name, value, unit)| Some(format!("{name} {:.0} {unit}", value.as_ref()?)));
    let known: Vec<String> = known.collect();
    if known.is_empty() { "not measured".into() } else { known.join(", ") }
}

fn write_episodes(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    if summary.episodes.is_empty() {
        return writeln!(out, "Episodes     none");
    }
    writeln!(
        out,
        "\n{:<36} {:>6} {:>9} {:>10} {:>9}",
        "Episodes", "count", "in all", "longest", "at"
    )?;
    let length_s = |episode: &Episode| episode.span().duration_s();
    for kind in Kind::ALL {
        let episodes = || summary.episodes_of(kind);
        let Some(longest) = episodes().max_by(|a, b| length_s(a).total_cmp(&length_s(b))) else {
            continue;
        };
        writeln!(
            out,
            "{:<36} {:>6} {:>9} {:>8.1} s {:>9}",
            kind.label(),
            episodes().count(),
            clock(episodes().map(length_s).sum::<f64>().round()),
            length_s(longest),
            clock(longest.start_s),
        )?;
    }
    Ok(())
}

fn write_hours(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    if summary.duration_s <= 3600.0 {
        return Ok(());
    }
    writeln!(out)?;
    let mut row =
        |cells: [String; 9]| writeln!(out, "{}", cells.map(|cell| format!("{cell:>9}")).concat());

    row(["From", "beats", "least", "mean", "greatest", "S", "V", "pauses", "AF min"]
        .map(String::from))?;
    for hour in &summary.hours {
        let rates = hour.rates.map(|rates| [rates.least.bpm, rates.mean_bpm, rates.greatest.bpm]);
        let [least, mean, greatest] =
            rates.map_or_else(Default::default, |rates| rates.map(|bpm| format!("{bpm:.0}")));
        let [beats, s, v, pauses] =
            [hour.counts.total(), hour.counts.s, hour.counts.v, hour.pauses]
                .map(|count| count.to_string());
        row([
            clock(hour.span.start_s),
            beats,
            least,
            mean,
            greatest,
            s,
            v,
            pauses,
            format!("{:.0}", hour.af_s / 60.0),
        ])?;
    }
    Ok(())
}
