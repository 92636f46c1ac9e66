//! One thread's view of an export, and the atoms that it gives the kernel.

use std::sync::Arc;

use lamrho::graph::{self, Atom, Behaviour, Graph, Vertex};
use lamrho::{Limits, Tier};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::machine::Computer;
use super::symbol::Symbol;
use crate::export::{ABBREVIATION, Export, Id, Kind, Leaf, Name, Quotient};
use crate::failure::{Failure, NATURAL_BITS, Result, require};
use crate::levels::{Assignment, LevelList, Levels};
use crate::standard::{Operation, Standard};
use crate::universe::Universe;

pub(crate) type Kernel = Graph<Lean>;
pub(crate) type Values = SmallVec<[Vertex; 16]>;

/// That a function gives `result` for these operands.
#[derive(Clone, Copy)]
pub(crate) struct Fact {
    pub(crate) function: Id,
    pub(crate) operands: [Vertex; 2],
    pub(crate) result: Vertex,
}

/// What goes with the kernel's values, and is forgotten with them.
#[derive(Default)]
pub(crate) struct Passing {
    /// The type that each lambda or `let` was first checked against.
    pub(crate) checked: FxHashMap<Vertex, Vertex>,
    /// What is assumed while a law of arithmetic is proved.
    pub(crate) facts: Vec<Fact>,
    /// It is made for the first long computation.
    pub(crate) computer: Option<Box<Computer>>,
    pub(crate) has_erased_proofs: bool,
}

pub(crate) struct Lean {
    pub(crate) export: Arc<Export>,
    pub(crate) standard: Standard,
    pub(crate) levels: Levels,
    /// The first declaration that the one being checked may not use. It goes down only when
    /// the values have been forgotten.
    pub(crate) visible: Id,
    /// The level parameters of the declaration that is being checked.
    pub(crate) level_names: Box<[Name]>,
    /// The declaration of each operation that is computed natively. One must be here before it is
    /// first mentioned.
    pub(crate) native: [Option<Id>; Operation::ALL.len()],
    /// Definitions that are not to be unfolded.
    pub(crate) withheld: Vec<Id>,
    /// Whether string literals have a meaning, as they then do in all later declarations.
    pub(crate) allows_text: bool,
    /// Whether each constant is a proof.
    pub(super) proofs: FxHashMap<(Id, Assignment), bool>,
    /// The tier of the machine for long computations, if there is to be one.
    pub(crate) tier: Option<Tier>,
    pub(crate) may_erase_proofs: bool,
    pub(crate) limits: Limits,
    /// The domains that the arguments under way are to be checked against.
    pub(crate) domains: Vec<Vertex>,
    pub(crate) passing: Passing,
}

pub(crate) fn new_kernel(export: &Arc<Export>, tier: Option<Tier>, limits: &Limits) -> Kernel {
    let limits = limits.clone().natural_bits(NATURAL_BITS);
    let lean = Lean {
        export: Arc::clone(export),
        standard: Standard::new(export),
        levels: Levels::new(),
        visible: Id(0),
        level_names: Box::default(),
        native: Default::default(),
        withheld: Vec::new(),
        allows_text: false,
        proofs: FxHashMap::default(),
        tier,
        may_erase_proofs: true,
        limits: limits.clone(),
        domains: Vec::new(),
        passing: Passing::default(),
    };
    let mut kernel = Graph::new(lean, export.expressions.syntax.clone());
    kernel.set_limits(limits);
    kernel
}

/// Goes on with the export as it stood later in its reading.
pub(crate) fn follow(kernel: &mut Kernel, export: &Arc<Export>) {
    if !Arc::ptr_eq(&kernel.theory().export, export) {
        kernel.set_syntax(export.expressions.syntax.clone());
        let lean = kernel.theory_mut();
        (lean.export, lean.standard) = (Arc::clone(export), Standard::new(export));
    }
}

/// Forgets every value.
pub(crate) fn clear(kernel: &mut Kernel) {
    kernel.clear();
    kernel.set_host_memory(0);
    let lean = kernel.theory_mut();
    let mut checked = std::mem::take(&mut lean.passing.checked);
    checked.clear();
    checked.shrink_to(1 << 12);
    lean.passing = Passing { checked, ..Passing::default() };
    lean.domains.clear();
}

