//! Sends each input to the code that answers it, and makes the changes of mode.

use std::time::Duration;

use super::command::{Command, Input};
use super::export::Exportable;
use super::files::Target;
use super::history::Step;
use super::journal::Action;
use super::modes::{Explorer, Proof, Stepper};
use super::recording::Recording;
use super::{Outcome, Session, browse, demos, help, query, save, settings};
use crate::elab::Diagnostic;
use crate::print::{Complaint, Notice, Style, Text};
use crate::source::{Place, deep};
use crate::step::Tally;
use crate::syntax::{ast, parse_input};

/// The time and the reductions at the start of an input.
pub(super) struct Stopwatch(Duration, u64);

impl Session {
    /// Runs an input. A trace gives its steps, which is what `:time` counts for it.
    pub(super) fn run(&mut self, input: Input) -> Outcome<Option<Tally>> {
        self.shell.workspace.world.start_job();
        match input {
            Input::Text { whole, code } => self.run_text(&whole, &code).map(|()| None),
            Input::Command(command) => {
                self.modes.outlined = None;
                let is_trace = matches!(command, Command::Trace(_));
                deep(|| self.run_command(command))?;
                Ok(self.exportable.as_ref().filter(|_| is_trace).and_then(Exportable::tally))
            }
        }
    }

    /// Runs an input that is no command, as the mode in force reads it.
    fn run_text(&mut self, whole: &Place, code: &Place) -> Outcome {
        // An empty line is a key, and a comment alone is none.
        let is_key = code.span == whole.span || !code.text().is_empty();
        if let Some(outcome) = self.modes.press(&mut self.shell, code.text(), is_key) {
            return outcome;
        }
        if code.text().is_empty() && !whole.text().contains("{-#") {
            return Ok(());
        }
        if let Some(proof) = &mut self.modes.proof {
            return proof.tactic(&mut self.shell, code);
        }
        match parse_input(&whole.source, whole.span).map_err(|error| Diagnostic::syntax(&whole.source, error))? {
            ast::Input::Expression => self.run_command(Command::Normalize(whole.clone())),
            ast::Input::Declarations(_) => self.enter(Action::Declare, whole),
        }
    }

