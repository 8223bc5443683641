//! The inner loop on matches: waiting for a scrutinee.

use super::{Next, Spinner, Step};
use crate::lambda::block::{FRAME, GROUP};
use crate::lambda::object::{MATCHING, MATCHING_THUNK, Ref, SUSPENDED, header, is_matcher};

impl Spinner<'_> {
    /// Goes on with the scrutinee of the current match, which is on top of the stack.
    #[inline(always)]
    pub(super) fn start_match(&mut self) -> Step<Next> {
        self.require_heap(3)?;
        self.require_stack(0)?;
        let scrutinee = self.stack[GROUP - 1 + self.height as usize];
        self.height -= 1;
        self.await_scrutinee(self.top() as Ref, MATCHING, self.current, scrutinee);
        self.claim(3);
        Ok(Next::Apply)
    }

    /// Goes on with the scrutinee in the current thunk, which applies this match to it, and so on while that is
    /// another such thunk.
    #[inline(always)]
    pub(super) fn start_matches_in_thunks(&mut self, mut matcher: Ref) {
        loop {
            self.await_scrutinee(self.current, MATCHING_THUNK, matcher, self.field(self.current, 2));
            matcher = self.field(self.current, 1);
            if self.field(self.current, 0) != header(SUSPENDED, 1) || !is_matcher(self.field(matcher, 0)) {
                return;
            }
        }
    }

    #[inline(always)]
    fn await_scrutinee(&mut self, frame: Ref, tag: u32, matcher: Ref, scrutinee: Ref) {
        let words = [header(tag, self.base as usize), self.registers[FRAME], matcher];
        self.heap[frame as usize..frame as usize + 3].copy_from_slice(&words);
        (self.current, self.registers[FRAME], self.base) = (scrutinee, frame, self.height);
    }
}
