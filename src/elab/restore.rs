//! The way back from an erased term to an explicit one, and the erased arguments that a clause leaves out.
//!
//! Types hold erased terms, so an index that is read off a type has lost its annotations. They are found
//! again by matching. Any term of the right type serves as an erased argument, since conversion never sees it.

use super::derive::Fault;
use super::error::{Error, Problem};
use super::matcher::Matcher;
use super::rough::rough_type;
use super::spine::{Operand, is_silent};
use super::term::Typed;
use super::{Elaborator, Result};
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, TypeShape};
use crate::lambda::{Cases, Primitive, Shape, Term, Verdict, reduce};
use crate::source::{Span, deep};
use crate::syntax::ast::{Expr, Form, Marker};

/// What one comparison may cost, where failing to find an answer is no error.
pub(super) const GUESS_STEPS: u64 = 200_000;

/// How many times a term that cannot be restored is reduced and tried again.
const MOST_REDUCTIONS: usize = 4;

/// An operand, and the type that it is to have.
type Placed<'e> = (&'e Expr, Type);

impl Elaborator<'_> {
    /// An explicit term of this type whose erasure is convertible with `term`, if one can be found.
    pub(super) fn restore(&mut self, term: &Term, expected: &Type) -> Result<Option<Core>> {
        let mut term = term.clone();
        for _ in 0..MOST_REDUCTIONS {
            self.reasoner.charge(4)?;
            if let Some(core) = deep(|| self.restore_as_it_stands(&term, expected))? {
                return Ok(Some(core));
            }
            if self.workshop.splices.is_some()
                && let Some(core) = deep(|| self.restore_by_cast(&term, expected))?
            {
                return Ok(Some(core));
            }
            match reduce::beta_run(&term).or_else(|| reduce::unfold_head(&term, &self.reasoner.visible)) {
                Some(simpler) => term = simpler,
                None => break,
            }
        }
        Ok(None)
    }

    fn restore_as_it_stands(&mut self, term: &Term, expected: &Type) -> Result<Option<Core>> {
        if let Some((count, suc, zero)) = term.as_numeral() {
            let step = Type::arrow(Binder::Pi, expected.clone(), expected.clone());
            let parts = self.restore(suc, &step)?.zip(self.restore(zero, expected)?);
            return Ok(parts.map(|(suc, zero)| Core::new(Rule::Numeral { count, suc, zero })));
        }
        let (head, arguments) = term.spine();
        let function = match head.shape() {
            Shape::Global(id) => (Core::new(Rule::Global(*id)), self.reasoner.globals()[*id].classifier.clone()),
            Shape::Var(var) => match self.context.by_id(var.id) {
                Some(local) => (self.use_of(local), local.classifier.clone()),
                None => return Ok(None),
            },
            Shape::Lam(..) if arguments.is_empty() => return self.restore_function(term, expected),
            Shape::Primitive(Primitive::Match(cases)) if !cases.recursive => {
                return self.restore_match(cases, &arguments, expected);
            }
            _ => return Ok(None),
        };
        let Some(values) = self.all_arguments(&function.1, &arguments, expected)? else { return Ok(None) };
        Ok(self.speculate(|this| this.apply_to_values(function, &values))?.map(|(core, _)| core))
    }

    /// A part of a fixed point or of a datatype as a whole value, by a cast in the context. Goals hide those casts.
    fn restore_by_cast(&mut self, term: &Term, expected: &Type) -> Result<Option<Core>> {
        let Some(part) = rough_type(&mut self.reasoner, &self.context, term)? else { return Ok(None) };
        if !matches!(part.head().shape(), TypeShape::Var(_)) {
            return Ok(None);
        }
        for local in self.context.clone().iter().filter(|local| local.classifier.mentions(part.head().facts().newest)) {
            let (globals, statement) = (self.reasoner.globals(), &local.classifier);
            let Some(head) = statement.head_global() else { continue };
            let cast = match globals.family(head) {
                Some(datatype) if datatype.predicate() == head => datatype.cast(),
                None if Some(head) == self.prelude_id("Id.Id").ok() => self.prelude_id("Id.elimId")?,
                _ => continue,
            };
            let indices = part.spine().1;
            let values = [statement.spine().1, vec![local.var.clone()], indices].concat();
            let function = (Core::new(Rule::Global(cast)), globals[cast].classifier.clone());
            let Some((cast, classifier)) = self.speculate(|this| this.apply_to_values(function, &values))? else {
                continue;
            };
            let wanted = Type::arrow(Binder::Pi, part.clone(), expected.clone());
            if self.are_plainly_equal(&Arg::Type(classifier), &Arg::Type(wanted))? {
                return Ok(self.restore_as_it_stands(term, &part)?.map(|core| cast.apply(Argument::Kept(core))));
            }
        }
        Ok(None)
    }

    /// A `σ` whose branches all have the expected type.
    fn restore_match(&mut self, cases: &Cases, arguments: &[Term], expected: &Type) -> Result<Option<Core>> {
        let Some((branches, [scrutinee])) = arguments.split_at_checked(cases.constructors.len()) else {
            return Ok(None);
        };
        let Some(whole) = rough_type(&mut self.reasoner, &self.context, scrutinee)?.filter(|it| !it.facts().has_hole)
        else {
            return Ok(None);
        };
        let Some(subject) = self.restore(scrutinee, &whole)? else { return Ok(None) };
        self.speculate(|this| {
            this.match_by_branches((subject, whole), expected, |this, index, fields| {
                let body = reduce::call(&branches[index], fields);
                this.restore(&body, expected)?.ok_or_else(|| Fault::Unmatchable(expected.clone()).into())
            })
        })
    }

    fn restore_function(&mut self, function: &Term, expected: &Type) -> Result<Option<Core>> {
        let goal = self.reasoner.whnf(expected)?;
        let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, codomain) = goal.shape() else {
            return Ok(None);
        };
        let local = Local::fresh(*name, domain.clone(), *binder == Binder::All);
        let kept = Vec::from_iter(local.var.as_term().filter(|_| !local.erased).cloned());
        let (body, codomain) = (reduce::call(function, &kept), codomain.open(&local.var));
        let body = self.under(&local, |this| this.restore(&body, &codomain))?;
        Ok(body.map(|body| Core::new(Rule::Lambda(local, body))))
    }

    /// The arguments, erased ones included, that take a function of type `function` to the type `expected`.
    /// An erased term that nothing determines is a hole.
    fn all_arguments(&mut self, function: &Type, kept: &[Term], expected: &Type) -> Result<Option<Vec<Arg>>> {
        let (mut matcher, mut values) = (Matcher::exacting(), Vec::new());
        let (mut rest, mut kept) = (function.clone(), kept.iter());
        while kept.len() > 0 || !matcher.matches(&mut self.reasoner, &rest, expected)? {
            let exposed = self.reasoner.whnf(&matcher.resolve(&rest))?;
            let value = match exposed.shape() {
                TypeShape::Bind(Binder::All, name, domain, _) => matcher.unknown(*name, domain),
                TypeShape::Bind(Binder::Pi, _, domain, _) => {
                    let Some(argument) = kept.next() else { return Ok(None) };
                    let is_open = domain.facts().has_meta || domain.facts().has_hole;
                    if is_open && let Some(found) = rough_type(&mut self.reasoner, &self.context, argument)? {
                        // A type that is only partly known must not decide an unknown.
                        _ = found.facts().has_hole || matcher.matches(&mut self.reasoner, domain, &found)?;
                    }
                    Arg::Term(argument.clone())
                }
                _ => return Ok(None),
            };
            if let TypeShape::Bind(.., body) = exposed.shape() {
                rest = body.open(&value);
            }
            values.push(value);
        }
        // In a tactic's text the erasure is what matters, and a type that nothing depends on may be any.
        if self.workshop.splices.is_some() {
            matcher.settle_for(&any_type());
        }
        Ok(matcher.unsolved().is_none().then(|| values.iter().map(|value| matcher.resolve_arg(value)).collect()))
    }

    /// Applies a function to values, kept or erased as its type says. For a hole, any term of the right type is taken.
    pub(super) fn apply_to_values(&mut self, (mut core, mut classifier): Typed, values: &[Arg]) -> Result<Typed> {
        for value in values {
            let function = self.reasoner.whnf(&classifier)?;
            let TypeShape::Bind(binder, name, domain, body) = function.shape() else {
                return Err(Error::placeless(Problem::NotAFunction(classifier)));
            };
            let argument = match value {
                Arg::Type(value) => Argument::Type(value.clone()),
                Arg::Term(term) => {
                    let found = if term.facts().has_hole { self.evident(domain)? } else { self.restore(term, domain)? };
                    let found = found.ok_or_else(|| Fault::ErasedArgument(*name, domain.clone()))?;
                    if *binder == Binder::All { Argument::Erased(found) } else { Argument::Kept(found) }
                }
            };
            classifier = body.open(&if value.facts().has_hole { argument.value() } else { value.clone() });
            core = core.apply(argument);
        }
        Ok((core, classifier))
    }

    /// A proof of `goal` that takes no search: `β`, or a variable in scope.
    pub(super) fn evident(&mut self, goal: &Type) -> Result<Option<Core>> {
        if let TypeShape::Equation(left, right) = self.reasoner.whnf(goal)?.shape()
            && self.are_plainly_equal(&Arg::Term(left.clone()), &Arg::Term(right.clone()))?
        {
            return Ok(Some(Core::new(Rule::Beta { side: left.clone(), erasure: Term::identity() })));
        }
        for local in self.context.clone().iter().filter(|local| local.var.as_term().is_some()) {
            if self.are_plainly_equal(&Arg::Type(local.classifier.clone()), &Arg::Type(goal.clone()))? {
                return Ok(Some(self.use_of(local)));
            }
        }
        Ok(None)
    }

    /// Whether a short computation shows two values to be equal.
    pub(super) fn are_plainly_equal(&mut self, left: &Arg, right: &Arg) -> Result<bool> {
        let verdict = self.reasoner.attempt(GUESS_STEPS, |reasoner| match (left, right) {
            (Arg::Term(left), Arg::Term(right)) => reasoner.equal_terms(left, right),
            (Arg::Type(left), Arg::Type(right)) => reasoner.equal(left, right),
            _ => Ok(Verdict::Different),
        })?;
        Ok(verdict == Some(Verdict::Equal))
    }

    /// The erased term that `function` takes first, which the call with these operands has left out.
    ///
    /// It is read off the types of the operands that are names, then the expected type, then the other operands.
    /// If none of them tells, a recursive call passes on the one that its clause has.
    pub(super) fn omitted_argument(
        &mut self,
        known: &Matcher,
        function: &Type,
        operands: &[Operand<'_>],
        expected: Option<&Type>,
        head: Span,
    ) -> Result<Argument> {
        let TypeShape::Bind(_, name, domain, body) = function.shape() else {
            return self.fail(head, Problem::NotAFunction(function.clone()));
        };
        let mut matcher = known.exacting_copy();
        let wanted = matcher.unknown(*name, domain);
        let (places, result) = self.places_of(&mut matcher, body.open(&wanted), operands)?;
        let (names, others): (Vec<_>, Vec<_>) = places.into_iter().partition(|it| matches!(it.0.form, Form::Name(_)));
        let is_open = |matcher: &Matcher| matcher.resolve_arg(&wanted).facts().has_hole;
        for (group, is_first) in [(names, true), (others, false)] {
            for (value, place) in group {
                if is_open(&matcher)
                    && let Some(found) = self.type_of_operand(value)?
                {
                    matcher.matches(&mut self.reasoner, &place, &found)?;
                }
            }
            if let (Some(result), Some(expected), true) = (&result, expected, is_first && is_open(&matcher)) {
                matcher.matches(&mut self.reasoner, result, expected)?;
            }
        }
        let domain = matcher.resolve(domain);
        let is_claim = matches!(self.reasoner.whnf(&domain)?.shape(), TypeShape::Equation(..));
        let found = match matcher.resolve_arg(&wanted) {
            _ if domain.facts().has_meta => None,
            Arg::Term(term) if !term.facts().has_hole => self.erased(|this| this.restore(&term, &domain))?,
            _ if is_claim => self.evident(&domain)?,
            _ => self
                .own_argument(head, *name)
                .map(|own| self.erased(|this| this.restore(&own, &domain)))
                .transpose()?
                .flatten(),
        };
        let fault = || Problem::Derived(Fault::ErasedArgument(*name, matcher.with_names(&domain)));
        found.map_or_else(|| self.fail(head, fault()), |core| Ok(Argument::Erased(core)))
    }

    /// A term applied to the erased arguments that give it the expected type, if they can be found.
    pub(super) fn with_erased_arguments(&mut self, function: Typed, expected: &Type) -> Result<Option<Typed>> {
        let Some(values) = self.all_arguments(&function.1, &[], expected)? else { return Ok(None) };
        self.speculate(|this| {
            let (term, classifier) = this.erased(|this| this.apply_to_values(function, &values))?;
            this.require_equal(Span::default(), expected, &classifier).map(|()| (term, classifier))
        })
    }

    /// The argument that `function` takes first, where it takes only erased ones before it has the type `expected`.
    pub(super) fn trailing_argument(&mut self, function: &Type, expected: &Type, head: Span) -> Result<Argument> {
        let first = self.all_arguments(function, &[], expected)?.and_then(|values| values.into_iter().next());
        let Some(value) = first else {
            return self.fail(head, Problem::Mismatch { expected: expected.clone(), found: function.clone() });
        };
        let (call, _) = self
            .erased(|this| this.apply_to_values((Core::unknown(), function.clone()), &[value]))
            .map_err(|error| error.within(head))?;
        Ok(if let Rule::Apply(_, argument) = call.rule() { argument.clone() } else { Argument::Erased(call) })
    }

    /// The type that each term operand is to have, and that of the whole call if the function takes them all.
    fn places_of<'e>(
        &mut self,
        matcher: &mut Matcher,
        mut function: Type,
        mut operands: &[Operand<'e>],
    ) -> Result<(Vec<Placed<'e>>, Option<Type>)> {
        let mut places = Vec::new();
        while let [operand, later @ ..] = operands {
            let exposed = self.reasoner.whnf(&matcher.resolve(&function))?;
            let TypeShape::Bind(binder @ (Binder::Pi | Binder::All), name, domain, body) = exposed.shape() else {
                return Ok((places, None));
            };
            if domain.is_kind() {
                operands = if self.is_type_operand(*operand) { later } else { operands };
            } else if *binder == Binder::Pi || operand.marker == Marker::Erased {
                places.push((operand.value, domain.clone()));
                operands = later;
            }
            function = body.open(&matcher.unknown(*name, domain));
        }
        Ok((places, Some(function)))
    }

    fn type_of_operand(&mut self, operand: &Expr) -> Result<Option<Type>> {
        if is_silent(operand) {
            return Ok(None);
        }
        let calls = self.derivation.calls.len();
        let typed = self.speculate(|this| this.infer(operand))?;
        self.derivation.calls.truncate(calls);
        Ok(typed.map(|(_, classifier)| classifier))
    }
}

/// `∀ X : ★. X`, for a type argument that nothing depends on.
pub fn any_type() -> Type {
    Type::new(TypeShape::Bind(Binder::All, crate::source::Name::new("X"), Type::star(), Type::bound(0)))
}
