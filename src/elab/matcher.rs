//! One-way matching of a type with unknowns against a type without, up to conversion.
//!
//! It unfolds one definition at a time, so `Sigma ·?A ·?B` finds its arguments in any type that
//! unfolds to a `Sigma`.

use crate::core::{Arg, Binder, Reasoner, Type, TypeShape, TypeSubstitution, rewrite_leaves};
use crate::lambda::{Facts, HoleId, Primitive, Shape, Stop, Substitution, Term, VarId, Verdict, reduce, substitute};
use crate::source::{Name, deep};

#[derive(Clone)]
struct Meta {
    name: Name,
    kind: Type,
    solution: Option<Type>,
}

#[derive(Clone)]
pub struct Matcher {
    metas: Vec<Meta>,
    unknowns: Vec<Option<Term>>,
    /// A solution mentions only variables older than this.
    horizon: VarId,
    /// Whether a term with a hole in it matches anything. The result is then only a good guess.
    pub is_lenient: bool,
    /// Whether such a term must at least have its target's form.
    is_exacting: bool,
    /// Whether a comparison waited on a hole.
    pub is_pending: bool,
}

/// The solutions at some moment.
struct Snapshot(Vec<Meta>, Vec<Option<Term>>);

type Matched = Result<bool, Stop>;

impl Default for Matcher {
    fn default() -> Matcher {
        Matcher {
            metas: Vec::new(),
            unknowns: Vec::new(),
            horizon: VarId::fresh(),
            is_lenient: false,
            is_exacting: false,
            is_pending: false,
        }
    }
}

impl Matcher {
    pub fn lenient() -> Matcher {
        Matcher { is_lenient: true, ..Matcher::default() }
    }

    /// One that finds unknown terms, and fails where it cannot.
    pub fn exacting() -> Matcher {
        Matcher { is_exacting: true, ..Matcher::lenient() }
    }

    /// An exacting matcher that starts with the unknowns and the solutions of this one.
    pub fn exacting_copy(&self) -> Matcher {
        let (metas, unknowns) = (self.metas.clone(), self.unknowns.clone());
        Matcher { metas, unknowns, is_lenient: true, is_exacting: true, ..*self }
    }

    /// A new unknown of the sort that `classifier` classifies. Unknown terms are found only when lenient.
    pub fn unknown(&mut self, name: Name, classifier: &Type) -> Arg {
        if classifier.is_kind() {
            self.metas.push(Meta { name, kind: classifier.clone(), solution: None });
            return Arg::Type(Type::new(TypeShape::Meta(self.metas.len() as u32 - 1)));
        }
        self.unknowns.push(None);
        Arg::Term(Term::hole(HoleId::unknown_term(self.unknowns.len() - 1)))
    }

    pub fn meta_count(&self) -> usize {
        self.metas.len()
    }

    pub fn forget_metas_from(&mut self, count: usize) {
        self.metas.truncate(count);
    }

    pub fn unsolved(&self) -> Option<Name> {
        self.metas.iter().find(|meta| meta.solution.is_none()).map(|meta| meta.name)
    }

    /// Makes a hole of every type that is still unknown.
    pub fn give_up(&mut self) {
        for meta in &mut self.metas {
            meta.solution.get_or_insert_with(Type::unknown);
        }
    }

    /// Takes `classifier` for every unknown of kind `★` that is still open.
    pub fn settle_for(&mut self, classifier: &Type) {
        for meta in self.metas.iter_mut().filter(|meta| meta.kind == Type::star()) {
            meta.solution.get_or_insert_with(|| classifier.clone());
        }
    }

    /// Like [`Matcher::give_up`], with holes that keep their names for a goal to show.
    pub fn give_up_by_name(&mut self) {
        for meta in &mut self.metas {
            meta.solution.get_or_insert_with(|| Type::new(TypeShape::Hole(HoleId::uninferred(meta.name))));
        }
    }

    pub fn solutions(&self) -> Vec<(Name, Type)> {
        self.metas.iter().filter_map(|meta| Some((meta.name, meta.solution.clone()?))).collect()
    }

    fn snapshot(&self) -> Snapshot {
        Snapshot(self.metas.clone(), self.unknowns.clone())
    }

    /// Puts in the solutions found so far.
    pub fn resolve(&self, classifier: &Type) -> Type {
        if self.touches(classifier.facts(), 0) { rewrite_leaves(classifier, self) } else { classifier.clone() }
    }

