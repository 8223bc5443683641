//! Computing with open terms in the user's own names, and simplifying with lemmas.
//!
//! The machine answers whether two terms are convertible, but its normal forms are walls of encoding. Here a
//! function is a list of equations, whether it was written by clauses, by `μ` or as a fold, and a call
//! stays as it is until one of them fits. Nothing here is trusted: `proof/` turns what is found into a term.

mod compute;
mod definition;
mod pattern;
mod rule;
mod sequent;
mod simplify;
mod solve;
mod transparent;
mod trial;
mod values;

pub use compute::{Computer, Theory, Unfolding};
pub use pattern::{fits, map_terms, parts_of, peeled, replaced};
pub use rule::{Origin, Rule};
pub use sequent::{Call, Operand, Plan, Principle, Sequent, Tactic};
pub use simplify::{Given, Simplified, Simplifier, Step, is_trivial};
pub use solve::{Proof, Solution, Solver, TwoSteps};
pub use transparent::{abbreviates_a_statement, can_introduce, is_false, premises_to_absurdity, see_through};
pub use trial::{Effort, Findings, Trial};
pub use values::Values;
