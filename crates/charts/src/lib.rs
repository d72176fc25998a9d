//! The ECG strip and the charts, as Leptos components. Their styles are in `style/charts.css`.
//!
//! ECG is laid out by plain code into a list of shapes, which a canvas ([`EcgStrip`], [`Sweep`],
//! [`Thumbnail`]) or an SVG ([`PrintStrip`]) then shows. It does not go through plotters, which
//! rounds to whole pixels and so turns a P wave into stairs. The other charts do.

#![cfg(target_arch = "wasm32")]

#[cfg(test)]
#[macro_use]
extern crate wasm_bindgen_test;

#[cfg(test)]
wasm_bindgen_test_configure!(run_in_browser);

mod canvas;
mod clock;
mod colour;
mod data;
mod filter;
mod lead;
mod paper;
mod plots;
mod print;
mod pyramid;
mod strip;
mod sweep;
mod thumbnail;
mod twelve;

pub use clock::{Clock, DATE_FORMAT};
pub use colour::Colour;
pub use data::{Beat, EcgData, Flag, Span};
pub use filter::Filter;
pub use paper::Scale;
pub use plots::{Bins, Graph, GraphChart, Histogram, LorenzPlot, Trend, TrendChart};
pub use print::PrintStrip;
pub use strip::{EcgStrip, OnPictureSaved};
pub use sweep::{Sweep, Traces, Track};
pub use thumbnail::Thumbnail;
