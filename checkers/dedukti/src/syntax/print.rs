//! Terms as `.dk` text that reads back as the same term.

use std::convert::Infallible;
use std::fmt;

use lamrho::{Constant, Node, Term, Terms};
use lamrho_command::text::escape_lines;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::library::Library;

pub(crate) struct Printer<'a> {
    pub(crate) library: &'a Library,
    /// The module whose symbols are written without their qualifier.
    pub(crate) module: &'a str,
    /// The names of the loose indices; the last is index 0.
    pub(crate) context: &'a [&'a str],
}

/// The loosest form that may stand at a position without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Binder,
    Application,
    Atom,
}

/// A part of the output.
#[derive(Clone, Copy)]
enum Piece<'t> {
    Text(&'static str),
    Constant(Constant),
    /// A binder's name and the separator after it. A product has them only if it is dependent.
    Binder {
        hint: &'t str,
        separator: &'static str,
        is_product: bool,
    },
    /// The start of the scope of the last binder whose scope has not started.
    Enter,
    /// The end of the innermost scope.
    Leave,
    Variable(u32),
    /// The rest of the term is not shown.
    Cut,
}

enum Task {
    Term(Term, Level),
    Text(&'static str),
    Enter,
    Leave,
}

/// Something for each binder that has been met and not left.
struct Scopes<T> {
    /// Those whose domains are being written.
    waiting: Vec<T>,
    open: Vec<T>,
}

impl<T> Scopes<T> {
    fn enter(&mut self) {
        self.open.extend(self.waiting.pop());
    }

    fn variable(&self, index: u32) -> &T {
        &self.open[self.open.len() - 1 - index as usize]
    }
}

/// A term that is walked twice: to learn which names it needs, and then to write it.
struct Printed<'p> {
    printer: &'p Printer<'p>,
    terms: &'p Terms,
    term: Term,
    most: usize,
}

impl Printer<'_> {
    /// The text of a term on one line, cut short with `...` after `most` nodes.
    ///
    /// Writing it takes memory for its depth, and one bit for each binder.
    pub(crate) fn display<'p>(
        &'p self,
        terms: &'p Terms,
        term: Term,
        most: usize,
    ) -> impl fmt::Display + 'p {
        Printed { printer: self, terms, term, most }
    }
}

impl fmt::Display for Printed<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Printer { library, context, .. } = *self.printer;
        let (mut symbols, used) = self.survey();
        let mut taken: FxHashSet<String> = symbols.values().cloned().collect();
        // A context is named alike in every term of one message, whichever symbols occur.
        let mut in_context = FxHashSet::default();
        let open = context.iter().zip(1..).map(|(&hint, number)| {
            let hint = if matches!(hint, "" | "_") { &format!("_{number}") } else { hint };
            choose_name(&escape_lines(hint), &mut in_context)
        });
        let mut names = Scopes { waiting: Vec::new(), open: open.collect() };
        for (&constant, name) in &mut symbols {
            if in_context.contains(name) {
                *name = escape_lines(&library.signature.name(constant)).into();
            }
        }
        taken.extend(in_context);

        let mut number = context.len();
        self.walk(|piece| {
            match piece {
                Piece::Text(text) => formatter.write_str(text)?,
                Piece::Cut => formatter.write_str("...")?,
                Piece::Constant(constant) => formatter.write_str(&symbols[&constant])?,
                Piece::Variable(index) => formatter.write_str(names.variable(index))?,
                Piece::Binder { hint, separator, is_product } => {
                    let mut name = String::new();
                    if !is_product || used[number / 8] >> (number % 8) & 1 == 1 {
                        name = choose_name(&escape_lines(hint), &mut taken);
                        write!(formatter, "{name}{separator}")?;
                    }
                    names.waiting.push(name);
                    number += 1;
                }
                Piece::Enter => names.enter(),
                Piece::Leave => _ = names.open.pop().map(|name| taken.remove(&name)),
            }
            Ok(())
        })
    }
}

