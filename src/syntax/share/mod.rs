//! Turns the sharing of a graph into lets.
//!
//! A node with several parents is bound in the innermost scope that holds all its occurrences. An
//! index of the node that reaches that scope means one binder everywhere. An index that falls
//! short of it becomes a parameter of the let, and so does every loose index if the occurrences
//! stand at different depths.

mod scopes;

use super::room::reserve;
use crate::term::{Id, Name, Shape, Table};
use crate::{Limits, Stop, Term, Terms};
use scopes::{Binding, ROOT, Scope, ScopeId, Scopes};

/// A let with this many levels takes every loose index for a parameter.
const ALL_INDICES: u64 = Terms::MAX_INDEX as u64 + 1;

/// Limits are checked once in this many nodes.
const STRIDE: usize = 1024;

/// A tree, of about the size of the term's graph, in which a let binds each shared subterm.
///
/// Reducing those lets gives the term back, so both have the same normal form. A term that shares
/// nothing stays as it is. [`Printer::lets`](super::Printer::lets) shows the lets as such.
///
/// ```
/// use lamrho::{Limits, Signature, Terms, syntax};
///
/// let (signature, mut terms) = (Signature::new(), Terms::new());
/// let half = syntax::parse("f ^0", &signature, &mut terms)?;
/// let both = terms.apply(half, half);
/// let graph = terms.lambda("x", both);
///
/// let tree = syntax::share(&mut terms, graph, &Limits::new())?;
/// let text = syntax::display(&terms, tree, &signature).lets().to_string();
/// assert_eq!(text, r"\x.let t1 = f x in t1 t1");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn share(terms: &mut Terms, term: Term, limits: &Limits) -> Result<Term, Stop> {
    let root = terms.id(term);
    let (nodes, positions) = Default::default();
    let scopes = Scopes::new();
    let mut sharing = Sharing { terms, limits, nodes, positions, scopes, arguments: 0, lets: 0 };
    if !sharing.list_nodes(root)? {
        return Ok(term);
    }
    sharing.place_nodes()?;
    sharing.find_parameters()?;
    sharing.count_binders();
    let tree = sharing.build(root)?;
    Ok(terms.term(tree))
}

/// An application or lambda of the graph.
struct Node {
    id: Id,
    /// What the node becomes: for a shared one, the right-hand side of its let.
    result: Id,
    occurrences: Occurrences,
    /// The scope of the node itself, and that of its argument or body.
    scope: ScopeId,
    last_scope: ScopeId,
}

#[derive(Clone, Copy)]
enum Occurrences {
    None,
    One(ScopeId),
    /// The scope that holds them all, and their depth if they have the same.
    Many(ScopeId, Option<u64>),
}

struct Sharing<'a> {
    terms: &'a mut Terms,
    limits: &'a Limits,
    /// Children come before their parents.
    nodes: Vec<Node>,
    positions: Table<Option<u32>>,
    scopes: Scopes,
    /// How many arguments the uses of all lets have.
    arguments: usize,
    /// How many lets are built.
    lets: usize,
}

