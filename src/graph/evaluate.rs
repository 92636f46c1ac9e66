//! Turns an expression into a value, given values for its variables. Nothing is reduced.
//!
//! ```text
//! x              the value of x
//! f a₁ … aₙ      the application of the values
//! A → B          the Π type made of the values, if B does not use the variable
//! other binders  a closure: the expression, with the values of just the variables that it uses
//! ```
//!
//! The syntax is read as it stands, so code that runs once is never imported or compiled.

use super::state::Graph;
use super::store::{Kind, Vertex, flag};
use super::syntax::{Class, Expression, Node, Tag};
use super::theory::{Leaf, Theory};
use super::uses::{Indices, bits};
use super::value::NORMAL;
use crate::error::Stop;

impl<T: Theory> Graph<T> {
    /// The value of an expression at an instance. `environment` ends with the value of index 0.
    ///
    /// # Panics
    ///
    /// If the environment is too short, or the instance is `u32::MAX`.
    pub fn evaluate(
        &mut self,
        expression: Expression,
        instance: u32,
        environment: &[Vertex],
    ) -> Result<Vertex, T::Error> {
        let unused = environment.len().checked_sub(self.syntax.loose_depth(expression));
        assert!(instance < u32::MAX, "an instance is below 2^32 - 1");
        self.begin(instance, 0);
        for &value in &environment[unused.expect("each loose index has a value")..] {
            self.bind(value);
        }
        self.value(expression)
    }

    /// Starts a frame with so many places, which have yet to be filled.
    #[inline(always)]
    fn begin(&mut self, instance: u32, height: usize) {
        let frame = &mut self.frame;
        if frame.highest_stamp > u32::MAX / 2 {
            frame.known.clear(0);
            frame.highest_stamp = 0;
        }
        if frame.values.len() < height {
            frame.values.resize(height, Vertex::NONE);
        }
        frame.highest_stamp += 1;
        frame.known.raise_floor(frame.highest_stamp);
        (frame.stamp, frame.height, frame.outer) = (frame.highest_stamp, height, Vertex::NONE);
        frame.instance = instance;
    }

    /// Makes the frame that of a closure, and gives the node of its binder.
    #[inline]
    pub(super) fn load(&mut self, closure: Vertex) -> Node {
        let [expression, instance] = [0, 1].map(|position| self.store.part(closure, position).0);
        let node = self.syntax.node(Expression(expression));
        let height = match self.syntax.lists.indices(node.uses()) {
            Indices::Wide(_) => 0,
            _ => self.syntax.lists.bound(node.uses()) as usize,
        };
        self.begin(instance, height);
        let (captures, values) = (&self.store.parts(closure)[2..], &mut self.frame.values);
        let fill = |(index, &value): (u32, &Vertex)| values[height - 1 - index as usize] = value;
        match self.syntax.lists.indices(node.uses()) {
            Indices::Mask(mask) => bits(mask).zip(captures).for_each(fill),
            Indices::List(list) => list.iter().copied().zip(captures).for_each(fill),
            Indices::Wide(_) => self.frame.outer = captures[0],
        }
        node
    }

    /// Goes under a binder whose variable has this value.
    #[inline(always)]
    pub(super) fn bind(&mut self, value: Vertex) {
        let frame = &mut self.frame;
        match frame.values.get_mut(frame.height) {
            Some(place) => *place = value,
            None => frame.values.push(value),
        }
        frame.height += 1;
        frame.stamp += 1;
        frame.highest_stamp = frame.highest_stamp.max(frame.stamp);
    }

    #[inline(always)]
    fn look_up(&self, index: u32) -> Vertex {
        match self.frame.height.checked_sub(index as usize + 1) {
            Some(place) => self.frame.values[place],
            None => self.look_up_far(index - self.frame.height as u32),
        }
    }

    /// The jumps make a skew-binary list, so this is logarithmic.
    #[cold]
    fn look_up_far(&self, index: u32) -> Vertex {
        let (store, mut link) = (&self.store, self.frame.outer);
        let length = |link| store.part(link, 3).0;
        let wanted = length(link) - index;
        while length(link) != wanted {
            let far = store.part(link, 2);
            link = if length(far) >= wanted { far } else { store.part(link, 1) };
        }
        store.part(link, 0)
    }

    /// The list that has `value` before those of `rest`.
    pub(super) fn link(&mut self, value: Vertex, rest: Vertex) -> Result<Vertex, Stop> {
        self.work(4)?;
        let store = &mut self.store;
        let length = |link| store.part(link, 3).0;
        let near = store.part(rest, 2);
        let far = store.part(near, 2);
        let is_even = length(rest) - length(near) == length(near) - length(far);
        let parts = [value, rest, if is_even { far } else { rest }, Vertex(length(rest) + 1)];
        store.intern(Kind::Link, &parts, 0..2, |store| (store.deepest(&parts[..2]), 0))
    }

    /// The value of an expression in the frame.
    #[inline(always)]
    pub(super) fn value(&mut self, expression: Expression) -> Result<Vertex, T::Error> {
        self.classified(expression, self.syntax.node(expression).class())
    }

    #[inline(always)]
    fn classified(&mut self, expression: Expression, class: Class) -> Result<Vertex, T::Error> {
        let stamp = match class {
            Class::Constant => 1,
            Class::Polymorphic => self.frame.instance + 1,
            Class::OpenApplication => return self.open_value(expression),
            Class::Open => {
                let node = self.syntax.node(expression);
                return match node.tag() {
                    Tag::Variable => Ok(self.look_up(node.first)),
                    _ => self.open_value(expression),
                };
            }
        };
        match self.closed.get(expression.0, stamp) {
            Some(known) => Ok(Vertex(known)),
            None => self.closed_value(expression, stamp),
        }
    }

