//! Plans the code of a node, and extends the code where it proves hot.
//!
//! A block ends where it enters a value that it does not know. That place is a *site*. When a
//! site has run often, it gains a guard for the sort of object that it is entering just then.
//! Behind the guard the object's code is known, so planning goes on, with the closures and frames
//! that the block had not yet built still symbolic. That new block ends in a site too, and so the
//! hot paths grow into a tree. A case analysis on encoded data thereby becomes one test, and its
//! branches are never allocated.

use super::definition::fixed_point;
use super::layout::Layout;
use super::link::link;
use super::plan::{Block, Control};

use super::symbolic::{Operand, Plan, Symbolic};

use crate::error::Stop;
use crate::machine::budget::Account;
use crate::machine::code::{
    Charge, Form, HotSite, Instruction, MAX_ARITY, MIN_CAPTURES, Mode, Operation, Tag, verify,
};
use crate::machine::heap::{NodeId, Ref};
use crate::machine::options::Tier;
use crate::machine::tuning::{Event, Tuning};
use crate::machine::value::Core;

/// The end of a block that may be extended.
struct Site {
    state: Symbolic,
    layout: Layout,
    head: Operand,
    source: Source,
    /// The block's instructions: `start..guards` come before the guards, `guards..count` are the
    /// guards, and the `Count` at `count` is followed by the rest, up to `end`.
    start: u32,
    guards: u32,
    count: u32,
    end: u32,
    looks: usize,
    depth: usize,
}

/// The one place that jumps to a block.
#[derive(Clone, Copy)]
enum Source {
    Entry(Mode, NodeId),
    Guard { site: u32, position: u32 },
}

/// Where a block comes from: the first use of a node, or a hot place, after so many guards.
#[derive(Clone, Copy)]
enum Origin {
    Cold(NodeId),
    Hot(Source, usize),
}

#[derive(Default)]
struct Sites {
    list: Vec<Site>,
    bytes: usize,
}

#[derive(Default)]
pub(crate) struct Optimizer {
    /// The state of the block being planned, kept for its buffers.
    state: Symbolic,
    layout: Layout,
    sites: Sites,
}

impl Optimizer {
    /// `None` for a tier that has none.
    pub(crate) fn new(tier: Tier) -> Option<Self> {
        (tier != Tier::Plain).then(Self::default)
    }

    /// A node that is convertible with `root` and runs faster.
    pub(crate) fn link(&self, core: &mut Core, root: NodeId) -> Result<NodeId, Stop> {
        link(core, root)
    }

    /// The lambda that a function gives for an argument, if the function is a fixed-point
    /// combinator and the argument is known.
    #[inline]
    pub(crate) fn fixed_point(
        &self,
        core: &mut Core,
        function: NodeId,
        argument: Ref,
    ) -> Result<Option<NodeId>, Stop> {
        fixed_point(core, function, argument)
    }

    /// Compiles a lambda or an application that is not wide. Most of a large program runs only a
    /// few times, which does not pay for planning it. Most code that does never gets hot, so a site's
    /// state is kept only on planning it again.
    pub(crate) fn compile(
        &mut self,
        core: &mut Core,
        mode: Mode,
        root: NodeId,
    ) -> Result<(), Stop> {
        let target = core.budget.tuning().plain_runs as u32;
        if core.code.len() < core.budget.tuning().plain_nodes {
            return self.compile_entry(core, mode, root, Origin::Cold(root));
        }
        core.code.compile(&mut core.budget, mode, root);
        let counter =
            Instruction { target, ..Instruction::new(Operation::CountPlain, 0, &[], root.0) };
        core.code.prepend_instruction(mode, root, counter);
        self.verify(core, Source::Entry(mode, root));
        Ok(())
    }

    /// The code has been swept.
    pub(crate) fn forget(&mut self, core: &mut Core) {
        self.sites = Sites::default();
        core.budget.set_usage(Account::Optimizer, 0);
    }

