//! The token stream as nom sees it, and the parsers for single tokens.

use std::iter::{Copied, Enumerate};
use std::slice::Iter;

use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult, Needed, Parser};

use super::ast::Ident;
use super::error::{MAX_NESTING, SyntaxError, SyntaxProblem};
use super::token::{Kind, Token};
use crate::source::Span;

/// A set of tokens that end the expression being read. Brackets start afresh with none.
pub mod stop {
    pub const DASH: u8 = 1;
    pub const SIMEQ: u8 = 2;
    pub const ARROW: u8 = 4;
    /// `then` and `else`
    pub const BRANCH: u8 = 8;
    /// `in`, and the start of the next definition of a `let`
    pub const LET: u8 = 16;
    /// The braces that follow belong to an enclosing match.
    pub const SCRUTINEE: u8 = 32;
    /// `decreasing`, at the start of a line or before a `λ`
    pub const MEASURE: u8 = 64;
    /// The braces that follow hold what an enclosing `φ` erases to.
    pub const ERASURE: u8 = 128;
}

pub struct Stream<'a> {
    pub text: &'a str,
    pub tokens: &'a [Token],
}

#[derive(Clone, Copy)]
pub struct Input<'a> {
    stream: &'a Stream<'a>,
    at: u32,
    depth: u16,
    pub stops: u8,
}

/// Boxed, so that the results that parsers pass around stay small.
pub struct Failure(pub Box<SyntaxError>);

pub type Parsed<'a, T> = IResult<Input<'a>, T, Failure>;

impl<'a> Input<'a> {
    pub fn new(stream: &'a Stream<'a>) -> Input<'a> {
        Input { stream, at: 0, depth: 0, stops: 0 }
    }

    /// The tokens from here on, never empty.
    pub fn rest(self) -> &'a [Token] {
        &self.stream.tokens[self.at as usize..]
    }

    pub fn token(self) -> Token {
        self.stream.tokens[self.at as usize]
    }

    pub fn kind(self) -> Kind {
        self.token().kind
    }

    pub fn peek(self, ahead: usize) -> Kind {
        self.rest().get(ahead).map_or(Kind::End, |token| token.kind)
    }

    pub fn skip(self, count: usize) -> Input<'a> {
        Input { at: (self.at as usize + count).min(self.stream.tokens.len() - 1) as u32, ..self }
    }

    pub fn text(self) -> &'a str {
        self.stream.text
    }

    pub fn previous(self) -> Token {
        self.stream.tokens[self.at.saturating_sub(1) as usize]
    }

    /// The span of the tokens between `start` and here.
    pub fn since(self, start: Input<'_>) -> Span {
        start.token().span.to(self.previous().span)
    }

    pub fn stops_at(self, flag: u8) -> bool {
        self.stops & flag != 0
    }

    pub fn fail<T>(self, problem: SyntaxProblem) -> Parsed<'a, T> {
        Err(Err::Failure(Failure(Box::new(SyntaxError { found: self.token(), problem }))))
    }

    /// Runs `parser` with another set of stops.
    pub fn with_stops<T>(self, stops: u8, parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let (rest, value) = parser(Input { stops, ..self })?;
        Ok((Input { stops: self.stops, ..rest }, value))
    }

    /// The same place, one level deeper in the tree being built.
    pub fn deeper(self) -> Result<Input<'a>, Err<Failure>> {
        if u32::from(self.depth) >= MAX_NESTING {
            self.fail::<()>(SyntaxProblem::TooDeep)?;
        }
        Ok(Input { depth: self.depth + 1, ..self })
    }

    /// Runs `parser` one level deeper.
    pub fn nested<T>(self, parser: impl FnOnce(Input<'a>) -> Parsed<'a, T>) -> Parsed<'a, T> {
        let inner = self.deeper()?;
        let (rest, value) = crate::source::deep(|| parser(inner))?;
        Ok((Input { depth: self.depth, ..rest }, value))
    }
}

/// A token that must be here.
pub fn expect<'a>(kind: Kind, what: &'static str) -> impl Fn(Input<'a>) -> Parsed<'a, ()> {
    move |input| if input.kind() == kind { Ok((input.skip(1), ())) } else { input.fail(SyntaxProblem::Expected(what)) }
}

/// Whether this token is here. If so, it is consumed.
pub fn accept<'a>(kind: Kind) -> impl Fn(Input<'a>) -> Parsed<'a, bool> {
    move |input| Ok(if input.kind() == kind { (input.skip(1), true) } else { (input, false) })
}

