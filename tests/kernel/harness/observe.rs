//! Finds the normal form of a value as a host would, through each call that looks at one.

use lamrho::{Error, Head, Machine, Term, Terms, Unfold, Value, Variable};

/// Takes a value apart call by call, and builds its normal form.
pub(super) struct Observer<'a> {
    machine: &'a mut Machine,
    terms: &'a mut Terms,
    /// Whether the machine can leave definitions folded.
    folds: bool,
    binders: Vec<(Variable, Value)>,
    /// The calls made so far, which choose the next.
    steps: usize,
    /// The most arguments that one view has shown.
    pub(super) longest_spine: usize,
}

impl<'a> Observer<'a> {
    pub(super) fn new(machine: &'a mut Machine, terms: &'a mut Terms, folds: bool) -> Self {
        Self { machine, terms, folds, binders: Vec::new(), steps: 0, longest_spine: 0 }
    }

    /// The normal form, without domains or names. It must be small.
    pub(super) fn normal_form(&mut self, value: Value) -> Result<Term, Error> {
        self.steps += 1;
        let value = match self.steps % 5 {
            0 => self.machine.force(value, Unfold::Definitions)?,
            1 if self.folds => self.machine.force(value, Unfold::Nothing)?,
            2 if self.folds => self.machine.unfold(value)?.unwrap_or(value),
            _ => value,
        };
        let view = self.machine.view(value, Unfold::Definitions)?;
        self.longest_spine = self.longest_spine.max(view.arguments().len());
        if self.steps.is_multiple_of(3) {
            let head = self.machine.head(value, Unfold::Definitions)?;
            let alone = self.machine.view(head, Unfold::Definitions)?;
            assert!(alone.arguments().is_empty(), "a head has arguments");
        }
        let depth = self.binders.len() as u32;
        let mut term = match view.head() {
            Head::Function => {
                assert!(view.arguments().is_empty(), "a function has arguments");
                return self.under_binder(value);
            }
            Head::Variable(variable) => {
                let index = self.binders.iter().rev().position(|binder| binder.0 == *variable);
                self.terms.variable(index.expect("the variable is in scope") as u32)
            }
            Head::Loose(index) => self.terms.variable(depth + index),
            Head::Free(name) => self.terms.free(name),
            Head::Constant(constant) => self.terms.constant(*constant),
            Head::Primitive(primitive) => self.terms.primitive(*primitive),
            Head::Natural(number) => self.terms.natural(number.clone()),
            head => panic!("no generated term has the head {head:?}"),
        };
        for &argument in view.arguments() {
            let argument = self.normal_form(argument)?;
            term = self.terms.apply(term, argument);
        }
        Ok(term)
    }

    fn under_binder(&mut self, mut function: Value) -> Result<Term, Error> {
        let domain = self.machine.domain(function)?;
        if self.folds && self.steps.is_multiple_of(4) {
            let other = self.machine.fresh("y", domain)?;
            let body = self.machine.apply(function, &[other])?;
            function = self.machine.abstraction(other, body)?;
            // Each variable in scope is put in its own place, by way of another.
            for &(_, binder) in self.binders.iter().rev().take(2) {
                for (old, new) in [(binder, other), (other, binder)] {
                    let outer = self.machine.abstraction(old, function)?;
                    function = self.machine.apply(outer, &[new])?;
                    if self.steps.is_multiple_of(8) {
                        self.machine.force(function, Unfold::Nothing)?;
                    }
                }
            }
        }
        let parameter = self.machine.fresh("x", domain)?;
        assert_eq!(self.machine.variable_domain(parameter)?.is_some(), domain.is_some());
        let &Head::Variable(name) = self.machine.view(parameter, Unfold::Definitions)?.head()
        else {
            panic!("a fresh variable is no variable")
        };
        self.binders.push((name, parameter));
        let body = self.machine.apply(function, &[parameter])?;
        let body = self.normal_form(body)?;
        self.binders.pop();
        Ok(self.terms.lambda("x", body))
    }
}
