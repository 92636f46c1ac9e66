//! The faster tiers against the plain one. No oracle runs, so this gets through many cases.

use lamrho::{Engine, Error, Limits, Machine, Options, Signature, Term, Terms, Tier, Unfold};

use crate::harness::dice::Dice;
use crate::harness::generate::{Features, Generator, hot_term};
use crate::harness::observe::Observer;
use crate::harness::report::text;
use crate::harness::{Report, judge, tuning};

/// The plain tier gives up on a term that needs more reductions, or has a larger normal form.
const FUEL: u64 = 400;
const SIZE: u64 = 600;

struct Case {
    signature: Signature,
    terms: Terms,
    term: Term,
    engine: Engine,
}

/// One term, run again and again on one machine, and looked at in another way each time.
pub fn tiers(bytes: &[u8], report: &mut Report) {
    let mut dice = Dice::new(bytes);
    let engine = match dice.below(8) {
        6 => Engine::Kn,
        7 => Engine::Cek,
        _ => Engine::Lazy,
    };
    // Writing machine code takes as long as all the rest of a case.
    let faster = dice.pick(&[Tier::Native, Tier::Optimized]);
    let tier = if dice.one_in(32) { Tier::Plain } else { faster };
    let options = tuning::tuned(&mut dice).engine(engine).tier(tier);
    let first_way = dice.below(5);
    report.trace(format_args!("{options:?}"));
    let mut case = Case::new(dice, engine, report);
    report.show("term", &case.terms, case.term, &case.signature);

    let answer = case.plain_answer();
    report.count("answered", answer.is_some());
    let Some((normal, reductions)) = answer else { return };
    let mut machine = Machine::with_options(&case.signature, options);
    machine.set_limits(judge::limits(judge::fuel_to_compare(FUEL)));
    for round in 0..6 {
        let way = (first_way + round) % 5;
        report.trace(format_args!("round {round}, way {way}"));
        machine.reset_stats();
        let found = machine.scope(|machine| case.look(machine, way, normal, report));
        let found =
            found.unwrap_or_else(|error| panic!("the plain tier answers, but not: {error}"));
        assert!(
            case.terms.equal(found, normal),
            "the tiers differ\nplain: {}\nother: {}",
            text(&case.terms, normal, &case.signature),
            text(&case.terms, found, &case.signature)
        );
        if way == 0 && engine != Engine::Lazy {
            assert_eq!(machine.stats().reductions(), reductions, "the tiers' counts differ");
        }
    }
    let happened = |name| machine.events().any(|(event, count)| event == name && count > 0);
    report.count("hot", happened("Guard"));
    report.count("native", happened("Native"));
    report.count_events(&machine);
}

impl Case {
    fn new(mut dice: Dice<'_>, engine: Engine, report: &Report) -> Self {
        if !dice.one_in(16) {
            let mut terms = Terms::new();
            let term = hot_term(&mut dice, &mut terms);
            return Self { signature: Signature::new(), terms, term, engine };
        }
        let features = match engine {
            Engine::Lazy => Features { eta: false, ..Features::confluent(&mut dice) },
            Engine::Kn => Features::common(&mut dice),
            _ => Features { strict: true, natives: true, ..Features::common(&mut dice) },
        };
        let mut generator = Generator::new(dice, features);
        while generator.grow(report) {}
        let of = generator.query_type();
        let term = generator.query(&of, 12);
        Self { signature: generator.signature, terms: generator.terms, term, engine }
    }

    /// The normal form and its reductions, if both are small.
    fn plain_answer(&mut self) -> Option<(Term, u64)> {
        let options = Options::new().engine(self.engine).tier(Tier::Plain);
        let mut plain = Machine::with_options(&self.signature, options);
        plain.set_limits(Limits::new().fuel(FUEL).memory(256 << 10));
        let normal = plain.normalize(&mut self.terms, self.term).ok()?;
        let is_small = self.terms.checked_size(normal).is_some_and(|size| size < SIZE);
        is_small.then_some((normal, plain.stats().reductions()))
    }

    /// The normal form, as one of five ways finds it.
    fn look(
        &mut self,
        machine: &mut Machine,
        way: usize,
        normal: Term,
        report: &mut Report,
    ) -> Result<Term, Error> {
        let (terms, term) = (&mut self.terms, self.term);
        if way == 0 {
            return machine.normalize(terms, term);
        }
        if way == 1 {
            assert!(machine.convertible(terms, term, normal)?, "it differs from its normal form");
            return Ok(normal);
        }
        let value = machine.evaluate(terms, term, &[])?;
        if way == 2 {
            let mut observer = Observer::new(machine, terms, self.engine == Engine::Lazy);
            let found = observer.normal_form(value);
            report.count("viewed a long spine", observer.longest_spine > 32);
            return found;
        }
        let expected = machine.evaluate(terms, normal, &[])?;
        if way == 3 {
            assert!(machine.compare(expected, value)?, "its normal form differs from it");
            return machine.read_back(value, &[], Unfold::Definitions, terms);
        }
        let forced = machine.force(value, Unfold::Definitions)?;
        let quoted = match machine.quote(forced, &[], terms) {
            // A shared node that reaches itself makes a cycle, which has no term.
            Err(Error::Unsupported(_))
                if machine.events().any(|event| event.0 == "SharedHit" && event.1 > 0) =>
            {
                return Ok(normal);
            }
            quoted => quoted?,
        };
        let again = machine.evaluate(terms, quoted, &[])?;
        assert!(machine.compare(again, expected)?, "it is quoted as another term");
        Ok(normal)
    }
}
