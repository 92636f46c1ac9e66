//! What Tab offers.

use clap::ValueEnum;
use lamrho::reference::Strategy;
use lamrho::{Primitive, Signature};
use rustyline::completion::{Completer, Pair};
use rustyline::{Context, Helper};

use super::{names, paths, table};
use crate::choices::{InputFormat, MachineName, OutputFormat, word};

pub(super) struct Completion(pub(super) Signature);

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = line[..position].trim_start();
        let (command, argument) = match before.split_once(char::is_whitespace) {
            _ if !before.starts_with(':') => (None, before),
            Some((command, argument)) => (table::find(command).ok(), argument.trim_start()),
            None => return Ok(offer(position, before, table::names().map(String::from))),
        };
        Ok(match command {
            Some(":load") => (position - argument.len(), paths::complete(argument)),
            _ => match command.and_then(words_of) {
                Some(words) => offer(position, argument, words),
                None => self.in_term(position, argument, command.is_none()),
            },
        })
    }
}

impl Completion {
    fn in_term(&self, position: usize, term: &str, is_entry: bool) -> (usize, Vec<Pair>) {
        let in_word = |c: char| !"λ𝜆".contains(c) && (c.is_alphanumeric() || "_'#".contains(c));
        let typed = &term[term.trim_end_matches(in_word).len()..];
        if typed.starts_with('#') {
            let usable = Primitive::ALL.iter().filter(|&&known| known != Primitive::Continuation);
            return offer(position, typed, usable.map(Primitive::to_string));
        }
        let mut words = names::defined(&self.0);
        if is_entry && typed == term {
            words.extend(table::BARE_WORDS.map(String::from));
            words.sort();
            words.dedup();
        }
        offer(position, typed, words)
    }
}

/// The words that may follow a command, unless a term or a name does.
fn words_of(command: &str) -> Option<Vec<String>> {
    fn words<T: ValueEnum + 'static>() -> impl Iterator<Item = String> {
        T::value_variants().iter().map(word)
    }
    Some(match command {
        ":machine" => words::<MachineName>().collect(),
        ":from" => words::<InputFormat>().collect(),
        ":to" => words::<OutputFormat>().filter(|word| word != "blc8").collect(),
        ":strategy" => Strategy::ALL.iter().map(|known| known.name().into()).collect(),
        ":eta" | ":stats" => vec!["on".into(), "off".into()],
        ":help" | ":quit" => Vec::new(),
        _ => return None,
    })
}

/// The words that start with what was typed, which ends at `position`.
fn offer(
    position: usize,
    typed: &str,
    words: impl IntoIterator<Item = String>,
) -> (usize, Vec<Pair>) {
    let fitting = words.into_iter().filter(|word| word.starts_with(typed));
    let pairs = fitting.map(|word| Pair { display: word.clone(), replacement: word });
    (position - typed.len(), pairs.collect())
}

impl Helper for Completion {}
impl rustyline::highlight::Highlighter for Completion {}
impl rustyline::validate::Validator for Completion {}

impl rustyline::hint::Hinter for Completion {
    type Hint = String;
}
