//! Finds the place at which a program went wrong.
//!
//! The machine keeps no places, so that a program that works pays nothing for them. After a fault
//! the program is read again, with its places built in, and is run again.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use lamrho::syntax::Reader;
use lamrho::{Constant, Error, Fault, Head, Node, Signature, Stats, Term, Terms, Unfold};

use crate::choices::MachineName;
use crate::diagnostic::Place;
use crate::engine::Evaluator;
use crate::input::{Content, Input};
use crate::session::Session;

/// The most reductions of the second run, which is some seconds' worth.
const MAX_FUEL: u64 = 50_000_000;

/// Where the term that was read last from `input` has the fault that its run ended with.
pub(crate) fn locate(session: &Session, input: &Input, fault: &Fault, run: Stats) -> Option<Place> {
    // The second run has more reductions than the first, never fewer.
    if run.reductions() > MAX_FUEL {
        return None;
    }
    let signature = Signature::new();
    let (at, last_site) = define_at(&signature)?;
    let mut sites = Sites { signature: &signature, at, spans: Rc::default(), places: Vec::new() };
    let marks_names = matches!(fault, Fault::Unbound(_));
    let mut terms = Terms::new();
    for source in &session.library {
        let reader = sites.reader(marks_names);
        let mut library =
            Input::new(source, Content::TermOrNothing, reader, &session.limits, session.memory);
        sites.read(&mut library, &mut terms)?;
    }
    let mut again = input.again(sites.reader(marks_names));
    let mut program = sites.read(&mut again, &mut terms)?;
    while again.part() != input.part() {
        terms.clear();
        program = sites.read(&mut again, &mut terms)?;
    }

    let limits = session.limits.clone().fuel(MAX_FUEL);
    let mut machine = Evaluator::new(MachineName::Cek, session.tier, false, &signature, &limits);
    let site = match machine.run(&mut terms, program?) {
        Err(Error::Wrong(Fault::Unbound(name))) => name.strip_prefix('@')?.parse().ok()?,
        Err(Error::Wrong(same)) if same == *fault => last_site.load(Relaxed),
        _ => return None,
    };
    sites.places.get(usize::try_from(site).ok()?).cloned()
}

/// `at #site f a` notes the site, and then is `f a`. So the last site noted is the one that failed.
fn define_at(signature: &Signature) -> Option<(Constant, Arc<AtomicU64>)> {
    let at = signature.declare("");
    let last_site = Arc::new(AtomicU64::new(u64::MAX));
    let noted = Arc::clone(&last_site);
    let defined = signature.define_host(at, 3, move |machine, arguments| {
        if let Head::Natural(site) = machine.view(arguments[0], Unfold::Definitions)?.head() {
            noted.store(site.to_u64().unwrap_or(u64::MAX), Relaxed);
        }
        machine.apply(arguments[1], &arguments[2..]).map(Some)
    });
    defined.ok().map(|()| (at, last_site))
}

/// Numbers the applications, or the occurrences of free names, of all that is read.
struct Sites<'a> {
    signature: &'a Signature,
    at: Constant,
    /// The bytes of each site within the text that its reader was given.
    spans: Rc<RefCell<Vec<Range<usize>>>>,
    places: Vec<Place>,
}

impl Sites<'_> {
    fn reader(&self, marks_names: bool) -> Reader<'static> {
        let (at, spans) = (self.at, Rc::clone(&self.spans));
        Reader::new(self.signature).annotate(move |terms, term, span| {
            let mut spans = spans.borrow_mut();
            let site = spans.len() as u64;
            let marked = match terms.node(term) {
                Node::Free(_) if marks_names => terms.free(&format!("@{site}")),
                Node::Application(function, argument) if !marks_names => {
                    let (at, site) = (terms.constant(at), terms.natural(site));
                    terms.apply_all(at, [site, function, argument])
                }
                _ => return term,
            };
            spans.push(span);
            marked
        })
    }

    /// Reads the next part of an input; `None` if that fails.
    fn read(&mut self, input: &mut Input, terms: &mut Terms) -> Option<Option<Term>> {
        let term = input.advance().then(|| input.read(terms))?.ok()?;
        let spans = self.spans.borrow();
        let new = spans[self.places.len()..].iter();
        self.places.extend(new.map(|span| input.place(span.clone())));
        Some(term)
    }
}
