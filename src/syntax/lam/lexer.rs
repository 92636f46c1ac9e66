//! Cuts a text into tokens.

use std::ops::Range;

use super::dialect::Dialect;
use super::spelling::{ITALIC_LAMBDA, is_letter_mark, is_name_character};
use crate::syntax::error::{SyntaxError, unexpected_character};

const LINE_ENDS: [char; 2] = ['\n', '\r'];

const TAB_WIDTH: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Lambda,
    /// `.`, `->`, `=>`, `→` or `↦`.
    Dot,
    Colon,
    Open,
    Close,
    /// `=` or `:=`.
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
    /// The end of a definition that has no `;`.
    LineEnd,
    End,
}

impl Kind {
    pub(super) fn starts_a_term(self) -> bool {
        use Kind::{Lambda, Let, Loose, Name, Native, Numbered, Open, Quoted};
        matches!(self, Lambda | Open | Let | Name | Native | Loose | Quoted | Numbered)
    }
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
    /// Where the line of the last token begins, if that is the line's first.
    line_start: Option<usize>,
    /// A line that is indented no further than this, and starts a term, follows a [`Kind::LineEnd`].
    pub(super) margin: Option<u32>,
    pub(super) italic_is_lambda: bool,
    letters_are_names: bool,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str, dialect: Dialect) -> Self {
        Self {
            text,
            position: 0,
            line_start: None,
            margin: None,
            italic_is_lambda: dialect.reserves_italic_lambda(),
            letters_are_names: dialect == Dialect::Letters,
        }
    }

    pub(super) fn position(&self) -> u32 {
        self.position as u32
    }

    /// Goes back to before the last token.
    pub(super) fn reread(&mut self, token: Token) {
        self.position = token.start as usize;
    }

    #[inline]
    pub(super) fn next(&mut self) -> Result<Token, SyntaxError> {
        // Most tokens are one byte, and follow the last on its line.
        let bytes = self.text.as_bytes();
        let start = self.position + usize::from(bytes.get(self.position) == Some(&b' '));
        let kind = match bytes.get(start) {
            _ if self.position == 0 => return self.next_of_any_kind(),
            Some(b'(') => Kind::Open,
            Some(b')') => Kind::Close,
            Some(b'.') => Kind::Dot,
            Some(b'\\') => Kind::Lambda,
            _ => return self.next_of_any_kind(),
        };
        (self.position, self.line_start) = (start + 1, None);
        Ok(Token { kind, start: start as u32, end: self.position() })
    }

    fn next_of_any_kind(&mut self) -> Result<Token, SyntaxError> {
        let last_end = self.position;
        self.line_start = (last_end == 0).then_some(0);
        loop {
            let start = self.position;
            let Some(character) = self.text[start..].chars().next() else {
                return Ok(self.end_after(last_end, Kind::End));
            };
            self.position += character.len_utf8();
            let kind = match character {
                ' ' | '\u{feff}' => continue,
                '\n' | '\r' => {
                    self.line_start = Some(self.position);
                    continue;
                }
                '\\' | 'λ' => Kind::Lambda,
                '.' | '→' | '↦' => Kind::Dot,
                '(' => Kind::Open,
                ')' => Kind::Close,
                ';' => Kind::Semicolon,
                '=' | '-' if self.take('>') => Kind::Dot,
                '=' => Kind::Equals,
                ':' if self.take('=') => Kind::Equals,
                ':' => Kind::Colon,
                '-' | '/' | '#' if self.skip_comment(start)? => continue,
                '#' | '^' => {
                    self.skip_word();
                    if character == '#' { Kind::Native } else { Kind::Loose }
                }
                '"' => self.quoted(start)?,
                ITALIC_LAMBDA if self.italic_is_lambda => Kind::Lambda,
                _ if is_name_character(character) && self.letters_are_names => {
                    self.letter(start, character)?
                }
                _ if is_name_character(character) => {
                    self.skip_word();
                    match &self.text[start..self.position] {
                        "let" => Kind::Let,
                        "in" => Kind::In,
                        _ => self.numbered_or(Kind::Name),
                    }
                }
                _ if character.is_whitespace() => continue,
                _ => return Err(unexpected_character(self.text, start, character)),
            };
            if self.margin.is_some_and(|margin| self.is_within(margin)) && kind.starts_a_term() {
                return Ok(self.end_after(last_end, Kind::LineEnd));
            }
            return Ok(Token { kind, start: start as u32, end: self.position() });
        }
    }

    /// What is missing is missing after the last token, not after the last comment.
    fn end_after(&mut self, last_end: usize, kind: Kind) -> Token {
        self.position = last_end;
        Token { kind, start: self.position(), end: self.position() }
    }

    /// How far the last token's line is indented, if the token is its first.
    #[inline]
    pub(super) fn indentation(&self) -> Option<u32> {
        self.line_start.map(|start| indentation(&self.text[start..]))
    }

    /// Whether the last token starts a line that is indented no further than `margin`.
    #[inline]
    pub(super) fn is_within(&self, margin: u32) -> bool {
        self.indentation().is_some_and(|indentation| indentation <= margin)
    }

    /// Takes the next token if it is of this kind.
    pub(super) fn accept(&mut self, kind: Kind) -> Option<Token> {
        let mut ahead = self.clone();
        let token = ahead.next().ok().filter(|token| token.kind == kind)?;
        *self = ahead;
        Some(token)
    }

    /// Whether `name parameters =` comes next. The parameters are on the line of the name.
    pub(super) fn is_at_definition(&self) -> bool {
        let mut ahead = self.clone();
        if ahead.accept(Kind::Name).is_none() {
            return false;
        }
        while ahead.accept(Kind::Name).is_some() {
            if ahead.line_start.is_some() {
                return false;
            }
        }
        ahead.accept(Kind::Equals).is_some()
    }

    /// Whether a `;` that belongs to no `let` is still to come.
    pub(super) fn has_semicolon(&self) -> Result<bool, SyntaxError> {
        let (mut ahead, mut lets) = (self.clone(), 0_u32);
        loop {
            match ahead.next()?.kind {
                Kind::Let => lets += 1,
                Kind::In => lets = lets.saturating_sub(1),
                Kind::Semicolon if lets == 0 => return Ok(true),
                Kind::End | Kind::LineEnd => return Ok(false),
                _ => {}
            }
        }
    }

    /// Whether two tokens of one line have anything between them.
    pub(super) fn has_spaces(&self) -> bool {
        let mut ahead = self.clone();
        loop {
            let last_end = ahead.position();
            match ahead.next() {
                Ok(Token { kind: Kind::End, .. }) | Err(_) => return false,
                Ok(token) if token.start > last_end && ahead.line_start.is_none() => return true,
                Ok(_) => {}
            }
        }
    }

    fn take(&mut self, expected: char) -> bool {
        let is_next = self.text[self.position..].starts_with(expected);
        self.position += if is_next { expected.len_utf8() } else { 0 };
        is_next
    }

    /// Skips the comment that begins at `start`, if one does.
    fn skip_comment(&mut self, start: usize) -> Result<bool, SyntaxError> {
        match comment_length(&self.text[start..]) {
            Some(0) => return Ok(false),
            Some(length) => self.position = start + length,
            None => {
                let error =
                    SyntaxError::new(self.text, start..start + 2, "this `/*` is never closed");
                return Err(error.with_unfinished(true));
            }
        }
        Ok(true)
    }

    /// Reads the rest of a name where each letter is one. Digits stay together, as a numeral.
    fn letter(&mut self, start: usize, first: char) -> Result<Kind, SyntaxError> {
        if first.is_ascii_digit() {
            self.skip_while(|character| character.is_ascii_digit());
        } else if is_letter_mark(first) {
            let message = "a prime, a subscript or an accent must follow a letter";
            return Err(SyntaxError::new(self.text, start..self.position, message));
        } else {
            self.skip_while(is_letter_mark);
            if self.text[self.position..].starts_with(|next: char| next.is_ascii_digit()) {
                let message = "a digit after a letter is ambiguous; write `x₁` for a name, and \
                               `x 1` for a name and a numeral";
                return Err(SyntaxError::new(self.text, start..self.position + 1, message));
            }
        }
        Ok(self.numbered_or(Kind::Name))
    }

    #[inline]
    fn skip_word(&mut self) {
        let bytes = &self.text.as_bytes()[self.position..];
        let is_plain = |byte: &&u8| byte.is_ascii() && is_name_character(char::from(**byte));
        let plain = bytes.iter().take_while(is_plain).count();
        self.position += plain;
        if bytes.get(plain).is_none_or(u8::is_ascii) {
            return;
        }
        let stop = if self.italic_is_lambda { ITALIC_LAMBDA } else { 'λ' };
        self.skip_while(|character| is_name_character(character) && character != stop);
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
        self.skip_word();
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

/// The bytes of the comment that a text starts with: 0 for none, and `None` if it is never closed.
pub(super) fn comment_length(text: &str) -> Option<usize> {
    if let Some(inside) = text.strip_prefix("/*") {
        return inside.find("*/").map(|length| length + "/**/".len());
    }
    let mut characters = text.chars();
    let is_comment = match (characters.next(), characters.next()) {
        (Some('-'), Some('-')) | (Some('/'), Some('/')) | (Some('#'), Some('#') | None) => true,
        (Some('#'), Some(second)) => second.is_whitespace(),
        _ => false,
    };
    Some(if is_comment { text.find(LINE_ENDS).unwrap_or(text.len()) } else { 0 })
}

/// The columns of white space that a text's first line starts with.
pub(super) fn indentation(text: &str) -> u32 {
    let characters = text.chars().filter(|&character| character != '\u{feff}');
    let spaces = characters.take_while(|space| space.is_whitespace() && !LINE_ENDS.contains(space));
    spaces.fold(0, |column: u32, space| match space {
        '\t' => (column - column % TAB_WIDTH).saturating_add(TAB_WIDTH),
        _ => column.saturating_add(1),
    })
}
