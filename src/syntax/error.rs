//! Syntax errors.

use super::token::{Kind, Token};
use crate::source::Span;

/// How deeply expressions may nest.
pub const MAX_NESTING: u32 = 25_000;

#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// The token at which the text stopped making sense.
    pub found: Token,
    pub problem: SyntaxProblem,
}

#[derive(Clone, Debug)]
pub enum SyntaxProblem {
    Expected(&'static str),
    /// The bracket at this span is never closed.
    Unclosed(Span, &'static str),
    /// A name such as `λx`, which was probably meant as two tokens.
    GluedBinder,
    TooDeep,
    NumberTooLarge,
    BadProjection,
}

impl SyntaxError {
    /// Whether more text could still complete the input.
    pub fn is_unfinished(&self) -> bool {
        matches!(self.found.kind, Kind::End | Kind::UnclosedComment)
    }
}
