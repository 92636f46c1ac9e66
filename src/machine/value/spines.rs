//! Reading and unfolding applications of constants and variables.

use smallvec::SmallVec;

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::Symbol;
use crate::machine::heap::{Kind, Ref, application, spine};

/// The arguments on top of the stack, from the first on.
#[cfg_attr(feature = "plain-only", allow(dead_code))]
pub(crate) trait Arguments {
    fn has(&self, count: usize) -> bool;

    /// It must have this one.
    fn get(&self, position: usize) -> Ref;
}

/// What a constant does with the arguments on the stack.
pub(crate) enum Choice {
    /// It must see the value of this object, which stands for the argument at the position.
    Evaluate { position: usize, object: Ref },
    /// It takes so many, and is rewritten to this.
    Rewrite { arity: usize, object: Ref },
    /// It builds a spine of them.
    Inert,
}

impl Core {
    /// What a spine has reduced to, or else unfolds to, given the `body` of its head. Each spine
    /// that it extends gets its own unfolding, so their other users share the work. The constant
    /// itself keeps no body that `is_linked`, since that has lost its folded forms.
    pub(crate) fn unfold(
        &mut self,
        spine: Ref,
        is_linked: bool,
        body: impl FnOnce(&mut Self) -> Result<Ref, Stop>,
    ) -> Result<Ref, Stop> {
        if let Some(known) = self.heap.field(spine, spine::UNFOLDED).get() {
            self.budget.idle()?;
            return Ok(known);
        }
        self.budget.count_unfolding()?;
        let (mut chain, mut link) = (SmallVec::<[Ref; 4]>::new(), spine);
        let mut unfolded = loop {
            if link.is_null() || (is_linked && self.count(link) == 0) {
                break body(self)?;
            }
            if let Some(known) = self.heap.field(link, spine::UNFOLDED).get() {
                break known;
            }
            chain.push(link);
            link = self.heap.field(link, spine::FUNCTION);
        };
        for &link in chain.iter().rev() {
            unfolded = self.reapply(unfolded, link)?;
            self.heap.set_field(link, spine::UNFOLDED, unfolded);
        }
        Ok(unfolded)
    }

    /// `function` applied to the arguments that `spine` adds to its prefix.
    #[inline]
    pub(crate) fn reapply(&mut self, function: Ref, spine: Ref) -> Result<Ref, Stop> {
        let arguments: SmallVec<[Ref; 16]> =
            self.heap.references(spine, spine::ARGUMENTS).collect();
        self.application(function, &arguments)
    }

    #[inline]
    pub(crate) fn symbol_of(&self, spine: Ref) -> Symbol {
        Symbol(self.heap.word(spine, spine::SYMBOL))
    }

    /// Whether the object is `symbol` applied to `count` arguments.
    #[inline]
    pub(crate) fn is_spine_of(&self, object: Ref, symbol: Symbol, count: u32) -> bool {
        self.heap.header(object).is(Kind::Spine)
            && self.symbol_of(object) == symbol
            && self.count(object) == count
    }

    #[inline]
    pub(crate) fn count(&self, spine: Ref) -> u32 {
        self.heap.word(spine, spine::COUNT)
    }

    /// What a spine with arguments extends, and whether that is still a shorter spine of the same
    /// symbol. It is, unless it was rewritten in its own right.
    #[inline]
    pub(crate) fn prefix(&self, spine: Ref) -> (Ref, bool) {
        let prefix = self.heap.resolve(self.heap.field(spine, spine::FUNCTION));
        let own = self.heap.header(spine).length() - spine::FUNCTION;
        (prefix, self.is_spine_of(prefix, self.symbol_of(spine), self.count(spine) - own as u32))
    }

    /// Visits the arguments of a value, the last first, and gives what they are applied to. For a
    /// forced value that is its head.
    #[inline]
    pub(crate) fn gather(&self, mut value: Ref, mut visit: impl FnMut(Ref)) -> Ref {
        loop {
            let header = self.heap.header(value);
            let (arguments, (function, is_intact)) = if header.is(Kind::Rigid) {
                let function = self.heap.resolve(self.heap.field(value, application::FUNCTION));
                (application::ARGUMENTS, (function, true))
            } else if header.is(Kind::Spine) && self.count(value) > 0 {
                (spine::ARGUMENTS, self.prefix(value))
            } else {
                return value;
            };
            self.heap.references(value, arguments).rev().for_each(&mut visit);
            if !is_intact {
                return function;
            }
            value = function;
        }
    }

    /// Whether both are one constant with the same number of arguments.
    #[inline]
    pub(crate) fn have_same_head(&self, left: Ref, right: Ref) -> bool {
        self.heap.header(left).is(Kind::Spine)
            && self.is_spine_of(right, self.symbol_of(left), self.count(left))
    }

    /// Whether two heads are the same. Variables, constants and host values are so by identity.
    pub(crate) fn is_same_atom(&self, left: Ref, right: Ref) -> bool {
        let kind = self.heap.header(left).kind();
        left == right
            || (matches!(kind, Some(Kind::Loose | Kind::Free | Kind::Natural))
                && kind == self.heap.header(right).kind()
                && self.heap.fields(left, 1) == self.heap.fields(right, 1))
    }
}
