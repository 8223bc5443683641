//! `:undo`, `:redo` and `:reset`, outside a proof.

use super::journal::{Entry, Journal, Modules};
use super::modes::{Modes, Proof};
use super::{Outcome, Shell};
use crate::print::{Complaint, Notice};

/// Something that `:undo` can take back.
pub enum Step {
    /// The journal's last entry.
    Entered,
    /// A change to the journal as a whole: the journal before it, and the command that made it.
    Replaced(Box<Journal>, &'static str),
    Aborted(Box<Proof>),
}

/// Something that `:redo` can do again.
enum Undone {
    Entered(Entry),
    /// The journal after the change, and the command that made it.
    Replaced(Box<Journal>, &'static str),
}

#[derive(Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Undone>,
}

impl History {
    pub fn push(&mut self, step: Step) {
        self.done.push(step);
        self.undone.clear();
    }

    /// Forgets what was made for the context before a `:reload`, and would not fit the new one.
    pub fn after_reload(&mut self, has_added_entry: bool) {
        self.done.retain(|step| !matches!(step, Step::Aborted(_)));
        self.undone.clear();
        self.done.extend(has_added_entry.then_some(Step::Entered));
    }

    pub fn undo(&mut self, shell: &mut Shell, modes: &mut Modes) -> Outcome {
        let step = self.done.pop().ok_or(Complaint::NothingToUndo)?;
        modes.return_to_prompt();
        match step {
            Step::Entered => {
                let last = shell.journal.entries.len().saturating_sub(1);
                let entry = shell.journal.retract_from(last).pop().ok_or(Complaint::NothingToUndo)?;
                shell.output.remark(Notice::TookBack(&entry.summary()));
                self.undone.push(Undone::Entered(entry));
            }
            Step::Replaced(mut journal, command) => {
                std::mem::swap(&mut shell.journal, &mut journal);
                shell.output.remark(Notice::TookBack(command));
                self.undone.push(Undone::Replaced(journal, command));
            }
            Step::Aborted(proof) => {
                self.undone.clear();
                modes.proof.insert(proof).show(shell, false)?;
            }
        }
        Ok(())
    }

    pub fn redo(&mut self, shell: &mut Shell, modes: &mut Modes) -> Outcome {
        let undone = self.undone.pop().ok_or(Complaint::NothingToRedo)?;
        modes.return_to_prompt();
        match undone {
            Undone::Entered(earlier) => {
                let entry = shell.perform(&earlier, Modules::AsBefore).inspect_err(|_| self.undone.clear())?;
                shell.output.remark(Notice::Redid(&entry.summary()));
                shell.journal.entries.push(entry);
                self.done.push(Step::Entered);
            }
            Undone::Replaced(mut journal, command) => {
                std::mem::swap(&mut shell.journal, &mut journal);
                shell.output.remark(Notice::Redid(command));
                self.done.push(Step::Replaced(journal, command));
            }
        }
        Ok(())
    }

    pub fn reset(&mut self, shell: &mut Shell, modes: &mut Modes) {
        modes.return_to_prompt();
        let empty = Journal::empty(shell.journal.prelude.clone());
        let earlier = std::mem::replace(&mut shell.journal, empty);
        // An empty context is not worth going back to.
        if !earlier.entries.is_empty() {
            self.push(Step::Replaced(Box::new(earlier), ":reset"));
        }
        shell.output.remark(Notice::Reset);
    }
}
