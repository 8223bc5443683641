//! The layout of a `by { … }` block: its lines, bullets and combinators.
//!
//! A tactic's own words stay a span of the text. Each has its own little grammar, which `proof/` reads
//! when it knows the goal.

use rustc_hash::FxHashMap;

use super::error::{MAX_NESTING, SyntaxError, SyntaxProblem};
use super::input::{Input, Parsed, stop};
use super::lexer::lex;
use super::lookahead::{is_equation, starts_line};
use super::token::{Kind, Token};
use crate::source::{Source, Span, deep};

/// The words that a tactic can start with.
pub const TACTIC_WORDS: &[&str] = &[
    "absurd",
    "apply",
    "assumption",
    "auto",
    "calc",
    "cases",
    "change",
    "clear",
    "congr",
    "contradiction",
    "exact",
    "exfalso",
    "exists",
    "generalize",
    "have",
    "induction",
    "injection",
    "intro",
    "intros",
    "left",
    "refine",
    "refl",
    "repeat",
    "revert",
    "rewrite",
    "right",
    "simp",
    "solve",
    "split",
    "strong",
    "subst",
    "sym",
    "try",
    "unfold",
];

#[derive(Debug)]
pub struct Block {
    /// With its braces, if it has any.
    pub span: Span,
    pub steps: Vec<Step>,
}

/// A bullet, or the tactic of one line.
#[derive(Debug)]
pub struct Step {
    pub span: Span,
    /// How many characters stand before it on its line. A bullet governs what follows it further right.
    pub column: usize,
    /// Nothing, for a bullet.
    pub tactic: Option<Tactic>,
}

#[derive(Debug)]
pub struct Tactic {
    pub span: Span,
    pub form: TacticForm,
}

#[derive(Debug)]
pub enum TacticForm {
    /// A word and its arguments.
    Plain,
    /// `●` or `?name`, which leaves the goal for later.
    Hole,
    /// `t; u; …`
    Chain(Vec<Tactic>),
    Try(Box<Tactic>),
    Repeat(Box<Tactic>),
    /// `have h : T = by { … }`, with the span of all before the `=`.
    Claim(Span, Block),
    /// `calc a ≃ b by … ≃ c by …`, with the span of the first term.
    Calc(Span, Vec<Link>),
}

/// One step of a `calc` chain.
#[derive(Debug)]
pub struct Link {
    /// Whether its sign is `≤` and not `≃`.
    pub is_bound: bool,
    pub term: Span,
    pub proof: Option<Block>,
}

type Read<T> = Result<T, SyntaxError>;

/// Whether the name here starts a block. Otherwise `by` is a name like any other, as it may be before an
/// equation, before the branches of a match, or before what a `φ` erases to.
pub(super) fn is_block(input: Input<'_>) -> bool {
    let [word, brace, first, ..] = input.rest() else { return false };
    if brace.kind != Kind::OpenBrace || !is_word(*word, "by") || first.kind == Kind::Bar {
        return false;
    }
    let braced = &input.rest()[1..];
    let closing = partner(braced);
    if input.stops_at(stop::SCRUTINEE | stop::ERASURE) {
        return closing.is_some_and(|at| braced[at + 1].kind == Kind::OpenBrace);
    }
    let inside = &braced[1..closing.unwrap_or(braced.len() - 1)];
    let is_no_term = |token: &Token| {
        matches!(token.kind, Kind::Semicolon | Kind::Colon)
            || is_word(*token, "calc")
            || starts_line(input.text(), *token)
    };
    !is_equation(braced) || (is_tactic_word(*first) && inside.iter().any(is_no_term))
}

pub(super) fn block(input: Input<'_>) -> Parsed<'_, Block> {
    let braced = &input.rest()[1..];
    let Some(closing) = partner(braced) else {
        return input.skip(braced.len()).fail(SyntaxProblem::Unclosed(braced[0].span, "`}`"));
    };
    match (Layout { text: input.text(), depth: 0, reaches: &reaches(&braced[..=closing]) }).braced(&braced[..=closing])
    {
        Ok(block) => Ok((input.skip(closing + 2), block)),
        Err(error) => Err(nom::Err::Failure(super::input::Failure(Box::new(error)))),
    }
}

/// Parses tactics that stand in no braces, as they do at the prompt.
pub fn parse_tactics(source: &Source, span: Span) -> Read<Block> {
    let tokens = lex(&source.text, span).tokens;
    let layout = Layout { text: &source.text, depth: 0, reaches: &reaches(&tokens) };
    Ok(Block { span, steps: layout.steps(&tokens[..tokens.len() - 1])? })
}

fn is_word(token: Token, word: &str) -> bool {
    token.kind == Kind::Name && token.name.as_str() == word
}

fn is_tactic_word(token: Token) -> bool {
    token.kind == Kind::Name && TACTIC_WORDS.contains(&token.name.as_str())
}

/// The position of the bracket that closes the one which starts `tokens`.
fn partner(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0usize;
    tokens.iter().position(|token| {
        depth = (depth + usize::from(token.kind.opens())).saturating_sub(usize::from(token.kind.closes()));
        depth == 0
    })
}

/// For each opening bracket, by where it starts, how many tokens further on it is closed.
fn reaches(tokens: &[Token]) -> FxHashMap<u32, usize> {
    let (mut reaches, mut open) = (FxHashMap::default(), Vec::<usize>::new());
    for (at, token) in tokens.iter().enumerate() {
        if let Some(start) = open.pop_if(|_| token.kind.closes()) {
            reaches.insert(tokens[start].span.start, at - start);
        }
        open.extend(token.kind.opens().then_some(at));
    }
    reaches
}

fn span_of(tokens: &[Token]) -> Span {
    tokens[0].span.to(tokens[tokens.len() - 1].span)
}

fn expected<T>(what: &'static str, found: Token) -> Read<T> {
    Err(SyntaxError { found, problem: SyntaxProblem::Expected(what) })
}

#[derive(Clone, Copy)]
struct Layout<'a> {
    text: &'a str,
    depth: u32,
    reaches: &'a FxHashMap<u32, usize>,
}

