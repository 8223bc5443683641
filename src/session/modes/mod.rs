//! What an input that is no command means: a declaration or a term, a tactic, or a key.
//!
//! The stepper and the explorer lie over the prompt or over a proof, which is still there when they are left.

mod explorer;
mod filling;
mod keys;
mod prompt;
mod proof;
mod qed;
mod resume;
mod stepper;

use std::cell::RefCell;
use std::rc::Rc;

pub use explorer::{EXPLORER_KEYS, Explorer};
pub use prompt::Prompt;
pub use proof::Proof;
pub use stepper::{STEPPER_KEYS, Stepper};

use super::journal::Journal;
use super::{Outcome, Shell};
use crate::print::{Complaint, Notice};
use crate::workspace::Viewpoint;

/// Which mode reads the next input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Prompt,
    Proof,
    Stepper,
    Explorer,
}

impl Mode {
    /// The word before the `>` of the prompt.
    pub fn name(self) -> &'static str {
        match self {
            Mode::Prompt => "",
            Mode::Proof => "proof",
            Mode::Stepper => "step",
            Mode::Explorer => "explore",
        }
    }

    pub fn takes_keys(self) -> bool {
        matches!(self, Mode::Stepper | Mode::Explorer)
    }
}

enum Overlay {
    /// Shared with `:export`, which writes the derivation as it stands.
    Stepper(Rc<RefCell<Stepper>>),
    Explorer(Box<Explorer>),
}

/// Whether a mode goes on after a key.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Then {
    Stay,
    Leave,
}

#[derive(Default)]
pub struct Modes {
    pub prompt: Prompt,
    pub proof: Option<Box<Proof>>,
    overlay: Option<Overlay>,
    /// The proof whose outline the last input printed. A script that goes on with a key walks it.
    pub outlined: Option<Box<Explorer>>,
}

impl Modes {
    pub fn current(&self) -> Mode {
        match (&self.overlay, &self.proof) {
            (Some(Overlay::Stepper(_)), _) => Mode::Stepper,
            (Some(Overlay::Explorer(_)), _) => Mode::Explorer,
            (None, Some(_)) => Mode::Proof,
            (None, None) => Mode::Prompt,
        }
    }

    pub fn viewpoint(&self, journal: &Journal) -> Viewpoint {
        match (&self.overlay, &self.proof) {
            (Some(Overlay::Stepper(stepper)), _) => stepper.borrow().viewpoint.clone(),
            (Some(Overlay::Explorer(explorer)), _) => explorer.viewpoint(),
            (None, Some(proof)) => proof.viewpoint(journal),
            (None, None) => self.prompt.viewpoint(journal),
        }
    }

    pub fn require_no_proof(&self) -> Outcome {
        if self.proof.is_some() { Err(Complaint::ProofInProgress.into()) } else { Ok(()) }
    }

    /// Leaves the stepper, the explorer and any goal's context, since the prompt's names are about to change.
    pub fn return_to_prompt(&mut self) {
        self.overlay = None;
        self.prompt.leave_goal();
    }

    pub fn start_stepping(&mut self, stepper: Rc<RefCell<Stepper>>) {
        self.overlay = Some(Overlay::Stepper(stepper));
    }

    /// A person walks the proof at once. A script gets its outline, unless it `walks`.
    pub fn start_exploring(&mut self, shell: &mut Shell, explorer: Explorer, walks: bool) -> Outcome {
        if walks || (shell.output.console.is_interactive() && !shell.output.is_demo) {
            shell.output.remark(Notice::ExplorerStarted { is_by_tactics: explorer.is_by_tactics });
            explorer.show(shell)?;
            self.overlay = Some(Overlay::Explorer(Box::new(explorer)));
        } else {
            explorer.show_start_and_outline(shell)?;
            self.outlined = Some(Box::new(explorer));
        }
        Ok(())
    }

    /// Hands a line to the stepper or the explorer. Nothing, if neither is in force or the line is no key.
    pub fn press(&mut self, shell: &mut Shell, line: &str, is_key: bool) -> Option<Outcome> {
        if let Some(explorer) = self.outlined.take().filter(|_| Explorer::is_plain_key(line, &shell.journal)) {
            self.overlay = Some(Overlay::Explorer(explorer));
        }
        let outcome = match self.overlay.as_mut().filter(|_| is_key)? {
            Overlay::Stepper(stepper) => stepper.borrow_mut().press(shell, line),
            Overlay::Explorer(explorer) => explorer.press(shell, line),
        };
        self.overlay.take_if(|_| matches!(outcome, Ok(Then::Leave)));
        Some(outcome.map(drop))
    }
}
