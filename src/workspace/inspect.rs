//! What stands at a place in a text: its type, and where it is defined if it is a name.
//!
//! Keeping this for every place would cost more than checking does. The one declaration that is asked
//! about is checked again instead, with a report that keeps everything.

use std::rc::Rc;

use super::tactic_names::{Use, line_at, use_of};
use super::{Module, Site, Typing, Unit, Viewpoint, Workspace};
use crate::core::{Local, Type};
use crate::elab::{Checked, Goal, Namespace, Report, Scope, Sighting, TacticVisit, Target, place_of_name};
use crate::lambda::{GlobalId, VarId};
use crate::print::Options;
use crate::proof::Prover;
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Declaration, Input, Item};
use crate::syntax::{Kind, Token, lex, parse_expression, parse_input};

/// The smallest expression or binder around a place.
pub struct Inspection {
    pub place: Place,
    /// Its type, or its kind if it is a type.
    pub classifier: Type,
    /// The names and variables that are in scope there, in which to show the classifier.
    pub viewpoint: Viewpoint,
    pub referent: Option<Referent>,
}

/// What a name stands for.
pub struct Referent {
    pub name: Name,
    /// The name in its declaration, or in its binder.
    pub place: Place,
    /// Nothing for a variable.
    pub definition: Option<GlobalId>,
}

/// The goals at a place.
pub struct GoalsAt {
    /// The tactic, the hole, or the closing brace of a block.
    pub place: Place,
    pub scope: Rc<Scope>,
    /// The goal of that tactic, or those that are open there.
    pub goals: Vec<Goal>,
}

/// A declaration of one version of a text, checked with a report that keeps everything.
pub(super) struct Visited(Place, Rc<Checked>);

impl Workspace {
    /// Checks a declaration of a module again, unless that has just been done. One that would take long gets
    /// only a short try, if it is endless or `is_hurried`.
    pub(super) fn visit(&mut self, module: &Module, unit: &Unit, is_hurried: bool) -> Option<Rc<Checked>> {
        if let Some(Visited(place, checked)) = &self.last_visit
            && Rc::ptr_eq(&place.source, &module.source)
            && place.span == unit.span
        {
            return Some(checked.clone());
        }
        let site = unit.site(&module.source, &module.namespace);
        let declaration = declaration_at(&site.place)?;
        let is_imported = |name: Name| matches!(&declaration.item, Item::Import(import) if import.path.name == name);
        let imported = module.imports.iter().find(|(name, _)| is_imported(*name)).map(|(_, module)| &module.namespace);
        let steps = self.patience.first_try().filter(|_| is_hurried || unit.is_endless());
        let checked = Rc::new(self.within(steps, |this| {
            site.namespace.check(&mut this.world, &module.source, &declaration, imported, Report::detailed())
        }));
        let is_cut_short = checked
            .report
            .errors
            .iter()
            .any(|error| error.is_interruption() || (error.is_stop() && !unit.is_endless()));
        if !is_cut_short {
            self.last_visit = Some(Visited(site.place, checked.clone()));
        }
        Some(checked)
    }

    /// Checks a declaration again, to find out all about it. Nothing, if it does not parse.
    pub fn revisit(&mut self, site: &Site, imported: Option<&Namespace>) -> Option<Checked> {
        let declaration = declaration_at(&site.place)?;
        Some(site.namespace.check(&mut self.world, &site.place.source, &declaration, imported, Report::detailed()))
    }

