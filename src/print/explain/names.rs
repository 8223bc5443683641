//! Names that stand for nothing, and what was probably meant.

use super::{Explainer, shortened};
use crate::elab::Problem;
use crate::lambda::GlobalId;
use crate::print::syntax_error::glued_hint;
use crate::print::{Message, Setting};
use crate::source::{Name, Place, Span};
use crate::syntax::{Kind, lex};

/// Words that start a construct in other languages, and how that is written here.
const FOREIGN_KEYWORDS: [(&[&str], &str); 4] = [
    (&["fun", "fn", "lambda", "function"], "a function is written `λ x. t`; type `\\l` for λ"),
    (&["exists"], "an existential is written `Σ x : A. B`"),
    (&["match"], "a match is written `σ t { c x ➔ u | … }`, and `μ rec. t { … }` also recurses"),
    (
        &["def", "Definition", "Fixpoint", "theorem", "Theorem", "lemma", "Lemma"],
        "a definition is written `name ◂ T = t.`",
    ),
];

/// Names from other languages, and what takes their place here.
const FOREIGN_NAMES: [(&[&str], &str, &str); 2] = [
    (&["Type", "Prop", "Set"], "the kind of types is written `★`, or `*`", "★"),
    (&["refl", "rfl", "eq_refl"], "an equation that holds by computation is proved by `β`", "β"),
];

/// The candidate that is closest to `name`, if any is close enough to be a slip or an abbreviation.
pub fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (length, folded) = (name.chars().count(), plain_form(name));
    let close = candidates
        .filter(|candidate| *candidate != name && candidate.chars().count().abs_diff(length) <= 3 && length < 100)
        .filter_map(|candidate| {
            let plain = plain_form(candidate);
            let distance = strsim::damerau_levenshtein(&folded, &plain);
            let is_completion = length >= 3 && plain.starts_with(&folded);
            // A capital tells a type from a term, so a slip seldom changes that as well as a letter.
            let changes_case = candidate.starts_with(char::is_uppercase) != name.starts_with(char::is_uppercase);
            let rank = (distance > 0, !is_completion, changes_case, distance, strsim::levenshtein(name, candidate));
            (is_completion || distance + usize::from(changes_case && distance > 0) <= length / 3)
                .then_some((rank, candidate))
        });
    close.min().map(|(_, candidate)| candidate)
}

/// A name without the distinctions that are easy to miss or hard to type.
fn plain_form(name: &str) -> String {
    name.to_lowercase().replace('π', "pi").replace('₁', "1").replace('₂', "2")
}

fn advice(table: &[(&[&str], &'static str)], word: &str) -> Option<&'static str> {
    table.iter().find(|(words, _)| words.contains(&word)).map(|(_, advice)| *advice)
}

impl Explainer<'_> {
    fn is_known(&self, name: Name) -> bool {
        self.setting.context.find(name).is_some() || self.setting.scope.find(name).is_some()
    }

    /// The error to give instead, if the text up to this one starts another language's construct.
    pub(super) fn foreign_keyword(&self) -> Option<Message> {
        if !matches!(self.diagnostic.problem, Problem::Syntax(_) | Problem::Sort { .. } | Problem::Unknown(_)) {
            return None;
        }
        let Place { source, span } = &self.diagnostic.place;
        let line = source.line(source.position(span.start).0)?;
        // A command's name, or a word that is being bound or defined, is no keyword.
        let tokens = lex(&source.text, line).tokens;
        let is_bound = |name: Name| {
            tokens.windows(2).any(|pair| {
                (pair[0].name == name && pair[1].kind.follows_defined_name())
                    || (pair[1].name == name && matches!(pair[0].kind, Kind::Lambda | Kind::BigLambda))
            })
        };
        tokens.windows(2).take_while(|pair| pair[0].span.start < span.end.max(span.start + 1)).find_map(|pair| {
            let (word, is_followed) = (pair[0], pair[1].kind.is_binder() || pair[1].kind == Kind::OpenParen);
            let hint = advice(&FOREIGN_KEYWORDS, word.name.as_str()).filter(|_| is_followed)?;
            let message = Message::error(format!("`{}` is not in scope, and is no keyword", word.name));
            (!self.is_known(word.name) && !is_bound(word.name))
                .then(|| message.hint(hint).at(Place::new(source, word.span)))
        })
    }

    pub(super) fn unknown(&self, name: Name) -> Message {
        let (text, Setting { scope, context, .. }) = (name.as_str(), self.setting);
        let message = Message::error(format!("`{}` is not in scope", shortened(text)));
        let earlier = scope.visible().filter(|entry| self.defined_below(entry.binding.global).is_none());
        let known = context.iter().map(|local| local.name()).chain(earlier.map(|entry| entry.name));
        let hint = match (scope.find(name), text.split_once(['.', '-'])) {
            _ if text.starts_with(['λ', 'Λ', 'Π', 'ι', 'ρ', 'ς', 'δ', 'χ', 'μ']) && text.chars().count() > 1 => {
                Some(glued_hint(text))
            }
            _ if self.is_being_defined(text) => Some(
                "a definition cannot mention itself; recurse by equations, with a fold, or with `μ` on a datatype"
                    .to_owned(),
            ),
            (None, _) if text == "decreasing" => {
                Some("to give a function a measure, this word must stand first on its line, or after a bar".to_owned())
            }
            (Some(binding), _) => Some(match self.defined_below(binding.global) {
                Some(line) => format!("it is defined below, on line {line}; move it above this"),
                None => {
                    "it comes into scope only further down; move its import or its definition above this".to_owned()
                }
            }),
            (_, Some((first, _))) if self.is_known(Name::new(first)) => {
                Some(format!("`.` and `-` can be part of a name, so leave a space after `{first}`"))
            }
            _ => {
                let place = self.diagnostic.place.clone();
                if let Some((_, hint, own)) = FOREIGN_NAMES.iter().find(|(words, ..)| words.contains(&text)) {
                    return message.hint(*hint).fix(place, *own);
                }
                let near = nearest(text, known.map(Name::as_str));
                return near
                    .into_iter()
                    .fold(message, |it, near| it.hint(format!("did you mean `{near}`?")).fix(place.clone(), near));
            }
        };
        hint.into_iter().fold(message, Message::hint)
    }

    /// The line of a definition that stands after the error, in the same text.
    fn defined_below(&self, id: GlobalId) -> Option<usize> {
        let (Place { source, span }, error) = (&self.world.globals[id].place, &self.diagnostic.place);
        let Span { start, .. } = *span;
        (std::rc::Rc::ptr_eq(source, &error.source) && start >= error.span.end).then(|| source.position(start).0)
    }

    /// Whether the nearest line above the error that starts at the margin declares this name.
    fn is_being_defined(&self, name: &str) -> bool {
        let Place { source, span } = &self.diagnostic.place;
        let mut lines = source.text[..span.start as usize].lines().rev().take(200);
        let heading = lines.find(|line| line.starts_with(|c: char| !c.is_whitespace() && c != '-'));
        heading
            .and_then(|line| line.strip_prefix(name))
            .is_some_and(|rest| rest.trim_start().starts_with(['◂', ':', '=']))
    }

    pub(super) fn ambiguous(&self, name: Name, candidates: &[GlobalId]) -> Message {
        let message = Message::error(format!("`{name}` is ambiguous: several modules have that name"));
        let places = candidates.iter().map(|&id| format!("  one is at {}", self.world.globals[id].place));
        places.fold(message, Message::detail).hint("import each with `as`, and use that name")
    }
}
