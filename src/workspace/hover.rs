//! What to show for a cursor: a name's type and comment, or the goals of a proof.

use super::index::{Denotation, Role};
use super::inspect::declaration_at;
use super::tactic_names::line_at;
use super::{GoalsAt, Inspection, Module, Workspace};
use crate::core::{Arg, Body};
use crate::elab::{Binding, Context, Goal, TacticVisit, place_of_name};
use crate::lambda::GlobalId;
use crate::print::{Options, Setting, Text};
use crate::proof::{Prover, TACTICS};
use crate::source::{Place, Span};
use crate::syntax::ast::Form;

/// How many characters of an expression are repeated before its type.
const LONGEST_LABEL: usize = 40;

pub struct Hover {
    pub span: Span,
    /// A typing, or goals.
    pub code: Text,
    pub prose: Option<String>,
}

impl Workspace {
    pub fn hover(&mut self, module: &Module, offset: u32, options: Options) -> Option<Hover> {
        let mut prose = None;
        match self.occurrence_at(module, offset, true).filter(|(place, _)| offset < place.span.end) {
            Some((place, occurrence)) if occurrence.role == Role::Tactic => {
                let row = TACTICS.iter().find(|(word, ..)| *word == place.text());
                prose =
                    row.map(|(word, usage, effect)| format!("`{}`: {effect}", format!("{word} {usage}").trim_end()));
            }
            Some((place, occurrence)) if occurrence.role == Role::Module => {
                let file = self.definition_at(module, offset).map_or(module.source.clone(), |it| it.source);
                let heading = file.text.find("\nmodule ").and_then(|line_end| file.comment_above(line_end as u32 + 1));
                return Some(Hover { span: place.span, code: Text::from(file.name.as_str()), prose: heading });
            }
            Some((place, occurrence)) => {
                if let Denotation::Global(id) = occurrence.denotation {
                    let Place { source, span } = &self.world.globals[id].place;
                    let (code, prose) = (
                        self.signature(module, id, place.text(), options),
                        source
                            .comment_above(place_of_name(&self.world.globals[id]).span.start)
                            .or_else(|| source.comment_above(span.start)),
                    );
                    return Some(Hover { span: place.span, code, prose });
                }
            }
            None => {}
        }
        let found = self.inspect(module, offset);
        let is_name = found.as_ref().is_some_and(|found| found.referent.is_some());
        let is_goal = |at: &GoalsAt| {
            let is_smaller =
                |found: &Inspection| at.place.span.contains(found.place.span) && found.place.span != at.place.span;
            at.place.span.range().contains(&(offset as usize)) && !is_name && !found.as_ref().is_some_and(is_smaller)
        };
        if let Some(at) = self.goals_at(module, offset).filter(is_goal) {
            let goals = self.shown_goals(&at, options).into_iter();
            return Some(Hover {
                span: at.place.span,
                code: goals.reduce(|all, next| all.then("\n\n").then(next))?,
                prose,
            });
        }
        let Inspection { place, classifier, viewpoint, .. } = found?;
        let opening: String = place.text().chars().take_while(|&letter| letter != '\n').take(LONGEST_LABEL).collect();
        let label = format!("{opening}{} : ", if opening.len() < place.text().len() { "…" } else { "" });
        Some(Hover {
            span: place.span,
            code: viewpoint.setting(options).printer(&self.world).labelled(label, &Arg::Type(classifier)),
            prose,
        })
    }

    /// `name : type`, with the arguments that a module gives the definition.
    pub fn signature(&self, module: &Module, id: GlobalId, name: &str, options: Options) -> Text {
        match self.classifier_in(module, id) {
            Some(classifier) => Setting { scope: &module.namespace.scope, context: &module.namespace.context, options }
                .printer(&self.world)
                .labelled(format!("{name} : "), &classifier),
            None => Text::from(self.world.globals[id].place.text()),
        }
    }

    /// The type of a definition on one line. Nothing, for a kind.
    pub fn brief_type(&self, module: &Module, id: GlobalId, context: &Context) -> Option<String> {
        let setting =
            Setting { scope: &module.namespace.scope, context, options: Options { size: 40, ..Options::default() } };
        Some(setting.printer(&self.world).inline(&self.classifier_in(module, id)?))
    }

    fn classifier_in(&self, module: &Module, id: GlobalId) -> Option<Arg> {
        let binding =
            module.namespace.scope.names_of(id).next().map_or(Binding::plain(id), |entry| entry.binding.clone());
        (!matches!(self.world.globals[id].body, Body::Kind(_)))
            .then(|| Arg::Type(binding.classifier(&self.world.globals)))
    }

    pub fn shown_goals(&mut self, at: &GoalsAt, options: Options) -> Vec<Text> {
        let Ok(mut prover) = Prover::new(&mut self.world, &at.scope, options) else { return Vec::new() };
        at.goals.iter().map(|goal| prover.show_goal(goal, true)).collect()
    }

    /// The goals that a cursor faces: of the hole or the tactic that it is on, those that a tactic leaves if it is
    /// at the end of that one's line, and elsewhere in a block those that what follows will have.
    pub fn state_at(&mut self, module: &Module, offset: u32) -> Option<GoalsAt> {
        let (unit, source) = (module.unit_at_cursor(offset)?, &module.source);
        let (checked, scope) = (self.visit(module, unit, false)?, module.namespace.at(unit.before).scope);
        let state = |span: Span, goals: Vec<Goal>| {
            Some(GoalsAt { place: Place::new(source, span), scope: scope.clone(), goals })
        };
        let holes_at = |span: Span| checked.report.goals.iter().filter(move |goal| goal.place.span == span).cloned();
        let is_at_cursor = |goal: &&Goal| (goal.place.span.start..=goal.place.span.end).contains(&offset);
        let holes = checked.report.goals.iter().filter(is_at_cursor).filter(|goal| !goal.is_left_by_block());
        let (hole, mut block) = (holes.min_by_key(|goal| goal.place.text().len()), None);
        declaration_at(&Place::new(source, unit.span))?.item.each(&mut |expr| {
            block = block.or(Some(expr.span)
                .filter(|span| matches!(expr.form, Form::Block(_)) && span.range().contains(&(offset as usize))));
        });
        if let Some(hole) = hole.filter(|hole| !hole.is_obligation() || block.is_none()) {
            return state(hole.place.span, holes_at(hole.place.span).collect());
        }
        let (block, visits) = (block?, checked.report.tactics.as_deref()?);
        let around = line_at(visits, offset);
        let inner = visits.iter().filter(|it| {
            around.map_or(block, |line| line.span).contains(it.span) && around.is_none_or(|line| line.span != it.span)
        });
        let is_just_before = |visit: &&TacticVisit| {
            visit.span.end <= offset && !source.slice(Span { start: visit.span.end, end: offset }).contains('\n')
        };
        if let Some(last) = inner.clone().filter(is_just_before).max_by_key(|visit| visit.span.end) {
            return state(last.span, last.after.clone().unwrap_or_else(|| vec![last.before.clone()]));
        }
        let has_begun = inner.clone().any(|visit| visit.span.end <= offset);
        match inner
            .filter(|visit| visit.span.start > offset && (around.is_none() || has_begun))
            .min_by_key(|visit| visit.span.start)
            .or(around)
        {
            Some(next) => state(next.span, vec![next.before.clone()]),
            None => {
                let brace = Span { start: block.end - 1, ..block };
                state(brace, holes_at(brace).collect())
            }
        }
    }
}
