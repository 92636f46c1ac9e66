//! A machine, with the variables in scope and what has been worked out about them.

use lamrho::{Constant, Head, Limits, Machine, Term, Terms, Unfold, Value};
use rustc_hash::FxHashMap;

use crate::failure::{Cause, Failure, Result};
use crate::library::Library;
use crate::settings::Theory;
use crate::syntax::Printer;
use crate::table::recycle;

/// The reductions spent on a term that may have no normal form, where a verdict does not need one.
const ATTEMPT_FUEL: u64 = 100_000;

/// The most nodes of one term in an error message.
const DISPLAY_NODES: usize = 2_000;

/// A term that has been checked. Equal ones are the same term.
///
/// An even number is a constant's, and holds across entries. Being one word, it is passed in a
/// register, where its [`Facts`] would be copied about in memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Typed(u32);

#[derive(Clone, Copy)]
struct Facts {
    /// Absent for a binder, whose value is seldom needed.
    value: Option<Value>,
    type_: Value,
}

/// What one machine keeps from entry to entry.
pub(crate) struct Lasting<'a> {
    pub(crate) library: &'a Library,
    pub(crate) theory: Theory,
    pub(crate) limits: Limits,
    /// The constants met so far, by their index.
    constants: Vec<Option<Facts>>,
    /// The other terms checked so far in this entry.
    checked: Vec<Facts>,
    /// The applications checked so far in this entry, by their function and argument. Proofs
    /// repeat their subterms, and a repeat then has the very same value, which compares at once.
    applications: FxHashMap<(Typed, Typed), Typed>,
}

impl<'a> Lasting<'a> {
    pub(crate) fn new(library: &'a Library, theory: Theory, limits: Limits) -> Self {
        let (constants, checked, applications) = Default::default();
        Self { library, theory, limits, constants, checked, applications }
    }
}

/// The state of checking one entry, within one scope of the machine.
pub(crate) struct Context<'a, 't, 'l> {
    pub(crate) machine: &'a mut Machine,
    pub(crate) library: &'l Library,
    pub(crate) theory: Theory,
    pub(crate) terms: &'t Terms,
    lasting: &'a mut Lasting<'l>,
    module: &'t str,
    // The next four have an element for each variable in scope, the innermost last.
    names: Vec<&'t str>,
    /// The fresh variables, for reading values back.
    pub(crate) variables: Vec<Value>,
    /// The same, except where the left side of a rule forces a variable's value.
    pub(crate) environment: Vec<Value>,
    /// Absent for a variable of a rule whose left side gives it no type.
    locals: Vec<Option<Typed>>,
}

impl<'a, 't, 'l> Context<'a, 't, 'l> {
    pub(crate) fn new(
        machine: &'a mut Machine,
        lasting: &'a mut Lasting<'l>,
        terms: &'t Terms,
        module: &'t str,
    ) -> Self {
        recycle(&mut lasting.applications);
        lasting.checked.clear();
        Self {
            machine,
            library: lasting.library,
            theory: lasting.theory,
            terms,
            lasting,
            module,
            names: Vec::new(),
            variables: Vec::new(),
            environment: Vec::new(),
            locals: Vec::new(),
        }
    }

    pub(crate) fn applications(&mut self) -> &mut FxHashMap<(Typed, Typed), Typed> {
        &mut self.lasting.applications
    }

    /// A checked term that is not known to equal any other.
    #[inline]
    pub(crate) fn typed(&mut self, value: Option<Value>, type_: Value) -> Result<Typed> {
        let number = u32::try_from(2 * self.lasting.checked.len() + 1);
        self.lasting.checked.push(Facts { value, type_ });
        number.map(Typed).map_err(|_| Failure::limit("an entry has over 2^31 subterms"))
    }

    #[inline]
    fn facts(&self, Typed(number): Typed) -> &Facts {
        let position = number as usize / 2;
        match number % 2 {
            0 => self.lasting.constants[position].as_ref().expect("the constant has been met"),
            _ => &self.lasting.checked[position],
        }
    }

    #[inline]
    pub(crate) fn type_of(&self, typed: Typed) -> Value {
        self.facts(typed).type_
    }

    #[inline]
    pub(crate) fn constant(&mut self, constant: Constant) -> Result<Typed> {
        if !matches!(self.lasting.constants.get(constant.index()), Some(Some(_))) {
            self.meet(constant)?;
        }
        Ok(Typed(2 * constant.index() as u32))
    }

    #[cold]
    fn meet(&mut self, constant: Constant) -> Result<()> {
        let type_ = match self.library.symbol(constant) {
            Some(symbol) => {
                let holder = self.machine.constant(symbol.type_holder)?;
                self.machine.view(holder, Unfold::Definitions)?.arguments()[0]
            }
            // `Type` is the only built-in constant that a file can name.
            None => self.machine.constant(self.library.builtins.kind)?,
        };
        let value = self.machine.constant(constant)?;
        let (value, type_) = (Some(self.machine.keep(value)), self.machine.keep(type_));
        let (constants, index) = (&mut self.lasting.constants, constant.index());
        constants.resize(constants.len().max(index + 1), None);
        constants[index] = Some(Facts { value, type_ });
        Ok(())
    }

