//! Limits on a computation, and the polling that lets a person stop one.
//!
//! The unit is the step: one reduction of the machine. Every other kind of work is priced at the number
//! of reductions that take as long, so that a limit on steps bounds the time, whatever it is spent on.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::term::Term;
use super::tree::{Facts, Seen};

/// Why a computation ended without an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Steps,
    Memory,
    /// A computed type nests too deeply.
    Depth,
    Interrupted,
}

/// What one definition or one query may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub steps: u64,
    pub memory_mib: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { steps: 500_000_000, memory_mib: 1024 }
    }
}

/// How many steps pass between polls.
const SLICE: u64 = 1 << 16;

/// The steps charged for building one node of syntax, which costs that much more than a β.
const NODE_STEPS: u64 = 16;

/// The steps charged for each node between a binder and a use of its variable, which is rebuilt twice.
const BINDER_STEPS: u64 = 6;

/// The steps charged for laying out one node of a term, with the rendering of its text.
const LAYOUT_STEPS: u64 = 40;

/// The steps of [`Budget::spend`] that each job gets without charge. With them a small answer can be
/// shown even under a limit that only just lets it be computed.
const FREE_STEPS: u64 = 1 << 20;

#[derive(Default)]
pub struct Budget {
    pub limits: Limits,
    /// Set from outside, as by Ctrl-C, to stop the computation at its next poll.
    pub interrupt: Arc<AtomicBool>,
    /// Called at each poll with the steps spent so far, so that a front end can show progress.
    pub progress: Option<Box<dyn FnMut(u64)>>,
    /// The steps spent on all jobs so far. The ceilings and `next_poll` are values of this count.
    pub(super) spent: u64,
    /// The part of `spent` that paid for other work than reductions.
    overhead: u64,
    /// Where the current job, or the current attempt within it, must stop.
    ceiling: u64,
    /// Where the current job must stop, whatever attempt is in progress. A job is one definition or query.
    job_ceiling: u64,
    /// When to look at `interrupt` and to call `progress` again.
    next_poll: u64,
    /// What the current job has left of [`FREE_STEPS`].
    free: u64,
}

impl Budget {
    /// Gives the next definition or query its whole budget.
    pub fn start_job(&mut self) {
        self.job_ceiling = self.spent.saturating_add(self.limits.steps);
        self.ceiling = self.job_ceiling;
        self.free = FREE_STEPS;
    }

    /// The machine's reductions since it was made.
    pub fn reductions(&self) -> u64 {
        self.spent - self.overhead
    }

    pub fn remaining(&self) -> u64 {
        self.ceiling.saturating_sub(self.spent)
    }

    /// How many steps may pass before the next call of [`Budget::check`].
    pub(super) fn slice(&self) -> u64 {
        self.ceiling.min(self.next_poll).saturating_sub(self.spent)
    }

    /// Pays for a walk over syntax with about this many nodes.
    pub fn charge(&mut self, nodes: u32) -> Result<(), Stop> {
        // A huge size is that of a shared graph read as a tree; the walk is far shorter.
        self.surcharge(NODE_STEPS * u64::from(nodes.min(1 << 12)));
        self.check()
    }

    /// Pays for work on reading back or showing a result that takes as long as `steps` reductions.
    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        let free = steps.min(self.free);
        self.free -= free;
        self.surcharge(steps - free);
        self.check()
    }

    /// Pays for opening or closing a binder: for the nodes of `term` that `is_touched` lets a walk into.
    pub fn spend_on_binder(&mut self, term: &Term, is_touched: impl Fn(Facts) -> bool) -> Result<(), Stop> {
        let nodes = Cell::new(0);
        let count = |facts: Facts| {
            nodes.set(nodes.get() + 1);
            is_touched(facts)
        };
        term.each_leaf(&mut Seen::default(), &count, &mut |_| {});
        self.spend(BINDER_STEPS * nodes.get())
    }

    /// Pays ahead for printing a term with this many nodes, since the printer itself cannot stop.
    pub fn spend_on_layout(&mut self, nodes: u64) -> Result<(), Stop> {
        self.spend(LAYOUT_STEPS.saturating_mul(nodes))
    }

    /// Pays for what a second machine has done since the last call, and limits it to what the job has left.
    ///
    /// That machine works on types. [`Budget::charge`] prices a walk at the whole size of a type, most of
    /// which it skips, so only a part of that is passed on.
    pub fn absorb(&mut self, other: &mut Budget) -> Result<(), Stop> {
        let outcome = self.spend(other.reductions() + other.overhead / 4);
        let left = self.job_ceiling.saturating_sub(self.spent).saturating_add(4 * self.free);
        other.limits = Limits { steps: left, ..self.limits };
        (other.spent, other.overhead, other.next_poll, other.free) = (0, 0, SLICE, 0);
        (other.ceiling, other.job_ceiling) = (other.limits.steps, other.limits.steps);
        outcome
    }

    /// Pays for work that is no reduction, so that the limit bounds time as well.
    pub(super) fn surcharge(&mut self, steps: u64) {
        self.overhead += steps;
        self.spent += steps;
    }

    #[inline]
    pub(super) fn check(&mut self) -> Result<(), Stop> {
        if self.spent >= self.next_poll {
            if self.is_interrupted() {
                return Err(Stop::Interrupted);
            }
            self.next_poll = self.spent + SLICE;
            if let Some(progress) = &mut self.progress {
                progress(self.spent);
            }
        }
        if self.spent >= self.ceiling { Err(Stop::Steps) } else { Ok(()) }
    }

    pub fn is_interrupted(&self) -> bool {
        self.interrupt.load(Ordering::Relaxed)
    }

    /// Starts an attempt that may take `steps`. Hand the result to [`Budget::settle`].
    pub fn allow(&mut self, steps: u64) -> Allowance {
        let outer = self.ceiling;
        self.ceiling = outer.min(self.spent.saturating_add(steps));
        Allowance { outer }
    }

    /// Ends an attempt. It gives `None` if it ran out while the job around it can go on.
    pub fn settle<T>(&mut self, allowance: Allowance, result: Result<T, Stop>) -> Result<Option<T>, Stop> {
        self.ceiling = allowance.outer;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Stop::Steps) if self.spent < self.ceiling => Ok(None),
            Err(stop) => Err(stop),
        }
    }
}

/// An attempt in progress.
#[must_use]
pub struct Allowance {
    /// The ceiling to go back to when the attempt ends.
    outer: u64,
}
