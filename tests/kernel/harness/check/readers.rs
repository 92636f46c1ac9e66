//! Every reader on raw bytes, and every printer on what was read.

use lamrho::syntax::Dialect::{Ait, DeBruijn, DeBruijn1, Lam, Letters};
use lamrho::syntax::{self, Reader, SyntaxError, blc, outline};
use lamrho::{Limits, Signature, Term, Terms};

use crate::harness::{Report, judge};

/// A reader gives a term or a located error, and a term reads back from each way of printing it.
pub fn readers(bytes: &[u8], report: &mut Report) {
    let text = String::from_utf8_lossy(bytes);
    // A few digits can ask for a numeral of millions of nodes.
    let limits = Limits::new().memory(1 << 18);
    for dialect in [Lam, Ait, Letters, DeBruijn, DeBruijn1] {
        report.trace(format_args!("{dialect:?} reads {text:?}"));
        let (signature, mut terms) = (Signature::new(), Terms::new());
        let mut reader = Reader::new(&signature).dialect(dialect).limits(limits.clone());
        let checked = reader.check(&text);
        let result = reader.read(&text, &mut terms);
        let verdicts = [checked, result.clone().map(|term| term.is_some())];
        let is_stopped =
            verdicts.iter().any(|verdict| verdict.as_ref().is_err_and(SyntaxError::is_limit));
        assert!(is_stopped || verdicts[0].is_ok() == verdicts[1].is_ok(), "{verdicts:?}");
        assert!(text.is_char_boundary(outline::entry_length(&text, dialect)));
        assert!(reader.warnings().iter().all(|warning| text.get(warning.span()).is_some()));
        report.count("read", matches!(result, Ok(Some(_))));
        match result {
            Ok(term) => {
                let constants = signature.constants();
                let bodies: Vec<_> =
                    constants.flat_map(|c| signature.definition(c, &mut terms)).collect();
                for term in bodies.into_iter().take(4).chain(term) {
                    reread(&mut terms, term, &signature, report);
                }
            }
            Err(error) => {
                assert_located(&error, &text);
                assert!(error.is_limit() || signature.constants().next().is_none(), "{error}");
            }
        }
    }

    let (signature, mut terms) = (Signature::new(), Terms::new());
    match blc::parse(&text, &mut terms, &limits) {
        Ok(term) => {
            let digits: String = text.matches(['0', '1']).collect();
            assert_eq!(blc::Code::new(&terms, term).expect("it is pure").to_string(), digits);
        }
        Err(error) => assert_located(&error, &text),
    }
    match blc::parse_bytes(bytes, &mut terms, &limits) {
        Ok((term, rest)) => {
            let length = blc::Code::new(&terms, term).expect("it is pure").length();
            assert_eq!(length.div_ceil(8) as usize + rest.len(), bytes.len());
            reread(&mut terms, term, &signature, report);
        }
        Err(error) => assert!(bytes.get(error.span()).is_some(), "{error}"),
    }
}

fn assert_located(error: &SyntaxError, text: &str) {
    assert!(text.get(error.span()).is_some(), "{error:?} is not in the text");
    assert!(!error.to_string().contains(char::is_control), "{error:?} could drive a terminal");
}

fn reread(terms: &mut Terms, term: Term, signature: &Signature, report: &Report) {
    if terms.size(term) > 5_000.into() {
        return;
    }
    let printer = syntax::display(terms, term, signature);
    let printers = [printer, printer.lets(), printer.de_bruijn(), printer.de_bruijn1()];
    let texts = printers.map(|printer| printer.to_string());
    for (text, dialect) in texts.iter().zip([Lam, Lam, DeBruijn, DeBruijn1]) {
        report.trace(format_args!("  printed as {text}"));
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        let again = Reader::new(signature).dialect(dialect).term(text, terms).expect(text);
        let is_same = match dialect {
            DeBruijn | DeBruijn1 => terms.equal(term, again),
            _ => judge::identical(terms, term, again, false),
        };
        assert!(is_same, "{text} reads back as another term");
    }

    let limits = Limits::new();
    if let Some(code) = blc::Code::new(terms, term).ok().filter(|code| code.length() < 100_000) {
        let (digits, bytes) = (code.to_string(), code.bytes().collect::<Vec<_>>());
        let from_digits = blc::parse(&digits, terms, &limits).expect(&digits);
        let (from_bytes, rest) = blc::parse_bytes(&bytes, terms, &limits).expect(&digits);
        assert!(terms.equal(term, from_digits) && terms.equal(term, from_bytes) && rest.is_empty());
    }

    let drawing = syntax::svg::draw(terms, term, signature).unwrap_or_default();
    assert_eq!(drawing.matches('<').count(), drawing.matches('>').count(), "{drawing}");

    // Text is read as a tree, but a normal form is a graph.
    let Ok(normal) = judge::oracle(signature, false, 100).normalize(terms, term) else { return };
    let mut machine = lamrho::Machine::new(signature);
    machine.set_limits(judge::limits(1_000));
    let graph = machine.normalize(terms, term).expect("the oracle found a normal form");
    let shared = syntax::share(terms, graph, &limits).expect("there is no limit");
    let text = syntax::display(terms, shared, signature).lets().to_string();
    report.trace(format_args!("  its normal form is shared as {text}"));
    let again = syntax::parse(&text, signature, terms).expect(&text);
    if let Ok(again) = judge::oracle(signature, false, 10_000).normalize(terms, again) {
        assert!(judge::identical(terms, normal, again, false), "{text} has another normal form");
    }
}
