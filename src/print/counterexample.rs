//! A counterexample in words.

use super::layout::Printer;
use super::text::{Style, Text};
use crate::core::Arg;
use crate::elab::{Counterexample, Value};
use crate::lambda::Term;

/// How many calls of a function are shown.
const MOST_ENTRIES: usize = 12;

impl Printer<'_> {
    /// One line with the values, and then what each side computes to.
    pub fn counterexample(&mut self, found: &Counterexample) -> Text {
        let mut values: Vec<String> = Vec::new();
        for (local, value) in &found.values {
            let name = self.inline(&local.var);
            let mut show = |term: &Term| self.inline(&Arg::Term(term.clone()));
            match value {
                Value::Plain(term) => values.push(format!("{name} = {}", show(term))),
                Value::Table(entries) if entries.is_empty() => values.push(format!("any {name}")),
                Value::Table(entries) => {
                    let shown = entries.iter().take(MOST_ENTRIES);
                    values.extend(shown.map(|(call, result)| format!("{} = {}", show(call), show(result))));
                    values.extend((entries.len() > MOST_ENTRIES).then(|| "…".to_owned()));
                }
            }
        }
        let values = if values.is_empty() { "the statement itself".to_owned() } else { values.join(", ") };
        let mut text = Text::styled(Style::Error, "counterexample:").then(" ").then(values);
        for (side, value) in found.sides.iter().filter(|(side, value)| side != value) {
            let side = self.labelled("  ", &Arg::Term(side.clone()));
            text.line(match side.line_count() == 1 && side.to_string().chars().count() < self.options().width / 2 {
                true => self.labelled(side.with(Style::Faint, "  computes to  "), &Arg::Term(value.clone())),
                false => side
                    .then("\n")
                    .then(self.labelled(Text::styled(Style::Faint, "    computes to  "), &Arg::Term(value.clone()))),
            });
        }
        if found.sides.is_empty() {
            text.line(
                self.labelled(Text::styled(Style::Faint, "  does not hold: "), &Arg::Type(found.conclusion.clone())),
            );
        }
        if found.is_uncertain {
            text.line(Text::styled(
                Style::Faint,
                "  A quantifier inside the statement was only tried on small values.",
            ));
        }
        text
    }
}
