//! Compiled code, kept from run to run.
//!
//! A term compiles to blocks. A block takes all its arguments at once, builds a few closures,
//! pushes some arguments and enters a function. It never returns, so its registers are never saved.

use rustc_hash::FxHashMap;

use super::term::{GlobalId, Shape, Term, VarId};
use crate::source::Name;

/// The low bits of an operand word say what the rest is.
pub const OPERAND_BITS: u32 = 2;
pub const OPERAND_MASK: u32 = (1 << OPERAND_BITS) - 1;
pub const REGISTER: u32 = 0;
pub const STATIC: u32 = 1;
/// The rest is a number of captures. The closure's header and its registers follow.
pub const CLOSURE: u32 = 2;

/// The most registers that a block may use. With a fixed number, their indices need no check.
pub const REGISTERS: usize = 1 << 16;

#[derive(Clone, Copy)]
pub struct Block {
    /// Where its operands start: those of its lets, of its arguments last to first, and its head.
    pub start: u32,
    /// The registers hold the parameters from last to first, then the captures, then the lets.
    pub arity: u32,
    pub lets: u32,
    pub captures: u32,
    pub arguments: u32,
    /// The most heap words that it allocates.
    pub words: u32,
    /// The variables that it binds, and a little more if it is large.
    pub cost: u32,
    /// Where the names of its parameters start.
    pub names: u32,
}

/// A term without loose indices that is evaluated at most once in a run.
pub struct Static {
    pub term: Term,
    pub block: Option<usize>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Global(GlobalId),
    Var(VarId),
    /// The table of statics keeps the node alive, so the address stays its own.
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
