//! Binds a variable of a value, and puts other values in its place. Nothing is evaluated.
//!
//! A *template* is a variable and a body, as they are. Applying it gives the body under a
//! *substitution*, as a thunk, and entering that thunk copies one object. So only what is looked at
//! is copied, and what lacks the variable is not. A substitution that reaches a template waits in
//! it and is extended by its argument, so that under `n` binders there is still only one.

use smallvec::{SmallVec, smallvec};

use super::assignments::Assignments;
use super::core::Core;
use crate::error::Stop;
use crate::machine::heap::{Header, Kind, Ref, delayed, substitution, template, variable, wide};
use crate::machine::tuning::Event;
use crate::term::Name;

impl Core {
    /// The function that puts its argument in the place of `variable` in `body`.
    pub(crate) fn abstraction(
        &mut self,
        variable: Ref,
        domain: Ref,
        body: Ref,
    ) -> Result<Ref, Stop> {
        let name = self.heap.word(variable, variable::NAME);
        self.heap.cell(Kind::Template, &[name], &[domain, variable, body, Ref::NULL])
    }

    /// The body of a template for an argument.
    pub(crate) fn instantiate(&mut self, function: Ref, argument: Ref) -> Result<Ref, Stop> {
        let body = self.heap.latest(self.heap.field(function, template::BODY));
        let serial = self.serial(self.heap.field(function, template::PARAMETER));
        let waiting = self.heap.field(function, template::SUBSTITUTION);
        let reach = self.span(body)?.newest;
        let substitution = self.extend(waiting, serial, argument, reach)?;
        // Nothing else is under the new substitution yet, so the result needs no memo.
        match self.shortcut(body, substitution)? {
            Some(result) => Ok(result),
            None => self.suspend(body, substitution),
        }
    }

    /// Takes a delayed substitution one object down, and gives what the thunk has become. `None`
    /// if that needs a thunk which is under evaluation.
    pub(crate) fn expand(&mut self, thunk: Ref) -> Result<Option<Ref>, Stop> {
        let mut waiting: SmallVec<[Ref; 8]> = smallvec![thunk];
        while let Some(&cell) = waiting.last() {
            self.tick()?;
            let subject = self.heap.latest(self.heap.field(cell, delayed::SUBJECT));
            let substitution = self.heap.field(cell, delayed::SUBSTITUTION);
            let result = match (self.shortcut(subject, substitution)?, self.heap.header(subject)) {
                (Some(result), _) => result,
                (_, Header::BLACKHOLE) => return Ok(None),
                // More of them than the heap holds are a cycle.
                (_, header) if header.is(Kind::Delayed) && waiting.len() > self.heap.len() => {
                    return Ok(None);
                }
                (_, header) if header.is(Kind::Delayed) => {
                    waiting.push(subject);
                    continue;
                }
                _ => self.copy(subject, substitution)?,
            };
            self.heap.redirect(cell, result);
            waiting.pop();
        }
        Ok(Some(self.heap.resolve(thunk)))
    }

    /// What was made of an object for a substitution or a variable, if that is remembered.
    pub(crate) fn recall_copy(&mut self, object: Ref, cause: Ref) -> Option<Ref> {
        let key = [object, cause].map(|part| self.heap.address(part));
        let (copy, age) = self.memo.copies.get_mut(&key)?;
        *age = self.memo.generation;
        Some(self.heap.at(*copy))
    }

    pub(crate) fn remember_copy(&mut self, object: Ref, cause: Ref, copy: Ref) -> Ref {
        let key = [object, cause].map(|part| self.heap.address(part));
        self.memo.copies.insert(key, (self.heap.address(copy), self.memo.generation));
        copy
    }

    /// An object, which may be null, under a substitution. A part that two objects share stays so.
    fn delay(&mut self, object: Ref, substitution: Ref) -> Result<Ref, Stop> {
        let Some(object) = object.get().map(|object| self.heap.latest(object)) else {
            return Ok(object);
        };
        let known = self.shortcut(object, substitution)?;
        if let Some(result) = known.or_else(|| self.recall_copy(object, substitution)) {
            return Ok(result);
        }
        let thunk = self.suspend(object, substitution)?;
        Ok(self.remember_copy(object, substitution, thunk))
    }

    /// The result, if it takes no copy.
    fn shortcut(&mut self, object: Ref, substitution: Ref) -> Result<Option<Ref>, Stop> {
        let span = self.span(object)?;
        if !span.meets(self.replaced(substitution)) {
            return Ok(Some(object));
        }
        if span.oldest != span.newest {
            return Ok(self.plainly_lacks(object, substitution)?.then_some(object));
        }
        Ok(match self.assigned(substitution, span.oldest) {
            None => Some(object),
            value => value.filter(|_| self.heap.header(object).is(Kind::Variable)),
        })
    }