    fn run_command(&mut self, command: Command) -> Outcome {
        // A viewpoint shares the prompt's scope, so none must be alive while that changes, or it is copied.
        let (shell, modes) = (&mut self.shell, &mut self.modes);
        let here = |shell: &super::Shell| modes.viewpoint(&shell.journal);
        match command {
            Command::Type(term) => query::type_of(&here(shell), shell, &term)?,
            Command::TypeAt(position) => query::type_at(shell, &position)?,
            Command::Normalize(term) => query::normalize(&here(shell), shell, &term)?,
            Command::Whnf(term) => query::whnf(&here(shell), shell, &term)?,
            Command::Erase(term) => query::erase(&here(shell), shell, &term)?,
            Command::Equal(terms) => query::equal(&here(shell), shell, &terms)?,
            Command::Info(name) => browse::info(&here(shell), shell, &name)?,
            Command::InfoAt(position) => browse::info_at(shell, &position)?,
            Command::Core(name) => browse::core(&here(shell), shell, &name)?,
            Command::Expand(name) => browse::expand(&here(shell), shell, &name)?,
            Command::Browse(module) => browse::browse(shell, &module)?,
            Command::Search(wanted) => super::search::search(&here(shell), shell, &wanted)?,
            Command::Modules => browse::modules(shell),
            Command::Laws => browse::laws(&here(shell), shell)?,
            Command::Test(statement) => super::testing::test(&here(shell), shell, &statement)?,
            Command::Hint => super::goals::hint(&here(shell), shell)?,

            Command::Assume(names) => self.enter(Action::Assume, &names)?,
            Command::Law(names) => self.enter(Action::Law, &names)?,
            Command::Load(file) => self.enter(Action::Load, &file)?,
            Command::Reload => self.reload()?,
            Command::Undo => match &mut modes.proof {
                Some(proof) => proof.undo(shell)?,
                None => self.history.undo(shell, modes)?,
            },
            Command::Redo => match &mut modes.proof {
                Some(proof) => proof.redo(shell)?,
                None => self.history.redo(shell, modes)?,
            },
            Command::Reset => {
                modes.require_no_proof()?;
                self.history.reset(shell, modes);
            }
            Command::Save(target) => self.save(target.or_extension(self.host(), "ced"))?,

            Command::Trace(stepped) => {
                let stepper = Stepper::new(here(shell), shell, &stepped)?.shared();
                let conclusion = stepper.borrow_mut().trace(shell)?;
                self.exportable = Some(Exportable::Derivation(stepper));
                conclusion?;
            }
            Command::Step(stepped) => {
                let stepper = Stepper::new(here(shell), shell, &stepped)?.shared();
                stepper.borrow_mut().start(shell)?;
                self.exportable = Some(Exportable::Derivation(stepper.clone()));
                modes.start_stepping(stepper);
            }
            Command::Explore { start, walks, by_terms } => {
                let explorer = Explorer::new(&here(shell), shell, &start, by_terms)?;
                self.exportable = Some(Exportable::Exploration(explorer.clone()));
                modes.start_exploring(shell, explorer, walks)?;
            }
            Command::Export(destination) => {
                destination.file.iter().try_for_each(|target| self.guard(target))?;
                self.exportable.as_ref().ok_or(Complaint::NothingToExport)?.export(&mut self.shell, &destination)?;
            }

            Command::Goals => match &mut modes.proof {
                Some(proof) => proof.show(shell, true)?,
                None => super::goals::list(shell),
            },
            Command::Goal { chosen, view } => match &mut modes.proof {
                Some(proof) => proof.show_goal(shell, chosen.as_deref(), &view)?,
                None => modes.prompt.focus_on(shell, chosen.as_deref(), &view)?,
            },
            Command::GoalAt(position) => super::goals::show_at(shell, &position)?,
            Command::LeaveGoal => modes.prompt.leave_goal(),
            Command::Prove(subject) => {
                modes.require_no_proof()?;
                let proof = Proof::start(shell, &modes.prompt, &subject)?;
                modes.return_to_prompt();
                shell.output.remark(Notice::ProofStarted);
                modes.proof.insert(Box::new(proof)).show(shell, false)?;
                super::testing::warn_if_false(&modes.viewpoint(&shell.journal), shell)?;
            }
            Command::InProof(command) => modes.proof.as_mut().ok_or(Complaint::NoProof)?.run(shell, command)?,
            Command::Qed { writes: true } => self.write_proof()?,
            Command::Qed { writes: false } => {
                let step = modes.proof.as_mut().ok_or(Complaint::NoProof)?.finish(shell)?;
                modes.proof = None;
                modes.return_to_prompt();
                if let Some(step) = step {
                    self.history.push(step);
                }
            }
            Command::Abort => {
                self.history.push(Step::Aborted(modes.proof.take().ok_or(Complaint::NoProof)?));
                shell.output.remark(Notice::ProofGivenUp);
            }

            Command::Demo(name) => demos::demo(shell, name.text())?,
            Command::Record(target) => {
                self.require_not_loaded(&target)?;
                self.recording = Some(Recording::start(&self.shell, target)?);
            }
            Command::StopRecording => self.recording.take().ok_or(Complaint::NotRecording)?.stop(shell),
            Command::Fail(input) => self.expect_failure(&input)?,
            Command::Time(input) => {
                let stopwatch = self.stopwatch();
                let tally = self.run(Input::parse(self.host(), &input)?)?;
                self.show_time(stopwatch, tally.as_ref());
            }
            Command::TimeAll(is_on) => {
                shell.output.settings.time = is_on.unwrap_or(!shell.output.settings.time);
                shell.output.remark(Notice::Timing(shell.output.settings.time));
            }
            Command::Set(words) => settings::set(shell, words.text())?,
            Command::Help(topic) => help::help(&shell.output, topic.text())?,
            Command::Quit => self.has_quit = true,
        }
        Ok(())
    }

