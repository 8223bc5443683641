//! The inner loop on what waits for a value: thunks to update, and matches to take a branch of.
//!
//! Each of these is a *frame*. Frames are objects of the heap, each linked to the one around it. A thunk has no use
//! for its words while it is evaluated, so it is its own frame.

use super::{Next, Pause, Spinner, Step};
use crate::lambda::block::FRAME;
use crate::lambda::object::{BLACKHOLE, INDIRECTION, MATCHING, MATCHING_THUNK, Ref, header, kind, payload};

impl Spinner<'_> {
    /// Whether a thunk waits for the very value of the current object.
    #[inline(always)]
    pub(super) fn is_tail_of_thunk(&self) -> bool {
        self.arguments() == 0 && kind(self.field(self.registers[FRAME], 0)) == BLACKHOLE
    }

    /// Arranges for the current thunk to receive the value of what is about to run.
    #[inline(always)]
    pub(super) fn await_value(&mut self) {
        let thunk = self.current as usize;
        // It shares the frame of another thunk if it can, so that tail calls take no space.
        if self.is_tail_of_thunk() {
            self.heap[thunk..thunk + 2].copy_from_slice(&[INDIRECTION, self.registers[FRAME]]);
        } else {
            self.heap[thunk..thunk + 2]
                .copy_from_slice(&[header(BLACKHOLE, self.base as usize), self.registers[FRAME]]);
            (self.registers[FRAME], self.base) = (self.current, self.height);
        }
    }

    /// Hands the current value to what waits for it, for as long as it has no arguments.
    #[inline(always)]
    pub(super) fn conclude(&mut self) -> Step {
        while self.arguments() == 0 {
            let word = self.field(self.registers[FRAME], 0);
            match kind(word) {
                BLACKHOLE => self.update(word, self.current),
                MATCHING | MATCHING_THUNK => {
                    if self.choose(word)? == Next::Apply {
                        break;
                    }
                }
                _ => return self.pause(Pause::Done),
            }
        }
        Ok(())
    }

    /// Gives its value to the thunk that is the top frame and has this header, and leaves that frame.
    #[inline(always)]
    pub(super) fn update(&mut self, word: u32, value: Ref) {
        let thunk = &mut self.heap[self.registers[FRAME] as usize..self.registers[FRAME] as usize + 2];
        (self.registers[FRAME], self.base) = (thunk[1], payload(word) as u32);
        thunk.copy_from_slice(&[INDIRECTION, value]);
    }
}
