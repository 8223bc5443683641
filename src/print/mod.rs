//! Everything that a person reads: terms and types with their names folded back, goals and errors.
//!
//! The result is [`Text`], which carries styles and no escape codes, so the terminal, JSON and HTML
//! all show the same thing.

mod abridge;
mod catalogue;
mod clauses;
mod counterexample;
mod difference;
mod excerpt;
mod explain;
mod explicit;
mod fold;
mod goal;
mod json;
mod layout;
mod message;
mod names;
mod notation;
mod pattern;
mod surface;
mod syntax_error;
mod text;
mod types;
mod wording;

pub use abridge::{abridge, is_mark, marked};
pub use catalogue::{Catalogue, numerals, result_root, rolls_a_layer};
pub use clauses::by_clauses;
pub use excerpt::excerpt;
pub use explain::{explain, explain_goal, explain_stop, nearest, uninferred_hint};
pub use goal::{MOST_VARIABLES, erasure_note, holds_statement, is_statement};
pub use layout::Printer;
pub use message::{Label, Message, Severity};
pub use pattern::count_successors;
pub use text::{Style, Text};
pub use wording::{Complaint, Notice, Obstacle, Offer, Refusal};

use crate::elab::{Context, Scope, World};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub width: usize,
    /// With colour, highlights need no brackets around them.
    pub colour: bool,
    pub ascii: bool,
    pub numerals: bool,
    pub fold: bool,
    /// About how many names a term may show before the rest is elided.
    pub size: usize,
}

impl Default for Options {
    fn default() -> Options {
        Options { width: 80, colour: false, ascii: false, numerals: true, fold: true, size: 600 }
    }
}

impl Options {
    /// For text that must parse back: whole, and with no highlights.
    pub fn for_source(self) -> Options {
        Options { size: 1 << 16, ascii: false, colour: true, numerals: true, ..self }
    }
}

/// Where something is shown: which names it can use, and how.
#[derive(Clone, Copy)]
pub struct Setting<'a> {
    pub scope: &'a Scope,
    pub context: &'a Context,
    pub options: Options,
}

impl<'a> Setting<'a> {
    pub fn printer(self, world: &'a World) -> Printer<'a> {
        Printer::new(&world.globals, self)
    }
}
