//! One pass over a text. Open constructs wait on an explicit stack.

mod leaves;

use std::mem::discriminant;

use super::lexer::{Kind, Lexer, Token};
use super::scope::{Scope, Symbol};
use super::spelling::{excerpt, is_name_character};
use super::{Dialect, Reader};
use crate::syntax::room::{Stack, reserve};
use crate::syntax::{SyntaxError, Warning};
use crate::term::{Id, Name, Terms};
use crate::{Constant, Limits, Stop};

type Result<T> = std::result::Result<T, SyntaxError>;

/// Limits are checked once in this many steps.
const STRIDE: usize = 256;

/// No step adds more nodes than closing the right-hand side of a recursive let does.
const NODES_PER_STEP: usize = 16;

/// What copying a node into the signature takes for a while: a stack frame and a table entry.
const COPYING_BYTES: usize = 32;

/// What must follow the definitions of a text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expect {
    Term,
    Definitions,
    Either,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pass {
    /// Finds errors and recursive lets, and leaves the signature alone.
    Rehearsal,
    Final,
}

/// The terms read side by side so far, as one application, and where the first began.
type Spine = Option<(Id, u32)>;

/// A construct that waits for a term.
struct Frame {
    construct: Construct,
    start: u32,
    /// What the construct will be an argument of.
    before: Spine,
}

#[derive(Clone, Copy)]
enum Construct {
    Group,
    Lambda,
    /// `\(name:`.
    Domain(Symbol),
    /// `\(name:domain).`.
    TypedLambda(Id),
    /// `let name =`.
    LetValue,
    /// `let name = value in`.
    LetBody(Id),
}

pub(super) struct Parser<'p, 'a> {
    reader: &'p mut Reader<'a>,
    text: &'p str,
    terms: &'p mut Terms,
    pass: Pass,
    lexer: Lexer<'p>,
    scope: Scope,
    frames: Stack<Frame>,
    spine: Spine,
    in_definition: bool,
    /// The names of the definitions that a rehearsal has passed.
    undeclared: Vec<Name>,
    /// Steps that may be taken before room must be made again.
    credit: usize,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub(super) fn new(
        reader: &'p mut Reader<'a>,
        text: &'p str,
        terms: &'p mut Terms,
        pass: Pass,
    ) -> Self {
        Self {
            reader,
            text,
            terms,
            pass,
            lexer: Lexer::new(text),
            scope: Scope::default(),
            frames: Stack::new(),
            spine: None,
            in_definition: false,
            undeclared: Vec::new(),
            credit: 0,
        }
    }

    pub(super) fn file(mut self, expect: Expect) -> Result<Option<Id>> {
        while let Some(name) = self.lexer.accept_definition() {
            self.definition(name)?;
        }
        let first = self.lexer.clone().next()?;
        match (first.kind, expect) {
            (Kind::End, Expect::Term) if first.start > 0 => {
                Err(self.expected("a term after the definitions", first))
            }
            (Kind::End, Expect::Definitions | Expect::Either) => Ok(None),
            (_, Expect::Definitions) => Err(self.expected("a definition `name = term;`", first)),
            _ => {
                let (root, last) = self.term()?;
                if last.kind == Kind::Semicolon && self.lexer.next()?.kind != Kind::End {
                    return Err(self.error(last, "a text has one term, but more follows this `;`"));
                }
                Ok(Some(root))
            }
        }
    }

    fn definition(&mut self, name: Token) -> Result<()> {
        let symbol = self.symbol(name);
        if let Some(early) = self.scope.entry(symbol).first_free {
            self.warn(Warning::UsedBeforeDefinition(early.span()));
        }
        let constant = self.declare(symbol);
        let start = self.terms.len();
        self.in_definition = true;
        let (body, last) = self.term()?;
        self.in_definition = false;
        if last.kind != Kind::Semicolon {
            let what = format!("`;` after the definition of {}", excerpt(self.slice(name)));
            return Err(self.expected(&what, last));
        }
        let Some(constant) = constant else { return self.check_definitions_fit(start, name) };
        let outcome =
            self.reader.constants.signature.define(constant, self.terms, self.terms.term(body));
        outcome.map_err(|error| self.error(name, error.to_string()))
    }

