//! Objects, allocation and collection.

mod chain;
mod copy;
mod generations;
mod memory;
mod natural;
mod nearby;
mod object;
mod old;
mod pages;
mod space;
mod verify;

pub(crate) use copy::{Copier, Unfinished};
pub(crate) use memory::{Heap, SLACK};
pub(crate) use nearby::NearbyMap;
pub(crate) use object::{
    Address, Header, Kind, NodeId, Ref, application, assignment, delayed, spine, substitution,
    template, variable, wide,
};
pub(crate) use old::MARKS_PER_WORD;
pub(crate) use pages::Pager;
pub(crate) use space::{grow, occupied};
