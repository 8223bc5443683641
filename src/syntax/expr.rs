//! Expressions, from the loosest forms down to applications.
//!
//! Binders and the other prefix forms reach as far right as they can. Then come the arrows, `≃`,
//! the comparisons, `+`, `×`, and application.

use nom::Parser;
use nom::combinator::cond;
use nom::sequence::{preceded, terminated};

use super::ast::{Argument, Binding, Definition, Expr, Form, Guide, Marker, Operator, Quantifier, Rho, Theta};
use super::atom::{atom, erasure, starts_atom};
use super::error::{SyntaxError, SyntaxProblem};
use super::input::{
    Input, Parsed, Stream, accept, after, binder, binders, bracketed, expect, into_error, name, number, repeat, stop,
};
use super::lexer::lex;
use super::lookahead::{defines, is_keyword};
use super::token::{Kind, Soft};
use crate::source::{Source, Span};

/// Parses all of `span` with `parser`, allowing a final dot.
pub(super) fn complete<T>(
    source: &Source,
    span: Span,
    parser: impl for<'a> FnOnce(Input<'a>) -> Parsed<'a, T>,
) -> Result<T, SyntaxError> {
    let tokens = lex(&source.text, span).tokens;
    let stream = Stream { text: &source.text, tokens: &tokens };
    let input = Input::new(&stream);
    let finish = |(rest, value)| (accept(Kind::Dot), end).parse(rest).map(|_| value);
    parser(input).and_then(finish).map_err(|error| into_error(error, input))
}

fn end(input: Input<'_>) -> Parsed<'_, ()> {
    if input.kind() == Kind::End {
        Ok((input, ()))
    } else {
        input.fail(SyntaxProblem::Expected("the end of the input"))
    }
}

pub fn parse_expression(source: &Source, span: Span) -> Result<Expr, SyntaxError> {
    complete(source, span, expression).map_err(|error| blame_glued_binder(source, span, error))
}

/// Two expressions: `a, b`, `a = b`, `a ≃ b`, `{a ≃ b}`, or two atoms side by side.
pub fn parse_comparison(source: &Source, span: Span) -> Result<[Expr; 2], SyntaxError> {
    complete(source, span, |input| {
        let (rest, first) = afresh(stop::SIMEQ)(input)?;
        if matches!(rest.kind(), Kind::Comma | Kind::Equals | Kind::Simeq) {
            return expression(rest.skip(1)).map(|(rest, second)| (rest, [first, second]));
        }
        match first.form {
            Form::Equation(sides) => Ok((rest, *sides)),
            Form::Apply(head, mut arguments) if arguments.len() == 1 => Ok((rest, [*head, arguments.remove(0).value])),
            _ => rest.fail(SyntaxProblem::Expected("`,` and a second term")),
        }
    })
}

/// If the text before an error holds `λx.`, that is the likelier cause.
pub(super) fn blame_glued_binder(source: &Source, span: Span, error: SyntaxError) -> SyntaxError {
    let before = Span { start: span.start, end: error.found.span.start.max(span.start) };
    let tokens = lex(&source.text, before).tokens;
    let glued =
        tokens.iter().find(|token| token.kind == Kind::Name && token.name.as_str().starts_with(['λ', 'Λ', 'Π']));
    match glued {
        Some(&found) if !error.is_unfinished() => SyntaxError { found, problem: SyntaxProblem::GluedBinder },
        _ => error,
    }
}

pub(super) fn located<'a>(start: Input<'a>, parsed: Parsed<'a, Form>) -> Parsed<'a, Expr> {
    let (rest, form) = parsed?;
    Ok((rest, Expr { span: rest.since(start), form }))
}

pub(super) fn expression(input: Input<'_>) -> Parsed<'_, Expr> {
    input.nested(|input| match prefix_form(input) {
        Some(form) => located(input, form(input)),
        None => infix(input, 0),
    })
}

/// An expression that also ends at these tokens.
pub(super) fn until<'a>(stops: u8) -> impl Fn(Input<'a>) -> Parsed<'a, Expr> {
    move |input| input.with_stops(input.stops | stops, expression)
}