    fn compile_entry(
        &mut self,
        core: &mut Core,
        mode: Mode,
        root: NodeId,
        origin: Origin,
    ) -> Result<(), Stop> {
        let drops_names = matches!(origin, Origin::Hot(..)) || !core.shows_values();
        let Self { state, layout, sites } = self;
        state.clear();
        layout.clear(mode);
        let mut block =
            Block { core, mode, drops_names, state, layout, knows_neutral: false, betas: 0 };
        let parameters: [Operand; MAX_ARITY] = std::array::from_fn(|_| block.receive());
        let mut scope = block.receive_captures(root);
        while block.layout.registers < MAX_ARITY + MIN_CAPTURES {
            block.receive();
        }

        let partials = block.core.code.next_partial();
        let (mut node, mut arity, mut work) = (root, 0, 0);
        while arity < MAX_ARITY
            && let Form::Lambda { body, .. } = block.core.code.form(node)
        {
            if arity > 0 {
                let rest = block.state.add(Plan::Closure(node, scope));
                block.core.code.begin_partial();
                work = work.max(block.layout.leave(block.core, block.state, rest)?);
                emit(&mut block);
            }
            scope = block.state.bind(parameters[arity], scope);
            (node, arity) = (body, arity + 1);
        }
        // A thunk must take its first step, even if it is shared or its block is full.
        if let (0, Form::Application(function, argument)) = (arity, block.core.code.form(node)) {
            block.push_argument(argument, scope);
            node = function;
        }

        let (start, body_work) = sites.complete(&mut block, Control::Node(node, scope), origin)?;
        // One more word for the update frame.
        let charge = Charge::new(work.max(body_work) + 1, arity + block.betas);
        core.code.set_blocks(mode, root, charge, [start, partials], arity as u8);
        self.verify(core, Source::Entry(mode, root));
        Ok(())
    }

    /// Gives a hot site a guard for what it was entering, if that is worth one.
    #[cold]
    pub(crate) fn extend(&mut self, core: &mut Core, hot: HotSite) -> Result<(), Stop> {
        let HotSite { instruction, header, mode } = hot;
        let mut position = instruction.word as usize;
        if instruction.operation != Operation::Count {
            let node = NodeId(instruction.word);
            // A new charge would end the watch on a shared node. Its counter will report again.
            if core.code.entry(mode, node).charge == Charge::UNCOMPILED {
                return Ok(());
            }
            if instruction.operation == Operation::CountPlain {
                core.note(Event::PlannedLate);
                return self.compile_entry(core, mode, node, Origin::Cold(node));
            }
            position = self.sites.list.len();
            self.compile_entry(core, mode, node, Origin::Hot(Source::Entry(mode, node), 0))?;
        }
        let Self { state, layout, sites, .. } = self;
        // With the table of sites full, the new block has none, and counts no more.
        let Some(site) = sites.list.get(position) else { return Ok(()) };
        state.clone_from(&site.state);
        layout.clone_from(&site.layout);
        let (head, depth) = (site.head, site.depth + 1);
        let register = layout.register(head).expect("a site enters a register");
        let source = Source::Guard { site: position as u32, position: site.count - site.guards };

        let mut block =
            Block { core, mode, drops_names: true, state, layout, knows_neutral: false, betas: 0 };
        let mut guard = None;
        if let Some((control, fields)) = block.assume(head, header) {
            let (start, work) = sites.complete(&mut block, control, Origin::Hot(source, depth))?;
            let charge = Charge::new(work, block.betas);
            guard = Some(Instruction::guard(register, header, fields, charge, start));
        }
        sites.lay_out_again(core, position, guard);
        if core.budget.when(guard.is_some(), Event::Guard) {
            self.verify(core, source);
        }
        Ok(())
    }

    /// Checks a new block and those that lead to it. A flaw is a fault of this module, which a
    /// release build survives by leaving the whole node to the plain compiler.
    fn verify(&self, core: &mut Core, mut source: Source) {
        let mut path = Vec::new();
        let (mode, node) = loop {
            match source {
                Source::Entry(mode, node) => break (mode, node),
                Source::Guard { site, position } => {
                    let site = &self.sites.list[site as usize];
                    path.push(core.code.instructions()[(site.guards + position) as usize].target);
                    source = site.source;
                }
            }
        };
        let verdict = verify(&core.code, mode, node, &path);
        debug_assert_eq!(verdict, Ok(()));
        if verdict.is_err() {
            core.code.compile(&mut core.budget, mode, node);
        }
    }
}

