//! `:export`: the derivation or the exploration that was last shown, as a document.

use std::cell::RefCell;
use std::rc::Rc;

use super::command::Destination;
use super::modes::{Explorer, Stepper};
use super::{Channel, Outcome, Shell};
use crate::print::{Complaint, Notice, Text};
use crate::step::{Format, Tally};

pub enum Exportable {
    Derivation(Rc<RefCell<Stepper>>),
    Exploration(Explorer),
}

impl Exportable {
    /// How many steps of each kind a derivation has.
    pub fn tally(&self) -> Option<Tally> {
        if let Exportable::Derivation(stepper) = self { Some(stepper.borrow().tally()) } else { None }
    }

    pub fn export(&self, shell: &mut Shell, Destination { format, file }: &Destination) -> Outcome {
        let contents = match self {
            Exportable::Derivation(stepper) => stepper.borrow_mut().export(shell, *format)?,
            Exportable::Exploration(explorer) if *format == Format::Html => explorer.page(shell)?,
            Exportable::Exploration(_) => return Err(Complaint::ExplorationNeedsHtml.into()),
        };
        match file {
            Some(target) => {
                target.write(&**shell.workspace.host(), &contents)?;
                shell.output.remark(Notice::Wrote(&target.path));
            }
            // A document keeps its symbols even when ASCII output is on.
            None => shell.output.console.show(Channel::Result, &Text::from(contents.trim_end())),
        }
        Ok(())
    }
}