impl Layout<'_> {
    /// The tokens that lie in no bracket, each with its position. A bracket itself lies outside.
    fn outermost(self, tokens: &[Token]) -> impl Iterator<Item = (usize, Token)> {
        let after = move |&at: &usize| match tokens.get(at)? {
            token if token.kind.opens() => Some(at + self.reaches.get(&token.span.start)?),
            _ => Some(at + 1),
        };
        std::iter::successors(Some(0), after).map_while(|at| Some((at, *tokens.get(at)?)))
    }

    /// Whether the first token is a bracket that the last one closes.
    fn is_bracketed(self, tokens: &[Token]) -> bool {
        self.reaches.get(&tokens[0].span.start) == Some(&(tokens.len() - 1))
    }

    fn nested<T>(self, at: Token, read: impl FnOnce(Self) -> Read<T>) -> Read<T> {
        if self.depth >= MAX_NESTING {
            return Err(SyntaxError { found: at, problem: SyntaxProblem::TooDeep });
        }
        deep(|| read(Layout { depth: self.depth + 1, ..self }))
    }

    fn column(self, token: Token) -> usize {
        self.text[..token.span.start as usize].chars().rev().take_while(|&c| c != '\n').count()
    }

    fn braced(self, tokens: &[Token]) -> Read<Block> {
        let last = tokens[tokens.len() - 1];
        if last.kind != Kind::CloseBrace {
            return Err(SyntaxError { found: last, problem: SyntaxProblem::Unclosed(tokens[0].span, "`}`") });
        }
        let steps = self.nested(last, |inner| inner.steps(&tokens[1..tokens.len() - 1]))?;
        Ok(Block { span: span_of(tokens), steps })
    }

    fn steps(self, mut tokens: &[Token]) -> Read<Vec<Step>> {
        let mut steps = Vec::<Step>::new();
        while let Some(&first) = tokens.first() {
            // Counting on from the step before keeps a line of many bullets linear.
            let gap = steps.last().map(|last| (last, &self.text[last.span.start as usize..first.span.start as usize]));
            let column = match gap.filter(|(_, gap)| !gap.contains('\n')) {
                Some((last, gap)) => last.column + gap.chars().count(),
                None => self.column(first),
            };
            let length = if first.kind == Kind::Dash { 1 } else { self.line_length(tokens, column) };
            let (line, later) = tokens.split_at(length);
            let tactic = (first.kind != Kind::Dash).then(|| self.chain(line)).transpose()?;
            steps.push(Step { span: span_of(line), column, tactic });
            tokens = later;
        }
        Ok(steps)
    }

    /// How many tokens belong to the tactic that starts at this column.
    ///
    /// It takes in the next line if it is plainly unfinished, or if that is indented further and starts no tactic.
    fn line_length(self, tokens: &[Token], column: usize) -> usize {
        let starts_another = |&(at, token): &(usize, Token)| {
            if at == 0 || token.kind.closes() || !starts_line(self.text, token) {
                return false;
            }
            let wants_more = match tokens[at - 1].kind {
                Kind::Equals | Kind::Colon | Kind::Simeq | Kind::Comma | Kind::Semicolon => true,
                Kind::Arrow | Kind::ErasedArrow => true,
                _ => is_word(tokens[at - 1], "by"),
            };
            let is_link = matches!(token.kind, Kind::Simeq | Kind::LessEqual | Kind::Underscore);
            let word = if token.kind == Kind::Dash { tokens.get(at + 1).copied() } else { Some(token) };
            !wants_more && !is_link && (self.column(token) <= column || word.is_some_and(is_tactic_word))
        };
        self.outermost(tokens).find(starts_another).map_or(tokens.len(), |(at, _)| at)
    }

    fn chain(self, tokens: &[Token]) -> Read<Tactic> {
        let (mut parts, mut start) = (Vec::new(), 0);
        for (at, token) in self.outermost(tokens).filter(|(_, token)| token.kind == Kind::Semicolon) {
            if at == start || at + 1 == tokens.len() {
                return expected("a tactic on each side of `;`", Token { kind: Kind::Name, ..token });
            }
            // A justification in a `calc` chain has no brackets to set it apart, and its `;` is its own.
            if is_word(tokens[start], "calc") {
                break;
            }
            parts.push(self.tactic(&tokens[start..at])?);
            start = at + 1;
        }
        let last = self.tactic(&tokens[start..])?;
        if parts.is_empty() {
            return Ok(last);
        }
        parts.push(last);
        Ok(Tactic { span: span_of(tokens), form: TacticForm::Chain(parts) })
    }

    fn tactic(self, tokens: &[Token]) -> Read<Tactic> {
        let (first, rest) = (tokens[0], &tokens[1..]);
        let operand = || self.nested(first, |inner| inner.tactic(rest)).map(Box::new);
        let form = match first.kind {
            Kind::Hole if rest.is_empty() => TacticForm::Hole,
            _ if rest.len() > 1 && self.is_bracketed(tokens) => {
                return self.nested(first, |inner| inner.chain(&rest[..rest.len() - 1]));
            }
            _ if rest.is_empty() => TacticForm::Plain,
            _ if is_word(first, "try") => TacticForm::Try(operand()?),
            _ if is_word(first, "repeat") => TacticForm::Repeat(operand()?),
            _ if is_word(first, "calc") => self.calc(rest)?,
            _ if is_word(first, "have") => self.claim(tokens)?,
            _ => TacticForm::Plain,
        };
        Ok(Tactic { span: span_of(tokens), form })
    }

    /// `have h : T = by { … }`, with or without its `=`. Any other `have` is plain.
    fn claim(self, tokens: &[Token]) -> Read<TacticForm> {
        let outer: Vec<(usize, Token)> = self.outermost(tokens).collect();
        let [heading @ .., (_, word), (opening, brace), (_, last)] = &outer[..] else { return Ok(TacticForm::Plain) };
        let mut heading = heading;
        for sign in [Kind::Equals, Kind::Colon] {
            heading = heading.split_last().filter(|(last, _)| last.1.kind == sign).map_or(heading, |(_, rest)| rest);
        }
        let has = |kind: Kind| heading.iter().any(|(_, token)| token.kind == kind);
        if !is_word(*word, "by") || brace.kind != Kind::OpenBrace || !last.kind.closes() {
            return Ok(TacticForm::Plain);
        }
        if has(Kind::Equals) || !(has(Kind::Colon) || has(Kind::Triangle)) {
            return Ok(TacticForm::Plain);
        }
        let heading = tokens[0].span.to(heading[heading.len() - 1].1.span);
        Ok(TacticForm::Claim(heading, self.braced(&tokens[*opening..])?))
    }

    fn calc(self, tokens: &[Token]) -> Read<TacticForm> {
        let is_sign = |(_, token): &(usize, Token)| matches!(token.kind, Kind::Simeq | Kind::LessEqual);
        let signs: Vec<(usize, Token)> = self.outermost(tokens).filter(is_sign).collect();
        // A link may start with `_`, for the term before it.
        let end_before = |at: usize| at - usize::from(at > 0 && tokens[at - 1].kind == Kind::Underscore);
        let first = &tokens[..signs.first().map_or(0, |&(at, _)| end_before(at))];
        if first.is_empty() {
            return expected("a chain such as `a ≃ b by simp ≃ c by refl`", tokens[0]);
        }
        let mut links = Vec::new();
        for (index, &(at, sign)) in signs.iter().enumerate() {
            let end = signs.get(index + 1).map_or(tokens.len(), |&(next, _)| end_before(next));
            links.push(self.link(sign, &tokens[at + 1..end.max(at + 1)])?);
        }
        Ok(TacticForm::Calc(span_of(first), links))
    }

    fn link(self, sign: Token, tokens: &[Token]) -> Read<Link> {
        let by = self.outermost(tokens).find(|(_, token)| is_word(*token, "by"));
        let mut term = &tokens[..by.map_or(tokens.len(), |(at, _)| at)];
        while let [before @ .., Token { kind: Kind::Colon | Kind::Equals, .. }] = term {
            term = before;
        }
        if term.is_empty() {
            return expected("a term after each sign of the chain", sign);
        }
        let proof = by.map(|(at, word)| match &tokens[at + 1..] {
            [] => expected("a tactic after `by`", word),
            proof if proof[0].kind == Kind::OpenBrace && self.is_bracketed(proof) => self.braced(proof),
            proof => {
                let (span, tactic) = (span_of(proof), self.nested(word, |inner| inner.chain(proof))?);
                Ok(Block { span, steps: vec![Step { span, column: 0, tactic: Some(tactic) }] })
            }
        });
        Ok(Link { is_bound: sign.kind == Kind::LessEqual, term: span_of(term), proof: proof.transpose()? })
    }
}
