//! The objects on the machine's heap, which are made of 32-bit words.
//!
//! An object is a header and at least one more word. The header has a tag and a payload. Each tag below shows its
//! layout as `[payload, further words…]`, with `_` for what is unused.
//!
//! At the bottom of the heap, each static of the code has a *cell* of two words that never moves. So code
//! names a static by its address.

use super::block::Block;

/// The index of an object's header. Zero is no object.
pub type Ref = u32;

/// `[_, _]`: the cell of a static whose definition has not been looked up yet.
pub const UNRESOLVED: u32 = 0;
/// `[_, new place]`: an object that the collection in progress has copied.
pub const MOVED: u32 = 1;
/// `[block, captures…]`: the closure of a block that takes no parameters, not evaluated yet.
pub const THUNK: u32 = 2;
/// `[count, function, arguments…]`: too few arguments to reduce.
pub const PARTIAL: u32 = 3;
/// `[count, head, arguments…]`: the head is a fresh variable, or the cell of an atom or a stuck match.
pub const NEUTRAL: u32 = 4;
/// `[count, function, arguments…]`: an application that is not evaluated yet.
pub const SUSPENDED: u32 = 5;
/// `[_, number]`: a variable made to look under a binder.
pub const FRESH: u32 = 6;
/// `[_, _]`: the cell of a free variable, an opaque name, a constructor or a hole.
pub const ATOM: u32 = 7;
/// `[_, arity]`: the cell of a match.
pub const SELECT: u32 = 8;
/// `[_, count]`: a numeral, which applies its first argument `count` times to its second.
pub const REPEAT: u32 = 9;
/// `[_, value]`: an evaluated thunk.
pub const INDIRECTION: u32 = 10;
/// `[base, frame]`: a thunk under evaluation. It is a frame: it has the base and the frame to go back to.
pub const BLACKHOLE: u32 = 11;
/// `[count, match, branches…]`: a match that lacks only its scrutinee.
pub const MATCHER: u32 = 12;
/// `[first block, captures…]`: the same, compiled. It has a block for each branch, and they share its captures.
pub const CASES: u32 = 13;
/// `[base, frame, matcher]`: the frame of a match that waits for its scrutinee.
pub const MATCHING: u32 = 14;
/// `[base, frame, matcher]`: the same, in the words of a thunk that is to get the value of the match.
pub const MATCHING_THUNK: u32 = 15;
/// `[block, captures…]`: the closure of a block that takes parameters.
pub const FUNCTION: u32 = 16;
/// `[form, fields from last to first…]`: a function that only applies a parameter to its fields. See [`Tuple`].
pub const TUPLE: u32 = 32;

/// The low bits of a header are its *kind*, by which the inner loop jumps. That is its tag, except that functions
/// and tuples have several kinds each.
const KIND_BITS: u32 = 6;
/// The kind of a small function that calls its last argument, in a run that may fuse the two. See [`super::fuse`].
pub const FUSIBLE_FUNCTION: u32 = 62;
/// The kind of a function that has no [`function_kind`].
pub const WIDE_FUNCTION: u32 = 63;
/// The greatest payload, and so the most arguments that an object or the stack can have.
pub const MAX_COUNT: u32 = u32::MAX >> KIND_BITS;

/// The cell of the static at a position.
pub const fn cell(position: usize) -> Ref {
    2 + 2 * position as Ref
}

/// The position of the static that has this cell. For any other object it is beyond the last static.
pub fn position(cell: Ref) -> usize {
    (cell / 2).wrapping_sub(1) as usize
}

pub fn header(tag: u32, payload: usize) -> u32 {
    (payload as u32) << KIND_BITS | tag
}

pub fn kind(header: u32) -> u32 {
    header & ((1 << KIND_BITS) - 1)
}

/// The kind of a function that is not wide, takes one to four arguments, and pushes at most three.
pub const fn function_kind(arity: u32, pushes: u32) -> u32 {
    FUNCTION + 4 * (arity - 1) + pushes
}

pub const fn tuple_kind(arity: u32, fields: u32) -> u32 {
    TUPLE + 4 * (arity - 1) + fields
}

pub fn tag(header: u32) -> u32 {
    match kind(header) {
        FUNCTION..TUPLE | FUSIBLE_FUNCTION | WIDE_FUNCTION => FUNCTION,
        TUPLE.. => TUPLE,
        other => other,
    }
}

pub fn payload(header: u32) -> usize {
    (header >> KIND_BITS) as usize
}

/// The form of `λ x₁ … xₙ. xᵢ fields…`, where no field mentions a parameter. Pairs, injections, Booleans and the
/// identity are all of this form in a λ-encoding. It fits in a header, and so needs no block.
#[derive(Clone, Copy)]
pub struct Tuple {
    pub arity: usize,
    /// The position of the parameter that is applied.
    pub chosen: usize,
    pub fields: usize,
    /// Where the names of its parameters start in [`super::code::Code::names`].
    pub names: usize,
}

impl Tuple {
    /// Nothing, if it has too many parameters or fields. Each count has two bits.
    pub fn header(self) -> Option<u32> {
        let fits = (1..=4).contains(&self.arity) && self.fields < 4 && self.names < MAX_COUNT as usize / 4;
        fits.then(|| header(tuple_kind(self.arity as u32, self.fields as u32), self.names << 2 | self.chosen))
    }

    #[inline(always)]
    pub fn of(header: u32) -> Tuple {
        let (counts, form) = (header as usize % 16, payload(header));
        Tuple { arity: counts / 4 + 1, chosen: form % 4, fields: counts % 4, names: form / 4 }
    }
}

pub fn is_value(header: u32) -> bool {
    matches!(tag(header), FUNCTION | PARTIAL | NEUTRAL | FRESH | ATOM | SELECT | REPEAT | MATCHER | CASES | TUPLE)
}

/// Whether an object is a match that lacks only its scrutinee.
pub fn is_matcher(header: u32) -> bool {
    matches!(kind(header), MATCHER | CASES)
}

/// Whether an object is a head that no arguments can make reduce.
pub fn is_inert(header: u32) -> bool {
    matches!(header, FRESH | ATOM)
}

/// An object's size, and how many of the words after its header are references.
pub fn layout(header: u32, blocks: &[Block]) -> (usize, usize) {
    let references = match tag(header) {
        FUNCTION | THUNK | CASES => blocks[payload(header)].captures as usize,
        PARTIAL | NEUTRAL | SUSPENDED | MATCHER => 1 + payload(header),
        TUPLE => Tuple::of(header).fields,
        BLACKHOLE => 1,
        MATCHING | MATCHING_THUNK => 2,
        _ => 0,
    };
    (1 + references.max(1), references)
}
