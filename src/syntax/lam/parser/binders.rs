//! What binds a name: lambdas in all their spellings, lets, and the parameters of definitions.

use super::state::{Construct, Parser, Pass, Result};
use crate::syntax::error::SyntaxError;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::{Kind, Token};
use crate::syntax::lam::spelling::{ITALIC_LAMBDA, is_digits, is_name_character};
use crate::syntax::warning::Warning;

/// What other languages put before the name that is defined, which would be read as a parameter.
const INTRODUCTIONS: [&str; 7] = ["def", "define", "Definition", "fun", "letrec", "rec", "val"];

impl Parser<'_, '_> {
    /// Whether the name that was read last is `fun` or `lambda`, or holds a `𝜆`, and starts a
    /// lambda. It does if parameters and a dot follow, which cannot follow a variable.
    #[inline]
    pub(super) fn is_lambda_word(&mut self, name: Token) -> bool {
        let word = self.slice(name);
        (is_keyword(word) || word.len() >= 4 && word.contains(ITALIC_LAMBDA))
            && self.parameters_follow(name)
    }

    /// Whether parameters and a dot follow a word for a lambda.
    #[cold]
    fn parameters_follow(&mut self, word: Token) -> bool {
        let mut ahead = self.lexer.clone();
        if self.reader.dialect.has_indices() {
            return false;
        }
        if ahead.accept(Kind::Open).is_some() {
            return ahead.accept(Kind::Name).and_then(|_| ahead.accept(Kind::Colon)).is_some();
        }
        if word.end < self.plain_names_end {
            return false;
        }
        let mut has_parameter = !is_keyword(self.slice(word));
        while ahead.accept(Kind::Name).is_some() {
            has_parameter = true;
        }
        let is_lambda = has_parameter && ahead.accept(Kind::Dot).is_some();
        if !is_lambda {
            self.plain_names_end = ahead.position();
        }
        is_lambda
    }

    /// Starts the lambda that [`is_lambda_word`](Self::is_lambda_word) found.
    pub(super) fn lambda_word(&mut self, word: Token) -> Result<()> {
        if is_keyword(self.slice(word)) {
            return self.binders(word);
        }
        // The text has shown what it means by `𝜆`, so from here on that ends a name as `λ` does.
        self.lexer.italic_is_lambda = true;
        self.lexer.reread(word);
        Ok(())
    }

    /// Reads from after a `\` up to the body.
    pub(super) fn binders(&mut self, lambda: Token) -> Result<()> {
        if self.reader.dialect.has_indices() {
            let anonymous = self.scope.symbol("", self.terms);
            self.open_lambda(anonymous, lambda.start);
            self.lexer.accept(Kind::Dot);
            return Ok(());
        }
        let mut token = self.lexer.next()?;
        if token.kind == Kind::Open && self.reader.dialect != Dialect::Ait {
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
        if &self.text[lambda.start as usize..token.end as usize] == r"\lambda" {
            self.reader.warn(Warning::LambdaAsName(token.span()));
        }
        loop {
            token = self.lexer.next()?;
            self.step(token)?;
            match token.kind {
                Kind::Dot => return Ok(()),
                // In `fun x fun y => b` the first has lost its arrow.
                Kind::Name if !(lambda.kind == Kind::Name && is_keyword(self.slice(token))) => {
                    let symbol = self.symbol(token);
                    self.open_lambda(symbol, lambda.start);
                }
                _ => return Err(self.bad_binder(lambda, "`.` after the parameters", token)),
            }
        }
    }

    /// Reads `name parameters =` in a let.
    pub(super) fn let_name(&mut self) -> Result<()> {
        let name = self.expect(Kind::Name, "a name for `let` to bind")?;
        let symbol = self.symbol(name);
        self.scope.watch(symbol, name.start);
        if self.is_recursive(name.start) {
            self.scope.bind(symbol);
        }
        self.open(Construct::LetValue, name.start);
        self.parameters(name)
    }

    pub(super) fn is_recursive(&self, offset: u32) -> bool {
        self.pass == Pass::Final && self.reader.recursive_lets.contains(&offset)
    }

    /// Reads from after the name that is being defined to after its `=`.
    pub(super) fn parameters(&mut self, name: Token) -> Result<()> {
        loop {
            let token = self.lexer.next()?;
            let refusal = match token.kind {
                Kind::Equals => return Ok(()),
                Kind::Name if self.lexer.indentation().is_some() => "expected `=` before this line",
                Kind::Name if self.reader.dialect.has_indices() => {
                    "with indices a definition has no parameters; start its term with `\\`"
                }
                Kind::Name if INTRODUCTIONS.contains(&self.slice(name)) => {
                    let message = "a definition starts with its name; leave this word out";
                    return Err(self.error(name, message));
                }
                Kind::Name if is_digits(self.slice(token)) => {
                    "a parameter cannot be a number, because a definition has no cases"
                }
                Kind::Name if token.start == name.end => {
                    "each letter is a name here, so a defined name is one letter; put a space \
                     before its parameters"
                }
                Kind::Name => {
                    self.step(token)?;
                    let symbol = self.symbol(token);
                    self.open_lambda(symbol, token.start);
                    continue;
                }
                _ => return Err(self.expected("`=`", token)),
            };
            return Err(self.error(token, refusal));
        }
    }

    fn bad_binder(&self, lambda: Token, what: &str, found: Token) -> SyntaxError {
        let in_a_word = self.text[..lambda.start as usize].ends_with(is_name_character);
        if in_a_word && self.slice(lambda) == "λ" {
            return self.error(lambda, "`λ` starts a lambda, and cannot be part of a name");
        }
        self.expected(what, found)
    }
}

fn is_keyword(word: &str) -> bool {
    matches!(word, "fun" | "lambda")
}
