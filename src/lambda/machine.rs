//! The machine's state, and the slow paths of a run: loading terms and finding room.

use super::budget::{Budget, Stop};
use super::code::{Code, REGISTERS};
use super::compile::{Compilation, Compiler};
use super::heap::{self, ATOM, FUNCTION, Heap, REPEAT, Ref, SELECT, THUNK, UNRESOLVED, header, payload};
use super::stack::Stack;
use super::term::{GlobalId, Primitive, Shape, Term};

/// What names unfold to. A name's body must never change, though it may be hidden for a while.
pub trait Definitions {
    fn body(&self, id: GlobalId) -> Option<&Term>;

    /// The body of a name that only `close` can hide.
    fn lasting_body(&self, id: GlobalId) -> Option<&Term>;

    /// Whether `close` hides a name now.
    fn is_any_closed(&self) -> bool;
}

/// Something that waits for the value being computed: a thunk to update, or a match's branches.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The value of [`Machine::base`] to go back to when the wait is over.
    pub base: u32,
    /// The thunk to update, or the match that needs its scrutinee.
    pub waiter: Ref,
}

#[derive(Default)]
pub struct Machine {
    pub budget: Budget,
    pub(super) code: Code,
    compiler: Compiler,
    pub(super) heap: Heap,
    /// The object being evaluated, whenever the inner loop is not running.
    pub(super) current: Ref,
    pub(super) stack: Stack,
    /// The arguments of `current` are those above this height.
    pub(super) base: usize,
    /// What waits for the value being computed, innermost last.
    pub(super) frames: Vec<Frame>,
    /// The variables of the block that is running.
    pub(super) registers: Vec<Ref>,
    /// The object that each of [`Code::statics`] has in this run, or zero if the run has not needed it.
    pub(super) slots: Vec<Ref>,
    /// The positions in `slots` that are not zero, so that collecting and clearing need not scan them all.
    pub(super) filled_slots: Vec<u32>,
    /// The objects behind [`super::Value`]s, and the pairs that wait to be compared.
    pub(super) roots: Vec<Ref>,
    /// The number of the latest fresh variable.
    pub(super) fresh: u32,
    /// How many matches are waiting for their scrutinee to be η-contracted.
    pub(super) contractions: u32,
    /// Whether this run has come upon a hole, so that a difference may be only apparent.
    pub(super) has_met_hole: bool,
}

/// One question put to the machine. It starts with an empty heap.
pub struct Run<'a> {
    pub(super) machine: &'a mut Machine,
    definitions: &'a dyn Definitions,
}

impl Machine {
    pub fn run<'a>(&'a mut self, definitions: &'a dyn Definitions) -> Run<'a> {
        for slot in self.filled_slots.drain(..) {
            self.slots[slot as usize] = 0;
        }
        // Code that holds the bodies of other definitions would see through a `close`.
        if self.code.is_stale() || self.code.inlines == definitions.is_any_closed() {
            self.code.clear();
            self.code.inlines = !definitions.is_any_closed();
        }
        if self.registers.is_empty() {
            self.registers = vec![0; REGISTERS];
        }
        self.heap.clear();
        self.roots.clear();
        self.clear_stack();
        (self.fresh, self.has_met_hole) = (0, false);
        Run { machine: self, definitions }
    }

    pub(super) fn clear_stack(&mut self) {
        self.stack.clear(heap::INITIAL_WORDS);
        self.frames.clear();
        (self.current, self.base) = (0, 0);
    }

    /// Makes room for `words` more. This may move every object.
    #[inline]
    pub(super) fn reserve(&mut self, words: usize) -> Result<(), Stop> {
        if self.heap.has_room(words) { Ok(()) } else { self.collect(words) }
    }

    #[cold]
    fn collect(&mut self, words: usize) -> Result<(), Stop> {
        self.heap.collect(&self.code.blocks, |evacuate| {
            let waiters = self.frames.iter_mut().map(|frame| &mut frame.waiter);
            let roots = self.stack.iter_mut().chain(&mut self.roots).chain(waiters).chain([&mut self.current]);
            roots.filter(|root| **root != 0).for_each(&mut *evacuate);
            self.filled_slots.iter().for_each(|&slot| evacuate(&mut self.slots[slot as usize]));
        });
        // Free space in proportion to the work just done keeps collection linear overall.
        let (live, outside) = (self.heap.top + words, self.words_outside_heap());
        self.budget.surcharge((live + outside) as u64 / 4);
        if 3 * live + outside > self.heap.words.len() {
            let size = (4 * live + 2 * outside).min(self.word_limit().saturating_sub(outside) / 2);
            if size < live + live / 4 {
                return Err(Stop::Memory);
            }
            if size > self.heap.words.len() {
                self.heap.grow(size);
            }
        }
        Ok(())
    }

