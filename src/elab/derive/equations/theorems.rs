//! What comes with a function: an equation for each case of each clause, and an induction principle.
//!
//! A clause that an earlier one overlaps does not hold as it is written. It gets a theorem for each case that
//! reaches it, and the principle has a premise for each.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::calls::{Call, Site};
use super::leaf::Surveyed;
use super::measure::Step;
use super::node::State;
use super::order::Plan;
use super::patterns::Clause;
use super::tree::{Compiler, Survey, Task};
use super::{Signature, derived_name};
use crate::core::Argument::{Erased, Kept};
use crate::core::{
    Arg, Body, Core, Global, Local, Rule, Status, Type, TypeShape, TypeSubstitution, erase, rewrite_leaves,
};
use crate::elab::derive::build::{
    all_erased, beta, call, erased, erasure_of, function_of_all, is_prelude, kept, lambdas, renamed, rewriting, ty,
    type_variable, variable,
};
use crate::elab::derive::everywhere::Property;
use crate::elab::derive::{Fault, Member};
use crate::elab::restore::GUESS_STEPS;
use crate::elab::{Elaborator, Problem, Result};
use crate::lambda::{Facts, GlobalId, Substitution, Term, VarId, Verdict};
use crate::source::Name;

/// What the conversion behind one clause's theorem may cost.
const THEOREM_STEPS: u64 = 10_000_000;

/// Turns what a survey found into what a theorem says: the function is its definition, and `if h : b` is `if b`.
struct Wording {
    itself: VarId,
    function: Term,
    conditionals: Option<(GlobalId, GlobalId)>,
}

impl Substitution for Wording {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, facts: Facts, _: u32) -> bool {
        facts.newest >= self.itself || self.conditionals.is_some()
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        match self.conditionals {
            _ if leaf.facts().newest == self.itself => self.function.clone(),
            Some((knowing, plain)) if leaf.as_global() == Some(knowing) => Term::notation(plain),
            _ => leaf.clone(),
        }
    }
}

impl TypeSubstitution for Wording {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        leaf.clone()
    }
}

impl Wording {
    fn new(elab: &mut Elaborator<'_>, signature: &Signature, plan: &Plan) -> Result<Wording> {
        let (globals, function) = (elab.reasoner.globals(), plan.function.as_ref().map_or_else(Term::identity, erase));
        let body = function.head().as_global().and_then(|id| globals[id].erasure());
        // Under a measure the clauses are in the step, which the function's own body only names.
        let mentioned = body.map_or_else(Vec::new, |body| Type::equation(body.clone(), Term::identity()).globals());
        let knows = plan.measure.is_some() || mentioned.iter().any(|&id| is_prelude(globals, id, "iteKnowing"));
        let conditionals =
            if knows { Some((elab.prelude_id("Measure.iteKnowing")?, elab.prelude_id("Bool.ite")?)) } else { None };
        Ok(Wording { itself: signature.itself.id(), function, conditionals })
    }

    /// A statement about a case, free of the pattern variables that stand for something known.
    fn of(&self, leaf: &Surveyed, statement: Type) -> Type {
        rewrite_leaves(&leaf.lets.iter().rev().fold(statement, |statement, local| local.unlet(&statement)), self)
    }
}

/// `f-eq2` for the second clause, or `f-eq2-1`, `f-eq2-2` and so on if it has several cases.
fn theorem_names(function: Name, leaves: &[&Surveyed]) -> Vec<Name> {
    let of_clause = |cases: &[&Surveyed]| {
        let suffix = |case: usize| if cases.len() == 1 { String::new() } else { format!("-{case}") };
        (1..=cases.len())
            .map(|case| derived_name(function, &format!("eq{}{}", cases[0].clause + 1, suffix(case))))
            .collect::<Vec<Name>>()
    };
    leaves.chunk_by(|a, b| a.clause == b.clause).flat_map(of_clause).collect()
}