impl<'p> Printed<'p> {
    /// The names of the constants, and a bit for each binder that is set if its variable occurs.
    /// Binders are numbered in the order in which they appear, after those of the context.
    fn survey(&self) -> (FxHashMap<Constant, String>, Vec<u8>) {
        let Printer { library, module, context } = *self.printer;
        let (mut symbols, mut count) = (FxHashMap::default(), context.len());
        let mut used = vec![0; count / 8 + 1];
        let mut numbers = Scopes { waiting: Vec::new(), open: (0..count).collect() };
        let Ok(()) = self.walk(|piece| {
            let mut mark = |number: &usize| used[number / 8] |= 1 << (number % 8);
            match piece {
                Piece::Text(_) => {}
                Piece::Cut => numbers.open.iter().for_each(mark),
                Piece::Variable(index) => mark(numbers.variable(index)),
                Piece::Constant(constant) => {
                    let name = || escape_lines(&library.name(constant, module)).into();
                    symbols.entry(constant).or_insert_with(name);
                }
                Piece::Binder { .. } => {
                    numbers.waiting.push(count);
                    count += 1;
                    used.resize(count / 8 + 1, 0);
                }
                Piece::Enter => numbers.enter(),
                Piece::Leave => _ = numbers.open.pop(),
            }
            Ok::<(), Infallible>(())
        });
        (symbols, used)
    }

    fn walk<E>(&self, mut emit: impl FnMut(Piece<'p>) -> Result<(), E>) -> Result<(), E> {
        let (terms, builtins, mut most) = (self.terms, &self.printer.library.builtins, self.most);
        let mut tasks = vec![Task::Term(self.term, Level::Binder)];
        while let Some(task) = tasks.pop() {
            let piece = match task {
                Task::Text(text) => Piece::Text(text),
                Task::Enter => Piece::Enter,
                Task::Leave => Piece::Leave,
                Task::Term(..) if most == 0 => return emit(Piece::Cut),
                Task::Term(term, level) => {
                    most -= 1;
                    let term = builtins.without_hints(terms, term);
                    let product = builtins.as_product(terms, term);
                    let node = terms.node(product.map_or(term, |(_, binder)| binder));
                    let own = match node {
                        Node::Lambda { .. } => Level::Binder,
                        Node::Application(..) => Level::Application,
                        _ => Level::Atom,
                    };
                    if own < level {
                        emit(Piece::Text("("))?;
                        tasks.push(Task::Text(")"));
                    }
                    let Some(piece) = expand(node, product.map(|(domain, _)| domain), &mut tasks)
                    else {
                        continue;
                    };
                    piece
                }
            };
            emit(piece)?;
        }
        Ok(())
    }
}

/// The piece with which a node starts, if it has one of its own. The rest of it becomes tasks.
fn expand<'t>(
    node: Node<'t>,
    product_domain: Option<Term>,
    tasks: &mut Vec<Task>,
) -> Option<Piece<'t>> {
    Some(match node {
        Node::Lambda { name, domain, body } => {
            let (is_product, domain) = (product_domain.is_some(), product_domain.or(domain));
            let arrow = Task::Text(if is_product { " -> " } else { " => " });
            tasks.extend([Task::Leave, Task::Term(body, Level::Binder), Task::Enter, arrow]);
            tasks.extend(domain.map(|domain| Task::Term(domain, Level::Application)));
            Piece::Binder {
                hint: name,
                separator: if domain.is_some() { " : " } else { "" },
                is_product,
            }
        }
        Node::Application(function, argument) => {
            let function = Task::Term(function, Level::Application);
            tasks.extend([Task::Term(argument, Level::Atom), Task::Text(" "), function]);
            return None;
        }
        Node::Variable(index) => Piece::Variable(index),
        Node::Constant(constant) => Piece::Constant(constant),
        // A pattern's variable that a match has dropped, and that normalising would remove.
        Node::Free(_) => Piece::Text("_"),
        node => unreachable!("no `.dk` term reduces to {node:?}"),
    })
}

/// Takes the hint if it is free, and else a numbered variant of it.
fn choose_name(hint: &str, taken: &mut FxHashSet<String>) -> String {
    let hint = if matches!(hint, "" | "_") { "x" } else { hint };
    let stem = if hint.starts_with('{') { "x" } else { hint };
    let variants = (taken.len()..).map(|number| format!("{stem}_{number}"));
    let mut candidates = [hint.to_owned()].into_iter().chain(variants);
    candidates.find(|name| taken.insert(name.clone())).expect("the variants never end")
}
