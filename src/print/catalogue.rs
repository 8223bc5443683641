//! The names in scope, filed by the type of their result: what a value might be folded back into.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Setting;
use crate::core::{Arg, Binder, Body, Globals, Sort, Status, Type, TypeShape};
use crate::elab::{Binding, CONVENTIONAL_NAMES, Scope, is_if_knowing};
use crate::lambda::{GlobalId, Term};
use crate::source::Name;

/// How many of the first, and of the last, names of one type are ever tried.
const TRIED: usize = 48;

#[derive(Clone)]
pub(super) struct Listing {
    pub name: Name,
    pub binding: Binding,
    /// Its place in the scope. An earlier name is preferred to a later one.
    pub position: usize,
    /// The name of its result type, if that is not one of its own type variables.
    pub result: Option<GlobalId>,
    pub takes_function: bool,
}

impl Listing {
    /// The name as an erased term.
    pub fn term(&self) -> Term {
        erased(&self.binding)
    }
}

/// It follows one scope as that grows. After the scope shrinks, start a new one.
#[derive(Default)]
pub struct Catalogue {
    entries_seen: usize,
    /// By the last definition that the result type unfolds to. With none, the polymorphic ones.
    by_result: FxHashMap<Option<GlobalId>, Vec<Listing>>,
    /// By the name of the result type as it is written.
    by_written_result: FxHashMap<GlobalId, Vec<Listing>>,
}

impl Catalogue {
    pub(super) fn update(&mut self, globals: &Globals, scope: &Scope) {
        for entry in scope.entries_from(self.entries_seen) {
            self.entries_seen += 1;
            let global = &globals[entry.binding.global];
            if global.sort() != Sort::Term
                || global.erasure().is_none()
                || global.opaque
                || global.status == Status::Unfinished
                || scope.generated_for(globals, entry.binding.global).is_some()
                || is_if_knowing(globals, entry.binding.global)
            {
                continue;
            }
            let (classifier, mut takes_function) = (entry.binding.classifier(globals), false);
            let mut result = &classifier;
            while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, domain, body) = result.shape() {
                takes_function |= *binder == Binder::Pi && matches!(domain.shape(), TypeShape::Bind(..));
                result = body;
            }
            if matches!(result.head().shape(), TypeShape::Global(_) | TypeShape::Bound(_) | TypeShape::Var(_)) {
                let listing = Listing {
                    name: entry.name,
                    binding: entry.binding.clone(),
                    position: self.entries_seen,
                    result: result.head_global(),
                    takes_function,
                };
                if let Some(written) = listing.result {
                    self.by_written_result.entry(written).or_default().push(listing.clone());
                }
                self.by_result.entry(aliases(globals, result).last()).or_default().push(listing);
            }
        }
    }

    /// The visible names whose result may have this type, the likeliest first.
    pub(super) fn with_result(&self, globals: &Globals, scope: &Scope, classifier: &Type) -> Vec<Listing> {
        let names: Vec<GlobalId> = aliases(globals, classifier).collect();
        let mut found = names.last().map_or_else(Vec::new, |&root| self.under(scope, Some(root)));
        let nearness =
            |listing: &Listing| names.iter().position(|&name| Some(name) == listing.result).unwrap_or(names.len());
        found.sort_by_key(|listing| (nearness(listing), listing.takes_function, listing.position));
        found
    }

    /// The visible names that may be constructors of this type, in the order of the scope.
    ///
    /// Many types unfold to one fixed point, so the names of each alias are looked up as well.
    pub(super) fn possible_constructors(&self, globals: &Globals, scope: &Scope, classifier: &Type) -> Vec<Listing> {
        let mut found = self.with_result(globals, scope, classifier);
        for alias in aliases(globals, classifier) {
            found.extend(tried(scope, self.by_written_result.get(&alias)));
        }
        found.sort_by_key(|listing| listing.position);
        found.dedup_by_key(|listing| listing.position);
        found
    }

    /// The visible constructors of the `inductive` type that this is, or is another name for.
    pub(super) fn declared_constructors(&self, globals: &Globals, scope: &Scope, classifier: &Type) -> Vec<Listing> {
        let declared_with = |alias: GlobalId| {
            let own = &globals[alias].place;
            self.by_written_result.get(&alias).into_iter().flatten().filter(move |listing| {
                let place = &globals[listing.binding.global].place;
                place.span == own.span && Rc::ptr_eq(&place.source, &own.source) && is_visible(scope, listing)
            })
        };
        aliases(globals, classifier)
            .filter(|&id| globals.family(id).is_none())
            .flat_map(declared_with)
            .cloned()
            .collect()
    }

    /// The functions with a named result type, for a value whose type is not known.
    pub(super) fn monomorphic(&self, scope: &Scope) -> Vec<Listing> {
        let mut roots: Vec<GlobalId> = self.by_result.keys().flatten().copied().collect();
        roots.sort_by_key(|&root| self.by_result[&Some(root)][0].position);
        let mut found: Vec<Listing> =
            roots.iter().rev().take(TRIED).flat_map(|&root| self.under(scope, Some(root))).collect();
        found.sort_by_key(|listing| (listing.takes_function, listing.position));
        found
    }

    /// The eliminators and their like.
    pub(super) fn polymorphic(&self, scope: &Scope) -> Vec<Listing> {
        self.under(scope, None)
    }

    fn under(&self, scope: &Scope, root: Option<GlobalId>) -> Vec<Listing> {
        tried(scope, self.by_result.get(&root)).collect()
    }
}

