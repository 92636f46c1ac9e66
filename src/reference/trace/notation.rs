//! Writes states in the notation of the papers.

use std::fmt::{self, Write};

use super::closure::{Closure, Environment, Form};
use super::continuation::Continuation;
use crate::reference::frame::{Context, Frame};
use crate::reference::tree::{Kind, Tree};
use crate::signature::Signature;

/// Something to write. Each is either text or a short row of smaller pieces.
#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    Text(&'static str),
    Number(u32),
    Term(&'a Tree),
    Closure(&'a Closure),
    Bindings(&'a Environment),
    KnStack(&'a Context<Closure>),
    CekStack(&'a Context<Closure>),
    EvalApplyStack(&'a Continuation),
}

use Piece::{Bindings, CekStack, EvalApplyStack, KnStack, Number, Term, Text};

/// Writes the pieces, or their first `room` characters and an ellipsis.
pub(super) fn write(
    mut pending: Vec<Piece<'_>>,
    signature: &Signature,
    mut room: usize,
    output: &mut impl Write,
) -> fmt::Result {
    pending.reverse();
    while let Some(piece) = pending.pop() {
        let text = match piece {
            Text(text) => text.to_owned(),
            Number(number) => number.to_string(),
            Term(tree) => expand_term(tree, signature, &mut pending),
            Piece::Closure(closure) => expand_closure(closure, &mut pending),
            list => expand_list(list, &mut pending),
        };
        for character in text.chars() {
            let Some(left) = room.checked_sub(1) else { return output.write_char('…') };
            room = left;
            output.write_char(character)?;
        }
    }
    Ok(())
}

/// Schedules a row of pieces, and gives the text that goes before them.
fn then<'a>(text: &str, row: &[&[Piece<'a>]], pending: &mut Vec<Piece<'a>>) -> String {
    pending.extend(row.iter().copied().flatten().rev());
    text.to_owned()
}

fn bracket(piece: Piece<'_>, needed: bool) -> [Piece<'_>; 3] {
    if needed { [Text("("), piece, Text(")")] } else { [Text(""), piece, Text("")] }
}

fn is_compound(tree: &Tree) -> bool {
    matches!(tree.kind(), Kind::Lambda { .. } | Kind::Application(..))
}

fn expand_term<'a>(tree: &'a Tree, signature: &Signature, pending: &mut Vec<Piece<'a>>) -> String {
    match tree.kind() {
        Kind::Variable(index) => index.to_string(),
        Kind::Free(name) => printable(name),
        Kind::Constant(constant) => printable(&signature.name(*constant)),
        Kind::Primitive(primitive) => primitive.to_string(),
        Kind::Natural(number) => format!("#{}", **number),
        Kind::Lambda { body, .. } => then("λ.", &[&[Term(body)]], pending),
        Kind::Application(m, n) => {
            let (m, n) = (bracket(Term(m), m.is_lambda()), bracket(Term(n), is_compound(n)));
            then("", &[&m, &[Text(" ")], &n], pending)
        }
        Kind::Continuation(_) => unreachable!("only the oracle puts contexts in terms"),
    }
}

fn expand_closure<'a>(closure: &'a Closure, pending: &mut Vec<Piece<'a>>) -> String {
    match closure.form() {
        Form::Proper(tree, environment) => {
            let term = bracket(Term(tree), is_compound(tree));
            then("", &[&term, &[Text("["), Bindings(environment), Text("]")]], pending)
        }
        Form::Level(level) => {
            level.to_string().chars().flat_map(|digit| [digit, '\u{304}']).collect()
        }
        Form::Ground(tree) => then("⌊", &[&[Term(tree), Text("⌋")]], pending),
        Form::Abstraction(_, body) => then("ƛ.", &[&[Piece::Closure(body)]], pending),
        Form::Application(m, n) => {
            let nested = matches!(n.form(), Form::Abstraction(..) | Form::Application(..));
            let m = bracket(Piece::Closure(m), matches!(m.form(), Form::Abstraction(..)));
            then("", &[&m, &[Text(" · ")], &bracket(Piece::Closure(n), nested)], pending)
        }
        Form::Continuation(context) => then("⟨", &[&[CekStack(context), Text("⟩")]], pending),
    }
}

fn expand_list<'a>(list: Piece<'a>, pending: &mut Vec<Piece<'a>>) -> String {
    let mut link = |before, item: &[Piece<'a>], after, rest| {
        then(before, &[item, &[Text(after), rest]], pending)
    };
    let written = match list {
        Bindings(bindings) => bindings
            .split()
            .map(|(first, rest)| link("", &[Piece::Closure(first)], ":", Bindings(rest))),
        KnStack(stack) => stack.split().map(|(frame, rest)| match frame {
            Frame::Operator(held) | Frame::Operand(held) => {
                link("", &[Piece::Closure(held)], ":", KnStack(rest))
            }
            Frame::Body(_) => link("λ", &[], ":", KnStack(rest)),
        }),
        CekStack(stack) => stack.split().map(|(frame, rest)| match frame {
            Frame::Operator(held) => link("fun(", &[Piece::Closure(held)], "):", CekStack(rest)),
            Frame::Operand(held) => link("arg(", &[Piece::Closure(held)], "):", CekStack(rest)),
            Frame::Body(_) => unreachable!("CEK stays outside lambdas"),
        }),
        EvalApplyStack(stack) => Some(stack.split().map_or("C0".to_owned(), |(top, rest)| {
            let (label, rest) = (Number(top.0 as u32), EvalApplyStack(rest));
            match &top.1 {
                Frame::Operator(held) | Frame::Operand(held) => {
                    link("C", &[label, Text("("), Term(held)], "):", rest)
                }
                Frame::Body(_) => link("C", &[label], ":", rest),
            }
        })),
        _ => unreachable!("not a list"),
    };
    written.unwrap_or_else(|| "ε".to_owned())
}

/// A user's name, with nothing in it that a terminal would act on.
fn printable(name: &str) -> String {
    name.split('\'').map(|part| part.escape_debug().to_string()).collect::<Vec<_>>().join("'")
}
