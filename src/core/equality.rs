//! Reduction and conversion of types and kinds.

use std::cell::RefMut;

use rustc_hash::{FxHashMap, FxHashSet};

use super::conversions::Record;
use super::globals::{Body, Globals};
use super::types::{Arg, Binder, Type, TypeShape};
use crate::lambda::{Definitions, GlobalId, Machine, Stop, Term, VarId, Verdict};
use crate::source::deep;

/// How deeply a comparison may descend into computed types.
const MAX_DEPTH: u32 = 100_000;

/// The definitions, as `opaque`, `open` and `close` let them be seen at some point.
#[derive(Clone)]
pub struct Visible<'a> {
    pub globals: &'a Globals,
    /// Each `open` and `close` around this point, innermost last: the definition, and whether it is open.
    pub overrides: Vec<(GlobalId, bool)>,
}

impl Visible<'_> {
    pub fn is_open(&self, id: GlobalId) -> bool {
        let nearest = self.overrides.iter().rev().find(|(global, _)| *global == id);
        nearest.map_or(!self.globals[id].opaque, |&(_, open)| open)
    }
}

impl Definitions for Visible<'_> {
    fn body(&self, id: GlobalId) -> Option<&Term> {
        self.globals[id].erasure().filter(|_| self.is_open(id))
    }

    fn lasting_body(&self, id: GlobalId) -> Option<&Term> {
        self.globals[id].erasure().filter(|_| !self.globals[id].opaque)
    }

    fn is_any_closed(&self) -> bool {
        self.overrides.iter().any(|&(_, open)| !open)
    }
}

/// Answers questions about types and terms, within the machine's budget.
pub struct Reasoner<'a> {
    pub visible: Visible<'a>,
    pub machine: &'a mut Machine,
}

/// The state of one comparison of types.
///
/// Two calls of one definition are first compared by their arguments. That is *speculation*: if it
/// fails, the definition is unfolded after all, since it may ignore the argument that differs.
#[derive(Default)]
struct Comparison {
    /// The verdicts so far. Without them, trying arguments and then unfolding would take exponential time.
    known: FxHashMap<(Type, Type), Verdict>,
    /// The pairs that speculation has given up on. Outside speculation they must be compared in earnest.
    doubtful: FxHashSet<(Type, Type)>,
    /// How many times speculation has given up. If this grew during a comparison, its `Different` is not final.
    doubts: u64,
    is_speculating: bool,
    /// How many comparisons are in progress, one inside another.
    depth: u32,
}

