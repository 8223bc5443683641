//! Brings two convertible terms together, unfolding as little as it can.
//!
//! Which side should move shows only later: `f x` may unfold to what the other side was before that
//! moved too. So the steps are planned ahead, and when one side reaches a place where the other has been,
//! the other's steps since then are dropped. The same goes for each pair of arguments.

use super::path::Turn;
use super::search::Stepper;
use super::{Grain, MAX_TERM_SIZE, Rewrite, Rule};
use crate::lambda::{Shape, Stop, Term, Verdict, reduce};
use crate::source::{Name, deep};

/// What comparing two arguments may cost.
const PROBE_STEPS: u64 = 1_000_000;
/// How many steps one plan may try, and what it may cost before it is cut short.
const PLAN_LENGTH: usize = 1000;
const PLAN_STEPS: u64 = 20_000_000;
/// What putting a step back into one level of its surroundings costs.
const WRAP_STEPS: u64 = 16;

/// Which of the two terms steps, and how.
pub type Move = (usize, Rewrite);

/// How much further a plan may go.
struct Horizon {
    moves: usize,
    /// It ends once the budget has no more than this left, which is set at the first move.
    reserve: Option<u64>,
}

/// The moves so far of one pair of terms.
struct Trail {
    moves: Vec<Move>,
    /// The terms that each side has been, the current one last.
    states: [Vec<Term>; 2],
    /// For each side, the states that did not come from a step within an argument.
    calls: [Vec<usize>; 2],
}

impl Trail {
    fn new(sides: [&Term; 2]) -> Trail {
        Trail { moves: Vec::new(), states: sides.map(|side| vec![side.clone()]), calls: [vec![0], vec![0]] }
    }

    fn current(&self) -> [Term; 2] {
        self.states.each_ref().map(|states| states[states.len() - 1].clone())
    }

    /// Records a move, and says whether it has made a new call.
    fn push(&mut self, (side, rewrite): Move) -> bool {
        let is_new_call = !rewrite.path.contains(&Turn::Right);
        self.calls[side].extend(is_new_call.then_some(self.states[side].len()));
        self.states[side].push(rewrite.result.clone());
        self.moves.push((side, rewrite));
        is_new_call
    }

    /// Takes one side back to where it was after `count` of its moves.
    fn rewind(&mut self, side: usize, count: usize) {
        self.states[side].truncate(count + 1);
        self.calls[side].retain(|&state| state <= count);
        let mut seen = 0;
        self.moves.retain(|(moved, _)| {
            seen += usize::from(*moved == side);
            *moved != side || seen <= count
        });
    }
}

impl Stepper<'_, '_> {
    /// The next steps towards making the two the same. There are none if they are, or if they cannot be.
    ///
    /// The parts along `agreed`, a path, are known to be convertible.
    pub fn converge(&mut self, sides: [&Term; 2], agreed: &[Turn]) -> Result<Vec<Move>, Stop> {
        self.meet(sides, agreed, &mut Horizon { moves: PLAN_LENGTH, reserve: None })
    }

    /// Whether two terms read the same. By laws, `2` and `suc 1` do.
    pub fn are_alike(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        self.spend(2)?;
        let is_same = left == right;
        if is_same || self.grain == Grain::Single {
            return Ok(is_same);
        }
        let peeled = |numeral: &Term| reduce::unfold_head(numeral, &self.reasoner.visible);
        let smaller = match (left.as_numeral(), right.as_numeral(), left.shape(), right.shape()) {
            (Some((count, suc, zero)), Some((other, same, base)), ..) if suc == same => {
                let beyond = |count: u32, rest: &Term| match count {
                    0 => rest.clone(),
                    _ => Term::numeral(count, suc.clone(), rest.clone()),
                };
                Some((beyond(count.saturating_sub(other), zero), beyond(other.saturating_sub(count), base)))
            }
            (Some(_), ..) => peeled(left).map(|left| (left, right.clone())),
            (_, Some(_), ..) => peeled(right).map(|right| (left.clone(), right)),
            (.., Shape::Lam(_, a), Shape::Lam(_, b)) => Some((a.clone(), b.clone())),
            (.., Shape::App(a, b), Shape::App(c, d)) | (.., Shape::Let(_, a, b), Shape::Let(_, c, d)) => {
                return deep(|| Ok(self.are_alike(a, c)? && self.are_alike(b, d)?));
            }
            _ => None,
        };
        smaller.map_or(Ok(false), |(left, right)| deep(|| self.are_alike(&left, &right)))
    }

