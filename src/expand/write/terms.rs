//! Writes explicit terms, with the annotations that checking and inferring need.

use super::{Failure, Mode, Writer, Written};
use crate::core::{Arg, Binder, Core, Local, Match, Rule, Type};
use crate::expand::tree::{Form, Node, Shape};
use crate::lambda::Term;
use crate::source::Name;

/// Whether the type of a term can be inferred without an annotation being added to it.
fn is_inferable(mut term: &Core) -> bool {
    loop {
        term = match term.rule() {
            Rule::Lambda(..) | Rule::Both(..) | Rule::Beta { .. } | Rule::Delta(..) => return false,
            Rule::Let(_, _, inner)
            | Rule::Rho { body: inner, .. }
            | Rule::Phi { typed: inner, .. }
            | Rule::Symmetry(inner) => inner,
            _ => return true,
        };
    }
}

impl Writer<'_> {
    pub(super) fn term(&mut self, term: &Core, mode: Mode) -> Written {
        self.step(|this| this.rule(term, mode))
    }

    fn rule(&mut self, term: &Core, mode: Mode) -> Written {
        Ok(match term.rule() {
            Rule::Var(var) => self.variable(var.facts().newest)?,
            Rule::Hole(_) => return Err(Failure::Incomplete),
            Rule::Global(_) | Rule::Notation(_) | Rule::Apply(..) => self.application(term)?,
            Rule::Lambda(local, body) => self.abstraction(local, body, mode)?,
            Rule::Let(local, value, body) => {
                let [classifier, value] = self.local_definition(local, value.as_ref())?;
                let body = self.scope(std::slice::from_ref(local), |this| this.term(body, mode))?;
                Node::form(Form::Let { erased: local.erased && !local.classifier.is_kind() }, [classifier, value, body])
            }
            Rule::Both(first, second, classifier) => {
                let pair = Node::form(Form::Both, [self.term(first, Mode::Check)?, self.term(second, Mode::Check)?]);
                if mode == Mode::Check {
                    pair
                } else {
                    Node::form(Form::Dashed("χ"), [self.classifier(classifier)?, pair])
                }
            }
            Rule::First(pair) => Node::form(Form::Project(".1"), [self.term(pair, Mode::Infer)?]),
            Rule::Second(pair) => Node::form(Form::Project(".2"), [self.term(pair, Mode::Infer)?]),
            Rule::Beta { side, erasure } => {
                let side = if mode == Mode::Check { Node::absent() } else { self.erased(side)? };
                let erasure = if *erasure == Term::identity() { Node::absent() } else { self.erased(erasure)? };
                Node::form(Form::Beta, [side, erasure])
            }
            Rule::Rho { proof, motive, body } => {
                let (proof, hole) =
                    (self.term(proof, Mode::Infer)?, Local::fresh(Name::new("x"), Type::unknown(), false));
                let guide = self.scope(std::slice::from_ref(&hole), |this| this.guide(&motive.open(&hole.var)))?;
                Node::form(Form::Rho, [proof, self.inferable(guide), self.term(body, mode)?])
            }
            Rule::Symmetry(proof) => Node::form(Form::Symmetry, [self.term(proof, mode)?]),
            Rule::Phi { proof, typed, erasure } => {
                Node::form(Form::Phi, [self.term(proof, Mode::Check)?, self.term(typed, mode)?, self.erased(erasure)?])
            }
            Rule::Delta(proof, classifier) => {
                let classifier = if mode == Mode::Check { Node::absent() } else { self.classifier(classifier)? };
                Node::form(Form::Dashed("δ"), [classifier, self.term(proof, Mode::Infer)?])
            }
            Rule::Annotate(body, classifier) => self.annotated(body, classifier, mode)?,
            Rule::Open { global, open, body } => {
                self.restorer.overrides.push((*global, *open));
                let body = self.term(body, mode);
                self.restorer.overrides.pop();
                Node::form(Form::Dashed(if *open { "open" } else { "close" }), [self.any_name(*global), body?])
            }
            Rule::Numeral { count, suc, zero } => {
                let classifier = self.restorer.type_of(zero).ok_or(Failure::Incomplete)?;
                let (suc, zero) = (self.term(suc, Mode::Infer)?, self.term(zero, Mode::Infer)?);
                self.numeral(*count, &suc, zero, Some(&classifier))?
            }
            Rule::Match(matching) => self.matching(matching)?,
        })
    }

    fn abstraction(&mut self, local: &Local, body: &Core, mode: Mode) -> Written {
        let domain = if mode == Mode::Check { Node::absent() } else { self.classifier(&local.classifier)? };
        let scope = self.scope(std::slice::from_ref(local), |this| this.term(body, mode))?;
        // In ogonek, `β` proves an equation under any number of `∀`s.
        if let (Shape::Scope(_, inner), true) = (scope.shape(), self.is_light() && local.erased && mode == Mode::Check)
            && matches!(inner.shape(), Shape::Form(Form::Beta, parts) if parts.iter().all(Node::is_absent))
        {
            return Ok(inner.clone());
        }
        Ok(Node::form(Form::Bind(if local.erased { "Λ" } else { "λ" }), [domain, scope]))
    }

    /// The classifier and the value of a let.
    fn local_definition(&mut self, local: &Local, value: Option<&Core>) -> Result<[Node; 2], Failure> {
        let Some(value) = value else {
            let Some(Arg::Type(value)) = local.var.definition() else { return Err(Failure::Incomplete) };
            let kind = self.classifier(&local.classifier)?;
            return Ok([kind, self.classifier(&value)?]);
        };
        let is_evident = is_inferable(value) && self.restorer.type_of(value).as_ref() == Some(&local.classifier);
        if !is_evident {
            match self.classifier(&local.classifier) {
                Err(Failure::Untypable(..)) => {}
                classifier => return Ok([self.inferable(classifier?), self.term(value, Mode::Check)?]),
            }
        }
        Ok([Node::absent(), self.term(value, Mode::Infer)?])
    }

    /// `χ T - body`. Where the term is checked anyway, the annotation can matter only under a `close`.
    fn annotated(&mut self, body: &Core, classifier: &Type, mode: Mode) -> Written {
        let classifier = match self.classifier(classifier) {
            Err(Failure::Untypable(..)) => return self.term(body, mode),
            written => written?,
        };
        let body = self.term(body, Mode::Check)?;
        let annotated = Node::form(Form::Dashed("χ"), [classifier, body.clone()]);
        Ok(if mode == Mode::Check || self.is_light() { self.either(body, annotated) } else { annotated })
    }

    fn matching(&mut self, matching: &Match) -> Written {
        let scrutinee = self.term(&matching.scrutinee, Mode::Infer)?;
        let witness = match &matching.witness {
            Some((part, evidence)) if self.is_light() || self.needs_witness(matching, part)? => {
                self.term(evidence, Mode::Infer)?
            }
            _ => Node::absent(),
        };
        // Both checkers find the evidence that a `μ` has bound.
        let witness = match witness.shape() {
            Shape::Use { prefix: "isType/", .. } => self.either(Node::absent(), witness),
            _ => self.inferable(witness),
        };
        let Some(recursion) = &matching.recursion else {
            let motive = self.motive(matching)?;
            return Ok(Node::form(Form::Match, [witness, scrutinee, self.branches(matching, motive)?]));
        };
        let call = self.new_variable(&recursion.call);
        let named = |prefix: &'static str| Node::new(Shape::Use { prefix, slot: call.slot });
        let branches = self.with(vec![(&recursion.carrier, named("Type/"))], |this| {
            let motive = this.motive(matching)?;
            let bound = vec![(&recursion.evidence, named("isType/")), (&recursion.call, named(""))];
            this.with(bound, |this| this.branches(matching, motive))
        })?;
        Ok(Node::form(Form::Match, [witness, scrutinee, Node::scope([call], branches)]))
    }

    fn motive(&mut self, matching: &Match) -> Written {
        let datatype = self.restorer.world.globals.datatype(matching.datatype).ok_or(Failure::Incomplete)?;
        let (family, kind) = (datatype.family(&matching.parameters), datatype.kind(&matching.parameters));
        let subjects = self.restorer.ask(|reasoner| reasoner.subjects(&kind, &family)).ok_or(Failure::TooLarge)?;
        let motive = self.family_of_kind(&matching.motive, &Local::bind_all(&subjects, Binder::Pi, Type::star()));
        self.or_omitted(motive).map(|motive| self.inferable(motive))
    }

    fn branches(&mut self, matching: &Match, motive: Node) -> Written {
        let mut parts = vec![motive];
        for (constructor, branch) in matching.cases.constructors.iter().zip(&matching.branches) {
            let body = self.scope(&branch.fields, |this| this.term(&branch.body, Mode::Check))?;
            parts.push(Node::form(Form::Branch, [self.any_name(constructor.global), body]));
        }
        Ok(Node::form(Form::Branches, parts))
    }
}
