//! The tree of cases: which argument to take apart next, and the elimination that does it.
//!
//! The variables whose types mention what is taken apart go into the motive, and are bound again in each
//! branch at their finer types. The indices of a datatype become equations, which `indices` then uses.

use std::rc::Rc;

use super::Signature;
use super::leaf::Surveyed;
use super::node::{Built, Level, Node, Opening, SlotAt, State, VariableAt};
use super::order::Plan;
use super::patterns::{Clause, Pattern};
use super::theorems::Principle;
use crate::core::{Arg, Argument, Binder, Core, Local, Rule, Type, erase};
use crate::elab::derive::Fault;
use crate::elab::derive::build::{beta, call, erasure_of, lambdas, type_variable, variable};
use crate::elab::derive::casts::{Evidence, Inclusion};
use crate::elab::derive::family::{Aim, Case, Family, Scrutinee};
use crate::elab::{Elaborator, Result};
use crate::lambda::{GlobalId, Term};
use crate::source::{Name, Span, deep};
use crate::syntax::ast::Ident;

/// The most cases that the clauses of one function may come to.
const MOST_CASES: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Task {
    /// Only the first survey adds its goals and warnings to the report.
    Survey {
        is_reported: bool,
    },
    Definition,
    Principle,
}

/// What a walk over the tree has found.
#[derive(Default)]
pub struct Survey {
    pub leaves: Vec<Surveyed>,
    /// The calls that no clause fits.
    pub missing: Vec<Term>,
    /// For each clause, whether some case takes it.
    pub is_reached: Vec<bool>,
    /// The arguments that are taken apart, in the order in which that first happens.
    pub matched: Vec<SlotAt>,
    /// For each argument, whether it is anywhere taken apart, solved or bound again.
    pub is_refined: Vec<bool>,
    /// Whether a pattern has an error, so that the coverage of the others says nothing.
    pub is_broken: bool,
}

/// A clause that may still fit.
#[derive(Clone)]
pub struct Row {
    pub clause: usize,
    /// The patterns that are yet to be matched, from left to right.
    tests: Vec<(SlotAt, Rc<Pattern>)>,
    pub bindings: Vec<(Ident, SlotAt)>,
}

pub struct Compiler<'c> {
    pub signature: &'c Rc<Signature>,
    pub clauses: &'c [Clause<'c>],
    pub plan: Rc<Plan>,
    pub task: Task,
    pub survey: Survey,
    pub principle: Option<Principle<'c>>,
    /// Whether a branch without a clause is a failure, because a case is being shown to be impossible.
    pub is_refuting: bool,
    cases: usize,
}

/// One slot being taken apart.
struct Split {
    slot: SlotAt,
    family: Rc<Family>,
    /// Its type, with the whole in the place of a part at its head.
    whole: Type,
    /// The type variables among its indices, each with its position there.
    abstracted: Vec<(SlotAt, usize)>,
    /// The other variables that the motive quantifies over.
    reverted: Vec<VariableAt>,
    /// Whether the motive starts with the equation between a part and what it is built as.
    remembers: bool,
    /// The terms among its indices, with their types. Each gives the motive an equation.
    equations: Vec<(Term, Type)>,
    motive: Type,
    /// The `zero` and the `suc` of its type, once a numeral has asked for them.
    numerals: Option<[GlobalId; 2]>,
}

/// For each constructor, the rows that allow it, each with its patterns for the fields if it has any.
type Sorted = Vec<Vec<(Row, Vec<Rc<Pattern>>)>>;

impl Row {
    /// Puts the patterns for some slots at a position among the tests.
    fn insert(&mut self, position: usize, slots: impl Iterator<Item = SlotAt>, patterns: &[Rc<Pattern>]) {
        let mut tests = Vec::new();
        for (slot, pattern) in slots.zip(patterns) {
            match &**pattern {
                Pattern::Any(name) => self.bindings.extend(name.map(|name| (name, slot))),
                _ => tests.push((slot, pattern.clone())),
            }
        }
        self.tests.splice(position..position, tests);
    }

