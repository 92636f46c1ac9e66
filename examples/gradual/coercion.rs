//! The normal coercions of the eager-downcast calculus, and their composition.

use std::fmt;
use std::sync::Arc;

use crate::language::{Label, Type};

/// `I?ℓ ; (c → d) ; end`, where each part is optional. With none, it is the identity.
///
/// Every well-typed coercion normalises to this shape, so a value never needs more than one.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Coercion {
    projection: Option<(Type, Label)>,
    /// Neither side is a bare failure: that is what makes the calculus eager.
    pub(crate) arrow: Option<Arc<[Coercion; 2]>>,
    pub(crate) end: Option<End>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    Injection(Type),
    Failure(Label),
}

impl Coercion {
    /// What a cast does.
    pub(crate) fn of_cast(from: &Type, to: &Type, label: &Label) -> Self {
        match (from, to) {
            (Type::Function(domain, range), Type::Function(new_domain, new_range)) => Self::arrow(
                Self::of_cast(new_domain, domain, label),
                Self::of_cast(range, new_range, label),
            ),
            _ if from == to => Self::default(),
            (_, Type::Dyn) => Self::ending(End::Injection(from.clone())),
            (Type::Dyn, _) => {
                Self { projection: Some((to.clone(), label.clone())), ..Self::default() }
            }
            _ => Self::ending(End::Failure(label.clone())),
        }
    }

    /// The normal form of `self ; next`.
    pub(crate) fn then(&self, next: &Self) -> Self {
        match (&self.end, &next.projection) {
            (Some(End::Failure(_)), _) => self.clone(),
            // Blame goes to the projection, which is the downcast.
            (Some(End::Injection(from)), Some((to, label))) => {
                let rest = Self { projection: None, ..next.clone() };
                let rest = Self::of_cast(from, to, label).then(&rest);
                Self { end: None, ..self.clone() }.then(&rest)
            }
            // By their types, `next` is the identity or a failure here, and `self` the identity there.
            (Some(injection), None) => {
                Self { end: next.end.clone().or_else(|| Some(injection.clone())), ..self.clone() }
            }
            (None, Some(_)) => next.clone(),
            (None, None) => {
                let middle = match (self.arrow.as_deref(), next.arrow.as_deref()) {
                    (Some([c1, c2]), Some([d1, d2])) => Self::arrow(d1.then(c1), c2.then(d2)),
                    _ => {
                        Self { arrow: self.arrow.clone().or(next.arrow.clone()), ..Self::default() }
                    }
                };
                let end = middle.end.or_else(|| next.end.clone());
                Self { projection: self.projection.clone(), arrow: middle.arrow, end }
            }
        }
    }

    fn ending(end: End) -> Self {
        Self { end: Some(end), ..Self::default() }
    }

    fn arrow(domain: Self, range: Self) -> Self {
        let fails = |side: &&Self| {
            matches!(side, Self { projection: None, arrow: None, end: Some(End::Failure(_)) })
        };
        let failure = [&domain, &range].into_iter().find(fails).cloned();
        failure.unwrap_or(Self { arrow: Some([domain, range].into()), ..Self::default() })
    }
}

impl fmt::Display for Coercion {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let projection = self.projection.as_ref().map(|(to, label)| format!("{to}?{label}"));
        let arrow = self.arrow.as_deref().map(|[domain, range]| format!("({domain} → {range})"));
        let end = self.end.as_ref().map(|end| match end {
            End::Injection(from) => format!("{from}!"),
            End::Failure(label) => format!("Fail {label}"),
        });
        let parts: Vec<_> = [projection, arrow, end].into_iter().flatten().collect();
        if parts.is_empty() { formatter.write_str("ι") } else { parts.join("; ").fmt(formatter) }
    }
}
