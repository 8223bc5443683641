//! Open terms, computed by the clauses of the functions that they call.
//!
//! The normal form of `weigh t` is the algebra of `weigh`, stuck on `t`, and matching may not find the call
//! again. So the machine runs with such functions closed, and their clauses are applied to what it gives.

use rustc_hash::FxHashSet;

use super::{Catalogue, Setting};
use crate::core::{Globals, Local, Reasoner, Status, Type, TypeShape, Visible};
use crate::elab::{Clauses, Scope, World, rough_type};
use crate::lambda::{Definitions, GlobalId, Memo, Seen, Shape, Stop, Term, VarId, Verdict, reduce, transform};
use crate::source::deep;

/// How many times the clauses may be applied throughout a term, and what that may cost in all.
const ROUNDS: usize = 200;
const ROUNDS_STEPS: u64 = 200_000_000;
/// What confirming that one use of a clause is a conversion may cost.
const CONFIRMING_STEPS: u64 = 2_000_000;

impl Setting<'_> {
    /// The normal form of `term`, as a person would write it.
    pub fn normalize(
        self,
        world: &mut World,
        catalogue: &mut Catalogue,
        term: &Term,
        classifier: Option<&Type>,
        overrides: &[(GlobalId, bool)],
    ) -> Result<Term, Stop> {
        let is_worth_trying =
            self.options.fold && self.scope.clauses().next().is_some() && is_open(&world.globals, term);
        let functions = if is_worth_trying { reached(&world.globals, self.scope, term) } else { Vec::new() };
        if !functions.is_empty() {
            let allowance = world.machine.budget.allow(ROUNDS_STEPS.min(world.machine.budget.remaining() / 2));
            let query = Query { setting: self, functions, overrides };
            let computed = query.compute(world, catalogue, term, classifier);
            if let Some(normal) = world.machine.budget.settle(allowance, computed)?.flatten() {
                return Ok(normal);
            }
        }
        self.fold(world, catalogue, term, classifier, overrides)
    }
}

struct Query<'a> {
    setting: Setting<'a>,
    /// The functions by equations that it can come to call.
    functions: Vec<Clauses>,
    overrides: &'a [(GlobalId, bool)],
}

impl Query<'_> {
    /// The term once no clause fits any call in it. Nothing, if it grows too long to be shown on the way.
    fn compute(
        &self,
        world: &mut World,
        catalogue: &mut Catalogue,
        term: &Term,
        classifier: Option<&Type>,
    ) -> Result<Option<Term>, Stop> {
        let closed = self.functions.iter().map(|clauses| (clauses.function, false));
        let closed: Vec<_> = self.overrides.iter().copied().chain(closed).collect();
        let (mut term, mut operators) = (term.clone(), Vec::new());
        for _ in 0..ROUNDS {
            each_leaf(&term, |leaf| {
                operators.extend(Some(leaf.clone()).filter(|it| it.is_notation() && !operators.contains(it)))
            });
            let normal = self.setting.fold(world, catalogue, &term, classifier, &closed)?;
            if normal.facts().has_hole {
                break;
            }
            term = try_transform(&normal, |part| self.advance(world, catalogue, part))?;
            if term == normal {
                let mut as_written = |part: Term| operators.iter().find(|it| **it == part).cloned().unwrap_or(part);
                return Ok(Some(transform(&normal, &mut Memo::default(), &mut as_written)));
            }
        }
        Ok(None)
    }

    /// What a call comes to by one clause. A closed call goes straight to its value, if that is data.
    fn advance(&self, world: &mut World, catalogue: &mut Catalogue, call: &Term) -> Result<Option<Term>, Stop> {
        let Some(&clauses) = self.functions.iter().find(|it| call.head().as_global() == Some(it.function)) else {
            return Ok(None);
        };
        let visible = Visible { globals: &world.globals, overrides: self.overrides.to_vec() };
        let mut reasoner = Reasoner { visible, machine: &mut world.machine };
        let Some(result) = by_clause(&mut reasoner, clauses, call)? else { return Ok(None) };
        if !is_open(reasoner.globals(), call)
            && let Some(classifier) = rough_type(&mut reasoner, self.setting.context, call)?
            && matches!(classifier.shape(), TypeShape::Global(_))
        {
            return self.setting.fold(world, catalogue, call, Some(&classifier), self.overrides).map(Some);
        }
        Ok(Some(result))
    }
}

