//! What is printed reads back as the same term.

use lamrho::syntax::{self, Dialect, Reader};
use lamrho::{Signature, Terms};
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
