//! Terms in Lean's notation, for messages. Every argument is shown, and long terms are cut short.

use lamrho::{Limits, Machine, Node, Primitive, Term, Terms, Unfold, Value};

use crate::encoding::{Assignment, Role, Symbols, Type};
use crate::export::{Entry, Expression, Name, show_component};
use crate::stack::deeper;
use crate::theory::Theory;
use crate::universe::{Universe, enclose, positions};

/// How many nodes one term shows.
const MOST_NODES: usize = 200;
/// The reductions that may go into tidying a type.
const FUEL: u64 = 10_000;
const LONGEST_LITERAL: usize = 80;
const OMITTED: &str = "⋯";

/// What a text may stand beside without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Tightness {
    Binder,
    Application,
    Atom,
}

type Shown = (String, Tightness);

fn at_least(tightness: Tightness, (text, own): Shown) -> String {
    if own >= tightness { text } else { format!("({text})") }
}

fn atom(text: impl Into<String>) -> Shown {
    (text.into(), Tightness::Atom)
}

pub(crate) struct Notation<'a> {
    theory: &'a Theory,
    level_names: &'a [Name],
    /// The name of each variable, and whether it has been shown.
    variables: Vec<(String, bool)>,
    nodes_left: usize,
}

impl<'a> Notation<'a> {
    pub(crate) fn new<'n>(
        theory: &'a Theory,
        level_names: &'a [Name],
        variables: impl Iterator<Item = &'n str>,
    ) -> Self {
        let variables = variables.map(|name| (show_component(name).into(), false)).collect();
        Self { theory, level_names, variables, nodes_left: MOST_NODES }
    }

    /// This leaves the machine with other limits.
    pub(crate) fn type_(mut self, machine: &mut Machine, type_: Type, context: &[Value]) -> String {
        let value = match type_ {
            Type::Sort(level) => return sort(&self.universe(level)).0,
            Type::Value(value) => value,
        };
        machine.set_limits(Limits::new().fuel(FUEL));
        let mut terms = Terms::new();
        let term = machine.read_back(value, context, Unfold::Nothing, &mut terms);
        match term.or_else(|_| machine.quote(value, context, &mut terms)) {
            Ok(term) => self.term(&self.theory.encoding().symbols, &terms, term).0,
            Err(_) => OMITTED.into(),
        }
    }

    pub(crate) fn expression(mut self, expression: Expression, assignment: Assignment) -> String {
        let mut encoding = self.theory.encoding();
        match encoding.term(expression, assignment) {
            Ok(term) => self.term(&encoding.symbols, encoding.terms(), term).0,
            Err(_) => OMITTED.into(),
        }
    }

    fn universe(&self, level: Universe) -> String {
        let name = |position: usize| match self.level_names.get(position) {
            Some(&name) => self.theory.export.names.show(name),
            None => "_".into(),
        };
        self.theory.universes.lock().show(level, name)
    }

    fn level(&mut self, symbols: &Symbols, terms: &Terms, term: Term) -> String {
        let (head, arguments) = spine(terms, term);
        match terms.node(head) {
            Node::Natural(number) => {
                let level = self.theory.universes.lock().numbered(number);
                level.map_or(OMITTED.into(), |level| self.universe(level))
            }
            Node::Constant(constant) if self.spend() => {
                let Role::Level(level) = symbols.role(constant) else { return OMITTED.into() };
                let parameters = self.theory.universes.lock().parameters(level);
                let shown = arguments.iter().map(|&argument| self.level(symbols, terms, argument));
                let shown: Vec<_> = positions(parameters).zip(shown).collect();
                let name = |position| match shown.iter().find(|(own, _)| *own == position) {
                    Some((_, text)) => enclose(text),
                    None => "_".into(),
                };
                self.theory.universes.lock().show(level, name)
            }
            _ => "_".into(),
        }
    }

    fn spend(&mut self) -> bool {
        self.nodes_left = self.nodes_left.saturating_sub(1);
        self.nodes_left > 0
    }

    fn term(&mut self, symbols: &Symbols, terms: &Terms, term: Term) -> Shown {
        if !self.spend() {
            return atom(OMITTED);
        }
        let (head, arguments) = spine(terms, term);
        let (head, rest) = deeper(|| self.head(symbols, terms, head, &arguments));
        if rest.is_empty() {
            return head;
        }
        let mut text = at_least(Tightness::Application, head);
        for &argument in rest {
            text.push(' ');
            text += &at_least(Tightness::Atom, self.term(symbols, terms, argument));
            if self.nodes_left == 0 {
                break;
            }
        }
        (text, Tightness::Application)
    }

    /// Shows a head with the arguments that belong to its notation, and gives the others.
    fn head<'t>(
        &mut self,
        symbols: &Symbols,
        terms: &Terms,
        head: Term,
        arguments: &'t [Term],
    ) -> (Shown, &'t [Term]) {
        let shown = match (terms.node(head), arguments) {
            (Node::Constant(constant), _) => {
                return self.constant(symbols, terms, symbols.role(constant), arguments);
            }
            (Node::Variable(index), _) => match self.variables.iter_mut().rev().nth(index as usize)
            {
                Some((name, is_shown)) => {
                    *is_shown = true;
                    atom(name.clone())
                }
                None => atom("_"),
            },
            (Node::Natural(number), _) if number.bits() <= 3 * LONGEST_LITERAL => {
                atom(number.to_string())
            }
            (Node::Primitive(Primitive::Successor), _) => atom("Nat.succ"),
            (Node::Lambda { name, domain: Some(domain), body }, _) => {
                let domain = self.term(symbols, terms, domain).0;
                let (name, _, body) = self.under(symbols, terms, name, body);
                (format!("fun ({name} : {domain}) => {body}"), Tightness::Binder)
            }
            (Node::Lambda { name, body, .. }, [value, rest @ ..]) => {
                let value = self.term(symbols, terms, *value).0;
                let (name, _, body) = self.under(symbols, terms, name, body);
                return ((format!("let {name} := {value}; {body}"), Tightness::Binder), rest);
            }
            _ => atom(OMITTED),
        };
        (shown, arguments)
    }

    fn constant<'t>(
        &mut self,
        symbols: &Symbols,
        terms: &Terms,
        role: Role,
        arguments: &'t [Term],
    ) -> (Shown, &'t [Term]) {
        let export = &self.theory.export;
        match (role, arguments) {
            (Role::Sort, [level, rest @ ..]) => (sort(&self.level(symbols, terms, *level)), rest),
            (Role::Pi, [domain, codomain, rest @ ..]) => {
                (self.pi(symbols, terms, *domain, *codomain), rest)
            }
            (Role::LazySuccessor, _) => (atom("Nat.succ"), arguments),
            (Role::Expose | Role::Suspended, [inner, rest @ ..]) => {
                (self.term(symbols, terms, *inner), rest)
            }
            (Role::Text, [number, rest @ ..]) => match terms.node(*number) {
                Node::Natural(number) => {
                    let entry = Entry(number.to_u64().unwrap_or_default() as u32);
                    let mut characters = export.expressions.text(entry).chars();
                    let start: String = characters.by_ref().take(LONGEST_LITERAL).collect();
                    (atom(format!("{start:?}{}", characters.next().map_or("", |_| OMITTED))), rest)
                }
                _ => (atom(OMITTED), rest),
            },
            (Role::Projection { field, .. }, [subject, rest @ ..]) => {
                let subject = at_least(Tightness::Atom, self.term(symbols, terms, *subject));
                (atom(format!("{subject}.{}", field + 1)), rest)
            }
            (Role::Declaration(id), _) => {
                let (levels, rest) =
                    arguments.split_at(export[id].levels.len().min(arguments.len()));
                let levels: Vec<_> =
                    levels.iter().map(|&level| self.level(symbols, terms, level)).collect();
                let levels = if levels.is_empty() {
                    String::new()
                } else {
                    format!(".{{{}}}", levels.join(", "))
                };
                (atom(export.show(id) + &levels), rest)
            }
            _ => (atom(OMITTED), &[]),
        }
    }

    fn pi(&mut self, symbols: &Symbols, terms: &Terms, domain: Term, codomain: Term) -> Shown {
        let Node::Lambda { name, body, .. } = terms.node(codomain) else { return atom(OMITTED) };
        let domain = self.term(symbols, terms, domain);
        let (name, is_used, body) = self.under(symbols, terms, name, body);
        let domain = match is_used || self.nodes_left == 0 {
            true => format!("({name} : {})", domain.0),
            false => at_least(Tightness::Application, domain),
        };
        (format!("{domain} → {body}"), Tightness::Binder)
    }

    /// Gives a name that hides no other, whether the body uses it, and the body.
    fn under(
        &mut self,
        symbols: &Symbols,
        terms: &Terms,
        hint: &str,
        body: Term,
    ) -> (String, bool, String) {
        let mut name = show_component(if hint.is_empty() { "x" } else { hint }).into_owned();
        while self.variables.iter().rev().take(MOST_NODES).any(|(other, _)| *other == name) {
            name.push('\'');
        }
        self.variables.push((name, false));
        let body = self.term(symbols, terms, body).0;
        let (name, is_used) = self.variables.pop().expect("it was pushed above");
        (name, is_used, body)
    }
}

fn sort(level: &str) -> Shown {
    match level {
        "0" => atom("Prop"),
        "1" => atom("Type"),
        _ => {
            let below = match level.parse::<u64>() {
                Ok(number) => Some((number - 1).to_string()),
                Err(_) => {
                    level.strip_suffix(" + 1").filter(|name| !name.contains(' ')).map(String::from)
                }
            };
            let text = below.map_or_else(
                || format!("Sort {}", enclose(level)),
                |below| format!("Type {below}"),
            );
            (text, Tightness::Application)
        }
    }
}

fn spine(terms: &Terms, mut term: Term) -> (Term, Vec<Term>) {
    let mut arguments = Vec::new();
    while let Node::Application(function, argument) = terms.node(term) {
        arguments.push(argument);
        term = function;
    }
    arguments.reverse();
    (term, arguments)
}
