//! Going under binders. Nothing here reduces anything.

use super::state::Graph;
use super::store::{Kind, Slot, Vertex};
use super::substitute::Substitution;
use super::syntax::{Expression, Node, Tag};
use super::theory::Theory;

/// A binder, taken apart at a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entered {
    /// The type of the variable.
    pub domain: Vertex,
    /// The variable.
    pub variable: Vertex,
    /// What is under the binder.
    pub body: Vertex,
}

/// Each of these panics if it is not given a binder of a [`Shape`](super::Shape) that it takes.
impl<T: Theory> Graph<T> {
    #[inline(always)]
    fn load_binder(&mut self, binder: Vertex) -> Node {
        assert!(matches!(self.store.kind(binder), Kind::Lambda | Kind::Product), "it is no binder");
        self.load(binder)
    }

    /// Takes a lambda or a Π type apart, at a variable that is neither in it nor in `beside`.
    ///
    /// The variable depends on those two values alone. So a binder that is entered again gives
    /// the same body, and all that is known of that body still holds.
    #[inline]
    pub fn enter(&mut self, binder: Vertex, beside: Vertex) -> Result<Entered, T::Error> {
        let beyond = self.store.deepest(&[binder, beside]);
        if self.store.kind(binder) == Kind::Abstraction {
            let [domain, bound, body] = [0, 1, 2].map(|position| self.store.part(binder, position));
            if self.store.depth(bound) > self.store.depth(beside) {
                return Ok(Entered { domain, variable: bound, body });
            }
            let variable = self.variable(beyond, domain)?;
            return Ok(Entered { domain, variable, body: self.instantiate(binder, variable)? });
        }
        if let Some(last) = self.last_entered(binder)
            && self.store.depth(last.variable) == beyond + 1
        {
            return Ok(last);
        }
        let node = self.load_binder(binder);
        let domain = self.value(Expression(node.first))?;
        let variable = self.variable(beyond, domain)?;
        self.store.set(variable, Slot::Next, binder);
        self.open(binder, node, variable).map(|body| Entered { domain, variable, body })
    }

    /// Evaluates the body of the binder that is loaded, at a variable of its domain. A binder is a
    /// weak head form, so two of its slots are free to remember this.
    #[inline(always)]
    fn open(&mut self, binder: Vertex, node: Node, variable: Vertex) -> Result<Vertex, T::Error> {
        self.bind(variable);
        let body = self.value(node.second)?;
        self.store.set(binder, Slot::Next, variable);
        self.store.set(binder, Slot::Forced, body);
        Ok(body)
    }

    #[inline(always)]
    fn last_entered(&self, binder: Vertex) -> Option<Entered> {
        if !matches!(self.store.kind(binder), Kind::Lambda | Kind::Product) {
            return None;
        }
        let (variable, body) =
            (self.store.slot(binder, Slot::Next)?, self.store.slot(binder, Slot::Forced)?);
        Some(Entered { domain: self.store.part(variable, 1), variable, body })
    }

    /// The domain of a lambda or a Π type.
    pub fn domain(&mut self, binder: Vertex) -> Result<Vertex, T::Error> {
        if self.store.kind(binder) == Kind::Abstraction {
            return Ok(self.store.part(binder, 0));
        }
        let node = self.load_binder(binder);
        self.value(Expression(node.first))
    }

    /// The domain of a lambda or a Π type, and its body with `argument` for the variable.
    #[inline]
    pub fn split(&mut self, binder: Vertex, argument: Vertex) -> Result<[Vertex; 2], T::Error> {
        if self.store.kind(binder) == Kind::Abstraction {
            return Ok([self.store.part(binder, 0), self.instantiate(binder, argument)?]);
        }
        if let Some(last) = self.last_entered(binder).filter(|last| last.variable == argument) {
            return Ok([last.domain, last.body]);
        }
        let node = self.load_binder(binder);
        let domain = self.value(Expression(node.first))?;
        if self.variable_domain(argument) == Some(domain) {
            return Ok([domain, self.open(binder, node, argument)?]);
        }
        self.bind(argument);
        Ok([domain, self.value(node.second)?])
    }

