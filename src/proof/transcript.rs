//! A proof at the prompt: what was typed, how to take it back, and the block that does the same.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::placement::margin_at;
use super::runner::{Region, Runner};
use super::script::{Edit, NodeId, ROOT, Script};
use super::{Attempt, Prover, Survey};
use crate::elab::{Diagnostic, Goal, Mark, Problem, Splices, TacticComplaint, Workshop, World};
use crate::print::Setting;
use crate::source::Place;
use crate::syntax::SPLICE;
use crate::syntax::tactics::{Step, parse_tactics};

pub struct Transcript {
    pub script: Script,
    past: Vec<Entry>,
    /// The inputs that have been undone, each with what runs it again.
    future: Vec<(Entry, Vec<Edit>)>,
    /// The inputs of an earlier version of the proof that have not run in this one. They come after `future`.
    waiting: VecDeque<(Typed, Wait)>,
    splices: Splices,
    /// The survey of the proof's scope, and how far that scope had grown. A `:law` adds to it.
    survey: Option<(Mark, Survey)>,
}

/// An input, and the number of the goal that was in focus for it.
#[derive(Clone)]
struct Typed {
    input: Place,
    focus: usize,
}

/// Why an input has not run again.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wait {
    Undone,
    Failed,
    Unreached,
}

/// One input.
struct Entry {
    typed: Typed,
    /// Where the script stood before it.
    mark: usize,
    lines: Vec<Line>,
    /// The bullets that are open after it, outermost first.
    bullets: Vec<Bullet>,
}

#[derive(Clone, Copy)]
struct Bullet {
    column: usize,
    region: Region,
}

/// One tactic, with the goal that it ran on and those that it left.
struct Line {
    /// Any later lines are indented as if the first began in the first column.
    text: String,
    node: NodeId,
    left: Vec<NodeId>,
    is_on_first_goal: bool,
}

/// What the searches in one input have found.
#[derive(Default)]
pub struct Findings {
    /// The tactics that do what `simp?` and its like did.
    pub tactics: Vec<String>,
    /// The terms of `auto`.
    pub terms: Vec<String>,
}

impl Transcript {
    pub fn new(root: Goal) -> Transcript {
        let script = Script::new(root);
        let (past, future, waiting) = Default::default();
        Transcript { script, past, future, waiting, splices: Splices::default(), survey: None }
    }

    /// Runs the inputs of an earlier version of the proof, up to one that fails. That one and the rest wait.
    pub fn replay(&mut self, prover: &mut Prover<'_>, earlier: &Transcript) -> Attempt<()> {
        let done = earlier.past.iter().map(|entry| (entry.typed.clone(), Wait::Unreached));
        let undone = earlier.future.iter().rev().map(|(entry, _)| (entry.typed.clone(), Wait::Undone));
        self.waiting = done.chain(undone).chain(earlier.waiting.iter().cloned()).collect();
        while self.waiting.front().is_some_and(|(_, wait)| *wait != Wait::Undone) {
            self.run_waiting(prover)?;
        }
        if self.past.len() == earlier.past.len() {
            self.try_focus(earlier.script.focus());
        }
        Ok(())
    }

    fn try_focus(&mut self, index: usize) {
        if index < self.script.goals().len() {
            self.script.set_focus(index);
        }
    }

    /// Runs the first input that waits, and says whether there was one. If it fails, it goes on waiting.
    pub fn run_waiting(&mut self, prover: &mut Prover<'_>) -> Attempt<bool> {
        let Some((typed, _)) = self.waiting.pop_front() else { return Ok(false) };
        let focus = self.script.focus();
        self.try_focus(typed.focus);
        prover.machine.budget.start_job();
        let outcome = self.enter(prover, &typed.input);
        if outcome.is_err() {
            self.try_focus(focus);
            self.waiting.push_front((typed, Wait::Failed));
        }
        outcome.map(|_| true)
    }

