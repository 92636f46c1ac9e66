//! What the recursors of an export say about their family. Nothing here is checked yet.
//!
//! Lean finds nested types by their spelling, annotations included. So it may list one type twice,
//! or list one that reduction throws away, and an export does not show why. Every such list gives
//! sound recursors if each entry obeys the rules, so the export's list is read and then checked.

use crate::export::{Block, Export, Form, Id};
use crate::failure::{Failure, Result};

/// The recursor of the member at a position: `T.rec` for a declared type, and `T.rec_1`, … of the
/// first of them for the nested ones.
pub(super) fn recursor(export: &Export, block: &Block, member: usize) -> Result<Id> {
    let (type_, suffix) = match member.checked_sub(Id::each(&block.types).count()) {
        None => (Id(block.types.start.0 + member as u32), "rec".into()),
        Some(nested) => (block.types.start, format!("rec_{}", nested + 1)),
    };
    let is_it = |&id: &Id| export.names.is_child(export[id].name, export[type_].name, &suffix);
    Id::each(&block.recursors).find(is_it).ok_or_else(|| {
        Failure::rejected(format!("the recursor `{}.{suffix}` is missing", export.show(type_)))
    })
}

/// For each field of a constructor, the recursor that its rule in `recursor` calls on that field.
pub(super) fn calls(export: &Export, recursor: Id, constructor: Id) -> Vec<Option<Id>> {
    let nodes = &export.expressions;
    let fields = export.constructor(constructor).map_or(0, |found| found.fields);
    let mut calls = vec![None; fields];
    let rules = export.recursor(recursor).map_or(&[][..], |found| &found.rules);
    let Some(rule) = rules.iter().find(|rule| rule.constructor == constructor) else {
        return calls;
    };
    for mut call in nodes.spine(rule.body).1.into_iter().skip(fields) {
        let mut depth = fields;
        while let Form::Lambda(binder) = nodes.form(call) {
            (call, depth) = (binder.body, depth + 1);
        }
        let (head, arguments) = nodes.spine(call);
        if let Form::Constant(name, _) = nodes.form(head)
            && let Some(&subject) = arguments.last()
            && let Form::Variable(index) = nodes.form(nodes.spine(subject).0)
            && let Some(field) = depth.checked_sub(index as usize + 1)
            && let Some(callee) = calls.get_mut(field)
        {
            *callee = export.lookup(name);
        }
    }
    calls
}