    /// The body of a lambda, a Π type or a `let`, with `argument` for the variable.
    pub fn instantiate(&mut self, binder: Vertex, argument: Vertex) -> Result<Vertex, T::Error> {
        let node = match self.store.kind(binder) {
            Kind::Abstraction => {
                return self.open_abstraction(binder, &[argument], None).map(|it| it.0);
            }
            Kind::Let => self.load(binder),
            _ => self.load_binder(binder),
        };
        self.bind(argument);
        self.value(node.second)
    }

    /// The type and the value that a `let` binds.
    pub fn binding(&mut self, binder: Vertex) -> Result<[Vertex; 2], T::Error> {
        assert!(self.store.kind(binder) == Kind::Let, "it is no `let`");
        let node = self.load(binder);
        let [domain, value] = self.syntax.let_parts(node);
        Ok([self.value(domain)?, self.value(value)?])
    }

    /// The body of a `let`, with its value in place.
    pub(super) fn zeta(&mut self, binder: Vertex) -> Result<Vertex, T::Error> {
        let node = self.load(binder);
        let value = self.value(self.syntax.let_parts(node)[1])?;
        self.bind(value);
        self.value(node.second)
    }

    /// Passes arguments to a Π type for as long as it is spelt as one, and at least one if there is
    /// any. Gives the type that is left and how many it took, and adds the domain of each to `domains`.
    ///
    /// The Π types in between are never built, so this is faster than one [`split`](Self::split) each.
    #[inline]
    pub fn pass(
        &mut self,
        product: Vertex,
        arguments: &[Vertex],
        mut domains: Option<&mut Vec<Vertex>>,
    ) -> Result<(Vertex, usize), T::Error> {
        if self.store.kind(product) == Kind::Abstraction {
            return self.open_abstraction(product, arguments, domains);
        }
        assert!(self.store.kind(product) == Kind::Product, "it is no Π type");
        let (mut node, mut taken) = (self.load(product), 0);
        let mut rest = Expression(self.store.part(product, 0).0);
        while taken < arguments.len() && node.tag() == Tag::Product {
            if let Some(domains) = &mut domains {
                domains.push(self.value(Expression(node.first))?);
            }
            self.bind(arguments[taken]);
            (rest, taken) = (node.second, taken + 1);
            node = self.syntax.node(rest);
        }
        Ok((self.value(rest)?, taken))
    }

    fn open_abstraction(
        &mut self,
        mut product: Vertex,
        arguments: &[Vertex],
        mut domains: Option<&mut Vec<Vertex>>,
    ) -> Result<(Vertex, usize), T::Error> {
        let (mut substitution, mut taken) = (None, 0);
        while taken < arguments.len() && self.store.kind(product) == Kind::Abstraction {
            let [domain, bound, body] =
                [0, 1, 2].map(|position| self.store.part(product, position));
            if let Some(domains) = &mut domains {
                domains.push(match &mut substitution {
                    Some(substitution) => self.substitute(substitution, domain)?,
                    None => domain,
                });
            }
            // A variable that stands for itself must still hide an outer one that is the same.
            if bound != Vertex::NONE && (bound != arguments[taken] || substitution.is_some()) {
                let substitution = substitution.get_or_insert_with(Substitution::new);
                self.assign(substitution, bound, arguments[taken]);
            }
            (product, taken) = (body, taken + 1);
        }
        match &mut substitution {
            Some(substitution) => Ok((self.substitute(substitution, product)?, taken)),
            None => Ok((product, taken)),
        }
    }

    /// `function` applied to `arguments`, with each lambda that it is spelt with taken off.
    #[inline]
    pub fn beta(&mut self, function: Vertex, arguments: &[Vertex]) -> Result<Vertex, T::Error> {
        if self.store.kind(function) != Kind::Lambda || arguments.is_empty() {
            return Ok(self.apply(function, arguments)?);
        }
        let (mut node, mut taken) = (self.load(function), 0);
        let mut body = node.second;
        while taken < arguments.len() && node.tag() == Tag::Lambda {
            self.bind(arguments[taken]);
            (body, taken) = (node.second, taken + 1);
            node = self.syntax.node(body);
        }
        self.applied(body, &arguments[taken..])
    }
}
