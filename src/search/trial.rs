//! Tries a statement on small values, in search of a counterexample.
//!
//! All the smallest cases come first, as in Runciman, Naylor and Lindblad's SmallCheck, and then some larger
//! ones that are picked by a fixed seed. Each premise is checked as soon as its variables have values.

use super::compute::Computer;
use super::pattern::Matched;
use super::transparent::{can_introduce, is_false};
use super::values::{Values, fixed_by_indices, has_indices, scrambled};
use crate::core::{Arg, Binder, Local, Type, TypeShape, rewrite_leaves};
use crate::elab::{Counterexample, Value};
use crate::lambda::{GlobalId, Stop, Term, Verdict};
use crate::print::holds_statement;
use crate::source::deep;

/// How many values a quantifier inside a statement ranges over.
const INNER_VALUES: usize = 12;
/// How deep the evidence for an inductive statement may be.
const DEEPEST_EVIDENCE: usize = 40;
/// The largest size of a value that is picked at random, and of all the values of a case that is not.
const LARGEST_PICK: u64 = 7;
const LARGEST_TOTAL: usize = 14;

/// How hard to try.
#[derive(Clone, Copy)]
pub struct Effort {
    /// How many of the smallest cases to try, and how many larger ones.
    pub smallest: usize,
    pub larger: usize,
    /// How many cases may be passed over for each one tried, because a premise fails.
    pub patience: usize,
    /// What one case may cost, and what all may.
    pub steps_each: u64,
    pub steps: u64,
}

impl Effort {
    pub const THOROUGH: Effort =
        Effort { smallest: 2_000, larger: 500, patience: 40, steps_each: 3_000_000, steps: 150_000_000 };
    pub const QUICK: Effort = Effort { smallest: 60, larger: 30, patience: 10, steps_each: 200_000, steps: 2_000_000 };
}

#[derive(Default)]
pub struct Findings {
    pub counterexample: Option<Counterexample>,
    /// The cases in which it held, those in which a premise did not, and those with no answer.
    pub held: usize,
    pub excluded: usize,
    pub undecided: usize,
    /// A type for which no value was found.
    pub without_values: Option<Type>,
}

/// A statement as variables, premises and a conclusion.
struct Claim {
    variables: Vec<Local>,
    /// Each premise, after how many variables it can be checked.
    premises: Vec<(usize, Type)>,
    conclusion: Type,
}

pub struct Trial<'t, 'a> {
    computer: &'t mut Computer<'a>,
    values: &'t mut Values,
    effort: Effort,
    findings: Findings,
    is_uncertain: bool,
    /// The values at which the statement is false.
    failure: Option<Matched>,
}

impl<'t, 'a> Trial<'t, 'a> {
    pub fn run(
        computer: &'t mut Computer<'a>,
        values: &'t mut Values,
        statement: &Type,
        effort: Effort,
    ) -> Result<Findings, Stop> {
        let mut trial =
            Trial { computer, values, effort, findings: Findings::default(), is_uncertain: false, failure: None };
        let claim = trial.claim(statement)?;
        let allowance = trial.computer.elab.reasoner.machine.budget.allow(effort.steps);
        let outcome = trial.search(&claim);
        trial.computer.elab.reasoner.machine.budget.settle(allowance, outcome)?;
        if let Some(failure) = trial.failure.take() {
            trial.findings.counterexample = Some(trial.described(&claim, &failure)?);
        }
        Ok(trial.findings)
    }

    fn is_premise(&mut self, domain: &Type, body: &Type) -> Result<bool, Stop> {
        Ok(!body.uses(0, &mut Default::default())
            && (holds_statement(domain) || is_false(&mut self.computer.elab.reasoner, domain)?))
    }

    fn claim(&mut self, statement: &Type) -> Result<Claim, Stop> {
        let (mut variables, mut premises, mut rest) = (Vec::<Local>::new(), Vec::new(), statement.clone());
        while !is_false(&mut self.computer.elab.reasoner, &rest)?
            && can_introduce(&mut self.computer.elab.reasoner, &rest)?
            && let TypeShape::Bind(_, name, domain, body) = self.computer.elab.reasoner.whnf(&rest)?.shape()
        {
            let local = Local::fresh(*name, domain.clone(), false);
            rest = body.open(&local.var);
            if self.is_premise(domain, body)? {
                premises.push((
                    variables.iter().rposition(|it| domain.mentions(it.id())).map_or(0, |at| at + 1),
                    domain.clone(),
                ));
            } else if !domain.is_kind() {
                variables.push(local);
            }
        }
        Ok(Claim { variables, premises, conclusion: rest })
    }

