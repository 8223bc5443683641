//! The surface language: one grammar for terms, types and kinds, in both Cedille dialects and in
//! the paper's notation. Which of the three an expression is, the elaborator decides.

pub mod ast;
mod atom;
mod decl;
mod equations;
mod error;
mod expr;
mod input;
mod lexer;
mod look_alikes;
mod lookahead;
mod notation;
mod parts;
pub mod symbols;
pub mod tactics;
mod token;

pub use decl::{parse_assumption, parse_file, parse_input, starts_definition};
pub use error::{MAX_NESTING, SyntaxError, SyntaxProblem};
pub use expr::{parse_comparison, parse_expression};
pub use lexer::{SPLICE, is_name_part, lex};
pub use look_alikes::standardize;
pub use lookahead::{is_decreasing, is_inductive};
pub use notation::Notation;
pub use token::{Kind, Soft, Token};
