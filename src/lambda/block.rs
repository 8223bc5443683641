//! Blocks: what a term compiles to.
//!
//! A block takes all its arguments at once, writes a few objects to the heap, pushes some arguments and enters a
//! function. It never returns, so its registers are never saved.
//!
//! A block has no instructions to tell apart. Whatever it writes is a register plus a constant, so it is only
//! three lists of such [`Word`]s.

use super::object::Ref;
use super::term::Constructor;

/// How many registers there are. With exactly this many, their numbers need no check.
pub const REGISTERS: usize = 1 << 16;
/// The register that holds zero.
pub const ZERO: usize = 0;
/// The register that holds the top of the heap, where a block's first new object goes.
pub const NEW: usize = 1;
/// The register that holds the top frame.
pub const FRAME: usize = 2;
/// The register that holds how many steps are left before the next poll, as a signed number.
pub const FUEL: usize = 3;

/// The register of a block's parameter, counted from the first, and that of a variable which its closure holds.
///
/// They alternate, so that they are loaded word by word. A wider load of words that have just been stored would stall.
pub const fn parameter(position: usize) -> usize {
    4 + 2 * position
}
pub const fn capture(position: usize) -> usize {
    5 + 2 * position
}

/// How many words are moved at a time, whether there are that many or not. Moving a word for nothing is cheaper
/// than a branch.
pub const GROUP: usize = 4;
/// How many words of objects a block holds in itself.
pub const FIRST_WORDS: usize = 16;

/// A word that a block computes. It is a variable, a new object, a static, or a header.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Word {
    pub register: u16,
    pub constant: u32,
}

/// The code of a function or a thunk.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Block {
    /// How many parameters it takes. A thunk takes none.
    pub arity: u32,
    /// How many variables of the blocks around it are stored in its closure.
    pub captures: u32,
    /// The objects that it allocates, and how many words they take.
    pub first_objects: [Word; FIRST_WORDS],
    pub further_objects: Box<[Word]>,
    pub words: u32,
    /// How many arguments it pushes for its head, and those arguments from last to first.
    pub pushes: u32,
    pub first_arguments: [Word; GROUP],
    pub further_arguments: Box<[Word]>,
    pub head: Word,
    /// Whether its head is a constructed value that it allocates, and has no arguments.
    pub gives_value: bool,
    /// Whether it has further objects or arguments, or more than a group of parameters or captures.
    pub is_wide: bool,
    /// The kind of its closures.
    pub kind: u32,
    pub pattern: Pattern,
    /// The steps charged for running it: one for each parameter, and a little more if it is large.
    pub cost: u32,
    /// Where the names of its parameters start in [`super::code::Code::names`].
    pub names: u32,
}

impl Block {
    pub fn objects(&self) -> impl Iterator<Item = Word> {
        self.first_objects.iter().chain(&self.further_objects).copied().take(self.words as usize)
    }

    pub fn arguments(&self) -> impl Iterator<Item = Word> {
        self.first_arguments.iter().chain(&self.further_arguments).copied().take(self.pushes as usize)
    }
}

/// A number that is the same for equal constructors. Its bytes are the index, the arity and the count.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Form(u32);

impl Form {
    /// The form of what is no constructor, and of a constructor whose numbers do not fit.
    pub const NONE: Form = Form(0);
    /// The greatest number that fits.
    pub const MOST: usize = u8::MAX as usize;

    pub fn of(&Constructor { index, arity, count, .. }: &Constructor) -> Form {
        match [index, arity, count].map(u8::try_from) {
            [Ok(index), Ok(arity), Ok(count)] => Form(u32::from_le_bytes([index, arity, count, 0])),
            _ => Form::NONE,
        }
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        usize::from(self.0 as u8)
    }

    pub fn count(self) -> usize {
        usize::from((self.0 >> 16) as u8)
    }
}

/// The values for which a block is the branch of a match. The default is that of other blocks, and fits no value.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Pattern {
    pub header: u32,
    pub constructor: Form,
    /// The cell of the match.
    pub select: Ref,
    /// Whether the first parameter is the match itself, as under `μ`. The others are the fields.
    pub is_recursive: bool,
}
