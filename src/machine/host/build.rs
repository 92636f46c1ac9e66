//! Making values. Nothing here reduces anything.

use std::any::Any;
use std::sync::Arc;

use smallvec::SmallVec;

use super::handles::Value;
use super::machine::Machine;
use crate::error::{Error, Stop};
use crate::machine::code::Origin;
use crate::machine::heap::{Kind, Ref, variable};
use crate::machine::options::{Engine, Unfold};
use crate::term::{Constant, Natural, Term, Terms};

impl Machine {
    /// The value of a term whose loose indices stand for `environment`, the last for index 0.
    /// It is evaluated when something needs it.
    ///
    /// Each stored node is read once, so evaluating many subterms of a term takes linear time in
    /// all. The value does not depend on the store afterwards.
    ///
    /// ```
    /// use lamrho::{Machine, Signature, Terms};
    ///
    /// let (mut machine, mut terms) = (Machine::new(&Signature::new()), Terms::new());
    /// let identity = terms.lambda("x", terms.variable(0));
    /// let redex = terms.apply(identity, terms.variable(0));
    /// let y = machine.fresh("y", None)?;
    /// let value = machine.evaluate(&terms, redex, &[y])?;
    /// assert!(machine.compare(value, y)?);
    /// # Ok::<(), lamrho::Error>(())
    /// ```
    ///
    /// The CEK engine binds variables to values only, so it first evaluates any other entry.
    pub fn evaluate(
        &mut self,
        terms: &Terms,
        term: Term,
        environment: &[Value],
    ) -> Result<Value, Error> {
        let root = terms.id(term);
        self.call(|machine| {
            if machine.options.engine == Engine::Cek {
                for &entry in environment {
                    let value =
                        machine.force_object(machine.handles.get(entry), Unfold::Definitions)?;
                    machine.handles.set(entry, value);
                }
            }
            let Self { core, handles, .. } = machine;
            let node = core.code.import(&mut core.heap, &mut core.budget, (terms, root))?;
            let closure = core.closure(node, environment.len(), |_, index| {
                Ok(handles.get(environment[environment.len() - 1 - index as usize]))
            })?;
            Ok(handles.add(closure))
        })
    }

    /// `function` applied to `arguments`. It is evaluated when something needs it.
    #[inline]
    pub fn apply(&mut self, function: Value, arguments: &[Value]) -> Result<Value, Error> {
        self.build(|machine| {
            if let [argument] = *arguments {
                let [function, argument] = [function, argument].map(|at| machine.handles.get(at));
                return machine.core.application(function, &[argument]);
            }
            let arguments: SmallVec<[Ref; 8]> =
                arguments.iter().map(|&value| machine.handles.get(value)).collect();
            machine.core.application(machine.handles.get(function), &arguments)
        })
    }

    /// The value of a constant. All its uses on the lazy engine share one unfolding.
    pub fn constant(&mut self, constant: Constant) -> Result<Value, Error> {
        let origin = Origin::Constant(self.signature().index(constant));
        self.build(|machine| {
            let node = machine.core.code.symbol_node(&mut machine.core.heap, origin)?;
            machine.core.top_closure(node)
        })
    }

    /// A native natural.
    pub fn natural(&mut self, number: impl Into<Natural>) -> Result<Value, Error> {
        let number = number.into();
        self.build(|machine| {
            machine.core.heap.allocate_natural(&number, machine.core.budget.limits().natural_bits)
        })
    }

    /// Wraps a Rust value, which is dropped some time after nothing refers to it. It is
    /// convertible with this one value alone, and cannot be read back as a term.
    pub fn host_value(&mut self, value: Arc<dyn Any + Send + Sync>) -> Result<Value, Error> {
        self.build(|machine| {
            let cell = machine.core.heap.cell(Kind::Host, &[machine.values.len() as u32], &[])?;
            machine.values.push((cell, value));
            Ok(cell)
        })
    }

    /// A new variable, equal to no other. The name and the domain pass to its
    /// [`abstraction`](Self::abstraction).
    pub fn fresh(&mut self, name: &str, domain: Option<Value>) -> Result<Value, Error> {
        self.build(|machine| {
            let name = machine.core.code.intern_name(name);
            let domain = domain.map_or(Ref::NULL, |domain| machine.handles.get(domain));
            machine.core.fresh(name, domain)
        })
    }

    /// The function that puts its argument in the place of a [fresh](Self::fresh) variable in
    /// `body`. A checker uses it to close the type that it inferred under a binder.
    ///
    /// It takes constant time. Applying the function copies only what mentions the variable and
    /// is then looked at. The variable stays usable. One that only a host function in `body`
    /// would bring in, from outside its arguments, is not bound. The CEK engine does not support this.
    ///
    /// # Panics
    ///
    /// If `variable` is not a variable.
    pub fn abstraction(&mut self, variable: Value, body: Value) -> Result<Value, Error> {
        if self.options.engine == Engine::Cek {
            return Err(Engine::Cek.refuse("abstraction"));
        }
        self.build(|machine| {
            let variable = machine.core.heap.resolve(machine.handles.get(variable));
            assert!(
                machine.core.heap.header(variable).is(Kind::Variable),
                "only a variable can be abstracted"
            );
            machine.core.abstraction(
                variable,
                machine.core.heap.field(variable, variable::DOMAIN),
                machine.handles.get(body),
            )
        })
    }

    #[inline]
    fn build(&mut self, make: impl FnOnce(&mut Self) -> Result<Ref, Stop>) -> Result<Value, Error> {
        self.call(|machine| {
            if machine.core.budget.tick() {
                machine.poll()?;
            }
            let object = make(machine)?;
            Ok(machine.handles.add(object))
        })
    }
}
