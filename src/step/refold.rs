//! Puts names back on the syntax that unfolding them left behind, so that the recursive call of
//! `fibCV` reads `fibCV`, and `inCV (in2 n)` reads `suc n`.

use super::knowledge::Knowledge;
use crate::lambda::{GlobalId, Memo, Shape, Term, VarId, reduce};
use crate::source::deep;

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
        let is_last_free = self.parameters.contains(last)
            && !function.mentions(last.facts().newest)
            && matches!(function.shape(), Shape::App(..));
        let function = Term::global(self.id).apply(is_last_free.then(|| self.arguments(function, term))??).lambda(last);
        Some(reduce::eta(&function).unwrap_or(function))
    }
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

/// Rebuilds a term from the leaves up, passing each part through `change`.
pub fn transform(term: &Term, memo: &mut Memo<(Term, Term)>, change: &mut impl FnMut(Term) -> Term) -> Term {
    if let Some((_, known)) = memo.get(&(term.address(), 0)) {
        return known.clone();
    }
    let rebuilt = transform_parts(term, memo, change);
    let result = change(rebuilt);
    if term.is_worth_remembering() {
        memo.insert((term.address(), 0), (term.clone(), result.clone()));
    }
    result
}

fn transform_parts(term: &Term, memo: &mut Memo<(Term, Term)>, change: &mut impl FnMut(Term) -> Term) -> Term {
    let mut walk = |part: &Term| deep(|| transform(part, memo, change));
    match term.shape() {
        Shape::App(function, argument) => walk(function).app(walk(argument)),
        Shape::Lam(name, body) => {
            let var = Term::fresh(*name);
            walk(&body.open(std::slice::from_ref(&var))).lambda(&var)
        }
        Shape::Let(name, value, body) => {
            let var = Term::fresh(*name);
            Term::new(Shape::Let(
                *name,
                walk(value),
                walk(&body.open(std::slice::from_ref(&var))).close(&[var.facts().newest]),
            ))
        }
        _ => term.clone(),
    }
}

impl Knowledge {
    pub fn fold_constructor(&self, term: Term) -> Term {
        self.constructors.iter().find_map(|template| template.fold(&term)).unwrap_or(term)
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

    /// Folds the arguments of what a step has produced. Folding its head would only undo the step.
    pub(super) fn refold(&self, term: &Term) -> Term {
        let (head, arguments) = term.spine();
        let (mut memo, mut change) = (Memo::default(), |part: Term| self.fold_call(part));
        let head = transform_parts(head, &mut memo, &mut change);
        self.fold_constructor(head.apply(arguments.iter().map(|argument| transform(argument, &mut memo, &mut change))))
    }
}

/// Whether a term is `λ n. f … n …`, with `n` a whole argument once: a call that lacks one argument.
pub fn is_call_awaiting(term: &Term) -> bool {
    let Shape::Lam(_, body) = term.shape() else { return false };
    let (head, arguments) = body.spine();
    let mut open = arguments.iter().filter(|argument| argument.facts().loose > 0);
    head.as_global().is_some() && matches!((open.next().map(Term::shape), open.next()), (Some(Shape::Bound(0)), None))
}
