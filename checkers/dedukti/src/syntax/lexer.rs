//! Tokens. Generated libraries are mostly indentation and long names, so this works on bytes.

use crate::failure::{Failure, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// An identifier, keyword or quoted name.
    Name,
    /// `module.name`.
    Qualified,
    /// `#WORD`.
    Command,
    String,
    Colon,
    Comma,
    Dot,
    Arrow,
    FatArrow,
    LongArrow,
    Define,
    Equals,
    OpenParenthesis,
    CloseParenthesis,
    OpenSquare,
    CloseSquare,
    OpenBrace,
    CloseBrace,
    /// Text that is no token, and why. It is an error only once the parser needs it.
    Bad(Flaw),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flaw {
    Character,
    Comment,
    QuotedName,
    String,
}

const IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut index = 0;
    while index < 256 {
        let byte = index as u8;
        table[index] = byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'' | b'!' | b'?');
        index += 1;
    }
    table
};

/// A cursor on one token of a text.
pub(super) struct Lexer<'a> {
    source: &'a str,
    pub(super) token: Token,
    pub(super) start: usize,
    end: usize,
    /// The line on which the token starts.
    pub(super) line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        let end = if source.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        let mut lexer = Self { source, token: Token::End, start: end, end, line: 1 };
        lexer.advance();
        lexer
    }

    pub(super) fn text(&self) -> &'a str {
        &self.source[self.start..self.end]
    }

    /// Moves on, and gives the text of the token that it leaves.
    pub(super) fn take(&mut self) -> &'a str {
        let text = self.text();
        self.advance();
        text
    }

    /// Moves on if the token is this one.
    pub(super) fn accept(&mut self, token: Token) -> bool {
        let found = self.token == token;
        if found {
            self.advance();
        }
        found
    }

    pub(super) fn expect(&mut self, token: Token, expected: &str) -> Result<&'a str> {
        if self.token == token { Ok(self.take()) } else { Err(self.unexpected(expected)) }
    }

    #[cold]
    pub(super) fn unexpected(&self, expected: &str) -> Failure {
        Failure::invalid(match self.token {
            Token::Bad(Flaw::Comment) => "this comment is not closed; comments nest".into(),
            Token::Bad(Flaw::String) => "this string is not closed on its line".into(),
            Token::Bad(Flaw::QuotedName) => {
                "a quoted name must be printable UTF-8 and end with `|}` on its line".into()
            }
            Token::End => format!("expected {expected}, found the end of the file"),
            _ => format!("expected {expected}, found `{}`", self.text().escape_debug()),
        })
    }

    /// Skips a command of unknown syntax, up to a full stop that a blank follows.
    pub(super) fn skip_command(&mut self) -> Result<()> {
        let mut at = self.end;
        while self.byte(at) != b'.' || self.byte(at + 1) > b' ' {
            if at >= self.source.len() {
                return Err(Failure::invalid("the command has no full stop"));
            }
            at += 1;
        }
        self.line += self.source[self.end..at].matches('\n').count();
        self.end = at;
        self.advance();
        Ok(())
    }

    pub(super) fn advance(&mut self) {
        let mut at = self.end;
        let (token, end) = loop {
            match (self.byte(at), self.byte(at + 1)) {
                (b' ' | b'\t' | b'\r', _) => at += 1,
                (b'\n', _) => {
                    self.line += 1;
                    at = self.skip_spaces(at + 1);
                }
                (b'(', b';') => match self.skip_comment(at) {
                    Some(end) => at = end,
                    None => break (Token::Bad(Flaw::Comment), self.source.len()),
                },
                (b'(', _) => break (Token::OpenParenthesis, at + 1),
                (b')', _) => break (Token::CloseParenthesis, at + 1),
                (byte, _) if IN_NAME[byte as usize] => break self.name(at),
                _ => break self.symbol(at),
            }
        };
        (self.token, self.start, self.end) = (token, at, end);
    }

    /// The byte at a position, or 0 past the end.
    fn byte(&self, at: usize) -> u8 {
        self.source.as_bytes().get(at).copied().unwrap_or(0)
    }

    /// Skips indentation, eight bytes at a time.
    fn skip_spaces(&self, mut at: usize) -> usize {
        while let Some(&chunk) = self.source.as_bytes()[at..].first_chunk() {
            let others = u64::from_le_bytes(chunk) ^ u64::from_le_bytes([b' '; 8]);
            if others != 0 {
                return at + others.trailing_zeros() as usize / 8;
            }
            at += 8;
        }
        at
    }

    fn skip_comment(&mut self, start: usize) -> Option<usize> {
        let (mut at, mut depth) = (start + 2, 1_usize);
        while depth > 0 {
            match self.source.as_bytes().get(at..at + 2)? {
                b"(;" => (at, depth) = (at + 2, depth + 1),
                b";)" => (at, depth) = (at + 2, depth - 1),
                _ => at += 1,
            }
        }
        self.line += self.source[start..at].matches('\n').count();
        Some(at)
    }

    fn end_of_word(&self, start: usize) -> usize {
        let rest = &self.source.as_bytes()[start..];
        start + rest.iter().position(|&byte| !IN_NAME[byte as usize]).unwrap_or(rest.len())
    }

    fn name(&self, start: usize) -> (Token, usize) {
        let end = self.end_of_word(start);
        match (self.byte(end), self.byte(end + 1)) {
            (b'.', byte) if IN_NAME[byte as usize] => (Token::Qualified, self.end_of_word(end + 1)),
            (b'.', b'{') if self.byte(end + 2) == b'|' => self.quoted(end + 1, Token::Qualified),
            _ => (Token::Name, end),
        }
    }

    /// Bytes that were not UTF-8 all read as the replacement character, so a name with one is
    /// refused: it could be taken for another.
    fn quoted(&self, start: usize, token: Token) -> (Token, usize) {
        let rest = &self.source[start + 2..];
        let flawed = |letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER;
        match rest.find("|}") {
            Some(length) if !rest[..length].contains(flawed) => (token, start + length + 4),
            _ => (Token::Bad(Flaw::QuotedName), start + 2),
        }
    }

    fn string(&self, start: usize) -> (Token, usize) {
        let mut at = start + 1;
        while at < self.source.len() {
            match (self.byte(at), self.byte(at + 1)) {
                (b'"', _) => return (Token::String, at + 1),
                (b'\n', _) => break,
                (b'\\', b'"' | b'\\') => at += 2,
                _ => at += 1,
            }
        }
        (Token::Bad(Flaw::String), start + 1)
    }

    fn symbol(&self, at: usize) -> (Token, usize) {
        let (token, length) = match self.source.as_bytes()[at..] {
            [] => (Token::End, 0),
            [b':', b'=', ..] => (Token::Define, 2),
            [b':', ..] => (Token::Colon, 1),
            [b'-', b'>', ..] => (Token::Arrow, 2),
            [b'=', b'>', ..] => (Token::FatArrow, 2),
            [b'-', b'-', b'>', ..] => (Token::LongArrow, 3),
            [b'=', b'=', ..] => (Token::Equals, 2),
            [b'.', ..] => (Token::Dot, 1),
            [b',', ..] => (Token::Comma, 1),
            [b'[', ..] => (Token::OpenSquare, 1),
            [b']', ..] => (Token::CloseSquare, 1),
            [b'{', b'|', ..] => return self.quoted(at, Token::Name),
            [b'{', ..] => (Token::OpenBrace, 1),
            [b'}', ..] => (Token::CloseBrace, 1),
            [b'"', ..] => return self.string(at),
            [b'#', b'A'..=b'Z', ..] => return (Token::Command, self.end_of_word(at + 1)),
            _ => {
                let length = self.source[at..].chars().next().map_or(0, char::len_utf8);
                (Token::Bad(Flaw::Character), length)
            }
        };
        (token, at + length)
    }
}
