//! Evaluation to weak head normal form, by need.
//!
//! [`Machine::spin`] is the inner loop. What it pauses for is done here.

use super::block::GROUP;
use super::budget::Stop;
use super::machine::{Machine, Run};
use super::object::{
    BLACKHOLE, CASES, FUNCTION, INDIRECTION, MATCHER, MATCHING, MATCHING_THUNK, MAX_COUNT, NEUTRAL, REPEAT, Ref,
    SELECT, SUSPENDED, UNRESOLVED, header, payload, tag,
};
use super::spin::Pause;
use super::term::Primitive;

/// Work in progress that would take more words than this is not saved.
const MOST_SUSPENDED_WORDS: usize = 1 << 22;

impl Run<'_> {
    /// Evaluates `object` applied to what is on the stack.
    #[inline(never)]
    pub(super) fn evaluate(&mut self, object: Ref) -> Result<Ref, Stop> {
        self.machine.current = object;
        loop {
            let pause = self.machine.spin();
            if let Pause::Done = pause {
                return Ok(std::mem::take(&mut self.machine.current));
            }
            self.resume(pause)?;
        }
    }

    #[inline(never)]
    pub(super) fn resume(&mut self, pause: Pause) -> Result<(), Stop> {
        let outcome = match pause {
            Pause::Done => Ok(()),
            Pause::NeedsRoom(words) if self.machine.stack.len() + words as usize + 2 * GROUP > MAX_COUNT as usize => {
                Err(Stop::Memory)
            }
            Pause::NeedsRoom(words) => {
                self.machine.stack.reserve(words as usize);
                self.machine.reserve(words as usize)
            }
            Pause::Poll => self.machine.poll(),
            Pause::Object => match tag(self.machine.heap.header(self.machine.current)) {
                FUNCTION => self.fuse(),
                UNRESOLVED => self.resolve(),
                SELECT | REPEAT => self.machine.enter_primitive().and_then(|()| self.machine.poll()),
                _ => Err(Stop::Steps),
            },
            Pause::Scrutinee if self.machine.missing_arguments(self.machine.current) > 0 => {
                self.contract_scrutinee().and_then(|()| self.machine.choose_branch())
            }
            Pause::Scrutinee => self.machine.choose_branch(),
        };
        if outcome == Err(Stop::Steps) {
            self.machine.suspend();
        }
        outcome.inspect_err(|_| self.machine.clear_stack())
    }
}

impl Machine {
    /// Puts a match together with its branches, or peels one `suc` off a numeral.
    fn enter_primitive(&mut self) -> Result<(), Stop> {
        self.budget.spent += 1;
        self.budget.surcharge(2);
        let is_match = tag(self.heap.header(self.current)) == SELECT;
        let number = self.heap.first(self.current);
        self.reserve(if is_match { 1 + number as usize } else { 6 })?;
        if is_match {
            let count = number as usize - 1;
            let branches = self.stack.pop_to(self.stack.len() - count);
            self.current = self.heap.put(header(MATCHER, count), self.current, branches);
            return Ok(());
        }
        let (suc, zero) = (self.stack.pop(), self.stack.pop());
        self.current = if number == 0 { zero } else { suc };
        if number > 0 {
            let fewer = self.heap.put(REPEAT, number - 1, []);
            self.stack.push(self.heap.put(header(SUSPENDED, 2), fewer, [suc, zero]));
        }
        Ok(())
    }

    /// Continues the match in the top frame, now that its scrutinee is a value.
    fn choose_branch(&mut self) -> Result<(), Stop> {
        self.budget.spent += 1;
        self.budget.surcharge(2);
        self.spread_cases()?;
        let (word, branch_count) =
            (self.heap.header(self.frame), payload(self.heap.header(self.heap.matcher(self.frame))));
        let outer_arguments = if tag(word) == MATCHING { self.base - payload(word) } else { 0 };
        self.reserve(3 + branch_count + outer_arguments)?;
        let matcher = self.heap.matcher(self.frame);
        if tag(word) == MATCHING_THUNK {
            self.heap.words[self.frame as usize] = header(BLACKHOLE, payload(word));
        } else {
            (self.frame, self.base) = (self.heap.first(self.frame), payload(word));
        }
        let ((select, branches), (head, fields)) = (self.heap.spine(matcher), self.heap.spine(self.current));
        if let (Some(Primitive::Match(cases)), Some(Primitive::Constructor(constructor))) =
            (self.primitive(select), self.primitive(head))
            && let Some(index) = cases.branch_for(*constructor).filter(|_| fields.len() == constructor.arity as usize)
        {
            let recursion = cases.recursive.then_some(matcher);
            self.current = branches[index];
            self.stack.extend(fields.iter().rev().copied().chain(recursion));
            return Ok(());
        }
        let later = self.stack.pop_to(self.base);
        let arguments: Vec<Ref> = branches.iter().copied().chain([self.current]).chain(later).collect();
        self.current = self.heap.put(header(NEUTRAL, arguments.len()), select, arguments);
        Ok(())
    }

    /// If the match in the top frame is a compiled one, replaces it by one that has a closure for each branch.
    fn spread_cases(&mut self) -> Result<(), Stop> {
        let word = self.heap.header(self.heap.matcher(self.frame));
        if tag(word) != CASES {
            return Ok(());
        }
        let (first, block) = (payload(word), &self.code.blocks[payload(word)]);
        let (select, count) = (block.pattern.select, block.pattern.constructor.count());
        let held = (block.captures as usize).max(1);
        self.budget.surcharge((count * held) as u64);
        self.reserve(2 + count * (2 + held))?;
        let cases = self.heap.matcher(self.frame) as usize;
        let captures = self.heap.words[cases + 1..cases + 1 + held].to_vec();
        let branches: Vec<Ref> = (first..first + count)
            .map(|block| {
                self.heap.put(header(self.code.blocks[block].kind, block), captures[0], captures[1..].iter().copied())
            })
            .collect();
        self.heap.words[self.frame as usize + 2] = self.heap.put(header(MATCHER, count), select, branches);
        Ok(())
    }

    /// Saves the work in progress into the thunks that wait for it, so that the run can go on.
    fn suspend(&mut self) {
        let frames = std::iter::successors(Some(self.frame), |&frame| (frame != 0).then(|| self.heap.first(frame)));
        let words = self.stack.len() + 5 * frames.take(MOST_SUSPENDED_WORDS / 4).count();
        if words > MOST_SUSPENDED_WORDS || self.reserve(words).is_err() {
            return;
        }
        while self.frame != 0 {
            let (frame, word) = (self.frame, self.heap.header(self.frame));
            let arguments = self.stack.pop_to(self.base);
            self.current = self.heap.put(header(SUSPENDED, arguments.len()), self.current, arguments);
            (self.frame, self.base) = (self.heap.first(frame), payload(word));
            if tag(word) != BLACKHOLE {
                self.current = self.heap.put(header(SUSPENDED, 1), self.heap.matcher(frame), [self.current]);
            }
            if tag(word) != MATCHING {
                self.heap.words[frame as usize..frame as usize + 2].copy_from_slice(&[INDIRECTION, self.current]);
            }
        }
    }
}
