//! Abstracts the occurrences of a term, or of a type, from a goal: the motive of a `ρ` or a match.

use rustc_hash::FxHashMap;

use crate::core::{Arg, Reasoner, Type, TypeShape};
use crate::lambda::{Primitive, Shape, Stop, Term, Verdict, reduce};
use crate::source::deep;

/// What one comparison, or one head normalization, may cost while searching.
const PROBE_STEPS: u64 = 4_000_000;
/// A written numeral up to this size is searched as the `suc`s that it stands for.
const SEARCHED_NUMERAL: u32 = 256;

type Rewritten<T> = Result<T, Stop>;

/// Replaces what is convertible with `target` by `var`, outermost first and from left to right.
pub struct Rewriter<'r, 'a> {
    reasoner: &'r mut Reasoner<'a>,
    target: Arg,
    var: Arg,
    /// `ρ+`: unfold each part to head normal form before looking inside it.
    pub unfolding: bool,
    /// Whether `b` is taken in place of `ite b`, which η makes the same thing. Cedille takes the outer one.
    pub prefers_inner: bool,
    /// Which occurrences to replace, counting from 1.
    pub occurrences: Option<&'r [u32]>,
    pub found: u32,
    pub replaced: u32,
    /// A subterm that could not be compared with the target, and was left alone.
    pub undecided: Option<Term>,
    searched: FxHashMap<Term, Term>,
}

impl<'r, 'a> Rewriter<'r, 'a> {
    pub fn new(reasoner: &'r mut Reasoner<'a>, target: Arg, var: Arg) -> Self {
        Rewriter {
            reasoner,
            target,
            var,
            unfolding: false,
            prefers_inner: false,
            occurrences: None,
            found: 0,
            replaced: 0,
            undecided: None,
            searched: FxHashMap::default(),
        }
    }

    /// Counts an occurrence, and says whether it is one to replace.
    fn take(&mut self) -> bool {
        self.found += 1;
        let is_chosen = self.occurrences.is_none_or(|chosen| chosen.contains(&self.found));
        self.replaced += u32::from(is_chosen);
        is_chosen
    }

    pub fn rewrite(&mut self, classifier: &Type) -> Rewritten<Type> {
        self.reasoner.charge(1)?;
        if let (Arg::Type(target), Arg::Type(var)) = (self.target.clone(), self.var.clone())
            && !classifier.is_kind()
            && self.reasoner.equal(classifier, &target)? == Verdict::Equal
            && self.take()
        {
            return Ok(var);
        }
        let before = self.replaced;
        let exposed = if self.unfolding { self.reasoner.whnf(classifier)? } else { classifier.clone() };
        let result = deep(|| self.type_parts(&exposed))?;
        Ok(if self.replaced == before { classifier.clone() } else { result })
    }

    fn type_parts(&mut self, classifier: &Type) -> Rewritten<Type> {
        Ok(match classifier.shape() {
            TypeShape::Bind(binder, name, domain, body) => {
                let (var, domain) = (Arg::fresh(*name, domain), self.rewrite(domain)?);
                self.rewrite(&body.open(&var))?.bind(*binder, &var, domain)
            }
            TypeShape::App(function, argument) => {
                let function =
                    if self.unfolding { deep(|| self.type_parts(function))? } else { self.rewrite(function)? };
                function.app(match argument {
                    Arg::Type(argument) => Arg::Type(self.rewrite(argument)?),
                    Arg::Term(argument) => Arg::Term(self.term(argument)?),
                })
            }
            TypeShape::Equation(left, right) => Type::equation(self.term(left)?, self.term(right)?),
            _ => classifier.clone(),
        })
    }

    fn compare(&mut self, term: &Term) -> Rewritten<Option<Verdict>> {
        let Arg::Term(target) = &self.target else { return Ok(Some(Verdict::Different)) };
        self.reasoner.charge(4)?;
        self.reasoner.attempt(PROBE_STEPS, |reasoner| reasoner.equal_terms(term, target))
    }

    fn has_inner_occurrence(&mut self, term: &Term) -> Rewritten<bool> {
        match term.shape() {
            Shape::App(_, argument)
                if self.prefers_inner && self.target.as_term() != Some(term) && term.as_numeral().is_none() =>
            {
                Ok(self.compare(argument)? == Some(Verdict::Equal))
            }
            _ => Ok(false),
        }
    }

