//! Brings two convertible terms together, unfolding as little as it can.

use super::path::Turn;
use super::search::Stepper;
use super::{Rewrite, Rule};
use crate::lambda::{Shape, Stop, Term, Verdict, reduce};
use crate::source::deep;

/// What comparing two arguments may cost.
const PROBE_STEPS: u64 = 1_000_000;

/// Which of the two terms steps, and how.
type Move = Result<Option<(usize, Rewrite)>, Stop>;

impl Stepper<'_, '_> {
    /// The next step towards making the two the same. There is none if they are, or if they cannot be.
    pub fn converge(&mut self, sides: [&Term; 2]) -> Move {
        if sides[0] == sides[1] {
            return Ok(None);
        }
        if let [Shape::Lam(name, left), Shape::Lam(other, right)] = sides.map(Term::shape) {
            let var = [Term::fresh(*name)];
            let close = |side: usize, body: Term| {
                Term::new(Shape::Lam([*name, *other][side], body.close(&[var[0].facts().newest])))
            };
            let found = deep(|| self.converge([&left.open(&var), &right.open(&var)]))?;
            return Ok(found.map(|(side, rewrite)| (side, rewrite.inside(Turn::Right, |body| close(side, body)))));
        }
        let spines = sides.map(Term::spine);
        let [(left_head, lefts), (right_head, rights)] = &spines;
        let is_redex = matches!(left_head.shape(), Shape::Lam(..) | Shape::Let(..));
        if left_head == right_head && lefts.len() == rights.len() && !is_redex && self.are_convertible(lefts, rights)? {
            let Some(position) = (0..lefts.len()).find(|&position| lefts[position] != rights[position]) else {
                return Ok(None);
            };
            let found = deep(|| self.converge([&lefts[position], &rights[position]]))?;
            return Ok(
                found.map(|(side, rewrite)| (side, rewrite.in_argument(spines[side].0, &spines[side].1, position)))
            );
        }
        let lambda = sides.iter().position(|side| matches!(side.shape(), Shape::Lam(..)));
        if let Some(side) = lambda
            && let Shape::Lam(_, body) = sides[side].shape()
            && body.head() == sides[1 - side].head()
            && let Some(found) = self.under_lambda(sides, side)?
        {
            return Ok(Some(found));
        }
        for force in [false, true] {
            let steps = [self.head_step(sides[0], force)?, self.head_step(sides[1], force)?];
            let unfolds = |side: usize| steps[side].as_ref().map(|rewrite| matches!(rewrite.rule, Rule::Unfold(_)));
            // Only the later definition can unfold to the earlier one.
            let side = match (unfolds(0), unfolds(1)) {
                (None, None) => continue,
                (None, _) | (Some(true), Some(false)) => 1,
                (Some(true), Some(true)) => usize::from(reduce::age(right_head) > reduce::age(left_head)),
                (Some(_), _) => 0,
            };
            return Ok(steps.into_iter().nth(side).flatten().map(|rewrite| (side, rewrite)));
        }
        lambda.map_or(Ok(None), |side| self.under_lambda(sides, side))
    }

    /// A step towards showing that the λ on this side is an η-expansion of the other.
    fn under_lambda(&mut self, sides: [&Term; 2], side: usize) -> Move {
        if let Some(shorter) = reduce::eta(sides[side]) {
            return Ok(Some((side, Rewrite::here(Rule::Eta, shorter))));
        }
        let var = Term::fresh(if let Shape::Lam(name, _) = sides[side].shape() {
            *name
        } else {
            crate::source::Name::ANONYMOUS
        });
        let bodies = sides.map(|term| reduce::call(term, std::slice::from_ref(&var)));
        Ok(deep(|| self.converge([&bodies[0], &bodies[1]]))?.and_then(|(stepped, mut rewrite)| {
            if stepped == side {
                return Some((side, rewrite.inside(Turn::Right, |body| body.lambda(&var))));
            }
            let Shape::App(function, _) = rewrite.result.shape() else { return None };
            let result = function.clone();
            (rewrite.path.pop() == Some(Turn::Left)).then_some((stepped, Rewrite { result, ..rewrite }))
        }))
    }

    fn are_convertible(&mut self, lefts: &[Term], rights: &[Term]) -> Result<bool, Stop> {
        for (left, right) in lefts.iter().zip(rights) {
            if self.reasoner.attempt(PROBE_STEPS, |reasoner| reasoner.equal_terms(left, right))? != Some(Verdict::Equal)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
