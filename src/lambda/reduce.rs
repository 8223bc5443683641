//! Reduction by substitution, for the few places that need the result as syntax with its names.

use super::budget::{Budget, Stop};
use super::machine::Definitions;
use super::term::{Primitive, Shape, Term, VarId};
use crate::source::deep;

/// Contracts the `let` or the run of β-redexes at the head.
pub fn beta_run(term: &Term) -> Option<Term> {
    if !matches!((term.shape(), term.head().shape()), (Shape::App(..), Shape::Lam(..)) | (_, Shape::Let(..))) {
        return None;
    }
    let (head, arguments) = term.spine();
    Some(match head.shape() {
        Shape::Let(_, value, body) => body.open(std::slice::from_ref(value)).apply(arguments),
        _ => call(head, &arguments),
    })
}

/// `function` applied to `arguments`, with its own leading λs contracted.
pub fn call(function: &Term, arguments: &[Term]) -> Term {
    let (mut body, mut used) = (function, 0);
    while let (Shape::Lam(_, inner), true) = (body.shape(), used < arguments.len()) {
        (body, used) = (inner, used + 1);
    }
    body.open(&arguments[..used]).apply(arguments[used..].iter().cloned())
}

/// What a name or a `let`-bound variable stands for.
pub fn definition<'a>(head: &'a Term, definitions: &'a dyn Definitions) -> Option<&'a Term> {
    match head.shape() {
        Shape::Global(id) => definitions.body(*id),
        Shape::Var(var) => var.value.as_ref(),
        _ => None,
    }
}

/// Replaces the name at the head by its body, or peels one `suc` off a numeral there.
pub fn unfold_head(term: &Term, definitions: &dyn Definitions) -> Option<Term> {
    let (head, arguments) = term.spine();
    if let (Some(Primitive::Repeat(count)), [suc, zero, later @ ..]) = (head.as_primitive(), &arguments[..]) {
        let peeled = count
            .checked_sub(1)
            .map_or_else(|| zero.clone(), |fewer| suc.clone().app(Term::numeral(fewer, suc.clone(), zero.clone())));
        return Some(peeled.apply(later.iter().cloned()));
    }
    if let Some(Primitive::Repeat(count)) = head.as_primitive() {
        let [suc, zero] = ["s", "z"].map(|name| Term::fresh(crate::source::Name::new(name)));
        return Some(Term::numeral(*count, suc.clone(), zero.clone()).lambdas(&[suc, zero]).apply(arguments));
    }
    Some(definition(head, definitions)?.clone().apply(arguments))
}

/// Orders heads so that a definition can only mention lesser ones.
pub fn age(head: &Term) -> (VarId, u64) {
    let rank = match head.shape() {
        Shape::Global(id) => u64::from(id.0),
        Shape::Primitive(Primitive::Repeat(count)) => (1 << 32) + u64::from(*count),
        _ => 0,
    };
    (head.facts().newest, rank)
}

pub fn is_match(head: &Term) -> bool {
    matches!(head.as_primitive(), Some(Primitive::Match(_)))
}

/// The position of the scrutinee among the arguments of `head`, if that is a match.
pub fn scrutinee_position(head: &Term) -> Option<usize> {
    match head.as_primitive()? {
        Primitive::Match(cases) => Some(cases.constructors.len()),
        _ => None,
    }
}

/// The fields of a constructor that has them all, whether it stands by its name or bare.
fn constructed(term: &Term, definitions: &dyn Definitions) -> Option<(super::Constructor, Vec<Term>)> {
    let (head, mut fields) = term.spine();
    let body = head.as_global().and_then(|id| definitions.body(id)).unwrap_or(head);
    let (bare, parameters) = (body.under_lambdas(), body.leading_lambdas());
    let Primitive::Constructor(constructor) = bare.as_primitive()? else { return None };
    (fields.len() == parameters + constructor.arity as usize).then(|| (*constructor, fields.split_off(parameters)))
}

