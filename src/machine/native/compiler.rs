//! Decides which nodes get machine code, and when.
//!
//! Writing a function costs as much as some thousands of runs of its blocks. So short work gets
//! none, and does not even count its runs.

use rustc_hash::FxHashMap;

use super::assembly::{Assembly, Routines};
use super::constant;
use super::gate::{Gate, Tables};
use super::load::Load;
use super::memory::{Executable, Refused};
use super::perf_map;
use super::routines::routines;
use super::translate::Translator;
use super::tree::Tree;
use crate::machine::budget::Account;
use crate::machine::code::{Charge, Mode, Symbol};
use crate::machine::heap::NodeId;
use crate::machine::options::Tier;
use crate::machine::tuning::Event;
use crate::machine::value::Core;

/// Native code addresses the tables of nodes and atoms by 32-bit displacements.
const MOST_ENTRIES: usize = 1 << 27;

pub(crate) struct Native {
    load: Load,
    /// By mode.
    stages: [Stage; 2],
}

enum Stage {
    Asleep,
    Awake(Box<Compiler>),
    Refused,
}

struct Compiler {
    mode: Mode,
    memory: Executable,
    routines: Routines,
    tables: Tables,
    /// Kept for its buffers.
    tree: Tree,
    /// How many functions each node has had.
    versions: FxHashMap<NodeId, usize>,
    is_full: bool,
}

impl Native {
    /// `None` for a tier that has no native code.
    pub(crate) fn new(tier: Tier) -> Option<Self> {
        (tier == Tier::Native)
            .then(|| Self { load: Load::default(), stages: [Stage::Asleep, Stage::Asleep] })
    }

    /// The way into native code for one slice, if the loop is busy.
    #[inline(always)]
    pub(crate) fn gate(&mut self, core: &mut Core, mode: Mode) -> Option<Gate<'_>> {
        match &mut self.stages[mode as usize] {
            Stage::Awake(compiler) if self.load.is_busy => Some(compiler.tables.open(core, mode)),
            _ => None,
        }
    }

    /// A slice has ended. Writes a function for the node that has become hot, if one has.
    #[inline]
    pub(crate) fn attend(&mut self, core: &mut Core, mode: Mode) {
        self.load.measure(&core.budget);
        let stage = &mut self.stages[mode as usize];
        let outcome = match stage {
            Stage::Asleep => {
                // Setting up native code has a fixed cost, and one for each node. It waits until that is
                // only a few percent of the time already spent.
                let (nodes, tuning) = (core.code.len(), core.budget.tuning());
                let cost = nodes + tuning.native_wait * tuning.native_window;
                let is_due = nodes > 0 && self.load.betas >= (tuning.native_lead * cost) as u64;
                if !self.load.is_busy || !is_due || !fits(core, Tables::NODE_BYTES * nodes) {
                    return;
                }
                Compiler::new(core, mode).map(|compiler| *stage = Stage::Awake(Box::new(compiler)))
            }
            Stage::Awake(compiler) => {
                match (compiler.tables.hot.take(), compiler.tables.hot_constant.take()) {
                    (Some(node), _) => compiler.compile(core, node),
                    (None, Some(symbol)) => compiler.compile_constant(core, symbol),
                    (None, None) => return,
                }
            }
            Stage::Refused => return,
        };
        if let Err(Refused) = outcome {
            *stage = Stage::Refused;
        }
        core.budget.set_usage(Account::Native, self.bytes());
    }

    /// A symbol has gained a meaning or a rule.
    pub(crate) fn forget_constant(&mut self, core: &Core, symbol: Symbol) {
        if let Stage::Awake(compiler) = &mut self.stages[Mode::Direct as usize] {
            compiler.tables.set_constant(symbol, None, core.budget.tuning().native_heat as u32);
        }
    }

    /// The code has been swept.
    pub(crate) fn forget(&mut self, core: &mut Core) {
        self.load = Load::default();
        for stage in self.stages.iter_mut().filter(|stage| !matches!(stage, Stage::Refused)) {
            *stage = Stage::Asleep;
        }
        core.budget.set_usage(Account::Native, 0);
    }

    fn bytes(&self) -> usize {
        let bytes = |stage: &Stage| match stage {
            Stage::Awake(compiler) => compiler.bytes(),
            _ => 0,
        };
        self.stages.iter().map(bytes).sum()
    }
}

fn fits(core: &Core, bytes: usize) -> bool {
    core.budget.usage(Account::Native) + bytes
        <= core.budget.limits().memory / core.budget.tuning().native_share
        && core.code.len().max(core.code.atom_count()) < MOST_ENTRIES
}

