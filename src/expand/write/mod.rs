//! Makes a tree of explicit core.

mod application;
mod declarations;
mod erased;
mod refusals;
mod terms;
mod types;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Dialect;
use super::restore::{Hints, Restorer};
use super::tree::{Node, Shape, Variable};
use crate::core::{Body, Local, Type};
use crate::elab::{Binding, Context, Scope, World, marker_of};
use crate::lambda::{GlobalId, Term, VarId};
use crate::source::{Name, deep};
use crate::syntax::MAX_NESTING;

/// The most nodes in one declaration. A small type with shared parts can have billions when written out.
const MOST_NODES: usize = 2_000_000;

/// How often restoring a term may call for restoring another inside its annotations.
const DEEPEST_RESTORATION: usize = 12;

/// Why something cannot be written.
#[derive(Clone, Debug)]
pub enum Failure {
    /// No term with this erasure was found to have this type, in this context.
    Untypable(Term, Type, Context),
    /// A datatype occurs in this type, where Cedille cannot tell that it does so positively.
    Nested(Type, Context),
    /// A term of this type is matched on, with a witness that Cedille would not take.
    Witness(Type, Context),
    TooLarge,
    /// The core has a hole, or a variable that is not bound.
    Incomplete,
}

type Written = Result<Node, Failure>;

/// Whether a term's place gives it its type.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Check,
    Infer,
}

/// The tree of a declaration, and what is known of its choices.
pub struct Draft {
    pub tree: Node,
    pub choices: usize,
    /// Why some type argument or motive is missing, and so is left to inference.
    pub omission: Option<Failure>,
}

pub struct Writer<'a> {
    restorer: Restorer<'a>,
    hints: &'a Hints,
    dialect: Dialect,
    /// Those of the module.
    parameters: Vec<VarId>,
    /// How each variable in scope is written.
    variables: FxHashMap<VarId, Node>,
    /// The names for whole types, which are used in the place of what they stand for.
    abbreviations: FxHashMap<Type, GlobalId>,
    slots: usize,
    /// The slots of the variables that have been mentioned.
    used_slots: FxHashSet<usize>,
    choices: usize,
    nodes: usize,
    depth: u32,
    /// The terms that are being written with restored annotations, outermost first.
    restoring: Vec<Term>,
    omission: Option<Failure>,
}

