//! Evaluation to weak head normal form, by need.
//!
//! [`Machine::spin`] is the inner loop: it runs blocks and updates thunks, and hands everything
//! rarer to [`Run::evaluate`].

use super::budget::Stop;
use super::code::{OPERAND_BITS, REGISTER, STATIC};
use super::heap::{
    ATOM, BLACKHOLE, FRESH, FUNCTION, INDIRECTION, NEUTRAL, PARTIAL, REPEAT, Ref, SELECT, SUSPENDED, THUNK, UNRESOLVED,
    header, payload, tag,
};
use super::machine::{Frame, Machine, Run};
use super::term::Primitive;

/// Why the inner loop stopped.
enum Pause {
    Done,
    NeedsRoom(usize),
    Poll,
    Unresolved,
    /// A match or a numeral has all its arguments.
    Primitive,
    /// The value is the scrutinee of the match in the top frame.
    Scrutinee,
    /// This thunk's evaluation was given up earlier in the run.
    Abandoned,
}

impl Run<'_> {
    /// Evaluates `object` applied to what is on the stack.
    #[inline]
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

    fn resume(&mut self, pause: Pause) -> Result<(), Stop> {
        let outcome = match pause {
            Pause::Done => Ok(()),
            Pause::NeedsRoom(words) => self.machine.reserve(words),
            Pause::Poll => self.machine.poll(),
            Pause::Unresolved => self.resolve(),
            Pause::Primitive => self.machine.enter_primitive().and_then(|()| self.machine.poll()),
            Pause::Scrutinee => self.machine.choose_branch(),
            Pause::Abandoned => Err(Stop::Steps),
        };
        if outcome == Err(Stop::Steps) {
            self.machine.suspend();
        }
        outcome.inspect_err(|_| self.machine.clear_stack())
    }
}

impl Machine {
    fn spin(&mut self) -> Pause {
        let (blocks, operands) = (&self.code.blocks[..], &self.code.operands[..]);
        let (heap, registers, slots) = (&mut self.heap.words[..], &mut self.registers[..], &mut self.slots[..]);
        let (stack, frames) = (&mut self.stack, &mut self.frames);
        let (mut current, mut top, mut base) = (self.current as usize, self.heap.top, self.base);
        let slice = self.budget.slice() as i64;
        let mut fuel = slice;

        let pause = loop {
            let word = heap[current];
            let available = stack.len() - base;
            // The object either runs a block, or is a value that keeps its arguments in an object of this sort.
            let sort = match tag(word) {
                INDIRECTION => {
                    current = heap[current + 1] as usize;
                    continue;
                }
                FUNCTION | THUNK => {
                    let block = &blocks[payload(word)];
                    let (arity, lets) = (block.arity as usize, block.lets as usize);
                    if available < arity {
                        PARTIAL
                    } else {
                        if top + block.words as usize > heap.len() {
                            break Pause::NeedsRoom(block.words as usize);
                        }
                        if fuel <= 0 {
                            break Pause::Poll;
                        }
                        fuel -= i64::from(block.cost);
                        for index in 0..block.captures as usize {
                            registers[arity + lets + index] = heap[current + 1 + index];
                        }
                        if arity == 0 {
                            await_value(heap, frames, &mut base, stack.len(), current);
                        }
                        for register in &mut registers[..arity] {
                            *register = stack.pop().unwrap_or(0);
                        }

                        let mut next = block.start as usize;
                        let mut operand = |registers: &[Ref]| {
                            let word = operands[next];
                            let value = (word >> OPERAND_BITS) as usize;
                            next += 1;
                            match word & ((1 << OPERAND_BITS) - 1) {
                                REGISTER => registers[value],
                                STATIC => {
                                    if slots[value] == 0 {
                                        (heap[top], slots[value]) = (header(UNRESOLVED, value), top as Ref);
                                        self.filled_slots.push(value as u32);
                                        top += 2;
                                    }
                                    slots[value]
                                }
                                _ => {
                                    let closure = top;
                                    heap[closure] = operands[next];
                                    for index in 1..=value {
                                        heap[closure + index] = registers[operands[next + index] as usize];
                                    }
                                    next += 1 + value;
                                    top += 1 + value.max(1);
                                    closure as Ref
                                }
                            }
                        };
                        for index in arity..arity + lets {
                            registers[index] = operand(registers);
                        }
                        for _ in 0..block.arguments {
                            stack.push(operand(registers));
                        }
                        current = operand(registers) as usize;
                        continue;
                    }
                }
                PARTIAL | NEUTRAL | SUSPENDED if available > 0 || tag(word) == SUSPENDED => {
                    let (count, head) = (payload(word), heap[current + 1] as usize);
                    let height = stack.len();
                    stack.extend(heap[current + 2..current + 2 + count].iter().rev());
                    if tag(word) == SUSPENDED {
                        await_value(heap, frames, &mut base, height, current);
                    }
                    fuel -= count as i64 / 16;
                    current = head;
                    continue;
                }
                // A neutral match has a scrutinee already: evaluating that again finds it stuck at once.
                SELECT if available >= heap[current + 1] as usize => break Pause::Primitive,
                REPEAT if available >= 2 => break Pause::Primitive,
                SELECT | REPEAT | PARTIAL => PARTIAL,
                ATOM | FRESH | NEUTRAL => NEUTRAL,
                UNRESOLVED => break Pause::Unresolved,
                _ => break Pause::Abandoned,
            };

            if available > 0 {
                if top + 2 + available > heap.len() {
                    break Pause::NeedsRoom(2 + available);
                }
                (heap[top], heap[top + 1]) = (header(sort, available), current as Ref);
                for field in &mut heap[top + 2..top + 2 + available] {
                    *field = stack.pop().unwrap_or(0);
                }
                (current, top) = (top, top + 2 + available);
            }
            let Some(&frame) = frames.last() else { break Pause::Done };
            let waiter = frame.waiter as usize;
            if heap[waiter] != BLACKHOLE {
                break Pause::Scrutinee;
            }
            (heap[waiter], heap[waiter + 1]) = (INDIRECTION, current as Ref);
            base = frame.base as usize;
            frames.pop();
        };

        (self.current, self.heap.top, self.base) = (current as Ref, top, base);
        self.budget.spent += (slice - fuel) as u64;
        pause
    }

