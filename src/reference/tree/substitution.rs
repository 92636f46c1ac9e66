//! Substitution on de Bruijn indices.

use super::builder::Builder;
use super::node::{Kind, Tree};
use crate::error::Stop;
use crate::reference::support::Meter;

impl Tree {
    /// The body of a lambda with `argument` for its parameter: the contractum of a beta redex.
    pub(crate) fn instantiate(&self, argument: &Self, meter: &Meter) -> Result<Self, Stop> {
        self.substitute(meter, |index| match index {
            0 => argument.clone(),
            _ => Self::variable(index - 1),
        })
    }

    /// Replaces all loose indices at once.
    pub(crate) fn substitute(
        &self,
        meter: &Meter,
        mut replacement: impl FnMut(u32) -> Self,
    ) -> Result<Self, Stop> {
        self.map_loose(meter, |index, depth| replacement(index - depth).shift(depth, meter))
    }

    /// The same term under `binders` more lambdas.
    pub(crate) fn shift(&self, binders: u32, meter: &Meter) -> Result<Self, Stop> {
        if binders == 0 || self.loose_depth() == 0 {
            return Ok(self.clone());
        }
        self.map_loose(meter, |index, _| {
            index.checked_add(binders).map(Self::variable).ok_or(Stop::TermSize)
        })
    }

    /// `M 0`, the body of the eta expansion of `M`.
    pub(crate) fn eta_body(&self, meter: &Meter) -> Result<Self, Stop> {
        Ok(self.shift(1, meter)?.apply(Self::variable(0)))
    }

    /// Replaces each loose `index` that stands under `depth` lambdas. Closed parts are shared.
    fn map_loose(
        &self,
        meter: &Meter,
        mut replace: impl FnMut(u32, u32) -> Result<Self, Stop>,
    ) -> Result<Self, Stop> {
        let mut result = Builder::new((self, 0));
        while let Some((tree, depth)) = result.next(meter)? {
            match tree.kind() {
                _ if tree.loose_depth() <= depth => result.tree(tree.clone()),
                Kind::Variable(index) => result.tree(replace(*index, depth)?),
                Kind::Lambda { name, domain, body } => {
                    let domain = domain.as_ref().map(|domain| (domain, depth));
                    result.lambda(name, domain, (body, depth + 1));
                }
                Kind::Application(function, argument) => {
                    result.application((function, depth), (argument, depth));
                }
                _ => unreachable!("other leaves are closed"),
            }
        }
        Ok(result.take())
    }
}