    #[inline]
    pub(crate) fn variable(&self, index: u32) -> Result<Typed> {
        let position = self.depth() - 1 - index as usize;
        self.locals[position].ok_or_else(|| {
            let name = self.names[position];
            Failure::ill_typed(format!("the left side gives `{name}` no type outside its binders"))
        })
    }

    pub(crate) fn depth(&self) -> usize {
        self.locals.len()
    }

    /// Brings a fresh variable into scope.
    pub(crate) fn bind(&mut self, name: &'t str, type_: Option<Value>) -> Result<Value> {
        let variable = self.machine.fresh(name, None)?;
        let local = type_.map(|type_| self.typed(Some(variable), type_)).transpose()?;
        self.names.push(name);
        self.variables.push(variable);
        self.environment.push(variable);
        self.locals.push(local);
        Ok(variable)
    }

    /// Ends the scope of all but the first `depth` variables.
    pub(crate) fn truncate(&mut self, depth: usize) {
        self.names.truncate(depth);
        self.variables.truncate(depth);
        self.environment.truncate(depth);
        self.locals.truncate(depth);
    }

    pub(crate) fn type_at(&self, position: usize) -> Option<Value> {
        self.locals[position].map(|local| self.type_of(local))
    }

    pub(crate) fn set_type_at(&mut self, position: usize, type_: Option<Value>) -> Result<()> {
        let value = Some(self.environment[position]);
        self.locals[position] = type_.map(|type_| self.typed(value, type_)).transpose()?;
        Ok(())
    }

    pub(crate) fn evaluate(&mut self, term: Term) -> Result<Value> {
        Ok(self.machine.evaluate(self.terms, term, &self.environment)?)
    }

    /// The value of a term that has been checked in the present scope.
    #[inline]
    pub(crate) fn value(&mut self, term: Term, typed: Typed) -> Result<Value> {
        self.facts(typed).value.map_or_else(|| self.evaluate(term), Ok)
    }

    /// The constant at the head of a value's weak head form.
    pub(crate) fn head(&mut self, value: Value) -> Result<Option<Constant>> {
        Ok(match self.machine.view(value, Unfold::Definitions)?.head() {
            &Head::Constant(constant) => Some(constant),
            _ => None,
        })
    }

    /// The domain of a product, and the function that gives its codomain.
    pub(crate) fn as_product(&mut self, type_: Value) -> Result<Option<(Value, Value)>> {
        let view = self.machine.view(type_, Unfold::Definitions)?;
        Ok(match (view.head(), view.arguments()) {
            (&Head::Constant(head), &[domain, codomain]) if head == self.library.builtins.pi => {
                Some((domain, codomain))
            }
            _ => None,
        })
    }

    /// Runs a computation that need not end, and gives nothing if it takes long.
    pub(crate) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        self.attempt_with(ATTEMPT_FUEL, work)
    }

    /// The same, with this much fuel for each question to the machine.
    pub(crate) fn attempt_with<T>(
        &mut self,
        fuel: u64,
        work: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let bounded = self.lasting.limits.clone().fuel(fuel);
        self.machine.set_limits(bounded.clone());
        let outer = std::mem::replace(&mut self.lasting.limits, bounded);
        let result = work(self);
        self.machine.set_limits(outer.clone());
        self.lasting.limits = outer;
        match result {
            Err(failure) if failure.cause == Cause::Undecided => Ok(None),
            result => result.map(Some),
        }
    }

    fn printer(&self) -> Printer<'_> {
        Printer { library: self.library, module: self.module, context: &self.names }
    }

    /// A term of the entry, for an error message.
    pub(crate) fn show_term(&self, term: Term) -> String {
        self.printer().display(self.terms, term, DISPLAY_NODES).to_string()
    }

    /// A value with its definitions folded, for an error message.
    pub(crate) fn show(&mut self, value: Value) -> String {
        let mut terms = Terms::new();
        let normal = self.attempt(|context| {
            Ok(context.machine.read_back(value, &context.variables, Unfold::Nothing, &mut terms)?)
        });
        let term = match normal {
            Ok(Some(term)) => Ok(term),
            _ => self.machine.quote(value, &self.variables, &mut terms),
        };
        match term {
            Ok(term) => self.printer().display(&terms, term, DISPLAY_NODES).to_string(),
            Err(error) => format!("(not shown: {error})"),
        }
    }

    /// The error for a term whose type is not what its position needs.
    #[cold]
    pub(crate) fn mismatch(&mut self, term: Term, found: Value, expected: &str) -> Failure {
        let (term, found) = (self.show_term(term), self.show(found));
        Failure::mismatch(&format!("      term: {term}"), &found, expected)
    }
}
