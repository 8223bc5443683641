//! What may go on from the word before a cursor: names, tactics, modules and `\` symbols.

use super::index::{Role, role_of};
use super::{Location, Module, Workspace, prelude_modules};
use crate::core::Arg;
use crate::elab::Context;
use crate::print::{Options, Setting};
use crate::proof::TACTICS;
use crate::source::{Name, Span};
use crate::syntax::symbols::SYMBOLS;
use crate::syntax::{Kind, Token, is_name_part, lex};

/// How many names are offered at once. Each further letter narrows them.
const MOST_NAMES: usize = 150;
const DECLARING_WORDS: [&str; 5] = ["import", "inductive", "data", "module", "opaque"];

pub struct Completion {
    /// What it is chosen by, and what it puts in the text. They differ for a symbol.
    pub label: String,
    pub text: String,
    pub role: Role,
    pub detail: Option<String>,
    pub comment: Option<String>,
}

impl Completion {
    fn word(word: &str, role: Role, detail: Option<String>) -> Completion {
        Completion { label: word.to_owned(), text: word.to_owned(), role, detail, comment: None }
    }
}

/// How well a name fits what has been typed, the lower the better.
fn fit(name: &str, typed: &str) -> Option<u8> {
    if name.starts_with(typed) { Some(0) } else { name.to_lowercase().contains(&typed.to_lowercase()).then_some(1) }
}

impl Workspace {
    /// The span that a completion replaces, and the completions, the likeliest first.
    pub fn completions(&mut self, module: &Module, offset: u32) -> (Span, Vec<Completion>) {
        let before = module.source.slice(Span { start: 0, end: offset });
        let line = before.rsplit('\n').next().unwrap_or("");
        let span_of = |typed: &str| Span::new(before.len() - typed.len(), before.len());
        if let Some(typed) = line.rfind('\\').map(|at| &line[at..])
            && let symbols @ [_, ..] = &symbols(&typed[1..])[..]
        {
            let completion = |&(shortcut, text, meaning): &(&str, &str, &str)| Completion {
                label: format!("\\{shortcut}"),
                ..Completion::word(text, Role::Operator, Some(format!("{text}  {meaning}")))
            };
            return (span_of(typed), symbols.iter().map(completion).collect());
        }
        // A dash before a name marks an erased argument, and a dot after a binder's variable ends that.
        let typed = &line[line.trim_end_matches(|c: char| is_name_part(c) || c == '.').len()..];
        let typed = typed.trim_start_matches(['-', '.']);
        let typed =
            if typed.starts_with(char::is_lowercase) { typed.rsplit('.').next().unwrap_or(typed) } else { typed };
        let (span, unit) = (span_of(typed), module.units.iter().rfind(|unit| unit.span.start < offset));
        let start = unit.map_or(0, |unit| unit.span.start).min(span.start);
        let mut earlier = lex(&module.source.text, Span { start, end: span.start }).tokens;
        earlier.pop();
        let gap =
            module.source.slice(Span { start: earlier.last().map_or(start, |last| last.span.end), end: span.start });
        if is_in_comment(gap) || earlier.last().is_some_and(|last| last.kind == Kind::UnclosedComment) {
            return (span, Vec::new());
        }
        let mut all = match &earlier[..] {
            [.., last] if matches!(last.kind, Kind::Import | Kind::Public) => self.modules_beside(module),
            _ if typed == line => Vec::from(DECLARING_WORDS.map(|word| Completion::word(word, Role::Keyword, None))),
            _ if starts_tactic(&earlier, gap) => {
                let tactic = |&(word, usage, effect): &(&str, &str, &str)| Completion {
                    comment: Some(effect.to_owned()),
                    ..Completion::word(word, Role::Tactic, Some(usage.to_owned()).filter(|it| !it.is_empty()))
                };
                TACTICS.iter().map(tactic).collect()
            }
            _ => self.names_at(module, span, &earlier),
        };
        all.retain(|completion| fit(&completion.label, typed).is_some());
        all.sort_by_key(|completion| fit(&completion.label, typed));
        (span, all)
    }

    fn modules_beside(&self, module: &Module) -> Vec<Completion> {
        let folder = module.location.path().parent().filter(|_| matches!(module.location, Location::File(_)));
        let mut files = folder.and_then(|folder| self.host().list(folder).ok()).unwrap_or_default();
        files.retain(|path| path.extension().is_some_and(|it| it == "ced") && path != module.location.path());
        files.sort();
        let stems = files.iter().filter_map(|path| Some(path.file_stem()?.to_str()?.to_owned()));
        stems.chain(prelude_modules()).map(|name| Completion::word(&name, Role::Module, None)).collect()
    }

