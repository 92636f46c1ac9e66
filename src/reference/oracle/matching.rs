//! Rewrite rules, matched straight from the term on their left side.
//!
//! A pattern and its subject always stand under the same lambdas, so an index below their number
//! is the same variable in both. In a pattern, any other index is a pattern variable.

use dashu_int::UBig;

use super::normal_order::NormalOrder;
use crate::error::{Error, Stop};
use crate::reference::name::Name;
use crate::reference::session::Rule;
use crate::reference::support::{Map, Reduction, Stack, call};
use crate::reference::tree::{Domains, Kind, Tree};
use crate::term::{Natural, Primitive};

/// What each pattern variable has matched.
type Bindings = Map<u32, Tree>;

/// The weak head forms of subjects by address, so that one rule does not repeat another's work.
/// The subject is kept too, or another tree could take its address.
type Forced = Map<usize, (Tree, Tree)>;

/// A pattern, its subject, and the number of lambdas around them.
type Problem = (Tree, Tree, u32);

impl NormalOrder {
    /// Fires the first rule that matches: takes its arguments off and gives its right side.
    pub(super) async fn rewrite(
        &self,
        rules: &[Rule],
        arguments: &mut Stack<Tree>,
    ) -> Result<Option<Tree>, Error> {
        let meter = &self.session.meter;
        let mut forced = Forced::new();
        for rule in rules {
            let (_, patterns) = rule.left.spine(meter)?;
            let Some(extra) = arguments.len().checked_sub(patterns.len()) else { continue };
            let mut problems = Stack::new();
            problems.extend(pair(&patterns, &arguments[extra..], 0));
            if let Some(bindings) = self.solve(problems, &mut forced).await? {
                meter.spend(Reduction::Rewrite)?;
                arguments.truncate(extra);
                let bound = |index| bindings.get(&index).expect("the rule was checked").clone();
                return Ok(Some(rule.right.substitute(meter, bound)?));
            }
        }
        // The term is stuck, and whoever goes on to its arguments need not force them again.
        for argument in arguments.iter_mut() {
            if let Some((_, form)) = forced.get(&argument.address()) {
                *argument = form.clone();
            }
        }
        Ok(None)
    }

    /// Matches from left to right, depth first.
    async fn solve(
        &self,
        mut problems: Stack<Problem>,
        forced: &mut Forced,
    ) -> Result<Option<Bindings>, Error> {
        let mut bindings = Bindings::new();
        // The names of the lambdas around the current problem, the outermost first.
        let mut binders = Stack::new();
        while let Some((pattern, subject, depth)) = problems.pop() {
            binders.truncate(depth as usize);
            let (head, parameters) = pattern.spine(&self.session.meter)?;
            let matches = match *head.kind() {
                Kind::Variable(index) if index >= depth => {
                    let mut value = self.abstract_over(&parameters, &subject, &binders)?;
                    if value.is_none() {
                        let normal = call(self.clone().normalize(subject, Domains::Keep));
                        let is_parameter = |index| {
                            parameters.iter().any(|parameter| matches!(*parameter.kind(), Kind::Variable(own) if own == index))
                        };
                        let is_leaving = |index| index < depth && !is_parameter(index);
                        let normal = self.without_domains_on(normal.await?, is_leaving).await?;
                        value = self.abstract_over(&parameters, &normal, &binders)?;
                    }
                    match (bindings.get(&(index - depth)).cloned(), value) {
                        (_, None) => false,
                        (Some(earlier), Some(value)) => {
                            call(self.clone().convertible(earlier, value)).await?
                        }
                        (None, Some(value)) => {
                            bindings.insert(index - depth, value);
                            true
                        }
                    }
                }
                _ => {
                    let address = subject.address();
                    if forced.get(&address).is_none() {
                        forced.insert(address, (subject.clone(), self.force(subject).await?));
                    }
                    let (_, form) = forced.get(&address).expect("it has been forced");
                    let form = if pattern.is_lambda() {
                        form.clone()
                    } else {
                        self.contracted(form).await?
                    };
                    self.decompose(&pattern, &form, &mut binders, &mut problems)?
                }
            };
            if !matches {
                return Ok(None);
            }
        }
        Ok(Some(bindings))
    }

    /// Whether the top of a rigid pattern fits a weak head form. Their parts become new problems.
    fn decompose(
        &self,
        pattern: &Tree,
        subject: &Tree,
        binders: &mut Stack<Name>,
        problems: &mut Stack<Problem>,
    ) -> Result<bool, Stop> {
        let (meter, depth) = (&self.session.meter, binders.len() as u32);
        let ((head, patterns), (found, subjects)) = (pattern.spine(meter)?, subject.spine(meter)?);
        match (head.kind(), subject.kind()) {
            (Kind::Lambda { body, .. }, Kind::Lambda { name, body: inside, .. }) => {
                binders.push(name.clone());
                problems.push((body.clone(), inside.clone(), depth + 1));
            }
            (Kind::Lambda { name, body, .. }, _) if self.eta => {
                binders.push(name.clone());
                problems.push((body.clone(), subject.eta_body(meter)?, depth + 1));
            }
            (Kind::Primitive(Primitive::Successor), Kind::Natural(number)) if number.bits() > 0 => {
                let predecessor = Tree::natural(Natural(&number.0 - UBig::ONE));
                problems.push((patterns[0].clone(), predecessor, depth));
            }
            (head, _) if head.is_same_atom(found.kind()) && patterns.len() == subjects.len() => {
                problems.extend(pair(&patterns, &subjects, depth));
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// The `F` for which `F parameters` is `subject`, if that uses no other of the `binders`.
    /// The last parameter comes first, so a parameter's position is its index in `F`.
    fn abstract_over(
        &self,
        parameters: &[Tree],
        subject: &Tree,
        binders: &[Name],
    ) -> Result<Option<Tree>, Stop> {
        if binders.is_empty() {
            return Ok(Some(subject.clone()));
        }
        let (depth, arity) = (binders.len() as u32, parameters.len() as u32);
        let indices = parameters.iter().map(|parameter| match parameter.kind() {
            Kind::Variable(index) => *index,
            _ => unreachable!("the rule was checked"),
        });
        let mut escapes = false;
        let body = subject.substitute(&self.session.meter, |index| {
            let position = indices.clone().position(|parameter| parameter == index);
            let outer = index.checked_sub(depth).map(|outer| outer + arity);
            let renamed = outer.or(position.map(|position| position as u32));
            escapes |= renamed.is_none();
            Tree::variable(renamed.unwrap_or(index))
        })?;
        let bind =
            |body, index| Tree::lambda(binders[(depth - 1 - index) as usize].clone(), None, body);
        Ok((!escapes).then(|| indices.fold(body, bind)))
    }
}

fn pair(patterns: &[Tree], subjects: &[Tree], depth: u32) -> impl Iterator<Item = Problem> {
    let pairs = patterns.iter().cloned().zip(subjects.iter().cloned());
    pairs.map(move |(pattern, subject)| (pattern, subject, depth))
}