    /// A type for a message, with each type that is still unknown as a variable `?X`.
    pub fn with_names(&self, classifier: &Type) -> Type {
        let named = |meta: &Meta| Meta {
            solution: meta
                .solution
                .clone()
                .or_else(|| Some(Type::fresh(meta.name.with_prefix("?"), self.resolve(&meta.kind), None))),
            ..meta.clone()
        };
        Matcher { metas: self.metas.iter().map(named).collect(), unknowns: self.unknowns.clone(), ..*self }
            .resolve(classifier)
    }

    pub fn resolve_arg(&self, value: &Arg) -> Arg {
        match value {
            Arg::Type(classifier) => Arg::Type(self.resolve(classifier)),
            Arg::Term(term) => Arg::Term(substitute(term, self)),
        }
    }

    /// Solves unknowns of `pattern` so that it equals `target`. If it cannot, it solves none.
    pub fn matches(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Type, target: &Type) -> Matched {
        self.tentatively(|this| this.types(reasoner, pattern, target))
    }

    /// As [`Matcher::matches`], and as a last resort takes an unknown family `?B t` to be constant.
    pub fn matches_or_constant(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Type, target: &Type) -> Matched {
        if self.matches(reasoner, pattern, target)? {
            return Ok(true);
        }
        let TypeShape::App(family, Arg::Term(_)) = pattern.shape() else { return Ok(false) };
        let TypeShape::Meta(number) = family.shape() else { return Ok(false) };
        match reasoner.whnf(&self.resolve(&self.metas[*number as usize].kind))?.shape() {
            TypeShape::Bind(_, _, domain, _) if !domain.facts().has_meta => {
                self.matches(reasoner, family, &Type::arrow(Binder::Lambda, domain.clone(), target.clone()))
            }
            _ => Ok(false),
        }
    }

    fn tentatively(&mut self, attempt: impl FnOnce(&mut Matcher) -> Matched) -> Matched {
        let before = self.snapshot();
        let matched = attempt(self)?;
        if !matched {
            Snapshot(self.metas, self.unknowns) = before;
        }
        Ok(matched)
    }

    fn accepts(&mut self, verdict: Verdict) -> bool {
        self.is_pending |= verdict == Verdict::Pending && !self.is_lenient;
        verdict != Verdict::Different
    }

    fn types(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Type, target: &Type) -> Matched {
        let pattern = self.resolve(pattern);
        if !(pattern.facts().has_meta || (self.is_lenient && pattern.facts().has_hole)) {
            return Ok(self.accepts(reasoner.equal(&pattern, target)?));
        }
        let (mut pattern, mut target) = (reasoner.beta(&pattern)?, reasoner.beta(target)?);
        loop {
            reasoner.charge(4)?;
            if let TypeShape::Meta(number) = pattern.shape()
                && target.facts().newest < self.horizon
            {
                return self.solve(reasoner, *number as usize, target);
            }
            let is_flexible = matches!(pattern.head().shape(), TypeShape::Meta(_));
            let is_binder = !matches!(
                pattern.shape(),
                TypeShape::App(..) | TypeShape::Global(_) | TypeShape::KindName(_) | TypeShape::Var(_)
            );
            if (is_flexible || is_binder || pattern.head() == target.head())
                && self.tentatively(|this| deep(|| this.parts(reasoner, &pattern, &target, is_flexible)))?
            {
                return Ok(true);
            }
            match unfold_towards(reasoner, &pattern, &target)? {
                Some(next) => (pattern, target) = next,
                None => return Ok((pattern.is_hole() || target.is_hole()) && self.accepts(Verdict::Pending)),
            }
        }
    }

    fn solve(&mut self, reasoner: &mut Reasoner<'_>, number: usize, solution: Type) -> Matched {
        let (wanted, found) = (self.metas[number].kind.clone(), reasoner.kind_of(&solution)?);
        let fits = !solution.is_kind() && self.types(reasoner, &wanted, &found)?;
        self.metas[number].solution = fits.then_some(solution);
        Ok(fits)
    }

