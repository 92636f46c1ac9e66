//! Turns the records of declarations into those of an export.
//!
//! Whatever can be checked without types is checked here. The encoding may so rely on the counts
//! and references of a declaration that another thread has yet to check.

use std::ops::Range;

use super::record::{self, DeclarationRecord, Header, Hints, Index, Safety};
use super::tables::Tables;
use crate::export::{
    ABBREVIATION, Block, Constructor, Declaration, Expression, Form, Id, Inductive, Item, Kind,
    Name, Recursor, Rule,
};
use crate::failure::{Failure, Result, require};
use crate::universe::MAX_PARAMETERS;

/// The index of the name by which a record is reported.
pub(super) fn subject(record: &DeclarationRecord) -> Option<Index> {
    let header = match record {
        DeclarationRecord::Axiom(axiom) => axiom.header(),
        DeclarationRecord::Definition(definition) => definition.header(),
        DeclarationRecord::Theorem(valued) | DeclarationRecord::Opaque(valued) => valued.header(),
        DeclarationRecord::Quotient(part) => part.header(),
        DeclarationRecord::Inductive(block) => block.types.first()?.header(),
    };
    Some(header.name)
}

pub(super) fn add(
    tables: &mut Tables,
    record: &DeclarationRecord,
    line: u64,
    bytes: usize,
) -> Result<()> {
    let first = tables.export.next();
    let value = |index, all| tables.names.get_all(all).and_then(|_| closed(tables, index));
    let (header, kind) = match record {
        DeclarationRecord::Axiom(axiom) => (axiom.header(), Kind::Axiom),
        DeclarationRecord::Definition(definition) => {
            if definition.safety != Safety::Safe {
                return Err(Failure::declined("unsafe and partial definitions are not supported"));
            }
            let priority = match definition.hints {
                Hints::Opaque => 0,
                Hints::Regular(height) => height.min(ABBREVIATION - 3) + 1,
                Hints::Abbrev => ABBREVIATION,
            };
            let value = value(definition.value, &definition.all)?;
            (definition.header(), Kind::Definition { value, priority })
        }
        DeclarationRecord::Theorem(theorem) => {
            (theorem.header(), Kind::Theorem { value: value(theorem.value, &theorem.all)? })
        }
        DeclarationRecord::Opaque(opaque) => {
            (opaque.header(), Kind::Opaque { value: value(opaque.value, &opaque.all)? })
        }
        DeclarationRecord::Quotient(part) => {
            let (header, name, count) = (part.header(), part.kind.name(), part.kind.level_count());
            let is_named = tables.export.names.known(name) == tables.names.get(header.name)?;
            require!(is_named, "a quotient declaration of this kind must be named `{name}`");
            require!(header.levels.len() == count, "it must have {count} level parameters");
            (header, Kind::Quotient(part.kind))
        }
        DeclarationRecord::Inductive(block) => {
            let block = Some(Box::new(add_block(tables, block)?));
            tables.export.items.push(Item { line, bytes, first, block });
            return Ok(());
        }
    };
    declare(tables, header, kind)?;
    tables.export.items.push(Item { line, bytes, first, block: None });
    Ok(())
}

fn closed(tables: &Tables, index: Index) -> Result<Expression> {
    let expression = tables.expression(index)?;
    let is_closed = tables.export.expressions.syntax.loose_depth(expression) == 0;
    require!(is_closed, "expression {index} has a variable that nothing binds");
    Ok(expression)
}

fn declare(tables: &mut Tables, header: Header<'_>, kind: Kind) -> Result<()> {
    if header.is_unsafe {
        return Err(Failure::declined("unsafe declarations are not supported"));
    }
    if header.levels.len() > MAX_PARAMETERS {
        let limit = format!("a declaration is limited to {MAX_PARAMETERS} level parameters");
        return Err(Failure::declined(limit));
    }
    let levels = tables.names.get_all(header.levels)?;
    for (position, level) in levels.iter().enumerate() {
        require!(
            !levels[..position].contains(level),
            "the level parameter `{}` is declared twice",
            tables.export.names.show(*level)
        );
    }
    let (name, type_) = (tables.names.get(header.name)?, closed(tables, header.type_)?);
    tables.export.declare(Declaration { name, levels, type_, kind })
}

fn add_block(tables: &mut Tables, record: &record::Block) -> Result<Block> {
    require!(!record.types.is_empty(), "an inductive declaration has no type");
    // Such flags switch rules off, and the recursors change with them.
    if let Some(flags) = record.types.iter().map(record::Inductive::flags).find(|it| !it.is_empty())
    {
        let flags = flags.join("`, `");
        return Err(Failure::declined(format!(
            "the flags of format 3.2 are not supported: `{flags}`"
        )));
    }
    let after = |start: Id, count: usize| start..Id(start.0 + count as u32);
    let types = after(tables.export.next(), record.types.len());
    let constructors = after(types.end, record.ctors.len());
    let recursors = after(constructors.end, record.recs.len());
    let block = Block { types, constructors, recursors };

    // The constants refer to each other by name, so all are declared before any is described.
    let headers = (record.types.iter().map(record::Inductive::header))
        .chain(record.ctors.iter().map(record::Constructor::header))
        .chain(record.recs.iter().map(record::Recursor::header));
    for header in headers {
        declare(tables, header, Kind::Axiom)?;
    }
    for (id, type_) in Id::each(&block.types).zip(&record.types) {
        let kind = Kind::Inductive(Box::new(inductive(tables, &block, id, type_)?));
        tables.export.declarations.entry_mut(id.index()).kind = kind;
    }
    let listed: usize = record.types.iter().map(|type_| type_.ctors.len()).sum();
    require!(listed == record.ctors.len(), "the types do not list the constructors given");
    for (id, record) in Id::each(&block.constructors).zip(&record.ctors) {
        let kind = Kind::Constructor(Box::new(constructor(tables, &block, id, record)?));
        tables.export.declarations.entry_mut(id.index()).kind = kind;
    }
    for (id, record) in Id::each(&block.recursors).zip(&record.recs) {
        let kind = Kind::Recursor(Box::new(recursor(tables, &block, id, record)?));
        tables.export.declarations.entry_mut(id.index()).kind = kind;
    }
    Ok(block)
}

