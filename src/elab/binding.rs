//! What a top-level name stands for.

use std::rc::Rc;

use super::given::Given;
use crate::core::{Arg, Argument, Globals, Rule, Status, Type, TypeShape};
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
    pub fn classifier(&self, globals: &Globals) -> Type {
        let (mut classifier, values) = (&globals[self.global].classifier, self.values().collect::<Vec<Arg>>());
        for _ in &values {
            if let TypeShape::Bind(_, _, _, body) = classifier.shape() {
                classifier = body;
            }
        }
        classifier.open_all(&values)
    }

    /// Whether the two mean the same to types: one definition, at arguments with one erasure.
    pub fn is_same(&self, other: &Binding) -> bool {
        self.global == other.global && self.values().eq(other.values())
    }

    /// Whether the two give the same explicit term, so that what was checked with one stands for the other.
    pub(super) fn is_identical(&self, other: &Binding) -> bool {
        let are_identical = |(own, other): (&Given, &Given)| match (&own.argument, &other.argument) {
            (Argument::Kept(a), Argument::Kept(b)) | (Argument::Erased(a), Argument::Erased(b)) => {
                std::ptr::eq(a.rule(), b.rule()) || matches!((a.rule(), b.rule()), (Rule::Var(_), Rule::Var(_)))
            }
            (own, other) => matches!((own, other), (Argument::Type(_), Argument::Type(_))),
        };
        self.is_same(other) && self.status == other.status && self.given().iter().zip(other.given()).all(are_identical)
    }
}
