//! Syntax errors in words.

use super::message::Message;
use crate::source::Place;
use crate::syntax::{Kind, MAX_NESTING, SyntaxError, SyntaxProblem, standardize, symbols};

pub(super) fn explain_syntax(error: &SyntaxError, place: &Place) -> Message {
    let written = &*standardize(place.text());
    let line = place.source.text[..place.span.start as usize].rsplit('\n').next().unwrap_or("");
    let found = if error.found.kind == Kind::End {
        "the end of the input".to_owned()
    } else {
        format!("`{}`", super::explain::shortened(written))
    };
    match (error.found.kind, &error.problem) {
        (_, SyntaxProblem::TooDeep) => {
            Message::error(format!("this is past the nesting limit of {MAX_NESTING} levels"))
                .hint("this limit is fixed; give the inner parts definitions of their own")
        }
        (Kind::Stray, _) | (Kind::Semicolon, SyntaxProblem::Expected(_) | SyntaxProblem::Unclosed(..)) => {
            stray(written.chars().next().unwrap_or(' '), place)
        }
        (Kind::UnclosedComment, _) => {
            Message::error("this comment is never closed").hint("end it with `-}`; comments nest")
        }
        (Kind::Equals, SyntaxProblem::Expected(what))
            if (line.starts_with("data ") || line.starts_with("inductive ")) && !line.contains('=') =>
        {
            Message::error(format!("expected {what}, and found {found}"))
                .hint("a datatype states its kind, as in `data D : ★ = …`")
        }
        (Kind::Equals, SyntaxProblem::Expected(what)) if lacks_bar(place, line) => {
            Message::error(format!("expected {what}, and found {found}"))
                .hint("each clause starts with a bar: `| f x = …`")
        }
        (_, SyntaxProblem::Expected(what)) => {
            with_keyword_hint(Message::error(format!("expected {what}, and found {found}")), error, written)
        }
        (_, SyntaxProblem::Unclosed(opening, closer)) => {
            let (line, column) = place.source.position(opening.start);
            let message = Message::error(format!("expected {closer}, and found {found}"));
            with_keyword_hint(
                message.hint(format!("the `{}` at {line}:{column} is still open", place.source.slice(*opening))),
                error,
                written,
            )
        }
        (_, SyntaxProblem::GluedBinder) => {
            Message::error(format!("{found} is read as one name")).hint(glued_hint(written))
        }
        (_, SyntaxProblem::NumberTooLarge) => Message::error(format!("this numeral is over the limit of {}", u32::MAX)),
        (_, SyntaxProblem::BadProjection) => {
            Message::error(format!("an intersection has the projections `.1` and `.2`, and no {found}"))
        }
    }
}

/// Whether `line`, which leads up to `place`, starts with the function whose clause is on the line above.
fn lacks_bar(place: &Place, line: &str) -> bool {
    let above = place.source.text[..place.span.start as usize].rsplit('\n').nth(1).unwrap_or("");
    let function = above.trim_start().strip_prefix('|').and_then(|clause| clause.split_whitespace().next());
    function.is_some() && function == line.split_whitespace().next()
}

pub(super) fn glued_hint(name: &str) -> String {
    let (symbol, rest) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
    format!("Greek letters can be part of a name, so leave a space: `{symbol} {rest}`")
}

fn with_keyword_hint(message: Message, error: &SyntaxError, written: &str) -> Message {
    match error.found.kind {
        Kind::Rho | Kind::Phi | Kind::Chi | Kind::Delta | Kind::Theta | Kind::Pi | Kind::Forall | Kind::Iota => {
            message.hint(format!("as an argument, a `{written}` form needs parentheses around it"))
        }
        Kind::Triangle if written.starts_with('\\') => {
            message.hint("`\\f` stands for ◂; for λ in ASCII, leave a space: `\\ f`")
        }
        Kind::As | Kind::Open | Kind::Close | Kind::Public => {
            message.hint(format!("`{written}` is a keyword, and cannot be a name"))
        }
        Kind::Equals => message.hint("an equation is written with `≃`, or `==`"),
        _ => message,
    }
}

fn stray(character: char, place: &Place) -> Message {
    if character == char::REPLACEMENT_CHARACTER {
        return Message::error("the file is not valid UTF-8 here")
            .hint("it is probably in a legacy code page; save it as UTF-8");
    }
    let message = Message::error(format!("stray character `{character}` (U+{:04X})", character as u32));
    match (character, symbols::likely(character)) {
        ('↑', _) => Message::error("lifting (`↑`) is no longer part of Cedille")
            .hint("it was removed in version 1.2, and has no replacement"),
        (_, Some(symbol)) => message.hint(format!("did you mean `{symbol}`?")).fix(place.clone(), symbol),
        _ if unicode_width::UnicodeWidthChar::width(character).unwrap_or(0) == 0 => {
            message.hint("it is invisible; delete it").fix(place.clone(), "")
        }
        _ if character.is_alphabetic() => {
            message.hint("a name holds Latin and Greek letters without accents, digits, subscripts and - ' _ ~ # !")
        }
        _ => message.hint("`:help symbols` lists the symbols of the language"),
    }
}
