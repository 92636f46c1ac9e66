//! Reading and extending applications of constants and variables.

use smallvec::SmallVec;

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::{Mode, Symbol};
use crate::machine::heap::{Address, Header, Kind, Ref, application, spine};

impl Core {
    /// `function` applied to the arguments that `spine` adds to its prefix, but for the first
    /// `skipped`.
    #[inline]
    pub(crate) fn reapply(
        &mut self,
        mode: Mode,
        function: Ref,
        spine: Ref,
        skipped: usize,
    ) -> Result<Ref, Stop> {
        let arguments: SmallVec<[Ref; 16]> =
            self.heap.references(spine, spine::ARGUMENTS + skipped).collect();
        // A spine may have very many cells, each of which is copied.
        self.budget.count_steps(1 + arguments.len() / 8);
        self.application_in(mode, function, &arguments)
    }

    /// A spine applied to more arguments.
    pub(crate) fn longer_spine(&mut self, mut spine: Ref, arguments: &[Ref]) -> Result<Ref, Stop> {
        for chunk in arguments.chunks(self.budget.tuning().arguments) {
            let (count, function) =
                (self.count(spine) + chunk.len() as u32, self.heap.address(spine));
            let raw = [self.symbol_of(spine).0, count, 0, Address::NULL.0, function.0];
            spine = self.heap.allocate(
                Header::cell(Kind::Spine, spine::FUNCTION + chunk.len()),
                &raw,
                chunk,
            )?;
        }
        Ok(spine)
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
