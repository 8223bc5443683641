//! Goals as a person would state them.

use super::Prover;
use crate::core::{Arg, Body, Local, Reasoner, Type, TypeShape};
use crate::elab::{Goal, Hidden, Scope, beta_normal, is_encoding};
use crate::lambda::{GlobalId, Memo, Shape, Term, reduce, transform};
use crate::print::{MOST_VARIABLES, Text, by_clauses};
use crate::search::map_terms;
use crate::source::{Name, deep};

/// Types larger than this are left as they are.
const LARGEST: u32 = 20_000;

/// Passes every part of every term in `value` through `change`, from the leaves up.
fn transform_all(value: &Arg, change: &mut impl FnMut(Term) -> Term) -> Arg {
    let mut each = |term: &Term| transform(term, &mut Memo::default(), change);
    match value {
        Arg::Term(term) => Arg::Term(each(term)),
        Arg::Type(classifier) => {
            let Ok(classifier) =
                map_terms::<std::convert::Infallible>(classifier, &mut Vec::new(), &mut |term, _| Ok(each(term)));
            Arg::Type(classifier)
        }
    }
}

/// A type with these definitions and local definitions replaced by their bodies.
///
/// A function by equations unfolds by a clause, so a call that has none yet stays.
pub fn unfold_names(
    reasoner: &mut Reasoner<'_>,
    scope: &Scope,
    classifier: &Type,
    globals: &[GlobalId],
    locals: &[Local],
) -> Result<Type, crate::lambda::Stop> {
    let mut classifier = locals.iter().fold(classifier.clone(), |classifier, local| local.unlet(&classifier));
    for &id in globals {
        if let Some(clauses) = scope.clauses().find(|clauses| clauses.function == id) {
            classifier = map_terms(&classifier, &mut Vec::new(), &mut |term, _| by_clauses(reasoner, clauses, term))?;
            continue;
        }
        classifier = match reasoner.unfold(&Type::global(id))? {
            Some(body) => crate::core::rewrite_leaves(&classifier, &Replace(id, body)),
            None => {
                let visible = &reasoner.visible;
                let body = reduce::definition(&Term::global(id), visible).cloned();
                // The λs of the body take the arguments as those are reached.
                let mut pending: Vec<Term> = Vec::new();
                let mut change = |part: Term| {
                    let next = match (part.shape(), &body) {
                        (Shape::Global(found), Some(body)) if *found == id => body.clone(),
                        (Shape::App(function, argument), _)
                            if pending.iter().any(|own| own.address() == function.address()) =>
                        {
                            reduce::call(function, std::slice::from_ref(argument))
                        }
                        _ => return part,
                    };
                    pending.push(next.clone());
                    next
                };
                transform_all(&Arg::Type(classifier.clone()), &mut change).as_type().cloned().unwrap_or(classifier)
            }
        };
    }
    beta_normal(reasoner, &classifier, false)
}

/// The names in scope for an encoding at fixed arguments, each with what it stands for.
pub(super) fn aliases(reasoner: &mut Reasoner<'_>, scope: &Scope) -> Result<Vec<(Type, Type)>, crate::lambda::Stop> {
    let mut found = Vec::new();
    for id in scope.shorthands() {
        if let Body::Type(body) = &reasoner.globals()[id].body
            && matches!(body.shape(), TypeShape::App(_, Arg::Term(_)))
            && !reasoner.globals()[id].opaque
            && is_encoding(reasoner, body)?
        {
            found.push((body.clone(), Type::global(id)));
        }
    }
    Ok(found)
}

/// Puts a type for the name of a type.
struct Replace(GlobalId, Type);

impl crate::lambda::Substitution for Replace {
    const COUNTS_BINDERS: bool = false;

    fn touches(&self, _: crate::lambda::Facts, _: u32) -> bool {
        true
    }

    fn term_leaf(&self, leaf: &Term, _: u32) -> Term {
        leaf.clone()
    }
}

impl crate::core::TypeSubstitution for Replace {
    fn type_leaf(&self, leaf: &Type, _: u32) -> Type {
        if leaf.head_global() == Some(self.0) { &self.1 } else { leaf }.clone()
    }
}