    /// Checks that the final pass can store the definitions rehearsed so far, the last of which
    /// begins at node `start`.
    fn check_definitions_fit(&self, start: usize, name: Token) -> Result<()> {
        let nodes = self.reader.constants.signature.read().terms().len() + self.terms.len();
        let bytes = (nodes + self.terms.len()) * Terms::NODE_BYTES
            + (self.terms.len() - start) * COPYING_BYTES
            + self.text.len();
        let fits = match nodes {
            ..=Terms::MAX_NODES => self.reader.limits.poll(0, bytes),
            _ => Err(Stop::TermSize),
        };
        fits.map_err(|stop| SyntaxError::limit(self.text, name.span(), stop))
    }

    fn declare(&mut self, symbol: Symbol) -> Option<Constant> {
        let entry = self.scope.entry(symbol);
        if self.pass == Pass::Rehearsal {
            entry.global = Some(Id::HOLE);
            self.undeclared.push(entry.name);
            return None;
        }
        let constant = self.reader.constants.declare(self.terms.text(entry.name));
        entry.global = Some(self.terms.push_constant(constant));
        Some(constant)
    }

    /// Reads up to a `;` or the end that no construct claims, and gives that token too.
    fn term(&mut self) -> Result<(Id, Token)> {
        loop {
            let last_end = self.lexer.position();
            let token = self.lexer.next()?;
            self.step(token)?;
            match token.kind {
                Kind::Name | Kind::Native | Kind::Loose | Kind::Quoted | Kind::Numbered => {
                    let leaf = self.leaf(token)?;
                    self.append(leaf, token.start, token.end);
                }
                Kind::Open => self.open(Construct::Group, token.start),
                Kind::Lambda => self.binders(token)?,
                Kind::Let if self.reader.dialect != Dialect::DeBruijn => self.let_name()?,
                Kind::Equals => {
                    let message = "unexpected `=`; is a `;` missing before the name, or is there \
                                   more than one name?";
                    return Err(self.error(token, message));
                }
                Kind::Let | Kind::Dot | Kind::Colon => return Err(self.unexpected(token)),
                Kind::Close | Kind::Semicolon | Kind::In | Kind::End => {
                    if let Some(root) = self.close(token, last_end)? {
                        return Ok((root, token));
                    }
                }
            }
        }
    }

    /// Reads from after a `\` up to the body.
    fn binders(&mut self, lambda: Token) -> Result<()> {
        if self.reader.dialect == Dialect::DeBruijn {
            let anonymous = self.scope.symbol("", self.terms);
            self.open_lambda(anonymous, lambda.start);
            self.lexer.accept(Kind::Dot);
            return Ok(());
        }
        let mut token = self.lexer.next()?;
        if token.kind == Kind::Open && self.reader.dialect == Dialect::Lam {
            let name = self.expect(Kind::Name, "a name")?;
            self.expect(Kind::Colon, "`:` and the type of the parameter")?;
            let symbol = self.symbol(name);
            self.open(Construct::Domain(symbol), token.start);
            return Ok(());
        }
        if token.kind != Kind::Name {
            return Err(self.bad_binder(lambda, "the name of a parameter", token));
        }
        let symbol = self.symbol(token);
        self.open_lambda(symbol, lambda.start);
        if self.lexer.accept(Kind::Dot).is_some() || self.reader.dialect == Dialect::Ait {
            return Ok(());
        }
        // Only a lone name may go without its dot: `\x y\z.b` means something else in `ait`.
        if self.lexer.clone().accept(Kind::Lambda).is_some() {
            return Ok(());
        }
        loop {
            token = self.lexer.next()?;
            self.step(token)?;
            match token.kind {
                Kind::Dot => return Ok(()),
                Kind::Name => {
                    let symbol = self.symbol(token);
                    self.open_lambda(symbol, lambda.start);
                }
                _ => return Err(self.bad_binder(lambda, "`.` after the parameters", token)),
            }
        }
    }

    /// Reads `name =` in a let.
    fn let_name(&mut self) -> Result<()> {
        let name = self.expect(Kind::Name, "a name for `let` to bind")?;
        self.expect(Kind::Equals, "`=`")?;
        let symbol = self.symbol(name);
        self.scope.watch(symbol, name.start);
        if self.is_recursive(name.start) {
            self.scope.bind(symbol);
        }
        self.open(Construct::LetValue, name.start);
        Ok(())
    }

