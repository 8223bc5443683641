//! A match on a function: `σ (λ x. c a x) {…}` takes the branch of `c`, since η makes the scrutinee `c a`.
//!
//! Without this, conversion would not be a congruence: `ρ` could put the η-expansion of a constructor in
//! place of the constructor, and get a term that no longer converts with the one it came from.

use super::budget::Stop;
use super::compare::Verdict;
use super::inspect::{Head, Value, View};
use super::machine::Run;
use super::term::Primitive;
use crate::source::deep;

/// How many contractions may wait for one another. Each takes native stack.
const MAX_NESTING: u32 = 10_000;

/// A function applied to new variables until it is no function.
struct Saturated {
    variables: Vec<Value>,
    result: Value,
    head: Head,
    arguments: Vec<Value>,
}

impl Run<'_> {
    /// Replaces the current value, a function, by the constructed value that it is an η-expansion of, if any.
    ///
    /// That takes evaluations of its own, so the stack and the frames are put aside among the roots meanwhile.
    #[cold]
    pub(super) fn contract_scrutinee(&mut self) -> Result<(), Stop> {
        if self.machine.contractions >= MAX_NESTING {
            return Err(Stop::Depth);
        }
        let machine = &mut *self.machine;
        let (floor, base) = (machine.roots.len(), machine.base);
        machine.roots.push(std::mem::take(&mut machine.frame));
        machine.roots.extend(machine.stack.pop_to(0));
        let ceiling = machine.roots.len();
        machine.budget.surcharge((ceiling - floor) as u64);
        machine.base = 0;
        machine.contractions += 1;

        let current = std::mem::take(&mut self.machine.current);
        let function = self.hold(current);
        let contracted = deep(|| self.contraction(function));
        let current = self.object(contracted.ok().flatten().unwrap_or(function));

        let machine = &mut *self.machine;
        machine.frame = machine.roots[floor];
        machine.stack.extend(machine.roots[floor + 1..ceiling].iter().rev().copied());
        machine.roots.truncate(floor);
        (machine.current, machine.base) = (current, base);
        machine.contractions -= 1;
        contracted.map(drop)
    }

    /// `c fields`, evaluated, if `function` is `λ variables. c fields variables` and no field needs a variable.
    fn contraction(&mut self, function: Value) -> Result<Option<Value>, Stop> {
        let first = self.saturate(function)?;
        let Head::Term(head) = &first.head else { return Ok(None) };
        let Some(Primitive::Constructor(constructor)) = head.as_primitive() else { return Ok(None) };
        if first.arguments.len() != constructor.arity as usize + first.variables.len() {
            return Ok(None);
        }
        // A field needs no variable exactly when other variables give the same field.
        let second = self.saturate(function)?;
        let (fields, extra) = first.arguments.split_at(constructor.arity as usize);
        let floor = self.mark();
        for (&left, &right) in fields.iter().zip(&second.arguments).chain(extra.iter().zip(&first.variables)) {
            self.copy(left);
            self.copy(right);
        }
        if self.compare_above(floor)? != Verdict::Equal {
            return Ok(None);
        }
        let constructed = self.with_arguments(first.result, fields)?;
        self.view(constructed).map(|_| Some(constructed))
    }

    fn saturate(&mut self, function: Value) -> Result<Saturated, Stop> {
        let (mut result, mut variables) = (function, Vec::new());
        loop {
            if let View::Neutral(head, arguments) = self.view(result)? {
                return Ok(Saturated { variables, result, head, arguments: arguments.collect() });
            }
            self.budget().charge(1)?;
            self.machine.poll()?;
            let (variable, _) = self.fresh()?;
            result = self.apply(result, &[variable])?;
            variables.push(variable);
        }
    }
}
