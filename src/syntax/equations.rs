//! The clauses of a function that is defined by equations.

use nom::Parser;
use nom::sequence::preceded;

use super::ast::{Clause, Equations, Expr, Ident, Marker, Pattern, PatternForm};
use super::error::{MAX_NESTING, SyntaxProblem};
use super::expr::{expression, marker, until};
use super::input::{Input, Parsed, binder, bracketed, expect, number, repeat, stop};
use super::lookahead::{is_decreasing, starts_line};
use super::token::Kind;
use crate::source::Name;

/// What follows the heading `name ◂ classifier`, from its first bar on.
pub(super) fn equations(input: Input<'_>, name: Ident, classifier: Expr) -> Parsed<'_, Equations> {
    let starts_clause = |input: Input<'_>| {
        let next = input.skip(1).token();
        input.kind() == Kind::Bar && (next.name == name.name || !is_decreasing(next))
    };
    let (rest, first) = clause(input.skip(1), name)?;
    let (rest, others) = repeat(starts_clause, |input| clause(Input::skip(input, 1), name))(rest)?;
    let keyword = rest.skip(usize::from(rest.kind() == Kind::Bar));
    let (rest, measure) =
        if is_decreasing(keyword.token()) { expression.map(Some).parse(keyword.skip(1))? } else { (rest, None) };
    Ok((rest, Equations { name, classifier, clauses: [first].into_iter().chain(others).collect(), measure }))
}

fn clause(input: Input<'_>, function: Ident) -> Parsed<'_, Clause> {
    if !input.kind().is_binder() || input.token().name != function.name {
        return input.fail(SyntaxProblem::Expected("the name of the function, with which each clause starts"));
    }
    let (rest, patterns) = patterns(input.skip(1))?;
    let left = rest.since(input);
    let tokens = &input.rest()[..input.rest().len() - rest.rest().len()];
    if tokens.windows(2).any(|pair| (pair[0].kind, pair[1].kind) == (Kind::OpenParen, Kind::CloseParen)) {
        return Ok((rest, Clause { left, patterns, body: None }));
    }
    let (rest, body) = preceded(expect(Kind::Equals, "a pattern, or `=`"), until(stop::MEASURE)).parse(rest)?;
    Ok((rest, Clause { left, patterns, body: Some(body) }))
}

fn patterns(input: Input<'_>) -> Parsed<'_, Vec<(Marker, Pattern)>> {
    let starts = |input: Input<'_>| {
        let is_measure = is_decreasing(input.token())
            && input.previous().kind == Kind::CloseParen
            && starts_line(input.text(), input.token());
        (input.kind().is_binder() && !is_measure)
            || matches!(input.kind(), Kind::Number | Kind::OpenParen | Kind::Dash | Kind::Bullet)
    };
    let (rest, patterns) = repeat(starts, (marker, atomic_pattern))(input)?;
    if patterns.len() > MAX_NESTING as usize { input.fail(SyntaxProblem::TooDeep) } else { Ok((rest, patterns)) }
}

fn atomic_pattern(input: Input<'_>) -> Parsed<'_, Pattern> {
    let (rest, form) = match input.kind() {
        Kind::Number => number.map(PatternForm::Numeral).parse(input)?,
        Kind::OpenParen if input.peek(1) == Kind::CloseParen => {
            (input.skip(2), PatternForm::Named(Ident { name: Name::ANONYMOUS, span: input.token().span }, Vec::new()))
        }
        Kind::OpenParen => input.nested(|input| bracketed(pattern)(input))?,
        kind if kind.is_binder() => binder.map(|name| PatternForm::Named(name, Vec::new())).parse(input)?,
        _ => return input.fail(SyntaxProblem::Expected("a pattern")),
    };
    Ok((rest, Pattern { span: rest.since(input), form }))
}

fn pattern(input: Input<'_>) -> Parsed<'_, PatternForm> {
    let (rest, form) = if input.kind().is_name() {
        (binder, patterns).map(|(name, fields)| PatternForm::Named(name, fields)).parse(input)?
    } else {
        atomic_pattern.map(|pattern| pattern.form).parse(input)?
    };
    match rest.kind() {
        Kind::Plus => rest.fail(SyntaxProblem::Expected("`)`: a pattern is built from constructors, such as `suc n`")),
        Kind::Comma => rest.fail(SyntaxProblem::Expected("`)`: a pattern for a pair is `pair a b`")),
        _ => Ok((rest, form)),
    }
}