    fn term(&mut self, term: &Term) -> Rewritten<Term> {
        // Unless occurrences are being counted, a shared part is searched once.
        if self.occurrences.is_some() || !term.is_worth_remembering() {
            return self.search(term);
        }
        if let Some(known) = self.searched.get(term) {
            self.replaced += u32::from(known != term);
            return Ok(known.clone());
        }
        let result = self.search(term)?;
        self.searched.insert(term.clone(), result.clone());
        Ok(result)
    }

    fn search(&mut self, term: &Term) -> Rewritten<Term> {
        let Arg::Term(var) = self.var.clone() else { return Ok(term.clone()) };
        match self.compare(term)? {
            Some(Verdict::Equal) if self.has_inner_occurrence(term)? => {}
            Some(Verdict::Equal) => return Ok(if self.take() { var } else { term.clone() }),
            Some(_) => {}
            None => self.undecided = Some(term.clone()),
        }
        let before = self.replaced;
        let exposed = if self.unfolding { head_normal(self.reasoner, term, true)? } else { term.clone() };
        let result = deep(|| self.term_parts(&exposed))?;
        Ok(if self.replaced == before { term.clone() } else { result })
    }

    fn term_parts(&mut self, term: &Term) -> Rewritten<Term> {
        if let Some((count, suc, zero)) = term.as_numeral() {
            if count == 0 {
                return self.term_parts(zero);
            }
            if count > SEARCHED_NUMERAL {
                return Ok(Term::numeral(count, self.term(suc)?, self.term(zero)?));
            }
            return Ok(self.term(suc)?.app(self.term(&Term::numeral(count - 1, suc.clone(), zero.clone()))?));
        }
        if let Some(Primitive::Match(cases)) = term.head().as_primitive()
            && let (head, arguments) = term.spine()
            && let Some((scrutinee, branches)) =
                arguments.split_last().filter(|(_, branches)| branches.len() == cases.constructors.len())
        {
            let (scrutinee, mut matcher) = (self.term(scrutinee)?, head.clone());
            for (index, branch) in branches.iter().enumerate() {
                matcher = matcher.app(self.under_binders(branch, cases.binders(index))?);
            }
            return Ok(matcher.app(scrutinee));
        }
        Ok(match term.shape() {
            Shape::App(function, argument) => self.term(function)?.app(self.term(argument)?),
            Shape::Lam(..) => self.under_binders(term, 1)?,
            Shape::Let(_, value, body) => self.term(&body.open(std::slice::from_ref(value)))?,
            _ => term.clone(),
        })
    }

    fn under_binders(&mut self, term: &Term, count: usize) -> Rewritten<Term> {
        match term.shape() {
            Shape::Lam(name, body) if count > 0 => {
                let var = Term::fresh(*name);
                Ok(self.under_binders(&body.open(std::slice::from_ref(&var)), count - 1)?.lambda(&var))
            }
            _ => self.term(term),
        }
    }
}

/// The head normal form of a term, or the term itself if that is out of reach.
pub(super) fn head_normal(reasoner: &mut Reasoner<'_>, term: &Term, unfolding: bool) -> Rewritten<Term> {
    let normalize = |reasoner: &mut Reasoner<'_>| {
        reduce::head_normal(term, &reasoner.visible, unfolding, &mut reasoner.machine.budget)
    };
    Ok(reasoner.attempt(PROBE_STEPS, normalize)?.unwrap_or_else(|| term.clone()))
}

/// A type with its β-redexes contracted, and those in its equations too if `in_equations`. No name is unfolded.
pub fn beta_normal(reasoner: &mut Reasoner<'_>, classifier: &Type, in_equations: bool) -> Rewritten<Type> {
    reasoner.charge(1)?;
    let classifier = reasoner.beta(classifier)?;
    deep(|| {
        Ok(match classifier.shape() {
            TypeShape::Bind(binder, name, domain, body) => {
                let var = Arg::fresh(*name, domain);
                beta_normal(reasoner, &body.open(&var), in_equations)?.bind(
                    *binder,
                    &var,
                    beta_normal(reasoner, domain, in_equations)?,
                )
            }
            TypeShape::App(function, argument) => beta_normal(reasoner, function, in_equations)?.app(match argument {
                Arg::Type(argument) => Arg::Type(beta_normal(reasoner, argument, in_equations)?),
                term => term.clone(),
            }),
            TypeShape::Equation(left, right) if in_equations => {
                Type::equation(head_normal(reasoner, left, false)?, head_normal(reasoner, right, false)?)
            }
            _ => classifier.clone(),
        })
    })
}
