//! The machine that takes over long computations, and what it has been told.

use lamrho::graph::Vertex;
use lamrho::{Constant, Machine, Options, Signature, Tier, Value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::export::Id;

pub(crate) struct Computer {
    pub(crate) machine: Machine,
    /// Stand for each proof, and for the former of Π types.
    pub(crate) proof: Constant,
    pub(crate) product: Constant,
    /// The constant for each value that has no bound variable.
    pub(crate) constants: FxHashMap<Vertex, Constant>,
    pub(crate) constructors: FxHashMap<Constant, Id>,
    /// The constants that have yet to get their meanings.
    pub(crate) pending: Vec<(Vertex, Constant)>,
    /// The last goal that it has worked on. Its value keeps that work.
    pub(crate) current: Option<(Vertex, Value)>,
    /// The goals that it cannot reach.
    pub(crate) given_up: FxHashSet<Vertex>,
    /// The nodes of its large results that have been read back.
    pub(crate) nodes_read: u64,
}

impl Computer {
    pub(crate) fn new(tier: Tier) -> Self {
        let signature = Signature::new();
        let (constants, constructors, pending, current, given_up) = Default::default();
        Self {
            machine: Machine::with_options(&signature, Options::new().tier(tier)),
            proof: signature.declare(""),
            product: signature.declare(""),
            constants,
            constructors,
            pending,
            current,
            given_up,
            nodes_read: 0,
        }
    }
}
