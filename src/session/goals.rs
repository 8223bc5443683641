//! The holes of the definitions in scope, and the ways to look at a goal.

use std::rc::Rc;

use super::command::{GoalView, Position};
use super::journal::Journal;
use super::{Outcome, Shell, browse};
use crate::core::{Arg, Status};
use crate::elab::{Context, Goal, Namespace, place_of_name};
use crate::print::{Complaint, Notice, Style, Text, erasure_note, excerpt, uninferred_hint};
use crate::proof::Prover;
use crate::search::can_introduce;
use crate::source::Name;
use crate::workspace::{GoalsAt, Hole, Module, Viewpoint};

/// A hole, with the text that it is in.
#[derive(Clone)]
pub struct Listed {
    pub hole: Hole,
    pub home: Home,
    /// How many goals with the same place come before it, and how many after. A closing brace may have several.
    pub siblings: (usize, usize),
}

#[derive(Clone)]
pub enum Home {
    File(Rc<Module>),
    /// The position of an entry in the journal.
    Typed(usize),
}

impl Listed {
    /// The names that the hole's declaration could see.
    pub fn namespace(&self, journal: &Journal) -> Namespace {
        let whole = if let Home::File(module) = &self.home { &module.namespace } else { &journal.namespace };
        whole.at(self.hole.before)
    }

    pub fn viewpoint(&self, journal: &Journal) -> Viewpoint {
        Viewpoint::new(self.namespace(journal).scope, Context::default()).at(self.hole.goal.clone())
    }

    pub fn heading(&self, shell: &Shell, index: usize) -> Text {
        let (Hole { goal, definition, .. }, globals) = (&self.hole, &shell.workspace.world.globals);
        let within = definition.map_or_else(String::new, |id| format!("in {}, ", globals[id].name));
        Text::styled(Style::Strong, &format!("Goal {}{}", index + 1, name_of(goal)))
            .with(Style::Faint, &format!("  {within}at {}", goal.place))
    }
}

/// ` ?name`, or nothing for a goal that has none.
pub fn name_of(goal: &Goal) -> String {
    if goal.name.is_anonymous() { String::new() } else { format!(" ?{}", goal.name) }
}

/// The holes of the modules, and then of what was typed.
pub fn holes(journal: &Journal) -> Vec<Listed> {
    let mut holes = Vec::new();
    for module in journal.modules() {
        holes.extend(listed(&module.holes, &Home::File(module.clone())));
    }
    // A definition that has been replaced no longer needs finishing.
    let is_current =
        |hole: &Hole| hole.definition.is_none_or(|id| journal.namespace.scope.names_of(id).next().is_some());
    for (index, entry) in journal.entries.iter().enumerate() {
        let typed = entry.units.iter().flat_map(|unit| unit.holes()).filter(is_current);
        holes.extend(listed(&typed.collect::<Vec<Hole>>(), &Home::Typed(index)));
    }
    holes
}

fn listed(holes: &[Hole], home: &Home) -> impl Iterator<Item = Listed> {
    holes.chunk_by(|a, b| a.goal.place.span == b.goal.place.span).flat_map(move |alike| {
        alike.iter().enumerate().map(move |(earlier, hole)| Listed {
            hole: hole.clone(),
            home: home.clone(),
            siblings: (earlier, alike.len() - earlier - 1),
        })
    })
}

/// The position among `goals` of the one with this number or `?name`.
pub fn find<'g>(word: &str, mut goals: impl ExactSizeIterator<Item = &'g Goal>) -> Outcome<usize> {
    let count = goals.len();
    let found = match word.parse::<usize>() {
        Ok(number) => number.checked_sub(1).filter(|&index| index < count),
        Err(_) => goals.position(|goal| goal.name.as_str() == word.trim_start_matches('?')),
    };
    Ok(found.ok_or(Complaint::NoSuchGoal { word, count })?)
}

