//! The machine's heap, and Cheney's copying collector.

use super::block::{Block, FIRST_WORDS, GROUP};
use super::object::{
    BLACKHOLE, INDIRECTION, MATCHER, MOVED, NEUTRAL, PARTIAL, Ref, SUSPENDED, UNRESOLVED, cell, is_inert, is_value,
    kind, layout, payload, tag,
};

/// The size of the heap at the start of a run. It is small enough to stay in the processor's cache while little is live.
pub const INITIAL_WORDS: usize = 1 << 16;

/// The words beyond the last object that the inner loop may read or write to no purpose.
pub const SLACK: usize = FIRST_WORDS + 2 * GROUP;
/// For how many statics there is room at first.
pub const INITIAL_CELLS: usize = 1 << 12;

#[derive(Default)]
pub struct Heap {
    pub words: Vec<u32>,
    /// The first free word.
    pub top: usize,
    /// The first word above the cells.
    floor: usize,
    /// The cells that are no longer unresolved, so that collecting and clearing need not scan them all.
    pub resolved: Vec<Ref>,
    /// The space that the next collection copies into.
    spare: Vec<u32>,
    /// How many collections there have been. When it changes, every [`Ref`] outside the roots is stale.
    pub collections: u64,
}

impl Heap {
    /// Empties it, leaving a cell for each of this many statics.
    pub fn clear(&mut self, statics: usize) {
        let floor = cell(statics.next_power_of_two().max(INITIAL_CELLS)) as usize;
        if (self.floor, self.words.len()) != (floor, floor + INITIAL_WORDS) {
            (self.words, self.spare) = (vec![UNRESOLVED; floor + INITIAL_WORDS], Vec::new());
            self.resolved.clear();
        }
        for cell in self.resolved.drain(..) {
            self.words[cell as usize] = UNRESOLVED;
            self.spare.get_mut(cell as usize).into_iter().for_each(|word| *word = UNRESOLVED);
        }
        (self.floor, self.top) = (floor, floor);
    }

    pub fn has_room(&self, words: usize) -> bool {
        self.top + words + SLACK <= self.words.len()
    }

    /// How many words its objects take, besides the cells.
    pub fn used(&self) -> usize {
        self.top - self.floor
    }

    pub fn has_cells(&self, statics: usize) -> bool {
        cell(statics) as usize <= self.floor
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

    /// The match that a frame waits with.
    pub fn matcher(&self, frame: Ref) -> Ref {
        self.words[frame as usize + 2]
    }

    /// The head and arguments of a value. An atom is its own head.
    pub fn spine(&self, object: Ref) -> (Ref, &[Ref]) {
        let (at, header) = (object as usize, self.header(object));
        match tag(header) {
            PARTIAL | NEUTRAL | MATCHER => (self.words[at + 1], &self.words[at + 2..at + 2 + payload(header)]),
            _ => (object, &[]),
        }
    }

    #[inline(always)]
    pub fn follow(&self, mut object: Ref) -> Ref {
        while tag(self.header(object)) == INDIRECTION {
            object = self.first(object);
        }
        object
    }

    /// Whether an object is a value. A variable applied to arguments is made one on the spot.
    #[inline(always)]
    pub fn settle(&mut self, object: Ref) -> bool {
        let header = self.header(object);
        if tag(header) == SUSPENDED && is_inert(self.header(self.first(object))) {
            self.words[object as usize] = header - SUSPENDED + NEUTRAL;
            return true;
        }
        is_value(header)
    }

    /// Copies what `roots` and the cells reach to the spare space, which then becomes the heap. It makes room for
    /// the cells of this many statics.
    pub fn collect(&mut self, blocks: &[Block], statics: usize, roots: impl FnOnce(&mut dyn FnMut(&mut Ref))) {
        let floor = self.floor.max(cell(statics.next_power_of_two()) as usize);
        if self.spare.len() != self.words.len() + floor - self.floor {
            self.spare = vec![UNRESOLVED; self.words.len() + floor - self.floor];
        }
        let mut copier = Copier { from: &mut self.words, to: &mut self.spare, floor: self.floor, top: floor, blocks };
        for cell in self.resolved.iter().map(|&cell| cell as usize) {
            let (header, first) = (copier.from[cell], copier.from[cell + 1]);
            copier.to[cell + 1] =
                if matches!(kind(header), INDIRECTION | BLACKHOLE) { copier.evacuate(first) } else { first };
            copier.to[cell] = header;
        }
        roots(&mut |root| *root = copier.evacuate(*root));
        let mut scan = floor;
        while scan < copier.top {
            let (size, references) = layout(copier.to[scan], blocks);
            for field in scan + 1..scan + 1 + references {
                copier.to[field] = copier.evacuate(copier.to[field]);
            }
            scan += size;
        }
        self.top = copier.top;
        std::mem::swap(&mut self.words, &mut self.spare);
        // The old space has objects where the new cells are.
        if std::mem::replace(&mut self.floor, floor) != floor {
            self.spare = Vec::new();
        }
        self.collections += 1;
    }

    pub fn grow(&mut self, words: usize) {
        self.spare = Vec::new();
        let mut larger = vec![UNRESOLVED; words];
        larger[..self.top].copy_from_slice(&self.words[..self.top]);
        self.words = larger;
    }
}

struct Copier<'a> {
    from: &'a mut [u32],
    to: &'a mut [u32],
    /// Below this, the objects of `from` are cells and stay where they are.
    floor: usize,
    top: usize,
    blocks: &'a [Block],
}

impl Copier<'_> {
    #[inline]
    fn evacuate(&mut self, object: Ref) -> Ref {
        let mut end = object as usize;
        while end >= self.floor && self.from[end] == INDIRECTION {
            end = self.from[end + 1] as usize;
        }
        if end >= self.floor && self.from[end] != MOVED {
            let (size, _) = layout(self.from[end], self.blocks);
            // Most objects are this small, and a copy of fixed size needs no call.
            match size {
                ..=4 => self.to[self.top..self.top + 4].copy_from_slice(&self.from[end..end + 4]),
                _ => self.to[self.top..self.top + size].copy_from_slice(&self.from[end..end + size]),
            }
            (self.from[end], self.from[end + 1]) = (MOVED, self.top as Ref);
            self.top += size;
        }
        let moved = if end < self.floor { end as Ref } else { self.from[end + 1] };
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
