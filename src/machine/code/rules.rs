//! Rewrite rules, compiled to tests on slots. Primitives and host functions are rules too.

use rustc_hash::FxHashMap;

use super::symbols::Symbol;
use crate::machine::heap::{Header, NodeId, occupied};
use crate::term::Primitive;

/// Ends a list of groups or rules.
pub(crate) const END: u32 = u32::MAX;

/// A place on the `held` stack, relative to the spine being matched. Its arguments lie below it,
/// the first at -1, and what a rule takes out of them lies above.
pub(crate) type Slot = i32;

/// One step of a match. Those that take a value apart put its parts from `parts` on.
#[derive(Clone, Copy)]
pub(crate) enum Test {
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
pub(crate) enum Action {
    /// The range is of [`Rules::variables`].
    Rewrite {
        right: NodeId,
        variables: [u32; 2],
    },
    Compute(Primitive),
    Call,
}

#[derive(Clone, Copy)]
pub(crate) struct Rule {
    /// A range of [`Rules::tests`].
    pub(crate) tests: [u32; 2],
    /// The slots from the spine's own upwards.
    pub(crate) slots: u32,
    pub(crate) action: Action,

    pub(super) arity: usize,
    /// The next rule of the group that tests for the same constant, and the next of the symbol.
    pub(crate) next: u32,
    pub(super) following: u32,
}

/// One rule, or consecutive ones of one arity that all start by testing the slot `switch` for a
/// constant. A table then finds those for the subject's constant, however many others there are.
#[derive(Clone, Copy)]
pub(crate) struct Group {
    pub(crate) arity: usize,
    pub(crate) switch: Option<Slot>,
    pub(crate) first: u32,
    pub(crate) next: u32,
}

/// The rules that the loop can apply by itself: see [`cases`](super::cases).
#[derive(Clone, Copy)]
pub(crate) enum Case {
    None,
    Primitive(Primitive),
    Switch {
        arity: u8,
        /// The position of the argument that is tested, if one is.
        subject: Option<u8>,
        /// A range of [`Rules::branches`](Rules::branches).
        branches: [u32; 2],
    },
}

/// What a branch asks of the subject.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Pattern {
    Constructor { symbol: Symbol, count: u32 },
    Literal(u64),
    Successor,
    Anything,
}

/// How to make the right side of a rule.
#[derive(Clone, Copy)]
pub(crate) enum Right {
    /// With the rule's variables as its captures.
    Closure(Header),
    /// It is the rule's one variable.
    Variable,
    Atom(u32),
}

#[derive(Clone, Copy)]
pub(crate) struct Branch {
    pub(crate) pattern: Pattern,
    pub(crate) right: Right,
    /// A range of [`Rules::variables`](Rules::variables).
    pub(crate) variables: [u32; 2],
}

/// Whether and how the spines of a symbol reduce.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reducible {
    No,
    ByDefinition {
        priority: u32,
    },
    /// Matching will tell.
    Perhaps,
}

/// How one symbol reduces.
#[derive(Clone, Copy)]
pub(crate) struct Head {
    /// `None` until the machine has looked, and again when the signature changes it.
    pub(crate) reducible: Option<Reducible>,
    pub(crate) case: Case,
    pub(crate) first_group: u32,
    last_group: u32,
    last_rule: u32,
    /// The number of its rules, and their greatest arity.
    pub(super) len: u32,
    pub(crate) longest: u32,
}

impl Head {
    pub(super) const UNKNOWN: Self = Self {
        reducible: None,
        case: Case::None,
        first_group: END,
        last_group: END,
        last_rule: END,
        len: 0,
        longest: 0,
    };
}

/// The rules of all symbols. Nothing here moves, so a match under way survives an addition.
#[derive(Default)]
pub(crate) struct Rules {
    /// By symbol.
    pub(super) heads: Vec<Head>,
    pub(super) branches: Vec<Branch>,
    pub(super) tests: Vec<(Slot, Test)>,
    /// The pattern variables that a right side uses, by increasing index, and where they are.
    pub(super) variables: Vec<(u32, Slot)>,
    pub(super) rules: Vec<Rule>,
    pub(super) groups: Vec<Group>,
    /// The first and last rule of a group for a constant.
    cases: FxHashMap<(u32, Symbol), [u32; 2]>,
}

