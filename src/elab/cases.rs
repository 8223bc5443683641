//! The rules for `μ` and `σ`.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::error::{Construct, Expectation, Inference, Problem};
use super::rewrite::Rewriter;
use super::term::Typed;
use super::{Elaborator, Referent, Result};
use crate::core::{self, Arg, Binder, Core, Datatype, Local, Recursion, Rule, Type, TypeShape, erase};
use crate::kernel;
use crate::source::{Name, Place, Span};
use crate::syntax::ast::{Branch, Ident, Marker, Match};

/// What is being matched on.
struct Subject {
    datatype: Rc<Datatype>,
    parameters: Vec<Arg>,
    indices: Vec<Arg>,
    witness: Option<(Type, Core)>,
}

/// Branches, each with the position of its constructor.
type Ordered<'e> = Vec<(usize, &'e Branch)>;

impl Elaborator<'_> {
    // μ rec. t @ P {branches}   and   σ<w> t @ P {branches}
    pub(super) fn matching(&mut self, matching: &Match, expected: Option<&Type>, span: Span) -> Result<Typed> {
        let (scrutinee, classifier) = self.infer(&matching.scrutinee)?;
        if self.reasoner.whnf(&classifier)?.is_hole() {
            return self.untyped_branches(matching).map(|_| (Core::unknown(), Type::unknown()));
        }
        let Subject { datatype, parameters, indices, witness } = self.subject_of(matching, &classifier)?;
        let (family, kind) = (datatype.family(&parameters), datatype.kind(&parameters));
        let part = matching.recursion.map(|name| Local::fresh(name.name.with_prefix("Type/"), kind.clone(), true));
        let carrier = part
            .as_ref()
            .and_then(|part| part.var.as_type())
            .or(witness.as_ref().map(|(part, _)| part))
            .unwrap_or(&family)
            .clone();
        let at_scrutinee: Vec<Arg> = indices.iter().cloned().chain([Arg::Term(erase(&scrutinee))]).collect();
        let subjects = self.reasoner.subjects(&kind, &family)?;

        let motive_kind = || Local::bind_all(&subjects, Binder::Pi, Type::star());
        let motive = match (&matching.motive, expected) {
            (Some(motive), _) => {
                let (classifier, _) =
                    self.under_all(part.as_slice(), |this| this.family(motive, Some(&motive_kind())))?;
                if let Some(part) = &part
                    && !kernel::occurs_only_positively(
                        &mut self.reasoner,
                        part.id(),
                        &classifier.call(&Local::vars(&subjects)),
                    )?
                {
                    return self.fail(motive.span, Problem::Negative { name: part.name(), within: classifier });
                }
                classifier
            }
            (None, Some(expected)) => {
                let motive = self.infer_motive(expected, &subjects, &at_scrutinee)?;
                // Only a type among the indices can be put where it has the wrong arity.
                if indices.iter().any(|index| index.as_type().is_some()) {
                    self.require_arity(span, &motive, &motive_kind())?;
                }
                motive
            }
            (None, None) => return self.fail(span, Problem::CannotInfer(Inference::TypeOf(Construct::Match))),
        };
        self.annotate_visit(|visit| {
            visit.inferred.extend(matching.motive.is_none().then(|| (Name::new("motive"), motive.clone())))
        });
        let mut result = motive.call(&at_scrutinee);

        let mut recursion = None;
        if let (Some(name), Some(part)) = (matching.recursion, part) {
            result = result.replace(part.id(), &Arg::Type(family));
            let evidence =
                Local::fresh(name.name.with_prefix("isType/"), datatype.evidence(&parameters, &carrier), true);
            let call = Local::fresh(name.name, self.reasoner.recursive_call(&kind, &carrier, &motive)?, false);
            [&call, &part, &evidence].into_iter().for_each(|local| self.sight_binder(name.span, local));
            recursion = Some(Recursion { carrier: part, evidence, call });
        }
        let bound: Vec<Local> = recursion
            .iter()
            .flat_map(|recursion| [&recursion.carrier, &recursion.evidence, &recursion.call])
            .cloned()
            .collect();
        let ordered = self.order_branches(matching, Some(&datatype), span)?.1;
        let mut branches = self.under_all(&bound, |this| {
            let check = |&(index, branch): &(usize, &Branch)| {
                let (fields, result) = this.fields(branch, &datatype, index, &parameters, &carrier)?;
                let mut arguments = result.last_arguments(indices.len());
                arguments.push(Arg::Term(datatype.construct(index, &parameters, &fields)));
                let written = matching.motive.as_ref().map(|motive| Expectation::Annotation(motive.span));
                let body = this.expecting(written.or(this.expectation), |this| {
                    this.under_all(&fields, |this| this.check(&branch.body, &motive.call(&arguments)))
                })?;
                Ok((index, core::Branch { fields, body }))
            };
            ordered.iter().map(check).collect::<Result<Vec<_>>>()
        })?;
        branches.sort_by_key(|(index, _)| *index);

        let (branches, cases) =
            (branches.into_iter().map(|(_, branch)| branch).collect(), datatype.match_on(recursion.is_some()));
        let explicit = core::Match {
            datatype: datatype.id,
            parameters,
            indices,
            witness,
            scrutinee,
            recursion,
            motive,
            branches,
            cases,
        };
        Ok((Core::new(Rule::Match(Box::new(explicit))), result))
    }

    /// Finds the datatype behind a scrutinee's type: directly, or by evidence that the type is part of one.
    fn subject_of(&mut self, matching: &Match, classifier: &Type) -> Result<Subject> {
        let (exposed, span) = (self.reasoner.whnf(classifier)?, matching.scrutinee.span);
        let evidence = match &matching.witness {
            Some(witness) => Some((self.erased(|this| this.infer(witness))?, witness.span)),
            None => self.evidence_for(exposed.head()).map(|typed| (typed, span)),
        };
        let Some(((proof, statement), at)) = evidence else {
            let Some(datatype) = exposed.head_global().and_then(|id| self.reasoner.globals().datatype(id)).cloned()
            else {
                return self.fail(span, Problem::Form(Construct::Match, classifier.clone()));
            };
            let mut parameters = exposed.spine().1;
            let indices = parameters.split_off(datatype.parameters.len().min(parameters.len()));
            return Ok(Subject { datatype, parameters, indices, witness: None });
        };
        if matching.recursion.is_some() {
            return self.fail(span, Problem::RecursionOnPart(classifier.clone()));
        }
        let exposed_statement = self.reasoner.whnf(&statement)?;
        let mut parameters = exposed_statement.spine().1;
        let (Some(datatype), Some(Arg::Type(part))) = (self.predicate_of(&exposed_statement), parameters.pop()) else {
            return self.fail(at, Problem::Form(Construct::Witness, statement));
        };
        let kind = datatype.kind(&parameters);
        let Some(indices) = self.indices_of(classifier, &part, &kind, span)? else {
            return self.fail(at, Problem::Form(Construct::Witness, statement));
        };
        Ok(Subject { datatype, parameters, indices, witness: Some((part, proof)) })
    }

    /// The indices at which `part`, a family of this kind, is the scrutinee's type `classifier`.
    ///
    /// They are the last arguments of that type as written, or else of the first unfolding of it that fits.
    fn indices_of(&mut self, classifier: &Type, part: &Type, kind: &Type, span: Span) -> Result<Option<Vec<Arg>>> {
        let count = self.reasoner.telescope(kind)?.0.len();
        let (mut reading, mut problem) = (Some(self.reasoner.beta(classifier)?), None);
        while let Some(written) = reading {
            let indices = written.last_arguments(count);
            if indices.len() == count {
                let expected = part.clone().apply(indices.iter().cloned());
                let is_kinded =
                    expected.facts().has_hole || kernel::has_arity_of(&mut self.reasoner, &expected, &Type::star())?;
                if !is_kinded {
                    problem = Some(Problem::Indices { scrutinee: written.clone(), kind: kind.clone() });
                } else if let verdict = self.reasoner.equal(classifier, &expected)?
                    && self.accepts(verdict)
                {
                    return Ok(Some(indices));
                } else {
                    problem = Some(Problem::Mismatch { expected, found: classifier.clone() });
                }
            }
            reading = self.reasoner.unfold(&written)?;
        }
        problem.map_or(Ok(None), |problem| self.fail(span, problem))
    }

    /// The datatype `D`, if `statement` is `Is/D …`.
    fn predicate_of(&self, statement: &Type) -> Option<Rc<Datatype>> {
        let id = statement.head_global()?;
        self.reasoner.globals().family(id).filter(|datatype| datatype.predicate() == id).cloned()
    }

    /// The `isType/rec` that a `μ` has bound for its `Type/rec`.
    fn evidence_for(&self, part: &Type) -> Option<Typed> {
        let TypeShape::Var(var) = part.shape() else { return None };
        let name = var.name.with_prefix("is");
        let is_evidence = |local: &&Local| {
            local.name() == name
                && self.predicate_of(&local.classifier).is_some()
                && local.classifier.last_arguments(1) == [Arg::Type(part.clone())]
        };
        let local = self.context.iter().find(is_evidence)?;
        Some((Core::new(Rule::Var(local.var.as_term()?.clone())), local.classifier.clone()))
    }

    /// Abstracts the indices, and then the scrutinee, from the goal.
    fn infer_motive(&mut self, goal: &Type, subjects: &[Local], values: &[Arg]) -> Result<Type> {
        let mut body = self.read_goal(goal)?;
        for (subject, value) in subjects.iter().zip(values) {
            body = Rewriter::new(&mut self.reasoner, value.clone(), subject.var.clone()).rewrite(&body)?;
        }
        Ok(Local::bind_all(subjects, Binder::Lambda, body))
    }

    /// Each branch with the position of its constructor, in the order written. There must be one for each.
    pub(super) fn order_branches<'e>(
        &mut self,
        matching: &'e Match,
        datatype: Option<&Rc<Datatype>>,
        span: Span,
    ) -> Result<(Option<Rc<Datatype>>, Ordered<'e>)> {
        let (mut datatype, mut ordered) = (datatype.cloned(), Vec::<(usize, &Branch)>::new());
        let mut seen = FxHashSet::default();
        for branch in &matching.branches {
            let Ident { name, span } = branch.constructor;
            // A pattern names a constructor even where a variable has taken its name.
            let binding = match self.scope.find(name) {
                Some(binding) => Some(binding.clone()),
                None => self
                    .resolve(branch.constructor)
                    .map(|referent| if let Referent::Global(binding) = referent { Some(binding) } else { None })?,
            };
            let global = binding.as_ref().map(|binding| binding.global);
            datatype = datatype.or_else(|| self.reasoner.globals().family(global?).cloned());
            let position = datatype.as_ref().and_then(|datatype| datatype.position_of(global?));
            let (Some(index), Some(binding)) = (position, binding) else {
                return self
                    .fail(span, Problem::NotAConstructor { name, datatype: datatype.map(|datatype| datatype.id) });
            };
            if !seen.insert(index) {
                let first = ordered.iter().find(|(known, _)| *known == index).map_or(branch, |&(_, first)| first);
                let earlier = Place::new(&self.source, first.constructor.span);
                return self.fail(span, Problem::RepeatedBranch { name, earlier });
            }
            self.note_mention(&binding, span);
            ordered.push((index, branch));
        }
        let cases = datatype.iter().flat_map(|datatype| &datatype.cases);
        let missing: Vec<_> =
            cases.filter(|case| !seen.contains(&(case.index as usize))).map(|case| case.global).collect();
        if !missing.is_empty() {
            self.complain(span, Problem::MissingBranches(missing))?;
        }
        Ok((datatype, ordered))
    }

    /// The variables of a pattern, and the type that its constructor then builds.
    fn fields(
        &mut self,
        branch: &Branch,
        datatype: &Datatype,
        index: usize,
        parameters: &[Arg],
        carrier: &Type,
    ) -> Result<(Vec<Local>, Type)> {
        let (count, mut rest) = self.reasoner.signature(datatype, index, parameters, carrier)?;
        let (mut fields, mut wanted) = (Vec::new(), Vec::new());
        while let (TypeShape::Bind(binder, name, domain, body), true) = (rest.shape(), fields.len() < count) {
            let written = branch.fields.get(fields.len()).map_or(*name, |(_, name)| name.name);
            let field = Local::fresh(written, domain.clone(), *binder == Binder::All);
            wanted.push((marker_of(&field), *name));
            rest = body.open(&field.var);
            fields.push(field);
        }
        if !wanted.iter().map(|(marker, _)| marker).eq(branch.fields.iter().map(|(marker, _)| marker)) {
            let span =
                branch.fields.last().map_or(branch.constructor.span, |(_, last)| branch.constructor.span.to(last.span));
            return self.fail(span, Problem::Pattern { constructor: branch.constructor.name, fields: wanted });
        }
        branch.fields.iter().zip(&fields).for_each(|((_, name), field)| self.sight_binder(name.span, field));
        Ok((fields, rest))
    }
}

/// How an argument or a pattern for this variable is marked.
pub fn marker_of(local: &Local) -> Marker {
    match (local.classifier.is_kind(), local.erased) {
        (true, _) => Marker::Type,
        (false, true) => Marker::Erased,
        (false, false) => Marker::Plain,
    }
}
