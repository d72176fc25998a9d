//! The leads: sections 3 and 6, and 4 and 5 where a reference beat was subtracted from them.

use super::{HUFFMAN_TABLES, LEADS, QRS_PLACES, REFERENCE_BEAT, RHYTHM, Sections, huffman::Tables};
use crate::{
    Channel, Error, limits,
    makers::{bytes::Bytes, lead, lead_label, samples_16, standard_lead},
};

/// One lead of section 3. Its samples are numbered from 1.
struct Definition {
    first: usize,
    len: usize,
    code: u32,
}

/// Section 5 or 6.
struct Waves {
    step_nv: u32,
    interval_us: u32,
    is_bimodal: bool,
    leads: Vec<Vec<i32>>,
}

pub(super) fn read(file: &str, sections: &Sections) -> Result<Vec<Channel>, Error> {
    let damaged = |part: &str| {
        Error::damaged(file, format!("the {part} of this SCP-ECG are missing or broken"))
    };
    let section = |number| sections.get(&number).copied();
    let (definitions, is_residual) =
        section(LEADS).and_then(definitions).ok_or_else(|| damaged("leads"))?;
    let tables =
        section(HUFFMAN_TABLES).map(|it| Tables::parse(it).ok_or_else(|| damaged("code tables")));
    let tables = tables.transpose()?;
    let lens = definitions.iter().map(|lead| lead.len);
    let rhythm = section(RHYTHM).and_then(|it| Waves::parse(it, lens, tables.as_ref()));
    let mut rhythm = rhythm.ok_or_else(|| damaged("samples"))?;
    if rhythm.is_bimodal {
        return Err(Error::unsupported(file, "the lossy, bimodal compression of SCP-ECG"));
    }
    if is_residual {
        let parts = section(QRS_PLACES).zip(section(REFERENCE_BEAT));
        let restored = parts.and_then(|(places, beat)| {
            rhythm.add_beats(&definitions, places, beat, tables.as_ref())
        });
        restored.ok_or_else(|| damaged("reference beats"))?;
    }

    let earliest = definitions.iter().map(|lead| lead.first).min().unwrap_or(1);
    limits::check_size(
        file,
        0,
        definitions.iter().map(|lead| (lead.first - earliest) as u64).sum(),
    )?;
    let rate_hz = 1e6 / f64::from(rhythm.interval_us);
    let channel = |(index, (definition, values)): (usize, (&Definition, Vec<i32>))| {
        let before = std::iter::repeat_n(None, definition.first - earliest);
        let label = lead_label(standard_lead(definition.code), index);
        lead(
            file,
            &label,
            rate_hz,
            rhythm.step_nv.into(),
            before.chain(values.into_iter().map(Some)).collect(),
        )
    };
    definitions.iter().zip(rhythm.leads).enumerate().map(channel).collect()
}

/// The leads, and whether a reference beat was subtracted from them.
fn definitions(mut section: Bytes) -> Option<(Vec<Definition>, bool)> {
    let (count, flags) = (section.little(1)?, section.little(1)?);
    let definition = |_| {
        let (first, last) = (section.little(4)? as usize, section.little(4)? as usize);
        Some(Definition {
            first,
            len: last.checked_sub(first)?.checked_add(1)?,
            code: section.little(1)?,
        })
    };
    Some(((0..count).map(definition).collect::<Option<_>>()?, flags & 1 == 1))
}

impl Waves {
    fn parse(
        mut section: Bytes,
        lens: impl ExactSizeIterator<Item = usize>,
        tables: Option<&Tables>,
    ) -> Option<Self> {
        let (step_nv, interval_us) = (section.little(2)?, section.little(2)?);
        let (order, is_bimodal) =
            (section.little(1).filter(|&it| it <= 2)?, section.little(1)? == 1);
        let mut sizes = Bytes(section.take(2 * lens.len())?);
        let lead = |len| {
            let bytes = section.take_up_to(sizes.little(2)? as usize);
            let mut values = match tables {
                Some(tables) => tables.decode(bytes, len),
                None => samples_16(bytes).into_iter().take(len).map(i32::from).collect(),
            };
            // The first `order` values are samples, and the rest are differences of that order.
            for at in order as usize..values.len() {
                let predicted = match order {
                    0 => 0,
                    1 => values[at - 1],
                    _ => values[at - 1].wrapping_mul(2).wrapping_sub(values[at - 2]),
                };
                values[at] = values[at].wrapping_add(predicted);
            }
            Some(values)
        };
        Some(Self {
            step_nv,
            interval_us,
            is_bimodal,
            leads: lens.map(lead).collect::<Option<_>>()?,
        })
    }

    /// Adds the reference beat at each QRS of type 0, in a step that holds both exactly.
    fn add_beats(
        &mut self,
        definitions: &[Definition],
        mut places: Bytes,
        beat: Bytes,
        tables: Option<&Tables>,
    ) -> Option<()> {
        let (beat_ms, beat_fiducial, count) =
            (places.little(2)?, places.little(2)? as usize, places.little(2)?);
        let beat_len = (beat_ms * 1000).checked_div(self.interval_us)? as usize;
        let beat = Self::parse(beat, definitions.iter().map(|_| beat_len), tables)?;
        let step_nv = (1..=self.step_nv)
            .rev()
            .find(|it| self.step_nv.is_multiple_of(*it) && beat.step_nv.is_multiple_of(*it));
        let step_nv = step_nv.filter(|_| beat.interval_us == self.interval_us)?;
        let [own_steps, beat_steps] = [self.step_nv, beat.step_nv].map(|it| (it / step_nv) as i32);
        self.leads.iter_mut().flatten().for_each(|value| *value = value.wrapping_mul(own_steps));
        self.step_nv = step_nv;

        let mut done = 0;
        for _ in 0..count {
            let [kind, start, fiducial, end] =
                [2, 4, 4, 4].map(|len| places.little(len).map(|it| it as usize));
            if kind? != 0 {
                continue;
            }
            // The stretches follow one another, which also bounds the work.
            let (fiducial, stretch) = (fiducial?, start?.max(done)..end?.saturating_add(1));
            done = done.max(stretch.end);
            for ((values, beat), lead) in self.leads.iter_mut().zip(&beat.leads).zip(definitions) {
                for number in stretch.start.max(lead.first)
                    ..stretch.end.min(lead.first.saturating_add(values.len()))
                {
                    let at = number
                        .saturating_add(beat_fiducial)
                        .checked_sub(fiducial.saturating_add(1));
                    let added =
                        at.and_then(|at| beat.get(at)).map_or(0, |it| it.wrapping_mul(beat_steps));
                    values[number - lead.first] = values[number - lead.first].wrapping_add(added);
                }
            }
        }
        Some(())
    }
}