/// Whether `head` is the name of a datatype's constructor, which is never worth unfolding.
pub fn is_constructor(head: &Term, definitions: &dyn Definitions) -> bool {
    let mut bare = head.as_global().and_then(|id| definitions.body(id)).unwrap_or(head);
    while let (Shape::Lam(_, body), true) = (bare.shape(), head.as_global().is_some()) {
        bare = body;
    }
    matches!(bare.as_primitive(), Some(Primitive::Constructor(_)))
}

/// Whether two heads are one, or are names with the same definition, as the constructors of two types may be.
pub fn is_same_head(left: &Term, right: &Term, definitions: &dyn Definitions) -> bool {
    let body = |head: &Term| definitions.body(head.as_global()?);
    left == right || body(left).is_some_and(|own| Some(own) == body(right))
}

/// Takes the branch of a match at the head, if its scrutinee is a constructor.
pub fn select_branch(term: &Term, definitions: &dyn Definitions) -> Option<Term> {
    let (head, arguments) = term.spine();
    let Primitive::Match(cases) = head.as_primitive()? else { return None };
    let (branches, [scrutinee, later @ ..]) = arguments.split_at_checked(cases.constructors.len())? else {
        return None;
    };
    let (constructor, fields) = constructed(scrutinee, definitions)?;
    let recursion = cases.recursive.then(|| head.clone().apply(branches.iter().cloned()));
    let values: Vec<Term> = recursion.into_iter().chain(fields).collect();
    Some(call(&branches[cases.branch_for(constructor)?], &values).apply(later.iter().cloned()))
}

/// `f`, if `term` is `λ x. f x` and `f` does not use `x`.
pub fn eta(term: &Term) -> Option<Term> {
    let Shape::Lam(_, body) = term.shape() else { return None };
    let Shape::App(function, argument) = body.shape() else { return None };
    (matches!(argument.shape(), Shape::Bound(0)) && function.facts().loose == 0).then(|| function.clone())
}

/// The head normal form as Cedille's `ε` and `ρ+` see it.
///
/// Names unfold only on the way to the head, and only if `unfolding`. Arguments are β-reduced with
/// their names left folded.
pub fn head_normal(
    term: &Term,
    definitions: &dyn Definitions,
    unfolding: bool,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let weak = weak_head(term, definitions, unfolding, budget)?;
    deep(|| match weak.shape() {
        Shape::Lam(name, body) => {
            let variable = Term::fresh(*name);
            let body = head_normal(&body.open(std::slice::from_ref(&variable)), definitions, unfolding, budget)?;
            budget.charge(body.facts().size / 4)?;
            let function = body.lambda(&variable);
            Ok(eta(&function).unwrap_or(function))
        }
        _ => {
            let (head, arguments) = weak.spine();
            arguments.iter().try_fold(head.clone(), |function, argument| {
                Ok(function.app(head_normal(argument, definitions, false, budget)?))
            })
        }
    })
}

pub fn weak_head(
    term: &Term,
    definitions: &dyn Definitions,
    unfolding: bool,
    budget: &mut Budget,
) -> Result<Term, Stop> {
    let mut term = term.clone();
    loop {
        budget.charge(4 + term.head().facts().size / 4 + spine_length(&term))?;
        if let Some(next) = beta_run(&term) {
            term = next;
            continue;
        }
        let (head, mut arguments) = term.spine();
        if let Some(scrutinee) = scrutinee_position(head).and_then(|position| arguments.get_mut(position)) {
            *scrutinee = deep(|| weak_head(scrutinee, definitions, unfolding, budget))?;
            if let Shape::Lam(..) = scrutinee.shape() {
                *scrutinee = deep(|| head_normal(scrutinee, definitions, unfolding, budget))?;
            }
            let stuck = head.clone().apply(arguments);
            let Some(next) = select_branch(&stuck, definitions) else { return Ok(stuck) };
            term = next;
            continue;
        }
        let unfolds = unfolding && !is_constructor(head, definitions);
        match unfolds.then(|| unfold_head(&term, definitions)).flatten() {
            Some(next) => term = next,
            None => return Ok(term),
        }
    }
}

fn spine_length(mut term: &Term) -> u32 {
    let mut length = 0;
    while let Shape::App(function, _) = term.shape() {
        (term, length) = (function, length + 1);
    }
    length
}
