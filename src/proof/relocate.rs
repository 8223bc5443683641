//! Carries an error from the term that a tactic wrote back to the tactic.

use super::Failure;
use crate::elab::{Expectation, Problem, WRITTEN};
use crate::source::{Place, Span};

/// Moves an error in the term that a tactic wrote to the same words in the tactic, or to all of it.
pub fn relocated(mut failure: Failure, tactic: &Place) -> Failure {
    if let Failure::Rejected(diagnostic) = &mut failure
        && diagnostic.place.source.name == WRITTEN
    {
        let written = diagnostic.place.source.clone();
        let found = |span: Span| find_in_tactic(&Place::new(&written, span), tactic);
        diagnostic.place =
            Place::new(&tactic.source, found(diagnostic.place.span).first().copied().unwrap_or(tactic.span));
        // A label on the wrong one of two equal words would mislead, so it is then left out.
        let only = |span: Span| if let [only] = found(span)[..] { Some(only) } else { None };
        diagnostic.expectation = diagnostic.expectation.and_then(|expectation| match expectation {
            Expectation::Annotation(span) => only(span).map(Expectation::Annotation),
            Expectation::Argument(span) => only(span).map(Expectation::Argument),
        });
        if let Problem::RepeatedBranch { earlier, .. } = &mut diagnostic.problem
            && let Some(span) = only(earlier.span)
        {
            *earlier = Place::new(&tactic.source, span);
        }
    }
    failure
}

/// Where a part of the term that a tactic wrote may stand in the tactic itself, last first.
fn find_in_tactic(part: &Place, tactic: &Place) -> Vec<Span> {
    let (typed, words): (&str, &str) = (tactic.text(), part.text());
    if words.is_empty() {
        return Vec::new();
    }
    let stands_alone = |&at: &usize| {
        let (before, after) = (&typed[..at], &typed[at + words.len()..]);
        at > 0 && !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
    };
    let offsets: Vec<usize> = match typed.rfind(&part.source.text) {
        Some(start) => vec![start + part.span.start as usize],
        None => typed.rmatch_indices(words).map(|(at, _)| at).filter(stands_alone).collect(),
    };
    let start = tactic.span.start as usize;
    offsets.into_iter().map(|at| Span::new(start + at, start + at + words.len())).collect()
}
