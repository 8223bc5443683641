//! The table of commands.

use super::{Outcome, Session, first_word, refuse};
use crate::print::{Message, nearest};
use crate::source::Place;

/// What follows a command, for completion and for deciding where an input ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Nothing,
    Term,
    Words,
    Path,
    /// Another whole input.
    Input,
}

pub struct Command {
    pub name: &'static str,
    pub usage: &'static str,
    pub operand: Operand,
    pub summary: &'static str,
    run: fn(&mut Session, &Place) -> Outcome,
}

const fn command(
    name: &'static str,
    usage: &'static str,
    operand: Operand,
    run: fn(&mut Session, &Place) -> Outcome,
    summary: &'static str,
) -> Command {
    Command { name, usage, operand, summary, run }
}

/// These short forms keep their meaning whatever commands are added.
const SHORT_FORMS: [(&str, &str); 8] = [
    ("l", "load"),
    ("r", "reload"),
    ("t", "type"),
    ("n", "normalize"),
    ("q", "quit"),
    ("i", "info"),
    ("h", "help"),
    ("?", "help"),
];

#[rustfmt::skip]
pub const COMMANDS: &[Command] = &[
    command("type", "TERM", Operand::Term, Session::type_of, "the type of a term, or the kind of a type"),
    command("normalize", "TERM", Operand::Term, Session::normalize, "the normal form; a bare term does the same"),
    command("whnf", "TERM", Operand::Term, Session::whnf, "the weak head normal form"),
    command("erase", "TERM", Operand::Term, Session::erase, "the term, or a name's body, without annotations"),
    command("equal", "TERM, TERM", Operand::Term, Session::equal, "whether two terms or types are convertible"),
    command("assume", "NAME… : TYPE", Operand::Term, Session::assume, "add free variables"),
    command("info", "NAME", Operand::Words, Session::info, "its type, doc comment, definition and place"),
    command("core", "NAME", Operand::Words, Session::core, "the explicit term that the kernel checks"),
    command("browse", "[MODULE]", Operand::Words, Session::browse, "the definitions of a module, or your own"),
    command("search", "WORD…", Operand::Words, Session::search, "find by name, or by the names in the type"),
    command("modules", "", Operand::Nothing, Session::modules, "the modules that are loaded"),
    command("load", "FILE|MODULE", Operand::Path, Session::load, "check a file and bring its names into scope"),
    command("reload", "", Operand::Nothing, Session::reload, "check what changed, and replay your inputs"),
    command("undo", "", Operand::Nothing, Session::undo, "take back the last definition, load or tactic"),
    command("reset", "", Operand::Nothing, Session::reset, "forget everything but the prelude"),
    command("save", "[--force] FILE", Operand::Path, Session::save, "write your definitions as a module"),
    command("step", "TERM", Operand::Term, Session::step, "reduce a term or a theorem step by step"),
    command("trace", "TERM", Operand::Term, Session::trace, "print the whole derivation"),
    command("law", "[NAME…]", Operand::Words, Session::law, "make equations laws of the stepper, or list them"),
    command("export", "[--force] FILE", Operand::Path, Session::export, "the last trace as .tex, .md or .html"),
    command("goals", "", Operand::Nothing, Session::goals, "list the holes, or the goals of the proof"),
    command("goal", "[N] [VIEW]", Operand::Words, Session::goal, "show a goal, and work in its context"),
    command("prove", "NAME : TYPE | N", Operand::Term, Session::prove, "start a proof with tactics, or fill hole N"),
    command("hint", "", Operand::Nothing, Session::hint, "lemmas and hypotheses that fit the goal"),
    command("next", "", Operand::Nothing, Session::next_goal, "move to the next goal"),
    command("previous", "", Operand::Nothing, Session::previous_goal, "move to the goal before"),
    command("redo", "", Operand::Nothing, Session::redo, "run an undone tactic again"),
    command("tree", "", Operand::Nothing, Session::tree, "the tactics so far"),
    command("term", "", Operand::Nothing, Session::proof_term, "the proof term so far, with its holes"),
    command("qed", "", Operand::Nothing, Session::qed, "check the finished proof, and add it"),
    command("abort", "", Operand::Nothing, Session::abort, "give the proof up"),
    command("explore", "NAME|FILE:LINE:COL", Operand::Words, Session::explore, "walk through a finished proof"),
    command("demo", "[NAME]", Operand::Words, Session::demo, "list the demos, or play one"),
    command("record", "[--force] FILE|off", Operand::Path, Session::start_recording, "write your inputs to a demo script"),
    command("fail", "INPUT", Operand::Input, Session::expect_failure, "show the error of an input that must fail"),
    command("time", "[INPUT]", Operand::Input, Session::time, "time an input, or all of them"),
    command("set", "[NAME [VALUE]]", Operand::Words, Session::set, "show or change the settings"),
    command("help", "[TOPIC]", Operand::Words, Session::help, "this list, or more on a command or a topic"),
    command("quit", "", Operand::Nothing, Session::quit, "leave"),
];

