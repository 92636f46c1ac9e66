//! Writes names, levels and terms as NDJSON, each distinct one once.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::parse::{Level, Term};

pub(crate) struct Writer {
    pub(crate) text: String,
    tables: HashMap<&'static str, HashMap<String, usize>>,
}

impl Writer {
    pub(crate) fn new() -> Self {
        let mut writer = Self { text: String::new(), tables: HashMap::new() };
        writer.line(&json!({"meta": {"format": {"version": "3.1.0"}}}));
        writer
    }

    pub(crate) fn line(&mut self, record: &Value) {
        self.text += &format!("{record}\n");
    }

    fn entry(&mut self, key: &'static str, mut record: Value) -> usize {
        let table = self.tables.entry(key).or_default();
        let next = table.len() + usize::from(key != "ie");
        let index = *table.entry(record.to_string()).or_insert(next);
        if index == next {
            record[key] = index.into();
            self.line(&record);
        }
        index
    }

    pub(crate) fn name(&mut self, name: &str) -> usize {
        name.split('.')
            .fold(0, |prefix, part| self.entry("in", json!({"str": {"pre": prefix, "str": part}})))
    }

    fn level(&mut self, level: &Level) -> usize {
        let record = match level {
            Level::Number(number) => {
                return (0..*number).fold(0, |inner, _| self.entry("il", json!({"succ": inner})));
            }
            Level::Parameter(name) => json!({"param": self.name(name)}),
            Level::Operation(name, parts) => match &parts[..] {
                [inner] => json!({name: self.level(inner)}),
                _ => json!({name: [self.level(&parts[0]), self.level(&parts[1])]}),
            },
        };
        self.entry("il", record)
    }

    /// What every declaration has, with `more`.
    pub(crate) fn declaration(
        &mut self,
        name: &str,
        levels: &[Level],
        type_: &Term,
        mut more: Value,
    ) -> Value {
        let parameter = |level: &Level| match level {
            Level::Parameter(name) => self.name(name),
            other => panic!("{other:?} is no parameter"),
        };
        more["levelParams"] = levels.iter().map(parameter).collect();
        more["name"] = self.name(name).into();
        more["type"] = self.term(type_, &[]).into();
        more["isUnsafe"] = false.into();
        more
    }

    pub(crate) fn term(&mut self, term: &Term, scope: &[&str]) -> usize {
        let record = match term {
            Term::Name(name, levels) => match scope.iter().rev().position(|bound| bound == name) {
                Some(index) => json!({"bvar": index}),
                None => {
                    let levels: Vec<_> = levels.iter().map(|level| self.level(level)).collect();
                    json!({"const": {"name": self.name(name), "us": levels}})
                }
            },
            Term::Sort(level) => json!({"sort": self.level(level)}),
            Term::Apply(head, arguments) => {
                let head = self.term(head, scope);
                return arguments.iter().fold(head, |function, argument| {
                    let argument = self.term(argument, scope);
                    self.entry("ie", json!({"app": {"fn": function, "arg": argument}}))
                });
            }
            Term::Bind(kind, binder, body) => json!({*kind: {
                "binderInfo": "default", "name": self.name(&binder.0), "type": self.term(&binder.1, scope),
                "body": self.term(body, &[scope, &[&binder.0]].concat()),
            }}),
            Term::Let(binder, value, body) => json!({"letE": {
                "name": self.name(&binder.0), "type": self.term(&binder.1, scope), "nondep": false,
                "value": self.term(value, scope), "body": self.term(body, &[scope, &[&binder.0]].concat()),
            }}),
            Term::Project(name, field, subject) => {
                json!({"proj": {"typeName": self.name(name), "idx": field, "struct": self.term(subject, scope)}})
            }
            Term::Literal(kind, text) => json!({*kind: text}),
        };
        self.entry("ie", record)
    }
}