impl Prover<'_> {
    /// Drops the casts that a motive brings, folds `inCV (in2 n)` back into `suc n`, and calls a
    /// variable by the local name that was given to its cast. The result is convertible with `value`.
    pub fn tidy(&mut self, goal: &Goal, value: &Arg) -> Arg {
        let (context, mut named_casts) = std::mem::take(&mut self.named_casts);
        let stepper = self.stepper(goal);
        let uncast = |term: &Term| match term.shape() {
            Shape::App(function, inner) if stepper.is_cast(function) => Some(inner.clone()),
            _ => None,
        };
        let alias = |local: &Local| {
            Some((
                uncast(local.var.definition()?.as_term()?).filter(|inner| inner.as_var().is_some())?,
                local.var.as_term()?.clone(),
            ))
        };
        if !context.is_same(&goal.context) {
            named_casts = goal.context.iter().filter_map(alias).collect();
        }
        let tidied =
            transform_all(value, &mut |part| match named_casts.iter().find(|(variable, _)| *variable == part) {
                Some((_, name)) => name.clone(),
                None => uncast(&part).unwrap_or_else(|| stepper.knowledge.fold_constructor(part)),
            });
        self.named_casts = (goal.context.clone(), named_casts);
        tidied
    }

    pub fn tidy_type(&mut self, goal: &Goal, classifier: &Type) -> Type {
        let reduced = self.reasoner(goal).attempt(1_000_000, |reasoner| beta_normal(reasoner, classifier, false));
        let reduced = reduced.ok().flatten().unwrap_or_else(|| classifier.clone());
        let named = self.with_aliases(&reduced);
        self.tidy(goal, &Arg::Type(named.clone())).as_type().cloned().unwrap_or(named)
    }

    /// Says `NatCV` for `FixCV ·NF nfimap`, and so for each encoding that has a name of its own.
    fn with_aliases(&self, classifier: &Type) -> Type {
        if let Some((_, name)) = self.aliases.iter().find(|(body, _)| body == classifier) {
            return name.clone();
        }
        deep(|| match classifier.shape() {
            _ if classifier.facts().size > LARGEST => classifier.clone(),
            TypeShape::Bind(binder, name, domain, body) => {
                Type::new(TypeShape::Bind(*binder, *name, self.with_aliases(domain), self.with_aliases(body)))
            }
            TypeShape::App(function, Arg::Type(argument)) => {
                self.with_aliases(function).app(Arg::Type(self.with_aliases(argument)))
            }
            TypeShape::App(function, term) => self.with_aliases(function).app(term.clone()),
            _ => classifier.clone(),
        })
    }

    /// A goal under its context.
    pub fn show_goal(&mut self, goal: &Goal, is_tidied: bool) -> Text {
        let mut shown =
            |classifier: &Type| if is_tidied { self.tidy_type(goal, classifier) } else { classifier.clone() };
        let classifier = shown(&goal.classifier);
        let innermost = goal.context.iter().take(MOST_VARIABLES);
        let mut locals: Vec<Local> =
            innermost.map(|local| Local { classifier: shown(&local.classifier), ..local.clone() }).collect();
        locals.reverse();
        let outside = goal.context.depth() - locals.len();
        let consumed = goal.hidden.iter().filter_map(|hidden| hidden.depth.checked_sub(outside));
        let machinery = locals.iter().enumerate().filter(|(_, local)| is_tidied && is_machinery(goal, local));
        let hidden: Vec<usize> = machinery.map(|(depth, _)| depth).chain(consumed).collect();
        self.printer(&goal.context, self.options).sequent(&locals, &classifier, &hidden)
    }

    /// A goal that reads without a prover as [`Prover::show_goal`] shows it.
    pub(super) fn presentable(&mut self, goal: &Goal) -> Goal {
        let tidied = |local: &Local| Local { classifier: self.tidy_type(goal, &local.classifier), ..local.clone() };
        let (context, mut hidden) = (goal.context.map(tidied), goal.hidden.clone());
        let machinery = context.locals().into_iter().enumerate().filter(|(_, local)| is_machinery(goal, local));
        hidden.extend(machinery.map(|(depth, _)| Hidden { depth, frees_name: false }));
        Goal { classifier: self.tidy_type(goal, &goal.classifier), context, hidden, ..goal.clone() }
    }
}

/// Whether a `μ` has bound a variable. `induction` has already turned those into hypotheses.
pub(super) fn is_machinery(goal: &Goal, local: &Local) -> bool {
    let call = local.name().as_str().trim_start_matches("Type/").trim_start_matches("isType/");
    goal.context.find(Name::new(call).with_prefix("Type/")).is_some()
}
