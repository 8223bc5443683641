//! What the names within a tactic stand for. The elaborator never sees them there, since a tactic writes a text of
//! its own, so they are told from the goals that each line had and left.

use crate::core::{Local, Type, TypeShape};
use crate::elab::{Goal, TacticVisit};
use crate::source::{Name, Source, Span};
use crate::syntax::tactics::TACTIC_WORDS;
use crate::syntax::{Kind, Token, lex};

/// The words after which a tactic lists the names that it binds.
const BINDING_WORDS: [&str; 4] = ["intro", "intros", "with", "have"];

pub enum Use<'v> {
    /// A variable of the line's goal, or of one that it leaves.
    Variable(&'v Local, &'v Goal),
    /// A variable that is in no goal, since the line binds it and also finishes with it.
    Passing,
    /// The name of a tactic.
    Word,
    /// Whatever the scope has under that name.
    Global,
}

/// The innermost line of a block around a byte offset.
pub fn line_at(visits: &[TacticVisit], offset: u32) -> Option<&TacticVisit> {
    let around = visits.iter().filter(|visit| visit.span.range().contains(&(offset as usize)));
    around.min_by_key(|visit| visit.span.range().len())
}

/// What the name at `span` is to the line that it is in.
pub fn use_of<'v>(source: &Source, line: &'v TacticVisit, span: Span) -> Use<'v> {
    let tokens = lex(&source.text, Span { end: span.end, ..line.span }).tokens;
    let [earlier @ .., own, _] = &tokens[..] else { return Use::Global };
    let starts_tactic = earlier.last().is_none_or(|last| {
        last.kind == Kind::Semicolon || ["try", "repeat", "by", "strong"].contains(&last.name.as_str())
    });
    if starts_tactic && TACTIC_WORDS.contains(&own.name.as_str()) {
        return Use::Word;
    }
    let variable = |goal: &'v Goal| Some(Use::Variable(goal.context.find(own.name)?, goal));
    let in_later_goal = || line.after.iter().flatten().find_map(variable).unwrap_or(Use::Passing);
    if is_bound(&tokens[..tokens.len() - 1], own.name) {
        return in_later_goal();
    }
    variable(&line.before).unwrap_or_else(|| {
        // `induction n` and `intros` bring in the variables that the goal itself binds.
        let introduces =
            |token: &Token| ["intro", "intros", "induction", "cases", "simp"].contains(&token.name.as_str());
        let is_introduced = earlier.iter().any(introduces) && binds(&line.before.classifier, own.name);
        if is_introduced { in_later_goal() } else { Use::Global }
    })
}

/// Whether a name is among those that some tokens bind, so that it is a variable at the last of them.
fn is_bound(tokens: &[Token], name: Name) -> bool {
    let (mut is_binding, mut is_claim) = (false, false);
    for (index, token) in tokens.iter().enumerate() {
        // What `have` names is not in scope in its own statement or value.
        if is_binding
            && token.name == name
            && (!is_claim || index + 1 == tokens.len() || has_later_tactic(&tokens[index..]))
        {
            return true;
        }
        let is_sign =
            matches!(token.kind, Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota | Kind::As);
        if is_sign || BINDING_WORDS.contains(&token.name.as_str()) {
            (is_binding, is_claim) = (true, token.name.as_str() == "have");
        } else {
            is_binding &= token.kind.is_binder() || token.kind == Kind::Bar;
        }
    }
    false
}

fn has_later_tactic(tokens: &[Token]) -> bool {
    tokens.iter().any(|token| token.kind == Kind::Semicolon)
}

fn binds(mut classifier: &Type, name: Name) -> bool {
    while let TypeShape::Bind(_, bound, _, body) = classifier.shape() {
        if *bound == name {
            return true;
        }
        classifier = body;
    }
    false
}
