//! Constants and primitives on `Kn` and `Cek`, which reduce them on the spot.

use smallvec::SmallVec;

use super::closed::check_definition_is_closed;
use super::evaluator::Evaluator;
use crate::error::{Error, Fault, Stop};
use crate::machine::code::{Meaning, Origin, Symbol};
use crate::machine::heap::{Kind, Ref};
use crate::machine::options::Engine;
use crate::machine::value::{Callee, Core, Pause};
use crate::term::Primitive;

impl Evaluator {
    /// Evaluates a constant. A definition unfolds each time, as it does under substitution.
    pub(super) fn enter_constant(&mut self, core: &mut Core, symbol: Symbol) -> Result<Ref, Pause> {
        let (is_cek, bare) = (core.engine() == Engine::Cek, core.code.symbols()[symbol].bare);
        match core.meaning(symbol) {
            Meaning::Opaque => Ok(bare),
            Meaning::Defined { .. } => {
                let body = self.definition(core, symbol)?;
                let body = core.top_closure(body)?;
                let closed = self.check_is_runnable(core, symbol);
                // A step that is stopped is taken again, and must count once.
                if !matches!(closed, Err(Error::Stopped(_))) {
                    core.budget.count_unfolding()?;
                }
                Ok(closed.map(|()| body)?)
            }
            Meaning::Host { arity: 0 } if is_cek => {
                core.set_arguments([]);
                Err(Pause::Call(Callee::Function(symbol)))
            }
            Meaning::Host { .. } if is_cek => Ok(bare),
            Meaning::Host { .. } => Err(refuse_symbol(core, "the host function", symbol))?,
            Meaning::Rules => Err(refuse_symbol(core, "the rewrite rules of", symbol))?,
            Meaning::Primitive(Primitive::CallCc) if self.is_running => Ok(bare),
            Meaning::Primitive(primitive) => Err(refuse_primitive(core.engine(), primitive))?,
        }
    }

    fn check_is_runnable(&mut self, core: &mut Core, symbol: Symbol) -> Result<(), Error> {
        if let Origin::Constant(constant) = core.code.symbols()[symbol].origin
            && self.is_running
            && !self.closed_definitions.contains(&constant)
        {
            check_definition_is_closed(core, constant)?;
            self.closed_definitions.insert(constant);
        }
        Ok(())
    }

    /// `Cek`: gives a constant or primitive the values on top, and applies it once it has enough.
    pub(super) fn apply_spine(&mut self, core: &mut Core, spine: Ref) -> Result<Ref, Pause> {
        let symbol = core.symbol_of(spine);
        let meaning = core.meaning(symbol);
        let arity = match meaning {
            Meaning::Primitive(Primitive::CallCc) if self.is_running => {
                return Ok(self.call_with_continuation(core)?);
            }
            Meaning::Primitive(primitive) if primitive.is_control() => {
                Err(refuse_primitive(core.engine(), primitive))?
            }
            Meaning::Primitive(primitive) => primitive.arity(),
            Meaning::Host { arity } => arity,
            _ => 0,
        };
        let missing = arity.saturating_sub(core.count(spine) as usize);
        let operands = self.stack.arguments(missing.max(1));
        let (taken, mut result) = (operands.len(), None);
        if taken == missing {
            let mut arguments = SmallVec::<[Ref; 4]>::new();
            arguments.extend(operands.iter().map(|frame| core.heap.at(frame.object())));
            core.gather(spine, |argument| arguments.push(argument));
            arguments.reverse();
            let Meaning::Primitive(primitive) = meaning else {
                core.set_arguments(arguments);
                return Err(Pause::Call(Callee::Function(symbol)));
            };
            result = self.apply_primitive(core, primitive, &arguments)?;
        }
        Ok(self.take_arguments(core, spine, taken, result)?)
    }

    /// Completes the step that paused to call a host function.
    pub(crate) fn take_result(
        &mut self,
        core: &mut Core,
        symbol: Symbol,
        result: Option<Ref>,
    ) -> Result<(), Stop> {
        let object = self.stack.interrupted.expect("a step has paused");
        let next = match core.meaning(symbol) {
            Meaning::Host { arity } if arity > 0 => {
                self.take_arguments(core, object, arity - core.count(object) as usize, result)?
            }
            _ => result.unwrap_or(core.code.symbols()[symbol].bare),
        };
        self.stack.interrupted = Some(next);
        Ok(())
    }

    /// Pops arguments for a spine, and gives `result` or else the longer spine.
    fn take_arguments(
        &mut self,
        core: &mut Core,
        spine: Ref,
        taken: usize,
        result: Option<Ref>,
    ) -> Result<Ref, Stop> {
        let Some(result) = result else { return self.extend(core, spine, taken) };
        self.stack.discard(taken);
        Ok(result)
    }

    /// `None` if the primitive is stuck.
    #[inline]
    fn apply_primitive(
        &self,
        core: &mut Core,
        primitive: Primitive,
        arguments: &[Ref],
    ) -> Result<Option<Ref>, Error> {
        if !arguments.iter().all(|&argument| core.heap.header(argument).is(Kind::Natural)) {
            let wrong = Error::Wrong(Fault::ExpectedNatural(primitive));
            return if self.is_running { Err(wrong) } else { Ok(None) };
        }
        core.budget.afford(1)?;
        let result = core.compute(primitive, arguments[0], arguments[arguments.len() - 1])?;
        core.budget.count_rewrite()?;
        Ok(Some(result))
    }
}

fn refuse_symbol(core: &Core, what: &str, symbol: Symbol) -> Error {
    let symbols = core.code.symbols();
    let Origin::Constant(index) = symbols[symbol].origin else { unreachable!("a constant") };
    let name = symbols.signature().name(symbols.signature().constant(index));
    core.engine().refuse(format_args!("{what} `{}`", name.escape_debug()))
}

pub(crate) fn refuse_primitive(engine: Engine, primitive: Primitive) -> Error {
    match primitive {
        Primitive::CallCc => Error::Unsupported(format!(
            "{primitive} has no normal form: it is supported only in a program that is run"
        )),
        Primitive::Continuation => Error::Unsupported(format!(
            "{primitive} only marks a continuation in a result, and cannot be evaluated"
        )),
        _ => engine.refuse(format_args!("the primitive {primitive}")),
    }
}
