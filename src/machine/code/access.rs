//! What the later parts may read of the code, and the few ways in which they may change it.

use std::ops::Range;

use super::free::FreeSets;
use super::instruction::{Charge, Entry, HotSite, Instruction, Mode};
use super::labels::Labels;
use super::rules::Rules;
use super::source::Code;
use super::stores::Stores;
use super::symbols::{Meaning, Symbol, Symbols};
use crate::machine::heap::{Address, Copier, Heap, NodeId};
use crate::machine::options::Engine;
use crate::signature::Revision;
use crate::term::{Name, Terms};

/// What the loop runs on. It changes only the counters in the instructions, and `hot`.
pub(crate) struct Running<'a> {
    pub(crate) entries: &'a [Entry],
    pub(crate) instructions: &'a mut [Instruction],
    pub(crate) partial_starts: &'a [u32],
    pub(crate) atoms: &'a [Address],
    pub(crate) rules: &'a Rules,
    pub(crate) booleans: &'a Option<[NodeId; 2]>,
    pub(crate) hot: &'a mut Option<HotSite>,
}

/// The code's references to the heap.
pub(crate) struct Roots<'a> {
    atoms: &'a mut [Address],
    traced_atoms: &'a mut usize,
    symbols: &'a mut Symbols,
}

impl Roots<'_> {
    pub(crate) fn trace(self, copier: &mut Copier<'_>) {
        // A large program has very many atoms, and those that were traced before are old.
        let first = if copier.is_minor() { *self.traced_atoms } else { 0 };
        self.atoms[first..].iter_mut().for_each(|atom| *atom = copier.copy(*atom));
        copier.count_work(2 * (self.atoms.len() - first));
        *self.traced_atoms = self.atoms.len();
        self.symbols.bare_spines().for_each(|spine| copier.keep(spine));
    }
}

impl Code {
    #[inline(always)]
    pub(crate) fn engine(&self) -> Engine {
        self.engine
    }

    /// For each node, the number of fields in its closures.
    #[inline(always)]
    pub(crate) fn captures(&self) -> &[u8] {
        &self.captures
    }

    #[inline(always)]
    pub(crate) fn sets(&self) -> &FreeSets {
        &self.sets
    }

    #[inline(always)]
    pub(crate) fn rules(&self) -> &Rules {
        &self.rules
    }

    #[inline(always)]
    pub(crate) fn symbols(&self) -> &Symbols {
        &self.symbols
    }

    #[inline(always)]
    pub(crate) fn names(&self) -> &Labels {
        &self.names
    }

    #[inline(always)]
    pub(crate) fn instructions(&self) -> &[Instruction] {
        &self.instructions
    }

    #[cfg(native_code)]
    pub(crate) fn entries(&self, mode: Mode) -> &[Entry] {
        &self.entries[mode as usize]
    }

    #[cfg(native_code)]
    pub(crate) fn atom_count(&self) -> usize {
        self.atoms.len()
    }

    /// The block of an entry for so many arguments, which are fewer than its arity.
    #[cfg(native_code)]
    pub(crate) fn partial_start(&self, entry: &Entry, taken: usize) -> u32 {
        self.partial_starts[entry.partials as usize + taken - 1]
    }

    #[inline(always)]
    pub(crate) fn for_running(&mut self, mode: Mode) -> Running<'_> {
        self.cover(mode);
        let Self { entries, instructions, partial_starts, atoms, rules, booleans, hot, .. } = self;
        Running {
            entries: &entries[mode as usize],
            instructions,
            partial_starts,
            atoms,
            rules,
            booleans,
            hot,
        }
    }

    /// The [`captures`](Self::captures), and the roots.
    pub(crate) fn for_collecting(&mut self) -> (&[u8], Roots<'_>) {
        let Self { captures, atoms, traced_atoms, symbols, .. } = self;
        (captures, Roots { atoms, traced_atoms, symbols })
    }

    pub(crate) fn take_hot_site(&mut self) -> Option<HotSite> {
        self.hot.take()
    }

    pub(crate) fn add_instructions(&mut self, instructions: impl IntoIterator<Item = Instruction>) {
        self.instructions.extend(instructions);
    }

    /// Adds a copy of some instructions.
    pub(crate) fn repeat_instructions(&mut self, range: Range<u32>) {
        self.instructions.extend_from_within(range.start as usize..range.end as usize);
    }

    /// Puts an instruction at the start of a node's main block, which was compiled last.
    pub(crate) fn prepend_instruction(
        &mut self,
        mode: Mode,
        node: NodeId,
        instruction: Instruction,
    ) {
        self.instructions.insert(self.entry(mode, node).start as usize, instruction);
    }

    /// Makes the guard at a position jump to another block.
    pub(crate) fn set_jump(&mut self, guard: u32, target: u32) {
        self.instructions[guard as usize].target = target;
    }

    /// Where the next blocks for too few arguments will be listed.
    pub(crate) fn next_partial(&self) -> u32 {
        self.partial_starts.len() as u32
    }

    /// Lists the next block as one for too few arguments.
    pub(crate) fn begin_partial(&mut self) {
        self.partial_starts.push(self.next_instruction());
    }

    /// Gives a node its blocks: see [`Entry`].
    pub(crate) fn set_blocks(
        &mut self,
        mode: Mode,
        node: NodeId,
        charge: Charge,
        [start, partials]: [u32; 2],
        arity: u8,
    ) {
        let entry = self.entry_mut(mode, node);
        *entry = Entry { charge, start, partials, arity, ..*entry };
    }

    /// A node's main block has moved.
    pub(crate) fn set_start(&mut self, mode: Mode, node: NodeId, start: u32) {
        self.entry_mut(mode, node).start = start;
    }

    /// What the fixed point of a closed function has been tied into.
    pub(crate) fn knot(&self, step: NodeId) -> Option<NodeId> {
        self.knots.get(&step).copied()
    }

    pub(crate) fn set_knot(&mut self, step: NodeId, target: NodeId) {
        self.knots.insert(step, target);
    }

    pub(crate) fn intern_name(&mut self, text: &str) -> Name {
        self.names.intern(text)
    }

    /// What a store calls a name.
    #[inline]
    pub(crate) fn export_name(&mut self, name: Name, terms: &mut Terms) -> Name {
        self.names.export(name, terms)
    }

    #[inline]
    pub(crate) fn meaning(&mut self, symbol: Symbol) -> Meaning {
        self.symbols.meaning(symbol)
    }

    pub(crate) fn set_body(&mut self, symbol: Symbol, body: NodeId) {
        self.symbols.set_body(symbol, body);
    }

    /// Stops following the signature at `revision`. Gives what [`follow`](Self::follow) does.
    pub(crate) fn pin(&mut self, revision: Revision) -> Vec<Symbol> {
        let changed = self.symbols.pin(revision);
        self.forget_heads(changed)
    }

    /// Takes in the signature's changes. Gives the changed symbols that had been looked at.
    pub(crate) fn follow(&mut self) -> Vec<Symbol> {
        let changed = self.symbols.follow();
        self.forget_heads(changed)
    }

    fn forget_heads(&mut self, changed: Vec<Symbol>) -> Vec<Symbol> {
        changed.iter().for_each(|&symbol| self.rules.forget_head(symbol));
        changed
    }

    /// Forgets what can be imported or evaluated again, so that a sweep can free it.
    pub(crate) fn forget(&mut self, heap: &mut Heap) {
        if self.engine == Engine::Lazy {
            self.symbols.bare_spines().for_each(|&mut bare| heap.forget_result(bare));
        }
        self.stores = Stores::default();
        self.symbols.forget_bodies();
    }
}
