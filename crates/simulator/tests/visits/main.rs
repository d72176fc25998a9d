//! The firmware and the programmer together, in virtual time. Each test names its requirement.

#![allow(clippy::unwrap_used, reason = "helpers of tests")]

mod commands;
mod detection;
mod diary;
mod download;
mod episodes;
mod formats;
mod front_end;
mod generator;
mod handheld;
mod holter;
mod live;
mod oximeter;
mod power;
mod recording;
mod retries;
mod rig;
mod sensing;
mod service;
mod storage;
