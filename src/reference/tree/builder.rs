//! Builds a tree from the top down, on an explicit stack.

use super::node::Tree;
use crate::error::Stop;
use crate::reference::name::Name;
use crate::reference::support::{Meter, Stack};

/// Grows a tree from a seed. Each seed that [`next`](Self::next) hands out, from left to right,
/// is answered with a finished tree, or with a node whose children are new seeds.
pub(crate) struct Builder<Seed> {
    tasks: Stack<Task<Seed>>,
    finished: Stack<Tree>,
}

enum Task<Seed> {
    Grow(Seed),
    Application,
    Lambda(Name),
    TypedLambda(Name),
}

impl<Seed> Builder<Seed> {
    pub(crate) fn new(root: Seed) -> Self {
        Self { tasks: Stack::of(Task::Grow(root)), finished: Stack::new() }
    }

    pub(crate) fn next(&mut self, meter: &Meter) -> Result<Option<Seed>, Stop> {
        while let Some(task) = self.tasks.pop() {
            meter.poll()?;
            let node = match task {
                Task::Grow(seed) => return Ok(Some(seed)),
                Task::Application => {
                    let argument = self.take();
                    self.take().apply(argument)
                }
                Task::Lambda(name) => Tree::lambda(name, None, self.take()),
                Task::TypedLambda(name) => {
                    let body = self.take();
                    Tree::lambda(name, Some(self.take()), body)
                }
            };
            self.finished.push(node);
        }
        Ok(None)
    }

    pub(crate) fn tree(&mut self, tree: Tree) {
        self.finished.push(tree);
    }

    pub(crate) fn application(&mut self, function: Seed, argument: Seed) {
        self.tasks.extend([Task::Application, Task::Grow(argument), Task::Grow(function)]);
    }

    pub(crate) fn lambda(&mut self, name: &Name, domain: Option<Seed>, body: Seed) {
        let node = if domain.is_some() { Task::TypedLambda } else { Task::Lambda };
        self.tasks.extend([node(name.clone()), Task::Grow(body)]);
        self.tasks.extend(domain.map(Task::Grow));
    }

    /// The tree that was finished last: the whole, once there are no more seeds.
    pub(crate) fn take(&mut self) -> Tree {
        self.finished.pop().expect("every seed was answered")
    }
}
