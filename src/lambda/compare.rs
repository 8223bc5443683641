//! βη-equality of two values, by a work list.

use rustc_hash::FxHashSet;

use super::budget::Stop;
use super::machine::{Machine, Run};
use super::object::{
    CASES, FRESH, FUNCTION, MATCHER, NEUTRAL, PARTIAL, REPEAT, Ref, SELECT, SUSPENDED, THUNK, TUPLE, Tuple, UNRESOLVED,
    is_value, kind, payload, tag,
};
use super::spin::{Pause, Spinner};
use super::term::Primitive;

/// The steps charged for comparing a pair in general, and for one that stays in the inner loop.
const PAIR_STEPS: u64 = 8;
const FAST_PAIR_STEPS: u32 = 2;

/// The answer of a comparison that ended. One that ran out of budget gives a [`Stop`] instead.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Equal,
    /// The sides differ only where one has a hole, so filling it may yet make them equal.
    Pending,
    Different,
}

impl Verdict {
    /// The verdict on two comparisons together.
    pub fn and(self, other: Verdict) -> Verdict {
        if self == Verdict::Equal || other == Verdict::Different { other } else { self }
    }
}

/// Pairs of shared values already found equal, so that a graph is not compared as a tree.
///
/// A collection moves objects, so it empties this: remembering never keeps anything alive.
#[derive(Default)]
struct Proven {
    pairs: FxHashSet<(Ref, Ref)>,
    /// The pairs being compared, each with the length to which the work list must shrink for it to be proven.
    in_progress: Vec<(usize, (Ref, Ref))>,
    /// How many collections the heap had been through when these pairs were noted.
    collections: u64,
}

impl Proven {
    /// Whether `pair` is known. If not, it will be once the work now above `height` is done.
    fn recall(&mut self, pair: (Ref, Ref), height: usize, collections: u64) -> bool {
        if collections != self.collections {
            *self = Proven { collections, ..Proven::default() };
        }
        let known = self.pairs.contains(&pair);
        if !known {
            self.in_progress.push((height, pair));
        }
        known
    }

    fn settle(&mut self, height: usize) {
        while let Some((_, pair)) = self.in_progress.pop_if(|(start, _)| *start >= height) {
            self.pairs.insert(pair);
        }
    }
}

impl Machine {
    /// How many more arguments a value needs before it can reduce: none if it is neutral.
    #[inline]
    pub(super) fn missing_arguments(&self, value: Ref) -> usize {
        let word = self.heap.header(value);
        let (function, given) = match tag(word) {
            PARTIAL => (self.heap.first(value), payload(word)),
            FUNCTION | TUPLE | SELECT | REPEAT => (value, 0),
            MATCHER | CASES => return 1,
            _ => return 0,
        };
        let word = self.heap.header(function);
        let arity = match tag(word) {
            FUNCTION => self.code.blocks[payload(word)].arity,
            TUPLE => Tuple::of(word).arity as u32,
            SELECT => self.heap.first(function),
            _ => 2,
        };
        arity as usize - given
    }

    pub(super) fn put_fresh(&mut self) -> Ref {
        self.fresh = self.fresh.wrapping_add(1);
        self.heap.put(FRESH, self.fresh, [])
    }

    /// Whether a neutral value is stuck on a hole: at its head, or at that of a match's scrutinee.
    fn waits_on_hole(&self, mut value: Ref) -> bool {
        loop {
            let (head, arguments) = self.heap.spine(value);
            match self.primitive(head) {
                Some(Primitive::Match(cases)) if arguments.len() > cases.constructors.len() => {
                    value = self.heap.follow(arguments[cases.constructors.len()]);
                }
                other => return matches!(other, Some(Primitive::Hole(_))),
            }
        }
    }
}

