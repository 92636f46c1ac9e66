//! Links a program: puts its closed functions in the place of their names.
//!
//! A linked function is captured by no closure, and the compiler can see into it. Only lambdas
//! are linked. They hold no work, so none is repeated, and no data is kept alive.

use rustc_hash::FxHashMap;

use super::{Code, Form, NodeId};
use crate::error::Stop;
use crate::machine::heap::{Kind, spine};
use crate::machine::symbols::{Meaning, Symbol};
use crate::machine::{Machine, Tier};

/// How deep definitions and fixed points are followed; this bounds the recursion here.
const MAX_NESTING: usize = 24;

struct Linker<'a> {
    machine: &'a mut Machine,
    /// Whether constants defined as functions are linked too. They can then not be left folded.
    definitions: bool,
    /// Nodes left to visit. Shared subterms under many binders could make them too many.
    allowance: usize,
    nesting: usize,
}

/// The functions that the enclosing binders stand for, the innermost last.
type Known = [Option<NodeId>];

impl Machine {
    /// Links the `let`s at the top of a term. The result is convertible with it.
    pub(crate) fn link(&mut self, root: NodeId, definitions: bool) -> Result<NodeId, Stop> {
        if self.options.tier == Tier::Plain {
            return Ok(root);
        }
        let allowance = 4 * self.code.len() + (1 << 16);
        let definitions = definitions && self.symbols.revision() > 0;
        Linker { machine: self, definitions, allowance, nesting: 0 }.program(root)
    }
}

