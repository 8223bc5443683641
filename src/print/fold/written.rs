//! Falls back on the query's own calls where its normal form is a wall of encoding.
//!
//! `λ m. div m 17` unrolls into hundreds of lines that no name matches. Such a term keeps its λs and the
//! call that cannot compute, and only the arguments of that call are normalized. Data is never left
//! uncomputed: only functions and values that are stuck on a variable are.

use super::super::pattern::Subject;
use super::{Attempt, Folded, Folder};
use crate::core::{Arg, Binder, Local, Type, TypeShape};
use crate::elab::{Matcher, rough_type};
use crate::lambda::{Head, Shape, Stop, Term, reduce};
use crate::source::deep;

/// How many parts of one query may be folded again on their own.
pub const SECOND_TRIES: u32 = 48;
/// What each of them may cost.
const PART_STEPS: u64 = 20_000_000;
/// A wall has a flaw and more nodes than this, or else this many λs more than the query has.
const WALL_SIZE: u32 = 40;
const WALL_LAMBDAS: usize = 6;
/// How many names are enough to tell a wall, when the whole value is asked for.
const SAMPLE: usize = 600;
/// How many reductions on syntax may be taken to bring a call to the head, and on how large a term.
const HEAD_STEPS: usize = 64;
const HEAD_SIZE: u32 = 10_000;

impl Folder<'_, '_> {
    /// The normal form of a term that the query holds, or the term much as it is written if that is far clearer.
    pub(super) fn fold_written(&mut self, term: &Term, classifier: &Type) -> Attempt {
        let (value, room) = (self.run.load(term)?, self.room);
        if !self.setting.options.fold {
            return self.fold(Subject::of(value), classifier);
        }
        if room > SAMPLE
            && let Some(sample) = self.trial(PART_STEPS, SAMPLE, |this| this.sample(term, classifier))?
        {
            match self.instead_of_wall(term, classifier, &sample)? {
                Some(clearer) => return self.accept(clearer),
                None if !sample.is_elided() => return self.accept(sample),
                None => {}
            }
        }
        let Some(normal) = self.fold(Subject::of(value), classifier)? else { return Ok(None) };
        let room_left = std::mem::replace(&mut self.room, room);
        if let Some(clearer) = self.instead_of_wall(term, classifier, &normal)? {
            return self.accept(clearer);
        }
        self.room = room_left;
        Ok(Some(normal))
    }

    /// Folds a term apart from its other uses, so that nothing keeps its value alive.
    fn sample(&mut self, term: &Term, classifier: &Type) -> Attempt {
        let mark = self.run.mark();
        let folded = self.run.load(term).and_then(|value| self.fold(Subject::of(value), classifier));
        self.run.release(mark);
        folded
    }

    fn instead_of_wall(&mut self, term: &Term, classifier: &Type, normal: &Folded) -> Attempt {
        let size = normal.term.facts().size;
        if term.facts().size > HEAD_SIZE {
            return Ok(None);
        }
        if (normal.flaws == 0 || size <= WALL_SIZE) && lambdas(&normal.term) < lambdas(term) + WALL_LAMBDAS {
            return Ok(None);
        }
        let written =
            self.trial(u64::MAX, self.room, |this| deep(|| this.as_written(term, classifier, &normal.term)))?;
        Ok(written.filter(|written| written.term.facts().size <= size / 2))
    }

