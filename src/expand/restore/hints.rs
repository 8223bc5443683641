//! What a declaration itself can tell about the terms in its types: its subterms, its names and its text.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Restorer, Typed};
use crate::core::{Arg, Argument, Body, Core, Globals, Parts, Rule, Status, Type, erase};
use crate::elab::{Elaborator, Scope};
use crate::lambda::{GlobalId, Seen, Term, VarId};
use crate::source::{Place, Span};
use crate::syntax::ast::Expr;
use crate::syntax::{Kind, lex, parse_expression};

/// The most rules in a subterm that is worth remembering.
const LARGEST_HINT: usize = 100;
/// How many definitions a search may use, and how many subterms or pieces of text are tried for one goal.
const MOST_CANDIDATES: usize = 150;

/// Each part is worked out when it is first needed, which for most declarations is never.
pub struct Hints {
    place: Place,
    /// The names that the text was written with.
    scope: Rc<Scope>,
    /// Only definitions before this one may be used.
    horizon: GlobalId,
    terms: Vec<Core>,
    types: Vec<Type>,
    subterms: OnceCell<Subterms>,
    definitions: OnceCell<Vec<GlobalId>>,
    phrases: OnceCell<Vec<Expr>>,
}

#[derive(Default)]
struct Subterms {
    by_erasure: FxHashMap<Term, Vec<Subterm>>,
    /// The erased arguments and the proofs.
    erased: Vec<Subterm>,
}

/// A term, and the variables that must be in scope for it to be used.
pub(super) struct Subterm {
    term: Core,
    free: Vec<VarId>,
}

impl Subterm {
    fn new(term: &Core) -> Option<Subterm> {
        let parts = Parts::of(term, LARGEST_HINT).filter(|parts| parts.terms.len() > 1)?;
        let mut free = Vec::new();
        let mut visit = |part: Arg| match part {
            Arg::Term(term) => term.each_leaf(&mut Seen::default(), &|_| true, &mut |it| free.push(it.facts().newest)),
            Arg::Type(leaf) => free.push(leaf.facts().newest),
        };
        for part in parts.embedded {
            match part {
                Arg::Type(classifier) => classifier.each_part(&mut Seen::default(), &|_| true, &mut visit),
                term => visit(term),
            }
        }
        free.retain(|id| *id != VarId::default() && !parts.bound.contains(id));
        Some(Subterm { term: term.clone(), free })
    }
}

/// The definitions that some terms and types mention.
fn mentioned(terms: &[Core], types: &[Type]) -> Vec<GlobalId> {
    let mut found: Vec<GlobalId> = types.iter().flat_map(Type::globals).collect();
    for parts in terms.iter().filter_map(|term| Parts::of(term, 1 << 20)) {
        let name = |term: &Core| if let Rule::Global(id) | Rule::Notation(id) = term.rule() { Some(*id) } else { None };
        found.extend(parts.terms.iter().filter_map(name));
        found.extend(parts.embedded.iter().filter_map(Arg::as_type).flat_map(Type::globals));
    }
    found
}

pub(super) fn is_cast(globals: &Globals, id: GlobalId) -> bool {
    !globals[id].opaque && globals[id].erasure() == Some(&Term::identity())
}

impl Hints {
    /// The hints of the declaration at `place`, which is made of these terms and types.
    pub fn new(place: Place, scope: Rc<Scope>, horizon: GlobalId, terms: Vec<Core>, types: Vec<Type>) -> Hints {
        let (subterms, definitions, phrases) = (OnceCell::new(), OnceCell::new(), OnceCell::new());
        Hints { place, scope, horizon, terms, types, subterms, definitions, phrases }
    }

    pub fn place(&self) -> &Place {
        &self.place
    }

    /// The definitions that the declaration names.
    pub fn named(&self) -> Vec<GlobalId> {
        mentioned(&self.terms, &self.types)
    }

    /// Whether some part of the declaration hides a definition.
    pub fn has_close(&self) -> bool {
        let mut all = self.terms.iter().filter_map(|term| Parts::of(term, 1 << 20)).flat_map(|parts| parts.terms);
        all.any(|term| matches!(term.rule(), Rule::Open { open: false, .. }))
    }

    fn subterms(&self) -> &Subterms {
        self.subterms.get_or_init(|| {
            let mut found = Subterms::default();
            for term in self.terms.iter().filter_map(|term| Parts::of(term, 1 << 20)).flat_map(|parts| parts.terms) {
                if let Some(subterm) = Subterm::new(&term) {
                    found.by_erasure.entry(erase(&term)).or_default().push(subterm);
                }
                if let Rule::Apply(_, Argument::Erased(part))
                | Rule::Rho { proof: part, .. }
                | Rule::Phi { proof: part, .. } = term.rule()
                {
                    found.erased.extend(Subterm::new(part));
                }
            }
            found
        })
    }