    fn search(&mut self, claim: &Claim) -> Result<(), Stop> {
        for (position, local) in claim.variables.iter().enumerate() {
            let is_dependent =
                claim.variables[..position].iter().any(|earlier| local.classifier.mentions(earlier.id()));
            if !is_dependent && self.values.first(self.computer, &local.classifier, 1)?.is_empty() {
                self.findings.without_values = Some(local.classifier.clone());
                return Ok(());
            }
        }
        let mut is_exhausted = true;
        for total in 0..=LARGEST_TOTAL {
            let before = self.count();
            self.each_case(claim, &mut Matched::default(), total)?;
            is_exhausted = self.count() == before;
        }
        let (tried, excluded) = (self.findings.held + self.findings.undecided, self.findings.excluded);
        let has_more = !is_exhausted || tried >= self.effort.smallest || excluded > 0;
        for seed in (0..).take_while(|_| has_more) {
            let Findings { held, undecided, .. } = self.findings;
            if self.failure.is_some()
                || held + undecided - tried >= self.effort.larger
                || seed >= (self.effort.larger * self.effort.patience) as u64
            {
                break;
            }
            self.picked_case(claim, seed)?;
        }
        Ok(())
    }

    fn count(&self) -> usize {
        self.findings.held + self.findings.undecided + self.findings.excluded
    }

    fn has_had_enough(&self) -> bool {
        let Findings { held, undecided, excluded, .. } = self.findings;
        self.failure.is_some()
            || held + undecided >= self.effort.smallest
            || excluded >= self.effort.smallest * self.effort.patience
    }

    /// Tries each way to give the remaining variables values whose sizes add up to `size`.
    fn each_case(&mut self, claim: &Claim, given: &mut Matched, size: usize) -> Result<(), Stop> {
        let position = given.0.len();
        if self.has_had_enough()
            || (position == claim.variables.len() && size > 0)
            || !self.premises_hold(claim, given)?
        {
            return Ok(());
        }
        let Some(variable) = claim.variables.get(position) else { return self.conclude(claim, given) };
        let (classifier, is_last) =
            (rewrite_leaves(&variable.classifier, given), position + 1 == claim.variables.len());
        let defined = self.defined_by_premise(claim, given)?;
        for own in (if is_last && defined.is_none() { size } else { 0 })..=(if defined.is_some() { 0 } else { size }) {
            let values = defined
                .clone()
                .map_or_else(|| self.values.of(self.computer, &classifier, own), |it| Ok([it].into()))?;
            for value in values.iter() {
                given.0.push((variable.id(), value.clone()));
                deep(|| self.each_case(claim, given, size - own))?;
                given.0.pop();
            }
        }
        Ok(())
    }

    fn picked_case(&mut self, claim: &Claim, seed: u64) -> Result<(), Stop> {
        let (mut given, mut state) = (Matched::default(), scrambled(seed));
        for variable in &claim.variables {
            if !self.premises_hold(claim, &given)? {
                return Ok(());
            }
            state = scrambled(state);
            let classifier = rewrite_leaves(&variable.classifier, &given);
            let value = match self.defined_by_premise(claim, &given)? {
                Some(value) => Some(value),
                None => self.values.pick(self.computer, &classifier, state, LARGEST_PICK)?,
            };
            let Some(value) = value else { return Ok(()) };
            given.0.push((variable.id(), value));
        }
        if self.premises_hold(claim, &given)? { self.conclude(claim, &given) } else { Ok(()) }
    }

    /// The value of the next variable, if a premise says that it equals something already known.
    fn defined_by_premise(&mut self, claim: &Claim, given: &Matched) -> Result<Option<Term>, Stop> {
        let variable = &claim.variables[given.0.len()];
        for (_, premise) in claim.premises.iter().filter(|(after, _)| *after == given.0.len() + 1) {
            let TypeShape::Equation(left, right) = premise.shape() else { continue };
            for (side, other) in [(left, right), (right, left)] {
                if variable.var.as_term() == Some(side) && !other.mentions(variable.id()) {
                    return self.computer.normal(&given.instance(other)).map(Some);
                }
            }
        }
        Ok(None)
    }

