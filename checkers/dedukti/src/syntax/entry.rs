//! Declarations, rules and commands.

use lamrho::{Node, Term};

use super::builder::Builder;
use super::lexer::{Lexer, Token};
use super::scope::{Modules, Scope};
use super::{Claim, Command, Content, Entry, Reduction, Rule, RuleVariable, spine};
use crate::failure::{Failure, File, Place, Result};
use crate::library::{Library, Role};

/// Reads the entries of one file. They outlive its text, which lives for `'a`.
pub(crate) struct Parser<'a> {
    library: &'a Library,
    pub(super) lexer: Lexer<'a>,
    pub(super) scope: Scope<'a>,
    pub(super) builder: Builder<'a>,
    pub(super) entry_start: usize,
}

impl<'a> Parser<'a> {
    pub(crate) fn new(
        library: &'a Library,
        modules: &'a mut Modules,
        module: &'a str,
        source: &'a str,
    ) -> Self {
        let scope = Scope::new(modules, module, library.builtins.sort);
        Self {
            library,
            lexer: Lexer::new(source),
            scope,
            builder: Builder::new(library.builtins.pi),
            entry_start: 0,
        }
    }

    /// How many bytes have been read.
    pub(crate) fn position(&self) -> usize {
        self.lexer.start
    }