    #[inline(never)]
    fn closed_value(&mut self, expression: Expression, stamp: u32) -> Result<Vertex, T::Error> {
        let value = self.deeper(|graph| graph.build(expression))?;
        self.closed.add(expression.0, stamp, value.0)?;
        Ok(value)
    }

    #[inline(never)]
    fn open_value(&mut self, expression: Expression) -> Result<Vertex, T::Error> {
        if let Some(known) = self.frame.known.get(expression.0, self.frame.stamp) {
            return Ok(Vertex(known));
        }
        let value = self.deeper(|graph| graph.build(expression))?;
        self.frame.known.add(expression.0, self.frame.stamp, value.0)?;
        Ok(value)
    }

    #[inline(always)]
    fn instance_of(&self, node: Node) -> u32 {
        if node.uses().is_polymorphic() { self.frame.instance } else { 0 }
    }

    #[inline(always)]
    fn build(&mut self, expression: Expression) -> Result<Vertex, T::Error> {
        match self.syntax.node(expression).tag() {
            Tag::Application => self.application(expression, &[]),
            _ => self.build_other(expression),
        }
    }

    #[inline(never)]
    fn build_other(&mut self, expression: Expression) -> Result<Vertex, T::Error> {
        let node = self.syntax.node(expression);
        let kind = match node.tag() {
            Tag::Application | Tag::Variable => unreachable!("it has been seen to"),
            Tag::Leaf => return self.leaf(node.first, self.instance_of(node)),
            Tag::Operation => {
                let (operator, operand) = (self.leaf(node.first, 0)?, self.value(node.second)?);
                return Ok(self.apply(operator, &[operand])?);
            }
            Tag::Product if !self.syntax.may_use_innermost(node.second) => {
                let domain = self.value(Expression(node.first))?;
                self.bind(Vertex::NONE);
                let codomain = self.value(node.second)?;
                self.frame.height -= 1;
                self.frame.stamp -= 1;
                return Ok(self.arrow(domain, codomain)?);
            }
            Tag::Product => Kind::Product,
            Tag::Lambda => Kind::Lambda,
            Tag::Let => Kind::Let,
        };
        let start = self.parts.len();
        self.parts.extend([Vertex(expression.0), Vertex(self.instance_of(node))]);
        // The parts are taken out so that the frame can be read while they grow.
        let mut parts = std::mem::take(&mut self.parts);
        match self.syntax.lists.indices(node.uses()) {
            Indices::Mask(mask) => parts.extend(bits(mask).map(|index| self.look_up(index))),
            Indices::List(list) => parts.extend(list.iter().map(|&index| self.look_up(index))),
            Indices::Wide(bound) => parts.push(self.environment(bound as usize)?),
        }
        self.parts = parts;
        Ok(self.finish_closure(kind, start)?)
    }

    /// The innermost `count` variables of the frame, or more, as a list.
    #[cold]
    fn environment(&mut self, count: usize) -> Result<Vertex, Stop> {
        let (first, outer) = match self.frame.height.checked_sub(count) {
            Some(first) => (first, Vertex::NONE),
            None => (0, self.frame.outer),
        };
        (first..self.frame.height)
            .try_fold(outer, |rest, place| self.link(self.frame.values[place], rest))
    }

    /// Takes the parts from `start` on, which are those of a closure.
    #[inline]
    pub(super) fn finish_closure(&mut self, kind: Kind, start: usize) -> Result<Vertex, Stop> {
        let parts = &self.parts[start..];
        let flags = match kind {
            Kind::Lambda => NORMAL,
            Kind::Product => NORMAL | flag::RIGID,
            _ => 0,
        };
        let count = parts.len();
        let closure =
            self.store.intern(kind, parts, 2..count, |store| (store.deepest(&parts[2..]), flags));
        self.parts.truncate(start);
        self.work(count)?;
        closure
    }

    #[inline(never)]
    fn application(&mut self, expression: Expression, more: &[Vertex]) -> Result<Vertex, T::Error> {
        let (start, mut node) = (self.parts.len(), self.syntax.node(expression));
        let is_closed = node.uses().is_closed();
        more.iter().rev().for_each(|&argument| self.parts.push(argument));
        let function = loop {
            let (function, [class, argument_class]) = (Expression(node.first), node.classes());
            let argument = self.classified(node.second, argument_class)?;
            self.parts.push(argument);
            // The closed start of an open application is remembered as a whole.
            if class != Class::OpenApplication
                && !(is_closed && self.syntax.node(function).tag() == Tag::Application)
            {
                break self.classified(function, class)?;
            }
            node = self.syntax.node(function);
        };
        match self.store.kind(function) {
            Kind::Application => self.parts.extend(self.store.parts(function).iter().rev()),
            _ => self.parts.push(function),
        }
        self.parts[start..].reverse();
        Ok(self.finish_application(start)?)
    }

    /// The value of an expression in the frame, applied to more arguments.
    #[inline]
    pub(super) fn applied(
        &mut self,
        expression: Expression,
        more: &[Vertex],
    ) -> Result<Vertex, T::Error> {
        match self.syntax.node(expression).class() {
            Class::OpenApplication => self.application(expression, more),
            class => {
                let function = self.classified(expression, class)?;
                Ok(self.apply(function, more)?)
            }
        }
    }

    #[inline(never)]
    fn leaf(&mut self, leaf: u32, instance: u32) -> Result<Vertex, T::Error> {
        Ok(match self.theory.leaf(leaf, instance)? {
            Leaf::Atom(atom) => self.atom(atom)?,
            Leaf::Natural(number) => self.natural(&number)?,
        })
    }
}
