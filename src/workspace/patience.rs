//! Puts costly checks off, so that an editor has its answers about the rest of a file at once.
//!
//! A declaration first gets a few steps. If it runs out, it stands as unfinished for the time being. Whenever
//! there is nothing else to do, one such declaration gets eight times as many, until it has had the whole limit.

use super::{Module, Unit, Workspace};
use crate::elab::{Checked, Problem};
use crate::lambda::Stop;

/// The steps of a first try, which take about 10 ms, and by how much each further try is longer.
const FIRST_TRY: u64 = 1_500_000;
const GROWTH: u64 = 8;

#[derive(Default)]
pub struct Patience {
    /// Whether costly checks are put off.
    pub is_short: bool,
    /// The next load gives a longer try to the first declaration that ran out of this many steps.
    retry: Option<u64>,
}

impl Patience {
    /// The steps for another try of a declaration that has been put off, if it is the one to have it.
    pub(super) fn longer_try(&mut self, unit: &Unit) -> Option<u64> {
        self.retry.take_if(|steps| unit.deferred == Some(*steps)).map(|steps| steps.saturating_mul(GROWTH))
    }

    /// The steps of a first try. Nothing, if that is the whole limit.
    pub(super) fn first_try(&self) -> Option<u64> {
        self.is_short.then_some(FIRST_TRY)
    }
}

impl Module {
    /// The fewest steps that one of its declarations has run out of and been put off.
    pub fn least_deferred(&self) -> Option<u64> {
        self.units.iter().filter_map(|unit| unit.deferred).min()
    }
}

impl Workspace {
    /// Has the next load go on with a declaration that was put off after this many steps.
    pub fn retry(&mut self, steps: Option<u64>) {
        self.patience.retry = steps;
    }

    /// Runs `job` with at most this many steps for each of its checks.
    pub(super) fn within<T>(&mut self, steps: Option<u64>, job: impl FnOnce(&mut Workspace) -> T) -> T {
        let whole = self.world.machine.budget.limits.steps;
        self.world.machine.budget.limits.steps = steps.map_or(whole, |steps| steps.min(whole));
        let result = job(self);
        self.world.machine.budget.limits.steps = whole;
        result
    }

    /// If a check has run out of `steps` and the limit allows more, says so in its report, and gives them back.
    pub(super) fn defer(&self, checked: &mut Checked, steps: Option<u64>) -> Option<u64> {
        let steps = steps.filter(|&steps| steps < self.world.machine.budget.limits.steps)?;
        let errors = &mut checked.report.errors;
        let position = errors.iter().position(|error| matches!(error.problem, Problem::Stopped(Stop::Steps)))?;
        errors.truncate(position + 1);
        errors[position].problem = Problem::Deferred;
        Some(steps)
    }
}
