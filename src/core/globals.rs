//! The table of top-level definitions. It only grows, so a number keeps its meaning for good.

use std::cell::RefCell;
use std::ops::Index;
use std::rc::Rc;

use super::conversions::Conversions;
use super::data::Datatype;
use super::term::Core;
use super::types::Type;
use crate::lambda::{GlobalId, Term};
use crate::source::{Name, Place};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sort {
    Term,
    Type,
    Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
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
    Term(Core, Term),
    Type(Type),
    /// A kind, under one λ for each parameter.
    Kind(Type),
    /// From `:assume`.
    Assumption,
    /// A datatype, or one of the names that its declaration generates, with its erasure if it has one.
    Generated(Rc<Datatype>, Option<Term>),
}

/// A definition, abstracted over the parameters of its module.
#[derive(Debug)]
pub struct Global {
    pub name: Name,
    /// Anonymous for what was typed at the prompt.
    pub module: Name,
    /// The whole declaration.
    pub place: Place,
    /// Its type or kind. For a kind's name, a kind that lists its parameters.
    pub class: Type,
    pub body: Body,
    pub opaque: bool,
    pub status: Status,
}

impl Global {
    pub fn sort(&self) -> Sort {
        match self.body {
            Body::Kind(_) => Sort::Kind,
            _ if self.class.is_kind() => Sort::Type,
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

#[derive(Default)]
pub struct Globals {
    all: Vec<Global>,
    /// What has been found convertible while checking the current declaration.
    pub(super) conversions: RefCell<Conversions>,
}

impl Globals {
    pub fn next_id(&self) -> GlobalId {
        GlobalId(self.all.len() as u32)
    }

    pub fn push(&mut self, global: Global) {
        self.all.push(global);
    }

    /// Takes a definition out of use. Its number is never given to another.
    pub fn remove(&mut self, id: GlobalId) {
        let global = &mut self.all[id.0 as usize];
        (global.name, global.body, global.status) = (Name::ANONYMOUS, Body::Assumption, Status::Unfinished);
    }

    /// Records what the kernel has found a definition to rest on.
    pub fn settle(&mut self, id: GlobalId, status: Status, forgets_core: bool) {
        let global = &mut self.all[id.0 as usize];
        global.status = global.status.max(status);
        if let (Body::Term(core, _), true) = (&mut global.body, forgets_core) {
            *core = Core::unknown();
        }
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
        &self.all[id.0 as usize]
    }
}
