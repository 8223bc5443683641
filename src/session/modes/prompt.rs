//! The plain prompt, whose queries may look from one of the holes.

use crate::print::{Complaint, Notice, Style, excerpt};
use crate::session::command::GoalView;
use crate::session::goals::{self, Listed};
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell};
use crate::workspace::Viewpoint;

#[derive(Default)]
pub struct Prompt {
    /// The position among the holes of the one that `:goal` was last used on, and the view from it.
    focus: Option<(usize, Viewpoint)>,
}

impl Prompt {
    pub fn viewpoint(&self, journal: &Journal) -> Viewpoint {
        self.focus.as_ref().map_or_else(|| journal.viewpoint(), |(_, viewpoint)| viewpoint.clone())
    }

    pub fn leave_goal(&mut self) {
        self.focus = None;
    }

    /// The position among `holes` of the one with this number or `?name`. With neither, the one in focus or the first.
    pub fn choose(&self, holes: &[Listed], chosen: Option<&str>) -> Outcome<usize> {
        if let Some(word) = chosen {
            return goals::find(word, holes.iter().map(|listed| &listed.hole.goal));
        }
        let index = self.focus.as_ref().map_or(0, |(index, _)| *index);
        Ok(Some(index).filter(|&index| index < holes.len()).ok_or(Complaint::NoGoals)?)
    }

    /// Shows a hole, and has queries look from it.
    pub fn focus_on(&mut self, shell: &mut Shell, chosen: Option<&str>, view: &GoalView) -> Outcome {
        let holes = goals::holes(&shell.journal);
        let index = self.choose(&holes, chosen)?;
        let (listed, viewpoint) = (&holes[index], holes[index].viewpoint(&shell.journal));
        let mut text = listed.heading(shell, index);
        text.line(excerpt(&listed.hole.goal.place, shell.output.options().width, Style::Marked));
        text.line(goals::view(&viewpoint, shell, &listed.hole.goal, view, false)?);
        shell.output.say(text);
        shell.output.remark(Notice::InGoalContext);
        self.focus = Some((index, viewpoint));
        Ok(())
    }
}
