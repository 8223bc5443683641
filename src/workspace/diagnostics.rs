//! The errors, warnings and holes of a text, as the messages that every front end shows.

use super::{Module, Workspace};
use crate::elab::{Diagnostic, Goal, Scope};
use crate::print::{Complaint, Message, Options, explain, explain_goal};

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
