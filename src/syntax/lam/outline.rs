//! Where the entries of a text end, found without reading their terms. Lines end in LF.
//!
//! This serves the `lamrho` command, and is not part of the stable interface.

use super::dialect::Dialect;
use super::lexer::{self, Kind, Lexer, comment_length};

/// The columns of white space that a text's first line starts with.
pub fn indentation(text: &str) -> u32 {
    lexer::indentation(text)
}

/// Whether a text starts with a definition.
pub fn is_definition(text: &str, dialect: Dialect) -> bool {
    Lexer::new(text, dialect).is_at_definition()
}

/// The bytes of the first entry of a text that has one on each line. It is longer than a line if a
/// comment is, or if it is a definition with no `;` that indented lines go on with.
pub fn entry_length(text: &str, dialect: Dialect) -> usize {
    let line = &text[..line_length(text)];
    let mut lexer = Lexer::new(line, dialect);
    if !lexer.is_at_definition() || lexer.has_semicolon() != Ok(false) {
        return line.len();
    }
    lexer = Lexer::new(text, dialect);
    lexer.accept(Kind::Name);
    lexer.margin = lexer.indentation();
    loop {
        match lexer.next().map(|token| (token.kind, token.end as usize)) {
            Ok((Kind::End | Kind::LineEnd, end)) => {
                return end + line_length(&text[end..]);
            }
            Ok(_) => {}
            Err(error) => return error.span().start + line_length(&text[error.span().start..]),
        }
    }
}

/// The bytes up to the first line end that is not inside a comment.
fn line_length(text: &str) -> usize {
    let first_line = text.find('\n').unwrap_or(text.len());
    if !text[..first_line].contains("/*") {
        return first_line;
    }
    let (mut position, mut is_quoted) = (0, false);
    while let Some(character) = text[position..].chars().next().filter(|&next| next != '\n') {
        let rest = &text[position..];
        let skipped = match character {
            '\\' if is_quoted && rest[1..].starts_with(['"', '\\']) => 2,
            _ if is_quoted => 0,
            _ => comment_length(rest).unwrap_or(rest.len()),
        };
        is_quoted ^= character == '"';
        position += skipped.max(character.len_utf8());
    }
    position
}
