//! Loads a program that is to run for long, with its definitions made into ordinary bindings.
//!
//! The lazy engine keeps an application of a constant glued to its result, for conversion's sake.
//! In a loop each value would so keep all the earlier ones alive. A variable has no such cost.
//!
//! The program becomes `\r₁ … rₖ. let c₁ = … in … \p. p main R₁ … Rₖ`. The `c` are the definitions
//! that are not recursive, which can be linked as usual. Each `r` is a recursive one, and is
//! pointed at its body `R` once that has a closure.

use std::mem;

use rustc_hash::FxHashMap;

use super::machine::Machine;
use crate::error::{Error, Stop};
use crate::machine::budget::Account;
use crate::machine::code::{Linking, Meaning, Origin};
use crate::machine::heap::{Kind, Ref};
use crate::machine::options::Unfold;
use crate::term::{Id, Name, Shape, Terms};

struct Definition {
    constant: u32,
    body: Id,
}

impl Machine {
    /// The closure of a program, which mentions no defined constant. This may collect.
    pub(super) fn load(&mut self, terms: &mut Terms, root: Id) -> Result<Ref, Error> {
        terms.check_signature(self.signature().stamp());
        let [recursive, plain] = self.definitions(terms, root)?;
        if recursive.is_empty() && plain.is_empty() {
            return Ok(self.tree_closure(terms, root)?);
        }
        let whole = self.bind_all(terms, root, &recursive, &plain)?;
        let whole = self.tree_closure(terms, whole)?;

        let mut arguments = Vec::new();
        for _ in &recursive {
            arguments.push(self.core.heap.cell(Kind::Blackhole, &[], &[])?);
        }
        let knots: Vec<_> = arguments.iter().map(|&knot| self.handles.add(knot)).collect();
        arguments.push(self.core.fresh(Name::ANONYMOUS, Ref::NULL)?);
        let tuple = self.core.application(whole, &arguments)?;
        let tuple = self.force_object(tuple, Unfold::Definitions)?;
        let mut parts = Vec::new();
        self.core.gather(tuple, |part| parts.push(part));
        let main = parts.pop().expect("the program is the first part");
        for (knot, body) in knots.into_iter().zip(parts.into_iter().rev()) {
            self.core.heap.redirect(self.handles.get(knot), body);
            self.handles.release(knot);
        }
        Ok(main)
    }

    /// A program runs as the tree that it stands for. Remembering the values of its shared nodes
    /// would slow it, and could keep a stream alive.
    fn tree_closure(&mut self, terms: &Terms, root: Id) -> Result<Ref, Stop> {
        let usual = mem::replace(&mut self.core.budget.tuning.shared_weight, usize::MAX);
        let closure = self.program(terms, root, Linking::Lets);
        self.core.budget.tuning.shared_weight = usual;
        closure
    }

    /// The definitions that a term needs: enough of them to cut every cycle, and the others with
    /// each after those that it needs.
    fn definitions(&mut self, terms: &mut Terms, root: Id) -> Result<[Vec<Definition>; 2], Stop> {
        let (mut recursive, mut plain) = (Vec::new(), Vec::new());
        // Whether each has been met again. That counts only while its own body is being searched.
        let mut is_met_again = FxHashMap::default();
        let mut pending = Vec::new();
        let push_constants = |terms: &Terms, term, pending: &mut Vec<_>| {
            terms.for_each_leaf(term, |_, leaf| {
                if let Shape::Constant(constant) = leaf {
                    pending.push((constant, None));
                }
            });
        };
        if self.core.code.symbols.revision() > 0 {
            push_constants(terms, root, &mut pending);
        }
        while let Some((constant, searched)) = pending.pop() {
            self.core.tick()?;
            if let Some(body) = searched {
                let list = if is_met_again[&constant] { &mut recursive } else { &mut plain };
                list.push(Definition { constant, body });
            } else if let Some(again) = is_met_again.get_mut(&constant) {
                *again = true;
            } else {
                is_met_again.insert(constant, false);
                let symbol =
                    self.core.code.symbol(&mut self.core.heap, Origin::Constant(constant))?;
                let signature = self.signature().clone();
                if let Meaning::Defined { .. } = self.core.meaning(symbol)
                    && let Some(body) = signature.definition(signature.constant(constant), terms)
                {
                    pending.push((constant, Some(terms.id(body))));
                    push_constants(terms, terms.id(body), &mut pending);
                }
            }
        }
        Ok([recursive, plain])
    }

