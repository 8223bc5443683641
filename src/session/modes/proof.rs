//! A proof in progress, in which each line is a tactic.

use super::Prompt;
use crate::elab::{Diagnostic, Expectation, Goal, Problem, Report};
use crate::lambda::VarId;
use crate::print::{Complaint, Notice, Options, Style, Text};
use crate::proof::{Failure, Prover, Script};
use crate::session::command::{GoalView, ProofCommand, Subject};
use crate::session::goals::{self, Listed};
use crate::session::journal::Journal;
use crate::session::{Outcome, Shell};
use crate::source::{Name, Place, Source, Span};
use crate::syntax::ast::Input;
use crate::syntax::{parse_assumption, parse_expression, parse_input, standardize};
use crate::workspace::Viewpoint;

/// How many goals are listed after a tactic.
const MOST_LISTED_GOALS: usize = 20;

pub struct Proof {
    pub(super) script: Script,
    pub(super) claim: Claim,
}

/// What is being proved.
pub(super) enum Claim {
    /// Its name, and its statement as it was typed. It sees what the prompt sees.
    Theorem(Name, String),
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
        let (goal, viewpoint) = (listed.hole.goal.clone(), listed.viewpoint(&shell.journal));
        if goal.classifier.is_hole() {
            return Err(Complaint::HoleOfUnknownType.at(&goal.place).into());
        }
        Ok(Proof { script: Script::new(goal), claim: Claim::Hole(Box::new(listed), viewpoint) })
    }

    fn of_theorem(shell: &mut Shell, operand: &Place) -> Outcome<Proof> {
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
        let goal = Goal {
            name: Name::ANONYMOUS,
            place: operand.clone(),
            context: Default::default(),
            classifier,
            erased_since: VarId::default(),
            overrides: Vec::new(),
            function: None,
        };
        Ok(Proof {
            script: Script::new(goal),
            claim: Claim::Theorem(name.name, source.slice(statement.span).to_owned()),
        })
    }

    /// From the goal in focus, or from the whole proof once there is none.
    pub fn viewpoint(&self, journal: &Journal) -> Viewpoint {
        let outside = match &self.claim {
            Claim::Theorem(..) => journal.viewpoint(),
            Claim::Hole(_, viewpoint) => Viewpoint { goal: None, ..viewpoint.clone() },
        };
        match self.script.focused() {
            Some(goal) => outside.at(goal.clone()),
            None => outside,
        }
    }

    /// Runs `job` with the script and a prover for its scope.
    fn with_prover<T>(&mut self, shell: &mut Shell, job: impl FnOnce(&mut Script, &mut Prover<'_>) -> T) -> Outcome<T> {
        let viewpoint = self.viewpoint(&shell.journal);
        let mut prover = self.script.prover(&mut shell.workspace.world, viewpoint.setting(shell.output.options()))?;
        Ok(job(&mut self.script, &mut prover))
    }

    pub fn tactic(&mut self, shell: &mut Shell, line: &Place) -> Outcome {
        if matches!(parse_input(&line.source, line.span), Ok(Input::Declarations(_))) {
            return Err(Complaint::DefinitionInProof.into());
        }
        let text = standardize(line.text());
        let code = text.lines().map(|line| line.split(" -- ").next().unwrap_or(line)).collect::<Vec<&str>>().join("\n");
        let viewpoint = self.viewpoint(&shell.journal);
        let written = self.with_prover(shell, |script, prover| script.run(prover, &code))?;
        let written = written.map_err(|failure| relocated(failure, line))?;
        if code.split_whitespace().next().is_some_and(|word| word.trim_end_matches('.') == "auto") {
            let term = formatted(&viewpoint, shell, &written, 7, shell.output.options())?;
            shell.output.say(Text::styled(Style::Faint, "found: ").hang(7, term));
        }
        self.show(shell, false)
    }

    /// The focused goal under its context, and then the others: in full, or only what they ask for.
    pub fn show(&mut self, shell: &mut Shell, is_full: bool) -> Outcome {
        let text = self.with_prover(shell, |script, prover| {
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
            self.script.set_focus(goals::find(word, self.script.goals())?);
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
        if self.script.undo() { self.show(shell, false) } else { Err(Complaint::NoTacticToUndo.into()) }
    }

    pub fn redo(&mut self, shell: &mut Shell) -> Outcome {
        if self.script.redo() { self.show(shell, false) } else { Err(Complaint::NoTacticToRedo.into()) }
    }

    pub fn run(&mut self, shell: &mut Shell, command: ProofCommand) -> Outcome {
        let count = self.script.goals().len().max(1);
        let text = match command {
            ProofCommand::Next | ProofCommand::Previous => {
                let distance = if matches!(command, ProofCommand::Next) { 1 } else { count - 1 };
                self.script.set_focus((self.script.focus() + distance) % count);
                return self.show(shell, false);
            }
            ProofCommand::Tree => self.with_prover(shell, |script, prover| script.tree(prover))?,
            ProofCommand::Term => {
                formatted(&self.viewpoint(&shell.journal), shell, &self.script.text(), 0, shell.output.options())?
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

/// Moves an error in the term that a tactic wrote to the same words in the tactic, or to all of it.
fn relocated(mut failure: Failure, tactic: &Place) -> Failure {
    if let Failure::Rejected(diagnostic) = &mut failure
        && diagnostic.place.source.name == "<tactic>"
    {
        let written = diagnostic.place.source.clone();
        let found = |span: Span| find_in_tactic(&Place::new(&written, span), tactic);
        diagnostic.place =
            Place::new(&tactic.source, found(diagnostic.place.span).first().copied().unwrap_or(tactic.span));
        // A label on the wrong one of two equal words would mislead, so it is then left out.
        let only = |span: Span| if let [only] = found(span)[..] { Some(only) } else { None };
        diagnostic.expectation = diagnostic.expectation.and_then(|expectation| match expectation {
            Expectation::Annotation(span) => only(span).map(Expectation::Annotation),
            Expectation::Argument(span) => only(span).map(Expectation::Argument),
        });
        if let Problem::RepeatedBranch { earlier, .. } = &mut diagnostic.problem
            && let Some(span) = only(earlier.span)
        {
            *earlier = Place::new(&tactic.source, span);
        }
    }
    failure
}

/// Where a part of the term that a tactic wrote may stand in the tactic itself, last first.
fn find_in_tactic(part: &Place, tactic: &Place) -> Vec<Span> {
    let (typed, words): (&str, &str) = (tactic.text(), part.text());
    let stands_alone = |&at: &usize| {
        let (before, after) = (&typed[..at], &typed[at + words.len()..]);
        at > 0 && !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
    };
    let offsets: Vec<usize> = match typed.rfind(&part.source.text) {
        Some(start) => vec![start + part.span.start as usize],
        None => typed.rmatch_indices(words).map(|(at, _)| at).filter(stands_alone).collect(),
    };
    let start = tactic.span.start as usize;
    offsets.into_iter().map(|at| Span::new(start + at, start + at + words.len())).collect()
}