/// The first and the last of some listings, but for those that are shadowed.
fn tried(scope: &Scope, all: Option<&Vec<Listing>>) -> impl Iterator<Item = Listing> {
    let all = all.map_or(&[][..], Vec::as_slice);
    let (first, others) = all.split_at(all.len().min(TRIED));
    let ends = first.iter().chain(&others[others.len().saturating_sub(TRIED)..]);
    ends.filter(|listing| is_visible(scope, listing)).cloned()
}

fn is_visible(scope: &Scope, listing: &Listing) -> bool {
    scope.find(listing.name).is_some_and(|binding| binding.is_same(&listing.binding))
}

fn erased(binding: &Binding) -> Term {
    Term::global(binding.global).apply(binding.kept().cloned())
}

/// The definitions that a type's head unfolds through.
pub(super) fn aliases<'a>(globals: &'a Globals, classifier: &Type) -> impl Iterator<Item = GlobalId> + use<'a> {
    std::iter::successors(classifier.head_global(), |&id| {
        let Body::Type(body) = &globals[id].body else { return None };
        let mut body = body.head();
        while let TypeShape::Bind(Binder::Lambda, _, _, inner) = body.shape() {
            body = inner.head();
        }
        body.head_global().filter(|_| !globals[id].opaque)
    })
}

/// The last definition that the result of a function of this type unfolds to.
pub fn result_root(globals: &Globals, mut classifier: &Type) -> Option<GlobalId> {
    while let TypeShape::Bind(Binder::Pi | Binder::All, _, _, body) = classifier.shape() {
        classifier = body;
    }
    aliases(globals, classifier).last()
}

/// Each `suc` and `zero` that a numeral can stand for here, with the definition of that `zero`.
pub fn numerals(scope: &Scope) -> impl Iterator<Item = (Term, Term, Binding)> {
    let [zero, suc] = CONVENTIONAL_NAMES.map(|name| scope.find(Name::new(name)).cloned());
    let declared = scope.numeral_bindings().map(|(zero, suc)| (suc, zero));
    declared.chain(suc.zip(zero)).map(move |(suc, zero)| (erased(&suc), erased(&zero), zero))
}

pub(super) fn are_numerals(setting: Setting<'_>, suc: &Term, zero: &Term) -> bool {
    numerals(setting.scope).any(|(known_suc, known_zero, _)| known_suc == *suc && known_zero == *zero)
}

/// Whether a definition of this type makes a generic fixed point from one layer, as `F ·(Fix ·F) ➔ Fix ·F` does.
pub fn rolls_a_layer(classifier: &Type) -> bool {
    let (mut rest, mut last_domain) = (classifier, None);
    while let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), _, domain, body) = rest.shape() {
        last_domain = (*binder == Binder::Pi).then_some(domain);
        rest = body;
    }
    let Some((functor, arguments)) = last_domain.map(Type::spine) else { return false };
    let is_result = |argument: &Arg| argument.as_type().is_some_and(|part| part.head() == rest.head());
    matches!(functor.shape(), TypeShape::Bound(_)) && rest.head_global().is_some() && arguments.iter().any(is_result)
}
