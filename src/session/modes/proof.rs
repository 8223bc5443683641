//! A proof in progress, in which each line is a tactic.

use super::Prompt;
use crate::elab::{Context, Diagnostic, Goal, Report};
use crate::print::{Complaint, Notice, Options, Style, Text};
use crate::proof::{Prover, Transcript, as_block};
use crate::session::command::{GoalView, ProofCommand, Subject};
use crate::session::goals::{self, Listed};
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell};
use crate::source::{Name, Place, Source};
use crate::syntax::ast::Input;
use crate::syntax::{parse_assumption, parse_expression, parse_input};
use crate::workspace::Viewpoint;

/// How many goals are listed after a tactic.
const MOST_LISTED_GOALS: usize = 20;

pub struct Proof {
    pub(super) transcript: Transcript,
    pub(super) claim: Claim,
}

/// What is being proved.
pub(super) enum Claim {
    /// It sees what the prompt sees. Its heading is the name and the statement together.
    Theorem { heading: Place, name: Name, statement: Place },
    /// It sees what its declaration did.
    Hole(Box<Listed>, Viewpoint),
}

impl Proof {
    pub fn start(shell: &mut Shell, prompt: &Prompt, subject: &Subject) -> Outcome<Proof> {
        let chosen = match subject {
            Subject::Theorem(operand) => return Proof::of_theorem(shell, operand),
            Subject::Hole(chosen) => chosen.as_deref(),
        };
        let mut holes = goals::holes(&shell.journal);
        if holes.is_empty() && chosen.is_none() {
            return Err(Complaint::NothingToProve.into());
        }
        let listed = holes.swap_remove(prompt.choose(&holes, chosen)?);
        Proof::of_hole(shell, listed)
    }

    pub(super) fn of_hole(shell: &Shell, listed: Listed) -> Outcome<Proof> {
        let (goal, viewpoint) = (listed.hole.goal.clone(), listed.viewpoint(&shell.journal));
        if goal.classifier.is_hole() {
            return Err(Complaint::HoleOfUnknownType.at(&goal.place).into());
        }
        Ok(Proof { transcript: Transcript::new(goal), claim: Claim::Hole(Box::new(listed), viewpoint) })
    }

    pub(super) fn of_theorem(shell: &mut Shell, operand: &Place) -> Outcome<Proof> {
        let source = &operand.source;
        let heading = operand.text().split_once([':', '◂']);
        let starts_with_name = heading.is_some_and(|(name, _)| name.split_whitespace().count() == 1);
        if !starts_with_name && parse_expression(source, operand.span).is_ok() {
            return Err(Complaint::TheoremNeedsName.at(operand).into());
        }
        let (names, statement) =
            parse_assumption(source, operand.span).map_err(|error| Diagnostic::syntax(source, error))?;
        let [name] = names[..] else { return Err(Complaint::TheoremHasOneName.at(operand).into()) };
        let mut elaborator = shell.journal.namespace.elaborator(&mut shell.workspace.world, source, Report::default());
        let classifier = elaborator.run(statement.span, |this| this.classifier(&statement))?;
        if let Some(hole) = elaborator.report.goals.first() {
            return Err(Complaint::HoleInStatement.at(&hole.place).into());
        }
        let goal = Goal::plain(operand.clone(), Context::default(), classifier);
        Ok(Proof {
            transcript: Transcript::new(goal),
            claim: Claim::Theorem {
                heading: operand.clone(),
                name: name.name,
                statement: Place::new(source, statement.span),
            },
        })
    }

    /// From the goal in focus, or from the whole proof once there is none.
    pub fn viewpoint(&self, journal: &Journal) -> Viewpoint {
        let outside = match &self.claim {
            Claim::Theorem { .. } => journal.viewpoint(),
            Claim::Hole(_, viewpoint) => Viewpoint { goal: None, ..viewpoint.clone() },
        };
        match self.transcript.script.focused() {
            Some(goal) => outside.at(goal.clone()),
            None => outside,
        }
    }

