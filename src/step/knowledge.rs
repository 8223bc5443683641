//! What the stepper knows about the names in scope: their laws, and which are constructors.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Rule;
use super::refold::Template;
use super::search::HeadSteps;
use crate::core::{Arg, Globals, Local, Reasoner, Sort, Status, Type, TypeShape};
use crate::elab::{Clauses, Scope, arity};
use crate::lambda::{Definitions, GlobalId, Head, Memo, Seen, Shape, Stop, Term, VarId, View, reduce};
use crate::print::{numerals, result_root, rolls_a_layer};
use crate::source::deep;

/// What finding out which argument a function waits for may cost.
const PROBE_STEPS: u64 = 200_000;

/// An equation that holds by conversion, used from left to right.
pub struct Law {
    pub rule: Rule,
    pub variables: Vec<VarId>,
    pub left: Term,
    pub right: Term,
    /// Whether it is a clause that holds by conversion only where the function's measure is a closed number.
    pub needs_measure: bool,
}

impl Law {
    /// What an equation about these variables states, if its left side determines its right.
    fn new(rule: Rule, variables: Vec<VarId>, equation: &Type) -> Option<Law> {
        let TypeShape::Equation(left, right) = equation.shape() else { return None };
        let is_determined = variables.iter().all(|&variable| left.mentions(variable) || !right.mentions(variable));
        is_determined.then(|| Law { rule, variables, left: left.clone(), right: right.clone(), needs_measure: false })
    }