    /// What stands at a byte offset of a module's text.
    pub fn inspect(&mut self, module: &Module, offset: u32) -> Option<Inspection> {
        let (unit, source) = (module.unit_at(offset)?, &module.source);
        let site = unit.site(source, &module.namespace);
        let item = declaration_at(&site.place)?.item;
        let is_around = |span: Span| span.range().contains(&(offset as usize));
        let declared = unit.checked.named(&item, &self.world.globals).into_iter();
        // Generated names stand at the name that they come from, which is the one that is meant.
        let here = declared.filter(|(name, _)| is_around(name.span));
        if let Some((name, id)) = here.min_by_key(|(_, id)| Some(*id) != unit.checked.principal()) {
            let (namespace, place, globals) = (&module.namespace, Place::new(source, name.span), &self.world.globals);
            let own = namespace.scope.find(name.name).filter(|binding| binding.global == id);
            return Some(Inspection {
                classifier: own.map_or_else(|| globals[id].classifier.clone(), |binding| binding.classifier(globals)),
                viewpoint: Viewpoint::new(namespace.scope.clone(), namespace.context.clone()),
                referent: Some(Referent { name: name.name, place: place.clone(), definition: Some(id) }),
                place,
            });
        }
        let report = &self.visit(module, unit, false)?.report;
        if let Some(inspection) = self.inspect_tactic(module, &site, report, offset) {
            return Some(inspection);
        }
        let sightings = report.sightings.as_ref()?;
        let around = || sightings.iter().filter(|sighting| is_around(sighting.span));
        let smallest = around().map(|sighting| sighting.span).min_by_key(|span| span.range().len())?;
        let found = around().filter(|it| it.span == smallest).min_by_key(|it| it.target.is_none())?;
        Some(Inspection {
            place: Place::new(source, found.span),
            classifier: found.classifier.clone(),
            viewpoint: Viewpoint::new(site.namespace.scope, found.context.clone()),
            referent: found.target.and_then(|target| self.referent(module, target, found, sightings)),
        })
    }

    /// The goals at a byte offset of a module's text: of the hole or the brace there, or else of the tactic that is
    /// there or next on that line.
    pub fn goals_at(&mut self, module: &Module, offset: u32) -> Option<GoalsAt> {
        let unit = module.unit_at(offset)?;
        let (site, checked) = (unit.site(&module.source, &module.namespace), self.visit(module, unit, false)?);
        let mut goals = checked.report.goals.clone();
        let (visits, line) = (checked.report.tactics.as_ref()?, |offset: u32| module.source.position(offset).0);
        let is_next = |visit: &&TacticVisit| visit.span.start > offset && line(visit.span.start) == line(offset);
        let tactic = line_at(visits, offset).or_else(|| visits.iter().find(is_next));
        // What a call in a block owes has the whole block for its place.
        goals.retain(|goal| {
            goal.place.span.range().contains(&(offset as usize)) && !(goal.is_obligation() && tactic.is_some())
        });
        let span = goals.first().map(|goal| goal.place.span).or(tactic.map(|visit| visit.span))?;
        if goals.is_empty() {
            goals.extend(tactic.map(|visit| visit.before.clone()));
        }
        Some(GoalsAt { place: Place::new(&module.source, span), scope: site.namespace.scope, goals })
    }

    /// The name, the numeral or the bracketed term at an offset within a tactic. Elsewhere in it, the tactic and its goal.
    fn inspect_tactic(&mut self, module: &Module, site: &Site, report: &Report, offset: u32) -> Option<Inspection> {
        let (source, scope, line) = (&module.source, &site.namespace.scope, line_at(report.tactics.as_ref()?, offset)?);
        let tokens = lex(&source.text, line.span).tokens;
        let at = tokens.partition_point(|token| token.span.end <= offset);
        let name = tokens.get(at).filter(|token| token.kind.is_name() && token.span.start <= offset);
        let viewpoint = |goal: &Goal| Viewpoint::new(scope.clone(), goal.context.clone()).at(goal.clone());
        let named = name.and_then(|&Token { name, span, .. }| match use_of(source, line, span) {
            Use::Variable(local, goal) => {
                let place = Place::new(source, binder_of(module, report, local, span));
                Some((span, local.classifier.clone(), goal, Some(Referent { name, place, definition: None })))
            }
            Use::Global => scope.find(name).map(|binding| {
                let (globals, id) = (&self.world.globals, binding.global);
                let referent = Referent { name, place: place_of_name(&globals[id]), definition: Some(id) };
                (span, binding.classifier(globals), &line.before, Some(referent))
            }),
            Use::Passing | Use::Word => None,
        });
        let found = named.or_else(|| {
            let place = Place::new(source, term_around(&tokens, at)?);
            let expr = parse_expression(source, place.span).ok()?;
            let meaning = self.meaning(&viewpoint(&line.before), &place, &expr, Typing::Required, None).ok()?;
            Some((place.span, meaning.classifier?, &line.before, None))
        });
        let (span, classifier, goal, referent) =
            found.unwrap_or_else(|| (line.span, line.before.classifier.clone(), &line.before, None));
        let classifier = match &referent {
            Some(Referent { definition: Some(_), .. }) => classifier,
            _ => Prover::new(&mut self.world, scope, Options::default()).ok()?.tidy_type(goal, &classifier),
        };
        Some(Inspection { place: Place::new(source, span), classifier, viewpoint: viewpoint(goal), referent })
    }

