//! Links a program: puts its closed functions in the place of their names.
//!
//! A linked function is captured by no closure, and the compiler can see into it. A lambda
//! holds no work, so none is repeated, and no data is kept alive. A long computation is worth
//! linking [everything](Linking::Everything).

use rustc_hash::FxHashMap;

use super::cases::Table;
use crate::error::Stop;
use crate::machine::code::{Code, Form, Linking, Meaning, Symbol};
use crate::machine::heap::{Kind, NodeId, Ref};
use crate::machine::tuning::Event;
use crate::machine::value::Core;

struct Linker<'a> {
    core: &'a mut Core,
    linking: Linking,
    /// Nodes left to visit. Shared subterms under many binders could make them too many.
    allowance: usize,
    nesting: usize,
    /// The symbols whose bodies are being linked.
    open: Vec<Symbol>,
}

/// The functions that the enclosing binders stand for, the innermost last.
type Known = [Option<NodeId>];

/// Links the `let`s at the top of a term. The result is convertible with it.
pub(super) fn link(core: &mut Core, root: NodeId, linking: Linking) -> Result<NodeId, Stop> {
    let has_no_definitions = linking == Linking::Functions && core.code.symbols.revision() == 0;
    Linker::new(core, if has_no_definitions { Linking::Lets } else { linking }).program(root)
}

/// The fully linked value of a defined symbol.
pub(super) fn hot_body(core: &mut Core, symbol: Symbol) -> Result<Ref, Stop> {
    let node = Linker::new(core, Linking::Everything).body(symbol)?;
    core.top_closure(node)
}

impl<'a> Linker<'a> {
    fn new(core: &'a mut Core, linking: Linking) -> Self {
        let tuning = &core.budget.tuning;
        let allowance = tuning.link_visits * (5 + 4 * (core.code.len() / tuning.link_nodes));
        Self { core, linking, allowance, nesting: 0, open: Vec::new() }
    }

    fn code(&mut self) -> &mut Code {
        &mut self.core.code
    }

    fn is_too_deep(&mut self) -> bool {
        let budget = &mut self.core.budget;
        budget.tally.when(self.nesting == budget.tuning.link_nesting, Event::LinkedTooDeep)
    }

    fn is_spent(&mut self) -> bool {
        self.core.budget.tally.when(self.allowance == 0, Event::LinkVisitsSpent)
    }

