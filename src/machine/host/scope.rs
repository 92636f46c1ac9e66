//! How long handles last.

use smallvec::SmallVec;

use super::handles::{Scope, Value};
use super::machine::Machine;
use crate::machine::heap::Ref;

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
        self.handles.open()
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
        let objects: SmallVec<[Ref; 4]> =
            survivors.iter().map(|&value| self.handles.get(value)).collect();
        self.handles.close(scope);
        for (survivor, object) in survivors.iter_mut().zip(objects) {
            *survivor = self.handles.add(object);
        }
    }

    /// A handle to the same value that no scope ends. It lasts until it is
    /// [released](Self::release).
    pub fn keep(&mut self, value: Value) -> Value {
        self.handles.keep(self.handles.get(value))
    }

    /// Ends one handle, with all its copies, before its scope does.
    ///
    /// ```
    /// use lamrho::{Machine, Signature};
    ///
    /// let mut machine = Machine::new(&Signature::new());
    /// let cached = machine.scope(|machine| machine.natural(7).map(|seven| machine.keep(seven)))?;
    /// machine.release(cached);
    /// # Ok::<(), lamrho::Error>(())
    /// ```
    pub fn release(&mut self, value: Value) {
        self.handles.release(value);
    }

    /// Points `handle`, with all its copies, at the value of `other`. It lasts as long as before.
    ///
    /// A loop can so walk a lazy stream and keep none of what it has passed.
    ///
    /// ```
    /// use lamrho::{Machine, Signature, Terms, Unfold, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let text = r"from = \n. cons n (from (#succ n)); from #0";
    /// let stream = syntax::parse(text, &signature, &mut terms)?;
    /// let mut machine = Machine::new(&signature);
    /// let rest = machine.evaluate(&terms, stream, &[])?;
    /// for _ in 0..1000 {
    ///     machine.scope(|machine| {
    ///         let cell = machine.view(rest, Unfold::Definitions)?;
    ///         machine.force(cell.arguments()[0], Unfold::Definitions)?;
    ///         machine.replace(rest, cell.arguments()[1]);
    ///         Ok::<(), lamrho::Error>(())
    ///     })?;
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn replace(&mut self, handle: Value, other: Value) {
        self.handles.set(handle, self.handles.get(other));
    }
}
