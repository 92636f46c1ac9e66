//! Rooted handles, released by scope.

use std::mem;

use smallvec::SmallVec;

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

/// An open scope of a [`Machine`], to be given to [`close_scope`](Machine::close_scope).
#[derive(Debug)]
#[must_use = "its handles are released only when it is closed"]
pub struct Scope {
    stamp: Stamp,
    depth: usize,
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
        let scope = self.open_scope();
        let result = body(self);
        self.close_scope(scope, &mut []);
        result
    }

    /// Opens a scope, for a host that keeps its own stack and so cannot nest closures.
    #[inline]
    pub fn open_scope(&mut self) -> Scope {
        let outer = mem::replace(&mut self.host.scope, Stamp::fresh());
        self.host.outer_scopes.push((outer, self.host.scoped.len()));
        Scope { stamp: self.host.scope, depth: self.host.outer_scopes.len() }
    }

    /// Ends a scope and any still open inside it. Each of `survivors` is replaced by a handle of
    /// the enclosing scope.
    ///
    /// ```
    /// use lamrho::{Machine, Signature};
    ///
    /// let mut machine = Machine::new(&Signature::new());
    /// let scope = machine.open_scope();
    /// let x = machine.fresh("x", None)?;
    /// let mut survivors = [machine.abstraction(x, x)?];
    /// machine.close_scope(scope, &mut survivors);
    /// assert!(machine.compare(survivors[0], survivors[0])?);
    /// # Ok::<(), lamrho::Error>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the scope is another machine's, or has ended with an enclosing one.
    #[inline]
    pub fn close_scope(&mut self, scope: Scope, survivors: &mut [Value]) {
        let scopes = &self.host.outer_scopes;
        let stamp = scopes.get(scope.depth).map_or(self.host.scope, |&(stamp, _)| stamp);
        assert!(stamp == scope.stamp, "the scope belongs to another machine, or has ended");
        let objects: SmallVec<[Ref; 4]> =
            survivors.iter().map(|&value| self.object(value)).collect();
        let (outer, length) = scopes[scope.depth - 1];
        self.host.outer_scopes.truncate(scope.depth - 1);
        self.host.scoped.truncate(length);
        self.host.scope = outer;
        for (survivor, object) in survivors.iter_mut().zip(objects) {
            *survivor = self.handle(object);
        }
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