/// Encodes the steps so far, and gives the position after them.
fn emit(block: &mut Block<'_>) -> u32 {
    block.core.code.emit(&block.layout.steps);
    block.layout.steps.clear();
    block.core.code.next_instruction()
}

/// The runs of a site before it gains a guard.
fn period(tuning: &Tuning, depth: usize) -> u32 {
    (tuning.heat + tuning.deep_heat * (depth / 4)) as u32
}

impl Sites {
    /// Plans and emits a block. Gives its first instruction and its work.
    fn complete(
        &mut self,
        block: &mut Block<'_>,
        control: Control,
        origin: Origin,
    ) -> Result<(u32, usize), Stop> {
        let head = block.run(control)?;
        if block.knows_neutral {
            let arguments = block.state.frames.iter().filter(|&&(tag, _)| tag == Tag::Argument);
            let built: Vec<_> = arguments.map(|&(_, operand)| operand).chain([head]).collect();
            block.evaluate_early(built)?;
        }
        let counter = self.counter(block, head, origin);

        let start = block.core.code.next_instruction();
        let count = emit(block);
        block.core.code.add_instructions(counter);
        let work = block.layout.leave(block.core, block.state, head)?;
        let end = emit(block);

        if let (Origin::Hot(source, depth), Some(_)) = (origin, counter) {
            let (state, mut layout) = (block.state.clone(), block.layout.clone());
            layout.allocated = 0;
            self.bytes += size_of::<Site>() + state.bytes() + 2 * state.operands.len();
            block.core.budget.set_usage(Account::Optimizer, self.bytes);
            let (guards, looks) = (count, 0);
            self.list.push(Site {
                state,
                layout,
                head,
                source,
                start,
                guards,
                count,
                end,
                looks,
                depth,
            });
        }
        Ok((start, work))
    }

    /// The instruction that counts the runs of a block that ends at `head`, if that is a site.
    fn counter(&self, block: &mut Block<'_>, head: Operand, origin: Origin) -> Option<Instruction> {
        let is_unknown = block.function(head).is_none()
            && !block.is_neutral(head)
            && !matches!(block.state.get(head), Plan::Evaluating | Plan::Atom(_));
        let register = block.layout.register(head).filter(|_| is_unknown && block.has_room(1))?;
        let (nodes, budget) = (block.core.code.len(), &mut block.core.budget);
        let (operation, word, depth) = match origin {
            Origin::Cold(node) => (Operation::CountCold, node.0, 0),
            Origin::Hot(_, depth) => {
                let most = budget.tuning().sites * (nodes / budget.tuning().site_nodes).max(1);
                if budget.when(depth >= budget.tuning().guards, Event::GuardsSpent)
                    || budget.when(self.list.len() >= most, Event::SitesSpent)
                {
                    return None;
                }
                (Operation::Count, self.list.len() as u32, depth)
            }
        };
        let target = period(budget.tuning(), depth);
        Some(Instruction { target, ..Instruction::new(operation, register, &[], word) })
    }

    /// Copies a site's block to the end of the code, with one more guard if there is one.
    fn lay_out_again(&mut self, core: &mut Core, position: usize, guard: Option<Instruction>) {
        let (code, budget) = (&mut core.code, &mut core.budget);
        let start = code.next_instruction();
        let site = &mut self.list[position];
        site.looks += 1;
        code.repeat_instructions(site.start..site.count);
        code.add_instructions(guard);
        let count = code.next_instruction();
        if budget.when(site.looks >= budget.tuning().looks, Event::LooksSpent) {
            (site.state, site.layout) = Default::default();
        } else {
            let target = period(budget.tuning(), site.depth);
            code.add_instructions([Instruction {
                target,
                ..code.instructions()[site.count as usize]
            }]);
        }
        code.repeat_instructions(site.count + 1..site.end);
        site.guards = start + (site.guards - site.start);
        (site.start, site.count, site.end) = (start, count, code.next_instruction());
        match site.source {
            Source::Entry(mode, node) => code.set_start(mode, node, start),
            Source::Guard { site, position } => {
                let guard = self.list[site as usize].guards + position;
                code.set_jump(guard, start);
            }
        }
    }
}