    fn is_recursive(&self, offset: u32) -> bool {
        self.pass == Pass::Final && self.reader.recursive_lets.contains(&offset)
    }

    /// Ends every construct that reaches as far right as it can, then the one that `token` is for.
    /// Gives the whole term if there is no such construct.
    fn close(&mut self, token: Token, end: u32) -> Result<Option<Id>> {
        loop {
            self.step(token)?;
            let Some((inner, _)) = self.spine else { return Err(self.expected("a term", token)) };
            let Some(Frame { construct, start, before }) = self.frames.pop() else {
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
                    return Err(self.error(open, "this `(` is never closed"));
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

    fn open(&mut self, construct: Construct, start: u32) {
        self.frames.push(Frame { construct, start, before: self.spine.take() });
    }

    fn open_lambda(&mut self, symbol: Symbol, start: u32) {
        self.scope.bind(symbol);
        self.open(Construct::Lambda, start);
    }

    fn close_lambda(&mut self, domain: Option<Id>, body: Id) -> Id {
        self.terms.push_lambda(self.scope.unbind(), domain, body)
    }

    /// Puts a term to the right of the spine.
    #[inline]
    fn append(&mut self, term: Id, start: u32, end: u32) {
        self.spine = Some(match self.spine {
            None => (term, start),
            Some((function, start)) => {
                let application = self.terms.push_application(function, term);
                (self.annotate(application, start, end), start)
            }
        });
    }

    #[inline]
    fn annotate(&mut self, id: Id, start: u32, end: u32) -> Id {
        match &mut self.reader.annotate {
            Some(annotate) if self.pass == Pass::Final => {
                let term = self.terms.term(id);
                let term = annotate(self.terms, term, start as usize..end as usize);
                self.terms.id(term)
            }
            _ => id,
        }
    }

    #[inline]
    fn step(&mut self, token: Token) -> Result<()> {
        if self.credit == 0 {
            self.make_room(0, token)?;
        }
        self.credit -= 1;
        Ok(())
    }

    /// Checks the limits, with room for `nodes` and for the next stride.
    #[cold]
    fn make_room(&mut self, nodes: usize, token: Token) -> Result<()> {
        self.credit = STRIDE.min(self.text.len() + 1);
        let held = self.text.len() + self.frames.memory() + self.scope.memory();
        // Definitions that passed their rehearsal go in whole: one left half made would hide an
        // earlier one of its name for ever.
        let is_committed = self.in_definition && self.pass == Pass::Final;
        let limits = if is_committed { &Limits::new() } else { &self.reader.limits };
        reserve(self.terms, nodes + self.credit * NODES_PER_STEP, held, limits)
            .map_err(|stop| SyntaxError::limit(self.text, token.span(), stop))
    }

    fn warn(&mut self, warning: Warning) {
        let warnings = &mut self.reader.warnings;
        if !warnings.iter().any(|known| discriminant(known) == discriminant(&warning)) {
            warnings.push(warning);
        }
    }

    #[inline]
    fn slice(&self, token: Token) -> &'p str {
        &self.text[token.span()]
    }

    #[inline]
    fn symbol(&mut self, name: Token) -> Symbol {
        self.scope.symbol(self.slice(name), self.terms)
    }

    fn expect(&mut self, kind: Kind, what: &str) -> Result<Token> {
        let token = self.lexer.next()?;
        if token.kind == kind { Ok(token) } else { Err(self.expected(what, token)) }
    }

    fn error(&self, token: Token, message: impl Into<String>) -> SyntaxError {
        SyntaxError::new(self.text, token.span(), message)
    }

    fn unexpected(&self, token: Token) -> SyntaxError {
        self.error(token, format!("unexpected {}", excerpt(self.slice(token))))
    }

    fn expected(&self, what: &str, found: Token) -> SyntaxError {
        let description = match found.kind {
            Kind::End => "the end of the text".into(),
            _ => excerpt(self.slice(found)),
        };
        self.error(found, format!("expected {what}, found {description}"))
    }

    fn bad_binder(&self, lambda: Token, what: &str, found: Token) -> SyntaxError {
        let in_a_word = self.text[..lambda.start as usize].ends_with(is_name_character);
        if in_a_word && self.slice(lambda) == "λ" {
            return self.error(lambda, "`λ` starts a lambda, and cannot be part of a name");
        }
        self.expected(what, found)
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
