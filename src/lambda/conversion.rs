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
        let mut walk = SyntacticComparison { definitions, moves: WALK_MOVES, skipped: 0, left_over: Vec::new() };
        let allowance = SPECULATIVE_STEPS.min(self.budget.remaining() / 4);
        let walked = self.attempt(allowance, |machine| walk.split(machine, left.clone(), right.clone()))?;
        // Substitution loses sharing, so the walk's pairs are used only if it gained something.
        self.compare(definitions, if walked.is_some() && walk.skipped > 0 { &walk.left_over } else { &whole })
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
        let mut run = self.run(definitions);
        for (left, right) in pairs.iter().rev() {
            run.load(left)?;
            run.load(right)?;
        }
        run.compare_above(0)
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
}

impl SyntacticComparison<'_> {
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
        let mut inner = SyntacticComparison { definitions, moves: self.moves / 2, skipped: 0, left_over: Vec::new() };
        let verdict = machine.attempt(machine.budget.remaining() / 4 * 3, |machine| {
            pairs.iter().try_for_each(|(left, right)| inner.split(machine, left.clone(), right.clone()))?;
            machine.compare(definitions, if inner.skipped > 0 { &inner.left_over } else { &pairs })
        })?;
        self.moves -= self.moves / 2 - inner.moves;
        Ok(verdict == Some(Verdict::Equal))
    }
}
