//! The machine's stack of arguments. It is a vector whose room and height the inner loop handles itself.

use super::block::GROUP;
use super::object::Ref;

#[derive(Default)]
pub struct Stack {
    /// The arguments start at [`GROUP`], and as many slots above them are spare, since a block moves that many anyway.
    pub slots: Vec<Ref>,
    pub height: usize,
}

impl Stack {
    pub fn len(&self) -> usize {
        self.height
    }

    #[inline]
    pub fn reserve(&mut self, count: usize) {
        let wanted = self.height + count + 2 * GROUP;
        if wanted > self.slots.len() {
            self.slots.resize(wanted.max(self.slots.len() / 2 * 3).max(256), 0);
        }
    }

    #[inline]
    pub fn push(&mut self, argument: Ref) {
        self.reserve(1);
        self.slots[GROUP + self.height] = argument;
        self.height += 1;
    }

    #[inline]
    pub fn extend(&mut self, arguments: impl IntoIterator<Item = Ref>) {
        arguments.into_iter().for_each(|argument| self.push(argument));
    }

    pub fn pop(&mut self) -> Ref {
        self.height -= 1;
        self.slots[GROUP + self.height]
    }

    /// The argument that has this many above it.
    pub fn peek(&self, depth: usize) -> Ref {
        self.slots[GROUP + self.height - 1 - depth]
    }

    /// Pops all that is above `height`, top first.
    pub fn pop_to(&mut self, height: usize) -> impl ExactSizeIterator<Item = Ref> {
        let old = std::mem::replace(&mut self.height, height);
        self.slots[GROUP + height..GROUP + old].iter().rev().copied()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Ref> {
        self.slots[GROUP..GROUP + self.height].iter_mut()
    }

    /// Empties it, and gives back all room beyond `kept`.
    pub fn clear(&mut self, kept: usize) {
        self.height = 0;
        if self.slots.len() > kept {
            self.slots = Vec::new();
        }
        self.reserve(0);
    }
}