    /// The variables at a word, the other words of its declaration, and the definitions that it can see.
    fn names_at(&mut self, module: &Module, word: Span, earlier: &[Token]) -> Vec<Completion> {
        let (typed, unit) = (module.source.slice(word), module.units.iter().rfind(|unit| unit.span.start < word.start));
        let next = module.units.iter().find(|unit| unit.span.start >= word.start);
        let namespace = next.map_or_else(|| module.namespace.clone(), |next| module.namespace.at(next.before));
        let context =
            unit.and_then(|unit| self.context_at(module, unit, word)).unwrap_or_else(|| namespace.context.clone());
        let mut all: Vec<Completion> = Vec::new();
        let is_new = |name: Name, all: &[Completion]| {
            !name.is_anonymous()
                && fit(name.as_str(), typed).is_some()
                && all.len() < MOST_NAMES
                && all.iter().all(|it| it.label != name.as_str())
        };
        let options = Options { size: 40, ..Options::default() };
        for local in context.iter() {
            if is_new(local.name(), &all) {
                let mut printer = Setting { scope: &namespace.scope, context: &context, options }.printer(&self.world);
                all.push(Completion::word(
                    local.name().as_str(),
                    Role::Variable,
                    Some(printer.inline(&Arg::Type(local.classifier.clone()))),
                ));
            }
        }
        // What does not parse has no context, and its variables are told by their being no definitions.
        for token in earlier.iter().rev().filter(|_| context.depth() == namespace.context.depth()) {
            if token.kind == Kind::Name && namespace.scope.find(token.name).is_none() && is_new(token.name, &all) {
                all.push(Completion::word(token.name.as_str(), Role::Variable, None));
            }
        }
        let mut entries: Vec<_> = namespace
            .scope
            .visible()
            .rev()
            .filter_map(|entry| Some((fit(entry.name.as_str(), typed)?, entry)))
            .collect();
        entries.sort_by_key(|(fit, entry)| (*fit, if typed.is_empty() { 0 } else { entry.name.as_str().len() }));
        for (_, entry) in entries {
            if is_new(entry.name, &all) {
                let (id, place) = (entry.binding.global, &self.world.globals[entry.binding.global].place);
                let completion = Completion::word(
                    entry.name.as_str(),
                    role_of(&self.world.globals, id),
                    self.brief_type(module, id, &context),
                );
                all.push(Completion { comment: place.source.comment_above(place.span.start), ..completion });
            }
        }
        all
    }

    /// The variables at a word that is being typed, and so is likely an error or not there at all.
    fn context_at(&mut self, module: &Module, unit: &super::Unit, word: Span) -> Option<Context> {
        let checked = self.visit(module, unit, true).filter(|_| word.start < unit.span.end)?;
        let lines = checked
            .report
            .tactics
            .iter()
            .flatten()
            .filter(|line| (line.span.start..=line.span.end + 1).contains(&word.start));
        let in_tactic = lines.min_by_key(|line| line.span.range().len()).map(|line| &line.before.context);
        let at_error = || {
            checked.report.errors.iter().find(|error| error.place.span.start == word.start).map(|error| &error.context)
        };
        let visits = checked
            .report
            .visits
            .iter()
            .flatten()
            .filter(|visit| (visit.span.start..=visit.span.end + 1).contains(&word.start));
        in_tactic
            .or_else(at_error)
            .or_else(|| visits.min_by_key(|visit| visit.span.range().len()).map(|visit| &visit.context))
            .cloned()
    }
}

/// The shortcuts that start with some letters, each with its symbol and what that means. An exact one comes first.
fn symbols(typed: &str) -> Vec<(&'static str, &'static str, &'static str)> {
    let all = SYMBOLS
        .iter()
        .flat_map(|symbol| symbol.shortcuts.iter().map(|shortcut| (*shortcut, symbol.text, symbol.meaning)));
    let mut fitting: Vec<_> = all.filter(|(shortcut, ..)| shortcut.starts_with(typed)).collect();
    fitting.sort_by_key(|(shortcut, ..)| *shortcut != typed);
    fitting
}

/// Whether what follows the last token ends within a line comment.
fn is_in_comment(gap: &str) -> bool {
    gap.rsplit('\n').next().is_some_and(|line| line.contains("--") || line.contains('%'))
}

/// Whether the innermost open bracket is that of a block, and a tactic may start after the last token.
fn starts_tactic(earlier: &[Token], gap: &str) -> bool {
    let mut depth = 1usize;
    let opening = earlier.iter().rposition(|token| {
        depth = depth + usize::from(token.kind.closes()) - usize::from(token.kind.opens());
        depth == 0
    });
    let is_block = |at: usize| at > 0 && earlier[at].kind == Kind::OpenBrace && earlier[at - 1].name.as_str() == "by";
    let is_after_bullet = matches!(earlier, [.., last] if last.kind == Kind::Dash) && !gap.is_empty();
    let is_after_sign = earlier.last().is_some_and(|last| {
        matches!(last.kind, Kind::OpenBrace | Kind::Semicolon) || ["try", "repeat", "by"].contains(&last.name.as_str())
    });
    opening.is_some_and(is_block) && (gap.contains('\n') || is_after_bullet || is_after_sign)
}
