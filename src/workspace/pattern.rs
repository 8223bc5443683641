//! Finds the definitions whose type has a part of a given form.
//!
//! A pattern is a term or a type with holes. A hole matches anything, and holes of one name match the same
//! thing. Terms match as they are written, up to numerals. Types also match through the definitions that
//! abbreviate statements, with `Π` and `∀` alike, and an equation either way round.

use rustc_hash::FxHashSet;

use super::query::is_about_annotations;
use super::{Typing, Viewpoint, Workspace};
use crate::core::{Arg, Binder, Reasoner, Sort, Type, TypeShape};
use crate::elab::{Diagnostic, Elaborator, Problem};
use crate::lambda::{HoleId, Primitive, Shape, Stop, Term, reduce};
use crate::search::see_through;
use crate::source::{Name, Place, deep};
use crate::syntax::ast::{Expr, Marker};

/// What looking into one definition's type may cost. One that takes more is passed over.
const DEFINITION_STEPS: u64 = 2_000_000;

/// Where a pattern was found in a type. The least is the most telling.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Site {
    is_in_premise: bool,
    is_under_definition: bool,
}

impl Workspace {
    /// The visible names whose type has a part that matches `pattern`, which was parsed from `place`.
    /// Those that have it in their conclusion come first.
    pub fn search(
        &mut self,
        viewpoint: &Viewpoint,
        place: &Place,
        pattern: &Expr,
    ) -> Result<Vec<Name>, Box<Diagnostic>> {
        let (readings, mut found) = (self.readings(viewpoint, place, pattern)?, Vec::new());
        let mut reasoner = viewpoint.reasoner(&mut self.world);
        for entry in viewpoint.scope.visible() {
            let classifier = entry.binding.classifier(reasoner.globals());
            let site = reasoner.attempt(DEFINITION_STEPS, |reasoner| best_site(reasoner, &readings, classifier));
            let site = site.map_err(|stop| Diagnostic::new(place.clone(), Problem::Stopped(stop)))?;
            found.extend(site.flatten().map(|site| (site, entry.name)));
        }
        // A pattern need not have a type, so most misfits are told only as the reason why nothing was found.
        if let Err(error) = self.meaning(viewpoint, place, pattern, Typing::Preferred, None) {
            let is_told = match error.problem {
                Problem::Marker { given: Marker::Type, .. } | Problem::Stopped(Stop::Interrupted) => true,
                Problem::Mismatch { .. } | Problem::NotAFunction(_) => {
                    found.is_empty() && !is_about_annotations(&error.problem)
                }
                _ => false,
            };
            if is_told {
                return Err(error);
            }
        }
        found.sort_by_key(|(site, _)| *site);
        Ok(found.into_iter().map(|(_, name)| name).collect())
    }

    /// The pattern as a term, as a type, or as both where it does not tell, as `_ + _` does not.
    fn readings(&mut self, viewpoint: &Viewpoint, place: &Place, pattern: &Expr) -> Result<Vec<Arg>, Box<Diagnostic>> {
        let mut elaborator = Elaborator::new(&mut self.world, &viewpoint.scope, &viewpoint.context, &place.source);
        elaborator.reasoner.visible.overrides = viewpoint.overrides();
        let (sort, mut outcomes) = (elaborator.sort_of(pattern), Vec::new());
        if sort.is_none_or(|sort| sort == Sort::Term) {
            let term = elaborator.run(pattern.span, |this| this.erased(|this| this.untyped(pattern, None)));
            outcomes.push(term.map(Arg::Term));
        }
        if sort != Some(Sort::Term) {
            outcomes.push(elaborator.run(pattern.span, |this| this.untyped_type(pattern)).map(Arg::Type));
        }
        if outcomes.iter().any(Result::is_ok) {
            outcomes.retain(Result::is_ok);
        }
        Ok(outcomes.into_iter().collect::<Result<_, _>>()?)
    }
}

