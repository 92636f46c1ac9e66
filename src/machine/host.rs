//! The public interface, and what it keeps for the host.

mod build;
mod call;
mod callback;
mod closed;
mod inspect;
mod scope;
mod view;
mod whole;

use std::any::Any;
use std::sync::Arc;

use self::callback::Hook;
pub(super) use self::callback::HostFunction;
pub use self::scope::{Scope, Value};
pub use self::view::{Head, Variable, View};
use super::heap::{Copier, Heap, Ref, occupied};
use crate::error::Stop;
use crate::signature::Signature;
use crate::term::Stamp;

type HostValue = Arc<dyn Any + Send + Sync>;

/// A call that was stopped and can go on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    Run,
    /// Into the store with this stamp.
    Normalize(Stamp),
}

pub(super) struct Host {
    /// The machine's identity, and the stamp of its kept handles.
    stamp: Stamp,
    /// The stamp of the innermost scope.
    scope: Stamp,
    /// The stamps of those around it, and how many handles there were when each was left.
    outer_scopes: Vec<(Stamp, usize)>,
    scoped: Vec<(Ref, Stamp)>,
    kept: Vec<Ref>,
    /// Each host value with its cell, which this does not keep alive.
    values: Vec<(Ref, HostValue)>,
    pub(super) hook: Option<Hook>,
    /// How many host functions and hooks are running.
    depth: usize,
    /// A stop that the innermost of them was given, whatever it made of it.
    stop: Option<Stop>,
    /// Whether a program is being run, so that it can go wrong and capture continuations.
    pub(super) is_running: bool,
    /// Whether a handle may hold a value that is stuck on a constant which now has a meaning. Only
    /// the lazy engine can wake it.
    pub(super) has_outdated_values: bool,
    job: Option<Job>,
    carried_fuel: u64,
    /// Whether an outermost call has failed, and left things to clear away.
    needs_tidying: bool,
    /// The constants whose definitions are known to have no free names.
    closed_definitions: rustc_hash::FxHashSet<u32>,
}

impl Host {
    pub(super) fn new() -> Self {
        Self {
            stamp: Stamp::fresh(),
            scope: Stamp::fresh(),
            outer_scopes: Vec::new(),
            scoped: Vec::new(),
            kept: Vec::new(),
            values: Vec::new(),
            hook: None,
            depth: 0,
            stop: None,
            is_running: false,
            has_outdated_values: false,
            job: None,
            carried_fuel: 0,
            needs_tidying: false,
            closed_definitions: Default::default(),
        }
    }

    /// Whether the machine might call the host.
    pub(super) fn may_be_called(&self, signature: &Signature) -> bool {
        self.hook.is_some() || signature.has_host_functions()
    }

    pub(super) fn roots(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.scoped.iter_mut().map(|(object, _)| object).chain(&mut self.kept)
    }

    /// Takes out the host values that have died.
    pub(super) fn forward_weak(&mut self, copier: &Copier<'_>) -> Vec<(Ref, HostValue)> {
        let is_dead = |(cell, _): &mut (Ref, HostValue)| {
            copier.survivor(*cell).map(|moved| *cell = moved).is_none()
        };
        self.values.extract_if(.., is_dead).collect()
    }

    /// Tells the cells of the surviving host values their new positions.
    pub(super) fn renumber(&self, heap: &mut Heap) {
        for (position, &(cell, _)) in (0..).zip(&self.values) {
            heap.set_word(cell, 1, position);
        }
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.scoped) + occupied(&self.kept) + occupied(&self.values)
    }
}