    /// Whether a short search shows that an object has none of the variables, although they lie in
    /// its span. A copy would not share its evaluation.
    fn plainly_lacks(&mut self, root: Ref, substitution: Ref) -> Result<bool, Stop> {
        let (replaced, mut pending) =
            (self.replaced(substitution), SmallVec::<[Ref; 16]>::from_slice(&[root]));
        for _ in 0..self.budget.tuning().search_visits {
            let Some(object) = pending.pop() else { return Ok(true) };
            let span = self.span(object)?;
            if !span.meets(replaced) {
                continue;
            }
            let is_found = [span.oldest, span.newest]
                .iter()
                .any(|&end| self.assigned(substitution, end).is_some());
            if is_found || span.newest == u64::MAX {
                return Ok(false);
            }
            for field in self.parts(object).filter(|_| span.oldest != span.newest) {
                pending.extend(self.part(object, field));
            }
        }
        Ok(false)
    }

    /// A recursive rule renames the variable of its pattern at each level. Merging those renamings
    /// spares each object from going through all of them.
    fn suspend(&mut self, mut subject: Ref, mut substitution: Ref) -> Result<Ref, Stop> {
        if self.heap.header(subject).is(Kind::Delayed)
            && let inner = self.heap.field(subject, delayed::SUBSTITUTION)
            && let Some(merged) = self.merge(inner, substitution)?
        {
            subject = self.heap.latest(self.heap.field(subject, delayed::SUBJECT));
            substitution = merged;
        }
        self.heap.cell(Kind::Delayed, &[], &[subject, substitution])
    }

    /// One substitution for `inner` and then `outer`, if both are small and the first is a renaming.
    fn merge(&mut self, inner: Ref, outer: Ref) -> Result<Option<Ref>, Stop> {
        if let Some(merged) = self.recall_copy(inner, outer) {
            return Ok(Some(merged));
        }
        let is_renaming = |assignments: &Assignments| {
            assignments.iter().all(|&(_, value)| self.heap.header(value).is(Kind::Variable))
        };
        let renaming = self.assignments(inner).filter(is_renaming);
        let Some((renaming, others)) = renaming.zip(self.assignments(outer)) else {
            return Ok(None);
        };
        let (mut merged, reach) = (Ref::NULL, self.heap.double_word(inner, substitution::REACH));
        for (serial, value) in others.into_iter().filter(|&(serial, _)| serial <= reach) {
            merged = self.extend(merged, serial, value, reach)?;
        }
        for (serial, variable) in renaming {
            let value = self.assigned(outer, self.serial(variable)).unwrap_or(variable);
            merged = self.extend(merged, serial, value, reach)?;
        }
        self.note(Event::RenamingMerged);
        Ok(Some(self.remember_copy(inner, outer, merged)))
    }

    /// One object, with the substitution delayed on its parts.
    fn copy(&mut self, object: Ref, substitution: Ref) -> Result<Ref, Stop> {
        let header = self.heap.header(object);
        match header.kind() {
            Some(Kind::Template) => return self.copy_template(object, substitution),
            Some(Kind::WideFunction | Kind::WideThunk) => {
                let environment = self.heap.field(object, wide::ENVIRONMENT);
                let environment = self.copy_environment(environment, substitution)?;
                return self.linked_closure(self.closure_node(object), environment);
            }
            _ => {}
        }
        let mut parts = SmallVec::<[Ref; 16]>::new();
        for field in self.parts(object) {
            parts.push(self.delay(self.heap.field(object, field), substitution)?);
        }
        // With its head or arguments replaced, a stuck application may reduce.
        let header =
            if header.is_closure() { header } else { Header::cell(Kind::Apply, parts.len()) };
        self.heap.allocate(header, &[], &parts)
    }

    fn copy_template(&mut self, function: Ref, substitution: Ref) -> Result<Ref, Stop> {
        let name = self.heap.word(function, template::NAME);
        let [domain, mut parameter, mut body, waiting] =
            [template::DOMAIN, template::PARAMETER, template::BODY, template::SUBSTITUTION]
                .map(|field| self.heap.field(function, field));
        if !waiting.is_null() {
            self.note(Event::FunctionRewrapped);
            parameter = self.fresh(Name(name), Ref::NULL)?;
            body = self.instantiate(function, parameter)?;
        }
        let domain = self.delay(domain, substitution)?;
        self.heap.cell(Kind::Template, &[name], &[domain, parameter, body, substitution])
    }

    /// Copies the bindings down to one that has been copied, or that needs no copy.
    fn copy_environment(&mut self, mut rest: Ref, substitution: Ref) -> Result<Ref, Stop> {
        self.note(Event::EnvironmentSubstituted);
        let mut bindings = Vec::new();
        while !rest.is_null() && self.span(rest)?.meets(self.replaced(substitution)) {
            if let Some(copy) = self.recall_copy(rest, substitution) {
                rest = copy;
                break;
            }
            bindings.push(rest);
            rest = self.unbind(rest).1;
        }
        for binding in bindings.into_iter().rev() {
            self.tick()?;
            let value = self.delay(self.unbind(binding).0, substitution)?;
            rest = self.bind(value, rest)?;
            self.remember_copy(binding, substitution, rest);
        }
        Ok(rest)
    }
}