impl<'a> Writer<'a> {
    /// A writer in a module with these parameters, which go by these names.
    pub fn new(
        world: &'a mut World,
        scope: &'a Scope,
        parameters: &[(Local, Name)],
        hints: &'a Hints,
        dialect: Dialect,
    ) -> Writer<'a> {
        world.start_job();
        let mut writer = Writer {
            restorer: Restorer::new(world, scope, hints),
            hints,
            dialect,
            parameters: parameters.iter().map(|(local, _)| local.id()).collect(),
            variables: FxHashMap::default(),
            abbreviations: FxHashMap::default(),
            slots: 0,
            used_slots: FxHashSet::default(),
            choices: 0,
            nodes: 0,
            depth: 0,
            restoring: Vec::new(),
            omission: None,
        };
        parameters.iter().for_each(|(local, name)| writer.enter(local, Node::new(Shape::Name(*name))));
        writer
    }

    pub fn finish(self, tree: Node) -> Draft {
        Draft { tree, choices: self.choices, omission: self.omission }
    }

    fn is_light(&self) -> bool {
        self.dialect == Dialect::Light
    }

    /// Runs one level of the walk, within the limits of size.
    fn step(&mut self, write: impl FnOnce(&mut Self) -> Written) -> Written {
        self.nodes += 1;
        if self.nodes > MOST_NODES || self.depth > MAX_NESTING {
            return Err(Failure::TooLarge);
        }
        self.depth += 1;
        let written = deep(|| write(self));
        self.depth -= 1;
        written
    }

    fn new_choice(&mut self) -> usize {
        self.choices += 1;
        self.choices - 1
    }

    /// The short form if that checks.
    fn either(&mut self, short: Node, long: Node) -> Node {
        Node::new(Shape::Either { choice: self.new_choice(), short, long })
    }

    /// A part that ogonek may be able to do without, and that Cedille gets in any case.
    fn inferable(&mut self, part: Node) -> Node {
        if self.is_light() && !part.is_absent() { self.either(Node::absent(), part) } else { part }
    }

    /// An annotation, or nothing if it cannot be written and so must be inferred.
    fn or_omitted(&mut self, annotation: Written) -> Written {
        match annotation {
            // Inside a restored term, failing leads to another way of restoring it.
            Err(failure @ Failure::Untypable(..)) if self.restoring.is_empty() => {
                self.omission.get_or_insert(failure);
                Ok(Node::absent())
            }
            written => written,
        }
    }

    fn enter(&mut self, local: &Local, written: Node) {
        self.restorer.context.push(local.clone());
        self.variables.insert(local.id(), written);
    }

    fn new_variable(&mut self, local: &Local) -> Variable {
        self.slots += 1;
        Variable { slot: self.slots, wanted: local.name(), marker: marker_of(local) }
    }

    /// Writes `body` with these variables bound.
    fn scope(&mut self, locals: &[Local], body: impl FnOnce(&mut Self) -> Written) -> Written {
        let variables: Vec<Variable> = locals.iter().map(|local| self.new_variable(local)).collect();
        let uses = variables.iter().map(|variable| Node::new(Shape::Use { prefix: "", slot: variable.slot }));
        let body = self.with(locals.iter().zip(uses).collect(), body)?;
        Ok(Node::scope(variables, body))
    }

    /// Writes `body` with these variables in scope, each written as the node beside it.
    fn with(&mut self, bound: Vec<(&Local, Node)>, body: impl FnOnce(&mut Self) -> Written) -> Written {
        let outer = self.restorer.context.clone();
        let hidden: Vec<(VarId, Option<Node>)> =
            bound.iter().map(|(local, _)| (local.id(), self.variables.remove(&local.id()))).collect();
        bound.into_iter().for_each(|(local, written)| self.enter(local, written));
        let body = body(self);
        self.restorer.context = outer;
        for (id, earlier) in hidden {
            self.variables.remove(&id);
            self.variables.extend(earlier.map(|node| (id, node)));
        }
        body
    }

    fn variable(&mut self, id: VarId) -> Written {
        let written = self.variables.get(&id).ok_or(Failure::Incomplete)?;
        if let Shape::Use { slot, .. } = written.shape() {
            self.used_slots.insert(*slot);
        }
        Ok(written.clone())
    }

    /// The best name of a definition, and how many arguments it carries unseen. `carried` tells that number
    /// for each name whose module arguments fit.
    fn global(&self, id: GlobalId, carried: impl Fn(&Binding) -> Option<usize>) -> (Node, usize) {
        // An inlined body binds the module's parameters again, and no name carries those new variables.
        let is_rebound = |var: &VarId| !matches!(self.variables.get(var).map(Node::shape), Some(Shape::Name(_)));
        let rebound: Vec<VarId> = self.parameters.iter().copied().filter(is_rebound).collect();
        let is_stale = |binding: &Binding| rebound.iter().any(|&var| binding.values().any(|it| it.mentions(var)));
        let fitting = self
            .restorer
            .scope
            .names_of(id)
            .filter(|it| !is_stale(&it.binding))
            .filter_map(|it| Some((it.name, carried(&it.binding)?)));
        match fitting.max_by_key(|&(name, hidden)| (hidden, std::cmp::Reverse(name.as_str().len()))) {
            Some((name, hidden)) => (Node::new(Shape::Name(name)), hidden),
            None => (Node::new(Shape::Unimported(id, Name::new(&self.restorer.world.globals.full_name(id)))), 0),
        }
    }

    /// The body of a definition of this very module that is wanted at other arguments than the module's
    /// parameters. Cedille has no name for that, so the body must stand in its place.
    fn inlined(&self, name: &Node) -> Option<&Body> {
        let Shape::Unimported(id, _) = name.shape() else { return None };
        let global = &self.restorer.world.globals[*id];
        let is_own = Rc::ptr_eq(&global.place.source, &self.hints.place().source);
        (is_own && !global.opaque && !self.is_light()).then_some(&global.body)
    }

    /// A name for a place where module arguments do not matter, such as a pattern.
    pub fn any_name(&self, id: GlobalId) -> Node {
        self.global(id, |_| Some(0)).0
    }
}