/// An expression that ends at these tokens, and not at those of its surroundings.
pub(super) fn afresh<'a>(stops: u8) -> impl Fn(Input<'a>) -> Parsed<'a, Expr> {
    move |input| input.with_stops(stops, expression)
}

type FormParser = for<'a> fn(Input<'a>) -> Parsed<'a, Form>;

/// The parser for the prefix form that starts here, if one does.
pub(super) fn prefix_form(input: Input<'_>) -> Option<FormParser> {
    Some(match input.kind() {
        Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota => binding,
        Kind::OpenBracket | Kind::OpenBrace if defines(input.skip(1).rest()) => bracket_let,
        Kind::Open | Kind::Close => open,
        Kind::Rho => rho,
        Kind::Phi => phi,
        Kind::Chi | Kind::Delta => annotated,
        Kind::Theta => theta,
        Kind::Soft(Soft::Exists | Soft::Forall) if is_keyword(input) => binding,
        Kind::Soft(Soft::If) if is_keyword(input) => conditional,
        Kind::Soft(Soft::Let) if is_keyword(input) => |input| paper_let(input.skip(1)),
        _ => return None,
    })
}

fn binding(input: Input<'_>) -> Parsed<'_, Form> {
    let quantifier = match input.kind() {
        Kind::Lambda => Quantifier::Lambda,
        Kind::BigLambda => Quantifier::BigLambda,
        Kind::Pi => Quantifier::Pi,
        Kind::Iota => Quantifier::Iota,
        Kind::Soft(Soft::Exists) => Quantifier::Sigma,
        _ => Quantifier::Forall,
    };
    let classifier = after(Kind::Colon, afresh(0));
    let (rest, (names, classifier)) = (binders, classifier).parse(input.skip(1))?;
    if classifier.is_none() && !matches!(quantifier, Quantifier::Lambda | Quantifier::BigLambda) {
        return rest.fail(SyntaxProblem::Expected("`:` and the variable's type or kind"));
    }
    let (rest, body) = preceded(expect(Kind::Dot, "`.` after the bound variable"), expression).parse(rest)?;
    Ok((rest, Form::Bind(Box::new(Binding { quantifier, names, classifier, body }))))
}

/// The name of a definition and its optional type or kind.
pub(super) fn heading(input: Input<'_>) -> Parsed<'_, (super::ast::Ident, Option<Expr>)> {
    let (rest, name) = binder(input)?;
    let annotated = matches!(rest.kind(), Kind::Colon | Kind::Triangle);
    let (rest, classifier) = cond(annotated, afresh(0)).parse(rest.skip(annotated.into()))?;
    Ok((rest, (name, classifier)))
}

pub(super) fn definition(input: Input<'_>) -> Parsed<'_, Definition> {
    let (rest, (name, classifier)) = heading(input)?;
    let (rest, body) = definition_body(rest)?;
    Ok((rest, Definition { name, classifier, body }))
}

pub(super) fn definition_body(input: Input<'_>) -> Parsed<'_, Expr> {
    preceded(expect(Kind::Equals, "`=` and the body of the definition"), expression).parse(input)
}

fn dash_then_body(input: Input<'_>) -> Parsed<'_, Box<Expr>> {
    preceded(expect(Kind::Dash, "`-` and the rest of the term"), expression).map(Box::new).parse(input)
}

fn bracket_let(input: Input<'_>) -> Parsed<'_, Form> {
    let erased = input.kind() == Kind::OpenBrace;
    let (rest, (definition, body)) = (bracketed(definition).map(Box::new), dash_then_body).parse(input)?;
    Ok((rest, Form::Let { erased, definition, body }))
}

/// `x = t  y = u  in v`, after `let`.
fn paper_let(input: Input<'_>) -> Parsed<'_, Form> {
    let (rest, definition) = input.with_stops(stop::LET, definition)?;
    let (rest, body) = if rest.kind() != Kind::Soft(Soft::In) && defines(rest.rest()) {
        rest.nested(|next| located(next, paper_let(next)))?
    } else {
        preceded(expect(Kind::Soft(Soft::In), "`in`"), expression).parse(rest)?
    };
    Ok((rest, Form::Let { erased: false, definition: Box::new(definition), body: Box::new(body) }))
}

fn conditional(input: Input<'_>) -> Parsed<'_, Form> {
    let test = terminated(until(stop::BRANCH), expect(Kind::Soft(Soft::Then), "`then`"));
    let yes = terminated(until(stop::BRANCH), expect(Kind::Soft(Soft::Else), "`else`"));
    let names_fact = input.peek(1).is_binder() && input.peek(2) == Kind::Colon;
    let fact = cond(names_fact, terminated(binder, accept(Kind::Colon)));
    let (rest, (fact, test, yes, no)) = (fact, test, yes, expression).parse(input.skip(1))?;
    let parts = Box::new([test, yes, no]);
    Ok((rest, if let Some(fact) = fact { Form::IfKnowing(fact, parts) } else { Form::If(parts) }))
}

fn open(input: Input<'_>) -> Parsed<'_, Form> {
    let open = input.kind() == Kind::Open;
    (name, dash_then_body).map(|(name, body)| Form::Open { open, name, body }).parse(input.skip(1))
}

pub(super) fn guide(input: Input<'_>) -> Parsed<'_, Guide> {
    let body = afresh(stop::DASH);
    let (rest, (name, (), body)) = (binder, expect(Kind::Dot, "`.` after the guide's variable"), body).parse(input)?;
    Ok((rest, Guide { name, body }))
}

fn rho(input: Input<'_>) -> Parsed<'_, Form> {
    let (rest, unfolding) = accept(Kind::Plus)(input.skip(1))?;
    let numbers = bracketed(repeat(|input| input.kind() == Kind::Number, number));
    let (rest, occurrences) = cond(rest.kind() == Kind::Less, numbers).parse(rest)?;
    let (rest, (proof, guide, body)) = (until(stop::DASH), after(Kind::At, guide), dash_then_body).parse(rest)?;
    Ok((rest, Form::Rho(Box::new(Rho { unfolding, occurrences, proof, guide, body: *body }))))
}

fn phi(input: Input<'_>) -> Parsed<'_, Form> {
    let (rest, proof) = until(stop::DASH)(input.skip(1))?;
    let (rest, typed) = rest.with_stops(rest.stops | stop::ERASURE, dash_then_body)?;
    if rest.kind() != Kind::OpenBrace {
        return rest.fail(SyntaxProblem::Expected("`{|` and the term that φ erases to"));
    }
    let (rest, erasure) = erasure(rest)?;
    Ok((rest, Form::Phi(Box::new([proof, *typed, erasure]))))
}

/// `χ T - t` and `δ T - t`, where the type is optional.
fn annotated(input: Input<'_>) -> Parsed<'_, Form> {
    let classifier = cond(input.peek(1) != Kind::Dash, afresh(stop::DASH));
    let (rest, (classifier, body)) = (classifier, dash_then_body).parse(input.skip(1))?;
    let form = if input.kind() == Kind::Chi { Form::Chi } else { Form::Delta };
    Ok((rest, form(classifier.map(Box::new), body)))
}

fn theta(input: Input<'_>) -> Parsed<'_, Form> {
    let (rest, with_equation) = accept(Kind::Plus)(input.skip(1))?;
    let (rest, subjects) = cond(rest.kind() == Kind::Less, bracketed(repeat(starts_atom, atom))).parse(rest)?;
    let (rest, (head, arguments)) = (atom, arguments).parse(rest)?;
    Ok((rest, Form::Theta(Box::new(Theta { with_equation, subjects: subjects.unwrap_or_default(), head, arguments }))))
}

/// The precedence of the infix token here, and the least precedence of its right operand.
fn precedence(input: Input<'_>) -> Option<(u8, u8)> {
    match input.kind() {
        Kind::Arrow | Kind::ErasedArrow if !input.stops_at(stop::ARROW) => Some((0, 0)),
        Kind::Simeq if !input.stops_at(stop::SIMEQ) => Some((1, 2)),
        Kind::Less | Kind::LessEqual => Some((2, 3)),
        Kind::Plus => Some((3, 4)),
        Kind::Times => Some((4, 4)),
        _ => None,
    }
}

fn infix(start: Input<'_>, least: u8) -> Parsed<'_, Expr> {
    let (rest, left) = application(start)?;
    operators(start, rest, left, least)
}

fn operators<'a>(start: Input<'a>, input: Input<'a>, left: Expr, least: u8) -> Parsed<'a, Expr> {
    let Some((_, right_least)) = precedence(input).filter(|&(level, _)| level >= least) else {
        return Ok((input, left));
    };
    let token = input.token();
    let stops = input.stops | if token.kind == Kind::Simeq { stop::ARROW | stop::SIMEQ } else { 0 };
    input.skip(1).nested(|operand| {
        let (rest, right) = operand.with_stops(stops, |operand| match prefix_form(operand) {
            Some(form) => located(operand, form(operand)),
            None => infix(operand, right_least),
        })?;
        let operator = |operator, left, right| Form::Operator(operator, token.span, Box::new([left, right]));
        let form = match token.kind {
            Kind::Simeq => Form::Equation(Box::new([left, right])),
            Kind::Less => operator(Operator::Less, left, right),
            Kind::LessEqual => operator(Operator::LessEqual, left, right),
            Kind::Plus => operator(Operator::Plus, left, right),
            Kind::Times => operator(Operator::Times, left, right),
            arrow => {
                Form::Arrow { erased: arrow == Kind::ErasedArrow, domain: Box::new(left), codomain: Box::new(right) }
            }
        };
        operators(start, rest, Expr { span: rest.since(start), form }, least)
    })
}

fn application(input: Input<'_>) -> Parsed<'_, Expr> {
    let (rest, (head, arguments)) = (atom, arguments).parse(input)?;
    if arguments.is_empty() {
        return Ok((rest, head));
    }
    Ok((rest, Expr { span: rest.since(input), form: Form::Apply(Box::new(head), arguments) }))
}

pub(super) fn arguments(input: Input<'_>) -> Parsed<'_, Vec<Argument>> {
    let starts = |input: Input<'_>| match input.kind() {
        Kind::Bullet | Kind::Lambda | Kind::BigLambda => true,
        Kind::Dash => !input.stops_at(stop::DASH),
        _ => starts_atom(input),
    };
    let (rest, arguments) = repeat(starts, argument)(input)?;
    if arguments.len() > super::MAX_NESTING as usize {
        input.fail(SyntaxProblem::TooDeep)
    } else {
        Ok((rest, arguments))
    }
}

fn argument(input: Input<'_>) -> Parsed<'_, Argument> {
    let (rest, marker) = marker(input)?;
    let (rest, value) =
        if matches!(rest.kind(), Kind::Lambda | Kind::BigLambda) { expression(rest) } else { atom(rest) }?;
    Ok((rest, Argument { marker, value }))
}

pub(super) fn marker(input: Input<'_>) -> Parsed<'_, Marker> {
    Ok(match input.kind() {
        Kind::Dash => (input.skip(1), Marker::Erased),
        Kind::Bullet => (input.skip(1), Marker::Type),
        _ => (input, Marker::Plain),
    })
}