/// What `parser` reads after this token, if the token is here.
pub fn after<'a, T>(
    kind: Kind,
    mut parser: impl Parser<Input<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Option<T>> {
    move |input| {
        if input.kind() != kind {
            return Ok((input, None));
        }
        parser.parse(input.skip(1)).map(|(rest, value)| (rest, Some(value)))
    }
}

/// Repeats `parser` for as long as `starts` holds.
pub fn repeat<'a, T>(
    starts: impl Fn(Input<'a>) -> bool,
    mut parser: impl Parser<Input<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, Vec<T>> {
    move |mut input| {
        let mut items = Vec::new();
        while starts(input) {
            let (rest, item) = parser.parse(input)?;
            items.push(item);
            input = rest;
        }
        Ok((input, items))
    }
}

/// What `parser` reads between the bracket that is here and its partner.
pub fn bracketed<'a, T>(
    mut parser: impl Parser<Input<'a>, Output = T, Error = Failure>,
) -> impl FnMut(Input<'a>) -> Parsed<'a, T> {
    move |input| {
        let (close, text) = match input.kind() {
            Kind::OpenParen => (Kind::CloseParen, "`)`"),
            Kind::OpenBracket => (Kind::CloseBracket, "`]`"),
            Kind::Less => (Kind::Greater, "`>`"),
            _ => (Kind::CloseBrace, "`}`"),
        };
        let (rest, value) = input.skip(1).with_stops(0, |inner| parser.parse(inner))?;
        if rest.kind() != close {
            return rest.fail(SyntaxProblem::Unclosed(input.token().span, text));
        }
        Ok((rest.skip(1), value))
    }
}

pub fn name(input: Input<'_>) -> Parsed<'_, Ident> {
    let token = input.token();
    if !token.kind.is_name() {
        return input.fail(SyntaxProblem::Expected("a name"));
    }
    Ok((input.skip(1), Ident { name: token.name, span: token.span }))
}

/// A name or an underscore.
pub fn binder(input: Input<'_>) -> Parsed<'_, Ident> {
    let token = input.token();
    if token.kind == Kind::Underscore {
        Ok((input.skip(1), Ident { name: token.name, span: token.span }))
    } else {
        name(input)
    }
}

/// One binder or several.
pub fn binders(input: Input<'_>) -> Parsed<'_, Vec<Ident>> {
    binder(input)?;
    let (rest, names) = repeat(|input| input.kind().is_binder(), binder)(input)?;
    if names.len() > MAX_NESTING as usize { input.fail(SyntaxProblem::TooDeep) } else { Ok((rest, names)) }
}

pub fn number(input: Input<'_>) -> Parsed<'_, u32> {
    match input.text()[input.token().span.range()].parse() {
        Ok(value) => Ok((input.skip(1), value)),
        Result::Err(_) => input.fail(SyntaxProblem::NumberTooLarge),
    }
}

impl<'a> ParseError<Input<'a>> for Failure {
    fn from_error_kind(input: Input<'a>, _: ErrorKind) -> Failure {
        Failure(Box::new(SyntaxError { found: input.token(), problem: SyntaxProblem::Expected("something else") }))
    }

    fn append(_: Input<'a>, _: ErrorKind, other: Failure) -> Failure {
        other
    }
}

/// The error inside a failed parse.
pub fn into_error(error: Err<Failure>, input: Input<'_>) -> SyntaxError {
    match error {
        Err::Error(failure) | Err::Failure(failure) => *failure.0,
        Err::Incomplete(_) => *Failure::from_error_kind(input, ErrorKind::Eof).0,
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = Token;
    type Iter = Copied<Iter<'a, Token>>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.rest().len() - 1
    }

    /// A stream is a place and has no far end, so its first tokens start at the same place.
    fn take(&self, _count: usize) -> Self {
        *self
    }

    fn take_from(&self, count: usize) -> Self {
        self.skip(count)
    }

    fn take_split(&self, count: usize) -> (Self, Self) {
        (self.skip(count), *self)
    }

    fn position<P: Fn(Token) -> bool>(&self, predicate: P) -> Option<usize> {
        self.iter_elements().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.rest().iter().copied()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.iter_elements().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.input_len() { Ok(count) } else { Result::Err(Needed::Unknown) }
    }
}
