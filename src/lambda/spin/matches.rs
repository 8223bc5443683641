//! The inner loop on matches: waiting for a scrutinee, and taking the branch for it.

use super::{Next, Pause, Spinner, Step, rarely};
use crate::lambda::block::{FRAME, GROUP, REGISTERS, parameter};
use crate::lambda::object::{
    ATOM, BLACKHOLE, CASES, MATCHING, MATCHING_THUNK, Ref, SUSPENDED, header, is_matcher, kind, payload, position,
};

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

    /// Takes the branch for the current value in the match of the top frame, which has this header.
    #[inline(always)]
    pub(super) fn choose(&mut self, frame_word: u32) -> Step<Next> {
        let (value, word, matcher) = (self.current, self.field(self.current, 0), self.field(self.registers[FRAME], 2));
        let (head, cases) = (if word == ATOM { value } else { self.field(value, 1) }, self.field(matcher, 0));
        let Some(&form) = self.forms.get(position(head)) else { return self.pause(Pause::Scrutinee) };
        let Some(block) = self.blocks.get(payload(cases) + form.index()) else { return self.pause(Pause::Scrutinee) };
        // A block of another match cannot pass for the branch: the index in its form would be another.
        if kind(cases) != CASES || block.pattern.header != word || block.pattern.constructor != form {
            return self.pause(Pause::Scrutinee);
        }
        // Under `μ`, a branch takes the match itself first. Otherwise the first field takes its place.
        let first_field = usize::from(block.pattern.is_recursive);
        self.registers[parameter(0)] = matcher;
        for position in 0..GROUP {
            if position < 2 || payload(word) > 2 {
                self.registers[parameter(first_field + position)] = self.field(value, 2 + position);
            }
        }
        self.load_captures(matcher);
        if block.is_wide {
            rarely();
            for position in GROUP..payload(word) {
                self.registers[parameter(first_field + position) % REGISTERS] =
                    self.heap[value as usize + 2 + position];
            }
            self.write_further(matcher, block, self.height)?;
        }
        let top = self.top();
        self.require_heap(0)?;
        self.push_first(block, self.height)?;
        self.leave_match(frame_word);
        self.height += block.pushes;
        self.finish(block, top, block.cost + 1)?;
        if !block.gives_value {
            return Ok(Next::Apply);
        }
        if kind(frame_word) == MATCHING_THUNK {
            self.update(frame_word, self.current);
        }
        Ok(Next::Conclude)
    }

    /// Leaves the top frame, which has this header, unless it is a thunk's too.
    #[inline(always)]
    fn leave_match(&mut self, word: u32) {
        let frame = self.registers[FRAME];
        if kind(word) == MATCHING_THUNK {
            self.heap[frame as usize] = word - MATCHING_THUNK + BLACKHOLE;
        } else {
            (self.registers[FRAME], self.base) = (self.field(frame, 1), payload(word) as u32);
        }
    }
}