fn best_site(reasoner: &mut Reasoner<'_>, readings: &[Arg], classifier: Type) -> Result<Option<Site>, Stop> {
    let (mut waiting, mut best) = (vec![(Arg::Type(classifier), Site::default())], None);
    // Shared parts are looked at once.
    let (mut seen_terms, mut seen_types) = (FxHashSet::default(), FxHashSet::default());
    while let Some((part, site)) = waiting.pop() {
        let flags = (site.is_in_premise, site.is_under_definition);
        let is_new = match &part {
            Arg::Term(term) => seen_terms.insert((term.clone(), flags)),
            Arg::Type(classifier) => seen_types.insert((classifier.clone(), flags)),
        };
        if !is_new || best.is_some_and(|best| best <= site) {
            continue;
        }
        for reading in readings {
            for unfolds in [false, true] {
                let site = Site { is_under_definition: site.is_under_definition || unfolds, ..site };
                let pairs = vec![(reading.clone(), part.clone())];
                if best.is_none_or(|best| site < best) && matches(reasoner, pairs, Vec::new(), unfolds)? {
                    best = Some(site);
                }
            }
        }
        match &part {
            Arg::Term(term) => waiting.extend(subterms(reasoner, term)?.into_iter().map(|it| (Arg::Term(it), site))),
            Arg::Type(classifier) => waiting.extend(parts(reasoner, classifier, site)?),
        }
    }
    Ok(best)
}

/// The parts just below a type, and what it abbreviates.
fn parts(reasoner: &mut Reasoner<'_>, classifier: &Type, site: Site) -> Result<Vec<(Arg, Site)>, Stop> {
    let mut parts = match classifier.shape() {
        TypeShape::Bind(_, name, domain, body) => {
            reasoner.charge(body.facts().size)?;
            let premise = (Arg::Type(domain.clone()), Site { is_in_premise: true, ..site });
            vec![premise, (Arg::Type(body.open(&Arg::fresh(*name, domain))), site)]
        }
        TypeShape::App(function, argument) => vec![(Arg::Type(function.clone()), site), (argument.clone(), site)],
        TypeShape::Equation(left, right) => vec![(Arg::Term(left.clone()), site), (Arg::Term(right.clone()), site)],
        _ => Vec::new(),
    };
    let meaning = see_through(reasoner, classifier)?;
    parts.extend(meaning.map(|meaning| (Arg::Type(meaning), Site { is_under_definition: true, ..site })));
    Ok(parts)
}

/// The parts just below a term. A numeral has none.
fn subterms(reasoner: &mut Reasoner<'_>, term: &Term) -> Result<Vec<Term>, Stop> {
    let mut opened =
        |name: Name, body: &Term| reasoner.charge(body.facts().size).map(|()| body.open(&[Term::fresh(name)]));
    Ok(match term.shape() {
        Shape::App(function, argument) if term.as_numeral().is_none() => vec![function.clone(), argument.clone()],
        Shape::Lam(name, body) => vec![opened(*name, body)?],
        Shape::Let(name, value, body) => vec![value.clone(), opened(*name, body)?],
        _ => Vec::new(),
    })
}

/// A pattern, and what it must match.
type Pair = (Arg, Arg);

/// Whether all the pairs match together, given what some named holes stand for already.
/// `unfolds` lets types match through definitions.
fn matches(
    reasoner: &mut Reasoner<'_>,
    mut pairs: Vec<Pair>,
    mut named: Vec<(Name, Arg)>,
    unfolds: bool,
) -> Result<bool, Stop> {
    while let Some((pattern, target)) = pairs.pop() {
        reasoner.charge(1)?;
        if let Some(hole) = as_hole(&pattern) {
            match named.iter().find(|(name, _)| *name == hole.name) {
                // What was found may have holes of its own, which are no part of the pattern.
                Some((_, earlier)) if earlier.facts().has_hole && *earlier != target => return Ok(false),
                Some((_, earlier)) if *earlier != target => pairs.push((earlier.clone(), target)),
                None if !hole.name.is_anonymous() => named.push((hole.name, target)),
                _ => {}
            }
            continue;
        }
        let mut ways = match (&pattern, &target) {
            (Arg::Term(pattern), Arg::Term(target)) => Vec::from_iter(split_terms(reasoner, pattern, target)?),
            (Arg::Type(pattern), Arg::Type(target)) => split_types(reasoner, pattern, target, unfolds)?,
            _ => Vec::new(),
        };
        let Some(last) = ways.pop() else { return Ok(false) };
        for way in ways {
            reasoner.charge((pairs.len() + named.len()) as u32)?;
            if deep(|| matches(reasoner, [&pairs[..], &way].concat(), named.clone(), unfolds))? {
                return Ok(true);
            }
        }
        pairs.extend(last);
    }
    Ok(true)
}

