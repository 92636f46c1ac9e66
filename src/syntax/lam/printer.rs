//! Writes a term as text, from left to right, without holding the text.

use std::fmt::{self, Write};

use super::dialect::Dialect;
use super::naming::{Choice, Naming};
use crate::term::{Branch, Id, Name, Shape};
use crate::{Signature, Term, Terms};

/// Text goes to the formatter in pieces of about this many bytes.
const PIECE: usize = 1 << 13;

/// A term that [`Display`](fmt::Display) writes as text. Made by [`display`](crate::syntax::display).
///
/// The text reads back, with the same signature, as the same term. Binders keep their names unless
/// that would capture a variable. What has no plain spelling is written like this:
///
/// | Text | Meaning |
/// | --- | --- |
/// | `\(x:A).b` | A lambda with a domain |
/// | `^0` | A loose index, counted from outside the whole term |
/// | `"any text"` | A free variable whose name is no name, or is a constant's or a numeral's |
/// | `name@7`, `"any text"@7` | The constant of that index, if its name is hidden or is no name |
///
/// A shared subterm is written each time it occurs, so check [`Terms::checked_size`] first. Memory
/// follows the size of the graph, and the writer can stop the printer by failing.
#[derive(Clone, Copy, Debug)]
pub struct Printer<'a> {
    terms: &'a Terms,
    root: Id,
    signature: &'a Signature,
    style: Style,
    mark: Option<&'a [Branch]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Named,
    Lets,
    /// With the index of the nearest binder.
    DeBruijn(u32),
}

impl<'a> Printer<'a> {
    pub(in crate::syntax) fn new(terms: &'a Terms, term: Term, signature: &'a Signature) -> Self {
        terms.check_signature(signature.stamp());
        Self { terms, root: terms.id(term), signature, style: Style::Named, mark: None }
    }

    /// Writes each redex `(\x.b) a` as `let x = a in b`.
    #[must_use]
    pub fn lets(self) -> Self {
        Self { style: Style::Lets, ..self }
    }

    /// Writes [`Dialect::DeBruijn`] instead, which has no domains.
    #[must_use]
    pub fn de_bruijn(self) -> Self {
        Self { style: Style::DeBruijn(0), ..self }
    }

    /// Writes [`Dialect::DeBruijn1`] instead, which has no domains. A
    /// loose index above 9 takes the form `^0`, because its digits would read as several indices.
    #[must_use]
    pub fn de_bruijn1(self) -> Self {
        Self { style: Style::DeBruijn(1), ..self }
    }

    /// Puts `[` and `]` around the subterm at the end of a path from the root.
    /// No reader takes the brackets.
    #[must_use]
    pub fn mark(self, path: &'a [Branch]) -> Self {
        Self { mark: Some(path), ..self }
    }
}

impl fmt::Display for Printer<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { terms, root, signature, style, mark } = *self;
        let dialect = match style {
            Style::Named | Style::Lets => Dialect::Lam,
            Style::DeBruijn(0) => Dialect::DeBruijn,
            Style::DeBruijn(_) => Dialect::DeBruijn1,
        };
        let naming = Naming::new(terms, root, signature, dialect);
        let tasks = vec![Task::Term(root, Place::Alone, mark.is_some())];
        let (chosen, text) = Default::default();
        let path = mark.unwrap_or_default().iter();
        let mut writer = Writer { terms, style, naming, tasks, chosen, path, text, depth: 0 };
        while let Some(task) = writer.tasks.pop() {
            writer.perform(task)?;
            if writer.text.len() >= PIECE {
                formatter.write_str(&writer.text)?;
                writer.text.clear();
            }
        }
        formatter.write_str(&writer.text)
    }
}

/// Where a term stands, which decides on its parentheses.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Alone,
    Function,
    /// After a space.
    Argument,
    LetValue,
    /// After the value of a let: another let goes on with `;`, and anything else follows `in`.
    LetBody,
}

#[derive(Clone, Copy)]
enum Task {
    /// The flag tells that the term is on the path to the mark.
    Term(Id, Place, bool),
    /// Opens the binder that was chosen last, after its domain or value.
    Bind,
    /// Ends a domain.
    Dot,
    EndMark,
    /// Closes binders and parentheses. Neighbours merge, so a term that is deep on the right takes
    /// no stack.
    Close {
        binders: u32,
        parentheses: u32,
    },
}

struct Writer<'a> {
    terms: &'a Terms,
    style: Style,
    naming: Naming<'a>,
    tasks: Vec<Task>,
    /// The names that wait for a [`Task::Bind`].
    chosen: Vec<Choice>,
    /// The steps to the mark that are still to be taken.
    path: std::slice::Iter<'a, Branch>,
    text: String,
    /// How many binders without names are open.
    depth: u32,
}

