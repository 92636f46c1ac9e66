//! The reference's own terms: immutable, reference-counted, with de Bruijn indices.

mod builder;
mod node;
mod substitution;
mod transfer;

pub(super) use builder::Builder;
pub(super) use node::{Domains, Kind, Tree};
