//! The tree of scopes in which the nodes of a graph stand.

/// A position in [`Scopes`].
pub(super) type ScopeId = usize;

pub(super) const ROOT: ScopeId = 0;

/// The inside of a lambda, or the right-hand side of a let.
#[derive(Default)]
pub(super) struct Scope {
    pub(super) parent: ScopeId,
    /// A skew-binary jump pointer, which makes searches among ancestors logarithmic.
    jump: ScopeId,
    height: u32,
    /// How many binders of the graph are open here. The levels from the parent's depth up to this
    /// one belong to this scope: one for a lambda, and any number for a let.
    pub(super) depth: u64,
    /// Present for a let.
    pub(super) binding: Option<Binding>,
    /// The nodes that are bound just inside this scope, each before those that use it.
    pub(super) lets: Vec<usize>,
    /// How many binders of the result are open here, before the lets.
    pub(super) result_depth: u32,
}

#[derive(Default)]
pub(super) struct Binding {
    /// Its place among the lets of the parent scope.
    pub(super) position: u32,
    /// The loose indices of the node that mean different binders in different places.
    pub(super) parameters: Vec<u32>,
}

/// Parents come before their children.
pub(super) struct Scopes(pub(super) Vec<Scope>);

impl Scopes {
    pub(super) fn new() -> Self {
        Self(vec![Scope::default()])
    }

    pub(super) fn add(&mut self, parent: ScopeId, depth: u64, binding: Option<Binding>) -> ScopeId {
        let near = &self.0[parent];
        let far = &self.0[near.jump];
        let is_even = near.height - far.height == far.height - self.0[far.jump].height;
        let (jump, height) = (if is_even { far.jump } else { parent }, near.height + 1);
        self.0.push(Scope { parent, jump, height, depth, binding, ..Scope::default() });
        self.0.len() - 1
    }

    /// The innermost scope that holds both.
    pub(super) fn common(&self, left: ScopeId, right: ScopeId) -> ScopeId {
        let height = self.0[left].height.min(self.0[right].height);
        let [mut left, mut right] =
            [left, right].map(|scope| self.outermost(scope, |scope| scope.height >= height));
        while left != right {
            let (a, b) = (&self.0[left], &self.0[right]);
            (left, right) = if a.jump == b.jump { (a.parent, b.parent) } else { (a.jump, b.jump) };
        }
        left
    }

    /// The scope that an index refers to, and the index as that scope sees it. For a loose index
    /// this is the root.
    pub(super) fn resolve(&self, scope: ScopeId, index: u32) -> (ScopeId, u32) {
        let depth = self.0[scope].depth;
        let owner = self.outermost(scope, |scope| depth - scope.depth <= index.into());
        (owner, index - (depth - self.0[owner].depth) as u32)
    }

    /// The last scope on the way out for which `holds` still does.
    fn outermost(&self, mut scope: ScopeId, holds: impl Fn(&Scope) -> bool) -> ScopeId {
        while scope != ROOT {
            let Scope { jump, parent, .. } = self.0[scope];
            match [jump, parent].into_iter().find(|&outer| holds(&self.0[outer])) {
                Some(outer) => scope = outer,
                None => break,
            }
        }
        scope
    }
}
