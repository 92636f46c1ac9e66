//! Plans a block by running the machine on symbols, for as long as the head is known.
//!
//! The beta reductions made here are those that the machine would make on entering the block, in
//! the same order, and the block is charged for them. Operands are only planned: one that no
//! later step uses is never allocated.

use smallvec::SmallVec;

use super::emit::Emitter;
use super::{Charge, Code, Entry, Form, MAX_ARITY, NodeId};
use crate::error::Stop;
use crate::machine::Engine;
use crate::machine::evaluate::Tag;
use crate::machine::heap::Heap;

// These bound the size of a block, and with it the registers and the recursion in this file.
const MAX_BETAS: usize = 24;
const MAX_FRAMES: usize = 32;
const MAX_PLANS: usize = 96;
/// The most applications in one operand that are built at once instead of delayed.
const MAX_EAGER: usize = 8;

/// A value that a block has at hand or can allocate.
#[derive(Clone, Copy)]
pub(super) enum Operand {
    Register(u8),
    Planned(usize),
}

#[derive(Clone)]
pub(super) enum Plan {
    Atom(u32),
    Closure(NodeId, Scope),
    /// The function, then the arguments.
    Apply(SmallVec<[Operand; 4]>),
}

/// The innermost of the bindings in force; beyond them lie the block's captures.
#[derive(Clone, Copy)]
pub(super) struct Scope(Option<u16>);

/// The state of one compilation, kept for its buffers.
#[derive(Default)]
pub(crate) struct Compiler {
    pub(super) plans: Vec<Plan>,
    bindings: Vec<(Operand, Scope)>,
    /// What the block will push, the top last.
    frames: Vec<(Tag, Operand)>,
    engine: Engine,
}

impl Compiler {
    /// Compiles a lambda or an application that is not wide.
    pub(crate) fn compile(
        &mut self,
        code: &mut Code,
        heap: &mut Heap,
        root: NodeId,
        engine: Engine,
    ) -> Result<(), Stop> {
        self.engine = engine;
        self.plans.clear();
        self.bindings.clear();
        self.frames.clear();

        let (mut node, mut scope, mut arity) = (root, Scope(None), 0);
        let mut partial_starts = SmallVec::<[u32; MAX_ARITY]>::new();
        let mut work = 0;
        while let (Form::Lambda { body, .. }, true) = (code.form(node), arity < MAX_ARITY) {
            if arity > 0 {
                partial_starts.push(code.instructions.len() as u32);
                let rest = self.plan(Plan::Closure(node, scope));
                work = work.max(Emitter::new(self, code, heap, root).block(&[], rest)?);
            }
            scope = self.bind(Operand::Register(arity as u8), scope);
            (node, arity) = (body, arity + 1);
        }
        for &start in partial_starts.iter().rev() {
            Emitter::new(self, code, heap, root).address(start);
        }

        let (head, betas) = self.reduce(code, root, node, scope);
        let start = code.instructions.len() as u32;
        work = work.max(Emitter::new(self, code, heap, root).block(&self.frames, head)?);
        // One more word for the update frame.
        let charge = Charge::new((work + 1).max(arity + betas), arity + betas);
        let entry = &mut code.entries[root.index()];
        *entry = Entry { charge, start, arity: arity as u8, ..*entry };
        Ok(())
    }

    /// Runs until the head is unknown. Gives that head and the number of beta reductions.
    fn reduce(
        &mut self,
        code: &Code,
        root: NodeId,
        mut node: NodeId,
        mut scope: Scope,
    ) -> (Operand, usize) {
        let mut betas = 0;
        loop {
            let has_room = self.frames.len() < MAX_FRAMES && self.plans.len() < MAX_PLANS;
            let mut head = match code.form(node) {
                Form::Application(function, argument) if has_room => {
                    let frame = self.operand_frame(code, root, argument, scope);
                    self.frames.push(frame);
                    node = function;
                    continue;
                }
                Form::Lambda { body, .. } if betas < MAX_BETAS && self.has_argument() => {
                    let (_, argument) = self.frames.pop().expect("there is an argument");
                    (node, scope, betas) = (body, self.bind(argument, scope), betas + 1);
                    continue;
                }
                Form::Application(..) | Form::Constant(_) => {
                    return (self.plan(Plan::Closure(node, scope)), betas);
                }
                _ => self.delay(code, root, node, scope),
            };
            // By value, the head is now a value and goes to the frame on top.
            if let Some(&(Tag::Call, function)) = self.frames.last() {
                *self.frames.last_mut().expect("there is a frame") = (Tag::Argument, head);
                head = function;
            }
            let next = match self.frames.last().copied() {
                Some((Tag::Pending, operand)) => {
                    *self.frames.last_mut().expect("there is a frame") = (Tag::Call, head);
                    self.closure(operand)
                }
                Some(_) if betas < MAX_BETAS => self.lambda(code, head),
                _ => None,
            };
            match next {
                Some(closure) => (node, scope) = closure,
                None => return (head, betas),
            }
        }
    }

