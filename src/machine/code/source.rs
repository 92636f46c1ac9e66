//! Source nodes: terms annotated with their free variables.
//!
//! A closure holds the values of its node's free indices in increasing order. That depends on the
//! node alone, so a shared subterm is compiled once, whatever binders it stands under.

use rustc_hash::FxHashMap;

use super::free::{Free, FreeSets};
use super::instruction::{Entry, HotSite, Instruction, Mode};
use super::labels::Labels;
use super::rules::Rules;
use super::sharing::Sharing;
use super::stores::Stores;
use super::symbols::{Symbol, Symbols};
use crate::error::Stop;
use crate::machine::budget::{Account, Budget};
use crate::machine::heap::{Address, Header, Heap, NodeId, Ref, occupied};
use crate::machine::options::Engine;
use crate::machine::tuning::Tuning;
use crate::term::{Name, Table};

/// A node's children come before it, except the `target` of a `Recursive`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Variable(u32),
    /// A leaf that is a value already: a position in [`Code::atoms`].
    Atom(u32),
    /// A constant that must be evaluated, as on `Kn` and `Cek`.
    Constant(Symbol),
    Lambda {
        name: Name,
        domain: NodeId,
        body: NodeId,
    },
    Application(NodeId, NodeId),
    /// The closed lambda `target`, from inside itself. It is the fixed point `original`.
    Recursive {
        original: NodeId,
        target: NodeId,
    },
}

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub(super) form: Form,
    pub(super) free: Free,
}

/// Everything that closures refer to.
pub(crate) struct Code {
    pub(super) engine: Engine,
    pub(super) most_captures: usize,
    pub(super) nodes: Vec<Node>,
    /// For each node: the number of fields in its closures, and how to enter them.
    pub(super) captures: Vec<u8>,
    /// By mode. The direct ones are filled in up to the last node only when they are needed.
    pub(super) entries: [Vec<Entry>; 2],
    pub(super) instructions: Vec<Instruction>,
    pub(super) partial_starts: Vec<u32>,
    /// A site that waits to be extended.
    pub(super) hot: Option<HotSite>,
    /// Roots of the heap.
    pub(super) atoms: Vec<Address>,
    /// How many of them the last collection has seen.
    pub(super) traced_atoms: usize,
    pub(super) names: Labels,
    pub(super) sets: FreeSets,
    /// The nodes of the low indices, which all terms share.
    variables: Vec<NodeId>,
    /// The atom of each closed lambda that code refers to, and those atoms in order.
    closed_functions: Table<Option<u32>>,
    function_atoms: Vec<u32>,
    /// The node of each free name.
    pub(super) free_names: Table<Option<NodeId>>,
    /// `\t.\f.f` and `\t.\f.t`.
    pub(super) booleans: Option<[NodeId; 2]>,
    sharing: Sharing,
    /// The lambda that the fixed point of each closed function has been tied into.
    pub(super) knots: FxHashMap<NodeId, NodeId>,
    pub(super) rules: Rules,
    pub(super) symbols: Symbols,
    pub(super) stores: Stores,
    /// The size at which the code is next swept.
    pub(super) next_sweep: usize,
}

impl Code {
    pub(crate) fn new(symbols: Symbols, engine: Engine, tuning: &Tuning) -> Self {
        Self {
            engine,
            most_captures: tuning.captures,
            nodes: Vec::new(),
            captures: Vec::new(),
            entries: Default::default(),
            instructions: Vec::new(),
            partial_starts: Vec::new(),
            hot: None,
            atoms: Vec::new(),
            traced_atoms: 0,
            names: Labels::default(),
            sets: FreeSets::new(tuning.sparse_captures),
            variables: Vec::new(),
            closed_functions: Table::default(),
            function_atoms: Vec::new(),
            free_names: Table::default(),
            booleans: None,
            sharing: Sharing::default(),
            knots: FxHashMap::default(),
            rules: Rules::default(),
            symbols,
            stores: Stores::default(),
            next_sweep: 0,
        }
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.nodes.len()
    }

    /// What a sweep would have to look at. Names count, since a host can make them without nodes.
    #[inline]
    pub(super) fn size(&self) -> usize {
        self.len() + self.names.len()
    }

