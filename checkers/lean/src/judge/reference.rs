//! An export that the user trusts, as a challenge or as a library that needs no check.

use std::collections::VecDeque;
use std::fmt;
use std::io::Read;
use std::sync::Arc;

use lamrho_driver::Board;

use super::sameness::Comparison;
use crate::export::{Export, Id, Interner, Kind, Name};
use crate::run;
use crate::verdict::Refusal;

/// An export that has been read and not checked. A clone shares its memory.
///
/// It is for [`Demands::challenge`](crate::Demands::challenge) and
/// [`Demands::trust`](crate::Demands::trust). [`judge`](crate::judge()) has an example.
#[derive(Clone)]
pub struct Reference(Arc<(Export, Interner)>);

impl fmt::Debug for Reference {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Reference({} declarations)", self.0.0.declarations.len())
    }
}

impl Reference {
    /// Reads an export. It fails as [`check`](crate::check) does on one that is malformed.
    pub fn read(input: impl Read) -> Result<Self, Refusal> {
        Self::read_on(input, &Board::default())
    }

    pub(crate) fn read_on(input: impl Read, board: &Board) -> Result<Self, Refusal> {
        run::read(input, board, &mut |_| {}).map(|read| Self(Arc::new(read)))
    }

    fn compare<'a>(&'a self, export: &'a Export) -> Comparison<'a> {
        Comparison::new(export, &self.0.0, &self.0.1)
    }

    /// Whether each item of an export is the same here, with all that it rests on.
    pub(super) fn vouches(&self, export: &Export) -> Vec<bool> {
        let mut comparison = self.compare(export);
        let mut is_trusted = Vec::with_capacity(export.declarations.len());
        let vouch = |position| {
            let members = export.members(position);
            let is_good =
                |id: Id| members.contains(&id) || is_trusted.get(id.index()) == Some(&true);
            let is_same =
                comparison.item(position, &mut |name| export.lookup(name).is_some_and(is_good));
            is_trusted.resize(members.end.index(), is_same);
            is_same
        };
        (0..export.items.len()).map(vouch).collect()
    }

    /// Holds the required statements, the permitted axioms that it has, and all that these mention,
    /// to this challenge.
    pub(super) fn hold(
        &self,
        export: &Export,
        required: &[Id],
        permitted: &[Id],
    ) -> Result<(), Refusal> {
        let mut comparison = self.compare(export);
        let mut is_met = vec![false; export.items.len()];
        // Each task has the declaration that it serves, and whether a statement is all that counts.
        let mut pending: VecDeque<_> = required.iter().map(|&id| (id, id, true)).collect();
        let axioms = permitted.iter().filter(|&&id| comparison.namesake(id).is_some());
        pending.extend(axioms.map(|&id| (id, id, false)));
        while let Some((id, root, is_statement)) = pending.pop_front() {
            let mut missing = None;
            let admit = &mut |name: Name| {
                let Some(id) = export.lookup(name) else {
                    missing = Some(name);
                    return false;
                };
                // The proof of a required theorem is the solution's own. Which it is does not matter.
                let is_solved =
                    required.contains(&id) && matches!(export[id].kind, Kind::Theorem { .. });
                if !is_solved && !std::mem::replace(&mut is_met[export.position(id)], true) {
                    pending.push_back((id, root, false));
                }
                true
            };
            let is_same = match is_statement {
                true => comparison.statement(id, admit),
                false => comparison.item(export.position(id), admit),
            };
            if is_same {
                continue;
            }
            let mut reason = match missing {
                Some(name) => {
                    format!("it needs `{}`, which is not declared", export.names.show(name))
                }
                None if comparison.namesake(id).is_none() => {
                    "the challenge does not declare it".into()
                }
                None if is_statement => "its statement is not that of the challenge".into(),
                None => "it is not the same as in the challenge".into(),
            };
            if id != root {
                reason += &format!(", and the statement of `{}` rests on it", export.show(root));
            }
            return Err(Refusal::of(export, id, reason));
        }
        Ok(())
    }
}