    /// The inputs that wait, as they were typed.
    pub fn waiting(&self) -> Vec<String> {
        let as_typed = |input: &Place| format!("{}{}", margin_at(&input.source, input.span.start), input.text());
        self.waiting.iter().map(|(typed, _)| as_typed(&typed.input)).collect()
    }

    /// A prover for this proof, whose scope `setting` must have. It surveys that scope only when it has changed.
    pub fn prover<'a>(&mut self, world: &'a mut World, setting: Setting<'a>) -> Attempt<Prover<'a>> {
        let Setting { scope, options, .. } = setting;
        world.machine.budget.start_job();
        let survey = match &self.survey {
            Some((mark, survey)) if *mark == scope.mark() => survey,
            _ => &self.survey.insert((scope.mark(), Survey::of(&mut world.reasoner(), scope)?)).1,
        };
        let workshop = Workshop::new(world.tactician);
        let prover = Prover::with_survey(world.reasoner(), scope, workshop, survey.clone(), self.splices.clone());
        Ok(Prover { options, ..prover })
    }

    /// Runs an input, starting at the goal in focus. If any of it fails, nothing changes.
    ///
    /// It takes the place of the inputs that were undone, and of one that failed to run again.
    pub fn run(&mut self, prover: &mut Prover<'_>, input: &Place) -> Attempt<Findings> {
        let findings = self.enter(prover, input)?;
        self.future.clear();
        self.waiting.retain(|(_, wait)| *wait == Wait::Unreached);
        Ok(findings)
    }

    fn enter(&mut self, prover: &mut Prover<'_>, input: &Place) -> Attempt<Findings> {
        let typed = Typed { input: input.clone(), focus: self.script.focus() };
        let block = parse_tactics(&input.source, input.span).map_err(|it| Diagnostic::syntax(&input.source, it))?;
        let bullets = self.past.last().map_or_else(Vec::new, |entry| entry.bullets.clone());
        let (mut entry, mut findings) =
            (Entry { typed, mark: self.script.mark(), lines: Vec::new(), bullets }, Findings::default());
        for step in &block.steps {
            let place = Place::new(&input.source, step.span);
            if let Err(failure) = self.step(prover, step, &place, &mut entry, &mut findings) {
                self.script.rewind(entry.mark);
                return Err(failure);
            }
        }
        self.past.push(entry);
        Ok(findings)
    }

    fn step(
        &mut self,
        prover: &mut Prover<'_>,
        step: &Step,
        place: &Place,
        entry: &mut Entry,
        findings: &mut Findings,
    ) -> Attempt<()> {
        let refuse =
            |complaint: TacticComplaint| Err(Diagnostic::new(place.clone(), Problem::Tactic(complaint)).into());
        if self.script.focused().is_none() {
            return refuse(TacticComplaint::NoGoalsLeft { is_typed: true, is_in_bullet: false });
        }
        let (index, region) = (self.script.focus(), Region::around(&self.script, self.script.focus()));
        let Some(tactic) = &step.tactic else {
            if entry.bullets.last().is_some_and(|open| open.column >= step.column) {
                return refuse(TacticComplaint::BulletTooSoon);
            }
            entry.bullets.push(Bullet { column: step.column, region });
            return Ok(());
        };
        let node = self.script.node(index);
        let mut runner = Runner::new(&mut self.script, prover, &place.source, true);
        runner.line(tactic, index)?;
        let Runner { suggestions, terms_found, .. } = runner;
        let text = match &suggestions[..] {
            [(span, tactics)] if *span == step.span => tactics.clone(),
            _ => outdented(place, step.column),
        };
        let left = region.indices(&self.script).map(|index| self.script.node(index)).collect();
        entry.lines.push(Line { text, node, left, is_on_first_goal: index == 0 });
        entry.bullets.retain(|open| !open.region.indices(&self.script).is_empty());
        findings.tactics.extend(suggestions.into_iter().map(|(_, tactics)| tactics));
        findings.terms.extend(terms_found.iter().map(|term| prover.spelled_out(term)));
        Ok(())
    }

