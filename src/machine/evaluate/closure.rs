//! Making closures and applications outside the hot loop.

use smallvec::SmallVec;

use crate::error::Stop;
use crate::machine::Machine;
use crate::machine::code::{Form, NodeId};
use crate::machine::heap::{Kind, Ref, application};

impl Machine {
    /// The closure `node[ρ]`, for a node that is not wide. `lookup` gives `ρ` by index.
    #[inline]
    pub(crate) fn flat_closure(
        &mut self,
        node: NodeId,
        mut lookup: impl FnMut(&mut Self, u32) -> Result<Ref, Stop>,
    ) -> Result<Ref, Stop> {
        let node = match self.code.form(node) {
            Form::Variable(index) => return lookup(self, index),
            Form::Atom(position) => return Ok(self.code.atoms[position as usize]),
            Form::Recursive { target, .. } => target,
            _ => node,
        };
        let mut captures = SmallVec::<[u32; 16]>::new();
        captures.extend(self.code.sets.indices(self.code.free(node)));
        for capture in &mut captures {
            *capture = lookup(self, *capture)?.0;
        }
        self.heap.allocate(self.code.header(node), &captures)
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
            return self.flat_closure(node, |machine, index| {
                match (index as usize).checked_sub(length) {
                    None => lookup(machine, index),
                    Some(loose) => machine.heap.cell(Kind::Loose, &[loose as u32]),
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

    /// The node of a flat or wide closure.
    #[inline]
    pub(crate) fn closure_node(&self, closure: Ref) -> NodeId {
        let header = self.heap.header(closure);
        if header.is_closure() { header.node() } else { NodeId(self.heap.word(closure, 1)) }
    }

    /// The value of a free index of a flat or wide closure's node.
    pub(crate) fn captured(&mut self, closure: Ref, index: u32) -> Result<Ref, Stop> {
        let header = self.heap.header(closure);
        if !header.is_closure() {
            return self.lookup(self.heap.field(closure, 2), index);
        }
        Ok(self.heap.field(closure, 1 + self.code.sets.rank(self.code.free(header.node()), index)))
    }

    /// The closure of a subterm that stands in the same environment as `closure`'s node.
    pub(crate) fn sibling_closure(&mut self, closure: Ref, node: NodeId) -> Result<Ref, Stop> {
        if self.heap.header(closure).is_closure() {
            self.flat_closure(node, |machine, index| machine.captured(closure, index))
        } else {
            self.linked_closure(node, self.heap.field(closure, 2))
        }
    }

    /// A thunk for `function` applied to `arguments`; with none, the function itself.
    #[inline]
    pub(crate) fn application(
        &mut self,
        mut function: Ref,
        arguments: &[u32],
    ) -> Result<Ref, Stop> {
        for chunk in arguments.chunks(application::MAX_ARGUMENTS) {
            let mut fields = SmallVec::<[u32; 16]>::new();
            fields.push(function.0);
            fields.extend_from_slice(chunk);
            function = self.heap.cell(Kind::Apply, &fields)?;
        }
        Ok(function)
    }
}
