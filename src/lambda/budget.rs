//! Limits on a computation, and the polling that lets a person stop one.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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

#[derive(Default)]
pub struct Budget {
    pub limits: Limits,
    pub interrupt: Arc<AtomicBool>,
    /// Told the steps spent so far, now and then.
    pub progress: Option<Box<dyn FnMut(u64)>>,
    pub(super) spent: u64,
    /// The part of `spent` that paid for other work than reductions.
    overhead: u64,
    /// Where the current job, or the current attempt within it, must stop.
    ceiling: u64,
    job_ceiling: u64,
    next_poll: u64,
}

impl Budget {
    /// Gives the next definition or query its whole budget.
    pub fn start_job(&mut self) {
        self.job_ceiling = self.spent.saturating_add(self.limits.steps);
        self.ceiling = self.job_ceiling;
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

    /// Pays for work that is no reduction, so that the limit bounds time as well.
    pub(super) fn surcharge(&mut self, steps: u64) {
        self.overhead += steps;
        self.spent += steps;
    }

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

#[must_use]
pub struct Allowance {
    outer: u64,
}
