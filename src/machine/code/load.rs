//! Finds how a symbol reduces, and compiles its patterns to the tests of the table of rules.

use rustc_hash::FxHashMap;

use super::rules::{Action, Head, Reducible, Slot, Test, argument_slot};
use super::source::Code;
use super::symbols::{Meaning, Origin, Symbol};
use crate::error::Stop;
use crate::machine::budget::Budget;
use crate::machine::heap::Heap;
use crate::machine::options::Engine;
use crate::signature::{self, Pattern};
use crate::term::Terms;

impl Code {
    /// Finds how a symbol reduces, and compiles the rules that it has gained. The engines other
    /// than `Lazy` reduce constants as they meet them, so none of their spines reduces.
    #[cold]
    pub(crate) fn load(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        symbol: Symbol,
        meaning: Meaning,
    ) -> Result<Reducible, Stop> {
        let (position, heads) = (symbol.0 as usize, &mut self.rules.heads);
        heads.resize(heads.len().max(position + 1), Head::UNKNOWN);
        let reducible = match meaning {
            _ if self.engine != Engine::Lazy => Reducible::No,
            Meaning::Opaque => Reducible::No,
            Meaning::Defined { priority } => Reducible::ByDefinition { priority },
            _ => {
                self.add_rules(heap, budget, symbol, meaning)?;
                self.rules.heads[position].case = self.case(heap, budget, symbol);
                Reducible::Perhaps
            }
        };
        Ok(*self.rules.heads[position].reducible.insert(reducible))
    }

    fn add_rules(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        symbol: Symbol,
        meaning: Meaning,
    ) -> Result<(), Stop> {
        let (rules, origin) = (&mut self.rules, self.symbols[symbol].origin);
        let (first_test, known) = (rules.tests.len(), rules.head(symbol).len as usize);
        match (meaning, origin) {
            (Meaning::Primitive(primitive), _) if known == 0 => {
                let arity = primitive.arity();
                rules
                    .tests
                    .extend((0..arity).map(|position| (argument_slot(position), Test::Number)));
                rules.append(symbol, arity, first_test, 1, Action::Compute(primitive));
            }
            (Meaning::Host { arity }, _) if known == 0 => {
                rules.append(symbol, arity, first_test, 1, Action::Call)
            }
            (Meaning::Rules, Origin::Constant(constant)) => {
                let signature = self.symbols.signature.clone();
                let table = signature.read();
                if let signature::Meaning::Rules(rules) =
                    table.meaning(constant, self.symbols.revision())
                {
                    for rule in &rules[known..] {
                        self.add_rule(heap, budget, symbol, (table.terms(), rule))?;
                    }
                }
            }
            _ => {}
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        symbol: Symbol,
        (terms, rule): (&Terms, &signature::Rule),
    ) -> Result<(), Stop> {
        let right = self.import_meaning(heap, budget, (terms, rule.right))?;
        let first_test = self.rules.tests.len();
        let (slots, bound) = self.add_tests(heap, budget, rule)?;
        let first_variable = self.rules.variables.len();
        if self.is_wide(right) {
            self.rules.variables.extend(bound);
            self.rules.variables[first_variable..].sort_unstable();
        } else {
            let used = self.sets.indices(self.free(right));
            self.rules.variables.extend(used.map(|index| (index, bound[&index])));
        }
        let variables = [first_variable as u32, self.rules.variables.len() as u32];
        self.rules.append(
            symbol,
            rule.arity,
            first_test,
            slots,
            Action::Rewrite { right, variables },
        );
        Ok(())
    }

    /// Gives the number of slots, and the slot of each pattern variable.
    fn add_tests(
        &mut self,
        heap: &mut Heap,
        budget: &mut Budget,
        rule: &signature::Rule,
    ) -> Result<(Slot, FxHashMap<u32, Slot>), Stop> {
        let mut bound = FxHashMap::default();
        // The subjects of the patterns to come, the next last, with the lambdas around each.
        let mut subjects: Vec<_> = (0..rule.arity).rev().map(|at| (argument_slot(at), 0)).collect();
        let mut binders: Vec<Slot> = Vec::new();
        let mut parts: Slot = 1;
        for pattern in &rule.patterns {
            self.poll(heap, budget)?;
            let (subject, depth) = subjects.pop().expect("each pattern has a subject");
            binders.truncate(depth);
            let (test, count) = match *pattern {
                Pattern::Constant { constant, arguments } => {
                    let symbol = self.symbol(heap, Origin::Constant(constant))?;
                    (Test::Constant { symbol, count: arguments as u32, parts }, arguments)
                }
                Pattern::Bound { level, arguments } => (
                    Test::Bound { variable: binders[level], count: arguments as u32, parts },
                    arguments,
                ),
                Pattern::Lambda => {
                    binders.push(parts);
                    parts += 1;
                    (Test::Lambda { parts: parts - 1 }, 1)
                }
                Pattern::Natural(ref number) => {
                    let natural = heap.allocate_natural(number, budget.limits().natural_bits)?;
                    (Test::Literal(self.atom(heap.address(natural))), 0)
                }
                Pattern::Successor => (Test::Successor { parts }, 1),
                Pattern::Variable { index, ref parameters } => {
                    let mut is_allowed = vec![false; depth];
                    parameters.iter().for_each(|&level| is_allowed[level] = true);
                    let others = binders.iter().zip(is_allowed).filter(|&(_, allowed)| !allowed);
                    let avoid = others.map(|(&variable, _)| Test::Avoid { variable });
                    let bind = parameters
                        .iter()
                        .rev()
                        .map(|&level| Test::Abstract { variable: binders[level] });
                    let earlier = *bound.entry(index).or_insert(subject);
                    let same = (earlier != subject).then_some(Test::Same { earlier });
                    self.rules
                        .tests
                        .extend(avoid.chain(bind).chain(same).map(|test| (subject, test)));
                    continue;
                }
            };
            self.rules.tests.push((subject, test));
            subjects.extend((parts..parts + count as Slot).rev().map(|part| (part, binders.len())));
            parts += count as Slot;
        }
        Ok((parts, bound))
    }
}
