//! βη-equality of two values, by a work list.

use rustc_hash::FxHashSet;

use super::budget::Stop;
use super::heap::{ATOM, FRESH, FUNCTION, NEUTRAL, PARTIAL, REPEAT, Ref, SELECT, payload, tag};
use super::machine::{Machine, Run};
use super::term::Primitive;

/// Comparing one pair takes about as long as this many reductions.
const PAIR_STEPS: u64 = 8;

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
            FUNCTION | SELECT | REPEAT => (value, 0),
            _ => return 0,
        };
        let word = self.heap.header(function);
        let arity = match tag(word) {
            FUNCTION => self.code.blocks[payload(word)].arity,
            SELECT => self.heap.first(function),
            _ => 2,
        };
        arity as usize - given
    }

    pub(super) fn put_fresh(&mut self) -> Ref {
        self.fresh = self.fresh.wrapping_add(1);
        self.heap.put(FRESH, self.fresh, [])
    }

    pub(super) fn is_value(&self, object: Ref) -> bool {
        matches!(tag(self.heap.header(object)), FUNCTION | PARTIAL | NEUTRAL | FRESH | ATOM | SELECT | REPEAT)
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
        let (mut verdict, mut proven) = (Verdict::Equal, Proven::default());
        let outcome = loop {
            if self.machine.roots.len() == floor || verdict == Verdict::Different {
                break Ok(verdict);
            }
            proven.settle(self.machine.roots.len());
            match self.compare_top(&mut proven) {
                Ok(step) => verdict = verdict.and(step),
                Err(stop) => break Err(stop),
            }
        };
        self.machine.roots.truncate(floor);
        outcome
    }

    /// Replaces the top pair by the pairs of its arguments.
    #[inline]
    fn compare_top(&mut self, proven: &mut Proven) -> Result<Verdict, Stop> {
        let at = self.machine.roots.len() - 2;
        let pair =
            |machine: &Machine| (machine.heap.follow(machine.roots[at]), machine.heap.follow(machine.roots[at + 1]));
        let (left, right) = pair(self.machine);
        self.machine.budget.surcharge(PAIR_STEPS);
        let were_values = self.machine.is_value(left) && self.machine.is_value(right);
        if left == right || (were_values && proven.recall((left, right), at, self.machine.heap.collections)) {
            self.machine.roots.truncate(at);
            return Ok(Verdict::Equal);
        }
        if were_values {
            self.machine.roots[at..].copy_from_slice(&[left, right]);
            self.machine.poll()?;
        } else {
            self.force_root(at)?;
            self.force_root(at + 1)?;
        }
        loop {
            let (left, right) = (self.machine.roots[at], self.machine.roots[at + 1]);
            let count = if left == right {
                0
            } else {
                self.machine.missing_arguments(left).max(self.machine.missing_arguments(right))
            };
            if count == 0 {
                self.machine.roots.truncate(at);
                return Ok(self.compare_neutrals(left, right));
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

    /// Evaluates a root in place. It is not a root meanwhile, or it would keep its whole value alive.
    #[inline]
    fn force_root(&mut self, at: usize) -> Result<(), Stop> {
        let object = std::mem::take(&mut self.machine.roots[at]);
        self.machine.roots[at] = self.evaluate(object)?;
        Ok(())
    }

    #[inline]
    fn compare_neutrals(&mut self, left: Ref, right: Ref) -> Verdict {
        if left == right {
            return Verdict::Equal;
        }
        let machine = &mut *self.machine;
        if machine.has_met_hole && (machine.waits_on_hole(left) || machine.waits_on_hole(right)) {
            return Verdict::Pending;
        }
        let ((left_head, lefts), (right_head, rights)) = (machine.heap.spine(left), machine.heap.spine(right));
        if left_head != right_head || lefts.len() != rights.len() {
            let primitive = machine.primitive(left_head);
            if primitive.is_none() || primitive != machine.primitive(right_head) || lefts.len() != rights.len() {
                return Verdict::Different;
            }
        }
        for (&left, &right) in lefts.iter().zip(rights).rev() {
            machine.roots.extend([left, right]);
        }
        Verdict::Equal
    }
}