    fn words_outside_heap(&self) -> usize {
        self.stack.len() + 2 * self.frames.len() + self.roots.len() + self.filled_slots.len()
    }

    fn word_limit(&self) -> usize {
        self.budget.limits.memory_mib.saturating_mul(1 << 18).min(u64::from(u32::MAX)) as usize
    }

    pub(super) fn poll(&mut self) -> Result<(), Stop> {
        // A vector holds up to twice what is in it.
        if 2 * (self.heap.words.len() + self.words_outside_heap()) > self.word_limit() + 4 * heap::INITIAL_WORDS {
            return Err(Stop::Memory);
        }
        self.budget.check()
    }

    fn compile(&mut self, term: &Term, inlined: Option<&dyn Definitions>) -> Result<u32, Stop> {
        let before = self.code.operands.len();
        let closure = self.compiler.compile(&mut Compilation { code: &mut self.code, inlined }, term)?;
        self.budget.charge((self.code.operands.len() - before) as u32 / 4).or_else(|stop| match stop {
            Stop::Steps => Ok(()),
            other => Err(other),
        })?;
        self.add_slots_for_statics();
        Ok(closure)
    }

    fn add_slots_for_statics(&mut self) {
        self.slots.resize(self.slots.len().max(self.code.statics.len()), 0);
    }

    pub(super) fn primitive(&self, atom: Ref) -> Option<&Primitive> {
        let word = self.heap.header(atom);
        matches!(heap::tag(word), ATOM | SELECT).then(|| self.code.statics[payload(word)].term.as_primitive())?
    }
}

impl Drop for Run<'_> {
    /// Gives back the memory of a large computation.
    fn drop(&mut self) {
        let machine = &mut *self.machine;
        machine.heap.clear();
        machine.clear_stack();
        machine.roots.clear();
        machine.frames.shrink_to(heap::INITIAL_WORDS);
        machine.roots.shrink_to(heap::INITIAL_WORDS);
    }
}

impl Run<'_> {
    pub fn budget(&mut self) -> &mut Budget {
        &mut self.machine.budget
    }

    /// Puts a term on the heap, unevaluated.
    pub(super) fn allocate(&mut self, term: &Term) -> Result<Ref, Stop> {
        let machine = &mut *self.machine;
        machine.reserve(2)?;
        if matches!(term.shape(), Shape::Lam(..) | Shape::App(..) | Shape::Let(..)) {
            let closure = machine.compile(term, None)?;
            return Ok(machine.heap.put(closure, 0, []));
        }
        let slot = machine.code.static_for(term) as usize;
        machine.add_slots_for_statics();
        if machine.slots[slot] == 0 {
            machine.slots[slot] = machine.heap.put(header(UNRESOLVED, slot), 0, []);
            machine.filled_slots.push(slot as u32);
        }
        Ok(machine.slots[slot])
    }

    /// Overwrites the current object, a static met for the first time, with what it stands for.
    pub(super) fn resolve(&mut self) -> Result<(), Stop> {
        let machine = &mut *self.machine;
        let object = machine.current as usize;
        let slot = payload(machine.heap.words[object]);
        let term = machine.code.statics[slot].term.clone();
        let body = match term.shape() {
            Shape::Global(id) => self.definitions.body(*id),
            Shape::Var(var) => var.value.as_ref(),
            Shape::Bound(_) | Shape::Primitive(_) => None,
            _ => Some(&term),
        };
        let words = match (body, term.as_primitive()) {
            (Some(body), _) => {
                let block = match machine.code.statics[slot].block {
                    Some(block) => block,
                    // Only a definition's code is kept for other runs, so only that is worth improving.
                    None => {
                        let inlined =
                            Some(self.definitions).filter(|_| machine.code.inlines && term.as_global().is_some());
                        payload(machine.compile(body, inlined)?)
                    }
                };
                machine.code.statics[slot].block = Some(block);
                [header(if machine.code.blocks[block].arity == 0 { THUNK } else { FUNCTION }, block), 0]
            }
            (None, Some(Primitive::Match(cases))) => [header(SELECT, slot), cases.constructors.len() as u32 + 1],
            (None, Some(Primitive::Repeat(count))) => [REPEAT, *count],
            (None, _) => [header(ATOM, slot), 0],
        };
        machine.has_met_hole |= matches!(term.as_primitive(), Some(Primitive::Hole(_)));
        machine.heap.words[object..object + 2].copy_from_slice(&words);
        Ok(())
    }
}
