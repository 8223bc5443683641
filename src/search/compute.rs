//! Normal forms by the equations of functions. Every step is a conversion, and so needs no proof.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::definition::{Definition, Equation};
use super::pattern::{Matched, extend, map_terms, peeled};
use super::values::StandIns;
use crate::core::{Globals, Type};
use crate::elab::{Elaborator, Maker};
use crate::lambda::{Definitions, GlobalId, Memo, Primitive, Shape, Stop, Term, reduce, transform};
use crate::print::rolls_a_layer;
use crate::source::{Name, deep};

/// A numeral up to this is written out, so that it is the same term as its constructors are.
const LARGEST_SPELLED: u32 = 32;
/// How many normal forms are kept.
const REMEMBERED: usize = 1 << 18;
/// A term costs by its size up to this. A larger one is mostly shared.
const LARGEST_CHARGED: u32 = 4_000;

/// What has been found out about the definitions in one scope.
#[derive(Default)]
pub struct Theory {
    /// The `open`s and `close`s under which it holds.
    overrides: Vec<(GlobalId, bool)>,
    makers: FxHashMap<GlobalId, Option<Maker>>,
    pub(super) definitions: FxHashMap<GlobalId, Rc<Definition>>,
}

/// When a definition that makes no cases of its own gives way to its body.
#[derive(Clone)]
pub enum Unfolding {
    /// Where that lets something compute, and wherever one of these names or variables stands.
    WhereUseful(Vec<Term>),
    Always,
}

pub struct Computer<'a> {
    pub elab: Elaborator<'a>,
    pub(super) theory: &'a mut Theory,
    pub(super) mode: Mode,
    /// The variables that stand for values in a test.
    pub(super) stand_ins: StandIns,
    /// The abbreviations that have given way only because [`Unfolding::Always`] said so.
    pub forced: Vec<GlobalId>,
}

/// What a normal form depends on besides the term.
pub(super) struct Mode {
    unfolding: Unfolding,
    /// While a function's equations are being worked out: what its recursion looks like, to be called by its name.
    pub templates: Vec<Equation>,
    normal_forms: FxHashMap<Term, Term>,
}

impl Mode {
    pub fn forget_normal_forms(&mut self) {
        self.normal_forms.clear();
    }

    pub fn new(unfolding: Unfolding) -> Mode {
        Mode { unfolding, templates: Vec::new(), normal_forms: FxHashMap::default() }
    }
}

