//! The linked environments of terms that have too many free variables for flat closures. Their
//! narrow subterms become flat closures again.

use rustc_hash::FxHashSet;

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::Form;
use crate::machine::heap::{Kind, NodeId, Ref, wide};

// The fields of a binding. The jumps make a skew-binary list, so a lookup is logarithmic.
const LENGTH: usize = 1;
const VALUE: usize = 2;
const PARENT: usize = 3;
const JUMP: usize = 4;

impl Core {
    fn environment_length(&self, environment: Ref) -> u32 {
        if environment == Ref::NULL { 0 } else { self.heap.word(environment, LENGTH) }
    }

    /// `value : parent`.
    pub(super) fn bind(&mut self, value: Ref, parent: Ref) -> Result<Ref, Stop> {
        let jump = |from| if from == Ref::NULL { from } else { self.heap.field(from, JUMP) };
        let (near, far) = (jump(parent), jump(jump(parent)));
        let [length, to_near, to_far] =
            [parent, near, far].map(|link| self.environment_length(link));
        let jump = if length - to_near == to_near - to_far { far } else { parent };
        self.heap.cell(Kind::Binding, &[length + 1], &[value, parent, jump])
    }

    /// The value and the parent of a binding.
    pub(super) fn unbind(&self, binding: Ref) -> (Ref, Ref) {
        (self.heap.field(binding, VALUE), self.heap.field(binding, PARENT))
    }

    /// `index[environment]`. Past the end it is a loose index of the whole term.
    pub(super) fn lookup(&mut self, mut environment: Ref, index: u32) -> Result<Ref, Stop> {
        let length = self.environment_length(environment);
        if index >= length {
            return self.heap.cell(Kind::Loose, &[index - length], &[]);
        }
        let wanted = length - index;
        while self.heap.word(environment, LENGTH) != wanted {
            let jump = self.heap.field(environment, JUMP);
            let overshoots = self.environment_length(jump) < wanted;
            environment = if overshoots { self.heap.field(environment, PARENT) } else { jump };
        }
        Ok(self.heap.field(environment, VALUE))
    }

    /// `node[environment]`, flat if it can be.
    pub(super) fn linked_closure(&mut self, node: NodeId, environment: Ref) -> Result<Ref, Stop> {
        if !self.code.is_wide(node) {
            return self.flat_closure(node, |core, index| core.lookup(environment, index));
        }
        let kind = if self.code.is_lambda(node) { Kind::WideFunction } else { Kind::WideThunk };
        self.heap.cell(kind, &[node.0], &[environment])
    }

    /// The values of the variables that a wide closure uses.
    pub(super) fn wide_captures(&mut self, closure: Ref) -> Result<Vec<Ref>, Stop> {
        let (mut seen, mut indices) = (FxHashSet::default(), FxHashSet::default());
        let mut pending = vec![(self.closure_node(closure), 0)];
        while let Some((node, depth)) = pending.pop() {
            self.tick()?;
            match self.code.form(node) {
                _ if !self.code.is_wide(node) => {
                    let free = self.code.sets().indices(self.code.free(node));
                    indices.extend(free.filter_map(|index| index.checked_sub(depth)));
                }
                _ if !seen.insert((node, depth)) => {}
                Form::Lambda { domain, body, .. } => {
                    pending.push((body, depth + 1));
                    pending.extend(domain.get().map(|domain| (domain, depth)));
                }
                Form::Application(function, argument) => {
                    pending.extend([(function, depth), (argument, depth)]);
                }
                _ => unreachable!("a leaf is not wide"),
            }
        }
        indices.into_iter().map(|index| self.captured(closure, index)).collect()
    }

    /// `((λ.B)[ρ], N : S) → (B[N : ρ], S)`.
    pub(super) fn wide_body(&mut self, function: Ref, argument: Ref) -> Result<Ref, Stop> {
        let Form::Lambda { body, .. } = self.code.form(self.closure_node(function)) else {
            unreachable!("a function's node is a lambda")
        };
        let environment = self.bind(argument, self.heap.field(function, wide::ENVIRONMENT))?;
        self.linked_closure(body, environment)
    }
}
