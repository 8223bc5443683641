//! Puts names back on the syntax that unfolding them left behind, so that the recursive call of
//! `fibCV` reads `fibCV`, and `inCV (in2 n)` reads `suc n`.

use super::knowledge::Knowledge;
use super::search::Stepper;
use crate::lambda::{GlobalId, Shape, Stop, Term, VarId, reduce, transform, transform_parts};
use crate::source::deep;

/// How many refolded terms are kept from step to step.
const REMEMBERED: usize = 1 << 16;

/// The body of a definition, with variables for its parameters.
#[derive(Clone)]
pub struct Template {
    pub id: GlobalId,
    parameters: Vec<Term>,
    pub pattern: Term,
}

/// What each variable of a pattern has matched.
pub type Matched = Vec<(VarId, Term)>;

impl Template {
    /// Nothing, unless the body is a call or a match that uses every parameter.
    pub fn of(id: GlobalId, mut body: &Term) -> Option<Template> {
        let mut parameters = Vec::new();
        while let Shape::Lam(name, inner) = body.shape() {
            parameters.push(Term::fresh(*name));
            body = inner;
        }
        let is_call = matches!(body.shape(), Shape::App(..))
            && (body.head().as_global().is_some() || reduce::is_match(body.head()));
        let pattern = is_call.then(|| body.open(&parameters))?;
        parameters.iter().all(|parameter| pattern.mentions(parameter.facts().newest)).then_some(Template {
            id,
            parameters,
            pattern,
        })
    }

    /// Whether it is one function around a call, as `inCV (in2 n)` is.
    pub fn wraps_a_layer(&self) -> bool {
        matches!(self.pattern.shape(), Shape::App(outer, inner) if outer.as_global().is_some() && matches!(inner.shape(), Shape::App(..)))
    }

    pub fn is_partial_call(&self) -> bool {
        self.parameters.is_empty()
    }

    /// Whether `other` is only a special case of this one.
    pub fn overlaps(&self, other: &Template) -> bool {
        self.fold(&other.pattern).is_some()
    }

    fn arguments(&self, pattern: &Term, term: &Term) -> Option<Vec<Term>> {
        if !has_same_head(pattern, term) {
            return None;
        }
        let (variables, mut matched): (Vec<VarId>, _) =
            (self.parameters.iter().map(|parameter| parameter.facts().newest).collect(), Matched::new());
        let value = |matched: &Matched, parameter: &Term| {
            matched.iter().find(|(id, _)| *id == parameter.facts().newest).map_or(parameter, |(_, value)| value).clone()
        };
        fits(pattern, term, &variables, &mut matched)
            .then(|| self.parameters.iter().map(|parameter| value(&matched, parameter)).collect())
    }

    fn fold(&self, term: &Term) -> Option<Term> {
        Some(Term::global(self.id).apply(self.arguments(&self.pattern, term)?))
    }

    /// Folds the body without its last argument, which is how a recursive call is passed around.
    fn fold_function(&self, term: &Term) -> Option<Term> {
        let Shape::App(function, last) = self.pattern.shape() else { return None };
        let is_last_free = has_same_head(function, term)
            && self.parameters.contains(last)
            && !function.mentions(last.facts().newest)
            && matches!(function.shape(), Shape::App(..));
        let function = Term::global(self.id).apply(is_last_free.then(|| self.arguments(function, term))??).lambda(last);
        Some(reduce::eta(&function).unwrap_or(function))
    }
}

/// Whether two terms apply one head to as many arguments. It looks no deeper than the shorter goes.
fn has_same_head(mut left: &Term, mut right: &Term) -> bool {
    while let (Shape::App(a, _), Shape::App(b, _)) = (left.shape(), right.shape()) {
        (left, right) = (a, b);
    }
    left == right
}

/// Matches a pattern against a term as they stand. A variable never takes a part that uses a binder passed on the way.
pub fn fits(pattern: &Term, term: &Term, variables: &[VarId], matched: &mut Matched) -> bool {
    if variables.first().is_none_or(|&first| pattern.facts().newest < first) {
        return pattern == term;
    }
    match (pattern.shape(), term.shape()) {
        (Shape::Var(var), _) if variables.contains(&var.id) => match matched.iter().find(|(id, _)| *id == var.id) {
            Some((_, known)) => known == term,
            None => {
                matched.push((var.id, term.clone()));
                term.facts().loose == 0
            }
        },
        (Shape::Lam(_, a), Shape::Lam(_, b)) => deep(|| fits(a, b, variables, matched)),
        (Shape::App(a, b), Shape::App(c, d)) | (Shape::Let(_, a, b), Shape::Let(_, c, d)) => {
            deep(|| fits(a, c, variables, matched) && fits(b, d, variables, matched))
        }
        _ => pattern == term,
    }
}

impl Knowledge {
    pub fn fold_constructor(&self, term: Term) -> Term {
        self.constructors.iter().find_map(|template| template.fold(&term)).unwrap_or(term)
    }

    /// A layer such as `inCV (in2 n)` as a call of this constructor, if it is one.
    pub(super) fn as_call_of(&self, constructor: &Term, term: &Term) -> Option<Term> {
        self.constructors.iter().find(|template| Some(template.id) == constructor.as_global())?.fold(term)
    }

    fn fold_call(&self, mut term: Term) -> Term {
        // A later definition is made of earlier ones, so each fold goes to a later name.
        while let Some(folded) =
            self.calls.iter().find_map(|template| template.fold(&term).or_else(|| template.fold_function(&term)))
        {
            term = folded;
        }
        // `fold_function` leaves a λ, which may have had its argument all along.
        let is_applied_call = matches!(term.shape(), Shape::App(function, _) if is_call_awaiting(function));
        self.fold_constructor(if is_applied_call { reduce::beta_run(&term).unwrap_or(term) } else { term })
    }
}

impl Stepper<'_, '_> {
    /// Folds the arguments of what a step has produced. Folding its head would only undo the step.
    pub(super) fn refold(&mut self, term: &Term) -> Result<Term, Stop> {
        let (head, arguments) = term.spine();
        let (mut memo, mut visited) = (std::mem::take(&mut self.knowledge.refolded), 0);
        let knowledge = &*self.knowledge;
        let mut change = |part: Term| {
            visited += 1;
            knowledge.fold_call(part)
        };
        let head = transform_parts(head, &mut memo, &mut change);
        let call = head.apply(arguments.iter().map(|argument| transform(argument, &mut memo, &mut change)));
        let (folded, templates) =
            (knowledge.fold_constructor(call), knowledge.calls.len() + knowledge.constructors.len());
        if memo.len() < REMEMBERED {
            self.knowledge.refolded = memo;
        }
        self.spend(visited * (8 + templates as u64))?;
        Ok(folded)
    }
}

/// Whether a term is `λ n. f … n …`, with `n` a whole argument once: a call that lacks one argument.
pub fn is_call_awaiting(term: &Term) -> bool {
    let Shape::Lam(_, body) = term.shape() else { return false };
    let (head, arguments) = body.spine();
    let mut open = arguments.iter().filter(|argument| argument.facts().loose > 0);
    head.as_global().is_some() && matches!((open.next().map(Term::shape), open.next()), (Some(Shape::Bound(0)), None))
}
