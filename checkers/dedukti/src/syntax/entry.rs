//! Entries, and the declarations among them.

use std::mem;
use std::sync::Arc;

use lamrho::Term;

use super::builder::Builder;
use super::lexer::{Lexer, NARROW, Position, SYMBOLIC, Token, qualifier};
use super::scope::{Modules, Scope};
use super::{Content, Entry};
use crate::failure::{Cause, Failure, File, Place, Result};
use crate::library::{Library, Role};

const NEEDS_BLANKS: &str = "`dk` needs blanks around `->`, `=>`, `-->` and `==`";

/// What a parser has come to.
#[allow(clippy::large_enum_variant, reason = "nearly all are entries")]
pub(crate) enum Next<'a> {
    Entry(Entry),
    /// An entry that cannot be read before this module. The parser stays at its start.
    Needs(&'a str, Place),
    End,
}

/// One try at an entry.
struct Reading<'a> {
    content: Result<Option<Content>>,
    place: Place,
    /// How far it got.
    end: Position,
    /// The module for want of which it failed.
    missing: Option<&'a str>,
}

/// Reads the entries of one file. They outlive its text, which lives for `'a`.
pub(crate) struct Parser<'a> {
    pub(super) library: &'a Library,
    file: &'a Arc<File>,
    pub(super) lexer: Lexer<'a>,
    pub(super) scope: Scope<'a>,
    pub(super) builder: Builder<'a>,
    pub(super) entry_start: usize,
    /// The modules used so far, each with a line that does, until they are taken.
    imports: Vec<(&'a str, usize)>,
}

impl<'a> Parser<'a> {
    /// A parser for the rest of an open module.
    pub(crate) fn new(
        library: &'a Library,
        modules: &'a mut Modules,
        file: &'a Arc<File>,
        source: &'a str,
        position: Position,
    ) -> Self {
        Self {
            library,
            file,
            lexer: Lexer::new(source, position),
            scope: Scope::new(modules, &file.module, library.builtins.sort),
            builder: Builder::new(library.builtins.pi),
            entry_start: position.offset,
            imports: Vec::new(),
        }
    }

    /// Where the next entry starts.
    pub(crate) fn position(&self) -> Position {
        self.lexer.position()
    }

    /// The other modules that have been used for the first time since the last call.
    pub(crate) fn take_imports(&mut self) -> Vec<(&'a str, usize)> {
        mem::take(&mut self.imports)
    }