    /// Runs `job` with the transcript and a prover for its scope.
    pub(super) fn with_prover<T>(
        &mut self,
        shell: &mut Shell,
        job: impl FnOnce(&mut Transcript, &mut Prover<'_>) -> T,
    ) -> Outcome<T> {
        let viewpoint = self.viewpoint(&shell.journal);
        let setting = viewpoint.setting(shell.output.options());
        let mut prover = self.transcript.prover(&mut shell.workspace.world, setting)?;
        Ok(job(&mut self.transcript, &mut prover))
    }

    pub fn tactic(&mut self, shell: &mut Shell, line: &Place) -> Outcome {
        if matches!(parse_input(&line.source, line.span), Ok(Input::Declarations(_))) {
            return Err(Complaint::DefinitionInProof.into());
        }
        let viewpoint = self.viewpoint(&shell.journal);
        let findings = self.with_prover(shell, |transcript, prover| transcript.run(prover, line))??;
        let found = |text: Text| Text::styled(Style::Faint, "found: ").hang(7, text);
        for term in findings.terms {
            shell.output.say(found(formatted(&viewpoint, shell, &term, 7, shell.output.options())?));
        }
        findings.tactics.into_iter().for_each(|tactics| shell.output.say(found(tactics.into())));
        self.show(shell, false)
    }

    /// The focused goal under its context, and then the others: in full, or only what they ask for.
    pub fn show(&mut self, shell: &mut Shell, is_full: bool) -> Outcome {
        let text = self.with_prover(shell, |Transcript { script, .. }, prover| {
            let (count, focus, mut text) = (script.goals().len(), script.focus(), Text::default());
            let listed = if is_full { count } else { count.min(MOST_LISTED_GOALS) };
            let first = focus.min(count - listed);
            let others = (first..first + listed).filter(|&index| index != focus);
            for index in script.focused().map(|_| focus).into_iter().chain(others) {
                let (number, name) = (index + 1, script.goals().nth(index).map(goals::name_of).unwrap_or_default());
                if index == focus || is_full {
                    text.line(Text::styled(Style::Strong, &format!("Goal {number} of {count}{name}")));
                    text.line(script.show(prover, index));
                } else {
                    let label = Text::styled(Style::Faint, &format!("Goal {number}{name}: "));
                    text.line(script.show_briefly(prover, index, label));
                }
            }
            if listed < count {
                text.line(Text::styled(Style::Faint, &Notice::MoreGoals(count - listed).to_string()));
            }
            text
        })?;
        shell.output.say_or(text, Notice::NoGoalsLeft);
        Ok(())
    }

    /// `:goal`: moves the focus if a goal is chosen, and shows it.
    pub fn show_goal(&mut self, shell: &mut Shell, chosen: Option<&str>, view: &GoalView) -> Outcome {
        if let Some(word) = chosen {
            self.transcript.script.set_focus(goals::find(word, self.transcript.script.goals())?);
        }
        let viewpoint = self.viewpoint(&shell.journal);
        match &viewpoint.goal {
            Some(goal) if !matches!(view, GoalView::Usual) => {
                goals::view(&viewpoint, shell, goal, view, true).map(|text| shell.output.say(text))
            }
            _ => self.show(shell, false),
        }
    }

    pub fn undo(&mut self, shell: &mut Shell) -> Outcome {
        if self.transcript.undo() { self.show(shell, false) } else { Err(Complaint::NoTacticToUndo.into()) }
    }

    pub fn redo(&mut self, shell: &mut Shell) -> Outcome {
        let has_run = self.transcript.redo() || self.with_prover(shell, Transcript::run_waiting)??;
        if has_run { self.show(shell, false) } else { Err(Complaint::NoTacticToRedo.into()) }
    }

    pub fn run(&mut self, shell: &mut Shell, command: ProofCommand) -> Outcome {
        let count = self.transcript.script.goals().len().max(1);
        let text = match command {
            ProofCommand::Next | ProofCommand::Previous => {
                let distance = if matches!(command, ProofCommand::Next) { 1 } else { count - 1 };
                self.transcript.script.set_focus((self.transcript.script.focus() + distance) % count);
                return self.show(shell, false);
            }
            ProofCommand::Tree => self.with_prover(shell, |transcript, prover| transcript.script.tree(prover))?,
            ProofCommand::Script => as_block(&self.transcript.lines(), "").into(),
            ProofCommand::Term => {
                let term = self.with_prover(shell, |transcript, prover| transcript.term(prover))?;
                formatted(&self.viewpoint(&shell.journal), shell, &term, 0, shell.output.options())?
            }
        };
        shell.output.say(text);
        Ok(())
    }
}

/// Source text, laid out afresh to start at column `indent`.
pub(super) fn formatted(
    viewpoint: &Viewpoint,
    shell: &Shell,
    text: &str,
    indent: usize,
    options: Options,
) -> Outcome<Text> {
    let source = Source::new("<proof>", text);
    let expr = parse_expression(&source, source.whole()).map_err(|error| Diagnostic::syntax(&source, error))?;
    Ok(viewpoint.setting(options).printer(&shell.workspace.world).surface(&source, &expr, indent))
}
