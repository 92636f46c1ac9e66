//! Going under the binder of a function value.

use smallvec::{SmallVec, smallvec};

use super::core::Core;
use crate::error::Stop;
use crate::machine::code::{Form, MAX_ARITY, Mode};
use crate::machine::heap::{Kind, NodeId, Ref, template};
use crate::term::Name;

impl Core {
    /// The name and the domain, or null, of a function's binder. Another value has neither.
    pub(crate) fn binder(&mut self, value: Ref) -> Result<(Name, Ref), Stop> {
        let header = self.heap.header(value);
        if header.is(Kind::Template) {
            let name = Name(self.heap.word(value, template::NAME));
            return Ok((name, self.heap.field(value, template::DOMAIN)));
        }
        match header.is_function().then(|| self.code.form(self.closure_node(value))) {
            Some(Form::Lambda { name, domain: NodeId::NONE, .. }) => Ok((name, Ref::NULL)),
            Some(Form::Lambda { name, domain, .. }) => {
                Ok((name, self.sibling_closure(value, domain)?))
            }
            _ => Ok((Name::ANONYMOUS, Ref::NULL)),
        }
    }

    /// The names of the binders after the first that one block takes too and that have no domain.
    /// They end at a shared lambda, which may have been met before.
    #[inline]
    pub(crate) fn further_binders(&self, function: Ref) -> SmallVec<[Name; MAX_ARITY]> {
        let mut names = SmallVec::new();
        let header = self.heap.header(function);
        if header.is_function_closure()
            && let Form::Lambda { mut body, .. } = self.code.form(header.node())
        {
            while names.len() + 1 < MAX_ARITY
                && let Form::Lambda { name, domain: NodeId::NONE, body: inner } =
                    self.code.form(body)
                && !self.code.is_shared(body)
            {
                names.push(name);
                body = inner;
            }
        }
        names
    }

    /// Variables for a first binder and for `further` ones, at `level(position)`.
    #[inline]
    pub(crate) fn parameters(
        &mut self,
        (name, domains): (Name, [Ref; 2]),
        further: &[Name],
        level: impl Fn(u32) -> u32,
    ) -> Result<SmallVec<[Ref; MAX_ARITY]>, Stop> {
        let mut parameters = smallvec![self.new_variable(level(0), name, domains)?];
        for (position, &name) in (1..).zip(further) {
            parameters.push(self.new_variable(level(position), name, [Ref::NULL; 2])?);
        }
        Ok(parameters)
    }

    /// The body of a function for a parameter, or the eta-expansion of another value. Unlike an
    /// application, it mentions the parameter only if the body does.
    pub(crate) fn body(&mut self, value: Ref, parameter: Ref) -> Result<Ref, Stop> {
        let header = self.heap.header(value);
        if header.is_function_closure()
            && let Form::Lambda { body, .. } = self.code.form(header.node())
        {
            return self.flat_closure(body, |core, index| match index.checked_sub(1) {
                Some(outer) => core.captured(value, outer),
                None => Ok(parameter),
            });
        }
        match header.kind() {
            Some(Kind::WideFunction) => self.wide_body(value, parameter),
            Some(Kind::Template) => self.instantiate(value, parameter),
            _ => self.application(value, &[parameter]),
        }
    }

    /// The body of a function under those binders, or the eta-expansion of another value. This
    /// takes no fuel, provided that the caller goes on to evaluate it.
    #[inline]
    pub(crate) fn open(&mut self, mode: Mode, value: Ref, parameters: &[Ref]) -> Result<Ref, Stop> {
        let body = self.application_in(mode, value, parameters)?;
        if self.heap.header(value).is_function() {
            self.budget.credit(parameters.len());
        }
        Ok(body)
    }
}
