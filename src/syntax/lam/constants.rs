//! The constants that a text may mention.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{Constant, Signature};

/// The constants that one reader sees.
pub(super) struct Constants {
    pub(super) signature: Signature,
    /// How many the signature had when the reader was made.
    inherited: usize,
    own: FxHashMap<Arc<str>, Constant>,
    /// The inherited ones by name. Built only once someone else's constant hides one.
    hidden: Option<FxHashMap<Arc<str>, Constant>>,
}

impl Constants {
    pub(super) fn new(signature: &Signature) -> Self {
        let (signature, inherited) = (signature.clone(), signature.read().len());
        Self { signature, inherited, own: FxHashMap::default(), hidden: None }
    }

    pub(super) fn lookup(&mut self, name: &str) -> Option<Constant> {
        if let Some(&own) = self.own.get(name) {
            return Some(own);
        }
        let latest = self.signature.lookup(name)?;
        if latest.index() < self.inherited {
            return Some(latest);
        }
        let hidden = self.hidden.get_or_insert_with(|| {
            let inherited = self.signature.constants().take(self.inherited);
            inherited.map(|constant| (self.signature.name(constant), constant)).collect()
        });
        hidden.get(name).copied()
    }

    pub(super) fn declare(&mut self, name: &str) -> Constant {
        let constant = self.signature.declare(name);
        self.own.insert(self.signature.name(constant), constant);
        constant
    }
}
