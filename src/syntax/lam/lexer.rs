//! Cuts a text into tokens.

use std::ops::Range;

use super::spelling::is_name_character;
use crate::syntax::SyntaxError;
use crate::syntax::error::unexpected_character;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Lambda,
    Dot,
    Colon,
    Open,
    Close,
    Equals,
    Semicolon,
    Let,
    In,
    Name,
    /// `#42` or `#succ`.
    Native,
    /// `^0`.
    Loose,
    /// `"any text"`.
    Quoted,
    /// `name@7` or `"any text"@7`.
    Numbered,
    End,
}

/// Offsets fit because a text has at most [`MAX_INPUT`](crate::syntax::MAX_INPUT) bytes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) start: u32,
    pub(super) end: u32,
}

impl Token {
    pub(super) fn span(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone)]
pub(super) struct Lexer<'t> {
    text: &'t str,
    /// The end of the last token.
    position: usize,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str) -> Self {
        Self { text, position: 0 }
    }

    pub(super) fn position(&self) -> u32 {
        self.position as u32
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Token, SyntaxError> {
        let last_end = self.position;
        loop {
            let start = self.position;
            let Some(character) = self.text[start..].chars().next() else {
                // What is missing is missing after the last token, not after the last comment.
                self.position = last_end;
                return Ok(Token { kind: Kind::End, start: self.position(), end: self.position() });
            };
            self.position += character.len_utf8();
            let kind = match character {
                ' ' | '\n' | '\u{feff}' => continue,
                '\\' | 'λ' => Kind::Lambda,
                '.' => Kind::Dot,
                ':' => Kind::Colon,
                '(' => Kind::Open,
                ')' => Kind::Close,
                '=' => Kind::Equals,
                ';' => Kind::Semicolon,
                '#' | '^' => {
                    self.skip_while(is_name_character);
                    if character == '#' { Kind::Native } else { Kind::Loose }
                }
                '"' => self.quoted(start)?,
                '-' if self.text[self.position..].starts_with('-') => {
                    self.skip_while(|character| !matches!(character, '\n' | '\r'));
                    continue;
                }
                _ if is_name_character(character) => {
                    self.skip_while(is_name_character);
                    match &self.text[start..self.position] {
                        "let" => Kind::Let,
                        "in" => Kind::In,
                        _ => self.numbered_or(Kind::Name),
                    }
                }
                _ if character.is_whitespace() => continue,
                _ => return Err(unexpected_character(self.text, start, character)),
            };
            return Ok(Token { kind, start: start as u32, end: self.position() });
        }
    }

    /// Takes the next token if it is of this kind.
    pub(super) fn accept(&mut self, kind: Kind) -> Option<Token> {
        let mut ahead = self.clone();
        let token = ahead.next().ok().filter(|token| token.kind == kind)?;
        *self = ahead;
        Some(token)
    }

    /// Takes `name =` if that comes next, and gives the name.
    pub(super) fn accept_definition(&mut self) -> Option<Token> {
        let mut ahead = self.clone();
        let name = ahead.accept(Kind::Name)?;
        ahead.accept(Kind::Equals)?;
        *self = ahead;
        Some(name)
    }

    #[inline]
    fn skip_while(&mut self, belongs: impl Fn(char) -> bool) {
        let rest = &self.text[self.position..];
        self.position += rest.find(|character| !belongs(character)).unwrap_or(rest.len());
    }

    #[inline]
    fn numbered_or(&mut self, plain: Kind) -> Kind {
        if !matches!(self.text.as_bytes()[self.position..], [b'@', b'0'..=b'9', ..]) {
            return plain;
        }
        self.position += 1;
        self.skip_while(is_name_character);
        Kind::Numbered
    }

    fn quoted(&mut self, start: usize) -> Result<Kind, SyntaxError> {
        let mut escaped = false;
        for (offset, character) in self.text[self.position..].char_indices() {
            match character {
                '\n' | '\r' => break,
                '"' if !escaped => {
                    self.position += offset + 1;
                    return Ok(self.numbered_or(Kind::Quoted));
                }
                _ if character.is_control() || character == char::REPLACEMENT_CHARACTER => {
                    return Err(unexpected_character(self.text, self.position + offset, character));
                }
                _ => escaped = character == '\\' && !escaped,
            }
        }
        Err(SyntaxError::new(self.text, start..start + 1, "this `\"` is not closed on its line"))
    }
}
