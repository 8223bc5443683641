//! `:help`.

use unicode_width::UnicodeWidthStr;

use super::commands::{COMMANDS, find_command};
use super::{Outcome, Session, refuse};
use crate::print::{Message, Style, Text};
use crate::proof::TACTICS;
use crate::source::{MAX_FILE_BYTES, Place};
use crate::syntax::MAX_NESTING;
use crate::syntax::symbols::SYMBOLS;

pub const TOPICS: [&str; 6] = ["language", "symbols", "tactics", "settings", "limits", "commands"];

const LANGUAGE: &[(&str, &str)] = &[
    ("x ◂ T = t.", "a definition; the type is optional, and so is the dot at the prompt"),
    ("Π x : A. B,  A ➔ B", "functions: λ x. t builds one, and f a applies it"),
    ("∀ x : A. B,  A ➾ B", "erased functions: Λ x. t builds one; f -a and f ·T apply it"),
    ("ι x : A. B", "one term at two types: [t, u] builds it; t.1 and t.2 view it"),
    ("{t ≃ u}", "an equation: β proves it, ρ e - t rewrites by it, ς e swaps it"),
    ("δ - e", "anything, from an equation that cannot hold"),
    ("φ e - t {|u|}", "u at the type of t, given e : {t ≃ u}"),
    ("χ T - t", "t, checked against T"),
    ("[x = t] - u", "a local definition; {x = t} - u is erased"),
    ("data D : ★ = c : T | …", "a datatype: σ t {c x ➔ u | …} matches, and μ rec. t {…} recurses"),
    ("import M.", "the names of the module in M.ced"),
    ("●,  ?name", "a hole"),
];

/// Two columns. The second wraps, or goes below the first where there is no room beside it.
pub(super) fn table<'r>(rows: impl Iterator<Item = (&'r str, &'r str)> + Clone, width: usize) -> Text {
    let column = rows.clone().map(|(term, _)| term.width()).max().unwrap_or(0) + 2;
    let mut text = Text::default();
    for (term, meaning) in rows {
        let (gap, indent) =
            if column + 24 <= width { (" ".repeat(column - term.width()), column) } else { ("\n    ".to_owned(), 4) };
        text.line(
            Text::styled(Style::Strong, term)
                .then(gap)
                .hang(indent, Text::wrapped(meaning, width.saturating_sub(indent))),
        );
    }
    text
}

impl Session {
    fn say_table(&self, rows: &[(String, &str)]) {
        self.say(table(rows.iter().map(|(term, meaning)| (term.trim_end(), *meaning)), self.options().width));
    }

    pub(super) fn help(&mut self, operand: &Place) -> Outcome {
        let width = self.options().width;
        match operand.text().trim_start_matches(':') {
            "" | "commands" => {
                self.say_table(
                    &COMMANDS
                        .iter()
                        .map(|command| (format!(":{} {}", command.name, command.usage), command.summary))
                        .collect::<Vec<_>>(),
                );
                self.say_prose("\nAny other input is a definition, an import, or a term to normalize. A unique prefix of a command will do. `:help TOPIC` has more on a command, and on: language, symbols, tactics, settings, limits.");
            }
            "language" | "syntax" => self.say(table(LANGUAGE.iter().copied(), width)),
            "symbols" => {
                let shortcuts = |shortcuts: &[&str]| {
                    shortcuts.iter().map(|shortcut| format!("\\{shortcut}")).collect::<Vec<_>>().join(" ")
                };
                let rows: Vec<(String, &str)> = SYMBOLS
                    .iter()
                    .map(|symbol| {
                        (format!("{}  {:22}{}", symbol.text, shortcuts(symbol.shortcuts), symbol.ascii), symbol.meaning)
                    })
                    .collect();
                // Shown as it is even with ASCII output on, or the first column would repeat the third.
                self.console.show(
                    super::Channel::Result,
                    &table(rows.iter().map(|(term, meaning)| (term.as_str(), *meaning)), width),
                );
                self.say_prose("\nA shortcut turns into its symbol as you type on. The ASCII spelling after it works anywhere, and `:set ascii on` prints it. For λ in ASCII leave a space, as in `\\ f x. f x`, since `\\f` is a shortcut.");
            }
            "tactics" | "prove" => {
                self.say_prose("`:prove NAME : TYPE` starts a proof, and `:prove N` starts on hole N. Each line is then a tactic for the first goal shown.\n");
                self.say_table(
                    &TACTICS
                        .iter()
                        .map(|(name, usage, meaning)| (format!("{name} {usage}"), *meaning))
                        .collect::<Vec<_>>(),
                );
                self.say_prose("\nAlso: `:hint`, `:undo`, `:redo`, `:next`, `:goal N`, `:tree`, `:term`, `:abort`, and at the end `:qed`.");
            }
            "settings" | "set" => self.say_table(
                &super::SETTINGS
                    .iter()
                    .map(|(name, values, meaning)| (format!(":set {name} {values}"), *meaning))
                    .collect::<Vec<_>>(),
            ),
            "limits" => {
                let limits = self.config.settings.limits;
                self.say_table(&[
                    (
                        format!("{} reduction steps", limits.steps),
                        "for one definition or query; `:set max-steps N` or `--max-steps N`",
                    ),
                    (
                        format!("{} MiB of memory", limits.memory_mib),
                        "for the machine; `:set max-memory MIB` or `--max-memory MIB`",
                    ),
                    (format!("{} steps", self.config.settings.trace_steps), "in a trace; `:set trace-steps N`"),
                    (format!("{MAX_NESTING} levels"), "of nesting in source text; fixed"),
                    (format!("{} MiB", MAX_FILE_BYTES >> 20), "in one file; fixed"),
                ]);
            }
            word => {
                if let Some((name, usage, meaning)) = TACTICS.iter().find(|(name, ..)| *name == word) {
                    self.say_table(&[(format!("{name} {usage}"), *meaning)]);
                    return Ok(());
                }
                let Ok(command) = find_command(word) else {
                    return refuse(
                        Message::error(format!("there is no help on `{word}`"))
                            .hint(format!("the topics are the commands, the tactics, and: {}", TOPICS.join(", "))),
                    );
                };
                self.say_table(&[(format!(":{} {}", command.name, command.usage), command.summary)]);
                self.more_help(command.name);
            }
        }
        Ok(())
    }

    fn more_help(&self, command: &str) {
        let keys =
            |keys: &[(&str, &str)]| self.say(Text::from("\n").then(table(keys.iter().copied(), self.options().width)));
        match command {
            "step" | "trace" => {
                self.say_prose("\nGiven a theorem, it reduces both sides until they meet. Before the term, `--single` takes one reduction at a time, and `--by-name` or `--by-value` another strategy. The keys of `:step` are:");
                keys(super::stepping::KEYS);
            }
            "explore" => {
                self.say_prose("\nIn a script it prints the outline of goals, unless `--walk` stands before the name. The keys are:");
                keys(super::exploring::KEYS);
            }
            "goal" => self.say_prose("\nN is a number or a `?name`. VIEW is `written`, `normalized`, or `unfold NAME…`. `:goal off` leaves the goal's context."),
            "export" => self.say_prose("\nThe extension chooses the format. `:export latex`, `:export markdown` and `:export html` print the text. After `:explore`, it writes that proof as HTML."),
            "equal" => self.say_prose("\nThe two may also be joined by `≃` or `=`. Their types need not agree."),
            "normalize" | "whnf" | "erase" => self.say_prose("\nThe term may be an erased one, without annotations or erased arguments. `:set fold off` shows the raw λ-term."),
            _ => {}
        }
    }
}
