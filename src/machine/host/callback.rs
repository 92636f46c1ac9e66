//! Calls from the machine to the host.

use std::mem;
use std::sync::Arc;

use smallvec::SmallVec;

use super::handles::Value;
use super::machine::{Hook, HostFunction, Interruption, Machine};
use crate::error::{Error, Stop};
use crate::machine::code::{Origin, Symbol};
use crate::machine::value::{Callee, Pause, Reply};
use crate::signature::{Meaning, Signature, SignatureError};
use crate::term::Constant;

/// Callbacks are the one thing that uses the native stack. Each starts with this much of it left,
/// or else on a new segment.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;
/// With no memory limit, so much stack is taken for a recursion that never ends.
const MOST_STACK: usize = 1 << 30;

impl Signature {
    /// Gives an opaque constant its meaning by a Rust function of `arity` arguments.
    ///
    /// The function runs in a [scope](Machine::scope) of its own and may call back into the
    /// machine, as deep as memory allows. It gives the result, or `None` if the application is
    /// stuck. The lazy engine passes the arguments unevaluated and remembers the answer, which
    /// should so depend on them alone, and stay right when more values become equal. The CEK engine passes values, and evaluates a returned
    /// [application](Machine::apply) as a tail call.
    ///
    /// Conversion may cut a function short, to try something else first. A call that the function
    /// makes then gives [`Stop::Fuel`], even with no limit set. The function should pass that on,
    /// and will be called again if it is needed.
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
    /// remembered until another hook is set. They must not depend on the order of the two sides.
    /// Pairs are not always compared from left to right, so one may be asked about although the
    /// pairs before it differ.
    ///
    /// One call has one hook. A hook that is set from a callback takes over when the outermost
    /// call ends.
    pub fn set_hook(
        &mut self,
        hook: impl Fn(&mut Machine, Value, Value) -> Result<bool, Error> + Send + Sync + 'static,
    ) {
        match self.calls.depth {
            0 => self.replace_hook(Arc::new(hook)),
            _ => self.calls.next_hook = Some(Arc::new(hook)),
        }
    }

    /// No call may be under way, since its work so far would rest on the old hook.
    #[cold]
    pub(super) fn replace_hook(&mut self, hook: Hook) {
        self.finish_collection();
        self.solver.change_hook(&mut self.core);
        // This comes last, since the old hook's destructor may panic.
        self.hook = Some(hook);
    }

    /// Calls the host on the arguments that a part has paused with, and gives it the reply.
    pub(super) fn answer(&mut self, callee: Callee) -> Result<(), Pause> {
        let reply = match callee {
            Callee::Hook => {
                let hook = self.hook.clone().expect("a hook is set");
                self.call_back(|machine, sides| {
                    hook(machine, sides[0], sides[1]).map(Reply::Verdict)
                })?
            }
            Callee::Function(symbol) => {
                let function = self.function(symbol);
                // Paying first means that the function's effects are not repeated for lack of fuel.
                self.core.budget.count_rewrite()?;
                let reply = self.call_back(|machine, arguments| {
                    let result = function(machine, arguments)?;
                    Ok(Reply::Result(result.map(|result| machine.handles.get(result))))
                });
                if !matches!(reply, Ok(Reply::Result(Some(_)))) {
                    self.core.budget.refund_rewrite();
                }
                reply?
            }
        };
        if let Reply::NeedsInput = reply {
            return Err(Pause::Input);
        }
        self.solver.reply(&mut self.core, &mut self.evaluator, callee, reply);
        Ok(())
    }

    fn function(&mut self, symbol: Symbol) -> HostFunction {
        let symbols = self.core.code.symbols();
        let look_up = || {
            let Origin::Constant(constant) = symbols[symbol].origin else { return None };
            let table = symbols.signature().read();
            let Meaning::Host { function, .. } = table.meaning(constant, usize::MAX) else {
                return None;
            };
            function.downcast_ref::<HostFunction>().cloned()
        };
        let function = self
            .functions
            .entry(symbol)
            .or_insert_with(|| look_up().expect("it is a host function"));
        Arc::clone(function)
    }

    /// Runs the host's code, with the work under way put aside. Nothing collects after it returns.
    fn call_back(
        &mut self,
        body: impl FnOnce(&mut Self, &[Value]) -> Result<Reply, Error>,
    ) -> Result<Reply, Stop> {
        let is_parked = self.evaluator.is_paused();
        if is_parked {
            self.evaluator.park(&self.core)?;
        }
        self.solver.suspend(&mut self.core);
        let (depth, is_running) = (self.calls.depth, self.evaluator.is_running());
        let height = mem::replace(&mut self.calls.height, self.evaluator.height());
        let (outer_interruption, needs_tidying) =
            (self.calls.interruption.take(), mem::take(&mut self.calls.needs_tidying));
        self.calls.depth += 1;
        self.core.set_shows_values(true);
        let result = self.scope(|machine| {
            let Self { core, handles, .. } = machine;
            let values: SmallVec<[Value; 4]> =
                core.take_arguments().map(|object| handles.add(object)).collect();
            machine.with_stack(|machine| body(machine, &values))
        });
        assert!(self.calls.depth == depth + 1, "a host function went on after a panic in another");
        let cleared = self.evaluator.abandon(&mut self.core, self.calls.height);
        (self.calls.depth, self.calls.height, self.calls.needs_tidying) =
            (depth, height, needs_tidying);
        self.evaluator.set_running(is_running);
        self.follow_signature();
        self.solver.restore(&mut self.core);
        let interruption = mem::replace(&mut self.calls.interruption, outer_interruption);
        cleared?;
        if is_parked {
            self.evaluator.unpark(&self.core);
        }
        // What a host makes of a stop, such as "stuck" or "different", is no fact.
        Ok(match (interruption, result) {
            (Some(Interruption::Stop(stop)), _) => Reply::Failed(stop.into()),
            (Some(Interruption::Turn), _) => Reply::Cut,
            (Some(Interruption::Input), _) => Reply::NeedsInput,
            // This is some other computation's fuel, and must not pass for this one's.
            (None, Err(Error::Stopped(Stop::Fuel))) => {
                Reply::Failed(Error::Host(Box::new(Stop::Fuel)))
            }
            (None, result) => result.unwrap_or_else(Reply::Failed),
        })
    }

    /// Runs `body` with native stack to spare, which counts against the memory limit.
    fn with_stack<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if stacker::remaining_stack().is_some_and(|left| left >= RED_ZONE) {
            return body(self);
        }
        let limit = self.core.budget.limits().memory;
        if limit == usize::MAX && self.calls.stack_bytes >= MOST_STACK {
            return Err(Stop::HostDepth.into());
        }
        // The system's refusal of a segment would be a panic, so it is asked first.
        if Vec::<u8>::new().try_reserve_exact(16 * SEGMENT).is_err() {
            return Err(Stop::Memory.into());
        }
        // The first segment is free, since it only stands in for a thread's own small stack.
        let bytes = if self.calls.depth > 1 { SEGMENT } else { 0 };
        self.calls.stack_bytes += bytes;
        let result =
            self.poll().map_err(Error::from).and_then(|()| stacker::grow(SEGMENT, || body(self)));
        self.calls.stack_bytes -= bytes;
        self.account();
        result
    }
}
