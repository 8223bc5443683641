//! Fuses a function with the function that it is given, once a long run has met that pair often.
//!
//! An encoded datum is a function that calls its last argument, and what takes the datum apart is that argument.
//! Which datum meets which algebra is known only as the run goes. From then on the two can be reduced together,
//! and the layers that one builds and the other unpacks cancel.
//!
//! The headers of two closures fix their code. So one fused block does for every pair with those headers: it takes
//! what the two hold as its first parameters.

use super::block::GROUP;
use super::budget::Stop;
use super::decompile::Decompiler;
use super::machine::Run;
use super::object::{FUNCTION, TUPLE, payload, tag};
use super::term::Term;
use crate::source::Name;

/// How often a pair is met before it is fused.
const HOT_CALLS: u32 = 32;
/// For how many pairs there is room. A pair keeps its place once it is fused, which bounds the code that is made.
const PAIRS: usize = 1 << 10;
/// The most words of code that the two functions may have together.
const MOST_WORDS: u32 = 400;
/// The parameters of a fused block that come from the closures, a group from each.
pub const HELD: usize = 2 * GROUP;

/// The headers of a function and of its last argument, and what is known of them.
#[derive(Clone, Copy)]
pub struct Pair {
    headers: [u32; 2],
    state: State,
}

#[derive(Clone, Copy)]
pub enum State {
    /// It has been met this often.
    Met(u32),
    /// It is to be fused now.
    Hot,
    /// This block does the work of the two.
    Fused(u32),
    /// It is not to be fused.
    Apart,
}

/// A table of pairs, in which the hash of a pair is its only possible place.
pub struct Pairs {
    places: Box<[Pair; PAIRS]>,
    hot_calls: u32,
}

impl Default for Pairs {
    fn default() -> Pairs {
        Pairs::after(HOT_CALLS)
    }
}

impl Pairs {
    /// An empty table, in which a pair is hot once it has been met this often.
    pub fn after(hot_calls: u32) -> Pairs {
        Pairs { places: Box::new([Pair { headers: [0; 2], state: State::Met(0) }; PAIRS]), hot_calls }
    }

    #[inline(always)]
    fn place(&mut self, [function, argument]: [u32; 2]) -> &mut Pair {
        let hash = (function ^ argument.rotate_left(16)).wrapping_mul(0x9e37_79b9);
        &mut self.places[(hash >> (u32::BITS - PAIRS.ilog2())) as usize]
    }

    /// Notes that a pair has been met, and tells what to do with it.
    #[inline(always)]
    pub fn meet(&mut self, headers: [u32; 2]) -> State {
        let (hot_calls, pair) = (self.hot_calls, self.place(headers));
        let calls = match (pair.headers == headers, pair.state) {
            (true, State::Met(calls)) => calls + 1,
            (true, settled) => return settled,
            (false, State::Met(_)) => 1,
            (false, _) => return State::Apart,
        };
        *pair = Pair { headers, state: if calls < hot_calls { State::Met(calls) } else { State::Hot } };
        pair.state
    }
}

impl Run<'_> {
    /// Settles the pair of the current function and its last argument. This may move every object.
    pub(super) fn fuse(&mut self) -> Result<(), Stop> {
        let machine = &mut *self.machine;
        let function = machine.heap.header(machine.current);
        let last = machine.stack.peek(machine.code.blocks[payload(function)].arity as usize - 1);
        let headers = [function, machine.heap.header(last)];
        machine.pairs.place(headers).state = State::Apart;
        let Some(fused) = self.fused(headers) else { return self.machine.pay_for_code(0) };
        let block = payload(self.machine.compile(&fused, None)?);
        if self.machine.code.blocks[block].arity as usize <= HELD + GROUP {
            self.machine.pairs.place(headers).state = State::Fused(block as u32);
        }
        Ok(())
    }

    /// `λ held… parameters…. function parameters…`, reduced in the knowledge of what the last parameter is.
    fn fused(&mut self, [function, argument]: [u32; 2]) -> Option<Term> {
        if !matches!(tag(argument), FUNCTION | TUPLE) {
            return None;
        }
        let (code, optimizer) = (&self.machine.code, &mut self.machine.optimizer);
        let fresh = |count: usize| -> Vec<Term> { (0..count).map(|_| Term::fresh(Name::ANONYMOUS)).collect() };
        let (held, mut parameters) = (fresh(HELD), fresh(code.blocks[payload(function)].arity as usize - 1));
        let mut decompiler = Decompiler { code, words_left: MOST_WORDS };
        let terms = [decompiler.object(function, &held[..GROUP]), decompiler.object(argument, &held[GROUP..])];
        optimizer.unpaid += u64::from(MOST_WORDS - decompiler.words_left);
        let [function, argument] = terms;
        parameters.push(Term::fresh_let(Name::ANONYMOUS, argument?));
        let body = optimizer.call(self.definitions, &function?.apply(parameters.iter().cloned()))?;
        Some(body.lambdas(&parameters).lambdas(&held))
    }
}
