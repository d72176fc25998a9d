//! The protocol, as another program sees it.

#![cfg(test)]

mod link;
mod released;