    /// Adds to the context. A file with errors is added too, and the input fails all the same.
    fn enter(&mut self, action: Action, place: &Place) -> Outcome {
        if action != Action::Law {
            self.modes.require_no_proof()?;
        }
        self.modes.return_to_prompt();
        let verdict = self.shell.enter(action, place)?;
        self.history.push(Step::Entered);
        verdict
    }

    fn reload(&mut self) -> Outcome {
        self.modes.return_to_prompt();
        let in_proof = self.modes.proof.as_ref().map(|proof| (proof, self.shell.journal.snapshot()));
        let Some(reloaded) = self.shell.reload()? else {
            self.shell.output.tell(Notice::NothingChanged);
            return Ok(());
        };
        let mut verdict = reloaded.verdict;
        if let Some((proof, before)) = in_proof {
            let resumed = match proof.resume(&mut self.shell, &before) {
                Ok(resumed) => resumed,
                // The proof makes sense only in its old context, so that comes back.
                Err(failure) => {
                    self.shell.report_alone(failure, &self.shell.journal.viewpoint());
                    self.shell.journal = before;
                    return Err(Complaint::ReloadTakenBack.into());
                }
            };
            self.modes.proof = Some(Box::new(resumed.proof));
            verdict = resumed.verdict.and(verdict);
        }
        self.history.after_reload(reloaded.has_added_entry);
        verdict
    }

    fn write_proof(&mut self) -> Outcome {
        self.modes.proof.as_mut().ok_or(Complaint::NoProof)?.write(&mut self.shell)?;
        self.modes.proof = None;
        self.shell.workspace.refresh();
        // The file is written, so what else may be wrong with it is no failure of this input.
        if let Err(failure) = self.reload() {
            self.shell.report_alone(failure, &self.viewpoint());
        }
        Ok(())
    }

    fn save(&mut self, target: Target) -> Outcome {
        self.guard(&target)?;
        save::save(&mut self.shell, &target)?;
        if self.modes.proof.is_some() {
            self.shell.output.complain(Complaint::SavedWithoutProof);
        }
        Ok(())
    }

    /// Refuses to write over a file that the session is using, by whatever path.
    fn guard(&self, target: &Target) -> Outcome {
        let identity = self.host().identity(&target.path);
        if self.recording.as_ref().is_some_and(|recording| self.host().identity(recording.path()) == identity) {
            return Err(Complaint::TargetIsRecording(&target.path).into());
        }
        self.require_not_loaded(target)
    }

    fn require_not_loaded(&self, target: &Target) -> Outcome {
        let location = crate::workspace::Location::File(self.host().identity(&target.path));
        let is_loaded = self.shell.journal.modules().iter().any(|module| module.location == location);
        if is_loaded { Err(Complaint::TargetIsLoaded(&target.path).into()) } else { Ok(()) }
    }

    fn expect_failure(&mut self, input: &Place) -> Outcome {
        match Input::parse(self.host(), input).map_err(Into::into).and_then(|input| self.run(input)) {
            Ok(_) => Err(Complaint::DidNotFail.at(input).into()),
            Err(failure) if failure.is_interruption() => Err(failure),
            Err(failure) => {
                self.report(failure, &input.source);
                Ok(())
            }
        }
    }

    pub(super) fn stopwatch(&self) -> Stopwatch {
        Stopwatch(self.host().now(), self.shell.workspace.world.machine.budget.reductions())
    }

    pub(super) fn show_time(&self, start: Stopwatch, tally: Option<&Tally>) {
        let Stopwatch(now, reductions) = self.stopwatch();
        let time = now.saturating_sub(start.0);
        let notice = tally.map_or(Notice::Reductions(reductions - start.1, time), |tally| Notice::Steps(tally, time));
        self.shell.output.say(Text::styled(Style::Faint, &notice.to_string()));
    }
}
