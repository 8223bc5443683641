//! The machine's inner loop. It runs blocks, updates thunks and chooses branches, and pauses for all that is rarer.
//!
//! All of it is inlined into one function that calls no other, so that its state stays in the processor's registers.

mod applications;
mod frames;
mod functions;
mod matches;

use super::block::{Block, FRAME, FUEL, Form, GROUP, NEW, REGISTERS};
use super::fuse::Pairs;
use super::heap::SLACK;
use super::machine::Machine;
use super::object::{
    ATOM, CASES, FRESH, FUSIBLE_FUNCTION, INDIRECTION, MATCHER, MAX_COUNT, NEUTRAL, PARTIAL, REPEAT, Ref, SELECT,
    SUSPENDED, THUNK, WIDE_FUNCTION, function_kind, kind, payload, tuple_kind,
};

/// Why the inner loop stopped.
#[derive(Clone, Copy, Default)]
pub enum Pause {
    /// The value has been reached, and nothing waits for it.
    #[default]
    Done,
    /// The heap and the stack must first have this many free words.
    NeedsRoom(u32),
    /// It is time to look at the budget and the interrupt flag.
    Poll,
    /// The current object is a static that this run has not looked up yet, a match with all its branches, a numeral
    /// with both its arguments, a function that is to be fused, or a thunk whose evaluation was given up.
    Object,
    /// The value is the scrutinee of the match in the top frame, and that has no compiled branch for it.
    Scrutinee,
}

/// The loop has stopped, and has noted why in [`Machine::pause`].
pub struct Paused;

type Step<T = ()> = Result<T, Paused>;

/// What is left to do with the current object after a step.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    /// To apply it to the arguments above the base.
    Apply,
    /// It is a function, and has too few arguments.
    Lack,
    /// It is a value, and has no arguments.
    Conclude,
}

/// The variables of the block that is running, and the part of the loop's state that the processor has no room for.
pub struct Registers(Box<[u32; REGISTERS]>);

impl Default for Registers {
    fn default() -> Registers {
        Registers(vec![0; REGISTERS].try_into().unwrap_or_else(|_| unreachable!("the length is right")))
    }
}

/// The parts of the machine that the loop works on. The fields of [`Machine`] say what they are.
pub struct Spinner<'m> {
    blocks: &'m [Block],
    forms: &'m [Form],
    heap: &'m mut [u32],
    stack: &'m mut [Ref],
    registers: &'m mut [u32; REGISTERS],
    pairs: &'m mut Pairs,
    pause: &'m mut Pause,
    pub current: Ref,
    height: u32,
    base: u32,
}

impl Machine {
    /// Runs the inner loop on the current object.
    #[inline(always)]
    pub(super) fn spin(&mut self) -> Pause {
        self.spinning(
            #[inline(always)]
            |spinner, _| spinner.spin(),
        )
    }

    /// Lends the machine's state, and its roots, to a job that runs the inner loop.
    #[inline(always)]
    pub(super) fn spinning<T>(&mut self, job: impl FnOnce(&mut Spinner<'_>, &mut Vec<Ref>) -> T) -> T {
        let (fuel, registers) = (self.budget.slice() as u32, &mut *self.registers.0);
        (registers[FUEL], registers[FRAME], registers[NEW]) = (fuel, self.frame, self.heap.top as Ref);
        // Any height that the loop reaches must fit in a header.
        let slots = self.stack.slots.len().min(MAX_COUNT as usize);
        let mut spinner = Spinner {
            blocks: &self.code.blocks,
            forms: &self.code.forms,
            heap: &mut self.heap.words,
            stack: &mut self.stack.slots[..slots],
            registers,
            pairs: &mut self.pairs,
            pause: &mut self.pause,
            current: self.current,
            height: self.stack.height as u32,
            base: self.base as u32,
        };
        let result = job(&mut spinner, &mut self.roots);
        let Spinner { current, height, base, registers, .. } = spinner;
        (self.current, self.frame, self.heap.top) = (current, registers[FRAME], registers[NEW] as usize);
        (self.stack.height, self.base) = (height as usize, base as usize);
        self.budget.spent += u64::from(fuel.wrapping_sub(registers[FUEL]));
        result
    }
}

impl Spinner<'_> {
    #[inline(always)]
    pub fn spin(&mut self) -> Pause {
        while self.step().is_ok() {}
        *self.pause
    }

