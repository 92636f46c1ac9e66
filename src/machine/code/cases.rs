//! Finds the rules that the loop can apply by itself.
//!
//! Those are a primitive, or a constant's first rules for as long as each tests the same one argument
//! for a constructor or a number. The rules of a recursor or a projection are like that. A *case* is
//! an index into their compiled form. What it does not decide is left to the matcher.

use super::rules::{Action, Branch, Case, END, Pattern, Right, Rule, Slot, Test};
use super::source::{Code, Form};
use super::symbols::Symbol;
use crate::machine::budget::Budget;
use crate::machine::heap::Heap;
use crate::machine::tuning::Event;

impl Code {
    /// The case of a symbol whose rules have been compiled.
    pub(super) fn case(&mut self, heap: &Heap, budget: &mut Budget, symbol: Symbol) -> Case {
        let Some(&group) = self.rules.groups.get(self.rules.head(symbol).first_group as usize)
        else {
            return Case::None;
        };
        if let Action::Compute(primitive) = self.rules.rules[group.first as usize].action {
            return if primitive.is_control() { Case::None } else { Case::Primitive(primitive) };
        }
        // A constant with a rule of no arguments keeps its result, which is the matcher's work.
        let Ok(arity @ 1..) = u8::try_from(group.arity) else { return Case::None };
        let (first, mut tested) = (self.rules.branches.len(), None);
        let mut position = group.first;
        while let Some(&rule) = self.rules.rules.get(position as usize)
            && let Some((slot, branch)) = self.branch(heap, rule)
            && rule.arity == group.arity
            && (position == group.first || slot.is_none() || slot == tested)
            && !budget.when(
                self.rules.branches.len() - first == budget.tuning().branches,
                Event::BranchesSpent,
            )
        {
            tested = tested.or(slot);
            self.rules.branches.push(branch);
            position = if slot.is_some() { rule.following } else { END };
        }
        let branches = [first, self.rules.branches.len()].map(|position| position as u32);
        match branches[0] < branches[1] {
            true => Case::Switch { arity, subject: tested.map(|slot| (-1 - slot) as u8), branches },
            false => Case::None,
        }
    }

    /// The slot that a rule tests, and its branch, if it is simple enough to have one.
    fn branch(&self, heap: &Heap, rule: Rule) -> Option<(Option<Slot>, Branch)> {
        let Action::Rewrite { right, variables } = rule.action else { return None };
        let (slot, pattern) = match self.rules.tests[rule.tests[0] as usize..rule.tests[1] as usize]
        {
            [] => (None, Pattern::Anything),
            [(slot, Test::Constant { symbol, count, .. })] => {
                (Some(slot), Pattern::Constructor { symbol, count })
            }
            [(slot, Test::Successor { .. })] => (Some(slot), Pattern::Successor),
            [(slot, Test::Literal(node))] => {
                let Form::Atom(position) = self.form(node) else { return None };
                (Some(slot), Pattern::Literal(heap.small_natural(self.atom_at(heap, position))?))
            }
            _ => return None,
        };
        let right = match self.form(right) {
            _ if self.is_wide(right) => return None,
            Form::Variable(_) => Right::Variable,
            Form::Atom(position) => Right::Atom(position),
            Form::Lambda { .. } => Right::Closure(self.header(right)),
            Form::Application(..) => Right::Closure(self.header(right).marked()),
            Form::Constant(_) | Form::Recursive { .. } => return None,
        };
        Some((slot, Branch { pattern, right, variables }))
    }
}
