//! A table of top-level names, and the layers in which a module hands its names to its importers.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::binding::Binding;
use crate::lambda::GlobalId;
use crate::source::Name;

/// How a name came into a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Own,
    /// By `import public`, so that it is passed on.
    Public,
    Private,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub name: Name,
    pub binding: Binding,
    pub(super) origin: Origin,
    /// The position of the earlier entry with this name.
    shadowed: Option<u32>,
    /// The position of the earlier entry for this definition.
    alias: Option<u32>,
}

/// It only grows, or goes back to an earlier length, so a later name shadows an earlier one without losing it.
#[derive(Clone, Debug, Default)]
pub(super) struct Names {
    pub entries: Vec<Entry>,
    by_name: FxHashMap<Name, u32>,
    by_global: FxHashMap<GlobalId, u32>,
}

impl Names {
    pub fn add(&mut self, name: Name, binding: Binding, origin: Origin) {
        let index = self.entries.len() as u32;
        let (shadowed, alias) = (self.by_name.insert(name, index), self.by_global.insert(binding.global, index));
        self.entries.push(Entry { name, binding, origin, shadowed, alias });
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn get(&self, name: Name) -> Option<&Entry> {
        self.by_name.get(&name).map(|&index| &self.entries[index as usize])
    }

    /// The entries for a definition, shadowed or not, newest first.
    pub fn entries_for(&self, global: GlobalId) -> impl Iterator<Item = &Entry> {
        let entry = |index: u32| &self.entries[index as usize];
        std::iter::successors(self.by_global.get(&global).copied().map(entry), move |later| later.alias.map(entry))
    }

    pub fn truncate(&mut self, length: usize) {
        for entry in self.entries.drain(length.min(self.entries.len())..).rev() {
            match entry.shadowed {
                Some(index) => self.by_name.insert(entry.name, index),
                None => self.by_name.remove(&entry.name),
            };
            match entry.alias {
                Some(index) => self.by_global.insert(entry.binding.global, index),
                None => self.by_global.remove(&entry.binding.global),
            };
        }
    }

    fn holds(&self, entry: &Entry) -> bool {
        self.get(entry.name).is_some_and(|own| own.binding.is_same(&entry.binding))
    }
}

/// A table that many modules see without copying it.
pub(super) type Layer = Rc<Names>;

/// Fewer names than this are cheaper to copy than to look through as one more layer.
pub(super) const LEAST_LAYER: usize = 128;

/// Puts a layer on top of others, and merges it with those that are not much larger.
///
/// Each layer is then over twice the size of the next. A chain of modules that all pass on every name
/// has few layers to look through, and copies each name only a few times.
pub(super) fn stack(layers: &mut Vec<Layer>, mut top: Layer) {
    while let Some(below) = layers.pop_if(|below| below.len() <= 2 * top.len()) {
        if below.entries.iter().all(|entry| top.get(entry.name).is_some()) {
            continue;
        }
        let mut merged = Names::default();
        let kept = below.entries.iter().filter(|entry| top.get(entry.name).is_none());
        kept.chain(&top.entries).for_each(|entry| merged.add(entry.name, entry.binding.clone(), Origin::Public));
        top = if top.entries.iter().all(|entry| below.holds(entry)) { below } else { Rc::new(merged) };
    }
    layers.push(top);
}
