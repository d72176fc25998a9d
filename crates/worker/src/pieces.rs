//! Samples in pieces, small enough to pass or to encrypt without holding up the page.
//!
//! The leads come one after another. A piece holds samples of one lead, least byte first, and is
//! full unless it is the lead's last.

use std::sync::Arc;

use latido_records::{Channel, Samples, Scale};
use serde::{Deserialize, Serialize};

use crate::{Ecg, Head, head::LeadHead};

/// The size of a full piece.
pub const PIECE_BYTES: usize = 2 << 20;

impl Head {
    /// How many pieces the samples make.
    pub fn piece_count(&self) -> usize {
        self.leads.iter().map(LeadHead::piece_count).sum()
    }

    /// The lead that piece `index` is of, and the sample it starts with.
    fn locate(&self, mut index: usize) -> Option<(usize, usize)> {
        for (number, lead) in self.leads.iter().enumerate() {
            match index.checked_sub(lead.piece_count()) {
                Some(rest) => index = rest,
                None => return Some((number, index * lead.piece_len())),
            }
        }
        None
    }
}

impl LeadHead {
    fn sample_bytes(&self) -> usize {
        if self.is_wide { 4 } else { 2 }
    }

    fn piece_len(&self) -> usize {
        PIECE_BYTES / self.sample_bytes()
    }

    fn piece_count(&self) -> usize {
        self.len.div_ceil(self.piece_len())
    }
}

impl Ecg {
    /// The bytes of piece `index`; `None` after the last.
    pub fn piece(&self, index: usize) -> Option<Vec<u8>> {
        fn bytes<T: Copy, const N: usize>(values: &[T], encode: impl Fn(T) -> [u8; N]) -> Vec<u8> {
            let encoded: Vec<_> =
                values.iter().take(PIECE_BYTES / N).copied().map(encode).collect();
            encoded.into_flattened()
        }
        let (lead, first) = self.head.locate(index)?;
        Some(match &self.channels.get(lead)?.samples {
            Samples::Narrow(values) => bytes(values.get(first..)?, i16::to_le_bytes),
            Samples::Wide(values) => bytes(values.get(first..)?, i32::to_le_bytes),
        })
    }
}

/// Why pieces did not make a recording.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum AssemblyError {
    /// The samples do not fit in memory.
    #[error("The recording is too long for this browser's memory. Split it into shorter ones.")]
    OutOfMemory,
    /// A piece is missing or has the wrong size.
    #[error("Part of the recording is missing. Open its file again.")]
    Incomplete,
}

enum Growing {
    Narrow(Vec<i16>),
    Wide(Vec<i32>),
}

/// Puts an [`Ecg`] together again.
pub struct Assembly {
    head: Head,
    leads: Vec<Growing>,
    pieces: usize,
}

impl Assembly {
    /// Reserves the memory for every sample.
    pub fn new(head: Head) -> Result<Self, AssemblyError> {
        fn room<T>(len: usize) -> Result<Vec<T>, AssemblyError> {
            let mut values = Vec::new();
            values.try_reserve_exact(len).map_err(|_| AssemblyError::OutOfMemory)?;
            Ok(values)
        }
        let lead = |lead: &LeadHead| match lead.is_wide {
            true => room(lead.len).map(Growing::Wide),
            false => room(lead.len).map(Growing::Narrow),
        };
        Ok(Self { leads: head.leads.iter().map(lead).collect::<Result<_, _>>()?, head, pieces: 0 })
    }

    /// The index of the piece to [`push`](Self::push) next; `None` when all are there.
    pub fn wanted(&self) -> Option<usize> {
        (self.pieces < self.head.piece_count()).then_some(self.pieces)
    }