    fn pop(&mut self) -> Ref {
        self.stack.pop().unwrap_or(0)
    }

    /// Starts on a match's scrutinee, or peels one `suc` off a numeral.
    fn enter_primitive(&mut self) -> Result<(), Stop> {
        self.budget.spent += 1;
        let is_match = tag(self.heap.header(self.current)) == SELECT;
        let number = self.heap.first(self.current);
        self.reserve(if is_match { 1 + number as usize } else { 6 })?;
        if is_match {
            let count = number as usize - 1;
            let branches = self.stack.drain(self.stack.len() - count..).rev();
            let waiter = self.heap.put(header(PARTIAL, count), self.current, branches);
            self.current = self.pop();
            self.frames.push(Frame { base: self.base as u32, waiter });
            self.base = self.stack.len();
            return Ok(());
        }
        let (suc, zero) = (self.pop(), self.pop());
        self.current = if number == 0 { zero } else { suc };
        if number > 0 {
            let fewer = self.heap.put(REPEAT, number - 1, []);
            self.stack.push(self.heap.put(header(SUSPENDED, 2), fewer, [suc, zero]));
        }
        Ok(())
    }

    /// Continues the match in the top frame, now that its scrutinee is a value.
    fn choose_branch(&mut self) -> Result<(), Stop> {
        let Some(frame) = self.frames.last() else { return Ok(()) };
        let branch_count = payload(self.heap.header(frame.waiter));
        self.reserve(3 + branch_count + self.stack.len() - frame.base as usize)?;
        let Some(Frame { base, waiter }) = self.frames.pop() else { return Ok(()) };
        self.base = base as usize;
        let ((select, branches), (head, fields)) = (self.heap.spine(waiter), self.heap.spine(self.current));
        if let (Some(Primitive::Match(cases)), Some(Primitive::Constructor(constructor))) =
            (self.primitive(select), self.primitive(head))
            && let Some(index) = cases.branch_for(*constructor).filter(|_| fields.len() == constructor.arity as usize)
        {
            let recursion = cases.recursive.then_some(waiter);
            self.current = branches[index];
            self.stack.extend(fields.iter().rev().copied().chain(recursion));
            return Ok(());
        }
        let later = self.stack.drain(self.base..).rev();
        let arguments: Vec<Ref> = branches.iter().copied().chain([self.current]).chain(later).collect();
        self.current = self.heap.put(header(NEUTRAL, arguments.len()), select, arguments);
        Ok(())
    }

    /// Saves the work in progress into the thunks that wait for it, so that the run can go on.
    fn suspend(&mut self) {
        let words = self.stack.len() + 5 * (self.frames.len() + 1);
        if words > 1 << 22 || self.reserve(words).is_err() {
            return;
        }
        while let Some(Frame { base, waiter }) = self.frames.pop() {
            let arguments = self.stack.drain(self.base..).rev();
            self.current = self.heap.put(header(SUSPENDED, arguments.len()), self.current, arguments);
            if self.heap.header(waiter) == BLACKHOLE {
                self.heap.words[waiter as usize..waiter as usize + 2].copy_from_slice(&[INDIRECTION, self.current]);
            } else {
                self.current = self.heap.put(header(SUSPENDED, 1), waiter, [self.current]);
            }
            self.base = base as usize;
        }
    }
}

/// Arranges for `thunk` to receive the value of what is about to run above `height`.
#[inline(always)]
fn await_value(heap: &mut [u32], frames: &mut Vec<Frame>, base: &mut usize, height: usize, thunk: usize) {
    match frames.last() {
        // Another thunk waits for this very value: share its frame, so tail calls need no stack.
        Some(frame) if height == *base && heap[frame.waiter as usize] == BLACKHOLE => {
            (heap[thunk], heap[thunk + 1]) = (INDIRECTION, frame.waiter);
        }
        _ => {
            heap[thunk] = BLACKHOLE;
            frames.push(Frame { base: *base as u32, waiter: thunk as Ref });
            *base = height;
        }
    }
}
