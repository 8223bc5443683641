//! The machine's heap: objects of 32-bit words, and Cheney's copying collector.
//!
//! An object is a header and at least one more word. The header's low bits are its tag, and the
//! rest is its payload. Each tag below shows its layout as `[payload, further words…]`, with `_` for
//! what is unused.

use super::code::Block;

/// The index of an object's header. Zero is no object.
pub type Ref = u32;

/// `[_, value]`: an evaluated thunk.
pub const INDIRECTION: u32 = 0;
/// `[block, captures…]`: the closure of a block that takes parameters.
pub const FUNCTION: u32 = 1;
/// `[block, captures…]`: the closure of a block that takes none, not evaluated yet.
pub const THUNK: u32 = 2;
/// `[count, function, arguments…]`: too few arguments to reduce.
pub const PARTIAL: u32 = 3;
/// `[count, head, arguments…]`: the head is an atom, a fresh variable or a stuck match.
pub const NEUTRAL: u32 = 4;
/// `[count, function, arguments…]`: an application that is not evaluated yet.
pub const SUSPENDED: u32 = 5;
/// `[_, number]`: a variable made to look under a binder.
pub const FRESH: u32 = 6;
/// `[static, _]`: a free variable, an opaque name, a constructor or a hole.
pub const ATOM: u32 = 7;
/// `[static, arity]`: a match.
pub const SELECT: u32 = 8;
/// `[_, count]`: a numeral, which applies its first argument `count` times to its second.
pub const REPEAT: u32 = 9;
/// `[static, _]`: a static whose definition has not been looked up yet.
pub const UNRESOLVED: u32 = 10;
/// `[_, _]`: a thunk under evaluation. It holds on to nothing, which stops space leaks.
pub const BLACKHOLE: u32 = 11;
/// `[_, new place]`: an object that the collection in progress has copied.
const MOVED: u32 = 12;

const TAG_BITS: u32 = 4;

/// The size of the heap at the start of a run. It is small enough to stay in the processor's cache while little is live.
pub const INITIAL_WORDS: usize = 1 << 16;

pub fn header(tag: u32, payload: usize) -> u32 {
    (payload as u32) << TAG_BITS | tag
}

pub fn tag(header: u32) -> u32 {
    header & ((1 << TAG_BITS) - 1)
}

pub fn payload(header: u32) -> usize {
    (header >> TAG_BITS) as usize
}

#[derive(Default)]
pub struct Heap {
    pub words: Vec<u32>,
    /// The first free word.
    pub top: usize,
    /// The space that the next collection copies into.
    spare: Vec<u32>,
    /// How many collections there have been. When it changes, every [`Ref`] outside the roots is stale.
    pub collections: u64,
}

impl Heap {
    pub fn clear(&mut self) {
        if self.words.len() != INITIAL_WORDS {
            self.words = vec![0; INITIAL_WORDS];
            self.spare = Vec::new();
        }
        self.top = 1;
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.top + words <= self.words.len()
    }

    /// Allocates an object. There must be room.
    pub fn put(&mut self, header: u32, first: u32, others: impl IntoIterator<Item = u32>) -> Ref {
        let object = self.top;
        for word in [header, first].into_iter().chain(others) {
            self.words[self.top] = word;
            self.top += 1;
        }
        object as Ref
    }

    pub fn header(&self, object: Ref) -> u32 {
        self.words[object as usize]
    }

    /// The word after the header.
    pub fn first(&self, object: Ref) -> u32 {
        self.words[object as usize + 1]
    }

    /// The head and arguments of a value. An atom is its own head.
    pub fn spine(&self, object: Ref) -> (Ref, &[Ref]) {
        let (at, header) = (object as usize, self.header(object));
        match tag(header) {
            PARTIAL | NEUTRAL => (self.words[at + 1], &self.words[at + 2..at + 2 + payload(header)]),
            _ => (object, &[]),
        }
    }

    pub fn follow(&self, mut object: Ref) -> Ref {
        while tag(self.header(object)) == INDIRECTION {
            object = self.first(object);
        }
        object
    }

    /// Copies what `roots` reaches to the spare space, which then becomes the heap.
    pub fn collect(&mut self, blocks: &[Block], roots: impl FnOnce(&mut dyn FnMut(&mut Ref))) {
        if self.spare.len() != self.words.len() {
            self.spare = vec![0; self.words.len()];
        }
        let mut copier = Copier { from: &mut self.words, to: &mut self.spare, top: 1, blocks };
        roots(&mut |root| *root = copier.evacuate(*root));
        let mut scan = 1;
        while scan < copier.top {
            let (size, references) = layout(copier.to[scan], blocks);
            for field in scan + 1..scan + 1 + references {
                copier.to[field] = copier.evacuate(copier.to[field]);
            }
            scan += size;
        }
        self.top = copier.top;
        std::mem::swap(&mut self.words, &mut self.spare);
        self.collections += 1;
    }

    pub fn grow(&mut self, words: usize) {
        self.spare = Vec::new();
        let mut larger = vec![0; words];
        larger[..self.top].copy_from_slice(&self.words[..self.top]);
        self.words = larger;
    }
}

/// An object's size, and how many of the words after its header are references.
fn layout(header: u32, blocks: &[Block]) -> (usize, usize) {
    let references = match tag(header) {
        FUNCTION | THUNK => blocks[payload(header)].captures as usize,
        PARTIAL | NEUTRAL | SUSPENDED => 1 + payload(header),
        _ => 0,
    };
    (1 + references.max(1), references)
}

struct Copier<'a> {
    from: &'a mut [u32],
    to: &'a mut [u32],
    top: usize,
    blocks: &'a [Block],
}

impl Copier<'_> {
    fn evacuate(&mut self, object: Ref) -> Ref {
        let mut end = object as usize;
        while tag(self.from[end]) == INDIRECTION {
            end = self.from[end + 1] as usize;
        }
        if tag(self.from[end]) != MOVED {
            let (size, _) = layout(self.from[end], self.blocks);
            self.to[self.top..self.top + size].copy_from_slice(&self.from[end..end + size]);
            (self.from[end], self.from[end + 1]) = (MOVED, self.top as Ref);
            self.top += size;
        }
        let moved = self.from[end + 1];
        // Each link of a chain is walked once, however many objects point into it.
        let mut link = object as usize;
        while link != end {
            let next = self.from[link + 1] as usize;
            (self.from[link], self.from[link + 1]) = (MOVED, moved);
            link = next;
        }
        moved
    }
}
