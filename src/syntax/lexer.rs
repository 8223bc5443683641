//! Text to tokens. Lexing never fails: what cannot be read becomes a token that the parser explains.

use std::borrow::Cow;

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while};
use nom::character::complete::{anychar, char, digit1};
use nom::combinator::{not, recognize, value};
use nom::multi::many1_count;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Offset, Parser};

use super::look_alikes::standardize;
use super::symbols;
use super::token::{Kind, Soft, Token};
use crate::source::{Name, Span};

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// Starts a splice. It is a private-use character, which only the text that tactics write has.
pub const SPLICE: char = '\u{E000}';

pub struct Tokens {
    /// Ends with [`Kind::End`].
    pub tokens: Vec<Token>,
    /// The insides of the `{-# … #-}` comments.
    pub pragmas: Vec<Span>,
}

/// Lexes the part of `text` within `span`.
pub fn lex(text: &str, span: Span) -> Tokens {
    let written = &text[span.range()];
    let Cow::Owned(standard) = standardize(written) else { return lex_standard(text, span) };
    let mut lexed = lex_standard(&standard, Span::new(0, standard.len()));
    // Characters correspond one to one, so offsets differ only from the end of one whose length has changed.
    let ends = |text| str::char_indices(text).map(|(at, c)| (at + c.len_utf8(), c.len_utf8()));
    let changed = ends(&standard).zip(ends(written)).filter(|((_, from), (_, to))| from != to);
    let anchors: Vec<(usize, usize)> =
        [(0, 0)].into_iter().chain(changed.map(|((from, _), (to, _))| (from, to))).collect();
    let carried = |offset: u32| {
        let (from, to) = anchors[anchors.partition_point(|&(from, _)| from <= offset as usize) - 1];
        span.start + (to + offset as usize - from) as u32
    };
    for span in lexed.tokens.iter_mut().map(|token| &mut token.span).chain(&mut lexed.pragmas) {
        *span = Span { start: carried(span.start), end: carried(span.end) };
    }
    // A quoted path names a file letter for letter.
    for token in lexed.tokens.iter_mut().filter(|token| token.kind == Kind::Path) {
        let quoted = text[token.span.range()].strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        token.name = quoted.map_or(token.name, Name::new);
    }
    lexed
}

fn lex_standard(text: &str, span: Span) -> Tokens {
    let mut rest = &text[span.range()];
    let mut tokens: Vec<Token> = Vec::with_capacity(rest.len() / 2 + 2);
    let mut pragmas = Vec::new();
    // Between `λ` and its dot, `x.x` is not a qualified name.
    let mut in_binder = false;
    loop {
        rest = skip_blanks(rest, |inside| {
            let start = text.offset(inside);
            pragmas.push(Span::new(start, start + inside.len()));
        });
        let Ok((after, (kind, name))) = token(rest, in_binder) else {
            let end = tokens.last().map_or(span.start, |last| last.span.end);
            tokens.push(Token { kind: Kind::End, span: Span { start: end, end }, name: Name::ANONYMOUS });
            return Tokens { tokens, pragmas };
        };
        in_binder = matches!(kind, Kind::Lambda | Kind::BigLambda | Kind::Mu) || (in_binder && kind.is_binder());
        tokens.push(Token { kind, span: Span::new(text.offset(rest), text.offset(after)), name });
        rest = after;
    }
}

fn skip_blanks<'a>(mut rest: &'a str, mut on_pragma: impl FnMut(&'a str)) -> &'a str {
    loop {
        rest = rest.trim_start();
        let comment = match rest.as_bytes() {
            [b'-', b'-', ..] | [b'%', ..] => take_till(|c| c == '\n').parse(rest),
            [b'{', b'-', ..] => block_comment(rest),
            _ => return rest,
        };
        let Ok((after, comment)) = comment else { return rest };
        if let Some(inside) = comment.strip_prefix("{-#").and_then(|tail| tail.strip_suffix("#-}")) {
            on_pragma(inside);
        }
        rest = after;
    }
}

/// A `{- … -}` comment, which may hold others.
fn block_comment(input: &str) -> Lexed<'_, &str> {
    let (mut rest, mut depth) = (input, 0i64);
    loop {
        let edge = alt((value(1, tag("{-")), value(-1, tag("-}")), value(0, anychar)));
        let (after, change) = preceded(take_till(|c| c == '{' || c == '-'), edge).parse(rest)?;
        (rest, depth) = (after, depth + change);
        if depth == 0 {
            return Ok((rest, &input[..input.offset(rest)]));
        }
    }
}

