//! How names are spelled, which the reader and the printer must agree on.

use std::borrow::Cow;

use unicode_normalization::char::is_combining_mark;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// Letters and digits of any script, their accents, `_` and `'`. `λ` always starts a lambda.
#[inline]
pub(super) fn is_name_character(character: char) -> bool {
    if character.is_ascii() {
        character.is_ascii_alphanumeric() || matches!(character, '_' | '\'')
    } else {
        character != 'λ'
            && (character.is_alphanumeric() || unicode_ident::is_xid_continue(character))
    }
}

/// The `λ` of mathematical type. Version 1 took it for a letter, so it may be part of a name.
pub(super) const ITALIC_LAMBDA: char = '𝜆';

/// The primes of print, which [`Letters`](super::Dialect::Letters) reads as `'`.
pub(super) const PRINTED_PRIMES: [char; 2] = ['′', '’'];

/// What stays with the letter before it where each letter is a name: primes, subscripts, accents.
pub(super) fn is_letter_mark(character: char) -> bool {
    matches!(character, '\'' | '₀'..='₉' | 'ₐ'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ')
        || PRINTED_PRIMES.contains(&character)
        || is_combining_mark(character) && is_name_character(character)
}

/// Whether the reader takes this text for one name, and for exactly this one.
pub(super) fn is_name(text: &str) -> bool {
    !matches!(text, "" | "let" | "in")
        && text.chars().all(is_name_character)
        && (text.is_ascii() || is_nfc(text))
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// One spelling for accents that are composed and accents that are not.
#[inline]
pub(super) fn normalize(name: &str) -> Cow<'_, str> {
    if name.is_ascii() || is_nfc(name) {
        name.into()
    } else {
        name.nfc().collect::<String>().into()
    }
}

/// Puts any text in quotes, with nothing in it that a terminal would act on.
pub(super) fn quote(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            ' '..='~' => quoted.push(character),
            _ if character.is_alphanumeric() => quoted.push(character),
            _ => quoted.extend(character.escape_unicode()),
        }
    }
    quoted + "\""
}

/// The text that stands between quotes, or `None` if it has an unknown escape.
pub(super) fn unquote(mut rest: &str) -> Option<String> {
    let mut text = String::new();
    while let Some((plain, escape)) = rest.split_once('\\') {
        text.push_str(plain);
        if escape.starts_with(['"', '\\']) {
            text.push_str(&escape[..1]);
            rest = &escape[1..];
        } else {
            let (code, after) = escape.strip_prefix("u{")?.split_once('}')?;
            text.push(char::from_u32(u32::from_str_radix(code, 16).ok()?)?);
            rest = after;
        }
    }
    Some(text + rest)
}

/// A user's word for a message, cut short if it is long.
pub(super) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &text[..end]),
        None => format!("`{text}`"),
    }
}
