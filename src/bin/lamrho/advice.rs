//! Says which notation a text was probably meant in.

use lamrho::syntax::{Dialect, Reader, SyntaxError, Warning, blc, outline};
use lamrho::{Limits, Signature, Terms};

use crate::choices::{InputFormat, word};
use crate::source::{KEPT_BYTES, Source};

/// A sentence, which may end by naming a format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Advice {
    text: &'static str,
    pub(crate) format: Option<InputFormat>,
}

const BITS: Advice = Advice::naming("if these are bits, read them with", InputFormat::Blc);
const BYTES: Advice = Advice::naming("if this is packed bytes, read it with", InputFormat::Blc8);
const FROM_ZERO: Advice = Advice::naming("to read indices from 0, use", InputFormat::Debruijn);
const FROM_ONE: Advice = Advice::naming("to read indices from 1, use", InputFormat::Debruijn1);
const NAMES: Advice = Advice::naming("if lambdas have names here, read it with", InputFormat::Lam);
const AIT: Advice =
    Advice::naming("if this is John Tromp's dialect, read it with", InputFormat::Ait);
const LINES: Advice = Advice::plain("--lines reads one term a line; to go on with a term, indent");
const LAMBDA: Advice = Advice::plain(
    r"a lambda is `\x.b` or `lambda x. b`; no format reads the s-expression `(lambda (x) b)`",
);

impl Advice {
    const fn plain(text: &'static str) -> Self {
        Self { text, format: None }
    }

    const fn naming(text: &'static str, format: InputFormat) -> Self {
        Self { text, format: Some(format) }
    }

    pub(crate) fn spell(self, is_at_prompt: bool) -> String {
        match self.format.as_ref().map(word) {
            Some(format) if is_at_prompt => {
                format!("{} --from {format}, or enter `:from {format}`", self.text)
            }
            Some(format) => format!("{} --from {format}", self.text),
            None => self.text.into(),
        }
    }
}

pub(crate) fn on_warning(warning: &Warning) -> Advice {
    match warning {
        Warning::RecursiveLet(_) => {
            Advice::naming("to read lets as recursive, use", InputFormat::Ait)
        }
        Warning::NoZeroIndex(_) => FROM_ONE,
        Warning::AmbiguousDigits(_) => {
            Advice::plain("put a space between any two indices, and write a loose one as `^0`")
        }
        Warning::BoundLetters(_) => {
            Advice::naming("to read each letter as a name, use", InputFormat::Letters)
        }
        Warning::SecondTerm(_) => LINES,
        Warning::LambdaAsName(_) => LAMBDA,
        _ => Advice::plain("a definition sees itself and the definitions before it"),
    }
}

/// A warning for a part of a source that was read as text with names or indices.
pub(crate) fn on_success(source: &Source, part: &str) -> Option<(&'static str, Advice)> {
    source.format.dialect()?;
    if is_bits(part) {
        return Some(("these digits are read in decimal, and not as bits", BITS));
    }
    let is_packed = part.len() == source.text().len() && bytes_after_term(source) == Some(0);
    is_packed.then_some(("these bytes are read as text", BYTES))
}

/// For what was read as packed bytes, and not all of it.
pub(crate) fn on_bytes(bytes: &[u8]) -> Option<Advice> {
    str::from_utf8(bytes).is_ok_and(is_bits).then_some(BITS)
}

/// For a part of a source that was refused.
pub(crate) fn on_error(
    source: &Source,
    part: &str,
    error: &SyntaxError,
    limits: &Limits,
) -> Option<Advice> {
    let check = |dialect, text: &str| {
        Reader::new(&Signature::new()).limits(limits.clone()).dialect(dialect).check(text)
    };
    let reads = |dialect| check(dialect, part) == Ok(true);
    match source.format {
        InputFormat::Blc8 => on_bytes(source.bytes()),
        format if format != InputFormat::Blc && is_bits(part) => Some(BITS),
        _ if error.is_limit() => None,
        _ if bytes_after_term(source).is_some_and(|rest| rest == 0 || is_garbled(part)) => {
            Some(BYTES)
        }
        InputFormat::Debruijn1 if reads(Dialect::DeBruijn) => Some(FROM_ZERO),
        _ if has_nameless_lambda(part) && reads(Dialect::DeBruijn1) => Some(FROM_ONE),
        _ if has_nameless_lambda(part) && reads(Dialect::DeBruijn) => Some(FROM_ZERO),
        _ if is_s_expression(part) && !reads(Dialect::Ait) => Some(LAMBDA),
        format if format.dialect().is_some_and(|own| has_terms_on_lines(part, own, check)) => {
            Some(LINES)
        }
        InputFormat::Lam => match check(Dialect::Ait, part) {
            Ok(has_term) => has_term.then_some(AIT),
            Err(other) => (other.span().start > error.span().start).then_some(AIT),
        },
        _ => (part.contains(['\\', 'λ']) && reads(Dialect::Lam)).then_some(NAMES),
    }
}

