//! Rewrite rules, compiled to tests on slots. Primitives and host functions are rules too.

use rustc_hash::FxHashMap;

use crate::error::Stop;
use crate::machine::code::{Meaning, Origin, Symbol};
use crate::machine::heap::{NodeId, occupied};
use crate::machine::value::Core;
use crate::signature::{self, Pattern};
use crate::term::{Primitive, Terms};

/// Ends a list of groups or rules.
pub(super) const END: u32 = u32::MAX;

/// A place on the `held` stack, relative to the spine being matched. Its arguments lie below it,
/// the first at -1, and what a rule takes out of them lies above.
pub(super) type Slot = i32;

/// One step of a match. Those that take a value apart put its parts from `parts` on.
#[derive(Clone, Copy)]
pub(super) enum Test {
    Constant {
        symbol: Symbol,
        count: u32,
        parts: Slot,
    },
    Bound {
        variable: Slot,
        count: u32,
        parts: Slot,
    },
    /// The parts are a fresh variable and the body.
    Lambda {
        parts: Slot,
    },
    /// The natural that this atom is.
    Literal(NodeId),
    Successor {
        parts: Slot,
    },
    /// Any natural, which replaces the subject.
    Number,
    /// The subject does not depend on this variable, and is replaced with a value that lacks it.
    Avoid {
        variable: Slot,
    },
    /// Replaces the subject with a function of this variable.
    Abstract {
        variable: Slot,
    },
    /// The subject is convertible with an earlier one.
    Same {
        earlier: Slot,
    },
}

#[derive(Clone, Copy)]
pub(super) enum Action {
    /// The range is of [`Rules::variables`].
    Rewrite {
        right: NodeId,
        variables: [u32; 2],
    },
    Compute(Primitive),
    Call,
}

#[derive(Clone, Copy)]
pub(super) struct Rule {
    /// A range of [`Rules::tests`].
    pub(super) tests: [u32; 2],
    /// The slots from the spine's own upwards.
    pub(super) slots: u32,
    pub(super) action: Action,
    /// The right side, fully linked, once a hot forcing has asked for it.
    pub(super) linked: NodeId,
    /// The next rule of the group that tests for the same constant.
    pub(super) next: u32,
}

/// One rule, or consecutive ones of one arity that all start by testing the slot `switch` for a
/// constant. A table then finds those for the subject's constant, however many others there are.
#[derive(Clone, Copy)]
pub(super) struct Group {
    pub(super) arity: usize,
    pub(super) switch: Option<Slot>,
    pub(super) first: u32,
    pub(super) next: u32,
}

/// The rules of one symbol.
#[derive(Clone, Copy)]
pub(super) struct RuleList {
    pub(super) first_group: u32,
    last_group: u32,
    len: usize,
    /// The greatest arity.
    pub(super) longest: usize,
}

impl RuleList {
    pub(super) const EMPTY: Self = Self { first_group: END, last_group: END, len: 0, longest: 0 };
}

/// The rules of all symbols. Nothing here moves, so a match under way survives an addition.
#[derive(Default)]
pub(super) struct Rules {
    pub(super) tests: Vec<(Slot, Test)>,
    /// The pattern variables that a right side uses, by increasing index, and where they are.
    pub(super) variables: Vec<(u32, Slot)>,
    pub(super) rules: Vec<Rule>,
    pub(super) groups: Vec<Group>,
    /// The first and last rule of a group for a constant.
    pub(super) cases: FxHashMap<(u32, Symbol), [u32; 2]>,
}

impl Rules {
    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
        // They hold values, and can be linked again.
        self.rules.iter_mut().for_each(|rule| rule.linked = NodeId::NONE);
        let literals = self.tests.iter_mut().filter_map(|(_, test)| match test {
            Test::Literal(node) => Some(node),
            _ => None,
        });
        literals.chain(self.rules.iter_mut().filter_map(|rule| match &mut rule.action {
            Action::Rewrite { right, .. } => Some(right),
            _ => None,
        }))
    }

    pub(super) fn bytes(&self) -> usize {
        occupied(&self.tests) + occupied(&self.variables) + occupied(&self.rules)
    }

    /// Appends a rule whose tests are those from `first_test` on.
    fn append(
        &mut self,
        list: &mut RuleList,
        arity: usize,
        first_test: usize,
        slots: Slot,
        action: Action,
    ) {
        let rule = self.rules.len() as u32;
        let tests = [first_test as u32, self.tests.len() as u32];
        self.rules.push(Rule {
            tests,
            slots: slots as u32,
            action,
            linked: NodeId::NONE,
            next: END,
        });
        let case = match self.tests.get(first_test) {
            Some(&(subject, Test::Constant { symbol, .. })) => Some((subject, symbol)),
            _ => None,
        };
        let switch = case.map(|(subject, _)| subject);
        let fresh = self.groups.len() as u32;
        let last = self.groups.get_mut(list.last_group as usize);
        if !last
            .as_ref()
            .is_some_and(|last| switch.is_some() && (last.switch, last.arity) == (switch, arity))
        {
            *last.map_or(&mut list.first_group, |last| &mut last.next) = fresh;
            list.last_group = fresh;
            self.groups.push(Group { arity, switch, first: rule, next: END });
        }
        if let Some((_, symbol)) = case {
            let [_, last] = self.cases.entry((list.last_group, symbol)).or_insert([rule; 2]);
            if *last != rule {
                self.rules[*last as usize].next = rule;
                *last = rule;
            }
        }
        list.len += 1;
        list.longest = list.longest.max(arity);
    }
}

