//! The lines of the format, as JSON.

use std::borrow::Cow;

use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::export::Quotient;

/// The number by which later lines refer to a name, a level or an expression.
pub(super) type Index = u64;

/// A line has one record, beside the index that it defines, if any.
#[derive(Default)]
pub(super) struct Line<'a> {
    pub(super) index: Option<(Table, Index)>,
    pub(super) record: Option<Record<'a>>,
    pub(super) unknown_key: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Table {
    Names,
    Levels,
    Expressions,
}

pub(super) enum Record<'a> {
    Meta(Meta),
    Name(NameRecord<'a>),
    Level(LevelRecord),
    Expression(ExpressionRecord<'a>),
    Declaration(DeclarationRecord),
}

pub(super) enum NameRecord<'a> {
    Text(TextName<'a>),
    Number(NumberName),
}

pub(super) enum LevelRecord {
    Successor(Index),
    Max([Index; 2]),
    ImpredicativeMax([Index; 2]),
    Parameter(Index),
}

pub(super) enum ExpressionRecord<'a> {
    Variable(u64),
    Sort(Index),
    Constant(Constant),
    Application(Application),
    Lambda(Binder),
    Pi(Binder),
    Let(Let),
    Projection(Projection),
    Natural(Text<'a>),
    Text(Text<'a>),
    Annotated(Annotated),
}

pub(super) enum DeclarationRecord {
    Axiom(Axiom),
    Definition(Definition),
    Theorem(Valued),
    Opaque(Valued),
    Quotient(QuotientPart),
    Inductive(Block),
}

impl<'de> Deserialize<'de> for Line<'de> {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Line::default())
    }
}

impl<'de> serde::de::Visitor<'de> for Line<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("an object")
    }

    fn visit_map<M: serde::de::MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        use {DeclarationRecord as D, ExpressionRecord as E, LevelRecord as L};
        while let Some(Text(key)) = map.next_key()? {
            let record = match &*key {
                "in" | "il" | "ie" => {
                    let table = match &*key {
                        "in" => Table::Names,
                        "il" => Table::Levels,
                        _ => Table::Expressions,
                    };
                    if self.index.replace((table, map.next_value()?)).is_some() {
                        return Err(serde::de::Error::custom("a line has two indices"));
                    }
                    continue;
                }
                "meta" => Record::Meta(map.next_value()?),
                "str" => Record::Name(NameRecord::Text(map.next_value()?)),
                "num" => Record::Name(NameRecord::Number(map.next_value()?)),
                "succ" => Record::Level(L::Successor(map.next_value()?)),
                "max" => Record::Level(L::Max(map.next_value()?)),
                "imax" => Record::Level(L::ImpredicativeMax(map.next_value()?)),
                "param" => Record::Level(L::Parameter(map.next_value()?)),
                "bvar" => Record::Expression(E::Variable(map.next_value()?)),
                "sort" => Record::Expression(E::Sort(map.next_value()?)),
                "const" => Record::Expression(E::Constant(map.next_value()?)),
                "app" => Record::Expression(E::Application(map.next_value()?)),
                "lam" => Record::Expression(E::Lambda(map.next_value()?)),
                "forallE" => Record::Expression(E::Pi(map.next_value()?)),
                "letE" => Record::Expression(E::Let(map.next_value()?)),
                "proj" => Record::Expression(E::Projection(map.next_value()?)),
                "natVal" => Record::Expression(E::Natural(map.next_value()?)),
                "strVal" => Record::Expression(E::Text(map.next_value()?)),
                "mdata" => Record::Expression(E::Annotated(map.next_value()?)),
                "axiom" => Record::Declaration(D::Axiom(map.next_value()?)),
                "def" => Record::Declaration(D::Definition(map.next_value()?)),
                "thm" => Record::Declaration(D::Theorem(map.next_value()?)),
                "opaque" => Record::Declaration(D::Opaque(map.next_value()?)),
                "quot" => Record::Declaration(D::Quotient(map.next_value()?)),
                "inductive" => Record::Declaration(D::Inductive(map.next_value()?)),
                _ => {
                    map.next_value::<IgnoredAny>()?;
                    self.unknown_key = Some(key.into_owned());
                    continue;
                }
            };
            if self.record.replace(record).is_some() {
                return Err(serde::de::Error::custom("a line has two records"));
            }
        }
        Ok(self)
    }
}

/// A string, which is borrowed from the line unless it has escapes.
#[derive(Deserialize)]
pub(super) struct Text<'a>(#[serde(borrow)] pub(super) Cow<'a, str>);

#[derive(Deserialize)]
pub(super) struct Meta {
    pub(super) format: Format,
}

#[derive(Deserialize)]
pub(super) struct Format {
    pub(super) version: String,
}