    fn bind_all(
        &mut self,
        terms: &mut Terms,
        root: Id,
        recursive: &[Definition],
        plain: &[Definition],
    ) -> Result<Id, Stop> {
        let constants = recursive.iter().chain(plain).map(|definition| definition.constant);
        let levels: FxHashMap<u32, u32> = constants.zip(0..).collect();
        let mut binders = levels.len() as u32;
        let mut whole = Id::variable(0);
        for part in [root].into_iter().chain(recursive.iter().map(|definition| definition.body)) {
            let part = self.bind(terms, part, &levels, binders + 1)?;
            whole = terms.push_application(whole, part);
        }
        whole = terms.push_lambda(Name::ANONYMOUS, None, whole);
        for definition in plain.iter().rev() {
            binders -= 1;
            let value = self.bind(terms, definition.body, &levels, binders)?;
            let function = terms.push_lambda(Name::ANONYMOUS, None, whole);
            whole = terms.push_application(function, value);
        }
        Ok((0..binders).fold(whole, |body, _| terms.push_lambda(Name::ANONYMOUS, None, body)))
    }

    /// Moves a term under so many binders, of which those at `levels` take the place of constants.
    fn bind(
        &mut self,
        terms: &mut Terms,
        root: Id,
        levels: &FxHashMap<u32, u32>,
        binders: u32,
    ) -> Result<Id, Stop> {
        const BYTES_PER_NODE: usize = 24;
        let variable =
            |index| (index <= Terms::MAX_INDEX).then(|| Id::variable(index)).ok_or(Stop::TermSize);
        let (mut done, mut results) = (FxHashMap::default(), Vec::new());
        let mut pending = vec![(root, 0, false)];
        while let Some((id, depth, children_done)) = pending.pop() {
            self.core.budget.set_usage(Account::Walk, BYTES_PER_NODE * done.len());
            self.core.tick()?;
            // The bindings around the term need room too.
            if terms.len() + 4 * (levels.len() + 1) > Terms::MAX_NODES {
                return Err(Stop::TermSize);
            }
            let mut child = || results.pop().expect("the child is done");
            let result = match terms.shape(id) {
                Shape::Lambda { name, domain, .. } if children_done => {
                    let body = child();
                    terms.push_lambda(name, domain.map(|_| child()), body)
                }
                Shape::Application(..) if children_done => {
                    let (argument, function) = (child(), child());
                    terms.push_application(function, argument)
                }
                Shape::Variable(index) if index >= depth => variable(index + binders)?,
                Shape::Constant(constant) if levels.contains_key(&constant) => {
                    variable(depth + binders - 1 - levels[&constant])?
                }
                _ if done.contains_key(&(id, depth)) => done[&(id, depth)],
                Shape::Lambda { domain, body, .. } => {
                    pending.extend([(id, depth, true), (body, depth + 1, false)]);
                    pending.extend(domain.map(|domain| (domain, depth, false)));
                    continue;
                }
                Shape::Application(function, argument) => {
                    pending.extend([
                        (id, depth, true),
                        (argument, depth, false),
                        (function, depth, false),
                    ]);
                    continue;
                }
                _ => id,
            };
            if children_done {
                done.insert((id, depth), result);
            }
            results.push(result);
        }
        self.core.budget.set_usage(Account::Walk, 0);
        Ok(results.pop().expect("the root is done"))
    }
}
