//! The simple types that steer generation towards terms that compute and end.

use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    /// Any term at all. In a well-typed case, a record that nothing takes apart.
    Any,
    Church,
    Boolean,
    /// A Scott numeral.
    Scott,
    /// A Scott list of Church numerals.
    List,
    /// A native natural.
    Native,
    /// A tree of opaque constructors, on which rules match.
    Data,
    Function(Rc<Type>, Rc<Type>),
    /// The result of a continuation, which fits everywhere.
    Never,
    /// The type of a variable that only its own template uses.
    Private,
}

impl Type {
    pub(crate) fn to(&self, result: &Self) -> Self {
        Self::Function(Rc::new(self.clone()), Rc::new(result.clone()))
    }

    pub(super) fn function(parameters: &[Self], result: &Self) -> Self {
        parameters.iter().rev().fold(result.clone(), |result, parameter| parameter.to(&result))
    }

    /// The types of the arguments that take a term of this type to `wanted`, if any do.
    pub(super) fn arguments_for(&self, wanted: &Self) -> Option<Vec<Self>> {
        let mut arguments = Vec::new();
        let mut rest = self;
        while rest != wanted && *rest != Self::Never {
            let Self::Function(parameter, result) = rest else { return None };
            arguments.push(Self::clone(parameter));
            rest = result;
        }
        Some(arguments)
    }

    /// Whether eta-expanding a term of this type keeps it well typed.
    pub(super) fn is_function(&self) -> bool {
        matches!(self, Self::Church | Self::Boolean | Self::Scott | Self::List | Self::Function(..))
    }
}