impl Run<'_> {
    /// Compares the pairs of roots above `floor`, and removes them.
    pub(super) fn compare_above(&mut self, floor: usize) -> Result<Verdict, Stop> {
        let verdict = self.compare_pairs(floor);
        self.machine.roots.truncate(floor);
        verdict
    }

    fn compare_pairs(&mut self, floor: usize) -> Result<Verdict, Stop> {
        let (mut verdict, mut proven) = (Verdict::Equal, Proven::default());
        loop {
            // What waits on a hole is no difference, which only the general case knows.
            let stall = match self.machine.has_met_hole {
                true => Stall::Pair { is_new: false },
                false => self.machine.spinning(
                    #[inline(always)]
                    |spinner, roots| compare_thunks(spinner, roots, floor),
                ),
            };
            let is_new = match stall {
                Stall::Pair { is_new } => is_new,
                Stall::Paused(root, pause) => {
                    self.resume(pause)?;
                    self.machine.roots[root] = self.evaluate(self.machine.current)?;
                    true
                }
            };
            let machine = &mut *self.machine;
            let [.., left, right] = machine.roots[floor..] else { return Ok(verdict) };
            let (at, pair) = (machine.roots.len() - 2, (machine.heap.follow(left), machine.heap.follow(right)));
            proven.settle(at + 2);
            machine.budget.surcharge(PAIR_STEPS);
            machine.poll()?;
            // Only what was a value already can have been met before.
            let is_old = !is_new && is_value(machine.heap.header(pair.0)) && is_value(machine.heap.header(pair.1));
            if pair.0 == pair.1 || (is_old && proven.recall(pair, at, machine.heap.collections)) {
                machine.roots.truncate(at);
                continue;
            }
            machine.roots[at..].copy_from_slice(&[pair.0, pair.1]);
            if !is_old {
                self.force_root(at)?;
                self.force_root(at + 1)?;
            }
            verdict = verdict.and(self.compare_values(at)?);
            if verdict == Verdict::Different {
                return Ok(verdict);
            }
        }
    }

    /// Evaluates a root in place. It is not a root meanwhile, or it would keep its whole value alive.
    fn force_root(&mut self, at: usize) -> Result<(), Stop> {
        let object = std::mem::take(&mut self.machine.roots[at]);
        self.machine.roots[at] = self.evaluate(object)?;
        Ok(())
    }

    /// Replaces the top pair of roots, which are values, by the pairs of their arguments if their heads agree.
    fn compare_values(&mut self, at: usize) -> Result<Verdict, Stop> {
        let [left, right] = self.saturated(at)?;
        let machine = &mut *self.machine;
        if left == right {
            return Ok(Verdict::Equal);
        }
        if machine.has_met_hole && (machine.waits_on_hole(left) || machine.waits_on_hole(right)) {
            return Ok(Verdict::Pending);
        }
        let ((left_head, lefts), (right_head, rights)) = (machine.heap.spine(left), machine.heap.spine(right));
        let is_same_primitive =
            || machine.primitive(left_head).is_some_and(|own| Some(own) == machine.primitive(right_head));
        if lefts.len() != rights.len() || !(left_head == right_head || is_same_primitive()) {
            return Ok(Verdict::Different);
        }
        for (&left, &right) in lefts.iter().zip(rights).rev() {
            machine.roots.extend([left, right]);
        }
        Ok(Verdict::Equal)
    }

    /// Takes the top pair of roots, and applies it to new variables until its sides are no functions, or are one object.
    fn saturated(&mut self, at: usize) -> Result<[Ref; 2], Stop> {
        loop {
            let (left, right) = (self.machine.roots[at], self.machine.roots[at + 1]);
            let count = self.machine.missing_arguments(left).max(self.machine.missing_arguments(right));
            if count == 0 || left == right {
                self.machine.roots.truncate(at);
                return Ok([left, right]);
            }
            self.machine.reserve(2 * count)?;
            for _ in 0..count {
                let variable = self.machine.put_fresh();
                self.machine.roots.push(variable);
            }
            for side in [at, at + 1] {
                self.machine.stack.extend(self.machine.roots[at + 2..].iter().copied());
                self.force_root(side)?;
            }
            self.machine.roots.truncate(at + 2);
        }
    }
}

/// Why [`compare_thunks`] has stopped.
enum Stall {
    /// The top pair of roots, if there is one, needs the general case. It is new if it has just been evaluated.
    Pair { is_new: bool },
    /// The evaluation of this root has paused.
    Paused(usize, Pause),
}

/// The commonest case of a comparison, without leaving the inner loop: two thunks that come to neutral values
/// with one and the same head are replaced by the pairs of their arguments.
#[inline(always)]
fn compare_thunks(spinner: &mut Spinner<'_>, roots: &mut Vec<Ref>, floor: usize) -> Stall {
    'pairs: while let [.., mut left, mut right] = roots[floor..] {
        roots.truncate(roots.len() - 2);
        while left != right {
            let is_old = is_evaluated(spinner.field(left, 0)) && is_evaluated(spinner.field(right, 0));
            if is_old || spinner.spend(FAST_PAIR_STEPS).is_err() {
                roots.extend([left, right]);
                break 'pairs;
            }
            // Each round evaluates `left` and swaps the sides, so that there is one copy of the inner loop.
            for is_swapped in [false, true] {
                spinner.current = left;
                match spinner.spin() {
                    Pause::Done => (left, right) = (right, std::mem::take(&mut spinner.current)),
                    pause => {
                        roots.extend(if is_swapped { [right, 0] } else { [0, right] });
                        return Stall::Paused(roots.len() - 2 + usize::from(is_swapped), pause);
                    }
                }
            }
            if left == right {
                break;
            }
            let (word, head) = (spinner.field(left, 0), spinner.field(left, 1));
            if kind(word) != NEUTRAL
                || payload(word) == 0
                || (spinner.field(right, 0), spinner.field(right, 1)) != (word, head)
            {
                roots.extend([left, right]);
                return Stall::Pair { is_new: true };
            }
            for later in (1..payload(word) as Ref).rev() {
                roots.extend([spinner.field(left + later, 2), spinner.field(right + later, 2)]);
            }
            (left, right) = (spinner.field(left, 2), spinner.field(right, 2));
        }
    }
    Stall::Pair { is_new: false }
}

fn is_evaluated(header: u32) -> bool {
    !matches!(kind(header), SUSPENDED | THUNK | UNRESOLVED)
}
