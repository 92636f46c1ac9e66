//! Commands and pragmas.

use std::mem;

use lamrho::Term;

use super::lexer::{Token, unquote};
use super::{Claim, Command, Parser, Reduction};
use crate::failure::{Place, Result};

impl Parser<'_> {
    /// Reads what follows a command's first token. Gives nothing if there is nothing left to do.
    pub(super) fn command(&mut self, word: &str, place: &mut Place) -> Result<Option<Command>> {
        // A pragma is all one token.
        place.subject = word.split_whitespace().next().unwrap_or(word).chars().take(40).collect();
        Ok(Some(match word {
            "#NAME" => return self.lexer.expect(Token::Name, "a module").map(|_| None),
            "#REQUIRE" | "require" => return self.require().map(|()| None),
            "#EVAL" => self.query(Command::Evaluate)?,
            "#INFER" => self.query(Command::Infer)?,
            "#CHECK" => self.test(false, false)?,
            "#CHECKNOT" => self.test(true, false)?,
            "#ASSERT" | "assert" => self.test(false, true)?,
            "#ASSERTNOT" => self.test(true, true)?,
            "#PRINT" => self.print()?,
            "#GDT" => self.decision_tree()?,
            _ if self.lexer.line == place.line => Command::Ignored("the pragma is ignored".into()),
            _ => Command::Ignored(format!("the pragma is ignored, up to line {}", self.lexer.line)),
        }))
    }

    fn require(&mut self) -> Result<()> {
        if self.lexer.token == Token::Name {
            self.scope.require(unquote(self.lexer.text()))?;
        }
        self.lexer.expect(Token::Name, "a module").map(drop)
    }

    fn decision_tree(&mut self) -> Result<Command> {
        let name = self.lexer.text();
        if !matches!(self.lexer.token, Token::Name | Token::Qualified) || name == "Type" {
            return Err(self.lexer.unexpected("a symbol"));
        }
        self.scope.resolve(name)?;
        self.lexer.advance();
        Ok(Command::Ignored("the command is ignored".into()))
    }

    fn query(&mut self, command: fn(Term, Reduction) -> Command) -> Result<Command> {
        let mut reduction = Reduction::default();
        let mut has_form = false;
        let mut more = self.lexer.accept(Token::OpenSquare);
        while more {
            let option = self.lexer.text();
            let given = match option {
                "SNF" | "WHNF" => &mut has_form,
                "CBN" | "CBV" | "CBSV" => &mut reduction.has_strategy,
                _ if is_step_count(option) => &mut reduction.has_step_count,
                _ => return Err(self.lexer.unexpected("a step count, SNF, WHNF or a strategy")),
            };
            if mem::replace(given, true) {
                return Err(self.lexer.unexpected("one option of each kind at most"));
            }
            reduction.weak_head |= option == "WHNF";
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
        let quoted = quoted.replace("\r\n", "\n").replace('\r', "\n");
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

/// Whether a name is a natural number as OCaml writes them: `12`, `1_000` or `0xff`.
fn is_step_count(name: &str) -> bool {
    let name = name.strip_prefix('+').unwrap_or(name).to_ascii_lowercase();
    let (radix, digits) = match name.split_at_checked(2) {
        Some(("0b", digits)) => (2, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0x", digits)) => (16, digits),
        _ => (10, &name[..]),
    };
    digits.starts_with(|first: char| first.is_digit(radix))
        && u64::from_str_radix(&digits.replace('_', ""), radix).is_ok()
}
