//! Terms as `.dk` text that reads back as the same term.

use lamrho::{Constant, Node, Term, Terms};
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

/// A part of the output. Whether a product is dependent, and which names are safe, is known only
/// after the whole term has been seen. Binders are numbered in the order in which they appear.
#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Constant(Constant),
    /// A binder's name and this separator, unless the binder is that of a plain arrow.
    Binder(usize, &'static str),
    Variable(usize),
    /// The end of a binder's scope.
    Leave(usize),
}

enum Task {
    Term(Term, Level),
    Enter(usize),
    Emit(Piece),
}

struct Binder<'a> {
    hint: &'a str,
    needs_name: bool,
}

impl Printer<'_> {
    /// The text of a term, cut short with `...` after `most` nodes.
    pub(crate) fn print(&self, terms: &Terms, term: Term, most: usize) -> String {
        let context = self.context.iter().map(|&hint| Binder { hint, needs_name: true });
        let mut binders: Vec<_> = context.collect();
        let pieces = self.lay_out(terms, term, most, &mut binders);

        let mut symbols = FxHashMap::default();
        for piece in &pieces {
            if let &Piece::Constant(constant) = piece {
                symbols.entry(constant).or_insert_with(|| self.library.name(constant, self.module));
            }
        }
        let mut taken: FxHashSet<String> = symbols.values().cloned().collect();
        let mut names = vec![String::new(); binders.len()];
        // A context is named alike in every term of one message, whichever symbols occur.
        let mut in_context = FxHashSet::default();
        for (level, &hint) in self.context.iter().enumerate() {
            let hint = if matches!(hint, "" | "_") { &format!("_{}", level + 1) } else { hint };
            names[level] = choose_name(hint, &mut in_context);
        }
        for (&constant, name) in &mut symbols {
            if in_context.contains(name) {
                *name = self.library.signature.name(constant).to_string();
            }
        }
        taken.extend(in_context);

        let mut text = String::new();
        for piece in pieces {
            match piece {
                Piece::Text(piece) => text += piece,
                Piece::Constant(constant) => text += &symbols[&constant],
                Piece::Variable(binder) => text += &names[binder],
                Piece::Binder(binder, separator) if binders[binder].needs_name => {
                    names[binder] = choose_name(binders[binder].hint, &mut taken);
                    text.extend([&names[binder], separator]);
                }
                Piece::Binder(..) => {}
                Piece::Leave(binder) => drop(taken.remove(&names[binder])),
            }
        }
        text
    }

    fn lay_out<'t>(
        &self,
        terms: &'t Terms,
        root: Term,
        mut most: usize,
        binders: &mut Vec<Binder<'t>>,
    ) -> Vec<Piece> {
        let text = |text| Task::Emit(Piece::Text(text));
        let mut scope: Vec<usize> = (0..binders.len()).collect();
        let mut pieces = Vec::new();
        let mut tasks = vec![Task::Term(root, Level::Binder)];
        while let Some(task) = tasks.pop() {
            let (term, level) = match task {
                Task::Term(term, level) => {
                    (self.library.builtins.without_hints(terms, term), level)
                }
                Task::Enter(binder) => {
                    scope.push(binder);
                    continue;
                }
                Task::Emit(piece) => {
                    scope.pop_if(|_| matches!(piece, Piece::Leave(_)));
                    pieces.push(piece);
                    continue;
                }
            };
            if most == 0 {
                scope.iter().for_each(|&binder| binders[binder].needs_name = true);
                pieces.push(Piece::Text("..."));
                break;
            }
            most -= 1;
            let mut parenthesize = |own: Level| {
                if own < level {
                    pieces.push(Piece::Text("("));
                    tasks.push(text(")"));
                }
            };
            let product = self.library.builtins.as_product(terms, term);
            match terms.node(product.map_or(term, |(_, binder)| binder)) {
                Node::Lambda { name, domain, body } => {
                    parenthesize(Level::Binder);
                    let binder = binders.len();
                    binders.push(Binder { hint: name, needs_name: product.is_none() });
                    tasks.extend([
                        Task::Emit(Piece::Leave(binder)),
                        Task::Term(body, Level::Binder),
                        Task::Enter(binder),
                        text(if product.is_some() { " -> " } else { " => " }),
                    ]);
                    let domain = product.map(|(domain, _)| domain).or(domain);
                    tasks.extend(domain.map(|domain| Task::Term(domain, Level::Application)));
                    pieces.push(Piece::Binder(binder, if domain.is_some() { " : " } else { "" }));
                }
                Node::Application(function, argument) => {
                    parenthesize(Level::Application);
                    tasks.extend([
                        Task::Term(argument, Level::Atom),
                        text(" "),
                        Task::Term(function, Level::Application),
                    ]);
                }
                Node::Variable(index) => {
                    let binder = scope[scope.len() - 1 - index as usize];
                    binders[binder].needs_name = true;
                    pieces.push(Piece::Variable(binder));
                }
                Node::Constant(constant) => pieces.push(Piece::Constant(constant)),
                // A pattern's variable that a match has dropped, and that normalising would remove.
                Node::Free(_) => pieces.push(Piece::Text("_")),
                node => unreachable!("no `.dk` term reduces to {node:?}"),
            }
        }
        pieces
    }
}

/// Takes the hint if it is free, and else a numbered variant of it.
fn choose_name(hint: &str, taken: &mut FxHashSet<String>) -> String {
    let hint = if matches!(hint, "" | "_") { "x" } else { hint };
    let stem = if hint.starts_with('{') { "x" } else { hint };
    let variants = (taken.len()..).map(|number| format!("{stem}_{number}"));
    let mut candidates = [hint.to_owned()].into_iter().chain(variants);
    candidates.find(|name| taken.insert(name.clone())).expect("the variants never end")
}
