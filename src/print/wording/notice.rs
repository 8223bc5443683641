//! What is said when nothing is wrong.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::time::Duration;

use super::counted;
use crate::lambda::Verdict;
use crate::source::{Name, Place};

#[derive(Clone, Copy)]
pub enum Notice<'a> {
    Greeting,
    /// How many files `ogonek expand` wrote, and into which folder.
    Expanded(usize, &'a std::path::Path),
    CheckedFiles {
        files: usize,
        errors: usize,
        holes: usize,
        warnings: usize,
    },
    Checking,
    Watching,
    Loaded {
        module: Name,
        definitions: usize,
    },
    NothingChanged,
    Reloaded {
        modules: &'a [Name],
        inputs: usize,
    },
    /// The first line of an input.
    TookBack(&'a str),
    Redid(&'a str),
    Reset,
    Wrote(&'a Path),
    ReadAsErased,
    Verdict(Verdict),
    Timing(bool),
    Reductions(u64, Duration),
    /// How many steps of each kind a trace took.
    Steps(&'a BTreeMap<&'static str, usize>, Duration),
    /// A module's definitions and holes, in the list of modules.
    Contents {
        definitions: usize,
        holes: usize,
    },
    BuiltInModules(&'a [String]),
    NoDefinitions,
    /// With the name that is nearest to what was searched for.
    NoMatch(Option<&'a str>),
    /// The module is anonymous for what was typed at the prompt.
    DefinedAt {
        module: Name,
        place: &'a Place,
    },
    BoundAt(&'a Place),
    IsLaw,
    NoLaws,
    NoGoals,
    WaitOnHoles {
        names: &'a [Name],
        has_errors: bool,
    },
    InGoalContext,
    ProofStarted,
    NoGoalsLeft,
    SearchedByWords,
    /// The cases in which a statement held, those in which a premise did not, and those with no answer.
    NoCounterexample {
        held: usize,
        excluded: usize,
        undecided: usize,
    },
    MoreGoals(usize),
    NothingFits,
    NothingFitsBeforeIntros,
    ProofGivenUp,
    ProofReplayed,
    InPlaceOfHole(&'a Place),
    BeforeBrace(&'a Place),
    BeforeTactic(&'a Place),
    InPlaceOfLineEnd(&'a Place),
    WroteProof(&'a Place),
    StepperStarted,
    AtFirstStep,
    EndOfInnerSteps,
    SingleReductions(usize),
    StepsByLaws(usize),
    StepsByEquations(&'a [Name]),
    /// Which clause a theorem states. Its name has the number.
    ByClause {
        function: &'a str,
        theorem: &'a str,
    },
    /// The names that a declaration has made besides those that were written.
    ComesWith(&'a [Name]),
    /// The same in brief: the first of them, the last, and how many they are.
    Generated(&'a [Name]),
    NoRedex,
    ExplorerStarted {
        is_by_tactics: bool,
    },
    Tactic {
        number: usize,
        count: usize,
    },
    BlockAt(&'a Place),
    LeavesGoal {
        number: usize,
        count: usize,
    },
    GoalClosed,
    GoalLeftOpen,
    AtFirstTactic,
    AtLastTactic,
    NoSuchBullet,
    UnderNoTactic,
    NoTacticAfter,
    AtLastSubterm,
    AtWholeTerm,
    NoSuchPart,
    NothingAfter,
    HowToPlayDemo,
    RecordingStarted,
    RecordingStopped(&'a Path),
}

impl fmt::Display for Notice<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text: &str = match *self {
            Notice::Greeting => "Try `fibCV 10`, `:trace fibCV 2` or `:demo tour`. `:help` lists the commands.",
            Notice::Expanded(files, folder) => &format!("wrote {} to {}", counted(files, "file"), folder.display()),
            Notice::CheckedFiles { files, errors, holes, warnings } => {
                let found = [(errors, "error"), (holes, "hole"), (warnings, "warning")]
                    .into_iter()
                    .filter(|&(count, _)| count > 0);
                let found: Vec<String> = found.map(|(count, noun)| counted(count, noun)).collect();
                &format!(
                    "Checked {}: {}.",
                    counted(files, "file"),
                    if found.is_empty() { "all is well".to_owned() } else { found.join(", ") }
                )
            }
            Notice::Checking => "Checking…",
            Notice::Watching => "Watching for changes; Ctrl-C leaves.",
            Notice::Loaded { module, definitions } => {
                &format!("Loaded {module}: {}.", counted(definitions, "definition"))
            }
            Notice::NothingChanged => "Nothing has changed.",
            Notice::Reloaded { modules, inputs } => &format!(
                "Checked {}, and replayed {}.",
                if modules.is_empty() { "no module".to_owned() } else { listed(modules) },
                counted(inputs, "input")
            ),
            Notice::TookBack(line) => &format!("Took back: {line}"),
            Notice::Redid(line) => &format!("Entered again: {line}"),
            Notice::Reset => "The context is empty again. `:undo` brings it back.",
            Notice::Wrote(path) => &format!("Wrote {}.", path.display()),
            Notice::ReadAsErased => "This is read as an erased term, unchecked; `:type` says what it lacks.",
            Notice::Verdict(Verdict::Equal) => "equal",
            Notice::Verdict(Verdict::Different) => "different",
            Notice::Verdict(Verdict::Pending) => "unfinished: it depends on a hole",
            Notice::Timing(true) => "Every input is timed from now on.",
            Notice::Timing(false) => "Inputs are no longer timed.",
            Notice::Reductions(count, time) => &timed(counted(count as usize, "reduction"), time),
            Notice::Steps(tally, time) => {
                let kinds: Vec<String> = tally.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
                &timed(
                    format!("{} ({})", counted(tally.values().sum(), "step"), kinds.join(", ")).replace(" ()", ""),
                    time,
                )
            }
            Notice::Contents { definitions, holes: 0 } => &counted(definitions, "definition"),
            Notice::Contents { definitions, holes } => {
                &format!("{}, {}", counted(definitions, "definition"), counted(holes, "hole"))
            }
            Notice::BuiltInModules(names) => &format!("Built in, for `:load`: {}.", names.join(", ")),
            Notice::NoDefinitions => "There are no definitions.",
            Notice::NoMatch(None) => "Nothing matches.",
            Notice::NoMatch(Some(near)) => &format!("Nothing matches. The nearest name is `{near}`."),
            Notice::DefinedAt { module, place } if module.is_anonymous() => &format!("Entered at {place}"),
            Notice::DefinedAt { module, place } => &format!("Defined in {module} at {place}"),
            Notice::BoundAt(place) => &format!("Bound at {place}"),
            Notice::IsLaw => "It is a law of the stepper.",
            Notice::NoLaws => "There are no laws.",
            Notice::NoGoals => "There are no goals.",
            Notice::WaitOnHoles { names, has_errors } => {
                let cause = if has_errors { "a hole or an error" } else { "a hole" };
                &format!("Also unfinished, since they depend on {cause}: {}.", listed(names))
            }
            Notice::InGoalContext => {
                "Queries now see this context, until `:goal off`. `:prove` fills the hole with tactics."
            }
            Notice::ProofStarted => "Type tactics, one to a line; `:help tactics` lists them.",
            Notice::SearchedByWords => "As a list of words:",
            Notice::NoGoalsLeft => "No goals are left; `:qed` finishes the proof.",
            Notice::MoreGoals(count) => &format!("… and {count} more; `:goals` lists all"),
            Notice::NothingFits => "Nothing in scope fits this goal as it stands.",
            Notice::NothingFitsBeforeIntros => "Nothing in scope fits this goal as it stands. Try again after `intro`.",
            Notice::ProofReplayed => "The proof is replayed.",
            Notice::ProofGivenUp => "The proof is given up. `:undo` brings it back.",
            Notice::InPlaceOfHole(place) => &format!("-- In place of the hole at {place}:"),
            Notice::BeforeBrace(place) => &format!("-- On new lines before the closing brace at {place}:"),
            Notice::BeforeTactic(place) => &format!("-- Before the tactic at {place}:"),
            Notice::InPlaceOfLineEnd(place) => {
                let words: Vec<&str> = place.text().split_whitespace().collect();
                &format!("-- On new lines, in place of `{}` at {place}:", words.join(" "))
            }
            Notice::WroteProof(place) => &format!("Wrote the proof at {place}."),
            Notice::StepperStarted => "Enter takes a step, `?` lists the keys, and `q` leaves.",
            Notice::AtFirstStep => "This is the start.",
            Notice::EndOfInnerSteps => "That is all of this step; `out` returns.",
            Notice::SingleReductions(count) => &counted(count, "single reduction"),
            Notice::StepsByLaws(count) => &format!("{} by laws", counted(count, "step")),
            Notice::ByClause { function, theorem } => {
                let number = theorem.rsplit("-eq").next().and_then(|case| case.split('-').next());
                &format!("clause {} of {function}", number.unwrap_or_default())
            }
            Notice::ComesWith(names) => &format!("It comes with {}.", listed(names)),
            Notice::Generated(names) => &match names {
                [first, _, _, _, _, .., last] => format!("with {first}, …, {last} ({} names)", names.len()),
                _ => format!("with {}", listed(names)),
            },
            Notice::StepsByEquations(names) => {
                &format!("These step by their own equations, which `:info` names: {}.", listed(names))
            }
            Notice::NoRedex => "There is no redex.",
            Notice::ExplorerStarted { is_by_tactics } => {
                let stop = if is_by_tactics { "tactic" } else { "subterm" };
                &format!("Enter goes to the next {stop}, `?` lists the keys, and `q` leaves.")
            }
            Notice::Tactic { number, count } => &format!("Step {number} of {count}"),
            Notice::NoCounterexample { held, excluded, undecided } => {
                let mut words = format!("No counterexample in {}.", counted(held, "case"));
                words.extend((excluded > 0).then(|| format!(" A premise ruled out {excluded} more.")));
                words.extend((undecided > 0).then(|| format!(" No answer was found in {undecided} more.")));
                &words.clone()
            }
            Notice::BlockAt(place) => &format!("-- The block at {place}"),
            Notice::LeavesGoal { count: 1, .. } => "It leaves:",
            Notice::LeavesGoal { number, count } => &format!("It leaves goal {number} of {count}:"),
            Notice::GoalClosed => "It closes the goal.",
            Notice::GoalLeftOpen => "This goal is left open.",
            Notice::AtFirstTactic => "This is the first tactic.",
            Notice::AtLastTactic => "This is the last tactic.",
            Notice::NoSuchBullet => "This tactic has no such bullet or block under it.",
            Notice::UnderNoTactic => "This tactic is under no other.",
            Notice::NoTacticAfter => "No tactic comes after this part of the proof.",
            Notice::AtLastSubterm => "This is the last subterm.",
            Notice::AtWholeTerm => "This is the whole term.",
            Notice::NoSuchPart => "This subterm has no such part.",
            Notice::NothingAfter => "Nothing comes after this subterm.",
            Notice::HowToPlayDemo => "`:demo NAME` or `:demo N` plays one, in a context of its own.",
            Notice::RecordingStarted => "Recording, until `:record off`. Comments that you type become the commentary.",
            Notice::RecordingStopped(path) => &format!("`ogonek run {}` plays the recording.", path.display()),
        };
        formatter.write_str(text)
    }
}

fn listed(names: &[Name]) -> String {
    names.iter().map(|name| name.as_str()).collect::<Vec<&str>>().join(", ")
}

fn timed(work: String, time: Duration) -> String {
    format!("{work} in {:.1} ms", time.as_secs_f64() * 1e3)
}
