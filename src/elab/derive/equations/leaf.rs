//! One case of a clause: the names that its right side sees, and the check of that side.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::calls::{Call, Site};
use super::node::{Node, SlotAt, State, core_of};
use super::rows::Row;
use super::tree::{Compiler, Task};
use crate::core::{Arg, Argument, Core, Local, Rule, Type, erase};
use crate::elab::derive::Fault;
use crate::elab::derive::build::{erasure_of, mentions, renamed};
use crate::elab::error::{Error, Expectation};
use crate::elab::{Context, Diagnostic, Elaborator, Problem, Report, Result};
use crate::lambda::{Term, VarId};
use crate::source::{Name, Place};
use crate::syntax::ast::{Expr, Ident};

/// A case as a survey found it, with no type of parts and no cast in it.
pub struct Surveyed {
    pub clause: usize,
    /// Its variables, in an order in which they can be bound.
    pub variables: Vec<Named>,
    /// The pattern for each argument.
    pub arguments: Vec<Arg>,
    /// The function applied to the kept patterns as they are written, with the clause's names.
    pub left: Term,
    /// The patterns as explicit terms, if the function has a measure.
    pub explicit: Vec<Argument>,
    /// The pattern variables that stand for something known.
    pub lets: Vec<Local>,
    pub right: Term,
    pub calls: Vec<Call>,
}

pub struct Named {
    pub slot: SlotAt,
    pub local: Local,
    pub name: Name,
}

/// The scope of a right side.
#[derive(Default)]
struct Scope {
    context: Context,
    variables: Vec<Named>,
    lets: Vec<(Local, Option<Core>)>,
    /// For each variable that holds parts, the same cast to the type that the user sees.
    stand_ins: FxHashMap<VarId, Core>,
}