    fn test_of(&self, slot: SlotAt) -> Option<usize> {
        self.tests.iter().position(|(own, _)| *own == slot)
    }
}

impl<'c> Compiler<'c> {
    pub fn new(signature: &'c Rc<Signature>, clauses: &'c [Clause<'c>], plan: &Plan, task: Task) -> Compiler<'c> {
        let survey = Survey {
            is_reached: vec![false; clauses.len()],
            is_refined: vec![false; signature.arguments.len()],
            is_broken: clauses.iter().any(|clause| clause.patterns.is_none()),
            ..Survey::default()
        };
        Compiler {
            signature,
            clauses,
            plan: Rc::new(plan.clone()),
            task,
            survey,
            principle: None,
            is_refuting: false,
            cases: 0,
        }
    }

    /// The term for `goal`, in the scope of the signature's arguments.
    pub fn run(&mut self, elab: &mut Elaborator<'_>, goal: Type) -> Result<Core> {
        let root = self.root(elab, goal);
        self.build(elab, root, self.rows())
    }

    pub fn root(&self, elab: &mut Elaborator<'_>, goal: Type) -> Node {
        elab.context = self.signature.outer.clone();
        self.signature.arguments.iter().for_each(|argument| elab.context.push(argument.clone()));
        Node::root(&self.signature.arguments, goal)
    }

    pub fn rows(&self) -> Vec<Row> {
        let row = |(clause, it): (usize, &Clause<'_>)| {
            let mut row = Row { clause, tests: Vec::new(), bindings: Vec::new() };
            row.insert(0, 0.., it.patterns.as_ref()?);
            Some(row)
        };
        self.clauses.iter().enumerate().filter_map(row).collect()
    }

    pub fn build(&mut self, elab: &mut Elaborator<'_>, mut node: Node, mut rows: Vec<Row>) -> Result<Core> {
        elab.reasoner.charge((node.variables.len() + rows.len()) as u32)?;
        if let Some((equation, classifier)) = node.pending.pop() {
            return deep(|| self.use_equation(elab, node, equation, &classifier, rows));
        }
        rows.truncate(rows.iter().position(|row| row.tests.is_empty()).map_or(rows.len(), |last| last + 1));
        // A recursion starts only where a clause below needs it, so that the others compute without it.
        let ranks = rows.iter().flat_map(|row| &self.plan.ranks[row.clause]).filter(|&&rank| rank >= node.ranks_done);
        if let Some(&rank) = ranks.min() {
            node.ranks_done = rank + 1;
            let is_recursion = !matches!(self.task, Task::Survey { .. });
            return deep(|| self.split(elab, &node, self.plan.order[rank], rows, is_recursion));
        }
        if let Some(&(slot, _)) = rows.first().and_then(|row| row.tests.first()) {
            return deep(|| self.split(elab, &node, slot, rows, false));
        }
        self.cases += usize::from(!self.is_refuting);
        if self.cases > MOST_CASES {
            return Err(Fault::TooManyCases(MOST_CASES).into());
        }
        match rows.first() {
            Some(row) => self.leaf(elab, node, row),
            None => self.without_clause(elab, &node),
        }
    }

    pub fn note_refined(&mut self, node: &Node, variables: impl IntoIterator<Item = VariableAt>) {
        for at in variables {
            let arguments = node.slots.iter().zip(&mut self.survey.is_refined);
            arguments.filter(|(slot, _)| slot.variable == at).for_each(|(_, is_refined)| *is_refined = true);
        }
    }

    /// Takes a slot apart, by recursion or by cases.
    pub fn split(
        &mut self,
        elab: &mut Elaborator<'_>,
        node: &Node,
        slot: SlotAt,
        mut rows: Vec<Row>,
        is_recursion: bool,
    ) -> Result<Core> {
        let (subject, level) = (node.local(slot), node.level_of(&node.local(slot).classifier));
        let whole = level.map_or_else(|| subject.classifier.clone(), |it| it.inclusion.widened(&subject.classifier));
        let Some(family) = elab.family_of(&whole)? else {
            let span = rows.iter().find_map(|row| span_of(&row.tests[row.test_of(slot)?].1));
            if !elab.reasoner.whnf(&whole)?.is_hole() {
                elab.report_fault(span.unwrap_or(self.signature.name.span), Fault::Unmatchable(whole));
            }
            self.survey.is_broken = true;
            rows.retain(|row| row.test_of(slot).is_none());
            return self.build(elab, node.clone(), rows);
        };
        let mut split = self.prepare(elab, node, slot, family, whole, is_recursion)?;
        let sorted = self.sort(elab, &mut split, rows)?;
        let (names, mut sorted) = (field_names(&split.family, &sorted), sorted);
        let (aim, mut inner) = (Aim { motive: split.motive.clone(), names: &names }, node.clone());
        let started = is_recursion.then(|| self.start_level(elab, &mut inner, &split)).transpose()?;
        let mut branching = |elab: &mut Elaborator<'_>, case: Case| {
            let (outer, rows) = (elab.context.clone(), std::mem::take(&mut sorted[case.index]));
            let body = self.branch(elab, inner.clone(), &split, case, rows)?;
            elab.context = outer;
            Ok(body)
        };
        let (term, whole) = (variable(subject), split.whole.clone());
        let eliminated = match (started, level.map(|level| (level, &level.opening)), split.family.datatype()) {
            (Some(Started::Induction(layers, hypothesis)), ..) => {
                elab.by_induction(&layers, &hypothesis, &aim, &mut branching)?.apply(Argument::Kept(term))
            }
            (Some(Started::Mu(recursion)), _, Some(datatype)) => elab.by_match(
                datatype,
                Scrutinee { term, whole, witness: None },
                Some(recursion),
                &aim,
                &mut branching,
            )?,
            (_, Some((_, Opening::Layers(layers))), _) => elab.by_out(layers, term, &aim, &mut branching)?,
            (_, Some((level, Opening::Witness(evidence))), Some(datatype)) => {
                let witness = Some((type_variable(&level.inclusion.part), evidence.clone()));
                elab.by_match(datatype, Scrutinee { term, whole, witness }, None, &aim, &mut branching)?
            }
            _ => elab.by_cases(&split.family, (term, whole), &aim, &mut branching)?,
        };
        let same = split.remembers.then(|| Argument::Erased(beta(erasure_of(subject))));
        let equations = split.equations.iter().map(|(index, _)| Argument::Erased(beta(index.clone())));
        Ok(call(eliminated, same.into_iter().chain(node.values(&split.reverted)).chain(equations)))
    }

    /// Works out the motive: `λ indices x. {part ≃ x} ➾ Π reverted. {index ≃ i} ➾ goal`.
    fn prepare(
        &mut self,
        elab: &mut Elaborator<'_>,
        node: &Node,
        slot: SlotAt,
        family: Rc<Family>,
        whole: Type,
        is_recursion: bool,
    ) -> Result<Split> {
        let subject = node.local(slot);
        let (parameters, indices, binders) = match family.datatype() {
            Some(datatype) => {
                let (parameters, indices) = elab.parameters_and_indices(datatype, &whole)?;
                let binders = elab.reasoner.subjects(&datatype.kind(&parameters), &datatype.family(&parameters))?;
                (parameters, indices, binders)
            }
            None => {
                (vec![Arg::Type(whole.clone())], Vec::new(), vec![Local::fresh(subject.name(), whole.clone(), false)])
            }
        };
        let is_parameter = |local: &Local| parameters.iter().any(|parameter| parameter.mentions(local.id()));
        let (mut abstracted, mut equations, mut premises) = (Vec::<(SlotAt, usize)>::new(), Vec::new(), Vec::new());
        for (position, (index, binder)) in indices.iter().zip(&binders).enumerate() {
            if let Arg::Term(index) = index {
                equations.push((index.clone(), binder.classifier.clone()));
                premises.push(Type::equation(index.clone(), erasure_of(binder)));
            } else if let Some(own) = node.free_slot(index).filter(|&own| !is_parameter(node.local(own))) {
                abstracted.extend(abstracted.iter().all(|(other, _)| *other != own).then_some((own, position)));
            }
        }
        let replaced: Vec<(SlotAt, usize)> = abstracted.iter().copied().chain([(slot, indices.len())]).collect();
        let roots: Vec<VariableAt> = replaced.iter().map(|&(slot, _)| node.slots[slot].variable).collect();
        let reverted =
            if is_recursion { self.varying(node, &roots, is_parameter) } else { node.dependents(&roots, None) };
        self.note_refined(node, roots.iter().chain(&reverted).copied());
        if slot < self.signature.arguments.len() && !self.survey.matched.contains(&slot) {
            self.survey.matched.push(slot);
        }

        let goal =
            premises.into_iter().rev().fold(node.goal.clone(), |goal, premise| Type::arrow(Binder::All, premise, goal));
        let general = node.generalized(&reverted, goal);
        let mut body =
            replaced.iter().fold(general, |body, &(slot, at)| body.replace(node.local(slot).id(), &binders[at].var));
        let remembers = node.level_of(&subject.classifier).is_some_and(|level| level.is_dependent);
        if remembers {
            body = Type::arrow(
                Binder::All,
                Type::equation(erasure_of(subject), erasure_of(&binders[indices.len()])),
                body,
            );
        }
        let motive = Local::bind_all(&binders, Binder::Lambda, body);
        Ok(Split { slot, family, whole, abstracted, reverted, remembers, equations, motive, numerals: None })
    }

    /// The other arguments that the hypothesis of a recursion takes: those that some call changes, and those
    /// whose types then change. One that the type of something else holds on to stays as it is.
    fn varying(&self, node: &Node, roots: &[VariableAt], is_parameter: impl Fn(&Local) -> bool) -> Vec<VariableAt> {
        let free = (0..self.signature.arguments.len()).filter(|&slot| matches!(node.slots[slot].state, State::Free));
        let arguments: Vec<(SlotAt, VariableAt)> = free.map(|slot| (slot, node.slots[slot].variable)).collect();
        let is_argument = |at: VariableAt| arguments.iter().any(|(_, own)| *own == at);
        let is_held = |local: &Local| {
            let others = node.variables.iter().enumerate().filter(|(at, it)| it.is_live && !is_argument(*at));
            is_parameter(local) || others.into_iter().any(|(_, other)| other.local.classifier.mentions(local.id()))
        };
        let changed = arguments
            .iter()
            .filter(|(slot, at)| !self.plan.is_uniform[*slot] && !roots.contains(at) && !is_held(node.local(*slot)));
        let mut varying: Vec<VariableAt> = changed.map(|(_, at)| *at).collect();
        varying.extend(node.dependents(&[roots, &varying].concat(), None).into_iter().filter(|&at| is_argument(at)));
        node.sort_by_age(&mut varying);
        varying
    }

    /// Adds the level of a recursion to the node that its branches start from.
    fn start_level(&self, elab: &mut Elaborator<'_>, node: &mut Node, split: &Split) -> Result<Started> {
        let name = Name::new(&format!("rec{}", "'".repeat(node.levels.len())));
        let (started, inclusion, opening, hypothesis) = if let Some(datatype) = split.family.datatype() {
            let (parameters, _) = elab.parameters_and_indices(datatype, &split.whole)?;
            let recursion = elab.recursion_on(datatype, &parameters, &split.motive, name)?;
            let cast = elab.apply_to_values(elab.typed_global(datatype.cast()), &parameters)?;
            let cast = [&recursion.carrier, &recursion.evidence]
                .into_iter()
                .try_fold(cast, |cast, it| elab.give(cast, it.as_argument()))?;
            let inclusion = Inclusion {
                part: recursion.carrier.clone(),
                whole: datatype.family(&parameters),
                evidence: Evidence::Cast(cast),
            };
            let (opening, hypothesis) = (Opening::Witness(variable(&recursion.evidence)), recursion.call.clone());
            (Started::Mu(recursion), inclusion, opening, hypothesis)
        } else {
            let call = |index: usize| {
                let constructor = elab.constructor_at(&split.family, index, &split.whole)?;
                Ok((erase(&constructor), split.family.constructors[index].fields.len()))
            };
            let calls = (0..split.family.constructors.len()).map(call).collect::<Result<Vec<(Term, usize)>>>()?;
            let layers = elab.layers_of(&split.whole, calls)?;
            let hypothesis = Elaborator::hypothesis_for(&layers, &split.motive, name);
            (
                Started::Induction(layers.clone(), hypothesis.clone()),
                layers.inclusion.clone(),
                Opening::Layers(layers),
                hypothesis,
            )
        };
        let arguments = 0..self.signature.arguments.len();
        let slot_of = |at: &VariableAt| arguments.clone().find(|&slot| node.slots[slot].variable == *at);
        let passed: Vec<SlotAt> = split.reverted.iter().filter_map(slot_of).collect();
        let is_fixed = |slot: &SlotAt| {
            *slot != split.slot && !passed.contains(slot) && split.abstracted.iter().all(|it| it.0 != *slot)
        };
        let fixed = arguments.clone().filter(is_fixed).collect();
        let is_dependent = node.generalized(&split.reverted, node.goal.clone()).mentions(node.local(split.slot).id());
        let hypothesis = node.add_variable(&hypothesis);
        node.levels.push(Rc::new(Level {
            argument: split.slot,
            inclusion,
            opening,
            hypothesis,
            passed,
            fixed,
            is_dependent,
        }));
        Ok(started)
    }

    /// Gives each constructor the rows that allow it.
    fn sort(&mut self, elab: &mut Elaborator<'_>, split: &mut Split, rows: Vec<Row>) -> Result<Sorted> {
        let mut sorted: Sorted = vec![Vec::new(); split.family.constructors.len()];
        for row in rows {
            let Some(position) = row.test_of(split.slot) else {
                sorted.iter_mut().for_each(|rows| rows.push((row.clone(), Vec::new())));
                continue;
            };
            let (constructor, fields, fault) = match &*row.tests[position].1 {
                Pattern::Constructor(id, name, fields) => (Some(*id), fields.clone(), name.name),
                &Pattern::Numeral(count, span) => {
                    if split.numerals.is_none() {
                        split.numerals = numerals_of(elab, &split.whole, span)?;
                    }
                    let smaller = count.checked_sub(1).map(|smaller| Rc::new(Pattern::Numeral(smaller, span)));
                    (
                        split.numerals.map(|both| both[usize::from(count > 0)]),
                        Vec::from_iter(smaller),
                        Name::new(&count.to_string()),
                    )
                }
                Pattern::Any(_) => continue,
            };
            let index = constructor.and_then(|id| split.family.position_of(id));
            match index.filter(|&index| split.family.constructors[index].fields.len() == fields.len()) {
                Some(index) => sorted[index].push((row, fields)),
                None => {
                    let span = span_of(&row.tests[position].1).unwrap_or(self.signature.name.span);
                    elab.report_fault(span, Fault::ForeignConstructor(fault, split.whole.clone()));
                    self.survey.is_broken = true;
                }
            }
        }
        Ok(sorted)
    }

    /// The body for one constructor: it binds what the motive quantifies over, and goes on with the rows.
    fn branch(
        &mut self,
        elab: &mut Elaborator<'_>,
        mut node: Node,
        split: &Split,
        case: Case,
        rows: Vec<(Row, Vec<Rc<Pattern>>)>,
    ) -> Result<Core> {
        let (subject, mut bound) = (node.slots[split.slot].variable, Vec::new());
        let declared = &split.family.constructors[case.index].fields;
        let fields: Vec<SlotAt> =
            case.fields.iter().zip(declared).map(|(field, (_, hint))| node.add_slot(field, *hint)).collect();
        node.goal = split.motive.call(&case.subjects);
        for &(slot, position) in &split.abstracted {
            let (at, value) = (node.slots[slot].variable, &case.subjects[position]);
            node.variables[at].is_live = false;
            node.slots[slot].state = State::Known(value.as_type().cloned().unwrap_or_else(Type::unknown));
        }
        // A part stays in scope, since the hypothesis takes it and not its fields.
        node.variables[subject].is_live = node.level_of(&node.local(split.slot).classifier).is_some();
        for &(slot, position) in &split.abstracted {
            node.substitute(node.local(slot).id(), &case.subjects[position]);
        }
        let value = &case.subjects[case.subjects.len() - 1];
        node.substitute(node.local(split.slot).id(), value);
        let same = split.remembers.then(|| node.introduce(elab, Name::new("built"), &mut bound)).transpose()?;
        let same = same.map(|same| node.add_variable(&same));
        node.reintroduce(elab, &split.reverted, &mut bound)?;
        if let State::Solved(equation) = node.slots[split.slot].state {
            node.pending.push((equation, split.whole.clone()));
        }
        for (_, classifier) in &split.equations {
            let equation = node.introduce(elab, Name::new("index"), &mut bound)?;
            let equation = node.add_variable(&equation);
            node.pending.insert(0, (equation, classifier.clone()));
        }
        let (head, mut arguments) =
            value.as_term().map_or_else(|| (Term::identity(), Vec::new()), |it| (it.head().clone(), it.spine().1));
        arguments.truncate(arguments.len().saturating_sub(Built::kept_count(&split.family, case.index)));
        let (family, constructor) = (split.family.clone(), head.apply(arguments));
        node.slots[split.slot].state = State::Built(Built {
            family,
            index: case.index,
            constructor,
            fields: fields.clone(),
            numerals: split.numerals,
            same,
        });
        let refine = |(mut row, patterns): (Row, Vec<Rc<Pattern>>)| {
            if let Some(position) = row.test_of(split.slot) {
                row.tests.remove(position);
                row.insert(position, fields.iter().copied(), &patterns);
            }
            row
        };
        let rows = rows.into_iter().map(refine).collect();
        Ok(lambdas(&bound, self.build(elab, node, rows)?))
    }
}

/// What a recursion binds, for the elimination that starts it.
enum Started {
    Induction(crate::elab::derive::layers::Layers, Local),
    Mu(crate::core::Recursion),
}

fn span_of(pattern: &Pattern) -> Option<Span> {
    match pattern {
        Pattern::Any(name) => name.map(|name| name.span),
        Pattern::Numeral(_, span) => Some(*span),
        Pattern::Constructor(_, name, _) => Some(name.span),
    }
}

/// The `zero` and the `suc` that numerals of this type are made with.
fn numerals_of(elab: &mut Elaborator<'_>, classifier: &Type, span: Span) -> Result<Option<[GlobalId; 2]>> {
    let one = elab.speculate(|elab| elab.numeral(1, Some(classifier), span))?;
    let Some(Rule::Numeral { suc, zero, .. }) = one.as_ref().map(|(core, _)| core.rule()) else { return Ok(None) };
    Ok(erase(zero).head().as_global().zip(erase(suc).head().as_global()).map(Into::into))
}

/// For each field, the first name that a clause gives it, or else the one that it was declared with.
fn field_names(family: &Family, sorted: &Sorted) -> Vec<Vec<Name>> {
    let mut names = family.field_names();
    for (names, rows) in names.iter_mut().zip(sorted) {
        for (position, name) in names.iter_mut().enumerate() {
            let written = rows.iter().find_map(|(_, patterns)| match patterns.get(position).map(|it| &**it) {
                Some(Pattern::Any(name)) => *name,
                _ => None,
            });
            let is_matched =
                rows.iter().any(|(_, it)| it.get(position).is_some_and(|it| !matches!(**it, Pattern::Any(_))));
            *name = written.map_or(if is_matched { Name::new("r") } else { *name }, |written| written.name);
        }
    }
    names
}