impl Elaborator<'_> {
    pub(super) fn clause_theorems(
        &mut self,
        signature: &Signature,
        clauses: &[Clause<'_>],
        plan: &Plan,
        survey: &Survey,
        step: Option<&Step>,
    ) -> Result<Vec<Member>> {
        let (wording, mut theorems) = (Wording::new(self, signature, plan)?, Vec::new());
        let mut leaves: Vec<&Surveyed> = survey.leaves.iter().collect();
        leaves.sort_by_key(|leaf| leaf.clause);
        let called = self.called_by(survey)?;
        for (leaf, name) in leaves.iter().zip(theorem_names(signature.name.name, &leaves)) {
            self.reasoner.machine.budget.start_job();
            match self.clause_theorem(plan, leaf, &wording, step, &called)? {
                Some((statement, proof)) => theorems.push(Member::term(name, statement, proof)),
                None => self.warn(clauses[leaf.clause].left, Problem::Derived(Fault::TheoremLeftOut(name))),
            }
        }
        Ok(theorems)
    }

    // ∀ variables. {f patterns ≃ right},   by β, or under a measure by unfolding byMeasure once and then β
    fn clause_theorem(
        &mut self,
        plan: &Plan,
        leaf: &Surveyed,
        wording: &Wording,
        step: Option<&Step>,
        called: &[GlobalId],
    ) -> Result<Option<(Type, Core)>> {
        let equation = wording.of(leaf, Type::equation(leaf.left.clone(), leaf.right.clone()));
        let named: Vec<Local> = leaf.variables.iter().map(|it| renamed(&it.local, it.name)).collect();
        let statement = Local::quantify_all(&all_erased(&named), equation);
        // The proof binds the survey's own variables, which the explicit arguments are made of.
        let bound = all_erased(&leaf.variables.iter().map(|it| it.local.clone()).collect::<Vec<Local>>());
        let opened = bound.iter().fold(statement.clone(), |rest, local| match rest.shape() {
            TypeShape::Bind(.., body) => body.open(&local.var),
            _ => rest,
        });
        let TypeShape::Equation(left, right) = opened.shape() else { return Ok(None) };
        let Some(Step { term, motive }) = step else {
            return Ok(self.by_beta(left, right, called)?.map(|proof| (statement, lambdas(&bound, proof))));
        };
        let passed = plan.varying(&leaf.explicit).into_iter().filter(|argument| matches!(argument, Kept(_)));
        let varying: Vec<Term> = passed.filter_map(|argument| argument.value().as_term().cloned()).collect();
        let recursion = self.prelude_term("Measure.byMeasure", [erase(term)])?;
        let unfolded = erase(term).app(recursion).apply(varying.iter().cloned());
        let Some(proof) = self.by_beta(&unfolded, right, called)? else { return Ok(None) };
        let unfolds = [ty(motive), Erased(term.clone()), Erased(plan.measure_of(&leaf.explicit))];
        let (unfolds, place) = (self.prelude("Measure.byMeasureUnfolds", unfolds)?, kept("f", Type::unknown()));
        let guide = Type::equation(erasure_of(&place).apply(varying), right.clone());
        Ok(Some((statement, lambdas(&bound, rewriting(unfolds, place.id(), &guide, proof)))))
    }

    /// `β` for an equation, if its sides are found convertible.
    ///
    /// Comparing open terms unfolds all the functions that they call, which may take exponential time. If it
    /// is slow, those functions are closed for the proof: a clause holds whatever they are.
    fn by_beta(&mut self, left: &Term, right: &Term, called: &[GlobalId]) -> Result<Option<Core>> {
        let globals = self.reasoner.globals();
        let own: Vec<GlobalId> = called.iter().copied().filter(|&id| !globals[id].place.source.is_built_in).collect();
        let mut attempts = vec![(called, THEOREM_STEPS), (&own, THEOREM_STEPS), (&[], THEOREM_STEPS)];
        attempts.dedup();
        if !called.is_empty() {
            attempts.insert(0, (&[], GUESS_STEPS));
        }
        for (closed, steps) in attempts {
            self.reasoner.visible.overrides.extend(closed.iter().map(|&id| (id, false)));
            // Nothing rests on an unfinished theorem, and a hole in it would keep its sides apart.
            let verdict = match self.report.status {
                Status::Unfinished => Ok(Some(Verdict::Equal)),
                _ => self.reasoner.attempt(steps, |reasoner| reasoner.equal_terms(left, right)),
            };
            self.reasoner.visible.overrides.clear();
            if verdict? == Some(Verdict::Equal) {
                let stated = Core::new(Rule::Annotate(beta(left.clone()), Type::equation(left.clone(), right.clone())));
                let close = |body: Core, &global: &GlobalId| Core::new(Rule::Open { global, open: false, body });
                return Ok(Some(if closed.is_empty() {
                    beta(left.clone())
                } else {
                    closed.iter().rev().fold(stated, close)
                }));
            }
        }
        Ok(None)
    }

    /// The definitions that the right sides mention, apart from constructors.
    fn called_by(&mut self, survey: &Survey) -> Result<Vec<GlobalId>> {
        let mentioned =
            survey.leaves.iter().flat_map(|leaf| Type::equation(leaf.right.clone(), Term::identity()).globals());
        let mut called = Vec::new();
        for id in mentioned.collect::<BTreeSet<GlobalId>>() {
            let is_transparent =
                matches!(self.reasoner.globals()[id], Global { body: Body::Term(..), opaque: false, .. });
            called.extend((is_transparent && self.family_with(id)?.is_none()).then_some(id));
        }
        Ok(called)
    }
}