    pub(super) fn of_clauses(globals: &Globals, clauses: Clauses) -> Vec<Law> {
        let law = |theorem: GlobalId| {
            let (mut statement, mut variables) = (globals[theorem].classifier.clone(), Vec::new());
            while let TypeShape::Bind(_, name, domain, body) = statement.shape() {
                let variable = Arg::fresh(*name, domain);
                variables.push(variable.facts().newest);
                statement = body.open(&variable);
            }
            let law = Law::new(Rule::Clause { function: clauses.function, theorem }, variables, &statement)?;
            Some(Law { needs_measure: !clauses.hold_by_conversion, ..law })
        };
        clauses.theorems().filter_map(law).collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Profile {
    pub arity: usize,
    /// Whether a call of it is a value as it stands.
    pub is_constructor: bool,
    /// The argument that it cannot compute without.
    pub demand: Option<usize>,
}

#[derive(Clone, Default)]
pub struct Knowledge {
    /// By the definition that they are about, the latest first.
    laws: FxHashMap<GlobalId, Vec<Rc<Law>>>,
    pub(super) clauses: FxHashMap<GlobalId, Clauses>,
    /// The clauses, or the branches of the match, of each function that has been met.
    pub(super) equations: FxHashMap<GlobalId, Rc<[Law]>>,
    /// Whether a function that is a match steps a branch at a time. Tactics look for the match itself.
    pub reads_branches: bool,
    /// Whether steps come in the order of `blackboard.rs`.
    pub(super) is_blackboard: bool,
    /// The prelude's names that take no argument, by their type.
    pub(super) constants: FxHashMap<GlobalId, Vec<Term>>,
    /// Each `suc` and `zero` that numerals stand for.
    pub(super) numerals: Vec<(Term, Term)>,
    profiles: FxHashMap<GlobalId, Profile>,
    /// Constructors defined from others, such as `suc` from `inCV`.
    pub(super) constructors: Vec<Template>,
    /// The definitions that have been unfolded, and those in scope that merely name a partial call.
    pub(super) calls: Vec<Template>,
    /// What those templates make of large terms, which the next step mostly meets again.
    pub(super) refolded: Memo<(Term, Term)>,
    /// The constructors that numerals are made with.
    pub(super) successors: Vec<Term>,
    pub(super) head_steps: HeadSteps,
    /// Whether a definition unfolds all the way, and reaches no assumed or opaque name.
    self_contained: FxHashMap<GlobalId, bool>,
}

impl Knowledge {
    /// Gathers the laws in scope, but for `excluded`.
    pub fn gather(reasoner: &mut Reasoner<'_>, scope: &Scope, excluded: Option<GlobalId>) -> Result<Knowledge, Stop> {
        let (first, last) = (scope.visible().take(2000), scope.visible().rev().take(200));
        Knowledge::about(reasoner, scope, excluded, first.chain(last).map(|entry| entry.binding.global))
    }

    /// What the tactics need of that. A block then depends on no name that it has nothing to do with.
    pub fn for_tactics(reasoner: &mut Reasoner<'_>, scope: &Scope) -> Result<Knowledge, Stop> {
        let globals = reasoner.globals();
        let subjects = scope.laws().filter_map(|law| subject_of_law(globals, law));
        Knowledge::about(reasoner, scope, None, scope.shorthands().chain(subjects))
    }

    /// The laws in scope, and which of `names` are constants, constructors or partial calls.
    fn about(
        reasoner: &mut Reasoner<'_>,
        scope: &Scope,
        excluded: Option<GlobalId>,
        names: impl Iterator<Item = GlobalId>,
    ) -> Result<Knowledge, Stop> {
        let (mut knowledge, globals) = (Knowledge::default(), reasoner.globals());
        for id in scope.laws().rev().filter(|&id| Some(id) != excluded) {
            let (locals, conclusion) = reasoner.telescope(&globals[id].classifier)?;
            if let Some(law) = Law::new(Rule::Law(id), locals.iter().map(Local::id).collect(), &conclusion)
                && let Some(head) = law.left.head().as_global()
            {
                knowledge.laws.entry(head).or_default().push(Rc::new(law));
            }
        }
        let clauses = scope.clauses().filter(|clauses| excluded.is_none_or(|id| clauses.theorems().all(|it| it != id)));
        knowledge.clauses = clauses.map(|clauses| (clauses.function, clauses)).collect();
        for id in names {
            let global = &globals[id];
            if let (TypeShape::Global(classifier), true) = (global.classifier.shape(), global.place.source.is_built_in)
            {
                knowledge.constants.entry(*classifier).or_default().push(Term::global(id));
            }
            let is_usable = global.sort() == Sort::Term && global.status != Status::Unfinished && !global.opaque;
            let Some(template) = global
                .erasure()
                .filter(|body| is_usable && body.facts().size < 40)
                .and_then(|body| Template::of(id, body))
            else {
                continue;
            };
            if template.wraps_a_layer() && knowledge.is_layered_constructor(reasoner, id, &template)? {
                if knowledge.constructors.iter().all(|known| !known.overlaps(&template)) {
                    knowledge.constructors.push(template);
                }
            } else if template.is_partial_call()
                && matches!(global.classifier.shape(), TypeShape::Bind(..))
                && (knowledge.laws.contains_key(&id) || knowledge.clauses.contains_key(&id))
            {
                knowledge.note_call(template);
            }
        }
        for (suc, zero, _) in numerals(scope) {
            knowledge.numerals.push((suc.clone(), zero));
            if let Some(id) = suc.head().as_global()
                && knowledge.profile(reasoner, id)?.is_constructor
            {
                knowledge.successors.push(suc);
            }
        }
        Ok(knowledge)
    }

    /// Whether a definition is a constructor around a constructor of another type.
    fn is_layered_constructor(
        &mut self,
        reasoner: &mut Reasoner<'_>,
        id: GlobalId,
        template: &Template,
    ) -> Result<bool, Stop> {
        let (head, arguments) = template.pattern.spine();
        let (Some(outer), Some(inner)) = (head.as_global(), arguments[0].head().as_global()) else { return Ok(false) };
        let result = |id: GlobalId| {
            let mut classifier = &reasoner.globals()[id].classifier;
            while let TypeShape::Bind(_, _, _, body) = classifier.shape() {
                classifier = body;
            }
            classifier.head_global()
        };
        Ok(result(outer) != result(inner) && result(outer) != result(id) && self.profile(reasoner, id)?.is_constructor)
    }

    pub(super) fn note_call(&mut self, template: Template) {
        if self.calls.iter().all(|known| known.id != template.id) {
            self.calls.push(template);
            self.refolded.clear();
        }
    }

    /// Whether a term has nothing in it that it could get stuck on. This is far cheaper than running it.
    pub(super) fn is_self_contained(&mut self, reasoner: &mut Reasoner<'_>, term: &Term) -> Result<bool, Stop> {
        if term.facts().newest != VarId::default() || reasoner.visible.is_any_closed() {
            return Ok(false);
        }
        let (mut names, mut leaves) = (Vec::new(), 0);
        term.each_leaf(&mut Seen::default(), &|_| true, &mut |leaf| {
            names.extend(leaf.as_global());
            leaves += 1;
        });
        reasoner.machine.budget.spend(2 * leaves)?;
        for id in names {
            if !self.self_contained.contains_key(&id) {
                let body = reasoner.visible.lasting_body(id).cloned();
                let verdict = body.map_or(Ok(false), |body| deep(|| self.is_self_contained(reasoner, &body)))?;
                self.self_contained.insert(id, verdict);
            }
            if !self.self_contained[&id] {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn laws_of(&self, head: GlobalId) -> Vec<Rc<Law>> {
        self.laws.get(&head).cloned().unwrap_or_default()
    }

    pub(super) fn profile(&mut self, reasoner: &mut Reasoner<'_>, id: GlobalId) -> Result<Profile, Stop> {
        if let Some(&known) = self.profiles.get(&id) {
            return Ok(known);
        }
        let arity = arity(reasoner, &reasoner.globals()[id].classifier)?;
        let parameters: Vec<Term> = (0..arity).map(|_| Term::fresh(crate::source::Name::ANONYMOUS)).collect();
        let call = Term::global(id).apply(parameters.iter().cloned());
        let is_constructor = match reasoner.visible.body(id).cloned() {
            _ if reduce::is_constructor(&Term::global(id), &reasoner.visible) => true,
            Some(body) if !self.laws.contains_key(&id) && self.equations_of(reasoner, id).is_empty() => {
                deep(|| self.is_built(reasoner, &reduce::call(&body, &parameters), true))?
            }
            _ => false,
        };
        let blocker = if is_constructor { None } else { blocker(reasoner, &call)? };
        let profile = Profile {
            arity,
            is_constructor,
            demand: parameters.iter().position(|parameter| Some(parameter) == blocker.as_ref()),
        };
        self.profiles.insert(id, profile);
        Ok(profile)
    }

    /// Whether a term only puts its parts together. At the top it must be a λ that applies its own
    /// variable, or a constructor; further in, variables and functions will do as well.
    fn is_built(&mut self, reasoner: &mut Reasoner<'_>, term: &Term, is_top: bool) -> Result<bool, Stop> {
        let (head, arguments) = term.spine();
        Ok(match head.shape() {
            Shape::Lam(..) if arguments.is_empty() => {
                !is_top || matches!(term.under_lambdas().head().shape(), Shape::Bound(_))
            }
            Shape::Global(id)
                if !is_top && arguments.len() == 1 && reasoner.visible.body(*id) == Some(&Term::identity()) =>
            {
                self.is_built(reasoner, &arguments[0], false)?
            }
            Shape::Global(id) => {
                let profile = self.profile(reasoner, *id)?;
                let mut is_value = if profile.is_constructor {
                    arguments.len() <= profile.arity
                } else {
                    !is_top && arguments.len() < profile.arity
                };
                for argument in &arguments {
                    is_value = is_value && self.is_built(reasoner, argument, false)?;
                }
                is_value
            }
            _ => !is_top && (arguments.is_empty() || term.as_numeral().is_some()),
        })
    }
}

/// Whether a definition that builds data only calls another constructor of its type, as `p = pair tt ff` does.
pub(super) fn is_abbreviation(reasoner: &Reasoner<'_>, id: GlobalId) -> bool {
    let (globals, Some(body)) = (reasoner.globals(), reasoner.visible.body(id)) else { return false };
    body.under_lambdas().head().as_global().is_some_and(|inner| {
        let classifier = &globals[inner].classifier;
        !rolls_a_layer(classifier) && result_root(globals, classifier) == result_root(globals, &globals[id].classifier)
    })
}

/// The free variable or opaque name on which the evaluation of a term gets stuck, if it soon does.
pub(super) fn blocker(reasoner: &mut Reasoner<'_>, term: &Term) -> Result<Option<Term>, Stop> {
    let mut run = reasoner.machine.run(&reasoner.visible);
    let found = run.attempt(PROBE_STEPS, |run| {
        let mut value = run.load(term)?;
        loop {
            run.budget().charge(1)?;
            value = match run.view(value)? {
                View::Function(_) => run.fresh().and_then(|(variable, _)| run.apply(value, &[variable]))?,
                View::Neutral(Head::Fresh(_), _) => return Ok(None),
                View::Neutral(Head::Term(head), mut arguments) => {
                    match reduce::scrutinee_position(&head).and_then(|position| arguments.nth(position)) {
                        Some(scrutinee) => scrutinee,
                        None => return Ok(head.as_primitive().is_none().then_some(head)),
                    }
                }
            };
        }
    });
    Ok(found?.flatten())
}

/// The definition that a law is about: the head of its left side, as its statement shows it.
pub fn subject_of_law(globals: &Globals, law: GlobalId) -> Option<GlobalId> {
    let mut statement = &globals[law].classifier;
    while let TypeShape::Bind(_, _, _, body) = statement.shape() {
        statement = body;
    }
    if let TypeShape::Equation(left, _) = statement.shape() { left.head().as_global() } else { None }
}
