//! Conversion: normalise both sides and compare.

use super::normal_order::NormalOrder;
use crate::error::Error;
use crate::reference::support::{Stack, call};
use crate::reference::tree::{Domains, Kind, Tree};

impl NormalOrder {
    pub(super) async fn convertible(self, left: Tree, right: Tree) -> Result<bool, Error> {
        let meter = &self.session.meter;
        let normal = |tree| call(self.clone().normalize(tree, Domains::Erase));
        let mut pairs = Stack::of((normal(left).await?, normal(right).await?));
        while let Some((left, right)) = pairs.pop() {
            meter.poll()?;
            match (left.kind(), right.kind()) {
                (Kind::Lambda { body: left, .. }, Kind::Lambda { body: right, .. }) => {
                    pairs.push((left.clone(), right.clone()));
                }
                // One more argument may let a rule fire, so the expansion is normalised again.
                (Kind::Lambda { body, .. }, _) if self.eta => {
                    pairs.push((body.clone(), normal(right.eta_body(meter)?).await?));
                }
                (_, Kind::Lambda { body, .. }) if self.eta => {
                    pairs.push((normal(left.eta_body(meter)?).await?, body.clone()));
                }
                (Kind::Application(f, a), Kind::Application(g, b)) => {
                    pairs.extend([(a.clone(), b.clone()), (f.clone(), g.clone())]);
                }
                (left, right) if left.is_same_atom(right) => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}