    fn parts(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Type, target: &Type, is_flexible: bool) -> Matched {
        Ok(match (pattern.shape(), target.shape()) {
            (TypeShape::Bind(binder, name, a, b), TypeShape::Bind(other, _, c, d))
                if binder == other && a.is_kind() == c.is_kind() =>
            {
                let var = Arg::fresh(*name, c);
                let domains = self.matches(reasoner, a, c)? || *binder == Binder::Lambda;
                domains && self.types(reasoner, &b.open(&var), &d.open(&var))?
            }
            (TypeShape::Equation(a, b), TypeShape::Equation(c, d)) => {
                self.terms(reasoner, a, c)? && self.terms(reasoner, b, d)?
            }
            (TypeShape::App(a, b), TypeShape::App(c, d)) => {
                let functions =
                    if is_flexible { self.types(reasoner, a, c)? } else { self.parts(reasoner, a, c, false)? };
                functions
                    && match (b, d) {
                        (Arg::Type(b), Arg::Type(d)) => self.types(reasoner, b, d)?,
                        // A guess about the argument must not decide the unknown function.
                        (Arg::Term(b), Arg::Term(_))
                            if is_flexible && b.facts().has_hole && self.unknowns.is_empty() =>
                        {
                            false
                        }
                        (Arg::Term(b), Arg::Term(d)) => self.terms(reasoner, b, d)?,
                        _ => false,
                    }
            }
            _ => pattern == target,
        })
    }

    fn terms(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Term, target: &Term) -> Matched {
        if self.is_lenient && pattern.facts().has_hole {
            return Ok(self.guess(reasoner, pattern, target, 16)? || !self.is_exacting);
        }
        Ok(self.accepts(reasoner.equal_terms(pattern, target)?))
    }

    /// Reads unknown terms off `target` where it has the pattern's form, after at most `unfoldings`.
    pub fn guess(&mut self, reasoner: &mut Reasoner<'_>, pattern: &Term, target: &Term, unfoldings: u32) -> Matched {
        if !pattern.facts().has_hole {
            return Ok(
                reasoner.attempt(100_000, |reasoner| reasoner.equal_terms(pattern, target))? == Some(Verdict::Equal)
            );
        }
        if let Some(slot) = self.slot(pattern) {
            return match self.unknowns[slot].clone() {
                Some(known) => Ok(known.facts().has_hole || self.guess(reasoner, &known, target, 0)?),
                None => {
                    self.unknowns[slot] = Some(target.clone()).filter(|target| target.facts().newest < self.horizon);
                    Ok(self.unknowns[slot].is_some())
                }
            };
        }
        reasoner.charge(4)?;
        let alike = self.tentatively(|this| {
            deep(|| match (pattern.shape(), target.shape()) {
                (Shape::App(a, b), Shape::App(c, d))
                    if pattern.head() == target.head() || this.slot(pattern.head()).is_some() =>
                {
                    Ok(this.guess(reasoner, a, c, 0)? && this.guess(reasoner, b, d, unfoldings.max(4))?)
                }
                (Shape::Lam(name, a), Shape::Lam(_, b)) => {
                    let var = [Term::fresh(*name)];
                    this.guess(reasoner, &a.open(&var), &b.open(&var), unfoldings)
                }
                _ => Ok(false),
            })
        })?;
        let simpler = (!alike && unfoldings > 0)
            .then(|| reduce::beta_run(target).or_else(|| reduce::unfold_head(target, &reasoner.visible)));
        simpler.flatten().map_or(Ok(alike), |simpler| self.guess(reasoner, pattern, &simpler, unfoldings - 1))
    }

    fn slot(&self, term: &Term) -> Option<usize> {
        let Primitive::Hole(hole) = term.as_primitive()? else { return None };
        hole.unknown_index().filter(|&slot| slot < self.unknowns.len())
    }
}

/// One step of unfolding that brings a pattern and its target nearer to a common head, if either unfolds.
///
/// The pattern unfolds only when no unfolding of the target has its head. That depends on the two types
/// alone, and not on the order in which their definitions were loaded.
fn unfold_towards(reasoner: &mut Reasoner<'_>, pattern: &Type, target: &Type) -> Result<Option<(Type, Type)>, Stop> {
    if !reasoner.unfolds(pattern) {
        return Ok(reasoner.unfold(target)?.map(|target| (pattern.clone(), target)));
    }
    let mut reached = target.clone();
    while let Some(next) = reasoner.unfold(&reached)? {
        if next.head() == pattern.head() && next.head() != target.head() {
            return Ok(Some((pattern.clone(), next)));
        }
        reached = next;
    }
    Ok(reasoner.unfold(pattern)?.map(|pattern| (pattern, target.clone())))
}

impl Substitution for Matcher {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, facts: Facts, _: u32) -> bool {
        facts.has_meta || (facts.has_hole && !self.unknowns.is_empty())
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        self.slot(leaf).and_then(|slot| self.unknowns[slot].as_ref()).unwrap_or(leaf).clone()
    }
}

impl TypeSubstitution for Matcher {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        let TypeShape::Meta(number) = leaf.shape() else { return leaf.clone() };
        self.metas.get(*number as usize).and_then(|meta| meta.solution.as_ref()).unwrap_or(leaf).clone()
    }
}