fn token(input: &str, in_binder: bool) -> Lexed<'_, (Kind, Name)> {
    let (after, first) = anychar(input)?;
    let plain = |(rest, kind)| (rest, (kind, Name::ANONYMOUS));
    let path = |(rest, text)| (rest, (Kind::Path, Name::new(text)));
    let single = Ok((after, (punctuation(first), Name::ANONYMOUS)));
    match first {
        _ if is_name_start(first) => Ok(word(input, in_binder)),
        '\\' => Ok(escape(input, after)),
        '0'..='9' => value(Kind::Number, digit1).parse(input).map(plain),
        SPLICE => value(Kind::Splice, digit1::<_, ()>).parse(after).map(plain).or(single),
        '.' if input.starts_with("../") => {
            let steps = take_while(|c| is_name_part(c) || c == '/');
            recognize((many1_count(tag("../")), steps)).parse(input).map(path)
        }
        '.' if !in_binder => value(Kind::Projection, digit1::<_, ()>).parse(after).map(plain).or(single),
        '"' => delimited(char('"'), take_till::<_, _, ()>(|c| c == '"' || c == '\n'), char('"'))
            .parse(input)
            .map(path)
            .or(single),
        '?' => {
            let (rest, name) = take_while(is_name_part).parse(after)?;
            Ok((rest, (Kind::Hole, if name.is_empty() { Name::ANONYMOUS } else { Name::new(name) })))
        }
        '{' if after.starts_with('-') => Ok(plain((&input[input.len()..], Kind::UnclosedComment))),
        '-' | '=' | '<' | '>' | '/' | '{' | '^' => digraph(input).map(plain).or(single),
        _ => single,
    }
}

fn digraph(input: &str) -> Lexed<'_, Kind> {
    alt((
        value(Kind::Arrow, tag("->")),
        value(Kind::ErasedArrow, tag("=>")),
        value(Kind::Simeq, tag("==")),
        value(Kind::LessEqual, tag("<=")),
        value(Kind::Triangle, tag("<|")),
        value(Kind::Times, tag("><")),
        value(Kind::BigLambda, tag("/\\")),
        // Cedille's `{^ T ^}` hides a type from its editor, and is otherwise a pair of parentheses.
        value(Kind::OpenParen, tag("{^")),
        value(Kind::CloseParen, tag("^}")),
    ))
    .parse(input)
}

fn punctuation(c: char) -> Kind {
    match c {
        '.' => Kind::Dot,
        ',' => Kind::Comma,
        ';' => Kind::Semicolon,
        ':' => Kind::Colon,
        '◂' => Kind::Triangle,
        '=' => Kind::Equals,
        '-' => Kind::Dash,
        '+' => Kind::Plus,
        '×' => Kind::Times,
        '<' => Kind::Less,
        '≤' => Kind::LessEqual,
        '>' => Kind::Greater,
        '@' => Kind::At,
        '|' => Kind::Bar,
        '·' | '^' => Kind::Bullet,
        '➔' => Kind::Arrow,
        '➾' => Kind::ErasedArrow,
        '≃' => Kind::Simeq,
        '★' | '*' => Kind::Star,
        '∀' => Kind::Forall,
        '●' => Kind::Hole,
        '_' => Kind::Underscore,
        '(' => Kind::OpenParen,
        ')' => Kind::CloseParen,
        '[' => Kind::OpenBracket,
        ']' => Kind::CloseBracket,
        '{' => Kind::OpenBrace,
        '}' => Kind::CloseBrace,
        _ => Kind::Stray,
    }
}

fn is_name_start(c: char) -> bool {
    c.is_ascii_alphabetic() || matches!(c, 'α'..='ω' | 'Α'..='Ω' | '𝒌')
}

pub fn is_name_part(c: char) -> bool {
    is_name_start(c) || matches!(c, '0'..='9' | '-' | '\'' | '_' | '~' | '#' | '!' | '₀'..='ₜ' | 'ᵢ'..='ᵥ' | 'ⱼ')
}

