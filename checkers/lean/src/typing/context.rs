//! Local variables, and what is known about expressions among them.

use lamrho::Machine;
use rustc_hash::FxHashMap;

use super::cache::Cache;
use super::node::{Key, Node, Nodes, Place};
use super::value::{Answers, Evaluator};
use crate::encoding::{Assignment, Type};
use crate::export::{Export, Expression, Id, Name};
use crate::failure::{Failure, Result};
use crate::notation::Notation;
use crate::theory::{Bound, Kernel, Theory};

/// What has been found so far. Its handles belong to a scope that outlives it.
#[derive(Default)]
pub(crate) struct Memory {
    pub(super) nodes: Nodes,
    answers: Answers,
    /// The types of the expressions that have been checked.
    pub(super) inferred: Cache<Key, Node>,
    /// The types that functions were checked against. Such a type may mention any variable of the
    /// place of that check, so it is good in that place only.
    pub(super) checked: FxHashMap<Key, (Place, Node)>,
    /// Whether string literals have a meaning, as they then do in all later declarations.
    pub(super) allows_text: bool,
}

impl Memory {
    pub(crate) fn size(&self) -> usize {
        self.nodes.size() + self.inferred.len() + self.checked.len()
    }

    pub(crate) fn clear(&mut self) {
        self.nodes.clear();
        self.answers.clear();
        self.inferred.clear();
        self.checked.clear();
    }
}

struct Local {
    name: Name,
    node: Node,
    type_: Node,
    /// The place from which it was entered.
    outer: Place,
}

pub(crate) struct Context<'a> {
    pub(crate) export: &'a Export,
    pub(crate) theory: &'a Theory,
    pub(crate) kernel: &'a Kernel,
    pub(crate) machine: &'a mut Machine,
    pub(super) memory: &'a mut Memory,
    level_names: &'a [Name],
    pub(super) place: Place,
    locals: Vec<Local>,
}

impl<'a> Context<'a> {
    pub(crate) fn new(
        kernel: &'a Kernel,
        machine: &'a mut Machine,
        memory: &'a mut Memory,
    ) -> Self {
        let (theory, place) = (&*kernel.theory, memory.nodes.root(Assignment::EMPTY));
        let export = &theory.export;
        Self {
            export,
            theory,
            kernel,
            machine,
            memory,
            level_names: &[],
            place,
            locals: Vec::new(),
        }
    }

    /// Empties the context, and takes on the level parameters of a declaration.
    pub(crate) fn start(&mut self, id: Id) {
        self.level_names = &self.export[id].levels;
        let assignment = self.theory.encoding().levels.generic(self.level_names);
        self.place = self.memory.nodes.root(assignment);
        self.locals.clear();
    }

    #[inline]
    pub(super) fn evaluator(&mut self) -> Evaluator<'_> {
        let Memory { nodes, answers, .. } = self.memory;
        Evaluator { theory: self.theory, machine: self.machine, nodes, answers }
    }

    #[inline]
    pub(super) fn key(&self, expression: Expression) -> Key {
        self.memory.nodes.key(self.theory, expression, self.place)
    }

    /// The node of an expression that has been checked here.
    #[inline]
    pub(crate) fn node(&mut self, expression: Expression) -> Result<Node> {
        self.memory.nodes.of(self.theory, expression, self.place)
    }

    pub(crate) fn adopt(&mut self, type_: Type) -> Node {
        self.evaluator().node(type_)
    }

    #[inline]
    pub(super) fn local_type(&self, index: u32) -> Node {
        self.locals[self.locals.len() - 1 - index as usize].type_
    }

    /// Goes under a binder, and gives its variable.
    pub(super) fn enter(&mut self, name: Name, type_: Node) -> Node {
        let (node, place) = self.memory.nodes.variable(self.place, name, type_);
        self.locals.push(Local { name, node, type_, outer: self.place });
        self.place = place;
        node
    }

    /// Goes under a binder whose variable stands for `node`.
    pub(super) fn define(&mut self, name: Name, node: Node, type_: Node) {
        self.locals.push(Local { name, node, type_, outer: self.place });
        self.place = self.memory.nodes.extend(self.place, node);
    }

    /// Goes under a binder with a variable that was made elsewhere.
    pub(crate) fn enter_with(&mut self, name: Name, variable: Bound) {
        let [node, type_] =
            [variable.value, variable.type_].map(|it| self.memory.nodes.computed(it));
        self.define(name, node, type_);
    }

    pub(super) fn leave(&mut self) {
        self.place = self.locals.pop().expect("a binder was entered").outer;
    }

    /// The declaration of a name, which must come before the one that is being checked.
    pub(super) fn resolve(&self, name: Name) -> Result<Id> {
        self.export.lookup(name).filter(|&id| id < self.kernel.visible()).ok_or_else(|| {
            let name = self.export.names.show(name);
            Failure::rejected(format!("`{name}` is not declared at this point"))
        })
    }

    fn notation(&self) -> Notation<'a> {
        let names = self.locals.iter().map(|local| self.export.names.hint(local.name));
        Notation::new(self.theory, self.level_names, names)
    }

    pub(crate) fn show(&mut self, type_: Type) -> String {
        let locals: Vec<_> = self.locals.iter().map(|local| local.node).collect();
        let values = locals.into_iter().map(|node| self.evaluator().value(node));
        let values = values.collect::<Result<Vec<_>>>().unwrap_or_default();
        self.notation().type_(self.machine, type_, &values)
    }

    pub(super) fn show_node(&mut self, node: Node) -> String {
        match self.evaluator().type_(node) {
            Ok(type_) => self.show(type_),
            Err(failure) => format!("({failure})"),
        }
    }

    pub(crate) fn show_expression(&self, expression: Expression) -> String {
        self.notation().expression(expression, self.memory.nodes.link(self.place).assignment)
    }

    /// The failure of a term whose type is not what `expected` describes.
    #[cold]
    pub(super) fn mismatch(&mut self, term: Expression, found: Node, expected: &str) -> Failure {
        let (term, found) = (self.show_expression(term), self.show_node(found));
        Failure::rejected(format!(
            "type mismatch\n      term: {term}\n  has type: {found}\n  expected: {expected}"
        ))
    }
}