impl Lean {
    /// Takes on the level parameters of a declaration, and gives each as itself.
    pub(crate) fn start(&mut self, id: Id) -> Assignment {
        self.level_names.clone_from(&self.export[id].levels);
        self.levels.generic(&self.level_names)
    }

    /// The declaration of a name, which must come before the one that is being checked.
    fn resolve(&self, name: Name) -> Result<Id> {
        self.export.lookup(name).filter(|&id| id < self.visible).ok_or_else(|| {
            let name = self.export.names.show(name);
            Failure::rejected(format!("`{name}` is not declared at this point"))
        })
    }

    pub(super) fn leaf_value(&mut self, leaf: u32, assignment: Assignment) -> Result<graph::Leaf> {
        let export = &*self.export;
        let symbol = match export.expressions.leaf(leaf) {
            Leaf::Natural(number) => return Ok(graph::Leaf::Natural((**number).clone())),
            Leaf::Text(_) => Symbol::Text(leaf),
            &Leaf::Sort(level) => Symbol::Sort(self.levels.value(export, level, assignment)?),
            &Leaf::Projection { structure, field } => {
                Symbol::Projection { structure: self.resolve(structure)?, field }
            }
            Leaf::Constant(name, levels) => {
                let id = self.resolve(*name)?;
                let (names, given) = (&export[id].levels, levels.len());
                let count = names.len();
                require!(
                    given == count,
                    "`{}` takes {count} levels, and has {given}",
                    export.show(id)
                );
                let mut values = LevelList::new();
                for &level in levels {
                    values.push(self.levels.value(export, level, assignment)?);
                }
                Symbol::Constant(id, self.levels.assign(names, values))
            }
        };
        Ok(self.value_of(symbol))
    }

    pub(super) fn value_of(&self, symbol: Symbol) -> graph::Leaf {
        let zero = self.standard.natural.map(|natural| natural.constructors[0]);
        let behaviour = match symbol {
            Symbol::Constant(id, _) if Some(id) == zero => return graph::Leaf::Natural(0.into()),
            Symbol::Constant(id, _) => self.behaviour(id),
            // As in Lean, a projection goes before any definition.
            Symbol::Projection { .. } => Behaviour::Abbreviation(1),
            // A literal becomes a list just before the function that takes the list would unfold.
            Symbol::Text(_) => match self.standard.text_maker.map(|id| self.behaviour(id)) {
                Some(Behaviour::Definition(priority)) => Behaviour::Definition(priority + 1),
                _ => Behaviour::Definition(0),
            },
            Symbol::Ascription => Behaviour::Rewrites,
            Symbol::Sort(_) | Symbol::ErasedProof => Behaviour::Rigid,
        };
        graph::Leaf::Atom(Atom { words: symbol.words(), behaviour })
    }

    fn behaviour(&self, id: Id) -> Behaviour {
        match self.export[id].kind {
            _ if self.withheld.contains(&id) => Behaviour::Rigid,
            Kind::Definition { priority: ABBREVIATION, .. } => Behaviour::Abbreviation(0),
            Kind::Definition { priority, .. } => Behaviour::Definition(priority),
            Kind::Theorem { .. } => Behaviour::Definition(0),
            // The successor of a literal is a literal.
            Kind::Constructor(_) if self.standard.successor() == Some(id) => {
                Behaviour::Definition(0)
            }
            Kind::Recursor(_) | Kind::Quotient(Quotient::Lift | Quotient::Induction) => {
                Behaviour::Rewrites
            }
            _ => Behaviour::Rigid,
        }
    }

    pub(crate) fn assign(&mut self, id: Id, levels: &[Universe]) -> Assignment {
        self.levels.assign(&self.export[id].levels, levels.iter().copied())
    }

    /// The native operation that a declaration is.
    #[inline]
    pub(crate) fn operation(&self, id: Id) -> Option<Operation> {
        self.native.iter().position(|&own| own == Some(id)).map(|position| Operation::ALL[position])
    }
}
