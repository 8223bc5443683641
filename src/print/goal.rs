//! A goal with its context.

use rustc_hash::FxHashMap;

use super::layout::Printer;
use super::text::{Style, Text};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::lambda::VarId;
use crate::source::deep;

/// How many of the innermost variables a context shows.
pub const MOST_VARIABLES: usize = 200;

impl Printer<'_> {
    /// One line for each variable, oldest first but after those that its type mentions. An erased term
    /// variable has a dash, as its argument would.
    ///
    /// A variable that is shadowed, or at one of the `consumed` depths, is shown only if something shown mentions it.
    pub fn context(&mut self, locals: &[Local], goal: &Type, consumed: &[usize]) -> Text {
        let context = self.setting.context;
        let innermost = || locals.iter().enumerate().skip(locals.len().saturating_sub(MOST_VARIABLES));
        let is_usable = |&(depth, local): &(usize, &Local)| {
            context.find(local.name()).is_some_and(|found| found.id() == local.id())
                && !consumed.contains(&depth)
                && (!local.name().is_anonymous() || is_statement(&local.classifier))
        };
        let wanted =
            innermost().filter(is_usable).map(|(_, local)| local.id()).chain(Arg::Type(goal.clone()).variables());
        let needed = with_dependencies(innermost().map(|(_, local)| local), wanted);
        let mut shown_ids: Vec<VarId> = needed.iter().map(|local| local.id()).collect();
        shown_ids.sort_unstable();
        let oldest_first = innermost().map(|(_, local)| local.id()).filter(|id| shown_ids.binary_search(id).is_ok());
        let shown = with_dependencies(needed, oldest_first);
        let mentions_hidden = |value: &Arg| {
            value.variables().into_iter().any(|id| shown_ids.binary_search(&id).is_err() && context.by_id(id).is_some())
        };
        let mut text = Text::default();
        for group in shown.chunk_by(|a, b| {
            a.classifier == b.classifier
                && a.erased == b.erased
                && [a, b].iter().all(|local| local.var.definition().is_none())
        }) {
            let (first, is_type) = (group[0], group[0].classifier.is_kind());
            let mut label = Text::from(" ");
            for local in group {
                let name = self.names.var(local.id(), local.name());
                label = label
                    .then(if local.erased && !is_type { " -" } else { " " })
                    .with(if is_type { Style::Type } else { Style::Plain }, name.as_str());
            }
            let mut line = self.labelled(label.then(" : "), &Arg::Type(first.classifier.clone()));
            // A proof's value is of no interest, and would swamp the context.
            let is_consumed = consumed.iter().any(|&depth| locals.get(depth).is_some_and(|it| it.id() == first.id()));
            let is_of_interest =
                |value: &Arg| !holds_statement(&first.classifier) && !is_consumed && !mentions_hidden(value);
            if let Some(value) = first.var.definition().filter(is_of_interest) {
                let short = self.inline(&value);
                let is_short = line.line_count() == 1
                    && line.to_string().chars().count() + short.chars().count() + 3 <= self.options().width;
                line = if is_short {
                    line.then(" = ").then(self.show(&value, 0))
                } else {
                    line.then("\n").then(self.labelled("    = ", &value))
                };
            }
            if first.erased && !is_type {
                line.push(Style::Faint, "  (erased)");
            }
            text.line(line);
        }
        text
    }

    /// The context, and then the goal after a turnstile.
    pub fn sequent(&mut self, locals: &[Local], goal: &Type, consumed: &[usize]) -> Text {
        let mut text = self.context(locals, goal, consumed);
        text.line(self.labelled(Text::styled(Style::Strong, "  ⊢ "), &Arg::Type(goal.clone())));
        text
    }
}

/// Those of `locals` that are `wanted`, in that order, each after the others that its type mentions.
fn with_dependencies<'l>(
    locals: impl IntoIterator<Item = &'l Local>,
    wanted: impl Iterator<Item = VarId>,
) -> Vec<&'l Local> {
    fn place<'l>(id: VarId, unplaced: &mut FxHashMap<VarId, &'l Local>, placed: &mut Vec<&'l Local>) {
        if let Some(local) = unplaced.remove(&id) {
            Arg::Type(local.classifier.clone()).variables().into_iter().for_each(|id| place(id, unplaced, placed));
            placed.push(local);
        }
    }
    let (mut unplaced, mut placed) = (locals.into_iter().map(|local| (local.id(), local)).collect(), Vec::new());
    wanted.for_each(|id| place(id, &mut unplaced, &mut placed));
    placed
}

/// Says whether the erased variables among `locals` may be used at a hole.
pub fn erasure_note(locals: &[Local], erased_since: VarId) -> Option<&'static str> {
    let mut erased = locals.iter().filter(|local| local.erased && !local.classifier.is_kind()).peekable();
    match (erased.peek().is_some(), erased_since != VarId::default()) {
        (false, false) => None,
        (true, false) => Some("This hole is in a kept position: it cannot compute with the erased variables."),
        _ if erased.all(|local| local.id() < erased_since) => {
            Some("This hole is in an erased position: it may use erased variables.")
        }
        _ => Some("This hole is in an erased position, but cannot compute with variables erased inside it."),
    }
}

/// Whether a type looks like a proposition: an equation, or a family at some term.
pub fn is_statement(mut classifier: &Type) -> bool {
    while let TypeShape::Bind(_, _, _, body) = classifier.shape() {
        classifier = body;
    }
    matches!(classifier.shape(), TypeShape::Equation(..))
        || classifier.spine().1.iter().any(|argument| argument.as_term().is_some())
}

/// Whether a type is a statement, or is made of some, as a conjunction or a negation is.
pub fn holds_statement(mut classifier: &Type) -> bool {
    while let TypeShape::Bind(_, _, domain, body) = classifier.shape() {
        if !domain.is_kind() && body.facts().loose == 0 && deep(|| holds_statement(domain)) {
            return true;
        }
        classifier = body;
    }
    let is_small = classifier.facts().size < 10_000;
    is_statement(classifier)
        || (is_small && classifier.spine().1.iter().filter_map(Arg::as_type).any(|it| deep(|| holds_statement(it))))
}
