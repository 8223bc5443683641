//! What a command, the command line or the terminal has against an input.

use std::io;
use std::path::Path;

use super::{counted, near_or};
use crate::print::{Message, Text};
use crate::source::{MAX_FILE_BYTES, Name, Place};

pub enum Complaint<'a> {
    // Files and streams
    CannotRead(&'a Path, &'a io::Error),
    CannotCheck(&'a Path, &'a io::Error),
    CannotWrite(&'a Path, &'a io::Error),
    /// What could not be done with a standard stream, as in "read standard input".
    Stream(&'a str, &'a io::Error),
    NoModulesIn(&'a Path),
    /// A file's name, and how many of its errors are not shown.
    MoreErrors(&'a str, usize),
    /// A command that is to write a file, and the path as it would have to be typed.
    Exists {
        command: &'a str,
        path: &'a Path,
        spelled: String,
    },
    NeedsFileName(&'a str),
    TargetIsLoaded(&'a Path),
    TargetIsInput(&'a Path),
    NotExpanded(&'a Path),
    TargetIsRecording(&'a Path),

    // The command line and the terminal
    NotAFolder(&'a Path),
    EvalWithSubcommand,
    NoScript(&'a Path, &'a io::Error),
    NoTerminal,
    TerminalNotUtf8,
    /// The first line of the settings file that is not understood, and how many others are not.
    BadSettings {
        path: &'a Path,
        line: usize,
        others: usize,
    },
    SettingNotKept(&'a Path, &'a io::Error),

    // Commands
    UnknownCommand {
        word: &'a str,
        near: Option<&'a str>,
    },
    SpaceAfterColon,
    AmbiguousCommand {
        word: &'a str,
        names: Vec<&'a str>,
    },
    Usage {
        command: &'a str,
        usage: &'a str,
    },
    UnknownFlag(&'a str),
    NotANumber(&'a str),
    NeedsOneName,
    DidNotFail,
    UnknownSetting {
        word: &'a str,
        near: Option<&'a str>,
    },
    BadValue {
        setting: &'a str,
        value: &'a str,
        values: &'a str,
    },
    UnknownTopic {
        word: &'a str,
        topics: &'a [&'a str],
    },
    UnknownDemo(&'a str),
    DemoFailed,
    NotRecording,

    // Queries
    QueryOnHole,
    Elided,
    KindHasNoType,
    TypeHasNoErasure,
    TermAgainstType,
    NoDefinitionThere,
    NothingTypedThere,
    NoNameThere,
    NoGoalThere,
    PatternFitsAll,
    UnknownInPattern {
        name: Name,
        near: Option<&'a str>,
    },

    // The context
    ParametersAtPrompt,
    HolesLeft(usize),
    /// A file's name, and the number of errors in it and its imports.
    LoadedWithErrors(&'a str, usize),
    NotImported(&'a str, usize),
    HasErrors(&'a str),
    /// The name of something whose own input has been set aside.
    RestsOnSetAside(&'a str),
    SetAside(usize),
    StillSetAside(usize),
    NothingToUndo,
    NothingToRedo,
    SavedAsComments(usize),
    SavedWithoutProof,
    SavedWithErrors,
    SavedWithBrokenImport,
    SavedWithOtherMeaning(Name),
    SavedWithHoles,

    // Goals and proofs
    NoGoals,
    NoSuchGoal {
        word: &'a str,
        count: usize,
    },
    UnknownView,
    NoGoalForHint,
    NothingToTest,
    StatementIsFalse,
    GoalIsFalse,
    /// With the type that has no values to try, if that is the reason.
    CannotTest(Option<&'a str>),
    NothingToProve,
    HoleOfUnknownType,
    TheoremNeedsName,
    TheoremHasOneName,
    HoleInStatement,
    ProofInProgress,
    NoProof,
    DefinitionInProof,
    NoTacticToUndo,
    NoTacticToRedo,
    GoalsStillOpen(usize),
    HoleIsGone,
    ReloadTakenBack,
    /// The inputs of a proof that have not run again, from the one that failed on.
    ReplayStopped(&'a [String]),
    ProofHasNoFile,
    /// The name of the file that has the proof's hole.
    ProofsFileIsGone(&'a str),
    ChangedSinceLoaded(&'a str),
    NoPlaceForOwedProof,
    StillUnfinished(Name),
    RestsOnAssumptions,

    // The stepper and the explorer
    /// The mode is "stepper" or "explorer".
    UnknownKey {
        mode: &'a str,
        line: &'a str,
    },
    NotSteppable,
    /// The conclusion of a derivation that has met a limit.
    DerivationCutShort(&'a Text),
    NoStepOpened,
    AlreadySingle,
    NoStepToOpen,
    InnerStepsAreFixed,
    NoSuchRedex {
        number: usize,
        count: usize,
    },
    NothingToExplore(Name),
    UnknownFormat,
    NothingToExport,
    ExplorationNeedsHtml,
}

impl Complaint<'_> {
    pub fn at(self, place: &Place) -> Message {
        Message::from(self).at(place.clone())
    }
}

impl From<Complaint<'_>> for Message {
    fn from(complaint: Complaint<'_>) -> Message {
        match complaint {
            Complaint::CannotRead(path, cause) => {
                Message::error(format!("cannot read `{}`: {}", path.display(), reason(cause)))
            }
            Complaint::CannotCheck(path, cause) => {
                Message::error(format!("cannot check `{}`: {}", path.display(), reason(cause)))
            }
            Complaint::CannotWrite(path, cause) => {
                Message::error(format!("cannot write `{}`: {}", path.display(), reason(cause)))
            }
            Complaint::Stream(what, cause) => Message::error(format!("cannot {what}: {}", reason(cause))),
            Complaint::NoModulesIn(path) => {
                Message::error(format!("cannot read `{}`: it holds no .ced file", path.display()))
            }
            Complaint::MoreErrors(file, count) => Message::note(format!("`{file}` has {count} more errors")),
            Complaint::Exists { command, path, spelled } => {
                Message::error(format!("`{}` exists already", path.display()))
                    .hint(format!("`:{command} --force {spelled}` overwrites it"))
            }
            Complaint::NeedsFileName(command) => Message::error(format!("`:{command}` needs the name of a file")),
            Complaint::TargetIsInput(path) => {
                Message::error(format!("`{}` is one of the files that are read, and would be lost", path.display()))
                    .hint("give `--out` another folder")
            }
            Complaint::NotExpanded(path) => {
                Message::error(format!("`{}` is not expanded, and nothing was written", path.display()))
            }
            Complaint::TargetIsLoaded(path) => {
                Message::error(format!("`{}` is loaded, and writing there would lose it", path.display()))
                    .hint("choose another name")
            }
            Complaint::TargetIsRecording(path) => {
                Message::error(format!("`{}` is being recorded, which would overwrite it again", path.display()))
                    .hint("choose another name, or stop with `:record off`")
            }
            Complaint::NotAFolder(path) => Message::error(format!("`-I {}` is not a folder", path.display())),
            Complaint::EvalWithSubcommand => Message::error("`-e` cannot be used with a subcommand"),
            Complaint::NoScript(path, cause) => {
                Message::from(Complaint::CannotRead(path, cause)).hint("`ogonek -e :demo` lists the built-in demos")
            }
            Complaint::NoTerminal => Message::error("cannot set up the terminal; pipe the input instead"),
            Complaint::TerminalNotUtf8 => Message::error("the terminal sent something that is not UTF-8"),
            Complaint::BadSettings { path, line, others } => {
                let others = if others > 0 { format!(", and {others} more") } else { String::new() };
                Message::warning(format!(
                    "line {line} of `{}` is not a setting, and is passed over{others}",
                    path.display()
                ))
            }
            Complaint::SettingNotKept(path, cause) => Message::note(format!(
                "this setting lasts only until you quit: cannot write `{}`: {}",
                path.display(),
                reason(cause)
            )),
            Complaint::UnknownCommand { word, near } => Message::error(format!("there is no command `:{word}`"))
                .hint(near_or(near, ":", "`:help` lists the commands")),
            Complaint::SpaceAfterColon => {
                Message::error("a command's name follows the colon directly").hint("`:help` lists the commands")
            }
            Complaint::AmbiguousCommand { word, names } => {
                Message::error(format!("`:{word}` could be `:{}`", names.join("` or `:")))
            }
            Complaint::Usage { command, usage } => {
                Message::error(format!("this command is written `{}`", format!(":{command} {usage}").trim_end()))
            }
            Complaint::UnknownFlag(flag) => Message::error(format!("there is no flag `{flag}`"))
                .hint("the flags are --laws, --single, --normal, --by-name and --by-value"),
            Complaint::NotANumber(text) => Message::error(format!("`{text}` is not a number")),
            Complaint::NeedsOneName => Message::error("this command takes one name"),
            Complaint::DidNotFail => Message::error("this input was expected to fail, and did not"),
            Complaint::UnknownSetting { word, near } => {
                Message::error(format!("there is no setting `{word}`")).hint(near_or(near, "", "`:set` lists them"))
            }
            Complaint::BadValue { setting, value, values } => {
                Message::error(format!("`{value}` is not a value for `{setting}`"))
                    .hint(format!("write `:set {setting} {values}`"))
            }
            Complaint::UnknownTopic { word, topics } => Message::error(format!("there is no help on `{word}`"))
                .hint(format!("the topics are the commands, the tactics, and: {}", topics.join(", "))),
            Complaint::UnknownDemo(word) => Message::error(format!("there is no demo `{word}`"))
                .hint("`:demo` lists them, and `ogonek run FILE` plays your own"),
            Complaint::DemoFailed => Message::error("an input of the demo failed"),
            Complaint::NotRecording => Message::error("nothing is being recorded").hint("`:record FILE` starts"),
            Complaint::QueryOnHole => Message::unfinished("this depends on a hole, so it is not proved"),
            Complaint::Elided => Message::note("part of this is elided; `:set size off` shows it whole"),
            Complaint::KindHasNoType => Message::error("this is a kind, and a kind has no type"),
            Complaint::TypeHasNoErasure => Message::error("only a term has an erasure, and this is a type"),
            Complaint::TermAgainstType => Message::error("one of these is a term and the other a type"),
            Complaint::NoDefinitionThere => Message::error("there is no definition at that place"),
            Complaint::NothingTypedThere => Message::error("nothing at that place has a type")
                .hint("give the line and column of a name, a term or a type"),
            Complaint::NoNameThere => Message::error("there is no name at that place"),
            Complaint::NoGoalThere => Message::error("there is no tactic or hole at that place"),
            Complaint::PatternFitsAll => Message::error("this pattern matches everything")
                .hint("put something around it, as in `{minus _ _ ≃ zero}`; `:browse` lists the definitions"),
            Complaint::UnknownInPattern { name, near } => {
                Message::error(format!("`{name}` is not in scope")).hint(near_or(
                    near,
                    "",
                    &format!("in a pattern, `_` stands for anything, and each `?{name}` for one and the same thing"),
                ))
            }
            Complaint::ParametersAtPrompt => Message::error("the prompt cannot take a module's parameters")
                .hint("`:assume` adds a variable, and `:load` reads a file"),
            Complaint::HolesLeft(count) => {
                let what = if count == 1 { "shows it" } else { "lists them" };
                Message::unfinished(format!("{} left; `:goals` {what}", counted(count, "hole")))
            }
            Complaint::LoadedWithErrors(file, count) => {
                Message::error(format!("`{file}` does not check, because of {}", counted(count, "error")))
                    .hint("its names and goals are in scope all the same; `:reload` checks it again")
            }
            Complaint::HasErrors(file) => Message::error(format!("`{file}` does not check")),
            Complaint::NotImported(file, count) => {
                Message::error(format!("`{file}` is not imported, because of {}", counted(count, "error")))
                    .hint("`:load` brings in what does check")
            }
            Complaint::RestsOnSetAside(name) => {
                Message::error(format!("`{name}` no longer checks, so this is set aside too"))
            }
            Complaint::SetAside(count) => Message::error(format!("{} no longer checked", counted(count, "input")))
                .hint("nothing is lost: the next `:reload` tries again"),
            Complaint::StillSetAside(count) => {
                Message::note(format!("{} still set aside, for want of a file", counted(count, "input")))
            }
            Complaint::NothingToUndo => Message::error("there is nothing to undo"),
            Complaint::NothingToRedo => Message::error("there is nothing to redo"),
            Complaint::SavedAsComments(count) => {
                Message::warning(format!("{} saved only as a comment, with the reason", counted(count, "input")))
            }
            Complaint::SavedWithoutProof => Message::warning("the proof in progress is not in the saved file")
                .hint("finish it with `:qed`, and save again"),
            Complaint::SavedWithErrors => Message::error("the file is written, but needs an edit before it checks"),
            Complaint::SavedWithBrokenImport => Message::warning("the saved module imports a file that has errors"),
            Complaint::SavedWithOtherMeaning(name) => Message::error(format!(
                "the file is written, but `{name}` has another meaning there, and needs an edit"
            )),
            Complaint::SavedWithHoles => Message::unfinished("the saved module has holes"),
            Complaint::NoGoals => Message::error("there are no goals"),
            Complaint::NoSuchGoal { word, count } => Message::error(format!("there is no goal {word}"))
                .hint(format!("`:goals` lists {}", counted(count, "goal"))),
            Complaint::UnknownView => {
                Message::error("a goal is shown as `written`, `normalized`, or with `unfold NAME…`")
            }
            Complaint::NothingToTest => {
                Message::error("no goal is in focus").hint("give a statement: `:test Π n : NatCV. LE n 3`")
            }
            Complaint::StatementIsFalse => Message::error("the statement is false"),
            Complaint::GoalIsFalse => Message::warning("this goal is false"),
            Complaint::CannotTest(Some(classifier)) => Message::error(format!(
                "no values of `{classifier}` are known to try"
            ))
            .hint(
                "values come from constructors, so the type must be `data`, `inductive`, or have a declared eliminator",
            ),
            Complaint::CannotTest(None) => Message::error("in no case could it be told whether the statement holds")
                .hint(
                    "it may rest on an opaque or assumed name or on a predicate variable, or take too long to compute",
                ),
            Complaint::NoGoalForHint => {
                Message::error("there is no goal to give a hint for").hint("`:prove` or `:goal` gives one")
            }
            Complaint::NothingToProve => {
                Message::error("this command is written `:prove NAME : TYPE`, and there is no hole to fill")
            }
            Complaint::HoleOfUnknownType => Message::error("nothing is known yet about the type of this hole"),
            Complaint::TheoremNeedsName => {
                Message::error("the theorem needs a name").hint("write `:prove NAME : TYPE`")
            }
            Complaint::TheoremHasOneName => Message::error("a theorem has one name"),
            Complaint::HoleInStatement => Message::error("the statement of a theorem cannot have a hole"),
            Complaint::ProofInProgress => {
                Message::error("a proof is in progress").hint("`:qed` finishes it, and `:abort` gives it up")
            }
            Complaint::NoProof => Message::error("no proof is in progress").hint("`:prove NAME : TYPE` starts one"),
            Complaint::DefinitionInProof => Message::error("a definition cannot be added during a proof")
                .hint("`have x = t` adds a local one; `:qed` or `:abort` ends the proof"),
            Complaint::NoTacticToUndo => {
                Message::error("there is no tactic to undo").hint("`:abort` gives the proof up")
            }
            Complaint::NoTacticToRedo => Message::error("there is no undone tactic to run again"),
            Complaint::GoalsStillOpen(count) => {
                Message::error(format!("the proof still has {}", counted(count, "open goal")))
                    .hint("`:goals` lists them, and `:abort` gives the proof up")
            }
            Complaint::HoleIsGone => {
                Message::error("the hole that is being proved is gone, or cannot be told from the others")
            }
            Complaint::ReloadTakenBack => Message::error("the reload is taken back, and the proof is as it was")
                .hint("mend the file and `:reload` again; or copy the proof from `:script`, and `:abort` it first"),
            Complaint::ReplayStopped(inputs) => Message::error("the proof stops before a tactic that no longer works")
                .detail("  these have not run:")
                .detail(Text::from(inputs.join("\n")).indented(4))
                .hint("a tactic that you type takes the place of the first, and `:redo` runs the next"),
            Complaint::ProofHasNoFile => Message::error("this proof belongs to no file, so there is none to write")
                .hint("the proof is still open: `:qed` finishes it, and `:save FILE` then writes it"),
            Complaint::ProofsFileIsGone(file) => Message::error(format!("`{file}` is not a file that can be written"))
                .hint("the proof is still open: `:script` shows it"),
            Complaint::ChangedSinceLoaded(file) => {
                Message::error(format!("`{file}` has changed since it was loaded, so nothing is written"))
                    .hint("the proof is still open: `:reload` replays it on the new text")
            }
            Complaint::NoPlaceForOwedProof => Message::error(
                "no line of this block can take the proof that its recursive call owes",
            )
            .hint(
                "`:script` shows the proof; state it with `have` before the call, or make the call outside the block",
            ),
            Complaint::StillUnfinished(name) => {
                Message::unfinished(format!("`{name}` still depends on a hole, so it is not proved"))
            }
            Complaint::RestsOnAssumptions => Message::note("this rests on what has been assumed"),
            Complaint::UnknownKey { mode, line } => Message::error(format!("the {mode} has no key `{line}`"))
                .hint(format!("`?` lists the keys, and `q` leaves the {mode}")),
            Complaint::NotSteppable => {
                Message::error("only a term or an equation can be stepped, and this is another type")
            }
            Complaint::DerivationCutShort(conclusion) => Message::error(conclusion.to_string().replace('\n', " ")),
            Complaint::NoStepOpened => {
                Message::error("no step has been opened").hint("`into` opens one, and `quit` leaves the stepper")
            }
            Complaint::AlreadySingle => Message::error("this is a single reduction already"),
            Complaint::NoStepToOpen => Message::error("there is no step to open"),
            Complaint::InnerStepsAreFixed => Message::error("the reductions inside a step are fixed")
                .hint("`out` and then `single` lets you pick your own"),
            Complaint::NoSuchRedex { number, count } => {
                Message::error(format!("there is no redex {number}: the term has {count}")).hint("`redexes` lists them")
            }
            Complaint::NothingToExplore(name) => Message::error(format!("`{name}` has no term to explore")),
            Complaint::UnknownFormat => Message::error("the file's name must end in .tex, .md or .html")
                .hint("`:export latex`, `:export markdown` and `:export html` print the text"),
            Complaint::NothingToExport => {
                Message::error("there is nothing to export yet").hint("run `:trace`, `:step` or `:explore` first")
            }
            Complaint::ExplorationNeedsHtml => Message::error("an exploration exports only as HTML"),
        }
    }
}

/// Why a file operation failed, without the system's error number.
fn reason(error: &io::Error) -> String {
    if error.kind() == io::ErrorKind::FileTooLarge && error.raw_os_error().is_none() {
        return format!("it is over the file size limit of {} MiB; split it into modules", MAX_FILE_BYTES >> 20);
    }
    let text = error.to_string();
    let mut text = text.split(" (os error").next().unwrap_or(&text).to_owned();
    if let Some(first) = text.get_mut(..1) {
        first.make_ascii_lowercase();
    }
    text
}
