//! `:help`.

use unicode_width::UnicodeWidthStr;

use super::modes::{EXPLORER_KEYS, STEPPER_KEYS};
use super::output::Output;
use super::{COMMANDS, Channel, Outcome, SETTINGS, find_command};
use crate::print::{Complaint, Style, Text};
use crate::proof::TACTICS;
use crate::source::MAX_FILE_BYTES;
use crate::syntax::MAX_NESTING;
use crate::syntax::symbols::{SYMBOLS, Symbol};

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
    ("inductive D : ★ = c : T | …", "a λ-encoded datatype, with indD and casesD"),
    ("f ◂ T | f p = t | …", "a function by equations; `decreasing` and a measure may follow"),
    ("import M.", "the names of the module in M.ced"),
    ("●,  ?name", "a hole"),
];

/// Two columns. The second wraps, or goes below the first where there is no room beside it.
fn table<'r>(rows: impl Iterator<Item = (&'r str, &'r str)> + Clone, width: usize) -> Text {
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

pub(super) fn show_rows(output: &Output, rows: &[(String, &str)]) {
    output.say(table(rows.iter().map(|(term, meaning)| (term.trim_end(), *meaning)), output.options().width));
}

pub(super) fn show_keys(output: &Output, keys: &[(&str, &str)]) {
    output.say(table(keys.iter().copied(), output.options().width));
}

pub(super) fn help(output: &Output, topic: &str) -> Outcome {
    let command_row = |name: &str, usage: &str, summary: &'static str| (format!(":{name} {usage}"), summary);
    let tactic_row = |&(name, usage, meaning): &(&str, &str, &'static str)| (format!("{name} {usage}"), meaning);
    match topic.trim_start_matches(':') {
        "" | "commands" => {
            show_rows(output, &Vec::from_iter(COMMANDS.iter().map(|it| command_row(it.name, it.usage, it.summary))));
            output.say_prose(
                "\nAny other input is a definition, an import, or a term to normalize. A unique prefix of a command \
                 will do. `:help TOPIC` has more on a command, and on: language, symbols, tactics, settings, limits.",
            );
        }
        "language" | "syntax" => show_keys(output, LANGUAGE),
        "symbols" => symbols(output),
        "tactics" | "prove" => {
            output.say_prose(
                "`:prove NAME : TYPE` starts a proof, and `:prove N` starts on hole N. Each line is then a tactic \
                 for the first goal shown.\n",
            );
            show_rows(output, &Vec::from_iter(TACTICS.iter().map(tactic_row)));
            output.say_prose(
                "\nAlso: `:hint`, `:undo`, `:redo`, `:next`, `:goal N`, `:tree`, `:script`, `:term`, `:abort`, and at \
                 the end `:qed`, or `:qed --write` for a hole in a file.",
            );
        }
        "settings" | "set" => {
            let rows = SETTINGS.iter().map(|(name, values, meaning)| (format!(":set {name} {values}"), *meaning));
            show_rows(output, &Vec::from_iter(rows));
        }
        "limits" => limits(output),
        word => match (TACTICS.iter().find(|(name, ..)| *name == word), find_command(word)) {
            (Some(tactic), _) => show_rows(output, &[tactic_row(tactic)]),
            (None, Ok(command)) => {
                show_rows(output, &[command_row(command.name, command.usage, command.summary)]);
                more_on(output, command.name);
            }
            (None, Err(_)) => return Err(Complaint::UnknownTopic { word, topics: &TOPICS }.into()),
        },
    }
    Ok(())
}

fn symbols(output: &Output) {
    let row = |symbol: &Symbol| {
        let shortcuts: Vec<String> = symbol.shortcuts.iter().map(|shortcut| format!("\\{shortcut}")).collect();
        (format!("{}  {:22}{}", symbol.text, shortcuts.join(" "), symbol.ascii), symbol.meaning)
    };
    let rows: Vec<(String, &str)> = SYMBOLS.iter().map(row).collect();
    // Shown as it is even with ASCII output on, or the first column would repeat the third.
    let text = table(rows.iter().map(|(term, meaning)| (term.as_str(), *meaning)), output.options().width);
    output.console.show(Channel::Result, &text);
    output.say_prose(
        "\nA shortcut turns into its symbol as you type on. The ASCII spelling after it works anywhere, and \
         `:set ascii on` prints it. For λ in ASCII leave a space, as in `\\ f x. f x`, since `\\f` is a shortcut.",
    );
}

fn limits(output: &Output) {
    let (limits, trace_steps) = (output.settings.limits, output.settings.trace_steps);
    let rows = [
        (
            format!("{} reduction steps", limits.steps),
            "for one definition or query; `:set max-steps N` or `--max-steps N`",
        ),
        (
            format!("{} MiB of memory", limits.memory_mib),
            "for the machine; `:set max-memory MIB` or `--max-memory MIB`",
        ),
        (format!("{trace_steps} steps"), "in a trace; `:set trace-steps N`"),
        (format!("{MAX_NESTING} levels"), "of nesting in source text; fixed"),
        (format!("{} MiB", MAX_FILE_BYTES >> 20), "in one file; fixed"),
    ];
    show_rows(output, &rows);
}

/// What there is to say about a command besides its summary.
fn more_on(output: &Output, command: &str) {
    let prose = match command {
        "step" | "trace" => {
            "Given a theorem, it reduces both sides until they meet. Before the term, `--single` takes one reduction \
             at a time, and `--by-name` or `--by-value` another strategy. The keys of `:step` are:"
        }
        "explore" => {
            "It goes by tactics if the definition has a block, unless `--terms` stands before the name. In a script \
             it prints the outline of goals, unless `--walk` does. The keys are:"
        }
        "type" | "info" => {
            "Given `FILE:LINE:COL`, it answers for what stands at that place, be it a variable or a type."
        }
        "goal" => {
            "N is a number or a `?name`. VIEW is `written`, `normalized`, or `unfold NAME…`. `:goal off` leaves the \
             goal's context."
        }
        "export" => {
            "The extension chooses the format. `:export latex`, `:export markdown` and `:export html` print the \
             text. After `:explore`, it writes that proof as HTML."
        }
        "equal" => "The two may also be joined by `≃` or `=`. Their types need not agree.",
        "normalize" | "whnf" | "erase" => {
            "The term may be an erased one, without annotations or erased arguments. `:set fold off` shows the raw \
             λ-term."
        }
        _ => return,
    };
    output.say_prose(&format!("\n{prose}"));
    let keys = match command {
        "step" | "trace" => STEPPER_KEYS,
        "explore" => EXPLORER_KEYS,
        _ => return,
    };
    output.say(Text::from("\n").then(table(keys.iter().copied(), output.options().width)));
}
