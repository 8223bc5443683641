//! Values at which a statement is false. It is data here, since it may be why a block fails.

use crate::core::{Local, Type};
use crate::lambda::Term;

#[derive(Clone, Debug)]
pub struct Counterexample {
    /// Each variable with its value, and for a function the calls that were made of it.
    pub values: Vec<(Local, Value)>,
    /// What is false at those values.
    pub conclusion: Type,
    /// If that is an equation, its sides and what they come to.
    pub sides: Vec<(Term, Term)>,
    /// Whether a quantifier inside the statement was taken to hold because it did on small values.
    pub is_uncertain: bool,
}

#[derive(Clone, Debug)]
pub enum Value {
    Plain(Term),
    Table(Vec<(Term, Term)>),
}
