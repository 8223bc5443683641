//! Declarations, whole files, and recovery at the next definition.

use std::rc::Rc;

use nom::Parser;
use nom::sequence::{preceded, separated_pair, terminated};

use super::ast::{self, Data, Declaration, Definition, Expr, Ident, Import, Item, Parameter, Remains};
use super::equations::equations;
use super::error::{SyntaxError, SyntaxProblem};
use super::expr::{
    arguments, blame_glued_binder, complete, definition, definition_body, expression, heading, parse_expression,
};
use super::input::{Input, Parsed, Stream, accept, after, binders, bracketed, expect, into_error, name, repeat};
use super::lexer::{Tokens, lex};
use super::look_alikes::standardize;
use super::lookahead::{defines, is_inductive, starts_line};
use super::token::{Kind, Token};
use crate::source::{Name, Source, Span};

/// Hands each declaration of `span` to `visit`, in order. One that does not parse is `Broken`.
///
/// A visitor that drops each tree in turn keeps a long file's working set small.
pub fn parse_file(source: &Source, span: Span, visit: impl FnMut(Declaration)) {
    declarations(source, &lex(&source.text, span), false, visit);
}

/// Parses an input at the prompt, where the last dot is optional.
pub fn parse_input(source: &Source, span: Span) -> Result<ast::Input, SyntaxError> {
    let lexed = lex(&source.text, span);
    if lexed.tokens.len() > 1 && !starts_declaration(&lexed.tokens) {
        return parse_expression(source, span).map(|_| ast::Input::Expression);
    }
    let (mut parsed, mut first_error) = (Vec::new(), None);
    declarations(source, &lexed, true, |declaration| match declaration.item {
        Item::Broken { error, .. } => first_error = first_error.take().or(Some(error)),
        _ => parsed.push(declaration),
    });
    first_error.map_or(Ok(ast::Input::Declarations(parsed)), Err)
}

/// Whether a line starts, in its first column, with the heading of a definition.
pub fn starts_definition(line: &Source) -> bool {
    !line.text.starts_with(char::is_whitespace) && defines(&lex(&line.text, line.whole()).tokens)
}

/// Parses `x y : T`.
pub fn parse_assumption(source: &Source, span: Span) -> Result<(Vec<Ident>, Expr), SyntaxError> {
    complete(source, span, |input| separated_pair(binders, colon, expression).parse(input))
}

