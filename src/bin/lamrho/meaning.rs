//! Says what a result encodes: a number, a truth value, or a list of these.

use lamrho::syntax::encoding::{decode_boolean, decode_list, decode_numeral};
use lamrho::{Node, Term, Terms};

/// The most items that are shown, of all lists together. It bounds the recursion too.
const MAX_ITEMS: usize = 100;

pub(crate) fn meaning(terms: &Terms, term: Term) -> Option<String> {
    if decode_numeral(terms, term) == Some(0) {
        return Some("0, false or []".into());
    }
    Decoder { terms, room: MAX_ITEMS }.value(term)
}

struct Decoder<'a> {
    terms: &'a Terms,
    room: usize,
}

impl Decoder<'_> {
    fn value(&mut self, term: Term) -> Option<String> {
        let number = decode_numeral(self.terms, term).map(|number| number.to_string());
        let truth = || decode_boolean(self.terms, term).map(|truth| truth.to_string());
        number.or_else(truth).or_else(|| self.list(term))
    }

    fn list(&mut self, term: Term) -> Option<String> {
        let items = decode_list(self.terms, term)?;
        let mut shown = Vec::new();
        for &item in &items {
            let Some(room) = self.room.checked_sub(1) else { break };
            self.room = room;
            shown.push(self.value(item)?);
        }
        // One term is 0, false and []. The other items tell which, or else the prelude's names do.
        let by_others = shown.iter().find(|text| *text != "0").map(|text| match &text[..1] {
            "t" => "false",
            "[" => "[]",
            _ => "0",
        });
        for (text, &item) in shown.iter_mut().zip(&items).filter(|(text, _)| *text == "0") {
            let by_name = match self.terms.node(item) {
                Node::Lambda { name: "t", .. } => "false",
                Node::Lambda { name: "c", .. } => "[]",
                _ => "0",
            };
            *text = by_others.unwrap_or(by_name).into();
        }
        shown.extend((shown.len() < items.len()).then(|| "...".into()));
        Some(format!("[{}]", shown.join(", ")))
    }
}
