//! The meaning of a token that is a term by itself.

use super::indices::value;
use super::state::{Parser, Pass, Result};
use crate::syntax::encoding::{COMPACT_NODES, bind_numeral, compact_numeral};
use crate::syntax::error::SyntaxError;
use crate::syntax::lam::dialect::Dialect;
use crate::syntax::lam::lexer::{Kind, Token};
use crate::syntax::lam::scope::Symbol;
use crate::syntax::lam::spelling::{ITALIC_LAMBDA, excerpt, is_digits, normalize, unquote};
use crate::syntax::room::MAX_NUMERAL;
use crate::syntax::warning::Warning;
use crate::term::{Id, Primitive, Shape};

impl Parser<'_, '_> {
    #[inline]
    pub(super) fn leaf(&mut self, token: Token) -> Result<Id> {
        let text = self.slice(token);
        match token.kind {
            Kind::Name => self.name(token),
            Kind::Native => self.native(&text[1..], token),
            Kind::Loose if is_digits(&text[1..]) => {
                self.index(value(&text[1..]).saturating_add(self.scope.depth().into()), token)
            }
            Kind::Loose => Err(self.expected("a loose index such as `^0`", token)),
            Kind::Numbered => self.numbered(token),
            _ => {
                let name = self.unquote(text, token)?;
                let free = Id::free(self.terms.intern(&name));
                Ok(self.annotate(free, token.start, token.end))
            }
        }
    }

    #[inline]
    fn name(&mut self, token: Token) -> Result<Id> {
        let symbol = self.symbol(token);
        let binding = self.scope.entry(symbol).binding;
        match binding.own_let {
            Some(offset) if self.reader.dialect == Dialect::Ait => {
                self.reader.recursive_lets.insert(offset);
                // Only the rehearsal gets here: the final pass binds the name.
                return Ok(Id::HOLE);
            }
            Some(_) => self.reader.warn(Warning::RecursiveLet(token.span())),
            None => {}
        }
        if let Some(level) = binding.level {
            return self.variable(u64::from(self.scope.depth() - 1 - level), token);
        }
        let entry = self.scope.entry(symbol);
        let global = match entry.global {
            Some(global) => global,
            None => match self.reader.constants.lookup(self.terms.text(entry.name)) {
                Some(constant) => *entry.global.insert(self.terms.push_constant(constant)),
                None if is_digits(self.terms.text(entry.name)) => return self.numeral(token),
                None => {
                    entry.first_free = Some(token);
                    if self.pass == Pass::Final {
                        self.reader.free_variables.push(token.span());
                    }
                    *entry.global.insert(Id::free(entry.name))
                }
            },
        };
        Ok(match self.terms.shape(global) {
            Shape::Free(_) => {
                self.doubt_free_name(symbol, token);
                self.annotate(global, token.start, token.end)
            }
            _ => global,
        })
    }

    /// Warns of a free name that another notation would read as something else.
    fn doubt_free_name(&mut self, symbol: Symbol, token: Token) {
        let word = self.slice(token);
        let has_operand = || self.lexer.clone().next().is_ok_and(|next| next.kind.starts_a_term());
        if word.starts_with(ITALIC_LAMBDA) || word == "lambda" && has_operand() {
            self.reader.warn(Warning::LambdaAsName(token.span()));
        } else if self.scope.binds_letters_of(symbol) {
            self.reader.warn(Warning::BoundLetters(token.span()));
        }
    }

    fn numeral(&mut self, token: Token) -> Result<Id> {
        let number = self.slice(token).parse().ok().filter(|&number| number <= MAX_NUMERAL);
        let Some(number) = number else {
            let message = format!(
                "a Church numeral in digits is limited to {MAX_NUMERAL}; a native natural, \
                 with `#` before it, may be larger"
            );
            return Err(SyntaxError::limit(self.text, token.span(), message));
        };
        if number > self.reader.longest_numeral {
            self.make_room(COMPACT_NODES, token)?;
            let numeral = compact_numeral(self.terms, number);
            return Ok(self.terms.id(numeral));
        }
        self.make_room(number as usize, token)?;
        let mut body = Id::variable(0);
        for _ in 0..number {
            self.step(token)?;
            let application = self.terms.push_application(Id::variable(1), body);
            body = self.annotate(application, token.start, token.end);
        }
        let numeral = bind_numeral(self.terms, body);
        Ok(self.terms.id(numeral))
    }

    fn native(&mut self, word: &str, token: Token) -> Result<Id> {
        if is_digits(word) {
            return match word.parse() {
                Ok(number) => Ok(self.terms.push_natural(number)),
                Err(error) => Err(SyntaxError::limit(self.text, token.span(), error)),
            };
        }
        if let Some(&primitive) = Primitive::ALL.iter().find(|known| known.name() == word) {
            return Ok(Id::primitive(primitive));
        }
        if word.is_empty() {
            let message = "expected digits or a primitive after `#`; a comment starts with `# `";
            return Err(self.error(token, message));
        }
        let usable = Primitive::ALL.iter().filter(|&&known| known != Primitive::Continuation);
        let known: Vec<_> = usable.map(Primitive::to_string).collect();
        let unknown = excerpt(self.slice(token));
        Err(self.error(token, format!("{unknown} is not one of {}", known.join(", "))))
    }

    /// `name@7` is the constant with index 7, which must have that name.
    fn numbered(&mut self, token: Token) -> Result<Id> {
        let (name, digits) = self.slice(token).rsplit_once('@').expect("the lexer saw `@`");
        let name =
            if name.starts_with('"') { self.unquote(name, token)?.into() } else { normalize(name) };
        let signature = &self.reader.constants.signature;
        let index = digits.parse().unwrap_or(usize::MAX);
        let declared = signature.read().len();
        match index.checked_sub(declared).map(|position| self.undeclared.get(position)) {
            None if *signature.name(signature.constant(index as u32)) == *name => {
                Ok(self.terms.push_constant(signature.constant(index as u32)))
            }
            Some(Some(&own)) if self.terms.text(own) == name => Ok(Id::HOLE),
            _ => Err(self.error(token, "no constant has this name and number")),
        }
    }

    fn unquote(&self, quoted: &str, token: Token) -> Result<String> {
        unquote(&quoted[1..quoted.len() - 1]).ok_or_else(|| {
            self.error(token, r#"the escapes of a quoted name are `\"`, `\\` and `\u{HEX}`"#)
        })
    }
}