pub(super) fn argument_slot(position: usize) -> Slot {
    -1 - position as Slot
}

impl Rules {
    /// Adds to a symbol's list the rules that it lacks.
    pub(super) fn load(
        &mut self,
        core: &mut Core,
        list: &mut RuleList,
        symbol: Symbol,
        meaning: Meaning,
    ) -> Result<(), Stop> {
        let first_test = self.tests.len();
        match (meaning, core.code.symbols[symbol].origin) {
            (Meaning::Primitive(primitive), _) => {
                let arity = primitive.arity();
                self.tests
                    .extend((0..arity).map(|position| (argument_slot(position), Test::Number)));
                self.append(list, arity, first_test, 1, Action::Compute(primitive));
            }
            (Meaning::Host { arity }, _) => self.append(list, arity, first_test, 1, Action::Call),
            (_, Origin::Constant(constant)) => {
                let signature = core.code.symbols.signature.clone();
                let table = signature.read();
                if let signature::Meaning::Rules(rules) =
                    table.meaning(constant, core.code.symbols.revision())
                {
                    for rule in &rules[list.len..] {
                        self.add_rule(core, list, table.terms(), rule)?;
                    }
                }
            }
            (_, Origin::Primitive(_)) => unreachable!("a primitive means itself"),
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        core: &mut Core,
        list: &mut RuleList,
        terms: &Terms,
        rule: &signature::Rule,
    ) -> Result<(), Stop> {
        let right =
            core.code.import_meaning(&mut core.heap, &mut core.budget, (terms, rule.right))?;
        let first_test = self.tests.len();
        let (slots, bound) = self.add_tests(core, rule)?;

        let first_variable = self.variables.len();
        if core.code.is_wide(right) {
            self.variables.extend(bound);
            self.variables[first_variable..].sort_unstable();
        } else {
            let used = core.code.sets.indices(core.code.free(right));
            self.variables.extend(used.map(|index| (index, bound[&index])));
        }
        let variables = [first_variable as u32, self.variables.len() as u32];
        self.append(list, rule.arity, first_test, slots, Action::Rewrite { right, variables });
        Ok(())
    }

    /// Gives the number of slots, and the slot of each pattern variable.
    fn add_tests(
        &mut self,
        core: &mut Core,
        rule: &signature::Rule,
    ) -> Result<(Slot, FxHashMap<u32, Slot>), Stop> {
        let mut bound = FxHashMap::default();
        // The subjects of the patterns to come, the next last, with the lambdas around each.
        let mut subjects: Vec<_> = (0..rule.arity).rev().map(|at| (argument_slot(at), 0)).collect();
        let mut binders: Vec<Slot> = Vec::new();
        let mut parts: Slot = 1;
        for pattern in &rule.patterns {
            core.poll()?;
            let (subject, depth) = subjects.pop().expect("each pattern has a subject");
            binders.truncate(depth);
            let (test, count) = match *pattern {
                Pattern::Constant { constant, arguments } => {
                    let symbol = core.code.symbol(&mut core.heap, Origin::Constant(constant))?;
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
                    let natural =
                        core.heap.allocate_natural(number, core.budget.limits.natural_bits)?;
                    (Test::Literal(core.code.atom(core.heap.address(natural))), 0)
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
                    self.tests.extend(avoid.chain(bind).chain(same).map(|test| (subject, test)));
                    continue;
                }
            };
            self.tests.push((subject, test));
            subjects.extend((parts..parts + count as Slot).rev().map(|part| (part, binders.len())));
            parts += count as Slot;
        }
        Ok((parts, bound))
    }
}
