//! The export's levels as canonical ones, under values for their parameters.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::export::{Export, Level, LevelForm, Name};
use crate::failure::{Failure, Result};
use crate::universe::{Universe, Universes};

pub(crate) type LevelList = SmallVec<[Universe; 4]>;
type Bindings = SmallVec<[(Name, Universe); 4]>;

/// Values for the level parameters of a declaration. To the kernel it is an instance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Assignment(pub(crate) u32);

impl Assignment {
    pub(crate) const EMPTY: Self = Self(0);
}

pub(crate) struct Levels {
    pub(crate) universes: Universes,
    assignments: Vec<Bindings>,
    numbers: FxHashMap<Bindings, Assignment>,
    known: FxHashMap<(Level, Assignment), Universe>,
}

impl Levels {
    pub(crate) fn new() -> Self {
        let (numbers, known) = Default::default();
        Self { universes: Universes::new(), assignments: vec![Bindings::new()], numbers, known }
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

    pub(crate) fn values(&self, assignment: Assignment) -> LevelList {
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
        // Levels may be nested to any depth, so those whose parts are still unknown wait here.
        let mut waiting = SmallVec::<[Level; 8]>::new();
        let mut current = level;
        loop {
            match self.try_value(export, current, assignment)? {
                Err(part) => waiting.push(std::mem::replace(&mut current, part)),
                Ok(value) => match waiting.pop() {
                    Some(whole) => current = whole,
                    None => return Ok(value),
                },
            }
        }
    }

    /// The value of a level, or a part whose value must be found first.
    fn try_value(
        &mut self,
        export: &Export,
        level: Level,
        assignment: Assignment,
    ) -> Result<std::result::Result<Universe, Level>> {
        if let Some(known) = self.known(export, level, assignment)? {
            return Ok(Ok(known));
        }
        let form = export.expressions.level(level);
        let parts = match form {
            LevelForm::Successor(inner) => [inner; 2],
            LevelForm::Max(left, right) | LevelForm::ImpredicativeMax(left, right) => [left, right],
            LevelForm::Zero | LevelForm::Parameter(_) => unreachable!("a leaf is known"),
        };
        let Some(left) = self.known(export, parts[0], assignment)? else {
            return Ok(Err(parts[0]));
        };
        let Some(right) = self.known(export, parts[1], assignment)? else {
            return Ok(Err(parts[1]));
        };
        let value = match form {
            LevelForm::Successor(_) => self.universes.successor(left)?,
            LevelForm::Max(..) => self.universes.max(left, right)?,
            _ => self.universes.impredicative_max(left, right)?,
        };
        self.known.insert((level, assignment), value);
        Ok(Ok(value))
    }

    #[inline]
    fn known(
        &self,
        export: &Export,
        level: Level,
        assignment: Assignment,
    ) -> Result<Option<Universe>> {
        match export.expressions.level(level) {
            LevelForm::Zero => Ok(Some(Universe::ZERO)),
            LevelForm::Parameter(name) => {
                let found = self.assignments[assignment.0 as usize].iter().find(|it| it.0 == name);
                found.map(|&(_, value)| Some(value)).ok_or_else(|| {
                    let name = export.names.show(name);
                    Failure::rejected(format!("the level parameter `{name}` is not declared"))
                })
            }
            _ => Ok(self.known.get(&(level, assignment)).copied()),
        }
    }
}
