//! Four small reduction systems as rewrite rules: arithmetic expressions, Dyck words, and the
//! flattening of trees from the outside in and from the inside out.
//!
//! The systems are those of Danvy's "From Reduction-based to Reduction-free Normalization" (2009),
//! sections 2, 4, 10 and 12. Run it with `cargo run --example rewriting`.

use std::error::Error;

use lamrho::{Machine, Node, Signature, Term, Terms, syntax};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const CONSTANTS: &str =
    "int lit add sub balance  end open close  stub leaf node outside_in inside_out after graft";

/// A lambda binds the pattern variables of each rule, and `rule` pairs its two sides.
const RULES: &[&str] = &[
    // `int p n` is the integer p - n, where p or n is zero.
    r"\n.       rule (lit n)                   (int n #0)",
    r"\p n q m. rule (add (int p n) (int q m)) (balance (#add p q) (#add n m))",
    r"\p n q m. rule (sub (int p n) (int q m)) (balance (#add p m) (#add n q))",
    r"\p n.     rule (balance p n)             (int (#sub p n) (#sub n p))",
    // A word is a list of brackets. A repeated variable makes the two kinds agree.
    r"\kind rest. rule (open kind (close kind rest)) rest",
    // Outside in: rotate at the root until the leftmost leaf is there.
    r"        rule (outside_in stub)                stub",
    r"\n.     rule (outside_in (leaf n))            (node (leaf n) stub)",
    r"\t.     rule (outside_in (node stub t))       (outside_in t)",
    r"\n t.   rule (outside_in (node (leaf n) t))   (node (leaf n) (outside_in t))",
    r"\a b c. rule (outside_in (node (node a b) c)) (outside_in (node a (node b c)))",
    // Inside out: `after` waits for a flat right side, and `graft` puts a tree in front of it.
    r"\t.        rule (inside_out t)          (graft t stub)",
    r"\flat.     rule (graft stub flat)       flat",
    r"\n flat.   rule (graft (leaf n) flat)   (node (leaf n) flat)",
    r"\a b flat. rule (graft (node a b) flat) (after (graft b flat) a)",
    r"\t.        rule (after stub t)          (graft t stub)",
    r"\a b t.    rule (after (node a b) t)    (graft t (node a b))",
];

/// A machine that knows the rules.
struct Rewriter {
    machine: Machine,
    terms: Terms,
}

impl Rewriter {
    fn new() -> Result<Self> {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        for name in CONSTANTS.split_whitespace() {
            signature.declare(name);
        }
        for text in RULES {
            let rule = syntax::parse(text, &signature, &mut terms)?;
            let (left, right) = sides(&terms, rule).ok_or("expected `rule LEFT RIGHT`")?;
            signature.add_rule(&terms, left, right)?;
        }
        Ok(Self { machine: Machine::new(&signature), terms })
    }

    fn parse(&mut self, text: &str) -> Result<Term> {
        Ok(syntax::parse(text, self.machine.signature(), &mut self.terms)?)
    }

    fn normalize(&mut self, text: &str) -> Result<String> {
        let term = self.parse(text)?;
        let normal = self.machine.normalize(&mut self.terms, term)?;
        Ok(syntax::display(&self.terms, normal, self.machine.signature()).to_string())
    }

    /// Whether all brackets of a word cancel. Other characters are skipped.
    fn is_balanced(&mut self, word: &str) -> Result<bool> {
        let brackets: Vec<_> = word.chars().filter_map(|letter| "()[]{}".find(letter)).collect();
        let heads = brackets.iter().map(|n| format!("{} #{} (", ["open", "close"][n % 2], n / 2));
        let list = heads.collect::<String>() + "end" + &")".repeat(brackets.len());
        Ok(self.normalize(&list)? == "end")
    }
}

/// The two sides of a rule. Without their lambdas, the pattern variables are loose indices.
fn sides(terms: &Terms, mut rule: Term) -> Option<(Term, Term)> {
    while let Node::Lambda { body, .. } = terms.node(rule) {
        rule = body;
    }
    let Node::Application(rest, right) = terms.node(rule) else { return None };
    let Node::Application(_, left) = terms.node(rest) else { return None };
    Some((left, right))
}

