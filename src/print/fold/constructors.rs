//! Finds which names are the constructors of an encoded type, since nothing declares them.
//!
//! A *builder* is a name that gives a value of the type without looking at its arguments. The
//! constructors are the most general builders: `pair` builds all that `p = pair tt ff` or
//! `both = λ b. pair b b` does, so those two are never shown. Of two that build the same, the earlier wins.
//!
//! Two sorts of builder are preferred to a more general one. Those that fill a layer of a generic fixed
//! point are, as `cons` is to `inCV`. So are those of a type's own that split it into cases between them,
//! as `none` and `some` do for an `Option ·A` that is defined as `Unit + A`.
//!
//! An `inductive` type does declare its constructors. Those come first, since another type may have the same shape.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::catalogue::{Listing, aliases, rolls_a_layer};
use super::super::pattern::{Matching, Subject};
use super::Folder;
use crate::core::{Binder, Type, TypeShape};
use crate::elab::Matcher;
use crate::lambda::{Run, Shape, Stop, Term, Value};

/// What one question about one or two builders may cost.
const PROBE_STEPS: u64 = 50_000;
/// What starting a run of the machine for such a question costs.
const RUN_STEPS: u64 = 60;
/// The largest definition that can be one of a type's own cases.
const CASE_SIZE: u32 = 200;

#[derive(Clone)]
struct Builder {
    listing: Listing,
    fields: usize,
}

/// The builders of a type, in the order of the scope.
#[derive(Default)]
struct Builders {
    /// The constructors of generic fixed points.
    rolls: Vec<Builder>,
    others: Vec<Builder>,
    /// The most general of the others.
    general: Vec<Builder>,
}

/// What has been found out in one query.
#[derive(Default)]
pub struct Memory {
    builders: FxHashMap<Type, Rc<Builders>>,
    constructors: FxHashMap<Type, Rc<[Listing]>>,
}

impl Folder<'_, '_> {
    /// The constructors of a type, in the order in which to try them.
    pub(super) fn constructors(&mut self, classifier: &Type) -> Result<Rc<[Listing]>, Stop> {
        if let Some(known) = self.constructors.constructors.get(classifier) {
            return Ok(known.clone());
        }
        let builders = self.builders(classifier)?;
        let cases = self.own_cases(classifier, &builders)?;
        let mut declared =
            self.catalogue.declared_constructors(self.reasoner.globals(), self.setting.scope, classifier);
        let mut all: Vec<Listing> = cases.into_iter().map(|case| case.listing).collect();
        // Another name for an inductive type may have cases of its own.
        let is_inductive = declared.first().is_some_and(|first| first.result == classifier.head_global());
        if is_inductive {
            all.clear();
        }
        all.append(&mut declared);
        // The later of two rolls is made from the earlier, and is the nearer to the type.
        all.extend(builders.general.iter().chain(builders.rolls.iter().rev()).map(|builder| builder.listing.clone()));
        let mut positions = FxHashSet::default();
        all.retain(|listing| positions.insert(listing.position));
        let constructors: Rc<[Listing]> = all.into();
        self.constructors.constructors.insert(classifier.clone(), constructors.clone());
        Ok(constructors)
    }

    fn builders(&mut self, classifier: &Type) -> Result<Rc<Builders>, Stop> {
        if let Some(known) = self.constructors.builders.get(classifier) {
            return Ok(known.clone());
        }
        let (globals, mut builders) = (self.reasoner.globals(), Builders::default());
        for listing in self.catalogue.possible_constructors(globals, self.setting.scope, classifier) {
            let own = listing.binding.classifier(globals);
            let builder = Builder { listing, fields: kept_parameters(&own) };
            if !self.is_builder(&builder)? {
                continue;
            }
            let mut matcher = Matcher::lenient();
            let (_, result) = self.domains(&mut matcher, &own, builder.fields)?;
            if !matcher.matches(&mut self.reasoner, &result, classifier)? {
                continue;
            }
            if self.is_same_as_any(&builder, &builders.rolls)? {
                continue;
            }
            if rolls_a_layer(&globals[builder.listing.binding.global].classifier) {
                builders.rolls.push(builder);
            } else {
                builders.others.push(builder);
            }
        }
        builders.general = self.most_general(&builders.others)?;
        let builders = Rc::new(builders);
        self.constructors.builders.insert(classifier.clone(), builders.clone());
        Ok(builders)
    }

