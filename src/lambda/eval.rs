//! Evaluation to weak head normal form, by need.
//!
//! [`Machine::spin`] is the inner loop: it runs blocks and updates thunks, and hands everything
//! rarer to [`Run::evaluate`].

use super::budget::Stop;
use super::code::{CLOSURE, OPERAND_BITS, OPERAND_MASK, REGISTER, REGISTERS};
use super::heap::{
    ATOM, BLACKHOLE, FRESH, FUNCTION, INDIRECTION, NEUTRAL, PARTIAL, REPEAT, Ref, SELECT, SUSPENDED, THUNK, UNRESOLVED,
    header, payload, tag,
};
use super::machine::{Frame, Machine, Run};
use super::term::Primitive;

/// Why the inner loop stopped.
enum Pause {
    /// The value has been reached, and nothing waits for it.
    Done,
    /// The heap must first have this many free words.
    NeedsRoom(usize),
    /// It is time to look at the budget and the interrupt flag.
    Poll,
    /// The current object is a static that this run has not looked up yet.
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
            Pause::NeedsRoom(words) => {
                self.machine.stack.reserve(words);
                self.machine.reserve(words)
            }
            Pause::Poll => self.machine.poll(),
            Pause::Unresolved => self.resolve(),
            Pause::Primitive => self.machine.enter_primitive().and_then(|()| self.machine.poll()),
            Pause::Scrutinee if self.machine.missing_arguments(self.machine.current) > 0 => {
                self.contract_scrutinee().and_then(|()| self.machine.choose_branch())
            }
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
    #[inline(always)]
    fn spin(&mut self) -> Pause {
        let (blocks, operands) = (&self.code.blocks[..], &self.code.operands[..]);
        let (heap, slots) = (&mut self.heap.words[..], &mut self.slots[..]);
        let Some(registers) = self.registers.first_chunk_mut::<REGISTERS>() else { return Pause::Unresolved };
        let (stack, frames) = (&mut self.stack.slots[..], &mut self.frames);
        let (mut current, mut top) = (self.current as usize, self.heap.top);
        let (mut base, mut height) = (self.base, self.stack.height);
        let slice = self.budget.slice() as i64;
        let mut fuel = slice;

        let pause = loop {
            let mut word = heap[current];
            while word == INDIRECTION {
                current = heap[current + 1] as usize;
                word = heap[current];
            }
            // The object either runs a block, or is a value that keeps its arguments in an object of this sort.
            let sort = if matches!(tag(word), FUNCTION | THUNK) {
                let block = &blocks[payload(word)];
                let arity = block.arity as usize;
                if height - base >= arity {
                    if top + block.words as usize > heap.len() || height + block.arguments as usize > stack.len() {
                        break Pause::NeedsRoom(block.words.max(block.arguments) as usize);
                    }
                    if fuel <= 0 {
                        break Pause::Poll;
                    }
                    fuel -= i64::from(block.cost);
                    let mut register = 0u16;
                    let mut load = |value: Ref| {
                        registers[usize::from(register)] = value;
                        register = register.wrapping_add(1);
                    };
                    height -= arity;
                    short_loop(&stack[height..height + arity], &mut load);
                    short_loop(&heap[current + 1..current + 1 + block.captures as usize], &mut load);
                    if arity == 0 {
                        await_value(heap, frames, &mut base, height, current);
                    }

                    let mut next = block.start as usize;
                    // A macro, because the compiler does not inline a closure with three uses.
                    macro_rules! operand {
                        () => {{
                            let word = operands[next];
                            let value = (word >> OPERAND_BITS) as usize;
                            next += 1;
                            if word & OPERAND_MASK == REGISTER {
                                registers[value % REGISTERS]
                            } else if word & OPERAND_MASK == CLOSURE {
                                let (closure, code) = (top, &operands[next..=next + value]);
                                let mut fields = heap[closure..=closure + value].iter_mut();
                                let mut write = |word: u32| fields.next().into_iter().for_each(|field| *field = word);
                                write(code[0]);
                                short_loop(&code[1..], |register| write(registers[register as usize % REGISTERS]));
                                (next, top) = (next + 1 + value, top + 1 + value.max(1));
                                closure as Ref
                            } else {
                                if slots[value] == 0 {
                                    (heap[top], slots[value]) = (header(UNRESOLVED, value), top as Ref);
                                    self.filled_slots.push(value as u32);
                                    top += 2;
                                }
                                slots[value]
                            }
                        }};
                    }
                    for _ in 0..block.lets {
                        registers[usize::from(register)] = operand!();
                        register = register.wrapping_add(1);
                    }
                    for _ in 0..block.arguments {
                        stack[height] = operand!();
                        height += 1;
                    }
                    current = operand!() as usize;
                    let _ = next;
                    continue;
                }
                PARTIAL
            } else if matches!(tag(word), PARTIAL | NEUTRAL | SUSPENDED) && (height > base || tag(word) == SUSPENDED) {
                // A neutral match is taken apart too: evaluating its scrutinee again finds it stuck at once.
                let (count, head, below) = (payload(word), heap[current + 1] as usize, height);
                if height + count > stack.len() {
                    break Pause::NeedsRoom(count);
                }
                height += count;
                let mut slot = height;
                short_loop(&heap[current + 2..current + 2 + count], |argument| {
                    slot -= 1;
                    stack[slot] = argument;
                });
                if tag(word) == SUSPENDED {
                    await_value(heap, frames, &mut base, below, current);
                }
                fuel -= (count / 16) as i64;
                current = head;
                continue;
            } else if matches!(tag(word), FRESH | ATOM) {
                NEUTRAL
            } else {
                match tag(word) {
                    SELECT if height - base >= heap[current + 1] as usize => break Pause::Primitive,
                    REPEAT if height - base >= 2 => break Pause::Primitive,
                    SELECT | REPEAT | PARTIAL => PARTIAL,
                    NEUTRAL => NEUTRAL,
                    UNRESOLVED => break Pause::Unresolved,
                    _ => break Pause::Abandoned,
                }
            };

            if height > base {
                if top + 2 + height - base > heap.len() {
                    break Pause::NeedsRoom(2 + height - base);
                }
                (heap[top], heap[top + 1]) = (header(sort, height - base), current as Ref);
                (current, top) = (top, top + 2);
                top += height - base;
                let mut field = top;
                short_loop(&stack[base..height], |argument| {
                    field -= 1;
                    heap[field] = argument;
                });
                height = base;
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

        (self.current, self.heap.top, self.base, self.stack.height) = (current as Ref, top, base, height);
        self.budget.spent += (slice - fuel) as u64;
        pause
    }

    /// Starts on a match's scrutinee, or peels one `suc` off a numeral.
    fn enter_primitive(&mut self) -> Result<(), Stop> {
        self.budget.spent += 1;
        self.budget.surcharge(2);
        let is_match = tag(self.heap.header(self.current)) == SELECT;
        let number = self.heap.first(self.current);
        self.reserve(if is_match { 1 + number as usize } else { 6 })?;
        if is_match {
            let count = number as usize - 1;
            let branches = self.stack.pop_to(self.stack.len() - count);
            let waiter = self.heap.put(header(PARTIAL, count), self.current, branches);
            self.current = self.stack.pop();
            self.frames.push(Frame { base: self.base as u32, waiter });
            self.base = self.stack.len();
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
        let later = self.stack.pop_to(self.base);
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
            let arguments = self.stack.pop_to(self.base);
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

/// A loop over a slice that is nearly always short. Left to itself the compiler would call `memcpy`.
#[inline(always)]
fn short_loop(words: &[u32], mut each: impl FnMut(u32)) {
    let [first, words @ ..] = words else { return };
    each(*first);
    let [second, words @ ..] = words else { return };
    each(*second);
    let [third, words @ ..] = words else { return };
    each(*third);
    let [fourth, words @ ..] = words else { return };
    each(*fourth);
    words.iter().copied().for_each(each);
}
