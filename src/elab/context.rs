//! The variables in scope, as a list that goals and errors can keep at no cost.
//!
//! A long list is searched in logarithmic time. As in a Fenwick tree, the entry at depth `d` can index
//! itself and those just outside it, as many as the greatest power of two that divides `d`.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::core::Local;
use crate::lambda::VarId;
use crate::source::Name;

/// A run of entries shorter than this is quicker to walk than to index. It is a power of two.
const SHORTEST_INDEXED: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Context(Option<Rc<Entry>>);

#[derive(Debug)]
struct Entry {
    local: Local,
    name: Name,
    /// How many entries there are, from the outermost to this one.
    depth: usize,
    outer: Context,
    index: OnceCell<Box<Index>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Key {
    Name(Name),
    Id(VarId),
}

/// The innermost variable for each key in a run of entries.
#[derive(Debug)]
struct Index {
    locals: FxHashMap<Key, Local>,
    /// The context outside the run.
    beyond: Context,
}

impl Entry {
    fn keys(&self) -> [Key; 2] {
        [Key::Name(self.name), Key::Id(self.local.id())]
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let (mut locals, mut beyond) = (FxHashMap::default(), &self.outer);
            for entry in std::iter::once(self).chain(self.outer.entries()).take(1 << self.depth.trailing_zeros()) {
                for key in entry.keys() {
                    locals.entry(key).or_insert_with(|| entry.local.clone());
                }
                beyond = &entry.outer;
            }
            Box::new(Index { locals, beyond: beyond.clone() })
        })
    }
}

impl Context {
    pub fn push(&mut self, local: Local) {
        self.push_as(local.name(), local);
    }

    /// Adds a variable that is to be found under another name than its own.
    pub fn push_as(&mut self, name: Name, local: Local) {
        let (depth, outer) = (self.depth() + 1, std::mem::take(self));
        *self = Context(Some(Rc::new(Entry { local, name, depth, outer, index: OnceCell::new() })));
    }

    /// How many variables there are.
    pub fn depth(&self) -> usize {
        self.0.as_ref().map_or(0, |entry| entry.depth)
    }

    /// Whether this is a clone of `other`.
    pub fn is_same(&self, other: &Context) -> bool {
        self.0.as_ref().map(Rc::as_ptr) == other.0.as_ref().map(Rc::as_ptr)
    }

    fn entries(&self) -> impl Iterator<Item = &Entry> {
        std::iter::successors(self.0.as_deref(), |entry| entry.outer.0.as_deref())
    }

    /// Innermost first.
    pub fn iter(&self) -> impl Iterator<Item = &Local> {
        self.entries().map(|entry| &entry.local)
    }

    /// Outermost first.
    pub fn locals(&self) -> Vec<Local> {
        let mut locals: Vec<Local> = self.iter().cloned().collect();
        locals.reverse();
        locals
    }

    pub fn find(&self, name: Name) -> Option<&Local> {
        self.search(Key::Name(name))
    }

    pub fn by_id(&self, id: VarId) -> Option<&Local> {
        self.search(Key::Id(id))
    }

    /// The variable that has the place here which `id` has in `other`: its name, under as many others of that name.
    pub fn counterpart(&self, other: &Context, id: VarId) -> Option<&Local> {
        let name = other.by_id(id)?.name();
        if other.find(name).is_some_and(|local| local.id() == id) {
            return self.find(name);
        }
        let name = other.entries().find(|entry| entry.local.id() == id)?.name;
        let above = other.entries().filter(|entry| entry.name == name).position(|entry| entry.local.id() == id)?;
        self.entries().filter(|entry| entry.name == name).nth(above).map(|entry| &entry.local)
    }

    /// The same variables under the same names, with what `change` makes of each.
    pub fn map(&self, mut change: impl FnMut(&Local) -> Local) -> Context {
        let mut changed = Context::default();
        for entry in self.entries().collect::<Vec<&Entry>>().into_iter().rev() {
            changed.push_as(entry.name, change(&entry.local));
        }
        changed
    }

    fn search(&self, key: Key) -> Option<&Local> {
        let (mut rest, depth) = (self, self.depth());
        while let Some(entry) = rest.0.as_deref() {
            // The innermost entries come and go with each binder, and would not repay an index.
            let (found, outside) = if entry.depth % SHORTEST_INDEXED == 0 && depth - entry.depth >= SHORTEST_INDEXED / 2
            {
                (entry.index().locals.get(&key), &entry.index().beyond)
            } else {
                (entry.keys().contains(&key).then_some(&entry.local), &entry.outer)
            };
            if found.is_some() {
                return found;
            }
            rest = outside;
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::core::Type;

    #[test]
    fn the_index_finds_what_a_walk_does() {
        let (mut context, name) = (Context::default(), |number: usize| Name::new(&format!("x{number}")));
        for depth in 0..300 {
            context.push(Local::fresh(name(depth * depth % 211), Type::star(), false));
            for wanted in (0..211).map(name) {
                let walked = context.iter().find(|local| local.name() == wanted);
                assert_eq!(context.find(wanted).map(Local::id), walked.map(Local::id));
            }
        }
        assert!(context.iter().all(|local| context.by_id(local.id()).is_some_and(|found| found.id() == local.id())));
    }
}