    /// Reads up to the next entry that needs checking. A symbol is in scope from its full stop on.
    pub(crate) fn next(&mut self) -> Result<Next<'a>> {
        while self.lexer.token != Token::End {
            let start = self.lexer.position();
            let mut reading = self.reading();
            let mut notes = Vec::new();
            if reading.content.as_ref().is_err_and(|failure| failure.cause == Cause::Invalid) {
                let second = self.narrow_reading(start);
                if second.content.is_ok() || second.end.offset > reading.end.offset {
                    reading = second;
                    notes.push(format!("{}: {NEEDS_BLANKS}", reading.place));
                }
            }
            self.imports.extend(self.scope.imports.drain(..).map(|module| (module, start.line)));
            let Reading { content, place, end, missing } = reading;
            match (content, missing) {
                (Ok(None), _) => {}
                (Ok(Some(content)), _) => {
                    let terms = self.builder.finish();
                    return Ok(Next::Entry(Entry { place, terms, content, notes }));
                }
                (Err(_), Some(module)) => {
                    self.lexer.seek(start);
                    return Ok(Next::Needs(module, Place { line: end.line, ..place }));
                }
                (Err(failure), None) => return Err(failure.at(&Place { line: end.line, ..place })),
            }
        }
        Ok(Next::End)
    }

    fn reading(&mut self) -> Reading<'a> {
        let (file, line) = (Arc::clone(self.file), self.lexer.line);
        let mut place = Place { file, line, subject: String::new() };
        let content = self.content(&mut place);
        Reading { content, place, end: self.lexer.position(), missing: self.scope.missing.take() }
    }

    /// Reads an entry that made no sense again, with `A->B` as three tokens.
    fn narrow_reading(&mut self, start: Position) -> Reading<'a> {
        self.scope.unbind_all();
        self.lexer.restart(start, &NARROW);
        let reading = self.reading();
        self.lexer.restart(reading.end, &SYMBOLIC);
        reading
    }

    /// Reads an entry with its full stop. A failure leaves no symbol behind.
    fn content(&mut self, place: &mut Place) -> Result<Option<Content>> {
        self.entry_start = self.lexer.start;
        let content = match self.lexer.token {
            Token::Name => match self.lexer.take() {
                word @ ("assert" | "require") if self.lexer.token != Token::Colon => {
                    self.command(word, place)?.map(Content::Command)
                }
                word => return self.declaration(word, place).map(Some),
            },
            Token::OpenSquare | Token::OpenBrace => Some(Content::Rules(self.rules(place)?)),
            Token::Command | Token::Pragma => {
                let word = self.lexer.take();
                self.command(word, place)?.map(Content::Command)
            }
            _ => return Err(self.lexer.unexpected("a declaration, a rule or a command")),
        };
        self.lexer.expect(Token::Dot, "`.`")?;
        Ok(content)
    }

    fn declaration(&mut self, mut word: &'a str, place: &mut Place) -> Result<Content> {
        let private = word == "private";
        if private {
            word = self.lexer.expect(Token::Name, "a declaration")?;
        }
        let name = match word {
            "def" | "thm" | "injective" => self.lexer.expect(Token::Name, "a name")?,
            "defac" | "defacu" => {
                return Err(Failure::unsupported(format!("AC symbols (`{word}`)")));
            }
            _ => word,
        };
        let role = match word {
            "def" => Role::Definable,
            "thm" => Role::Static,
            "injective" => Role::Injective,
            _ if private => Role::Definable,
            _ => Role::Static,
        };
        place.subject = format!("`{name}`");
        self.scope.expect_unused(name)?;

        let domains = self.parameters()?;
        let mut declared = self.term_after(Token::Colon)?;
        let mut body = None;
        if word == "thm" || (word == "def" && self.lexer.token != Token::Dot) {
            self.lexer.expect(Token::Define, "`:=`")?;
            body = Some(self.term()?);
        }
        if declared.is_none() && body.is_none() {
            return Err(self.lexer.unexpected(if word == "def" { "`:` or `:=`" } else { "`:`" }));
        }
        self.lexer.expect(Token::Dot, "`.`")?;
        for domain in domains.into_iter().rev() {
            let parameter = self.scope.unbind();
            declared = declared.map(|declared| self.builder.product(parameter, domain, declared));
            body = body.map(|body| self.builder.lambda(parameter, Some(domain), body));
        }

        let full_name = format!("{}.{name}", qualifier(&self.file.module));
        let constant = self.library.signature.declare(&full_name);
        self.scope.declare(name, constant, private);
        Ok(match (declared, body) {
            (Some(declared), body) => Content::Symbol { constant, role, declared, body },
            (None, Some(body)) => Content::Abbreviation { constant, role, body },
            (None, None) => unreachable!("a symbol has a type or a body"),
        })
    }

    /// Binds each `(name : domain)`, and gives the domains.
    fn parameters(&mut self) -> Result<Vec<Term>> {
        let mut domains = Vec::new();
        while self.lexer.accept(Token::OpenParenthesis) {
            let parameter = self.lexer.expect(Token::Name, "a parameter")?;
            self.lexer.expect(Token::Colon, "`:`")?;
            domains.push(self.term()?);
            self.lexer.expect(Token::CloseParenthesis, "`)`")?;
            self.scope.bind(parameter)?;
        }
        Ok(domains)
    }

    fn term_after(&mut self, token: Token) -> Result<Option<Term>> {
        self.lexer.accept(token).then(|| self.term()).transpose()
    }
}
