//! A goal with its context.

use super::layout::Printer;
use super::text::{Style, Text};
use crate::core::{Arg, Local, Type, TypeShape};
use crate::lambda::VarId;

/// How many of the innermost variables a context shows.
const MOST_VARIABLES: usize = 200;

impl Printer<'_> {
    /// One line for each variable, oldest first. An erased term variable has a dash, as its argument would.
    ///
    /// A variable that is shadowed, or at one of the `consumed` depths, is shown only if something shown mentions it.
    pub fn context(&mut self, locals: &[Local], goal: &Type, consumed: &[usize]) -> Text {
        let (mut text, mut shown) = (Text::default(), Vec::<&Local>::new());
        for (depth, local) in locals.iter().enumerate().rev().take(MOST_VARIABLES) {
            let is_reachable = self.setting.context.find(local.name()).is_some_and(|found| found.id() == local.id());
            let is_usable = is_reachable
                && !consumed.contains(&depth)
                && (!local.name().is_anonymous() || is_statement(&local.class));
            if is_usable || goal.mentions(local.id()) || shown.iter().any(|later| later.class.mentions(local.id())) {
                shown.push(local);
            }
        }
        shown.reverse();
        let mentions_hidden = |value: &Arg| {
            locals.iter().any(|local| value.mentions(local.id()) && shown.iter().all(|other| other.id() != local.id()))
        };
        for group in shown.chunk_by(|a, b| {
            a.class == b.class && a.erased == b.erased && [a, b].iter().all(|local| local.var.definition().is_none())
        }) {
            let (first, is_type) = (group[0], group[0].class.is_kind());
            let mut label = Text::from(" ");
            for local in group {
                let name = self.names.var(local.id(), local.name());
                label = label
                    .then(if local.erased && !is_type { " -" } else { " " })
                    .with(if is_type { Style::Type } else { Style::Plain }, name.as_str());
            }
            let mut line = self.labelled(label.then(" : "), &Arg::Type(first.class.clone()));
            // A proof's value is of no interest, and would swamp the context.
            if let Some(value) =
                first.var.definition().filter(|value| !is_statement(&first.class) && !mentions_hidden(value))
            {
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

/// Says whether the erased variables among `locals` may be used at a hole.
pub fn erasure_note(locals: &[Local], erased_since: VarId) -> Option<&'static str> {
    let mut erased = locals.iter().filter(|local| local.erased && !local.class.is_kind()).peekable();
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
pub fn is_statement(mut class: &Type) -> bool {
    while let TypeShape::Bind(_, _, _, body) = class.shape() {
        class = body;
    }
    matches!(class.shape(), TypeShape::Equation(..))
        || class.spine().1.iter().any(|argument| argument.as_term().is_some())
}
