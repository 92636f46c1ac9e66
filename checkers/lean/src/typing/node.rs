//! Expressions under a substitution, with equal ones shared.
//!
//! In nine comparisons of ten, the two types are spelt alike once their variables are replaced.
//! They are then one node, and neither is ever given to the kernel. Nothing here reduces.

use lamrho::Value;
use rustc_hash::FxHashMap;

use super::cache::Cache;
use crate::encoding::{Assignment, LevelList};
use crate::export::{Arguments, Binder, Expression, Form, Id, Name};
use crate::failure::Result;
use crate::stack::deeper;
use crate::theory::Theory;
use crate::universe::Universe;

/// A position in [`Nodes`], or with the top bit set the level of a sort.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Node(u32);

const SORT: u32 = 1 << 31;

impl Node {
    pub(super) fn sort(level: Universe) -> Self {
        Self(SORT | level.0)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Content {
    Sort(Universe),
    Constant(Id, Assignment),
    Variable {
        name: Name,
        type_: Node,
    },
    Application(Node, Node),
    /// A Π type whose codomain does not use the variable.
    Arrow(Node, Node),
    /// Any other Π type.
    Pi {
        domain: Node,
        body: Expression,
        whole: Expression,
        place: Place,
    },
    /// Any other expression.
    Closure(Expression, Place),
    /// A value that came from the kernel.
    Computed,
}

/// A substitution: values for the level parameters, and a list of nodes for the variables.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place(u32);

impl Place {
    const EMPTY: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(super) struct Link {
    /// The node of index 0, and the place of the others. A root has neither.
    pub(super) node: Node,
    pub(super) outer: Place,
    pub(super) depth: u32,
    /// A place further out. The jumps make a skew-binary list, so a lookup is logarithmic.
    jump: Place,
    root: Place,
    pub(super) assignment: Assignment,
    /// The first node that extended this place, and the result.
    first_extension: Option<(Node, Place)>,
    /// Whether `node` is the variable that was made for `outer`.
    is_binder: bool,
}

/// A node's content, and the first argument that it was applied to, with the result.
///
/// Most nodes and places are extended in only one way, just after they are made. Keeping that
/// beside them spares a lookup in a table, which would miss the cache.
#[derive(Clone, Copy)]
struct Record {
    content: Content,
    first_application: Option<(Node, Node)>,
}

/// An expression, and as much of a substitution as it can depend on.
pub(super) type Key = (Expression, Place);

#[derive(Default)]
pub(super) struct Nodes {
    contents: Vec<Record>,
    values: Vec<Option<Value>>,
    applications: FxHashMap<(Node, Node), Node>,
    others: FxHashMap<Content, Node>,
    expressions: Cache<Key, Node>,
    links: Vec<Link>,
    roots: FxHashMap<Assignment, Place>,
    extensions: FxHashMap<(Place, Node), Place>,
    /// By place and type, unless they are the first extension of their place.
    variables: FxHashMap<(Place, Node), (Node, Place)>,
}

impl Nodes {
    pub(super) fn size(&self) -> usize {
        self.contents.len() + self.expressions.len() + self.links.len()
    }

    pub(super) fn clear(&mut self) {
        self.contents.clear();
        self.values.clear();
        self.applications.clear();
        self.others.clear();
        self.expressions.clear();
        self.links.clear();
        self.roots.clear();
        self.extensions.clear();
        self.variables.clear();
    }

    #[inline]
    pub(super) fn content(&self, node: Node) -> Content {
        match node.0.checked_sub(SORT) {
            Some(level) => Content::Sort(Universe(level)),
            None => self.contents[node.0 as usize].content,
        }
    }

    /// The node's value in the kernel, if it has been given one.
    pub(super) fn value(&self, node: Node) -> Option<Value> {
        self.values.get(node.0 as usize).copied().flatten()
    }

    pub(super) fn set_value(&mut self, node: Node, value: Value) {
        if node.0 < SORT {
            self.values.resize(self.contents.len(), None);
            self.values[node.0 as usize] = Some(value);
        }
    }

    pub(super) fn computed(&mut self, value: Value) -> Node {
        let node = push(&mut self.contents, Content::Computed);
        self.set_value(node, value);
        node
    }

    pub(super) fn shared(&mut self, content: Content) -> Node {
        *self.others.entry(content).or_insert_with(|| push(&mut self.contents, content))
    }

    #[inline]
    fn application(&mut self, function: Node, argument: Node) -> Node {
        let content = Content::Application(function, argument);
        match self.contents.get(function.0 as usize).map(|record| record.first_application) {
            Some(Some((first, known))) if first == argument => known,
            Some(None) => {
                let node = push(&mut self.contents, content);
                self.contents[function.0 as usize].first_application = Some((argument, node));
                node
            }
            _ => *(self.applications.entry((function, argument)))
                .or_insert_with(|| push(&mut self.contents, content)),
        }
    }

    #[inline]
    pub(super) fn link(&self, place: Place) -> &Link {
        &self.links[place.0 as usize]
    }

    /// The place with no variables.
    pub(super) fn root(&mut self, assignment: Assignment) -> Place {
        if self.links.is_empty() && assignment != Assignment::EMPTY {
            self.root(Assignment::EMPTY);
        }
        *self.roots.entry(assignment).or_insert_with(|| {
            let (root, node) = (Place(self.links.len() as u32), Node::sort(Universe::ZERO));
            self.links.push(Link {
                node,
                outer: root,
                depth: 0,
                jump: root,
                root,
                assignment,
                first_extension: None,
                is_binder: false,
            });
            root
        })
    }

    /// The place in which index 0 is `node`, and the others are those of `outer`.
    #[inline]
    pub(super) fn extend(&mut self, outer: Place, node: Node) -> Place {
        match self.link(outer).first_extension {
            Some((first, known)) if first == node => known,
            Some(_) => *(self.extensions.entry((outer, node)))
                .or_insert_with(|| push_link(&mut self.links, outer, node)),
            None => {
                let place = push_link(&mut self.links, outer, node);
                self.links[outer.0 as usize].first_extension = Some((node, place));
                place
            }
        }
    }

    /// A variable that `outer` does not have, and the place that adds it.
    ///
    /// The same binders, entered again, have the same variables. So what was found under them
    /// holds again: in the type and the proof of a theorem, and in the theorems after it.
    pub(super) fn variable(&mut self, outer: Place, name: Name, type_: Node) -> (Node, Place) {
        let first = self.link(outer).first_extension;
        if let Some(known @ (node, place)) = first
            && self.link(place).is_binder
            && matches!(self.content(node), Content::Variable { type_: own, .. } if own == type_)
        {
            return known;
        }
        if let Some(&known) = first.and_then(|_| self.variables.get(&(outer, type_))) {
            return known;
        }
        let node = push(&mut self.contents, Content::Variable { name, type_ });
        let place = self.extend(outer, node);
        self.links[place.0 as usize].is_binder = true;
        if first.is_some() {
            self.variables.insert((outer, type_), (node, place));
        }
        (node, place)
    }

    #[inline]
    fn lookup(&self, place: Place, index: u32) -> Node {
        let mut link = self.link(place);
        let depth = link.depth - index;
        while link.depth != depth {
            let far = self.link(link.jump);
            link = if far.depth >= depth { far } else { self.link(link.outer) };
        }
        link.node
    }

    #[inline]
    pub(super) fn key(&self, theory: &Theory, expression: Expression, place: Place) -> Key {
        let nodes = &theory.export.expressions;
        match nodes.loose_depth(expression) {
            0 if nodes.has_level_parameters(expression) => (expression, self.link(place).root),
            0 => (expression, Place::EMPTY),
            _ => (expression, place),
        }
    }

    /// The node of an expression. It fails only for one that has not been checked.
    #[inline(always)]
    pub(super) fn of(
        &mut self,
        theory: &Theory,
        expression: Expression,
        place: Place,
    ) -> Result<Node> {
        if let Form::Variable(index) = theory.export.expressions.form(expression) {
            return Ok(self.lookup(place, index));
        }
        let key = self.key(theory, expression, place);
        match self.expressions.get(key) {
            Some(known) => Ok(known),
            None => self.add(theory, key),
        }
    }

    #[inline(never)]
    fn add(&mut self, theory: &Theory, key: Key) -> Result<Node> {
        let node = deeper(|| self.make(theory, key))?;
        self.expressions.add(key, node);
        Ok(node)
    }

    fn make(&mut self, theory: &Theory, (expression, place): Key) -> Result<Node> {
        let (export, assignment) = (&*theory.export, self.link(place).assignment);
        let nodes = &export.expressions;
        Ok(match nodes.form(expression) {
            Form::Sort(level) => {
                Node::sort(theory.encoding().levels.value(export, level, assignment)?)
            }
            Form::Constant(name, levels) => {
                let levels = nodes.level_list(levels);
                let (id, mut encoding) = (export.constant(name, levels.len())?, theory.encoding());
                let levels =
                    levels.iter().map(|&level| encoding.levels.value(export, level, assignment));
                let levels = levels.collect::<Result<LevelList>>()?;
                self.shared(Content::Constant(id, encoding.assign(id, &levels)))
            }
            Form::Application(..) => {
                let mut arguments = Arguments::new();
                let head = nodes.unwind(expression, &mut arguments);
                let mut node = self.of(theory, head, place)?;
                for &argument in arguments.iter().rev() {
                    let argument = self.of(theory, argument, place)?;
                    node = self.application(node, argument);
                }
                node
            }
            Form::Pi(binder @ Binder { name, domain, body }) => {
                let domain = self.of(theory, domain, place)?;
                if nodes.may_depend(binder) {
                    return Ok(push(
                        &mut self.contents,
                        Content::Pi { domain, body, whole: expression, place },
                    ));
                }
                let (_, inner) = self.variable(place, name, domain);
                let codomain = self.of(theory, body, inner)?;
                self.shared(Content::Arrow(domain, codomain))
            }
            _ => push(&mut self.contents, Content::Closure(expression, place)),
        })
    }
}

#[inline]
fn push(contents: &mut Vec<Record>, content: Content) -> Node {
    contents.push(Record { content, first_application: None });
    Node(contents.len() as u32 - 1)
}

#[inline]
fn push_link(links: &mut Vec<Link>, outer: Place, node: Node) -> Place {
    let link = |place: Place| links[place.0 as usize];
    let (own, near) = (link(outer), link(link(outer).jump));
    let is_even = own.depth - near.depth == near.depth - link(near.jump).depth;
    let jump = if is_even { near.jump } else { outer };
    links.push(Link {
        node,
        outer,
        depth: own.depth + 1,
        jump,
        first_extension: None,
        is_binder: false,
        ..own
    });
    Place(links.len() as u32 - 1)
}
