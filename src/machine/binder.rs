//! Going under the binder of a function value.

use smallvec::{SmallVec, smallvec};

use super::Machine;
use super::code::{Form, MAX_ARITY, NodeId};
use super::heap::{Kind, Ref, template, variable};
use crate::error::Stop;
use crate::term::Name;

/// The fresh variables for some leading binders of a function.
pub(super) type Parameters = SmallVec<[u32; MAX_ARITY]>;

impl Machine {
    #[inline]
    pub(super) fn new_variable(
        &mut self,
        level: u32,
        name: Name,
        domain: Ref,
    ) -> Result<Ref, Stop> {
        let serial = self.variables;
        self.variables += 1;
        self.heap
            .cell(Kind::Variable, &[level, serial as u32, (serial >> 32) as u32, name.0, domain.0])
    }

    #[inline]
    pub(super) fn serial(&self, variable: Ref) -> u64 {
        let word = |offset| u64::from(self.heap.word(variable, variable::SERIAL + offset));
        word(1) << 32 | word(0)
    }

    /// The name and the domain, or null, of a function's binder.
    pub(super) fn binder(&mut self, function: Ref) -> Result<(Name, Ref), Stop> {
        let header = self.heap.header(function);
        if header.is(Kind::Template) {
            let name = Name(self.heap.word(function, template::NAME));
            return Ok((name, self.heap.field(function, template::DOMAIN)));
        }
        match self.code.form(self.closure_node(function)) {
            Form::Lambda { name, domain: NodeId::NONE, .. } => Ok((name, Ref::NULL)),
            Form::Lambda { name, domain, .. } => {
                Ok((name, self.sibling_closure(function, domain)?))
            }
            _ => unreachable!("a function's node is a lambda"),
        }
    }

    /// The names of the binders after the first that one block takes too and that have no domain.
    #[inline]
    pub(super) fn further_binders(&self, function: Ref) -> SmallVec<[Name; MAX_ARITY]> {
        let mut names = SmallVec::new();
        let header = self.heap.header(function);
        if header.is_function_closure()
            && let Form::Lambda { mut body, .. } = self.code.form(header.node())
        {
            while names.len() + 1 < MAX_ARITY
                && let Form::Lambda { name, domain: NodeId::NONE, body: inner } =
                    self.code.form(body)
            {
                names.push(name);
                body = inner;
            }
        }
        names
    }

    /// Variables for the first binder of a function and for `further` ones, at `level(position)`.
    #[inline]
    pub(super) fn parameters(
        &mut self,
        function: Ref,
        further: &[Name],
        level: impl Fn(u32) -> u32,
    ) -> Result<Parameters, Stop> {
        let (name, domain) = self.binder(function)?;
        let mut parameters = smallvec![self.new_variable(level(0), name, domain)?.0];
        for (position, &name) in (1..).zip(further) {
            parameters.push(self.new_variable(level(position), name, Ref::NULL)?.0);
        }
        Ok(parameters)
    }

    /// The body of a function for a parameter, or the eta-expansion of another value. Unlike an
    /// application, it mentions the parameter only if the body does.
    pub(super) fn body(&mut self, value: Ref, parameter: Ref) -> Result<Ref, Stop> {
        let header = self.heap.header(value);
        if header.is_function_closure()
            && let Form::Lambda { body, .. } = self.code.form(header.node())
        {
            return self.flat_closure(body, |machine, index| match index.checked_sub(1) {
                Some(outer) => machine.captured(value, outer),
                None => Ok(parameter),
            });
        }
        match header.kind() {
            Some(Kind::WideFunction) => self.wide_body(value, parameter),
            Some(Kind::Template) => self.instantiate(value, parameter),
            _ => self.application(value, &[parameter.0]),
        }
    }

    /// The body of a function under those binders, or the eta-expansion of another value.
    /// The caller must go on to evaluate it, since the step under the binders is credited here.
    #[inline]
    pub(super) fn open(&mut self, value: Ref, parameters: &[u32]) -> Result<Ref, Stop> {
        let body = self.application(value, parameters)?;
        if self.heap.header(value).is_function() {
            self.budget.credit(parameters.len());
        }
        Ok(body)
    }
}
