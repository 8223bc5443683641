//! Compiled code, kept from run to run.
//!
//! A term compiles to blocks. A block takes all its arguments at once, builds a few closures,
//! pushes some arguments and enters a function. It never returns, so its registers are never saved.

use rustc_hash::FxHashMap;

use super::term::{GlobalId, Shape, Term, VarId};
use crate::source::Name;

/// An operand is a word whose low bits are one of the three tags below. Its other bits are a number.
pub const OPERAND_BITS: u32 = 2;
pub const OPERAND_MASK: u32 = (1 << OPERAND_BITS) - 1;
/// Tags an operand whose number is that of a register.
pub const REGISTER: u32 = 0;
/// Tags an operand whose number is an index into [`Code::statics`].
pub const STATIC: u32 = 1;
/// Tags a closure to allocate, whose number says how many registers it captures. The next word is
/// its header, and the numbers of those registers follow.
pub const CLOSURE: u32 = 2;

/// The most registers that a block may use. With a fixed number, their indices need no check.
pub const REGISTERS: usize = 1 << 16;

/// The code of a function or a thunk.
///
/// While it runs, the registers hold its parameters from last to first, then its captures, then its lets.
#[derive(Clone, Copy)]
pub struct Block {
    /// Where its operands start in [`Code::operands`]: its lets, then its arguments last to first, then its head.
    pub start: u32,
    /// How many parameters it takes. A thunk takes none.
    pub arity: u32,
    /// How many closures it allocates into registers.
    pub lets: u32,
    /// How many variables of the blocks around it are stored in its closure.
    pub captures: u32,
    /// How many arguments it pushes for its head.
    pub arguments: u32,
    /// The most heap words that it allocates.
    pub words: u32,
    /// The steps charged for running it: one for each variable that it binds, and a little more if it is large.
    pub cost: u32,
    /// Where the names of its parameters start in [`Code::names`].
    pub names: u32,
}

/// A term without loose indices that is evaluated at most once in a run.
pub struct Static {
    pub term: Term,
    /// The block that computes its value, once that has been compiled.
    pub block: Option<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Global(GlobalId),
    Var(VarId),
    /// The address of any other node. The table of statics keeps the node alive, so no other can take the address.
    Node(usize),
}

#[derive(Default)]
pub struct Code {
    pub blocks: Vec<Block>,
    pub operands: Vec<u32>,
    pub names: Vec<Name>,
    pub statics: Vec<Static>,
    /// Whether small definitions have been compiled into their callers.
    pub inlines: bool,
    /// The position in `statics` of each term that has one.
    index: FxHashMap<Key, u32>,
}

impl Code {
    pub fn static_for(&mut self, term: &Term) -> u32 {
        let key = match term.shape() {
            Shape::Global(id) => Key::Global(*id),
            Shape::Var(var) => Key::Var(var.id),
            _ => Key::Node(term.address()),
        };
        *self.index.entry(key).or_insert_with(|| {
            self.statics.push(Static { term: term.clone(), block: None });
            self.statics.len() as u32 - 1
        })
    }

    /// Whether enough has piled up from past questions to be worth starting again.
    pub fn is_stale(&self) -> bool {
        self.operands.len() + 4 * self.statics.len() > 1 << 17
    }

    pub fn clear(&mut self) {
        self.blocks.clear();
        self.operands.clear();
        self.names.clear();
        self.statics.clear();
        self.index.clear();
    }
}
