//! Every text of version 1 of `lam` is still the term that it was.
//!
//! Texts are made from that version's grammar, together with the terms that they stood for. Their
//! names, comments and line ends are those to which later spellings give a meaning.

use lamrho::{Node, Signature, Term, Terms, syntax};
use proptest::prelude::*;
use proptest::test_runner::Config;

use crate::generate::config;

const NAMES: &[&str] = &["fun", "lambda", "𝜆", "𝜆x", "x𝜆y", "x", "y", "xy", "x'", "2", "01"];

const SPACES: &[&str] =
    &[" ", " ", " ", "\n", "\n  ", "\r\n", "\r", "\t", " -- /* ; # \n", "--> x = y.\n", "--*/\n "];

const QUOTED: &[&str] = &["/*", "// ;", "# ", "->", "fun", ":="];

/// Writes a text, and gives the [`structure`] of each term in it.
struct Author {
    choices: std::vec::IntoIter<usize>,
    text: String,
    bound: Vec<&'static str>,
    defined: Vec<&'static str>,
}

impl Author {
    /// Once the choices are spent, each is the first, which ends the text.
    fn choose(&mut self, among: usize) -> usize {
        self.choices.next().unwrap_or(0) % among
    }

    fn write(&mut self, token: &str) {
        let in_word = |c: char| c != 'λ' && (c.is_alphanumeric() || c == '\'');
        let would_join = self.text.ends_with(in_word) && token.starts_with(in_word);
        if would_join || self.choose(2) == 1 {
            let space = SPACES[self.choose(SPACES.len())];
            self.text += space;
        }
        self.text += token;
    }

    fn name(&mut self) -> &'static str {
        let name = NAMES[self.choose(NAMES.len())];
        self.write(name);
        name
    }

    /// The bodies of the definitions, and then the term.
    fn file(&mut self) -> Vec<String> {
        let mut terms = Vec::new();
        for _ in 0..self.choose(3) {
            let name = self.name();
            self.defined.push(name);
            self.write("=");
            terms.push(self.term());
            self.write(";");
        }
        terms.push(self.term());
        let end = ["", ";"][self.choose(2)];
        self.write(end);
        terms
    }

    fn term(&mut self) -> String {
        let mut parts: Vec<_> = (0..self.choose(3)).map(|_| self.atom()).collect();
        parts.push(match self.choose(6) {
            0..=2 => self.atom(),
            3 | 4 => self.lambda(),
            _ => self.bindings("let"),
        });
        parts.into_iter().reduce(|function, argument| format!("({function} {argument})")).unwrap()
    }

    fn under(&mut self, name: &'static str, body: impl FnOnce(&mut Self) -> String) -> String {
        self.bound.push(name);
        let body = body(self);
        self.bound.pop();
        format!("[{name} {body}]")
    }

    fn lambda(&mut self) -> String {
        let sign = ["\\", "λ"][self.choose(2)];
        self.write(sign);
        match self.choose(5) {
            3 => {
                let name = self.name();
                self.under(name, Self::lambda)
            }
            4 => {
                self.write("(");
                let name = self.name();
                self.write(":");
                let domain = self.term();
                self.write(")");
                self.write(".");
                format!("{domain}:{}", self.under(name, Self::term))
            }
            _ => self.parameters(),
        }
    }

    fn parameters(&mut self) -> String {
        let name = self.name();
        if self.choose(2) == 1 {
            return self.under(name, Self::parameters);
        }
        self.write(".");
        self.under(name, Self::term)
    }

    fn bindings(&mut self, before: &str) -> String {
        self.write(before);
        let name = self.name();
        self.write("=");
        let value = self.term();
        let function = self.under(name, |author| {
            if author.choose(3) == 2 {
                return author.bindings(";");
            }
            author.write("in");
            author.term()
        });
        format!("({function} {value})")
    }

    fn atom(&mut self) -> String {
        match self.choose(10) {
            6 | 7 => {
                self.write("(");
                let term = self.term();
                self.write(")");
                term
            }
            8 => {
                let native = ["#7", "#succ"][self.choose(2)];
                self.write(native);
                native.into()
            }
            9 => {
                let name = QUOTED[self.choose(QUOTED.len())];
                self.write(&format!("\"{name}\""));
                format!("free {name}")
            }
            _ => {
                let name = self.name();
                self.meaning(name)
            }
        }
    }

    fn meaning(&self, name: &str) -> String {
        if let Some(index) = self.bound.iter().rev().position(|&bound| bound == name) {
            return index.to_string();
        }
        match (self.defined.iter().rposition(|&defined| defined == name), name) {
            (Some(position), _) => format!("@{position}"),
            (None, "01") => "[s [z (1 0)]]".into(),
            (None, "2") => "[s [z (1 (1 0))]]".into(),
            (None, _) => format!("free {name}"),
        }
    }
}

/// All that there is to a term, the names of its binders too.
fn structure(terms: &Terms, term: Term) -> String {
    let inner = |term| structure(terms, term);
    match terms.node(term) {
        Node::Variable(index) => index.to_string(),
        Node::Free(name) => format!("free {name}"),
        Node::Constant(constant) => format!("@{}", constant.index()),
        Node::Natural(number) => format!("#{number}"),
        Node::Primitive(primitive) => primitive.to_string(),
        Node::Application(function, argument) => {
            format!("({} {})", inner(function), inner(argument))
        }
        Node::Lambda { name, domain, body } => {
            let domain = domain.map_or(String::new(), |domain| inner(domain) + ":");
            format!("{domain}[{name} {}]", inner(body))
        }
        other => panic!("version 1 has no {other:?}"),
    }
}

proptest! {
    #![proptest_config(Config { cases: 10_000, ..config() })]

    #[test]
    fn a_text_of_version_one_is_the_same_term(choices in prop::collection::vec(0..1320_usize, 0..150)) {
        let (text, bound, defined) = Default::default();
        let mut author = Author { choices: choices.into_iter(), text, bound, defined };
        let expected = author.file();

        let (signature, mut terms) = (Signature::new(), Terms::new());
        let root = syntax::parse(&author.text, &signature, &mut terms);
        prop_assert!(root.is_ok(), "{:?}: {root:?}", author.text);
        let bodies = signature.constants().map(|constant| signature.definition(constant, &mut terms));
        let read: Vec<_> = bodies.flatten().chain(root).collect();
        let read: Vec<_> = read.into_iter().map(|term| structure(&terms, term)).collect();
        prop_assert_eq!(read, expected, "{:?}", author.text);
    }
}