/// The declaration that a name refers to, which must be among `range`.
fn member(tables: &Tables, name: Index, range: &Range<Id>, what: &str) -> Result<Id> {
    let name = tables.names.get(name)?;
    tables.export.lookup(name).filter(|id| range.contains(id)).ok_or_else(|| {
        let name = tables.export.names.show(name);
        Failure::rejected(format!("`{name}` is not {what} of this declaration"))
    })
}

/// Checks that `all` lists the block's types, and that `levels` are those of the first.
fn check_family(
    tables: &Tables,
    block: &Block,
    id: Id,
    all: &[Index],
    levels: &[Name],
) -> Result<()> {
    let (export, all) = (&tables.export, tables.names.get_all(all)?);
    let names = Id::each(&block.types).map(|id| export[id].name);
    require!(names.eq(all), "`{}` does not list the types declared with it", export.show(id));
    let are_same = *levels == *export[block.types.start].levels;
    require!(are_same, "`{}` has other level parameters than its type", export.show(id));
    Ok(())
}

fn inductive(
    tables: &Tables,
    block: &Block,
    id: Id,
    record: &record::Inductive,
) -> Result<Inductive> {
    check_family(tables, block, id, &record.all, &tables.export[id].levels)?;
    let constructor = |&name| member(tables, name, &block.constructors, "a constructor");
    Ok(Inductive {
        parameters: record.num_params as usize,
        indices: record.num_indices as usize,
        constructors: record.ctors.iter().map(constructor).collect::<Result<_>>()?,
        mutual: block.types.clone(),
        nested: record.num_nested as usize,
        is_recursive: record.is_rec,
    })
}

fn constructor(
    tables: &Tables,
    block: &Block,
    id: Id,
    record: &record::Constructor,
) -> Result<Constructor> {
    let (export, name) = (&tables.export, tables.export.show(id));
    let inductive = member(tables, record.induct, &block.types, "a type")?;
    let (parameters, fields) = (record.num_params as usize, record.num_fields as usize);
    let is_listed = export.inductive(inductive).is_some_and(|type_| {
        type_.constructors.get(record.cidx as usize) == Some(&id) && type_.parameters == parameters
    });
    require!(is_listed, "the position or the parameters of `{name}` are not as its type says");
    let are_same = export[id].levels == export[inductive].levels;
    require!(are_same, "`{name}` has other level parameters than its type");

    let (binders, result) = export.expressions.telescope(export[id].type_);
    require!(
        binders.len().checked_sub(parameters) == Some(fields),
        "`{name}` does not have {parameters} parameters and {fields} fields"
    );
    let head = export.expressions.form(export.expressions.spine(result).0);
    require!(
        matches!(head, Form::Constant(head, _) if head == export[inductive].name),
        "the type of `{name}` does not end in `{}`",
        export.show(inductive)
    );
    Ok(Constructor { inductive, position: record.cidx as usize, parameters, fields })
}

fn recursor(tables: &Tables, block: &Block, id: Id, record: &record::Recursor) -> Result<Recursor> {
    let (export, name) = (&tables.export, tables.export.show(id));
    let is_large = export[id].levels.len() > export[block.types.start].levels.len();
    check_family(tables, block, id, &record.all, &export[id].levels[usize::from(is_large)..])?;
    let counts = [record.num_params, record.num_motives, record.num_minors, record.num_indices];
    let arity = counts.into_iter().map(u64::from).sum::<u64>() + 1;
    let binders = export.expressions.telescope(export[id].type_).0.len();
    require!(binders as u64 == arity, "the type of `{name}` does not have {arity} binders");

    let [parameters, motives, minors, indices] = counts.map(|count| count as usize);
    let rule = |record: &record::Rule| {
        let listed = export.lookup(tables.names.get(record.ctor)?);
        let Some((constructor, found)) = listed.and_then(|id| Some((id, export.constructor(id)?)))
        else {
            return Err(Failure::rejected(format!("a rule of `{name}` is for no constructor")));
        };
        let function = closed(tables, record.rhs)?;
        match export.expressions.lambdas(function, parameters + motives + minors + found.fields) {
            Some((_, body)) if record.nfields as usize == found.fields => {
                Ok(Rule { constructor, function, body })
            }
            _ => Err(Failure::rejected(format!(
                "the rule of `{name}` for `{}` has the wrong number of arguments",
                export.show(constructor)
            ))),
        }
    };
    let rules = record.rules.iter().map(rule).collect::<Result<_>>()?;
    Ok(Recursor { parameters, motives, minors, indices, rules, has_k: record.k, is_large })
}
