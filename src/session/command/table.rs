//! The table of commands: how each is written, and how its operand is read.

use super::operands::{self, Stepped, words};
use super::{Command, ProofCommand};
use crate::host::Host;
use crate::print::{Complaint, Message, nearest};
use crate::session::files::Target;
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

pub struct Syntax {
    pub name: &'static str,
    /// The operand as `:help` shows it.
    pub usage: &'static str,
    pub operand: Operand,
    pub(super) needs_operand: bool,
    pub summary: &'static str,
    pub(super) parse: fn(&dyn Host, &Place) -> Result<Command, Message>,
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

pub const COMMANDS: &[Syntax] = &[
    Syntax {
        name: "type",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "the type of a term, or the kind of a type",
        parse: operands::type_of,
    },
    Syntax {
        name: "normalize",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "the normal form; a bare term does the same",
        parse: |_, it| Ok(Command::Normalize(it.clone())),
    },
    Syntax {
        name: "whnf",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "the weak head normal form",
        parse: |_, it| Ok(Command::Whnf(it.clone())),
    },
    Syntax {
        name: "erase",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "the term, or a name's body, without annotations",
        parse: |_, it| Ok(Command::Erase(it.clone())),
    },
    Syntax {
        name: "equal",
        usage: "TERM, TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "whether two terms or types are convertible",
        parse: |_, it| Ok(Command::Equal(it.clone())),
    },
    Syntax {
        name: "assume",
        usage: "NAME… : TYPE",
        operand: Operand::Term,
        needs_operand: true,
        summary: "add free variables",
        parse: |_, it| Ok(Command::Assume(it.clone())),
    },
    Syntax {
        name: "info",
        usage: "NAME",
        operand: Operand::Words,
        needs_operand: true,
        summary: "its type, doc comment, definition and place",
        parse: operands::info,
    },
    Syntax {
        name: "core",
        usage: "NAME",
        operand: Operand::Words,
        needs_operand: true,
        summary: "the explicit term that the kernel checks",
        parse: |_, it| Ok(Command::Core(words(it))),
    },
    Syntax {
        name: "browse",
        usage: "[MODULE]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "the definitions of a module, or your own",
        parse: |_, it| Ok(Command::Browse(operands::path(it))),
    },
    Syntax {
        name: "search",
        usage: "WORD…",
        operand: Operand::Words,
        needs_operand: true,
        summary: "find by name, or by the names in the type",
        parse: |_, it| Ok(Command::Search(words(it))),
    },
    Syntax {
        name: "modules",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "the modules that are loaded",
        parse: |_, _| Ok(Command::Modules),
    },
    Syntax {
        name: "load",
        usage: "FILE|MODULE",
        operand: Operand::Path,
        needs_operand: true,
        summary: "check a file and bring its names into scope",
        parse: |_, it| Ok(Command::Load(it.clone())),
    },
    Syntax {
        name: "reload",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "check what changed, and replay your inputs",
        parse: |_, _| Ok(Command::Reload),
    },
    Syntax {
        name: "undo",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "take back the last definition, load or tactic",
        parse: |_, _| Ok(Command::Undo),
    },
    Syntax {
        name: "reset",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "forget everything but the prelude",
        parse: |_, _| Ok(Command::Reset),
    },
    Syntax {
        name: "save",
        usage: "[--force] FILE",
        operand: Operand::Path,
        needs_operand: true,
        summary: "write your definitions as a module",
        parse: |host, it| Target::parse(host, "save", it).map(Command::Save),
    },
    Syntax {
        name: "step",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "reduce a term or a theorem step by step",
        parse: |_, it| Stepped::parse(it).map(Command::Step),
    },
    Syntax {
        name: "trace",
        usage: "TERM",
        operand: Operand::Term,
        needs_operand: true,
        summary: "print the whole derivation",
        parse: |_, it| Stepped::parse(it).map(Command::Trace),
    },
    Syntax {
        name: "law",
        usage: "[NAME…]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "make equations laws of the stepper, or list them",
        parse: operands::law,
    },
    Syntax {
        name: "export",
        usage: "[--force] FILE",
        operand: Operand::Path,
        needs_operand: true,
        summary: "the last trace as .tex, .md or .html",
        parse: operands::export,
    },
    Syntax {
        name: "goals",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "list the holes, or the goals of the proof",
        parse: |_, _| Ok(Command::Goals),
    },
    Syntax {
        name: "goal",
        usage: "[N] [VIEW]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "show a goal, and work in its context",
        parse: operands::goal,
    },
    Syntax {
        name: "prove",
        usage: "NAME : TYPE | N",
        operand: Operand::Term,
        needs_operand: false,
        summary: "start a proof with tactics, or fill hole N",
        parse: operands::prove,
    },
    Syntax {
        name: "hint",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "lemmas and hypotheses that fit the goal",
        parse: |_, _| Ok(Command::Hint),
    },
    Syntax {
        name: "next",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "move to the next goal",
        parse: |_, _| Ok(Command::InProof(ProofCommand::Next)),
    },
    Syntax {
        name: "previous",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "move to the goal before",
        parse: |_, _| Ok(Command::InProof(ProofCommand::Previous)),
    },
    Syntax {
        name: "redo",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "do again what was undone",
        parse: |_, _| Ok(Command::Redo),
    },
    Syntax {
        name: "tree",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "the tactics so far",
        parse: |_, _| Ok(Command::InProof(ProofCommand::Tree)),
    },
    Syntax {
        name: "term",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "the proof term so far, with its holes",
        parse: |_, _| Ok(Command::InProof(ProofCommand::Term)),
    },
    Syntax {
        name: "qed",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "check the finished proof, and add it",
        parse: |_, _| Ok(Command::Qed),
    },
    Syntax {
        name: "abort",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "give the proof up",
        parse: |_, _| Ok(Command::Abort),
    },
    Syntax {
        name: "explore",
        usage: "NAME|FILE:LINE:COL",
        operand: Operand::Words,
        needs_operand: true,
        summary: "walk through a finished proof",
        parse: operands::explore,
    },
    Syntax {
        name: "demo",
        usage: "[NAME]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "list the demos, or play one",
        parse: |_, it| Ok(Command::Demo(words(it))),
    },
    Syntax {
        name: "record",
        usage: "[--force] FILE|off",
        operand: Operand::Path,
        needs_operand: false,
        summary: "write your inputs to a demo script",
        parse: operands::record,
    },
    Syntax {
        name: "fail",
        usage: "INPUT",
        operand: Operand::Input,
        needs_operand: true,
        summary: "show the error of an input that must fail",
        parse: |_, it| Ok(Command::Fail(it.clone())),
    },
    Syntax {
        name: "time",
        usage: "[INPUT]",
        operand: Operand::Input,
        needs_operand: false,
        summary: "time an input, or all of them",
        parse: operands::time,
    },
    Syntax {
        name: "set",
        usage: "[NAME [VALUE]]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "show or change the settings",
        parse: |_, it| Ok(Command::Set(words(it))),
    },
    Syntax {
        name: "help",
        usage: "[TOPIC]",
        operand: Operand::Words,
        needs_operand: false,
        summary: "this list, or more on a command or a topic",
        parse: |_, it| Ok(Command::Help(words(it))),
    },
    Syntax {
        name: "quit",
        usage: "",
        operand: Operand::Nothing,
        needs_operand: false,
        summary: "leave",
        parse: |_, _| Ok(Command::Quit),
    },
];

/// The command with this name, short form or unique prefix.
pub fn find_command(word: &str) -> Result<&'static Syntax, Message> {
    let word = SHORT_FORMS.iter().find(|(short, _)| *short == word).map_or(word, |(_, name)| name);
    let fitting: Vec<&Syntax> = COMMANDS.iter().filter(|command| command.name.starts_with(word)).collect();
    let complaint = match (fitting.iter().find(|command| command.name == word), &fitting[..]) {
        (Some(&command), _) | (None, &[command]) => return Ok(command),
        (None, []) => Complaint::UnknownCommand { word, near: nearest(word, COMMANDS.iter().map(|it| it.name)) },
        (None, _) if word.is_empty() => Complaint::SpaceAfterColon,
        (None, several) => Complaint::AmbiguousCommand { word, names: several.iter().map(|it| it.name).collect() },
    };
    Err(complaint.into())
}