    fn meet(&mut self, sides: [&Term; 2], agreed: &[Turn], horizon: &mut Horizon) -> Result<Vec<Move>, Stop> {
        let mut trail = Trail::new(sides);
        let agreed_inside = agreed.iter().rposition(|&turn| turn == Turn::Right).map(|turn| &agreed[..turn]);
        let (mut moved, mut is_new_call) = (0, true);
        while !self.has_met(&mut trail, moved)? && horizon.moves > 0 {
            let [left, right] = trail.current();
            let agreed_inside = agreed_inside.filter(|_| trail.moves.is_empty());
            if let [Shape::Lam(..), Shape::Lam(..)] = [left.shape(), right.shape()] {
                let inner = deep(|| self.meet_bodies([&left, &right], agreed_inside.unwrap_or_default(), horizon))?;
                return self.conclude(trail, inner);
            }
            let is_agreed = agreed_inside.is_some() && is_same_call(&left, &right);
            if is_agreed || (is_new_call && self.has_aligned(&mut trail, moved)?) {
                let inner = deep(|| self.meet_arguments(trail.current(), agreed_inside.unwrap_or_default(), horizon))?;
                return self.conclude(trail, inner);
            }
            let Some((side, rewrite)) = self.head_move([&left, &right])? else { break };
            let remaining = self.reasoner.machine.budget.remaining();
            let reserve = *horizon.reserve.get_or_insert(remaining.saturating_sub(PLAN_STEPS));
            let is_last = rewrite.result.facts().size > MAX_TERM_SIZE || remaining <= reserve;
            horizon.moves = if is_last { 0 } else { horizon.moves - usize::from(!self.is_unseen(&rewrite)) };
            (moved, is_new_call) = (side, trail.push((side, rewrite)));
        }
        Ok(trail.moves)
    }

    /// Adds the moves within two terms to a trail, but for those of a side that the other has come all the way to.
    fn conclude(&mut self, mut trail: Trail, mut inner: Vec<Move>) -> Result<Vec<Move>, Stop> {
        for side in [0, 1] {
            let Some((_, last)) = inner.iter().rfind(|(moved, _)| *moved == side) else { continue };
            trail.states[side].push(last.result.clone());
            if self.has_met(&mut trail, side)? {
                inner.retain(|(moved, _)| *moved == side);
                break;
            }
            trail.states[side].pop();
        }
        // A numeral that was only opened for the other side to be compared with stays whole.
        if let Some((side, last)) = trail.moves.last()
            && self.is_unseen(last)
            && inner.iter().all(|(moved, _)| moved != side)
        {
            trail.moves.pop();
        }
        trail.moves.extend(inner);
        Ok(trail.moves)
    }

    /// Whether a step only takes a `suc` out of a numeral, which by laws reads the same afterwards.
    fn is_unseen(&self, rewrite: &Rewrite) -> bool {
        let is_numeral = matches!(&rewrite.rule, Rule::Unfold(head) if head.as_numeral().is_some());
        self.grain == Grain::Laws && is_numeral && rewrite.path.is_empty()
    }