impl<'a> Computer<'a> {
    pub fn new(elab: Elaborator<'a>, theory: &'a mut Theory, unfolding: Unfolding) -> Computer<'a> {
        if theory.overrides != elab.reasoner.visible.overrides {
            *theory = Theory { overrides: elab.reasoner.visible.overrides.clone(), ..Theory::default() };
        }
        Computer { elab, theory, mode: Mode::new(unfolding), stand_ins: StandIns::default(), forced: Vec::new() }
    }

    pub(super) fn globals(&self) -> &'a Globals {
        self.elab.reasoner.globals()
    }

    pub fn maker(&mut self, id: GlobalId) -> Result<Option<Maker>, Stop> {
        if let Some(&known) = self.theory.makers.get(&id) {
            return Ok(known);
        }
        let maker = self.elab.maker(id)?;
        Ok(*self.theory.makers.entry(id).or_insert(maker))
    }

    /// The constructor that a term is a whole call of, and its fields.
    pub fn as_built(&mut self, term: &Term) -> Result<Option<(GlobalId, Vec<Term>)>, Stop> {
        let term = peeled(term);
        let Some(id) = term.head().as_global() else { return Ok(None) };
        let Some(maker) = self.maker(id)? else { return Ok(None) };
        let mut arguments = term.spine().1;
        Ok((arguments.len() == maker.arity).then(|| (id, arguments.split_off(maker.arity - maker.fields))))
    }

    /// Whether a definition is the constructor of a generic fixed point, as `inCV` is.
    pub(super) fn is_roll(&self, head: &Term) -> bool {
        head.as_global().is_some_and(|id| rolls_a_layer(&self.globals()[id].classifier))
    }

    pub fn normal_type(&mut self, classifier: &Type) -> Result<Type, Stop> {
        self.elab.reasoner.charge(4 + classifier.facts().size.min(LARGEST_CHARGED) / 4)?;
        map_terms(classifier, &mut Vec::new(), &mut |term, _| self.normal(term))
    }

    pub fn normal(&mut self, term: &Term) -> Result<Term, Stop> {
        if term.as_var().is_some_and(|var| var.value.is_none()) {
            return Ok(term.clone());
        }
        // Terms that differ only in notation are equal as keys, which a caller that shows them must mend.
        if let Some(known) = self.mode.normal_forms.get(term) {
            return Ok(known.clone());
        }
        self.elab.reasoner.charge(6 + term.facts().size.min(LARGEST_CHARGED) / 32)?;
        let normal = deep(|| self.evaluate(term))?;
        if self.mode.normal_forms.len() >= REMEMBERED {
            self.mode.normal_forms.clear();
        }
        // Equal normal forms are one in memory, so that comparing large values takes no walk.
        let normal = self.mode.normal_forms.entry(normal.clone()).or_insert(normal).clone();
        self.mode.normal_forms.insert(term.clone(), normal.clone());
        Ok(normal)
    }

    fn evaluate(&mut self, term: &Term) -> Result<Term, Stop> {
        if let Some(contracted) = reduce::beta_run(term) {
            self.elab.reasoner.charge(term.head().facts().size / 4)?;
            return self.normal(&contracted);
        }
        if let Some((count, suc, zero)) = term.as_numeral() {
            let spelled = || (0..count).fold(zero.clone(), |less, _| suc.clone().app(less));
            return if count <= LARGEST_SPELLED { self.normal(&spelled()) } else { Ok(term.clone()) };
        }
        let (head, arguments) = term.spine();
        match head.shape() {
            Shape::Lam(name, body) => {
                let variable = Term::fresh(*name);
                let body = self.normal(&body.open(std::slice::from_ref(&variable)))?;
                Ok(match body.shape() {
                    Shape::App(function, last) if *last == variable && !function.mentions(variable.facts().newest) => {
                        function.clone()
                    }
                    _ => body.lambda(&variable),
                })
            }
            Shape::Global(id) => self.call(*id, head, arguments),
            Shape::Primitive(Primitive::Match(_)) => self.matching(head, arguments),
            Shape::Var(var) if self.is_named(head) && var.value.is_some() => {
                self.normal(&var.value.clone().unwrap_or_else(Term::identity).apply(arguments))
            }
            _ => {
                let call = self.with_normal_arguments(head, &arguments)?;
                Ok(self.stand_ins.result_of(self.globals(), &call).unwrap_or(call))
            }
        }
    }

    fn is_named(&self, head: &Term) -> bool {
        matches!(&self.mode.unfolding, Unfolding::WhereUseful(names) if names.contains(head))
    }

    fn with_normal_arguments(&mut self, head: &Term, arguments: &[Term]) -> Result<Term, Stop> {
        arguments.iter().try_fold(head.clone(), |call, argument| Ok(call.app(self.normal(argument)?)))
    }

    fn matching(&mut self, head: &Term, mut arguments: Vec<Term>) -> Result<Term, Stop> {
        if let Some(scrutinee) = reduce::scrutinee_position(head).and_then(|position| arguments.get_mut(position)) {
            *scrutinee = peeled(&self.normal(scrutinee)?);
        }
        let call = head.clone().apply(arguments.iter().cloned());
        if let Some(branch) = reduce::select_branch(&call, &self.elab.reasoner.visible) {
            return self.normal(&branch);
        }
        if matches!(head.as_primitive(), Some(Primitive::Match(cases)) if cases.recursive) {
            return self.refolded(&call)?.map_or(Ok(call), Ok);
        }
        self.with_normal_arguments(head, &arguments)
    }

    /// The call that a template stands for, if `term` has its form.
    fn refolded(&mut self, term: &Term) -> Result<Option<Term>, Stop> {
        let Some(call) = self.mode.templates.iter().find_map(|template| template.backwards(term)) else {
            return Ok(None);
        };
        let (head, arguments) = call.spine();
        self.with_normal_arguments(head, &arguments).map(Some)
    }

    /// Normalizes the arguments that are no functions. A function may be an algebra, which has to keep its form.
    pub(super) fn normal_data(&mut self, arguments: &mut [Term]) -> Result<(), Stop> {
        for argument in arguments.iter_mut().filter(|argument| !matches!(argument.shape(), Shape::Lam(..))) {
            *argument = self.normal(argument)?;
        }
        Ok(())
    }

    fn call(&mut self, id: GlobalId, head: &Term, mut arguments: Vec<Term>) -> Result<Term, Stop> {
        if let Some(maker) = self.maker(id)? {
            return match self.eliminated(head, &arguments, maker)? {
                Some(result) => self.normal(&result),
                None => self.with_normal_arguments(head, &arguments),
            };
        }
        let definition = self.definition(id)?;
        // The branch of a conditional that is not taken may have no end.
        if let Some(test) = definition.test_position().filter(|&position| position < arguments.len()) {
            arguments[test] = self.normal(&arguments[test])?;
            if let Some(branch) = self.first_fit(&definition.equations, false, &arguments) {
                return self.normal(&branch);
            }
        }
        self.normal_data(&mut arguments)?;
        // The measure of a closed call is a known number, and the clauses then hold by conversion too.
        let is_closed = !definition.measured.is_empty() && arguments.iter().all(|it| self.stand_ins.cover(it));
        let equations = if is_closed { &definition.measured } else { &definition.equations };
        if let Some(result) = self.first_fit(equations, definition.is_machinery, &arguments) {
            return self.normal(&result);
        }
        let call = head.clone().apply(arguments.iter().cloned());
        if let Some(folded) = self.refolded(&call)? {
            return Ok(folded);
        }
        if let Some(abbreviation) = &definition.abbreviation
            && let Some(result) = self.unfolded(head, abbreviation, &arguments)?
        {
            return Ok(result);
        }
        if definition.is_machinery { Ok(call) } else { self.with_normal_arguments(head, &arguments) }
    }

    /// The right side of the first equation that fits these arguments.
    fn first_fit(&mut self, equations: &[Equation], unrolls: bool, arguments: &[Term]) -> Option<Term> {
        equations.iter().find_map(|equation| {
            let (own, later) = arguments.split_at_checked(equation.patterns.len())?;
            let mut matched = Matched::default();
            for (pattern, argument) in equation.patterns.iter().zip(own) {
                let unrolled = unrolls.then(|| self.unrolled(pattern, argument)).flatten();
                extend(pattern, unrolled.as_ref().unwrap_or(argument), &equation.variables, &mut matched)
                    .then_some(())?;
            }
            Some(matched.instance(&equation.right).apply(later.iter().cloned()))
        })
    }

    /// A constructor such as `suc n` as `inCV (in2 n)`, if that is what the pattern asks for.
    fn unrolled(&self, pattern: &Term, argument: &Term) -> Option<Term> {
        let argument = peeled(argument);
        let (head, fields) = argument.spine();
        let body = reduce::definition(head, &self.elab.reasoner.visible).filter(|_| self.is_roll(pattern.head()))?;
        Some(reduce::call(body, &fields)).filter(|layer| layer.head() == pattern.head())
    }

    /// What a Church-encoded constructor makes of the branches that it is applied to.
    fn eliminated(&mut self, head: &Term, arguments: &[Term], maker: Maker) -> Result<Option<Term>, Stop> {
        if arguments.len() <= maker.arity {
            return Ok(None);
        }
        let variables: Vec<Term> = arguments.iter().map(|_| Term::fresh(Name::ANONYMOUS)).collect();
        let call = head.clone().apply(variables.iter().cloned());
        let result = self.elab.reasoner.attempt(20_000, |reasoner| {
            reduce::weak_head(&call, &reasoner.visible, true, &mut reasoner.machine.budget)
        })?;
        let values = Matched(variables.iter().map(|it| it.facts().newest).zip(arguments.iter().cloned()).collect());
        let is_branch = |result: &Term| {
            variables[maker.arity..].contains(result.head()) && result.spine().1.iter().all(|it| it.as_var().is_some())
        };
        Ok(result.filter(is_branch).map(|result| values.instance(&result)))
    }

    /// The normal form of an abbreviation's body, if the call is to give way to it.
    fn unfolded(&mut self, head: &Term, abbreviation: &Equation, arguments: &[Term]) -> Result<Option<Term>, Stop> {
        let Some((own, later)) = arguments.split_at_checked(abbreviation.patterns.len()) else { return Ok(None) };
        let values = Matched(abbreviation.variables.iter().copied().zip(own.iter().cloned()).collect());
        let body = values.instance(&abbreviation.right).apply(later.iter().cloned());
        let result = self.normal(&body)?;
        if self.is_named(head) {
            return Ok(Some(result));
        }
        let is_raw = self.is_raw(&abbreviation.right)?;
        let (inner, parts) = body.spine();
        let is_plain = abbreviation.right.as_var().is_some() || self.as_built(&body)?.is_some();
        let is_stuck = !is_plain && result == self.with_normal_arguments(inner, &parts)?;
        if matches!(self.mode.unfolding, Unfolding::Always) && !is_raw {
            self.forced.extend(head.as_global().filter(|id| !is_plain && !self.forced.contains(id)));
            return Ok(Some(result));
        }
        if is_stuck {
            return Ok(None);
        }
        // What is left may be another call of the same abbreviation.
        let is_general = !is_plain && abbreviation.right.head().as_var().is_none();
        let mut refold = |part: Term| abbreviation.backwards(&part).filter(|_| is_general).unwrap_or(part);
        let result = transform(&result, &mut Memo::default(), &mut refold);
        Ok((!is_raw || !self.is_raw(&result)?).then_some(result))
    }

    /// Whether a term shows a `μ`, or the folds and layers of an encoding.
    pub(super) fn is_raw(&mut self, term: &Term) -> Result<bool, Stop> {
        let mut leaves = Vec::new();
        term.each_leaf(&mut Default::default(), &|_| true, &mut |leaf| leaves.push(leaf.clone()));
        for leaf in leaves {
            let is_raw = match leaf.shape() {
                Shape::Primitive(Primitive::Match(cases)) => cases.recursive,
                Shape::Global(id) => self.maker(*id)?.is_none() && self.definition(*id)?.is_machinery,
                _ => false,
            };
            if is_raw {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The part of a normal call that would have to be a constructor for it to compute.
    pub fn blocker(&mut self, term: &Term) -> Result<Option<Term>, Stop> {
        let (head, arguments) = term.spine();
        let id = match head.shape() {
            Shape::Global(id) if self.maker(*id)?.is_none() => *id,
            Shape::Var(_) if !arguments.is_empty() => return Ok(Some(head.clone())),
            _ => return Ok(reduce::scrutinee_position(head).and_then(|position| arguments.get(position).cloned())),
        };
        let definition = self.definition(id)?;
        for equation in definition.equations.iter().chain(&definition.measured) {
            let mut waiting = Vec::new();
            let is_whole = equation.patterns.len() <= arguments.len();
            if is_whole && self.may_fit(&equation.patterns, &arguments, &mut waiting)? && !waiting.is_empty() {
                return Ok(Some(waiting.swap_remove(0)));
            }
        }
        Ok(None)
    }

    /// Whether no constructor of the patterns meets another. Those terms that meet one and are none go to `waiting`.
    fn may_fit(&mut self, patterns: &[Term], terms: &[Term], waiting: &mut Vec<Term>) -> Result<bool, Stop> {
        for (pattern, term) in patterns.iter().zip(terms).filter(|(pattern, _)| pattern.as_var().is_none()) {
            match (self.as_built(pattern)?, self.as_built(term)?) {
                (Some((own, parts)), Some((other, fields))) => {
                    if own != other || !deep(|| self.may_fit(&parts, &fields, waiting))? {
                        return Ok(false);
                    }
                }
                (_, None) => waiting.push(term.clone()),
                (None, Some(_)) => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Whether a definition can be seen through here.
    pub(super) fn body(&self, id: GlobalId) -> Option<Term> {
        self.elab.reasoner.visible.body(id).cloned()
    }

    /// Whether `part` lies strictly within `whole`, under constructors alone. The results of a field count too.
    pub fn is_part(&mut self, part: &Term, whole: &Term) -> Result<bool, Stop> {
        Ok(self.path_to(part, whole)?.is_some())
    }

    /// The terms from `whole` down to the one that has `part` as a field, each with the position of the next in it.
    pub fn path_to(&mut self, part: &Term, whole: &Term) -> Result<Option<Vec<(Term, usize)>>, Stop> {
        let Some((id, fields)) = self.as_built(whole)? else { return Ok(None) };
        let family = self.maker(id)?.map(|maker| maker.family);
        for (position, field) in fields.iter().enumerate() {
            let mut path = vec![(peeled(whole), position)];
            if field == part || (field.as_var().is_some() && field == part.head()) {
                return Ok(Some(path));
            }
            let inner = self.as_built(field)?.map(|(id, _)| self.maker(id)).transpose()?.flatten();
            if inner.map(|maker| maker.family) == family
                && let Some(below) = deep(|| self.path_to(part, field))?
            {
                path.extend(below);
                return Ok(Some(path));
            }
        }
        Ok(None)
    }
}
