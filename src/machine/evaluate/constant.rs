//! Constants and primitives on `Kn` and `Cek`, which reduce them on the spot.

use smallvec::SmallVec;

use crate::error::{Error, Fault};
use crate::machine::heap::{Kind, Ref, spine};
use crate::machine::symbols::{Meaning, Origin, Symbol};
use crate::machine::{Engine, Machine};
use crate::term::Primitive;

impl Machine {
    /// Evaluates a constant. A definition unfolds each time, as it does under substitution.
    pub(super) fn enter_constant(&mut self, object: &mut Ref, symbol: Symbol) -> Result<(), Error> {
        let engine = self.options.engine;
        *object = match self.meaning(symbol)? {
            Meaning::Opaque => self.symbols[symbol].bare,
            Meaning::Defined { body, .. } => {
                let body = self.top_closure(body)?;
                let closed = match self.symbols[symbol].origin {
                    Origin::Constant(constant) if self.host.is_running => {
                        self.check_definition_is_closed(constant)
                    }
                    _ => Ok(()),
                };
                // A step that is stopped is taken again, and must count once.
                if !matches!(closed, Err(Error::Stopped(_))) {
                    self.budget.count_unfolding()?;
                }
                closed?;
                body
            }
            Meaning::Host { arity: 0 } if engine == Engine::Cek => {
                self.call_from_stack(object, symbol, &[])?.unwrap_or(self.symbols[symbol].bare)
            }
            Meaning::Host { .. } if engine == Engine::Cek => self.symbols[symbol].bare,
            Meaning::Host { .. } => return Err(self.refuse_symbol("the host function", symbol)),
            Meaning::Rules => return Err(self.refuse_symbol("the rewrite rules of", symbol)),
            Meaning::Primitive(Primitive::CallCc) if self.host.is_running => {
                self.symbols[symbol].bare
            }
            Meaning::Primitive(primitive) => return Err(self.refuse_primitive(primitive)),
        };
        Ok(())
    }

    /// `Cek`: gives a constant or primitive the values on top, and applies it once it has enough.
    pub(super) fn apply_spine(&mut self, object: &mut Ref) -> Result<(), Error> {
        let symbol = self.symbol_of(*object);
        let meaning = self.meaning(symbol)?;
        let arity = match meaning {
            Meaning::Primitive(Primitive::CallCc) if self.host.is_running => {
                *object = self.call_with_continuation()?;
                return Ok(());
            }
            Meaning::Primitive(primitive) if primitive.is_control() => {
                return Err(self.refuse_primitive(primitive));
            }
            Meaning::Primitive(primitive) => primitive.arity(),
            Meaning::Host { arity } => arity,
            _ => 0,
        };
        let missing = arity.saturating_sub(self.heap.word(*object, spine::COUNT) as usize);
        let taken = self.stack.arguments(missing.max(1)).len();
        if taken == missing {
            let mut arguments = SmallVec::<[Ref; 4]>::new();
            arguments.extend(self.stack.arguments(taken).iter().map(|frame| frame.object()));
            self.gather(*object, |argument| arguments.push(argument));
            arguments.reverse();
            let result = match meaning {
                Meaning::Primitive(primitive) => self.apply_primitive(primitive, &arguments)?,
                _ => self.call_from_stack(object, symbol, &arguments)?,
            };
            if let Some(result) = result {
                self.stack.discard(taken);
                *object = result;
                return Ok(());
            }
        }
        let count = self.heap.word(*object, spine::COUNT) + taken as u32;
        let mut fields =
            SmallVec::<[u32; 8]>::from_slice(&[symbol.0, count, 0, Ref::NULL.0, object.0]);
        fields.extend(self.stack.arguments(taken).iter().rev().map(|frame| frame.0));
        *object = self.heap.cell(Kind::Spine, &fields)?;
        self.stack.discard(taken);
        Ok(())
    }

    /// `None` if the primitive is stuck.
    #[inline]
    fn apply_primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[Ref],
    ) -> Result<Option<Ref>, Error> {
        if !arguments.iter().all(|&argument| self.heap.header(argument).is(Kind::Natural)) {
            let wrong = Error::Wrong(Fault::ExpectedNatural(primitive));
            return if self.host.is_running { Err(wrong) } else { Ok(None) };
        }
        self.budget.afford(1)?;
        let result = self.compute(primitive, arguments[0], arguments[arguments.len() - 1])?;
        self.budget.count_rewrite()?;
        Ok(Some(result))
    }

    /// Calls a host function, and keeps `object` valid whatever it does.
    fn call_from_stack(
        &mut self,
        object: &mut Ref,
        symbol: Symbol,
        arguments: &[Ref],
    ) -> Result<Option<Ref>, Error> {
        self.held.push(*object);
        let result = self.call_function(symbol, arguments);
        *object = self.release();
        result
    }

    fn refuse_symbol(&self, what: &str, symbol: Symbol) -> Error {
        let Origin::Constant(index) = self.symbols[symbol].origin else {
            unreachable!("a constant")
        };
        let name = self.signature.name(self.signature.constant(index));
        self.options.engine.refuse(format_args!("{what} `{}`", name.escape_debug()))
    }

    pub(crate) fn refuse_primitive(&self, primitive: Primitive) -> Error {
        match primitive {
            Primitive::CallCc => Error::Unsupported(format!(
                "{primitive} has no normal form: it is supported only in a program that is run"
            )),
            Primitive::Continuation => Error::Unsupported(format!(
                "{primitive} only marks a continuation in a result, and cannot be evaluated"
            )),
            _ => self.options.engine.refuse(format_args!("the primitive {primitive}")),
        }
    }
}
