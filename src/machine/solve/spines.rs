//! Reading and overwriting applications of constants and variables.

use crate::machine::Machine;
use crate::machine::heap::{Header, Kind, Ref, application, spine};
use crate::machine::symbols::Symbol;

impl Machine {
    /// Whether a spine is known not to reduce.
    #[inline]
    pub(crate) fn is_inert(&self, spine: Ref) -> bool {
        self.heap.word(spine, spine::STUCK) == self.symbols.epoch || !self.is_lazy()
    }

    /// Whether the object is `symbol` applied to `count` arguments.
    #[inline]
    pub(super) fn is_spine_of(&self, object: Ref, symbol: Symbol, count: u32) -> bool {
        self.heap.header(object).is(Kind::Spine)
            && self.symbol_of(object) == symbol
            && self.count(object) == count
    }

    #[inline]
    pub(super) fn count(&self, spine: Ref) -> u32 {
        self.heap.word(spine, spine::COUNT)
    }

    /// What a spine with arguments extends, and whether that is still a shorter spine of the same
    /// symbol. It is, unless it was rewritten in its own right.
    #[inline]
    pub(super) fn prefix(&self, spine: Ref) -> (Ref, bool) {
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
            self.heap.fields(value, arguments).iter().rev().for_each(|&word| visit(Ref(word)));
            if !is_intact {
                return function;
            }
            value = function;
        }
    }

    /// [`gather`](Self::gather), onto the `held` stack.
    #[inline]
    pub(super) fn hold_arguments(&mut self, value: Ref) -> Ref {
        let mut held = std::mem::take(&mut self.held);
        let head = self.gather(value, |argument| held.push(argument));
        self.held = held;
        head
    }

    /// Records what a spine was rewritten to.
    ///
    /// It is overwritten, so that its arguments can die, unless it is a bare constant or more
    /// arguments could bring an earlier rule into play.
    #[inline]
    pub(super) fn overwrite(&mut self, spine: Ref, result: Ref) {
        let result = self.heap.resolve(result);
        let longest = self.symbols[self.symbol_of(spine)].rules.longest;
        if (self.count(spine) as usize) < longest.max(1) {
            self.heap.set_word(spine, spine::UNFOLDED, result.0);
        } else if result != spine {
            self.heap.set_header(spine, Header::indirection(result));
        }
    }
}
