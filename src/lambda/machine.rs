//! The machine's state, and the slow paths of a run: loading terms and finding room.

use super::budget::{Budget, Stop};
use super::code::{Code, Tier};
use super::compile::{Compilation, Compiler};
use super::fuse::Pairs;
use super::heap::{self, Heap};
use super::object::{ATOM, MAX_COUNT, REPEAT, Ref, SELECT, position};
use super::optimize::Optimizer;
use super::spin::{Pause, Registers};
use super::stack::Stack;
use super::term::{GlobalId, Primitive, Shape, Term};

/// A question that takes more steps than this is put again, with its definitions reduced ahead of time.
const WARM_UP_STEPS: u64 = 400_000;
/// With fewer steps left than this, a question cannot afford to be put twice.
const FEWEST_STEPS_TO_WARM_UP: u64 = 16 * WARM_UP_STEPS;

/// What names unfold to. A name's body must never change, though it may be hidden for a while.
pub trait Definitions {
    fn body(&self, id: GlobalId) -> Option<&Term>;

    /// The body of a name that only `close` can hide.
    fn lasting_body(&self, id: GlobalId) -> Option<&Term>;

    /// Whether `close` hides a name now.
    fn is_any_closed(&self) -> bool;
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
    /// The innermost of the frames that wait for the value being computed, or zero if none does.
    pub(super) frame: Ref,
    pub(super) registers: Registers,
    /// Why the inner loop last stopped.
    pub(super) pause: Pause,
    /// The functions that have met in this run, if it is hot.
    pub(super) pairs: Pairs,
    /// Whether the runs that start now are known to be long.
    is_hot: bool,
    pub(super) optimizer: Optimizer,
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
    pub(super) definitions: &'a dyn Definitions,
}

impl Machine {
    pub fn run<'a>(&'a mut self, definitions: &'a dyn Definitions) -> Run<'a> {
        let tier = match (self.is_hot, definitions.is_any_closed()) {
            (true, _) => Tier::Optimizing,
            (false, true) => Tier::Literal,
            (false, false) => Tier::Inlining,
        };
        if self.code.is_stale() || self.code.tier != tier || self.is_hot {
            self.code.clear(tier);
        }
        if self.is_hot {
            (self.optimizer, self.pairs) = Default::default();
        }
        self.heap.clear(self.code.statics.len());
        self.roots.clear();
        self.clear_stack();
        (self.fresh, self.has_met_hole) = (0, false);
        Run { machine: self, definitions }
    }

    /// Runs a job that may be long. If it proves so, it is started again, and its runs then optimize each
    /// definition that they come to.
    pub fn warming_up<T>(&mut self, mut job: impl FnMut(&mut Machine) -> Result<T, Stop>) -> Result<T, Stop> {
        if self.is_hot || self.budget.remaining() < FEWEST_STEPS_TO_WARM_UP {
            return job(self);
        }
        if let Some(result) = self.attempt(WARM_UP_STEPS, &mut job)? {
            return Ok(result);
        }
        self.hot(job)
    }

    /// Runs a job with each definition optimized.
    pub fn hot<T>(&mut self, job: impl FnOnce(&mut Machine) -> T) -> T {
        let before = std::mem::replace(&mut self.is_hot, true);
        let result = job(self);
        self.is_hot = before;
        result
    }

    pub(super) fn clear_stack(&mut self) {
        self.stack.clear(heap::INITIAL_WORDS);
        (self.current, self.frame, self.base) = (0, 0, 0);
    }

    /// Makes room for `words` more. This may move every object.
    #[inline]
    pub(super) fn reserve(&mut self, words: usize) -> Result<(), Stop> {
        if words > MAX_COUNT as usize {
            return Err(Stop::Memory);
        }
        if self.heap.has_room(words) { Ok(()) } else { self.collect(words) }
    }

