//! Expressions that can stand as an argument without parentheses.

use nom::Parser;
use nom::combinator::cond;
use nom::sequence::{delimited, preceded, separated_pair, terminated};

use super::ast::{Branch, Expr, Form, Match};
use super::error::SyntaxProblem;
use super::expr::{afresh, expression, guide, located, marker, prefix_form};
use super::input::{Input, Parsed, accept, after, binder, bracketed, expect, name, number, repeat, stop};
use super::lookahead::{ends_expression, is_equation, is_keyword};
use super::tactics::{block, is_block};
use super::token::{Kind, Soft};

/// Whether an argument with no marker starts here.
pub(super) fn starts_atom(input: Input<'_>) -> bool {
    match input.kind() {
        Kind::Name => !ends_expression(input),
        Kind::Soft(_) => !ends_expression(input) && prefix_form(input).is_none(),
        Kind::OpenBrace => is_equation(input.rest()),
        Kind::Number | Kind::Hole | Kind::Splice | Kind::OpenParen | Kind::OpenBracket => true,
        Kind::Beta | Kind::Symmetry | Kind::Epsilon { .. } | Kind::Mu => true,
        _ => false,
    }
}

pub(super) fn atom(input: Input<'_>) -> Parsed<'_, Expr> {
    let token = input.token();
    let (rest, expr) = match token.kind {
        Kind::OpenParen => {
            let (rest, inner) = bracketed(expression)(input)?;
            (rest, Expr { span: rest.since(input), ..inner })
        }
        _ => located(input, atom_form(input))?,
    };
    projections(input, rest, expr)
}

fn atom_form(input: Input<'_>) -> Parsed<'_, Form> {
    let (token, next) = (input.token(), input.skip(1));
    match token.kind {
        Kind::Mu => input.nested(matching),
        Kind::Soft(Soft::Match) if is_keyword(input) => input.nested(matching),
        Kind::Name if is_block(input) => block.map(|block| Form::Block(Box::new(block))).parse(input),
        Kind::Splice => {
            let digits = input.text()[token.span.range()].trim_start_matches(super::SPLICE);
            Ok((next, Form::Splice(digits.parse().unwrap_or(u32::MAX))))
        }
        Kind::Name | Kind::Soft(_) => Ok((next, Form::Name(token.name))),
        Kind::Number => number.map(Form::Numeral).parse(input),
        Kind::Hole => Ok((next, Form::Hole(token.name))),
        Kind::Star => Ok((next, Form::Star)),
        Kind::OpenBrace => {
            let sides = separated_pair(afresh(stop::SIMEQ), expect(Kind::Simeq, "`≃`"), afresh(stop::SIMEQ));
            bracketed(sides).map(|sides| Form::Equation(Box::new(sides.into()))).parse(input)
        }
        Kind::OpenBracket => {
            let components = separated_pair(expression, expect(Kind::Comma, "`,` and a second component"), expression);
            let both = |(components, guide): ((Expr, Expr), Option<_>)| {
                Form::Both(Box::new(components.into()), guide.map(Box::new))
            };
            bracketed((components, after(Kind::At, guide))).map(both).parse(input)
        }
        Kind::Beta => {
            let (rest, side) = angled(next)?;
            let (rest, erasure) = cond(rest.kind() == Kind::OpenBrace, erasure).parse(rest)?;
            Ok((rest, Form::Beta { side: side.map(Box::new), erasure: erasure.map(Box::new) }))
        }
        Kind::Symmetry => next.nested(atom).map(|(rest, body)| (rest, Form::Symmetry(Box::new(body)))),
        Kind::Epsilon { left, right, once } => {
            next.nested(atom).map(|(rest, body)| (rest, Form::Epsilon { left, right, once, body: Box::new(body) }))
        }
        _ => input.fail(SyntaxProblem::Expected("a term or a type")),
    }
}

fn projections<'a>(start: Input<'a>, input: Input<'a>, pair: Expr) -> Parsed<'a, Expr> {
    if input.kind() != Kind::Projection {
        return Ok((input, pair));
    }
    let second = match &input.text()[input.token().span.range()] {
        ".1" => false,
        ".2" => true,
        _ => return input.fail(SyntaxProblem::BadProjection),
    };
    input.skip(1).nested(|rest| {
        let form = Form::Project { pair: Box::new(pair), second };
        projections(start, rest, Expr { span: rest.since(start), form })
    })
}

/// An optional `<t>`.
fn angled(input: Input<'_>) -> Parsed<'_, Option<Expr>> {
    cond(input.kind() == Kind::Less, bracketed(expression)).parse(input)
}

/// `{t}` as Cedille 1.1 writes it, or `{|t|}` as 1.2 does.
pub(super) fn erasure(input: Input<'_>) -> Parsed<'_, Expr> {
    bracketed(delimited(accept(Kind::Bar), expression, accept(Kind::Bar)))(input)
}

fn matching(input: Input<'_>) -> Parsed<'_, Form> {
    let recursive = input.kind() == Kind::Mu;
    let recursion = cond(recursive, terminated(binder, expect(Kind::Dot, "`.` after the name of the recursion")));
    let (rest, recursion) = { recursion }.parse(input.skip(1))?;
    let (rest, witness) = if recursive { (rest, None) } else { angled(rest)? };
    let (rest, (scrutinee, motive)) =
        (afresh(stop::SCRUTINEE), after(Kind::At, afresh(stop::SCRUTINEE))).parse(rest)?;
    if rest.kind() != Kind::OpenBrace {
        return rest.fail(SyntaxProblem::Expected("`{` and the branches of the match"));
    }
    let branches = repeat(|input| input.kind().is_name(), terminated(branch, accept(Kind::Bar)));
    let (rest, branches) = bracketed(preceded(accept(Kind::Bar), branches))(rest)?;
    Ok((rest, Form::Match(Box::new(Match { recursion, witness, scrutinee, motive, branches }))))
}

fn branch(input: Input<'_>) -> Parsed<'_, Branch> {
    let starts_field = |input: Input<'_>| input.kind().is_binder() || matches!(input.kind(), Kind::Dash | Kind::Bullet);
    let body = preceded(expect(Kind::Arrow, "`➔` after the pattern"), expression);
    let (rest, (constructor, fields, body)) = (name, repeat(starts_field, (marker, binder)), body).parse(input)?;
    Ok((rest, Branch { constructor, fields, body }))
}
