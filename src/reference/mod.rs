//! The slow, obvious semantics: what the machines are tested against, and explained by.
//!
//! | To | Use |
//! | --- | --- |
//! | Check a machine's answer | [`Oracle`] |
//! | Reduce step by step under a [`Strategy`] | [`Steps`] |
//! | Watch the states of an abstract machine or a small-step [`Semantics`] | [`Trace`] |
//!
//! All three obey [`Limits`](crate::Limits), and none recurses on the native stack.

mod arithmetic;
mod context;
mod frame;
mod name;
mod oracle;
mod session;
mod strategy;
mod support;
mod trace;
mod tree;

pub use oracle::Oracle;
pub use strategy::{Step, Steps, Strategy};
pub use trace::{Semantics, State, Trace};