impl Sharing<'_> {
    /// Lists the nodes, and tells whether any is shared.
    fn list_nodes(&mut self, root: Id) -> Result<bool, Stop> {
        let mut is_shared = false;
        let mut pending = vec![(root, false)];
        let mut steps = 0_usize;
        while let Some((id, children_done)) = pending.pop() {
            let Some(cell) = id.cell() else { continue };
            self.check_limits(steps, pending.len() * size_of::<(Id, bool)>())?;
            steps += 1;
            if children_done {
                *self.positions.at(cell) = Some(self.nodes.len() as u32);
                let occurrences = Occurrences::None;
                self.nodes.push(Node {
                    id,
                    result: id,
                    occurrences,
                    scope: ROOT,
                    last_scope: ROOT,
                });
            } else if self.positions.at(cell).is_some() {
                is_shared = true;
            } else {
                pending.push((id, true));
                pending.extend(self.terms.children(id).rev().map(|child| (child, false)));
            }
        }
        Ok(is_shared)
    }

    /// Gives each node its scope, after all its parents have theirs.
    fn place_nodes(&mut self) -> Result<(), Stop> {
        for position in (0..self.nodes.len()).rev() {
            self.check_limits(position, 0)?;
            let scope = match self.nodes[position].occurrences {
                Occurrences::None => ROOT,
                Occurrences::One(scope) => scope,
                Occurrences::Many(outer, depth) => {
                    let depth = depth.unwrap_or(self.scope(outer).depth + ALL_INDICES);
                    self.scopes.add(outer, depth, Some(Binding::default()))
                }
            };
            let last_scope = match self.terms.shape(self.nodes[position].id) {
                Shape::Lambda { .. } => self.scopes.add(scope, self.scope(scope).depth + 1, None),
                _ => scope,
            };
            self.nodes[position] = Node { scope, last_scope, ..self.nodes[position] };
            for (child, scope) in self.children(position) {
                let Some(child) = self.position(child) else { continue };
                let (outer, depth) = match self.nodes[child].occurrences {
                    Occurrences::None => {
                        self.nodes[child].occurrences = Occurrences::One(scope);
                        continue;
                    }
                    Occurrences::One(other) => (other, Some(self.scope(other).depth)),
                    Occurrences::Many(outer, depth) => (outer, depth),
                };
                let depth = depth.filter(|&depth| depth == self.scope(scope).depth);
                let outer = self.scopes.common(outer, scope);
                self.nodes[child].occurrences = Occurrences::Many(outer, depth);
            }
        }
        Ok(())
    }

    /// Orders the lets of each scope, and finds the parameters that each let really uses.
    fn find_parameters(&mut self) -> Result<(), Stop> {
        for position in 0..self.nodes.len() {
            self.check_limits(position, 0)?;
            for (child, scope) in self.children(position) {
                if let Shape::Variable(index) = self.terms.shape(child) {
                    self.use_index(scope, index);
                } else if let Some(shared) = self.let_of(child) {
                    for index in self.binding(shared).parameters.clone() {
                        self.arguments += 1;
                        self.check_limits(self.arguments, 0)?;
                        self.use_index(scope, index);
                    }
                }
            }
            if let Some(scope) = self.let_of(self.nodes[position].id) {
                let outer = self.scope(scope).parent;
                let place = self.scope(outer).lets.len() as u32;
                self.scopes.0[outer].lets.push(position);
                let binding = self.scopes.0[scope].binding.as_mut().expect("the scope is a let's");
                binding.position = place;
                binding.parameters.sort_unstable();
                binding.parameters.dedup();
            }
        }
        Ok(())
    }

    fn use_index(&mut self, scope: ScopeId, index: u32) {
        let (owner, index) = self.scopes.resolve(scope, index);
        if let Some(binding) = &mut self.scopes.0[owner].binding {
            binding.parameters.push(index);
        }
    }

    fn count_binders(&mut self) {
        for scope in ROOT + 1..self.scopes.0.len() {
            let outer = self.scope(self.scope(scope).parent);
            self.scopes.0[scope].result_depth = outer.result_depth
                + match &self.scope(scope).binding {
                    Some(binding) => binding.position + binding.parameters.len() as u32,
                    None => outer.lets.len() as u32 + 1,
                };
        }
    }

    fn build(&mut self, root: Id) -> Result<Id, Stop> {
        // A node comes with at most a domain and a let, and a parameter with at least two arguments.
        let (most, held) = (4 * self.nodes.len() + 2 * self.arguments, self.memory());
        reserve(self.terms, most, held, self.limits)?;
        for position in 0..self.nodes.len() {
            self.check_limits(position, 0)?;
            let Node { id, scope, last_scope, .. } = self.nodes[position];
            let mut result = match self.terms.shape(id) {
                Shape::Application(function, argument) => {
                    let function = self.occurrence(function, scope)?;
                    let argument = self.occurrence(argument, scope)?;
                    self.terms.push_application(function, argument)
                }
                Shape::Lambda { name, domain, body } => {
                    let domain = domain.map(|domain| self.occurrence(domain, scope)).transpose()?;
                    let body = self.occurrence(body, last_scope)?;
                    let body = self.wrap_in_lets(body, last_scope);
                    self.terms.push_lambda(name, domain, body)
                }
                _ => unreachable!("leaves are not listed"),
            };
            if self.let_of(id).is_some() {
                result = self.wrap_in_lets(result, scope);
                for _ in 0..self.binding(scope).parameters.len() {
                    result = self.terms.push_lambda(Name::ANONYMOUS, None, result);
                }
            }
            self.nodes[position].result = result;
        }
        let body = self.occurrence(root, ROOT)?;
        Ok(self.wrap_in_lets(body, ROOT))
    }

    /// What stands for a child in the result.
    fn occurrence(&mut self, id: Id, scope: ScopeId) -> Result<Id, Stop> {
        if let Shape::Variable(index) = self.terms.shape(id) {
            return self.variable(scope, index);
        }
        let Some(shared) = self.let_of(id) else {
            return Ok(self.position(id).map_or(id, |position| self.nodes[position].result));
        };
        let outer = self.scope(self.scope(shared).parent);
        let level = outer.result_depth + self.binding(shared).position;
        let mut call = self.at_level(scope, level.into())?;
        for index in self.binding(shared).parameters.clone() {
            let argument = self.variable(scope, index)?;
            call = self.terms.push_application(call, argument);
        }
        Ok(call)
    }

    fn variable(&self, scope: ScopeId, index: u32) -> Result<Id, Stop> {
        let (owner, index) = self.scopes.resolve(scope, index);
        let owner = self.scope(owner);
        let inner = match &owner.binding {
            Some(Binding { parameters, .. }) => {
                (parameters.len() - parameters.partition_point(|&other| other <= index)) as u32
            }
            None => index,
        };
        self.at_level(scope, i64::from(owner.result_depth) - 1 - i64::from(inner))
    }

    /// The variable of the result's binder at this level. A negative level is outside the term.
    fn at_level(&self, scope: ScopeId, level: i64) -> Result<Id, Stop> {
        let scope = self.scope(scope);
        let index = i64::from(scope.result_depth) + scope.lets.len() as i64 - 1 - level;
        if index > Terms::MAX_INDEX.into() {
            return Err(Stop::TermSize);
        }
        Ok(Id::variable(index as u32))
    }

    fn wrap_in_lets(&mut self, mut body: Id, scope: ScopeId) -> Id {
        let lets = &self.scopes.0[scope].lets;
        for (place, &position) in lets.iter().enumerate().rev() {
            let name = self.terms.intern(&format!("t{}", self.lets + place + 1));
            let function = self.terms.push_lambda(name, None, body);
            body = self.terms.push_application(function, self.nodes[position].result);
        }
        self.lets += lets.len();
        body
    }

    /// The children of a node with the scopes that they stand in.
    fn children(&self, position: usize) -> impl Iterator<Item = (Id, ScopeId)> + use<> {
        let Node { id, scope, last_scope, .. } = self.nodes[position];
        self.terms.children(id).rev().zip([last_scope, scope])
    }

    fn position(&mut self, id: Id) -> Option<usize> {
        self.positions.at(id.cell()?).map(|position| position as usize)
    }

    /// The scope of the let that binds a node, if the node is shared.
    fn let_of(&mut self, id: Id) -> Option<ScopeId> {
        let position = self.position(id)?;
        let node = &self.nodes[position];
        matches!(node.occurrences, Occurrences::Many(..)).then_some(node.scope)
    }

    fn scope(&self, scope: ScopeId) -> &Scope {
        &self.scopes.0[scope]
    }

    fn binding(&self, scope: ScopeId) -> &Binding {
        self.scope(scope).binding.as_ref().expect("the scope is a let's")
    }

    fn check_limits(&mut self, step: usize, other_bytes: usize) -> Result<(), Stop> {
        if !step.is_multiple_of(STRIDE) {
            return Ok(());
        }
        let held = self.memory() + other_bytes;
        reserve(self.terms, 0, held, self.limits)
    }

    fn memory(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + size_of::<Option<u32>>())
            + size_of_val(&self.scopes.0[..])
            + self.arguments * size_of::<u32>()
    }
}
