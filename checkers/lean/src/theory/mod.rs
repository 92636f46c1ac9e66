//! What Lean's theory says about values, and the callbacks that tell the kernel.

mod equality;
mod expose;
mod shape;
mod text;
mod type_of;

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Weak};

use lamrho::{Limits, Machine, Options, Signature, Tier, Value};

pub(crate) use self::shape::{Applied, Bound, Theory};
pub(crate) use self::type_of::Contents;
use crate::export::{Export, Id};
use crate::failure::{NATURAL_BITS, Result};
use crate::standard::Standard;

/// A theory, joined to the signature that calls it.
pub(crate) struct Kernel {
    pub(crate) theory: Arc<Theory>,
    signature: Signature,
    /// The first declaration that the one being checked may not use.
    visible: Arc<AtomicU32>,
}

impl Kernel {
    pub(crate) fn new(export: Arc<Export>, standard: Arc<Standard>) -> Self {
        let signature = Signature::new();
        let theory = Arc::new(Theory::new(export, standard, &signature));
        let visible = Arc::new(AtomicU32::new(0));

        // The theory holds the signature, so the signature must not hold the theory.
        let weak = Arc::downgrade(&theory);
        let expose = signature.define_host(theory.builtins.expose, 1, move |machine, arguments| {
            Ok(upgrade(&weak).expose(machine, arguments[0])?)
        });
        let (weak, limit) = (Arc::downgrade(&theory), Arc::clone(&visible));
        let text = signature.define_host(theory.builtins.text, 1, move |machine, arguments| {
            let visible = Id(limit.load(Ordering::Relaxed));
            Ok(upgrade(&weak).expand_text(machine, arguments[0], visible)?)
        });
        expose.and(text).expect("the constants are new");
        Self { theory, signature, visible }
    }

    /// Makes a host function the meaning of a declaration that has not been mentioned.
    pub(crate) fn intercept(
        &self,
        id: Id,
        arity: usize,
        function: impl Fn(&Theory, &mut Machine, &[Value]) -> Result<Value> + Send + Sync + 'static,
    ) -> Result<()> {
        let (constant, weak) =
            (self.theory.encoding().symbols.withhold(id), Arc::downgrade(&self.theory));
        Ok(self.signature.define_host(constant, arity, move |machine, arguments| {
            Ok(Some(function(&upgrade(&weak), machine, arguments)?))
        })?)
    }

    /// A new machine, which takes the place of the one before.
    pub(crate) fn machine(&self, tier: Tier, limits: &Limits) -> Machine {
        self.theory.encoding().forget_values();
        let mut machine =
            Machine::with_options(&self.signature, Options::new().eta(true).tier(tier));
        machine.set_limits(limits.clone().natural_bits(NATURAL_BITS));
        let theory = Arc::clone(&self.theory);
        machine.set_hook(move |machine, left, right| Ok(theory.equate(machine, left, right)?));
        machine
    }

    pub(crate) fn visible(&self) -> Id {
        Id(self.visible.load(Ordering::Relaxed))
    }

    /// # Panics
    ///
    /// If fewer would be visible than before. What has been checked is remembered.
    pub(crate) fn reveal(&self, visible: Id) {
        let before = self.visible.swap(visible.0, Ordering::Relaxed);
        assert!(before <= visible.0, "declarations are checked in order");
    }
}

fn upgrade(theory: &Weak<Theory>) -> Arc<Theory> {
    theory.upgrade().expect("the hook of the machine that calls keeps the theory")
}
