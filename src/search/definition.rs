//! The equations of a function: its clauses, its laws, or else those that its body comes to.
//!
//! A body by `μ` or by a fold is stuck on one of its variables. Putting each constructor for that variable
//! and computing gives an equation, once the recursion in it is called by the function's own name again.

use std::rc::Rc;

use super::compute::{Computer, Mode, Unfolding};
use super::pattern::{each_part, fits};
use crate::core::{Binder, Local, TypeShape};
use crate::elab::arity;
use crate::lambda::{GlobalId, Primitive, Shape, Stop, Term, VarId, reduce};
use crate::source::deep;
use crate::step::subject_of_law;

/// How many cases may lie one within another, and how many equations a body may come to.
const DEEPEST_CASE: usize = 8;
const MOST_EQUATIONS: usize = 400;
/// What working out one function's equations may cost, and the size of the largest body that is read.
const DERIVING_STEPS: u64 = 20_000_000;
const LARGEST_BODY: u32 = 20_000;

#[derive(Default)]
pub struct Definition {
    /// These hold by conversion.
    pub equations: Vec<Equation>,
    /// The clauses of a function with a measure, which do not, and their theorems.
    pub measured: Vec<Equation>,
    pub theorems: Vec<GlobalId>,
    /// The body of a function that makes no cases of its own.
    pub abbreviation: Option<Equation>,
    /// Whether it works on the layers of an encoding, as `foldCV`, `inCV` and `outCV` do.
    pub is_machinery: bool,
}

#[derive(Clone)]
pub struct Equation {
    pub variables: Vec<VarId>,
    function: Term,
    pub patterns: Vec<Term>,
    pub right: Term,
}

impl Equation {
    fn new(variables: &[Local], left: &Term, right: Term) -> Equation {
        let (function, patterns) = left.spine();
        Equation { variables: variables.iter().map(Local::id).collect(), function: function.clone(), patterns, right }
    }

    /// The left side, if `term` is an instance of the right that determines it.
    pub fn backwards(&self, term: &Term) -> Option<Term> {
        let matched = (term.head() == self.right.head()).then(|| fits(&self.right, term, &self.variables))??;
        let values = self.patterns.iter().map(|pattern| matched.get(pattern.facts().newest).cloned());
        Some(self.function.clone().apply(values.collect::<Option<Vec<Term>>>()?))
    }

    /// The same without its last argument, if both sides end in that and nothing else mentions it.
    fn shortened(&self) -> Option<Equation> {
        let (Shape::App(right, last), [patterns @ .., own]) = (self.right.shape(), &self.patterns[..]) else {
            return None;
        };
        (last == own && !right.mentions(own.facts().newest) && matches!(right.shape(), Shape::App(..)))
            .then(|| Equation { patterns: patterns.to_vec(), right: right.clone(), ..self.clone() })
    }
}

impl Definition {
    /// The argument that is tested, if the function only gives back one of the others, as `ite` does.
    pub fn test_position(&self) -> Option<usize> {
        let chooses = self.equations.len() > 1
            && self.equations.iter().all(|it| it.right.as_var().is_some() && it.patterns.contains(&it.right));
        let mut tested =
            chooses.then(|| self.equations[0].patterns.iter().enumerate().filter(|(_, it)| it.as_var().is_none()))?;
        tested.next().filter(|_| tested.next().is_none()).map(|(position, _)| position)
    }

    /// Each call that the function makes of itself, with the patterns of its equation.
    pub fn recursive_calls(&self) -> Vec<(&[Term], Vec<Term>)> {
        let mut calls = Vec::new();
        for equation in self.equations.iter().chain(&self.measured) {
            each_part(&equation.right, false, &mut Default::default(), &mut |part, _| {
                let (head, arguments) = part.spine();
                if *head == equation.function && arguments.len() == equation.patterns.len() {
                    calls.push((&equation.patterns[..], arguments));
                }
            });
        }
        calls
    }

    /// Whether the function calls itself.
    pub fn is_recursive(&self) -> bool {
        let calls_itself = |equation: &Equation| {
            let mut found = false;
            equation
                .right
                .each_leaf(&mut Default::default(), &|_| true, &mut |leaf| found |= *leaf == equation.function);
            found
        };
        self.equations.iter().chain(&self.measured).any(calls_itself)
    }
}