/// A term with one clause used on each call of the function that has a clause for it.
pub fn by_clauses(reasoner: &mut Reasoner<'_>, clauses: Clauses, term: &Term) -> Result<Term, Stop> {
    let is_call = |part: &Term| part.head().as_global() == Some(clauses.function);
    try_transform(term, |part| if is_call(part) { by_clause(reasoner, clauses, part) } else { Ok(None) })
}

/// The right side of the clause that fits a call as it stands, if the two are convertible.
fn by_clause(reasoner: &mut Reasoner<'_>, clauses: Clauses, call: &Term) -> Result<Option<Term>, Stop> {
    for theorem in clauses.theorems().filter(|_| reasoner.visible.body(clauses.function).is_some()).collect::<Vec<_>>()
    {
        let (locals, statement) = reasoner.telescope(&reasoner.globals()[theorem].classifier)?;
        let TypeShape::Equation(left, right) = statement.shape() else { continue };
        let mut values: Vec<(VarId, Option<Term>)> = locals.iter().map(|local| (Local::id(local), None)).collect();
        if !fits(left, call, &mut values, &reasoner.visible) {
            continue;
        }
        let result = values.iter().try_fold(right.clone(), |right, (variable, value)| match value {
            Some(value) => Some(right.replace(*variable, value)),
            None => (!right.mentions(*variable)).then_some(right),
        });
        let Some(result) = result else { continue };
        let holds = clauses.hold_by_conversion
            || reasoner.attempt(CONFIRMING_STEPS, |reasoner| reasoner.equal_terms(call, &result))?
                == Some(Verdict::Equal);
        return Ok(holds.then_some(result));
    }
    Ok(None)
}

/// Matches a clause's pattern against a term, in either of which a numeral stands for its constructors.
fn fits(pattern: &Term, term: &Term, values: &mut [(VarId, Option<Term>)], visible: &Visible<'_>) -> bool {
    if let Some((_, value)) = values.iter_mut().find(|(id, _)| pattern.as_var().is_some_and(|var| var.id == *id)) {
        return value.get_or_insert_with(|| term.clone()) == term;
    }
    let [pattern, term] = [pattern, term]
        .map(|side| side.as_numeral().and_then(|_| reduce::unfold_head(side, visible)).unwrap_or_else(|| side.clone()));
    match (pattern.shape(), term.shape()) {
        (Shape::App(a, b), Shape::App(c, d)) => deep(|| fits(a, c, values, visible) && fits(b, d, values, visible)),
        _ => reduce::is_same_head(&pattern, &term, visible),
    }
}

/// [`transform`], by a change that gives nothing for a part which stays, and that may stop.
fn try_transform(term: &Term, mut change: impl FnMut(&Term) -> Result<Option<Term>, Stop>) -> Result<Term, Stop> {
    let mut stop = None;
    let result = transform(term, &mut Memo::default(), &mut |part| {
        let changed = if stop.is_none() { change(&part) } else { Ok(None) };
        changed.map_err(|reason| stop = Some(reason)).ok().flatten().unwrap_or(part)
    });
    stop.map_or(Ok(result), Err)
}

fn each_leaf(term: &Term, mut visit: impl FnMut(&Term)) {
    term.each_leaf(&mut Seen::default(), &|_| true, &mut visit);
}

/// Whether a term has a free variable, or rests on an assumption.
fn is_open(globals: &Globals, term: &Term) -> bool {
    let mut found = term.facts().newest != VarId::default();
    each_leaf(term, |leaf| found |= leaf.as_global().is_some_and(|id| globals[id].status == Status::Assumed));
    found
}

/// The functions by equations that a term names, itself or through the definitions that it names.
fn reached(globals: &Globals, scope: &Scope, term: &Term) -> Vec<Clauses> {
    let (mut names, mut variables, mut waiting) = (FxHashSet::default(), FxHashSet::default(), vec![term.clone()]);
    let oldest = scope.clauses().map(|clauses| clauses.function).min();
    while let Some(term) = waiting.pop() {
        each_leaf(&term, |leaf| match leaf.shape() {
            Shape::Global(id) if Some(*id) >= oldest && names.insert(*id) => {
                waiting.extend(globals[*id].erasure().cloned())
            }
            Shape::Var(var) if variables.insert(var.id) => waiting.extend(var.value.clone()),
            _ => {}
        });
    }
    scope.clauses().filter(|clauses| names.contains(&clauses.function)).collect()
}
