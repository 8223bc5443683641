//! The inner loop on applications: their arguments go from the heap to the stack, and back.

use super::{Next, Spinner, Step};
use crate::lambda::block::{FRAME, GROUP};
use crate::lambda::object::{
    BLACKHOLE, INDIRECTION, NEUTRAL, PARTIAL, Ref, SUSPENDED, Tuple, header, is_inert, is_matcher, kind, payload,
    tuple_kind,
};

impl Spinner<'_> {
    /// Starts on the current application, which has this header and has not been evaluated.
    #[inline(always)]
    pub(super) fn force(&mut self, word: u32) -> Step<Next> {
        let (thunk, head) = (self.current as usize, self.field(self.current, 1));
        let head_word = self.field(head, 0);
        if is_inert(head_word) {
            self.heap[thunk] = header(NEUTRAL, payload(word));
            return Ok(if self.arguments() == 0 { Next::Conclude } else { Next::Apply });
        }
        if is_matcher(head_word) && word == header(SUSPENDED, 1) && !self.is_tail_of_thunk() {
            self.start_matches_in_thunks(head);
            return Ok(Next::Apply);
        }
        // A Boolean chooses one of its arguments, and the thunk is that one.
        if kind(head_word) == tuple_kind(2, 0) && word == header(SUSPENDED, 2) {
            self.current = self.field(self.current, 2 + Tuple::of(head_word).chosen);
            self.heap[thunk..thunk + 2].copy_from_slice(&[INDIRECTION, self.current]);
            return self.spend(2).map(|()| Next::Apply);
        }
        self.unpack(payload(word), true)?;
        if head_word == INDIRECTION {
            self.current = self.field(head, 1);
        } else if kind(head_word) == PARTIAL {
            self.unpack(payload(head_word), false)?;
        }
        Ok(Next::Apply)
    }

    /// Goes on with the head of the current application, after pushing its arguments.
    #[inline(always)]
    pub(super) fn unpack(&mut self, count: usize, is_thunk: bool) -> Step {
        self.require_stack(0)?;
        let (object, first) = (self.current as usize, GROUP + self.height as usize);
        let (from, to) = (&self.heap[object..object + GROUP], &mut self.stack[first..first + GROUP]);
        let head = from[1];
        if count == 1 {
            to[0] = from[2];
        } else if count == 2 {
            (to[0], to[1]) = (from[3], from[2]);
        } else {
            self.require_stack(count as u32)?;
            copy_reversed(&self.heap[object + 2..object + 2 + count], &mut self.stack[first..first + count]);
        }
        if is_thunk {
            self.await_value();
        }
        (self.current, self.height) = (head, self.height + count as u32);
        if count > GROUP { self.spend(count as u32 / 16) } else { Ok(()) }
    }

    /// Allocates the current object applied to the arguments above the base, with this tag.
    #[inline(always)]
    pub(super) fn gather(&mut self, tag: u32) -> Step<Ref> {
        let (object, count) = (self.top() as Ref, self.arguments());
        self.require_heap(2 + count)?;
        self.require_stack(0)?;
        let (top, first, count) = (self.top(), GROUP + self.base as usize, count as usize);
        let (from, to) = (&self.stack[first..first + 2], &mut self.heap[top..top + GROUP]);
        (to[0], to[1]) = (header(tag, count), self.current);
        if count == 2 {
            (to[2], to[3]) = (from[1], from[0]);
        } else if count == 1 {
            to[2] = from[0];
        } else {
            copy_reversed(&self.stack[first..first + count], &mut self.heap[top + 2..top + 2 + count]);
        }
        self.claim(2 + count as u32);
        Ok(object)
    }

    /// Goes on from a function that has too few arguments.
    #[inline(always)]
    pub(super) fn lack(&mut self) -> Step<Next> {
        if self.arguments() > 0 {
            let (partial, frame) = (self.gather(PARTIAL)?, self.field(self.registers[FRAME], 0));
            // The thunk gets the partial call, and the function finds more arguments below those that it has.
            if kind(frame) == BLACKHOLE && payload(frame) < self.base as usize {
                self.update(frame, partial);
                return Ok(Next::Apply);
            }
            (self.current, self.height) = (partial, self.base);
        }
        Ok(Next::Conclude)
    }
}

/// An object has its arguments from first to last, and the stack has the first on top.
#[inline(always)]
fn copy_reversed(from: &[Ref], to: &mut [Ref]) {
    match (from, to) {
        ([a, b, c], [x, y, z]) => (*x, *y, *z) = (*c, *b, *a),
        (from, to) => to.iter_mut().zip(from.iter().rev()).for_each(|(slot, argument)| *slot = *argument),
    }
}
