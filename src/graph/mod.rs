//! Values with identities, for checkers that ask millions of small questions.

mod binder;
mod budget;
mod cache;
mod clock;
mod compare;
mod evaluate;
mod natural;
mod reduce;
mod shelf;
mod state;
mod store;
mod substitute;
mod syntax;
mod theory;
mod uses;
mod value;

pub use self::binder::Entered;
#[doc(hidden)]
pub use self::shelf::Shelf;
pub use self::state::Graph;
#[doc(hidden)]
pub use self::state::Thresholds;
pub use self::store::Vertex;
pub use self::syntax::{Expression, Form, Syntax};
pub use self::theory::{Acceleration, Atom, Behaviour, Leaf, Shortcut, Theory, Unfolding};
pub use self::value::Shape;
