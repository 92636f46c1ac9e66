//! Copies terms into the machine, each stored node once.

use std::mem;

use super::instruction::Mode;
use super::source::{Code, Form};
use super::stores::{Imported, Stores};
use super::symbols::{Origin, Symbol};
use crate::error::Stop;
use crate::machine::budget::{Account, Budget};
use crate::machine::heap::{Heap, Kind, NodeId, Ref, spine};
use crate::machine::options::Engine;
use crate::signature::Meaning;
use crate::term::{Fold, Id, Name, Shape, Terms};

impl Code {
    /// Imports a term of one of the host's stores.
    #[inline]
    pub(crate) fn import(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        (terms, root): (&Terms, Id),
    ) -> Result<NodeId, Stop> {
        terms.check_signature(self.symbols.signature.stamp());
        self.import_into(|stores| stores.of(terms), heap, budget, (terms, root))
    }

    /// Imports a term of the signature's store.
    pub(crate) fn import_meaning(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        term: (&Terms, Id),
    ) -> Result<NodeId, Stop> {
        self.import_into(|stores| &mut stores.signature, heap, budget, term)
    }

    /// Imports the body of a symbol that is defined.
    pub(crate) fn import_definition(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        symbol: Symbol,
    ) -> Result<NodeId, Stop> {
        let signature = self.symbols.signature.clone();
        let table = signature.read();
        if let Origin::Constant(constant) = self.symbols[symbol].origin
            && let Meaning::Defined { body, .. } = table.meaning(constant, usize::MAX)
        {
            return self.import_meaning(heap, budget, (table.terms(), body));
        }
        unreachable!("the symbol is defined")
    }

    #[inline]
    fn import_into(
        &mut self,
        table: impl Fn(&mut Stores) -> &mut Imported,
        heap: &mut Heap,
        budget: &mut Budget,
        (terms, root): (&Terms, Id),
    ) -> Result<NodeId, Stop> {
        let known = root.cell().and_then(|cell| table(&mut self.stores).nodes.get(cell).copied());
        if let Some(node) = known.and_then(NodeId::get) {
            return Ok(node);
        }
        let imported = mem::take(table(&mut self.stores));
        let mut pending = mem::take(&mut self.stores.pending);
        pending.clear();
        // The other engines repeat shared work, as substitution does.
        let heavy = match self.engine {
            Engine::Lazy => budget.tuning().shared_weight,
            _ => budget.tuning().repeated_weight,
        };
        let mut importer = Importer { code: self, heap, budget, imported, terms, heavy };
        let result = importer.run(terms, root, &mut pending);
        let imported = importer.imported;
        *table(&mut self.stores) = imported;
        budget.set_usage(Account::Walk, 0);
        pending.shrink_to(1 << 12);
        self.stores.pending = pending;
        result
    }

    #[inline]
    pub(crate) fn symbol(&mut self, heap: &mut Heap, origin: Origin) -> Result<Symbol, Stop> {
        self.symbols.find(origin).map_or_else(|| self.new_symbol(heap, origin), Ok)
    }

    #[inline]
    pub(crate) fn symbol_node(&mut self, heap: &mut Heap, origin: Origin) -> Result<NodeId, Stop> {
        let symbol = self.symbol(heap, origin)?;
        Ok(self.symbols[symbol].node)
    }

    #[cold]
    fn new_symbol(&mut self, heap: &mut Heap, origin: Origin) -> Result<Symbol, Stop> {
        let symbol = self.symbols.next();
        let bare = heap.cell(Kind::Spine, &[symbol.0, 0, 0], &[Ref::NULL; 2])?;
        let node = match (self.engine, origin) {
            (Engine::Lazy, _) => self.atom(heap.address(bare)),
            (Engine::Cek, Origin::Primitive(primitive)) if !primitive.is_control() => {
                heap.set_word(bare, spine::PRIMITIVE, primitive as u32 + 1);
                self.atom(heap.address(bare))
            }
            _ => self.add(Form::Constant(symbol)),
        };
        self.symbols.add(origin, bare, node);
        Ok(symbol)
    }
}