/// Whether a text is one term of binary lambda calculus, and no row of the numerals 0 and 1.
fn is_bits(text: &str) -> bool {
    let mut bits = text.bytes().filter(|byte| !byte.is_ascii_whitespace());
    let mut missing_terms = 1_usize;
    while missing_terms > 0 {
        match bits.next().and_then(|first| Some([first, bits.next()?])) {
            Some([b'0', b'0']) => {}
            Some([b'0', b'1']) => missing_terms += 1,
            Some([b'1', b'0']) => missing_terms -= 1,
            Some([b'1', b'1']) if bits.find(|&bit| bit != b'1') == Some(b'0') => missing_terms -= 1,
            _ => return false,
        }
    }
    bits.next().is_none() && matches!(text.trim_start().as_bytes(), [b'0', b'0' | b'1', ..])
}

fn is_control(character: char) -> bool {
    character.is_control() && !matches!(character, '\t' | '\n' | '\r')
}

/// Whether the start of a text has more than the odd character that no text should have.
fn is_garbled(text: &str) -> bool {
    let start = || text.chars().take(KEPT_BYTES);
    let strays = start().filter(|&next| next == char::REPLACEMENT_CHARACTER || is_control(next));
    8 * strays.count() > start().count()
}

/// If a source does not look like UTF-8 and may be a closed term in packed bytes, how many bytes
/// are left over. A term that outlasts the bytes that were kept counts as leaving one.
fn bytes_after_term(source: &Source) -> Option<usize> {
    let bytes = source.bytes();
    if str::from_utf8(bytes).is_ok_and(|text| !text.contains(is_control)) {
        return None;
    }
    let mut terms = Terms::new();
    match blc::parse_bytes(bytes, &mut terms, &Limits::new()) {
        Ok((term, rest)) => (terms.loose_depth(term) == 0).then_some(rest.len()),
        Err(_) => (bytes.len() == KEPT_BYTES).then_some(1),
    }
}

fn has_nameless_lambda(text: &str) -> bool {
    let starts_body = |next: char| next.is_ascii_digit() || r"\λ𝜆(.".contains(next);
    let mut bodies =
        text.match_indices(['\\', 'λ', '𝜆']).map(|(at, sign)| &text[at + sign.len()..]);
    text.contains(|digit: char| digit.is_ascii_digit())
        && bodies.any(|body| body.trim_start().starts_with(starts_body))
}

/// Whether a text has a form of Lisp, which a typed lambda `(λ(x:A).b)` is not.
fn is_s_expression(text: &str) -> bool {
    let mut forms = text.match_indices('(').map(|(at, _)| &text[at + 1..]);
    forms.any(|form| {
        let rest = ["lambda", "λ"].into_iter().find_map(|word| form.strip_prefix(word));
        let list = rest.and_then(|rest| rest.trim_start().strip_prefix('('));
        let in_list = |character: char| character.is_alphanumeric() || " -_".contains(character);
        form.starts_with("define ")
            || list.is_some_and(|list| list.trim_start_matches(in_list).starts_with(')'))
    })
}

/// Whether `--lines` would read a text, and find several terms.
fn has_terms_on_lines(
    mut text: &str,
    dialect: Dialect,
    check: impl Fn(Dialect, &str) -> Result<bool, SyntaxError>,
) -> bool {
    let mut terms = 0;
    while !text.is_empty() {
        let (entry, rest) = text.split_at(outline::entry_length(text, dialect));
        let Ok(has_term) = check(dialect, entry) else { return false };
        terms += usize::from(has_term);
        text = rest.get(1..).unwrap_or_default();
    }
    terms > 1
}
