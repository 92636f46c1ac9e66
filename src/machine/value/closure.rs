//! Making closures and applications outside the hot loop.

use smallvec::SmallVec;

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::{Form, Mode};
use crate::machine::heap::{Address, Header, Kind, NodeId, Ref, wide};
use crate::machine::tuning::Event;

impl Core {
    /// The closure `node[ρ]`, for a node that is not wide. `lookup` gives `ρ` by index.
    #[inline]
    pub(crate) fn flat_closure(
        &mut self,
        node: NodeId,
        mut lookup: impl FnMut(&mut Self, u32) -> Result<Ref, Stop>,
    ) -> Result<Ref, Stop> {
        let node = match self.code.form(node) {
            Form::Variable(index) => return lookup(self, index),
            Form::Atom(position) => return Ok(self.code.atom_at(&self.heap, position)),
            Form::Recursive { target, .. } => target,
            _ => node,
        };
        let mut captures = SmallVec::<[u32; 16]>::new();
        captures.extend(self.code.sets().indices(self.code.free(node)));
        for capture in &mut captures {
            let value = lookup(self, *capture)?;
            *capture = self.heap.address(value).0;
        }
        self.heap.allocate(self.code.header(node), &captures, &[])
    }

    /// The closure of any node, where `lookup` gives the indices below `length` and the others
    /// are loose.
    #[inline]
    pub(crate) fn closure(
        &mut self,
        node: NodeId,
        length: usize,
        mut lookup: impl FnMut(&mut Self, u32) -> Result<Ref, Stop>,
    ) -> Result<Ref, Stop> {
        if !self.code.is_wide(node) {
            return self.flat_closure(node, |core, index| {
                match (index as usize).checked_sub(length) {
                    None => lookup(core, index),
                    Some(loose) => core.heap.cell(Kind::Loose, &[loose as u32], &[]),
                }
            });
        }
        let mut environment = Ref::NULL;
        for index in (0..length as u32).rev() {
            self.tick()?;
            let value = lookup(self, index)?;
            environment = self.bind(value, environment)?;
        }
        self.linked_closure(node, environment)
    }

    /// The closure `node[ε]`.
    pub(crate) fn top_closure(&mut self, node: NodeId) -> Result<Ref, Stop> {
        self.linked_closure(node, Ref::NULL)
    }

    /// Marks what was just made for a node as code in a mode would. A variable's value is not new.
    #[inline]
    pub(crate) fn made_in(&mut self, mode: Mode, node: NodeId, closure: Ref) -> Ref {
        let is_new = mode == Mode::Direct && matches!(self.code.form(node), Form::Application(..));
        if is_new { self.heap.mark_direct(closure) } else { closure }
    }

    /// The node of a flat or wide closure.
    #[inline]
    pub(crate) fn closure_node(&self, closure: Ref) -> NodeId {
        let header = self.heap.header(closure);
        if header.is_closure() {
            header.node()
        } else {
            NodeId(self.heap.word(closure, wide::NODE))
        }
    }

    /// The value of a free index of a flat or wide closure's node.
    pub(crate) fn captured(&mut self, closure: Ref, index: u32) -> Result<Ref, Stop> {
        let header = self.heap.header(closure);
        if !header.is_closure() {
            return self.lookup(self.heap.field(closure, wide::ENVIRONMENT), index);
        }
        Ok(self
            .heap
            .field(closure, 1 + self.code.sets().rank(self.code.free(header.node()), index)))
    }

    /// The closure of a subterm that stands in the same environment as `closure`'s node.
    pub(crate) fn sibling_closure(&mut self, closure: Ref, node: NodeId) -> Result<Ref, Stop> {
        if self.heap.header(closure).is_closure() {
            self.flat_closure(node, |core, index| core.captured(closure, index))
        } else {
            self.linked_closure(node, self.heap.field(closure, wide::ENVIRONMENT))
        }
    }

    /// A thunk for `function` applied to `arguments`; with none, the function itself.
    #[inline]
    pub(crate) fn application(&mut self, function: Ref, arguments: &[Ref]) -> Result<Ref, Stop> {
        self.application_in(Mode::Folded, function, arguments)
    }

    /// The same, as code in a mode would make it.
    #[inline]
    pub(crate) fn application_in(
        &mut self,
        mode: Mode,
        mut function: Ref,
        arguments: &[Ref],
    ) -> Result<Ref, Stop> {
        for chunk in arguments.chunks(self.budget.tuning().arguments) {
            let header = mode.header(Header::cell(Kind::Apply, 1 + chunk.len()));
            function = self.heap.allocate(header, &[self.heap.address(function).0], chunk)?;
        }
        Ok(function)
    }

    /// The earlier closure of a shared node that has the same captures, unless it is under
    /// evaluation. If there is none, this one is recorded. Each mode has its own, since a direct
    /// evaluation leaves no folded form.
    pub(crate) fn earlier_instance(&mut self, mode: Mode, closure: Ref) -> Option<Ref> {
        let captures = self.heap.object(closure, self.parts(closure).end);
        let captures = captures[self.parts(closure)].iter().map(|&word| Address(word)).collect();
        let own = (self.heap.address(closure), self.memo.generation);
        let key = (mode, self.closure_node(closure), captures);
        let (earlier, age) = self.memo.instances.entry(key).or_insert(own);
        *age = own.1;
        let (earlier, header) = self.heap.inspect(self.heap.at(*earlier));
        let is_found = earlier != closure && header != Header::BLACKHOLE;
        self.budget.when(is_found, Event::SharedHit).then_some(earlier)
    }

    /// One closure for all that are the same shared lambda with the same captures, so that what is
    /// known of one is known of all. Any other value stands for itself.
    #[inline]
    pub(crate) fn representative(&mut self, value: Ref) -> Ref {
        let header = self.heap.header(value);
        let is_closure = header.is_function_closure() || header.is(Kind::WideFunction);
        if is_closure && self.code.is_shared(self.closure_node(value)) {
            return self.earlier_instance(Mode::Folded, value).unwrap_or(value);
        }
        value
    }
}
