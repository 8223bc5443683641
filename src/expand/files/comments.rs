//! Carries comments over, in the spellings that Cedille knows.

use crate::source::{Place, Span};
use crate::syntax::{lex, standardize};

/// The blanks and comments that stand between two declarations.
pub fn plain_gap(gap: &str) -> String {
    // Look-alikes count as what they resemble, one character for one. Only a comment's brackets need to change.
    let (written, standard): (Vec<char>, Vec<char>) = (gap.chars().collect(), standardize(gap).chars().collect());
    let (mut plain, mut position, mut depth, mut is_in_line) = (String::new(), 0, 0usize, false);
    while let Some(&character) = written.get(position) {
        let bracket = match &standard[position.min(standard.len())..] {
            _ if is_in_line => None,
            ['{', '-', ..] => Some(("{-", 2)),
            ['-', '}', ..] if depth > 0 => Some(("-}", 2)),
            ['-', '-', ..] if depth == 0 => Some(("--", 2)),
            ['%', ..] if depth == 0 => Some(("--", 1)),
            _ => None,
        };
        match bracket {
            Some(("{-", _)) => depth += 1,
            Some(("-}", _)) => depth -= 1,
            Some(_) => is_in_line = true,
            None if character == '\r' => {}
            None if depth > 0 || is_in_line || character.is_ascii_whitespace() => plain.push(character),
            None => plain.push(' '),
        }
        is_in_line &= character != '\n';
        plain.extend(bracket.map(|(bracket, _)| bracket));
        position += bracket.map_or(1, |(_, length)| length);
    }
    plain + &"-}".repeat(depth)
}

/// The comments inside a declaration, a line or more for each. Pragmas there are declarations of their own.
pub fn comments_within(place: &Place) -> String {
    let lexed = lex(&place.source.text, place.span);
    let gaps = lexed.tokens.windows(2).map(|pair| Span { start: pair[0].span.end, end: pair[1].span.start });
    let gaps = gaps.filter(|gap| gap.start < gap.end && !lexed.pragmas.iter().any(|&pragma| gap.contains(pragma)));
    let comments: Vec<String> = gaps.map(|gap| plain_gap(place.source.slice(gap))).collect();
    let lines = comments.iter().flat_map(|comment| comment.lines()).map(str::trim).filter(|line| !line.is_empty());
    lines.collect::<Vec<&str>>().join("\n")
}