/// An induction principle in the making.
pub struct Principle<'s> {
    predicate: Local,
    wording: Wording,
    /// The cases that are yet to be met, which come in the order of the survey.
    leaves: std::slice::Iter<'s, Surveyed>,
    /// One for each case so far, with its clause.
    premises: Vec<(usize, Local)>,
}

// f-ind : Π fixed. Π varying. ∀ P. (Π variables. P call ➔ … ➔ P patterns) ➔ … ➔ P varying
pub fn principle(
    elab: &mut Elaborator<'_>,
    signature: &Rc<Signature>,
    clauses: &[Clause<'_>],
    plan: &Plan,
    survey: &Survey,
) -> Result<Option<Member>> {
    let varying = plan.varying(&signature.arguments);
    if varying.is_empty() {
        return Ok(None);
    }
    let predicate = erased("P", function_of_all(&varying, Type::star()));
    let (goal, wording) =
        (type_variable(&predicate).apply(Local::vars(&varying)), Wording::new(elab, signature, plan)?);
    let mut compiler = Compiler::new(signature, clauses, plan, Task::Principle);
    compiler.principle =
        Some(Principle { predicate: predicate.clone(), wording, leaves: survey.leaves.iter(), premises: Vec::new() });
    let proof = match plan.measure {
        Some(_) => compiler.measured(elab, goal.clone())?.0.recursion(elab, signature, plan)?,
        None => compiler.run(elab, goal.clone())?,
    };
    let mut premises = compiler.principle.map_or_else(Vec::new, |principle| principle.premises);
    premises.sort_by_key(|(clause, _)| *clause);
    let premises: Vec<Local> = premises.into_iter().map(|(_, premise)| premise).collect();
    let statement = function_of_all(&premises, goal);
    let before = [plan.fixed(&signature.arguments), varying, vec![predicate]].concat();
    let (statement, proof) = (Local::quantify_all(&before, statement), lambdas(&before, lambdas(&premises, proof)));
    Ok(Some(Member::term(derived_name(signature.name.name, "ind"), statement, proof)))
}

impl Principle<'_> {
    /// Makes the premise for the next case, and applies it to the case's variables and hypotheses.
    pub fn case(&mut self, elab: &mut Elaborator<'_>, site: &Site, calls: &[Call], is_indirect: bool) -> Result<Core> {
        let Some(leaf) = self.leaves.next() else { return Ok(Core::unknown()) };
        let holds_at = |arguments: &[Arg]| type_variable(&self.predicate).apply(site.plan.varying(arguments));
        let mut hypotheses: Vec<(Core, Type)> = Vec::new();
        for (own, surveyed) in calls.iter().zip(&leaf.calls).filter(|(own, surveyed)| own.span == surveyed.span) {
            let quantify = |body: Type, local: &Local| {
                if local.var.definition().is_some() { local.unlet(&body) } else { local.quantify(&body) }
            };
            let statement =
                self.wording.of(leaf, surveyed.inner.iter().rev().fold(holds_at(&surveyed.arguments), quantify));
            let proof = proof_for(elab, site, own).filter(|_| hypotheses.iter().all(|(_, known)| *known != statement));
            hypotheses.extend(proof.map(|proof| (proof, statement)));
        }
        if is_indirect {
            hypotheses.extend(for_containers(elab, site, leaf)?);
        }
        let variables: Vec<_> =
            leaf.variables.iter().filter(|it| site.plan.is_fixed.get(it.slot) != Some(&true)).collect();
        let mut bound: Vec<Local> = variables.iter().map(|it| renamed(&it.local, it.name)).collect();
        for (_, statement) in &hypotheses {
            let name = Name::new("ih").freshen(|name| bound.iter().any(|earlier| earlier.name() == name));
            bound.push(Local::fresh(name, statement.clone(), false));
        }
        let premise =
            kept(&format!("case{}", self.premises.len() + 1), Local::quantify_all(&bound, holds_at(&leaf.arguments)));
        let values = variables.iter().map(|it| site.node.wide(elab, it.slot)).collect::<Result<Vec<_>>>()?;
        self.premises.push((leaf.clause, premise.clone()));
        Ok(call(call(variable(&premise), values), hypotheses.into_iter().map(|(proof, _)| Kept(proof))))
    }
}

