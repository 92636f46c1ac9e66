//! Nodes as values of the kernel, and the questions that only the kernel can answer.
//!
//! A node is given a value when it is first needed, from the values of its parts. Conversion so
//! finds equal parts identical at a glance, and the kernel compiles nothing for an application.

use lamrho::{Machine, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::node::{Content, Node, Nodes, Place};
use crate::encoding::Type;
use crate::export::Expression;
use crate::failure::Result;
use crate::stack::deeper;
use crate::theory::Theory;
use crate::universe::Universe;

/// What a Π type gives for an argument.
#[derive(Clone, Copy)]
pub(super) enum Codomain {
    Fixed(Node),
    Body(Expression, Place),
    Function(Node),
}

/// The kernel's answers.
#[derive(Default)]
pub(super) struct Answers {
    equal: FxHashSet<(Node, Node)>,
    sorts: FxHashMap<Node, Universe>,
    products: FxHashMap<Node, (Node, Node)>,
    /// The last long environment that was built: each place in it, and the value that it adds.
    places: Vec<Place>,
    environment: Vec<Value>,
}

impl Answers {
    pub(super) fn clear(&mut self) {
        self.equal.clear();
        self.sorts.clear();
        self.products.clear();
        self.places.clear();
        self.environment.clear();
    }
}

pub(super) struct Evaluator<'a> {
    pub(super) theory: &'a Theory,
    pub(super) machine: &'a mut Machine,
    pub(super) nodes: &'a mut Nodes,
    pub(super) answers: &'a mut Answers,
}

