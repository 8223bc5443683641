//! One reduction at a time, on syntax with names.
//!
//! This is a second, plain reducer. It shares no code with the machine, and the property tests hold
//! the two against each other.

mod blackboard;
mod by_laws;
mod clauses;
mod converge;
mod derivation;
mod export;
mod knowledge;
mod measure;
mod path;
#[cfg(test)]
mod properties;
mod refold;
mod render;
mod search;
mod walk;

pub use derivation::{Derivation, Tally, with_numerals};
pub use export::{Annotation, Format, Slide, annotated_page, export_trace, slides_page};
pub use knowledge::{Knowledge, subject_of_law};
pub use render::Renderer;
pub use search::Stepper;
pub use walk::Walk;

use crate::lambda::{GlobalId, Term};

/// A term larger than this is taken to be growing without end.
const MAX_TERM_SIZE: u32 = 200_000;

/// How much one step does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Grain {
    /// Unfolds one call, contracts a run of β-redexes, or applies a law.
    #[default]
    Laws,
    Single,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Normal,
    Name,
    Value,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rule {
    Beta,
    Eta,
    /// Of this name, variable or numeral.
    Unfold(Term),
    Match,
    Law(GlobalId),
    /// An equation of a function, by the theorem that states it.
    Clause {
        function: GlobalId,
        theorem: GlobalId,
    },
    /// A branch of a function that is a match, by the patterns that lead to it.
    Branch {
        function: GlobalId,
        patterns: Vec<Term>,
    },
    /// The value of a closed call of this function, or of some arithmetic.
    Compute(Option<GlobalId>),
    /// The normal form, said with the names in scope.
    Fold,
}

impl Rule {
    /// The function whose equation it uses.
    pub fn function(&self) -> Option<GlobalId> {
        match self {
            Rule::Clause { function, .. } | Rule::Branch { function, .. } => Some(*function),
            _ => None,
        }
    }

    /// Whether it opens into steps by laws, and only those into single reductions.
    fn is_made_of_laws(&self) -> bool {
        matches!(self, Rule::Clause { .. } | Rule::Branch { .. } | Rule::Compute(_))
    }
}

/// A step within some term.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub rule: Rule,
    pub path: path::Path,
    /// The whole term after it.
    pub result: Term,
}