fn as_hole(pattern: &Arg) -> Option<HoleId> {
    match (pattern.as_term().and_then(Term::as_primitive), pattern.as_type().map(Type::shape)) {
        (Some(Primitive::Hole(hole)), _) | (_, Some(TypeShape::Hole(hole))) => Some(*hole),
        _ => None,
    }
}

fn terms(pattern: &Term, target: &Term) -> Pair {
    (Arg::Term(pattern.clone()), Arg::Term(target.clone()))
}

fn types(pattern: &Type, target: &Type) -> Pair {
    (Arg::Type(pattern.clone()), Arg::Type(target.clone()))
}

/// The smaller pairs that must match for two terms to, if they can.
fn split_terms(reasoner: &mut Reasoner<'_>, pattern: &Term, target: &Term) -> Result<Option<Vec<Pair>>, Stop> {
    let peeled = |numeral: &Term| reduce::unfold_head(numeral, &reasoner.visible);
    match (pattern.as_numeral(), target.as_numeral()) {
        (Some(_), None) => return Ok(peeled(pattern).map(|pattern| vec![terms(&pattern, target)])),
        (None, Some(_)) => return Ok(peeled(target).map(|target| vec![terms(pattern, &target)])),
        _ => {}
    }
    let mut opened = |name: Name, left: &Term, right: &Term| {
        let var = [Term::fresh(name)];
        reasoner.charge(left.facts().size.max(right.facts().size)).map(|()| terms(&left.open(&var), &right.open(&var)))
    };
    Ok(match (pattern.shape(), target.shape()) {
        (Shape::App(a, b), Shape::App(c, d)) => Some(vec![terms(b, d), terms(a, c)]),
        (Shape::Lam(name, a), Shape::Lam(_, b)) => Some(vec![opened(*name, a, b)?]),
        (Shape::Let(name, a, b), Shape::Let(_, c, d)) => Some(vec![opened(*name, b, d)?, terms(a, c)]),
        _ => (pattern == target).then(Vec::new),
    })
}

/// The ways for two types to match, each as the smaller pairs that must.
fn split_types(
    reasoner: &mut Reasoner<'_>,
    pattern: &Type,
    target: &Type,
    unfolds: bool,
) -> Result<Vec<Vec<Pair>>, Stop> {
    let (pattern, target) = (reasoner.beta(pattern)?, reasoner.beta(target)?);
    let is_function = |binder: &Binder| matches!(binder, Binder::Pi | Binder::All);
    let mut ways = match (pattern.shape(), target.shape()) {
        (TypeShape::Equation(a, b), TypeShape::Equation(c, d)) => {
            vec![vec![terms(b, d), terms(a, c)], vec![terms(b, c), terms(a, d)]]
        }
        (TypeShape::Bind(binder, name, a, b), TypeShape::Bind(other, _, c, d))
            if (binder == other || (is_function(binder) && is_function(other))) && a.is_kind() == c.is_kind() =>
        {
            reasoner.charge(b.facts().size.max(d.facts().size))?;
            let var = Arg::fresh(*name, c);
            vec![vec![types(&b.open(&var), &d.open(&var)), types(a, c)]]
        }
        (TypeShape::App(a, b), TypeShape::App(c, d)) if pattern.is_hole() || pattern.head() == target.head() => {
            vec![vec![(b.clone(), d.clone()), types(a, c)]]
        }
        _ if pattern == target => return Ok(vec![Vec::new()]),
        _ => Vec::new(),
    };
    // Only the later of two definitions can lead to the other.
    if unfolds && pattern.head() != target.head() {
        let unfolded = |reasoner: &mut Reasoner<'_>, is_pattern: bool| {
            Ok::<_, Stop>(match is_pattern {
                true => see_through(reasoner, &pattern)?.map(|pattern| types(&pattern, &target)),
                false => see_through(reasoner, &target)?.map(|target| types(&pattern, &target)),
            })
        };
        let is_pattern_later = pattern.head_global() > target.head_global();
        let first = unfolded(reasoner, is_pattern_later)?;
        let pair = if first.is_some() { first } else { unfolded(reasoner, !is_pattern_later)? };
        ways.extend(pair.map(|pair| vec![pair]));
    }
    Ok(ways)
}
