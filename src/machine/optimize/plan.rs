//! Plans a block by running the machine on symbols, for as long as the head is known.
//!
//! The reductions made here are those that the machine would make on entering the block, in the
//! same order, and the block is charged for them. Closures are only planned: one that is used up
//! within the block, or never used, is never allocated.

use std::mem;

use smallvec::SmallVec;

use super::definition::function;
use super::layout::Layout;
use super::link::{is_fixed_point_combinator, tie};
use super::symbolic::{Operand, Plan, Scope, Symbolic};
use crate::error::Stop;
use crate::machine::code::{Code, Form, Mode, Step, Tag};
use crate::machine::heap::{Header, Kind, NodeId};
use crate::machine::options::Engine;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

/// What the machine is about to run.
pub(super) enum Control {
    Node(NodeId, Scope),
    Head(Operand),
}

/// A stretch of straight code being planned.
pub(super) struct Block<'a> {
    pub(super) core: &'a mut Core,
    pub(super) mode: Mode,
    /// Whether a constructor may lose its name: see [`constructor`](Self::constructor).
    pub(super) drops_names: bool,
    pub(super) state: &'a mut Symbolic,
    pub(super) layout: &'a mut Layout,
    /// Whether a guard has found a neutral value, so that thunks may evaluate to more of them.
    pub(super) knows_neutral: bool,
    pub(super) betas: usize,
}

