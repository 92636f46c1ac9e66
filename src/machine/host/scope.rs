//! Rooted handles, released by scope.

use std::mem;

use crate::error::Error;
use crate::machine::Machine;
use crate::machine::heap::Ref;
use crate::term::Stamp;

/// A handle to a value of a [`Machine`], evaluated or not.
///
/// It keeps the value alive, and is valid until the innermost [scope](Machine::scope) that was
/// open when it was made ends. Using it after that, or with another machine, panics.
#[derive(Clone, Copy, Debug)]
pub struct Value {
    stamp: Stamp,
    position: usize,
}

impl Machine {
    /// Runs `body`, and then releases the handles that were made in it.
    ///
    /// ```
    /// use lamrho::{Machine, Signature};
    ///
    /// let mut machine = Machine::new(&Signature::new());
    /// let same = machine.scope(|machine| {
    ///     let (x, y) = (machine.fresh("x", None)?, machine.fresh("y", None)?);
    ///     machine.compare(x, y)
    /// })?;
    /// assert!(!same);
    /// # Ok::<(), lamrho::Error>(())
    /// ```
    #[inline]
    pub fn scope<T>(&mut self, body: impl FnOnce(&mut Machine) -> T) -> T {
        let (machine, length) = (self.host.stamp, self.host.scoped.len());
        let outer = mem::replace(&mut self.host.scope, Stamp::fresh());
        let result = body(self);
        assert!(self.host.stamp == machine, "the machine was replaced inside one of its scopes");
        self.host.scoped.truncate(length);
        self.host.scope = outer;
        result
    }

    /// Like [`scope`](Self::scope), but the resulting handle moves to the enclosing scope.
    pub fn scope_returning(
        &mut self,
        body: impl FnOnce(&mut Machine) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let object = self.scope(|machine| body(machine).map(|value| machine.object(value)))?;
        Ok(self.handle(object))
    }

    /// A handle to the same value that lasts as long as the machine.
    pub fn keep(&mut self, value: Value) -> Value {
        self.host.kept.push(self.object(value));
        Value { stamp: self.host.stamp, position: self.host.kept.len() - 1 }
    }

    /// Points a valid handle at the value that its object was evaluated to.
    pub(super) fn rebind(&mut self, value: Value, object: Ref) {
        if value.stamp == self.host.stamp {
            self.host.kept[value.position] = object;
        } else {
            self.host.scoped[value.position].0 = object;
        }
    }

    #[inline]
    pub(super) fn handle(&mut self, object: Ref) -> Value {
        self.host.scoped.push((object, self.host.scope));
        Value { stamp: self.host.scope, position: self.host.scoped.len() - 1 }
    }

    #[inline]
    pub(super) fn object(&self, value: Value) -> Ref {
        match self.host.scoped.get(value.position) {
            Some(&(object, stamp)) if stamp == value.stamp => object,
            _ if value.stamp == self.host.stamp => self.host.kept[value.position],
            _ => panic!("the value belongs to another machine, or its scope has ended"),
        }
    }
}