impl Linker<'_> {
    fn code(&mut self) -> &mut Code {
        &mut self.machine.code
    }

    fn program(&mut self, root: NodeId) -> Result<NodeId, Stop> {
        // Each binder at the top, with its value if it is a `let`.
        let mut binders = Vec::new();
        let mut known = Vec::new();
        let (mut node, mut linked_any) = (root, false);
        loop {
            let (lambda, value) = match self.code().form(node) {
                Form::Application(function, value) => (function, Some(value)),
                _ => (node, None),
            };
            let Form::Lambda { name, domain: NodeId::NONE, body } = self.code().form(lambda) else {
                break;
            };
            let visible = if linked_any { &known[..] } else { &[] };
            let value = value.map(|value| self.substitute(value, visible)).transpose()?;
            let value = value.map(|value| self.tie_knot(value)).transpose()?;
            let function = value.filter(|&value| self.is_closed_function(value));
            linked_any |= function.is_some();
            known.push(function);
            binders.push((name, value));
            node = body;
        }
        if !linked_any && !self.definitions {
            return Ok(root);
        }
        node = self.substitute(node, &known)?;
        // A linked `let` keeps its binder, now unused, so that no index changes.
        for (name, value) in binders.into_iter().rev() {
            self.machine.tick()?;
            node = self.code().add(Form::Lambda { name, domain: NodeId::NONE, body: node });
            if let Some(value) = value {
                node = self.code().add(Form::Application(node, value));
            }
        }
        Ok(node)
    }

    fn is_closed_function(&mut self, node: NodeId) -> bool {
        self.code().is_lambda(node) && self.code().is_closed(node)
    }

    /// Replaces the known variables of a term. Past the allowance it leaves them, which is right
    /// too, since their binders stay.
    fn substitute(&mut self, root: NodeId, known: &Known) -> Result<NodeId, Stop> {
        let mut done = FxHashMap::default();
        let mut results = Vec::new();
        let mut pending = vec![(root, 0, false)];
        while let Some((node, depth, children_done)) = pending.pop() {
            self.machine.tick()?;
            let code = &self.machine.code;
            let is_open = !known.is_empty() && code.sets.reaches(code.free(node), depth);
            let key = (node, if is_open { depth } else { u32::MAX });
            let mut child = || results.pop().expect("the child is done");
            let result = match code.form(node) {
                Form::Lambda { name, domain, .. } if children_done => {
                    let body = child();
                    let domain = domain.get().map_or(NodeId::NONE, |_| child());
                    self.rebuild(node, Form::Lambda { name, domain, body })
                }
                Form::Application(..) if children_done => {
                    let (argument, function) = (child(), child());
                    let node = self.rebuild(node, Form::Application(function, argument));
                    self.tie_knot(node)?
                }
                _ if !(is_open || self.definitions) || self.allowance == 0 => node,
                _ if done.contains_key(&key) => done[&key],
                Form::Variable(index) if is_open => {
                    let position = known.len().checked_sub(1 + (index - depth) as usize);
                    position.and_then(|position| known[position]).unwrap_or(node)
                }
                Form::Atom(position) => self.definition(position)?.unwrap_or(node),
                Form::Lambda { domain, body, .. } => {
                    self.allowance -= 1;
                    pending.extend([(node, depth, true), (body, depth + 1, false)]);
                    pending.extend(domain.get().map(|domain| (domain, depth, false)));
                    continue;
                }
                Form::Application(function, argument) => {
                    self.allowance -= 1;
                    pending.push((node, depth, true));
                    pending.extend([(argument, depth, false), (function, depth, false)]);
                    continue;
                }
                _ => node,
            };
            if children_done {
                done.insert(key, result);
            }
            results.push(result);
        }
        Ok(results.pop().expect("the root is done"))
    }

    fn rebuild(&mut self, node: NodeId, form: Form) -> NodeId {
        if self.code().form(node) == form { node } else { self.code().add(form) }
    }

    /// The function that an atom is defined as, linked in turn.
    fn definition(&mut self, position: u32) -> Result<Option<NodeId>, Stop> {
        let (atom, heap) = (self.machine.code.atoms[position as usize], &self.machine.heap);
        if !heap.header(atom).is(Kind::Spine) || self.nesting == MAX_NESTING {
            return Ok(None);
        }
        let symbol = Symbol(heap.word(atom, spine::SYMBOL));
        let Meaning::Defined { body, .. } = self.machine.meaning(symbol)? else { return Ok(None) };
        if self.machine.symbols[symbol].linked == NodeId::NONE {
            // Inside its own body, a constant stays a constant.
            self.machine.symbols[symbol].linked = self.machine.symbols[symbol].node;
            self.nesting += 1;
            self.machine.symbols[symbol].linked = self.program(body)?;
            self.nesting -= 1;
        }
        let linked = self.machine.symbols[symbol].linked;
        Ok(self.is_closed_function(linked).then_some(linked))
    }

    /// Turns a closed `Y (\r.\x.body)` into `\x.body` with `r` pointing back at it.
    fn tie_knot(&mut self, node: NodeId) -> Result<NodeId, Stop> {
        let code = &self.machine.code;
        let Form::Application(combinator, step) = code.form(node) else { return Ok(node) };
        let Form::Lambda { body, .. } = code.form(step) else { return Ok(node) };
        let applies = code.is_closed(node) && code.is_lambda(body) && self.nesting < MAX_NESTING;
        if !applies || !is_fixed_point_combinator(code, combinator) {
            return Ok(node);
        }
        // Until it is patched, the knot points at a node that is safe to trace.
        let knot = self.code().add(Form::Recursive { original: node, target: node });
        let definitions = std::mem::replace(&mut self.definitions, false);
        self.nesting += 1;
        let target = self.substitute(body, &[Some(knot)])?;
        self.nesting -= 1;
        self.definitions = definitions;
        if !self.is_closed_function(target) {
            return Ok(node);
        }
        self.code().nodes[knot.index()].form = Form::Recursive { original: node, target };
        self.machine.budget.expect_cycles();
        Ok(target)
    }
}

/// Whether the node is `\f.(\x.f (x x)) (\x.f (x x))` or `\f.(\x.x x) (\x.f (x x))`.
fn is_fixed_point_combinator(code: &Code, node: NodeId) -> bool {
    let body = |node| match code.form(node) {
        Form::Lambda { body, .. } => Some(code.form(body)),
        _ => None,
    };
    let is_variable = |node, index| code.form(node) == Form::Variable(index);
    let is_doubling = |form| matches!(form, Form::Application(left, right) if is_variable(left, 0) && is_variable(right, 0));
    let is_step = |node| {
        matches!(body(node), Some(Form::Application(function, argument))
            if is_variable(function, 1) && is_doubling(code.form(argument)))
    };
    matches!(body(node), Some(Form::Application(first, second))
        if is_step(second) && (is_step(first) || body(first).is_some_and(is_doubling)))
}
