//! DICOM waveforms.

mod dataset;
mod waveform;

pub(crate) use dataset::is_dicom;
pub(crate) use waveform::read;
