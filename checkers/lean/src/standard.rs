//! The declarations that Lean's kernel knows by name: numbers, truth values and their operations.
//!
//! A name counts only if its declaration has the standard type, so no value is ever ill typed.

use crate::export::{Export, Form, Id, Kind, LevelForm, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operation {
    Predecessor,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    LessOrEqual,
    Power,
    Gcd,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
}

impl Operation {
    pub(crate) const ALL: [Self; 15] = [
        Self::Predecessor,
        Self::Add,
        Self::Subtract,
        Self::Multiply,
        Self::Divide,
        Self::Remainder,
        Self::Equal,
        Self::LessOrEqual,
        Self::Power,
        Self::Gcd,
        Self::And,
        Self::Or,
        Self::Xor,
        Self::ShiftLeft,
        Self::ShiftRight,
    ];

    /// The last component of its name.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Predecessor => "pred",
            Self::Add => "add",
            Self::Subtract => "sub",
            Self::Multiply => "mul",
            Self::Divide => "div",
            Self::Remainder => "mod",
            Self::Equal => "beq",
            Self::LessOrEqual => "ble",
            Self::Power => "pow",
            Self::Gcd => "gcd",
            Self::And => "land",
            Self::Or => "lor",
            Self::Xor => "xor",
            Self::ShiftLeft => "shiftLeft",
            Self::ShiftRight => "shiftRight",
        }
    }

    pub(crate) fn arity(self) -> usize {
        if self == Self::Predecessor { 1 } else { 2 }
    }

    pub(crate) fn is_test(self) -> bool {
        matches!(self, Self::Equal | Self::LessOrEqual)
    }
}

/// An inductive type and its two constructors: `zero` and `succ`, or `false` and `true`.
#[derive(Clone, Copy)]
pub(crate) struct Simple {
    pub(crate) type_: Id,
    pub(crate) constructors: [Id; 2],
}

pub(crate) struct Standard {
    pub(crate) natural: Option<Simple>,
    pub(crate) boolean: Option<Simple>,
    /// The definitions with the name and type of an operation, in order. Their bodies may be anything.
    pub(crate) operations: Vec<(Id, Operation)>,
    /// The function from a list of characters to a string. Lean has called it `String.mk`.
    pub(crate) text_maker: Option<Id>,
    /// `Lean.reduceBool` and `Lean.reduceNat`, for which Lean runs compiled code.
    pub(crate) compiled: [Name; 2],
}

impl Standard {
    pub(crate) fn new(export: &Export) -> Self {
        let natural = simple(export, ["Nat", "Nat.zero", "Nat.succ"], 1);
        let boolean = simple(export, ["Bool", "Bool.false", "Bool.true"], 0);
        let operation = |operation: Operation| {
            let (id, number) = (export.find(&format!("Nat.{}", operation.name()))?, natural?.type_);
            let result = if operation.is_test() { boolean?.type_ } else { number };
            let has_type = export.has_simple_type(id, &[number; 2][..operation.arity()], result);
            (has_type && matches!(export[id].kind, Kind::Definition { .. }))
                .then_some((id, operation))
        };
        let compiled = ["Lean.reduceBool", "Lean.reduceNat"].map(|name| export.names.known(name));
        let mut operations: Vec<_> = Operation::ALL.into_iter().filter_map(operation).collect();
        operations.sort_unstable_by_key(|&(id, _)| id);
        Self {
            natural,
            boolean,
            operations,
            text_maker: export.find("String.ofList").or(export.find("String.mk")),
            compiled,
        }
    }

    pub(crate) fn successor(&self) -> Option<Id> {
        self.natural.map(|natural| natural.constructors[1])
    }
}

/// Whether a declaration is a plain `Type`.
pub(crate) fn is_small_type(export: &Export, id: Id) -> bool {
    let nodes = &export.expressions;
    let Form::Sort(level) = nodes.form(export[id].type_) else { return false };
    let is_one = matches!(nodes.level(level), LevelForm::Successor(inner) if nodes.level(inner) == LevelForm::Zero);
    is_one && export[id].levels.is_empty()
}

/// The first constructor has no field, and the second has `fields` of the type itself.
fn simple(export: &Export, names: [&str; 3], fields: usize) -> Option<Simple> {
    let [type_, first, second] = names.map(|name| export.find(name));
    let (type_, constructors) = (type_?, [first?, second?]);
    let is_standard = is_small_type(export, type_)
        && *export.inductive(type_)?.constructors == constructors
        && export.has_simple_type(constructors[0], &[], type_)
        && export.has_simple_type(constructors[1], &[type_][..fields], type_);
    is_standard.then_some(Simple { type_, constructors })
}
