//! Compact storage for the samples of one channel.

use std::{fmt, iter::repeat_n, ops::Range, sync::Arc};

use crate::Error;

/// Digital samples, shared between clones. The type's least value marks a missing sample.
#[derive(Clone, PartialEq, Eq)]
pub enum Samples {
    /// Used wherever the values fit. `i16::MIN` is missing.
    Narrow(Arc<Vec<i16>>),
    /// `i32::MIN` is missing.
    Wide(Arc<Vec<i32>>),
}

/// A missing sample while it passes through a reader or writer.
pub(crate) const MISSING: i32 = i32::MIN;

impl Samples {
    /// How many samples there are, missing ones included.
    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(values) => values.len(),
            Self::Wide(values) => values.len(),
        }
    }

    /// Whether there are no samples at all.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// One sample; `None` where it is missing or past the end.
    pub fn get(&self, index: usize) -> Option<i32> {
        match self {
            Self::Narrow(values) => {
                values.get(index).filter(|&&v| v != i16::MIN).map(|&v| v.into())
            }
            Self::Wide(values) => values.get(index).copied().filter(|&v| v != MISSING),
        }
    }

    /// Every sample in order; `None` where it is missing.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<i32>> {
        (0..self.len()).map(|index| self.get(index))
    }

    /// The least and the greatest sample, unless all are missing.
    pub(crate) fn extent(&self) -> Option<(i32, i32)> {
        self.iter().flatten().map(|v| (v, v)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
    }

    /// Marks as missing the samples of `range` that exist.
    pub(crate) fn blank(&mut self, range: Range<usize>) {
        let end = range.end.min(self.len());
        let range = range.start.min(end)..end;
        match self {
            Self::Narrow(values) => Arc::make_mut(values)[range].fill(i16::MIN),
            Self::Wide(values) => Arc::make_mut(values)[range].fill(MISSING),
        }
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        match self {
            Self::Narrow(values) => Arc::make_mut(values).truncate(len),
            Self::Wide(values) => Arc::make_mut(values).truncate(len),
        }
    }
}

impl From<Vec<i16>> for Samples {
    fn from(values: Vec<i16>) -> Self {
        Self::Narrow(Arc::new(values))
    }
}

impl FromIterator<Option<i32>> for Samples {
    fn from_iter<I: IntoIterator<Item = Option<i32>>>(values: I) -> Self {
        let values = values.into_iter();
        let mut builder = SamplesBuilder::Narrow(Vec::with_capacity(values.size_hint().0));
        values.for_each(|value| builder.push(value.unwrap_or(MISSING)));
        builder.finish()
    }
}

impl fmt::Debug for Samples {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let bits = if matches!(self, Self::Narrow(_)) { 16 } else { 32 };
        write!(f, "{} samples of {bits} bits", self.len())
    }
}

/// Collects samples in 16 bits, and widens them all when the first one does not fit.
pub(crate) enum SamplesBuilder {
    Narrow(Vec<i16>),
    Wide(Vec<i32>),
}

impl SamplesBuilder {
    /// Room for `len` samples of `file`, if the memory is there.
    pub fn with_capacity(len: u64, file: &str) -> Result<Self, Error> {
        let mut values = Vec::new();
        match values.try_reserve_exact(len.try_into().unwrap_or(usize::MAX)) {
            Ok(()) => Ok(Self::Narrow(values)),
            Err(_) => Err(Error::too_large(file, "it does not fit in memory")),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Narrow(values) => values.len(),
            Self::Wide(values) => values.len(),
        }
    }

    #[inline]
    pub fn push(&mut self, value: i32) {
        match (&mut *self, i16::try_from(value)) {
            (Self::Narrow(values), Ok(narrow)) if narrow != i16::MIN => values.push(narrow),
            (Self::Wide(values), _) => values.push(value),
            _ => self.extend([value].into_iter()),
        }
    }

    pub fn push_missing(&mut self, count: usize) {
        self.extend(repeat_n(MISSING, count));
    }

    /// Appends `range` of `samples`.
    pub fn copy(&mut self, samples: &Samples, range: Range<usize>) {
        self.extend(range.map(|index| samples.get(index).unwrap_or(MISSING)));
    }

    /// Multiplies every sample so far by `factor`.
    pub fn rescale(&mut self, factor: f64) {
        let capacity = match self {
            Self::Narrow(values) => values.capacity(),
            Self::Wide(values) => values.capacity(),
        };
        let old = std::mem::replace(self, Self::Narrow(Vec::with_capacity(capacity))).finish();
        for value in old.iter() {
            self.push(value.map_or(MISSING, |value| (f64::from(value) * factor).round() as i32));
        }
    }

    /// Appends values, of which [`MISSING`] marks the missing ones.
    pub fn extend(&mut self, values: impl Iterator<Item = i32> + Clone) {
        match self {
            Self::Wide(wide) => wide.extend(values),
            Self::Narrow(narrow) => {
                // No early exit, so that both passes become vector code.
                let fits = |v: i32| (v == MISSING) | (v.unsigned_abs() <= i16::MAX as u32);
                if values.clone().fold(true, |all, v| all & fits(v)) {
                    narrow.extend(values.map(|v| v.max(i16::MIN.into()) as i16));
                } else {
                    let mut wide = Vec::with_capacity(narrow.capacity());
                    wide.extend(
                        narrow.iter().map(|&v| if v == i16::MIN { MISSING } else { v.into() }),
                    );
                    wide.extend(values);
                    *self = Self::Wide(wide);
                }
            }
        }
    }

    pub fn finish(self) -> Samples {
        fn shared<T>(mut values: Vec<T>) -> Arc<Vec<T>> {
            values.shrink_to_fit();
            Arc::new(values)
        }
        match self {
            Self::Narrow(values) => Samples::Narrow(shared(values)),
            Self::Wide(values) => Samples::Wide(shared(values)),
        }
    }
}
