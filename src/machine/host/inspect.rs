//! Forcing, viewing, comparing and reading back values.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::{Head, Value, Variable, View};
use crate::error::Error;
use crate::machine::heap::{Kind, Ref, variable};
use crate::machine::symbols::{Meaning, Origin};
use crate::machine::{Machine, Unfold};
use crate::term::{Id, Name, Term, Terms};

impl Machine {
    /// The weak head form of a value.
    pub fn force(&mut self, value: Value, unfold: Unfold) -> Result<Value, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            Ok(machine.handle(forced))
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
    pub fn view(&mut self, value: Value, unfold: Unfold) -> Result<View, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            let mut objects = SmallVec::<[Ref; 8]>::new();
            let head = machine.gather(forced, |argument| objects.push(argument));
            let arguments = objects.iter().rev().map(|&object| machine.handle(object)).collect();
            Ok(View { head: machine.describe(head), arguments })
        })
    }

    /// The head of a value's weak head form, as a value. With [`domain`](Self::domain), a hook can
    /// so find the type of a variable that the machine made.
    pub fn head(&mut self, value: Value, unfold: Unfold) -> Result<Value, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, unfold)?;
            let head = machine.gather(forced, |_| {});
            Ok(machine.handle(head))
        })
    }

    /// Forces a value with [`Unfold::Nothing`] and, if its head is then a defined constant,
    /// replaces that by its definition. In a long chain of unfoldings that the machine has already
    /// made, the result may lie further on.
    pub fn unfold(&mut self, value: Value) -> Result<Option<Value>, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, Unfold::Nothing)?;
            if machine.heap.header(forced).is(Kind::Spine)
                && let Meaning::Defined { body, .. } = machine.meaning(machine.symbol_of(forced))?
            {
                let unfolded = machine.unfold_spine(forced, body)?;
                return Ok(Some(machine.handle(unfolded)));
            }
            Ok(None)
        })
    }

    /// Forces a value and gives its domain, if it is a bare variable that has one. That is the
    /// variable's type.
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
            let is_variable = machine.heap.header(forced).is(Kind::Variable);
            let domain = is_variable.then(|| machine.heap.field(forced, variable::DOMAIN));
            Ok(domain.filter(|&domain| domain != Ref::NULL).map(|domain| machine.handle(domain)))
        })
    }

    /// Forces a value and gives its domain, if it is a function or a variable that has one.
    ///
    /// A function's domain is the type of its parameter, and not its own. To find the type of a
    /// value, as a hook does, use [`variable_domain`](Self::variable_domain).
    pub fn domain(&mut self, value: Value) -> Result<Option<Value>, Error> {
        self.call(|machine| {
            let forced = machine.force_value(value, Unfold::Definitions)?;
            let domain = match machine.heap.header(forced) {
                header if header.is_function() => machine.binder(forced)?.1,
                header if header.is(Kind::Variable) => machine.heap.field(forced, variable::DOMAIN),
                _ => Ref::NULL,
            };
            Ok((domain != Ref::NULL).then(|| machine.handle(domain)))
        })
    }

    /// Whether two values are convertible. The domains of lambdas are ignored.
    ///
    /// [`Error::Stopped`] is the third answer: a limit came before a verdict. Asking again, or
    /// asking other things first, never changes a verdict, provided that the rules are confluent.
    pub fn compare(&mut self, left: Value, right: Value) -> Result<bool, Error> {
        self.call(|machine| {
            machine.check_supported(Unfold::Definitions)?;
            machine.compare_objects(machine.object(left), machine.object(right))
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
            machine.check_supported(unfold)?;
            machine.read_object(object, unfold, terms);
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
        self.read_value(value, context, terms, Self::quote_object)
    }

    fn read_value(
        &mut self,
        value: Value,
        context: &[Value],
        terms: &mut Terms,
        read: impl FnOnce(&mut Self, Ref, &mut Terms) -> Result<Id, Error>,
    ) -> Result<Term, Error> {
        self.call(|machine| {
            let object = machine.object(value);
            let context: Vec<Ref> = context.iter().map(|&entry| machine.object(entry)).collect();
            machine.with_reader(terms, false, |machine, terms| {
                machine.start_reader(&context, terms)?;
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
        terms.check_signature(self.signature.stamp());
        let (length, is_nested) = (terms.len(), self.host.depth > 0);
        if is_nested {
            self.outer_readers.push(mem::take(&mut self.reader));
        }
        let result = read(self, terms);
        if let Err(error) = &result {
            if is_resumable && self.suspend(super::Job::Normalize(terms.stamp()), error) {
                return result.map(|id| terms.term(id));
            }
            terms.storage().truncate(length);
        }
        match is_nested.then(|| self.outer_readers.pop()).flatten() {
            Some(outer) => self.reader = outer,
            None => self.end_reader(),
        }
        result.map(|id| terms.term(id))
    }

    #[inline]
    fn force_value(&mut self, value: Value, unfold: Unfold) -> Result<Ref, Error> {
        self.check_supported(unfold)?;
        self.force_object(self.object(value), unfold)
    }

    #[inline]
    fn check_supported(&self, unfold: Unfold) -> Result<(), Error> {
        if unfold == Unfold::Nothing && !self.is_lazy() {
            return Err(self.options.engine.refuse("leaving definitions folded"));
        }
        if self.host.has_outdated_values {
            return Err(self
                .options
                .engine
                .refuse("values from before a constant gained its meaning"));
        }
        Ok(())
    }

    fn describe(&self, head: Ref) -> Head {
        let word = || self.heap.word(head, 1);
        match self.heap.header(head).kind() {
            Some(Kind::Variable) => {
                Head::Variable(Variable { machine: self.host.stamp, serial: self.serial(head) })
            }
            Some(Kind::Loose) => Head::Loose(word()),
            Some(Kind::Free) => Head::Free(self.code.names.text(Name(word())).into()),
            Some(Kind::Spine) => match self.symbols[self.symbol_of(head)].origin {
                Origin::Constant(index) => Head::Constant(self.signature.constant(index)),
                Origin::Primitive(primitive) => Head::Primitive(primitive),
            },
            Some(Kind::Natural) => Head::Natural(self.read_natural(head)),
            Some(Kind::Host) => Head::Host(Arc::clone(&self.host.values[word() as usize].1)),
            Some(Kind::Continuation) => Head::Continuation,
            _ => Head::Function,
        }
    }
}