    #[inline(always)]
    fn step(&mut self) -> Step {
        let mut next = self.apply()?;
        if next == Next::Lack {
            next = self.lack()?;
        }
        if next == Next::Conclude { self.conclude() } else { Ok(()) }
    }

    /// Applies the current object to the arguments above the base.
    ///
    /// One jump leads to the code for its kind. Each small function and each tuple has a copy of that code for its
    /// own counts, in which they are constants.
    #[inline(always)]
    fn apply(&mut self) -> Step<Next> {
        let word = self.field(self.current, 0);
        macro_rules! dispatch {
            ($($arity:literal: $($count:literal)*;)*) => {
                match kind(word) {
                    $($(own if own == const { function_kind($arity, $count) } => self.call(word, $arity, $count),)*)*
                    $($(own if own == const { tuple_kind($arity, $count) } => self.open(word, $arity, $count),)*)*
                    _ => self.apply_other(word),
                }
            };
        }
        dispatch!(1: 0 1 2 3; 2: 0 1 2 3; 3: 0 1 2 3; 4: 0 1 2 3;)
    }

    #[inline(always)]
    fn apply_other(&mut self, word: u32) -> Step<Next> {
        match kind(word) {
            THUNK | WIDE_FUNCTION => self.call_any(word),
            FUSIBLE_FUNCTION => self.call_fusible(word),
            SUSPENDED => self.force(word),
            INDIRECTION => {
                self.current = self.field(self.current, 1);
                Ok(Next::Apply)
            }
            PARTIAL | NEUTRAL | MATCHER | CASES | FRESH | ATOM if self.arguments() == 0 => Ok(Next::Conclude),
            // A stuck match is taken apart too: evaluating its scrutinee again finds it stuck at once.
            PARTIAL | NEUTRAL => self.unpack(payload(word), false).map(|()| Next::Apply),
            MATCHER | CASES => self.start_match(),
            FRESH | ATOM => {
                (self.current, self.height) = (self.gather(NEUTRAL)?, self.base);
                Ok(Next::Conclude)
            }
            SELECT if self.arguments() + 1 < self.field(self.current, 1) => Ok(Next::Lack),
            REPEAT if self.arguments() < 2 => Ok(Next::Lack),
            _ => self.pause(Pause::Object),
        }
    }

    #[inline(always)]
    fn pause<T>(&mut self, reason: Pause) -> Step<T> {
        rarely();
        *self.pause = reason;
        Err(Paused)
    }

    /// One of an object's first few words. To ask for all of them makes one check of bounds do for all.
    #[inline(always)]
    pub fn field(&self, object: Ref, position: usize) -> u32 {
        self.heap[object as usize..object as usize + 2 * GROUP][position]
    }

    /// The first free word of the heap.
    #[inline(always)]
    fn top(&self) -> usize {
        self.registers[NEW] as usize
    }

    /// Takes this many words from the top of the heap.
    #[inline(always)]
    fn claim(&mut self, words: u32) {
        self.registers[NEW] += words;
    }

    #[inline(always)]
    fn arguments(&self) -> u32 {
        self.height - self.base
    }

    #[inline(always)]
    fn require_heap(&mut self, words: u32) -> Step {
        let has_room = self.top() + words as usize + SLACK <= self.heap.len();
        if has_room { Ok(()) } else { self.pause(Pause::NeedsRoom(words)) }
    }

    /// Requires room for this many arguments, and for a group beyond them.
    #[inline(always)]
    fn require_stack(&mut self, pushes: u32) -> Step {
        let has_room = self.height as usize + pushes as usize + 2 * GROUP <= self.stack.len();
        if has_room { Ok(()) } else { self.pause(Pause::NeedsRoom(pushes)) }
    }

    /// Pays for work that has been done.
    #[inline(always)]
    pub fn spend(&mut self, steps: u32) -> Step {
        self.registers[FUEL] = self.registers[FUEL].wrapping_sub(steps);
        if (self.registers[FUEL] as i32) < 0 { self.pause(Pause::Poll) } else { Ok(()) }
    }
}

/// Tells the compiler that the path to here is seldom taken.
#[cold]
#[inline]
fn rarely() {}