    /// Adds the next piece.
    pub fn push(&mut self, bytes: &[u8]) -> Result<(), AssemblyError> {
        let (number, first) = self.head.locate(self.pieces).ok_or(AssemblyError::Incomplete)?;
        let lead = &self.head.leads[number];
        if bytes.len() != (lead.len - first).min(lead.piece_len()) * lead.sample_bytes() {
            return Err(AssemblyError::Incomplete);
        }
        match &mut self.leads[number] {
            Growing::Narrow(values) => {
                values.extend(bytes.as_chunks().0.iter().map(|&b| i16::from_le_bytes(b)))
            }
            Growing::Wide(values) => {
                values.extend(bytes.as_chunks().0.iter().map(|&b| i32::from_le_bytes(b)))
            }
        }
        self.pieces += 1;
        Ok(())
    }

    /// The recording, if no piece is wanted.
    pub fn finish(self) -> Result<Ecg, AssemblyError> {
        if self.wanted().is_some() {
            return Err(AssemblyError::Incomplete);
        }
        let channel = |(lead, samples): (&LeadHead, Growing)| Channel {
            label: lead.label.clone(),
            unit: lead.unit.clone(),
            rate_hz: lead.rate_hz,
            scale: Scale { gain: lead.gain, baseline: lead.baseline },
            samples: match samples {
                Growing::Narrow(values) => Samples::Narrow(Arc::new(values)),
                Growing::Wide(values) => Samples::Wide(Arc::new(values)),
            },
        };
        Ok(Ecg {
            channels: self.head.leads.iter().zip(self.leads).map(channel).collect(),
            head: self.head,
        })
    }
}

/// A short [`Ecg`] with all its pieces, for one message.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    head: Head,
    pieces: Vec<Vec<u8>>,
}

impl Preview {
    /// `None` if `ecg` is not short, as a file with long gaps or many segments may not be.
    pub fn of(ecg: &Ecg) -> Option<Self> {
        let bytes: usize = ecg.head.leads.iter().map(|lead| lead.len * lead.sample_bytes()).sum();
        let pieces = (0..).map_while(|index| ecg.piece(index));
        (bytes <= PIECE_BYTES).then(|| Self { head: ecg.head.clone(), pieces: pieces.collect() })
    }

    /// The recording again.
    pub fn assemble(self) -> Result<Ecg, AssemblyError> {
        let mut assembly = Assembly::new(self.head)?;
        self.pieces.iter().try_for_each(|piece| assembly.push(piece))?;
        assembly.finish()
    }
}

#[cfg(test)]
mod tests {
    use latido_records::Recording;

    use super::*;

    /// A lead of one piece and a sample, an empty one, and a wide one of exactly two pieces.
    fn ecg() -> Ecg {
        let lead = |label, len: usize, step_mv: f32| {
            let mv =
                |index: usize| if index == 7 { f32::NAN } else { (index % 999) as f32 * step_mv };
            Channel::from_millivolts(label, 200.0, &(0..len).map(mv).collect::<Vec<_>>())
        };
        let half = PIECE_BYTES / 2;
        Ecg::of(
            "x",
            &Recording::new(vec![
                lead("I", half + 1, -0.001),
                lead("II", 0, 0.0),
                lead("V1", half, 1.0),
            ]),
        )
    }

    #[test]
    fn pieces_make_the_same_recording() {
        let ecg = ecg();
        let mut assembly = Assembly::new(ecg.head.clone()).unwrap();
        while let Some(index) = assembly.wanted() {
            assembly.push(&ecg.piece(index).unwrap()).unwrap();
        }
        assert_eq!((ecg.head.piece_count(), ecg.piece(4)), (4, None));
        assert_eq!(assembly.finish(), Ok(ecg));
    }

    #[test]
    fn a_short_or_missing_piece_is_refused() {
        let ecg = ecg();
        let mut assembly = Assembly::new(ecg.head.clone()).unwrap();
        assert_eq!(assembly.push(&ecg.piece(1).unwrap()), Err(AssemblyError::Incomplete));
        assert_eq!(assembly.finish(), Err(AssemblyError::Incomplete));
    }
}
