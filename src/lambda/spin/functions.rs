//! The inner loop on a function or a thunk: running its block, or opening it if it is a tuple.

use super::{Next, Pause, Spinner, Step, rarely};
use crate::lambda::block::{Block, FIRST_WORDS, GROUP, REGISTERS, Word, capture, parameter};
use crate::lambda::fuse::{HELD, State};
use crate::lambda::object::{Ref, Tuple, payload};

impl Spinner<'_> {
    /// Applies the current function, whose block takes and pushes at most a group of arguments.
    #[inline(always)]
    pub(super) fn call(&mut self, word: u32, arity: u32, pushes: u32) -> Step<Next> {
        if self.arguments() < arity {
            return Ok(Next::Lack);
        }
        let (block, height) = (&self.blocks[payload(word)], self.height as usize);
        let top = self.top();
        self.require_heap(0)?;
        self.require_stack(0)?;
        self.load_captures(self.current);
        let (window, registers) = (&mut self.stack[height..height + 2 * GROUP], &mut *self.registers);
        for position in 0..arity as usize {
            registers[parameter(position)] = window[GROUP - 1 - position];
        }
        fill(&mut window[GROUP - arity as usize..][..pushes as usize], &block.first_arguments, registers);
        self.height = self.height + pushes - arity;
        self.finish(block, top, arity).map(|()| Next::Apply)
    }

    /// Applies the current closure, whatever its block takes and pushes.
    #[inline(always)]
    pub(super) fn call_any(&mut self, word: u32) -> Step<Next> {
        let block = &self.blocks[payload(word)];
        if self.arguments() < block.arity {
            return Ok(Next::Lack);
        }
        self.require_stack(0)?;
        let (height, rest) = (self.height as usize, self.height - block.arity);
        if block.arity > 0 {
            self.load_parameters(0);
        }
        self.load_captures(self.current);
        if block.is_wide {
            rarely();
            for position in GROUP..block.arity as usize {
                self.registers[parameter(position) % REGISTERS] = self.stack[GROUP + height - 1 - position];
            }
            self.write_further(self.current, block, rest)?;
        }
        let top = self.top();
        self.require_heap(0)?;
        self.push_first(block, rest)?;
        if block.arity == 0 {
            self.await_value();
        }
        self.height = rest + block.pushes;
        self.finish(block, top, block.cost).map(|()| Next::Apply)
    }

    /// Applies the current function, which calls its last argument, by the block that fuses the two if there is one.
    #[inline(always)]
    pub(super) fn call_fusible(&mut self, word: u32) -> Step<Next> {
        let (block, height) = (&self.blocks[payload(word)], self.height as usize);
        if self.arguments() < block.arity {
            return Ok(Next::Lack);
        }
        self.require_stack(0)?;
        let last = self.stack[height..height + GROUP][GROUP.wrapping_sub(block.arity as usize) % GROUP];
        let fused = match self.pairs.meet([word, self.field(last, 0)]) {
            State::Fused(fused) => &self.blocks[fused as usize],
            State::Hot => return self.pause(Pause::Object),
            State::Met(_) | State::Apart => return self.call_any(word),
        };
        let arity = fused.arity - HELD as u32;
        if self.arguments() < arity {
            return self.call_any(word);
        }
        for position in 0..GROUP {
            self.registers[parameter(position)] = self.field(self.current, 1 + position);
            self.registers[parameter(GROUP + position)] = self.field(last, 1 + position);
        }
        self.load_parameters(HELD);
        let rest = self.height - arity;
        if fused.words as usize > FIRST_WORDS || fused.pushes as usize > GROUP {
            rarely();
            self.write_further(self.current, fused, rest)?;
        }
        let top = self.top();
        self.require_heap(0)?;
        self.push_first(fused, rest)?;
        self.height = rest + fused.pushes;
        self.finish(fused, top, fused.cost - HELD as u32).map(|()| Next::Apply)
    }

    /// Loads the registers of a group of parameters, starting with this one, from the top of the stack.
    #[inline(always)]
    fn load_parameters(&mut self, first: usize) {
        let topmost = &self.stack[self.height as usize..self.height as usize + GROUP];
        for position in 0..GROUP {
            self.registers[parameter(first + position)] = topmost[GROUP - 1 - position];
        }
    }

    /// Loads the registers of a closure's first group of captures.
    #[inline(always)]
    pub(super) fn load_captures(&mut self, closure: Ref) {
        for position in 0..GROUP {
            self.registers[capture(position)] = self.field(closure, 1 + position);
        }
    }

    /// Finds room for a wide block, loads its further captures, and writes its further objects and arguments. The
    /// stack has this height without its parameters. Nothing that follows may pause until the block has run.
    #[inline(always)]
    pub(super) fn write_further(&mut self, closure: Ref, block: &Block, height: u32) -> Step {
        self.require_heap(block.words)?;
        self.require_stack(block.pushes)?;
        for position in GROUP..block.captures as usize {
            self.registers[capture(position) % REGISTERS] = self.heap[closure as usize + 1 + position];
        }
        let (top, registers) = (self.top(), &*self.registers);
        fill(&mut self.stack[2 * GROUP + height as usize..], &block.further_arguments, registers);
        fill(&mut self.heap[top + FIRST_WORDS..], &block.further_objects, registers);
        Ok(())
    }

    /// Writes a block's first group of arguments to the stack, above this height.
    #[inline(always)]
    pub(super) fn push_first(&mut self, block: &Block, height: u32) -> Step {
        if block.pushes > 0 {
            self.require_stack(0)?;
            let (slots, registers) = (&mut self.stack[height as usize..height as usize + 2 * GROUP], &*self.registers);
            fill(&mut slots[GROUP..GROUP + 2], &block.first_arguments, registers);
            if block.pushes > 2 {
                fill(&mut slots[GROUP + 2..], &block.first_arguments[2..], registers);
            }
        }
        Ok(())
    }

    /// Allocates a block's objects, and goes on with its head.
    #[inline(always)]
    pub(super) fn finish(&mut self, block: &Block, top: usize, cost: u32) -> Step {
        let (registers, fresh) = (&*self.registers, &mut self.heap[top..top + FIRST_WORDS]);
        self.current = value(registers, block.head);
        let words = block.words;
        for start in (0..FIRST_WORDS / 2).map(|pair| 2 * pair) {
            if start > 0 && words as usize <= start {
                break;
            }
            fill(&mut fresh[start..start + 2], &block.first_objects[start..], registers);
        }
        self.claim(words);
        self.spend(cost)
    }

    /// Applies the chosen argument of the current tuple to its fields, which it holds from last to first.
    #[inline(always)]
    pub(super) fn open(&mut self, word: u32, arity: u32, fields: u32) -> Step<Next> {
        if self.arguments() < arity {
            return Ok(Next::Lack);
        }
        self.require_stack(0)?;
        let (tuple, height) = (self.current as usize, self.height as usize);
        let (window, held) = (&mut self.stack[height..height + 2 * GROUP], &self.heap[tuple..tuple + GROUP]);
        self.current = window[GROUP - 1 - if arity == 1 { 0 } else { Tuple::of(word).chosen }];
        for position in 0..fields as usize {
            window[GROUP - arity as usize + position] = held[1 + position];
        }
        self.height = self.height + fields - arity;
        self.spend(arity).map(|()| Next::Apply)
    }
}

#[inline(always)]
fn value(registers: &[Ref; REGISTERS], word: Word) -> u32 {
    registers[usize::from(word.register)].wrapping_add(word.constant)
}

#[inline(always)]
fn fill(slots: &mut [u32], words: &[Word], registers: &[Ref; REGISTERS]) {
    for (slot, &word) in slots.iter_mut().zip(words) {
        *slot = value(registers, word);
    }
}
