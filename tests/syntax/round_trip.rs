//! What is printed reads back as the same term.

use lamrho::reference::Oracle;
use lamrho::syntax::{self, Dialect, Reader, blc};
use lamrho::{Limits, Signature, Terms};
use proptest::prelude::*;

use crate::generate::{self, config, recipes};

proptest! {
    #![proptest_config(config())]

    #[test]
    fn lam(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::term(&recipe, &signature, &mut terms);
        let text = syntax::display(&terms, term, &signature).to_string();
        let again = syntax::parse(&text, &signature, &mut terms)?;
        prop_assert!(terms.equal(term, again), "{text}");
        // Domains and names survive too.
        prop_assert_eq!(syntax::display(&terms, again, &signature).to_string(), text);
    }

    #[test]
    fn lets(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::term(&recipe, &signature, &mut terms);
        let text = syntax::display(&terms, term, &signature).lets().to_string();
        let mut reader = Reader::new(&signature);
        let again = reader.term(&text, &mut terms)?;
        prop_assert!(terms.equal(term, again), "{text}");
        prop_assert_eq!(reader.warnings(), []);
    }

    #[test]
    fn de_bruijn(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::term(&recipe, &signature, &mut terms);
        let text = syntax::display(&terms, term, &signature).de_bruijn().to_string();
        let again = Reader::new(&signature).dialect(Dialect::DeBruijn).term(&text, &mut terms)?;
        prop_assert!(terms.equal(term, again), "{text}");
    }

    #[test]
    fn ait(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::pure_term(&recipe, &mut terms);
        let text = syntax::display(&terms, term, &signature).lets().to_string().replace('.', " ");
        let again = Reader::new(&signature).dialect(Dialect::Ait).term(&text, &mut terms)?;
        prop_assert!(terms.equal(term, again), "{text}");
    }

    #[test]
    fn blc(recipe in recipes(), trailing in prop::collection::vec(any::<u8>(), 0..3)) {
        let mut terms = Terms::new();
        let term = generate::pure_term(&recipe, &mut terms);
        let code = blc::Code::new(&terms, term).unwrap();
        let text = code.to_string();
        let bytes: Vec<_> = code.bytes().chain(trailing.iter().copied()).collect();
        prop_assert_eq!(code.length(), text.len() as u64);

        let from_text = blc::parse(&text, &mut terms, &Limits::new())?;
        let (from_bytes, rest) = blc::parse_bytes(&bytes, &mut terms, &Limits::new())?;
        prop_assert!(terms.equal(term, from_text) && terms.equal(term, from_bytes), "{text}");
        prop_assert_eq!(rest, trailing);
    }

    /// One open node stands under different binders, and at different depths.
    #[test]
    fn shared(recipe in recipes()) {
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let term = generate::normal_term(&recipe, &mut terms);
        let nodes = terms.len() as u64;
        let tree = syntax::share(&mut terms, term, &Limits::new())?;
        let text = syntax::display(&terms, tree, &signature).lets().to_string();
        // No index is above 4, so no let has more than five parameters.
        prop_assert!(terms.size(tree).to_u64() <= Some(30 * nodes), "{text}");

        let again = syntax::parse(&text, &signature, &mut terms)?;
        let normal = Oracle::new(&signature).normalize(&mut terms, again)?;
        prop_assert!(terms.equal(term, normal), "{text}");
    }

    #[test]
    fn any_text_is_read_or_refused(text in r#"([\\λ.():;=#^"@ \nxy02é-]|let | in |x@0){0,16}"#) {
        for dialect in [Dialect::Lam, Dialect::Ait, Dialect::DeBruijn] {
            let (signature, mut terms) = (Signature::new(), Terms::new());
            match Reader::new(&signature).dialect(dialect).term(&text, &mut terms) {
                Ok(term) => {
                    let printed = syntax::display(&terms, term, &signature).to_string();
                    let again = syntax::parse(&printed, &signature, &mut terms)?;
                    prop_assert!(terms.equal(term, again), "{printed}");
                }
                Err(error) => {
                    prop_assert!(text.get(error.span()).is_some());
                    prop_assert_eq!(signature.constants().count(), 0);
                }
            }
        }
    }
}