impl Writer<'_> {
    #[inline]
    fn perform(&mut self, task: Task) -> fmt::Result {
        match task {
            Task::Term(id, place, on_path) => self.term(id, place, on_path)?,
            Task::Bind => self.naming.bind(self.chosen.pop().expect("a name was chosen")),
            Task::EndMark => self.text.push(']'),
            Task::Dot => self.text.push_str(")."),
            Task::Close { binders, parentheses } => {
                match self.style {
                    Style::DeBruijn(_) => self.depth -= binders,
                    _ => (0..binders).for_each(|_| self.naming.unbind()),
                }
                self.text.extend(std::iter::repeat_n(')', parentheses as usize));
            }
        }
        Ok(())
    }

    #[inline]
    fn term(&mut self, id: Id, mut place: Place, on_path: bool) -> fmt::Result {
        let shape = self.terms.shape(id);
        if self.style == Style::Lets
            && !on_path
            && let Shape::Application(function, value) = shape
            && let Shape::Lambda { name, domain: None, body } = self.terms.shape(function)
        {
            self.binding(name, value, body, place);
            return Ok(());
        }
        match place {
            Place::Argument => self.text.push(' '),
            Place::LetBody => self.text.push_str(" in "),
            _ => {}
        }
        let is_last_child = |branch: &Branch| matches!(branch, Branch::Argument | Branch::Body);
        let turn = if on_path { self.path.next().map(is_last_child) } else { None };
        if on_path && turn.is_none() {
            self.text.push('[');
            self.tasks.push(Task::EndMark);
            place = Place::Alone;
        }
        match shape {
            Shape::Application(function, argument) => {
                self.parenthesize(place == Place::Argument);
                self.tasks.push(Task::Term(argument, Place::Argument, turn == Some(true)));
                self.tasks.push(Task::Term(function, Place::Function, turn == Some(false)));
            }
            Shape::Lambda { name, domain, body } => {
                self.parenthesize(matches!(place, Place::Function | Place::Argument));
                self.lambda(name, domain, body, turn);
            }
            Shape::Variable(index) => self.variable(index)?,
            Shape::Free(_) | Shape::Constant(_) => self.text.push_str(self.naming.global(id)),
            Shape::Primitive(primitive) => write!(self.text, "{primitive}")?,
            Shape::Natural(number) => write!(self.text, "#{number}")?,
        }
        Ok(())
    }

    #[inline]
    fn variable(&mut self, index: u32) -> fmt::Result {
        match self.style {
            Style::DeBruijn(1) if index >= self.depth.max(9) => {
                write!(self.text, "^{}", index - self.depth)
            }
            Style::DeBruijn(nearest) => write!(self.text, "{}", index + nearest),
            _ => match self.naming.variable(index) {
                Some(name) => self.text.write_str(name),
                None => write!(self.text, "^{}", index - self.naming.depth()),
            },
        }
    }

    fn lambda(&mut self, hint: Name, domain: Option<Id>, body: Id, turn: Option<bool>) {
        let write_body = Task::Term(body, Place::Alone, turn == Some(true));
        if let Style::DeBruijn(_) = self.style {
            self.text.push_str("\\ ");
            self.depth += 1;
            self.close_later(1, 0);
            self.tasks.push(write_body);
            return;
        }
        let choice = self.naming.choose(hint, Some(body));
        self.close_later(1, 0);
        self.tasks.push(write_body);
        if let Some(domain) = domain {
            self.text.extend(["\\(", self.naming.spelling(choice), ":"]);
            self.chosen.push(choice);
            self.tasks.extend([
                Task::Bind,
                Task::Dot,
                Task::Term(domain, Place::Alone, turn == Some(false)),
            ]);
        } else {
            self.text.extend(["\\", self.naming.spelling(choice), "."]);
            self.naming.bind(choice);
        }
    }

    /// A let hides no name, so that it cannot be taken for a recursive one.
    fn binding(&mut self, hint: Name, value: Id, body: Id, place: Place) {
        if place == Place::Argument {
            self.text.push(' ');
        }
        self.parenthesize(!matches!(place, Place::Alone | Place::LetBody));
        let choice = self.naming.choose(hint, None);
        let keyword = if place == Place::LetBody { "; " } else { "let " };
        self.text.extend([keyword, self.naming.spelling(choice), " = "]);
        self.chosen.push(choice);
        self.close_later(1, 0);
        self.tasks.push(Task::Term(body, Place::LetBody, false));
        self.tasks.extend([Task::Bind, Task::Term(value, Place::LetValue, false)]);
    }

    #[inline]
    fn parenthesize(&mut self, needed: bool) {
        if needed {
            self.text.push('(');
            self.close_later(0, 1);
        }
    }

    #[inline]
    fn close_later(&mut self, more_binders: u32, more_parentheses: u32) {
        if let Some(Task::Close { binders, parentheses }) = self.tasks.last_mut() {
            *binders += more_binders;
            *parentheses += more_parentheses;
        } else {
            self.tasks.push(Task::Close { binders: more_binders, parentheses: more_parentheses });
        }
    }
}