impl Rules {
    #[inline(always)]
    pub(crate) fn head(&self, symbol: Symbol) -> &Head {
        self.heads.get(symbol.0 as usize).unwrap_or(&Head::UNKNOWN)
    }

    /// `None` at the [`END`].
    #[inline(always)]
    pub(crate) fn group(&self, position: u32) -> Option<&Group> {
        self.groups.get(position as usize)
    }

    /// `None` at the [`END`].
    #[inline(always)]
    pub(crate) fn rule(&self, position: u32) -> Option<&Rule> {
        self.rules.get(position as usize)
    }

    #[inline(always)]
    pub(crate) fn test(&self, position: u32) -> (Slot, Test) {
        self.tests[position as usize]
    }

    #[inline(always)]
    pub(crate) fn variables(&self, [first, end]: [u32; 2]) -> &[(u32, Slot)] {
        &self.variables[first as usize..end as usize]
    }

    #[inline(always)]
    pub(crate) fn branches(&self, [first, end]: [u32; 2]) -> &[Branch] {
        &self.branches[first as usize..end as usize]
    }

    /// The first rule of a group that asks for this constant.
    #[inline]
    pub(crate) fn first_rule(&self, group: u32, symbol: Symbol) -> u32 {
        self.cases.get(&(group, symbol)).map_or(END, |&[first, _]| first)
    }

    /// The right sides of a symbol's rules.
    pub(crate) fn right_sides(&self, symbol: Symbol) -> impl Iterator<Item = NodeId> {
        let first =
            self.group(self.head(symbol).first_group).and_then(|group| self.rule(group.first));
        let rules = std::iter::successors(first, |rule| self.rule(rule.following));
        rules.filter_map(|rule| match rule.action {
            Action::Rewrite { right, .. } => Some(right),
            _ => None,
        })
    }

    /// Whether a symbol is known not to reduce.
    #[inline(always)]
    pub(crate) fn is_opaque(&self, symbol: Symbol) -> bool {
        matches!(self.head(symbol).reducible, Some(Reducible::No))
    }

    /// A symbol has gained a meaning or a rule.
    pub(super) fn forget_head(&mut self, symbol: Symbol) {
        if let Some(head) = self.heads.get_mut(symbol.0 as usize) {
            (head.reducible, head.case) = (None, Case::None);
        }
    }

    /// Nodes are about to be renumbered.
    pub(super) fn forget_heads(&mut self) {
        self.branches.clear();
        for head in self.heads.iter_mut().filter(|head| !matches!(head.case, Case::None)) {
            (head.reducible, head.case) = (None, Case::None);
        }
    }

    pub(super) fn nodes_mut(&mut self) -> impl Iterator<Item = &mut NodeId> {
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
        occupied(&self.tests)
            + occupied(&self.variables)
            + occupied(&self.rules)
            + occupied(&self.branches)
    }

    /// Appends a rule whose tests are those from `first_test` on.
    pub(super) fn append(
        &mut self,
        symbol: Symbol,
        arity: usize,
        first_test: usize,
        slots: Slot,
        action: Action,
    ) {
        let list = &mut self.heads[symbol.0 as usize];
        let rule = self.rules.len() as u32;
        let tests = [first_test as u32, self.tests.len() as u32];
        self.rules.push(Rule {
            tests,
            slots: slots as u32,
            action,
            arity,
            next: END,
            following: END,
        });
        if let Some(last) = self.rules.get_mut(list.last_rule as usize) {
            last.following = rule;
        }
        list.last_rule = rule;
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
        list.longest = list.longest.max(u32::try_from(arity).unwrap_or(u32::MAX));
    }
}

pub(crate) fn argument_slot(position: usize) -> Slot {
    -1 - position as Slot
}