    /// The term with its outermost λ or call kept. `normal` is the wall that it would be otherwise.
    fn as_written(&mut self, term: &Term, classifier: &Type, normal: &Term) -> Attempt {
        let classifier = self.without_erased_binders(classifier)?;
        let is_function = matches!(classifier.shape(), TypeShape::Bind(Binder::Pi, ..));
        let mut subject = Subject::of(self.run.load(term)?);
        let (head, _) = subject.head_normal(&mut self.run)?;
        // Data has to get as far as its constructor, and a name for a stuck value as far as a call.
        let is_data = !is_function && !classifier.is_hole() && subject.is_constructed(&head);
        let mut term = term.clone();
        for _ in 0..HEAD_STEPS {
            let is_named = matches!(term.head().shape(), Shape::Global(_) | Shape::Var(_));
            let is_call = is_named && (is_function || matches!(term.shape(), Shape::App(..)));
            if is_data && is_call && term.head() == normal.head() {
                return self.written_call(&term, &classifier);
            }
            if !is_data && let Shape::Lam(..) = term.shape() {
                return self.written_lambda(&term, &classifier);
            }
            if !is_data && is_call {
                let may_be_data = classifier.is_hole()
                    || (is_function && !self.gives_named_type(&classifier) && inner_lambdas(normal) == 0);
                return if may_be_data { Ok(None) } else { self.written_call(&term, &classifier) };
            }
            self.reasoner.charge(term.facts().size)?;
            let visible = &self.reasoner.visible;
            let next = reduce::beta_run(&term)
                .or_else(|| reduce::select_branch(&term, visible))
                .or_else(|| reduce::unfold_head(&term, visible));
            match next {
                Some(next) if next.facts().size <= HEAD_SIZE => term = next,
                _ => break,
            }
        }
        Ok(None)
    }

    fn written_lambda(&mut self, function: &Term, classifier: &Type) -> Attempt {
        let Shape::Lam(name, body) = function.shape() else { return Ok(None) };
        let mut matcher = Matcher::lenient();
        let (domain, codomain) = self.function_type(&mut matcher, classifier)?;
        matcher.give_up();
        let (var, outer) = (Term::fresh(*name), self.context.clone());
        self.context.push(Local { var: Arg::Term(var.clone()), classifier: matcher.resolve(&domain), erased: false });
        let codomain = matcher.resolve(&codomain).open(&Arg::Term(var.clone()));
        let body = self.written_part(&body.open(std::slice::from_ref(&var)), &codomain);
        self.context = outer;
        self.abstraction(body?, &var, false).map(Some)
    }

    fn written_call(&mut self, call: &Term, classifier: &Type) -> Attempt {
        let (head, arguments) = call.spine();
        let Some((function, own)) = self.head(&Head::Term(head.clone())) else { return Ok(None) };
        let mut matcher = Matcher::lenient();
        let (domains, result) = self.domains(&mut matcher, &own, arguments.len())?;
        matcher.matches(&mut self.reasoner, &result, classifier)?;
        matcher.give_up();
        let mut folded = Folded { term: function, flaws: 0 };
        for (argument, domain) in arguments.iter().zip(&domains) {
            let Folded { term, flaws } = self.written_part(argument, &matcher.resolve(domain))?;
            folded = Folded { term: folded.term.app(term), flaws: folded.flaws + flaws };
        }
        Ok(Some(folded))
    }

    /// A part of the query, folded on its own. It stays as it is if that takes too long, as it may if it is never used.
    fn written_part(&mut self, part: &Term, classifier: &Type) -> Result<Folded, Stop> {
        let unchanged = Folded { term: part.clone(), flaws: 0 };
        let Some(fewer) = self.second_tries.checked_sub(1) else { return Ok(unchanged) };
        self.second_tries = fewer;
        let guess = if classifier.is_hole() { rough_type(&mut self.reasoner, &self.context, part)? } else { None };
        let classifier = guess.as_ref().unwrap_or(classifier);
        let room = self.room.min(SAMPLE);
        let Some(normal) = self.trial(PART_STEPS, room, |this| this.sample(part, classifier))? else {
            return Ok(unchanged);
        };
        Ok(self.instead_of_wall(part, classifier, &normal)?.unwrap_or(normal))
    }
}

fn lambdas(term: &Term) -> usize {
    deep(|| match term.shape() {
        Shape::Lam(_, body) => 1 + lambdas(body),
        Shape::App(left, right) | Shape::Let(_, left, right) => lambdas(left) + lambdas(right),
        _ => 0,
    })
}

/// How many λs a term has besides those at its front. A Church numeral has none.
pub(super) fn inner_lambdas(term: &Term) -> usize {
    lambdas(term.under_lambdas())
}