    #[inline]
    pub(crate) fn form(&self, node: NodeId) -> Form {
        self.nodes[node.index()].form
    }

    #[inline]
    pub(crate) fn free(&self, node: NodeId) -> Free {
        self.nodes[node.index()].free
    }

    #[inline]
    pub(crate) fn is_wide(&self, node: NodeId) -> bool {
        self.free(node) == Free::WIDE
    }

    #[inline]
    pub(crate) fn is_closed(&self, node: NodeId) -> bool {
        self.free(node) == Free::NONE
    }

    #[inline]
    pub(crate) fn is_lambda(&self, node: NodeId) -> bool {
        matches!(self.form(node), Form::Lambda { .. })
    }

    /// The header of the node's flat closures.
    #[inline]
    pub(crate) fn header(&self, node: NodeId) -> Header {
        Header::closure(node, self.is_lambda(node))
    }

    /// The number of words in an object that is no indirection, its header included.
    #[inline]
    pub(crate) fn object_size(&self, header: Header) -> usize {
        1 + if header.is_closure() {
            usize::from(self.captures[header.node().index()])
        } else {
            header.length()
        }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, form: Form) -> NodeId {
        let free = match form {
            Form::Variable(index) => self.sets.single(index),
            Form::Atom(_) | Form::Constant(_) | Form::Recursive { .. } => Free::NONE,
            Form::Lambda { domain, body, .. } => {
                let outer = self.sets.outside_binder(self.free(body));
                self.sets.union(outer, domain.get().map_or(Free::NONE, |domain| self.free(domain)))
            }
            Form::Application(function, argument) => {
                self.sets.union(self.free(function), self.free(argument))
            }
        };
        // The machine stops with an error well before this.
        assert!(self.len() < NodeId::LIMIT);
        let node = NodeId(self.len() as u32);
        let (free, captures) = match free.len() {
            count if count > self.most_captures => (Free::WIDE, 0),
            count => (free, count as u8),
        };
        self.nodes.push(Node { form, free });
        self.captures.push(captures);
        self.entries[Mode::Folded as usize].push(Entry { captures, ..Entry::UNCOMPILED });
        node
    }

    /// Gives every node an entry in a mode.
    #[inline]
    pub(crate) fn cover(&mut self, mode: Mode) {
        if mode == Mode::Direct && self.entries[mode as usize].len() < self.len() {
            self.add_direct_entries();
        }
    }

    #[cold]
    fn add_direct_entries(&mut self) {
        let entries = &mut self.entries[Mode::Direct as usize];
        let new = self.captures[entries.len()..].iter();
        entries.extend(new.map(|&captures| Entry { captures, ..Entry::UNCOMPILED }));
    }

    /// The entry of a node that the mode covers.
    #[inline]
    pub(crate) fn entry(&self, mode: Mode, node: NodeId) -> &Entry {
        &self.entries[mode as usize][node.index()]
    }

    #[inline]
    pub(super) fn entry_mut(&mut self, mode: Mode, node: NodeId) -> &mut Entry {
        self.cover(mode);
        &mut self.entries[mode as usize][node.index()]
    }

    #[inline]
    pub(crate) fn variable(&mut self, index: u32) -> NodeId {
        match self.variables.get(index as usize) {
            Some(&node) => node,
            None => self.new_variable(index),
        }
    }

    #[cold]
    fn new_variable(&mut self, index: u32) -> NodeId {
        if index >= 256 {
            return self.add(Form::Variable(index));
        }
        for next in self.variables.len() as u32..=index {
            let node = self.add(Form::Variable(next));
            self.variables.push(node);
        }
        self.variables[index as usize]
    }

    pub(crate) fn atom(&mut self, object: Address) -> NodeId {
        self.atoms.push(object);
        self.add(Form::Atom(self.atoms.len() as u32 - 1))
    }

    /// The object of the atom at a position.
    #[inline]
    pub(crate) fn atom_at(&self, heap: &Heap, position: u32) -> Ref {
        heap.at(self.atoms[position as usize])
    }

