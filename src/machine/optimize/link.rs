//! Links the `let`s at the top of a term: puts their closed functions in the place of their names.
//!
//! A linked function is captured by no closure, and the compiler can see into it. A lambda
//! holds no work, so none is repeated, and no data is kept alive. Constants stay as they are.

use rustc_hash::FxHashMap;

use crate::error::Stop;
use crate::machine::code::{Code, Form};
use crate::machine::heap::NodeId;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

struct Linker<'a> {
    core: &'a mut Core,
    /// Nodes left to visit. Shared subterms under many binders could make them too many.
    allowance: usize,
    nesting: usize,
}

/// The functions that the enclosing binders stand for, the innermost last.
type Known = [Option<NodeId>];

/// Links the `let`s at the top of a term. The result is convertible with it.
pub(super) fn link(core: &mut Core, root: NodeId) -> Result<NodeId, Stop> {
    Linker::new(core).program(root)
}

/// The lambda that a fixed-point combinator gives for `step`, if that is a closed `\r.\x.body`.
pub(super) fn tie(
    core: &mut Core,
    combinator: NodeId,
    step: NodeId,
) -> Result<Option<NodeId>, Stop> {
    Linker::new(core).tie(combinator, step)
}

impl<'a> Linker<'a> {
    fn new(core: &'a mut Core) -> Self {
        let tuning = core.budget.tuning();
        let allowance = tuning.link_visits * (5 + 4 * (core.code.len() / tuning.link_nodes));
        Self { core, allowance, nesting: 0 }
    }

    fn code(&mut self) -> &mut Code {
        &mut self.core.code
    }

    fn is_too_deep(&mut self) -> bool {
        let budget = &mut self.core.budget;
        budget.when(self.nesting == budget.tuning().link_nesting, Event::LinkedTooDeep)
    }

    fn is_spent(&mut self) -> bool {
        self.core.budget.when(self.allowance == 0, Event::LinkVisitsSpent)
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
        if !linked_any {
            return Ok(root);
        }
        node = self.substitute(node, &known)?;
        // A linked `let` keeps its binder, now unused, so that no index changes.
        for (name, value) in binders.into_iter().rev() {
            self.core.tick()?;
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
            self.core.tick()?;
            let code = &self.core.code;
            let is_open = !known.is_empty() && code.sets().reaches(code.free(node), depth);
            let key = (node, depth);
            let mut child = || results.pop().expect("the child is done");
            let result = match self.core.code.form(node) {
                Form::Lambda { name, domain, .. } if children_done => {
                    let body = child();
                    let domain = domain.get().map_or(domain, |_| child());
                    self.rebuild(node, Form::Lambda { name, domain, body })
                }
                Form::Application(..) if children_done => {
                    let (argument, function) = (child(), child());
                    let node = self.rebuild(node, Form::Application(function, argument));
                    self.tie_knot(node)?
                }
                _ if !is_open || self.is_spent() => node,
                _ if done.contains_key(&key) => done[&key],
                Form::Variable(index) => {
                    let position = known.len().checked_sub(1 + (index - depth) as usize);
                    position.and_then(|position| known[position]).unwrap_or(node)
                }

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
        if self.code().form(node) == form {
            return node;
        }
        let copy = self.code().add(form);
        if self.code().is_shared(node) {
            self.code().share(copy);
        }
        copy
    }

    /// Ties a node that applies a fixed-point combinator. Gives any other as it is.
    fn tie_knot(&mut self, node: NodeId) -> Result<NodeId, Stop> {
        match self.core.code.form(node) {
            Form::Application(combinator, step)
                if is_fixed_point_combinator(&self.core.code, combinator) =>
            {
                Ok(self.tie(combinator, step)?.unwrap_or(node))
            }
            _ => Ok(node),
        }
    }

    /// Turns a closed `Y (\r.\x.body)` into `\x.body` with `r` pointing back at it. One function
    /// always gives the same lambda, since conversion could not find two copies equal.
    fn tie(&mut self, combinator: NodeId, step: NodeId) -> Result<Option<NodeId>, Stop> {
        let code = &self.core.code;
        let Form::Lambda { body, .. } = code.form(step) else { return Ok(None) };
        if !code.is_closed(combinator) || !code.is_closed(step) || !code.is_lambda(body) {
            return Ok(None);
        }
        // A function that could not be tied stands for itself.
        if let Some(target) = code.knot(step) {
            return Ok(Some(target).filter(|&target| target != step));
        }
        if self.is_too_deep() {
            return Ok(None);
        }
        // Until it is patched, the knot points at a node that is safe to trace.
        let original = self.code().add(Form::Application(combinator, step));
        let knot = self.code().add(Form::Recursive { original, target: original });
        self.nesting += 1;
        let target = self.substitute(body, &[Some(knot)])?;
        self.nesting -= 1;
        let target = Some(target).filter(|&target| self.is_closed_function(target));
        self.code().set_knot(step, target.unwrap_or(step));
        if let Some(target) = target {
            self.code().set_target(knot, target);
            self.core.budget.expect_cycles();
        }
        Ok(target)
    }
}

/// Whether the node is `\f.(\x.f (x x)) (\x.f (x x))` or `\f.(\x.x x) (\x.f (x x))`.
pub(super) fn is_fixed_point_combinator(code: &Code, node: NodeId) -> bool {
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
