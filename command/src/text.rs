//! Users' text, made safe to show: a terminal must not act on it, and it must not pass for a message.

use std::borrow::Cow;

/// Whether a character is a control, ends a line, or reorders the text around it.
pub fn acts_on_terminal(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Puts `�` in the place of each such character, which keeps the columns of a line.
pub fn harmless(text: &str) -> String {
    text.replace('\t', "    ").replace(acts_on_terminal, "\u{fffd}")
}

/// Writes each such character as an escape. The result is one line.
///
/// ```
/// assert_eq!(lamrho_command::text::escape("λ\n\u{202e}x"), r"λ\n\u{202e}x");
/// ```
pub fn escape(text: &str) -> Cow<'_, str> {
    escape_where(text, acts_on_terminal)
}

/// The same for a text whose line ends and tabs are meant.
pub fn escape_lines(text: &str) -> Cow<'_, str> {
    escape_where(text, |character| acts_on_terminal(character) && !matches!(character, '\n' | '\t'))
}

fn escape_where(text: &str, is_unsafe: impl Fn(char) -> bool) -> Cow<'_, str> {
    if !text.contains(&is_unsafe) {
        return text.into();
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match is_unsafe(character) {
            true => escaped.extend(character.escape_debug()),
            false => escaped.push(character),
        }
    }
    escaped.into()
}

/// The start of a text, escaped, with `…` if it has more than `most` characters.
pub fn excerpt(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((cut, _)) => format!("{}…", escape(&text[..cut])),
        None => escape(text).into(),
    }
}