    /// The position of an atom for a closed lambda, which never changes and so serves all its uses.
    pub(crate) fn closed_function(&mut self, heap: &mut Heap, node: NodeId) -> Result<u32, Stop> {
        if let Some(position) = *self.closed_functions.at(node.index()) {
            return Ok(position);
        }
        let (function, position) = (heap.allocate(self.header(node), &[], &[])?, self.atoms.len());
        self.atoms.push(heap.address(function));
        self.function_atoms.push(position as u32);
        Ok(*self.closed_functions.at(node.index()).insert(position as u32))
    }

    /// Whether the node has two parents in a store, and is too large to evaluate twice.
    #[inline]
    pub(crate) fn is_shared(&self, node: NodeId) -> bool {
        self.entry(Mode::Folded, node).parents > 1
    }

    /// Whether the node is shared, or a later import could make it so.
    #[cfg(native_code)]
    pub(crate) fn may_be_shared(&self, node: NodeId, tuning: &Tuning) -> bool {
        let entry = self.entry(Mode::Folded, node);
        entry.parents > 0 || usize::from(entry.weight) >= tuning.shared_weight
    }

    /// Makes the loop leave the thunks of a node to the table of shared instances.
    #[cold]
    pub(crate) fn share(&mut self, node: NodeId) {
        self.entry_mut(Mode::Folded, node).parents = 2;
        if self.is_lambda(node) {
            return;
        }
        for mode in [Mode::Folded, Mode::Direct] {
            if let Some(entry) = self.entries[mode as usize].get_mut(node.index()) {
                self.sharing.watch((mode, node), &mut entry.charge);
            }
        }
    }

    /// An earlier instance of a shared node has been found.
    pub(crate) fn note_hit(&mut self, mode: Mode, node: NodeId) {
        self.sharing.note_hit((mode, node));
    }

    /// None has. Tells whether that was once too often, so that the loop has the node back.
    pub(crate) fn note_miss(&mut self, mode: Mode, node: NodeId, most: usize) -> bool {
        self.sharing.note_miss((mode, node), &mut self.entries[mode as usize][node.index()], most)
    }

    /// Watches each shared node that has been given up.
    pub(crate) fn watch_again(&mut self) {
        self.sharing.watch_again(&mut self.entries);
    }

    /// Ties a knot that [`add`](Self::add) could not, since it points forwards.
    pub(crate) fn set_target(&mut self, knot: NodeId, lambda: NodeId) {
        if let Form::Recursive { target, .. } = &mut self.nodes[knot.index()].form {
            *target = lambda;
        }
    }

    /// Whether an atom is a closed function.
    pub(super) fn is_function_atom(&self, position: u32) -> bool {
        self.function_atoms.binary_search(&position).is_ok()
    }

    /// The Church boolean.
    #[inline]
    pub(crate) fn boolean(&mut self, truth: bool) -> NodeId {
        let booleans = self.booleans.unwrap_or_else(|| {
            [0, 1].map(|index| {
                let chosen = self.variable(index);
                ["f", "t"].into_iter().fold(chosen, |body, name| {
                    let name = self.names.intern(name);
                    self.add(Form::Lambda { name, domain: NodeId::NONE, body })
                })
            })
        });
        self.booleans.insert(booleans)[usize::from(truth)]
    }

    pub(crate) fn next_instruction(&self) -> u32 {
        self.instructions.len() as u32
    }

    /// Checks every limit but the number of reductions, with the heap and the code as they are now.
    #[cold]
    pub(crate) fn poll(&self, heap: &Heap, budget: &mut Budget) -> Result<(), Stop> {
        // The tables must stay well within what 32 bits can count.
        if self.len() > NodeId::LIMIT - (1 << 22) || self.instructions.len() > 1 << 31 {
            return Err(Stop::TermSize);
        }
        budget.set_usage(Account::Heap, heap.bytes());
        budget.set_usage(Account::Code, self.bytes());
        budget.poll(self.len())
    }

    pub(crate) fn bytes(&self) -> usize {
        occupied(&self.nodes)
            + self.entries.iter().map(occupied).sum::<usize>()
            + occupied(&self.instructions)
            + occupied(&self.atoms)
            + occupied(&self.partial_starts)
            + self.names.bytes()
            + occupied(&self.captures)
            + self.sharing.bytes()
            + self.rules.bytes()
            + self.stores.bytes()
            + self.sets.bytes()
    }
}
