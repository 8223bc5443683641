//! Text as it arrives: decoding, places in it, and the names it holds.

mod decode;
mod file;
mod name;

pub use decode::{MAX_FILE_BYTES, decode, edit_encoded};
pub use file::{Place, Source, Span};
pub use name::Name;

/// Runs one level of a recursive walk, moving to a fresh stack segment when this one runs low.
#[inline]
pub fn deep<T>(walk: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, walk)
}

/// Runs a whole job with room to drop syntax trees of the greatest allowed nesting.
pub fn roomy<T>(job: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(48 << 20, 64 << 20, job)
}
