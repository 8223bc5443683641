//! The code that has been compiled so far: its blocks, and the statics that they mention.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::block::{Block, Form};
use super::object::{Ref, cell};
use super::term::{GlobalId, Primitive, Shape, Term, VarId};
use crate::source::Name;

/// A term without loose indices that is evaluated at most once in a run. It has a cell of the heap for that.
pub struct Static {
    pub term: Term,
    /// The header of its closure, once it has been compiled.
    pub closure: Option<u32>,
}

#[derive(PartialEq, Eq, Hash)]
enum Key {
    Global(GlobalId),
    Var(VarId),
    /// The address of any other node. The table of statics keeps the node alive, so no other can take the address.
    Node(usize),
}

/// How definitions are compiled.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Tier {
    /// As they stand. Code that holds the body of another definition would see through a `close`.
    #[default]
    Literal,
    /// With small definitions in the place of their calls.
    Inlining,
    /// Reduced ahead of time by what one run can see, and so for that run alone.
    Optimizing,
}

#[derive(Default)]
pub struct Code {
    pub blocks: Vec<Block>,
    pub names: Vec<Name>,
    pub statics: Vec<Static>,
    /// The form of each static.
    pub forms: Vec<Form>,
    pub tier: Tier,
    /// How many words its blocks have, in all.
    pub size: usize,
    /// The position in `statics` of each term that has one.
    index: FxHashMap<Key, u32>,
    /// When optimizing, the position of each block by its hash, and where each list of names starts. Fusing makes
    /// copies of code. If they had headers of their own, each would be fused again, without end.
    known_blocks: FxHashMap<u64, usize>,
    known_names: FxHashMap<Vec<Name>, usize>,
}

impl Code {
    /// The cell of a term.
    pub fn static_for(&mut self, term: &Term) -> Ref {
        let key = match term.shape() {
            Shape::Global(id) => Key::Global(*id),
            Shape::Var(var) => Key::Var(var.id),
            _ => Key::Node(term.address()),
        };
        let position = *self.index.entry(key).or_insert_with(|| {
            self.forms.push(match term.as_primitive() {
                Some(Primitive::Constructor(constructor)) => Form::of(constructor),
                _ => Form::NONE,
            });
            self.statics.push(Static { term: term.clone(), closure: None });
            self.statics.len() as u32 - 1
        });
        cell(position as usize)
    }

    /// Where these names of parameters start in [`Code::names`].
    pub fn add_names(&mut self, names: &[Name]) -> usize {
        let mut start = self.names.len();
        if self.tier == Tier::Optimizing {
            start = *self.known_names.entry(names.to_vec()).or_insert(start);
        }
        if start == self.names.len() {
            self.names.extend(names);
        }
        start
    }

    /// The position of a block.
    pub fn add_block(&mut self, block: Block) -> usize {
        if self.tier == Tier::Optimizing {
            let known = *self.known_blocks.entry(FxBuildHasher.hash_one(&block)).or_insert(self.blocks.len());
            if self.blocks.get(known) == Some(&block) {
                return known;
            }
        }
        self.blocks.push(block);
        self.blocks.len() - 1
    }

    /// Whether enough has piled up from past questions to be worth starting again.
    pub fn is_stale(&self) -> bool {
        self.size + 4 * self.statics.len() > 1 << 16
    }

    pub fn clear(&mut self, tier: Tier) {
        self.blocks.clear();
        self.names.clear();
        self.statics.clear();
        self.forms.clear();
        self.index.clear();
        self.known_blocks.clear();
        self.known_names.clear();
        (self.tier, self.size) = (tier, 0);
    }
}
