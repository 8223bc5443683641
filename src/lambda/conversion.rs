//! Conversion: βη-equality of terms, with names kept folded where that saves work.
//!
//! Most questions are small, and a short run of the machine settles them. For the others a walk
//! over the syntax first looks for calls of one definition on equal arguments, which need not be
//! evaluated at all. That speculation has its own small budget, so a failed one costs a bounded
//! amount. The idea is that of Kovács's *smalltt*.

use super::budget::Stop;
use super::compare::Verdict;
use super::machine::{Definitions, Machine};
use super::reduce;
use super::term::{Shape, Term};

/// The steps for a first try on the machine, before any walk over the syntax.
const QUICK_STEPS: u64 = 20_000;
/// The most steps that the walk may spend on comparing arguments.
const SPECULATIVE_STEPS: u64 = 24_000_000;
/// What a speculation may cost once an earlier one has failed, since the walk is then inside that function,
/// where calls are alike by chance. It is halved each time.
const STEPS_AFTER_FAILURE: u64 = 600_000;
/// How many unfoldings and contractions the walk may try.
const WALK_MOVES: u32 = 128;

impl Machine {
    pub fn convertible(&mut self, definitions: &dyn Definitions, left: &Term, right: &Term) -> Result<Verdict, Stop> {
        if left == right {
            return Ok(Verdict::Equal);
        }
        let whole = [(left.clone(), right.clone())];
        if let Some(verdict) = self.attempt(QUICK_STEPS, |machine| machine.compare(definitions, &whole))? {
            return Ok(verdict);
        }
        let allowance = SPECULATIVE_STEPS.min(self.budget.remaining() / 4);
        let mut walk = SyntacticComparison::new(definitions, WALK_MOVES, Some(STEPS_AFTER_FAILURE));
        let pairs = walk.pairs_for(self, allowance, &whole)?;
        if !walk.has_held_back {
            return self.compare(definitions, &pairs);
        }
        // What was held back is tried after all, if the comparison cannot be made without it.
        let first_try = self.budget.remaining().saturating_sub(2 * allowance);
        match self.attempt(first_try, |machine| machine.compare(definitions, &pairs)) {
            Ok(Some(verdict)) => Ok(verdict),
            Ok(None) | Err(Stop::Memory) => {
                let pairs =
                    SyntacticComparison::new(definitions, WALK_MOVES, None).pairs_for(self, allowance, &whole)?;
                self.compare(definitions, &pairs)
            }
            Err(stop) => Err(stop),
        }
    }

    /// Runs `job` for at most `steps`, and gives `None` if that was not enough.
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        job: impl FnOnce(&mut Machine) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let allowance = self.budget.allow(steps);
        let result = job(self);
        self.budget.settle(allowance, result)
    }

    fn compare(&mut self, definitions: &dyn Definitions, pairs: &[(Term, Term)]) -> Result<Verdict, Stop> {
        self.warming_up(|machine| {
            let mut run = machine.run(definitions);
            for (left, right) in pairs.iter().rev() {
                run.load(left)?;
                run.load(right)?;
            }
            run.compare_above(0)
        })
    }
}

/// A walk that splits one comparison into smaller ones, and drops those that it can settle by their syntax.
struct SyntacticComparison<'a> {
    definitions: &'a dyn Definitions,
    /// How many more unfoldings and contractions it may try.
    moves: u32,
    /// How many calls have been found equal without being evaluated.
    skipped: u32,
    /// The pairs that are left for the machine. The whole terms are convertible exactly when all of these are.
    left_over: Vec<(Term, Term)>,
    /// What a speculation may cost after a failed one, if that is bounded, and whether there has been one.
    after_failure: Option<u64>,
    has_failed: bool,
    /// Whether that bound has cut a speculation short.
    has_held_back: bool,
}

impl<'a> SyntacticComparison<'a> {
    fn new(definitions: &'a dyn Definitions, moves: u32, after_failure: Option<u64>) -> Self {
        SyntacticComparison {
            definitions,
            moves,
            skipped: 0,
            left_over: Vec::new(),
            after_failure,
            has_failed: false,
            has_held_back: false,
        }
    }