/// The command with this name, short form or unique prefix.
pub fn find_command(word: &str) -> Result<&'static Command, Message> {
    let word = SHORT_FORMS.iter().find(|(short, _)| *short == word).map_or(word, |(_, name)| name);
    let fitting: Vec<&Command> = COMMANDS.iter().filter(|command| command.name.starts_with(word)).collect();
    match (fitting.iter().find(|command| command.name == word), &fitting[..]) {
        (Some(&command), _) | (None, &[command]) => Ok(command),
        (None, []) => {
            let near = nearest(word, COMMANDS.iter().map(|command| command.name));
            let hint =
                near.map_or_else(|| "`:help` lists the commands".to_owned(), |near| format!("did you mean `:{near}`?"));
            Err(Message::error(format!("there is no command `:{word}`")).hint(hint))
        }
        (None, _) if word.is_empty() => {
            Err(Message::error("a command's name follows the colon directly").hint("`:help` lists the commands"))
        }
        (None, several) => {
            let names: Vec<String> = several.iter().map(|command| format!("`:{}`", command.name)).collect();
            Err(Message::error(format!("`:{word}` could be {}", names.join(" or "))))
        }
    }
}

impl Session {
    pub(super) fn command(&mut self, input: &Place) -> Outcome {
        let (word, operand) = first_word(input);
        let command = find_command(&word[1..]).or_else(refuse)?;
        let is_absent = super::reader::code_of(&operand).text().is_empty();
        let is_missing = operand.text().is_empty()
            && command.usage.contains(char::is_uppercase)
            && !command.usage.ends_with(']')
            && !matches!(command.name, "prove" | "record");
        if is_missing || (command.operand == Operand::Nothing && !is_absent) {
            return refuse(Message::error(format!(
                "this command is written `{}`",
                format!(":{} {}", command.name, command.usage).trim_end()
            )));
        }
        crate::source::deep(|| (command.run)(self, &operand))
    }

    fn quit(&mut self, _: &Place) -> Outcome {
        self.has_quit = true;
        Ok(())
    }

    fn expect_failure(&mut self, input: &Place) -> Outcome {
        match self.dispatch(input) {
            Ok(()) => refuse(Message::error("this input was expected to fail, and did not").at(input.clone())),
            Err(failure) if failure.is_interruption() => Err(failure),
            Err(failure) => {
                self.report(failure, &input.source);
                Ok(())
            }
        }
    }

    fn time(&mut self, input: &Place) -> Outcome {
        if matches!(input.text(), "" | "on" | "off") {
            self.config.settings.time =
                if input.text().is_empty() { !self.config.settings.time } else { input.text() == "on" };
            self.remark(if self.config.settings.time {
                "Every input is timed from now on."
            } else {
                "Inputs are no longer timed."
            });
            return Ok(());
        }
        let (start, reductions) = (std::time::Instant::now(), self.budget().reductions());
        self.dispatch(input)?;
        self.show_time(start, reductions);
        Ok(())
    }

    pub(super) fn show_time(&mut self, start: std::time::Instant, reductions_before: u64) {
        let work = match self.tally.take() {
            Some(tally) => {
                let kinds: Vec<String> = tally.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
                format!("{} ({})", counted(tally.values().sum(), "step"), kinds.join(", ")).replace(" ()", "")
            }
            None => counted((self.budget().reductions() - reductions_before) as usize, "reduction"),
        };
        self.say(crate::print::Text::styled(
            crate::print::Style::Faint,
            &format!("{work} in {:.1} ms", start.elapsed().as_secs_f64() * 1e3),
        ));
    }
}

/// `1 step`, `2 steps`.
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
