//! Calls from the machine to the host.

use std::sync::Arc;

use smallvec::SmallVec;

use super::Value;
use crate::error::{Error, Stop};
use crate::machine::Machine;
use crate::machine::heap::Ref;
use crate::machine::symbols::Symbol;
use crate::signature::{Signature, SignatureError};
use crate::term::Constant;

/// How deep callbacks may nest. They are the one thing that uses the native stack.
const MAX_DEPTH: usize = 64;

pub(crate) type HostFunction =
    Arc<dyn Fn(&mut Machine, &[Value]) -> Result<Option<Value>, Error> + Send + Sync>;
pub(crate) type Hook = Arc<dyn Fn(&mut Machine, Value, Value) -> Result<bool, Error> + Send + Sync>;

impl Signature {
    /// Gives an opaque constant its meaning by a Rust function of `arity` arguments.
    ///
    /// The function runs in a [scope](Machine::scope) of its own and may call back into the
    /// machine, up to 64 callbacks deep. It gives the result, or `None` if the application is
    /// stuck. The lazy engine passes the arguments unevaluated and remembers the answer, which
    /// should so depend on them alone. The CEK engine passes values, and evaluates a returned
    /// [application](Machine::apply) as a tail call.
    ///
    /// ```
    /// use lamrho::{Head, Machine, Signature, Terms, Unfold, syntax};
    ///
    /// let (signature, mut terms) = (Signature::new(), Terms::new());
    /// signature.define_host(signature.declare("bits"), 1, |machine, arguments| {
    ///     match machine.view(arguments[0], Unfold::Definitions)?.head() {
    ///         Head::Natural(number) => machine.natural(number.bits() as u64).map(Some),
    ///         _ => Ok(None),
    ///     }
    /// })?;
    /// let term = syntax::parse("bits (#mul #16 #16)", &signature, &mut terms)?;
    /// let normal = Machine::new(&signature).normalize(&mut terms, term)?;
    /// assert_eq!(syntax::display(&terms, normal, &signature).to_string(), "#9");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn define_host(
        &self,
        constant: Constant,
        arity: usize,
        function: impl Fn(&mut Machine, &[Value]) -> Result<Option<Value>, Error>
        + Send
        + Sync
        + 'static,
    ) -> Result<(), SignatureError> {
        let function: HostFunction = Arc::new(function);
        self.define_foreign(constant, arity, Arc::new(function))
    }
}

impl Machine {
    /// Sets the function that conversion asks when two weak head forms differ: first about the
    /// innermost such pair, then about each that contains it. If it says `true`, they are equal.
    /// This is the place for proof irrelevance and eta for structures.
    ///
    /// The hook runs like a [host function](Signature::define_host), and its answers are
    /// remembered.
    pub fn set_hook(
        &mut self,
        hook: impl Fn(&mut Machine, Value, Value) -> Result<bool, Error> + Send + Sync + 'static,
    ) {
        self.host.hook = Some(Arc::new(hook));
        self.solver.forget_verdicts();
        self.new_epoch();
    }

    /// Applies a host function, and counts a rewrite if it gives a result.
    pub(crate) fn call_function(
        &mut self,
        symbol: Symbol,
        arguments: &[Ref],
    ) -> Result<Option<Ref>, Error> {
        let function =
            self.symbols[symbol].function.clone().expect("the symbol is a host function");
        // Paying first means that the function's effects are not repeated for lack of fuel.
        self.budget.count_rewrite()?;
        let result = self.call_back(arguments, |machine, arguments| {
            Ok(function(machine, arguments)?.map(|result| machine.object(result)))
        });
        if !matches!(result, Ok(Some(_))) {
            self.budget.refund_rewrite();
        }
        result
    }

    pub(crate) fn call_hook(&mut self, left: Ref, right: Ref) -> Result<bool, Error> {
        let hook = self.host.hook.clone().expect("a hook is set");
        self.call_back(&[left, right], |machine, sides| hook(machine, sides[0], sides[1]))
    }

    /// Runs the host's code. This may collect, but not after `body` has returned a result.
    fn call_back<T>(
        &mut self,
        objects: &[Ref],
        body: impl FnOnce(&mut Self, &[Value]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.host.depth == MAX_DEPTH {
            return Err(Stop::HostDepth.into());
        }
        let (depth, is_running) = (self.host.depth, self.host.is_running);
        let outer_stop = self.host.stop.take();
        self.host.depth += 1;
        let result = self.scope(|machine| {
            let values: SmallVec<[Value; 4]> =
                objects.iter().map(|&object| machine.handle(object)).collect();
            body(machine, &values)
        });
        assert!(self.host.depth == depth + 1, "a host function went on after a panic in another");
        (self.host.depth, self.host.is_running) = (depth, is_running);
        self.settle_in_place()?;
        self.follow_signature();
        // What a host makes of a stop, such as "stuck" or "different", is no fact.
        match std::mem::replace(&mut self.host.stop, outer_stop) {
            Some(stop) => Err(stop.into()),
            // This is some other computation's fuel, and must not pass for a deadline here.
            None if matches!(result, Err(Error::Stopped(Stop::Fuel))) => {
                Err(Error::Host(Box::new(Stop::Fuel)))
            }
            None => result,
        }
    }
}