struct Importer<'a> {
    code: &'a mut Code,
    heap: &'a mut Heap,
    budget: &'a mut Budget,
    imported: Imported,
    terms: &'a Terms,
    /// The weight from which a node with two parents is shared.
    heavy: usize,
}

impl Fold for Importer<'_> {
    type Result = NodeId;
    type Error = Stop;

    #[inline]
    fn recall(&mut self, cell: usize) -> Option<NodeId> {
        let nodes = &mut self.imported.nodes;
        if cell >= nodes.len() {
            nodes.resize(cell + 1, NodeId::NONE);
        }
        nodes[cell].get()
    }

    #[inline]
    fn keep(&mut self, cell: usize, node: NodeId) {
        self.imported.nodes[cell] = node;
        self.imported.unswept += 1;
    }

    fn watch(&mut self, stack_bytes: usize) -> Result<(), Stop> {
        self.budget.set_usage(Account::Walk, self.imported.bytes() + stack_bytes);
        self.code.poll(self.heap, self.budget)
    }

    #[inline(always)]
    fn combine(
        &mut self,
        id: Id,
        first: Option<NodeId>,
        last: Option<NodeId>,
    ) -> Result<NodeId, Stop> {
        let Some(last) = last else { return self.leaf(id) };
        if self.budget.tick() {
            self.code.poll(self.heap, self.budget)?;
        }
        let weight = first.map_or(0, |first| self.adopt(first)).saturating_add(self.adopt(last));
        let first = first.unwrap_or(NodeId::NONE);
        let form = match self.terms.shape(id) {
            Shape::Lambda { name, .. } => {
                Form::Lambda { name: self.hint(name), domain: first, body: last }
            }
            _ => Form::Application(first, last),
        };
        let node = self.code.add(form);
        self.code.entry_mut(Mode::Folded, node).weight = weight.saturating_add(1);
        Ok(node)
    }
}

impl Importer<'_> {
    /// Counts one more parent of a node, and gives its weight.
    #[inline(always)]
    fn adopt(&mut self, child: NodeId) -> u8 {
        let entry = self.code.entry_mut(Mode::Folded, child);
        let weight = entry.weight;
        if usize::from(weight) >= self.heavy {
            match entry.parents {
                0 => entry.parents = 1,
                1 => self.code.share(child),
                _ => {}
            }
        }
        weight
    }

    #[inline]
    fn leaf(&mut self, id: Id) -> Result<NodeId, Stop> {
        let Self { code, heap, budget, .. } = self;
        match self.terms.shape(id) {
            Shape::Variable(index) => Ok(code.variable(index)),
            Shape::Constant(index) => code.symbol_node(heap, Origin::Constant(index)),
            Shape::Primitive(primitive) => code.symbol_node(heap, Origin::Primitive(primitive)),
            Shape::Natural(number) => heap
                .allocate_natural(number, budget.limits().natural_bits)
                .map(|natural| code.atom(heap.address(natural))),
            Shape::Free(name) => {
                let known = &mut self.imported.name(name).free;
                if *known == NodeId::NONE {
                    *known = free_node(code, heap, self.terms.text(name))?;
                }
                Ok(*known)
            }
            Shape::Lambda { .. } | Shape::Application(..) => unreachable!("not a leaf"),
        }
    }

    #[inline]
    fn hint(&mut self, name: Name) -> Name {
        let known = &mut self.imported.name(name).hint;
        if *known == Name::ANONYMOUS {
            *known = self.code.names.hint(self.terms.text(name), name);
        }
        *known
    }
}

fn free_node(code: &mut Code, heap: &mut Heap, text: &str) -> Result<NodeId, Stop> {
    let name = code.names.intern(text);
    if let Some(node) = *code.free_names.at(name.0 as usize) {
        return Ok(node);
    }
    let cell = heap.cell(Kind::Free, &[name.0], &[])?;
    let node = code.atom(heap.address(cell));
    *code.free_names.at(name.0 as usize) = Some(node);
    Ok(node)
}