impl Computer<'_> {
    pub fn definition(&mut self, id: GlobalId) -> Result<Rc<Definition>, Stop> {
        if let Some(known) = self.theory.definitions.get(&id) {
            return Ok(known.clone());
        }
        // Until its equations are known, a call of it stays as it is.
        self.theory.definitions.insert(id, Rc::default());
        let outer = std::mem::replace(&mut self.mode, Mode::new(Unfolding::WhereUseful(Vec::new())));
        let allowance = self.elab.reasoner.machine.budget.allow(DERIVING_STEPS);
        let definition = deep(|| self.read_definition(id));
        let definition = self.elab.reasoner.machine.budget.settle(allowance, definition);
        self.mode = outer;
        self.theory.definitions.remove(&id);
        let definition = Rc::new(definition?.unwrap_or_default());
        self.theory.definitions.insert(id, definition.clone());
        Ok(definition)
    }

    fn read_definition(&mut self, id: GlobalId) -> Result<Definition, Stop> {
        let (globals, scope) = (self.globals(), self.elab.scope);
        let Some(body) = self.body(id) else { return Ok(Definition::default()) };
        let laws: Vec<GlobalId> = scope.laws().filter(|&law| subject_of_law(globals, law) == Some(id)).collect();
        let mut definition = Definition { equations: self.stated(&laws)?, ..Definition::default() };
        let patterns = definition.equations.iter().flat_map(|law| &law.patterns);
        definition.is_machinery = patterns.map(Term::head).chain([&Term::global(id)]).any(|head| self.is_roll(head));
        match scope.clauses().rev().find(|clauses| clauses.function == id) {
            Some(clauses) if clauses.hold_by_conversion => {
                definition.equations.extend(self.stated(&Vec::from_iter(clauses.theorems()))?);
            }
            Some(clauses) => {
                definition.theorems = clauses.theorems().collect();
                definition.measured = self.stated(&definition.theorems)?;
            }
            None if !laws.is_empty() || definition.is_machinery || body.facts().size > LARGEST_BODY => {}
            None => return self.derived(id, &body),
        }
        Ok(definition)
    }

    /// The equations that these theorems state, as far as their left sides determine their right.
    fn stated(&mut self, theorems: &[GlobalId]) -> Result<Vec<Equation>, Stop> {
        let mut equations = Vec::new();
        for &theorem in theorems {
            let (locals, conclusion) = self.elab.reasoner.telescope(&self.globals()[theorem].classifier)?;
            if let TypeShape::Equation(left, right) = conclusion.shape()
                && locals.iter().all(|local| left.mentions(local.id()) || !right.mentions(local.id()))
            {
                let mut equation = Equation::new(&locals, left, right.clone());
                self.normal_data(&mut equation.patterns)?;
                equations.push(equation);
            }
        }
        Ok(equations)
    }

    fn derived(&mut self, id: GlobalId, body: &Term) -> Result<Definition, Stop> {
        let mut rest = self.globals()[id].classifier.clone();
        let (count, mut parameters) = (arity(&mut self.elab.reasoner, &rest)?, Vec::new());
        while parameters.len() < count
            && let TypeShape::Bind(binder, name, domain, codomain) = self.elab.reasoner.whnf(&rest)?.shape()
        {
            let local = Local::fresh(*name, domain.clone(), *binder == Binder::All);
            rest = codomain.open(&local.var);
            parameters.extend((!local.erased).then_some(local));
        }
        let variables: Vec<Term> = parameters.iter().filter_map(|local| local.var.as_term().cloned()).collect();
        let call = Term::global(id).apply(variables.iter().cloned());
        let whole = Equation::new(&parameters, &call, self.at_its_head(reduce::call(body, &variables))?);

        self.mode = Mode::new(Unfolding::WhereUseful(Vec::new()));
        let is_own_case = self.is_elimination(&whole.right, true)?;
        let mut definition = Definition::default();
        if let Some(variable) = self.awaited(&whole.right, &parameters)? {
            self.mode.templates = self.templates(&whole)?;
            self.split(&call, &whole.right, &parameters, &variable, 0, &mut definition.equations)?;
        }
        // A function that only calls another on its own variables is best known by that call.
        let is_circular =
            |equation: &Equation| equation.right == equation.function.clone().apply(equation.patterns.clone());
        let only_calls =
            whole.right.head().as_global().is_some() && whole.right.spine().1.iter().all(|it| it.as_var().is_some());
        if definition.equations.is_empty()
            || !(is_own_case || (definition.is_recursive() && !only_calls))
            || definition.equations.iter().any(is_circular)
        {
            definition = Definition { abbreviation: Some(whole), ..Definition::default() };
        }
        Ok(definition)
    }

    /// A body with the redexes and casts at its head gone, and its functions untouched.
    fn at_its_head(&mut self, mut body: Term) -> Result<Term, Stop> {
        loop {
            self.elab.reasoner.charge(body.facts().size / 4 + 1)?;
            let (head, mut arguments) = body.spine();
            let is_cast = head.as_global().and_then(|id| self.body(id)) == Some(Term::identity());
            body = match (reduce::beta_run(&body), &arguments[..]) {
                (Some(contracted), _) => contracted,
                (None, [value, later @ ..]) if is_cast => value.clone().apply(later.iter().cloned()),
                _ if body.as_numeral().is_some() => return self.normal(&body),
                _ => {
                    let branches = reduce::scrutinee_position(head).unwrap_or(0).min(arguments.len());
                    self.normal_data(&mut arguments[branches..])?;
                    return Ok(head.clone().apply(arguments));
                }
            };
        }
    }

    /// The forms that are to be called by name: the function's own recursion, and each function with laws
    /// that is a partial call, as `minus` is `minus' outCV`.
    fn templates(&mut self, whole: &Equation) -> Result<Vec<Equation>, Stop> {
        let is_recursion = match whole.right.head().shape() {
            Shape::Primitive(Primitive::Match(cases)) => cases.recursive,
            Shape::Global(id) => self.definition(*id)?.is_recursive(),
            _ => false,
        };
        let own = std::iter::successors(is_recursion.then(|| whole.clone()), Equation::shortened);
        let (mut templates, globals): (Vec<Equation>, _) = (own.collect(), self.globals());
        for id in self.elab.scope.laws().filter_map(|law| subject_of_law(globals, law)) {
            if let Some(body) =
                self.body(id).filter(|body| matches!(body.shape(), Shape::App(..)) && body.facts().size < 8)
            {
                let variables = self.elab.reasoner.telescope(&globals[id].classifier)?.0;
                let count = arity(&mut self.elab.reasoner, &globals[id].classifier)?;
                let kept: Vec<Local> = variables.into_iter().filter(|local| !local.erased).take(count).collect();
                let [left, right] = [Term::global(id), body]
                    .map(|side| side.apply(kept.iter().filter_map(|local| local.var.as_term().cloned())));
                templates.push(Equation::new(&kept, &left, right));
            }
        }
        Ok(templates)
    }

    /// Whether a stuck term chooses among branches of its own. Only at the root may it be a recursion.
    fn is_elimination(&mut self, term: &Term, is_root: bool) -> Result<bool, Stop> {
        let (head, arguments) = term.spine();
        Ok(match head.shape() {
            Shape::Primitive(Primitive::Match(cases)) => is_root || !cases.recursive,
            Shape::Var(_) => !arguments.is_empty(),
            Shape::Global(id) => {
                let definition = self.definition(*id)?;
                let has_branches = definition.test_position().is_some()
                    || arguments.iter().any(|it| matches!(it.shape(), Shape::Lam(..)));
                has_branches && (is_root || !definition.is_recursive())
            }
            _ => false,
        })
    }

    /// The variable that a term waits for, itself or through `outCV`.
    fn awaited(&mut self, term: &Term, variables: &[Local]) -> Result<Option<Local>, Stop> {
        let mut blocker = self.blocker(term)?;
        if let Some(layer) = &blocker
            && let Some(id) = layer.head().as_global()
            && self.maker(id)?.is_none()
            && self.definition(id)?.is_machinery
        {
            blocker = self.blocker(layer)?;
        }
        Ok(variables.iter().find(|local| local.var.as_term() == blocker.as_ref()).cloned())
    }

    /// Adds the equations for each constructor in the place of `variable`.
    fn split(
        &mut self,
        left: &Term,
        right: &Term,
        variables: &[Local],
        variable: &Local,
        depth: usize,
        equations: &mut Vec<Equation>,
    ) -> Result<bool, Stop> {
        let Some(variants) = self.elab.variants(&variable.classifier)? else { return Ok(false) };
        for variant in variants {
            let [left, right] = [left, right].map(|side| side.replace(variable.id(), &variant.term));
            let (right, variables) = (self.normal(&right)?, [variables, &variant.fields].concat());
            let may_go_on = depth < DEEPEST_CASE && equations.len() < MOST_EQUATIONS;
            let is_split = match self.next_case(&right, &variables)?.filter(|_| may_go_on) {
                Some(next) => deep(|| self.split(&left, &right, &variables, &next, depth + 1, equations))?,
                None => false,
            };
            if !is_split && !self.is_raw(&right)? {
                equations.push(Equation::new(&variables, &left, right));
            }
        }
        Ok(true)
    }

    /// The variable to take apart next: the one that a right side chooses by, or one whose layer it looks at.
    fn next_case(&mut self, right: &Term, variables: &[Local]) -> Result<Option<Local>, Stop> {
        if self.is_elimination(right, false)?
            && let Some(variable) = self.awaited(right, variables)?
        {
            return Ok(Some(variable));
        }
        let mut calls = Vec::new();
        each_part(right, false, &mut Default::default(), &mut |part, _| {
            calls.extend(matches!(part.shape(), Shape::App(f, _) if f.as_global().is_some()).then(|| part.clone()));
        });
        for call in calls {
            if self.is_raw(call.head())?
                && let Some(variable) = self.awaited(&call, variables)?
            {
                return Ok(Some(variable));
            }
        }
        Ok(None)
    }
}
