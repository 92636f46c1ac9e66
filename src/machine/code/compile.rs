//! Compiles a node on its first use, and extends the code where it proves hot.
//!
//! A block ends where it enters a value that it does not know. That place is a *site*. When a
//! site has run often, it gains a guard for the sort of object that it is entering just then.
//! Behind the guard the object's code is known, so planning goes on, with the closures and frames
//! that the block had not yet built still symbolic. That new block ends in a site too, and so the
//! hot paths grow into a tree. A case analysis on encoded data thereby becomes one test, and its
//! branches are never allocated.

use super::plan::{Block, Control};
use super::symbolic::{Operand, Plan, Symbolic};
use super::{
    Charge, Entry, Form, Instruction, MAX_ARITY, MIN_CAPTURES, NodeId, Operation, REGISTERS,
};
use crate::error::Stop;
use crate::machine::heap::{Header, Kind};
use crate::machine::{Engine, Machine, Tier, Tuning};

/// The runs of a site before it gains a guard. Sites multiply with depth, so deeper ones wait longer.
fn period(tuning: &Tuning, depth: u8) -> u32 {
    tuning.heat as u32 * if tuning.heat > 2 { 1 + u32::from(depth) / 4 } else { 1 }
}

/// The end of a block that may be extended.
pub(super) struct Site {
    state: Symbolic,
    head: Operand,
    source: Source,
    /// The block's instructions: `start..guards` come before the guards, `guards..count` are the
    /// guards, and the `Count` at `count` is followed by the rest, up to `end`.
    start: u32,
    guards: u32,
    count: u32,
    end: u32,
    looks: u8,
    depth: u8,
}

/// The one place that jumps to a block.
#[derive(Clone, Copy)]
enum Source {
    Entry(NodeId),
    Guard { site: u32, position: u32 },
}

/// A `Count` instruction that has run out, and the header of what it was about to enter.
#[derive(Clone, Copy)]
pub(crate) struct HotSite {
    pub(crate) instruction: Instruction,
    pub(crate) header: Header,
}

impl Machine {
    /// Compiles a lambda or an application that is not wide.
    pub(crate) fn compile(&mut self, root: NodeId) -> Result<(), Stop> {
        self.compile_entry(root, false)
    }

    /// Most code never gets hot, so a site's state is kept only on compiling it again.
    fn compile_entry(&mut self, root: NodeId, is_hot: bool) -> Result<(), Stop> {
        let mut block = self.block()?;
        block.state.clear();
        let parameters: [Operand; MAX_ARITY] = std::array::from_fn(|_| block.state.receive());
        let mut scope = block.state.receive_captures(block.code, root);
        while block.state.registers < MAX_ARITY + MIN_CAPTURES {
            block.state.receive();
        }

        let (mut node, mut arity, mut work) = (root, 0, 0);
        let mut partial_starts = [0; MAX_ARITY];
        while arity < MAX_ARITY
            && let Form::Lambda { body, .. } = block.code.form(node)
        {
            if arity > 0 {
                partial_starts[arity] = block.code.next_instruction();
                let rest = block.state.add(Plan::Closure(node, scope));
                work = work.max(block.finish(rest));
            }
            scope = block.state.bind(parameters[arity], scope);
            (node, arity) = (body, arity + 1);
        }
        let partials = block.code.partial_starts.len() as u32;
        block.code.partial_starts.extend(partial_starts.iter().take(arity).skip(1));

        let origin = if is_hot { Origin::Hot(Source::Entry(root), 0) } else { Origin::Cold(root) };
        let (start, body_work) = block.complete(Control::Node(node, scope), origin);
        // One more word for the update frame.
        let charge = Charge::new(work.max(body_work) + 1, arity + block.betas);
        let entry = &mut self.code.entries[root.index()];
        *entry = Entry { charge, start, partials, arity: arity as u8, ..*entry };
        self.verify(Source::Entry(root), Vec::new());
        Ok(())
    }

    fn verify(&self, mut source: Source, mut path: Vec<u32>) {
        loop {
            match source {
                Source::Entry(_) if !cfg!(debug_assertions) => return,
                Source::Entry(node) => {
                    let verdict =
                        super::verify::verify(&self.code, self.options.engine, node, &path);
                    return verdict.expect("the compiler's block is sound");
                }
                Source::Guard { site, position } => {
                    let site = &self.code.sites[site as usize];
                    path.push(self.code.instructions[(site.guards + position) as usize].target);
                    source = site.source;
                }
            }
        }
    }

