//! An input, read once into what it asks for.

mod operands;
mod table;

pub use operands::{Destination, GoalView, Position, Start, Stepped, Subject};
pub use table::{COMMANDS, Operand, find_command};

use super::files::Target;
use super::reader::code_of;
use crate::host::Host;
use crate::print::{Complaint, Message};
use crate::source::Place;

pub enum Input {
    Command(Command),
    /// What the mode in force makes of it: declarations, a term, a tactic or a key.
    Text {
        /// With the comments above it, which become a definition's doc comment.
        whole: Place,
        code: Place,
    },
}

/// A term stays a [`Place`], since how it is read depends on what is in scope when the command runs.
pub enum Command {
    Type(Place),
    TypeAt(Position),
    Normalize(Place),
    Whnf(Place),
    Erase(Place),
    Equal(Place),
    Info(Place),
    InfoAt(Position),
    Core(Place),
    Expand(Place),
    Browse(Place),
    Search(Place),
    Modules,
    Assume(Place),
    Load(Place),
    Reload,
    Undo,
    Redo,
    Reset,
    Save(Target),
    Step(Stepped),
    Trace(Stepped),
    Law(Place),
    Laws,
    Export(Destination),
    Goals,
    /// With no number or name, the goal in focus.
    Goal {
        chosen: Option<String>,
        view: GoalView,
    },
    GoalAt(Position),
    LeaveGoal,
    Prove(Subject),
    Hint,
    /// With no operand it is about the goal in focus.
    Test(Place),
    InProof(ProofCommand),
    Qed {
        writes: bool,
    },
    Abort,
    Explore {
        start: Start,
        walks: bool,
        by_terms: bool,
    },
    Demo(Place),
    Record(Target),
    StopRecording,
    Fail(Place),
    Time(Place),
    /// With no value, it switches.
    TimeAll(Option<bool>),
    Set(Place),
    Help(Place),
    Quit,
}

/// The commands that only look at a proof in progress, or move about in it.
#[derive(Clone, Copy)]
pub enum ProofCommand {
    Next,
    Previous,
    Tree,
    Script,
    Term,
}

impl Input {
    pub fn parse(host: &dyn Host, input: &Place) -> Result<Input, Message> {
        let whole = input.trimmed();
        let code = code_of(&whole);
        let (word, operand) = code.first_word();
        let Some(name) = word.strip_prefix(':') else { return Ok(Input::Text { whole, code }) };
        let syntax = find_command(name)?;
        let is_missing = syntax.needs_operand && operand.text().is_empty();
        if is_missing || (syntax.operand == Operand::Nothing && !code_of(&operand).text().is_empty()) {
            return Err(Complaint::Usage { command: syntax.name, usage: syntax.usage }.into());
        }
        if syntax.operand == Operand::Path && syntax.needs_operand && operands::names_no_path(host, &operand) {
            return Err(Complaint::NeedsFileName(syntax.name).into());
        }
        (syntax.parse)(host, &operand).map(Input::Command)
    }

    pub fn command(&self) -> Option<&Command> {
        if let Input::Command(command) = self { Some(command) } else { None }
    }
}

impl Command {
    /// Whether `:set time on` applies to it.
    pub fn is_timed(&self) -> bool {
        !matches!(self, Command::Time(_) | Command::TimeAll(_) | Command::Set(_))
    }

    /// Whether it goes into a recording.
    pub fn is_recorded(&self) -> bool {
        !matches!(self, Command::Record(_) | Command::StopRecording)
    }
}