    /// Checks the premises that the latest value has made checkable.
    fn premises_hold(&mut self, claim: &Claim, given: &Matched) -> Result<bool, Stop> {
        for (_, premise) in claim.premises.iter().filter(|(after, _)| *after == given.0.len()) {
            match self.truth_in_time(&rewrite_leaves(premise, given))? {
                Some(true) => continue,
                Some(false) => self.findings.excluded += 1,
                None => self.findings.undecided += 1,
            }
            return Ok(false);
        }
        Ok(true)
    }

    fn conclude(&mut self, claim: &Claim, given: &Matched) -> Result<(), Stop> {
        match self.truth_in_time(&rewrite_leaves(&claim.conclusion, given))? {
            Some(true) => self.findings.held += 1,
            Some(false) => self.failure = Some(given.clone()),
            None => self.findings.undecided += 1,
        }
        Ok(())
    }

    fn truth_in_time(&mut self, statement: &Type) -> Result<Option<bool>, Stop> {
        let allowance = self.computer.elab.reasoner.machine.budget.allow(self.effort.steps_each);
        let truth = self.truth(statement, DEEPEST_EVIDENCE);
        Ok(self.computer.elab.reasoner.machine.budget.settle(allowance, truth)?.flatten())
    }

    /// Whether a statement with no variables holds. Nothing, if that cannot be told.
    fn truth(&mut self, statement: &Type, depth: usize) -> Result<Option<bool>, Stop> {
        self.computer.elab.reasoner.charge(8)?;
        let exposed = self.computer.elab.reasoner.whnf(statement)?;
        if let TypeShape::Equation(left, right) = exposed.shape() {
            return self.are_equal(left, right);
        }
        if is_false(&mut self.computer.elab.reasoner, statement)? {
            return Ok(Some(false));
        }
        let Some(depth) = depth.checked_sub(1) else { return Ok(None) };
        if let Some(variants) = self.values.variants(self.computer, statement)? {
            let mut truth = Some(false);
            for variant in variants.iter() {
                let Some(fixed) = fixed_by_indices(self.computer, variant, statement)? else { continue };
                let fits =
                    &mut |this: &mut Self, fields: &Matched| has_indices(this.computer, variant, fields, statement);
                truth = either(truth, self.can_fill(&variant.fields, fixed, depth, fits)?);
                if truth == Some(true) {
                    break;
                }
            }
            return Ok(truth);
        }
        let TypeShape::Bind(Binder::Pi | Binder::All, _, domain, body) = exposed.shape() else { return Ok(None) };
        if self.is_premise(domain, body)? {
            return Ok(match self.truth(domain, depth)? {
                Some(false) => Some(true),
                premise => either(premise.map(|holds| !holds), self.truth(body, depth)?),
            });
        }
        let values =
            if domain.is_kind() { Vec::new() } else { self.values.first(self.computer, domain, INNER_VALUES)? };
        let mut truth = (!values.is_empty()).then_some(true);
        self.is_uncertain |= values.len() == INNER_VALUES;
        for value in values {
            match self.truth(&body.open(&Arg::Term(value)), depth)? {
                Some(false) => return Ok(Some(false)),
                own => truth = truth.and(own),
            }
        }
        Ok(truth)
    }

