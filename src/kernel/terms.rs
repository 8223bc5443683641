//! The typing rules for terms. Each gives a term's type and its erasure.

use super::{Checked, Checker, Refusal, require};
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Sort, Type, TypeShape};
use crate::lambda::{Shape, Term, Verdict};
use crate::source::deep;

impl Checker<'_> {
    /// Requires a term to have a type that is known to be well formed, and gives its erasure.
    pub(super) fn check(&mut self, term: &Core, expected: &Type) -> Checked<Term> {
        const FITS: &str = "a term has the type that its place requires";
        deep(|| match term.rule() {
            // Inferring a type for the λ would do as well. Checking its body instead compares the same pairs of
            // types that the elaborator compared, so the record of conversions has the answers.
            Rule::Lambda(local, body) => {
                let (domain, codomain) =
                    self.binder(expected, if local.erased { Binder::All } else { Binder::Pi }, FITS)?;
                if local.classifier != domain {
                    self.classifier(&local.classifier)?;
                    self.equal(&domain, &local.classifier, FITS)?;
                }
                self.enter_abstract(local)?;
                let erasure = self.check(body, &codomain.open(&local.var))?;
                self.leave(local, &erasure)
            }
            Rule::Let(local, value, body) => {
                self.enter_let(local, value.as_ref())?;
                let erasure = self.check(body, expected)?;
                self.leave_let(local, &erasure)
            }
            _ => {
                let (classifier, erasure) = self.infer(term)?;
                self.equal(&classifier, expected, FITS).map(|()| erasure)
            }
        })
    }

    pub(super) fn infer(&mut self, term: &Core) -> Checked<(Type, Term)> {
        deep(|| match term.rule() {
            // x
            Rule::Var(var) => Ok((self.lookup(&Arg::Term(var.clone()))?.classifier.clone(), var.clone())),
            Rule::Global(id) | Rule::Notation(id) => {
                self.mention(*id, Sort::Term)?;
                Ok((self.reasoner.globals()[*id].classifier.clone(), Term::global(*id)))
            }
            Rule::Hole(_) => Err(Refusal::Rule("there are no holes")),
            // λ x : A. t   and   Λ x : A. t
            Rule::Lambda(local, body) => {
                self.classifier(&local.classifier)?;
                self.enter_abstract(local)?;
                let (classifier, erasure) = self.infer(body)?;
                Ok((local.quantify(&classifier), self.leave(local, &erasure)?))
            }
            Rule::Apply(..) => self.application(term),
            // [x : A = t] - u   and   {x : A = t} - u
            Rule::Let(local, value, body) => {
                self.enter_let(local, value.as_ref())?;
                let (classifier, erasure) = self.infer(body)?;
                Ok((local.unlet(&classifier), self.leave_let(local, &erasure)?))
            }
            // [t, u]
            Rule::Both(first, second, classifier) => {
                self.classifier(classifier)?;
                let (domain, body) = self.binder(classifier, Binder::Iota, "a pair's type is an intersection")?;
                let erasure = self.check(first, &domain)?;
                let other = self.check(second, &body.open(&Arg::Term(erasure.clone())))?;
                self.equal_terms(&erasure, &other, "the components of a pair erase to convertible terms")?;
                Ok((classifier.clone(), erasure))
            }
            // t.1   and   t.2
            Rule::First(pair) | Rule::Second(pair) => {
                let (classifier, erasure) = self.infer(pair)?;
                let (first, second) = self.binder(&classifier, Binder::Iota, "only an intersection is projected")?;
                let is_first = matches!(term.rule(), Rule::First(_));
                Ok((if is_first { first } else { second.open(&Arg::Term(erasure.clone())) }, erasure))
            }
            // β<t>{|u|}
            Rule::Beta { side, erasure } => {
                self.term_in_scope(side)?;
                self.term_in_scope(erasure)?;
                Ok((Type::equation(side.clone(), side.clone()), erasure.clone()))
            }
            // ρ e @ x. T - t
            Rule::Rho { proof, motive, body } => {
                let (left, right, _) = self.equation(proof)?;
                let classifier = motive.open(&Arg::Term(left));
                self.family(&classifier, &Type::star())?;
                let erasure = self.check(body, &motive.open(&Arg::Term(right)))?;
                Ok((classifier, erasure))
            }
            // ς e
            Rule::Symmetry(proof) => {
                self.equation(proof).map(|(left, right, erasure)| (Type::equation(right, left), erasure))
            }
            // φ e - t {|u|}
            Rule::Phi { proof, typed, erasure } => {
                let (classifier, original) = self.infer(typed)?;
                self.term_in_scope(erasure)?;
                self.check(proof, &Type::equation(original, erasure.clone()))?;
                Ok((classifier, erasure.clone()))
            }
            // δ T - e
            Rule::Delta(proof, classifier) => {
                self.family(classifier, &Type::star())?;
                let (left, right, _) = self.equation(proof)?;
                require(self.reasoner.separated(&left, &right)?, "the sides of δ's equation are separated")?;
                Ok((classifier.clone(), Term::identity()))
            }
            // χ T - t
            Rule::Annotate(body, classifier) => {
                self.family(classifier, &Type::star())?;
                Ok((classifier.clone(), self.check(body, classifier)?))
            }
            // open x - t   and   close x - t
            Rule::Open { global, open, body } => {
                self.reasoner.visible.overrides.push((*global, *open));
                let result = self.infer(body)?;
                self.reasoner.visible.overrides.pop();
                Ok(result)
            }
            // suc (suc … zero)
            Rule::Numeral { count, suc, zero } => {
                let (classifier, zero) = self.infer(zero)?;
                let suc = self.check(suc, &Type::arrow(Binder::Pi, classifier.clone(), classifier.clone()))?;
                Ok((classifier, Term::numeral(*count, suc, zero)))
            }
            Rule::Match(matching) => self.matching(matching),
        })
    }

    /// Takes a variable out of scope, and erases its binder around `body`.
    pub(super) fn leave(&mut self, local: &Local, body: &Term) -> Checked<Term> {
        self.scope.remove(&local.id());
        match &local.var {
            Arg::Term(var) if !local.erased => Ok(body.lambda(var)),
            _ => require(!body.mentions(local.id()), "an erased variable does not survive erasure")
                .map(|()| body.clone()),
        }
    }

    // t u,   t -u   and   t ·T
    fn application(&mut self, mut head: &Core) -> Checked<(Type, Term)> {
        let mut arguments = Vec::new();
        while let Rule::Apply(function, argument) = head.rule() {
            arguments.push(argument);
            head = function;
        }
        let (mut classifier, mut erasure) = self.infer(head)?;
        // The arguments that are yet to be put for the loose indices of `classifier`. Putting them in all at
        // once saves a walk for each.
        let mut values: Vec<Arg> = Vec::with_capacity(arguments.len());
        for argument in arguments.into_iter().rev() {
            if !matches!(classifier.shape(), TypeShape::Bind(..)) {
                classifier = classifier.open_all(&std::mem::take(&mut values));
            }
            let binder = if matches!(argument, Argument::Kept(_)) { Binder::Pi } else { Binder::All };
            let (domain, body) =
                self.binder(&classifier, binder, "a kept argument goes to a Π, and an erased one to a ∀")?;
            let value = match argument {
                Argument::Type(value) => self.family(value, &domain).map(|()| Arg::Type(value.clone()))?,
                Argument::Kept(value) | Argument::Erased(value) => {
                    require(!domain.is_kind(), "a term has the type that its place requires")?;
                    Arg::Term(self.check(value, &domain.open_all(&values))?)
                }
            };
            if let (Arg::Term(value), Binder::Pi) = (&value, binder) {
                erasure = erasure.app(value.clone());
            }
            values.push(value);
            classifier = body;
        }
        Ok((classifier.open_all(&values), erasure))
    }

    /// Checks the definition of a let, and brings its variable into scope.
    fn enter_let(&mut self, local: &Local, value: Option<&Core>) -> Checked<()> {
        self.classifier(&local.classifier)?;
        match (local.var.definition(), value) {
            (Some(Arg::Type(stored)), None) => self.family(&stored, &local.classifier)?,
            (Some(Arg::Term(stored)), Some(value)) => {
                self.term_in_scope(&stored)?;
                let erasure = self.check(value, &local.classifier)?;
                require(erasure == stored, "a let's variable holds the erasure of its definition")?;
            }
            _ => return Err(Refusal::Rule("a let gives its variable a value")),
        }
        self.enter(local)
    }

    /// Takes the variable of a let out of scope, and erases the let around `body`.
    fn leave_let(&mut self, local: &Local, body: &Term) -> Checked<Term> {
        let function = self.leave(local, body)?;
        Ok(match (local.var.definition(), function.shape()) {
            (Some(Arg::Term(value)), Shape::Lam(name, body)) if !local.erased => {
                Term::new(Shape::Let(*name, value, body.clone()))
            }
            _ => function,
        })
    }

    /// The domain and the body of a type, which must reduce to the `wanted` binder.
    fn binder(&mut self, classifier: &Type, wanted: Binder, rule: &'static str) -> Checked<(Type, Type)> {
        match self.reasoner.whnf(classifier)?.shape() {
            TypeShape::Bind(binder, _, domain, body) if *binder == wanted && !classifier.is_kind() => {
                Ok((domain.clone(), body.clone()))
            }
            _ => Err(Refusal::Rule(rule)),
        }
    }

    /// The sides of the equation that `proof` proves, and its erasure.
    fn equation(&mut self, proof: &Core) -> Checked<(Term, Term, Term)> {
        let (classifier, erasure) = self.infer(proof)?;
        match self.reasoner.whnf(&classifier)?.shape() {
            TypeShape::Equation(left, right) => Ok((left.clone(), right.clone(), erasure)),
            _ => Err(Refusal::Rule("ρ, ς and δ take the proof of an equation")),
        }
    }

    fn equal_terms(&mut self, left: &Term, right: &Term, rule: &'static str) -> Checked<()> {
        require(self.reasoner.equal_terms(left, right)? == Verdict::Equal, rule)
    }
}