fn main() -> Result<()> {
    let mut rewriter = Rewriter::new()?;
    let tree = "(node (node (leaf #1) stub) (node (node (leaf #2) (leaf #3)) (leaf #4)))";
    let sum = "sub (add (lit #1) (lit #10)) (add (lit #100) (lit #1000))";
    for text in [sum.to_owned(), format!("outside_in {tree}"), format!("inside_out {tree}")] {
        println!("{text}\n  = {}", rewriter.normalize(&text)?);
    }
    for word in ["{[()()]}[]", "{[(])}", "(()"] {
        let verdict = if rewriter.is_balanced(word)? { "a Dyck word" } else { "not a Dyck word" };
        println!("{word} is {verdict}");
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use lamrho::{Limits, Stop, Unfold};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::Rewriter;

    /// An expression and its value.
    fn expressions() -> impl Strategy<Value = (String, i64)> {
        (0..100_i64).prop_map(|n| (format!("lit #{n}"), n)).prop_recursive(5, 32, 2, |part| {
            (part.clone(), part, any::<bool>()).prop_map(|((a, m), (b, n), add)| match add {
                true => (format!("add ({a}) ({b})"), m + n),
                false => (format!("sub ({a}) ({b})"), m - n),
            })
        })
    }

    /// A tree and its leaves.
    fn trees() -> impl Strategy<Value = (String, Vec<u8>)> {
        let leaf = any::<u8>().prop_map(|n| (format!("leaf #{n}"), vec![n]));
        prop_oneof![Just(("stub".to_owned(), vec![])), leaf].prop_recursive(5, 32, 2, |part| {
            (part.clone(), part)
                .prop_map(|((a, m), (b, n))| (format!("node ({a}) ({b})"), [m, n].concat()))
        })
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(2009),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn expressions_have_their_values((text, value) in expressions()) {
            let expected = format!("int #{} #{}", value.max(0), (-value).max(0));
            prop_assert_eq!(Rewriter::new().unwrap().normalize(&text).unwrap(), expected);
        }

        #[test]
        fn both_flattenings_list_the_leaves((tree, leaves) in trees()) {
            let mut rewriter = Rewriter::new().unwrap();
            let cons = |rest, n| format!("node (leaf #{n}) ({rest})");
            let list = rewriter.normalize(&leaves.iter().rfold("stub".to_owned(), cons)).unwrap();
            for order in ["outside_in", "inside_out"] {
                prop_assert_eq!(&rewriter.normalize(&format!("{order} ({tree})")).unwrap(), &list);
            }
        }
    }

    #[test]
    fn dyck_words_of_six_brackets_are_counted_right() {
        let mut rewriter = Rewriter::new().unwrap();
        let word = |code: usize| (0..6).map(move |n| ['(', ')', '[', ']'][code >> (2 * n) & 3]);
        let words = (0..1 << 12).map(|code| word(code).collect::<String>());
        // Five shapes, the third Catalan number, and two kinds for each of the three pairs.
        assert_eq!(words.filter(|word| rewriter.is_balanced(word).unwrap()).count(), 5 * 8);
        assert!(rewriter.is_balanced("{[()()]}[]").unwrap());
        assert!(!rewriter.is_balanced("{[(])}").unwrap());
    }

    #[test]
    fn only_outside_in_finds_the_first_leaf_of_an_endless_tree() {
        let mut rewriter = Rewriter::new().unwrap();
        rewriter.machine.set_limits(Limits::new().fuel(1000));
        let mut weak_head = |order| {
            let endless = r"(\t.t t) (\t.node (leaf #1) (t t))";
            let term = rewriter.parse(&format!("{order} ({endless})")).unwrap();
            let value = rewriter.machine.evaluate(&rewriter.terms, term, &[])?;
            rewriter.machine.force(value, Unfold::Definitions)
        };
        assert!(weak_head("outside_in").is_ok());
        assert!(matches!(weak_head("inside_out"), Err(lamrho::Error::Stopped(Stop::Fuel))));
    }
}
