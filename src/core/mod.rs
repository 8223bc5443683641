//! The explicit language that the elaborator produces and the kernel checks.
//!
//! Types hold erased terms only. Conversion never looks at anything else, so `ρ` and the motives
//! of matches need no well-typed terms inside types, and a typed term is never substituted into.

mod conversions;
mod data;
mod equality;
mod erase;
mod globals;
mod parts;
mod subst;
mod term;
mod types;

pub use data::Datatype;
pub use equality::{Reasoner, Visible};
pub use erase::erase;
pub use globals::{Body, Claim, Global, Globals, Sort, Status};
pub use parts::Parts;
pub use subst::{TypeSubstitution, rewrite_leaves};
pub use term::{Argument, Branch, Core, Local, Match, Recursion, Rule};
pub use types::{Arg, Binder, Type, TypeShape, TypeVar};
