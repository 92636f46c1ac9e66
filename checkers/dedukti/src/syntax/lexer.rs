//! Tokens. Generated libraries are mostly indentation and long names, so this works on bytes.

use std::borrow::Cow;

use crate::failure::{Failure, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    /// An identifier, keyword or quoted name.
    Name,
    /// `module.name`.
    Qualified,
    /// One of [`COMMANDS`].
    Command,
    /// Any other `#`, and all that follows it short of a full stop.
    Pragma,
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
    Pragma,
    QuotedName,
    String,
}

/// What `#` may begin, with nothing needed after it. A word comes before its own prefix.
const COMMANDS: [&str; 10] = [
    "#ASSERTNOT",
    "#ASSERT",
    "#CHECKNOT",
    "#CHECK",
    "#EVAL",
    "#GDT",
    "#INFER",
    "#NAME",
    "#PRINT",
    "#REQUIRE",
];

/// A set of bytes.
type Letters = [bool; 256];

const fn alphanumeric_or(others: &[u8]) -> Letters {
    let mut letters = [false; 256];
    let mut index = 0;
    while index < 256 {
        letters[index] |= (index as u8).is_ascii_alphanumeric();
        if index < others.len() {
            letters[others[index] as usize] = true;
        }
        index += 1;
    }
    letters
}

/// What names are made of when they are not quoted.
pub(super) struct Alphabet {
    /// A subset of `name`.
    module: Letters,
    name: Letters,
}

/// The alphabet of `dk`, in which `A->B` is one name.
pub(super) static SYMBOLIC: Alphabet =
    Alphabet { module: alphanumeric_or(b"_"), name: alphanumeric_or(br"_'!?+*~&^@=$%/<|-\>") };

/// The alphabet of older files, which leave out the blanks around arrows.
pub(super) static NARROW: Alphabet =
    Alphabet { module: alphanumeric_or(b"_'!?"), name: alphanumeric_or(b"_'!?") };

/// How a module is written before a name.
pub(crate) fn qualifier(module: &str) -> Cow<'_, str> {
    if !module.is_empty() && module.bytes().all(|byte| SYMBOLIC.module[byte as usize]) {
        module.into()
    } else {
        format!("{{|{module}|}}").into()
    }
}

/// The module that a name stands for: unlike a symbol's, its quotes are no part of it.
pub(super) fn unquote(module: &str) -> &str {
    module.strip_prefix("{|").and_then(|rest| rest.strip_suffix("|}")).unwrap_or(module)
}

/// The module and the symbol in a name, if it is qualified.
pub(super) fn split_qualified(name: &str) -> Option<(&str, &str)> {
    match name.strip_prefix("{|") {
        Some(rest) => rest.split_once("|}."),
        None => name.split_once('.'),
    }
}

/// A place in a text from which a lexer can start.
#[derive(Clone, Copy)]
pub(crate) struct Position {
    pub(crate) offset: usize,
    pub(crate) line: usize,
}

impl Position {
    pub(crate) const START: Self = Self { offset: 0, line: 1 };
}

