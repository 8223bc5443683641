//! What a declaration has looked up in its scope. While each look-up gives the same, so does checking it.

use rustc_hash::FxHashSet;

use super::binding::Binding;
use super::scope::{Listing, Numerals, Pragma, Scope};
use crate::core::Globals;
use crate::lambda::GlobalId;
use crate::source::Name;

/// A question put to a scope, with its answer. One that found nothing counts too.
#[derive(Clone, Debug)]
pub(super) enum Read {
    Name(Name, Option<Binding>),
    FullName(Name, Vec<GlobalId>),
    NamesOf(GlobalId, Vec<(Name, Binding)>),
    Numerals(Vec<Numerals>),
    Eliminators(GlobalId, Vec<Pragma>),
    Listing(Listing, Vec<GlobalId>),
    /// It went through all the names, so any change may matter.
    Everything,
}

/// What tells one question from another, so that each is recorded once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Name(Name),
    FullName(Name),
    NamesOf(GlobalId),
    Numerals,
    Eliminators(GlobalId),
    Listing(Listing),
    Everything,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Recorder {
    pub asked: FxHashSet<Question>,
    pub reads: Vec<Read>,
}

#[derive(Debug)]
pub struct Reads(pub(super) Box<[Read]>);

impl Reads {
    /// Whether `scope` gives each of these questions the same answer.
    pub fn hold_in(&self, scope: &Scope, globals: &Globals) -> bool {
        self.0.iter().all(|read| match read {
            Read::Name(name, None) => scope.find(*name).is_none(),
            Read::Name(name, Some(then)) => scope.find(*name).is_some_and(|now| now.is_identical(then)),
            Read::FullName(name, then) => scope.all_by_full_name(globals, *name) == *then,
            Read::NamesOf(global, then) => {
                let mut now = scope.names_of(*global);
                let is_next = |(name, binding): &(Name, Binding)| {
                    now.next().is_some_and(|entry| entry.name == *name && entry.binding.is_identical(binding))
                };
                then.iter().all(is_next) && now.next().is_none()
            }
            Read::Numerals(then) => scope.numerals().eq(then.iter().copied()),
            Read::Eliminators(head, then) => scope.eliminators_of(globals, *head) == *then,
            Read::Listing(listing, then) => scope.listed(*listing).eq(then.iter().copied()),
            Read::Everything => false,
        })
    }
}
