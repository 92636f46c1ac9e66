//! Goes on checking after a wrong declaration, on one thread.
//!
//! A wrong definition can make any check that uses it endless, so those are skipped. A wrong proof
//! of a well-formed statement is taken for an axiom, and its users are still checked.

use std::sync::Arc;

use lamrho_driver::Worker;

use super::reach::Walker;
use crate::export::{Export, Kind};
use crate::run::{News, Run};
use crate::verdict::Refusal;

/// Checks `positions`, which follow the item that has failed. Gives how many declarations it skips.
pub(super) fn go_on(
    run: Run<'_>,
    mut export: Arc<Export>,
    failed: usize,
    positions: impl Iterator<Item = usize>,
    mut refuse: impl FnMut(Refusal),
) -> usize {
    let mut thread = run.thread(&run.settings.limits);
    let mut check = |export: &Arc<Export>, position| {
        let mut notes = Vec::new();
        let verdict = thread.check((Arc::clone(export), position), &mut notes);
        notes.into_iter().for_each(|note| (run.observe)(News::Note(note)));
        verdict
    };
    let (mut walker, mut skipped) = (Walker::new(), 0);
    let mut is_broken = vec![false; export.declarations.len()];
    for position in [failed].into_iter().chain(positions) {
        let members = export.members(position);
        let (first, members) = (members.start, members.start.index()..members.end.index());
        let mut is_tainted = false;
        walker.walk(&export, position, |id| is_tainted |= is_broken[id.index()]);
        if is_tainted {
            skipped += members.len();
        } else {
            if position != failed {
                let Err(refusal) = check(&export, position) else { continue };
                let is_cancelled = refusal.is_cancellation();
                refuse(refusal);
                if is_cancelled {
                    break;
                }
            }
            if matches!(export[first].kind, Kind::Theorem { .. } | Kind::Opaque { .. }) {
                Arc::make_mut(&mut export).declarations.entry_mut(first.index()).kind = Kind::Axiom;
                if check(&export, position).is_ok() {
                    walker.forget();
                    continue;
                }
            }
        }
        walker.forget();
        is_broken[members].fill(true);
    }
    skipped
}