/// A cursor on one token of a text.
pub(super) struct Lexer<'a> {
    source: &'a str,
    alphabet: &'static Alphabet,
    pub(super) token: Token,
    pub(super) start: usize,
    end: usize,
    /// The line on which the token starts.
    pub(super) line: usize,
    /// The line on which it ends.
    last_line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(source: &'a str, position: Position) -> Self {
        let (alphabet, token) = (&SYMBOLIC, Token::End);
        let mut lexer = Self { source, alphabet, token, start: 0, end: 0, line: 0, last_line: 0 };
        lexer.seek(position);
        lexer
    }

    pub(super) fn position(&self) -> Position {
        Position { offset: self.start, line: self.line }
    }

    /// Moves to the first token from a position on.
    pub(super) fn seek(&mut self, position: Position) {
        (self.end, self.last_line) = (position.offset, position.line);
        self.advance();
    }

    /// Reads on from a position in another alphabet.
    pub(super) fn restart(&mut self, position: Position, alphabet: &'static Alphabet) {
        self.alphabet = alphabet;
        self.seek(position);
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
            Token::Bad(Flaw::Pragma) => "this pragma has no full stop with a blank after it".into(),
            Token::Bad(Flaw::String) => "this string is not closed".into(),
            Token::Bad(Flaw::QuotedName) => {
                "a quoted name must be valid Unicode and end with `|}` on its line".into()
            }
            Token::End => format!("expected {expected}, found the end of the file"),
            _ => format!("expected {expected}, found `{}`", self.text().escape_debug()),
        })
    }

    pub(super) fn advance(&mut self) {
        let mut at = self.end;
        let (token, end) = loop {
            match (self.byte(at), self.byte(at + 1)) {
                (b' ' | b'\t' | b'\r', _) => at += 1,
                (b'\n', _) => {
                    self.last_line += 1;
                    at = self.skip_spaces(at + 1);
                }
                (b'(', b';') => match self.skip_comment(at) {
                    Some(end) => at = end,
                    None => break (Token::Bad(Flaw::Comment), self.source.len()),
                },
                (b'(', _) => break (Token::OpenParenthesis, at + 1),
                (b')', _) => break (Token::CloseParenthesis, at + 1),
                (byte, _) if self.alphabet.module[byte as usize] => break self.name(at),
                _ => break self.symbol(at),
            }
        };
        (self.token, self.start, self.end, self.line) = (token, at, end, self.last_line);
        if matches!(token, Token::String | Token::Pragma) {
            self.count_lines(at, end);
        }
    }

    #[cold]
    fn count_lines(&mut self, start: usize, end: usize) {
        self.last_line += self.source[start..end].matches('\n').count();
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
        self.count_lines(start, at);
        Some(at)
    }

    fn skip(&self, start: usize, letters: &Letters) -> usize {
        let rest = &self.source.as_bytes()[start..];
        start + rest.iter().position(|&byte| !letters[byte as usize]).unwrap_or(rest.len())
    }

    /// A name that starts as a module's might.
    fn name(&self, start: usize) -> (Token, usize) {
        let end = self.skip(start, &self.alphabet.module);
        self.qualified(end).unwrap_or_else(|| (Token::Name, self.skip(end, &self.alphabet.name)))
    }

    /// The qualified name whose module ends here, if a full stop and a name follow at once.
    #[inline]
    fn qualified(&self, at: usize) -> Option<(Token, usize)> {
        match self.source.as_bytes()[at..] {
            [b'.', byte, ..] if self.alphabet.name[byte as usize] => {
                Some((Token::Qualified, self.skip(at + 1, &self.alphabet.name)))
            }
            [b'.', b'{', b'|', ..] => Some(match self.quoted(at + 1) {
                (Token::Name, end) => (Token::Qualified, end),
                bad => bad,
            }),
            _ => None,
        }
    }

    /// Bytes that could not be decoded all read as the replacement character, so a name with one
    /// is refused: it could be taken for another.
    fn quoted(&self, start: usize) -> (Token, usize) {
        let rest = &self.source[start + 2..];
        match rest.find("|}") {
            Some(length) if !rest[..length].contains(['\n', char::REPLACEMENT_CHARACTER]) => {
                (Token::Name, start + length + 4)
            }
            _ => (Token::Bad(Flaw::QuotedName), start + 2),
        }
    }

    fn string(&self, start: usize) -> (Token, usize) {
        let mut at = start + 1;
        while at < self.source.len() {
            match self.byte(at) {
                b'"' => return (Token::String, at + 1),
                b'\\' => at += 2,
                _ => at += 1,
            }
        }
        (Token::Bad(Flaw::String), start + 1)
    }

    /// A pragma may hold qualified names, so its full stop is one that nothing like a name follows.
    fn command(&self, start: usize) -> (Token, usize) {
        let rest = &self.source[start..];
        if let Some(command) = COMMANDS.iter().find(|&command| rest.starts_with(command)) {
            return (Token::Command, start + command.len());
        }
        let is_end = |&at: &usize| {
            matches!(
                rest.as_bytes()[at + 1..],
                [] | [b' ' | b'\t' | b'\r' | b'\n' | b'#', ..] | [b'(', b';', ..]
            )
        };
        match rest.match_indices('.').map(|(at, _)| at).find(is_end) {
            Some(length) => (Token::Pragma, start + length),
            None => (Token::Bad(Flaw::Pragma), self.source.len()),
        }
    }

    /// Punctuation or a name, whichever is longer.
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
            [b'{', b'|', ..] => {
                return match self.quoted(at) {
                    (Token::Name, end) => self.qualified(end).unwrap_or((Token::Name, end)),
                    bad => bad,
                };
            }
            [b'{', ..] => (Token::OpenBrace, 1),
            [b'}', ..] => (Token::CloseBrace, 1),
            [b'"', ..] => return self.string(at),
            [b'#', ..] => return self.command(at),
            [byte, ..] if self.alphabet.name[byte as usize] => (Token::Name, 1),
            _ => {
                let length = self.source[at..].chars().next().map_or(0, char::len_utf8);
                (Token::Bad(Flaw::Character), length)
            }
        };
        match self.skip(at, &self.alphabet.name) {
            end if end > at + length => (Token::Name, end),
            _ => (token, at + length),
        }
    }
}