impl Compiler {
    #[cold]
    fn new(core: &Core, mode: Mode) -> Result<Self, Refused> {
        let (code, routines) = routines(core.engine(), mode);
        let mut memory = Executable::new(code.len() + core.budget.tuning().native_bytes)?;
        memory.append(code)?;
        perf_map::record(memory.address(0), code.len(), || "shared rules");
        let tables = Tables::new(
            [routines.absent, routines.enter, routines.leave, routines.inert]
                .map(|offset| memory.address(offset)),
        );
        let (tree, versions) = Default::default();
        Ok(Self { mode, memory, routines: *routines, tables, tree, versions, is_full: false })
    }

    fn bytes(&self) -> usize {
        self.memory.len() + self.tables.bytes()
    }

    #[cold]
    fn compile_constant(&mut self, core: &mut Core, symbol: Symbol) -> Result<(), Refused> {
        let (start, tuning) = (self.memory.len(), *core.budget.tuning());
        let is_known = core.code.rules().head(symbol).reducible.is_some();
        let mut address = core.code.rules().is_opaque(symbol).then_some(self.tables.inert);
        let mut assembly = Assembly::new(start, self.routines);
        if !self.is_full && fits(core, 0) && constant::function(&mut assembly, core, symbol) {
            let code = assembly.finish();
            self.is_full = core.budget.when(code.len() > self.memory.room(), Event::NativeFull);
            if !self.is_full {
                self.memory.append(&code)?;
                address = Some(self.memory.address(start));
                perf_map::record(self.memory.address(start), code.len(), || {
                    format!("case {}", symbol.0)
                });
                core.note(Event::NativeCase);
            }
        }
        let heat = if is_known { tuning.native_most_heat } else { tuning.native_heat };
        self.tables.set_constant(symbol, address, heat as u32);
        Ok(())
    }

    #[cold]
    fn compile(&mut self, core: &mut Core, node: NodeId) -> Result<(), Refused> {
        let tuning = *core.budget.tuning();
        let (entry, first_heat) = (*core.code.entry(self.mode, node), tuning.native_heat);
        if self.is_full || entry.charge == Charge::UNCOMPILED || !fits(core, 0) {
            self.tables.set(node, None, first_heat as u32);
            return Ok(());
        }
        self.tree.read(core, (self.mode, node), entry.start, entry.arity.into());
        // A larger function costs more to write again, and one that keeps retiring waits longer.
        let size = first_heat + first_heat * self.tree.actions.len() / tuning.native_actions;
        let versions = self.versions.entry(node).or_default();
        let heat = (size + size * *versions * *versions).min(tuning.native_most_heat) as u32;
        core.budget.when(*versions > 0, Event::NativeRewritten);
        *versions = (*versions + 1).min(tuning.native_most_heat.isqrt());
        let start = self.memory.len();
        let mut assembly = Assembly::new(start, self.routines);
        let mut translator = Translator::new(&mut assembly, (self.mode, node), heat);
        translator.function(core, &mut self.tree);
        core.budget.when(translator.has_spilled, Event::NativeSpill);
        let code = assembly.finish();

        self.is_full = core.budget.when(code.len() > self.memory.room(), Event::NativeFull);
        if self.is_full {
            self.tables.set(node, None, heat);
            return Ok(());
        }
        self.memory.append(&code)?;
        let address = self.memory.address(start);
        perf_map::record(address, code.len(), || perf_map::name(&core.code, node));
        self.tables.set(node, Some(address), tuning.native_stay as u32 * heat);
        core.note(Event::Native);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::machine::tuning::Tuning;
    use crate::{Machine, Options, Signature, Terms, Tier, syntax};

    /// How many functions were written while a truth value was flipped, an even number of times.
    fn functions(tuning: Tuning) -> u32 {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let flips = syntax::parse(r"18 2 (\b. b 0 (\t f.t)) 0", &signature, &mut terms).unwrap();
        let options = Options::new().tier(Tier::Native).tuning(tuning);
        let mut machine = Machine::with_options(&signature, options);
        assert_eq!(machine.count(&terms, flips).unwrap(), Some(0.into()));
        machine.events().find(|&(event, _)| event == "Native").unwrap().1
    }

    #[test]
    fn the_interpreter_goes_on_if_the_system_refuses_memory() {
        assert!(functions(Tuning::default()) > 0);
        assert_eq!(functions(Tuning { native_bytes: 1 << 60, ..Tuning::default() }), 0);
    }
}
