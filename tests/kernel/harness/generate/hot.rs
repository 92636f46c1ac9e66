//! Untyped terms that fill a block and get hot: long spines, long chains of `let`, and heads that
//! turn out to be neutral. They take a few microseconds to make.

use lamrho::{Term, Terms};

use crate::harness::dice::Dice;

struct Grower<'a, 'd> {
    dice: &'a mut Dice<'d>,
    terms: &'a mut Terms,
    /// The binders in scope. The outermost two are never applied to anything, so are neutral.
    depth: u32,
    /// Earlier subterms, each with the depth at which it was made.
    pool: Vec<(Term, u32)>,
}

/// A closed function of two parameters.
pub(crate) fn hot_term(dice: &mut Dice<'_>, terms: &mut Terms) -> Term {
    let size = dice.between(6, 30);
    let mut grower = Grower { dice, terms, depth: 0, pool: Vec::new() };
    grower.lambdas(2, |this| if this.dice.one_in(3) { this.chain(size) } else { this.lets(size) })
}

impl Grower<'_, '_> {
    fn term(&mut self, size: usize) -> Term {
        if size <= 1 {
            return self.variable();
        }
        let term = match self.dice.below(16) {
            0..3 => self.call(size),
            3 | 4 => {
                let head = self.neutral();
                self.spine(head, size)
            }
            5 | 6 => self.lets(size),
            7 => self.chain(size),
            8 | 9 => self.function(size),
            10 => {
                let head = self.function(size / 2);
                self.spine(head, size / 2)
            }
            11 => self.iteration(size),
            12 => {
                let reusable = |&(_, depth): &(Term, u32)| depth <= self.depth;
                let earlier = self.pool.iter().rev().copied().filter(reusable).nth(size % 3);
                earlier.map_or_else(|| self.call(size), |(term, _)| term)
            }
            13 => {
                let (head, repeated) = (self.neutral(), self.term(size - 1));
                let between = self.variable();
                self.terms.apply_all(head, [repeated, between, repeated])
            }
            _ => {
                let head = self.term(size / 2);
                self.spine(head, size / 2)
            }
        };
        self.pool.push((term, self.depth));
        term
    }

    fn variable(&mut self) -> Term {
        let reach = self.dice.pick(&[1, 2, 4, self.depth]).min(self.depth);
        self.terms.variable(self.dice.below(reach as usize) as u32)
    }

    fn neutral(&mut self) -> Term {
        match self.dice.below(8) {
            7 => self.terms.free("c"),
            choice => self.terms.variable(self.depth - 1 - choice as u32 % 2),
        }
    }

    fn call(&mut self, size: usize) -> Term {
        let head = self.variable();
        self.spine(head, size)
    }

    /// A few arguments, and sometimes a long run of one variable.
    fn spine(&mut self, mut head: Term, size: usize) -> Term {
        let count = self.dice.between(1, 3);
        for _ in 0..count {
            let argument = self.term(size.saturating_sub(1) / count);
            head = self.terms.apply(head, argument);
        }
        if !self.dice.one_in(8) {
            return head;
        }
        let most = self.dice.pick(&[4, 8, 8, 34, 70]);
        let filler = if self.dice.one_in(4) { self.variable() } else { self.neutral() };
        let length = most - self.dice.below(most / 3);
        self.terms.apply_all(head, std::iter::repeat_n(filler, length))
    }

    fn function(&mut self, size: usize) -> Term {
        let count = self.dice.pick(&[1, 1, 1, 2, 2, 3, 5]);
        self.lambdas(count, |this| this.term(size.saturating_sub(1)))
    }

    fn lambdas(&mut self, count: u32, body: impl FnOnce(&mut Self) -> Term) -> Term {
        self.depth += count;
        let body = body(self);
        self.depth -= count;
        (0..count).fold(body, |body, _| self.terms.lambda("x", body))
    }

    /// Each value is likely to apply the one before it.
    fn lets(&mut self, size: usize) -> Term {
        let most = self.dice.pick(&[1, 3, 3, 6, 6, 30]);
        let count = self.dice.between(1, most);
        let mut values = Vec::new();
        for _ in 0..count {
            values.push(match self.dice.below(4) {
                0 | 1 => self.call(2),
                2 => self.function(size / (count + 1) + 2),
                _ => self.term(size / (count + 1)),
            });
            self.depth += 1;
        }
        let body = self.term(size / 2);
        self.depth -= count as u32;
        values.into_iter().rfold(body, |body, value| self.terms.let_in("v", value, body))
    }

    /// `let`s that each extend the one before, from a thunk with a neutral head, and then a neutral
    /// spine that uses the latest of them more than once.
    fn chain(&mut self, size: usize) -> Term {
        let head = self.neutral();
        let mut values = vec![self.spine(head, size / 3)];
        for _ in 0..self.dice.between(1, 5) {
            self.depth += 1;
            values.push(self.extension(0));
        }
        self.depth += 1;
        let mut body = self.neutral();
        for _ in 0..self.dice.between(2, 3) {
            let late = self.dice.pick(&[0, 0, 0, 1]);
            let argument = match self.dice.below(5) {
                0 | 1 => self.terms.variable(late),
                2 => self.term(size / 3),
                _ => self.extension(late),
            };
            body = self.terms.apply(body, argument);
        }
        self.depth -= values.len() as u32;
        values.into_iter().rfold(body, |body, value| self.terms.let_in("v", value, body))
    }

    /// A variable applied to a few neutral arguments.
    fn extension(&mut self, index: u32) -> Term {
        let (most, argument) = (self.dice.pick(&[1, 3, 8]), self.neutral());
        let arguments = std::iter::repeat_n(argument, self.dice.between(1, most));
        self.terms.apply_all(self.terms.variable(index), arguments)
    }

    /// A Church numeral, applied to a step and a start.
    fn iteration(&mut self, size: usize) -> Term {
        let (step, start) = (self.terms.variable(1), self.terms.variable(0));
        let body = (0..self.dice.between(2, 6)).fold(start, |body, _| self.terms.apply(step, body));
        let numeral = (0..2).fold(body, |body, _| self.terms.lambda("n", body));
        let arguments = [self.function(size / 2), self.term(size / 3)];
        self.terms.apply_all(numeral, arguments)
    }
}