    /// Reads the next entry that needs checking. A symbol is in scope from its full stop on.
    pub(crate) fn next<'f>(&mut self, file: File<'f>) -> Result<Option<Entry<'f>>> {
        while self.lexer.token != Token::End {
            self.entry_start = self.lexer.start;
            let mut place = Place { file, line: self.lexer.line, subject: String::new() };
            let content = self.content(&mut place).and_then(|content| {
                self.lexer.expect(Token::Dot, "`.`")?;
                Ok(content)
            });
            match content {
                Ok(None) => {}
                Ok(Some(content)) => {
                    return Ok(Some(Entry { place, terms: self.builder.finish(), content }));
                }
                Err(failure) => return Err(failure.at(&Place { line: self.lexer.line, ..place })),
            }
        }
        Ok(None)
    }

    fn content<'f>(&mut self, place: &mut Place<'f>) -> Result<Option<Content<'f>>> {
        match self.lexer.token {
            Token::Name => self.declaration(place),
            Token::OpenSquare | Token::OpenBrace => {
                let mut rules = Vec::new();
                while matches!(self.lexer.token, Token::OpenSquare | Token::OpenBrace) {
                    place.subject = "a rule".into();
                    rules.push(self.rule(place.file)?);
                }
                Ok(Some(Content::Rules(rules)))
            }
            Token::Command => {
                place.subject = self.lexer.text().into();
                Ok(self.command()?.map(Content::Command))
            }
            _ => Err(self.lexer.unexpected("a declaration, a rule or a command")),
        }
    }

    fn declaration<'f>(&mut self, place: &mut Place<'f>) -> Result<Option<Content<'f>>> {
        let mut word = self.lexer.take();
        let private = word == "private";
        if private {
            word = self.lexer.expect(Token::Name, "a declaration")?;
        }
        let name = match word {
            "def" | "thm" | "injective" => self.lexer.expect(Token::Name, "a name")?,
            "defac" | "defacu" => return Err(Failure::unsupported("AC symbols")),
            "assert" if !private && self.lexer.token != Token::Colon => {
                place.subject = word.into();
                return Ok(Some(Content::Command(self.test(false, true)?)));
            }
            "require" if !private && self.lexer.token == Token::Name => {
                return self.require().map(|()| None);
            }
            _ => word,
        };
        place.subject = format!("`{name}`");
        self.scope.expect_unused(name)?;

        let mut domains = Vec::new();
        while self.lexer.accept(Token::OpenParenthesis) {
            let parameter = self.lexer.expect(Token::Name, "a parameter")?;
            self.lexer.expect(Token::Colon, "`:`")?;
            domains.push(self.term()?);
            self.lexer.expect(Token::CloseParenthesis, "`)`")?;
            self.scope.bind(parameter)?;
        }
        let mut declared = self.term_after(Token::Colon)?;
        if declared.is_none() && word != "def" {
            return Err(self.lexer.unexpected("`:`"));
        }
        let mut body = None;
        if word == "thm" || (word == "def" && self.lexer.token != Token::Dot) {
            self.lexer.expect(Token::Define, "`:=`")?;
            body = Some(self.term()?);
        }
        for domain in domains.into_iter().rev() {
            let parameter = self.scope.unbind();
            declared = declared.map(|declared| self.builder.product(parameter, domain, declared));
            body = body.map(|body| self.builder.lambda(parameter, Some(domain), body));
        }

        let constant = self.library.signature.declare(&format!("{}.{name}", place.file.module));
        self.scope.declare(name, constant, private);
        let role = match word {
            "def" => Role::Definable,
            "injective" => Role::Injective,
            _ => Role::Static,
        };
        match (declared, body) {
            (Some(declared), body) => Ok(Some(Content::Symbol { constant, role, declared, body })),
            (None, Some(body)) => Ok(Some(Content::Abbreviation { constant, body })),
            (None, None) => Err(self.lexer.unexpected("`:` or `:=`")),
        }
    }

    fn term_after(&mut self, token: Token) -> Result<Option<Term>> {
        self.lexer.accept(token).then(|| self.term()).transpose()
    }

    fn rule<'f>(&mut self, file: File<'f>) -> Result<Rule<'f>> {
        let line = self.lexer.line;
        if self.lexer.accept(Token::OpenBrace) {
            if !self.lexer.accept(Token::Qualified) {
                self.lexer.expect(Token::Name, "the name of the rule")?;
            }
            self.lexer.expect(Token::CloseBrace, "`}`")?;
        }
        self.lexer.expect(Token::OpenSquare, "`[`")?;
        let mut named = Vec::new();
        while !self.lexer.accept(Token::CloseSquare) {
            if !named.is_empty() {
                self.lexer.expect(Token::Comma, "`,` or `]`")?;
            }
            let name = self.lexer.expect(Token::Name, "a variable")?;
            let annotation = self.term_after(Token::Colon)?;
            self.scope.bind(name)?;
            named.push(RuleVariable { name: name.into(), annotation });
        }
        let (left, side) = self.left_side()?;
        let Node::Constant(head) = self.builder.terms.node(spine(&self.builder.terms, left).0)
        else {
            return Err(Failure::invalid("a left side must start with a symbol"));
        };
        self.lexer.expect(Token::LongArrow, "`-->`")?;
        let right = self.term()?;
        for _ in &named {
            self.scope.unbind();
        }
        let unnamed =
            (0..side.unnamed).map(|_| RuleVariable { name: "_".into(), annotation: None });
        let variables = unnamed.chain(named).collect();
        let subject = format!("a rule of `{}`", self.library.name(head, file.module));
        let place = Place { file, line, subject };
        Ok(Rule { place, head, variables, left, right, brackets: side.brackets })
    }

    fn command(&mut self) -> Result<Option<Command>> {
        type Rest<'a> = fn(&mut Parser<'a>) -> Result<Option<Command>>;
        let rest: Rest<'a> = match self.lexer.text() {
            "#NAME" => |parser| parser.lexer.expect(Token::Name, "a module").map(|_| None),
            "#REQUIRE" => |parser| parser.require().map(|()| None),
            "#EVAL" => |parser| parser.query(Command::Evaluate).map(Some),
            "#INFER" => |parser| parser.query(Command::Infer).map(Some),
            "#CHECK" => |parser| parser.test(false, false).map(Some),
            "#CHECKNOT" => |parser| parser.test(true, false).map(Some),
            "#ASSERT" => |parser| parser.test(false, true).map(Some),
            "#ASSERTNOT" => |parser| parser.test(true, true).map(Some),
            "#PRINT" => |parser| parser.print().map(Some),
            _ => return self.lexer.skip_command().map(|()| Some(Command::Unknown)),
        };
        self.lexer.advance();
        rest(self)
    }

    fn require(&mut self) -> Result<()> {
        self.scope.require(self.lexer.expect(Token::Name, "a module")?)
    }

    fn query(&mut self, command: fn(Term, Reduction) -> Command) -> Result<Command> {
        let mut reduction = Reduction::default();
        let mut more = self.lexer.accept(Token::OpenSquare);
        while more {
            match self.lexer.text() {
                "SNF" => reduction.weak_head = false,
                "WHNF" => reduction.weak_head = true,
                "CBN" | "CBV" | "CBSV" => reduction.has_strategy = true,
                text if text.parse::<u64>().is_ok() => reduction.has_step_count = true,
                _ => return Err(self.lexer.unexpected("a step count, SNF, WHNF or a strategy")),
            }
            self.lexer.advance();
            more = self.lexer.accept(Token::Comma);
            if !more {
                self.lexer.expect(Token::CloseSquare, "`,` or `]`")?;
            }
        }
        Ok(command(self.term()?, reduction))
    }

    fn test(&mut self, negated: bool, required: bool) -> Result<Command> {
        let subject = self.application()?;
        let claim = if self.lexer.accept(Token::Colon) {
            Claim::HasType(subject, self.term()?)
        } else {
            self.lexer.expect(Token::Equals, "`==` or `:`")?;
            Claim::Convertible(subject, self.term()?)
        };
        Ok(Command::Test { claim, negated, required })
    }

    fn print(&mut self) -> Result<Command> {
        let quoted = self.lexer.expect(Token::String, "a string")?;
        let mut letters = quoted[1..quoted.len() - 1].chars().peekable();
        let mut text = String::new();
        while let Some(letter) = letters.next() {
            let escaped = letters.next_if(|next| letter == '\\' && "nt\"\\".contains(*next));
            text.push(match escaped {
                Some('n') => '\n',
                Some('t') => '\t',
                other => other.unwrap_or(letter),
            });
        }
        Ok(Command::Print(text))
    }
}
