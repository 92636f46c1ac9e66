//! Normal order: contract at the head until it is stuck, then do the parts from left to right.

use std::rc::Rc;

use crate::error::Error;
use crate::reference::arithmetic::compute;
use crate::reference::session::{Meaning, Session, misplaced};
use crate::reference::support::{Call, Reduction, Stack, call};
use crate::reference::tree::{Builder, Domains, Kind, Tree};
use crate::term::Primitive;

/// Marks a weak head form, so that a stuck term is not tried again at every level.
const WEAK_HEAD: u8 = 0;

#[derive(Clone)]
pub(super) struct NormalOrder {
    pub(super) session: Rc<Session>,
    pub(super) eta: bool,
}

impl NormalOrder {
    pub(super) async fn normalize(self, tree: Tree, domains: Domains) -> Result<Tree, Error> {
        // The flag marks the operator of a stuck application, which has no redex at its head.
        let mut normal = Builder::new((tree, false));
        while let Some((tree, stuck)) = normal.next(&self.session.meter)? {
            let tree = if stuck { tree } else { self.weak_head(tree).await? };
            match tree.kind() {
                Kind::Lambda { name, domain, body } => {
                    let domain = domain.clone().filter(|_| domains == Domains::Keep);
                    normal.lambda(name, domain.map(|tree| (tree, false)), (body.clone(), false));
                }
                Kind::Application(operator, operand) => {
                    normal.application((operator.clone(), true), (operand.clone(), false));
                }
                _ => normal.tree(tree),
            }
        }
        Ok(normal.take())
    }

    async fn weak_head(&self, mut head: Tree) -> Result<Tree, Error> {
        if head.is_irreducible(WEAK_HEAD) {
            return Ok(head);
        }
        let meter = &self.session.meter;
        // The term is `head` applied to these, the first on top.
        let mut arguments = Stack::new();
        while let Some(next) = match head.kind() {
            Kind::Application(operator, operand) => {
                arguments.push(operand.clone());
                Some(operator.clone())
            }
            Kind::Lambda { body, .. } => {
                arguments.pop().map(|argument| self.session.beta(body, &argument)).transpose()?
            }
            Kind::Constant(constant) => match self.session.meaning(*constant)? {
                Meaning::Opaque => None,
                Meaning::Defined(body) => {
                    meter.spend(Reduction::Unfolding)?;
                    Some(body)
                }
                Meaning::Rules(rules) => self.rewrite(&rules, &mut arguments).await?,
            },
            Kind::Primitive(primitive) => self.calculate(*primitive, &mut arguments).await?,
            _ => None,
        } {
            meter.poll()?;
            head = next;
        }
        while let Some(argument) = arguments.pop() {
            meter.poll()?;
            head = head.apply(argument);
        }
        Ok(head.mark_irreducible(WEAK_HEAD))
    }

    /// [`weak_head`](Self::weak_head), for the functions that it calls itself.
    pub(super) fn force(&self, tree: Tree) -> Call<Result<Tree, Error>> {
        let order = self.clone();
        call(async move { order.weak_head(tree).await })
    }

    /// Takes the primitive's operands off `arguments` and gives its result, unless it is stuck.
    async fn calculate(
        &self,
        primitive: Primitive,
        arguments: &mut Stack<Tree>,
    ) -> Result<Option<Tree>, Error> {
        if primitive.is_control() {
            return Err(misplaced(primitive));
        }
        let Some(extra) = arguments.len().checked_sub(primitive.arity()) else { return Ok(None) };
        let mut numbers = Vec::new();
        for operand in arguments[extra..].iter_mut().rev() {
            *operand = self.force(operand.clone()).await?;
            let number = self.contracted(operand).await?;
            if !matches!(number.kind(), Kind::Natural(_)) {
                return Ok(None);
            }
            numbers.push(number);
        }
        let result = compute(primitive, numbers.iter(), &self.session.meter)?;
        arguments.truncate(extra);
        Ok(result)
    }
}