impl<'a> Reasoner<'a> {
    pub fn new(globals: &'a Globals, machine: &'a mut Machine) -> Reasoner<'a> {
        Reasoner { visible: Visible { globals, overrides: Vec::new() }, machine }
    }

    pub fn globals(&self) -> &'a Globals {
        self.visible.globals
    }

    pub fn charge(&mut self, nodes: u32) -> Result<(), Stop> {
        self.machine.budget.charge(nodes)
    }

    /// Runs `job` for at most `steps`, and gives `None` if that was not enough.
    pub fn attempt<T>(
        &mut self,
        steps: u64,
        job: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let allowance = self.machine.budget.allow(steps);
        let result = job(self);
        self.machine.budget.settle(allowance, result)
    }

    pub fn equal_terms(&mut self, left: &Term, right: &Term) -> Result<Verdict, Stop> {
        if left == right || self.record().has_terms(left, right) {
            return Ok(Verdict::Equal);
        }
        let before = self.machine.budget.reductions();
        let verdict = self.machine.convertible(&self.visible, left, right)?;
        if verdict == Verdict::Equal {
            let reductions = self.machine.budget.reductions() - before;
            self.record().add_terms(left, right, reductions);
        }
        Ok(verdict)
    }

    /// The conversions that have succeeded under the present `open`s and `close`s.
    fn record(&self) -> RefMut<'a, Record> {
        RefMut::map(self.globals().conversions.borrow_mut(), |all| all.under(&self.visible.overrides))
    }

    pub fn separated(&mut self, left: &Term, right: &Term) -> Result<bool, Stop> {
        self.machine.separated(&self.visible, left, right)
    }

    /// Contracts the β-redexes at the head, and unfolds nothing.
    pub fn beta(&mut self, classifier: &Type) -> Result<Type, Stop> {
        let mut classifier = classifier.clone();
        while let (TypeShape::App(..), TypeShape::Bind(Binder::Lambda, ..)) =
            (classifier.shape(), classifier.head().shape())
        {
            let (function, arguments) = classifier.spine();
            self.charge(function.facts().size)?;
            classifier = function.call(&arguments);
        }
        Ok(classifier)
    }

    fn definition<'t>(&self, head: &'t Type) -> Option<&'t Type>
    where
        'a: 't,
    {
        match head.shape() {
            TypeShape::Var(var) => var.value.as_ref(),
            TypeShape::Global(id) | TypeShape::KindName(id) => match &self.globals()[*id].body {
                Body::Type(body) if self.visible.is_open(*id) => Some(body),
                // A kind is never opaque, since it says what arguments a type takes.
                Body::Kind(body) => Some(body),
                _ => None,
            },
            _ => None,
        }
    }

    /// Whether the head of a type has a definition that can be seen here.
    pub fn unfolds(&self, classifier: &Type) -> bool {
        self.definition(classifier.head()).is_some()
    }

    /// Unfolds the one definition at the head, if there is one.
    pub fn unfold(&mut self, classifier: &Type) -> Result<Option<Type>, Stop> {
        let Some(body) = self.definition(classifier.head()) else { return Ok(None) };
        let arguments = classifier.spine().1;
        self.charge(if arguments.is_empty() { 1 } else { body.facts().size })?;
        self.beta(&body.call(&arguments)).map(Some)
    }

    pub fn whnf(&mut self, classifier: &Type) -> Result<Type, Stop> {
        let mut classifier = self.beta(classifier)?;
        while let Some(next) = self.unfold(&classifier)? {
            classifier = next;
        }
        Ok(classifier)
    }

    /// Unfolds the later of the two heads, since only that one can lead to the other, or both if
    /// they are the same. Gives nothing if neither unfolds.
    fn unfold_later(&mut self, left: &Type, right: &Type) -> Result<Option<(Type, Type)>, Stop> {
        let age = |classifier: &Type| {
            self.definition(classifier.head()).map(|_| match classifier.head().shape() {
                TypeShape::Global(id) | TypeShape::KindName(id) => (VarId::default(), *id),
                _ => (classifier.head().facts().newest, GlobalId(0)),
            })
        };
        let (left_age, right_age) = (age(left), age(right));
        if left_age.is_none() && right_age.is_none() {
            return Ok(None);
        }
        let next_left = if left_age >= right_age { self.unfold(left)? } else { None };
        let next_right = if right_age >= left_age { self.unfold(right)? } else { None };
        Ok(Some((next_left.unwrap_or_else(|| left.clone()), next_right.unwrap_or_else(|| right.clone()))))
    }

    pub fn equal(&mut self, left: &Type, right: &Type) -> Result<Verdict, Stop> {
        if left == right || self.record().has_types(left, right) {
            return Ok(Verdict::Equal);
        }
        let verdict = self.compare(left, right, &mut Comparison::default())?;
        if verdict == Verdict::Equal {
            self.record().add_types(left, right);
        }
        Ok(verdict)
    }

    fn compare(&mut self, left: &Type, right: &Type, state: &mut Comparison) -> Result<Verdict, Stop> {
        if left == right {
            return Ok(Verdict::Equal);
        }
        let pair = (left.clone(), right.clone());
        if let Some(&verdict) = state.known.get(&pair) {
            return Ok(verdict);
        }
        if state.is_speculating && state.doubtful.contains(&pair) {
            state.doubts += 1;
            return Ok(Verdict::Different);
        }
        if state.depth >= MAX_DEPTH {
            return Err(Stop::Depth);
        }
        self.charge(4)?;
        let doubts = state.doubts;
        state.depth += 1;
        let verdict = deep(|| self.compare_unfolding(left, right, state));
        state.depth -= 1;
        match verdict? {
            Verdict::Different if state.is_speculating && state.doubts > doubts => _ = state.doubtful.insert(pair),
            verdict if state.depth > 0 => _ = state.known.insert(pair, verdict),
            _ => {}
        }
        verdict
    }

    /// Compares the arguments of two calls of one definition. The outermost speculation may take half
    /// of the budget, and those inside it share that half, so that depth alone starves none of them.
    fn speculate(&mut self, left: &Type, right: &Type, state: &mut Comparison) -> Result<Verdict, Stop> {
        if state.is_speculating {
            return self.compare_rigid(left, right, state);
        }
        state.is_speculating = true;
        let half = self.machine.budget.remaining() / 2;
        let verdict = self.attempt(half, |reasoner| reasoner.compare_rigid(left, right, state));
        state.is_speculating = false;
        Ok(verdict?.unwrap_or(Verdict::Different))
    }

    /// Within speculation, a pair of terms that diverges leaves half of the budget for unfolding past it.
    fn compare_terms(&mut self, left: &Term, right: &Term, state: &mut Comparison) -> Result<Verdict, Stop> {
        if !state.is_speculating {
            return self.equal_terms(left, right);
        }
        let verdict =
            self.attempt(self.machine.budget.remaining() / 2, |reasoner| reasoner.equal_terms(left, right))?;
        state.doubts += u64::from(verdict.is_none());
        Ok(verdict.unwrap_or(Verdict::Different))
    }

    fn compare_unfolding(&mut self, left: &Type, right: &Type, state: &mut Comparison) -> Result<Verdict, Stop> {
        let (mut left, mut right) = (self.beta(left)?, self.beta(right)?);
        loop {
            if left.head() == right.head()
                && self.definition(left.head()).is_some()
                && let verdict @ (Verdict::Equal | Verdict::Pending) = self.speculate(&left, &right, state)?
            {
                return Ok(verdict);
            }
            match self.unfold_later(&left, &right)? {
                Some(next) => (left, right) = next,
                None if left.is_hole() || right.is_hole() => return Ok(Verdict::Pending),
                None => return self.compare_rigid(&left, &right, state),
            }
        }
    }

    /// Compares part by part, without unfolding the heads.
    fn compare_rigid(&mut self, left: &Type, right: &Type, state: &mut Comparison) -> Result<Verdict, Stop> {
        let mut parts: Vec<(Arg, Arg)> = Vec::new();
        match (left.shape(), right.shape()) {
            (TypeShape::Bind(binder, name, a, b), TypeShape::Bind(other, _, c, d))
                if binder == other && a.is_kind() == c.is_kind() =>
            {
                // A family is total on untyped terms, so the domain of a λ does not matter.
                if *binder != Binder::Lambda {
                    parts.push((Arg::Type(a.clone()), Arg::Type(c.clone())));
                }
                let var = Arg::fresh(*name, a);
                self.charge(if b.facts().loose > 0 { b.facts().size } else { 0 })?;
                parts.push((Arg::Type(b.open(&var)), Arg::Type(d.open(&var))));
            }
            (TypeShape::Equation(a, b), TypeShape::Equation(c, d)) => {
                parts.extend([(a, c), (b, d)].map(|(left, right)| (Arg::Term(left.clone()), Arg::Term(right.clone()))));
            }
            _ => {
                let ((left_head, lefts), (right_head, rights)) = (left.spine(), right.spine());
                if left_head != right_head || lefts.len() != rights.len() {
                    return Ok(Verdict::Different);
                }
                parts.extend(lefts.into_iter().zip(rights));
            }
        }
        let mut verdict = Verdict::Equal;
        for part in parts {
            verdict = verdict.and(match part {
                (Arg::Type(left), Arg::Type(right)) => self.compare(&left, &right, state)?,
                (Arg::Term(left), Arg::Term(right)) => self.compare_terms(&left, &right, state)?,
                _ => Verdict::Different,
            });
            if verdict == Verdict::Different {
                break;
            }
        }
        Ok(verdict)
    }

    /// The kind of a type that is known to have one.
    pub fn kind_of(&mut self, classifier: &Type) -> Result<Type, Stop> {
        let (head, arguments) = classifier.spine();
        let mut kind = match head.shape() {
            TypeShape::Var(var) => var.kind.clone(),
            TypeShape::Global(id) => self.globals()[*id].classifier.clone(),
            TypeShape::Hole(_) | TypeShape::Meta(_) => Type::unknown(),
            TypeShape::Bind(Binder::Lambda, name, domain, body) => {
                let var = Arg::fresh(*name, domain);
                deep(|| self.kind_of(&body.open(&var)))?.bind(Binder::Pi, &var, domain.clone())
            }
            _ => Type::star(),
        };
        for argument in &arguments {
            kind = match self.whnf(&kind)?.shape() {
                TypeShape::Bind(_, _, _, body) => body.open(argument),
                _ => Type::unknown(),
            };
        }
        Ok(kind)
    }
}