    #[cold]
    fn collect(&mut self, words: usize) -> Result<(), Stop> {
        self.heap.collect(&self.code.blocks, self.code.statics.len(), |evacuate| {
            let roots = self.stack.iter_mut().chain(&mut self.roots).chain([&mut self.frame, &mut self.current]);
            roots.for_each(evacuate);
        });
        // Free space in proportion to the work just done keeps collection linear overall.
        let (live, outside) = (self.heap.top + words + heap::SLACK, self.words_outside_heap());
        self.budget.surcharge((self.heap.used() + words + outside) as u64 / 4);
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
        self.stack.len() + self.roots.len() + self.heap.resolved.len()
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

    /// Gives the header of the term's closure. This may move every object.
    pub(super) fn compile(&mut self, term: &Term, inlined: Option<&dyn Definitions>) -> Result<u32, Stop> {
        let before = self.code.size;
        let closure = self.compiler.compile(&mut Compilation { code: &mut self.code, inlined }, term);
        self.make_cells()?;
        self.pay_for_code(self.code.size - before)?;
        closure
    }

    /// Pays for this many words of code, and for what the optimizer has done. Running out of steps is left for
    /// the next poll to find, so that the code is not lost.
    pub(super) fn pay_for_code(&mut self, words: usize) -> Result<(), Stop> {
        let nodes = words as u64 / 4 + std::mem::take(&mut self.optimizer.unpaid);
        match self.budget.charge(nodes.try_into().unwrap_or(u32::MAX)) {
            Err(Stop::Steps) => Ok(()),
            outcome => outcome,
        }
    }

    /// Makes sure that each static has its cell. This may move every object.
    fn make_cells(&mut self) -> Result<(), Stop> {
        if self.heap.has_cells(self.code.statics.len()) { Ok(()) } else { self.collect(0) }
    }

    /// The term of a static, if the object is the cell of one.
    pub(super) fn term_of(&self, object: Ref) -> Option<&Term> {
        Some(&self.code.statics.get(position(object))?.term)
    }

    pub(super) fn primitive(&self, atom: Ref) -> Option<&Primitive> {
        self.term_of(atom)?.as_primitive()
    }
}

impl Drop for Run<'_> {
    /// Gives back the memory of a large computation.
    fn drop(&mut self) {
        let machine = &mut *self.machine;
        machine.heap.clear(if machine.code.is_stale() { 0 } else { machine.code.statics.len() });
        machine.clear_stack();
        machine.roots.clear();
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
        if matches!(term.shape(), Shape::Lam(..) | Shape::App(..) | Shape::Let(..)) {
            let closure = machine.compile(term, None)?;
            machine.reserve(2)?;
            return Ok(machine.heap.put(closure, 0, []));
        }
        let cell = machine.code.static_for(term);
        machine.make_cells().map(|()| cell)
    }

    /// Overwrites the current object, the cell of a static met for the first time, with what that stands for.
    pub(super) fn resolve(&mut self) -> Result<(), Stop> {
        let machine = &mut *self.machine;
        let (object, slot) = (machine.current as usize, position(machine.current));
        let term = machine.code.statics[slot].term.clone();
        let body = match term.shape() {
            Shape::Global(id) => self.definitions.body(*id),
            Shape::Var(var) => var.value.as_ref(),
            Shape::Bound(_) | Shape::Primitive(_) => None,
            _ => Some(&term),
        };
        let words = match (body, term.as_primitive()) {
            (Some(body), _) => {
                let closure = match machine.code.statics[slot].closure {
                    Some(closure) => closure,
                    // Only a definition is likely to be called often, so only its code is worth improving.
                    None => {
                        let (id, tier) = (term.as_global(), machine.code.tier);
                        let optimized = id
                            .filter(|_| tier == Tier::Optimizing)
                            .and_then(|id| machine.optimizer.body(self.definitions, id));
                        let inlined = Some(self.definitions).filter(|_| tier == Tier::Inlining && id.is_some());
                        machine.compile(optimized.as_ref().unwrap_or(body), inlined)?
                    }
                };
                machine.code.statics[slot].closure = Some(closure);
                [closure, 0]
            }
            (None, Some(Primitive::Match(cases))) => [SELECT, cases.constructors.len() as u32 + 1],
            (None, Some(Primitive::Repeat(count))) => [REPEAT, *count],
            (None, _) => [ATOM, 0],
        };
        machine.has_met_hole |= matches!(term.as_primitive(), Some(Primitive::Hole(_)));
        machine.heap.words[object..object + 2].copy_from_slice(&words);
        machine.heap.resolved.push(object as Ref);
        Ok(())
    }
}
