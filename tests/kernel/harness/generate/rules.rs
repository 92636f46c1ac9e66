//! Rewrite rules: first-order, non-linear and higher-order.

use lamrho::{Primitive, Term};

use super::theory::Change;
use super::{Binding, Generator, Rules, Type};

/// What is known while a left side is made.
#[derive(Default)]
struct Left {
    /// The type of each pattern variable by its index, and how many arguments it has.
    variables: Vec<(Type, usize)>,
    /// The variables that lambdas of the left side bind, the innermost last.
    bound: Vec<Type>,
}

impl Generator<'_> {
    /// A new function and its rules. Disjoint ones differ in their pattern for one argument.
    pub(super) fn plan_rules(&mut self) {
        let unary = Type::Data.to(&Type::Data);
        let mut kinds = vec![Type::Data; 4];
        kinds.extend([unary.clone(), Type::Data.to(&unary), unary.to(&Type::Data)]);
        kinds.extend(
            self.features.natives.then_some([Type::Native, Type::Native]).into_iter().flatten(),
        );
        let mut parameters: Vec<_> =
            (0..self.dice.between(1, 3)).map(|_| self.dice.pick(&kinds)).collect();
        let column = self.dice.below(parameters.len());
        let other = self.some_type();
        let result = self.dice.pick(&[Type::Data, Type::Data, Type::Any, other]);
        let position = self.constants.len();
        let head = self.declare("rewritten", Type::Private).1;
        let of = Type::function(&parameters, &result);

        let ordered = self.features.rules == Rules::Ordered;
        let cases = match parameters[column] {
            _ if ordered => self.dice.between(2, 5),
            Type::Data => self.constructor_count(),
            Type::Native => 3,
            _ => 1,
        };
        for case in 0..cases {
            // Arities never fall: a shared partial application cannot see later arguments.
            if ordered && self.features.untyped && self.dice.one_in(8) {
                parameters.push(Type::Data);
            }
            if !self.dice.one_in(6) {
                let case = (!ordered).then_some(case);
                self.plan_rule(head, &parameters, &result, column, case);
            }
        }
        self.constants[position].0.of = of;
    }

    fn plan_rule(
        &mut self,
        head: Term,
        parameters: &[Type],
        result: &Type,
        column: usize,
        case: Option<usize>,
    ) {
        let mut left = Left::default();
        let mut patterns = Vec::new();
        let mut smaller = None;
        for (position, of) in parameters.iter().enumerate() {
            let first = left.variables.len();
            patterns.push(match case {
                Some(case) if position == column => self.rigid(&mut left, of, case, 2),
                _ => self.pattern(&mut left, of, 2),
            });
            let is_variable = patterns[position] == self.terms.variable(first as u32);
            if position == column && !is_variable && !of.is_function() {
                smaller = (first..left.variables.len()).find(|&v| left.variables[v].0 == *of);
            }
        }
        let variables = left.variables.into_iter().rev();
        self.context = variables.map(|(of, _)| Binding { name: "pattern", of }).collect();
        let size = self.dice.below(5);
        let right = match smaller.filter(|_| !self.dice.one_in(3)) {
            // A record shows what each pattern variable matched.
            None if *result == Type::Any => self.lambda("z", Type::Private, |this| {
                let fields: Vec<_> =
                    (1..this.context.len()).map(|v| this.terms.variable(v as u32)).collect();
                this.apply(this.terms.variable(0), fields)
            }),
            None => self.term(result, size),
            Some(smaller) => {
                let mut arguments: Vec<_> = parameters.iter().map(|of| self.term(of, 0)).collect();
                arguments[column] = self.terms.variable(smaller as u32);
                let call = self.apply(head, arguments);
                let rest = self.lambda("t", result.clone(), |this| this.term(result, size));
                self.apply(rest, [call])
            }
        };
        let left = self.apply(head, patterns);
        let mut redex = (left, result.clone());
        while let Some(variable) = self.context.pop() {
            redex = (self.bind("p", None, redex.0), variable.of.to(&redex.1));
        }
        self.redexes.push(redex);
        self.changes.push_back(Change::Rule { left, right });
    }

    fn pattern(&mut self, left: &mut Left, of: &Type, depth: usize) -> Term {
        let is_function = matches!(of, Type::Function(..));
        let odds = if is_function || self.features.rules == Rules::Ordered { 2 } else { 5 };
        if depth == 0 || !self.dice.one_in(odds) {
            return self.flexible(left, of);
        }
        if *of == Type::Data && !left.bound.is_empty() && self.dice.one_in(2) {
            let index = self.dice.below(left.bound.len());
            let arguments = left.bound[left.bound.len() - 1 - index].arguments_for(of);
            let head = self.terms.variable(index as u32);
            return self.patterns(left, head, &arguments.expect("it gives data"), depth);
        }
        let case = self.dice.below(self.constructor_count());
        self.rigid(left, of, case, depth)
    }

    /// A pattern that inspects its subject. Those for different cases exclude each other.
    fn rigid(&mut self, left: &mut Left, of: &Type, case: usize, depth: usize) -> Term {
        match of {
            Type::Data => {
                let (head, parameters) = self.constructor(case);
                self.patterns(left, head, &parameters, depth)
            }
            Type::Native if case < 2 => self.terms.natural(case as u64),
            Type::Native => {
                let successor = self.terms.primitive(Primitive::Successor);
                let one_more = self.patterns(left, successor, &[Type::Native], depth);
                if case == 2 { self.apply(successor, [one_more]) } else { one_more }
            }
            Type::Function(parameter, result) if self.features.rules == Rules::Disjoint => {
                left.bound.push(Type::clone(parameter));
                let body = self.pattern(left, result, depth);
                left.bound.pop();
                self.bind("x", None, body)
            }
            _ => self.flexible(left, of),
        }
    }

    fn patterns(&mut self, left: &mut Left, head: Term, types: &[Type], depth: usize) -> Term {
        let arguments: Vec<_> = types.iter().map(|of| self.pattern(left, of, depth - 1)).collect();
        self.apply(head, arguments)
    }

    /// A pattern variable, perhaps a repeated one, applied to some of the bound variables.
    fn flexible(&mut self, left: &mut Left, of: &Type) -> Term {
        let depth = left.bound.len();
        let mut levels: Vec<_> = (0..depth).filter(|_| !self.dice.one_in(3)).collect();
        if self.dice.one_in(3) {
            levels.reverse();
        }
        let parameters: Vec<_> = levels.iter().map(|&level| left.bound[level].clone()).collect();
        let variable = (Type::function(&parameters, of), levels.len());
        let repeat = self.features.rules == Rules::Disjoint && self.dice.one_in(4);
        let earlier = left.variables.iter().position(|earlier| repeat && *earlier == variable);
        let index = earlier.unwrap_or_else(|| {
            left.variables.push(variable);
            left.variables.len() - 1
        });
        let arguments: Vec<_> =
            levels.iter().map(|level| self.terms.variable((depth - 1 - level) as u32)).collect();
        self.apply(self.terms.variable((depth + index) as u32), arguments)
    }
}