/// `:goals`, outside a proof.
pub fn list(shell: &mut Shell) {
    let (holes, options, mut text) = (holes(&shell.journal), shell.output.options(), Text::default());
    let world = &shell.workspace.world;
    for (index, listed) in holes.iter().enumerate() {
        let (viewpoint, goal) = (listed.viewpoint(&shell.journal), &listed.hole.goal);
        text.line(listed.heading(shell, index));
        text.line(viewpoint.setting(options).printer(world).labelled("  ⊢ ", &Arg::Type(goal.classifier.clone())));
        add_uninferred(&mut text, goal, options.width);
    }
    shell.output.say_or(text, Notice::NoGoals);
    let waiting = shell.journal.namespace.scope.visible().filter(|entry| {
        let id = entry.binding.global;
        let global = &world.globals[id];
        // A generated name is nowhere in its declaration, and goes without saying.
        let is_written = || place_of_name(global).span != global.place.span;
        global.status == Status::Unfinished && holes.iter().all(|it| it.hole.definition != Some(id)) && is_written()
    });
    let names: Vec<Name> = waiting.map(|entry| entry.name).collect();
    if !names.is_empty() {
        let has_errors = shell.journal.modules().iter().any(|module| module.is_broken);
        shell.output.tell(Notice::WaitOnHoles { names: &names, has_errors });
    }
}

/// `:goal FILE:LINE:COL`
pub fn show_at(shell: &mut Shell, position: &Position) -> Outcome {
    let (module, offset) = browse::module_at(shell, position)?;
    let GoalsAt { place, scope, goals } =
        shell.workspace.goals_at(&module, offset).ok_or_else(|| Complaint::NoGoalThere.at(&position.whole))?;
    let mut prover = Prover::new(&mut shell.workspace.world, &scope, shell.output.options())?;
    let mut text = excerpt(&place, prover.options.width, Style::Marked);
    goals.iter().for_each(|goal| text.line(prover.show_goal(goal, true)));
    shell.output.say(text);
    Ok(())
}

fn add_uninferred(text: &mut Text, goal: &Goal, width: usize) {
    if let Some(hint) = uninferred_hint(goal) {
        text.line(Text::wrapped(&hint, width.saturating_sub(2)).indented(2));
    }
}

/// A goal under its context: as written, with some names unfolded, or normalized.
pub fn view(viewpoint: &Viewpoint, shell: &mut Shell, goal: &Goal, view: &GoalView, is_tidied: bool) -> Outcome<Text> {
    let options = shell.output.options();
    let classifier = match view {
        GoalView::Usual | GoalView::Written => goal.classifier.clone(),
        GoalView::Unfolded(names) => prover(viewpoint, shell)?.unfolded(goal, names.text())?,
        GoalView::Normalized => shell.workspace.normal_type(viewpoint, &goal.classifier, options)?,
    };
    let mut text = prover(viewpoint, shell)?.show_goal(&Goal { classifier, ..goal.clone() }, is_tidied);
    add_uninferred(&mut text, goal, options.width);
    if let Some(note) = erasure_note(&goal.context.locals(), goal.erased_since) {
        text.line(Text::wrapped(note, options.width));
    }
    Ok(text)
}

pub fn prover<'a>(viewpoint: &'a Viewpoint, shell: &'a mut Shell) -> Outcome<Prover<'a>> {
    Ok(Prover::new(&mut shell.workspace.world, &viewpoint.scope, shell.output.options())?)
}

pub fn hint(viewpoint: &Viewpoint, shell: &mut Shell) -> Outcome {
    let goal = viewpoint.goal.as_ref().ok_or(Complaint::NoGoalForHint)?;
    let (hints, mut text) = (prover(viewpoint, shell)?.hints(goal)?, Text::default());
    for (tactic, classifier) in hints {
        let mut printer = viewpoint.setting(shell.output.options()).printer(&shell.workspace.world);
        text.line(printer.labelled(Text::styled(Style::Strong, &tactic).then(" : "), &Arg::Type(classifier)));
    }
    let is_general = can_introduce(&mut viewpoint.reasoner(&mut shell.workspace.world), &goal.classifier)?;
    shell.output.say_or(text, if is_general { Notice::NothingFitsBeforeIntros } else { Notice::NothingFits });
    Ok(())
}