    pub fn undo(&mut self) -> bool {
        let Some(entry) = self.past.pop() else { return false };
        let edits = self.script.rewind(entry.mark);
        self.future.push((entry, edits));
        true
    }

    pub fn redo(&mut self) -> bool {
        let Some((entry, edits)) = self.future.pop() else { return false };
        self.script.replay(edits);
        self.past.push(entry);
        true
    }

    /// The tactics so far as the lines of a block, with a bullet for each branch and `●` for each open goal.
    pub fn lines(&self) -> Vec<String> {
        let mut by_node: FxHashMap<NodeId, Vec<&Line>> = FxHashMap::default();
        // A line that changes nothing, as `try` may, leaves its own node for the next.
        for line in self.past.iter().flat_map(|entry| &entry.lines).rev() {
            by_node.entry(line.node).or_default().push(line);
        }
        let (mut lines, mut waiting) = (Vec::new(), vec![(ROOT, 0, false)]);
        while let Some((node, indent, is_bullet)) = waiting.pop() {
            let line = by_node.get_mut(&node).and_then(Vec::pop);
            for (number, text) in line.map_or("●", |line| &line.text).lines().enumerate() {
                let lead = if is_bullet && number == 0 { "- " } else { "" };
                lines.push(format!("{lead:>indent$}{text}"));
            }
            match line.map_or(&[][..], |line| &line.left) {
                [only] => waiting.push((*only, indent, false)),
                left => waiting.extend(left.iter().rev().map(|&node| (node, indent + 2, true))),
            }
        }
        lines
    }

    /// Whether each tactic has run on the first goal, as it would in a block.
    pub fn is_in_order(&self) -> bool {
        self.past.iter().flat_map(|entry| &entry.lines).all(|line| line.is_on_first_goal)
    }

    /// The proof term so far, with `●` for each open goal.
    pub fn term(&self, prover: &mut Prover<'_>) -> String {
        prover.spelled_out(&self.script.text())
    }

    /// Whether a text proves the whole statement.
    pub fn is_proved_by(&self, prover: &mut Prover<'_>, text: &str) -> Attempt<bool> {
        match prover.refine(self.script.root(), text) {
            Err(failure) if failure.is_interruption() => Err(failure),
            outcome => Ok(outcome.is_ok_and(|refinement| refinement.goals.is_empty())),
        }
    }
}

/// A tactic that starts at this column, as it would be written at the first.
fn outdented(place: &Place, column: usize) -> String {
    let text = place.text().trim_end_matches('.');
    let mut lines = text.lines();
    let first = lines.next().unwrap_or("").to_owned();
    let indent_of = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let least = lines.clone().filter(|line| !line.trim().is_empty()).map(indent_of).min().unwrap_or(0);
    // A line that went on at the prompt need not have been indented, and in a block it must be.
    let margin = if least > column || text.ends_with('}') { least.saturating_sub(column) } else { 2 };
    lines.fold(first, |all, line| format!("{all}\n{:margin$}{}", "", line.get(least..).unwrap_or("")))
}

impl Prover<'_> {
    /// A text with each splice printed in its place.
    fn spelled_out(&mut self, text: &str) -> String {
        let mut parts = text.split(SPLICE);
        let mut spelled = parts.next().unwrap_or("").to_owned();
        for part in parts {
            let (digits, rest) = part.split_at(part.find(|c: char| !c.is_ascii_digit()).unwrap_or(part.len()));
            if let Some((context, value)) = digits.parse().ok().and_then(|number| self.splices.get(number)) {
                spelled.push_str(&self.printer(&context, self.options.for_source()).atom(&value));
            }
            spelled.push_str(rest);
        }
        spelled
    }
}
