//! Programs written against each release. If one stops compiling, the change breaks the API.

#[rustfmt::skip]
#[path = "frozen/api-0.1.0.rs"]
mod api_0_1_0;
