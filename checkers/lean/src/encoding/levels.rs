//! The export's levels as canonical ones, under values for their parameters.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use lamrho::{Error, Head, Machine, Unfold, Value};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::export::{Export, Level, LevelForm, Name};
use crate::failure::{Failure, Result};
use crate::stack::deeper;
use crate::universe::{Universe, Universes};

/// The table of levels, which the kernel's callbacks use too. To the kernel, a level is its number.
#[derive(Clone)]
pub(crate) struct SharedUniverses(Arc<Mutex<Universes>>);

impl SharedUniverses {
    pub(super) fn new() -> Self {
        Self(Arc::new(Mutex::new(Universes::new())))
    }

    pub(crate) fn lock(&self) -> MutexGuard<'_, Universes> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Zero if `right` is, and otherwise the greater.
    #[inline]
    pub(crate) fn impredicative_max(&self, left: Universe, right: Universe) -> Result<Universe> {
        match right {
            _ if right == Universe::ZERO || left == Universe::ZERO || left == right => Ok(right),
            _ => self.lock().impredicative_max(left, right),
        }
    }

    /// The level that a value stands for. Only an ill-typed term can make it something else.
    pub(crate) fn read(
        &self,
        machine: &mut Machine,
        value: Value,
    ) -> std::result::Result<Option<Universe>, Error> {
        Ok(match machine.view(value, Unfold::Definitions)?.head() {
            Head::Natural(number) => self.lock().numbered(number),
            _ => None,
        })
    }
}

pub(crate) type LevelList = SmallVec<[Universe; 4]>;
type Bindings = SmallVec<[(Name, Universe); 4]>;

/// Values for the level parameters of a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Assignment(pub(crate) u32);

impl Assignment {
    pub(crate) const EMPTY: Self = Self(0);
}

pub(crate) struct Levels {
    pub(super) universes: SharedUniverses,
    assignments: Vec<Bindings>,
    numbers: FxHashMap<Bindings, Assignment>,
    known: FxHashMap<(Level, Assignment), Universe>,
}

impl Levels {
    pub(super) fn new(universes: SharedUniverses) -> Self {
        let (numbers, known) = Default::default();
        Self { universes, assignments: vec![Bindings::new()], numbers, known }
    }

    pub(crate) fn assign(
        &mut self,
        names: &[Name],
        levels: impl IntoIterator<Item = Universe>,
    ) -> Assignment {
        if names.is_empty() {
            return Assignment::EMPTY;
        }
        let bindings = names.iter().copied().zip(levels).collect();
        *self.numbers.entry(bindings).or_insert_with_key(|bindings| {
            self.assignments.push(bindings.clone());
            Assignment(self.assignments.len() as u32 - 1)
        })
    }

    pub(super) fn values(&self, assignment: Assignment) -> LevelList {
        self.assignments[assignment.0 as usize].iter().map(|&(_, value)| value).collect()
    }

    /// Makes each name the parameter at its position.
    pub(crate) fn generic(&mut self, names: &[Name]) -> Assignment {
        self.assign(names, (0..).map(Universe::parameter))
    }

    pub(crate) fn value(
        &mut self,
        export: &Export,
        level: Level,
        assignment: Assignment,
    ) -> Result<Universe> {
        let form = export.expressions.level(level);
        if form == LevelForm::Zero {
            return Ok(Universe::ZERO);
        }
        if let LevelForm::Parameter(name) = form {
            let found =
                self.assignments[assignment.0 as usize].iter().find(|bound| bound.0 == name);
            return found.map(|&(_, value)| value).ok_or_else(|| {
                let name = export.names.show(name);
                Failure::rejected(format!("the level parameter `{name}` is not declared"))
            });
        }
        if let Some(&known) = self.known.get(&(level, assignment)) {
            return Ok(known);
        }
        let mut part = |level| deeper(|| self.value(export, level, assignment));
        let value = match form {
            LevelForm::Successor(inner) => {
                let inner = part(inner)?;
                self.universes.lock().successor(inner)?
            }
            LevelForm::Max(left, right) => {
                let (left, right) = (part(left)?, part(right)?);
                self.universes.lock().max(left, right)?
            }
            LevelForm::ImpredicativeMax(left, right) => {
                let (left, right) = (part(left)?, part(right)?);
                self.universes.impredicative_max(left, right)?
            }
            LevelForm::Zero | LevelForm::Parameter(_) => unreachable!("leaves are done above"),
        };
        self.known.insert((level, assignment), value);
        Ok(value)
    }
}