impl Compiler<'_> {
    pub fn leaf(&mut self, elab: &mut Elaborator<'_>, node: Node, row: &Row) -> Result<Core> {
        let is_first = !std::mem::replace(&mut self.survey.is_reached[row.clause], true);
        let Some(written) = self.clauses[row.clause].body else { return self.without_clause(elab, &node) };
        let is_reported = is_first && self.task == Task::Survey { is_reported: true };
        let keeps_parts = self.task == Task::Definition && self.plan.indirect_calls[row.clause].is_some();
        let Scope { context, variables, lets, stand_ins } = self.scope(elab, &node, row, keeps_parts, is_reported)?;
        let arguments: Vec<Arg> = (0..self.signature.arguments.len()).map(|slot| node.erasure(slot)).collect();
        let ids: Vec<VarId> = self.signature.arguments.iter().map(Local::id).collect();
        let result = self.signature.result.close(&ids).open_all(&arguments);
        let (signature, plan, depth) = (self.signature.clone(), self.plan.clone(), context.depth());
        let patterns = node.patterns(0..arguments.len());
        let named = variables.iter().filter(|it| !it.local.erased).map(|it| renamed(&it.local, it.name));
        let left = erasure_of(&signature.itself).apply(patterns.iter().cloned());
        let left = named.fold(left, |left, local| left.replace(local.id(), &erasure_of(&local)));
        let (task, case) = (self.task, self.cases_done);
        self.cases_done += 1;
        let site = Rc::new(Site { signature, plan, task, node, stand_ins, keeps_parts, left, depth, case });

        let outer = std::mem::replace(&mut elab.context, context);
        (elab.derivation.site, elab.derivation.function) = (Some(site.clone()), Some(self.signature.itself.id()));
        let body = self.right_side(elab, row.clause, written, &result, is_reported);
        (elab.context, elab.derivation.site, elab.derivation.function) = (outer, None, None);
        let (mut body, calls) = (body?, std::mem::take(&mut elab.derivation.calls));

        if let Task::Survey { .. } = self.task {
            let slots = (0..arguments.len()).filter(|_| self.signature.measure.is_some());
            let explicit = slots.map(|slot| site.node.wide(elab, slot)).collect::<Result<Vec<Argument>>>()?;
            let lets = lets.into_iter().map(|(local, _)| local).collect();
            self.survey.leaves.push(Surveyed {
                clause: row.clause,
                variables,
                arguments,
                left: site.left.clone(),
                explicit,
                lets,
                right: erase(&body),
                calls,
            });
            return Ok(Core::unknown());
        }
        if let Some(principle) = &mut self.principle {
            body = principle.case(elab, &site, &calls, self.plan.indirect_calls[row.clause].is_some())?;
        } else if mentions(&body, &self.signature.itself) {
            elab.report_fault(written.span, Fault::NotACall(self.signature.name.name));
        }
        let bind = |body: Core, (local, value): (Local, Option<Core>)| {
            if mentions(&body, &local) { Core::new(Rule::Let(local, value, body)) } else { body }
        };
        Ok(lets.into_iter().rev().fold(body, bind))
    }

    /// The name by which a right side knows each slot. An erased argument keeps the name that the type gives it.
    fn names(&self, node: &Node, row: &Row) -> Vec<Name> {
        let is_bound = |name: Name| row.bindings.iter().any(|(bound, _)| bound.name == name);
        let mut names = vec![Name::ANONYMOUS; node.slots.len()];
        for (slot, &name) in self.signature.written.iter().enumerate() {
            names[slot] = if node.local(slot).erased && !is_bound(name) { name } else { Name::ANONYMOUS };
        }
        row.bindings.iter().for_each(|(name, slot)| names[*slot] = name.name);
        names
    }

    fn scope(
        &self,
        elab: &mut Elaborator<'_>,
        node: &Node,
        row: &Row,
        keeps_parts: bool,
        is_reported: bool,
    ) -> Result<Scope> {
        let (mut scope, names) =
            (Scope { context: self.signature.outer.clone(), ..Scope::default() }, self.names(node, row));
        scope.context.push(self.signature.itself.clone());
        let known = (0..node.slots.len()).filter(|&slot| !node.is_variable(slot));
        for slot in node.variables_in_order(self.signature.arguments.len()) {
            // A variable that no pattern names gets a name that hides nothing.
            let is_taken = |name: Name| {
                names.contains(&name) || scope.context.find(name).is_some() || elab.scope.find(name).is_some()
            };
            let (local, name) = (node.local(slot), names[slot]);
            let name = if name.is_anonymous() { node.slots[slot].hint.freshen(is_taken) } else { name };
            let mut seen = if let Task::Survey { .. } = self.task { renamed(local, name) } else { local.clone() };
            if node.holds_parts(&local.classifier)
                && !keeps_parts
                && let Some(cast) = elab.speculate(|elab| node.wide(elab, slot))?
            {
                scope.stand_ins.insert(local.id(), core_of(&cast));
                seen.classifier = node.widened(&local.classifier);
            }
            scope.context.push_as(name, seen);
            scope.variables.push(Named { slot, local: local.clone(), name });
        }
        for slot in known.filter(|&slot| !names[slot].is_anonymous()) {
            let own = &node.local(slot).classifier;
            let (value, classifier) = if keeps_parts && matches!(node.slots[slot].state, State::Built(_)) {
                (node.narrow(elab, slot)?, own.clone())
            } else {
                (node.wide(elab, slot)?, node.widened(own))
            };
            let erasure = value.value();
            let is_erased = node.local(slot).erased || erasure.as_term().is_some_and(|term| node.mentions_erased(term));
            let local = Local::defined(names[slot], classifier, erasure, is_erased);
            scope.context.push(local.clone());
            scope.lets.push((local, (!matches!(value, Argument::Type(_))).then(|| core_of(&value))));
        }
        for (name, slot) in row.bindings.iter().filter(|_| is_reported) {
            let outer = std::mem::replace(&mut elab.context, scope.context.clone());
            scope.context.find(name.name).into_iter().for_each(|local| elab.sight_binder(name.span, local));
            elab.context = outer;
            self.require_no_bare_constructor(elab, *name, &node.local(*slot).classifier)?;
        }
        Ok(scope)
    }

    /// A variable with the name of a constructor of its own type is most likely that constructor, without its fields.
    fn require_no_bare_constructor(&self, elab: &mut Elaborator<'_>, name: Ident, classifier: &Type) -> Result<()> {
        let Some(id) = elab.scope.find(name.name).map(|binding| binding.global) else { return Ok(()) };
        if let Some(family) = elab.family_of(classifier)?
            && let Some(index) = family.position_of(id)
        {
            let problem =
                Problem::Pattern { constructor: name.name, fields: family.constructors[index].fields.clone() };
            elab.record(Error::placeless(problem), name.span);
        }
        Ok(())
    }

    /// Checks a right side. A clause may have many cases and each is checked for several tasks, so all but
    /// the first check add only what is new to the report.
    fn right_side(
        &self,
        elab: &mut Elaborator<'_>,
        clause: usize,
        body: &Expr,
        result: &Type,
        is_reported: bool,
    ) -> Result<Core> {
        let annotation = Expectation::Annotation(self.signature.annotation);
        let earlier = (!is_reported).then(|| std::mem::take(&mut elab.report));
        let core = elab.run_past_errors(body.span, |this| {
            this.derivation.calls.clear();
            this.derivation.casts.clear();
            let core = this.expecting(Some(annotation), |this| this.check(body, result))?;
            this.forbid_erased_uses().map(|()| core)
        });
        if let Some(earlier) = earlier {
            let own = std::mem::replace(&mut elab.report, earlier);
            self.merge(&mut elab.report, own, clause);
        }
        match elab.report.errors.last().map(|error| &error.problem) {
            Some(Problem::Stopped(stop)) => Err((*stop).into()),
            _ => Ok(core.unwrap_or_else(Core::unknown)),
        }
    }

    fn merge(&self, report: &mut Report, mut own: Report, clause: usize) {
        // The survey has passed this side, so what fails with parts at their own type is the call that needs that.
        if let (Task::Definition, Some(span)) = (self.task, &self.plan.indirect_calls[clause])
            && let Some(error) =
                own.errors.first().filter(|error| !error.is_stop() && !matches!(error.problem, Problem::Derived(_)))
        {
            let place = Place::new(&error.place.source, *span);
            own.errors = vec![Diagnostic::new(place, Problem::Derived(Fault::NotFromPattern))];
        }
        own.errors.retain(|error| report.errors.iter().all(|known| known.place.span != error.place.span));
        own.goals.retain(|goal| report.goals.iter().all(|known| known.place.span != goal.place.span));
        report.errors.extend(own.errors);
        report.goals.extend(own.goals.into_iter().filter(|_| matches!(self.task, Task::Survey { .. })));
        report.status = report.status.max(own.status);
    }
}