impl Block<'_> {
    /// An operand for the value that the loop puts in the next register.
    pub(super) fn receive(&mut self) -> Operand {
        let operand = self.state.add(Plan::Unknown);
        self.layout.assign(operand, false);
        operand
    }

    /// The environment of a closure whose captures the loop puts in the next registers.
    pub(super) fn receive_captures(&mut self, node: NodeId) -> Scope {
        let first = self.state.next();
        for _ in 0..self.core.code.free(node).len() {
            self.receive();
        }
        self.state.captures(node, first)
    }

    pub(super) fn has_room(&mut self, more: usize) -> bool {
        let (state, budget) = (&self.state, &mut self.core.budget);
        let has_room = state.frames.len() + more < budget.tuning().frames
            && state.operands.len() + more < budget.tuning().operands;
        !budget.when(!has_room, Event::BlockFull)
    }

    pub(super) fn is_neutral(&self, operand: Operand) -> bool {
        self.layout.is_neutral(self.state, operand)
    }

    /// Runs until the head is unknown or the block is full, and gives that head.
    pub(super) fn run(&mut self, mut control: Control) -> Result<Operand, Stop> {
        loop {
            control = match control {
                Control::Node(node, scope) => match self.core.code.form(node) {
                    Form::Application(function, argument)
                        if !self.core.code.is_shared(node) && self.has_room(0) =>
                    {
                        self.push_argument(argument, scope);
                        Control::Node(function, scope)
                    }
                    Form::Lambda { body, .. } if self.can_reduce() => {
                        let (_, argument) = self.state.frames.pop().expect("there is an argument");
                        self.betas += 1;
                        Control::Node(body, self.state.bind(argument, scope))
                    }
                    Form::Application(..) | Form::Constant(_) => {
                        return Ok(self.state.add(Plan::Closure(node, scope)));
                    }
                    _ => Control::Head(self.delay(node, scope)),
                },
                Control::Head(head) => {
                    let head = self.state.resolve(head);
                    match if self.has_room(0) { self.enter(head)? } else { None } {
                        Some(next) => next,
                        None => return Ok(head),
                    }
                }
            };
        }
    }

    fn can_reduce(&mut self) -> bool {
        let budget = &mut self.core.budget;
        matches!(self.state.frames.last(), Some((Tag::Argument, _)))
            && !budget.when(self.betas >= budget.tuning().betas, Event::BetasSpent)
    }

    /// The step that entering `head` makes, if it is known.
    fn enter(&mut self, head: Operand) -> Result<Option<Control>, Stop> {
        let is_neutral = self.is_neutral(head);
        // Once a thunk is in the heap, something else may have evaluated it.
        if self.layout.register(head).is_none()
            && !is_neutral
            && let Some(control) = self.enter_thunk(head, self.state.get(head))
        {
            return Ok(Some(control));
        }
        if let Some(lambda) = self.enter_constant(head)? {
            return Ok(Some(Control::Head(self.state.add(Plan::Closure(lambda, Scope::CLOSED)))));
        }
        let function = self.function(head);
        let Some(top) = self.state.frames.last_mut() else { return Ok(None) };
        Ok(match *top {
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
            (Tag::UPDATE, thunk) if self.core.code.engine() == Engine::Lazy => {
                if function.is_none() && !is_neutral {
                    return Ok(None);
                }
                self.state.frames.pop();
                self.update(thunk, head)?;
                Some(Control::Head(head))
            }
            // By value, every head is a value by now.
            (Tag::Pending, operand) => {
                *top = (Tag::Call, head);
                let Plan::Closure(node, scope) = self.state.get(operand) else {
                    unreachable!("a pending operand is a thunk")
                };
                Some(Control::Node(node, scope))
            }
            (_, function) => {
                *top = (Tag::Argument, head);
                Some(Control::Head(function))
            }
        })
    }

    /// The lambda that direct code goes on with, if the head is a constant that is defined as one. A
    /// fixed-point combinator takes its argument too, if that is known.
    fn enter_constant(&mut self, head: Operand) -> Result<Option<NodeId>, Stop> {
        let Some(lambda) = self.defined_function(head)? else { return Ok(None) };
        let step = match self.state.frames.last() {
            Some(&(Tag::Argument, step)) if is_fixed_point_combinator(&self.core.code, lambda) => {
                self.function(step).map(|(node, _)| node).or(self.defined_function(step)?)
            }
            _ => None,
        };
        let knot = step.map(|step| tie(self.core, lambda, step)).transpose()?.flatten();
        self.state.frames.pop_if(|_| knot.is_some());
        Ok(knot.or(Some(lambda)))
    }

    fn defined_function(&mut self, operand: Operand) -> Result<Option<NodeId>, Stop> {
        match self.state.get(operand) {
            Plan::Atom(position) if self.mode == Mode::Direct => {
                function(self.core, self.core.code.atom_at(&self.core.heap, position))
            }
            _ => Ok(None),
        }
    }

    /// Gives a thunk its value, with code only if the thunk is in the heap.
    fn update(&mut self, thunk: Operand, value: Operand) -> Result<(), Stop> {
        if let Some(thunk) = self.layout.register(thunk) {
            self.evaluate_early([value])?;
            let value = self.layout.place(self.core, self.state, value)?;
            self.layout.steps.push(Step::Update { thunk, value });
        }
        self.state.set(thunk, Plan::Evaluated(value));
        Ok(())
    }

    /// Takes `head` to have this header, and its fields to be in the next registers. Gives what
    /// the machine does next and the number of fields, unless that knowledge is of no use.
    pub(super) fn assume(&mut self, head: Operand, header: Header) -> Option<(Control, usize)> {
        let (engine, has_frames) = (self.core.engine(), !self.state.frames.is_empty());
        if header.is_neutral() && has_frames {
            self.state.set(head, Plan::Neutral);
            self.knows_neutral = engine == Engine::Lazy;
            return Some((Control::Head(head), 0));
        }
        let is_thunk = engine != Engine::Cek
            && (header.is_thunk_closure() || header.is(Kind::Apply))
            && (header.is_marked() || self.mode == Mode::Folded);
        let is_called = header.is_function_closure() && has_frames;
        let fields = (is_thunk || is_called).then(|| self.core.code.object_size(header) - 1)?;
        let budget = &mut self.core.budget;
        if budget.when(fields > budget.tuning().fields, Event::TooManyFields)
            || !self.has_room(fields)
        {
            return None;
        }
        let plan = if header.is_closure() {
            Plan::Closure(header.node(), self.receive_captures(header.node()))
        } else {
            let fields: Vec<Operand> = (0..fields).map(|_| self.receive()).collect();
            self.state.apply(&fields)
        };
        if is_called {
            self.state.set(head, plan);
            return Some((Control::Head(head), fields));
        }
        Some((self.enter_thunk(head, plan)?, fields))
    }

    /// Starts on `thunk`, if `plan` says that it is one.
    fn enter_thunk(&mut self, thunk: Operand, plan: Plan) -> Option<Control> {
        let (control, arguments) = match plan {
            Plan::Closure(node, scope) if is_inlined(&self.core.code, node) => {
                (Control::Node(node, scope), 0..0)
            }
            Plan::Apply { first, length } => {
                let first = usize::from(first);
                (Control::Head(self.state.fields[first]), first + 1..first + usize::from(length))
            }
            _ => return None,
        };
        if self.core.code.engine() == Engine::Lazy {
            self.state.set(thunk, Plan::Evaluating);
            self.state.frames.push((Tag::UPDATE, thunk));
        }
        let arguments = self.state.fields[arguments].iter().rev();
        self.state.frames.extend(arguments.map(|&argument| (Tag::Argument, argument)));
        Some(control)
    }

    /// Evaluates the planned thunks in what is about to be built, where that is known to give a
    /// neutral value within this block's bounds. Read-back or conversion will almost surely want
    /// those values, and so get a long stretch of them from one evaluation.
    pub(super) fn evaluate_early(
        &mut self,
        roots: impl IntoIterator<Item = Operand>,
    ) -> Result<(), Stop> {
        if !self.knows_neutral {
            return Ok(());
        }
        let mut pending: Vec<Operand> = roots.into_iter().collect();
        pending.reverse();
        let mut seen = [false; 1 << u8::BITS];
        while let Some(operand) = pending.pop() {
            let mut operand = self.state.resolve(operand);
            if self.layout.register(operand).is_some()
                || mem::replace(&mut seen[operand.index()], true)
            {
                continue;
            }
            if matches!(self.state.get(operand), Plan::Apply { .. }) && !self.is_neutral(operand) {
                self.try_to_evaluate(operand)?;
                operand = self.state.resolve(operand);
            }
            if self.layout.register(operand).is_none() {
                pending.extend(self.state.parts(&self.core.code, operand).into_iter().rev());
            }
        }
        Ok(())
    }

    /// This enters no thunk that is in the heap, so it takes no code and can be undone. The
    /// reductions are not counted, since they might not be needed.
    fn try_to_evaluate(&mut self, thunk: Operand) -> Result<(), Stop> {
        let (before, betas) = (self.state.clone(), mem::take(&mut self.betas));
        self.state.frames.clear();
        let value = self.run(Control::Head(thunk))?;
        if self.state.frames.is_empty() && self.is_neutral(value) {
            self.core.note(Event::EvaluatedEarly);
            self.state.frames = before.frames;
        } else {
            self.core.note(Event::EarlyEvaluationUndone);
            *self.state = before;
        }
        self.betas = betas;
        Ok(())
    }

    pub(super) fn push_argument(&mut self, node: NodeId, scope: Scope) {
        let frame = match (self.core.engine(), self.core.code.form(node)) {
            (Engine::Cek, Form::Application(..) | Form::Constant(_)) => {
                (Tag::Pending, self.state.add(Plan::Closure(node, scope)))
            }
            _ => (
                Tag::Argument,
                self.argument(node, scope, &mut { self.core.budget.tuning().eager }),
            ),
        };
        self.state.frames.push(frame);
    }

    /// Plans `node[scope]` without evaluating it. A variable needs no closure.
    fn delay(&mut self, node: NodeId, scope: Scope) -> Operand {
        match self.core.code.form(node) {
            Form::Variable(index) => self.state.lookup(&self.core.code, index, scope),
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
            && let Form::Application(function, argument) = self.core.code.form(head)
            && !self.core.code.is_shared(head)
        {
            arguments.push(argument);
            head = function;
        }
        let is_too_long = matches!(self.core.code.form(head), Form::Application(..));
        if self.core.budget.when(is_too_long, Event::EagerSpent) || arguments.is_empty() {
            let operand = self.delay(node, scope);
            if !self.core.shows_values()
                && let Some((lambda, scope)) = self.constructor(operand, 0)
            {
                self.state.set(operand, Plan::Closure(lambda, scope));
            }
            return operand;
        }
        let function = self.delay(head, scope);
        let plan =
            match self.function(function).or_else(|| self.constructor(function, arguments.len())) {
                Some((mut lambda, mut inner))
                    if self.core.code.engine() == Engine::Lazy
                        && has_binders(&self.core.code, lambda, arguments.len() + 1) =>
                {
                    *allowance -= arguments.len();
                    for &argument in arguments.iter().rev() {
                        let Form::Lambda { body, .. } = self.core.code.form(lambda) else { break };
                        let argument = self.argument(argument, scope, allowance);
                        (lambda, inner) = (body, self.state.bind(argument, inner));
                    }
                    Plan::Closure(lambda, inner)
                }
                None if is_first_order(&self.core.code, node, &mut { *allowance }) => {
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

    /// The lambda of a constant that only stores so many arguments, as an encoded constructor does.
    ///
    /// Building that function at once loses the constant's name, so it is done only in hot code, or
    /// where the host sees no value. Conversion loses nothing, since comparing two such functions is
    /// comparing their arguments.
    fn constructor(&mut self, operand: Operand, arguments: usize) -> Option<(NodeId, Scope)> {
        // A definition that cannot be had now is left for the machine to meet.
        let lambda = self.drops_names.then(|| self.defined_function(operand).ok()).flatten()??;
        is_constructor(&self.core.code, lambda, arguments).then_some((lambda, Scope::CLOSED))
    }

    /// The lambda that an operand is known to be.
    pub(super) fn function(&self, operand: Operand) -> Option<(NodeId, Scope)> {
        match self.state.get(operand) {
            Plan::Closure(node, scope) if self.core.code.is_lambda(node) => Some((node, scope)),
            _ => None,
        }
    }
}

/// Whether a block may enter the thunks of a node by itself.
fn is_inlined(code: &Code, node: NodeId) -> bool {
    matches!(code.form(node), Form::Application(..)) && !code.is_shared(node)
}

/// Whether the node starts with at least `count` lambdas.
fn has_binders(code: &Code, node: NodeId, count: usize) -> bool {
    let body = |node| match code.form(node) {
        Form::Lambda { body, .. } => Some(body),
        _ => None,
    };
    (0..count).try_fold(node, |node, _| body(node)).is_some()
}

/// Whether a lambda, given so many arguments, is a function that only stores them. Its body applies
/// one of its own parameters, and applies an argument to nothing but those parameters.
fn is_constructor(code: &Code, mut node: NodeId, arguments: usize) -> bool {
    let (mut binders, mut fields) = (0_usize, 0);
    while let Form::Lambda { body, .. } = code.form(node) {
        (node, binders) = (body, binders + 1);
        if binders == arguments {
            fields = code.free(node).len();
        }
    }
    let is_own = |node| matches!(code.form(node), Form::Variable(index) if index as usize + arguments < binders);
    let is_field = |mut node| {
        while let Form::Application(function, argument) = code.form(node)
            && is_own(argument)
        {
            node = function;
        }
        matches!(code.form(node), Form::Variable(_))
    };
    while let Form::Application(function, argument) = code.form(node)
        && is_field(argument)
    {
        node = function;
    }
    fields == arguments && is_own(node)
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
