//! The way out to plain Cedille: `ogonek expand` and `:expand`.
//!
//! Both start from the explicit terms that the kernel checked, so they need to know nothing of the notation,
//! tactics or derivations that made those. A definition goes through four stages:
//!
//! 1. `write/` makes a tree of it, in which each annotation that might be spared is a choice.
//! 2. `restore/` supplies the well-typed terms that written types need, since stored types hold erased ones.
//! 3. `naming` and `layout` make text of the tree under some choices.
//! 4. `tidy` checks that text, and so finds the shortest choices that work.

mod definition;
mod files;
mod layout;
mod naming;
mod restore;
mod tidy;
mod tree;
mod write;

pub use definition::expand_definition;
pub use files::expand_files;

/// Who is to read the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Dialect {
    /// Cedille 1.2, and ogonek too.
    Cedille,
    /// A person, and ogonek.
    Light,
}
