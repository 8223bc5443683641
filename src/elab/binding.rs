//! What a top-level name stands for.

use std::rc::Rc;

use super::given::Given;
use crate::core::{Arg, Argument, Globals, Status, Type, TypeShape};
use crate::lambda::{GlobalId, Term};

/// A definition, applied to some of its module's parameters.
#[derive(Clone, Debug)]
pub struct Binding {
    pub global: GlobalId,
    pub(super) arguments: Option<Rc<[Given]>>,
    /// Whether its arguments are finished. An argument with a hole makes every use of the name unfinished.
    pub(super) status: Status,
}

impl Binding {
    pub fn plain(global: GlobalId) -> Binding {
        Binding { global, arguments: None, status: Status::Proved }
    }

    pub fn given(&self) -> &[Given] {
        self.arguments.as_deref().unwrap_or(&[])
    }

    pub fn values(&self) -> impl Iterator<Item = Arg> {
        self.given().iter().map(|given| given.value.clone())
    }

    /// The arguments that survive erasure.
    pub fn kept(&self) -> impl Iterator<Item = &Term> {
        self.given()
            .iter()
            .filter(|given| matches!(given.argument, Argument::Kept(_)))
            .filter_map(|given| given.value.as_term())
    }

    /// The definition's type or kind, at the arguments that the name carries.
    pub fn class(&self, globals: &Globals) -> Type {
        let (mut class, values) = (&globals[self.global].class, self.values().collect::<Vec<Arg>>());
        for _ in &values {
            if let TypeShape::Bind(_, _, _, body) = class.shape() {
                class = body;
            }
        }
        class.open_all(&values)
    }

    /// Whether the two mean the same to types: one definition, at arguments with one erasure.
    pub fn is_same(&self, other: &Binding) -> bool {
        self.global == other.global && self.values().eq(other.values())
    }
}
