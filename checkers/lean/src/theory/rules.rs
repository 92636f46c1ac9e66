//! Recursors, projections and `Quot.lift` as the rules of a machine.

use std::sync::Arc;

use lamrho::graph::{Shape, Vertex};
use lamrho::{Constant, Primitive, Term};

use super::machine::Computer;
use super::state::Kernel;
use super::symbol::Symbol;
use super::translate::{Translator, open};
use super::value;
use crate::export::{Export, Form, Id, Kind, Quotient, Recursor, Rule};
use crate::failure::{Result, some};
use crate::levels::Assignment;

/// Gives each constant that waits its meaning. `None` if that takes more nodes than `allowance`;
/// a later call then goes on.
pub(super) fn give_meanings(
    kernel: &mut Kernel,
    computer: &mut Computer,
    allowance: &mut u64,
) -> Result<Option<()>> {
    let export = Arc::clone(&kernel.theory().export);
    while let Some((value, constant)) = computer.pending.pop() {
        let mut rules = Rules { export: &export, computer, allowance, constant, next: 0 };
        let outcome = rules.give_meaning(kernel, value);
        if !matches!(outcome, Ok(Some(()))) {
            // A rule that it has got already is harmless when it comes again.
            computer.pending.push((value, constant));
            return outcome;
        }
    }
    Ok(Some(()))
}

struct Rules<'a> {
    export: &'a Export,
    computer: &'a mut Computer,
    allowance: &'a mut u64,
    constant: Constant,
    /// The first pattern variable that the rule under way has not used.
    next: u32,
}

/// `count` variables that occur nowhere else in a rule.
fn unused(next: &mut u32, translator: &Translator<'_>, count: usize) -> Vec<Term> {
    *next += count as u32;
    (*next - count as u32..*next).rev().map(|index| translator.terms.variable(index)).collect()
}

fn add(
    translator: &mut Translator<'_>,
    head: Constant,
    left: Vec<Term>,
    right: Term,
) -> Option<()> {
    let head = translator.terms.constant(head);
    let left = translator.terms.apply_all(head, left);
    translator.computer.machine.signature().add_rule(&translator.terms, left, right).ok()
}

impl Rules<'_> {
    fn give_meaning(&mut self, kernel: &mut Kernel, value: Vertex) -> Result<Option<()>> {
        match kernel.words(value).map(Symbol::new) {
            Some(Symbol::Projection { structure, field }) => {
                return self.projection(kernel, structure, field);
            }
            Some(Symbol::Constant(id, levels)) => match &self.export[id].kind {
                Kind::Quotient(Quotient::Lift) => return self.lift(kernel),
                Kind::Recursor(recursor) => {
                    for rule in &recursor.rules {
                        some!(self.iota(kernel, recursor, rule, levels)?);
                    }
                    return Ok(Some(()));
                }
                _ => {}
            },
            _ => {}
        }
        Translator::new(self.computer, self.allowance).define(kernel, value, self.constant)
    }

    fn projection(&mut self, kernel: &mut Kernel, structure: Id, field: u32) -> Result<Option<()>> {
        let (id, constructor) = some!(self.export.only_constructor(structure));
        let mut translator = Translator::new(self.computer, self.allowance);
        let parts = unused(&mut self.next, &translator, constructor.fields);
        let right = *some!(parts.get(field as usize));
        let maker = translator.constructor(kernel, id)?;
        let subject = translator.terms.apply_all(maker, parts);
        Ok(add(&mut translator, self.constant, vec![subject], right))
    }

    /// `Quot.lift α r β f h (Quot.mk a) ⟶ f a`.
    fn lift(&mut self, kernel: &mut Kernel) -> Result<Option<()>> {
        let mut translator = Translator::new(self.computer, self.allowance);
        let maker =
            translator.constructor(kernel, some!(self.export.quotient(Quotient::Constructor)))?;
        let mut left = unused(&mut self.next, &translator, Quotient::Lift.major_position());
        let parts = unused(&mut self.next, &translator, 1);
        let right = translator.terms.apply(left[3], parts[0]);
        left.push(translator.terms.apply_all(maker, parts));
        Ok(add(&mut translator, self.constant, left, right))
    }

    fn iota(
        &mut self,
        kernel: &mut Kernel,
        recursor: &Recursor,
        rule: &Rule,
        levels: Assignment,
    ) -> Result<Option<()>> {
        let constructor = some!(self.export.constructor(rule.constructor));
        let mut translator = Translator::new(self.computer, self.allowance);
        let mut body = value::evaluate(kernel, rule.function, levels)?;
        for _ in 0..recursor.fixed() + constructor.fields {
            debug_assert!(kernel.shape(body) == Shape::Lambda, "the reader has counted them");
            let variable;
            (variable, body) = open(kernel, body)?;
            translator.bind(variable);
        }
        let right = some!(translator.term(kernel, body)?);

        self.next = 0;
        let fields = unused(&mut self.next, &translator, constructor.fields);
        let mut left = unused(&mut self.next, &translator, recursor.fixed());
        if recursor.has_k {
            // Only where each index of the constructor is a parameter, as for `Eq`, can a rule say it.
            let nodes = &self.export.expressions;
            let (_, result) = nodes.telescope(self.export[rule.constructor].type_);
            for &index in nodes.spine(result).1.iter().skip(recursor.parameters) {
                let Form::Variable(index) = nodes.form(index) else { return Ok(Some(())) };
                left.push(left[some!(recursor.parameters.checked_sub(index as usize + 1))]);
            }
            left.extend(unused(&mut self.next, &translator, 1));
            return Ok(add(&mut translator, self.constant, left, right));
        }
        left.extend(unused(&mut self.next, &translator, recursor.indices));
        let maker = match kernel.theory().standard.natural.map(|natural| natural.constructors) {
            Some([zero, _]) if rule.constructor == zero => translator.terms.natural(0),
            Some([_, successor]) if rule.constructor == successor => {
                translator.terms.primitive(Primitive::Successor)
            }
            _ => translator.constructor(kernel, rule.constructor)?,
        };
        left.push(translator.terms.apply_all(maker, fields));
        Ok(add(&mut translator, self.constant, left, right))
    }
}
