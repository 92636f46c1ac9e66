//! The loop over the tokens of a term, and how its constructs end.

use super::state::{Construct, Frame, Parser, Result};
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::{Kind, Token};
use crate::syntax::warning::Warning;
use crate::term::{Id, Terms};

impl Parser<'_, '_> {
    /// Reads up to a `;` or an end that no construct claims, and gives that token too. A line
    /// within `margin` that could be a term of its own gets a warning.
    pub(super) fn term(&mut self, margin: Option<u32>) -> Result<(Id, Token)> {
        loop {
            let last_end = self.lexer.position();
            let token = self.lexer.next()?;
            self.step(token)?;
            if self.brackets == 0
                && margin.is_some_and(|margin| self.lexer.is_within(margin))
                && self.spine.is_some()
                && token.kind.starts_a_term()
            {
                self.reader.warn(Warning::SecondTerm(token.span()));
            }
            match token.kind {
                Kind::Name if self.reader.dialect.has_indices() && self.is_index(token) => {
                    self.indices(token)?;
                }
                Kind::Name if self.is_lambda_word(token) => self.lambda_word(token)?,
                Kind::Name | Kind::Native | Kind::Loose | Kind::Quoted | Kind::Numbered => {
                    let leaf = self.leaf(token)?;
                    self.append(leaf, token.start, token.end);
                }
                Kind::Open => self.open(Construct::Group, token.start),
                Kind::Lambda => self.binders(token)?,
                Kind::Let if !self.reader.dialect.has_indices() => self.let_name()?,
                Kind::Equals => {
                    let message = if self.lexer.margin.is_some() {
                        "unexpected `=`; a definition starts a line, indented no more than the last"
                    } else {
                        "unexpected `=`; is a `;` missing before the name, or does a definition \
                         follow the term?"
                    };
                    return Err(self.error(token, message));
                }
                Kind::Let | Kind::Dot | Kind::Colon => return Err(self.unexpected(token)),
                Kind::Close | Kind::Semicolon | Kind::In | Kind::LineEnd | Kind::End => {
                    if let Some(root) = self.close(token, last_end)? {
                        return Ok((root, token));
                    }
                }
            }
        }
    }

    /// Ends every construct that reaches as far right as it can, then the one that `token` is for.
    /// Gives the whole term if there is no such construct.
    fn close(&mut self, token: Token, end: u32) -> Result<Option<Id>> {
        loop {
            self.step(token)?;
            let Some((inner, _)) = self.spine else { return Err(self.expected("a term", token)) };
            let Some(Frame { construct, start, before }) = self.pop() else {
                self.spine = None;
                return match token.kind {
                    Kind::Close => Err(self.error(token, "this `)` has no `(`")),
                    Kind::In => Err(self.error(token, "this `in` has no `let`")),
                    _ => Ok(Some(inner)),
                };
            };
            self.spine = before;
            let whole = match (construct, token.kind) {
                (Construct::Lambda, _) => self.close_lambda(None, inner),
                (Construct::TypedLambda(domain), _) => self.close_lambda(Some(domain), inner),
                (Construct::LetBody(value), _) => {
                    let function = self.close_lambda(None, inner);
                    self.terms.push_application(function, value)
                }
                (Construct::Group, Kind::Close) => {
                    self.append(inner, start, token.end);
                    return Ok(None);
                }
                (Construct::Domain(symbol), Kind::Close) => {
                    self.expect(Kind::Dot, "`.` after the parameter")?;
                    self.scope.bind(symbol);
                    self.open(Construct::TypedLambda(inner), start);
                    return Ok(None);
                }
                (Construct::LetValue, Kind::Semicolon | Kind::In) => {
                    self.close_let_value(inner, start, token)?;
                    return Ok(None);
                }
                (Construct::LetValue, _) => return Err(self.expected("`in` to end `let`", token)),
                (Construct::Group | Construct::Domain(_), _) => {
                    let open = Token { kind: Kind::Open, start, end: start + 1 };
                    let error = self.error(open, "this `(` is never closed");
                    return Err(error.with_unfinished(token.kind == Kind::End));
                }
            };
            self.append(whole, start, end);
        }
    }

    fn close_let_value(&mut self, mut value: Id, start: u32, token: Token) -> Result<()> {
        if self.is_recursive(start) {
            let function = self.close_lambda(None, value);
            let fix = fixed_point(self.terms);
            value = self.terms.push_application(fix, function);
        }
        let symbol = self.scope.restore();
        self.scope.bind(symbol);
        self.open(Construct::LetBody(value), start);
        let is_last = token.kind == Kind::In
            || self.reader.dialect == Dialect::Ait && self.lexer.accept(Kind::In).is_some();
        if is_last { Ok(()) } else { self.let_name() }
    }
}

/// `\f.(\x.x x) (\x.f (x x))`.
fn fixed_point(terms: &mut Terms) -> Id {
    let (x, f) = (terms.variable(0), terms.variable(1));
    // Two nodes, so that what is read is a tree and `shared` adds no let to it.
    let [outer, inner] = [(); 2].map(|()| terms.apply(x, x));
    let step = terms.apply(f, inner);
    let [outer, step] = [outer, step].map(|body| terms.lambda("x", body));
    let body = terms.apply(outer, step);
    let fix = terms.lambda("f", body);
    terms.id(fix)
}
