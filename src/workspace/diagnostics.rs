//! The errors, warnings and holes of a text, as the messages that every front end shows.

use super::{Module, Workspace};
use crate::elab::{Diagnostic, Goal, Problem, Scope};
use crate::print::{Complaint, Message, Options, Refusal, explain, explain_goal};
use crate::source::Place;

/// How many errors, and how many warnings, of one file are put into words.
const MOST_EXPLAINED: usize = 100;

impl Workspace {
    /// The errors and warnings of a module itself, in the order of its text.
    pub fn problems(&mut self, module: &Module, options: Options) -> Vec<Message> {
        let explained = [&module.errors, &module.warnings].map(|all| &all[..all.len().min(MOST_EXPLAINED)]).concat();
        let mut messages = self.explain_all(&module.namespace.scope, explained, options);
        if let more @ 1.. = module.errors.len().saturating_sub(MOST_EXPLAINED) {
            messages.push(Complaint::MoreErrors(&module.source.name, more).into());
        }
        messages
    }

    /// The problems of a module, and then each of its holes with its goal.
    pub fn diagnostics(&mut self, module: &Module, options: Options) -> Vec<Message> {
        let mut messages = self.problems(module, options);
        let goals = module.holes.iter().map(|hole| &hole.goal);
        messages.extend(self.explain_goals(&module.namespace.scope, goals, options));
        messages
    }

    /// An error at each import that brings in a module with errors, for a front end that shows one file at a time.
    pub fn broken_imports(&mut self, module: &Module) -> Vec<Message> {
        let mut messages = Vec::new();
        for (name, imported) in module.imports.iter().filter(|(_, imported)| imported.is_broken) {
            let closure = imported.closure();
            let mut errors = closure.iter().flat_map(|it| it.errors.iter().map(move |error| (it, error)));
            let first = errors.find(|(_, error)| !matches!(error.problem, Problem::Deferred));
            let mut tokens = module
                .units
                .iter()
                .filter(|unit| unit.checked.is_import())
                .flat_map(|unit| super::reuse::tokens(&module.source, unit.span));
            let (Some((home, error)), Some(token)) = (first, tokens.find(|token| token.name == *name)) else {
                continue;
            };
            let cause = explain(&mut self.world, &home.namespace.scope, Options::default(), error).headline;
            let message = Message::error(Refusal::BrokenImport(error.place.to_string(), cause.clone()).to_string());
            messages.push(message.at(Place::new(&module.source, token.span)).label(error.place.clone(), cause));
        }
        messages
    }

    pub fn explain_all(&mut self, scope: &Scope, mut diagnostics: Vec<Diagnostic>, options: Options) -> Vec<Message> {
        diagnostics.sort_by_key(|diagnostic| diagnostic.place.span.start);
        let mut messages: Vec<Message> =
            diagnostics.iter().map(|diagnostic| explain(&mut self.world, scope, options, diagnostic)).collect();
        // Several errors may be traced to one cause, such as a keyword of another language.
        let span = |message: &Message| message.place.as_ref().map(|place| place.span);
        messages.dedup_by(|a, b| a.headline == b.headline && span(a) == span(b));
        messages
    }

    pub fn explain_goals<'g>(
        &self,
        scope: &Scope,
        goals: impl IntoIterator<Item = &'g Goal>,
        options: Options,
    ) -> Vec<Message> {
        goals.into_iter().map(|goal| explain_goal(&self.world, scope, options, goal)).collect()
    }
}