#[derive(Deserialize)]
pub(super) struct TextName<'a> {
    #[serde(rename = "pre")]
    pub(super) prefix: Index,
    #[serde(rename = "str", borrow)]
    pub(super) text: Cow<'a, str>,
}

#[derive(Deserialize)]
pub(super) struct NumberName {
    #[serde(rename = "pre")]
    pub(super) prefix: Index,
    #[serde(rename = "i")]
    pub(super) number: u64,
}

#[derive(Deserialize)]
pub(super) struct Constant {
    pub(super) name: Index,
    #[serde(rename = "us")]
    pub(super) levels: Vec<Index>,
}

#[derive(Debug, Deserialize, PartialEq)]
pub(super) struct Application {
    #[serde(rename = "fn")]
    pub(super) function: Index,
    #[serde(rename = "arg")]
    pub(super) argument: Index,
}

#[derive(Debug, Deserialize, PartialEq)]
pub(super) struct Binder {
    pub(super) name: Index,
    #[serde(rename = "type")]
    pub(super) domain: Index,
    pub(super) body: Index,
}

#[derive(Deserialize)]
pub(super) struct Let {
    pub(super) name: Index,
    #[serde(rename = "type")]
    pub(super) domain: Index,
    pub(super) value: Index,
    pub(super) body: Index,
}

#[derive(Deserialize)]
pub(super) struct Projection {
    #[serde(rename = "typeName")]
    pub(super) structure: Index,
    #[serde(rename = "idx")]
    pub(super) field: u32,
    #[serde(rename = "struct")]
    pub(super) subject: Index,
}

#[derive(Deserialize)]
pub(super) struct Annotated {
    #[serde(rename = "expr")]
    pub(super) expression: Index,
}

/// Declares a record that starts as every declaration does. Serde's `flatten` would copy each line.
macro_rules! declaration {
    ($record:ident { $($(#[$attribute:meta])* $field:ident: $type:ty),* $(,)? }) => {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        pub(super) struct $record {
            name: Index,
            level_params: Vec<Index>,
            #[serde(rename = "type")]
            type_: Index,
            #[serde(default)]
            is_unsafe: bool,
            $($(#[$attribute])* pub(super) $field: $type,)*
        }

        impl $record {
            pub(super) fn header(&self) -> Header<'_> {
                let Self { name, ref level_params, type_, is_unsafe, .. } = *self;
                Header { name, levels: level_params, type_, is_unsafe }
            }
        }
    };
}

#[derive(Clone, Copy)]
pub(super) struct Header<'a> {
    pub(super) name: Index,
    pub(super) levels: &'a [Index],
    pub(super) type_: Index,
    pub(super) is_unsafe: bool,
}

declaration!(Axiom {});
declaration!(QuotientPart { kind: Quotient });
declaration!(Valued {
    value: Index,
    #[serde(default)]
    all: Vec<Index>,
});
declaration!(Definition {
    value: Index,
    hints: Hints,
    safety: Safety,
    #[serde(default)]
    all: Vec<Index>,
});
declaration!(Inductive {
    num_params: u32,
    num_indices: u32,
    num_nested: u32,
    all: Vec<Index>,
    ctors: Vec<Index>,
    is_rec: bool,
    is_impredicative: Option<bool>,
    is_k: Option<bool>,
    has_projections: Option<bool>,
    has_eta: Option<bool>,
    has_large_elim: Option<bool>,
});
declaration!(Constructor { induct: Index, cidx: u32, num_params: u32, num_fields: u32 });
declaration!(Recursor {
    all: Vec<Index>,
    num_params: u32,
    num_indices: u32,
    num_motives: u32,
    num_minors: u32,
    rules: Vec<Rule>,
    k: bool,
});

impl Inductive {
    /// The names of the flags of format 3.2 that it has, whatever their values.
    pub(super) fn flags(&self) -> Vec<&'static str> {
        let flags = [
            ("isImpredicative", self.is_impredicative),
            ("isK", self.is_k),
            ("hasProjections", self.has_projections),
            ("hasEta", self.has_eta),
            ("hasLargeElim", self.has_large_elim),
        ];
        flags.into_iter().filter_map(|(name, value)| value.map(|_| name)).collect()
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Hints {
    Opaque,
    Regular(u32),
    Abbrev,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
pub(super) enum Safety {
    Safe,
    Unsafe,
    Partial,
}

#[derive(Deserialize)]
pub(super) struct Block {
    pub(super) types: Vec<Inductive>,
    pub(super) ctors: Vec<Constructor>,
    pub(super) recs: Vec<Recursor>,
}

#[derive(Deserialize)]
pub(super) struct Rule {
    pub(super) ctor: Index,
    pub(super) nfields: u32,
    pub(super) rhs: Index,
}