/// One piece of a name: up to a dot or slash, and short of the dash of `->`.
fn segment(input: &str) -> Lexed<'_, &str> {
    let (rest, text) = take_while(is_name_part).parse(input)?;
    let length = text.len() - usize::from(text.ends_with('-') && rest.starts_with('>'));
    Ok((&input[length..], &input[..length]))
}

fn name_text(input: &str, in_binder: bool) -> (&str, &str) {
    let mut rest = input;
    while let Ok((after, _)) = segment(rest) {
        rest = after;
        let joined = rest.strip_prefix('/').or(rest.strip_prefix('.').filter(|_| !in_binder));
        match joined {
            Some(next) if next.starts_with(is_name_start) => rest = next,
            _ => break,
        }
    }
    (rest, &input[..input.offset(rest)])
}

fn word(input: &str, in_binder: bool) -> (&str, (Kind, Name)) {
    let (rest, text) = name_text(input, in_binder);
    let (rest, text) = if rest.starts_with('\\') { spelled(text, rest) } else { (rest, Cow::Borrowed(text)) };
    (rest, classify(&text))
}

/// Continues a name through the escapes in it, as in `\pi\1`.
fn spelled<'a>(start: &str, mut rest: &'a str) -> (&'a str, Cow<'a, str>) {
    let mut text = start.to_owned();
    while let Some(after) = rest.strip_prefix('\\') {
        let shortcut = symbols::shortcut_at(after);
        let Some(symbol) = symbols::expand(shortcut).filter(|symbol| symbol.starts_with(is_name_part)) else { break };
        let (next, tail) = name_text(&after[shortcut.len()..], true);
        text.extend([symbol, tail]);
        rest = next;
    }
    (rest, Cow::Owned(text))
}

/// A backslash: with a shortcut it is that symbol, and otherwise it is `λ`.
fn escape<'a>(input: &'a str, after: &'a str) -> (&'a str, (Kind, Name)) {
    let lambda = (after, (Kind::Lambda, Name::ANONYMOUS));
    let shortcut = symbols::shortcut_at(after);
    let Some(symbol) = symbols::expand(shortcut) else { return lambda };
    let ends_in_dot = terminated(tag::<_, _, ()>(shortcut), not(char('.'))).parse(after).is_err();
    if shortcut.len() == 1 && ends_in_dot && !matches!(symbol, "★" | "β" | "●") {
        return lambda;
    }
    if symbol.starts_with(is_name_start) {
        let (rest, text) = spelled("", input);
        return (rest, classify(&text));
    }
    let kind = symbol.chars().next().map_or(Kind::Stray, punctuation);
    (&after[shortcut.len()..], (kind, Name::ANONYMOUS))
}

fn classify(text: &str) -> (Kind, Name) {
    let epsilon = |left, right| Kind::Epsilon { left, right, once: text.ends_with('-') };
    let kind = match text {
        "λ" => Kind::Lambda,
        "Λ" => Kind::BigLambda,
        "Π" => Kind::Pi,
        "ι" => Kind::Iota,
        "β" => Kind::Beta,
        "ρ" => Kind::Rho,
        "ς" => Kind::Symmetry,
        "φ" => Kind::Phi,
        "δ" => Kind::Delta,
        "χ" => Kind::Chi,
        "θ" => Kind::Theta,
        "μ" => Kind::Mu,
        "ε" | "ε-" => epsilon(true, true),
        "εl" | "εl-" => epsilon(true, false),
        "εr" | "εr-" => epsilon(false, true),
        "module" => Kind::Module,
        "import" => Kind::Import,
        "as" => Kind::As,
        "public" => Kind::Public,
        "data" => Kind::Data,
        "opaque" => Kind::Opaque,
        "open" => Kind::Open,
        "close" => Kind::Close,
        "if" => Kind::Soft(Soft::If),
        "then" => Kind::Soft(Soft::Then),
        "else" => Kind::Soft(Soft::Else),
        "let" => Kind::Soft(Soft::Let),
        "in" => Kind::Soft(Soft::In),
        "Σ" => Kind::Soft(Soft::Exists),
        "forall" => Kind::Soft(Soft::Forall),
        "σ" | "μ'" => Kind::Soft(Soft::Match),
        _ => Kind::Name,
    };
    (kind, if kind.is_name() { Name::new(text) } else { Name::ANONYMOUS })
}
