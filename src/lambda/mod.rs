//! Erased terms, and everything that computes with them.
//!
//! The rest of ogonek holds [`Term`]s, which are syntax: that is what `ρ` rewrites and what goals
//! show, so names such as `fibCV` stay put. Each question about a term is one [`Run`] of the
//! [`Machine`], a lazy push/enter machine in the style of Peyton Jones's *Spineless Tagless
//! G-machine*, with its own stack and a copying collector. No value outlives its run, so nothing
//! learnt under `open` can leak out of it.
//!
//! A question that proves long is put again as a *hot* run. That reduces each definition ahead of time
//! (`optimize`), compiles its matches, and fuses the functions that keep meeting (`fuse`).

mod block;
mod budget;
mod code;
mod compare;
mod compile;
mod contract;
mod conversion;
mod decompile;
mod eval;
mod fuse;
mod heap;
mod inspect;
mod machine;
mod object;
mod optimize;
#[cfg(test)]
mod properties;
mod rebuild;
pub mod reduce;
mod separate;
mod spin;
mod stack;
mod subst;
mod term;
mod tree;

pub use budget::{Limits, Stop};
pub use compare::Verdict;
pub use inspect::{Head, Value, View};
pub use machine::{Definitions, Machine, Run};
pub use rebuild::{transform, transform_parts};
pub use subst::{Close, Memo, Substituter, Substitution, substitute};
pub use term::{Cases, Constructor, GlobalId, HoleId, Primitive, Shape, Term, Var, VarId};
pub use tree::{Facts, Grammar, LeafCache, Seen, Tree};
