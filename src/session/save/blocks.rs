//! What `:save` must mind in a `by { … }` block: its columns, and the names that its tactics bind.

use crate::core::{Body, Globals};
use crate::lambda::GlobalId;
use crate::session::Shell;
use crate::session::journal::Entry;
use crate::source::{Name, Place, Source, Span};
use crate::syntax::{Kind, Token, lex};
use crate::workspace::{Use, line_at, use_of};

/// The journal's entries, without the mentions that are really variables or words of tactics.
///
/// Checking takes every word of a block that is a top-level name for a mention of it, as in `intro n` after
/// `:assume n : NatCV`.
pub fn with_true_mentions(shell: &mut Shell) -> Vec<Entry> {
    let mut entries = shell.journal.entries.clone();
    for Entry { place, units, .. } in &mut entries {
        let source = &place.source;
        for unit in units.iter_mut().filter(|unit| !openings(source, unit.span).is_empty()) {
            let checked = shell.workspace.revisit(&unit.site(source, &shell.journal.namespace), None);
            let lines = checked.and_then(|checked| checked.report.tactics).unwrap_or_default();
            let is_true = |span: Span| {
                line_at(&lines, span.start).is_none_or(|line| matches!(use_of(source, line, span), Use::Global))
            };
            unit.checked.report.mentions.iter_mut().for_each(|mentions| mentions.retain(|&(span, _)| is_true(span)));
        }
    }
    entries
}

/// The names of those `candidates` that are assumptions, and that a declaration's tactics may have stepped around.
///
/// With `n` assumed, `intro` calls its variable `n1`. The later lines then say `n1`, so `n` must stay taken.
pub fn avoided(globals: &Globals, candidates: impl Iterator<Item = GlobalId>, declaration: &Place) -> Vec<Name> {
    let Some(block) = openings(&declaration.source, declaration.span).into_iter().next() else { return Vec::new() };
    let tokens = lex(&declaration.source.text, block.first.to(declaration.span)).tokens;
    let is_avoided = |name: &Name| {
        let stem = name.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        let is_numbered = |word: Name| word.as_str().strip_prefix(stem).is_some_and(|rest| rest.parse::<u32>().is_ok());
        tokens.iter().any(|token| token.name != *name && is_numbered(token.name))
    };
    let assumed = candidates.filter(|&id| matches!(globals[id].body, Body::Assumption));
    assumed.map(|id| globals[id].name).filter(is_avoided).collect()
}

/// Where a block starts.
struct Opening {
    /// The token after its brace.
    first: Span,
    /// Whether it has more lines than one, so that its columns matter.
    is_tall: bool,
}

fn openings(source: &Source, span: Span) -> Vec<Opening> {
    let (tokens, mut open, mut all) = (lex(&source.text, span).tokens, Vec::new(), Vec::<Opening>::new());
    for (index, token) in tokens.iter().enumerate() {
        if token.kind == Kind::OpenBrace {
            let is_block = tokens[..index].last().is_some_and(|word: &Token| word.name.as_str() == "by");
            open.push(is_block.then_some(all.len()));
            all.extend(is_block.then(|| Opening { first: tokens[index + 1].span, is_tall: false }));
        } else if token.kind == Kind::CloseBrace
            && let Some(Some(block)) = open.pop()
        {
            all[block].is_tall = source.slice(all[block].first.to(tokens[index - 1].span)).contains('\n');
        }
    }
    all
}

/// A rewritten declaration, in which every block has the layout that it had in the `original`.
///
/// Only a first tactic that shares a line with its brace can have moved against the others. It goes to a line of
/// its own, at the column that it had.
pub fn with_columns_of(original: &Place, rewritten: String) -> String {
    let rewritten = Source::new("", rewritten);
    let (old, new) = (openings(&original.source, original.span), openings(&rewritten, rewritten.whole()));
    let (mut text, mut end) = (String::new(), 0);
    // The types of assumptions come first, and may have blocks of their own.
    for (old, new) in old.iter().zip(&new[new.len().saturating_sub(old.len())..]).filter(|(old, _)| old.is_tall) {
        text.push_str(rewritten.slice(Span { start: end, end: new.first.start }));
        end = new.first.start;
        let column = original.source.position(old.first.start).1 - 1;
        if text.chars().rev().take_while(|&c| c != '\n').count() != column {
            text = format!("{}\n{:column$}", text.trim_end(), "");
        }
    }
    text + &rewritten.text[end as usize..]
}
