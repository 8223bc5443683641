//! The variables in scope, as a list that goals and errors can keep at no cost.

use std::rc::Rc;

use crate::core::Local;
use crate::lambda::VarId;
use crate::source::Name;

#[derive(Clone, Debug, Default)]
pub struct Context(Option<Rc<Entry>>);

#[derive(Debug)]
struct Entry {
    local: Local,
    name: Name,
    outer: Context,
}

impl Context {
    pub fn push(&mut self, local: Local) {
        *self = Context(Some(Rc::new(Entry { name: local.name(), local, outer: std::mem::take(self) })));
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
        self.entries().find(|entry| entry.name == name).map(|entry| &entry.local)
    }

    pub fn by_id(&self, id: VarId) -> Option<&Local> {
        self.iter().find(|local| local.id() == id)
    }
}
