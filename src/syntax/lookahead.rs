//! Decides what an ambiguous token is by looking ahead, so that the parser never backtracks.
//!
//! `if`, `let`, `Σ`, `σ` and their like are names in some plain Cedille files. Each is a keyword
//! only where the rest of its construct follows, which no plain file can contain by accident.

use super::input::{Input, stop};
use super::token::{Kind, Soft, Token};

/// The tokens from the start of `tokens` that lie in no deeper brackets, each with its index.
fn same_level(tokens: &[Token]) -> impl Iterator<Item = (usize, Kind)> {
    let mut depth = 0i32;
    let levelled = tokens.iter().enumerate().map_while(move |(index, token)| {
        let outside = depth == 0;
        depth += i32::from(token.kind.opens()) - i32::from(token.kind.closes());
        (depth >= 0).then_some((index, token.kind, outside))
    });
    levelled.filter(|&(_, _, outside)| outside).map(|(index, kind, _)| (index, kind))
}

/// Whether the brace that starts `tokens` opens an equation.
pub fn is_equation(tokens: &[Token]) -> bool {
    !is_branches(tokens) && !defines(&tokens[1..]) && same_level(&tokens[1..]).any(|(_, kind)| kind == Kind::Simeq)
}

/// Whether the brace that starts `tokens` opens the branches of a match.
fn is_branches(tokens: &[Token]) -> bool {
    let in_pattern = |kind: Kind| kind.is_binder() || matches!(kind, Kind::Bar | Kind::Dash | Kind::Bullet);
    let end = tokens[1..].iter().position(|token| !in_pattern(token.kind)).map_or(0, |at| at + 1);
    let is_empty = tokens[1..end.max(1)].iter().all(|token| token.kind == Kind::Bar);
    tokens[end].kind == Kind::Arrow || (is_empty && tokens[end].kind == Kind::CloseBrace)
}

/// Whether `tokens` start with the heading of a definition.
pub fn defines(tokens: &[Token]) -> bool {
    matches!(tokens, [name, next, ..] if name.kind.is_binder() && next.kind.follows_defined_name())
}

/// Whether the soft keyword here starts its construct.
pub fn is_keyword(input: Input<'_>) -> bool {
    let after = input.skip(1).rest();
    match input.kind() {
        Kind::Soft(Soft::If) => {
            let mut words = same_level(after).map(|(_, kind)| kind).take_while(within_definition());
            words.any(|kind| kind == Kind::Soft(Soft::Then))
                && !matches!(after[0].kind, Kind::Soft(Soft::Then) | Kind::Bullet | Kind::Dash)
        }
        Kind::Soft(Soft::Let) => defines(after),
        Kind::Soft(Soft::Exists | Soft::Forall) => {
            let names = after.iter().take_while(|token| token.kind.is_binder()).count();
            names > 0 && after[names].kind == Kind::Colon
        }
        Kind::Soft(Soft::Match) => starts_match(after, input.stops_at(stop::SCRUTINEE)),
        _ => false,
    }
}

/// A test that holds of each token in turn, up to the dot that ends the definition.
fn within_definition() -> impl FnMut(&Kind) -> bool {
    let mut open_binders = 0i32;
    move |kind| {
        match kind {
            Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota | Kind::Mu | Kind::At => {
                open_binders += 1
            }
            Kind::Dot => open_binders -= 1,
            _ => {}
        }
        open_binders >= 0 && *kind != Kind::Triangle
    }
}

/// Whether branches follow that no other match will claim.
fn starts_match(after: &[Token], in_scrutinee: bool) -> bool {
    if matches!(after[0].kind, Kind::Bullet | Kind::Dash | Kind::At) {
        return false;
    }
    let (mut wanted, mut in_motive) = (1 + i32::from(in_scrutinee), false);
    for (index, kind) in same_level(after) {
        match kind {
            Kind::OpenBrace if is_branches(&after[index..]) => wanted -= 1,
            Kind::Mu => wanted += 1,
            Kind::Soft(Soft::Match) if after[index].name.as_str() == "μ'" => wanted += 1,
            Kind::At => in_motive = true,
            Kind::Dot if in_motive || wanted > 1 => {}
            Kind::Dot | Kind::Bar | Kind::Comma | Kind::Equals | Kind::Triangle => return false,
            Kind::Simeq if !in_motive => return false,
            _ => {}
        }
        if wanted == 0 {
            return true;
        }
    }
    false
}

/// Whether the name here ends the expression before it.
pub fn ends_expression(input: Input<'_>) -> bool {
    match input.kind() {
        Kind::Soft(Soft::Then | Soft::Else) => input.stops_at(stop::BRANCH),
        Kind::Soft(Soft::In) => input.stops_at(stop::LET),
        _ if input.stops_at(stop::MEASURE) && is_decreasing(input.token()) => {
            input.peek(1) == Kind::Lambda || starts_line(input.text(), input.token())
        }
        _ => input.stops_at(stop::LET) && defines(input.rest()),
    }
}

pub fn is_decreasing(token: Token) -> bool {
    token.kind == Kind::Name && token.name.as_str() == "decreasing"
}

/// Whether `tokens` start with the heading of an `inductive` type. Otherwise that word is a name.
pub fn is_inductive(tokens: &[Token]) -> bool {
    let [word, name, rest @ ..] = tokens else { return false };
    if word.kind != Kind::Name || !name.kind.is_name() || word.name.as_str() != "inductive" {
        return false;
    }
    let has_parameters = rest.first().is_some_and(|it| matches!(it.kind, Kind::OpenParen | Kind::OpenBrace));
    let mut after = rest.iter().skip(has_parameters.into()).skip_while(|it| has_parameters && it.kind.is_binder());
    after.next().is_some_and(|token| token.kind.follows_defined_name())
}

pub fn starts_line(text: &str, token: Token) -> bool {
    let before = text[..token.span.start as usize].trim_end_matches([' ', '\t']);
    before.is_empty() || before.ends_with('\n')
}
