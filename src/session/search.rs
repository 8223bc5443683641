//! `:search`: definitions by the words in their name and type, or by a pattern.

use super::browse::list;
use super::{Outcome, Shell};
use crate::elab::{Diagnostic, Problem};
use crate::print::{Complaint, Message, Notice, Severity, nearest};
use crate::source::{Place, Source};
use crate::syntax::ast::{Expr, Form};
use crate::syntax::{Kind, Soft, Token, is_name_part, lex, parse_expression, standardize};
use crate::workspace::Viewpoint;

pub fn search(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place) -> Outcome {
    let tokens = lex(&operand.source.text, operand.span).tokens;
    if !tokens.iter().any(|token| marks_a_pattern(&operand.source.text, token)) {
        by_words(viewpoint, shell, operand.text());
        return Ok(());
    }
    let has_wildcard = tokens.iter().any(|token| matches!(token.kind, Kind::Underscore | Kind::Hole));
    match by_pattern(viewpoint, shell, operand, &tokens) {
        // A statement that was pasted in, variables and all, still serves as a list of words.
        Err(failure) if !has_wildcard && !failure.is_interruption() => {
            for message in shell.explain(failure, viewpoint, &operand.source) {
                shell.output.complain(Message { severity: Severity::Warning, ..message });
            }
            shell.output.tell(Notice::SearchedByWords);
            by_words(viewpoint, shell, operand.text());
            Ok(())
        }
        outcome => outcome,
    }
}

fn by_pattern(viewpoint: &Viewpoint, shell: &mut Shell, operand: &Place, tokens: &[Token]) -> Outcome {
    let pattern = parse_pattern(operand, tokens)?;
    if matches!(pattern.form, Form::Hole(_)) {
        return Err(Complaint::PatternFitsAll.at(operand).into());
    }
    let error = match shell.workspace.search(viewpoint, operand, &pattern) {
        Ok(names) => {
            list(viewpoint, shell, names, Notice::NoMatch(None));
            return Ok(());
        }
        Err(error) => error,
    };
    let Problem::Unknown(name) = error.problem else { return Err(error.into()) };
    let near = nearest(name.as_str(), viewpoint.scope.visible().map(|entry| entry.name.as_str()));
    Err(Complaint::UnknownInPattern { name, near }.at(&error.place).into())
}

/// The definitions that have each word in their name or among the names in their type, those by name first.
fn by_words(viewpoint: &Viewpoint, shell: &Shell, operand: &str) {
    let (operand, globals) = (standardize(operand), &shell.workspace.world.globals);
    let words: Vec<&str> = operand.split(|c: char| !is_name_part(c) && c != '/').filter(|it| !it.is_empty()).collect();
    let (mut by_name, mut by_type) = (Vec::new(), Vec::new());
    for entry in viewpoint.scope.visible() {
        let (name, in_type) = (entry.name.as_str().to_lowercase(), globals[entry.binding.global].classifier.globals());
        let is_in_name = |word: &&str| name.contains(&word.to_lowercase());
        let is_in_type = |word: &&str| in_type.iter().any(|&id| globals[id].name.as_str() == *word);
        if words.iter().all(is_in_name) {
            by_name.push(entry.name);
        } else if words.iter().all(|word| is_in_name(word) || is_in_type(word))
            && viewpoint.scope.generated_for(globals, entry.binding.global).is_none()
        {
            by_type.push(entry.name);
        }
    }
    let near = words.first().and_then(|word| nearest(word, viewpoint.scope.visible().map(|entry| entry.name.as_str())));
    list(viewpoint, shell, [by_name, by_type].concat(), Notice::NoMatch(near));
}

/// Whether a token has no place in a list of words. A `_` or a `?` that touches a word is a part of that word.
fn marks_a_pattern(text: &str, token: &Token) -> bool {
    let (before, after) = (&text[..token.span.start as usize], &text[token.span.end as usize..]);
    match token.kind {
        Kind::Underscore | Kind::Hole => !before.ends_with(is_name_part) && !after.starts_with(is_name_part),
        kind => matches!(kind, Kind::OpenParen | Kind::OpenBrace | Kind::Simeq | Kind::Arrow | Kind::ErasedArrow),
    }
}

/// The pattern, with a hole for each `_` that is not the name of a bound variable.
fn parse_pattern(operand: &Place, tokens: &[Token]) -> Outcome<Expr> {
    let (mut text, mut is_binding) = (operand.source.text.as_bytes().to_vec(), false);
    for token in tokens {
        // `?` is as long as `_`, so every span is right for the text as it was typed.
        if token.kind == Kind::Underscore && !is_binding && operand.source.slice(token.span) == "_" {
            text[token.span.start as usize] = b'?';
        }
        is_binding = match token.kind {
            Kind::Lambda | Kind::BigLambda | Kind::Pi | Kind::Forall | Kind::Iota | Kind::Mu => true,
            Kind::Soft(Soft::Exists | Soft::Forall) => true,
            kind => is_binding && kind.is_binder(),
        };
    }
    let with_holes = Source::new("", String::from_utf8_lossy(&text));
    Ok(parse_expression(&with_holes, operand.span).map_err(|error| Diagnostic::syntax(&operand.source, error))?)
}
