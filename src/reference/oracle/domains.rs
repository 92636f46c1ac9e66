//! Conversion ignores domains, so none may keep a variable from going out of scope.

use super::normal_order::NormalOrder;
use crate::error::Error;
use crate::reference::support::call;
use crate::reference::tree::{Builder, Domains, Kind, Tree};

impl NormalOrder {
    /// A normal form without the domains that depend on a loose index which `is_leaving`.
    pub(super) async fn without_domains_on(
        &self,
        tree: Tree,
        is_leaving: impl Fn(u32) -> bool,
    ) -> Result<Tree, Error> {
        let meter = &self.session.meter;
        let mut result = Builder::new((tree, 0));
        while let Some((tree, depth)) = result.next(meter)? {
            match tree.kind() {
                Kind::Lambda { name, domain, body } => {
                    let mut depends = false;
                    if let Some(domain) = domain {
                        let bare =
                            call(self.clone().normalize(domain.clone(), Domains::Erase)).await?;
                        bare.substitute(meter, |index| {
                            depends |= index.checked_sub(depth).is_some_and(&is_leaving);
                            Tree::variable(index)
                        })?;
                    }
                    let domain = domain.clone().filter(|_| !depends);
                    result.lambda(
                        name,
                        domain.map(|domain| (domain, depth)),
                        (body.clone(), depth + 1),
                    );
                }
                Kind::Application(function, argument) => {
                    result.application((function.clone(), depth), (argument.clone(), depth));
                }
                _ => result.tree(tree),
            }
        }
        Ok(result.take())
    }
}