/// The hypothesis for a call, under the binders around it. Nothing, if it would need an erased variable.
fn proof_for(elab: &Elaborator<'_>, site: &Site, call: &Call) -> Option<Core> {
    let bind = |body: Core, local: &Local| match local.var.definition() {
        Some(_) => Core::new(Rule::Let(local.clone(), elab.derivation.lets.get(&local.id()).cloned(), body)),
        None => Core::new(Rule::Lambda(local.clone(), body)),
    };
    let proof = call.inner.iter().rev().fold(call.hypothesis.clone()?, bind);
    let erasure = erase(&proof);
    let needs_erased = call.inner.iter().any(|local| local.erased && erasure.mentions(local.id()));
    (!needs_erased && !site.node.mentions_erased(&erasure)).then_some(proof)
}

/// For each variable that is a container of parts, that the predicate holds of every part in it.
fn for_containers(elab: &mut Elaborator<'_>, site: &Site, leaf: &Surveyed) -> Result<Vec<(Core, Type)>> {
    let (node, mut found) = (&site.node, Vec::new());
    for level in &node.levels {
        let property = Property { inclusion: &level.inclusion, hypothesis: &node.variables[level.hypothesis].local };
        for slot in
            node.descendants(level.argument).into_iter().filter(|&it| matches!(node.slots[it].state, State::Free))
        {
            let local = node.local(slot);
            let Some((proof, statement)) = elab.everywhere(&property, (variable(local), local.classifier.clone()))?
            else {
                continue;
            };
            let surveyed =
                |statement: Type, it: &super::leaf::Named| statement.replace(node.local(it.slot).id(), &it.local.var);
            found.push((proof, leaf.variables.iter().fold(node.widened(&statement), surveyed)));
        }
    }
    Ok(found)
}
