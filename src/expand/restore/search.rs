//! Finds some term of a type, for an erased argument that left no trace.

use super::spine::Slot;
use super::{Restorer, Typed};
use crate::core::{Arg, Binder, Core, Local, Rule, Type, TypeShape};
use crate::elab::Matcher;
use crate::lambda::Term;

/// How deeply the terms that are found may nest their arguments.
pub(super) const DEEPEST_SEARCH: u32 = 4;

/// The most fuel for one search.
const SEARCH_FUEL: u32 = 300;

/// How many variables, from the innermost on, are candidates.
const MOST_VARIABLES: usize = 200;

impl Restorer<'_> {
    pub(super) fn find(&mut self, goal: &Type) -> Option<Core> {
        self.find_within(goal, DEEPEST_SEARCH)
    }

    /// A shallowest term of this type, if there is one of less than this depth.
    pub(super) fn find_within(&mut self, goal: &Type, depth: u32) -> Option<Core> {
        if depth == 0 || !self.unprovable.insert((goal.clone(), depth)) {
            return None;
        }
        let mut candidates = self.known_terms();
        let mut definitions = self.hints.definitions(&self.world.globals).to_vec();
        definitions.retain(|&id| !self.world.globals[id].classifier.is_kind());
        for id in definitions {
            for (term, _) in self.instances(id, false, &[]) {
                candidates.extend(self.type_of(&term).map(|classifier| (term, classifier)));
            }
        }
        let within = |this: &mut Self, depth: u32| {
            this.spend()?;
            let root = this.root(goal)?;
            this.by_form(goal, depth).or_else(|| candidates.iter().find_map(|it| this.conclude(it, goal, &root, depth)))
        };
        let found = self.rationed(SEARCH_FUEL, |this| (0..depth).find_map(|depth| within(this, depth)));
        self.learn(found.as_ref()?);
        self.unprovable.remove(&(goal.clone(), depth));
        found
    }

    /// The variables, and the erased arguments and proofs of the declaration, that are in scope.
    pub(super) fn known_terms(&mut self) -> Vec<Typed> {
        let variable =
            |local: &Local| Some((Core::new(Rule::Var(local.var.as_term()?.clone())), local.classifier.clone()));
        let mut known: Vec<Typed> = self.context.iter().take(MOST_VARIABLES).filter_map(variable).collect();
        known.extend(self.erased_parts());
        known
    }

    fn by_form(&mut self, goal: &Type, depth: u32) -> Option<Core> {
        match self.whnf(goal)?.shape() {
            TypeShape::Equation(left, right) if self.are_convertible(left, right) => {
                Some(Core::new(Rule::Beta { side: left.clone(), erasure: Term::identity() }))
            }
            TypeShape::Equation(left, right) if depth > 0 => {
                Some(Core::new(Rule::Symmetry(self.find_within(&Type::equation(right.clone(), left.clone()), depth)?)))
            }
            // The variable of a λ could be given to a candidate, and that of a Λ might end up in a kept place.
            TypeShape::Bind(Binder::Pi, name, domain, body) if depth > 0 => {
                let local = Local::fresh(*name, domain.clone(), false);
                let body = self.under(&local, |this| this.find_within(&body.open(&local.var), depth))?;
                Some(Core::new(Rule::Lambda(local, body)))
            }
            _ => None,
        }
    }

    /// The last name that a type unfolds through. Comparing these rules most candidates out cheaply.
    fn root(&mut self, classifier: &Type) -> Option<Option<Type>> {
        self.ask(|reasoner| {
            let (mut name, mut reached) = (None, Some(reasoner.beta(classifier)?));
            while let Some(current) = reached {
                match current.head().shape() {
                    TypeShape::Bind(Binder::Iota, ..) => break,
                    TypeShape::Bind(..) | TypeShape::Equation(..) => return Ok(None),
                    _ => name = Some(current.head().clone()),
                }
                reached = reasoner.unfold(&current)?;
            }
            Ok(name)
        })
    }

    /// The candidate, applied to whatever makes it prove the goal.
    fn conclude(&mut self, candidate: &Typed, goal: &Type, root: &Option<Type>, depth: u32) -> Option<Core> {
        let (mut matcher, mut slots, mut rest) = (Matcher::exacting(), Vec::new(), candidate.1.clone());
        while self.fuel > 0 {
            if self.root(&rest)? == *root && self.matches(&mut matcher, &rest, goal) {
                self.spend()?;
                let (term, classifier) = self.completed(candidate, slots, matcher, depth)?;
                return self.is_equal(&classifier, goal).then_some(term);
            }
            let exposed = self.whnf(&rest)?;
            let TypeShape::Bind(binder, name, domain, body) = exposed.shape() else { break };
            if *binder == Binder::Iota {
                // An encoding's parts are eliminators, which conclude anything and help with nothing.
                let is_plain_pair = slots.is_empty() && matches!(rest.shape(), TypeShape::Bind(..));
                let parts = is_plain_pair.then(|| Self::projections(&candidate.0, domain, body))?;
                return parts.iter().find_map(|part| self.conclude(part, goal, root, depth));
            }
            let value: Arg = matcher.unknown(*name, domain);
            rest = body.open(&value);
            slots.push(Slot { value, domain: domain.clone(), found: None, is_consulted: false });
        }
        None
    }
}
