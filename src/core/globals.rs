//! The table of top-level definitions.
//!
//! A number is given out once, so it never comes to mean another definition, and a definition mentions
//! only lesser numbers. The definition itself is freed when the last [`Claim`] on it goes.

use std::cell::RefCell;
use std::ops::{Index, Range};
use std::rc::Rc;

use super::conversions::Conversions;
use super::data::Datatype;
use super::term::Core;
use super::types::Type;
use crate::lambda::{GlobalId, Term};
use crate::source::{Name, Place, Source, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Term,
    Type,
    Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
/// How far a definition can be relied on. It takes the greatest status among those that it mentions.
pub enum Status {
    #[default]
    Proved,
    /// It rests on something from `:assume`.
    Assumed,
    /// It has a hole, or rests on something that has a hole or failed to check.
    Unfinished,
}

#[derive(Debug)]
pub enum Body {
    /// An explicit term, and its erasure.
    Term(Core, Term),
    Type(Type),
    /// A kind, under one λ for each parameter.
    Kind(Type),
    /// A name that `:assume` gave a classifier and no definition.
    Assumption,
    /// A datatype, or one of the names that its declaration generates, with its erasure if it has one.
    Generated(Rc<Datatype>, Option<Term>),
}

/// A definition, abstracted over the parameters of its module.
#[derive(Debug)]
pub struct Global {
    pub name: Name,
    /// The module that defines it, which is anonymous for what was typed at the prompt.
    pub module: Name,
    /// Where the whole declaration stands in its source.
    pub place: Place,
    /// Its type or kind. For a kind's name, a kind that lists its parameters.
    pub classifier: Type,
    pub body: Body,
    /// Whether conversion leaves it folded, except under `open`.
    pub opaque: bool,
    pub status: Status,
}

impl Global {
    pub fn sort(&self) -> Sort {
        match self.body {
            Body::Kind(_) => Sort::Kind,
            _ if self.classifier.is_kind() => Sort::Type,
            _ => Sort::Term,
        }
    }

    pub fn erasure(&self) -> Option<&Term> {
        match &self.body {
            Body::Term(_, erasure) | Body::Generated(_, Some(erasure)) => Some(erasure),
            _ => None,
        }
    }
}

/// Keeps the definitions of one declaration in the table.
#[derive(Debug)]
pub struct Claim {
    numbers: Range<u32>,
    released: Released,
}

/// The numbers whose claims have gone, and whose definitions are yet to be freed.
type Released = Rc<RefCell<Vec<Range<u32>>>>;

impl Claim {
    pub fn ids(&self) -> impl Iterator<Item = GlobalId> + Clone + use<> {
        self.numbers.clone().map(GlobalId)
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.released.borrow_mut().push(self.numbers.clone());
    }
}

/// The table is kept in pages of this many numbers, so that a long run of freed ones takes no room.
const PAGE: usize = 64;

type Page = [Option<Box<Global>>; PAGE];

pub struct Globals {
    pages: Vec<Option<Box<Page>>>,
    /// How many numbers have been given out, including those that are freed.
    count: u32,
    released: Released,
    /// What a freed number reads as. It is unfinished, so nothing can be proved from it.
    freed: Global,
    /// What has been found convertible while checking the current declaration.
    pub(super) conversions: RefCell<Conversions>,
}

impl Default for Globals {
    fn default() -> Globals {
        let freed = Global {
            name: Name::ANONYMOUS,
            module: Name::ANONYMOUS,
            place: Place::new(&Source::new("", ""), Span::default()),
            classifier: Type::unsorted(),
            body: Body::Assumption,
            opaque: true,
            status: Status::Unfinished,
        };
        Globals { pages: Vec::new(), count: 0, released: Released::default(), freed, conversions: RefCell::default() }
    }
}

impl Globals {
    pub fn next_id(&self) -> GlobalId {
        GlobalId(self.count)
    }

    /// Adds definitions under consecutive numbers.
    pub fn push(&mut self, members: Vec<Global>) -> Claim {
        let first = self.count;
        for member in members {
            let (page, slot) = position(self.next_id());
            self.pages.resize_with(page + 1, || None);
            self.pages[page].get_or_insert_with(|| Box::new([const { None }; PAGE]))[slot] = Some(Box::new(member));
            self.count += 1;
        }
        Claim { numbers: first..self.count, released: self.released.clone() }
    }

    /// Frees the definitions on which there is no claim any more.
    pub fn free_unclaimed(&mut self) {
        for (page, slot) in self.released.take().into_iter().flatten().map(GlobalId).map(position) {
            if let Some(slots) = &mut self.pages[page] {
                slots[slot] = None;
            }
            self.pages[page].take_if(|slots| slots.iter().all(Option::is_none));
        }
    }

    /// How many definitions take up memory.
    #[cfg(test)]
    pub fn live_count(&self) -> usize {
        self.pages.iter().flatten().map(|page| page.iter().flatten().count()).sum()
    }

    pub fn get_mut(&mut self, id: GlobalId) -> Option<&mut Global> {
        let (page, slot) = position(id);
        self.pages.get_mut(page)?.as_mut()?[slot].as_deref_mut()
    }

    /// Starts a new record of conversions, so that no verdict depends on what was checked before.
    pub fn forget_conversions(&self) {
        self.conversions.borrow_mut().clear();
    }

    /// A name that needs no scope: `Module.name`, or `name#number` for what was typed at the prompt.
    pub fn full_name(&self, id: GlobalId) -> String {
        let Global { name, module, .. } = &self[id];
        if module.is_anonymous() { format!("{name}#{}", id.0) } else { format!("{module}.{name}") }
    }

    /// The datatype that `id` belongs to.
    pub fn family(&self, id: GlobalId) -> Option<&Rc<Datatype>> {
        if let Body::Generated(datatype, _) = &self[id].body { Some(datatype) } else { None }
    }

    /// The datatype that `id` names.
    pub fn datatype(&self, id: GlobalId) -> Option<&Rc<Datatype>> {
        self.family(id).filter(|datatype| datatype.id == id)
    }
}

impl Index<GlobalId> for Globals {
    type Output = Global;

    fn index(&self, id: GlobalId) -> &Global {
        let (page, slot) = position(id);
        let found = self.pages.get(page).and_then(|page| page.as_ref()?[slot].as_deref());
        debug_assert!(found.is_some(), "a term has outlived the scope that it was elaborated in");
        found.unwrap_or(&self.freed)
    }
}

fn position(id: GlobalId) -> (usize, usize) {
    (id.0 as usize / PAGE, id.0 as usize % PAGE)
}