    /// Whether the side that has moved is now a term that the other has been. If so, the other goes back there.
    fn has_met(&mut self, trail: &mut Trail, moved: usize) -> Result<bool, Stop> {
        let latest = &trail.current()[moved];
        for count in 0..trail.states[1 - moved].len() {
            if self.are_alike(latest, &trail.states[1 - moved][count])? {
                trail.rewind(1 - moved, count);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The same, for a call that the other side has made with convertible arguments. Of many calls of
    /// that function, only its first and its last are compared.
    fn has_aligned(&mut self, trail: &mut Trail, moved: usize) -> Result<bool, Stop> {
        let (latest, others) = (&trail.current()[moved], &trail.states[1 - moved]);
        let mut calls = trail.calls[1 - moved].iter().copied().filter(|&count| is_same_call(latest, &others[count]));
        for count in [calls.next(), calls.next_back()].into_iter().flatten() {
            if self.have_convertible_arguments(latest, &trail.states[1 - moved][count])? {
                trail.rewind(1 - moved, count);
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn meet_bodies(&mut self, sides: [&Term; 2], agreed: &[Turn], horizon: &mut Horizon) -> Result<Vec<Move>, Stop> {
        let [Shape::Lam(name, left), Shape::Lam(other, right)] = sides.map(Term::shape) else { return Ok(Vec::new()) };
        let var = [Term::fresh(*name)];
        let mut moves = Vec::new();
        for (side, rewrite) in self.meet([&left.open(&var), &right.open(&var)], agreed, horizon)? {
            self.reasoner
                .machine
                .budget
                .spend_on_binder(&rewrite.result, |facts| facts.newest >= var[0].facts().newest)?;
            let close = |body: Term| Term::new(Shape::Lam([*name, *other][side], body.close(&[var[0].facts().newest])));
            moves.push((side, rewrite.inside(Turn::Right, close)));
        }
        Ok(moves)
    }

    /// Brings together the arguments of two calls of one function, from the first to the last.
    fn meet_arguments(&mut self, calls: [Term; 2], agreed: &[Turn], horizon: &mut Horizon) -> Result<Vec<Move>, Stop> {
        let (mut spines, mut moves) = (calls.each_ref().map(Term::spine), Vec::new());
        for position in 0..spines[0].1.len() {
            for (side, rewrite) in self.meet([&spines[0].1[position], &spines[1].1[position]], agreed, horizon)? {
                let (head, arguments) = &mut spines[side];
                self.spend(WRAP_STEPS + 4 * arguments.len() as u64)?;
                arguments[position] = rewrite.result.clone();
                moves.push((side, rewrite.in_argument(head, arguments, position)));
            }
            if horizon.moves == 0 {
                break;
            }
        }
        Ok(moves)
    }

    /// A step at the head of one of two terms that differ there.
    fn head_move(&mut self, sides: [&Term; 2]) -> Result<Option<Move>, Stop> {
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
                (Some(true), Some(true)) => usize::from(reduce::age(sides[1].head()) > reduce::age(sides[0].head())),
                (Some(_), _) => 0,
            };
            return Ok(steps.into_iter().nth(side).flatten().map(|rewrite| (side, rewrite)));
        }
        lambda.map_or(Ok(None), |side| self.under_lambda(sides, side))
    }

    /// A step towards showing that the λ on this side is an η-expansion of the other.
    fn under_lambda(&mut self, sides: [&Term; 2], side: usize) -> Result<Option<Move>, Stop> {
        if let Some(shorter) = reduce::eta(sides[side]) {
            return Ok(Some((side, Rewrite::here(Rule::Eta, shorter))));
        }
        let var = Term::fresh(if let Shape::Lam(name, _) = sides[side].shape() { *name } else { Name::ANONYMOUS });
        let bodies = sides.map(|term| reduce::call(term, std::slice::from_ref(&var)));
        let moves = deep(|| self.meet([&bodies[0], &bodies[1]], &[], &mut Horizon { moves: 1, reserve: None }))?;
        Ok(moves.into_iter().next().and_then(|(stepped, mut rewrite)| {
            if stepped == side {
                return Some((side, rewrite.inside(Turn::Right, |body| body.lambda(&var))));
            }
            let Shape::App(function, _) = rewrite.result.shape() else { return None };
            let result = function.clone();
            (rewrite.path.pop() == Some(Turn::Left)).then_some((stepped, Rewrite { result, ..rewrite }))
        }))
    }

    /// For two convertible calls of one function.
    fn have_convertible_arguments(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        // Nothing but their arguments can make two calls of a variable, or two successors, convertible.
        let is_successor =
            matches!(left.shape(), Shape::App(function, _) if self.knowledge.successors.contains(function));
        if is_successor || left.head().as_var().is_some_and(|var| var.value.is_none()) {
            return Ok(true);
        }
        for (left, right) in left.spine().1.iter().zip(&right.spine().1) {
            if self.reasoner.attempt(PROBE_STEPS, |reasoner| reasoner.equal_terms(left, right))? != Some(Verdict::Equal)
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// Whether two terms apply one head, which is no redex, to as many arguments.
fn is_same_call(left: &Term, right: &Term) -> bool {
    left.head() == right.head()
        && !matches!(left.head().shape(), Shape::Lam(..) | Shape::Let(..))
        && left.spine().1.len() == right.spine().1.len()
}