impl Evaluator<'_> {
    pub(super) fn node(&mut self, type_: Type) -> Node {
        match type_ {
            Type::Sort(level) => Node::sort(level),
            Type::Value(value) => self.nodes.computed(value),
        }
    }

    pub(super) fn type_(&mut self, node: Node) -> Result<Type> {
        match self.nodes.content(node) {
            Content::Sort(level) => Ok(Type::Sort(level)),
            _ => self.value(node).map(Type::Value),
        }
    }

    pub(super) fn value(&mut self, node: Node) -> Result<Value> {
        if let Some(known) = self.nodes.value(node) {
            return Ok(known);
        }
        let value = deeper(|| self.build(node))?;
        self.nodes.set_value(node, value);
        Ok(value)
    }

    fn build(&mut self, mut node: Node) -> Result<Value> {
        let theory = self.theory;
        match self.nodes.content(node) {
            Content::Sort(level) => theory.encoding().sort(self.machine, level),
            Content::Constant(id, assignment) => {
                theory.encoding().constant(self.machine, id, assignment)
            }
            Content::Variable { name, type_ } => {
                let type_ = self.value(type_)?;
                Ok(self.machine.fresh(theory.export.names.hint(name), Some(type_))?)
            }
            Content::Application(..) => {
                let mut arguments = SmallVec::<[Value; 8]>::new();
                while let Content::Application(function, argument) = self.nodes.content(node)
                    && self.nodes.value(node).is_none()
                {
                    arguments.push(self.value(argument)?);
                    node = function;
                }
                arguments.reverse();
                let function = self.value(node)?;
                Ok(self.machine.apply(function, &arguments)?)
            }
            Content::Arrow(domain, codomain) => {
                let (domain, codomain) = (self.value(domain)?, self.value(codomain)?);
                theory.encoding().arrow(self.machine, domain, codomain)
            }
            Content::Pi { whole: expression, place, .. } | Content::Closure(expression, place) => {
                self.closure(expression, place)
            }
            Content::Computed => unreachable!("it has had a value from the start"),
        }
    }

    fn closure(&mut self, expression: Expression, place: Place) -> Result<Value> {
        let (theory, assignment) = (self.theory, self.nodes.link(place).assignment);
        let Some(used) = theory.export.expressions.loose_indices(expression) else {
            self.build_environment(place)?;
            let environment = &self.answers.environment;
            return theory.encoding().evaluate(self.machine, expression, assignment, environment);
        };
        let (mut link, mut environment) = (*self.nodes.link(place), SmallVec::<[Value; 16]>::new());
        let length = theory.export.expressions.loose_depth(expression);
        for index in 0..length {
            if used >> index & 1 != 0 {
                // It also holds the places of the variables before it that are not used.
                environment.resize(index + 1, self.value(link.node)?);
            }
            link = *self.nodes.link(link.outer);
        }
        environment.reverse();
        theory.encoding().evaluate(self.machine, expression, assignment, &environment)
    }

    /// Makes `answers.environment` that of a place, in time proportional to the change.
    fn build_environment(&mut self, place: Place) -> Result<()> {
        // Building a value may itself change the environment, so all are built first.
        for missing in self.missing(place).into_iter().rev() {
            self.value(self.nodes.link(missing).node)?;
        }
        let missing = self.missing(place);
        let kept = self.nodes.link(place).depth as usize - missing.len();
        self.answers.places.truncate(kept);
        self.answers.environment.truncate(kept);
        for place in missing.into_iter().rev() {
            let value = self.value(self.nodes.link(place).node)?;
            self.answers.places.push(place);
            self.answers.environment.push(value);
        }
        Ok(())
    }

    /// The places from this one outwards that the last environment does not have.
    fn missing(&self, mut place: Place) -> SmallVec<[Place; 8]> {
        let mut missing = smallvec![];
        while let Some(position) = (self.nodes.link(place).depth as usize).checked_sub(1)
            && self.answers.places.get(position) != Some(&place)
        {
            missing.push(place);
            place = self.nodes.link(place).outer;
        }
        missing
    }

    #[inline]
    pub(super) fn are_equal(&mut self, left: Node, right: Node) -> Result<bool> {
        if left == right { Ok(true) } else { self.compare(left, right) }
    }

    #[inline(never)]
    fn compare(&mut self, left: Node, right: Node) -> Result<bool> {
        if self.answers.equal.contains(&(left, right)) {
            return Ok(true);
        }
        let (first, second) = (self.type_(left)?, self.type_(right)?);
        let are_equal = self.theory.are_equal(self.machine, first, second)?;
        if are_equal {
            self.answers.equal.insert((left, right));
        }
        Ok(are_equal)
    }

    pub(super) fn as_sort(&mut self, node: Node) -> Result<Option<Universe>> {
        if let Content::Sort(level) = self.nodes.content(node) {
            return Ok(Some(level));
        }
        if let Some(&known) = self.answers.sorts.get(&node) {
            return Ok(Some(known));
        }
        let type_ = self.type_(node)?;
        let level = self.theory.as_sort(self.machine, type_)?;
        self.answers.sorts.extend(level.map(|level| (node, level)));
        Ok(level)
    }

    #[inline(always)]
    pub(super) fn as_pi(&mut self, node: Node) -> Result<Option<(Node, Codomain)>> {
        match self.nodes.content(node) {
            Content::Arrow(domain, codomain) => Ok(Some((domain, Codomain::Fixed(codomain)))),
            Content::Pi { domain, body, place, .. } => {
                Ok(Some((domain, Codomain::Body(body, place))))
            }
            _ => Ok(self
                .reduce_to_pi(node)?
                .map(|(domain, function)| (domain, Codomain::Function(function)))),
        }
    }

    #[inline(never)]
    fn reduce_to_pi(&mut self, node: Node) -> Result<Option<(Node, Node)>> {
        if let Some(&known) = self.answers.products.get(&node) {
            return Ok(Some(known));
        }
        let type_ = self.type_(node)?;
        let Some((domain, codomain)) = self.theory.as_pi(self.machine, type_)? else {
            return Ok(None);
        };
        let product = (self.nodes.computed(domain), self.nodes.computed(codomain));
        self.answers.products.insert(node, product);
        Ok(Some(product))
    }

    #[inline]
    pub(super) fn instantiate(&mut self, codomain: Codomain, argument: Node) -> Result<Node> {
        match codomain {
            Codomain::Fixed(node) => Ok(node),
            Codomain::Body(body, place) => {
                let place = self.nodes.extend(place, argument);
                self.nodes.of(self.theory, body, place)
            }
            Codomain::Function(function) => {
                let (function, argument) = (self.value(function)?, self.value(argument)?);
                let value = self.machine.apply(function, &[argument])?;
                Ok(self.nodes.computed(value))
            }
        }
    }
}