    /// Whether the fields of a constructor can all be given: evidence for each statement, and a witness for each other.
    fn can_fill(
        &mut self,
        fields: &[Local],
        given: Matched,
        depth: usize,
        fits: &mut dyn FnMut(&mut Self, &Matched) -> Result<bool, Stop>,
    ) -> Result<Option<bool>, Stop> {
        let Some((field, later)) = fields.split_first() else { return fits(self, &given).map(Some) };
        let classifier = rewrite_leaves(&field.classifier, &given);
        if given.get(field.id()).is_some() || classifier.is_kind() {
            return self.can_fill(later, given, depth, fits);
        }
        if holds_statement(&classifier) || is_false(&mut self.computer.elab.reasoner, &classifier)? {
            return Ok(match deep(|| self.truth(&classifier, depth))? {
                Some(false) => Some(false),
                own => self.can_fill(later, given, depth, fits)?.and_then(|rest| if rest { own } else { Some(false) }),
            });
        }
        let values = self.values.first(self.computer, &classifier, 2 * INNER_VALUES)?;
        // Only a type with few values has been gone through in full.
        let mut truth = (1..INNER_VALUES / 2).contains(&values.len()).then_some(false);
        for value in values {
            let mut given = given.clone();
            given.0.push((field.id(), value));
            truth = either(truth, self.can_fill(later, given, depth, fits)?);
            if truth == Some(true) {
                break;
            }
        }
        Ok(truth)
    }

    fn are_equal(&mut self, left: &Term, right: &Term) -> Result<Option<bool>, Stop> {
        let mut waiting = vec![(self.computer.normal(left)?, self.computer.normal(right)?)];
        while let Some((left, right)) = waiting.pop() {
            match (self.computer.as_built(&left)?, self.computer.as_built(&right)?) {
                _ if left == right => {}
                (Some((own, lefts)), Some((other, rights))) if own == other => {
                    waiting.extend(lefts.into_iter().zip(rights))
                }
                (Some((own, _)), Some((other, _))) if self.is_one_family(own, other)? => return Ok(Some(false)),
                _ if [&left, &right].iter().all(|side| self.computer.stand_ins.is_element(side)) => {
                    return Ok(Some(false));
                }
                // What has no equations here is left to the machine, to which a table is only a variable.
                _ => match self.computer.elab.reasoner.equal_terms(&left, &right)? {
                    Verdict::Equal => {}
                    _ => {
                        // An opaque or assumed name might be anything, which `δ`'s test allows for.
                        return Ok(self.computer.elab.reasoner.separated(&left, &right)?.then_some(false));
                    }
                },
            }
            self.computer.elab.reasoner.charge(1)?;
        }
        Ok(Some(true))
    }

    fn is_one_family(&mut self, own: GlobalId, other: GlobalId) -> Result<bool, Stop> {
        Ok(self.computer.maker(own)?.map(|it| it.family) == self.computer.maker(other)?.map(|it| it.family))
    }

    fn described(&mut self, claim: &Claim, failure: &Matched) -> Result<Counterexample, Stop> {
        // The case is run again from nothing, so that the tables have just its calls.
        self.computer.mode.forget_normal_forms();
        failure.0.iter().for_each(|(_, value)| drop(self.computer.stand_ins.take_entries(value)));
        self.is_uncertain = false;
        for statement in claim.premises.iter().map(|(_, premise)| premise).chain([&claim.conclusion]) {
            self.truth(&rewrite_leaves(statement, failure), DEEPEST_EVIDENCE)?;
        }
        let mut sides = Vec::new();
        if let TypeShape::Equation(left, right) = self.computer.elab.reasoner.whnf(&claim.conclusion)?.shape() {
            for side in [left, right] {
                sides.push((side.clone(), self.computer.normal(&failure.instance(side))?));
            }
        }
        let mut tables: Vec<(Term, Vec<(Term, Term)>)> = Vec::new();
        let mut values = Vec::new();
        for (local, (_, value)) in claim.variables.iter().zip(&failure.0) {
            let known = tables.iter().find(|(table, _)| table == value).map(|(_, entries)| entries.clone());
            let entries = known.or_else(|| self.computer.stand_ins.take_entries(value));
            tables.extend(entries.clone().map(|entries| (value.clone(), entries)));
            let name = local.var.as_term().unwrap_or(value);
            let named = |(call, result): (Term, Term)| (call.replace(value.facts().newest, name), result);
            values.push((
                local.clone(),
                entries.map_or(Value::Plain(value.clone()), |all| Value::Table(all.into_iter().map(named).collect())),
            ));
        }
        Ok(Counterexample { values, conclusion: claim.conclusion.clone(), sides, is_uncertain: self.is_uncertain })
    }
}

/// `or`, where nothing stands for not known.
fn either(left: Option<bool>, right: Option<bool>) -> Option<bool> {
    if left == Some(true) || right == Some(true) { Some(true) } else { left.and(right) }
}
