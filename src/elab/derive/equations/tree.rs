//! The tree of cases: which argument to take apart next, and the elimination that does it.
//!
//! The variables whose types mention what is taken apart go into the motive, and are bound again in each
//! branch at their finer types. The indices of a datatype become equations, which `indices` then uses.

use std::rc::Rc;

use super::Signature;
use super::leaf::Surveyed;
use super::node::{Built, Node, Opening, SlotAt, State, VariableAt};
use super::order::Plan;
use super::patterns::{Clause, Pattern};
use super::recursion::Started;
use super::rows::{Row, field_names, span_of};
use super::theorems::Principle;
use crate::core::{Arg, Argument, Binder, Core, Local, Type};
use crate::elab::derive::Fault;
use crate::elab::derive::build::{beta, call, erasure_of, lambdas, type_variable, variable};
use crate::elab::derive::family::{Aim, Case, Family, Scrutinee};
use crate::elab::{Elaborator, Result};
use crate::lambda::{GlobalId, Term};
use crate::source::{Name, deep};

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
    /// How many right sides have been checked.
    pub cases_done: usize,
}

/// One slot being taken apart.
pub struct Split {
    pub slot: SlotAt,
    pub family: Rc<Family>,
    /// Its type, with the whole in the place of a part at its head.
    pub whole: Type,
    /// The type variables among its indices, each with its position there.
    pub abstracted: Vec<(SlotAt, usize)>,
    /// The other variables that the motive quantifies over.
    pub reverted: Vec<VariableAt>,
    /// Whether the motive starts with the equation between a part and what it is built as.
    pub remembers: bool,
    /// The terms among its indices, with their types. Each gives the motive an equation.
    pub equations: Vec<(Term, Type)>,
    pub motive: Type,
    /// The `zero` and the `suc` of its type, once a numeral has asked for them.
    pub numerals: Option<[GlobalId; 2]>,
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
            cases_done: 0,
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

    pub fn build(&mut self, elab: &mut Elaborator<'_>, mut node: Node, mut rows: Vec<Row>) -> Result<Core> {
        elab.reasoner.charge((node.variables.len() + rows.len()) as u32)?;
        if let Some((equation, classifier)) = node.pending.pop() {
            return deep(|| self.use_equation(elab, node, equation, &classifier, rows));
        }
        rows.truncate(rows.iter().position(|row| row.tests.is_empty()).map_or(rows.len(), |last| last + 1));
        let next = rows.first().and_then(|row| row.tests.first()).map(|(slot, _)| *slot);
        // A recursion starts as late as it can, so that the clauses which do not need it compute without it.
        // It can wait while the patterns take apart an argument that its calls leave as it is.
        let needs = || rows.iter().flat_map(|row| &self.plan.needs[row.clause]).filter(|it| it.rank >= node.ranks_done);
        let can_wait = next.is_some_and(|slot| needs().all(|need| need.keeps[node.slots[slot].argument]));
        if let Some(rank) = needs().map(|need| need.rank).min().filter(|_| !can_wait) {
            node.ranks_done = rank + 1;
            let is_recursion = !matches!(self.task, Task::Survey { .. });
            return deep(|| self.split(elab, &node, self.plan.order[rank], rows, is_recursion));
        }
        if let Some(slot) = next {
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
        let (declared, argument) = (&split.family.constructors[case.index].fields, node.slots[split.slot].argument);
        let fields: Vec<SlotAt> =
            case.fields.iter().zip(declared).map(|(field, (_, hint))| node.add_slot(field, *hint, argument)).collect();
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
        let rows = rows.into_iter().map(|(row, patterns)| row.refined(split.slot, &fields, &patterns)).collect();
        Ok(lambdas(&bound, self.build(elab, node, rows)?))
    }
}