    fn program(&mut self, root: NodeId) -> Result<NodeId, Stop> {
        // Each binder at the top, with its value if it is a `let`, its lambda and its whole node.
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
            // Code into which a fully linked function was put could not be unlinked.
            let function = value.filter(|&value| {
                self.is_closed_function(value) && self.code().originals.get(value).is_none()
            });
            linked_any |= function.is_some();
            known.push(function);
            binders.push((name, value, lambda, node));
            node = body;
        }
        if !linked_any && self.linking == Linking::Lets {
            return Ok(root);
        }
        node = self.substitute(node, &known)?;
        // A linked `let` keeps its binder, now unused, so that no index changes.
        for (name, value, lambda, whole) in binders.into_iter().rev() {
            self.core.tick()?;
            node = self.code().add(Form::Lambda { name, domain: NodeId::NONE, body: node });
            self.note_original(node, lambda);
            if let Some(value) = value {
                node = self.code().add(Form::Application(node, value));
                self.note_original(node, whole);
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
        // A computation never looks at a domain, and types can lead through a whole library.
        let links_domains = self.linking != Linking::Everything;
        let mut done = FxHashMap::default();
        let mut results = Vec::new();
        let mut pending = vec![(root, 0, false)];
        while let Some((node, depth, children_done)) = pending.pop() {
            self.core.tick()?;
            let code = &self.core.code;
            let is_open = !known.is_empty() && code.sets.reaches(code.free(node), depth);
            let key = (node, if is_open { depth } else { u32::MAX });
            let mut child = || results.pop().expect("the child is done");
            let result = match self.core.code.form(node) {
                Form::Lambda { name, domain, .. } if children_done => {
                    let body = child();
                    let domain = domain.get().filter(|_| links_domains).map_or(domain, |_| child());
                    self.rebuild(node, Form::Lambda { name, domain, body })
                }
                Form::Application(..) if children_done => {
                    let (argument, function) = (child(), child());
                    let node = self.rebuild(node, Form::Application(function, argument));
                    self.tie_knot(node)?
                }
                _ if (!is_open && self.linking == Linking::Lets) || self.is_spent() => node,
                _ if done.contains_key(&key) => done[&key],
                Form::Variable(index) if is_open => {
                    let position = known.len().checked_sub(1 + (index - depth) as usize);
                    position.and_then(|position| known[position]).unwrap_or(node)
                }
                Form::Atom(position) => self.definition(position)?.unwrap_or(node),
                Form::Lambda { domain, body, .. } => {
                    self.allowance -= 1;
                    pending.extend([(node, depth, true), (body, depth + 1, false)]);
                    pending.extend(
                        domain.get().filter(|_| links_domains).map(|domain| (domain, depth, false)),
                    );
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
        if self.code().form(node) == form {
            return node;
        }
        let copy = self.code().add(form);
        if self.code().is_shared(node) {
            self.code().share(copy);
        }
        self.note_original(copy, node);
        copy
    }

    fn note_original(&mut self, copy: NodeId, node: NodeId) {
        let code = &mut self.core.code;
        let was_linked = self.linking == Linking::Everything || code.originals.get(node).is_some();
        if was_linked && !code.is_wide(node) && code.free(copy) == code.free(node) {
            code.originals.add(copy, node, NodeId::NONE);
        }
    }

    /// What to put in the place of an atom, if it is a constant.
    fn definition(&mut self, position: u32) -> Result<Option<NodeId>, Stop> {
        let atom = self.core.code.atom_at(&self.core.heap, position);
        let is_constant = self.core.heap.header(atom).is(Kind::Spine) && self.core.count(atom) == 0;
        if !is_constant || self.linking == Linking::Lets || self.is_too_deep() {
            return Ok(None);
        }
        let (symbol, links_everything) =
            (self.core.symbol_of(atom), self.linking == Linking::Everything);
        match self.core.meaning(symbol) {
            // Inside its own body, a constant stays a constant.
            Meaning::Defined { .. } if self.open.contains(&symbol) => Ok(None),
            Meaning::Defined { .. } => {
                let body = self.body(symbol)?;
                Ok((links_everything || self.is_closed_function(body)).then_some(body))
            }
            Meaning::Primitive(primitive) if links_everything && !primitive.is_control() => {
                self.case(symbol, true)
            }
            Meaning::Rules if links_everything => self.case(symbol, false),
            _ => Ok(None),
        }
    }

    /// The definition of a symbol, linked in turn. Fully linked, one that is no function is an atom
    /// for one thunk, so that its uses share their work.
    fn body(&mut self, symbol: Symbol) -> Result<NodeId, Stop> {
        let slot = self.linking as usize;
        if let Some(known) = self.core.code.symbols[symbol].bodies[slot].get() {
            return Ok(known);
        }
        let Core { heap, code, budget, .. } = self.core;
        let body = code.import_definition(heap, budget, symbol)?;
        self.open.push(symbol);
        self.nesting += 1;
        let mut body = self.program(body)?;
        self.nesting -= 1;
        self.open.pop();
        let code = &mut self.core.code;
        if self.linking == Linking::Everything
            && let form @ (Form::Lambda { .. } | Form::Application(..)) = code.form(body)
        {
            // Only a node of its own can stand for the constant, or that would unfold to itself.
            let own = code.add(form);
            code.originals.add(own, body, code.symbols[symbol].node);
            body = own;
        }
        if self.linking == Linking::Everything && !self.is_closed_function(body) {
            let value = self.core.top_closure(body)?;
            body = self.core.code.atom(self.core.heap.address(value));
        }
        self.core.code.symbols[symbol].bodies[slot] = body;
        Ok(body)
    }

    /// An atom for the case of a symbol, if it is a primitive or has a simple rule.
    fn case(&mut self, symbol: Symbol, is_primitive: bool) -> Result<Option<NodeId>, Stop> {
        let (core, slot) = (&mut *self.core, Linking::Everything as usize);
        if core.code.symbols[symbol].bodies[slot] == NodeId::NONE {
            let mut node = core.code.symbols[symbol].node;
            if is_primitive || !Table::new(core, symbol)?.branches.is_empty() {
                let case = core.heap.cell(Kind::Case, &[symbol.0], &[])?;
                node = core.code.atom(core.heap.address(case));
            }
            core.code.symbols[symbol].bodies[slot] = node;
        }
        Ok(Some(core.code.symbols[symbol].bodies[slot]))
    }

    /// Turns a closed `Y (\r.\x.body)` into `\x.body` with `r` pointing back at it.
    fn tie_knot(&mut self, node: NodeId) -> Result<NodeId, Stop> {
        let code = &self.core.code;
        let Form::Application(combinator, step) = code.form(node) else { return Ok(node) };
        let Form::Lambda { body, .. } = code.form(step) else { return Ok(node) };
        let applies = code.is_closed(node) && code.is_lambda(body);
        if !applies || !is_fixed_point_combinator(code, combinator) || self.is_too_deep() {
            return Ok(node);
        }
        // Until it is patched, the knot points at a node that is safe to trace.
        let knot = self.code().add(Form::Recursive { original: node, target: node });
        let linking = std::mem::replace(&mut self.linking, Linking::Lets);
        self.nesting += 1;
        let target = self.substitute(body, &[Some(knot)])?;
        self.nesting -= 1;
        self.linking = linking;
        if !self.is_closed_function(target) {
            return Ok(node);
        }
        self.code().set_target(knot, target);
        self.core.budget.expect_cycles();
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