    /// Walks a pair for at most `steps`, and gives the pairs that the machine is to compare in its place.
    fn pairs_for(
        &mut self,
        machine: &mut Machine,
        steps: u64,
        whole: &[(Term, Term); 1],
    ) -> Result<Vec<(Term, Term)>, Stop> {
        let [(left, right)] = whole.clone();
        let walked = machine.attempt(steps, |machine| self.split(machine, left, right))?;
        // Substitution loses sharing, so the walk's pairs are used only if it gained something.
        Ok(if walked.is_some() && self.skipped > 0 { std::mem::take(&mut self.left_over) } else { whole.to_vec() })
    }

    fn split(&mut self, machine: &mut Machine, mut left: Term, mut right: Term) -> Result<(), Stop> {
        loop {
            if left == right {
                self.skipped += u32::from(left.as_var().is_none());
                return Ok(());
            }
            if self.moves == 0 {
                break;
            }
            self.moves -= 1;
            if let Some(next) = reduce::beta_run(&left) {
                left = next;
            } else if let Some(next) = reduce::beta_run(&right) {
                right = next;
            } else if let (Shape::Lam(name, _), _) | (_, Shape::Lam(name, _)) = (left.shape(), right.shape()) {
                let variable = Term::fresh(*name);
                (left, right) = (left.app(variable.clone()), right.app(variable));
            } else {
                let ((left_head, lefts), (right_head, rights)) = (left.spine(), right.spine());
                let alike = left_head == right_head && lefts.len() == rights.len();
                let unfolded =
                    (reduce::unfold_head(&left, self.definitions), reduce::unfold_head(&right, self.definitions));
                if alike && matches!(unfolded, (None, None)) && !reduce::is_match(left_head) {
                    return lefts
                        .into_iter()
                        .zip(rights)
                        .try_for_each(|(left, right)| self.split(machine, left, right));
                }
                if alike && self.speculate(machine, &lefts, &rights)? {
                    self.skipped += 1;
                    return Ok(());
                }
                self.has_failed |= alike;
                // The later definition may unfold to the earlier one, and never the other way round.
                let order = reduce::age(left_head).cmp(&reduce::age(right_head));
                match unfolded {
                    (None, None) => break,
                    (Some(next), Some(other)) if order.is_eq() => (left, right) = (next, other),
                    (Some(next), other) if order.is_gt() || other.is_none() => left = next,
                    (_, next) => right = next.unwrap_or(right),
                }
            }
        }
        self.left_over.push((left, right));
        Ok(())
    }

    /// Whether the arguments can be shown equal within three quarters of the remaining budget.
    fn speculate(&mut self, machine: &mut Machine, lefts: &[Term], rights: &[Term]) -> Result<bool, Stop> {
        let definitions = self.definitions;
        let pairs: Vec<(Term, Term)> =
            lefts.iter().cloned().zip(rights.iter().cloned()).filter(|(left, right)| left != right).collect();
        if let Some(verdict) = machine.attempt(QUICK_STEPS, |machine| machine.compare(definitions, &pairs))? {
            return Ok(verdict == Verdict::Equal);
        }
        let mut inner = SyntacticComparison::new(definitions, self.moves / 2, self.after_failure);
        let bound = self.after_failure.filter(|_| self.has_failed);
        let verdict =
            machine.attempt((machine.budget.remaining() / 4 * 3).min(bound.unwrap_or(u64::MAX)), |machine| {
                pairs.iter().try_for_each(|(left, right)| inner.split(machine, left.clone(), right.clone()))?;
                machine.compare(definitions, if inner.skipped > 0 { &inner.left_over } else { &pairs })
            })?;
        self.moves -= self.moves / 2 - inner.moves;
        self.has_held_back |= inner.has_held_back || (bound.is_some() && verdict.is_none());
        self.after_failure = bound.map(|steps| steps / 2).or(self.after_failure);
        Ok(verdict == Some(Verdict::Equal))
    }
}
