//! Restores an application: its type arguments and indices by matching, and its other erased arguments by search.

use super::search::DEEPEST_SEARCH;
use super::{Manner, Restorer, Typed, any_family, argument_of};
use crate::core::{Arg, Argument, Binder, Core, Rule, Type, TypeShape};
use crate::elab::Matcher;
use crate::lambda::{GlobalId, Primitive, Shape, Term};
use crate::source::deep;

/// One argument of an application that is being worked out.
#[derive(Clone)]
pub(super) struct Slot {
    /// The erasure, if that is given, and otherwise one of the matcher's unknowns.
    pub value: Arg,
    pub domain: Type,
    /// What has been found for it while solving the unknowns.
    pub found: Option<Typed>,
    /// Whether it has told what it can about the unknowns.
    pub is_consulted: bool,
}

fn is_unsettled(classifier: &Type) -> bool {
    classifier.facts().has_meta || classifier.facts().has_hole
}

impl Restorer<'_> {
    /// A name or a numeral, applied to some arguments.
    pub(super) fn neutral(&mut self, term: &Term, expected: Option<&Type>) -> Option<Typed> {
        let (head, arguments) = term.spine();
        let heads: Vec<(Core, usize)> = match (head.shape(), &arguments[..]) {
            (Shape::Var(var), _) if self.context.by_id(var.id).is_none() => return None,
            (Shape::Var(_), _) => vec![(Core::new(Rule::Var(head.clone())), 0)],
            (Shape::Global(id), _) => self.instances(*id, head.is_notation(), &arguments),
            (Shape::Primitive(Primitive::Constructor(constructor)), _) => {
                self.instances(constructor.global, false, &[])
            }
            (Shape::Primitive(Primitive::Repeat(count)), [suc, zero, ..]) => {
                let (zero, classifier) = self.infer(zero)?;
                let suc = self.check(suc, &Type::arrow(Binder::Pi, classifier.clone(), classifier))?;
                vec![(Core::new(Rule::Numeral { count: *count, suc, zero }), 2)]
            }
            _ => return None,
        };
        heads.into_iter().find_map(|(function, used)| {
            let classifier = self.type_of(&function)?;
            self.applied((function, classifier), &arguments[used..], expected)
        })
    }

    /// A definition at the module arguments of each of its names and then by itself, each with the number of
    /// `arguments` that it accounts for.
    pub(super) fn instances(&self, id: GlobalId, is_notation: bool, arguments: &[Term]) -> Vec<(Core, usize)> {
        let head = Core::new(if is_notation { Rule::Notation(id) } else { Rule::Global(id) });
        let bindings = self.scope.names_of(id).map(|entry| &entry.binding).filter(|it| !it.given().is_empty());
        let fitting = bindings.filter(|binding| binding.kept().eq(arguments.iter().take(binding.kept().count())));
        let applied = fitting.map(|binding| {
            let given = binding.given().iter().map(|given| given.argument.clone());
            (given.fold(head.clone(), Core::apply), binding.kept().count())
        });
        applied.chain([(head.clone(), 0)]).collect()
    }

    fn applied(&mut self, function: Typed, arguments: &[Term], expected: Option<&Type>) -> Option<Typed> {
        self.spend()?;
        if arguments.is_empty() && expected.is_none_or(|expected| self.is_equal(&function.1, expected)) {
            return Some(function);
        }
        if let TypeShape::Bind(Binder::Iota, _, first, second) = self.whnf(&function.1)?.shape() {
            let parts = Self::projections(&function.0, first, second);
            return parts.into_iter().find_map(|part| self.applied(part, arguments, expected));
        }
        // If the expected type does not fit the result, it may yet fit a projection of it.
        let goals = expected.map(Some).into_iter().chain([None]);
        goals.into_iter().find_map(|goal| {
            let (result, used) = self.instantiated(&function, arguments, goal)?;
            deep(|| self.applied(result, &arguments[used..], expected))
        })
    }

    /// Applies a function to as many of `arguments` as its type plainly takes, and tells how many those are.
    /// With a goal it must take all, and then have that type.
    fn instantiated(&mut self, function: &Typed, arguments: &[Term], goal: Option<&Type>) -> Option<(Typed, usize)> {
        let (mut matcher, mut slots, mut rest, mut used) = (Matcher::lenient(), Vec::new(), function.1.clone(), 0);
        while used < arguments.len() || goal.is_some_and(|goal| !self.matches(&mut matcher, &rest, goal)) {
            let exposed = self.whnf(&rest)?;
            let (value, domain, body) = match (exposed.shape(), arguments.get(used)) {
                (TypeShape::Bind(Binder::All, name, domain, body), _) => (matcher.unknown(*name, domain), domain, body),
                (TypeShape::Bind(Binder::Pi, _, domain, body), Some(argument)) => {
                    used += 1;
                    (Arg::Term(argument.clone()), domain, body)
                }
                _ if goal.is_some() => return None,
                _ => break,
            };
            rest = body.open(&value);
            slots.push(Slot { value, domain: domain.clone(), found: None, is_consulted: false });
        }
        if slots.is_empty() {
            return None;
        }
        let result = self.completed(function, slots, matcher, DEEPEST_SEARCH)?;
        goal.is_none_or(|goal| self.is_equal(&result.1, goal)).then_some((result, used))
    }

    /// Solves the unknowns that are left, trying one source for them after another, and builds the application.
    pub(super) fn completed(
        &mut self,
        function: &Typed,
        slots: Vec<Slot>,
        matcher: Matcher,
        depth: u32,
    ) -> Option<Typed> {
        let first_unsettled = |is_known: bool| {
            slots.iter().enumerate().find_map(|(index, slot)| {
                let value = matcher.resolve_arg(&slot.value).as_term()?.clone();
                let is_wanted = !slot.is_consulted && value.facts().has_hole != is_known;
                (is_wanted && is_unsettled(&matcher.resolve(&slot.domain))).then_some((index, value))
            })
        };
        let (known, unknown) = (first_unsettled(true), first_unsettled(false));
        let Some(&(first, _)) = known.as_ref().or(unknown.as_ref()) else {
            return self.built(function, slots, &matcher, depth);
        };
        // Goes on as if the slot had this type, and were filled by this term.
        let suppose = |this: &mut Self, index: usize, classifier: Option<&Type>, term: Option<&Core>| {
            let (mut slots, mut matcher) = (slots.clone(), matcher.clone());
            if classifier.is_some_and(|classifier| !this.matches(&mut matcher, &slots[index].domain, classifier)) {
                return None;
            }
            this.spend()?;
            (slots[index].is_consulted, slots[index].found) = (true, term.cloned().zip(classifier.cloned()));
            deep(|| this.completed(function, slots, matcher, depth))
        };
        // An argument whose erasure is known speaks first, since the others are only guesses.
        let inferred = known.as_ref().and_then(|(_, value)| self.infer(value));
        let by_inference = match &inferred {
            Some((term, classifier)) => suppose(self, first, Some(classifier), Some(term)),
            None => known.as_ref().and_then(|_| suppose(self, first, None, None)),
        };
        by_inference
            .or_else(|| {
                let (index, _) = unknown.as_ref()?;
                self.known_terms()
                    .iter()
                    .find_map(|(term, classifier)| suppose(self, *index, Some(classifier), Some(term)))
            })
            .or_else(|| (known.is_none() || inferred.is_some()).then(|| suppose(self, first, None, None))?)
            .or_else(|| {
                // A motive puts a term in the place of a variable, which is likely to be still in scope.
                let is_anything = matches!(matcher.resolve(&slots[first].domain).head().shape(), TypeShape::Meta(_));
                let may_guess = !is_anything || (self.manner == Manner::Thorough && !self.is_direct);
                known.as_ref().filter(|(_, value)| may_guess && value.as_var().is_none())?;
                self.known_terms().iter().find_map(|(_, classifier)| suppose(self, first, Some(classifier), None))
            })
    }

    /// The function applied to a term or a type for each slot.
    fn built(&mut self, function: &Typed, slots: Vec<Slot>, matcher: &Matcher, depth: u32) -> Option<Typed> {
        if self.manner != Manner::Thorough && slots.iter().any(|slot| matcher.resolve(&slot.domain).facts().has_meta) {
            return None;
        }
        let (mut term, mut rest) = function.clone();
        for slot in slots {
            let exposed = self.whnf(&rest)?;
            let TypeShape::Bind(binder, _, domain, body) = exposed.shape() else { return None };
            let found = slot.found.filter(|(_, found)| self.is_equal(found, domain));
            let argument = match (matcher.resolve_arg(&slot.value), found) {
                (Arg::Type(family), _) if is_unsettled(&family) => Argument::Type(any_family(self, domain)?),
                (Arg::Type(family), _) => Argument::Type(family),
                (_, Some((found, _))) => argument_of(found, *binder),
                (Arg::Term(value), None) if value.facts().has_hole => {
                    argument_of(self.find_within(domain, depth)?, *binder)
                }
                (Arg::Term(value), None) => argument_of(self.check(&value, domain)?, *binder),
            };
            rest = if body.facts().loose == 0 { body.clone() } else { body.open(&argument.value()) };
            term = term.apply(argument);
        }
        Some((term, rest))
    }
}
