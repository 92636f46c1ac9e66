//! Eta-contraction, so that a pattern or a primitive takes `\x.f x` for the `f` that it equals.

use super::normal_order::NormalOrder;
use crate::error::Error;
use crate::reference::support::call;
use crate::reference::tree::{Domains, Kind, Tree};

impl NormalOrder {
    /// Under eta, what a weak head form is the expansion of. Otherwise the form itself.
    pub(super) async fn contracted(&self, form: &Tree) -> Result<Tree, Error> {
        if !self.eta || !form.is_lambda() {
            return Ok(form.clone());
        }
        let (mut rest, mut binders) =
            (call(self.clone().normalize(form.clone(), Domains::Keep)).await?, 0);
        while let Kind::Lambda { body, .. } = rest.kind() {
            (rest, binders) = (body.clone(), binders + 1);
        }
        for _ in 0..binders {
            let Kind::Application(function, last) = rest.kind() else { return Ok(form.clone()) };
            let function = self.without_domains_on(function.clone(), |index| index == 0).await?;
            let mut occurs = false;
            let outside = function.substitute(&self.session.meter, |index| {
                occurs |= index == 0;
                Tree::variable(index.saturating_sub(1))
            })?;
            if occurs || !call(self.clone().convertible(last.clone(), Tree::variable(0))).await? {
                return Ok(form.clone());
            }
            rest = outside;
        }
        Ok(rest)
    }
}