    fn referent(&self, module: &Module, target: Target, at: &Sighting, sightings: &[Sighting]) -> Option<Referent> {
        let binder_of = |variable: VarId| {
            let within = sightings.iter().find(|sighting| sighting.target == Some(Target::Binder(variable)));
            let Namespace { parameters, parameter_spans, .. } = &module.namespace;
            let parameter =
                || parameter_spans.get(parameters.iter().position(|local| local.id() == variable)?).copied();
            within.map(|sighting| sighting.span).or_else(parameter)
        };
        let variable =
            |name: Name, span: Span| Referent { name, place: Place::new(&module.source, span), definition: None };
        Some(match target {
            Target::Global(id) => {
                let global = &self.world.globals[id];
                Referent { name: global.name, place: place_of_name(global), definition: Some(id) }
            }
            Target::Local(id) => variable(at.context.by_id(id)?.name(), binder_of(id)?),
            Target::Binder(_) => {
                variable(Name::new(&crate::syntax::standardize(module.source.slice(at.span))), at.span)
            }
        })
    }
}

/// The token at a position if it is a numeral, or else the parentheses around it.
fn term_around(tokens: &[Token], at: usize) -> Option<Span> {
    let mut open = Vec::new();
    for (index, token) in tokens.iter().enumerate() {
        match token.kind {
            Kind::Number if index == at => return Some(token.span),
            Kind::OpenParen => open.push(index),
            Kind::CloseParen => {
                if let Some(start) = open.pop().filter(|&start| (start..=index).contains(&at)) {
                    return Some(tokens[start].span.to(token.span));
                }
            }
            _ => {}
        }
    }
    None
}

/// Where the variable that a tactic uses at `used` is bound: at its name in the line that brought it in, at that
/// whole line if it made the name up, or outside the block.
pub(super) fn binder_of(module: &Module, report: &Report, local: &Local, used: Span) -> Span {
    let has = |goal: &Goal| goal.context.by_id(local.id()).is_some();
    let mut lines = report.tactics.iter().flatten();
    if let Some(line) = lines.find(|line| !has(&line.before) && line.after.iter().flatten().any(has)) {
        let tokens = lex(&module.source.text, line.span).tokens;
        return tokens.iter().find(|token| token.name == local.name()).map_or(line.span, |token| token.span);
    }
    let binders = report.sightings.iter().flatten().filter(|it| matches!(it.target, Some(Target::Binder(_))));
    let spans = module.namespace.parameter_spans.iter().copied().chain(binders.map(|sighting| sighting.span));
    let is_its = |span: &Span| span.end <= used.start && module.source.slice(*span) == module.source.slice(used);
    spans.filter(is_its).max_by_key(|span| span.start).unwrap_or(used)
}

/// The declaration that is all of `place`, with or without its final dot.
pub(super) fn declaration_at(place: &Place) -> Option<Declaration> {
    let Ok(Input::Declarations(declarations)) = parse_input(&place.source, place.span) else { return None };
    // A pragma may stand inside another declaration, and then comes after it.
    declarations.into_iter().next()
}