    fn block(&mut self) -> Result<Block<'_>, Stop> {
        self.heap.reserve(REGISTERS + MAX_ARITY)?;
        let (state, code, heap) = (&mut self.symbolic, &mut self.code, &mut self.heap);
        Ok(Block {
            state,
            code,
            heap,
            engine: self.options.engine,
            optimizes: self.options.tier != Tier::Plain,
            tuning: &self.options.tuning,
            knows_neutral: false,
            betas: 0,
            allocated: 0,
        })
    }

    /// Gives a hot site a guard for what it was entering, if that is worth one.
    #[cold]
    pub(crate) fn extend(&mut self, HotSite { instruction, header }: HotSite) -> Result<(), Stop> {
        let mut position = instruction.word as usize;
        if instruction.operation == Operation::CountCold {
            position = self.code.sites.len();
            self.compile_entry(NodeId(instruction.word), true)?;
        }
        // With the table of sites full, the new block has none, and counts no more.
        let Some(site) = self.code.sites.get(position) else { return Ok(()) };
        self.symbolic.clone_from(&site.state);
        let (head, depth) = (site.head, site.depth + 1);
        let source = Source::Guard { site: position as u32, position: site.count - site.guards };

        let mut block = self.block()?;
        let guard = block.assume(head, header).map(|(control, fields)| {
            let (start, work) = block.complete(control, Origin::Hot(source, depth));
            let charge = Charge::new(work, block.betas);
            Instruction::guard(instruction.register, header, fields, charge, start)
        });
        self.lay_out_again(position, guard);
        if self.tally.when(guard.is_some(), crate::machine::tuning::Event::Guard) {
            self.verify(source, Vec::new());
        }
        Ok(())
    }

    /// Copies a site's block to the end of the code, with one more guard if there is one.
    fn lay_out_again(&mut self, position: usize, guard: Option<Instruction>) {
        let code = &mut self.code;
        let start = code.next_instruction();
        let site = &mut code.sites[position];
        site.looks += 1;
        code.instructions.extend_from_within(site.start as usize..site.count as usize);
        code.instructions.extend(guard);
        let count = code.instructions.len() as u32;
        if usize::from(site.looks) < self.options.tuning.looks {
            code.instructions.push(Instruction {
                target: period(&self.options.tuning, site.depth),
                ..code.instructions[site.count as usize]
            });
        } else {
            site.state = Symbolic::default();
        }
        code.instructions.extend_from_within(site.count as usize + 1..site.end as usize);
        site.guards = start + (site.guards - site.start);
        (site.start, site.count, site.end) = (start, count, code.instructions.len() as u32);
        match site.source {
            Source::Entry(node) => code.entries[node.index()].start = start,
            Source::Guard { site, position } => {
                code.instructions[(code.sites[site as usize].guards + position) as usize].target =
                    start;
            }
        }
    }
}

/// Where a block comes from: the first use of a node, or a hot place, after so many guards.
#[derive(Clone, Copy)]
enum Origin {
    Cold(NodeId),
    Hot(Source, u8),
}

impl Block<'_> {
    /// Plans and emits the block. Gives its first instruction and its work.
    fn complete(&mut self, control: Control, origin: Origin) -> (u32, usize) {
        let start = self.code.next_instruction();
        let head = self.run(control);
        let count = self.code.next_instruction();
        let (plan, register) = self.state.get(head);
        let is_unknown = self.function(head).is_none()
            && !self.state.is_neutral(head)
            && !matches!(plan, Plan::Evaluating | Plan::Atom(_));
        let register = register.filter(|_| self.optimizes && is_unknown && self.state.has_room(1));
        let has_room = self.code.sites.len() < self.tuning.sites.max(self.code.len());
        let mut site = None;
        match (origin, register) {
            (Origin::Cold(node), Some(register)) => {
                self.count(Operation::CountCold, register, node.0, 0)
            }
            (Origin::Hot(source, depth), Some(register))
                if usize::from(depth) < self.tuning.guards && has_room =>
            {
                self.count(Operation::Count, register, self.code.sites.len() as u32, depth);
                site = Some((source, depth));
            }
            _ => {}
        }
        let work = self.finish(head);
        if let Some((source, depth)) = site {
            let (state, end) = (self.state.clone(), self.code.next_instruction());
            self.code.site_bytes += size_of::<Site>() + state.bytes();
            self.code.sites.push(Site {
                state,
                head,
                source,
                start,
                guards: count,
                count,
                end,
                looks: 0,
                depth,
            });
        }
        (start, work)
    }

    fn count(&mut self, operation: Operation, register: u8, word: u32, depth: u8) {
        self.code.instructions.push(Instruction {
            target: period(self.tuning, depth),
            ..Instruction::new(operation, register, &[], word)
        });
    }

    /// Takes `head` to have this header, and its fields to be in the next registers. Gives what
    /// the machine does next and the number of fields, unless that knowledge is of no use.
    fn assume(&mut self, head: Operand, header: Header) -> Option<(Control, usize)> {
        if header.is_neutral() && !self.state.frames.is_empty() {
            self.state.assume_neutral(head);
            self.knows_neutral = self.engine == Engine::Lazy;
            return Some((Control::Head(head), 0));
        }
        let is_thunk =
            self.engine != Engine::Cek && (header.is_thunk_closure() || header.is(Kind::Apply));
        let is_called = header.is_function_closure() && !self.state.frames.is_empty();
        let fields = (is_thunk || is_called).then(|| self.code.object_size(header) - 1)?;
        if fields > self.tuning.fields || !self.state.has_room(fields) {
            return None;
        }
        let plan = if header.is_closure() {
            Plan::Closure(header.node(), self.state.receive_captures(self.code, header.node()))
        } else {
            let fields: Vec<Operand> = (0..fields).map(|_| self.state.receive()).collect();
            self.state.apply(&fields)
        };
        if is_called {
            self.state.get_mut(head).0 = plan;
            return Some((Control::Head(head), fields));
        }
        Some((self.enter_thunk(head, plan)?, fields))
    }
}
