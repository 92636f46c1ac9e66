//! Values with identities, for a checker that asks millions of small questions.
//!
//! A [`Graph`] evaluates the expressions of a [`Syntax`] to hash-consed values. Equal values are one
//! [`Vertex`], so most comparisons are `==`, and equal calls are evaluated once. The host's
//! [`Theory`] says what its constants mean. `docs/graph.md` is the guide.
//!
//! ```
//! use lamrho::Stop;
//! use lamrho::graph::{Atom, Behaviour, Form, Graph, Leaf, Syntax, Theory};
//!
//! struct Axioms;
//!
//! impl Theory for Axioms {
//!     type Error = Stop;
//!
//!     fn leaf(&mut self, leaf: u32, _instance: u32) -> Result<Leaf, Stop> {
//!         Ok(Leaf::Atom(Atom { words: [leaf, 0, 0], behaviour: Behaviour::Rigid }))
//!     }
//! }
//!
//! let mut syntax = Syntax::new();
//! let [f, a] = [0, 1].map(|leaf| syntax.add(Form::Leaf { leaf, is_polymorphic: false }));
//! let x = syntax.add(Form::Variable(0));
//! let [open, closed] = [x, a].map(|argument| syntax.add(Form::Application(f, argument)));
//!
//! // `f x`, where `x` is `a`, is the very same value as `f a`.
//! let mut graph = Graph::new(Axioms, syntax);
//! let a = graph.evaluate(a, 0, &[])?;
//! assert_eq!(graph.evaluate(open, 0, &[a])?, graph.evaluate(closed, 0, &[])?);
//! # Ok::<(), Stop>(())
//! ```
//!
//! Each file uses only those before it in this list.
//!
//! | Files | Job |
//! | --- | --- |
//! | `shelf`, `uses`, `syntax` | Expressions, and the variables that each uses |
//! | `store`, `cache`, `clock`, `state` | Hash-consed records, tables, counts, and the graph that holds them |
//! | `theory` | The callbacks |
//! | `value`, `natural`, `evaluate`, `substitute`, `binder` | Making values, without reducing |
//! | `budget`, `reduce`, `compare` | Weak head forms and conversion |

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