    fn has_argument(&self) -> bool {
        matches!(self.frames.last(), Some((Tag::Argument, _)))
    }

    fn operand_frame(
        &mut self,
        code: &Code,
        root: NodeId,
        node: NodeId,
        scope: Scope,
    ) -> (Tag, Operand) {
        match (self.engine, code.form(node)) {
            (Engine::Cek, Form::Application(..) | Form::Constant(_)) => {
                (Tag::Pending, self.plan(Plan::Closure(node, scope)))
            }
            _ => (Tag::Argument, self.operand(code, root, node, scope, &mut { MAX_EAGER })),
        }
    }

    /// Plans `node[scope]` without evaluating it. A variable needs no closure.
    fn delay(&mut self, code: &Code, root: NodeId, node: NodeId, scope: Scope) -> Operand {
        match code.form(node) {
            Form::Variable(index) => self.lookup(code, root, index, scope),
            Form::Atom(position) => self.plan(Plan::Atom(position)),
            Form::Recursive { target, .. } => self.plan(Plan::Closure(target, scope)),
            _ => self.plan(Plan::Closure(node, scope)),
        }
    }

    /// Plans an argument, with no thunk where a bounded amount of work now spares one:
    ///
    /// - a known function short of arguments is a function already. `Kn` must count those
    ///   reductions at each use, so only `Lazy` does this;
    /// - an unknown function applied to variables, or to more of the same, is an `Apply` cell.
    fn operand(
        &mut self,
        code: &Code,
        root: NodeId,
        node: NodeId,
        scope: Scope,
        allowance: &mut usize,
    ) -> Operand {
        let mut arguments = SmallVec::<[NodeId; MAX_EAGER]>::new();
        let mut head = node;
        while let (Form::Application(function, argument), true) =
            (code.form(head), arguments.len() < *allowance)
        {
            arguments.push(argument);
            head = function;
        }
        if arguments.is_empty() || matches!(code.form(head), Form::Application(..)) {
            return self.delay(code, root, node, scope);
        }
        let function = self.delay(code, root, head, scope);
        match self.lambda(code, function) {
            Some((mut lambda, mut inner))
                if self.engine == Engine::Lazy && binders(code, lambda, arguments.len() + 1) =>
            {
                *allowance -= arguments.len();
                for &argument in arguments.iter().rev() {
                    let Form::Lambda { body, .. } = code.form(lambda) else { break };
                    let argument = self.operand(code, root, argument, scope, allowance);
                    (lambda, inner) = (body, self.bind(argument, inner));
                }
                self.plan(Plan::Closure(lambda, inner))
            }
            None if is_first_order(code, node, &mut { *allowance }) => {
                *allowance -= arguments.len();
                let mut fields = SmallVec::from_slice(&[function]);
                for &argument in arguments.iter().rev() {
                    fields.push(self.operand(code, root, argument, scope, allowance));
                }
                self.plan(Plan::Apply(fields))
            }
            _ => self.plan(Plan::Closure(node, scope)),
        }
    }

    fn closure(&self, operand: Operand) -> Option<(NodeId, Scope)> {
        match operand {
            Operand::Planned(plan) => match self.plans[plan] {
                Plan::Closure(node, scope) => Some((node, scope)),
                _ => None,
            },
            Operand::Register(_) => None,
        }
    }

    fn lambda(&self, code: &Code, operand: Operand) -> Option<(NodeId, Scope)> {
        self.closure(operand).filter(|&(node, _)| code.is_lambda(node))
    }

    pub(super) fn lookup(
        &self,
        code: &Code,
        root: NodeId,
        mut index: u32,
        mut scope: Scope,
    ) -> Operand {
        while let Scope(Some(binding)) = scope {
            let (operand, outer) = self.bindings[usize::from(binding)];
            if index == 0 {
                return operand;
            }
            (index, scope) = (index - 1, outer);
        }
        Operand::Register((MAX_ARITY + code.sets.rank(code.free(root), index)) as u8)
    }

    fn bind(&mut self, operand: Operand, outer: Scope) -> Scope {
        self.bindings.push((operand, outer));
        Scope(Some(self.bindings.len() as u16 - 1))
    }

    fn plan(&mut self, plan: Plan) -> Operand {
        self.plans.push(plan);
        Operand::Planned(self.plans.len() - 1)
    }
}

/// Whether the node starts with at least `count` lambdas.
fn binders(code: &Code, node: NodeId, count: usize) -> bool {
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
