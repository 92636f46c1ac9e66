//! Plans a block by running the machine on symbols, for as long as the head is known.
//!
//! The reductions made here are those that the machine would make on entering the block, in the
//! same order, and the block is charged for them. Closures are only planned: one that is used up
//! within the block, or never used, is never allocated.

use smallvec::SmallVec;

use super::symbolic::{Operand, Plan, Scope, Symbolic};
use super::{Code, Form, NodeId, Tag};
use crate::machine::Engine;
use crate::machine::heap::Heap;

/// What the machine is about to run.
pub(super) enum Control {
    Node(NodeId, Scope),
    Head(Operand),
}

/// A stretch of straight code being planned and emitted.
pub(super) struct Block<'a> {
    pub(super) state: &'a mut Symbolic,
    pub(super) code: &'a mut Code,
    /// It has room for the closed functions that the block refers to.
    pub(super) heap: &'a mut Heap,
    pub(super) engine: Engine,
    pub(super) optimizes: bool,
    pub(super) tuning: &'a crate::machine::Tuning,
    /// Whether a guard has found a neutral value, so that thunks may evaluate to more of them.
    pub(super) knows_neutral: bool,
    pub(super) betas: usize,
    /// The words that the code so far allocates.
    pub(super) allocated: usize,
}

impl Block<'_> {
    /// Runs until the head is unknown or the block is full, and gives that head.
    pub(super) fn run(&mut self, mut control: Control) -> Operand {
        // A thunk must take its first step, however full its block is.
        let mut is_first = self.state.frames.is_empty() && !self.knows_neutral;
        loop {
            control = match control {
                Control::Node(node, scope) => match self.code.form(node) {
                    Form::Application(function, argument) if self.state.has_room(0) || is_first => {
                        self.push_argument(argument, scope);
                        Control::Node(function, scope)
                    }
                    Form::Lambda { body, .. } if self.can_reduce() => {
                        let (_, argument) = self.state.frames.pop().expect("there is an argument");
                        self.betas += 1;
                        Control::Node(body, self.state.bind(argument, scope))
                    }
                    Form::Application(..) | Form::Constant(_) => {
                        return self.state.add(Plan::Closure(node, scope));
                    }
                    _ => Control::Head(self.delay(node, scope)),
                },
                Control::Head(head) => {
                    let head = self.state.resolve(head);
                    match (self.optimizes && self.state.has_room(0))
                        .then(|| self.enter(head))
                        .flatten()
                    {
                        Some(next) => next,
                        None => return head,
                    }
                }
            };
            is_first = false;
        }
    }

    fn can_reduce(&self) -> bool {
        self.optimizes
            && self.betas < self.tuning.betas
            && matches!(self.state.frames.last(), Some((Tag::Argument, _)))
    }

    /// The step that entering `head` makes, if it is known.
    fn enter(&mut self, head: Operand) -> Option<Control> {
        let (plan, register) = self.state.get(head);
        let is_neutral = self.state.is_neutral(head);
        // Once a thunk is in the heap, something else may have evaluated it.
        if register.is_none()
            && !is_neutral
            && let Some(control) = self.enter_thunk(head, plan)
        {
            return Some(control);
        }
        let function = self.function(head);
        let top = self.state.frames.last_mut()?;
        match *top {
            (Tag::Argument, _) if is_neutral => {
                let mut fields = SmallVec::<[Operand; 16]>::from_slice(&[head]);
                while let Some((_, argument)) =
                    self.state.frames.pop_if(|(tag, _)| *tag == Tag::Argument)
                {
                    fields.push(argument);
                }
                let plan = self.state.apply(&fields);
                Some(Control::Head(self.state.add(plan)))
            }
            (Tag::Argument, _) => function
                .filter(|_| self.can_reduce())
                .map(|(node, scope)| Control::Node(node, scope)),
            (Tag::UPDATE, thunk) if self.engine == Engine::Lazy => {
                if function.is_none() && !is_neutral {
                    return None;
                }
                self.state.frames.pop();
                self.update(thunk, head);
                Some(Control::Head(head))
            }
            // By value, every head is a value by now.
            (Tag::Pending, operand) => {
                *top = (Tag::Call, head);
                let (Plan::Closure(node, scope), _) = self.state.get(operand) else {
                    unreachable!("a pending operand is a thunk")
                };
                Some(Control::Node(node, scope))
            }
            (_, function) => {
                *top = (Tag::Argument, head);
                Some(Control::Head(function))
            }
        }
    }

    /// Starts on `thunk`, if `plan` says that it is one.
    pub(super) fn enter_thunk(&mut self, thunk: Operand, plan: Plan) -> Option<Control> {
        let (control, arguments) = match plan {
            Plan::Closure(node, scope) if matches!(self.code.form(node), Form::Application(..)) => {
                (Control::Node(node, scope), 0..0)
            }
            Plan::Apply { first, length } => {
                let first = usize::from(first);
                (Control::Head(self.state.fields[first]), first + 1..first + usize::from(length))
            }
            _ => return None,
        };
        if self.engine == Engine::Lazy {
            self.state.get_mut(thunk).0 = Plan::Evaluating;
            self.state.frames.push((Tag::UPDATE, thunk));
        }
        let arguments = self.state.fields[arguments].iter().rev();
        self.state.frames.extend(arguments.map(|&argument| (Tag::Argument, argument)));
        Some(control)
    }

    /// Evaluates a planned thunk now, if that is known to give a neutral value within this block's
    /// bounds. Read-back or conversion will almost surely want that value, and so get a long stretch
    /// of it from one evaluation. The reductions are not counted, since they might not be needed.
    pub(super) fn evaluate_early(&mut self, thunk: Operand) {
        let (before, betas) = (self.state.clone(), std::mem::take(&mut self.betas));
        self.state.frames.clear();
        let value = self.run(Control::Head(thunk));
        if self.state.frames.is_empty() && self.state.is_neutral(value) {
            self.state.frames = before.frames;
        } else {
            *self.state = before;
        }
        self.betas = betas;
    }

    fn push_argument(&mut self, node: NodeId, scope: Scope) {
        let frame = match (self.engine, self.code.form(node)) {
            (Engine::Cek, Form::Application(..) | Form::Constant(_)) => {
                (Tag::Pending, self.state.add(Plan::Closure(node, scope)))
            }
            _ if !self.optimizes => (Tag::Argument, self.delay(node, scope)),
            _ => (Tag::Argument, self.argument(node, scope, &mut { self.tuning.eager })),
        };
        self.state.frames.push(frame);
    }

    /// Plans `node[scope]` without evaluating it. A variable needs no closure.
    fn delay(&mut self, node: NodeId, scope: Scope) -> Operand {
        match self.code.form(node) {
            Form::Variable(index) => self.state.lookup(self.code, index, scope),
            Form::Atom(position) => self.state.add(Plan::Atom(position)),
            Form::Recursive { target, .. } => self.state.add(Plan::Closure(target, scope)),
            _ => self.state.add(Plan::Closure(node, scope)),
        }
    }

    /// Plans an argument, with no closure of its own where a bounded amount of work spares one:
    ///
    /// - a known function short of arguments is a function already. `Kn` must count those
    ///   reductions at each use, so only `Lazy` does this;
    /// - an unknown function applied to variables, or to more of the same, is an `Apply` cell.
    fn argument(&mut self, node: NodeId, scope: Scope, allowance: &mut usize) -> Operand {
        let mut arguments = SmallVec::<[NodeId; 8]>::new();
        let mut head = node;
        while arguments.len() < *allowance
            && let Form::Application(function, argument) = self.code.form(head)
        {
            arguments.push(argument);
            head = function;
        }
        if arguments.is_empty() || matches!(self.code.form(head), Form::Application(..)) {
            return self.delay(node, scope);
        }
        let function = self.delay(head, scope);
        let plan = match self.function(function) {
            Some((mut lambda, mut inner))
                if self.engine == Engine::Lazy
                    && has_binders(self.code, lambda, arguments.len() + 1) =>
            {
                *allowance -= arguments.len();
                for &argument in arguments.iter().rev() {
                    let Form::Lambda { body, .. } = self.code.form(lambda) else { break };
                    let argument = self.argument(argument, scope, allowance);
                    (lambda, inner) = (body, self.state.bind(argument, inner));
                }
                Plan::Closure(lambda, inner)
            }
            None if is_first_order(self.code, node, &mut { *allowance }) => {
                *allowance -= arguments.len();
                let mut fields = SmallVec::<[Operand; 16]>::from_slice(&[function]);
                for &argument in arguments.iter().rev() {
                    fields.push(self.argument(argument, scope, allowance));
                }
                self.state.apply(&fields)
            }
            _ => Plan::Closure(node, scope),
        };
        self.state.add(plan)
    }

    /// The lambda that an operand is known to be.
    pub(super) fn function(&self, operand: Operand) -> Option<(NodeId, Scope)> {
        match self.state.get(operand) {
            (Plan::Closure(node, scope), _) if self.code.is_lambda(node) => Some((node, scope)),
            _ => None,
        }
    }
}

/// Whether the node starts with at least `count` lambdas.
fn has_binders(code: &Code, node: NodeId, count: usize) -> bool {
    let body = |node| match code.form(node) {
        Form::Lambda { body, .. } => Some(body),
        _ => None,
    };
    (0..count).try_fold(node, |node, _| body(node)).is_some()
}

/// Whether the node is variables and atoms in at most `allowance` applications.
fn is_first_order(code: &Code, node: NodeId, allowance: &mut usize) -> bool {
    match code.form(node) {
        Form::Variable(_) | Form::Atom(_) => true,
        Form::Application(function, argument) if *allowance > 0 => {
            *allowance -= 1;
            is_first_order(code, function, allowance) && is_first_order(code, argument, allowance)
        }
        _ => false,
    }
}