fn colon(input: Input<'_>) -> Parsed<'_, ()> {
    if input.kind() == Kind::Triangle { Ok((input.skip(1), ())) } else { expect(Kind::Colon, "`:` and a type")(input) }
}

fn declarations(source: &Source, lexed: &Tokens, at_prompt: bool, mut visit: impl FnMut(Declaration)) {
    let stream = Stream { text: &source.text, tokens: &lexed.tokens };
    let mut input = Input::new(&stream);
    let mut pragmas = lexed.pragmas.iter().peekable();
    loop {
        let is_over = input.kind() == Kind::End;
        while let Some(&span) = pragmas.next_if(|span| is_over || span.start < input.token().span.start) {
            visit(pragma(source, span));
        }
        if is_over {
            return;
        }
        let (rest, item) = match terminated(item, |rest| final_dot(rest, at_prompt)).parse(input) {
            Ok(parsed) => parsed,
            Err(error) => recover(source, input, into_error(error, input)),
        };
        visit(Declaration { span: rest.since(input), item });
        input = rest;
    }
}

fn pragma(source: &Source, inside: Span) -> Declaration {
    let tokens = lex(&source.text, inside).tokens;
    let word = |token: &Token| Ident { name: Name::new(&standardize(source.slice(token.span))), span: token.span };
    let words = tokens.iter().filter(|token| token.kind != Kind::End).map(word).collect();
    // The dashes of its brackets may be look-alikes, which are longer.
    let (before, after) = (&source.text[..inside.start as usize], &source.text[inside.end as usize..]);
    let (start, end) = (before.rfind('{').unwrap_or(0), inside.end as usize + after.find('}').map_or(0, |at| at + 1));
    Declaration { span: Span::new(start, end), item: Item::Pragma(words) }
}

fn final_dot(input: Input<'_>, at_prompt: bool) -> Parsed<'_, ()> {
    if at_prompt && input.kind() == Kind::End {
        return Ok((input, ()));
    }
    // Without its dot, a definition swallows the name of the next one as an argument.
    let swallowed = input.previous();
    if input.kind().follows_defined_name() && swallowed.kind.is_name() && starts_line(input.text(), swallowed) {
        let error = SyntaxError {
            found: swallowed,
            problem: SyntaxProblem::Expected("the `.` that ends the definition above"),
        };
        return Err(nom::Err::Failure(super::input::Failure(Box::new(error))));
    }
    expect(Kind::Dot, "`.` to end the declaration")(input)
}

fn starts_declaration(tokens: &[Token]) -> bool {
    matches!(tokens[0].kind, Kind::Module | Kind::Import | Kind::Data | Kind::Opaque)
        || defines(tokens)
        || defines_kind(tokens)
        || is_inductive(tokens)
}

fn defines_kind(tokens: &[Token]) -> bool {
    let has_parameters =
        matches!(tokens, [_, open, _, colon, ..] if open.kind == Kind::OpenParen && colon.kind == Kind::Colon);
    tokens[0].kind == Kind::Name
        && (has_parameters || tokens[1].kind == Kind::Equals)
        && tokens[0].name.as_str().starts_with('𝒌')
}

/// Skips to the next declaration: one that starts in the first column, or follows a line's last dot.
fn recover<'a>(source: &Source, start: Input<'a>, error: SyntaxError) -> (Input<'a>, Item) {
    let text = start.text();
    let mut rest = start.skip(1);
    while rest.kind() != Kind::End {
        let token = rest.token();
        let in_first_column = text[..token.span.start as usize].ends_with('\n');
        let is_past = token.span.start >= error.found.span.start;
        let stands_apart =
            (in_first_column && rest.previous().kind != Kind::Opaque) || rest.previous().kind == Kind::Dot;
        if is_past && stands_apart && starts_declaration(rest.rest()) {
            break;
        }
        rest = rest.skip(1);
    }
    let error = blame_glued_binder(source, rest.since(start), error);
    (rest, Item::Broken { error, remains: remains(start, rest) })
}

/// What can be told of the broken declaration between `start` and `end`.
fn remains(start: Input<'_>, end: Input<'_>) -> Remains {
    let is_inductive = is_inductive(start.rest());
    let named = start.skip(usize::from(is_inductive || matches!(start.kind(), Kind::Opaque | Kind::Data)));
    match (start.kind(), name(named)) {
        (Kind::Import | Kind::Module, _) => Remains::Heading,
        (kind, Ok((_, name))) if kind == Kind::Data || is_inductive => {
            let tokens = &start.rest()[..start.rest().len() - end.rest().len()];
            let constructors = tokens.windows(2).filter_map(|pair| {
                let is_constructor = matches!(pair[0].kind, Kind::Equals | Kind::Bar) && pair[1].kind.is_name();
                is_constructor.then_some(Ident { name: pair[1].name, span: pair[1].span })
            });
            let remains = if is_inductive { Remains::Inductive } else { Remains::Data };
            remains(name, constructors.collect())
        }
        (_, Ok((_, name))) if defines(named.rest()) || defines_kind(named.rest()) => {
            let parsed = heading(named).ok().filter(|(after, _)| matches!(after.kind(), Kind::Equals | Kind::Bar));
            Remains::Definition(name, parsed.and_then(|(_, (_, classifier))| classifier))
        }
        _ => Remains::Nothing,
    }
}

fn item(input: Input<'_>) -> Parsed<'_, Item> {
    let next = input.skip(1);
    match input.kind() {
        Kind::Module => (name, parameters).map(|(name, parameters)| Item::Module(name, parameters)).parse(next),
        Kind::Import => import(next),
        Kind::Data => data.map(Item::Data).parse(next),
        Kind::Name if is_inductive(input.rest()) => data.map(Item::Inductive).parse(next),
        Kind::Name if defines_kind(input.rest()) => {
            let body = preceded(expect(Kind::Equals, "`=` and a kind"), expression);
            (name, parameters, body).map(|(name, parameters, body)| Item::Kind { name, parameters, body }).parse(input)
        }
        Kind::Opaque => definition.map(|definition| Item::Define { opaque: true, definition }).parse(next),
        kind if kind.is_binder() => match heading(input)? {
            (rest, (name, Some(classifier))) if rest.kind() == Kind::Bar => {
                equations(rest, name, classifier).map(|(rest, equations)| (rest, Item::Equations(equations)))
            }
            (rest, (name, classifier)) => definition_body.parse(rest).map(|(rest, body)| {
                (rest, Item::Define { opaque: false, definition: Definition { name, classifier, body } })
            }),
        },
        _ => input.fail(SyntaxProblem::Expected("a definition, `data` or `import`")),
    }
}

fn parameters(input: Input<'_>) -> Parsed<'_, Vec<Parameter>> {
    let group = |input| {
        let erased = Input::kind(input) == Kind::OpenBrace;
        let (rest, (names, classifier)) = bracketed(separated_pair(binders, colon, expression.map(Rc::new)))(input)?;
        Ok((rest, names.into_iter().map(move |name| Parameter { erased, name, classifier: Rc::clone(&classifier) })))
    };
    let (rest, groups) = repeat(|input| matches!(input.kind(), Kind::OpenParen | Kind::OpenBrace), group)(input)?;
    Ok((rest, groups.into_iter().flatten().collect()))
}

fn import(input: Input<'_>) -> Parsed<'_, Item> {
    let (rest, (public, path, alias, arguments)) =
        (accept(Kind::Public), path, after(Kind::As, name), arguments).parse(input)?;
    Ok((rest, Item::Import(Import { public, path, alias, arguments })))
}

fn path(input: Input<'_>) -> Parsed<'_, Ident> {
    let token = input.token();
    if token.kind != Kind::Path && !token.kind.is_name() {
        return input.fail(SyntaxProblem::Expected("the name of a module"));
    }
    Ok((input.skip(1), Ident { name: token.name, span: token.span }))
}

fn data(input: Input<'_>) -> Parsed<'_, Data> {
    let kind = preceded(colon, terminated(expression, expect(Kind::Equals, "`=` and the constructors")));
    let constructor = terminated(separated_pair(name, colon, expression), accept(Kind::Bar));
    let constructors = preceded(accept(Kind::Bar), repeat(|input| input.kind().is_name(), constructor));
    let (rest, (name, parameters, kind, constructors)) = (name, parameters, kind, constructors).parse(input)?;
    Ok((rest, Data { name, parameters, kind, constructors }))
}