    fn most_general(&mut self, builders: &[Builder]) -> Result<Vec<Builder>, Stop> {
        let globals = self.reasoner.globals();
        let module = |builder: &Builder| globals[builder.listing.binding.global].module;
        let mut general: Vec<Builder> = Vec::new();
        'builders: for builder in builders {
            for earlier in &general {
                if self.covers(earlier, builder)? {
                    continue 'builders;
                }
            }
            // A module that imports a type does not change what its constructors are.
            for earlier in std::mem::take(&mut general) {
                if module(&earlier) != module(builder) || !self.covers(builder, &earlier)? {
                    general.push(earlier);
                }
            }
            general.push(builder.clone());
        }
        Ok(general)
    }

    /// The builders declared beside a type, if they are new cases that between them build all its values.
    fn own_cases(&mut self, classifier: &Type, builders: &Builders) -> Result<Vec<Builder>, Stop> {
        // A type with one constructor of several fields is a record, and has no cases.
        if matches!(&builders.general[..], [only] if only.fields != 1) {
            return Ok(Vec::new());
        }
        let globals = self.reasoner.globals();
        for alias in aliases(globals, classifier) {
            let is_own = |builder: &&Builder| {
                builder.listing.result == Some(alias)
                    && globals[builder.listing.binding.global].module == globals[alias].module
                    && builders.general.iter().all(|general| general.listing.position != builder.listing.position)
            };
            let own: Vec<Builder> = builders.others.iter().filter(is_own).cloned().collect();
            let cases = self.most_general(&own)?;
            // Constants alone are names for values.
            if cases.len() < 2 || cases.iter().all(|case| case.fields == 0) {
                continue;
            }
            let (mut total, mut is_renaming) = (0.0, true);
            for case in &cases {
                let body = globals[case.listing.binding.global].erasure().filter(|body| body.facts().size <= CASE_SIZE);
                total += body.map_or(Ok(0.0), |body| self.share(body.under_lambdas()))?;
                is_renaming &= self.is_same_as_any(case, &builders.general)?;
            }
            if !is_renaming && (total - 1.0).abs() < 1e-9 {
                return Ok(cases);
            }
        }
        Ok(Vec::new())
    }

    /// The part of its type that a pattern of constructors and variables stands for, where the
    /// constructors of each type have equal parts. Disjoint patterns are exhaustive if theirs add up to one.
    fn share(&mut self, pattern: &Term) -> Result<f64, Stop> {
        let (head, arguments) = pattern.spine();
        let Some(id) = head.as_global() else { return Ok(f64::from(matches!(pattern.shape(), Shape::Bound(_)))) };
        let builders = self.builders(&self.result_type(&self.reasoner.globals()[id].classifier))?;
        if builders.general.iter().all(|builder| builder.listing.binding.global != id) {
            return Ok(0.0);
        }
        let own = 1.0 / builders.general.len() as f64;
        arguments.iter().try_fold(own, |share, argument| Ok(share * self.share(argument)?))
    }

    /// Whether a name gives data at once, from which all its arguments can be read back.
    fn is_builder(&mut self, builder: &Builder) -> Result<bool, Stop> {
        let is_data = self.probe(|run| {
            let mut call = Subject::of(generic_call(run, builder)?.0);
            let (head, _) = call.head_normal(run)?;
            Ok(call.is_constructed(&head))
        })?;
        Ok(is_data && (builder.fields == 0 || self.covers(builder, builder)?))
    }

    /// Whether `general` builds every value that `special` does.
    fn covers(&mut self, general: &Builder, special: &Builder) -> Result<bool, Stop> {
        self.probe(|run| {
            let ((pattern, unknowns), (instance, _)) = (generic_call(run, general)?, generic_call(run, special)?);
            Ok(Matching::new(run, &unknowns).solve(pattern, &Subject::of(instance))?.is_some())
        })
    }

    fn is_same_as_any(&mut self, builder: &Builder, others: &[Builder]) -> Result<bool, Stop> {
        for other in others {
            if self.covers(builder, other)? && self.covers(other, builder)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Puts a question to the machine that works on types. One that takes too long has the answer no.
    fn probe(&mut self, question: impl FnOnce(&mut Run<'_>) -> Result<bool, Stop>) -> Result<bool, Stop> {
        self.pay(RUN_STEPS)?;
        let mut run = self.reasoner.machine.run(&self.reasoner.visible);
        Ok(run.attempt(PROBE_STEPS, question)? == Some(true))
    }
}

/// A builder applied to new variables, and their numbers.
fn generic_call(run: &mut Run<'_>, builder: &Builder) -> Result<(Value, Vec<u32>), Stop> {
    let (variables, numbers): (Vec<Value>, Vec<u32>) =
        (0..builder.fields).map(|_| run.fresh()).collect::<Result<_, _>>()?;
    let function = run.load(&builder.listing.term())?;
    Ok((run.apply(function, &variables)?, numbers))
}

/// How many kept arguments a type shows as it is written.
fn kept_parameters(mut classifier: &Type) -> usize {
    let mut count = 0;
    while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, _, body) = classifier.shape() {
        (classifier, count) = (body, count + usize::from(*binder == Binder::Pi));
    }
    count
}
