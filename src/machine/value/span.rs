//! Bounds which variables an object mentions, so that a substitution can leave it alone.
//!
//! Each object is looked at once in its life. Evaluating it can only take variables away, but for a
//! host function that brings in one which is not in its arguments.

use std::ops::Range;

use super::core::Core;
use super::memo::Span;
use crate::error::Stop;
use crate::machine::heap::{Kind, Ref, spine, template};

impl Span {
    const EMPTY: Self = Self { oldest: u64::MAX, newest: 0 };
    const EVERYTHING: Self = Self { oldest: 0, newest: u64::MAX };

    pub(super) fn of(serial: u64) -> Self {
        Self { oldest: serial, newest: serial }
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self { oldest: self.oldest.min(other.oldest), newest: self.newest.max(other.newest) }
    }

    pub(super) fn meets(self, other: Self) -> bool {
        self.oldest.max(other.oldest) <= self.newest.min(other.newest)
    }

    fn without(self, serial: u64) -> Self {
        match (self.oldest == serial, self.newest == serial) {
            (true, true) => Self::EMPTY,
            (true, false) => Self { oldest: serial + 1, ..self },
            (false, true) => Self { newest: serial.saturating_sub(1), ..self },
            (false, false) => self,
        }
    }
}

impl Core {
    /// The fields through which an object's meaning can depend on a variable.
    pub(super) fn parts(&self, object: Ref) -> Range<usize> {
        let header = self.heap.header(object);
        let size = self.code.object_size(header);
        let first = match header.kind() {
            None => 1,
            Some(Kind::Spine) if self.count(object) > 0 => spine::FUNCTION,
            Some(Kind::Spine | Kind::Variable) => size,
            Some(kind) => kind.first_reference().min(size),
        };
        first..size
    }

    /// The span of an object that [`latest`](crate::machine::heap::Heap::latest) gave.
    pub(super) fn span(&mut self, root: Ref) -> Result<Span, Stop> {
        if let Some(span) = self.known_span(root) {
            return Ok(span);
        }
        // Each object is there once to be entered, and once to be left.
        let mut pending = vec![(root, false)];
        while let Some((object, is_leaving)) = pending.pop() {
            let key = [self.heap.address(object)];
            if is_leaving {
                let span = self.span_of_parts(object);
                self.memo.spans.insert(key, span);
            } else if self.known_span(object).is_none() {
                if let Err(stop) = self.tick() {
                    for (object, _) in pending.into_iter().filter(|&(_, is_leaving)| is_leaving) {
                        self.memo.spans.remove(&[self.heap.address(object)]);
                    }
                    return Err(stop);
                }
                // This is what a cycle finds.
                self.memo.spans.insert(key, Span::EVERYTHING);
                pending.push((object, true));
                for field in self.parts(object) {
                    pending.extend(self.part(object, field).map(|part| (part, false)));
                }
            }
        }
        Ok(self.known_span(root).expect("the root has been left"))
    }

    pub(super) fn part(&mut self, object: Ref, field: usize) -> Option<Ref> {
        self.heap.field(object, field).get().map(|part| self.heap.latest(part))
    }

    fn known_span(&self, object: Ref) -> Option<Span> {
        match self.heap.header(object).kind() {
            Some(Kind::Variable) => Some(Span::of(self.serial(object))),
            Some(Kind::Blackhole) => Some(Span::EVERYTHING),
            _ if self.parts(object).is_empty() => Some(Span::EMPTY),
            _ => self.memo.spans.get(&[self.heap.address(object)]).copied(),
        }
    }

    fn span_of_parts(&mut self, object: Ref) -> Span {
        let (is_template, fields) =
            (self.heap.header(object).is(Kind::Template), self.parts(object));
        let mut span = |field| match self.part(object, field) {
            Some(part) => self.known_span(part).unwrap_or(Span::EVERYTHING),
            None => Span::EMPTY,
        };
        if is_template {
            let body = span(template::BODY).without(span(template::PARAMETER).newest);
            return body.union(span(template::DOMAIN)).union(span(template::SUBSTITUTION));
        }
        fields.map(span).fold(Span::EMPTY, Span::union)
    }
}
