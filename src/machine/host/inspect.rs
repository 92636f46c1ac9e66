//! Forcing, viewing, comparing and reading back values.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::handles::Value;
use super::machine::{Job, Machine};
use super::view::{Head, Variable, View};
use crate::error::Error;
use crate::machine::budget::Account;
use crate::machine::code::{Meaning, Origin};
use crate::machine::heap::{Kind, Ref, variable};
use crate::machine::options::Unfold;
use crate::term::{Id, Name, Term, Terms};

impl Machine {
    /// The weak head form of a value.
    pub fn force(&mut self, value: Value, unfold: Unfold) -> Result<Value, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            Ok(machine.handles.add(forced))
        })
    }

    /// The head and arguments of a value's weak head form.
    ///
    /// ```
    /// use lamrho::{Head, Machine, Signature, Terms, Unfold, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// let term = syntax::parse(r"swap = \x y.f y x; swap a b", &signature, &mut terms)?;
    /// let mut machine = Machine::new(&signature);
    /// let value = machine.evaluate(&terms, term, &[])?;
    /// assert!(matches!(machine.view(value, Unfold::Nothing)?.head(), Head::Constant(_)));
    /// let view = machine.view(value, Unfold::Definitions)?;
    /// assert!(matches!(view.head(), Head::Free(name) if name == "f"));
    /// assert_eq!(view.arguments().len(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    #[inline]
    pub fn view(&mut self, value: Value, unfold: Unfold) -> Result<View, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            let mut objects = SmallVec::<[Ref; 8]>::new();
            let head = machine.core.gather(forced, |argument| objects.push(argument));
            let mut arguments = SmallVec::with_capacity(objects.len());
            for &object in objects.iter().rev() {
                arguments.push(machine.handles.add(machine.core.heap.keep_folded(object)));
            }
            Ok(View { head: machine.describe(head), arguments })
        })
    }

    /// The head of a value's weak head form, as a value. With [`domain`](Self::domain), a hook can
    /// so find the type of a variable that the machine made.
    pub fn head(&mut self, value: Value, unfold: Unfold) -> Result<Value, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            let head = machine.core.gather(forced, |_| {});
            Ok(machine.handles.add(head))
        })
    }

    /// Forces a value with [`Unfold::Nothing`] and, if its head is then a defined constant,
    /// replaces that by its definition. In a long chain of unfoldings that the machine has already
    /// made, the result may lie further on.
    pub fn unfold(&mut self, value: Value) -> Result<Option<Value>, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, Unfold::Nothing)?;
            if machine.core.heap.header(forced).is(Kind::Spine)
                && let Meaning::Defined { .. } =
                    machine.core.meaning(machine.core.symbol_of(forced))
            {
                let unfolded = machine.evaluator.unfold_folded(&mut machine.core, forced)?;
                return Ok(Some(machine.handles.add(machine.core.heap.keep_folded(unfolded))));
            }
            Ok(None)
        })
    }

    /// Forces a value and gives its domain, if it is a bare variable that has one. That is the
    /// variable's type. One that conversion made for two binders has the domain of either; or
    /// none, if they have domains that are not convertible.
    ///
    /// ```
    /// use lamrho::{Machine, Signature};
    ///
    /// let mut machine = Machine::new(&Signature::new());
    /// let unit = machine.fresh("Unit", None)?;
    /// let x = machine.fresh("x", Some(unit))?;
    /// let identity = machine.abstraction(x, x)?;
    /// assert!(machine.variable_domain(x)?.is_some());
    /// assert!(machine.variable_domain(identity)?.is_none());
    /// # Ok::<(), lamrho::Error>(())
    /// ```
    pub fn variable_domain(&mut self, value: Value) -> Result<Option<Value>, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, Unfold::Definitions)?;
            machine.domain_of_variable(forced)
        })
    }

    /// Forces a value and gives its domain, if it is a function or a variable that has one.
    ///
    /// A function's domain is the type of its parameter, and not its own. To find the type of a
    /// value, as a hook does, use [`variable_domain`](Self::variable_domain).
    pub fn domain(&mut self, value: Value) -> Result<Option<Value>, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, Unfold::Definitions)?;
            match machine.core.binder(forced)?.1.get() {
                Some(domain) => Ok(Some(machine.handles.add(domain))),
                None => machine.domain_of_variable(forced),
            }
        })
    }

    fn domain_of_variable(&mut self, value: Ref) -> Result<Option<Value>, Error> {
        const FIELDS: [usize; 2] = [variable::DOMAIN, variable::OTHER_DOMAIN];
        if !self.core.heap.header(value).is(Kind::Variable) {
            return Ok(None);
        }
        let domains = FIELDS.map(|field| {
            self.core.heap.field(value, field).get().map(|domain| self.handles.add(domain))
        });
        let [Some(first), Some(second)] = domains else { return Ok(domains[0].or(domains[1])) };
        let variable = self.handles.add(value);
        let agree =
            self.compare_anew(|machine| Ok([first, second].map(|side| machine.handles.get(side))))?;
        // The verdict of a hook may be withdrawn, but only with the comparison that made the variable.
        if agree {
            self.core.heap.set_field(self.handles.get(variable), variable::OTHER_DOMAIN, Ref::NULL);
        }
        Ok(agree.then_some(first))
    }

    /// Whether two values are convertible. The domains of lambdas are ignored.
    ///
    /// [`Error::Stopped`] is the third answer: a limit came before a verdict. Asking again, or
    /// asking other things first, never changes a verdict, provided that the rules are confluent:
    /// with eta, also together with eta.
    pub fn compare(&mut self, left: Value, right: Value) -> Result<bool, Error> {
        self.call(|machine| {
            machine.start_on_values(Unfold::Definitions)?;
            machine.compare_anew(|machine| Ok([left, right].map(|side| machine.handles.get(side))))
        })
    }

    /// The normal form of a value, as a term.
    ///
    /// The [fresh](Self::fresh) variable at the end of `context` becomes the loose index 0, the one
    /// before it 1, and so on; other entries only hold a place. A variable that is not listed
    /// gives [`Error::OutOfScope`].
    pub fn read_back(
        &mut self,
        value: Value,
        context: &[Value],
        unfold: Unfold,
        terms: &mut Terms,
    ) -> Result<Term, Error> {
        self.read_value(value, context, terms, |machine, object, terms| {
            machine.start_on_values(unfold)?;
            machine.reader.set_out(object, unfold, terms);
            machine.finish_reading(terms)
        })
    }

    /// A value as it stands: each closure as its term with its environment substituted, and
    /// nothing reduced. `context` is as in [`read_back`](Self::read_back).
    pub fn quote(
        &mut self,
        value: Value,
        context: &[Value],
        terms: &mut Terms,
    ) -> Result<Term, Error> {
        self.read_value(value, context, terms, |machine, object, terms| {
            machine.reader.quote(&mut machine.core, object, terms)
        })
    }

    fn read_value(
        &mut self,
        value: Value,
        context: &[Value],
        terms: &mut Terms,
        read: impl FnOnce(&mut Self, Ref, &mut Terms) -> Result<Id, Error>,
    ) -> Result<Term, Error> {
        self.call(|machine| {
            let object = machine.handles.get(value);
            let context: Vec<Ref> =
                context.iter().map(|&entry| machine.handles.get(entry)).collect();
            machine.with_reader(terms, false, |machine, terms| {
                machine.reader.start(&mut machine.core, &context, terms)?;
                read(machine, object, terms)
            })
        })
    }

    /// Runs `read`, which uses the reader, without disturbing one that waits for a host function.
    /// A failure leaves the store as it was, unless the call `is_resumable` and can go on.
    pub(super) fn with_reader(
        &mut self,
        terms: &mut Terms,
        is_resumable: bool,
        read: impl FnOnce(&mut Self, &mut Terms) -> Result<Id, Error>,
    ) -> Result<Term, Error> {
        terms.check_signature(self.signature().stamp());
        let (length, is_nested) = (terms.len(), self.calls.depth > 0);
        if is_nested {
            let inner = self.reader.inner();
            self.outer_readers.push(mem::replace(&mut self.reader, inner));
        }
        let result = read(self, terms);
        if let Err(error) = &result {
            if is_resumable && self.suspend(Job::Normalize(terms.stamp()), error) {
                return result.map(|id| terms.term(id));
            }
            terms.storage().truncate(length);
        }
        self.account();
        self.core.budget.note_peak();
        match is_nested.then(|| self.outer_readers.pop()).flatten() {
            Some(outer) => self.reader = outer,
            None => self.reader.end(),
        }
        self.core.budget.set_usage(Account::Reader, self.reader.total_bytes());
        result.map(|id| terms.term(id))
    }

    #[inline]
    fn force_value(&mut self, value: Value, unfold: Unfold) -> Result<Ref, Error> {
        self.start_on_values(unfold)?;
        self.force_object(self.handles.get(value), unfold)
    }

    #[inline]
    fn start_on_values(&mut self, unfold: Unfold) -> Result<(), Error> {
        self.solver.start_call();
        self.core.set_shows_values(true);
        if unfold == Unfold::Nothing && !self.core.is_lazy() {
            return Err(self.options.engine.refuse("leaving definitions folded"));
        }
        if self.calls.has_outdated_values {
            return Err(self
                .options
                .engine
                .refuse("values from before a constant gained its meaning"));
        }
        Ok(())
    }

    fn describe(&self, head: Ref) -> Head {
        let word = || self.core.heap.word(head, 1);
        match self.core.heap.header(head).kind() {
            Some(Kind::Variable) => Head::Variable(Variable {
                machine: self.handles.stamp(),
                serial: self.core.serial(head),
            }),
            Some(Kind::Loose) => Head::Loose(word()),
            Some(Kind::Free) => Head::Free(self.core.code.names().text(Name(word())).into()),
            Some(Kind::Spine) => match self.core.code.symbols()[self.core.symbol_of(head)].origin {
                Origin::Constant(index) => Head::Constant(self.signature().constant(index)),
                Origin::Primitive(primitive) => Head::Primitive(primitive),
            },
            Some(Kind::Natural) => Head::Natural(self.core.heap.natural(head)),
            Some(Kind::Host) => Head::Host(Arc::clone(&self.values[word() as usize].1)),
            Some(Kind::Continuation) => Head::Continuation,
            _ => Head::Function,
        }
    }
}