    /// The definitions that the declaration names, and then those that their types lead to, nearest first.
    pub fn definitions(&self, globals: &Globals) -> &[GlobalId] {
        self.definitions.get_or_init(|| {
            let (mut queue, mut seen, mut found) = (self.named(), FxHashSet::default(), Vec::new());
            let mut next = 0;
            while let Some(&id) = queue.get(next).filter(|_| found.len() < 2 * MOST_CANDIDATES) {
                next += 1;
                if id >= self.horizon || !seen.insert(id) {
                    continue;
                }
                let global = &globals[id];
                queue.extend(global.classifier.globals());
                match &global.body {
                    Body::Type(body) | Body::Kind(body) => queue.extend(body.globals()),
                    Body::Generated(datatype, _) if datatype.id == id => queue.push(datatype.cast()),
                    _ => {}
                }
                found.push(id);
            }
            found
        })
    }

    /// Those of the definitions that erase to the identity.
    pub(super) fn casts(&self, globals: &Globals) -> Vec<Term> {
        self.definitions(globals).iter().copied().filter(|&id| is_cast(globals, id)).map(Term::global).collect()
    }

    /// All that stands between parentheses or square brackets in the text.
    fn phrases(&self) -> &[Expr] {
        self.phrases.get_or_init(|| {
            let Place { source, span } = &self.place;
            let (mut openings, mut groups) = (Vec::<Span>::new(), Vec::<Span>::new());
            for token in lex(&source.text, *span).tokens {
                match token.kind {
                    Kind::OpenParen | Kind::OpenBracket => openings.push(token.span),
                    Kind::CloseParen | Kind::CloseBracket => groups.extend(openings.pop().map(|it| it.to(token.span))),
                    _ => {}
                }
            }
            let mut seen = FxHashSet::default();
            let distinct = groups.into_iter().filter(|group| seen.insert(source.slice(*group)));
            distinct.take(4 * MOST_CANDIDATES).filter_map(|group| parse_expression(source, group).ok()).collect()
        })
    }
}

impl Restorer<'_> {
    fn usable<'s>(&mut self, subterms: impl IntoIterator<Item = &'s Subterm>) -> Vec<Typed> {
        let context = self.context.clone();
        let in_scope =
            subterms.into_iter().filter(|subterm| subterm.free.iter().all(|&id| context.by_id(id).is_some()));
        in_scope.take(MOST_CANDIDATES).filter_map(|it| Some((it.term.clone(), self.type_of(&it.term)?))).collect()
    }

    /// The subterms of the declaration that have this erasure and are in scope.
    pub(super) fn recollections(&mut self, term: &Term) -> Vec<Typed> {
        let hints = self.hints;
        hints.subterms().by_erasure.get(term).map_or_else(Vec::new, |subterms| self.usable(subterms))
    }

    /// The erased arguments, of the declaration or found for it, that are in scope.
    pub(super) fn erased_parts(&mut self) -> Vec<Typed> {
        let (hints, learnt) = (self.hints, std::mem::take(&mut self.learnt));
        let usable = self.usable(learnt.iter().rev().chain(&hints.subterms().erased));
        self.learnt = learnt;
        let mut types = FxHashSet::default();
        usable.into_iter().filter(|(_, classifier)| types.insert(classifier.clone())).collect()
    }

    /// Keeps an erased argument that a search has found, since an instance of the same type will want it again.
    pub(super) fn learn(&mut self, found: &Core) {
        if self.learnt.len() == MOST_CANDIDATES / 2 {
            self.learnt.remove(0);
        }
        let is_new = |new: &Subterm| self.learnt.iter().all(|old| !std::ptr::eq(old.term.rule(), new.term.rule()));
        let new = Subterm::new(found).filter(is_new);
        self.learnt.extend(new);
    }

    /// A piece of the declaration's text that, read in this context, has the type and the erasure.
    ///
    /// The binders of a type keep their written names, so this finds every term of a type that was written.
    pub fn as_written(&mut self, term: &Term, expected: &Type) -> Option<Core> {
        let hints = self.hints;
        hints.phrases().iter().find_map(|phrase| {
            let mut elaborator = Elaborator::new(self.world, &hints.scope, &self.context, &hints.place.source);
            elaborator.reasoner.visible.overrides.clone_from(&self.overrides);
            let erasure = elaborator.run(phrase.span, |this| this.untyped(phrase, Some(expected))).ok()?;
            if erasure.head() != term.head() && erasure.facts().size != term.facts().size {
                return None;
            }
            let core = elaborator.run(phrase.span, |this| this.check(phrase, expected)).ok()?;
            let is_usable = elaborator.report.status != Status::Unfinished
                && mentioned(std::slice::from_ref(&core), &[]).iter().all(|&id| id < hints.horizon);
            (is_usable && self.are_convertible(&erase(&core), term)).then_some(core)
        })
    }
}
